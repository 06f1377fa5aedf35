"""Checks on the segments of a header, each in its worst cause, and on the valves that stay shut against it."""

from math import pi

import polars as pl

from psvreg.schemas.units import HOUR
from psvreg.transforms.audit.checks.rule import Audit, outcomes
from psvreg.transforms.equations.standard_sizes import header_sizes
from psvreg.transforms.expressions import barg, col, figure, floored, text_if
from psvreg.transforms.frames import among, attach, fetched, first_by

_TRICKLE = 1000 / HOUR
_NO_FLOW = pl.coalesce(
    "problem",
    text_if(col("is_too_low"), "a load is missing from its header"),
    pl.lit("nothing is known to relieve through it"),
)


def _worst(audit: Audit, by: str) -> pl.DataFrame:
    """Each segment in the cause with the most of that. `area` is that of its bore."""
    flows = audit.segment_flows.filter(col("flow") > 0)
    rows = attach(audit.plant.segments, first_by(flows.drop("is_too_low", "last"), "segment", -col(by)), "segment")
    gaps = audit.segment_flows.filter("is_too_low")
    is_too_low = among(rows["segment"], gaps["segment"]) | among(rows["last"], gaps.filter("is_common")["last"])
    # A larger segment discharges into the same pressure, unless this one choked.
    after = audit.segment_flows.select("cause", next="segment", after="inlet")
    return attach(rows, after, ["cause", "next"]).with_columns(
        *fetched(audit.causes, "cause", "cause_name"),
        is_too_low=is_too_low,
        system=pl.lit(None, pl.UInt32),
        area=pi / 4 * col("bore") ** 2,
        denser=floored(col("outlet") / pl.coalesce("after", "exit_pressure"), 1.0),
    )


def _cure(area: pl.Expr) -> pl.Expr:
    sizes, bores = header_sizes()
    at = pl.lit(pl.Series(pi / 4 * bores**2)).search_sorted(area.fill_null(0))
    size = pl.lit(pl.Series([*sizes, None])).gather(at)
    return pl.coalesce(pl.format("Use {} in", figure(size)), pl.lit("No standard size is large enough"))


def _unless_too_low(fails: pl.Expr) -> pl.Expr:
    return pl.when(fails | ~col("is_too_low")).then(fails)


def header_velocity(audit: Audit) -> pl.DataFrame:
    limit, mach = audit.limits.header_mach, col("mach")
    message = pl.format(
        "it {} in {}; the limit is Mach {}. Expect noise and vibration. {}",
        pl.when("is_choked").then(pl.lit("chokes")).otherwise("reaches Mach " + figure(mach, 2)),
        "cause_name", pl.lit(limit), _cure(col("area") * mach / limit * col("denser")),
    )  # fmt: skip
    severity = pl.when("is_choked").then(pl.lit("major")).otherwise(pl.lit("minor"))
    return outcomes(
        _worst(audit, "mach"), _unless_too_low((mach > limit) | col("is_choked")), message, severity, _NO_FLOW, "tag"
    )


def header_momentum(audit: Audit) -> pl.DataFrame:
    limit, momentum = audit.limits.header_momentum, col("momentum")
    message = pl.format(
        "ρv² is {} kPa in {}; the limit is {} kPa. Expect vibration and high forces at bends. {}",
        figure(momentum / 1e3, 3), "cause_name", figure(pl.lit(limit / 1e3)),
        _cure(col("area") * (momentum / limit * col("denser")).sqrt()),
    )  # fmt: skip
    return outcomes(_worst(audit, "momentum"), _unless_too_low(momentum > limit), message, "major", _NO_FLOW, "tag")


def header_liquid(audit: Audit) -> pl.DataFrame:
    inflows = audit.inflows.filter(~col("is_unjoined"), fetched(audit.causes, "cause", "counts")[0])
    wet = inflows.select(
        like="device",
        wet_flow=pl.when(col("liquid") > 0).then((col("flow") - col("gas_flow")) / col("valves")).otherwise(0.0),
        cause="cause",
    )
    rows = attach(audit.devices.drop_nulls("segment"), first_by(wet, "like", -col("wet_flow"), "cause"), "like")
    rows = rows.with_columns(
        *fetched(audit.plant.segments, "segment", header="tag"), *fetched(audit.causes, "cause", "cause_name")
    )
    message = pl.format(
        "it sends {} kg/h of liquid or two phases into {} in {}. That is carried as a homogeneous flow, with no slugs "
        "and no static head: check the slope, the supports and the drum",
        figure(col("wet_flow") * HOUR, 3), "header", "cause_name",
    )  # fmt: skip
    return outcomes(rows, col("wet_flow") > _TRICKLE, message, "advisory", col("missing"))


def header_backflow(audit: Audit) -> pl.DataFrame:
    atmosphere = audit.plant.atmosphere
    rows = audit.devices.drop_nulls("segment").with_columns(fetched(audit.peaks, "segment", "highest", "cause"))
    message = pl.format(
        "in {} its header stands at {}, above its set pressure of {}. It cannot relieve then, and may pass flow "
        "backwards. Move it to a header of lower pressure",
        pl.coalesce(fetched(audit.causes, "cause", "cause_name")[0], pl.lit("any cause")),
        barg(col("highest"), atmosphere), barg(col("set_pressure"), atmosphere),
    )  # fmt: skip
    return outcomes(rows, col("highest") > col("set_pressure"), message, "major", col("header_problem"))
