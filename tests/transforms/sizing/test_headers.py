"""What a header's pressure does to the valves on it. Expected pressures are marched on fluids."""

from math import log, pi, sqrt

import pytest
from flare_plants import ATMOSPHERE, NITROGEN, POWER, Flares, R, before_tee, pipe
from fluids import friction_factor
from fluids.safety_valve import API520_B, API520_A_g
from scipy.integrate import solve_ivp

INCH, EXIT, INLET = 0.0254, ATMOSPHERE + 1e4, ATMOSPHERE + 11e5
HOT_AND_LIGHT = {"mw": 4.0, "k": 1.4, "kelvin": 600.0}
F = Flares()


def nitrogen(tonnes):
    return [(tonnes / 3.6, NITROGEN)]


def header(name, inches=12, metres=300, **valves):
    F.segment(name, f"{name} flare", inches, metres)
    for tag, cells in valves.items():
        F.valve(f"{name}-{tag}", name, **cells)


def at(tonnes, inches=12, metres=300):
    return pipe(nitrogen(tonnes), inches * INCH, metres, EXIT)[0]


header("TYPES", 10, C={}, B={"valve_type": "bellows"}, P={"valve_type": "pilot"})
header("SUB", 8, P={"valve_type": "pilot"}, Q={"valve_type": "pilot"}, R={"valve_type": "pilot"})
header("SHUT", 5, P={"valve_type": "pilot"}, Q={"valve_type": "pilot"}, R={"valve_type": "pilot"})


def test_a_conventional_valve_counts_the_other_valves_pressure_as_built_up():
    valve = F.outcome.valves["TYPES-C"]
    assert F.back_pressure("TYPES-C") == pytest.approx(at(60, 10))
    assert (valve["verdict"], valve["selected_type"]) == ("incomplete", "bellows")
    assert f"in {POWER}, with TYPES at" in valve["missing"]


def test_it_sets_a_bellows_valves_kb():
    kb = API520_B(ATMOSPHERE + 10e5, at(60, 10), 0.1)
    plain, derated = (F.outcome.case(f"TYPES-{tag}", POWER)["required_area_mm2"] for tag in "PB")
    assert kb < 0.97 and derated == pytest.approx(plain / kb, rel=2e-3)


def test_it_makes_a_pilot_valve_subcritical():
    case = F.outcome.case("SUB-P", POWER)
    area = API520_A_g(20 / 3.6, 313.15, 1, 28, 1.4, INLET, at(60, 8))
    assert "subcritical" in case["method"] and case["required_area_mm2"] == pytest.approx(area * 1e6, rel=3e-3)


def test_a_valve_that_its_header_holds_shut_says_so_and_its_load_still_counts():
    valve = F.outcome.valves["SHUT-P"]
    assert (valve["verdict"], f"cannot relieve in {POWER}: SHUT then stands at" in valve["missing"]) == (
        "incomplete",
        True,
    )
    assert F.flow("SHUT")["flow_kg_h"] == pytest.approx(60_000)
    assert F.outcome.results.flare_contributors.filter(system="SHUT-P-V")["load_kg_h"].to_list() == [20_000]


header("OWN", A={}, B={"tonnes": 5})
F.load("OWN-A", 4, "blocked_outlet", HOT_AND_LIGHT)
header("APART", A={"case": {"scenario": "blocked_outlet"}}, B={"case": {"scenario": "blocked_outlet"}})


def test_each_case_has_the_pressure_of_its_own_cause():
    assert F.back_pressure("OWN-A") == pytest.approx(at(25))
    alone = pipe([(4 / 3.6, HOT_AND_LIGHT)], 12 * INCH, 300, EXIT)[0]
    assert F.back_pressure("OWN-A", "blocked_outlet") == pytest.approx(alone)
    assert F.flow("OWN", "OWN-A-V alone")["inlet_pressure_bara"] * 1e5 == pytest.approx(alone)


def test_loads_with_no_common_cause_do_not_add():
    assert F.back_pressure("APART-A", "blocked_outlet") == pytest.approx(at(20))


FIRE = {"scenario": "fire_unwetted"}
header(
    "ZONE",
    **{tag: {"case": FIRE, "item": {"fire_zone": zone}} for tag, zone in (("A", "Z1"), ("B", "z1"), ("C", "Z2"))},
)
header("NOZONE", A={"case": FIRE, "built_up_back_pressure": "0 bar"}, B={"case": FIRE})


def test_the_fires_of_a_zone_add_and_a_blank_zone_leaves_the_basis_partial():
    assert [F.back_pressure(f"ZONE-{tag}", "fire_unwetted") for tag in "AC"] == pytest.approx([at(40), at(20)])
    left_out = {tag: F.outcome.valves[tag]["unconsidered"] for tag in ("ZONE-A", "NOZONE-A")}
    assert ["fire_zone" in text for text in left_out.values()] == [False, True]
    assert ["outlet_length" in text for text in left_out.values()] == [True, False]


LINE = {"outlet_diameter": "8 in", "outlet_length": "30 m", "valve_type": "pilot"}
header("TAIL", 16, A=LINE, B={"valve_type": "pilot"})


def test_a_tailpipe_carries_the_rated_flow_into_a_tee_and_the_header_the_required_one():
    rated = 20 * 2800.0 / (API520_A_g(20 / 3.6, 313.15, 1, 28, 1.4, INLET) * 1e6)
    end = before_tee(nitrogen(20), nitrogen(40), 8 * INCH, 16 * INCH, at(40, 16), is_branch=True)
    assert end > at(40, 16) + 2000
    assert F.back_pressure("TAIL-A") == pytest.approx(
        pipe(nitrogen(rated), 8 * INCH, 30, end, roughness=4.57e-5)[0], rel=1e-3
    )
    assert F.flow("TAIL")["flow_kg_h"] == pytest.approx(40_000)


STATED = {
    "BUILT": {"built_up_back_pressure": "0.2 bar"},
    "TOTAL": {"total_back_pressure": "3 barg", "valve_type": "pilot"},
    "CONSTANT": {"superimposed_back_pressure": "1.5 barg"},
    "KB": {"kb": 1, "valve_type": "bellows", "tonnes": 26},
    "VOUCHED": {"kb": 1, "valve_type": "bellows", "total_back_pressure": "4.9 barg", "tonnes": 26},
}
header("SAID", 13.5, **STATED)


def test_what_a_row_states_of_back_pressure_never_hides_the_headers():
    pressure = at(112, 13.5)
    found = [F.back_pressure(f"SAID-{tag}") for tag in ("BUILT", "TOTAL", "CONSTANT")]
    assert found == pytest.approx([pressure + 2e4, max(pressure, ATMOSPHERE + 3e5), pressure])
    assert F.outcome.verdicts["SAID-CONSTANT"] == "incomplete"


def test_a_makers_kb_holds_only_up_to_the_back_pressure_that_is_stated_with_it():
    assert "may not hold with SAID at" in F.outcome.valves["SAID-KB"]["missing"]
    assert F.outcome.verdicts["SAID-VOUCHED"] == "adequate"


header("SPRING", 16, A={"superimposed_back_pressure": "1.5 barg"}, B={})


def test_a_constant_back_pressure_above_the_headers_is_no_fault():
    assert (F.outcome.verdicts["SPRING-A"], F.back_pressure("SPRING-A")) == ("adequate", ATMOSPHERE + 1.5e5)


header("PAIR", 16, A={}, B={"protects": "PAIR-A-V", "spare": "yes"}, C={})
F.segment("PAIR-SIDE", "PAIR", 5, 40)
F.valve("PAIR-D", "PAIR-SIDE", protects="PAIR-A-V", spare="yes")
header("STAGGER", A={"item": {"design_pressure": "10 barg"}})
F.valve("STAGGER-B", "", protects="STAGGER-A-V", set_pressure="10.5 barg", discharges_to="atmosphere")


def test_a_spare_adds_no_load_and_one_on_another_segment_takes_the_load_there():
    assert F.flow("PAIR")["flow_kg_h"] == pytest.approx(40_000)
    assert F.back_pressure("PAIR-B") == pytest.approx(at(40, 16))
    assert F.back_pressure("PAIR-D") >= pipe(nitrogen(20), 5 * INCH, 40, at(40, 16))[0] * (1 - 1e-6)
    assert [F.outcome.verdicts[f"PAIR-{tag}"] for tag in "ABD"] == ["adequate", "adequate", "incomplete"]


def test_the_valve_that_lifts_first_sends_its_header_all_that_it_can_pass():
    assert F.flow("STAGGER")["flow_kg_h"] == pytest.approx(20_000)


WATER = {"gas": None, "phase": "liquid", "liquid_density": "1000 kg/m3", "viscosity": "1 cP"}
header("LIQUID", 4, A={"case": WATER, "tonnes": 60})
header("WET", A={"case": WATER, "tonnes": 60}, B={})


def test_a_liquid_alone_loses_what_darcy_says():
    flux = 60 / 3.6 / (pi / 4 * (4 * INCH) ** 2)
    darcy = friction_factor(flux * 4 * INCH / 1e-3, 1.5e-4 / (4 * INCH), Method="Colebrook")
    assert F.back_pressure("LIQUID-A") == pytest.approx(EXIT + darcy * 300 / (4 * INCH) * flux**2 / 2000)


def test_liquid_is_carried_with_the_gas_and_flagged():
    bore, gas = 12 * INCH, 0.25 * R * 313.15 / 28
    flux = 80 / 3.6 / (pi / 4 * bore**2)
    viscosity = 1 / (0.25 / (1.8e-5 * (313.15 / 293.15) ** 0.8) + 0.75 / 1e-3)
    darcy = friction_factor(flux * bore / viscosity, 1.5e-4 / bore, Method="Colebrook")

    def slope(_, p):
        return darcy / bore * flux**2 * (gas / p + 0.75e-3) / 2 / (1 - flux**2 * gas / p**2)

    assert F.back_pressure("WET-B") == pytest.approx(solve_ivp(slope, (0, 300), [EXIT], rtol=1e-10).y[0, -1], rel=1e-6)
    assert F.flow("WET")["wet_flow_kg_h"] == pytest.approx(60_000)
    assert [len(F.outcome.findings(f"WET-{tag}", "header_liquid")) for tag in "AB"] == [1, 0]


header(
    "FLASH",
    16,
    A={
        "case": {"gas": None, "fluid": "propane", "phase": "liquid", "temperature": "25 degC"},
        "valve_type": "pilot",
        "tonnes": 60,
    },
)


def test_a_flashing_liquid_builds_at_least_what_its_vapour_at_the_exit_would():
    from CoolProp.CoolProp import PropsSI

    enthalpy = PropsSI("H", "T", 298.15, "P", INLET, "Propane")
    gas = EXIT / PropsSI("D", "H", enthalpy, "P", EXIT, "Propane")
    flux, inlet = 60 / 3.6 / (pi / 4 * (16 * INCH) ** 2), F.back_pressure("FLASH-A")
    resistance = (inlet**2 - EXIT**2) / (flux**2 * gas) - 2 * log(inlet / EXIT)
    smooth = friction_factor(1e8, 1.5e-4 / (16 * INCH)) * 300 / (16 * INCH)
    assert 1 < resistance / smooth < 2


UNKNOWN = {"tonnes": None}
header("NEAR", A={}, B={"tonnes": 13}, C=UNKNOWN, P={"valve_type": "pilot", "tonnes": 1})
header("FAR", 24, A={}, C=UNKNOWN)
header("TINY", A={}, B={"tonnes": 14}, C=UNKNOWN | {"orifice": "D"})
header("BAD", A={}, B={"tonnes": 13}, C={"tonnes": "lots of"})


@pytest.mark.parametrize("name", ["NEAR", "TINY", "BAD"])
def test_a_missing_load_holds_up_a_valve_that_is_near_its_limit(name):
    valve = F.outcome.valves[f"{name}-A"]
    assert F.back_pressure(f"{name}-A") < ATMOSPHERE + 1e5 and F.flow(name)["is_too_low"]
    assert (valve["verdict"], f"lacks the load of {name}-C" in valve["missing"]) == ("incomplete", True)


@pytest.mark.parametrize("bad", [{"orifice": "Z9"}, {"set_pressure": ""}, {"case": {"item": "PSV-22-V"}}])
def test_a_stated_load_still_counts_when_another_cell_is_bad(bad):
    flares = Flares()
    flares.segment("MAIN", "flare", 12, 300)
    flares.valve("RV-100", "MAIN", 5)
    flares.valve("PSV-2", "MAIN", 60, **{"orifice": "R"} | bad)
    assert "lacks the load of PSV-2" in flares.outcome.valves["RV-100"]["missing"]


def test_a_valve_with_room_for_the_missing_load_stays_adequate():
    assert [F.outcome.verdicts[tag] for tag in ("FAR-A", "NEAR-P")] == ["adequate"] * 2
    assert "FAR-C: its load on the same header" in F.outcome.valves["FAR-A"]["unconsidered"]
    assert [F.flow(name)["is_too_low"] for name in ("FAR", "TYPES")] == [True, False]


header("LOOSE", A={}, B={"tonnes": 10})
F.valve("LOOSE-C", "", discharges_to="Loose Flare", total_back_pressure="0.5 barg")
header("NAMED", A={})
F.valve("NAMED-B", "", discharges_to="named")


def test_a_valve_to_the_same_flare_with_no_header_counts_on_the_worse_reading():
    assert F.flow("LOOSE")["flow_kg_h"] == pytest.approx(30_000)
    assert "may also take the load of LOOSE-C" in F.outcome.valves["LOOSE-A"]["missing"]


def with_loose(destination, header=""):
    flares = Flares()
    flares.segment("MAIN", "HP flare", 12, 300)
    flares.valve("ON", "MAIN", 20, discharges_to="Flare 1")
    flares.valve("OFF", header, 20, discharges_to=destination, total_back_pressure="0.2 barg")
    return flares.outcome


@pytest.mark.parametrize(
    ("destination", "header"), [("flare", ""), ("to HP Flare header", ""), ("flare 1", ""), ("", "TBD")]
)
def test_a_valve_that_may_be_on_a_header_is_held_up_with_those_that_are(destination, header):
    assert at(20) < ATMOSPHERE + 1e5 < at(40)
    assert with_loose(destination, header).verdicts == {"ON": "incomplete", "OFF": "incomplete"}


def test_a_valve_to_another_flare_is_not():
    assert with_loose("LP flare").verdicts == {"ON": "adequate", "OFF": "adequate"}


FIRE = {"scenario": "fire_unwetted"}
header(
    "BORDER",
    **{
        tag: {"case": FIRE, "item": {"fire_zone": zone}}
        for tag, zone in zip("ABC", ("B-1", "B-1, B-2", "b2"), strict=True)
    },
)
header("NAMES", A={}, B={"case": {"scenario": "overfilling", "group": "Loss of power"}})


def test_an_item_on_a_border_burns_in_both_zones_however_they_are_spelt():
    assert [F.back_pressure(f"BORDER-{tag}", "fire_unwetted") for tag in "ABC"] == pytest.approx([at(40)] * 3)


def test_a_group_that_is_named_for_a_utility_joins_its_failure():
    assert F.back_pressure("NAMES-A") == pytest.approx(at(40))


def test_discharges_to_may_name_the_segment():
    assert F.back_pressure("NAMED-B") == pytest.approx(at(40))


header("LOW", 8, A={"valve_type": "pilot"}, B={"valve_type": "pilot"})
F.valve(
    "LOW-C",
    "LOW",
    0.1,
    {"scenario": "blocked_outlet"},
    set_pressure="2 barg",
    orifice="T",
    valve_type="bellows",
    body_material="CS",
    inlet_class=150,
)


def test_a_valve_that_stays_shut_sees_the_pressure_of_other_causes():
    assert F.outcome.verdicts["LOW-C"] == "adequate"
    (finding,) = F.outcome.findings("LOW-C", "header_backflow")
    assert (
        f"stands at {(at(40, 8) - ATMOSPHERE) / 1e5:.4g} barg, above its set pressure of 2 barg" in finding["message"]
    )
    (rating,) = F.outcome.findings("LOW-C", "valve_rating")
    assert f"against {(at(40, 8) - ATMOSPHERE) / 1e5:.4g} barg" in rating["message"]


def test_a_fast_segment_is_named_with_the_size_that_clears_it():
    (finding,) = F.outcome.findings("SUB", "header_velocity")
    # In standard wall, 12 in is too small and 14 in will do.
    machs = [60 / 3.6 / (pi / 4 * (bore * INCH) ** 2) * sqrt(R * 313.15 / 28 / 1.4) / EXIT for bore in (12, 13.25)]
    assert machs[1] < 0.5 < machs[0]
    assert (finding["severity"], "chokes" in finding["message"], finding["message"][-9:]) == (
        "major",
        True,
        "Use 14 in",
    )
    assert F.outcome.findings("SHUT", "header_momentum") and not F.outcome.findings("FAR", "header_momentum")


F.segment("CURE-1", "CURE-2", 16, 50)
F.segment("CURE-2", "CURE flare", 10, 250)
F.segment("BOTH-1", "BOTH-2", 8, 100)
F.segment("BOTH-2", "BOTH flare", 8, 100)
for name in ("CURE", "BOTH"):
    for tag in "ABC":
        F.valve(f"{name}-{tag}", f"{name}-1")


def test_a_valve_over_its_limit_names_the_segment_and_the_size_that_would_clear_it():
    def with_bore(inches):
        joint = before_tee(nitrogen(60), nitrogen(60), 16 * INCH, inches * INCH, at(60, inches, 250), False)
        return pipe(nitrogen(60), 16 * INCH, 50, joint)[0] - ATMOSPHERE

    assert with_bore(15.25) < 1e5 < with_bore(13.25)
    cure, both = (
        F.outcome.results.header_valves.filter(psv_tag=f"{name}-A").to_dicts()[0] for name in ("CURE", "BOTH")
    )
    assert (cure["limiting_segment"], cure["clearing_size_in"]) == ("CURE-2", 16)
    assert "enlarge CURE-2 to 16 in" in F.outcome.findings("CURE-A", "back_pressure")[0]["message"]
    assert at(60, 13.25, 200) > ATMOSPHERE + 1e5 > at(60, 15.25, 200)
    assert (both["clearing_size_in"], both["cure"]) == (None, "enlarge BOTH-2 to 16 in and BOTH-1 to 16 in")


F.segment("VAST", "VAST flare", 48, 3000)
F.valve("VAST-A", "VAST", 1, set_pressure="2 barg")
F.valve("VAST-B", "VAST", 2500, set_pressure="60 barg", valve_type="pilot", orifice="T")
F.segment("THIN", "THIN flare", 24, 50)
F.valve("THIN-A", "THIN", outlet_diameter="4 in", outlet_length="100 m")


def test_a_valve_that_no_size_of_header_clears_says_what_else_would():
    cures = dict(F.outcome.results.header_valves.filter(cause=POWER)[["psv_tag", "cure"]].iter_rows())
    assert at(2501, 84, 3000) - ATMOSPHERE > 0.1 * 2e5
    assert cures["VAST-A"] == "VAST loses most, and no standard size will do: divide the header's load"
    assert pipe(nitrogen(20), 4 * INCH, 100, EXIT)[0] - EXIT > 0.1 * 10e5
    assert cures["THIN-A"].startswith("no size of the header will do: enlarge its outlet line")


def derated(inches):
    flares = Flares()
    flares.segment("MAIN", "flare", metres=300, diameter="", size=f"{inches} in")
    flares.valve("A", "MAIN", 25, valve_type="bellows")
    flares.valve("B", "MAIN", 70, valve_type="pilot", orifice="T")
    return flares.outcome


def test_a_valve_that_only_its_headers_kb_leaves_too_small_has_the_least_size_that_cures_it():
    narrow = derated(12)
    assert narrow.verdicts["A"] == "undersized"
    assert "too small against its header" in narrow.findings("A", "back_pressure")[0]["message"]
    assert narrow.results.header_valves.filter(psv_tag="A")["clearing_size_in"].to_list() == [14]
    assert derated(14).verdicts["A"] == "adequate"


header("ROOM", A={"orifice": "Q", "tonnes": 16}, B={"orifice": "Q", "tonnes": 14, "valve_type": "pilot"})


def test_headroom_ends_where_the_header_reaches_the_valves_limit():
    rows = {row["system"]: row for row in F.outcome.results.headroom.to_dicts()}
    growth = rows["ROOM-A-V"]["throughput_headroom_pct"] / 100
    assert at(30 * (1 + growth)) - ATMOSPHERE == pytest.approx(1e5, rel=0.03)
    assert (
        rows["ROOM-A-V"]["headroom_pct"] == pytest.approx(100 * growth)
        and rows["ROOM-B-V"]["throughput_headroom_pct"] > 200
    )


def test_the_working_shows_the_headers_pressure():
    lines = F.outcome.working(F.outcome.case("TYPES-P", POWER))
    assert lines["Ph"]["value"] == lines["P2"]["value"] == pytest.approx((at(60, 10) - ATMOSPHERE) / 1e5)
    assert lines["P2"]["origin"] == "calculated"
