"""What tube rupture and valve failure share: the state of a fluid before it is let down into the system."""

import polars as pl

from psvreg.schemas import units
from psvreg.transforms.expressions import capped, col, holds, lacking, text_if
from psvreg.transforms.frames import attach
from psvreg.transforms.plant import Plant
from psvreg.transforms.properties import (
    FLASHES_SOMEWHERE,
    LIBRARY,
    OVERRULES_PHASE,
    filled_in,
    gas_density,
    is_near_critical,
    is_real_gas,
    kind_of,
    look_up,
    named_phase,
    with_fluid,
    with_mismatch,
)
from psvreg.transforms.real_flux import FLUX_COLUMNS, flux_steps, with_real_flux
from psvreg.transforms.scenarios.case import LET_DOWN
from psvreg.transforms.sizing.omega import expansion, stated_inlet_density, stated_omega
from psvreg.transforms.working import CALCULATED, OF_FLUID, STATED, Step, first_of, origin_of

_BELOW_DEW_POINT = 20.0
_PRESSURE, _PHASE, _RELIEVING = col("source_pressure"), col("source_phase"), col("normal_pressure")
IS_VAPOUR = holds(_PHASE.is_in(["gas", "steam"]))
IS_LIQUID = holds(_PHASE == "liquid")
IS_MIXED = holds(_PHASE == "two_phase")
FLASHES = col("flashes")
BY_GAS_LAW = IS_VAPOUR & ~col("takes_stated")
_TEMPERATURE = pl.when(BY_GAS_LAW).then("density_temperature").otherwise("source_temperature")
SOURCE_STEPS = (
    Step("Pressure upstream", "P0", _PRESSURE, units.PRESSURE, origin=STATED),
    Step(
        "Temperature upstream",
        "T0",
        _TEMPERATURE,
        units.TEMPERATURE,
        origin=first_of(
            ((_TEMPERATURE - col("source_temperature")).abs() < 1e-6, "stated"),
            (_TEMPERATURE == col("relieving_temperature"), "default"),
            otherwise="library",
        ),
    ),
    Step(
        "Molar mass upstream",
        "M0",
        pl.coalesce("mw", "lib_mw"),
        units.MOLAR_MASS,
        origin=origin_of(col("mw"), LIBRARY),
        where=BY_GAS_LAW,
        stated_for=OF_FLUID,
    ),
    Step(
        "Compressibility upstream",
        "Z0",
        col("density_z"),
        origin=origin_of(col("z"), first_of((col("lib_z").is_null(), "default"), otherwise="library")),
        where=BY_GAS_LAW,
        stated_for=OF_FLUID,
    ),
    Step(
        "Density upstream",
        "ρ0",
        col("source_density"),
        units.DENSITY,
        text_if(BY_GAS_LAW, "P0·M0/(8.3145·Z0·T0), with P0 in kPa(a), T0 in K"),
        col("source_density_origin"),
        stated_for=OF_FLUID,
    ),
    Step(
        "Vapour pressure upstream",
        "Pv0",
        col("vapor_pressure"),
        units.ABSOLUTE_PRESSURE,
        origin=col("vapor_pressure_origin"),
        where=IS_LIQUID,
        stated_for=OF_FLUID,
    ),
    *flux_steps("on the way in", "0"),
)
_SWELL = expansion(col("given_omega"), col("flash_pressure"), _RELIEVING)
CASE_COLUMNS: dict[str, pl.Expr] = {
    "regime": LET_DOWN,
    "flow_basis": pl.lit("mass"),
    "source_temperature": col("source_temperature"),
    "source_phase": pl.when(FLASHES).then(pl.lit("two_phase")).otherwise(_PHASE),
    "source_enthalpy": col("lib_enthalpy"),
    "source_mismatch": col("mismatch"),
    # Stated two-phase properties are those of the source; the omega law carries them down to the relief.
    "flashed_density": pl.when(FLASHES).then(col("source_density") / _SWELL),
    "flashed_omega": pl.when(FLASHES).then(col("given_omega") * col("flash_pressure") / _RELIEVING / _SWELL),
}
"""For `as_cases`."""


def _with_density(frame: pl.DataFrame, temperature: pl.Expr) -> pl.DataFrame:
    """A gas's density follows from `mw`, its temperature and Z: stated, the library's, or 1.

    A Z of 1 lowers the load as much as it raises the area. `vapor_density` may have been meant for the relief and
    not the source, so it counts only in the short form, without a temperature, or if it is the higher.
    """
    stated = col("vapor_density")
    z = pl.coalesce("z", "lib_z", pl.when(col("mixture").is_null()).then(1.0))
    frame = frame.with_columns(density_z=z, density_temperature=pl.max_horizontal(temperature, "lib_temperature"))
    computed = gas_density(_PRESSURE, col("density_temperature"), pl.coalesce("mw", "lib_mw"), z)
    takes_stated = stated.is_not_null() & (col("prefers_density") | temperature.is_null() | ~holds(computed > stated))
    given = (
        pl.when(IS_VAPOUR)
        .then(pl.when(takes_stated).then(stated))
        .when(IS_MIXED)
        .then(stated_inlet_density())
        .otherwise("liquid_density")
    )
    found = pl.when(IS_VAPOUR).then(computed).when(IS_MIXED).then("lib_density").otherwise("lib_liquid_density")
    return frame.with_columns(
        source_density=pl.coalesce(given, found),
        takes_stated=takes_stated,
        source_density_origin=pl.when(given.is_not_null())
        .then(STATED)
        .when(IS_VAPOUR)
        .then(CALCULATED)
        .otherwise(LIBRARY),
    )


def _with_flux(frame: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """A flux for what flashes, and for a gas too dense for the ideal-gas equations."""
    is_dense = IS_VAPOUR & is_real_gas(_PRESSURE, pl.coalesce("z", "lib_z"))
    unknown_bubble = IS_LIQUID & col("vapor_pressure").is_null() & col("lib_enthalpy").is_not_null()
    method = col("sizing_method")
    frame = frame.with_row_index("at").with_columns(
        integrates=is_dense
        | unknown_bubble
        | holds(method == "direct_integration")
        | (method.is_null() & col("given_omega").is_null() & is_near_critical(_PRESSURE)),
        inlet_enthalpy="lib_enthalpy",
        inlet_density="source_density",
    )
    real = frame.filter(
        col("excluded").is_null(), IS_MIXED | (col("needs_flux") & (FLASHES | is_dense | unknown_bubble))
    )
    return attach(frame, with_real_flux(real, plant, _PRESSURE, _RELIEVING).select("at", *FLUX_COLUMNS), "at")


def with_source_state(frame: pl.DataFrame, plant: Plant, temperature_name: pl.Expr) -> pl.DataFrame:
    """The fluid at `source_pressure` and `source_temperature`: `source_phase`, `source_density`, `flashes`, and a
    `flux` where the simple equations do not hold and the row `needs_flux`.

    `source_missing` names what they lack; `temperature_name` is the column that a blank temperature is in.
    """
    temperature = pl.coalesce("source_temperature", "relieving_temperature")
    stated = pl.coalesce("fluid_phase", text_if(col("quality").is_not_null(), "two_phase"))
    kind, argument = kind_of(stated, temperature)
    # Steam with no temperature is saturated; any other gas would be taken far too cold.
    can_ask = col("excluded").is_null() & (argument.is_not_null() | holds(stated == "steam"))
    frame = look_up(with_fluid(frame, plant), plant, pl.when(can_ask).then(kind), _PRESSURE, argument)
    frame = frame.with_columns(
        source_phase=pl.when(OVERRULES_PHASE | stated.is_null()).then(named_phase(col("lib_phase"))).otherwise(stated)
    )
    frame = _with_density(frame, temperature)
    used = {"vapor_density": IS_VAPOUR & col("takes_stated"), "liquid_density": IS_LIQUID, "density": IS_MIXED}
    flash_pressure = pl.when(IS_MIXED).then(_PRESSURE).otherwise(capped(col("vapor_pressure"), _PRESSURE))
    frame = filled_in(with_mismatch(frame, used, plant), "k", "vapor_pressure", "critical_pressure").with_columns(
        flashes=IS_MIXED | (IS_LIQUID & holds(col("vapor_pressure") > _RELIEVING)),
        flash_pressure=flash_pressure,
        given_omega=stated_omega(IS_MIXED, flash_pressure, temperature),
    )
    no_density = col("source_density").is_null()
    blanks = {
        "phase": _PHASE.is_null(),
        "mw": IS_VAPOUR & no_density & col("mw").is_null(),
        "liquid_density": IS_LIQUID & no_density,
        "vapor_pressure": IS_LIQUID & FLASHES_SOMEWHERE,
    }
    is_unchecked = no_density | _PHASE.is_null() | (IS_LIQUID & col("vapor_pressure").is_null())
    needs_temperature = (IS_VAPOUR & no_density) | (col("mixture").is_not_null() & is_unchecked)
    would_condense = holds(_PHASE == "gas") & (col("lib_temperature") > temperature + _BELOW_DEW_POINT)
    return _with_flux(frame, plant).with_columns(
        source_missing=pl.coalesce(
            "fluid_problem",
            text_if(is_unchecked | col("relieving_temperature").is_null(), col("lib_problem")),
            text_if(needs_temperature & temperature.is_null(), col("source") + " lacks " + temperature_name),
            text_if(
                would_condense, col("fluid_source") + " is stated as a gas, but condenses at the source's conditions"
            ),
            lacking(col("fluid_source"), blanks),
            "flux_gap",
        )
    )
