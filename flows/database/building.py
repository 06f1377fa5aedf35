"""Building the next database: tonight's tables, the history so far, and tonight's differences."""

from collections.abc import Mapping
from pathlib import Path

import duckdb
import polars as pl

from psvreg.flows.database.definitions import STORED_TABLES, as_of_macros, create_tables, views_and_comments
from psvreg.schemas import outputs
from psvreg.schemas.outputs import Table, sql_text

# A file in DuckDB 2.0's own format does not open in the 1.4 drivers that SQL clients and Excel use.
# Small blocks keep a few changed rows from costing a quarter of a megabyte in each table.
_OPTIONS = "STORAGE_VERSION 'v1.4.0', BLOCK_SIZE 16384"


class _ArrowStream:
    """Offers DuckDB a frame by the Arrow C interface alone; given the frame itself, it would ask for pyarrow."""

    def __init__(self, frame: pl.DataFrame) -> None:
        self.__arrow_c_stream__ = frame.__arrow_c_stream__


def _insert(connection: duckdb.DuckDBPyConnection, table: Table, frame: pl.DataFrame) -> None:
    connection.register("frame", _ArrowStream(frame))
    connection.execute(f"INSERT INTO {table.name} BY NAME SELECT * FROM frame")
    connection.unregister("frame")


def _carry_history(connection: duckdb.DuckDBPyConnection, table: Table, run_id: int) -> None:
    new, old = (f"SELECT {table.names} FROM {catalog}.main.{table.name}" for catalog in ("register", "earlier"))
    connection.execute(
        f"""INSERT INTO history.{table.name} BY NAME FROM earlier.history.{table.name};
        INSERT INTO history.{table.name} SELECT {run_id}, false, * FROM ({old} EXCEPT ALL {new});
        INSERT INTO history.{table.name} SELECT {run_id}, true, * FROM ({new} EXCEPT ALL {old})"""
    )


def build(connection: duckdb.DuckDBPyConnection, path: Path, frames: Mapping[str, pl.DataFrame], run_id: int) -> None:
    """After the first run, the connection has the database before attached as `earlier`."""
    connection.execute(f"ATTACH {sql_text(path)} AS register ({_OPTIONS}); USE register")
    connection.begin()
    connection.execute("CREATE SCHEMA history")
    connection.execute(create_tables(STORED_TABLES) + as_of_macros() + views_and_comments(STORED_TABLES))
    for table in outputs.KEPT_TABLES:
        _insert(connection, table, frames[table.name])
        if run_id > 1:
            _carry_history(connection, table, run_id)
    if run_id > 1:
        connection.execute("INSERT INTO runs BY NAME FROM earlier.main.runs")
    _insert(connection, outputs.RUNS, frames[outputs.RUNS.name])
    connection.commit()
    connection.execute("CHECKPOINT register; USE memory; DETACH register")
