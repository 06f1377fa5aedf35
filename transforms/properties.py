"""Fluid properties at the states that the scenarios need. A stated value wins; a blank is looked up."""

from collections.abc import Mapping

import polars as pl

from psvreg.schemas.lists import FLUIDS
from psvreg.schemas.units import BAR, GAS_CONSTANT, ZERO_CELSIUS
from psvreg.transforms.expressions import NO_NUMBER, NO_TEXT, col, figure, holds, joined, text_if
from psvreg.transforms.fluids import PURE_WATER
from psvreg.transforms.frames import attach, is_blank
from psvreg.transforms.library import no_answer
from psvreg.transforms.library.states import ABOVE_CRITICAL
from psvreg.transforms.plant import Plant
from psvreg.transforms.working import DEFAULT, OF_FLUID, STATED, Step

WATER_MW = 18.015
IS_WATER = holds(col("mixture") == PURE_WATER)
LIBRARY = pl.lit("library")
_OPERATING_PRESSURE, _OPERATING_TEMPERATURE = col("operating_pressure"), col("operating_temperature")
OVERRULES_PHASE = holds(col("lib_phase") == "two_phase") | holds(col("lib_regime") == "dense")
"""A stated phase gives way where the fluid is found to flash, or to be as dense as a liquid."""
FLASHES_SOMEWHERE = col("density_at_90pct").is_not_null() & col("vapor_pressure").is_null()
"""A liquid whose flash is described, and not the pressure at which it begins."""
_SAFE_IF_HIGH = ("z", "vapor_pressure", "expansion_coefficient", "relieving_temperature")
_IDEAL_Z = (0.8, 1.1)


def gas_density(pressure: pl.Expr, temperature: pl.Expr, mw: pl.Expr, z: pl.Expr) -> pl.Expr:
    return pressure * mw / (z * GAS_CONSTANT * temperature)


def with_fluid(frame: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Adds what the fluids list states for `fluid_key`."""
    return attach(frame, plant.fluids, "fluid_key")


def look_up(
    frame: pl.DataFrame,
    plant: Plant,
    kind: pl.Expr,
    pressure: pl.Expr,
    first: pl.Expr,
    second: pl.Expr = NO_NUMBER,
    prefix: str = "lib_",
) -> pl.DataFrame:
    """Adds the library's answer, for the rows that have a `mixture` and a `kind`; `problem` is a whole reason."""
    if is_blank(frame["mixture"]):
        return frame.with_columns(no_answer(prefix))
    answers = plant.library.answer(frame.select("mixture", kind=kind, pressure=pressure, first=first, second=second))
    problem = pl.format(
        "the property library cannot solve {} at {} bara: {}",
        "fluid_source",
        figure(pressure / BAR),
        f"{prefix}problem",
    )
    frame = frame.with_columns(answers.select(pl.all().name.prefix(prefix)))
    return frame if is_blank(answers["problem"]) else frame.with_columns(problem.alias(f"{prefix}problem"))


def kind_of(phase: pl.Expr, temperature: pl.Expr) -> tuple[pl.Expr, pl.Expr]:
    """The state to ask for, and its argument, for a fluid said to be in that phase."""
    by_quality = holds(phase == "two_phase") & col("quality").is_not_null()
    kind = (
        pl.when(phase.is_in(["gas", "steam"]))
        .then(pl.lit("vapour"))
        .when(by_quality)
        .then(pl.lit("quality"))
        .when(temperature.is_null())
        .then(None)
        .when(phase == "liquid")
        .then(pl.lit("liquid"))
        .when(phase.is_null() | col("mixture").str.contains(";"))
        .then(pl.lit("found"))
    )
    return kind, pl.when(by_quality).then("quality").otherwise(temperature)


def named_phase(found: pl.Expr) -> pl.Expr:
    return pl.when(IS_WATER & (found == "gas")).then(pl.lit("steam")).otherwise(found)


def with_stored_phase(
    frame: pl.DataFrame,
    plant: Plant,
    wanted: pl.Expr,
    pressure: pl.Expr = _OPERATING_PRESSURE,
    temperature: pl.Expr = _OPERATING_TEMPERATURE,
) -> pl.DataFrame:
    """Adds `stored_phase`, that of the fluid in normal operation, and `stored_problem` if that cannot be told.

    With no pressure given, it is found only where it is the same at atmospheric and at relieving pressure.
    """
    stated = pl.coalesce("fluid_phase", text_if(col("quality").is_not_null(), "two_phase"))
    kind = text_if(wanted & stated.is_null() & temperature.is_not_null(), "found")
    low = look_up(frame, plant, kind, pressure.fill_null(plant.atmosphere), temperature)
    high = look_up(frame, plant, kind, pl.coalesce(pressure, "normal_pressure"), temperature)
    found = pl.when(pl.lit(low["lib_phase"] == high["lib_phase"])).then(pl.lit(low["lib_phase"]))
    return frame.with_columns(stored_phase=pl.coalesce(stated, named_phase(found)), stored_problem=low["lib_problem"])


def is_real_gas(pressure: pl.Expr, z: pl.Expr) -> pl.Expr:
    """Where the ideal-gas equations do not hold. Steam keeps its own."""
    return holds(col("lib_phase") == "gas") & ~IS_WATER & (holds(~z.is_between(*_IDEAL_Z)) | is_near_critical(pressure))


def is_near_critical(pressure: pl.Expr) -> pl.Expr:
    reduced_temperature = col("lib_temperature") / col("lib_critical_temperature")
    return holds(reduced_temperature.is_between(0.9, 1.1) & (pressure > 0.7 * col("lib_critical_pressure")))


def _found(name: str) -> pl.Expr:
    return col(f"lib_{name.removeprefix('relieving_')}")


def _mismatches(used: Mapping[str, pl.Expr], limit: float) -> pl.Expr:
    """In words, the stated properties that are used and lie further than `limit` from the library's."""
    texts, at_temperature = [], " at " + figure(col("lib_temperature") - ZERO_CELSIUS, 3) + " °C"
    for name, is_used in used.items():
        stated, found = col(name), _found(name)
        dimension = FLUIDS[name].dimension
        assert dimension is not None
        unit = dimension.shown_in("si")
        if name == "vapor_pressure":
            too_hot = is_used & stated.is_not_null() & (found >= ABOVE_CRITICAL)
            texts.append(text_if(too_hot, "vapor_pressure is stated, but the fluid passes its critical temperature"))
            is_used &= ~too_hot
        texts.append(
            text_if(
                is_used & ((stated / found - 1).abs() > limit),
                pl.format(
                    "{} is stated as {}, {}% from the library's {}{}",
                    pl.lit(name),
                    figure((stated - unit.offset) / unit.factor) + f" {unit.name}".removesuffix(" -"),
                    (100 * (stated / found - 1).abs()).round().cast(pl.Int64, strict=False),
                    figure((found - unit.offset) / unit.factor),
                    pl.lit("") if name == "vapor_pressure" else at_temperature,
                ),
            )
        )
    return joined(*texts)


def with_mismatch(frame: pl.DataFrame, used: Mapping[str, pl.Expr], plant: Plant) -> pl.DataFrame:
    """Adds `mismatch`, and whether it `understates_area`; `states_property`, and whether that `was_compared`."""
    limit = plant.settings.checks.property_mismatch
    excess = {name: pl.when(is_used).then(col(name) / _found(name) - 1) for name, is_used in used.items()}
    unsafe = (
        -share > limit if name in _SAFE_IF_HIGH else share > limit
        for name, share in excess.items()
        if name != "viscosity"
    )
    frame = frame.with_columns(
        states_property=holds(pl.any_horizontal(is_used & col(name).is_not_null() for name, is_used in used.items())),
        was_compared=pl.any_horizontal(share.is_not_null() for share in excess.values()),
        understates_area=holds(pl.any_horizontal(unsafe)),
    )
    return frame.with_columns(mismatch=_mismatches(used, limit) if frame["was_compared"].any() else NO_TEXT)


def filled_in(frame: pl.DataFrame, *names: str) -> pl.DataFrame:
    """Fills blank properties from the `lib_` columns, and adds the `_origin` of each."""
    return frame.with_columns(
        *(pl.coalesce(name, f"lib_{name}") for name in names),
        *(
            pl.coalesce(
                text_if(col(name).is_not_null(), STATED), text_if(col(f"lib_{name}").is_not_null(), LIBRARY), DEFAULT
            ).alias(f"{name}_origin")
            for name in names
        ),
    )


def property_step(quantity: str, symbol: str, name: str, where: pl.Expr, note: pl.Expr | None = None) -> Step:
    column, origin = FLUIDS[name], col(f"{name}_origin")
    value = col(name) if column.default is None else column.or_default
    source = col("lib_engine") if note is None else joined(col("lib_engine"), note, separator=": ")
    assert column.dimension is not None
    return Step(quantity, symbol, value, column.dimension, text_if(origin == LIBRARY, source), origin, where, OF_FLUID)
