"""The trace of a calculation: each value that went into it, and where that came from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import polars as pl

from psvreg.schemas.column import Column
from psvreg.schemas.units import NUMBER, Dimension
from psvreg.transforms.expressions import NO_TEXT, col, text_if
from psvreg.transforms.frames import picked

STATED, DEFAULT, CALCULATED, SETTING = map(pl.lit, ("stated", "default", "calculated", "setting"))
_ALL_ROWS = pl.lit(True)
# Whose row a stated value stands in.
OF_CASE, OF_FLUID, OF_DEVICE = map(pl.lit, ("case", "fluid", "device"))


@dataclass(frozen=True)
class Step:
    """One line of working. It is left out where its value is null or `where` is not true.

    A formula in the symbols of other lines is shown with their numbers put in. Units other than those of the result
    tables follow it, as in "Q/λ, with W in kg/s". Any other formula is shown as the words that it is.
    """

    quantity: str
    symbol: str
    value: pl.Expr
    dimension: Dimension = NUMBER
    formula: str | pl.Expr | None = None
    origin: pl.Expr = CALCULATED
    where: pl.Expr | None = None
    stated_for: pl.Expr | None = None
    """If not the case, or in sizing the device."""


def origin_of(stated: pl.Expr, otherwise: pl.Expr = DEFAULT) -> pl.Expr:
    return pl.when(stated.is_not_null()).then(STATED).otherwise(otherwise)


def first_of(*choices: tuple[pl.Expr, str], otherwise: str | None = None) -> pl.Expr:
    """The formula of the first condition that holds."""
    return pl.coalesce(*(text_if(*choice) for choice in choices), pl.lit(otherwise, pl.String))


def given(quantity: str, symbol: str, column: Column, where: pl.Expr | None = None) -> Step:
    """An input column as a step, with its default if it is blank."""
    value = col(column.name) if column.default is None else column.or_default
    return Step(quantity, symbol, value, column.dimension or NUMBER, origin=origin_of(col(column.name)), where=where)


@dataclass(frozen=True)
class Trace:
    """The working of a frame's rows. Nothing is built until it is read."""

    frame: pl.DataFrame
    steps: Sequence[Step]
    stage: int
    where: pl.Expr = _ALL_ROWS

    def lines(self, atmosphere: float) -> Iterator[pl.DataFrame]:
        """Step by step, one row for each case that has it, in the units of the result tables."""
        is_of_device = "psv_tag" in self.frame.columns
        owner = OF_DEVICE if is_of_device else OF_CASE
        for position, step in enumerate(self.steps if self.frame.height else (), 100 * self.stage):
            unit = step.dimension.shown_in("si")
            zero = unit.offset + (atmosphere if unit.basis == "gauge" else 0.0)
            yield picked(
                self.frame,
                self.where & step.value.is_finite() & (_ALL_ROWS if step.where is None else step.where),
                "case_id",
                psv_tag=col("psv_tag") if is_of_device else NO_TEXT,
                position=pl.lit(position, pl.Int64),
                quantity=pl.lit(step.quantity),
                symbol=pl.lit(step.symbol),
                formula=step.formula if isinstance(step.formula, pl.Expr) else pl.lit(step.formula, pl.String),
                value=(step.value - zero) / unit.factor,
                unit=pl.lit(unit.name.removesuffix("-")),
                origin=step.origin,
                stated_for=text_if(step.origin == STATED, owner if step.stated_for is None else step.stated_for),
            )


def trace(frame: pl.DataFrame, steps: Sequence[Step], stage: int, where: pl.Expr = _ALL_ROWS) -> Trace:
    """Keeps only the columns that the steps read, so that the rest of the frame can be freed."""
    parts = (part for step in steps for part in vars(step).values() if isinstance(part, pl.Expr))
    used = {"case_id", "psv_tag", *(name for part in (where, *parts) for name in part.meta.root_names())}
    return Trace(frame.select(name for name in frame.columns if name in used), steps, stage, where)
