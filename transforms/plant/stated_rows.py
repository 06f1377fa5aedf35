"""The rows of the scenarios list, by the system that each speaks of."""

import polars as pl

from psvreg.schemas.lists.scenarios import TANK_SCENARIOS
from psvreg.transforms.expressions import col, holds, one_of
from psvreg.transforms.fluids.words import Phase
from psvreg.transforms.frames import among, any_row, attach, fetched, paired, picked, stacked
from psvreg.transforms.frames.index import Index
from psvreg.transforms.frames.reasons import ROWS
from psvreg.transforms.parsing.text import spaced
from psvreg.transforms.plant.frames import Devices, Equipment, Instruments, Items, StatedRows, Systems
from psvreg.transforms.plant.tanks import is_tank, is_weak
from psvreg.transforms.plant.words import SCENARIO, scenario_named

_NO_KEY = pl.lit(None, pl.UInt32)
_STEAM_CONDENSES = r"\bsteam (clean|collaps|sterili)|\bcollaps\w* (of )?steam|^steaming$|\bsip\b"
_DRAWS_IN = (
    r"\b(rins(e|ing)|cip|cool(ing)? ?down|(sudden|rapid) cooling|rain\w*|thunderstorm|collapse|condensation"
    r"|contraction|emptying|draining|withdrawal|outflow|siphon\w*|under ?pressure|implosion|vacuum|pump ?out)\b"
)
_PUSHES_OUT = r"\b(loss|lost|fail\w*|block\w*|hot|over ?pressur\w*)\b"
"""A loss of condensation, or a blocked outflow, raises the pressure."""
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


def with_tank_causes(rows: StatedRows, systems: Systems, equipment: Equipment, atmosphere: float) -> StatedRows:
    """A tank's "fire" is `tank_fire`. On pressure equipment, a tank's causes are no more than the user's words."""
    is_of_tank = one_of(col("scenario"), TANK_SCENARIOS)
    if not systems["is_vented"].any() and not any_row(rows, is_of_tank):
        return rows
    strong = picked(equipment, ~is_tank(atmosphere) & ~is_weak(atmosphere) & col("kind").is_not_null(), "item_id")
    is_vented = fetched(systems, "system", "is_vented")[0]
    is_tank_fire = is_vented & (col("scenario") == "fire_wetted") & ~among(rows["item_id"], strong["item_id"])
    words = pl.when(is_vented, one_of(col("scenario"), ["user_defined", "thermal_expansion"])).then(
        spaced(col("scenario_text"))
    )
    of_steam, draws_in = (
        holds(words.str.contains(pattern) & ~words.str.contains(_PUSHES_OUT))
        for pattern in (_STEAM_CONDENSES, _DRAWS_IN)
    )
    scenario = (
        pl.when(is_tank_fire)
        .then(scenario_named("tank_fire"))
        .when(of_steam)
        .then(scenario_named("steam_out"))
        .when(draws_in)
        .then(scenario_named("tank_inbreathing"))
        .when(~is_vented, is_of_tank)
        .then(scenario_named("user_defined"))
    )
    is_plain = col("scenario_is_plain") & ~of_steam & ~draws_in
    return StatedRows.of(rows, scenario=pl.coalesce(scenario, "scenario"), scenario_is_plain=is_plain)
