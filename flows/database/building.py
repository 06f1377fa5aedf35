"""Building the next database: tonight's tables, the history so far, and tonight's differences."""

import json
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb
import polars as pl

from psvreg.dashboards.stored import Row
from psvreg.flows.database.definitions import (
    STORED_TABLES,
    as_of_macros,
    create_tables,
    storage_options,
    views_and_comments,
)
from psvreg.flows.database.snapshots import differing_snapshots
from psvreg.schemas import outputs
from psvreg.schemas.header_tables import HEADER_FLOWS
from psvreg.schemas.outputs import sql_text
from psvreg.schemas.table import Table
from psvreg.transforms import Results
from psvreg.transforms.changes.between_runs import find_changes
from psvreg.transforms.tables.conforming import schema_of

_ROW_GROUP, _TABLES_AT_ONCE, _BUCKETS = 122_880, 2, 2**17
_LONGEST = (outputs.INPUTS, outputs.WORKING, outputs.SCENARIO_RESULTS, HEADER_FLOWS)
_MEMORY_PER_THREAD, _MEMORY_PER_VALVE, _MOST_THREADS = 125_000_000, 2500, 8


class _ArrowStream:
    """Offers DuckDB a frame by the Arrow C interface alone; given the frame itself, it would ask for pyarrow."""

    def __init__(self, frame: pl.DataFrame) -> None:
        self.__arrow_c_stream__ = frame.__arrow_c_stream__


def _batches(parts: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
    """Whole row groups, since DuckDB would read back and merge any that it has written in part."""
    waiting: list[pl.DataFrame] = []
    for part in parts:
        waiting.append(part)
        while sum(map(len, waiting)) >= _ROW_GROUP:
            rows = pl.concat(waiting)
            yield rows.head(_ROW_GROUP)
            waiting = [rows.slice(_ROW_GROUP)]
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


def _store(connection: duckdb.DuckDBPyConnection, table: Table, results: Results, run_id: int) -> None:
    with connection.cursor() as own:
        own.execute("USE register")
        _insert(own, table, results.in_parts(table))
        if run_id > 1:
            _carry_history(own, table, run_id)


def build(connection: duckdb.DuckDBPyConnection, path: Path, results: Results, run: Row) -> pl.DataFrame:
    """Gives the `changes`. After the first run, the connection has the database before attached as `earlier`."""
    run_id, (threads,) = run["run_id"], connection.execute("SELECT current_setting('threads')").fetchall()[0]
    threads = min(threads, _MOST_THREADS)
    connection.execute(f"SET threads = {threads}")
    # Left alone, DuckDB would cache all that it reads of the database before.
    memory = max(_MEMORY_PER_THREAD * max(threads, 2), _MEMORY_PER_VALVE * run["psv_count"])
    connection.execute(f"SET temp_directory = {sql_text(path.with_name('spill'))}; SET memory_limit = '{memory}B'")
    connection.execute(f"ATTACH {sql_text(path)} AS register ({storage_options(results.scenario_count)}); USE register")
    definitions = create_tables(STORED_TABLES) + as_of_macros() + views_and_comments(STORED_TABLES)
    connection.execute(f"BEGIN; CREATE SCHEMA history; {definitions}; COMMIT")
    # DuckDB fills a table from one frame on one thread. The longest start first.
    tables = sorted(
        (table for table in outputs.RESULT_TABLES if table.query is None), key=lambda it: it not in _LONGEST
    )
    with ThreadPoolExecutor(min(threads, _TABLES_AT_ONCE)) as pool:
        list(pool.map(lambda table: _store(connection, table, results, run_id), tables))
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
