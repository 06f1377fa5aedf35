"""Small expressions that all transforms share."""

from collections.abc import Mapping, Sequence

import polars as pl

from psvreg.schemas.units import BAR

col = pl.col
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
