"""The list of scenarios that an engineer states or rules out."""

from dataclasses import replace

import polars as pl

from psvreg.schemas import units
from psvreg.schemas.column import (
    Column,
    ListSpec,
    Rule,
    choice,
    flag,
    flow,
    heat,
    pressure,
    quantity,
    temperature,
    text,
)
from psvreg.schemas.lists.fluids import FLUIDS
from psvreg.schemas.lists.psvs import PSVS
from psvreg.schemas.lists.shared import FLUID_ALIASES, IS_ON_VALVE_ROW, NOTE, ON_VALVE_ROW, UNREAD_LOAD, group

FIRE_SCENARIOS = ("fire_wetted", "fire_unwetted", "fire_liquid_full", "tank_fire")
VACUUM_SCENARIOS = ("tank_inbreathing", "steam_out")
TANK_SCENARIOS = ("tank_outbreathing", "tank_fire", *VACUUM_SCENARIOS)
FROM_OUTSIDE = ("tube_rupture", "control_valve_failure", "gas_blow_by", "reverse_flow")
"""What these relieve is not what the item holds."""
CAUSES = {
    "fire_wetted": "wetted fire",
    "fire_unwetted": "unwetted fire",
    "fire_liquid_full": "liquid full fire",
    "thermal_expansion": "thermal|thermal relief|hydraulic expansion",
    "tube_rupture": "tube failure|split tube|tube break",
    "control_valve_failure": "CV failure|regulator failure|control valve fails open",
    "blocked_outlet": "blocked discharge|closed outlet",
    "reflux_failure": "loss of reflux",
    "overfilling": "overfill",
    "general_power_failure": "total power failure",
    "local_power_failure": "partial power failure",
    "cooling_water_failure": "loss of cooling water",
    "coolant_failure": "loss of coolant",
    "loss_of_heat": "",
    "abnormal_valve_flow": "inadvertent valve opening",
    "automatic_control_failure": "",
    "chemical_reaction": "runaway reaction",
    "accidental_mixing": "",
    "loss_of_segregation": "",
    "pressure_surge": "water hammer",
    "blocked_in_fired_heater": "",
    "fan_failure": "",
    "side_reflux_failure": "",
    "abnormal_heat_input": "",
    "noncondensable_accumulation": "",
    "loss_of_absorbent": "",
    "gas_blow_by": "",
    "reverse_flow": "",
    "instrument_air_failure": "",
    "tank_outbreathing": "outbreathing",
    "tank_inbreathing": "inbreathing",
    "tank_fire": "emergency venting",
    "steam_out": "",
    "user_defined": "other",
}

_DRY = r"\b(un ?wetted|dry|empty|(gas|vapou?r) (filled|expansion))\b"
NO_VACUUM_CASE = r"\bvacuum (truck|tanker|lorry|column|tower|condenser|resid|gas ?oil|bottoms|loss|fail)|loss of vacuum"
LOSS = r"(fail|loss|lost|trip|outage|stop)"


def _loss_of(what: str) -> str:
    return rf"\b({what})\b.*{LOSS}|{LOSS}.*\b({what})\b"


# Fire comes last: where a cell names it beside another cause, the smaller overpressure holds.
_PHRASES = (
    ("tube_rupture", r"\btubes? (rupture|fail|leak|break|burst|split)|\b(split|burst|ruptured|broken) tube"),
    ("gas_blow_by", r"\bblow ?(by|through|thru)\b|\b(gas|vapou?r) break ?through"),
    ("reverse_flow", r"\breverse flow|\bback ?flow|\b(check|non return) valve"),
    ("instrument_air_failure", _loss_of("instrument air|inst air|ia") + r"|^air failure"),
    ("side_reflux_failure", _loss_of("side reflux|pump ?around")),
    ("reflux_failure", _loss_of("reflux")),
    ("local_power_failure", r"\b(local|partial|single|unit) (electric(al)? )?power"),
    ("general_power_failure", _loss_of("power|electric(al|ity)?") + r"|\bblack ?out|^[gt]pf$"),
    ("fan_failure", _loss_of("fans?|air cooler|louvers?")),
    ("cooling_water_failure", _loss_of("cooling water|cw")),
    ("coolant_failure", _loss_of("cooling|coolant|condenser|refrigerant|refrigeration")),
    ("blocked_outlet", r"\b(block(ed)?|closed) (\w+ )?(outlet|discharge|out|vent|exhaust|flow)\b|\bdead ?head"),
    ("blocked_outlet", r"\b(outlet|discharge) (valve )?(block|clos)"),
    ("blocked_outlet", r"\b(valve|[fplt]?cv|[fplt]v)\b.*\b(closed?|closes|closure|shuts?)\b"),
    ("control_valve_failure", r"\b(control valve|[fplt]?cv|[fplt]v|regulator)\b.*(fail|open|malfunction)"),
    ("control_valve_failure", r"fail.*\b(control valve|[fplt]?cv|regulator)\b"),
    ("chemical_reaction", r"\brun ?away|\breaction\b|\bexotherm|\bdecomposition|\bpolymeri[sz]ation"),
    ("overfilling", r"\bover ?fill"),
    ("abnormal_valve_flow", r"\binadvertent.*(valve|open)"),
    ("abnormal_heat_input", r"\b(abnormal|excess(ive)?) heat"),
    ("user_defined", r"\b(non|no|not|without|other than|except|mis) fire\b|\bfire (water|pump)"),
    ("user_defined", r"\b(jet|internal|torch|flash) fire|\bfire (jet|internal)\b"),
    ("steam_out", r"\bsteam(ing)? ?out\b|\bsteam condens"),
    ("tank_inbreathing", r"\bin ?breath"),
    ("tank_outbreathing", r"\bout ?breath|\bnormal venting|\bpump ?in$"),
    ("fire_unwetted", rf"\bfire\b.*{_DRY}|{_DRY}.*\bfire\b"),
    ("thermal_expansion", r"\bthermal\b|\bsolar\b|\b(liquid|hydraulic) expansion"),
    ("fire_wetted", r"\b(pool ?)?fire(case)?\b"),
    ("user_defined", NO_VACUUM_CASE),
    ("tank_inbreathing", r"\bvacuum\b|\bpump ?out\b"),
)
# Of the causes that are derived. A row with further words may mean something else, so it replaces none.
_PLAIN_WORDS = {
    "fire_wetted": "fire external ext pool open wetted exposure",
    "fire_unwetted": "fire external pool unwetted un wetted dry wall gas vapor vapour filled expansion",
    "thermal_expansion": "thermal expansion relief liquid hydraulic blocked in solar",
    "tube_rupture": "tube tubes rupture failure split burst break exchanger heat",
    "control_valve_failure": "control valve cv pcv fcv lcv tcv regulator inlet failure fails fail failed open wide",
    "blocked_outlet": "blocked block closed outlet discharge",
    "reflux_failure": "reflux failure loss top",
    "tank_outbreathing": "tank total normal venting out breathing outbreathing",
    "tank_inbreathing": "tank total normal vacuum in breathing inbreathing",
}
OF_CUTS = ("boiling_point", "distillation", "standard_density", "api_gravity")
_FIGURES = ("name", "relieving_temperature", "note", *OF_CUTS)
PROPERTIES = tuple(column for column in FLUIDS.columns if column.name not in _FIGURES)
"""Of the fluids list. In a scenario's row they are those at relief, the phase too."""
CALORIMETRY = ("charge", "self_heat_rate", "max_self_heat_rate", "gas_rate")
HAS_CALORIMETRY = pl.any_horizontal(pl.col(name).is_not_null() for name in CALORIMETRY[1:])
HAS_LOAD = pl.col("load").is_not_null() | pl.col("heat_input").is_not_null() | HAS_CALORIMETRY
"""The row gives its load, or what that is found from."""
_MAY_BE_VAPOUR = (pl.col("phase") != "liquid").fill_null(True) | pl.col("scenario").is_in(FIRE_SCENARIOS)
_MAY_BE_LIQUID = pl.col("phase").is_in(["liquid", "two_phase"]).fill_null(pl.col("mw").is_null())


def _heating(name: str, where: str, aliases: str) -> Column:
    meaning = f"Its adiabatic rate of heating {where}, corrected for the test cell's thermal inertia."
    return quantity(name, meaning, units.HEATING_RATE, 1e-6, 1e3, aliases).safest("high")


def _of_case(column: Column) -> Column:
    """With its load given, a case needs the properties of its own phase alone."""
    if column.name == "phase":
        return replace(column, meaning="Phase at relief.", if_blank="gas if only `mw` is given")
    if column.name in ("mw", "k", "z", "vapor_density"):
        return column.needed_where(_MAY_BE_VAPOUR | pl.col("load").is_null())
    if column.name in ("latent_heat", "heat_capacity", "expansion_coefficient"):
        return column.needed_where(pl.col("load").is_null())
    return column if column.needed is True else column.needed_where(_MAY_BE_LIQUID)


SCENARIOS = ListSpec(
    "scenarios",
    "What an engineer states or rules out.",
    ("relief scenarios", "relief cases", "cases", "relief loads", "contingencies"),
    key=("item", "scenario"),
    columns=(
        text(
            "item",
            "A protected item, an instrument, or a PSV tag for its whole system. To rule a cause out, also a plant "
            "unit, a kind of item, or `all`.",
            "tag|equipment|equipment tag|protected item|protected equipment|psv|psv tag",
            kind="tag",
        ).loosely("protects|prv|prv tag|valve|valve tag|device|device tag"),
        choice("scenario", "The cause of overpressure.", CAUSES, "case|cause|contingency|relief case")
        .loosely(
            "scenarios|relief condition|relieving condition|sizing basis|relief basis"
            "|basis sizing selection|basis selection"
            "|cause over pressure|reason for relief|upset|case name|scenario name|relief event|scenario description",
            "relief relieving sizing governing controlling design overpressure worst",
        )
        .worded(*_PHRASES, otherwise="user_defined", plain_words=_PLAIN_WORDS),
        flag("applicable", "`no` rules the scenario out, and needs a `reason`.", True, "applies|credible"),
        text("reason", "Why it is ruled out, or where the load comes from.", "justification|basis"),
        flow(
            "load",
            "Relief load by mass, volume or standard volume.",
            "relief load|relief rate|relieving rate|required capacity|flow|flow rate",
        )
        .loosely(
            "rate|w|q|relief|capacity|required cap|relief cap|flow cap|flow capacity|quantity relieved|relief qty"
            "|discharge rate",
            "required req reqd relief relieving mass volume volumetric total governing sizing calculated",
        )
        .safest("high"),
        heat("heat_input", "In place of `load`: heat that boils the fluid, or expands it if blocked in.", "duty")
        .safest("high")
        .needed_where(pl.col("load").is_null()),
        quantity(
            "charge",
            "For a runaway: the mass in the reactor.",
            units.MASS,
            0.1,
            1e7,
            "charge mass|batch mass|batch size",
        ).safest("high"),
        _heating("self_heat_rate", "at the set pressure", "self heat rate at set|dT/dt at set|temperature rise rate"),
        _heating("max_self_heat_rate", "at the relieving pressure", "maximum self heat rate|dT/dt max|max dT/dt"),
        temperature(
            "max_temperature",
            "Its boiling point at the relieving pressure, as measured. `temperature` is then that at the set pressure.",
            "turnaround temperature",
            "from the vapour pressure curve",
        )
        .settled(pl.col("load").is_null())
        .needed_where(pl.col("load").is_null()),
        quantity(
            "thermal_inertia",
            "The test cell's φ, where the rates are not corrected for it. Above 1.2 they cannot be used.",
            units.NUMBER,
            1.0,
            20.0,
            "phi factor|phi|thermal inertia factor",
            default=1.0,
        )
        .safest("high")
        .settled(pl.col("load").is_null())
        .needed_where(pl.col("load").is_null()),
        flow(
            "gas_rate",
            "The permanent gas that the reaction makes. Above nought it is not tempered, and needs a stated `load`.",
            "gas generation rate|gas evolution rate",
            may_be_zero=True,
        )
        .settled(pl.col("load").is_null())
        .needed_where(pl.col("load").is_null()),
        flag("use_derived", "Keep the derived load, and take only fluid, temperature and group from here.", False),
        text(
            "fluid", "Fluid relieved.", FLUID_ALIASES, kind="name", if_blank="that of the derived case or item"
        ).loosely("substance|product|media|fluid and state", "relieving relieved handled"),
        temperature("temperature", "Relieving temperature.", "relieving temperature|relief temperature")
        .loosely(
            "t|t1|trel",
            "relief relieving rel at conditions inlet fluid gas or vapor steam flowing upset total upstream blowing",
        )
        .worded(blank_words=r"(?i)^sat(\.|urated|uration)?$")
        .safest("high")
        .needed_where(_MAY_BE_VAPOUR),
        group("Rows of one system with the same group relieve together."),
        NOTE,
        replace(PSVS["overpressure"], meaning="Overpressure allowed in this case alone.", if_blank="the device's"),
        pressure("relieving_pressure", "Pressure that the case was sized at. It counts if it is lower than psvreg's.")
        .loosely("relief pressure|relieving p|p1|prel", "inlet upstream absolute")
        .safest("low")
        .never_needed,
        *map(_of_case, PROPERTIES),
    ),
    rules=(
        Rule(
            "reason", "is needed to rule a scenario out", lambda _: ~pl.col("applicable") & pl.col("reason").is_null()
        ),
        Rule(
            "use_derived", "contradicts the load or heat_input in this row", lambda _: pl.col("use_derived") & HAS_LOAD
        ),
        *FLUIDS.rules,
    ),
    may_repeat=pl.col("scenario").is_in(["user_defined", *TANK_SCENARIOS]) | IS_ON_VALVE_ROW,
    gathered=(
        ON_VALVE_ROW,
        *UNREAD_LOAD,
        flag("states_no_load", "Its load is a word such as N/A, which says nothing against a derived case.", False),
        flag("describes_only", "It names no case, and only describes the fluid of a valve's item.", False),
    ),
)
