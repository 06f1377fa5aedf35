"""The tables of devices, of their worse readings and of items."""

import polars as pl

from psvreg.schemas import outputs
from psvreg.schemas.lists import EQUIPMENT, PSVS
from psvreg.schemas.units import BAR, HOUR, ZERO_CELSIUS
from psvreg.transforms.expressions import barg, col, figure, holds, joined, text_if
from psvreg.transforms.frames import attach, fetched, first_by
from psvreg.transforms.frames.reasons import readings_of
from psvreg.transforms.plant.assembly import Plant
from psvreg.transforms.plant.words import IS_VENT, ValveType
from psvreg.transforms.tables.calculated import Calculated
from psvreg.transforms.tables.conforming import MM2, conform, named, shown_area
from psvreg.transforms.tables.verdict_words import VerdictWords
from psvreg.transforms.verdicts.frames import Selections, Verdicts
from psvreg.transforms.verdicts.ratings import CARBON_STEEL_RANGE_F, fahrenheit

_NOTICEABLE = 1 + 1e-6
_IS_SELECTED = col("selected_orifice").is_not_null()


def _selection_note(atmosphere: float) -> pl.Expr:
    temperature = pl.when(fahrenheit(col("coldest")) < CARBON_STEEL_RANGE_F[0]).then("coldest").otherwise("hottest")
    unrated = pl.format(
        "the valve table has no {} {} valve for {} at {} °C against a back pressure of {}",
        "body_material",
        "valve_type",
        barg(col("set_pressure"), atmosphere),
        figure(temperature - ZERO_CELSIUS, 3),
        barg(col("back_pressure"), atmosphere),
    )
    caveats = {
        "back pressure rules out the type that is listed": col("is_other_type"),
        "every valve must be set low enough to lift": col("has_shut"),
        "it needs a larger outlet line: on this one, any valve builds more back pressure than it stands": col(
            "lacks_line"
        ),
        "a lower pressure in its header may do instead": col("lacks_line") & col("is_on_header"),
        "for the scenarios that could be calculated": col("missing").is_not_null(),
    }
    return (
        pl.when(col("valve_type") == ValveType.RUPTURE_DISK)
        .then(pl.lit("a rupture disk is chosen by its area alone"))
        .when(~_IS_SELECTED & col("valve_type").is_not_null())
        .then(unrated)
        .when(_IS_SELECTED & pl.any_horizontal(caveats.values()))
        .then(joined(*(text_if(applies, text) for text, applies in caveats.items())))
    )


def valve_selections(
    verdicts: Verdicts, words: VerdictWords, selections: Selections, sides: pl.DataFrame, plant: Plant
) -> pl.DataFrame:
    """`sides` has the capacity that each tank's system uses under pressure and under vacuum."""
    chosen = selections.with_columns(words["missing"], is_on_header=plant.devices["segment"].is_not_null()).select(
        *("selected_orifice", "selected_count", "designation", "inlet_class", "outlet_class", "selected_area"),
        selection_basis=pl.when(_IS_SELECTED).then("area"),
        selected_type=pl.when(_IS_SELECTED).then("valve_type"),
        selected_material=pl.when(_IS_SELECTED).then("body_material"),
        selection_note=_selection_note(plant.atmosphere),
    )
    devices = named(
        attach(plant.devices, sides, "system").with_columns(installed_orifice=pl.coalesce("designation", "orifice")),
        plant,
    )
    return conform(
        devices.with_columns(*verdicts.drop("own_gap"), *words, *chosen),
        outputs.VALVE_SELECTIONS,
        required_area_mm2=shown_area("required_area"),
        installed_area_mm2=shown_area("installed_area"),
        capacity_used_pct=100 * col("capacity_used"),
        rated_capacity_kg_h=col("load") / col("capacity_used") * HOUR,
        selection_basis_mm2=col("selection_basis") * MM2,
        selected_area_mm2=col("selected_area") * MM2,
        set_pressure_barg=(col("set_pressure") - plant.atmosphere) / BAR,
        is_spare=holds(col("spare")),
        device_area_mm2=pl.when(~IS_VENT).then(col("device_area") * MM2),
        stand_in_used_pct=pl.when(col("stand_in_used").is_finite()).then(100 * col("stand_in_used")),
        code=pl.coalesce("code", text_if(IS_VENT, "API 2000"), PSVS["code"].or_default),
        superimposed_back_pressure_barg=(col("destination_pressure") - plant.atmosphere) / BAR,
        has_rupture_disk=holds(col("rupture_disk")),
        quantity="count",
        vent_flow_nm3_h=col("vent_flow") * HOUR,
        vent_capacity_nm3_h=col("vent_flow") / col("capacity_used") * HOUR,
    )


def worse_readings(calculated: Calculated) -> pl.DataFrame:
    plant = calculated.plant
    verdicts = calculated.judgement.verdicts.with_columns(plant.devices["device"])
    rows = attach(calculated.judgement.worse_readings, plant.systems[["system", "first_device"]], "system")
    rows = attach(rows, verdicts.select("capacity_used", first_device="device"), "first_device")
    rows = attach(rows, verdicts.select("stand_in_used", spare="device"), "spare")
    rows = attach(rows, plant.devices.select("psv_tag", spare="device"), "spare")
    rows = rows.with_columns(
        *fetched(calculated.sizing.outcomes, "case_row", "scenario"),
        *fetched(calculated.reliefs.particulars, "case_row", "item"),
    ).with_columns(listed=pl.coalesce("stand_in_used", "capacity_used"))
    rows = rows.filter(~holds(col("used") <= col("listed") * _NOTICEABLE) | ((col("used") > 1) & (col("listed") <= 1)))
    # A spare that is no worse than the duty devices has nothing of its own to say.
    on_duty = col("used").filter(col("spare").is_null()).max().over("system", "doubt")
    rows = rows.filter(col("spare").is_null() | ~holds(col("used") <= on_duty * _NOTICEABLE))
    return conform(
        named(rows, plant).with_columns(calculated.sentences.of(rows["doubt"]), reading=readings_of(rows["doubt"])),
        outputs.WORSE_READINGS,
        listed_used_pct=pl.when(col("listed").is_finite()).then(100 * col("listed")),
        worse_used_pct=pl.when(col("used").is_finite()).then(100 * col("used")),
        passes=col("used") <= 1,
    )


def protected_items(plant: Plant) -> pl.DataFrame:
    shape = ("diameter", "length", "head", "elevation", "liquid_level", "fire_exposed")
    sound = col("set_aside").is_null()
    equipment = plant.listed_equipment.select("item_id", "source", pl.when(sound).then(col("kind", "fluid", *shape)))
    sides = plant.listed_sides.select("item_id", side_source="source", side_fluid=pl.when(sound).then("fluid"))
    items: pl.DataFrame = plant.items
    for rows in (equipment, sides):
        items = attach(items, first_by(rows.drop_nulls("item_id"), "item_id"), "item_id")
    return conform(
        named(items, plant),
        outputs.PROTECTED_ITEMS,
        kind=pl.coalesce("kind", text_if(col("side_source").is_not_null(), "exchanger side")),
        fluid=pl.coalesce("side_fluid", "fluid"),
        **{f"{name}_barg": (col(name) - plant.atmosphere) / BAR for name in ("design_pressure", "operating_pressure")},
        operating_temperature_c=col("operating_temperature") - ZERO_CELSIUS,
        **{f"{name}_m": name for name in ("diameter", "length", "elevation", "liquid_level")},
        head=pl.when(col("diameter").is_not_null(), col("kind").ne_missing("tank")).then(EQUIPMENT["head"].or_default),
        is_fire_exposed=EQUIPMENT["fire_exposed"].or_default,
        source=joined(col("side_source"), col("source")),
    )
