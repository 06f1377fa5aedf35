"""Each protected item against each cause: calculated, ruled out, missing data, or not considered."""

import polars as pl

from psvreg.transforms.cases import INPUT_DATA, IS_FIRE
from psvreg.transforms.expressions import col, holds, text_if
from psvreg.transforms.frames import attach, picked
from psvreg.transforms.plant import Plant

_SIDE = "exchanger side"
_VESSEL = ("fire", "blocked_outlet", "overfilling")
USUAL_CAUSES = {
    "vertical_vessel": _VESSEL,
    "horizontal_vessel": _VESSEL,
    "sphere": _VESSEL,
    "column": (*_VESSEL, "reflux_failure", "cooling_water_failure", "general_power_failure", "abnormal_heat_input"),
    "pipe": ("blocked_outlet", "thermal_expansion"),
    "boiler": ("blocked_outlet",),
    "turbine": ("blocked_outlet",),
    "pump": ("blocked_outlet",),
    "compressor": ("blocked_outlet",),
    "fired_heater": ("blocked_outlet", "blocked_in_fired_heater"),
    "air_cooler": ("fire", "fan_failure", "thermal_expansion"),
    _SIDE: ("fire", "tube_rupture", "thermal_expansion"),
}
_STATUSES = {"missing_data": "missing_data", "calculated": "calculated", "not_applicable": "ruled_out"}
_OF_ONE_ITEM = ("fire", "tube_rupture", "thermal_expansion")


def _items(plant: Plant) -> pl.DataFrame:
    facts = picked(
        plant.links.equipment,
        col("set_aside").is_null(),
        "item_key",
        "kind",
        "fire_exposed",
        "blocked_in",
        is_dry=col("liquid_level") == 0,
    )
    items = attach(plant.items.select("system", "item_key", "item"), facts, "item_key")
    is_side = col("item_key").is_in(plant.links.sides["item_key"].implode())
    return items.with_columns(kind=pl.when(is_side).then(pl.lit(_SIDE)).otherwise("kind"))


def _considered(cases: pl.DataFrame, items: pl.DataFrame) -> pl.DataFrame:
    """A row for a PSV tag speaks for every item of its system. Of several cases, the least settled shows."""
    cases = picked(
        cases,
        (col("status") != "superseded") & (col("scenario") != INPUT_DATA),
        "system",
        "scenario",
        "status",
        "reason",
        item_key="protected_key",
    )
    whole = (
        cases.filter(col("item_key").is_null()).drop("item_key").join(items.select("system", "item_key"), on="system")
    )
    return (
        pl.concat([cases.drop_nulls("item_key"), whole], how="diagonal")
        .sort(col("status").cast(pl.Enum(list(_STATUSES))), maintain_order=True)
        .unique(["item_key", "scenario"], keep="first")
        .with_columns(
            col("status").replace_strict(_STATUSES), cause=pl.when(IS_FIRE).then(pl.lit("fire")).otherwise("scenario")
        )
    )


def scenario_coverage(cases: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    items = _items(plant)
    considered = _considered(cases, items)
    usual = pl.DataFrame(
        [(k, cause) for k, causes in USUAL_CAUSES.items() for cause in causes], ["kind", "cause"], orient="row"
    )
    cause = col("cause")
    # A blocked outlet or a utility failure that is considered for one item is considered for its system.
    open_causes = (
        items.join(usual, on="kind")
        .join(considered, on=["item_key", "cause"], how="anti")
        .join(considered.filter(~cause.is_in(_OF_ONE_ITEM)), on=["system", "cause"], how="anti")
        .filter(~((cause == "overfilling") & holds(col("is_dry"))))
        .with_columns(
            reason=pl.coalesce(
                text_if((cause == "fire") & ~col("fire_exposed"), "not exposed to fire"),
                text_if((cause == "thermal_expansion") & ~col("blocked_in"), "it cannot be blocked in"),
            )
        )
        .select(
            "item_key",
            "reason",
            scenario=cause.replace("fire", "fire_wetted"),
            status=pl.when(col("reason").is_null()).then(pl.lit("not_considered")).otherwise(pl.lit("ruled_out")),
        )
    )
    cells = pl.concat([considered.select(open_causes.columns), open_causes])
    return items.join(cells, on="item_key").sort("system", "item", "scenario")
