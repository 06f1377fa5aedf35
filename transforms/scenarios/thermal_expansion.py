"""Thermal expansion of a blocked-in liquid, heated by an exchanger, by tracing or by the sun."""

from math import pi

import polars as pl

from psvreg.schemas import units
from psvreg.schemas.lists import EQUIPMENT, EXCHANGERS
from psvreg.schemas.lists.equipment import VESSEL_KINDS
from psvreg.transforms.expressions import col, holds, joined, lacking, text_if
from psvreg.transforms.geometry import head_depth
from psvreg.transforms.plant import Plant
from psvreg.transforms.properties import with_fluid, with_stored_phase
from psvreg.transforms.scenarios.case import BOILING, BOILS, EXPANDS, LIQUID, NO_CASES, Derived, as_cases
from psvreg.transforms.working import CALCULATED, STATED, Step, given

SUN = 250 * units.BTU / units.HOUR / units.FOOT**2

_HOLDS_VAPOUR = holds(col("stored_phase").is_in(["gas", "steam"]))
MAY_TRAP_LIQUID = EQUIPMENT["blocked_in"].or_default & ~_HOLDS_VAPOUR


def _cases(frame: pl.DataFrame, is_fired: pl.Expr, **columns: pl.Expr | str) -> pl.DataFrame:
    """A flame has no temperature at which it stops heating, so what it heats boils."""
    boils = is_fired | holds(col("stored_phase") == "two_phase")
    return as_cases(
        frame,
        scenario=pl.when(is_fired).then(pl.lit("blocked_in_fired_heater")).otherwise(pl.lit("thermal_expansion")),
        regime=pl.when(boils).then(BOILING).otherwise(LIQUID),
        flow_basis=pl.when(boils).then(BOILS).otherwise(EXPANDS),
        source_temperature=col("operating_temperature"),
        **columns,
    )


def derive_for_exchangers(plant: Plant) -> Derived:
    if plant.sides.is_empty():
        return NO_CASES
    own, other = col("operating_temperature"), col("other_operating_temperature")
    unknown_temperature = pl.when(own.is_null()).then("side").otherwise("other_side") + "_operating_temperature"
    cases = _cases(
        with_stored_phase(with_fluid(plant.sides, plant), plant, ~holds(own > other)),
        pl.lit(False),
        excluded=pl.coalesce(
            text_if(own > other, "this is the hot side"),
            text_if(_HOLDS_VAPOUR, "this side holds no liquid"),
            text_if(~EXCHANGERS["blocked_in"].or_default, "the cold side cannot be blocked in"),
        ),
        missing=joined(
            lacking(col("source"), {"duty": col("duty").is_null()}),
            text_if(own.is_null() | other.is_null(), col("source") + " lacks " + unknown_temperature),
            text_if(col("fluid_key").is_null(), col("source") + " lacks " + col("side") + "_fluid"),
        ),
        load_method="API 521 expansion of the cold side at the exchanger's duty",
        group=col("group") + " (blocked in)",
        heat_input=col("duty"),
        hot_temperature=other,
    )
    steps = (
        given("Exchanger duty", "Q", EXCHANGERS["duty"]),
        Step("Hot side's temperature", "", other, units.TEMPERATURE, origin=STATED),
    )
    return Derived(cases, steps)


def derive_for_equipment(plant: Plant) -> Derived:
    kind, diameter, length, stated = col("kind"), col("diameter"), col("length"), col("stated_heat")
    items = plant.equipment.filter(col("blocked_in") | col("heat_input").is_not_null())
    if items.is_empty():
        return NO_CASES
    items = items.with_columns(
        stated_heat="heat_input",
        projected_area=pl.when(kind == "sphere")
        .then(pi / 4 * diameter**2)
        .when(kind == "pipe")
        .then(diameter * length)
        .when(kind.is_in(VESSEL_KINDS))
        .then(diameter * (length + pi / 2 * head_depth(diameter, EQUIPMENT["head"].or_default))),
    )
    # A drum at saturation may be listed a little on the vapour side, but its level says what it holds.
    items = with_stored_phase(with_fluid(items, plant), plant, col("blocked_in")).with_columns(
        stored_phase=pl.when(_HOLDS_VAPOUR, col("liquid_level") > 0).then(LIQUID).otherwise("stored_phase")
    )
    is_fired = holds(kind == "fired_heater")
    in_sun, has_shape = stated.is_null(), holds(kind.is_in([*VESSEL_KINDS, "pipe"]))
    blanks = {
        "a stated load, since heat does not boil a gas": is_fired & _HOLDS_VAPOUR,
        "blocked_in, which its heat_input calls for": col("blocked_in").is_null(),
        "heat_input": in_sun & ~has_shape,
        "diameter": in_sun & has_shape & diameter.is_null(),
        "length": in_sun & has_shape & (kind != "sphere") & length.is_null(),
    }
    cases = _cases(
        items,
        is_fired,
        excluded=pl.coalesce(
            text_if(~col("blocked_in"), "it cannot be blocked in"),
            text_if(_HOLDS_VAPOUR & ~is_fired, "it holds no liquid"),
        ),
        missing=lacking(col("source"), blanks),
        load_method=pl.coalesce(
            text_if(is_fired, "boiling by stated heat"),
            text_if(in_sun, "API 521 expansion in the sun"),
            pl.lit("API 521 expansion by stated heat"),
        ),
        heat_input=pl.coalesce(stated, SUN * col("projected_area")),
    )
    steps = (
        Step("Projected area", "Ap", col("projected_area"), units.SURFACE, where=in_sun),
        Step(
            "Heat input",
            "Q",
            col("heat_input"),
            units.POWER,
            text_if(in_sun, f"{SUN:.1f}·Ap, with Q in W"),
            pl.when(in_sun).then(CALCULATED).otherwise(STATED),
        ),
    )
    return Derived(cases, steps)
