"""One frame of relief cases, from every scenario, the scenarios list and the doubts."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import polars as pl

from psvreg.schemas.lists.scenarios import HAS_LOAD
from psvreg.transforms.expressions import col, holds
from psvreg.transforms.frames import among, attach, collect, picked, stacked
from psvreg.transforms.frames.reasons import Reason, Rows
from psvreg.transforms.frames.working import Part, Trace, read_by, trace
from psvreg.transforms.plant.assembly import Plant
from psvreg.transforms.plant.words import INPUT_DATA, scenario_named
from psvreg.transforms.scenarios import derivations
from psvreg.transforms.scenarios.alternatives import with_rivals
from psvreg.transforms.scenarios.amendments import AS_RULED, RULES_OUT, amended, find_matches
from psvreg.transforms.scenarios.case import Derived
from psvreg.transforms.scenarios.frames import Cases, Derivations, RuledOut
from psvreg.transforms.scenarios.heated_flow import heated_flows
from psvreg.transforms.scenarios.hot_inflow import boiled_by_inflow
from psvreg.transforms.scenarios.item_fluids import with_item_fluids
from psvreg.transforms.scenarios.stated import as_two_phase_too, stated_cases, the_other_way_too, with_fires_in_doubt
from psvreg.transforms.scenarios.trapped_liquid import with_boiling
from psvreg.transforms.scenarios.valve_row_cases import as_vapour_too, beside_valve_rows, still_to_state

_NO_SCENARIO = Reason(
    "no scenario applies: state the one that the device is there for, with its load, "
    "on its row or in the scenarios list"
)
_NO_ITEM = Reason("{source} lacks protects, or a scenario with its load, so no scenario applies")


class Gathered(NamedTuple):
    cases: Cases
    ruled_out: RuledOut
    working: list[Trace]


def _numbered(rows: pl.DataFrame, first: int) -> pl.DataFrame:
    return rows.drop("case_id", strict=False).with_row_index("case_id", first)


def _worked(derive: Callable[[Plant], Derived], plant: Plant) -> tuple[pl.DataFrame, Derived]:
    derived = derive(plant)
    if derived.cases is None:
        return pl.DataFrame(), derived
    return collect(derived.cases.rows.select(sorted({*derived.cases.given, *read_by(derived.steps)}))), derived


def _derive_all(plant: Plant) -> tuple[Derivations, list[Trace]]:
    parts: list[pl.DataFrame] = []
    working: list[Trace] = []
    for rows, derived in plant.threads.each(*(partial(_worked, derive, plant) for derive in derivations())):
        if derived.cases and rows.height:
            rows = _numbered(rows, sum(map(len, parts)))
            parts.append(Derivations.padded(rows[["case_id", *derived.cases.given]]))
            applying = pl.when(parts[-1]["excluded"].is_null()).then("case_id")
            working.append(trace(rows.with_columns(applying), derived.steps, Part.CAUSE))
    return Derivations.of(pl.concat(parts, rechunk=True)) if parts else Derivations.empty(), working


def _split(cases: pl.DataFrame) -> tuple[Cases, RuledOut]:
    """One that is superseded is worked out all the same, to be compared with what replaces it."""
    padded = Cases.padded(cases)
    is_out = padded["excluded"].is_not_null() & padded["superseded"].is_null()
    return Cases.of(padded.filter(~is_out)), RuledOut.of(RuledOut.of(padded).filter(is_out))


def _with_stated(derived: Derivations, plant: Plant) -> tuple[Cases, list[RuledOut]]:
    stated = plant.stated_rows.filter(col("set_aside").is_null(), ~holds(col("describes_only"))).with_row_index(
        "stated_id"
    )
    if stated.is_empty():
        cases, ruled_out = _split(derived)
        return cases, [ruled_out]
    matches = find_matches(derived, stated)
    cases, ruled_out = _split(amended(derived, stated, matches))
    rows = still_to_state(stated, cases)
    is_derived = among(rows["stated_id"], matches["stated_id"])
    stands_alone = ~is_derived | rows.select(~RULES_OUT & ~holds(col("use_derived"))).to_series()
    plan = rows.lazy().with_columns(is_derived=is_derived, case_id=stands_alone.cum_sum() - 1 + derived.height)
    only_rules_out = AS_RULED.is_not_null() & ~HAS_LOAD
    unneeded = RuledOut.of(plan.filter(pl.lit(stands_alone) & only_rules_out), item="target", excluded=AS_RULED)
    rows = collect(plan.filter(pl.lit(stands_alone) & ~only_rules_out))
    own = stated_cases(rows, derived, matches, plant)
    twins = stacked(
        as_vapour_too(own, plant), as_two_phase_too(own, plant), the_other_way_too(rows, derived, matches, plant)
    )
    twins = _numbered(twins, derived.height + int(stands_alone.sum()))
    own_cases, own_ruled_out = _split(with_fires_in_doubt(stacked(own, twins), cases))
    return beside_valve_rows(Cases.of(pl.concat([cases, own_cases])), stated), [ruled_out, unneeded, own_ruled_out]


def _with_alternatives(cases: Cases, first_free: int, plant: Plant) -> Cases:
    cases, feeds = with_item_fluids(cases, plant)
    cases, boiling = with_boiling(cases, plant)
    found = (feeds, boiling, boiled_by_inflow(cases, plant), heated_flows(cases, plant))
    twins = pl.concat([Cases.empty(), *(Cases.padded(each) for each in found if each.height)])
    return Cases.of(pl.concat([with_rivals(cases), _numbered(twins, first_free)]))


def _faults(cases: Cases, plant: Plant) -> pl.DataFrame:
    """What holds up a system though it is no case of any cause."""
    applying = pl.concat([cases["system"].filter(cases["excluded"].is_null()), plant.doubts["system"]])
    first = Rows.DEVICES.place(col("first_device"))
    idle = picked(
        plant.systems,
        ~among(plant.systems["system"], applying),
        "system",
        item="system_name",
        missing=pl.when(col("item_count") > 0).then(_NO_SCENARIO.at(first)).otherwise(_NO_ITEM.at(first)),
    )
    doubts = plant.doubts.select("system", "item", missing="gap")
    return pl.concat([doubts, idle]).with_columns(scenario=scenario_named(INPUT_DATA))


def gather_cases(plant: Plant) -> Gathered:
    derived, working = _derive_all(plant)
    cases, ruled_out = _with_stated(derived, plant)
    cases = _with_alternatives(cases, cases.height + sum(map(len, ruled_out)), plant)
    if plant.doubts["is_block"].any():
        blocked = attach(cases[["system"]], plant.doubts.filter("is_block")[["system", "gap"]], "system")["gap"]
        cases = Cases.of(cases, missing=pl.coalesce(pl.lit(blocked), "missing"))
    faults = _numbered(_faults(cases, plant), cases.height + sum(map(len, ruled_out)))
    return Gathered(
        Cases.of(pl.concat([cases, Cases.padded(faults)], rechunk=True)), RuledOut.of(pl.concat(ruled_out)), working
    )
