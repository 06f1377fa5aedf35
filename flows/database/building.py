"""Building the next database: tonight's tables, the history so far, and tonight's differences."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path

import duckdb
import polars as pl

from psvreg.dashboards.stored import Row
from psvreg.flows.database.definitions import STORED_TABLES, as_of_macros, create_tables, views_and_comments
from psvreg.flows.database.snapshots import differing_snapshots
from psvreg.schemas import outputs
from psvreg.schemas.outputs import Table, sql_text
from psvreg.transforms import Results
from psvreg.transforms.changes import find_changes
from psvreg.transforms.tables import schema_of

# A file in DuckDB 2.0's own format does not open in the 1.4 drivers that SQL clients and Excel use.
# The file is of no use until it is whole, so it needs neither a log nor one transaction, which would hold every frame.
_OPTIONS = "STORAGE_VERSION 'v1.4.0', RECOVERY_MODE no_wal_writes"
# Small blocks keep a few changed rows from costing a quarter of a megabyte in each table, but are slower to fill.
_SMALL_BLOCK, _LARGE_BLOCK, _LARGE_PLANT = 2**14, 2**18, 2000
_ROWS_AT_ONCE, _BUCKETS = 480_000, 2**17
_LEAST_MEMORY, _MEMORY_PER_CASE = 400_000_000, 1000


class _ArrowStream:
    """Offers DuckDB a frame by the Arrow C interface alone; given the frame itself, it would ask for pyarrow."""

    def __init__(self, frame: pl.DataFrame) -> None:
        self.__arrow_c_stream__ = frame.__arrow_c_stream__


def _batches(parts: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
    waiting: list[pl.DataFrame] = []
    for part in parts:
        waiting.append(part)
        if sum(map(len, waiting)) >= _ROWS_AT_ONCE:
            yield pl.concat(waiting)
            waiting = []
    if waiting:
        yield pl.concat(waiting)


def _insert(connection: duckdb.DuckDBPyConnection, table: Table, parts: Iterable[pl.DataFrame]) -> None:
    for frame in _batches(parts):
        connection.register("frame", _ArrowStream(frame))
        connection.execute(f"INSERT INTO {table.name} BY NAME SELECT * FROM frame")
        connection.unregister("frame")


def _carry_history(connection: duckdb.DuckDBPyConnection, table: Table, run_id: int) -> None:
    """Comparing rows in full is slow, so it is done only in the buckets of rows whose hashes do not add up."""
    connection.execute(f"INSERT INTO history.{table.name} BY NAME FROM earlier.history.{table.name}")
    digest = f"hash({table.names})"
    tables = [f"{catalog}.main.{table.name}" for catalog in ("register", "earlier")]
    hashes = " UNION ALL ".join(
        f"SELECT {digest} AS h, {sign} AS sign FROM {t}" for t, sign in zip(tables, (1, -1), strict=True)
    )
    connection.execute(
        f"""CREATE OR REPLACE TEMP TABLE differing AS SELECT h % {_BUCKETS} AS bucket FROM ({hashes})
        GROUP BY bucket HAVING sum(sign) <> 0 OR sum((h >> 1)::BIGINT * sign) <> 0"""
    )
    if connection.execute("SELECT count(*) FROM differing").fetchall() == [(0,)]:
        return
    new, old = (f"SELECT {table.names} FROM {t} WHERE {digest} % {_BUCKETS} IN (FROM differing)" for t in tables)
    connection.execute(
        f"""INSERT INTO history.{table.name}
        WITH new AS MATERIALIZED ({new}), old AS MATERIALIZED ({old})
        SELECT {run_id}, false, * FROM (FROM old EXCEPT ALL FROM new)
        UNION ALL SELECT {run_id}, true, * FROM (FROM new EXCEPT ALL FROM old)"""
    )


def build(connection: duckdb.DuckDBPyConnection, path: Path, results: Results, run: Row) -> pl.DataFrame:
    """Gives the `changes`. After the first run, the connection has the database before attached as `earlier`."""
    run_id = run["run_id"]
    # Left alone, DuckDB would cache all that it reads of the database before.
    memory = max(_LEAST_MEMORY, _MEMORY_PER_CASE * results.scenario_results.height)
    connection.execute(f"SET temp_directory = {sql_text(path.with_name('spill'))}; SET memory_limit = '{memory}B'")
    block = _LARGE_BLOCK if run["psv_count"] > _LARGE_PLANT else _SMALL_BLOCK
    connection.execute(f"ATTACH {sql_text(path)} AS register ({_OPTIONS}, BLOCK_SIZE {block}); USE register")
    definitions = create_tables(STORED_TABLES) + as_of_macros() + views_and_comments(STORED_TABLES)
    connection.execute(f"BEGIN; CREATE SCHEMA history; {definitions}; COMMIT")
    for table in (table for table in outputs.RESULT_TABLES if table.query is None):
        _insert(connection, table, results.in_parts(table))
        if run_id > 1:
            _carry_history(connection, table, run_id)
    changes = pl.DataFrame(schema=schema_of(outputs.CHANGES))
    if run_id > 1:
        connection.execute("INSERT INTO runs BY NAME FROM earlier.main.runs")
        changes = find_changes(*differing_snapshots(connection, run))
        _insert(connection, outputs.CHANGES, [changes])
        _carry_history(connection, outputs.CHANGES, run_id)
    _insert(
        connection, outputs.RUNS, [pl.DataFrame([run | {name: json.dumps(run[name]) for name in outputs.JSON_COLUMNS}])]
    )
    connection.execute("CHECKPOINT register; USE memory; DETACH register")
    return changes
