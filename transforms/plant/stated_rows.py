"""The rows of the scenarios list, by the system that each speaks of."""

import polars as pl

from psvreg.transforms.expressions import col, holds
from psvreg.transforms.fluids.words import Phase
from psvreg.transforms.frames import attach, paired, stacked
from psvreg.transforms.frames.index import Index
from psvreg.transforms.frames.reasons import ROWS
from psvreg.transforms.plant.frames import Devices, Instruments, Items, StatedRows
from psvreg.transforms.plant.words import SCENARIO

_NO_KEY = pl.lit(None, pl.UInt32)
_UNLISTED_FLUID = ROWS - 1
"""The `base_id` of a library fluid that only a case's own fluid is made from."""


def _by_tag(rows: pl.DataFrame, devices: Devices, instruments: Instruments) -> pl.DataFrame:
    """The rows that name a device, or else an instrument."""
    rows = attach(rows, devices.select("system", target_key="tag_key", valve="device"), "target_key")
    fed = instruments.select("system", "item_id", "item", "subject", target_key="tag_key").drop_nulls("system")
    return stacked(
        rows.drop_nulls("valve").with_columns(item_id=_NO_KEY, subject=_NO_KEY),
        paired(
            rows.filter(col("valve").is_null()).drop("system", "item"), fed.unique(maintain_order=True), "target_key"
        ),
    )


def stated_rows(
    scenarios: pl.DataFrame,
    items: Items,
    item_keys: Index,
    fluid_keys: Index,
    devices: Devices,
    instruments: Instruments,
) -> StatedRows:
    base = pl.lit(fluid_keys.rows(scenarios["base_key"])).fill_null(_UNLISTED_FLUID)
    listed = scenarios.with_columns(
        scenario=col("scenario").cast(SCENARIO),
        inward_scenario=pl.lit(None, SCENARIO),
        relief_phase=Phase.read(col("relief_phase")),
        fluid_id=fluid_keys.rows(scenarios["fluid_key"]),
        base_id=pl.when(col("base_key").is_not_null()).then(base),
    )[
        [
            name
            for name in (*StatedRows.COLUMNS, "item_key", "target_key")
            if name not in ("system", "item_id", "subject", "valve")
        ]
    ]
    rows = (
        listed.with_columns(item_id=item_keys.rows(listed["item_key"]))
        .drop_nulls("item_id")
        .with_columns(
            system=pl.lit(items["system"]).gather(col("item_id")), subject="item_id", target="item", valve=_NO_KEY
        )
    )
    if listed["item_key"].has_nulls():
        rows = stacked(rows, _by_tag(listed.filter(col("item_key").is_null()), devices, instruments))
    if not (rows["row"].diff() > 0).all():
        rows = rows.sort("row", "system", "target", maintain_order=True)
        # The row of an A/B pair is one case of the system that they share.
        is_repeat = col("subject").is_null() & ~pl.struct("row", "system").is_first_distinct()
        rows = rows.filter(~(is_repeat & holds(col("on_valve_row"))))
    return StatedRows.of(rows)
