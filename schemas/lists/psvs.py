"""The list of relief devices."""

import polars as pl

from psvreg.schemas import units
from psvreg.schemas.column import Column, ListSpec, Rule, choice, flag, flow, one_of, pressure, quantity, text
from psvreg.schemas.lists.shared import NOTE, PLANT_UNIT, REMARKS, UNREAD_LOAD, material, tag

VENT_TYPES = ("pressure_vacuum_vent", "emergency_vent", "open_vent")
_IS_VENT = pl.col("valve_type").is_in(VENT_TYPES).fill_null(False)
_BACK_PRESSURES = pl.col(*(f"{part}_back_pressure" for part in ("superimposed", "variable", "total", "built_up")))
# A header's pressure is solved, and a named destination with no figure at all has its worse reading.
_RESTS_ON_BACK_PRESSURE = pl.col("header").is_null() & (
    pl.col("discharges_to").is_null() | pl.any_horizontal(_BACK_PRESSURES.is_not_null())
)
_LACKS_TOTAL = _RESTS_ON_BACK_PRESSURE & pl.col("total_back_pressure").is_null()
_LACKS_BUILT_UP = pl.all_horizontal(pl.col("built_up_back_pressure", "outlet_length", "outlet_fittings_k").is_null())
_OF_VALVE = "psv prv rv sv valve device"
SCHEDULES = {"STD": "standard|std wt", "XS": "extra strong|XH", "XXS": "double extra strong|XXH"} | {
    number: f"sch {number}|schedule {number}|S{number}"
    for number in ("5", "10", "20", "30", "40", "60", "80", "100", "120", "140", "160", "5S", "10S", "40S", "80S")
}
_LINE = (
    one_of(
        "size",
        "Nominal size of the {} line.",
        units.PIPE_SIZE,
        tuple(units.DN_INCHES.values()),
        "line size|pipe size|NPS|DN",
    ),
    choice("schedule", "Pipe schedule of the {} line.", SCHEDULES, "pipe schedule|line schedule", default="STD"),
    quantity(
        "diameter",
        "Bore of the {} line, in place of its size and schedule.",
        units.BORE,
        0.005,
        3.0,
        "bore|ID|inside diameter",
    ).loosely("pipe ID|line ID"),
    quantity("length", "Length of the {} line.", units.LENGTH, 0.0, 5000.0, "line length|pipe length"),
    quantity("fittings_k", "Sum of the loss coefficients in the {} line.", units.NUMBER, 0.0, 500.0, "K|fittings"),
)


def _line(end: str, *also: str) -> list[Column]:
    """A size alone is often just the valve's flange, and nothing is calculated from it."""
    is_described = pl.any_horizontal(pl.col(f"{end}_length", f"{end}_fittings_k").is_not_null())
    size, schedule, bore, *rest = (column.prefixed(end, *also) for column in _LINE)
    is_described |= _IS_VENT
    return [
        *(column.needed_where(is_described) for column in (size, schedule, bore)),
        *(column.settled(is_described) for column in rest),
    ]


def _count(name: str, meaning: str, aliases: str, if_blank: str) -> Column:
    return text(name, meaning, kind="count", if_blank=if_blank).loosely(aliases, f"{_OF_VALVE} valves psvs devices")


def _flange_class(end: str) -> Column:
    classes = (150.0, 300.0, 400.0, 600.0, 900.0, 1500.0, 2500.0)
    aliases = f"{end} rating|{end} flange|{end} flange class|{end} flange rating"
    return one_of(f"{end}_class", f"ASME flange class of the {end}.", units.FLANGE_CLASS, classes, aliases).never_needed


def _air(name: str, meaning: str, aliases: str) -> Column:
    column = quantity(name, meaning, units.AIR_FLOW, 0.0, 1e3, aliases, if_blank="an open vent's is from its bore")
    return column.safest("low").needed_where(_IS_VENT)


def _factor(name: str, meaning: str, aliases: str, if_blank: str) -> Column:
    return quantity(name, meaning, units.NUMBER, 0.05, 1.0, aliases, if_blank=if_blank)


PSVS = ListSpec(
    "psvs",
    "Relief devices. The columns of scenarios, fluids and equipment may stand beside these.",
    (
        "psv",
        "prv",
        "rv",
        "relief valves",
        "safety valves",
        "pressure safety valves",
        "pressure relief valves",
        "relief devices",
        "pressure relief devices",
        "valves",
        "vents",
        "tank vents",
        "breather valves",
    ),
    key=("tag",),
    columns=(
        tag(
            "Tag of the device. `PSV-101A/B` is two devices.",
            "psv|psv tag|prv|prv tag|valve tag|valve|device tag|relief valve tag|rv tag|vent tag",
        ).loosely(
            "prv|rv|sv|tsv|prd|device|relief device|relief valve|safety valve|item|item tag|instrument tag"
            "|psv id|valve id|psv name|psv item",
            "psv prv rv sv prd valve device relief safety client",
        ),
        PLANT_UNIT,
        text("service", "What the device is for.", "description|service description", kind="note").loosely(
            "service name|tag description"
        ),
        choice(
            "status",
            "A `removed` device gives no capacity and gets no verdict.",
            {
                "in_service": "active|installed|operating|in operation|operational|on line|in use|existing|duty|live"
                "|new|OK|approved|accepted|issued|final|verified|adequate|pass|passed|tested|due|overdue",
                "spare": "standby|installed spare",
                "removed": "OOS|inactive|off line",
            },
            default="in_service",
            open_ended=True,
        )
        .loosely("service status|operating status|installation status|tag status", _OF_VALVE)
        .worded(
            (
                "removed",
                r"^(permanently |temporarily )?(removed|deleted|demolished|dismantled|de ?commissioned|obsolete|void"
                r"|cancell?ed|abandoned|scrapped|retired|isolated|blinded|blanked|mothballed|superseded"
                r"|out of (service|use)|not (installed|fitted|in service|in use))\b",
            ),
            ("spare", r"^(installed )?(spare|stand ?by)\b"),
            ("in_service", r"^in (service|operation|use)\b"),
        ),
        _count(
            "quantity",
            "Identical devices under this tag, spares included. `2+1` is two on duty and a spare.",
            "qty|count|valves|quantity installed|qty installed|installed qty|total qty"
            "|count installed|parallel count|online spare|on line spare|duty spare qty|operating spare|working standby",
            "one",
        ),
        _count(
            "duty_quantity",
            "How many of them are on line.",
            "online|on line|qty online|online qty|count online|operating qty|count operating|working qty|duty qty"
            "|qty in service|count in service|operating|working|in service|on duty|in operation|qty in operation"
            "|qty on duty|quantity required|qty required|sparing|configuration|arrangement",
            "all but the spares",
        ),
        _count(
            "spare_quantity",
            "How many of them are spares.",
            "spares|spare qty|count spare|count spares|standby qty|standby quantity|count standby",
            "none",
        ),
        text(
            "protects",
            "Tags of the protected items, separated by `;` or `,`. An exchanger side is `E-101:shell` or "
            "`E-101:tube`; its bare tag means the side of lower design pressure.",
            "protected equipment|equipment protected|protected item|protected items|equipment|equipment tag"
            "|protected equipment tag|protected vessel|tank|tank tag",
            kind="tags",
        ).loosely(
            "location|protected|protecting|installed on|protected system|vessel|vessel tag|equipment line"
            "|protected equipment line|equipment id|associated equipment|vessel protected|protected tag"
        ),
        pressure(
            "set_pressure",
            "Set pressure, or a disk's burst pressure.",
            "set|set point|setpoint|pset|set p|pressure set",
        ).loosely(
            "sp|burst pressure|bursting pressure|pressure setting|setting|opening pressure|set point pressure",
            f"{_OF_VALVE} relief",
        ),
        text(
            "orifice",
            "API 526 letter or designation: `J`, `2J3`, `3/4D1`; `3 x T` is three valves.",
            "orifice letter|orifice size|orifice designation|designation|api orifice|valve size|size",
            kind="orifice",
            if_blank="not yet chosen",
        )
        .loosely(
            "letter|orifice type|size orifice|size designation|body size",
            f"{_OF_VALVE} selected installed existing actual api 526 standard",
        )
        .needed_where(~_IS_VENT),
        quantity(
            "orifice_area",
            "Certified flow area, used with `kd`; or a disk's net flow area.",
            units.FLOW_AREA,
            1e-6,
            2.0,
            "certified area|actual area|flow area|actual orifice area|disk area",
            if_blank="the letter's effective area",
        ).loosely(
            "selected area|installed area|orifice|effective area|api area|orifice size|a0|ao",
            f"{_OF_VALVE} selected installed orifice",
        ),
        choice(
            "valve_type",
            "Kind of device.",
            {
                "conventional": "conv|spring|spring loaded|conventional spring loaded",
                "bellows": "balanced bellows|balanced|bellow|bal bellows",
                "pilot": "pilot operated|POSV|PORV|POSRV|modulating pilot",
                "rupture_disk": "rupture disc|bursting disc|bursting disk|burst disk|burst disc|disk|disc|RD",
                "pressure_vacuum_vent": "PVRV|PVV|PVSV|P/V|P/V vent|P/V valve|breather|conservation vent|VRV"
                "|pressure vent|thief hatch",
                "emergency_vent": "ERV|EPRV|emergency relief vent|emergency hatch",
                "open_vent": "free vent|gooseneck|atmospheric vent",
            },
            "type|psv type|device type|design type",
            default="conventional",
        )
        .loosely("valve design|design|style|construction|conv bellows pilot op", f"{_OF_VALVE} relief")
        .worded(
            ("emergency_vent", r"\bemergency\b.*\b(vent|hatch|man ?(hole|way)|cover)|\bblow ?off (hatch|cover)|^erv\b"),
            ("open_vent", r"\b(open|free|atmospheric|mushroom) vent\b|\b(goose|swan) ?neck"),
            # Its bore says nothing of what its element passes.
            ("pressure_vacuum_vent", r"\barrest[eo]r"),
            ("pressure_vacuum_vent", r"\bvacuum\b|\bbreather\b|\bconservation\b|^(pvrv|pvv|p ?v (vent|valve))\b"),
            ("conventional", r"\b(un|non |not )balanced|\b(no|without|non) bellows?\b"),
            ("pilot", r"\bpilot|\bpo[sp]?r?v\b"),
            ("bellows", r"\bbellow|\bbalanced\b|^bb$"),
            ("conventional", r"\bconv(entional)?\b|\bspring\b|\b(open|closed) bonnet|\b(full|high) (lift|nozzle)"),
            (
                "conventional",
                r"^(pressure |thermal )?(safety|relief|safety relief)( valve)?\b|^(psv|prv|srv|tsv|trv|rv|sv)\b",
            ),
            ("conventional", r"^(thermal|standard|direct acting)$"),
            ("rupture_disk", r"\b(rupture|burst(ing)?) dis[ck]"),
        ),
        quantity(
            "vacuum_set_pressure",
            "The vacuum at which a vent opens, with either sign.",
            units.VACUUM,
            0.0,
            1.1 * units.BAR,
            "vacuum set|vacuum setting|set vacuum|vacuum set point|vacuum setpoint|set pressure vacuum",
        )
        .safest("high")
        .needed_where(_IS_VENT),
        _air(
            "vent_capacity",
            "The air that one vent lets out at the tank's design pressure.",
            "pressure capacity|venting capacity|rated venting capacity|outbreathing capacity|out breathing capacity"
            "|pressure flow capacity|capacity pressure|rated flow pressure",
        ),
        _air(
            "vacuum_capacity",
            "The air that it lets in at the tank's design vacuum.",
            "inbreathing capacity|in breathing capacity|vacuum flow capacity|capacity vacuum|rated vacuum capacity"
            "|rated flow vacuum",
        ),
        flag(
            "flame_arrester",
            "One is fitted to a vent, which then needs `inlet_fittings_k`: 0 if its ratings allow for it.",
            False,
            "flame arrestor|arrester|arrestor",
        )
        .needed_where(_IS_VENT)
        .settled(_IS_VENT & pl.col("inlet_fittings_k").is_null()),
        flag(
            "modulating", "It opens only as far as the load needs, so its lines carry the required flow.", False
        ).never_needed,
        flag(
            "spare",
            "An installed spare: it adds no capacity.",
            False,
            "standby|installed spare|is spare|duty spare|duty standby",
        ).settled(),
        flag(
            "rupture_disk",
            "A rupture disk is fitted upstream of the valve.",
            False,
            "rupture disc|bursting disc|bursting disk|rupture disk upstream|rupture disc upstream|RD upstream",
        )
        .loosely("rd|burst disk|burst disc", "installed fitted inlet at with combination upstream present")
        .settled(),
        _factor(
            "kd",
            "Certified, derated discharge coefficient, used with `orifice_area`.",
            "discharge coefficient|coefficient of discharge|kdr|certified kd",
            "API 520's",
        ).loosely("", "effective"),
        _factor(
            "kd_liquid",
            "Certified coefficient for liquid, where the valve also relieves vapour.",
            "kdr liquid",
            "`kd`, if up to 0.8 on a valve that passes only liquid; with vapour too, the lower of `kd` and 0.65",
        ),
        _factor(
            "kb",
            "Maker's back pressure factor for vapour.",
            "back pressure factor|back pressure correction|back pressure correction factor",
            "API 520's curve for bellows, else 1",
        ),
        _factor("kw", "Maker's back pressure factor for liquid.", "", "API 520's curve for bellows, else 1"),
        choice(
            "code",
            "Design code, which sets the overpressure.",
            {
                "ASME VIII": "VIII|ASME 8|Section VIII|ASME Section VIII|ASME Sec VIII|ASME VIII Div 1|ASME VIII-1"
                "|ASME Section VIII Div 1|ASME Sec VIII Div 1|ASME XIII|UV",
                "ASME I": "I|ASME 1|Section I|ASME Section I|ASME Sec I",
                "B31.3": "ASME B31.3|ANSI B31.3",
                "ISO 4126": "ISO|EN ISO 4126|ISO 4126-1|EN ISO 4126-1|EN 4126",
                "PED": "",
            },
            "design code|sizing code",
            default="ASME VIII",
        )
        .loosely(
            "asme code|applicable code|vessel code|vessel design code|applicable standard|code stamp"
            "|standard|design standard"
        )
        .worded(
            ("ASME I", r"\b(asme|bpvc|sec|sect|section) (i|1)\b|^v stamp"),
            ("ISO 4126", r"4126"),
            ("PED", r"\bped\b|13445|\b(pd|bs) ?5500|\bad ?2000|\bcodap\b"),
            ("B31.3", r"\bb ?31 3\b"),
            (
                "ASME VIII",
                r"viii|xiii|\b(asme|sec|section) 8\b|\bapi ?(rp |std )?52[016]|^(asme|api|asme api|uv stamp)$",
            ),
        ),
        quantity(
            "overpressure",
            "Overpressure allowed, in place of the code's.",
            units.PERCENT,
            0.0,
            0.33,
            "accumulation|allowable overpressure|over pressure",
            if_blank="the code's",
        )
        .loosely("overpress|percent over p|accum|acc|op", "allowable allowed allow maximum")
        .safest("low"),
        pressure(
            "superimposed_back_pressure",
            "Highest pressure at the outlet before the valve lifts.",
            "superimposed|constant back pressure|constant superimposed back pressure",
            "atmospheric",
        )
        .loosely(
            "const back pressure|const superimposed back pressure|constant back p|superimposed constant"
            "|static back pressure|flare pressure|header pressure|flare header pressure"
        )
        .safest("high")
        .settled(_LACKS_TOTAL),
        quantity(
            "variable_back_pressure",
            "What the superimposed back pressure may rise by, if that is given as its constant part.",
            units.PRESSURE_DIFFERENCE,
            0.0,
            1000 * units.BAR,
            "variable superimposed back pressure",
            default=0.0,
        )
        .loosely("var back pressure|var superimposed back pressure|variable back p")
        .safest("high")
        .settled(_LACKS_TOTAL),
        pressure(
            "total_back_pressure",
            "All back pressure together. It counts if it exceeds its parts.",
            "back pressure|maximum back pressure",
        )
        .loosely(
            "backpress|backpr|outlet pressure|discharge pressure|counter pressure|exhaust pressure|p2|pb|b p", _OF_VALVE
        )
        .safest("high")
        .settled(_RESTS_ON_BACK_PRESSURE & _LACKS_BUILT_UP),
        quantity(
            "built_up_back_pressure",
            "Rise in outlet pressure while the valve relieves. With an outlet line, the larger counts.",
            units.PRESSURE_DIFFERENCE,
            0.0,
            1000 * units.BAR,
            "built up",
            default=0.0,
        )
        .loosely("build up back pressure|buildup back pressure|developed back pressure")
        .safest("high")
        .settled(_LACKS_TOTAL & _LACKS_BUILT_UP),
        material(
            "body_material",
            "Body material, for the rating table.",
            "body|material|valve material",
            "carbon steel, or stainless outside its range",
        ),
        _flange_class("inlet"),
        _flange_class("outlet"),
        text("discharges_to", "Where the outlet goes.", "discharge|discharge to|destination|relieves to|disposal")
        .loosely("relief to|discharge location|outlet to|vent to|relief destination")
        .never_needed,
        text(
            "header",
            "The segment of the headers list that its outlet enters. Without that list it has no effect.",
            "header segment|flare header|relief header|flare segment|header tag|sub header|subheader"
            "|discharge header|outlet header",
            kind="tag",
            if_blank="the segment that `discharges_to` names, if any",
        )
        .loosely("segment|tie in|tie in segment|lateral", "flare relief header")
        .worded(blank_words=r"(?i)^(none|no|nil|(to )?(atm\.?|atmos\.?|atmosphere|grade|safe location))$")
        .settled()
        .never_needed,
        quantity(
            "elevation",
            "Height of its inlet above grade. With `grade_elevation` set, its elevation on the plant's datum.",
            units.LENGTH,
            -500.0,
            6000.0,
            "valve elevation|psv elevation|prv elevation|height above grade|elevation above grade",
            if_blank="no static head",
        ).safest("high"),
        *_line("inlet"),
        *_line("outlet", "tailpipe"),
        flow(
            "recorded_load", "Relief load on the old datasheet.", "datasheet load|required capacity|relief load"
        ).safest("high"),
        quantity(
            "recorded_area",
            "Required area on the old datasheet.",
            units.FLOW_AREA,
            1e-9,
            5.0,
            "datasheet area|required area|calculated area",
        )
        .loosely("req area|a req|a required|calc area", f"{_OF_VALVE} orifice minimum effective")
        .safest("high")
        .never_needed,
        text(
            "last_tested", "Date of the last test.", "last test|last test date|test date|date tested", kind="date"
        ).never_needed,
        quantity(
            "test_interval",
            "Time allowed between tests.",
            units.DURATION,
            units.DAY,
            30 * 366 * units.DAY,
            "test frequency|inspection interval",
        )
        .loosely("interval")
        .never_needed,
        NOTE,
    ),
    rules=(
        Rule(
            "set_pressure",
            "must be above atmospheric pressure",
            lambda settings: (
                (pl.col("set_pressure") <= settings.atmospheric_pressure) & pl.col("valve_type").ne_missing("open_vent")
            ),
        ),
    ),
    gathered=(REMARKS, *UNREAD_LOAD),
)
