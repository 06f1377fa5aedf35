"""Checks that go equipment by equipment, since a valve list cannot show what has no valve."""

from math import pi

import polars as pl

from psvreg.schemas.lists import EXCHANGERS
from psvreg.schemas.lists.equipment import VESSEL_KINDS
from psvreg.transforms.checks.rule import Audit, outcomes
from psvreg.transforms.doubts import outside_api_520
from psvreg.transforms.expressions import col, figure, holds, joined, lacking, text_if
from psvreg.transforms.frames import attach, first_by
from psvreg.transforms.properties import with_fluid, with_stored_phase
from psvreg.transforms.scenarios.tube_rupture import screened_out

_IS_BARE = col("system").is_null()
_CURE = "Add a relief device, list it under one's protects, or record why none is needed in a waiver"


def _with_system(frame: pl.DataFrame, audit: Audit) -> pl.DataFrame:
    return attach(frame.drop_nulls("item_key"), audit.plant.items.select("item_key", "system"), "item_key")


def _unprotected_sides(audit: Audit, listed: pl.DataFrame) -> pl.DataFrame:
    plant = audit.plant
    sides = _with_system(plant.links.sides.join(listed, on="item_key", how="anti"), audit)
    is_cold = col("operating_temperature") <= col("other_operating_temperature")
    sides = with_stored_phase(
        with_fluid(sides.with_columns(normal_pressure="design_pressure"), plant), plant, _IS_BARE & is_cold
    )
    rows = plant.links.scenarios.filter(col("set_aside").is_null())

    def named(stated: pl.DataFrame) -> pl.Expr:
        return col("item_key").is_in(stated["item_key"].drop_nulls().implode())

    def open_(scenario: str) -> pl.Expr:
        return ~named(rows.filter(~col("applicable"), scenario=scenario))

    has_ratings = (col("design_pressure") + col("other_design_pressure")).is_not_null()
    ruptures = pl.when(has_ratings).then(screened_out(plant.atmosphere).is_null()) & open_("tube_rupture")
    traps = is_cold & EXCHANGERS["blocked_in"].or_default & ~col("stored_phase").is_in(["gas", "steam"])
    traps &= open_("thermal_expansion")
    is_stated = named(rows.filter(col("applicable").fill_null(True)))
    causes = joined(
        text_if(ruptures, "tube rupture"), text_if(traps, "thermal expansion"), text_if(is_stated, "a stated scenario"),
        separator=" and ",
    )  # fmt: skip
    return outcomes(
        sides,
        _IS_BARE & (ruptures | traps | is_stated),
        pl.format("{} can overpressure it, and no device protects it. {}", causes, pl.lit(_CURE)),
        pl.when(ruptures).then(pl.lit("critical")).otherwise(pl.lit("major")),
        col("source") + " lacks the design pressures, temperatures or phase that would tell whether it needs a device",
        "item",
    )


def unprotected(audit: Audit) -> pl.DataFrame:
    links = audit.plant.links
    # An exchanger's own line in the equipment list says nothing that its two sides do not.
    is_exchanger = col("tag_key").is_in(links.exchangers["tag_key"].implode()) & ~holds(col("kind").is_in(VESSEL_KINDS))
    items = _with_system(
        links.equipment.filter(~is_exchanger, outside_api_520(audit.plant.atmosphere).is_null()), audit
    )
    severity = pl.when(col("kind").is_in([*VESSEL_KINDS, "boiler"])).then(pl.lit("critical")).otherwise(pl.lit("major"))
    equipment = outcomes(items, _IS_BARE, pl.lit(f"no device protects it. {_CURE}"), severity, col("set_aside"), "item")
    return pl.concat([equipment, _unprotected_sides(audit, items)])


def small_trapped_volume(audit: Audit) -> pl.DataFrame:
    pipes = _with_system(audit.plant.links.equipment.filter("blocked_in", kind="pipe"), audit)
    volume, limit = pi / 4 * col("diameter") ** 2 * col("length"), audit.limits.small_trapped_volume
    message = pl.format(
        "it traps at most {} L, under {} L. Many sites exempt such a line from thermal relief: check the site's rule",
        figure(volume * 1e3, 3),
        figure(pl.lit(limit * 1e3)),
    )
    unknown = lacking(col("source"), {name: col(name).is_null() for name in ("diameter", "length")})
    return outcomes(pipes, volume < limit, message, "advisory", unknown, "item")


def not_considered(audit: Audit) -> pl.DataFrame:
    open_causes = audit.coverage.filter(status="not_considered").group_by("item_key")
    items = attach(audit.plant.items, first_by(audit.coverage.select("item_key", "kind"), "item_key"), "item_key")
    items = attach(items, open_causes.agg(causes=col("scenario").replace("fire_wetted", "fire")), "item_key")
    message = pl.format(
        "usual for this {}, but neither calculated nor ruled out: {}. State a load or a reason in the scenarios list",
        col("kind").str.replace("_", " "),
        col("causes").list.join(", "),
    )
    fails = pl.when(col("kind") != "other").then(col("causes").is_not_null())
    return outcomes(items, fails, message, "advisory", pl.lit("its kind does not say which causes are usual"), "item")
