"""Joins the lists by tag and by fluid name, and rejects the cells that point at nothing."""

from dataclasses import dataclass

import polars as pl

from psvreg.schemas.lists.instruments import ELSEWHERE
from psvreg.schemas.lists.shared import IS_ON_VALVE_ROW
from psvreg.schemas.register import Register
from psvreg.transforms.expressions import col, holds
from psvreg.transforms.frames import among, attach, stacked
from psvreg.transforms.frames.threads import Threads
from psvreg.transforms.parsing.text import leading_tag, tag_key
from psvreg.transforms.plant.blanket_rows import spread
from psvreg.transforms.plant.fluid_links import (
    WITH_FLUIDS,
    fluid_of_each_valve,
    known_fluids,
    unknown_fluids,
    with_own_fluids,
    without_service_codes,
)
from psvreg.transforms.plant.item_names import ItemNames, listed_items, names_in, sides_of
from psvreg.transforms.plant.item_rows import above_grade, with_settled_shape, with_valve_rows
from psvreg.transforms.plant.lineups import with_lineup
from psvreg.transforms.plant.protects import named_items
from psvreg.transforms.plant.rejector import Rejector
from psvreg.transforms.plant.unlisted_items import with_unlisted
from psvreg.transforms.plant.valve_places import placed

_NOWHERE = "is in neither the equipment nor the exchangers list"
_UNRESOLVED = col("item_key").is_null()
_OF_ITEM = ("item_key", "item", "side_unknown")


@dataclass(frozen=True)
class Links:
    """The lists, each row with `item_key` and `item` where it names an item that exists."""

    psvs: pl.DataFrame
    protects: pl.DataFrame
    equipment: pl.DataFrame
    exchangers: pl.DataFrame
    sides: pl.DataFrame
    instruments: pl.DataFrame
    scenarios: pl.DataFrame
    fluids: pl.DataFrame
    waivers: pl.DataFrame
    connections: pl.DataFrame
    names: ItemNames
    item_rows: pl.DataFrame
    """Each `row` that has gone into `equipment`, with its `item_key`."""
    rejected_rows: pl.DataFrame


def devices_in_service(psvs: pl.DataFrame) -> pl.DataFrame:
    """A device without a tag is named by its row, so that it stays in the results."""
    if psvs["tag"].has_nulls():
        psvs = psvs.with_columns(col("tag", "tag_key").fill_null(pl.format("(no tag, row {})", "row")))
    return psvs.filter(col("status").ne_missing("removed"))


def _targeted(scenarios: pl.DataFrame, items: ItemNames, tags: list[pl.Series]) -> pl.DataFrame:
    """Resolves `target`, which may be a tag with its name after it. `tags` are the others that it may be."""
    scenarios = items.resolve(scenarios.rename({"item": "target", "item_key": "target_key"}), "target")
    short = leading_tag(col("target"))
    is_worded = pl.when(_UNRESOLVED).then(short != col("target"))
    if not scenarios["item_key"].has_nulls() or not scenarios.select(is_worded.any()).item():
        return scenarios
    known = pl.concat([items.rows["key"], *tags]).implode()
    is_short = ~col("target_key").is_in(known) & tag_key(short).is_in(known)
    scenarios = scenarios.drop(_OF_ITEM).with_columns(
        target=pl.when(is_short).then(short).otherwise("target"),
        target_key=pl.when(is_short).then(tag_key(short)).otherwise("target_key"),
    )
    return items.resolve(scenarios, "target")


def _passed_to_heirs(scenarios: pl.DataFrame, protects: pl.DataFrame, removed: pl.Series) -> pl.DataFrame:
    """The cases of a removed valve pass to one that is left on the same item, or else go. So do its unlisted item's."""
    is_gone = col("tag_key").is_in(removed.implode())
    heirs = protects.filter(is_gone).join(protects.filter(~is_gone), on="protects_key", maintain_order="left_right")
    heirs = heirs.unique("tag_key", keep="first").select(target_key="tag_key", heir="tag_key_right")
    passed = attach(scenarios, heirs, "target_key").with_columns(target_key=pl.coalesce("heir", "target_key"))
    orphans = protects.filter(is_gone, ~col("protects_key").is_in(col("protects_key").filter(~is_gone).implode()))
    gone = pl.concat([removed, orphans.filter(col("item_key").is_null())["protects_key"]])
    return passed.drop("heir").filter(~holds(col("target_key").is_in(gone.implode())))


def _linked_equipment(rejector: Rejector, equipment: pl.DataFrame, items: ItemNames) -> pl.DataFrame:
    equipment = items.resolve(equipment, "tag")
    if (stray_sides := equipment.filter(_UNRESOLVED, col("tag").is_not_null())).height:
        reason = "is no side of an exchanger in the exchangers list"
        equipment = rejector.reject_unknown("equipment", equipment, stray_sides, "tag", items.rows, reason)
    if (equipment["tag_key"] != equipment["item_key"]).any():
        twice = equipment.filter(col("tag_key").n_unique().over("item_key") > 1, ~_UNRESOLVED)
        equipment = rejector.reject("equipment", equipment, twice, "tag", "is a duplicate: two rows are " + col("item"))
    return equipment


def _linked_instruments(rejector: Rejector, instruments: pl.DataFrame, names: ItemNames) -> pl.DataFrame:
    instruments = placed(instruments, names)
    if (strays := instruments.filter(_UNRESOLVED, col("downstream").is_not_null())).is_empty():
        return instruments
    reason = f'{_NOWHERE} (write "{ELSEWHERE}" if no device in the register protects it)'
    return rejector.reject_unknown("instruments", instruments, strays, "downstream", names.rows, reason)


def _known(names: ItemNames, tagged: pl.DataFrame) -> pl.DataFrame:
    return pl.concat([names.rows[["key", "item"]], tagged])


def _without_strays(
    rejector: Rejector, scenarios: pl.DataFrame, names: ItemNames, tagged: pl.DataFrame
) -> pl.DataFrame:
    strays = scenarios.filter(_UNRESOLVED, col("target_key").is_not_null())
    if (strays := strays.filter(~among(strays["target_key"], tagged["key"]))).is_empty():
        return scenarios
    strays, reason = strays.with_columns(item="target", item_key="target_key"), "is a tag that no list has"
    return rejector.reject_unknown("scenarios", scenarios, strays, "item", _known(names, tagged), reason)


def _linked_waivers(
    rejector: Rejector, waivers: pl.DataFrame, names: ItemNames, own_keys: pl.Series, tagged: pl.DataFrame
) -> pl.DataFrame:
    """`own_keys` are those of devices and segments, which are no items."""
    is_device = among(waivers["tag_key"], own_keys.filter(among(own_keys, waivers["tag_key"])))
    waivers = names.resolve(waivers, "tag")
    waivers = waivers.with_columns(item_key=pl.when(is_device).then("tag_key").otherwise("item_key"))
    if (strays := waivers.filter(_UNRESOLVED, col("tag").is_not_null())).is_empty():
        return waivers
    reason = "is no device or item of the register"
    return rejector.reject_unknown("waivers", waivers, strays, "tag", _known(names, tagged), reason)


def link(register: Register) -> Links:
    rejector, lists = Rejector(register), dict(register.lists)
    own_items, lists["equipment"] = (lists["equipment"].filter(which) for which in (IS_ON_VALVE_ROW, ~IS_ON_VALVE_ROW))
    lists["instruments"] = lists["instruments"].filter(~holds(col("downstream_key") == ELSEWHERE.upper()))
    lists["connections"] = without_service_codes(lists["connections"], lists["fluids"])
    with_own_items = lists | {"equipment": register.lists["equipment"]}
    sides = sides_of(above_grade(lists["exchangers"], register, "exchangers"))
    items = listed_items(lists["equipment"], sides)
    psvs, removed = with_lineup(devices_in_service(register.psvs)), register.psvs.filter(status="removed")
    removed = removed.filter(~among(removed["tag_key"], psvs["tag_key"]), col("tag_key").is_not_null())
    named_fluids, protects = Threads.for_rows(psvs.height).both(
        lambda: known_fluids(rejector, with_own_items), lambda: named_items(stacked(psvs, removed), items)
    )
    fluids, unknown = named_fluids
    stand_ins = [
        each for name in WITH_FLUIDS[:-1] for each in unknown_fluids(rejector, name, with_own_items[name], unknown)
    ]

    tagged = pl.concat(frame.select(key="tag_key", item="tag") for frame in (psvs, register.instruments)).drop_nulls()
    scenarios = _targeted(lists["scenarios"], items, [tagged["key"], removed["tag_key"], protects["protects_key"]])
    waivers = lists["waivers"]
    if removed.height:
        scenarios = items.resolve(_passed_to_heirs(scenarios.drop(_OF_ITEM), protects, removed["tag_key"]), "target")
        is_in_service = ~holds(col("tag_key").is_in(removed["tag_key"].implode()))
        own_items, protects, waivers = (frame.filter(is_in_service) for frame in (own_items, protects, waivers))
    protects = with_unlisted(protects, psvs, lists | {"scenarios": scenarios}, own_items, items)
    if (unknown_items := protects.filter(_UNRESOLVED)).height:
        psvs = rejector.reject_unknown("psvs", psvs, unknown_items, "protects", items.rows, _NOWHERE)
    unlisted = protects.filter(~col("is_listed"), col("protects_key") == col("item_key"))
    unlisted = unlisted.filter(~among(unlisted["item_key"], tagged["key"]))
    names = items.with_further(names_in(unlisted, "item_key", "item_key", "item"))
    equipment = _linked_equipment(rejector, lists["equipment"], items)
    instruments = _linked_instruments(rejector, lists["instruments"], names)

    if names is not items:
        scenarios = names.resolve(scenarios.drop(_OF_ITEM), "target")
    if scenarios["on_valve_row"].any():
        # On a valve's row the tag is that valve's, though an item may have the same.
        scenarios = scenarios.with_columns(pl.when(~IS_ON_VALVE_ROW).then(col(_OF_ITEM)))
    scenarios, case_fluids = with_own_fluids(rejector, scenarios, fluids, unknown, protects, [sides, equipment])
    item_rows = equipment[["row", "item_key"]]
    if own_items.height:
        equipment, item_rows = with_valve_rows(equipment, own_items, protects, fluid_of_each_valve(scenarios))
    equipment = with_settled_shape(equipment, register)
    scenarios = _without_strays(rejector, spread(scenarios, psvs, protects, equipment, sides), names, tagged)
    waivers = _linked_waivers(
        rejector, waivers, names, pl.concat([psvs["tag_key"], register.headers["tag_key"]]), tagged
    )
    return Links(
        psvs,
        protects,
        equipment,
        lists["exchangers"],
        sides,
        instruments,
        scenarios,
        stacked(fluids, *stand_ins, case_fluids),
        waivers,
        lists["connections"],
        names,
        item_rows,
        pl.concat(rejector.rejected),
    )
