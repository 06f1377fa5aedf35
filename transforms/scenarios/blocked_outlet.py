"""Blocked outlet: all that flows in must be relieved."""

import polars as pl

from psvreg.schemas import units
from psvreg.schemas.lists import EQUIPMENT
from psvreg.transforms.expressions import col, lacking
from psvreg.transforms.plant import Plant
from psvreg.transforms.scenarios.case import BOILING, BY_MASS, STORED, Derived, as_cases
from psvreg.transforms.working import Step, given

_MACHINES = ("boiler", "turbine", "pump", "compressor")
_MARGIN_ON_NORMAL = 1.1


def derive(plant: Plant) -> Derived:
    is_rated = col("rated_flow").is_not_null()
    flow = pl.coalesce("rated_flow", _MARGIN_ON_NORMAL * col("normal_flow"))
    cases = as_cases(
        plant.equipment.filter(flow.is_not_null() | col("kind").is_in(_MACHINES)),
        scenario="blocked_outlet",
        missing=lacking(col("source"), {"rated_flow or normal_flow": flow.is_null()}),
        load_method=pl.when(is_rated).then(pl.lit("rated flow")).otherwise(pl.lit("1.1 × normal flow")),
        regime=pl.when(col("kind") == "boiler").then(BOILING).otherwise(STORED),
        flow=flow,
        flow_basis=pl.when(is_rated).then("rated_flow_basis").otherwise("normal_flow_basis"),
        source_temperature=col("operating_temperature"),
        stored_pressure=col("operating_pressure"),
    )
    steps = (
        given("Rated flow", "Wi", EQUIPMENT["rated_flow"], BY_MASS),
        given("Normal flow", "Wn", EQUIPMENT["normal_flow"], BY_MASS & ~is_rated),
        Step("Inflow", "Wi", flow, units.FLOW, f"{_MARGIN_ON_NORMAL}·Wn", where=BY_MASS & ~is_rated),
    )
    return Derived(cases, steps)
