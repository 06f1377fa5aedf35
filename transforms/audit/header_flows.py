"""Each segment in each cause that is reported: the common ones, and each system's own largest load."""

import polars as pl

from psvreg.transforms.audit.frames import SegmentFlows
from psvreg.transforms.equations.junction import contraction_k, junction_k
from psvreg.transforms.expressions import Figures, col, holds, solved
from psvreg.transforms.frames import among, attach, collect, fetched, first_by
from psvreg.transforms.plant.assembly import Plant
from psvreg.transforms.sizing.governing import Sizing
from psvreg.transforms.sizing.header.frames import Flows
from psvreg.transforms.sizing.header.march import as_pipes, joined_flows, shares, with_pressures
from psvreg.transforms.sizing.header.pressures import IS_GAP, Header, as_listed
from psvreg.transforms.sizing.header.streams import MIXED_K, MW, TEMPERATURE, WET_FLOW

_OUTLET, _FLUX, _LEG = col("outlet"), col("flux"), ("flow", "gas", "wet", "area")
MACH = _FLUX * (col("gas") / MIXED_K).sqrt() / _OUTLET
MOMENTUM = _FLUX**2 * (col("gas") / _OUTLET + col("wet"))


def reported_causes(header: Header, sizing: Sizing) -> pl.Series:
    """A system alone is reported in the event that presses most, unless a common cause presses as much in that."""
    own = attach(header.duties, sizing.sized[["duty", "system", "is_duty"]], "duty")
    own = own.with_columns(fetched(header.causes, "cause", "is_common", "counts")).filter(
        "is_duty", "counts", ~col("is_common")
    )
    common = header.causes.filter("is_common", col("spare").is_null())
    return pl.concat([common["cause"], first_by(own, "system", -col("header_pressure"))["cause"]])


def solved_flows(header: Header, causes: pl.Series, plant: Plant) -> Flows:
    inflows = header.inflows.filter(among(header.inflows["cause"], causes), "adds", ~col("is_unjoined"))
    return with_pressures(joined_flows(as_listed(inflows), plant)[0], plant) if inflows.height else Flows.empty()


def _junction_k(tees: bool) -> pl.Expr:
    def k(*each: Figures) -> Figures:
        ratio, by_volume = each[3] / each[7], shares(list(each[:4]), list(each[4:8]), each[8])[0]
        return junction_k(by_volume, ratio, each[9]) if tees else contraction_k(ratio)

    return solved(k, *map(col, _LEG), *(col(f"next_{name}") for name in (*_LEG, "inlet")), col("is_branch"))


def segment_flows(flows: Flows, header: Header, plant: Plant) -> SegmentFlows:
    pipes = collect(as_pipes(flows, plant))
    joined = fetched(pipes, "next_row", **{f"next_{name}": name for name in (*_LEG, "inlet")})
    rows = pipes.with_columns(joined).select(
        *("cause", "segment", "flow", "inlet", "outlet"),
        *fetched(plant.segments, "segment", "last"),
        *fetched(header.causes, "cause", "is_common"),
        mach=MACH,
        momentum=MOMENTUM,
        is_choked=holds(_OUTLET <= _FLUX * col("gas").sqrt()),
        junction_k=pl.when(col("flow") > 0).then(_junction_k(plant.settings.header.tees)),
        mw=MW,
        temperature=TEMPERATURE,
        wet_flow=pl.when(col("liquid") > 0).then(WET_FLOW).otherwise(0.0),
    )
    gaps = header.inflows.filter(IS_GAP, "adds").select("cause", *fetched(plant.segments, "segment", "last"))
    return SegmentFlows.of(rows.with_columns(is_too_low=among(rows[["cause", "last"]], gaps)))
