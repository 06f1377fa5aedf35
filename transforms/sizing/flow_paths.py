"""The area of an ideal nozzle for each kind of flow. Each path adds `ideal_area`, `api_kd` and `sizing_name`."""

import polars as pl

from psvreg.schemas import units
from psvreg.schemas.lists import FLUIDS
from psvreg.transforms.expressions import NO_NUMBER, NO_TEXT, col, floored, holds, text_if
from psvreg.transforms.frames import attach, only_where, picked
from psvreg.transforms.plant import Plant
from psvreg.transforms.properties import LIBRARY, gas_density, look_up
from psvreg.transforms.real_flux import flux_steps, with_real_flux
from psvreg.transforms.relief_state import IS_LIQUID, IS_MIXED, IS_VAPOUR
from psvreg.transforms.sizing import gas, liquid, omega, steam
from psvreg.transforms.working import DEFAULT, OF_FLUID, Step, first_of, origin_of

_LOAD, _INLET, _OUTLET = col("load"), col("inlet_pressure"), col("back_pressure")
_IS_STEAM = col("phase") == "steam"
IS_ISO = holds(col("code") == "ISO 4126")
_STANDARD = pl.when(IS_ISO).then(pl.lit("ISO 4126 ")).otherwise(pl.lit("API 520 "))
FLASHES_IN_VALVE = IS_LIQUID & holds(col("vapor_pressure") > _OUTLET)
_NEEDS = (
    "duty", "source", "regime", "phase", "code", "load", "relieving_pressure", "inlet_pressure", "back_pressure",
    "back_factor", "temperature", "mw", "k", "k_origin", "z", "z_origin", "vapor_density", "liquid_density",
    "vapor_pressure", "mixture", "fluid_source", "lib_problem", "integrates", "inlet_enthalpy", "inlet_density",
    "flash_pressure", "given_omega",
)  # fmt: skip
_GIVES = {
    **dict.fromkeys(("ideal_area", "api_kd", "k", "z", "exponent", "gas_c", "f2", "kn", "ksh"), pl.Float64),
    **dict.fromkeys(("flux", "throat_pressure", "omega"), pl.Float64),
    **dict.fromkeys(("sizing_name", "sizing_gap", "exponent_origin", "omega_origin"), pl.String),
    "as_steam": pl.Boolean,
}


def _with_iso_steam(duties: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """ISO 4126 has no Napier equation: steam is a gas of its real density and isentropic exponent."""
    is_iso_steam = IS_ISO & _IS_STEAM
    if not duties.select(is_iso_steam.any()).item():
        return duties.with_columns(sizing_gap=NO_TEXT)
    needs_exponent = is_iso_steam & (col("k_origin") != "stated") & col("inlet_enthalpy").is_not_null()
    duties = look_up(duties, plant, text_if(needs_exponent, "exponent"), _INLET, col("inlet_enthalpy"), prefix="steam_")
    by_density = gas_density(_INLET, col("temperature"), col("mw"), pl.lit(1.0)) / col("vapor_density")
    takes_density = is_iso_steam & (col("z_origin") != "stated") & (col("regime") != "let_down")
    return duties.with_columns(
        exponent=pl.when(is_iso_steam).then(pl.coalesce("steam_exponent", "k")),
        exponent_origin=origin_of(pl.when(~needs_exponent).then("k"), LIBRARY),
        k=pl.coalesce("steam_exponent", "k"),
        z=pl.coalesce(pl.when(takes_density).then(by_density), "z"),
        sizing_gap="steam_problem",
    ).drop(pl.selectors.starts_with("steam_"))


def _with_steam_factors(duties: pl.DataFrame) -> pl.DataFrame:
    is_napier = _IS_STEAM & ~IS_ISO
    if not duties.select(is_napier.any()).item():
        return duties.with_columns(kn=NO_NUMBER, ksh=NO_NUMBER)
    is_choked = _OUTLET / _INLET <= gas.critical_ratio(col("k").fill_null(steam.STEAM_K))
    return only_where(
        duties,
        is_napier,
        kn=pl.when(is_choked).then(steam.napier_factor(_INLET)),
        ksh=steam.superheat_factor(_INLET, col("temperature")),
    )


def _size_vapour(duties: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Steam takes the gas equation where its own does not hold: beyond its tables, or in subcritical flow."""
    k, z, temperature, mw = FLUIDS["k"].or_default, FLUIDS["z"].or_default, col("temperature"), col("mw")
    ratio = _OUTLET / _INLET
    duties = (
        _with_steam_factors(_with_iso_steam(duties, plant))
        .with_columns(as_steam=(col("kn") * col("ksh")).is_not_null())
        .with_columns(
            pl.when("as_steam").then(col("kn", "ksh")),
            gas_c=pl.when(~col("as_steam")).then(gas.gas_coefficient(k)),
            f2=pl.when(ratio > gas.critical_ratio(k), ~col("as_steam")).then(gas.subcritical_coefficient(k, ratio)),
        )
    )
    critical = (
        pl.when("as_steam")
        .then(steam.steam_area(_LOAD, _INLET, col("kn"), col("ksh")))
        .otherwise(gas.critical_area(_LOAD, _INLET, temperature, mw, z, col("gas_c")))
    )
    # Whatever its Kb, no valve passes more than an ideal nozzle against the same back pressure.
    subcritical = gas.subcritical_area(_LOAD, _INLET, _OUTLET, temperature, mw, z, col("f2"))
    by_kb = critical / col("back_factor")
    is_subcritical = col("f2").is_not_null()
    return duties.with_columns(
        pl.when(holds(subcritical > by_kb)).then("f2"), ideal_area=floored(by_kb, subcritical), api_kd=gas.GAS_KD
    ).with_columns(
        sizing_name=_STANDARD
        + pl.when(col("as_steam") | (IS_ISO & _IS_STEAM))
        .then(pl.lit("steam"))
        .when(is_subcritical)
        .then(pl.lit("gas, subcritical"))
        .otherwise(pl.lit("gas, critical")),
        sizing_gap=pl.coalesce(
            "sizing_gap", text_if(temperature.is_null() & ~col("as_steam"), col("source") + " lacks a temperature")
        ),
    )


def _size_liquid(duties: pl.DataFrame, _: Plant) -> pl.DataFrame:
    return duties.with_columns(
        ideal_area=liquid.liquid_area(_LOAD, col("liquid_density"), _INLET - _OUTLET) / col("back_factor"),
        api_kd=liquid.LIQUID_KD,
        sizing_name=_STANDARD + "liquid",
    )


def _size_by_flux(duties: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    # The library's state is at the system's pressure; a spare set lower passes less by at least this much.
    lower = _INLET / col("relieving_pressure")
    duties = with_real_flux(duties, plant, col("relieving_pressure"), _OUTLET / lower)
    is_saturated = IS_MIXED | (IS_LIQUID & holds(col("vapor_pressure") >= 0.999 * _INLET))
    return duties.with_columns(
        ideal_area=_LOAD / (col("flux") * lower * col("back_factor")),
        api_kd=pl.when(IS_VAPOUR)
        .then(gas.GAS_KD)
        .when(is_saturated)
        .then(omega.TWO_PHASE_KD)
        .otherwise(omega.SUBCOOLED_KD),
        sizing_name=pl.when("integrates")
        .then(pl.lit("API 520 direct integration"))
        .when(is_saturated)
        .then(pl.lit("API 520 omega method, saturated"))
        .otherwise(pl.lit("API 520 omega method, subcooled")),
        sizing_gap="flux_gap",
    )


def with_ideal_area(duties: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    by_flux = col("integrates") | IS_MIXED | FLASHES_IN_VALVE
    paths = ((~by_flux & IS_VAPOUR, _size_vapour), (~by_flux & ~IS_VAPOUR, _size_liquid), (by_flux, _size_by_flux))
    parts = [pl.DataFrame(schema={"duty": pl.UInt32} | _GIVES)]
    for condition, size in paths:
        if (part := picked(duties, condition, *_NEEDS)).height:
            sized = size(part, plant)
            parts.append(sized.select("duty", *(name for name in _GIVES if name in sized)))
    found = pl.concat(parts, how="diagonal")
    return attach(duties.drop("k", "z"), found, "duty")


_IS_SET_LOWER = _INLET < col("relieving_pressure")
_BY_FLUX, _IS_SUBCRITICAL = col("flux").is_not_null(), col("f2").is_not_null()
_STEAM_AS_GAS = _IS_STEAM & col("gas_c").is_not_null()
_K_IS_ONE = (FLUIDS["k"].or_default - 1).abs() < 1e-3
AREA_FORMULA = pl.coalesce(
    text_if(_BY_FLUX, first_of((_IS_SET_LOWER, "W/(f·G·"), otherwise="W/(G·"))
    + first_of((IS_LIQUID, "Kd·Kw·Kc·Kv)"), otherwise="Kd·Kb·Kc)")
    + ", with W in kg/s, A in m²",
    first_of(
        (IS_LIQUID, "11.78·q/(Kd·Kw·Kc·Kv)·√(ρ/999/(P1 − P2)), with P1 P2 in kPa(a)"),
        (col("as_steam"), "190.5·W/(P1·Kd·Kb·Kc·KN·KSH), with P1 in kPa(a)"),
        (_IS_SUBCRITICAL, "17.9·W/(F2·Kd·Kc)·√(T·Z/(M·P1·(P1 − P2))), with P1 P2 in kPa(a), T in K"),
        otherwise="W/(C·Kd·P1·Kb·Kc)·√(T·Z/M), with P1 in kPa(a), T in K",
    ),
)
PATH_STEPS = (
    Step("Relieving pressure of this device", "P1", _INLET, units.ABSOLUTE_PRESSURE, where=_IS_SET_LOWER),
    Step("Back pressure", "P2", _OUTLET, units.PRESSURE, "superimposed plus built-up", col("back_pressure_origin")),
    Step("Molar mass", "M", col("mw"), units.MOLAR_MASS, "of water", DEFAULT, _STEAM_AS_GAS),
    Step(
        "Compressibility", "Z", FLUIDS["z"].or_default, origin=col("z_origin"), where=_STEAM_AS_GAS, stated_for=OF_FLUID
    ),
    Step(
        "Isentropic exponent",
        "k",
        FLUIDS["k"].or_default,
        origin=pl.when(col("exponent").is_null()).then("k_origin").otherwise("exponent_origin"),
        where=_STEAM_AS_GAS,
        stated_for=OF_FLUID,
    ),
    Step(
        "Gas coefficient",
        "C",
        col("gas_c"),
        formula=first_of((_K_IS_ONE, "its limit as k nears 1"), otherwise="0.03948·√(k·(2/(k + 1))^((k + 1)/(k − 1)))"),
        where=~_IS_SUBCRITICAL,
    ),
    Step("Pressure ratio", "r", _OUTLET / _INLET, formula="P2/P1, with P2 in bara", where=_IS_SUBCRITICAL),
    Step(
        "Subcritical flow coefficient",
        "F2",
        col("f2"),
        formula=first_of(
            (_K_IS_ONE, "its limit as k nears 1"), otherwise="√(k/(k − 1)·r^(2/k)·(1 − r^((k − 1)/k))/(1 − r))"
        ),
    ),
    Step(
        "Napier factor",
        "KN",
        col("kn"),
        formula=first_of(
            (col("kn") == 1, "1 up to 10,339 kPa"),
            otherwise="(0.02764·P1 − 1000)/(0.03324·P1 − 1061), with P1 in kPa(a)",
        ),
    ),
    Step("Superheat factor", "KSH", col("ksh"), formula="from the table of API 520"),
    *flux_steps("in the valve", ""),
    Step(
        "Share of that flux at this device's pressure",
        "f",
        _INLET / col("relieving_pressure"),
        where=_BY_FLUX & _IS_SET_LOWER,
    ),
)
