"""The common causes, in which several systems relieve at once."""

import polars as pl

from psvreg.transforms.expressions import NO_TEXT, col, holds
from psvreg.transforms.frames import among, attach, first_by, paired, picked, stacked
from psvreg.transforms.parsing.text import name_key, spaced
from psvreg.transforms.plant.assembly import Plant
from psvreg.transforms.plant.strays import CARRIES_LOAD, STRAY
from psvreg.transforms.plant.words import INPUT_DATA, IS_FIRE, IS_OWN_GROUP
from psvreg.transforms.scenarios.frames import Loads
from psvreg.transforms.sizing.frames import Outcomes
from psvreg.transforms.sizing.header.cause_names import (
    ANY_COOLING,
    ANY_UTILITY,
    cause_key,
    parts_of,
    utilities_in,
    zone_key,
)
from psvreg.transforms.sizing.header.frames import CommonCauses
from psvreg.transforms.sizing.words import APPLIES, IS_CALCULATED

UTILITY_FAILURES = (
    "general_power_failure", "local_power_failure", "cooling_water_failure", "coolant_failure", "loss_of_heat",
    "instrument_air_failure",
)  # fmt: skip
_IS_UTILITY = col("scenario").cast(pl.String).is_in(UTILITY_FAILURES)


def as_first_typed(name: str) -> pl.Expr:
    return col(name).first().over(name_key(col(name))).alias(name)


def _zones(plant: Plant) -> pl.DataFrame:
    """An item on a border names both zones."""
    zone = col("fire_zone")
    zones = plant.listed_equipment[["system", "item_id", "fire_zone"]].drop_nulls()
    zones = zones.with_columns(parts_of(zone)).explode("fire_zone").filter(zone != "")
    return zones.select("system", "item_id", cause="fire zone " + zone.first().over(zone_key(zone)))


def _applying(outcomes: Outcomes, loads: Loads) -> pl.DataFrame:
    cases = outcomes.with_columns(loads["group"], loads["place"]).with_row_index("case_row")
    kept = ("case_row", "system", "status", "scenario", "group", "event", "event_load", "item_id", "place")
    return picked(cases, APPLIES & ~col("is_outdone"), *kept)


def _own_failures(cases: pl.DataFrame) -> pl.DataFrame:
    return cases.filter(_IS_UTILITY).with_columns(cause=col("scenario").cast(pl.String))


def _largest(failures: pl.DataFrame, *each: str) -> pl.DataFrame:
    largest = failures.filter(IS_CALCULATED).sort("event_load", descending=True, maintain_order=True)
    return largest.unique([*each, "cause"], keep="first", maintain_order=True)


def _in_fire_zones(cases: pl.DataFrame, plant: Plant) -> list[pl.DataFrame]:
    fires, zones = cases.filter(IS_FIRE, col("scenario") != "fire_liquid_full"), _zones(plant)
    return [
        fires.join(zones.drop("system"), on="item_id"),
        fires.filter(col("item_id").is_null()).join(zones.select("system", "cause").unique(), on="system"),
    ]


def _members(cases: pl.DataFrame, groups: pl.DataFrame, failures: pl.DataFrame, plant: Plant) -> CommonCauses:
    """A system that lists a utility failure twice counts once, with whatever relieves together with its larger case."""
    largest = _largest(failures, "system")[["system", "event", "cause"]]
    parts = [
        groups,
        cases.filter(IS_CALCULATED).join(largest, on=["system", "event"]),
        failures.filter(~IS_CALCULATED),
        *_in_fire_zones(cases, plant),
    ]
    members = pl.concat(part[["case_row", "cause"]] for part in parts).unique().sort("case_row", "cause")
    return CommonCauses.of(members, is_doubted=pl.lit(False))


def common_causes(outcomes: Outcomes, loads: Loads, plant: Plant) -> CommonCauses:
    """By each case's scenario, group and fire zone as they stand."""
    cases = _applying(outcomes, loads)
    groups = cases.filter(~IS_OWN_GROUP).with_columns(cause=as_first_typed("group"))
    return _members(cases, groups, _own_failures(cases), plant)


def _groups(cases: pl.DataFrame) -> pl.DataFrame:
    """However it is spelt. "G1; G2" is also in each of those that is a group."""
    grouped, group = cases.filter(~IS_OWN_GROUP), col("group")
    names = grouped.select(group.unique(maintain_order=True)).with_columns(key=cause_key(group))
    parts = names.select(group, key=parts_of(group)).explode("key").with_columns(cause_key(col("key")))
    first = first_by(names, "key").select("key", cause=group)
    return paired(grouped, paired(stacked(names, parts).unique(maintain_order=True), first, "key"), "group")


def _named_failures(cases: pl.DataFrame) -> pl.DataFrame:
    """Cases whose words or group name a utility. A group that is alone in that is a cause already."""
    by_words = paired(cases, utilities_in(cases["scenario_text"]), "scenario_text")
    grouped = cases.filter(~IS_OWN_GROUP)
    by_group = paired(grouped, utilities_in(grouped["group"], " failure"), "group")
    own = pl.concat([_own_failures(cases), by_words]).with_columns(of_group=NO_TEXT)
    rows = pl.concat([own, by_group.with_columns(of_group=cause_key(col("group")))])
    # "Bus 1 power failure" and "bus 2 power failure" are kept apart on purpose.
    unnumbered = col("of_group").filter(~spaced(col("group")).str.contains(r"\d|\b[a-z]\b"))
    return rows.filter((col("of_group").is_null().any() | (unnumbered.n_unique() > 1)).over("cause"))


def _in_doubt(cases: pl.DataFrame, failures: pl.DataFrame, known: CommonCauses) -> CommonCauses:
    """A load that names no cause, or no one utility; and that of a second item which one failure hits."""
    utilities = known.select(col("cause").unique(maintain_order=True)).filter(col("cause").is_in(UTILITY_FAILURES))
    unnamed = cases.filter(scenario_text="user_defined", on_valve_row=True)
    of_any = stacked(unnamed, failures.filter(cause=ANY_UTILITY).drop("cause"))
    stated = failures.filter(
        col("scenario_text").is_not_null(), col("item_id").is_not_null(), col("cause") != ANY_COOLING
    )
    parts = [
        of_any.join(utilities, how="cross"),
        failures.filter(cause=ANY_COOLING)
        .drop("cause")
        .join(utilities.filter(cause="cooling_water_failure"), how="cross"),
    ]
    rows = pl.concat(part[[*cases.columns, "cause"]] for part in parts)
    rows = rows.filter(~among(rows[["system", "cause"]], attach(known, cases, "case_row")[["system", "cause"]]))
    second = _largest(stated, "system", "item_id").filter(pl.len().over("system", "cause") > 1)
    rows = stacked(_largest(rows, "system"), rows.filter(~IS_CALCULATED), second).filter(IS_OWN_GROUP.fill_null(True))
    rows = rows.filter(~among(rows[["case_row", "cause"]], known[["case_row", "cause"]]))
    return CommonCauses.of(rows.unique(["case_row", "cause"], maintain_order=True), is_doubted=pl.lit(True))


def _supposed(outcomes: Outcomes, loads: Loads, known: CommonCauses, plant: Plant) -> CommonCauses:
    """Cases that apply only on a worse reading, as that of a valve which may fail open."""
    is_supposed = col("supposed").is_not_null() & col("worse_event").is_not_null() & ~APPLIES & ~holds(col("is_twin"))
    cases = outcomes.with_columns(loads["is_twin"]).with_row_index("case_row")
    cases = picked(cases, is_supposed, "case_row", "system", "scenario", "item_id")
    if cases.is_empty():
        return CommonCauses.empty()
    rows = pl.concat(part[["case_row", "cause"]] for part in (_own_failures(cases), *_in_fire_zones(cases, plant)))
    rows = rows.filter(among(rows["cause"], known["cause"])).unique().sort("case_row", "cause")
    return CommonCauses.of(rows, is_doubted=pl.lit(True))


def header_causes(outcomes: Outcomes, loads: Loads, plant: Plant) -> CommonCauses:
    """The common causes as a header is solved for them: by their words too, and with those that are in doubt."""
    words = first_by(plant.stated_rows[["place", "scenario_text", "on_valve_row"]], "place")
    cases = attach(_applying(outcomes, loads), words, "place")
    failures = _named_failures(cases)
    known = _members(cases, _groups(cases), failures.filter(col("cause") != ANY_COOLING), plant)
    doubted = (_in_doubt(cases, failures, known), _supposed(outcomes, loads, known, plant))
    return CommonCauses.of(stacked(known, _causes_of_faults(outcomes, known, plant), *doubted))


def _causes_of_faults(outcomes: Outcomes, known: CommonCauses, plant: Plant) -> CommonCauses:
    """A row that is set aside gives no case, and may have held a load of these causes. So may a system with none."""
    faults = picked(outcomes.with_row_index("case_row"), col("scenario") == INPUT_DATA, "case_row", "system")
    faults = faults.filter(col("system").is_first_distinct())
    is_aside = col("set_aside").is_not_null()
    rows = picked(plant.stated_rows, is_aside, "system", "scenario", "group")
    items = picked(plant.listed_equipment, is_aside & col("system").is_not_null(), "system", "item_id", "kind")
    valves = picked(plant.listed_instruments, is_aside & col("system").is_not_null(), "system")
    with_cases = picked(outcomes, APPLIES & (col("scenario") != INPUT_DATA), "system")["system"]
    with_rows = pl.concat([with_cases, rows["system"], items["system"], valves["system"]])
    of_any = stacked(
        faults.filter(~among(faults["system"], with_rows))[["system"]],
        picked(items, ~holds(col("kind") != "column"), "system"),
        picked(rows, col("scenario").is_null(), "system"),
    )
    held = picked(plant.doubts, col("set_aside").str.starts_with(STRAY), "system").unique(maintain_order=True)
    strays = plant.links.scenarios.filter(is_aside, col("item_key").is_null(), CARRIES_LOAD)
    of_strays = pl.concat([strays["scenario"].cast(pl.String), strays["group"]]).drop_nulls().unique().alias("cause")
    named = [
        held.join(of_strays.to_frame(), how="cross"),
        picked(rows, _IS_UTILITY, "system", cause=col("scenario").cast(pl.String)),
        picked(rows, col("group").is_not_null(), "system", cause="group"),
        paired(stacked(picked(rows, IS_FIRE, "system"), items[["system"]]), _zones(plant), "system").drop("item_id"),
        valves.with_columns(cause=pl.lit("instrument_air_failure")),
        of_any.join(pl.DataFrame({"cause": UTILITY_FAILURES}), how="cross"),
    ]
    names = known.select(col("cause").unique(maintain_order=True)).with_columns(key=cause_key(col("cause")))
    found = paired(pl.concat(named).select("system", key=cause_key(col("cause"))), names, "key")
    found = paired(found, faults, "system").unique(["case_row", "cause"], maintain_order=True)
    return CommonCauses.of(found, is_doubted=pl.lit(False))
