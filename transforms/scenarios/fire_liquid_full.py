"""Fire on a blocked-in pipe full of liquid, before it boils."""

import polars as pl

from psvreg.transforms.expressions import col
from psvreg.transforms.plant import Plant
from psvreg.transforms.properties import with_fluid, with_stored_phase
from psvreg.transforms.scenarios import fire
from psvreg.transforms.scenarios.case import EXPANDS, LIQUID, NO_CASES, Derived, as_cases
from psvreg.transforms.scenarios.thermal_expansion import MAY_TRAP_LIQUID


def derive(plant: Plant) -> Derived:
    pipes = with_fluid(plant.equipment.filter(fire.IS_PIPE, col("blocked_in")), plant)
    if pipes.is_empty():
        return NO_CASES
    pipes = with_stored_phase(pipes, plant, col("blocked_in")).filter(MAY_TRAP_LIQUID)
    pipes = fire.with_fire_area(pipes, fire.FULL, plant)
    cases = as_cases(
        fire.with_fire_heat(pipes, pl.coalesce("relieving_temperature", "operating_temperature")),
        scenario="fire_liquid_full",
        load_method="API 521 pool fire expanding a trapped liquid",
        regime=LIQUID,
        flow_basis=EXPANDS,
        heat_input=col("fire_heat"),
        source_temperature=col("operating_temperature"),
        **fire.CASE_COLUMNS,
    )
    return Derived(cases, (*fire.AREA_STEPS, *fire.HEAT_STEPS))
