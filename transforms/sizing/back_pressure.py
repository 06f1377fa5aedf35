"""How much back pressure each type of valve stands, and which type a system therefore needs."""

import polars as pl

from psvreg.schemas.lists import PSVS
from psvreg.transforms.expressions import NO_NUMBER, NO_TEXT, col, holds
from psvreg.transforms.plant import Plant
from psvreg.transforms.sizing.duties import size_duties

_TYPE = PSVS["valve_type"].or_default
_ROUNDING = 1 + 1e-9


def _bellows_limit(plant: Plant) -> pl.Expr:
    share = plant.settings.checks.bellows_back_pressure
    return (plant.atmosphere + share * (col("device_basis") - plant.atmosphere)) * _ROUNDING


def highest_back_pressure(plant: Plant) -> pl.Expr:
    """A conventional valve stands as much built-up pressure as its overpressure. A pilot or a disk has no limit."""
    conventional = (col("destination_pressure") + col("inlet_pressure") - col("device_basis")) * _ROUNDING
    return pl.when(_TYPE == "conventional").then(conventional).when(_TYPE == "bellows").then(_bellows_limit(plant))


def _needs(sized: pl.DataFrame) -> pl.DataFrame:
    """By system and `valve_type`: the API area of its largest event, and its highest back pressure."""
    events = (
        sized.filter(col("sizing_gap").is_null())
        .group_by("system", "preference", "device", "event")
        .agg(col("api_required").sum(), col("back_pressure").max(), _TYPE.first())
    )
    return events.group_by("system", "preference").agg(
        col("back_pressure").max(), col("valve_type").get(col("device").arg_min()), area=col("api_required").max()
    )


def needs_by_type(duties: pl.DataFrame, sized: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """What each system needs, by `preference`: its own type of valve or, where back pressure rules that out,
    a bellows valve and then a pilot, each sized as such."""
    counts = col("is_duty") & col("event").is_not_null()
    # A maker's own Kb or Kw vouches for a bellows valve beyond API's curves.
    vouched = (_TYPE == "bellows") & col("stated_factor").is_not_null()
    too_high = holds(col("back_pressure") > highest_back_pressure(plant)) & ~vouched
    sized = sized.filter(counts).with_columns(is_ruled_out=too_high.any().over("system"))
    needs = [_needs(sized.filter(~col("is_ruled_out")).with_columns(preference=0))]
    retyped = duties.filter(counts).join(sized.filter("is_ruled_out"), on="system", how="semi")
    if retyped.height:
        generic = retyped.with_columns(
            **dict.fromkeys(("kb", "kw", "kd", "kd_liquid"), NO_NUMBER), code=NO_TEXT, is_certified=False
        )
        bellows = generic.filter((col("back_pressure") <= _bellows_limit(plant)).all().over("system"))
        for preference, (name, frame) in enumerate({"bellows": bellows, "pilot": generic}.items(), 1):
            resized = size_duties(frame.with_columns(valve_type=pl.lit(name), preference=preference), plant)
            needs.append(_needs(resized))
    return pl.concat(needs)
