"""Each cause's loads, shared among the devices of their systems, at the segments that those enter."""

from typing import NamedTuple

import polars as pl

from psvreg.transforms.equations import gas
from psvreg.transforms.expressions import capped, col, floored, holds
from psvreg.transforms.fluids.words import FlowBasis
from psvreg.transforms.frames import among, attach, fetched, first_by, paired, picked, stacked
from psvreg.transforms.frames.reasons import Rows
from psvreg.transforms.plant.assembly import Plant
from psvreg.transforms.sizing.frames import Likeness, Sized
from psvreg.transforms.sizing.header.frames import STREAM, Causes, CommonCauses, HeaderCases, Inflows
from psvreg.transforms.sizing.header.streams import AIR_K, AIR_MW, AIR_TEMPERATURE

_TERMS, _PART = col(list(STREAM)), col("part")


class Relieving(NamedTuple):
    causes: Causes
    members: pl.DataFrame
    """Each `cause` with the `case_row`s that relieve in it, or may where that `is_doubted`."""
    inflows: Inflows


def _numbered(common: CommonCauses, cases: HeaderCases, plant: Plant) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The causes, and their members."""
    names = (
        common.select(cause_name=col("cause").unique().sort())
        .with_columns(is_common=True, counts=True)
        .with_row_index("cause")
    )
    own = cases.filter("is_open")
    events = first_by(own[["own_event", "system", "counts"]], "own_event").with_row_index("cause", names.height)
    system_name = fetched(plant.places[Rows.SYSTEMS], "system", "system_name")[0]
    return (
        pl.concat([names, events.select("cause", cause_name=system_name + " alone", is_common=False, counts="counts")]),
        pl.concat(
            [
                paired(common.rename({"cause": "cause_name"}), names, "cause_name").select(
                    "cause", "case_row", "is_doubted"
                ),
                paired(own[["case_row", "own_event"]], events, "own_event").select(
                    "cause", "case_row", is_doubted=False
                ),
            ]
        ),
    )


def _outlets(systems: pl.Series, likeness: Likeness, plant: Plant) -> pl.DataFrame:
    """The devices of those systems, alike ones as one, with the `part` of a load that they take."""
    devices = attach(plant.devices.filter(among(plant.devices["system"], systems)), likeness.drop("psv_tag"), "device")
    # Where all are marked spare, one of them is not.
    devices = devices.with_columns(is_duty=col("is_duty") | ~col("is_duty").any().over("system"))
    has_areas = col("device_area").is_not_null().all().over("system", "is_duty")
    weight = pl.when(has_areas).then("device_area").otherwise(1.0) * col("count") * col("is_duty")
    without_fire = weight * ~col("is_fire_only")
    one, c = pl.lit(1.0), gas.gas_coefficient(pl.lit(AIR_K))
    needs = gas.critical_area(one, col("fire_pressure"), pl.lit(AIR_TEMPERATURE), pl.lit(AIR_MW), one, c)
    devices = devices.with_columns(
        fire_part=(weight / weight.sum().over("system")).fill_nan(0.0),
        part=(without_fire / without_fire.sum().over("system")).fill_nan(0.0),
        air=col("device_area") * col("count") * gas.GAS_KD / needs,
        is_divided=col("segment").filter("is_duty").n_unique().over("system") > 1,
        is_apart=~col("is_duty") & ~col("is_duty").any().over("system", "segment"),
    )
    # A spare takes the place of one of the largest.
    devices = devices.with_columns(
        pl.when("is_duty").then(col(name)).otherwise((col(name) / col("count")).max().over("system")).alias(name)
        for name in ("part", "fire_part")
    )
    known = devices.filter(among(devices["segment"], plant.segments.drop_nulls("last")["segment"]))
    guessed = paired(devices.filter("is_duty").drop("segment"), plant.unjoined, "device")
    return (
        stacked(known.with_columns(is_unjoined=False), guessed.with_columns(is_unjoined=True))
        .group_by("system", "segment", "is_unjoined", device=pl.coalesce("like", "device"), maintain_order=True)
        .agg(
            col("part", "fire_part", "air").sum(),
            col("is_duty", "is_divided", "is_apart").first(),
            valves=col("count").sum(),
            is_first_set=(col("set_pressure") <= col("lowest_set")).first(),
        )
    )


def _parts(cases: HeaderCases, outlets: pl.DataFrame, sized: Sized) -> pl.DataFrame:
    """Each case with each outlet's `part`. That which lifts first passes all that it can, wherever the others lead."""
    rows = paired(cases, outlets, "system").with_columns(part=pl.when("is_fire").then("fire_part").otherwise(_PART))
    if not rows["is_divided"].any():
        return rows
    own = sized.select("case_row", "device", passes=col("share") * col("alike"), on_duty="is_duty")
    shares = own.filter("on_duty").group_by("case_row").agg(total=col("passes").sum())
    rows = attach(attach(rows, own.drop("on_duty"), ["case_row", "device"]), shares, "case_row")
    first = pl.when("is_first_set", "is_duty", ~col("is_unjoined")).then("passes")
    alone = first / floored(first.sum().over("case_row"), 1.0)
    is_staggered = holds(first.sum().over("case_row") < col("total") * (1 - 1e-9))
    return rows.with_columns(part=floored(_PART, pl.when("is_divided", is_staggered).then(capped(alone, 1.0))))


def _with_spares_apart(causes: pl.DataFrame, inflows: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Where a spare enters another segment, each of its causes is solved again with it on duty."""
    causes = causes.with_columns(spare=pl.lit(None, pl.UInt32), origin=pl.lit(None, pl.UInt32))
    apart = picked(inflows, "is_apart", "cause", spare="device", spare_system="system")
    if apart.is_empty():
        return causes, inflows
    apart = attach(apart, causes.drop("spare", "origin"), "cause").with_row_index("variant", causes.height)
    copies = paired(apart[["variant", "cause", "spare", "spare_system"]], inflows, "cause")
    is_spare, each = col("device") == col("spare"), col("flow") / col("valves")
    is_own = (col("system") == col("spare_system")) & col("adds")
    stands_down = is_own & (pl.when(is_own).then(each).rank("ordinal", descending=True).over("variant") == 1)
    # The one that it stands in for may have discharged elsewhere.
    stands_down &= each >= each.filter(is_spare).first().over("variant") * (1 - 1e-9)
    copies = copies.filter(col("adds") | is_spare).with_columns(
        _TERMS * pl.when(stands_down).then(1 - 1 / col("valves")).otherwise(1.0), cause="variant", adds=True
    )
    variants = apart.select("cause_name", "is_common", "counts", "spare", origin="cause", cause="variant")
    return stacked(causes, variants), stacked(inflows.filter(~col("is_apart")), copies)


def _stated_as_air(plant: Plant) -> pl.DataFrame:
    """By system, its largest stated load, as the air that builds the same pressure."""
    lightness = col("temperature").fill_null(AIR_TEMPERATURE) / AIR_TEMPERATURE * AIR_MW / col("mw").fill_null(AIR_MW)
    rows = picked(plant.stated_rows, col("load_basis") == FlowBasis.MASS, "system", air=col("load") * lightness.sqrt())
    return rows.group_by("system").agg(stated_air=col("air").max())


def find_inflows(common: CommonCauses, cases: HeaderCases, sized: Sized, likeness: Likeness, plant: Plant) -> Relieving:
    """`cases` are those of the systems that have a device on a header, or may."""
    causes, members = _numbered(common, cases, plant)
    rows = paired(members, _parts(cases, _outlets(cases["system"], likeness, plant), sized), "case_row")
    is_common = fetched(causes, "cause", "is_common")[0]
    inflows = (
        rows.filter(is_common | ~col("is_unjoined"), col("is_duty") | ~col("is_doubted"))
        .with_columns(
            _TERMS * _PART,
            is_missing=~col("is_known") & col("is_duty"),
            is_unjoined=col("is_unjoined") | col("is_doubted"),
            is_supposed=col("is_doubted") & col("is_known") & ~col("counts"),
        )
        .group_by("cause", "device", "segment", "is_unjoined", "is_doubted", maintain_order=True)
        .agg(
            _TERMS.sum(),
            col("system", "valves", "air", "is_apart").first(),
            col("is_missing").any(),
            col("is_supposed").all(),
            adds=col("is_duty").first(),
        )
    )
    # A device with no size is taken to pass the most that its rows state, or that is known of any in the cause.
    inflows = attach(inflows, _stated_as_air(plant), "system")
    air = pl.when(col("air") > 0).then("air").otherwise(floored(col("flow").max().over("cause"), col("stated_air")))
    causes, inflows = _with_spares_apart(causes, inflows.with_columns(unknown_flow=pl.when("is_missing").then(air)))
    return Relieving(Causes.of(causes), members, Inflows.of(inflows))
