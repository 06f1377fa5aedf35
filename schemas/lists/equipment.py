"""The list of vessels, pipes and machines."""

import polars as pl

from psvreg.schemas import units
from psvreg.schemas.column import Limit, ListSpec, Rule, choice, flag, flow, heat, pressure, quantity, temperature, text
from psvreg.schemas.lists.shared import (
    FLUID_ALIASES,
    IS_ON_VALVE_ROW,
    NOTE,
    ON_VALVE_ROW,
    PLANT_UNIT,
    UNREAD_LOAD,
    material,
    tag,
)
from psvreg.schemas.lists.tanks import TANK_COLUMNS

UPRIGHT_KINDS = ("vertical_vessel", "column")
VESSEL_KINDS = (*UPRIGHT_KINDS, "horizontal_vessel", "sphere", "vessel")
OTHER_FLUIDS = ("vapor_fluid", "feed_fluid", "overhead_fluid")
MACHINES = ("turbine", "pump", "compressor")
LOAD_FIGURES = (
    "diameter", "length", "liquid_level", "fire_area", "blocked_in", "normal_flow", "rated_flow", "overhead_flow",
    "bare_area", "reboiler_duty", "condenser_duty", "fill_rate", "empty_rate",
)  # fmt: skip
"""What a scenario can be derived from."""
DESIGN_PRESSURE = (
    pressure(
        "design_pressure",
        "Design pressure or MAWP. `10/FV` is read as 10.",
        "MAWP|maximum allowable working pressure|internal design pressure",
    )
    .loosely("", "vessel equipment internal")
    .safest("low")
)

_is_vessel = pl.col("kind").is_in(VESSEL_KINDS)
_shape_counts = ~(
    (pl.col("kind").is_in(MACHINES) | ~pl.col("fire_exposed") | pl.col("fire_area").is_not_null()).fill_null(False)
    & ~pl.col("blocked_in").fill_null(False)
)
_is_derived_from = ~IS_ON_VALVE_ROW | pl.any_horizontal(pl.col(LOAD_FIGURES).is_not_null())
_overall_height = (
    pl.when(pl.col("kind").is_in(UPRIGHT_KINDS))
    .then(pl.col("length") + pl.col("diameter") / 2)
    .when(_is_vessel)
    .then("diameter")
)

EQUIPMENT = ListSpec(
    "equipment",
    "Vessels, pipes and machines. An exchanger side may have a row here for its fire case.",
    ("equip", "vessels", "tanks", "mechanical equipment", "process equipment"),
    key=("tag",),
    columns=(
        tag("Tag of the item.", "equipment|equipment tag|equipment id|item|vessel tag|vessel").loosely(
            "item tag|tank|tank tag", "client"
        ),
        PLANT_UNIT,
        choice(
            "kind",
            "Kind of item.",
            {
                "vertical_vessel": "vertical|vertical drum|vessel vertical|vert vessel|vertical separator",
                "horizontal_vessel": "horizontal|horizontal drum|vessel horizontal|horiz vessel|bullet"
                "|horizontal separator",
                "sphere": "spherical vessel|spherical tank",
                "vessel": "",
                "column": "tower|distillation column",
                "pipe": "piping|line|pipeline|header",
                "boiler": "steam boiler|steam drum",
                "turbine": "steam turbine",
                "pump": "centrifugal pump|PD pump|reciprocating pump",
                "compressor": "blower|centrifugal compressor|reciprocating compressor",
                "fired_heater": "furnace",
                "air_cooler": "fin fan|air cooled exchanger",
                "tank": "storage tank|atmospheric tank",
                "other": "misc|package|exchanger|heat exchanger|shell and tube exchanger",
            },
            "type|equipment type|equipment kind",
        )
        .loosely("vessel type|equipment class|equipment category")
        .worded(
            ("pump", r"\bpumps?$"),
            ("compressor", r"\b(compressor|blower)s?$"),
            ("turbine", r"\b(turbine|expander)s?$"),
            ("air_cooler", r"\bair (cooler|cooled|fin)|\bfin ?fan"),
            ("fired_heater", r"\bfired heater|\bfurnace"),
            ("boiler", r"\bboiler$|\bsteam (drum|generator)"),
            ("sphere", r"\bspher"),
            ("tank", r"\b(storage|atmospheric|roof) tank|^tank$|\b(fixed|cone|dome) roof\b|\bapi ?(650|620|12[a-z])\b"),
            ("horizontal_vessel", r"\bhoriz|\bbullet"),
            ("column", r"\b(column|tower|absorber|stripper|regenerator|fractionator|contactor|stabili[sz]er)$"),
            ("vertical_vessel", r"\bvert(ical)?\b"),
            (
                "vessel",
                r"\b(vessel|drum|separator|scrubber|receiver|accumulator|reactor|filter|coalescer|pot|launcher|trap|strainer|adsorber|desalter|deaerator|cyclone|bottle|dr[yi]er|tank)s?\b",
            ),
            ("other", r"\b(exchanger|cooler|condenser|heater|reboiler|chiller|vapori[sz]er|package|skid|ejector)s?\b"),
            ("other", r"\bshell (and )?tube\b"),
            ("pipe", r"\b(pipe|piping|pipework|line|manifold)$"),
        )
        .needed_where(_is_derived_from),
        choice(
            "orientation",
            "Of a `vessel` whose kind does not say it, or of a `tank`, which is upright unless this says not.",
            {"horizontal": "H|hor|horiz", "vertical": "V|ver|vert|upright"},
        )
        .loosely("h v|horizontal vertical|vessel orientation")
        .never_needed,
        text(
            "fluid", "What it holds: a name from the fluids list, or a substance.", FLUID_ALIASES, kind="name"
        ).loosely("product|stored product|stored liquid"),
        text(
            "vapor_fluid",
            "The gas above its liquid. With it, the dry wall has a fire case too.",
            "vapour fluid|vapor space fluid|vapour space fluid|gas above liquid|blanket gas",
            kind="name",
        ),
        text(
            "feed_fluid",
            "What flows into it.",
            "inlet fluid|inflow fluid",
            kind="name",
            if_blank="`fluid`; over a liquid, it must pass as gas too",
        ),
        text(
            "overhead_fluid",
            "A column's overhead vapour.",
            "ovhd fluid|top fluid",
            kind="name",
            if_blank="the vapour of `fluid`; if that is a liquid, it must pass with 25% more area",
        ),
        DESIGN_PRESSURE,
        temperature("design_temperature", "Design temperature.").safest("high").never_needed,
        pressure("operating_pressure", "Normal operating pressure.", "normal pressure")
        .loosely("working pressure", "normal")
        .safest("high")
        .needed_where(_is_derived_from & pl.col("kind").ne_missing("tank")),
        temperature("operating_temperature", "Normal operating temperature.", "normal temperature|storage temperature")
        .loosely("working temperature", "normal")
        .worded(blank_words=r"(?i)^amb(\.|ient)?$")
        .safest("high", keeps_other_end=True)
        .needed_where(_is_derived_from),
        material("material", "Wall material.", "MOC|material of construction|shell material", "carbon steel"),
        quantity(
            "diameter",
            "Diameter; for a pipe, the outside diameter.",
            units.LENGTH,
            0.003,
            150.0,
            "ID|OD|inside diameter|outside diameter|vessel diameter|shell diameter|shell ID|tank diameter",
            narrower=(Limit(0.05, 30.0, _is_vessel),),
        )
        .loosely("internal diameter|inner diameter|width", "vessel")
        .safest("high")
        .needed_where(_shape_counts),
        quantity(
            "length",
            "Length from tangent to tangent; of an upright tank, the height of its shell.",
            units.LENGTH,
            0.01,
            1e6,
            "T/T length|T/T|TT length|tan tan|tan to tan|tan tan length|tangent length|tangent to tangent"
            "|tangent to tangent length|S/S length|T/T height|shell height|tank height",
            narrower=(Limit(0.05, 150.0, _is_vessel),),
        )
        .loosely("height|l|tl tl|tl tl length|seam to seam", "vessel")
        .safest("high")
        .needed_where(_shape_counts),
        choice(
            "head",
            "Shape of the heads. Ellipsoidal is 2:1; torispherical is ASME flanged and dished.",
            {
                "ellipsoidal": "elliptical|2:1|2:1 ellipsoidal|2:1 elliptical|ellipsoidal 2:1|elliptical 2:1"
                "|2:1 SE|semi elliptical|semi ellipsoidal",
                "hemispherical": "hemi|hemisphere",
                "torispherical": "dished|F&D|ASME F&D|flanged and dished",
                "flat": "flat plate",
            },
            "head type|heads|head shape",
            default="ellipsoidal",
        )
        .worded(("hemispherical", "hemi"), ("ellipsoidal", "ellip"), ("torispherical", "toris|dished"))
        .needed_where(_shape_counts),
        choice(
            "exposed_heads",
            "Heads that a fire can reach. On a horizontal vessel, `bottom` or `top` means one head.",
            {"both": "2", "bottom": "bottom only", "top": "top only", "none": "0|neither"},
            default="both",
        ),
        quantity(
            "elevation",
            "Height above grade of the bottom tangent line of an upright vessel, or the lowest point of any other. "
            "With `grade_elevation` set, its elevation on the plant's datum.",
            units.LENGTH,
            -500.0,
            6000.0,
            "height above grade|elevation above grade|BTL elevation",
            default=0.0,
        )
        .loosely("vessel elevation|equipment elevation|bottom elevation|el")
        .safest("low")
        .needed_where(_shape_counts),
        quantity(
            "liquid_level",
            "Highest liquid level, from the same point as `elevation`. 0 means a vessel of gas. A percentage is "
            "of an upright vessel's length, or of any other's diameter; 100% is full, top head and all.",
            units.LEVEL,
            0.0,
            150.0,
            "level|liquid height|HLL|high liquid level",
            narrower=(Limit(0.0, 1.0, basis="share"),),
        )
        .loosely("liquid fill|fill|fill level|hhll")
        .safest("high"),
        quantity(
            "holdup",
            "The height that the liquid of a column's trays or packing adds to that level in a fire.",
            units.LENGTH,
            0.0,
            60.0,
            "hold up|tray holdup|tray hold up|holdup height",
            if_blank="none; the basis is partial where it could matter",
        ).safest("high"),
        flag("fire_exposed", "A pool fire can reach it.", True, "fire case|exposed to fire|fire exposure"),
        text("fire_zone", "Items of one zone burn together, for flare loads.", "fire circle").never_needed,
        flag(
            "drainage", "There is adequate drainage and prompt firefighting.", False, "adequate drainage"
        ).never_needed,
        quantity(
            "environment_factor",
            "API 521 environment factor F.",
            units.NUMBER,
            0.001,
            1.0,
            "F factor|environmental factor",
            if_blank="from the insulation, else 1",
        ),
        quantity("insulation_thickness", "Thickness of fire-proof insulation.", units.BORE, 0.0, 0.6)
        .safest("low")
        .never_needed,
        quantity(
            "insulation_conductivity",
            "Conductivity of that insulation at its mean temperature in a fire.",
            units.CONDUCTIVITY,
            0.005,
            5.0,
            "insulation thermal conductivity",
        ),
        quantity(
            "extra_area",
            "Allowance on the computed fire area, for piping and fittings.",
            units.PERCENT,
            0.0,
            3.0,
            "additional area|piping allowance",
            default=0.0,
        ).settled(pl.col("fire_area").is_null()),
        quantity(
            "fire_area",
            "Area exposed to fire, in place of the geometry and `extra_area`.",
            units.SURFACE,
            1e-3,
            2e4,
            "wetted area|exposed area",
            if_blank="from the geometry",
        ),
        quantity(
            "bare_area",
            "An air cooler's bare tubes and header boxes, without fins. It counts if `elevation` is in the fire.",
            units.SURFACE,
            1e-2,
            2e4,
            "bare tube area|bare surface|bare tube surface|bare surface area",
        ).safest("high"),
        flag("blocked_in", "It can be shut in full of liquid.", False, "can be blocked in").settled(),
        heat("heat_input", "Heat that reaches it while blocked in.", "tracing duty", "the sun").settled(),
        temperature(
            "heating_temperature",
            "The hottest that this heat can make it, such as the temperature of the steam in a coil. For a "
            "reboiler, that of its medium condensing at the supply pressure.",
            "heating medium temperature|tracing temperature|coil temperature|jacket temperature",
            "with a `heat_input`, it must pass boiling",
        ).safest("high"),
        pressure(
            "supply_pressure", "A turbine's steam, at its inlet.", "steam inlet pressure|throttle pressure"
        ).safest("high"),
        temperature(
            "supply_temperature",
            "The temperature of that steam.",
            "steam inlet temperature|throttle temperature",
            "saturated at `supply_pressure`",
        ).safest("high"),
        flow("normal_flow", "Normal flow into it.", "normal flow rate|operating flow").safest("high"),
        flow(
            "rated_flow", "Largest flow into it.", "rated capacity|maximum flow|rated flow rate", "1.1 × normal"
        ).safest("high"),
        flow(
            "overhead_flow", "A column's overhead flow to its condenser.", "overhead|overhead vapor|overhead rate"
        ).safest("high"),
        pressure(
            "shutoff_pressure",
            "The most that a pump or compressor can reach at its discharge, from its highest suction pressure.",
            "shut off pressure|shutoff discharge pressure|dead head pressure|deadhead pressure|shut in pressure",
            "it delivers its rated flow against any pressure",
        )
        .loosely("shutoff|shut off|dead head", "pump discharge")
        .safest("high")
        .never_needed,
        heat("reboiler_duty", "A column's reboiler, for its heat balance.", "reboiler heat duty|reboiler load").safest(
            "high"
        ),
        quantity(
            "condenser_duty",
            "Its condenser, with either sign.",
            units.POWER,
            -5e9,
            5e9,
            "condenser heat duty|condenser load",
        ),
        choice(
            "condenser_cooling",
            "What cools that condenser.",
            {"water": "cooling water|CW|water cooled|sea water", "air": "air cooled|air cooler|fin fan"},
            "condenser coolant|condenser type|condenser cooling medium",
            default="water",
        ).never_needed,
        quantity(
            "reboiler_clean_ratio",
            "The reboiler's clean U over its U in service. With `heating_temperature`, it takes credit for the pinch.",
            units.NUMBER,
            1.0,
            5.0,
            if_blank="no credit",
        ).never_needed,
        flag(
            "foaming", "Its liquid foams as it boils, so that it vents as a homogeneous mixture.", False, "foams|foamy"
        )
        .loosely("", "tendency service liquid fluid system potential")
        .settled(),
        *TANK_COLUMNS,
        text(
            "quantity", "Identical items under this tag, which a fire may reach together.", kind="count", if_blank="one"
        )
        .loosely("qty|count")
        .never_needed,
        NOTE,
    ),
    rules=(
        Rule(
            "liquid_level",
            "is above the top of the vessel",
            lambda _: (pl.col("liquid_level_basis") == "height") & (pl.col("liquid_level") > _overall_height * 1.001),
        ),
        Rule(
            "liquid_level",
            "is 1% or less: if it is a fraction, write it as a percentage",
            lambda _: (pl.col("liquid_level_basis") == "share") & pl.col("liquid_level").is_between(0, 0.01, "right"),
        ),
        Rule(
            "shutoff_pressure",
            "is below operating_pressure: give the pressure at the discharge, not the pump's rise",
            lambda _: pl.col("shutoff_pressure") < pl.col("operating_pressure"),
        ),
        Rule(
            "rated_flow",
            "is below normal_flow",
            lambda _: (
                (pl.col("rated_flow") < pl.col("normal_flow") * 0.999)
                & (pl.col("rated_flow_basis") == pl.col("normal_flow_basis"))
            ),
        ),
    ),
    may_repeat=IS_ON_VALVE_ROW,
    gathered=(ON_VALVE_ROW, *UNREAD_LOAD),
)
