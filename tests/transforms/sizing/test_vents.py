"""What a tank's devices pass, and how they share its three duties."""

import random
from math import pi

import pytest
from fluids import friction_factor
from fluids.compressible import isothermal_gas
from fluids.safety_valve import API520_A_g
from pytest import approx
from scipy.optimize import brentq
from tank_plants import BREATHER, FIRE, HATCH, IN, OUT, TANK, Tanks

from psvreg.schemas.errors import RegisterError
from psvreg.schemas.outputs import VERDICTS
from psvreg.transforms.tables.gate_facts import gate_facts
from support import run

T = Tanks()
AIR, INCH, ATMOSPHERE = 1.29385, 0.0254, 101_325
T.tank("PLAIN")
T.tank("SUCKED", [BREATHER | {"vacuum_capacity": "800 Nm3/h"}, HATCH])
T.tank("BLOWN", [BREATHER | {"vent_capacity": "300 Nm3/h"}, HATCH])
T.tank("TWO", [BREATHER | {"quantity": 2}, HATCH])


def test_pressure_and_vacuum_each_have_a_capacity_used_and_the_worse_governs():
    valve = T.outcome.valves["PLAIN"]
    assert [valve["pressure_used_pct"], valve["vacuum_used_pct"]] == approx([FIRE / 310, IN / 15], rel=1e-3)
    assert (valve["capacity_used_pct"], valve["vent_capacity_nm3_h"]) == approx((FIRE / 310, 31_000), rel=1e-3)
    assert (valve["required_area_mm2"], valve["installed_area_mm2"], valve["selected_orifice"]) == (None, None, None)
    assert (T.outcome.verdicts["SUCKED"], T.outcome.governing["SUCKED"]["scenario"]) == (
        "undersized",
        "tank_inbreathing",
    )


def test_an_emergency_vent_counts_only_in_a_fire():
    assert (T.outcome.verdicts["BLOWN"], T.outcome.valves["BLOWN"]["capacity_used_pct"]) == (
        "undersized",
        approx(OUT / 3),
    )
    assert [T.duty("TWO+", duty)["device_capacity_nm3_h"] for duty in ("pressure", "vacuum", "fire")] == [0, 0, 30_000]
    assert [T.duty("TWO", duty)["system_capacity_nm3_h"] for duty in ("pressure", "vacuum", "fire")] == [
        2000,
        3000,
        32_000,
    ]


OPEN = {"valve_type": "open vent", "inlet_diameter": "300 mm"}
T.tank("OPEN", [OPEN, HATCH])
T.tank("NECK", [OPEN | {"outlet_length": "6 m", "outlet_fittings_k": 5}, HATCH])
T.tank("COVER", [BREATHER, {"valve_type": "emergency_vent", "set_pressure": "8 mbar", "inlet_diameter": "24 in"}])


def orifice(bore, pascals, inlet):
    return 3600 * 0.5 * pi / 4 * bore**2 * (2 * pascals * AIR * inlet / ATMOSPHERE) ** 0.5 / AIR


def test_an_opening_passes_half_of_what_an_ideal_nozzle_would():
    found = [
        T.duty(tag, duty)["device_capacity_nm3_h"]
        for tag, duty in (("OPEN", "pressure"), ("OPEN", "vacuum"), ("COVER+", "fire"))
    ]
    # Air expands a little even at these pressures: Y = 1 − 3·ΔP/(4·k·P).
    expected = [(0.3, 2000, 103_325), (0.3, 600, ATMOSPHERE), (24 * INCH, 2000, 103_325)]
    assert found == approx([orifice(d, dp, p) * (1 - 0.75 * dp / 1.4 / p) for d, dp, p in expected], rel=5e-4)


def test_an_open_vent_with_a_pipe_is_isothermal_flow():
    def passes(flow):
        darcy = friction_factor(4 * flow / (pi * 0.3 * 1.72e-5), 4.57e-5 / 0.3) + 5 * 0.3 / 6
        return isothermal_gas(AIR * 103_325 / ATMOSPHERE, darcy, P1=103_325, P2=ATMOSPHERE, L=6, D=0.3)

    flow = brentq(lambda flow: passes(flow) - flow, 0.1, 20)
    assert T.duty("NECK", "pressure")["device_capacity_nm3_h"] == approx(3600 * flow / AIR, rel=1e-3)


T.tank("BACK", [BREATHER | {"superimposed_back_pressure": "5 mbarg"}, HATCH])
T.tank("ARRESTER", [BREATHER | {"inlet_diameter": "150 mm", "inlet_fittings_k": 10}, HATCH])


def test_back_pressure_and_lines_take_from_a_rating():
    loss = 10 * AIR * (1000 / 3600 / (pi / 4 * 0.15**2)) ** 2 / 2
    share = brentq(lambda x: 1000 + 1000 * x + loss * x**2 - 2000, 0, 1)
    found = [T.duty(tag, "pressure")["device_capacity_nm3_h"] for tag in ("BACK", "ARRESTER")]
    assert found == approx([500, 1000 * share], rel=1e-3)


VALVE = {"set_pressure": "0.5 barg", "orifice": "P", "valve_type": "pilot"}
BREAKER = {"valve_type": "vacuum breaker", "vacuum_set_pressure": "2 mbar", "vacuum_capacity": "1500 Nm3/h"}
T.tank("VALVE", [VALVE, BREAKER], design_pressure="0.6 barg", fire_exposed="no")


def test_an_ordinary_valve_lets_air_out_by_api_520_and_none_in():
    area = API520_A_g(AIR / 3600, 273.15, 1, 29, 1.4, 161_325, ATMOSPHERE)
    found = [T.duty("VALVE", duty)["device_capacity_nm3_h"] for duty in ("pressure", "vacuum")]
    assert (found, T.outcome.verdicts["VALVE"]) == (approx([6.38 * INCH**2 / area, 0], rel=2e-3), "adequate")


STUB = {"valve_type": "open_vent", "inlet_size": "6 in"}
T.tank("STUB", [STUB, HATCH])
T.tank("STUB-K", [STUB | {"inlet_fittings_k": 11.5}, HATCH])
for k in (1, 10):
    T.tank(f"STUB-{k}", [STUB | {"flame_arrester": "yes", "inlet_fittings_k": k}, HATCH])


def test_an_arrester_adds_to_an_open_vents_entrance_and_exit_and_never_raises_its_capacity():
    bare, piped, slight, dense = (
        T.duty(f"STUB{end}", "vacuum")["device_capacity_nm3_h"] for end in ("", "-K", "-1", "-10")
    )
    assert (slight, dense) == approx((bare, piped)) and dense < bare


BLANK = BREATHER | {"vent_capacity": "", "vacuum_capacity": ""}
SPARE = {"spare": "yes"}
CASES = {
    "late": ([BREATHER | {"set_pressure": "20 mbar"}, HATCH], {}, "undersized", "no vent is open"),
    "deep": ([BREATHER | {"vacuum_set_pressure": "-8 mbarg"}, HATCH], {}, "undersized", "no vent is open"),
    "late hatch": ([BREATHER, HATCH | {"set_pressure": "25 mbar"}], {}, "undersized", "tank_fire"),
    "unrated": ([BLANK, HATCH], {}, "incomplete", "lacks vacuum_capacity"),
    "unrated hatch": ([BREATHER, HATCH | {"vent_capacity": ""}], {}, "incomplete", "lacks vent_capacity"),
    "unneeded": ([BREATHER, BLANK, HATCH], {}, "adequate", "tank_fire"),
    "unset": ([BREATHER | {"set_pressure": ""}, HATCH], {}, "incomplete", "lacks set_pressure"),
    "no vacuum set": ([BREATHER | {"vacuum_set_pressure": ""}, HATCH], {}, "incomplete", "lacks vacuum_set_pressure"),
    "arrested": ([BREATHER | {"flame_arrester": "yes"}, HATCH], {}, "incomplete", "flame arrester"),
    "allowed for": ([BREATHER | {"flame_arrester": "yes", "inlet_fittings_k": 0}, HATCH], {}, "adequate", "tank_fire"),
    "arrester in words": ([BREATHER | {"valve_type": "PVRV c/w flame arrester"}, HATCH], {}, "incomplete", "arrester"),
    "arrested neck": (
        [{"valve_type": "Gooseneck with flame arrestor", "inlet_size": "8 in"}, HATCH],
        {},
        "incomplete",
        "flame arrester",
    ),
    "arrester first": (
        [{"valve_type": "Flame arrester on atmospheric vent", "inlet_size": "8 in"}, HATCH],
        {},
        "incomplete",
        "flame arrester",
    ),
    "sealed": ([BREATHER | {"discharges_to": "Seal pot"}, HATCH], {}, "incomplete", "back pressure"),
    "full vacuum": ([BREATHER | {"vacuum_capacity": "1 Nm3/h"}, HATCH], {"design_vacuum": "FV"}, "adequate", "fire"),
    "no bore": ([{"valve_type": "gooseneck"}, HATCH], {}, "incomplete", "lacks inlet_size"),
    "hatch alone": ([HATCH], {}, "incomplete", "lets air out, but in a fire"),
    "no vacuum": ([VALVE], {"design_pressure": "0.6 barg", "fire_exposed": "no"}, "incomplete", "lets air in"),
    "half open": ([VALVE, BREAKER], {"design_pressure": "0.5 barg"}, "incomplete", "not fully open"),
    "scrubbed": ([BREATHER | {"discharges_to": "Scrubber"}, HATCH], {}, "incomplete", "back pressure"),
    "second": ([BREATHER | SPARE, BREATHER, HATCH], {}, "adequate", "tank_fire"),
    "second hatch": ([HATCH | SPARE, BREATHER, HATCH], {}, "adequate", "tank_fire"),
    "small second": ([BREATHER | SPARE | {"vacuum_capacity": "100 Nm3/h"}, BREATHER, HATCH], {}, "undersized", "spare"),
    "bullet": ([BREATHER], {"design_pressure": "17 barg"}, "incomplete", "is a vent on what is no tank"),
}
for name, (vents, cells, *_) in CASES.items():
    T.tank(name, vents, **cells)


@pytest.mark.parametrize("name", CASES)
def test_verdicts(name):
    valve, (*_, verdict, words) = T.outcome.valves[name], CASES[name]
    assert (valve["verdict"], words in valve["verdict_reason"]) == (verdict, True), valve["verdict_reason"]


def test_a_vacuum_breaker_on_a_pressure_vessel_leaves_its_valve_alone():
    outcome = run(
        psvs=[
            {"tag": "PSV-1", "protects": "V-1", "set_pressure": "10 barg", "orifice": "J"},
            {"tag": "VB-1", "protects": "V-1"} | BREAKER,
        ],
        equipment=[{"tag": "V-1", "kind": "other", "design_pressure": "10 barg"}],
        scenarios=[{"item": "V-1", "scenario": "blocked_outlet", "load": "1 t/h", "mw": 29, "temperature": "300 K"}],
    )
    assert outcome.verdicts == {"PSV-1": "adequate", "VB-1": "incomplete"}
    assert outcome.valves["PSV-1"]["installed_area_mm2"] == approx(1.287 * 645.16)


def test_a_sheet_of_vents_in_us_units_may_describe_its_tanks():
    row = {"Tag": "PVRV-1", "Protects": "TK-1", "Type": "Conservation vent", "Pressure setting": "4 oz/in²"}
    row |= {"Vacuum setting": '1" W.C.', "Pressure capacity (SCFH)": "20000", "Vacuum capacity (SCFH)": "40000"}
    row |= {
        "Design pressure": "10 inH2O",
        "Design vacuum": "50 mmH₂O",
        "Tank volume (bbl)": "5000",
        "Fire exposed": "no",
    }
    outcome = run(psvs=[row | {"Pump-in rate (bbl/h)": "500", "Pump-out rate (bbl/h)": "600"}])
    duties = outcome.results.vent_duties.select("set_mbar", "allowed_mbar", "required_nm3_h", "system_capacity_nm3_h")
    assert duties.row(0) == approx((17.237, 24.909, 2 * 79.494 + 0.32 * 794.94**0.9, 535.8), rel=2e-4)
    assert duties.row(1) == approx((2.4909, 4.9033, 95.392 + 6.5 * 794.94**0.7, 1071.6), rel=2e-4)
    assert outcome.verdicts == {"PVRV-1": "adequate"}


SHEET = {
    "Type": "Breather valve",
    "Set Pressure (mbar)": 10,
    "Set Vacuum (mbar)": 2,
    "Dia (m)": 10,
    "Shell height (m)": 12,
}
SHEET |= {"Pump-in (m3/h)": 100, "Pump-out (m3/h)": 150, "MAWP (mbar)": 20, "MAWV (mbar)": 6, "Fire exposed": "no"}
SHEET |= {"Fluid": "Diesel", "Rated flow pressure (Nm3/h)": 1000}


def vent_sheet(tag_header):
    capacities = {"PV-1": 1500, "PV-2": 800}
    return [
        {tag_header: tag, "Tank No.": f"T-{tag[-1]}"} | SHEET | {"Rated flow vacuum (Nm3/h)": capacity}
        for tag, capacity in capacities.items()
    ]


def test_vents_may_be_tagged_as_control_valves_are_and_hold_a_liquid_by_its_trade_name():
    outcome = run(psvs=vent_sheet("Vent Tag"))
    assert [valve["vacuum_used_pct"] for valve in outcome.valves.values()] == approx([IN / 15, IN / 8])
    assert outcome.verdicts == {"PV-1": "adequate", "PV-2": "undersized"}


def test_a_table_whose_tags_are_not_found_is_never_read_as_one_data_sheet():
    rows = [{name: cell for name, cell in row.items() if name != "Tank No."} for row in vent_sheet("Kennung")]
    with pytest.raises(RegisterError, match="no tag column"):
        run('[files]\npsvs = "psvs"', psvs=rows)


def test_a_vent_that_is_set_at_the_design_pressure_has_a_finding():
    assert "passes nothing within that" in T.outcome.findings("late", "set_pressure")[0]["message"]


def test_the_gate_sees_a_tanks_flows_where_it_has_no_areas():
    facts = gate_facts(T.outcome.register, T.outcome.results, {})
    assert facts["cases"]["area"].min() > 0
    assert facts["valves"]["used_if_adequate"].drop_nulls().is_between(0.01, 1).all()


def test_more_load_or_less_vent_never_improves_a_verdict():
    rng, site = random.Random(18), Tanks()
    worse = {"fill_rate": 2, "empty_rate": 2, "diameter": 1.5, "design_pressure": 0.6, "design_vacuum": 0.4}
    worse |= {"vent_capacity": 0.5, "vacuum_capacity": 0.5, "set_pressure": 1.7, "inlet_diameter": 0.7}

    def scaled(row, factors):
        figures = {name: str(cell).split(" ", 1) for name, cell in row.items() if name in factors}
        return row | {name: f"{float(number) * factors[name]:.6g} {unit}" for name, (number, unit) in figures.items()}

    for n in range(60):
        vents = rng.choice(
            [[BREATHER, HATCH], [OPEN, HATCH], [BREATHER | {"inlet_diameter": "200 mm", "inlet_length": "3 m"}, HATCH]]
        )
        base, name = {name: rng.uniform(0.8, 1.2) for name in worse}, rng.choice(list(worse))
        for tag, factors in ((f"A{n}", base), (f"B{n}", base | {name: base[name] * worse[name]})):
            site.tank(tag, [scaled(vent, factors) for vent in vents], **scaled(TANK, factors))
    pairs = [[VERDICTS.index(site.outcome.verdicts[f"{side}{n}"]) for side in "AB"] for n in range(60)]
    assert all(after <= before for before, after in pairs) and sum(after < before for before, after in pairs) > 5
