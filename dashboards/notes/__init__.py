"""Calculation notes: the rows of their sections, from which the dashboard and the PDF both draw them."""

from pathlib import Path

import polars as pl
from duckdb import DuckDBPyConnection

from psvreg.dashboards.notes.sketch import with_sketches
from psvreg.dashboards.stored import Row, stated_number
from psvreg.dashboards.views import frame_of, views

MOST_ROWS = 100
"""Of one table in a note."""
MOST_WORKED = 20
"""Cases of one system whose working is shown."""


def read_notes(connection: DuckDBPyConnection, run: Row, valves: str) -> dict[str, pl.DataFrame]:
    """Each section's rows, for the rows of the table `valves` that the query `valves` gives."""
    connection.execute(f"CREATE OR REPLACE TEMP TABLE noted AS {valves}")
    connection.execute(f"CREATE OR REPLACE TEMP MACRO most_worked() AS {MOST_WORKED}")
    connection.execute(Path(__file__).with_name("noted.sql").read_text(encoding="utf-8"))
    sections = {}
    for name, view in views("note").items():
        frame = frame_of(connection, view.sql)
        kept = ["system", "psv_tag", *(field.name for field in (*view.columns, *view.details))]
        if view.layout == "sketches":
            frame = with_sketches(frame, stated_number(run["settings"]["fire"]["height"]))
            kept.append("sketch")
        if "psv_tag" not in frame.columns:
            frame = frame.with_columns(psv_tag=pl.lit(None, pl.String))
        sections[name] = frame.select(kept)
    return sections
