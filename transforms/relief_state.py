"""Each case's fluid as it reaches the device: its phase, temperature and properties."""

import polars as pl

from psvreg.schemas import units
from psvreg.transforms.expressions import NO_TEXT, col, floored, holds, joined, lacking, text_if
from psvreg.transforms.plant import Plant
from psvreg.transforms.properties import (
    FLASHES_SOMEWHERE,
    IS_WATER,
    LIBRARY,
    OVERRULES_PHASE,
    WATER_MW,
    filled_in,
    is_near_critical,
    is_real_gas,
    kind_of,
    look_up,
    named_phase,
    property_step,
    with_fluid,
    with_mismatch,
    with_stored_phase,
)
from psvreg.transforms.scenarios.case import BOILING, BOILS, EXPANDS, GAS, LET_DOWN, LIQUID, STORED
from psvreg.transforms.sizing.omega import stated_inlet_density, stated_omega
from psvreg.transforms.sizing.steam import saturation_temperature
from psvreg.transforms.working import CALCULATED, DEFAULT, STATED, Step, first_of

_PHASE, _REGIME, _BASIS, _PRESSURE = col("phase"), col("regime"), col("flow_basis"), col("relieving_pressure")
IS_GAS, IS_LIQUID, IS_MIXED = (holds(_PHASE == phase) for phase in ("gas", "liquid", "two_phase"))
IS_VAPOUR = holds(_PHASE.is_in(["gas", "steam"]))
IS_OPEN = col("excluded").is_null() & col("missing").is_null()
"""Cases that apply, and of which nothing is yet known to be missing."""

_STATED_TEMPERATURE = pl.coalesce("own_temperature", "relieving_temperature")
_KNOWN_TEMPERATURE = pl.coalesce(_STATED_TEMPERATURE, "source_temperature")
_BY_ENTHALPY = (
    holds(_REGIME == LET_DOWN)
    & col("source_enthalpy").is_not_null()
    & (_STATED_TEMPERATURE.is_null() | holds(col("source_phase") == "two_phase"))
)
_USES = {
    "mw": IS_GAS,
    "k": IS_GAS,
    "z": IS_GAS,
    "liquid_density": IS_LIQUID,
    "viscosity": IS_LIQUID,
    "vapor_pressure": IS_LIQUID,
    "latent_heat": holds(_BASIS == BOILS),
    "expansion_coefficient": holds(_BASIS == EXPANDS),
    "heat_capacity": holds(_BASIS == EXPANDS),
}
_WITHOUT_DEFAULT = ("mw", "liquid_density", "latent_heat", "expansion_coefficient", "heat_capacity")


def _with_entry_phase(cases: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """The phase that the lists imply, before the library has its say on what happens at relief."""
    # Operating conditions come first: a vapour there would pass for a liquid at the higher relieving pressure.
    at_relief = _STATED_TEMPERATURE.is_not_null() & (_REGIME == STORED) & col("stored_pressure").is_null()
    wanted = IS_OPEN & ((_REGIME == STORED) | ((_REGIME == BOILING) & (_BASIS != BOILS)))
    temperature = (
        pl.when(at_relief).then(_STATED_TEMPERATURE).otherwise(pl.coalesce("source_temperature", _STATED_TEMPERATURE))
    )
    pressure = pl.when(at_relief).then(_PRESSURE).otherwise("stored_pressure")
    cases = with_stored_phase(cases.with_columns(normal_pressure=_PRESSURE), plant, wanted, pressure, temperature)
    heats = text_if(IS_OPEN & (_REGIME == LIQUID) & _KNOWN_TEMPERATURE.is_not_null(), "heated")
    cases = look_up(cases.drop("normal_pressure"), plant, heats, _PRESSURE, _KNOWN_TEMPERATURE, col("hot_temperature"))
    boils = holds(
        (_BASIS == EXPANDS)
        & (col("scenario") == "thermal_expansion")
        & (pl.coalesce("vapor_pressure", "lib_vapor_pressure") > _PRESSURE)
    )
    return cases.with_columns(
        regime=pl.when(boils).then(BOILING).otherwise(_REGIME),
        flow_basis=pl.when(boils).then(BOILS).otherwise(_BASIS),
        boils_when_trapped=boils,
        entry_phase=pl.when(_REGIME == LET_DOWN).then("source_phase").otherwise("stored_phase"),
    )


def _with_library_state(cases: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    entry = col("entry_phase")
    by_phase, argument = kind_of(entry, _KNOWN_TEMPERATURE)
    is_vapour = holds(entry.is_in(["gas", "steam"]))
    boils = (_REGIME == BOILING) & ((_BASIS == BOILS) | holds(~entry.is_in(["gas", "steam"])))
    # The steam equation needs no property, so a plant of steam valves needs no library.
    plain_steam = (
        holds(entry == "steam")
        & _REGIME.is_in(["stored", "boiling"])
        & (_BASIS == "mass")
        & ~col("has_iso_device")
        & pl.all_horizontal(col("sizing_method", "k", "z").is_null())
    )
    choices = (
        (~IS_OPEN | plain_steam, None, argument),
        (boils, "boiling", col("source_temperature")),
        (_REGIME == LIQUID, text_if(_KNOWN_TEMPERATURE.is_not_null(), "heated"), _KNOWN_TEMPERATURE),
        (_REGIME.is_in(["gas", "boiling"]), "vapour", _KNOWN_TEMPERATURE),
        (_BY_ENTHALPY, "enthalpy", col("source_enthalpy")),
        (entry.is_null() | (is_vapour & ~IS_WATER & _KNOWN_TEMPERATURE.is_null()), None, argument),
    )
    kind, first = by_phase, argument
    for condition, its_kind, its_first in reversed(choices):
        named = its_kind if isinstance(its_kind, pl.Expr) else pl.lit(its_kind, pl.String)
        kind, first = (
            pl.when(condition).then(named).otherwise(kind),
            pl.when(condition).then(its_first).otherwise(first),
        )
    return look_up(cases, plant, kind, _PRESSURE, first, pl.when(_REGIME == LIQUID).then("hot_temperature"))


def _with_phase(cases: pl.DataFrame) -> pl.DataFrame:
    entry, found = col("entry_phase"), col("lib_phase")
    only_found_mixed = holds(entry == "two_phase") & pl.all_horizontal(col("fluid_phase", "quality").is_null())
    boils_to_steam = holds(col("fluid_phase") == "steam") | (IS_WATER & col("k").is_null() & col("z").is_null())
    cases = cases.with_columns(
        phase=pl.when(_REGIME == BOILING)
        .then(pl.when(boils_to_steam).then(pl.lit("steam")).otherwise(pl.lit("gas")))
        .when(_REGIME == GAS)
        .then(_REGIME)
        .when(holds(entry == "steam") & (_REGIME != LIQUID))
        .then(entry)
        .when(OVERRULES_PHASE)
        .then(found)
        .when(_REGIME == LIQUID)
        .then(_REGIME)
        .when((_BY_ENTHALPY | only_found_mixed) & holds(found != entry))
        .then(named_phase(found))
        .otherwise(entry)
    )
    looked_up = (
        pl.when(holds((col("lib_temperature") - col("source_temperature")).abs() < 1e-6))
        .then(None)
        .otherwise("lib_temperature")
    )
    known = pl.coalesce(_STATED_TEMPERATURE, looked_up, "source_temperature")
    saturated = pl.when(_PHASE == "steam").then(saturation_temperature(_PRESSURE))
    return cases.with_columns(
        temperature=pl.coalesce(floored(known, saturated), saturated),
        temperature_origin=pl.when(saturated > known.fill_null(0) + 0.1)
        .then(CALCULATED)
        .when(_STATED_TEMPERATURE.is_not_null())
        .then(pl.when(col("scenario") == "fire_unwetted").then(CALCULATED).otherwise(STATED))
        .when(looked_up.is_not_null())
        .then(LIBRARY)
        .otherwise(DEFAULT),
    )


def _with_nozzle_inlet(cases: pl.DataFrame) -> pl.DataFrame:
    """What `with_real_flux` needs, and whether the case `integrates` in place of using a simple equation."""
    flash_pressure = pl.when(IS_MIXED).then(_PRESSURE).otherwise("vapor_pressure")
    was_flashed = holds(_REGIME == LET_DOWN) & IS_MIXED
    in_library = was_flashed & col("lib_density").is_not_null()
    method, has_state = col("sizing_method"), col("lib_enthalpy").is_not_null()
    cases = cases.with_columns(
        flash_pressure=flash_pressure,
        inlet_enthalpy="lib_enthalpy",
        inlet_density=pl.when(was_flashed)
        .then(pl.coalesce("lib_density", "flashed_density"))
        .when(IS_MIXED)
        .then(pl.coalesce("stated_density", "lib_density"))
        .otherwise("liquid_density"),
        given_omega=pl.when(in_library).then(None).when(was_flashed).then("flashed_omega").otherwise("stated_omega"),
    )
    beyond_equations = (
        (IS_GAS & is_real_gas(_PRESSURE, col("z")))
        | holds(col("lib_regime") == "supercritical")
        | (~IS_VAPOUR & method.is_null() & col("given_omega").is_null() & is_near_critical(_PRESSURE))
        | (IS_LIQUID & col("vapor_pressure").is_null())
    )
    return cases.with_columns(integrates=holds(method == "direct_integration") | (has_state & beyond_equations))


def _missing() -> pl.Expr:
    blank = {name: used & col(name).is_null() for name, used in _USES.items()}
    needed = {"phase": _PHASE.is_null()} | {name: blank[name] for name in _WITHOUT_DEFAULT}
    if_solved = [*(blank[name] for name in _USES if name != "viscosity"), _PHASE.is_null()]
    if_solved.append(IS_VAPOUR & _STATED_TEMPERATURE.is_null() & _REGIME.is_in(["boiling", "let_down"]))
    lacks = lacking(col("fluid_source"), needed | {"vapor_pressure": IS_LIQUID & FLASHES_SOMEWHERE})
    is_unchecked = lacks.is_not_null() | blank["vapor_pressure"]
    no_temperature = pl.format("{} lacks a temperature, and {} lacks relieving_temperature", "source", "fluid_source")
    return pl.coalesce(
        "fluid_problem",
        text_if(col("fluid_key").is_null(), col("source") + " lacks fluid"),
        text_if(
            pl.any_horizontal(if_solved), pl.coalesce("lib_problem", pl.when(_PHASE.is_null()).then("stored_problem"))
        ),
        text_if(is_unchecked & col("mixture").is_not_null() & col("temperature").is_null(), no_temperature),
        pl.when(~col("integrates") | ~IS_GAS | blank["latent_heat"]).then(lacks),
        text_if(IS_GAS & col("temperature").is_null(), no_temperature),
    )


def with_relief_state(cases: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Adds `phase`, `temperature` and the fluid's properties, each with its origin, or says what is `missing`."""
    iso_systems = plant.devices.filter(code="ISO 4126")["system"].implode()
    cases = with_fluid(cases, plant).with_columns(has_iso_device=col("system").is_in(iso_systems))
    cases = _with_phase(_with_library_state(_with_entry_phase(cases, plant), plant))
    density = pl.coalesce("liquid_density", "lib_liquid_density")
    cases = cases.with_columns(
        viscosity=col("viscosity") * pl.when(col("viscosity_basis") == "kinematic").then(density).otherwise(1.0),
        stated_density=stated_inlet_density(),
        stated_omega=stated_omega(
            IS_MIXED,
            pl.when(IS_MIXED).then(_PRESSURE).otherwise(pl.coalesce("vapor_pressure", "lib_vapor_pressure")),
            col("temperature"),
        ),
    )
    # A let-down liquid's stated density and vapour pressure are the source's, and are compared there.
    compared = _USES | {"relieving_temperature": holds(_REGIME == BOILING), "density": IS_MIXED & (_REGIME != LET_DOWN)}
    cases = with_mismatch(cases, compared, plant).with_columns(mismatch=joined(col("mismatch"), col("source_mismatch")))
    cases = filled_in(cases, *_USES).with_columns(mw=pl.coalesce("mw", pl.when(IS_WATER).then(WATER_MW)))
    return _with_nozzle_inlet(cases).with_columns(missing=pl.coalesce("missing", _missing()))


_BY_EQUATION = IS_GAS & ~col("integrates")
PRESSURE_STEPS = (
    Step(
        "Lowest set or design pressure",
        "Ps",
        col("basis_pressure"),
        units.PRESSURE,
        "the lowest of the system's devices and items",
        STATED,
        stated_for=NO_TEXT,
    ),
    Step(
        "Overpressure allowed",
        "ΔPo",
        _PRESSURE - col("basis_pressure"),
        units.PRESSURE_DIFFERENCE,
        "by the code, or as stated",
    ),
    Step("Relieving pressure", "P1", _PRESSURE, units.ABSOLUTE_PRESSURE, "Ps + ΔPo, with Ps in bara"),
)
STATE_STEPS = (
    Step(
        "Relieving temperature",
        "T",
        col("temperature"),
        units.TEMPERATURE,
        pl.coalesce(
            text_if(col("temperature_origin") == DEFAULT, "that of the source"),
            text_if((col("temperature_origin") == LIBRARY) & _BY_ENTHALPY, "let down at constant enthalpy"),
        ),
        col("temperature_origin"),
        stated_for=first_of((col("own_temperature").is_null(), "fluid"), (col("stated_id").is_not_null(), "case")),
    ),
    property_step("Molar mass", "M", "mw", IS_GAS | (_BASIS == "molar")),
    property_step("Ratio of specific heats", "k", "k", _BY_EQUATION),
    property_step("Compressibility", "Z", "z", IS_GAS),
    property_step("Liquid density", "ρ", "liquid_density", IS_LIQUID),
    property_step("Viscosity", "μ", "viscosity", IS_LIQUID),
    property_step("Vapour pressure", "Pv", "vapor_pressure", IS_LIQUID),
    property_step("Latent heat", "λ", "latent_heat", _USES["latent_heat"], col("lib_latent_note")),
    property_step("Expansion coefficient", "α", "expansion_coefficient", _USES["heat_capacity"]),
    property_step("Specific heat", "c", "heat_capacity", _USES["heat_capacity"]),
    Step("Vapour by mass", "x", col("lib_quality"), origin=LIBRARY, where=IS_MIXED),
    Step(
        "Density of the mixture",
        "ρ",
        col("inlet_density"),
        units.DENSITY,
        origin=pl.when(col("inlet_density") == col("lib_density")).then(LIBRARY).otherwise(CALCULATED),
        where=IS_MIXED,
    ),
)
