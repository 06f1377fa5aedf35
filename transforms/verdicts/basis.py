"""What a verdict rests on: whether anything that could overpressure a system is left out."""

import polars as pl

from psvreg.transforms.expressions import col
from psvreg.transforms.frames import picked
from psvreg.transforms.plant.assembly import Plant
from psvreg.transforms.plant.network.frames import IS_UNDESCRIBED
from psvreg.transforms.scenarios.inflows import uncounted_inflows
from psvreg.transforms.scenarios.loads import Reliefs
from psvreg.transforms.scenarios.source_standing import FROM_SOURCE
from psvreg.transforms.sizing.governing import Sizing
from psvreg.transforms.verdicts.coverage import causes_in
from psvreg.transforms.verdicts.frames import Coverage, Omissions
from psvreg.transforms.verdicts.header_basis import header_omissions
from psvreg.transforms.verdicts.unsized_effects import unsized_effects
from psvreg.transforms.verdicts.words import Omission


def find_omissions(
    coverage: Coverage,
    sizing: Sizing,
    reliefs: Reliefs,
    installed: pl.DataFrame,
    chattering: pl.DataFrame,
    plant: Plant,
) -> Omissions:
    """A system's basis is partial if it has any."""
    outcomes = sizing.outcomes
    underived = (
        outcomes[["system", "scenario"]].with_columns(reliefs.particulars["item"]).filter(outcomes["is_underived"])
    )
    found = {
        Omission.UNDESCRIBED_ITEM: coverage.filter(col("kind").is_null()),
        Omission.NO_ITEM: plant.systems[["system"]].filter(plant.systems["item_count"] == 0),
        Omission.UNPLACED_VALVE: plant.unplaced.rename({"tag": "item"}),
        Omission.UNKNOWN_SOURCE: picked(
            plant.sources, IS_UNDESCRIBED & ~col("is_downstream"), "system", item=FROM_SOURCE
        ),
        Omission.UNCOUNTED_INFLOW: uncounted_inflows(plant).select("system", item="valve"),
        Omission.CHATTER: chattering,
        Omission.UNCHECKED_LOAD: underived,
        Omission.OPEN_CAUSE: causes_in(coverage, "open_causes"),
        **unsized_effects(reliefs, outcomes, installed),
        **header_omissions(outcomes, sizing.header, plant),
    }
    parts = (
        Omissions.padded(rows.with_columns(omission=omission.lit)) for omission, rows in found.items() if rows.height
    )
    return Omissions.of(pl.concat([Omissions.empty(), *parts]))
