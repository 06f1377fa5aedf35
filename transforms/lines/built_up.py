"""Sizing and the outlet line, solved together: more back pressure passes less flow, which builds less."""

import polars as pl

from psvreg.transforms.expressions import capped, col, floored, holds, text_if
from psvreg.transforms.frames import attach, with_rows_replaced
from psvreg.transforms.lines.bores import has_line
from psvreg.transforms.lines.line import as_line, line_flow, with_flow_rule
from psvreg.transforms.lines.pipe_flow import choking_pressure, upstream_pressure
from psvreg.transforms.plant import Plant
from psvreg.transforms.sizing.duties import size_duties
from psvreg.transforms.working import CALCULATED

_RULE = ("rated_area", "required_flow", "line_omega")
_TOLERANCE, _NARROW, _NOISE = 1e-5, 2e-3, 1e-12
_USUAL_ROUNDS, _MOST_ROUNDS = 6, 40
EXIT_PRESSURE = floored(col("destination_pressure"), choking_pressure())


def _line_pressure(sized: pl.DataFrame, plant: Plant) -> pl.Series:
    """At the valve's outlet, for the flow that each duty passes at its present back pressure."""
    if sized.is_empty():
        return pl.Series(dtype=pl.Float64)
    lines = as_line(sized.with_columns(line_flow=line_flow()), "outlet", col("outlet_bore"), plant)
    return upstream_pressure(lines, EXIT_PRESSURE).fill_nan(None)


def _agree(duties: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """The back pressure at which line and valve agree, by false position (the Illinois variant).

    Each duty comes with `low`, its stated back pressure, and `low_gap`, by how much its line exceeds that.
    """
    low, high, low_gap, high_gap, gap = map(col, ("low", "high", "low_gap", "high_gap", "gap"))
    trial, ceiling = col("back_pressure"), col("inlet_pressure") * (1 - 1e-6)
    open_ = duties.with_columns(back_pressure=capped(low + low_gap, ceiling), high=None, high_gap=None, rose=None)
    open_ = open_.cast({"high": pl.Float64, "high_gap": pl.Float64, "rose": pl.Boolean})
    settled = []
    for round_ in range(_MOST_ROUNDS):
        if open_.is_empty():
            break
        pressure = _line_pressure(size_duties(open_.select(duties.columns), plant), plant)
        open_ = open_.with_columns(gap=pl.lit(pressure) - trial)
        is_done = holds(gap.abs() < _TOLERANCE * trial) | holds((gap > 0) & (trial >= ceiling)) | gap.is_null()
        settled.append(open_.filter(is_done).select("duty", line_pressure=trial + floored(gap, 0.0)))
        rises = gap > 0
        open_ = open_.filter(~is_done).with_columns(
            low=pl.when(rises).then(trial).otherwise(low),
            high=pl.when(rises).then(high).otherwise(trial),
            low_gap=pl.when(rises).then(gap).when(~col("rose")).then(low_gap / 2).otherwise(low_gap),
            high_gap=pl.when(~rises).then(gap).when(col("rose")).then(high_gap / 2).otherwise(high_gap),
            rose=rises,
        )
        # Friction jumps at the onset of turbulence, and Kv at each orifice: with no root, the upper bound is safe.
        is_hemmed_in = holds(high - low < _NARROW * capped(low, ceiling - high)) & (round_ >= _USUAL_ROUNDS)
        is_hemmed_in |= round_ == _MOST_ROUNDS - 1
        settled.append(open_.filter(is_hemmed_in).select("duty", line_pressure=pl.coalesce(high, low + low_gap)))
        open_ = open_.filter(~is_hemmed_in)
        secant = low + (high - low) * low_gap / (low_gap - high_gap)
        open_ = open_.with_columns(back_pressure=pl.coalesce(secant, capped(low + low_gap, ceiling)))
    return pl.concat([duties.clear().select("duty", line_pressure="low"), *settled])


def size_with_lines(duties: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """The duties, sized at their final back pressure.

    Those with piping get `line_flow`, and `unchecked_flow`: what they pass before their outlet line has its say.
    """
    sized = size_duties(duties, plant)
    piped = with_flow_rule(sized.filter(has_line("inlet") | has_line("outlet")), plant)
    piped = piped.with_columns(unchecked_flow=line_flow())
    is_tailpipe = has_line("outlet") & col("outlet_bore").is_not_null()
    tailpipes = piped.filter(is_tailpipe, col("unchecked_flow") > 0)
    first = tailpipes.select(
        "duty", *_RULE, low="back_pressure", low_gap=pl.lit(_line_pressure(tailpipes, plant)) - col("back_pressure")
    )
    is_raised = col("low_gap") > _NOISE * col("low")
    agreed = _agree(attach(first.filter(is_raised), duties, "duty"), plant)
    if (solved := agreed.drop_nulls("line_pressure")).height:
        raised = attach(solved, duties, "duty").with_columns(
            back_pressure="line_pressure", back_pressure_origin=CALCULATED
        )
        sized = with_rows_replaced(sized, raised["duty"], size_duties(raised.drop("line_pressure"), plant))
    as_stated = first.filter(~is_raised).select("duty", line_pressure=col("low") + capped(col("low_gap"), 0.0))
    sized = attach(
        attach(sized, piped.select("duty", *_RULE, "unchecked_flow"), "duty"), pl.concat([agreed, as_stated]), "duty"
    )
    unsolved = text_if(
        is_tailpipe & col("line_pressure").is_null(),
        "the outlet line of " + col("device_source") + " cannot be solved: the fluid's density or omega is unknown",
    )
    return sized.with_columns(line_flow=line_flow(), sizing_gap=pl.coalesce("sizing_gap", unsolved))
