"""Reflux failure: the condenser floods, and the column's whole overhead must be relieved."""

from psvreg.schemas.lists import EQUIPMENT
from psvreg.transforms.expressions import col, lacking
from psvreg.transforms.plant import Plant
from psvreg.transforms.scenarios.case import BOILING, BY_MASS, Derived, as_cases
from psvreg.transforms.working import given


def derive(plant: Plant) -> Derived:
    overhead = col("overhead_flow")
    return Derived(
        as_cases(
            plant.equipment.filter((col("kind") == "column") | overhead.is_not_null()),
            scenario="reflux_failure",
            missing=lacking(col("source"), {"overhead_flow": overhead.is_null()}),
            load_method="overhead flow to the condenser",
            regime=BOILING,
            flow=overhead,
            flow_basis=col("overhead_flow_basis"),
            source_temperature=col("operating_temperature"),
            stored_pressure=col("operating_pressure"),
        ),
        [given("Overhead flow", "Wi", EQUIPMENT["overhead_flow"], BY_MASS)],
    )
