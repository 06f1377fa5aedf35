"""The list of control valves, regulators and restriction orifices."""

import polars as pl

from psvreg.schemas import units
from psvreg.schemas.column import ListSpec, Rule, choice, flow, pressure, quantity, temperature, text
from psvreg.schemas.lists.shared import FLUID_ALIASES, NOTE, PLANT_UNIT, REMARKS, group, tag

FLOW_KINDS = ("control_valve", "regulator", "orifice")
ELSEWHERE = "elsewhere"
KV_PER_CV = 0.865
KINDS_BY_TAG = {"control_valve": r"[AFHLPT][DF]?I?C?V|CV", "regulator": r"PRV|PRG|REG|BPR", "orifice": r"RO|FO|FRO"}
"""The letters of ISA 5.1 tags, and their usual variants."""

_states_capacity = pl.any_horizontal(pl.col("cv", "kv", "bypass_cv").is_not_null())
_names_flow_kind = pl.col("kind").is_in(FLOW_KINDS)

PASSED_OVER = (
    pl.when(pl.col("kind") == "other")
    .then(~_states_capacity)
    .otherwise(
        ~_names_flow_kind.fill_null(False)
        & ~_states_capacity
        & pl.all_horizontal(pl.col("bore", "downstream").is_null())
    )
)
"""Rows of an instrument index that pass no flow: transmitters and the like."""

INSTRUMENTS = ListSpec(
    "instruments",
    "Control valves, regulators and restriction orifices that can overpressure what is downstream.",
    ("instrumentation", "instr", "control valves", "regulators", "restriction orifices"),
    key=("tag",),
    columns=(
        tag("Tag of the instrument.", "instrument|instrument tag|valve tag"),
        PLANT_UNIT,
        choice(
            "kind",
            "Kind of instrument. Transmitters and the like are passed over.",
            {
                "control_valve": "CV|FV|LV|PV|TV|HV|FCV|LCV|PCV|TCV|HCV|let-down valve|choke valve",
                "regulator": "pressure regulator|self regulating valve|pressure reducing valve",
                "orifice": "restriction orifice|RO|FO|flow orifice|restriction",
                "other": "",
            },
            "type|instrument type",
            patterns={
                "control_valve": "controlvalve$",
                "other": "transmitter|gauge|switch|indicator|element|analy[sz]er|thermo|meter|sensor|detector"
                "|controller|alarm|^[aflpt]d?i?[tgieswc]$",
            },
            open_ended=True,
        )
        .loosely("instrument description|valve type|device type|type description")
        .worded(
            ("other", r"\bvalve (positioner|position|limit|solenoid)( \w+)?$|\b(safety|relief)\b"),
            ("regulator", r"\bregulat(or|ing)|\bself (acting|actuated|operated|contained)|\breducing valve"),
            ("regulator", r"\b(blanket(ing)?|pad(ding)?) valve\b|^(n2|nitrogen|tank) (pad|blanket(ing)?)$"),
            ("orifice", r"\brestrict"),
            (
                "control_valve",
                r"\b(control|ctrl|modulating|throttling|let ?down) (\w+ )?va?lve?|\bvalve control\b|\bchoke\b",
            ),
        ),
        text(
            "downstream",
            f"The item it feeds, or `{ELSEWHERE}` if that is nothing in this register.",
            "downstream equipment|downstream item|downstream tag|feeds|to equipment",
            kind="tag",
        ),
        text(
            "line",
            "The line of the connections list that it is in, which says what it feeds and what is upstream.",
            "line tag|line id|pipeline|pipe line|line designation",
            kind="tag",
        ).loosely("line equipment|line ref|pipe|location line"),
        text(
            "upstream",
            "The item that feeds it, which gives the pressures, temperature and fluids that are blank here.",
            "upstream equipment|upstream item|upstream tag|from equipment",
            kind="tag",
        ),
        choice(
            "fail_position",
            "Where it goes when the instrument air fails.",
            {
                "open": "FO|O|fail open|fails open|air to close|ATC|FLO|FLDO|fail last drift open|AFO",
                "closed": "FC|C|close|fail closed|fail close|fails closed|air to open|ATO|FLC|FLDC|AFC|shut",
                "last": "FL|FI|FIP|L|locked|lock|fail last|fail locked|fail in place|last position|in place|stay put",
            },
            "failure position|fail action|failure action|air failure|air failure position|air fail position"
            "|fail safe position|fail state|failure mode",
            if_blank="beside one that fails open, it must pass open too",
        )
        .loosely("fail|fail safe|failure|fo fc|position on air failure|action on air failure|on air failure|fail pos")
        .worded(("open", r"(fail|drift)\w* (to )?open"), ("closed", r"(fail|drift)\w* (to )?close"))
        .never_needed,
        text("fluid", "Fluid upstream: a name from the fluids list, or a substance.", FLUID_ALIASES, kind="name"),
        text(
            "upstream_gas",
            "The gas that follows when the liquid upstream is lost.",
            "blow by gas|blowby gas|upstream vapor|upstream vapour",
            kind="name",
            if_blank="a level valve must pass methane",
        ),
        quantity(
            "cv",
            "Flow coefficient when wide open.",
            units.CV,
            1e-6,
            2e5,
            "rated cv|maximum cv|valve cv|selected cv|cv 100",
        )
        .loosely("cv value|installed cv|full open cv|flow coefficient")
        .safest("high"),
        quantity("kv", "The same in metric form.", units.KV, 1e-6, 2e5, "kvs|rated kv|maximum kv").safest("high"),
        quantity(
            "bypass_cv",
            "Cv of a bypass that may be open too.",
            units.CV,
            0.0,
            2e5,
            "bypass valve cv|bypass",
            default=0.0,
        )
        .safest("high")
        .settled(),
        quantity("bore", "Bore of a restriction orifice.", units.BORE, 1e-4, 1.5, "orifice bore|orifice diameter"),
        quantity(
            "discharge_coefficient",
            "Discharge coefficient of that bore. The default is that of a thick plate in choked flow.",
            units.NUMBER,
            0.5,
            1.0,
            "Cd",
            default=0.84,
        ),
        quantity("fl", "Liquid pressure recovery factor.", units.NUMBER, 0.3, 1.0, "recovery factor", default=0.9),
        quantity("xt", "Pressure drop ratio at choked flow.", units.NUMBER, 0.05, 1.0, default=0.75),
        quantity(
            "valve_diameter",
            "Nominal bore of a valve set between reducers.",
            units.BORE,
            0.005,
            2.0,
            if_blank="no reducers",
        ),
        quantity("upstream_diameter", "Bore of the pipe before the reducer.", units.BORE, 0.005, 3.0),
        quantity("downstream_diameter", "Bore of the pipe after the expander.", units.BORE, 0.005, 3.0),
        pressure(
            "upstream_pressure",
            "Highest operating pressure upstream.",
            "inlet pressure|P1|upstream operating pressure|supply pressure",
        ).safest("high"),
        pressure(
            "upstream_design_pressure",
            "Design pressure upstream.",
            "upstream MAWP|inlet design pressure",
            "`upstream_pressure`",
        ).safest("high"),
        temperature("upstream_temperature", "Temperature upstream.", "inlet temperature|T1").safest("high"),
        flow(
            "outflow_credit", "Flow that still leaves the item downstream.", "credit", "none", may_be_zero=True
        ).safest("low"),
        group("Instruments of one system with the same group fail together."),
        NOTE,
    ),
    rules=(
        Rule(
            "kind",
            "passes flow by its other cells, so it must be control_valve, regulator or orifice",
            lambda _: ~_names_flow_kind,
        ),
        Rule(
            "kv",
            f"disagrees with cv (Kv is {KV_PER_CV} × Cv)",
            lambda _: (pl.col("kv") / (KV_PER_CV * pl.col("cv")) - 1).abs() > 0.05,
        ),
        Rule(
            "valve_diameter",
            "is above the bore of the pipe beside it",
            lambda _: pl.col("valve_diameter") > 1.1 * pl.min_horizontal("upstream_diameter", "downstream_diameter"),
        ),
    ),
    gathered=(REMARKS,),
)
