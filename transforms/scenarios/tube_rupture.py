"""Tube rupture: the high-pressure side of an exchanger flows into the low-pressure side."""

from math import pi

import polars as pl

from psvreg.schemas import units
from psvreg.schemas.lists import EXCHANGERS
from psvreg.schemas.units import BAR, GAS_CONSTANT, HOUR
from psvreg.transforms.expressions import barg, capped, col, floored, holds, joined, text_if
from psvreg.transforms.plant import Plant
from psvreg.transforms.scenarios.case import NO_CASES, Derived, as_cases
from psvreg.transforms.scenarios.let_down import (
    BY_GAS_LAW,
    CASE_COLUMNS,
    FLASHES,
    IS_MIXED,
    IS_VAPOUR,
    SOURCE_STEPS,
    with_source_state,
)
from psvreg.transforms.working import CALCULATED, Step, first_of, given, origin_of

_BOTH_ENDS_CD = 2 * 0.7
_IS_SHORT = EXCHANGERS["rupture_method"].or_default == "short_form"


def two_orifice_liquid(bore: pl.Expr, density: pl.Expr, drop: pl.Expr) -> pl.Expr:
    """W [kg/h] = 1.77·d²·√(ρ·ΔP), d in mm and ΔP in bar. Takes and gives SI, like the others here."""
    return 1.77 * (bore * 1e3) ** 2 * (density * drop / BAR).sqrt() / HOUR


def choked_gas(bore: pl.Expr, density: pl.Expr, pressure: pl.Expr) -> pl.Expr:
    """W [kg/h] = 2.93·d²·P·√(M/(Z·T))."""
    return 2.93 * (bore * 1e3) ** 2 * pressure / BAR * (density * GAS_CONSTANT / pressure).sqrt() / HOUR


def unchoked_gas(bore: pl.Expr, density: pl.Expr, pressure: pl.Expr, drop: pl.Expr) -> pl.Expr:
    """The liquid equation times the expansion factor Y = 1 − 0.317·ΔP/P."""
    return (1 - 0.317 * drop / pressure) * two_orifice_liquid(bore, density, drop)


_CHOKED = choked_gas(col("bore"), col("source_density"), col("source_pressure"))
_UNCHOKED = unchoked_gas(col("bore"), col("source_density"), col("source_pressure"), col("drop"))


def short_form_gas(bore: pl.Expr, density: pl.Expr, drop: pl.Expr) -> pl.Expr:
    """W [kg/h] = 2.463·d²·√(ΔP·ρ/10)."""
    return 2.463 * (bore * 1e3) ** 2 * (drop / BAR * density / 10).sqrt() / HOUR


def screened_out(atmosphere: float) -> pl.Expr:
    """The 10/13 rule. A high side that operates above its design pressure is taken as it operates."""
    low, test = col("design_pressure"), col("test_pressure")
    high = floored(col("other_design_pressure"), col("other_operating_pressure"))
    shown = barg(high, atmosphere)
    return (
        pl.when(low >= high)
        .then(pl.format("not the low-pressure side: {} ≥ {}", barg(low, atmosphere), shown))
        .when(test.is_not_null())
        .then(text_if(test >= high, pl.format("low side is tested at {} ≥ {}", barg(test, atmosphere), shown)))
        .when((low - atmosphere) * (1 + 1e-9) >= 10 / 13 * (high - atmosphere))
        .then(pl.format("low side {} ≥ 10/13 × {}", barg(low, atmosphere), shown))
    )


def _blank(side: str, name: str, when: pl.Expr) -> pl.Expr:
    return text_if(when, col(side) + f"_{name}")


def derive(plant: Plant) -> Derived:
    if plant.sides.is_empty():
        return NO_CASES
    high, relieving, stated_drop = col("other_operating_pressure"), col("normal_pressure"), col("rupture_dp")
    sides = plant.sides.with_columns(
        screen=screened_out(plant.atmosphere),
        fluid_key="other_fluid_key",
        bore=pl.coalesce("tube_id", col("tube_od") - 2 * col("tube_wall")),
        drop=pl.coalesce(stated_drop, high - relieving),
        source_pressure=pl.max_horizontal(high, relieving + stated_drop),
        source_temperature="other_operating_temperature",
        prefers_density=_IS_SHORT,
        needs_flux=~_IS_SHORT,
    )
    no_flow = pl.format(
        "the high side operates at {}, not above the relieving pressure of {}",
        barg(high, plant.atmosphere),
        barg(relieving, plant.atmosphere),
    )
    sides = sides.with_columns(excluded=pl.coalesce("screen", text_if(col("drop") <= 0, no_flow)))
    sides = with_source_state(sides, plant, col("other_side") + "_operating_temperature")
    bore, density, drop = col("bore"), col("source_density"), col("drop")
    liquid = two_orifice_liquid(bore, density, drop)
    by_flux = _BOTH_ENDS_CD * pi / 4 * bore**2 * col("flux")
    sides = sides.with_columns(
        two_orifice_flow=pl.when(IS_VAPOUR)
        .then(floored(capped(_CHOKED, _UNCHOKED), by_flux))
        .otherwise(pl.coalesce(by_flux, liquid)),
        short_flow=pl.when(IS_VAPOUR).then(short_form_gas(bore, density, drop)).otherwise(1.68 / 1.77 * liquid),
    )
    blanks = joined(
        _blank("side", "design_pressure", col("design_pressure").is_null()),
        _blank("other_side", "design_pressure", col("other_design_pressure").is_null()),
        _blank("other_side", "operating_pressure", high.is_null() & stated_drop.is_null()),
        _blank("other_side", "fluid", col("fluid_key").is_null()),
        text_if(bore.is_null(), "tube_id, or tube_od and tube_wall"),
        separator=", ",
    )
    takes_short = _IS_SHORT & ~IS_MIXED
    cases = as_cases(
        sides.with_columns(takes_short=takes_short),
        scenario="tube_rupture",
        excluded=col("excluded"),
        missing=pl.coalesce(col("source") + " lacks " + blanks, "source_missing"),
        load_method=pl.when("takes_short")
        .then(pl.lit("tube rupture, short form"))
        .otherwise(pl.lit("tube rupture, two orifices")),
        group=col("group"),
        two_orifice_load=pl.when("takes_short", ~FLASHES).then("two_orifice_flow"),
        flow=pl.when("takes_short").then("short_flow").otherwise("two_orifice_flow"),
        **CASE_COLUMNS,
    )
    return Derived(cases, _STEPS)


_BY_WALL = col("tube_id").is_null()
_BY_GAS_EQUATIONS = IS_VAPOUR & ~col("takes_short") & ~holds(col("two_orifice_flow") > capped(_CHOKED, _UNCHOKED))
_STEPS = (
    given("Tube outside diameter", "do", EXCHANGERS["tube_od"], _BY_WALL),
    given("Tube wall", "t", EXCHANGERS["tube_wall"], _BY_WALL),
    Step(
        "Tube bore", "d", col("bore"), units.BORE, text_if(_BY_WALL, "do − 2·t"), origin_of(col("tube_id"), CALCULATED)
    ),
    *SOURCE_STEPS,
    Step(
        "Pressure difference",
        "ΔP",
        col("drop"),
        units.PRESSURE_DIFFERENCE,
        text_if(col("rupture_dp").is_null(), "P0 − P1, with P0 in bara"),
        origin_of(col("rupture_dp"), CALCULATED),
    ),
    Step(
        "Flow if choked",
        "Wk",
        _CHOKED,
        units.FLOW,
        first_of(
            (BY_GAS_LAW, "2.93·d²·P0·√(M0/(Z0·T0)), with P0 in bara, T0 in K"),
            otherwise="2.93·d²·√(0.083145·ρ0·P0), with P0 in bara",
        ),
        where=_BY_GAS_EQUATIONS,
    ),
    Step(
        "Flow by the orifice equation",
        "Wo",
        _UNCHOKED,
        units.FLOW,
        "1.77·(1 − 0.317·ΔP/P0)·d²·√(ρ0·ΔP), with P0 in bara",
        where=_BY_GAS_EQUATIONS,
    ),
    Step(
        "Flow through the break",
        "W",
        col("flow"),
        units.FLOW,
        first_of(
            (col("takes_short") & IS_VAPOUR, "2.463·d²·√(ΔP·ρ0/10)"),
            (col("takes_short"), "1.68·d²·√(ρ0·ΔP)"),
            (_BY_GAS_EQUATIONS, "min(Wk, Wo)"),
            (col("flux").is_not_null(), "2·0.7·π/4·d²·G0, with d in m, W in kg/s"),
            otherwise="1.77·d²·√(ρ0·ΔP)",
        ),
    ),
)
