"""A published run, read back for comparison."""

from pathlib import Path

import polars as pl

from psvreg.dashboards.stored import latest_run
from psvreg.flows.database.access import open_results
from psvreg.transforms.changes import COMPARED, Snapshot
from psvreg.transforms.results import schema_of


def stored_snapshot(out: Path, as_of: str | None = None) -> Snapshot:
    with open_results(out, as_of) as connection:
        frames = {
            table.name: pl.DataFrame(connection.sql(f"FROM {table.name}")).cast(schema_of(table)) for table in COMPARED
        }
        return Snapshot(frames, latest_run(connection))
