"""Joins and picks of rows that copy as little as they can: the frames here are wide."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from psvreg.transforms.expressions import col

_LARGEST_INDEX = 10**8


def is_blank(column: pl.Series) -> bool:
    return column.null_count() == len(column)


def _rows_by_number(keys: pl.Series, numbers: pl.Series) -> pl.Series | None:
    """For each key, the row of `numbers` that has it, if those are distinct and small enough to index by."""
    if not (keys.dtype.is_integer() and numbers.dtype.is_integer()) or keys.has_nulls() or numbers.has_nulls():
        return None
    wanted, offered = keys.to_numpy(), numbers.to_numpy()
    size = int(max(wanted.max(initial=0), offered.max(initial=0))) + 1
    if size > _LARGEST_INDEX or min(wanted.min(initial=0), offered.min(initial=0)) < 0:
        return None
    rows = np.full(size, -1, np.int32)
    rows[offered] = np.arange(len(offered), dtype=np.int32)
    return pl.Series(rows[wanted]).cast(pl.UInt32, strict=False) if (rows >= 0).sum() == len(offered) else None


def attach(frame: pl.DataFrame, other: pl.DataFrame, on: str | Sequence[str]) -> pl.DataFrame:
    """A left join that keeps the order of the rows, and lets no column hide behind another of its name."""
    if twins := set(frame.columns) & set(other.columns) - ({on} if isinstance(on, str) else set(on)):
        raise ValueError(f"both frames have {sorted(twins)}")
    # Systems, devices and cases are numbered from zero, and indexing is many times faster than hashing.
    rows = _rows_by_number(frame[on], other[on]) if isinstance(on, str) else None
    if rows is None:
        keys = frame.select(on).join(other.select(on).with_row_index("at"), on=on, how="left", maintain_order="left")
        if keys.height != frame.height:
            return frame.join(other, on=on, how="left", maintain_order="left")
        rows = keys["at"]
    added = other.drop(on)
    blank = {column.name: column.dtype for column in added if is_blank(column)}
    frame = frame.hstack(added.drop(blank).select(pl.all().gather(rows))) if len(blank) < added.width else frame
    # A blank column stays a constant, which takes no memory.
    return frame.with_columns(pl.lit(None, dtype).alias(name) for name, dtype in blank.items()) if blank else frame


def first_by(frame: pl.DataFrame, key: str | Sequence[str], *order: pl.Expr | str) -> pl.DataFrame:
    """For each key, the row that sorts first, nulls last. Only that row of a wide frame is copied."""
    keys = [key] if isinstance(key, str) else key
    ranks = {f"by {at}": each for at, each in enumerate(order)}
    rows = frame.select(*keys, **ranks).with_row_index("at")
    rows = rows.sort(*ranks, nulls_last=True, maintain_order=True) if ranks else rows
    return frame[
        rows.filter(pl.struct(keys).is_first_distinct() if keys[1:] else col(keys[0]).is_first_distinct())["at"].sort()
    ]


def picked(
    frame: pl.DataFrame, condition: pl.Expr | str, *columns: pl.Expr | str, **named: pl.Expr | str
) -> pl.DataFrame:
    """A filter and then a select, without copying the columns that the select leaves behind."""
    return frame.lazy().filter(condition).select(*columns, **named).collect(engine="in-memory")


def only_where(frame: pl.DataFrame, condition: pl.Expr, **columns: pl.Expr) -> pl.DataFrame:
    """Adds columns that are costly to work out and that few rows need. They are null in the other rows."""
    found = picked(frame.with_row_index("this_row"), condition, "this_row", **columns)
    return frame.with_columns(
        attach(pl.DataFrame({"this_row": pl.int_range(frame.height, eager=True)}), found, "this_row").drop("this_row")
    )


def with_rows_replaced(frame: pl.DataFrame, rows: pl.Series, new: pl.DataFrame) -> pl.DataFrame:
    """Only the columns that differ are copied."""
    old = frame[rows]
    order = pl.int_range(frame.height, eager=True).scatter(rows, pl.int_range(new.height, eager=True) + frame.height)
    differing = [name for name in frame.columns if not old[name].equals(new[name])]
    return frame.with_columns(pl.concat([frame.select(differing), new.select(differing)])[order] if differing else [])
