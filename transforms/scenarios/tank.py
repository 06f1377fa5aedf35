"""What a tank's scenarios share: its shape, and a flow of air as a case."""

from math import pi

import polars as pl

from psvreg.schemas import units
from psvreg.schemas.lists import EQUIPMENT
from psvreg.schemas.lists.scenarios import TANK_SCENARIOS
from psvreg.transforms.equations.geometry import horizontal_area, sphere_area, upright_area
from psvreg.transforms.equations.venting import STEAM_DENSITY, STEAM_HEAT
from psvreg.transforms.expressions import col, holds, one_of, text_if
from psvreg.transforms.fluids.words import FlowBasis, Phase, Regime
from psvreg.transforms.frames import among, fetched
from psvreg.transforms.frames.reasons import because
from psvreg.transforms.frames.working import Step
from psvreg.transforms.plant.assembly import Plant
from psvreg.transforms.plant.fluid_links import UNLISTED
from psvreg.transforms.plant.shapes import IS_UPRIGHT, WHOLE_VOLUME
from psvreg.transforms.plant.words import IS_VACUUM, own_group
from psvreg.transforms.scenarios.case import Planned, as_cases

_KIND, _D, _L, _HEAD = col("kind"), col("diameter"), col("length"), EQUIPMENT["head"].or_default
_LIQUEFIED = r"(?i)\b(l[pn]g|ngl|gas|liquefied|c[234]s?)\b"
_AIR = r"(?i)\b(air|nitrogen|n2)\b"
_BLOWN_IN = _AIR + r"|blanket|purg|\bpad(ding)?\b|\bpig"
IS_STANDING = _KIND == "tank"
"""It has a flat bottom and roof."""
HAS_SHAPE = _KIND != "vessel"
HAS_NO_SHAPE = {"orientation": ~HAS_SHAPE, "diameter": _D.is_null(), "length": _L.is_null() & (_KIND != "sphere")}
ROOF = pi / 4 * _D**2
GEOMETRIC_VOLUME = pl.when(IS_STANDING).then(ROOF * _L).otherwise(WHOLE_VOLUME)
LACKS_PRESSURE = {"design_pressure above atmospheric": col("design_gauge").is_null()}
LACKS_VACUUM = {"design_vacuum": ~holds(col("design_vacuum") > 0)}
STANDS_FULL_VACUUM = because(col("design_vacuum") >= 0.98 * units.BAR, "it is designed for full vacuum")
AIR_STEP = Step("Air at 0 °C", "Wa", col("flow"), units.FLOW, f"{units.NORMAL_AIR:.4f}·qa")


def area_to(height: pl.Expr) -> pl.Expr:
    """Of the shell, and of any heads."""
    return (
        pl.when(IS_STANDING)
        .then(pi * _D * height.clip(0, _L))
        .when(IS_UPRIGHT)
        .then(upright_area(_D, _L, _HEAD, height, pl.lit(True), pl.lit(True)))
        .when(_KIND == "horizontal_vessel")
        .then(horizontal_area(_D, _L, _HEAD, height, pl.lit(2)))
        .when(_KIND == "sphere")
        .then(sphere_area(_D, height))
    )


SURFACE = area_to(pl.lit(1e9)) + pl.when(IS_STANDING).then(ROOF).otherwise(0.0)


def described_tanks(plant: Plant) -> pl.LazyFrame:
    gauge = col("design_pressure") - plant.atmosphere
    is_lying = IS_STANDING & (col("orientation") == "horizontal")
    # A trade name says as much as a blank, unless it is a slip or stands for a liquefied gas.
    fault = fetched(plant.fluids.stated, "fluid_id", fault="set_aside")[0]
    is_trade_name = fault.str.contains(UNLISTED, literal=True) & ~fault.str.contains("did you mean", literal=True)
    is_trade_name &= ~col("fluid").str.contains(_LIQUEFIED)
    return plant.fluids.described(plant.tanks.lazy()).with_columns(
        fluid_problem=pl.when(~holds(is_trade_name)).then("fluid_problem"),
        kind=pl.coalesce(text_if(is_lying, "horizontal_vessel"), "kind"),
        design_gauge=pl.when(gauge > 0).then(gauge),
    )


def as_air_cases(tanks: pl.LazyFrame, scenario: str, plant: Plant, **columns: pl.Expr | str) -> Planned:
    """For rows with an `air_flow`. Tanks on the same vents breathe together."""
    own: dict[str, pl.Expr | str] = {
        "scenario": scenario,
        "fluid_id": plant.fluids.air,
        "group": pl.when(col("system").is_duplicated()).then(own_group("tanks", scenario)),
        "regime": Regime.GAS,
        "flow": col("air_flow") * units.NORMAL_AIR,
        "flow_basis": FlowBasis.MASS,
    }
    return as_cases(tanks, **own | columns)


def with_air_loads(rows: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Stated rows of a tank's causes. A load by volume is of air, as vents are rated, unless its row names a gas."""
    if plant.vented_systems.is_empty():
        return rows
    basis, by_heat, is_tank_cause = col("load_basis"), col("load").is_null(), one_of(col("scenario"), TANK_SCENARIOS)
    is_blown_in = (
        among(rows["system"], plant.vented_systems)
        & holds((basis == FlowBasis.MOLAR) & col("scenario_text").str.contains(_BLOWN_IN))
        & pl.all_horizontal(col("fluid_id", "from_fluid_id").is_null())
    )
    is_steam = (col("scenario") == "steam_out") & (basis == FlowBasis.MASS) & ~holds(col("fluid").str.contains(_AIR))
    is_gas = (pl.lit(plant.fluids.stated["fluid_phase"]).gather(col("fluid_id")) == Phase.GAS) & ~holds(
        col("on_valve_row")
    )
    is_unnamed = col("fluid_id").is_null() & (col("scenario") != "tank_fire")
    is_air = is_tank_cause & ~by_heat & (IS_VACUUM | is_unnamed | ((basis != FlowBasis.MASS) & ~holds(is_gas)))
    is_air |= is_blown_in
    condenses = (by_heat & IS_VACUUM & col("heat_input").is_not_null()) | holds(is_steam)
    condensed = pl.coalesce(col("load") / STEAM_DENSITY, col("heat_input") / STEAM_HEAT)
    return rows.with_columns(
        fluid_id=pl.when(is_air | condenses)
        .then(plant.fluids.air)
        .when(by_heat, scenario="tank_outbreathing")
        .then(pl.coalesce("fluid_id", "of_fluid_id"))
        .otherwise("fluid_id"),
        temperature=pl.when(~(is_air | condenses)).then("temperature"),
        relief_phase=pl.when(~is_tank_cause).then("relief_phase"),
        load=pl.when(condenses).then(condensed * units.NORMAL_AIR).otherwise("load"),
        load_basis=pl.when(condenses).then(FlowBasis.MASS.lit).otherwise(basis),
    )
