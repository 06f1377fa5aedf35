"""Cases that the scenarios list states, with what their rows leave blank taken from their item or derived case."""

import polars as pl

from psvreg.schemas.lists.scenarios import FROM_OUTSIDE, HAS_CALORIMETRY, HAS_LOAD, TANK_SCENARIOS
from psvreg.schemas.lists.shared import IS_ON_VALVE_ROW
from psvreg.transforms.expressions import col, holds, joined, one_of, text_if
from psvreg.transforms.fluids.phases import STATED_PHASE
from psvreg.transforms.fluids.words import FlowBasis, Phase, Regime
from psvreg.transforms.frames import among, any_row, attach, collect, taken
from psvreg.transforms.frames.reasons import Doubt, Reason, lacks
from psvreg.transforms.frames.working import first_of
from psvreg.transforms.plant.assembly import Plant
from psvreg.transforms.plant.words import IS_FIRE, IS_VACUUM, scenario_named
from psvreg.transforms.scenarios.alternatives import twins_of
from psvreg.transforms.scenarios.amendments import AS_RULED, RULES_OUT
from psvreg.transforms.scenarios.frames import Cases, Derivations
from psvreg.transforms.scenarios.tank import with_air_loads

STATED_LOAD, STATED_HEAT, RUNAWAY = "stated load", "stated heat input", "Leung's method for a tempered runaway"
_SCENARIO = col("scenario")
_EXPANSIONS = ("thermal_expansion", "fire_liquid_full")
_OF_SOURCE = ("source_phase", "source_enthalpy", "source_comparison", "flashed_density", "flashed_omega")
_AGREED = ("scenario", "fluid_id", "group", "regime", *_OF_SOURCE)
_HOTTEST = ("own_temperature", "source_temperature", "hot_temperature")
_ALWAYS_BOILING = ("fire_wetted", "reflux_failure", *TANK_SCENARIOS)
# A load stated for one of these, on an item that holds liquid, is that liquid's vapour.
VAPOUR_CAUSES = (
    "general_power_failure", "local_power_failure", "cooling_water_failure", "coolant_failure", "loss_of_heat",
    "blocked_in_fired_heater", "fan_failure", "side_reflux_failure", "abnormal_heat_input", "chemical_reaction",
    "noncondensable_accumulation", "loss_of_absorbent",
)  # fmt: skip
_OF_ITEM = {"of_fluid_id": "fluid_id", "of_temperature": "operating_temperature", "of_pressure": "operating_pressure"}
_IS_OWN_WORD = (
    pl.when(_SCENARIO == "user_defined")
    .then(~col("scenario_text").str.contains(r"(?i)^(user.?defined|other)$"))
    .otherwise(False)
)
_REMARK = Reason(
    "{words}",
    words=joined(
        text_if(_IS_OWN_WORD | ~col("scenario_is_plain"), col("scenario_text")), col("reason"), separator=": "
    ),
)
_MAY_BE_MIXED = Doubt("{source} lacks phase, and its load may be of two phases, as its fluid is", "as two-phase flow")
_MAY_ADD = Doubt(
    '{source} has the fire "{scenario_text}", which may add to the derived one: '
    'call it "fire" to replace that, or give it a group',
    "with the two added",
)
_MAY_BE_REVERSED = Doubt(
    '{source} has the cause "{scenario_text}", which may act either way on a tank: '
    'call it "other overpressure", "other vacuum" or, if steam condenses, "steam out", '
    "and give its words as the reason",
    "with that flow the other way",
)


def _only(name: str) -> pl.Expr:
    """A column's value, if all the rows that it could come from agree on it."""
    return pl.when(col(name).n_unique() == 1).then(col(name).first()).alias(name)


def _with_derived(rows: pl.DataFrame, derived: Derivations, matches: pl.DataFrame) -> pl.DataFrame:
    """Adds what comes `from_` the derived cases that a row replaces."""
    replaced = matches.filter(among(matches["stated_id"], rows["stated_id"]))
    facts = taken(derived[[*_AGREED, *_HOTTEST]], replaced["case_id"]).with_columns(replaced["stated_id"])
    if facts.height:
        facts = facts.group_by("stated_id").agg(*map(_only, _AGREED), col(_HOTTEST).max())
    return attach(rows, facts.rename({name: f"from_{name}" for name in (*_AGREED, *_HOTTEST)}), "stated_id")


def _with_item(rows: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Adds what is known `of_` a row's item, or of all its system's."""
    facts = list(_OF_ITEM.values())
    own = attach(rows[["subject"]], plant.items.select(subject="item_id", **_OF_ITEM), "subject").drop("subject")
    if not rows["subject"].has_nulls():
        return rows.hstack(own)
    items = plant.items.filter(among(plant.items["system"], rows.filter(col("subject").is_null())["system"]))
    systems = items.group_by("system").agg(_only(facts[0]), col(facts[1:]).max())
    shared = attach(rows[["system"]], systems, "system")
    return rows.with_columns(
        pl.when(col("subject").is_null()).then(shared[fact]).otherwise(own[name]).alias(name)
        for name, fact in _OF_ITEM.items()
    )


def _regime() -> pl.Expr:
    phase, by_heat = col("relief_phase"), col("load").is_null()
    # "Liquid" beside a fire and a molar mass is what the vessel holds, and not what leaves it.
    stays_liquid = (phase == Phase.LIQUID) & pl.all_horizontal(col("mw", "latent_heat", "base_id").is_null())
    is_known_source = (col("from_regime") != Regime.LET_DOWN) | col("from_source_phase").is_not_null()
    return Regime.first_of(
        (one_of(_SCENARIO, _EXPANSIONS) & by_heat, Regime.LIQUID),
        (~by_heat & ((phase == Phase.TWO_PHASE) | stays_liquid), Regime.STORED),
        (_SCENARIO == "fire_unwetted", Regime.GAS),
        (by_heat | one_of(_SCENARIO, _ALWAYS_BOILING), Regime.BOILING),
        (col("is_same_fluid") & is_known_source, col("from_regime")),
        (one_of(_SCENARIO, VAPOUR_CAUSES) & (col("is_held") | IS_ON_VALVE_ROW), Regime.BOILING),
        otherwise=Regime.STORED,
    )


def stated_cases(rows: pl.DataFrame, derived: Derivations, matches: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """The `Cases` of rows that have a `case_id`, and say whether they are `is_derived` too."""
    by_heat, is_derived, fluid = col("load").is_null(), col("is_derived"), col("fluid_id")
    blanks = {
        "load or heat_input (or use_derived = yes, to keep the derived load)": ~HAS_LOAD & is_derived,
        "load or heat_input": ~HAS_LOAD & ~is_derived & ~IS_ON_VALVE_ROW,
        'load for the case that it names ("not credible" if it has none)': ~HAS_LOAD & IS_ON_VALVE_ROW,
        "load, since heat does not boil a gas": HAS_LOAD & by_heat & (_SCENARIO == "fire_unwetted"),
        "fluid, or its mw or density": HAS_LOAD & fluid.is_null(),
    }
    of_item = pl.when(~one_of(_SCENARIO, FROM_OUTSIDE)).then("of_fluid_id")
    heats = FlowBasis.first_of((one_of(_SCENARIO, _EXPANSIONS), FlowBasis.EXPANDS), otherwise=FlowBasis.BOILS)
    cases = (
        with_air_loads(_with_item(_with_derived(rows, derived, matches), plant), plant)
        .lazy()
        .with_columns(scenario=pl.coalesce("from_scenario", "scenario"), names_fluid=fluid.is_not_null())
        .with_columns(fluid_id=pl.coalesce(fluid, "from_fluid_id", of_item), is_own_word=_IS_OWN_WORD)
        .with_columns(
            is_same_fluid=holds(fluid == col("from_fluid_id")),
            is_held=pl.coalesce("base_id", fluid) == col("of_fluid_id"),
        )
        .select(
            *("case_id", "stated_id", "system", "place", "scenario", "subject", "item_id", "fluid_id"),
            "heat_input",
            "overpressure",
            "names_fluid",
            item="target",
            excluded=AS_RULED,
            missing=lacks(blanks),
            remark=_REMARK.where(~RULES_OUT),
            load_method=first_of((by_heat & HAS_CALORIMETRY, RUNAWAY), (by_heat, STATED_HEAT), otherwise=STATED_LOAD),
            group=pl.coalesce("group", "from_group"),
            regime=_regime(),
            flow="load",
            flow_basis=pl.coalesce("load_basis", heats),
            own_temperature=pl.coalesce("temperature", "from_own_temperature"),
            source_temperature=pl.coalesce("from_source_temperature", "of_temperature"),
            stored_pressure=pl.when("is_held").then("of_pressure"),
            hot_temperature="from_hot_temperature",
            **{name: pl.when("is_same_fluid").then(f"from_{name}") for name in _OF_SOURCE},
            stated_pressure="relieving_pressure",
            valve=pl.when(IS_ON_VALVE_ROW).then("valve"),
            own_word=pl.when("is_own_word").then("scenario_text"),
            is_phase_open=(IS_ON_VALVE_ROW | col("is_own_word"))
            & pl.all_horizontal(col("fluid", "relief_phase").is_null()),
            is_taken_for_vapour=one_of(_SCENARIO, VAPOUR_CAUSES) & ~by_heat & col("relief_phase").is_null(),
            is_worded_fire=IS_FIRE & ~col("scenario_is_plain") & ~IS_ON_VALVE_ROW,
        )
    )
    return collect(cases)


def as_two_phase_too(cases: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """A load that is taken for the vapour of a two-phase fluid may as well be that fluid."""
    twins = cases.filter("is_taken_for_vapour", col("regime") == Regime.BOILING)
    is_mixed = plant.fluids.stated.select(STATED_PHASE == Phase.TWO_PHASE).to_series().gather(twins["fluid_id"])
    return twins_of(twins.filter(is_mixed), _MAY_BE_MIXED.at(), regime=Regime.STORED.lit)


def the_other_way_too(rows: pl.DataFrame, derived: Derivations, matches: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """A tank's load of doubtful direction, as air through the other side of its vents."""
    rows = rows.filter(col("inward_scenario").is_not_null(), HAS_LOAD, ~RULES_OUT)
    if rows.is_empty():
        return pl.DataFrame()
    other = rows.select(
        pl.when(IS_VACUUM).then(scenario_named("user_defined")).otherwise("inward_scenario")
    ).to_series()
    drawn_in = rows.with_columns(scenario="inward_scenario")
    return twins_of(
        stated_cases(drawn_in, derived, matches.clear(), plant), _MAY_BE_REVERSED.at(), scenario=pl.lit(other)
    )


def with_fires_in_doubt(own: pl.DataFrame, derived: Cases) -> pl.DataFrame:
    """Adds `may_add` to a fire in further words, which may be the derived one or burn beside it."""
    is_worded = col("is_worded_fire") & col("group").is_null()
    if not any_row(own, is_worded):
        return own
    burning = derived.filter(IS_FIRE, col("excluded").is_null(), col("superseded").is_null())
    is_derived = (
        pl.when(col("subject").is_null())
        .then(among(own["system"], burning["system"]))
        .otherwise(among(own["subject"], burning["item_id"]))
    )
    return own.with_columns(may_add=_MAY_ADD.where(is_worded & is_derived))
