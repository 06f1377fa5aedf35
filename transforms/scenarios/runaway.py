"""A tempered runaway, from calorimetry in the scenarios list, by Leung's method for a homogeneous vessel."""

import polars as pl

from psvreg.schemas import units
from psvreg.schemas.lists import SCENARIOS
from psvreg.transforms.equations.two_phase_venting import boiling_rise, tempered_flow
from psvreg.transforms.expressions import col, holds, joined, text_if
from psvreg.transforms.fluids.properties import Question
from psvreg.transforms.fluids.words import Asked
from psvreg.transforms.frames import attach, collect, first_by, picked
from psvreg.transforms.frames.reasons import because, lacks
from psvreg.transforms.frames.working import CALCULATED, LIBRARY, OF_FLUID, STATED, Step, first_of, given, origin_of
from psvreg.transforms.plant.assembly import Plant
from psvreg.transforms.plant.shapes import WHOLE_VOLUME
from psvreg.transforms.plant.words import IS_FIRE
from psvreg.transforms.scenarios import boiling_vessel as vessel

_MOST_OVERPRESSURE, _MOST_VISCOUS, _MOST_INERTIA = 1.5, 0.1, 1.2
_SET, _MOST, _CHARGE, _VOLUME = col("opening"), col("relieving_pressure"), col("charge"), col("whole")
_AT_SET, _AT_MOST, _HAS_HEAT = col("self_heat_rate"), col("max_self_heat_rate"), col("heat_input").is_not_null()
_GASSY, _NOT_GASSY = r"(?i)gassy|hybrid|\b(un|non|not)\W?tempered", r"(?i)\b(non|not)\W(gassy|hybrid)"
_GASES = r"(?:(?:permanent |off.?)?gas|[ONH]2|CO2|oxygen|nitrogen|hydrogen|carbon dioxide)"
_EVOLVES = rf"(?:non.?condens\w+(?: gas)?|\b{_GASES} (?:is )?(?:evol|generat|releas|form|produc)|peroxide|decompos)"
_IN_FIRE = IS_FIRE | holds(col("scenario_text").str.contains(r"(?i)\bfire\b"))
_OF_ROW = ("charge", "self_heat_rate", "max_self_heat_rate", "max_temperature", "gas_rate", "thermal_inertia")
_BY_LIBRARY = col("max_temperature").is_null() & col("library_rise").is_not_null()
STEPS = (
    given("Charge", "m", SCENARIOS["charge"]),
    Step("Volume of the reactor", "V", _VOLUME, units.TANK_VOLUME, origin=origin_of(col("volume"), CALCULATED)),
    given("Rate of heating at the set pressure", "rs", SCENARIOS["self_heat_rate"]),
    given("Rate of heating at the relieving pressure", "rm", SCENARIOS["max_self_heat_rate"]),
    *vessel.PROPERTY_STEPS,
    Step(
        "Latent heat",
        "λ",
        vessel.LATENT,
        units.SPECIFIC_ENERGY,
        origin=origin_of(col("latent_heat"), LIBRARY),
        stated_for=OF_FLUID,
    ),
    given("Boiling point at the relieving pressure", "Tm", SCENARIOS["max_temperature"]),
    Step(
        "Rise of the boiling point",
        "ΔT",
        vessel.RISE,
        units.TEMPERATURE_RISE,
        text_if(~_BY_LIBRARY, first_of((col("max_temperature").is_not_null(), "Tm − Ts"), otherwise=boiling_rise.text)),
        pl.when(_BY_LIBRARY).then(LIBRARY).otherwise(CALCULATED),
    ),
    Step(
        "Heat from outside",
        "Q",
        col("heat_input"),
        units.POWER,
        "no source confirms that it simply adds",
        pl.when("is_heat_stated").then(STATED).otherwise(CALCULATED),
    ),
    Step(
        "Heat released",
        "qr",
        col("released"),
        units.SPECIFIC_POWER,
        first_of((_HAS_HEAT, "c·(rs + rm)/120 + 1000·Q/m"), otherwise="c·(rs + rm)/120"),
    ),
    Step("Relief load", "W", col("load"), units.FLOW, tempered_flow.text),
    *vessel.FLUX_STEPS,
)


def _with_reactor(rows: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """A row for a device is about its system's item, where that has only one."""
    items = picked(
        plant.listed_equipment,
        col("set_aside").is_null() & col("item_id").is_not_null(),
        *("system", "volume"),
        owner="item_id",
        whole=pl.coalesce("volume", WHOLE_VOLUME),
    )
    only = items.drop_nulls("whole").filter(col("system").is_unique())[["system", "owner"]]
    rows = attach(rows, only, "system").with_columns(owner=pl.coalesce("item_id", "owner"))
    return attach(rows, first_by(items.drop("system"), "owner"), "owner")


def _gap(plant: Plant) -> pl.Expr:
    boiled = _CHARGE * col("released") / vessel.LATENT
    blanks = {name: col(name).is_null() for name in _OF_ROW[:3]} | {"its item's volume": _VOLUME.is_null()}
    words = joined(col("scenario_text"), col("reason"), col("note")).str.replace_all(_NOT_GASSY, "")
    outside = {
        "makes gas, and only a tempered runaway is calculated: state the load of a gassy or hybrid one": col("gas_rate")
        > 0,
        "speaks of a gassy or hybrid runaway, and only a tempered one is calculated: state its load": (
            words.str.contains(_GASSY)
        ),
        "speaks of gas from the reaction: state its load, or a gas_rate of nought if it is tempered throughout": (
            words.str.replace_all(rf"(?i)\b(no|without) {_EVOLVES}", "").str.contains(f"(?i){_EVOLVES}")
            & col("gas_rate").is_null()
        ),
        "has a thermal_inertia above 1.2, so its rates may be far too low: correct them, and give 1": (
            col("thermal_inertia") > _MOST_INERTIA
        ),
        "is a runaway in a fire that is not derived for its item: give the fire's heat_input": _IN_FIRE & ~_HAS_HEAT,
        "is of a fluid that does not boil at the set pressure, so it is not tempered: state its load": (
            holds(col("boiled_regime") == "supercritical") | (vessel.LIQUID <= vessel.VAPOUR)
        ),
        "is a runaway in a tank, which is beyond Leung's method: state its load": col("is_vented"),
    }
    ranges = {
        "has a charge that is more than its item's volume holds when it boils": vessel.DENSITY > 1.05 * vessel.LIQUID,
        "has a max_self_heat_rate below its self_heat_rate": _AT_MOST < _AT_SET * (1 - 1e-9),
        "has a max_temperature below its temperature, or far above what its latent_heat allows": (
            ~vessel.RISE.is_between(0, 2 * col("by_slope") + 1e-9)
        ),
        "relieves at over 1.5 times its absolute set pressure, beyond Leung's method: give a lower "
        "relieving_pressure": _MOST > _MOST_OVERPRESSURE * _SET * (1 + 1e-6),
        "is of a liquid above 100 cP, whose flow may not be turbulent: state its load": col("thickness")
        > _MOST_VISCOUS,
        "needs less area by Leung's method than its vapour alone would, so that does not apply: state its load": (
            vessel.over_vapour_area(col("load"), boiled, vessel.VAPOUR * _MOST / _SET, col("k"), plant) < 1
        ),
    }
    return pl.coalesce(
        *(because(where, "{source} " + text) for text, where in outside.items()),
        "fluid_problem",
        lacks(blanks),
        because(col("fluid_id").is_null(), "{source} lacks fluid"),
        pl.when(pl.any_horizontal(vessel.BLANKS.values())).then(
            pl.coalesce("boiled_problem", lacks(vessel.BLANKS, "fluid_place"))
        ),
        *(because(where, "{source} " + text) for text, where in ranges.items()),
    )


def runaways(cases: pl.DataFrame, fires: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """For cases with a `relieving_pressure`: the `load`, or what is `missing`, and all that `AS_MIXTURE` reads.

    `fires` has the `fire_heat` of each `item_id`.
    """
    rows = attach(
        cases, first_by(plant.stated_rows[["place", "scenario_text", "reason", "note", *_OF_ROW]], "place"), "place"
    )
    rows = attach(_with_reactor(rows, plant), fires.rename({"item_id": "owner"}), "owner").with_columns(
        is_heat_stated=_HAS_HEAT, heat_input=pl.coalesce("heat_input", pl.when(_IN_FIRE).then("fire_heat"))
    )
    plan = vessel.with_saturation(vessel.with_opening(rows, plant).lazy(), _SET, col("own_temperature"), plant)
    hottest = Question(Asked.BUBBLE.lit, _MOST, col("source_temperature"))
    plan = plant.fluids.look_up(plan, hottest, ["temperature"], "hottest_").with_columns(bulk_density=_CHARGE / _VOLUME)
    plan = vessel.with_mixture_flux(plan, plant).with_columns(
        library_rise=col("hottest_temperature") - col("bubble_temperature"),
        released=vessel.HEAT * (_AT_SET + _AT_MOST) / 2 + col("heat_input").fill_null(0) / _CHARGE,
    )
    plan = plan.with_columns(rise=pl.coalesce(col("max_temperature") - col("boiling_at"), "library_rise", "by_slope"))
    load = tempered_flow(_CHARGE * col("released"), vessel.DENSITY, vessel.SWELL, vessel.HEAT * vessel.RISE)
    return collect(plan.with_columns(load=load).with_columns(missing=pl.coalesce("missing", _gap(plant))))
