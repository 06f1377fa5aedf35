"""The tables of the headers: their segments, the flow in those, and the valves on them."""

import polars as pl

from psvreg.schemas.header_tables import HEADER_FLOWS, HEADER_SEGMENTS, HEADER_VALVES
from psvreg.schemas.units import BAR, HOUR, ZERO_CELSIUS
from psvreg.transforms.expressions import col, floored
from psvreg.transforms.frames import among, fetched, paired, stacked, taken
from psvreg.transforms.tables.calculated import Calculated
from psvreg.transforms.tables.conforming import conform, named, rounded, schema_of
from psvreg.transforms.tables.idle_segments import idle_segments


def _gauge(name: str, calculated: Calculated) -> pl.Expr:
    return (col(name) - calculated.plant.atmosphere) / BAR


def header_segments(calculated: Calculated) -> pl.DataFrame:
    segments, header = calculated.plant.segments, calculated.header
    if segments.is_empty():
        return pl.DataFrame(schema=schema_of(HEADER_SEGMENTS))
    rows = segments.hstack(header.peaks).with_columns(
        *fetched(segments, "next", next_tag="tag"),
        *fetched(segments, "last", last_segment="tag"),
        *fetched(header.causes, "cause", highest_cause="cause_name"),
    )
    return conform(
        rows.filter(col("tag").is_not_null(), col("tag_key").is_first_distinct()),
        HEADER_SEGMENTS,
        segment="tag",
        leads_to=pl.coalesce("next_tag", "to"),
        size_in="size",
        bore_mm=col("bore") * 1e3,
        length_m="length",
        highest_pressure_barg=_gauge("highest", calculated),
    )


def _with_idle(table: pl.DataFrame, calculated: Calculated) -> pl.DataFrame:
    """An idle segment's row is that of the flow which it joins, and is gathered once, in its place."""
    flows, segments = calculated.segment_flows, calculated.plant.segments
    moving = flows[["segment"]].with_row_index("row").with_columns(is_moving=True)
    rows = pl.concat([moving, idle_segments(flows, segments).with_columns(is_moving=False)])
    rows = rows.sort(flows["cause"].cast(pl.UInt64).gather(rows["row"]) * segments.height + rows["segment"])
    own = segments.select("tag", least=rounded(col("exit_pressure") / BAR), is_sound=col("problem").is_null())
    rows = taken(table, rows["row"]).hstack(taken(own, rows["segment"])).with_columns(rows["is_moving"])
    pressure = pl.when("is_sound").then(floored(col("inlet_pressure_bara"), col("least")))
    idle = {
        **dict.fromkeys(("flow_kg_h", "mach", "rho_v2_pa", "wet_flow_kg_h"), pl.lit(0.0)),
        **dict.fromkeys(("junction_k", "mw", "temperature_c"), pl.lit(None)),
        **dict.fromkeys(("inlet_pressure_bara", "outlet_pressure_bara"), pressure),
        "is_choked": pl.lit(False),
    }
    mixed = (pl.when("is_moving").then(name).otherwise(value).alias(name) for name, value in idle.items())
    return rows.with_columns(*mixed, segment="tag").select(table.columns)


def header_flows(calculated: Calculated) -> pl.DataFrame:
    if (flows := calculated.segment_flows).is_empty():
        return pl.DataFrame(schema=schema_of(HEADER_FLOWS))
    moving = conform(
        flows,
        HEADER_FLOWS,
        cause=fetched(calculated.header.causes, "cause", "cause_name")[0],
        segment=fetched(calculated.plant.segments, "segment", "tag")[0],
        flow_kg_h=col("flow") * HOUR,
        inlet_pressure_bara=col("inlet") / BAR,
        outlet_pressure_bara=col("outlet") / BAR,
        rho_v2_pa="momentum",
        temperature_c=col("temperature") - ZERO_CELSIUS,
        wet_flow_kg_h=col("wet_flow") * HOUR,
    )
    return _with_idle(moving, calculated)


def _relieving(calculated: Calculated, devices: pl.DataFrame) -> pl.DataFrame:
    """A device whose own load is missing has a row too."""
    header, causes = calculated.header, calculated.segment_flows["cause"]
    sized = calculated.valve_flows.filter(col("is_reported") | col("is_over"))
    inflows = header.inflows.with_row_index("inflow").rename({"device": "like"})
    unsized = inflows.filter(among(inflows["cause"], causes), ~among(inflows["inflow"], sized["inflow"]))
    unsized = unsized.filter(~col("is_unjoined"), "adds", (col("flow") > 0) | col("unknown_flow").is_not_null())
    unsized = unsized.select(
        "like", "inflow", *fetched(header.causes, "cause", "cause_name"), is_too_low=col("unknown_flow").is_not_null()
    )
    rows = stacked(sized.drop("segment"), unsized).with_columns(fetched(header.inflows, "inflow", "flow", "valves"))
    # Two events of a system alone have one name.
    rows = rows.sort(col("is_worst").fill_null(False), descending=True, maintain_order=True).unique(
        ["like", "cause_name"], keep="first", maintain_order=True
    )
    return paired(devices, rows, "like")


def header_valves(calculated: Calculated) -> pl.DataFrame:
    plant = calculated.plant
    if plant.segments.is_empty():
        return pl.DataFrame(schema=schema_of(HEADER_VALVES))
    devices = calculated.devices.drop_nulls("segment").select(
        *("device", "psv_tag", "system", "segment", "count", "is_duty"), like=pl.coalesce("like", "device")
    )
    rows = _relieving(calculated, devices)
    rows = stacked(rows, devices.filter(~among(devices["device"], rows["device"]))).sort("device", "cause_name")
    rows = rows.with_columns(fetched(plant.segments, "segment", "tag", "last"))
    return conform(
        named(rows, plant),
        HEADER_VALVES,
        segment="tag",
        last_segment=fetched(plant.segments, "last", "tag")[0],
        cause="cause_name",
        flow_kg_h=pl.when("is_duty", col("flow") > 0).then(col("flow") * col("count") / col("valves") * HOUR),
        header_pressure_barg=_gauge("header_pressure", calculated),
        back_pressure_barg=_gauge("back_pressure", calculated),
        limit_barg=_gauge("limit", calculated),
        limit_used_pct=100 * col("used"),
        limiting_segment=fetched(plant.segments, "limiting", "tag")[0],
        clearing_size_in="clearing_size",
    )
