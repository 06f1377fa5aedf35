"""Each case of a tank as a flow of air, which is what vents are rated in."""

import polars as pl

from psvreg.schemas import units
from psvreg.schemas.lists.scenarios import TANK_SCENARIOS
from psvreg.transforms.equations.venting import as_air
from psvreg.transforms.expressions import NO_NUMBER, col, holds, one_of
from psvreg.transforms.fluids.phases import IS_LIQUID, IS_VAPOUR
from psvreg.transforms.fluids.properties import WATER_MW
from psvreg.transforms.frames import among, attach, first_by
from psvreg.transforms.frames.working import Part, Step, Trace, first_of, trace
from psvreg.transforms.plant.assembly import Plant
from psvreg.transforms.plant.words import IS_FIRE, IS_VACUUM
from psvreg.transforms.scenarios.tank_breathing import VOLATILE

_LOAD, _OWN, _ADDED = col("load"), col("own_air"), col("added_air")
_HAS_ADDED, _IS_AIR = _ADDED > 0, col("temperature").is_null() | ((_OWN * units.NORMAL_AIR / _LOAD - 1).abs() < 1e-9)
_BREATHING = ("tank_outbreathing", "tank_inbreathing")
_MOVES, _IS_WHOLE = r"(?i)pump|fill|empt|drain|withdraw|outflow|liquid|transfer", r"(?i)thermal|total|\+"
"""A row of breathing whose words give the liquid's movement alone."""
_FORMULA = first_of(
    (IS_VAPOUR & _IS_AIR, f"W/{units.NORMAL_AIR:.4f}"),
    (IS_VAPOUR, as_air.text),
    (IS_LIQUID, "the volume of the liquid; twice that if it may be volatile"),
    otherwise="the mixture as air of the same pressure drop; no source confirms this",
)
_STEPS = (
    Step("Flow as air", "q0", _OWN, units.AIR_FLOW, _FORMULA, where=_HAS_ADDED),
    Step("Breathing beside it", "qb", _ADDED, units.AIR_FLOW, "no source confirms this sum", where=_HAS_ADDED),
    Step(
        "Vent flow",
        "qv",
        col("vent_flow"),
        units.AIR_FLOW,
        pl.when(_HAS_ADDED).then(pl.lit("q0 + qb")).otherwise(_FORMULA),
    ),
)


def _own_air() -> pl.Expr:
    displaced = _LOAD / col("liquid_density") * (2 - holds(col("vapor_pressure") <= VOLATILE))
    return (
        pl.when(IS_VAPOUR)
        .then(as_air(_LOAD, col("temperature"), col("mw").fill_null(WATER_MW)))
        .when(IS_LIQUID)
        .then(displaced)
        .otherwise(_LOAD / (units.NORMAL_AIR * col("inlet_density")).sqrt())
    )


def with_vent_flows(cases: pl.DataFrame, plant: Plant) -> tuple[pl.DataFrame, list[Trace]]:
    """The tank goes on breathing out while something else fails, so that is added to one case of each such event."""
    if plant.vented_systems.is_empty():
        return cases.with_columns(vent_flow=NO_NUMBER), []
    is_vented = among(cases["system"], plant.vented_systems)
    is_breathing = (col("scenario") == "tank_outbreathing") & col("event").is_not_null()
    event_breathing = pl.when(is_breathing).then(_OWN).sum().over("event")
    # A liquid's own inflow is the filling.
    thermal = col("thermal_flow").sum().over("system", IS_VACUUM)
    breathing = pl.when(IS_LIQUID, thermal > 0).then(thermal).otherwise(col("event_breathing").max().over("system"))
    is_upset = ~one_of(col("scenario"), TANK_SCENARIOS) & ~IS_FIRE & col("event").is_not_null()
    adds = is_upset & col("event").is_first_distinct() & (col("event_breathing") == 0)
    words = attach(cases[["place"]], first_by(plant.stated_rows[["place", "scenario_text"]], "place"), "place")
    said = pl.lit(words["scenario_text"])
    is_movement = one_of(col("scenario"), _BREATHING) & said.str.contains(_MOVES) & ~said.str.contains(_IS_WHOLE)
    added = pl.when(adds).then(breathing).when(is_movement).then(thermal).otherwise(0.0)
    cases = (
        cases.with_columns(own_air=pl.when(is_vented, col("is_open")).then(_own_air()))
        .with_columns(event_breathing=event_breathing)
        .with_columns(added_air=added)
        .with_columns(vent_flow=_OWN + _ADDED)
    )
    working = trace(cases.drop_nulls("vent_flow"), _STEPS, Part.VENT)
    # An ordinary valve on the tank is sized for the same.
    return cases.with_columns(load=_LOAD * pl.when(IS_VAPOUR).then(col("vent_flow") / _OWN).fill_null(1.0)), [working]
