"""How much back pressure each type of valve stands, and which type a system therefore needs."""

import polars as pl

from psvreg.schemas.lists import PSVS
from psvreg.transforms.expressions import NO_NUMBER, NO_TEXT, col, holds
from psvreg.transforms.frames import attach, first_by, picked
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


def post(plant: Plant) -> pl.Expr:
    """What a valve is selected for: a system's duty, under the system's number, or one spare by itself."""
    return pl.when("is_duty").then("system").otherwise(col("device") + plant.links.psvs.height)


def _needs(sized: pl.DataFrame, preference: int) -> pl.DataFrame:
    """By `post`: the API area of its largest event, its highest back pressure, and its first device's type."""
    sound = picked(
        sized, col("sizing_gap").is_null(), "post", "system", "device", "event", "api_required", "back_pressure", _TYPE
    )
    events = sound.group_by("device", "event").agg(
        col("post").first(), col("api_required").sum(), col("back_pressure").max()
    )
    needs = events.group_by("post").agg(col("back_pressure").max(), col("device").min(), area=col("api_required").max())
    devices = first_by(sound.select("device", "system", "valve_type"), "device")
    return attach(needs, devices, "device").drop("device").with_columns(preference=preference)


def needs_by_type(duties: pl.DataFrame, sized: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """What each `post` needs, by `preference`: its own type of valve or, where back pressure rules that out,
    a bellows valve and then a pilot, each sized as such."""
    counts = col("event").is_not_null()
    # A maker's own Kb or Kw vouches for a bellows valve beyond API's curves.
    vouched = (_TYPE == "bellows") & col("stated_factor").is_not_null()
    too_high = holds(col("back_pressure") > highest_back_pressure(plant)) & ~vouched
    facts = ("duty", "system", "device", "event", "api_required", "back_pressure", "valve_type", "sizing_gap")
    counted = picked(sized, counts, *facts, post=post(plant), too_high=too_high)
    # A spare that some case cannot be sized for would be selected for the others alone.
    in_part = col("post").filter(col("sizing_gap").is_not_null(), col("post") != col("system"))
    counted = counted.filter(~col("post").is_in(in_part.implode()))
    is_ruled_out = col("post").is_in(col("post").filter("too_high").implode())
    needs = [_needs(counted.filter(~is_ruled_out), 0)]
    if (ruled_out := counted.filter(is_ruled_out)).height:
        generic = attach(
            ruled_out.select("duty", "post", "back_pressure"), duties.drop("back_pressure"), "duty"
        ).with_columns(**dict.fromkeys(("kb", "kw", "kd", "kd_liquid"), NO_NUMBER), code=NO_TEXT, is_certified=False)
        bellows = generic.filter((col("back_pressure") <= _bellows_limit(plant)).all().over("post"))
        for preference, (name, frame) in enumerate({"bellows": bellows, "pilot": generic}.items(), 1):
            if frame.height:
                needs.append(_needs(size_duties(frame.with_columns(valve_type=pl.lit(name)), plant), preference))
    return pl.concat(needs).sort("post", "preference")
