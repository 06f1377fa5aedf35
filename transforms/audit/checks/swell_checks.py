"""A level that swells to the device in a case that is sized for vapour all the same."""

import polars as pl

from psvreg.transforms.audit.checks.rule import Audit, of_case, outcomes, percent
from psvreg.transforms.expressions import col, figure, holds
from psvreg.transforms.frames import attach, paired
from psvreg.transforms.plant.words import IS_FIRE
from psvreg.transforms.sizing.words import IS_CALCULATED


def level_swell(audit: Audit) -> pl.DataFrame:
    facts = audit.cases[["case_id", "system", "scenario", "item", "status", "required_area"]].filter(IS_CALCULATED)
    installed = audit.devices[["system", "installed_area"]].unique("system", keep="first")
    cases = attach(paired(audit.swells, facts, "case_id"), installed, "system")
    area = col("times") * col("required_area")
    beside = pl.coalesce(
        pl.format(
            "Both phases would need about {} mm², against {} mm²",
            figure(area * 1e6, 3),
            figure(col("required_area") * 1e6, 3),
        ),
        pl.lit("Give its fluid's liquid_density and heat_capacity for the area of both phases"),
    )
    message = pl.format(
        "{}: the boiling liquid would swell to {} of the vessel. It is sized for vapour, as API 521 allows for a "
        "liquid that does not foam. {}. Lower the level if it could ever foam",
        of_case(), percent(col("swollen")), beside,
    )  # fmt: skip
    fails = col("reaches") & IS_FIRE & ~holds(col("is_mixed")) & ~holds(col("times") <= 1)
    severity = pl.when(area <= col("installed_area")).then(pl.lit("advisory")).otherwise(pl.lit("minor"))
    unknown = col("item") + " lacks the level, diameter or length that would tell how far it swells"
    return audit.by_device(
        outcomes(cases, pl.when(col("reaches").is_not_null()).then(fails), message, severity, unknown, "item")
    )
