"""Each line's loss and exit conditions at its final flow, and the smallest standard size that passes."""

from math import pi

import polars as pl

from psvreg.schemas.lists import PSVS
from psvreg.schemas.units import BAR, GAS_CONSTANT
from psvreg.transforms.expressions import capped, col, figure, floored, holds
from psvreg.transforms.frames import attach
from psvreg.transforms.lines.bores import has_line, pipe_table
from psvreg.transforms.lines.built_up import EXIT_PRESSURE
from psvreg.transforms.lines.line import TRUE_K, as_line
from psvreg.transforms.lines.pipe_flow import choking_pressure, downstream_pressure, potential, volume
from psvreg.transforms.plant import Plant
from psvreg.transforms.relief_state import IS_VAPOUR
from psvreg.transforms.sizing.back_pressure import highest_back_pressure

_IS_CHOKED = choking_pressure() >= col("destination_pressure")
_VELOCITY = col("flux") * volume(EXIT_PRESSURE)
_MACH = (
    pl.when(IS_VAPOUR)
    .then(_VELOCITY / (col("true_k") * EXIT_PRESSURE * volume(EXIT_PRESSURE)).sqrt())
    .when("flashes")
    .then(choking_pressure() / EXIT_PRESSURE)
)


def reaction_force(flow: pl.Expr, k: pl.Expr, temperature: pl.Expr, mw: pl.Expr) -> pl.Expr:
    """API 520 Part II, for a gas: F [N] = 129·W·√(k·T/((k+1)·M)), W in kg/s, before the exit pressure term."""
    return 129 * flow * (k * temperature / ((k + 1) * mw)).sqrt()


def noise(flow: pl.Expr, sound_speed: pl.Expr, pressure_ratio: pl.Expr) -> pl.Expr:
    """API 521: L30 = L + 10·log(W·c²/2) in dB at 30 m, with L from its chart as the fluids library fits it.

    >>> round(pl.select(noise(pl.lit(14.6), pl.lit(353.0), pl.lit(330 / 101.325))).item())
    114
    """
    ratio = floored(pressure_ratio, 1.0).log10()
    return capped(87.9084 * ratio + 12.7647, 4.8239 * ratio + 51.6217) + 10 * (flow * sound_speed**2 / 2).log10()


def _passes(end: str, plant: Plant) -> pl.Expr:
    """Needs no solving: the line passes if its limit leaves more resistance than it has."""
    limits = plant.settings.checks
    if end == "inlet":
        start = col("inlet_pressure")
        lowest = start - limits.inlet_loss * (col("set_pressure") - plant.atmosphere)
        return (choking_pressure() < lowest) & (potential(start) - potential(lowest) >= col("resistance"))
    highest = pl.coalesce(highest_back_pressure(plant), (col("inlet_pressure") + col("destination_pressure")) / 2)
    room = potential(highest) - potential(EXIT_PRESSURE)
    is_slow = ~_IS_CHOKED & ~holds(_MACH > limits.outlet_mach)
    return is_slow & (highest > EXIT_PRESSURE) & (room >= col("resistance"))


def _recommended(duties: pl.DataFrame, end: str, plant: Plant) -> pl.DataFrame:
    """Never below the valve's own flange."""
    if duties.is_empty():
        return duties.select("duty", col("line_flow").alias(f"recommended_{end}_size"))
    flange = (
        col("designation").str.replace("3/4", "0.75").str.extract(r"^([0-9.]+)" if end == "inlet" else r"([0-9.]+)$")
    )
    candidates = (
        duties.with_columns(line_flow="unchecked_flow", schedule=PSVS[f"{end}_schedule"].or_default)
        .join(pipe_table().rename({"bore": "standard_bore"}), on="schedule")
        .filter(col("size") >= flange.cast(pl.Float64, strict=False).fill_null(0))
    )
    passing = as_line(candidates, end, col("standard_bore"), plant).filter(_passes(end, plant))
    return passing.group_by("duty").agg(col("size").min().alias(f"recommended_{end}_size"))


def _inlets(duties: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    lines = as_line(
        duties.filter(has_line("inlet"), col("inlet_bore").is_not_null()), "inlet", col("inlet_bore"), plant
    )
    start = col("inlet_pressure")
    # A line that chokes cannot feed the valve at all, whatever the pressure at which it does.
    arrives = pl.lit(downstream_pressure(lines, start).fill_nan(None))
    loss = (
        pl.when(arrives <= 1.0001 * capped(choking_pressure(), start))
        .then(start - capped(arrives, col("back_pressure")))
        .otherwise(start - arrives)
    )
    return lines.select("duty", inlet_loss=loss)


def _outlets(duties: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    lines = as_line(duties.drop_nulls("line_pressure"), "outlet", col("outlet_bore"), plant)
    flow = col("line_flow")
    momentum = pl.when(IS_VAPOUR).then(reaction_force(flow, col("true_k"), col("temperature"), col("mw")))
    return lines.select(
        "duty",
        exit_velocity=_VELOCITY,
        outlet_mach=_MACH,
        exit_chokes=_IS_CHOKED,
        reaction_force=momentum.otherwise(flow * _VELOCITY)
        + pi / 4 * col("bore") ** 2 * (EXIT_PRESSURE - col("destination_pressure")),
    )


def check_lines(duties: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """One row for each duty of a device with piping."""
    piped = duties.filter(col("line_flow").is_finite(), col("event").is_not_null())
    lines = attach(attach(piped, _inlets(piped, plant), "duty"), _outlets(piped, plant), "duty")
    limits, set_gauge = plant.settings.checks, col("set_pressure") - plant.atmosphere
    sound_speed = (TRUE_K * GAS_CONSTANT * col("temperature") / col("mw")).sqrt()
    lines = lines.with_columns(
        inlet_share=col("inlet_loss") / set_gauge,
        built_up=col("line_pressure") - col("destination_pressure"),
        noise=pl.when(IS_VAPOUR).then(
            noise(col("line_flow"), sound_speed, col("inlet_pressure") / col("destination_pressure"))
        ),
        is_fast=col("exit_chokes") | holds(col("outlet_mach") > limits.outlet_mach),
    )
    fails = {
        "inlet": col("inlet_share") > limits.inlet_loss,
        "outlet": col("is_fast") | (col("line_pressure") > highest_back_pressure(plant)),
    }
    for end, fail in fails.items():
        wanting = lines.filter(has_line(end), holds(fail) | col(f"{end}_bore").is_null())
        lines = attach(lines, _recommended(wanting, end, plant), "duty")
    return lines


def starved_devices(lines: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Sizing ignores the inlet loss, as API 520 allows within the limit. Beyond it, the valve must have the
    capacity to spare: these are the devices that may not, each with its `device_gap`."""
    failing = lines.filter(col("inlet_share") > plant.settings.checks.inlet_loss).drop("inlet_loss")
    if failing.is_empty():
        return failing.select("system", "device", "is_duty", device_gap="device_source")
    failing = attach(failing, _inlets(failing.with_columns(line_flow="required_flow"), plant), "duty")
    capacity = col("load") * col("device_area") / col("device_required")
    left = 1 - col("inlet_loss") / (col("inlet_pressure") - col("back_pressure"))
    reason = pl.format(
        "the inlet line of {} loses {} bar at the required flow in {}, which may leave the valve too little capacity",
        "device_source",
        figure(col("inlet_loss") / BAR, 3),
        "scenario",
    )
    starved = failing.filter(capacity * left < col("required_flow"))
    return starved.select("system", "device", "is_duty", device_gap=reason)
