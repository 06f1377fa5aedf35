"""A published run, read back for comparison."""

from contextlib import suppress
from pathlib import Path

import polars as pl
from duckdb import DuckDBPyConnection

from psvreg.dashboards.stored import Row, fetch, latest_run
from psvreg.flows.database.access import open_results
from psvreg.schemas.errors import PsvregError
from psvreg.schemas.table import Table
from psvreg.transforms.changes.between_runs import COMPARED, Snapshot
from psvreg.transforms.tables.conforming import schema_of

_TAGS = {"valve_selections": "psv_tag", "governing_scenarios": "psv_tag", "findings": "tag"}


def _frame(connection: DuckDBPyConnection, table: Table, catalog: str = "", condition: str = "true") -> pl.DataFrame:
    query = f"SELECT {table.names} FROM {catalog}{table.name} WHERE {condition}"
    return pl.DataFrame(connection.sql(query)).cast(schema_of(table))


def stored_snapshot(out: Path, as_of: str | None = None) -> Snapshot:
    with open_results(out, as_of) as connection:
        return Snapshot({table.name: _frame(connection, table) for table in COMPARED}, latest_run(connection))


def differing_snapshots(connection: DuckDBPyConnection, run: Row) -> tuple[Snapshot, Snapshot]:
    """The run before and the one being built, with only the tags and input rows that its history shows to differ."""

    def changed(table: str, columns: str) -> str:
        return f"SELECT {columns} FROM history.{table} WHERE run_id = {run['run_id']}"

    tags = " UNION ".join(changed(table, name) for table, name in _TAGS.items())
    conditions = {table: f"{name} IN ({tags})" for table, name in _TAGS.items()}
    conditions |= dict.fromkeys(("inputs", "input_uses"), f""""key" IN ({changed("inputs", '"key"')})""")
    # Which systems press on which is told from all of a header, and only where something on one has changed.
    of_headers = f"EXISTS ({changed('header_valves', '1')} UNION ALL {changed('header_segments', '1')})"
    conditions |= {"header_valves": of_headers, "header_segments": "true"}
    before, after = (
        {table.name: _frame(connection, table, f"{catalog}.main.", conditions[table.name]) for table in COMPARED}
        for catalog in ("earlier", "register")
    )
    return Snapshot(before, latest_run(connection)), Snapshot(after, run)


_NEWLY_UNDERSIZED = """
SELECT psv_tag, scenario, capacity_used_pct, cause FROM undersized_valves
LEFT JOIN (SELECT psv_tag, cause, field FROM changes WHERE field = 'verdict' AND "after" = 'undersized') USING (psv_tag)
WHERE {} OR field IS NOT NULL OR (SELECT max(run_id) FROM runs) = 1 ORDER BY capacity_used_pct DESC, psv_tag"""


def newly_undersized(connection: DuckDBPyConnection, or_before: bool = False) -> list[Row]:
    """Of the latest run; in a first one, or with `or_before`, all that are."""
    return fetch(connection, _NEWLY_UNDERSIZED.format(or_before))


def run_count(out: Path) -> int:
    """Nought also where the results cannot be read, which the run itself reports."""
    with suppress(PsvregError), open_results(out) as connection:
        return int(latest_run(connection)["run_id"])
    return 0
