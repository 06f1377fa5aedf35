"""Small expression helpers that all transforms share."""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from psvreg.schemas.units import BAR

col = pl.col
_LARGEST_INDEX = 10**8
NO_TEXT = pl.lit(None, pl.String)
NO_NUMBER = pl.lit(None, pl.Float64)


def holds(condition: pl.Expr) -> pl.Expr:
    """True only where the condition is known to be true."""
    return condition.fill_null(False)


def text_if(condition: pl.Expr, text: str | pl.Expr) -> pl.Expr:
    return pl.when(condition).then(pl.lit(text) if isinstance(text, str) else text)


def joined(*texts: pl.Expr, separator: str = "; ") -> pl.Expr:
    """The texts that are not null, or null if there is none."""
    return pl.concat_str(texts, separator=separator, ignore_nulls=True).replace("", None)


def lacking(source: pl.Expr, blanks: Mapping[str, pl.Expr]) -> pl.Expr:
    """Names the columns whose condition is true, as "equipment.csv row 3 lacks diameter, length"."""
    return source + " lacks " + joined(*(text_if(blank, name) for name, blank in blanks.items()), separator=", ")


def figure(value: pl.Expr, digits: int = 4) -> pl.Expr:
    return value.round_sig_figs(digits).cast(pl.String).str.strip_suffix(".0")


def barg(pressure: pl.Expr, atmosphere: float) -> pl.Expr:
    return figure(((pressure - atmosphere) / BAR).round(9)) + " barg"


def capped(value: pl.Expr, limit: pl.Expr | float) -> pl.Expr:
    """The lower of the two. Unlike `min_horizontal`, a null value stays null; a null limit is no limit."""
    return pl.when(value > limit).then(limit).otherwise(value)


def floored(value: pl.Expr, limit: pl.Expr | float) -> pl.Expr:
    return pl.when(value < limit).then(limit).otherwise(value)


def bracket(x: pl.Expr, knots: Sequence[float] | pl.Series) -> tuple[pl.Expr, pl.Expr]:
    """The interval of the rising `knots` that holds x, and how far along it x lies, from 0 to 1."""
    grid = pl.lit(pl.Series(knots, dtype=pl.Float64))
    index = grid.search_sorted(x).cast(pl.Int64).clip(1, len(knots) - 1) - 1
    low, high = grid.gather(index), grid.gather(index + 1)
    return index, ((x - low) / (high - low)).clip(0, 1)


def interpolate(x: pl.Expr, knots: Sequence[float] | pl.Series, values: Sequence[float] | pl.Series) -> pl.Expr:
    """Linear between the knots, level beyond them.

    >>> pl.DataFrame({"x": [0.0, 1.5, None]}).select(y=interpolate(col("x"), [1, 2], [10, 20]))["y"].to_list()
    [10.0, 15.0, None]
    """
    index, along = bracket(x, knots)
    table = pl.lit(pl.Series(values, dtype=pl.Float64))
    return table.gather(index) * (1 - along) + table.gather(index + 1) * along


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
