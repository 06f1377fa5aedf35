"""What a tank must vent, against API 2000's equations."""

from math import pi

import pytest
from CoolProp.CoolProp import PropsSI
from fluids.geometry import TANK as Shape
from pytest import approx
from tank_plants import BREATHER, FIRE, HATCH, IN, NAPHTHA, OUT, VOLUME, Tanks, boiled

from support import run

T = Tanks()
DIESEL = NAPHTHA | {"vapor_pressure": "0.01 bara", "relieving_temperature": "520 K"}
CLAD = {"insulation_thickness": "100 mm", "insulation_conductivity": "0.05 W/(m K)"}
SHELL, ROOF = pi * 10 * 12, pi * 25
T.tank("PLAIN")
T.tank("DIESEL", fluid=DIESEL, operating_temperature="20 degC")
T.tank("UNKNOWN", fluid={"phase": "liquid"}, operating_temperature="20 degC")
T.tank("TOLUENE", fluid={"composition": "toluene"}, operating_temperature="20 degC")
T.tank("CLAD", **CLAD)
T.tank("HALF", **CLAD, insulated_share="50 %")
T.tank("HOT", fluid=NAPHTHA | {"vapor_pressure": "0.8 bara"}, operating_temperature="60 degC")
T.tank("BARRELS", volume="6000 bbl", fill_rate="440 gpm", empty_rate="900 bbl/h")
HOT_MW = 29 + 0.8 / 1.01325 * (86 - 29)
BREATHING = {
    "PLAIN": (OUT, IN),
    "DIESEL": (OUT - 100, 150 + 4 * VOLUME**0.7),
    "UNKNOWN": (OUT, IN),
    "TOLUENE": (OUT - 100, 150 + 4 * VOLUME**0.7),
    "CLAD": (200 + (OUT - 200) / 9, 150 + (IN - 150) / 9),
    "HALF": (200 + (OUT - 200) * 5 / 9, 150 + (IN - 150) * 5 / 9),
    "HOT": (OUT * (HOT_MW / 29 * 273.15 / 333.15) ** 0.5, IN),
    "BARRELS": (2 * 99.935 + 0.32 * 953.92**0.9, 143.09 + 6.5 * 953.92**0.7),
}


@pytest.mark.parametrize("tag", BREATHING)
def test_breathing(tag):
    assert [T.flow(tag, "tank_outbreathing"), T.flow(tag, "tank_inbreathing")] == approx(BREATHING[tag], rel=1e-4)


@pytest.mark.parametrize(("latitude", "y", "c"), [(41.9, 0.32, 6.5), (-50, 0.25, 5), (58, 0.25, 5), (60, 0.2, 4)])
def test_the_latitude_sets_the_climate_in_either_hemisphere(latitude, y, c):
    site = Tanks(f"latitude = {latitude}")
    site.tank("A")
    found = [site.flow("A", "tank_outbreathing"), site.flow("A", "tank_inbreathing")]
    assert found == approx([200 + y * VOLUME**0.9, 150 + c * VOLUME**0.7])


def test_annex_a_holds_only_within_its_scope():
    site = Tanks('[tanks]\nmethod = "annex_a"')
    site.tank("VOLATILE")
    site.tank("HEAVY", fluid=DIESEL, volume="4500 m3", flash_point="60 degC")
    site.tank("CLAD", **CLAD)
    flows = [site.flow(tag, f"tank_{way}breathing") for tag in ("VOLATILE", "HEAVY", "CLAD") for way in ("out", "in")]
    assert flows == approx([202 + 0.169 * VOLUME, 141 + 0.169 * VOLUME, 101 + 0.6 * 717, 141 + 717, *BREATHING["CLAD"]])


def heat(area):
    return 63_150 * area if area < 18.6 else 224_200 * area**0.566 if area < 93 else 630_400 * area**0.338


T.tank("SMALL", diameter="2 m", length="2.5 m", liquid_level="0.1 m")
T.tank("LEGS", diameter="3 m", length="8 m", elevation="3 m")
T.tank("STRONG", design_pressure="0.5 barg")
T.tank("LYING", orientation="horizontal", diameter="3 m", length="10 m", elevation="8 m")
T.tank("SPHERE", kind="sphere", diameter="8 m", length="", elevation="8 m", design_pressure="0.9 barg")
T.tank("BUND", environment_factor=0.5)
LYING = Shape(D=3, L=10, horizontal=True, sideA="ellipsoidal", sideB="ellipsoidal", sideA_a=0.75, sideB_a=0.75).A
FIRES = {
    "PLAIN": FIRE,
    "SMALL": boiled(heat(pi * 5)),
    "LEGS": boiled(heat(pi * 3 * 6.14 + pi * 2.25)),
    "STRONG": boiled(43_200 * (pi * 10 * 9.14) ** 0.82),
    "LYING": boiled(heat(0.75 * LYING)),
    "SPHERE": boiled(heat(0.55 * pi * 64)),
    "BUND": FIRE / 2,
    "CLAD": 0.025 * FIRE,
    "HALF": FIRE,
    "UNKNOWN": 19_910,
}


@pytest.mark.parametrize("tag", FIRES)
def test_fire(tag):
    assert T.flow(tag, "tank_fire") == approx(FIRES[tag], rel=1e-3)


def test_a_library_liquid_boils_at_the_design_pressure():
    vapour, liquid = (PropsSI("H", "P", 103_325, "Q", quality, "Toluene") for quality in (1, 0))
    expected = boiled(4_129_700, vapour - liquid, PropsSI("T", "P", 103_325, "Q", 1, "Toluene"), 92.14)
    assert T.flow("TOLUENE", "tank_fire") == approx(expected, rel=1e-3)


NITROGEN = {"name": "N2", "phase": "gas", "mw": 28, "k": 1.4, "z": 1}
SUPPLY = {"upstream_pressure": "7 barg", "upstream_temperature": "20 degC"}
T.tank("BLANKET", instrument={"fluid": "N2", "cv": 8, "xt": 0.7} | SUPPLY, other=NITROGEN)
T.tank("FED", instrument={"cv": 200, "fl": 0.9} | SUPPLY)
T.tank("STEAMED", steam_out_coefficient="17 W/(m2 K)")
T.tank("DUTY", scenario={"scenario": "Steam out", "heat_input": "1 MW"})


def test_a_failed_regulator_adds_to_the_out_breathing():
    # IEC 60534, choked: W = 2.73·Cv·Y·√(x·P·ρ), in kg/h and kPa.
    flow = 2.73 * 8 * 2 / 3 * (0.7 * 801.325 * 801.325 * 28 / 8.31446 / 293.15) ** 0.5
    kelvin = T.outcome.case("BLANKET", "control_valve_failure")["relieving_temperature_c"] + 273.15
    assert T.flow("BLANKET", "control_valve_failure") == approx(
        906.6 * flow / 3600 * (kelvin / 28) ** 0.5 + OUT, rel=3e-3
    )


def test_a_liquid_through_a_failed_valve_displaces_twice_its_volume():
    volume = T.outcome.case("FED", "control_valve_failure")["relief_load_kg_h"] / 660
    assert T.flow("FED", "control_valve_failure") == approx(2 * volume + OUT - 200)


def test_steam_out_draws_in_the_volume_that_condenses():
    latent = PropsSI("H", "P", 101_325, "Q", 1, "Water") - PropsSI("H", "P", 101_325, "Q", 0, "Water")
    per_watt = 3600 / latent / PropsSI("D", "P", 101_325, "Q", 1, "Water")
    found = [T.flow(tag, "steam_out") for tag in ("STEAMED", "DUTY")]
    assert found == approx([17 * (SHELL + ROOF) * 100 * per_watt, 1e6 * per_watt], rel=1e-3)
    assert T.outcome.valves["DUTY"]["vacuum_used_pct"] == approx(found[1] / 15)


T.tank(
    "STATED", scenario=[{"scenario": "Fire", "load": "1000000 SCFH"}, {"scenario": "In-breathing", "load": "500 Nm3/h"}]
)
T.tank("BY_MASS", scenario={"scenario": "tank_fire", "load": "36 t/h"})


def test_a_stated_load_by_volume_is_air_and_replaces_the_derived_one():
    def stated(tag, scenario):
        return T.outcome.case(tag, scenario, status="calculated")["vent_flow_nm3_h"]

    found = [stated("STATED", "tank_fire"), stated("STATED", "tank_inbreathing"), stated("BY_MASS", "tank_fire")]
    assert found == approx([26_793, 500, boiled(10 * 335e3)], rel=2e-4)
    assert "500 Nm³/h of air" in T.outcome.findings("STATED", "low_estimate")[0]["message"]


TIGHT = HATCH | {"vent_capacity": "21500 Nm3/h"}
GAPS = {
    "fill_rate": ({"fill_rate": ""}, "lacks fill_rate"),
    "empty_rate": ({"empty_rate": "lots"}, "lacks empty_rate"),
    "vacuum": ({"design_vacuum": ""}, "lacks design_vacuum"),
    "atmospheric": ({"design_pressure": "ATM"}, "lacks design_pressure"),
    "shape": ({"length": ""}, "length"),
    "boiling": ({"fluid": NAPHTHA | {"vapor_pressure": "1.02 bara"}}, "boil-off"),
    "hexane": ({"fluid": {"phase": "liquid"}, "vents": [BREATHER, TIGHT]}, "sized as hexane"),
    "roof": (CLAD | {"vents": [BREATHER | {"vacuum_capacity": "300 Nm3/h"}, HATCH]}, "lacks insulated_share"),
    "working": ({"volume": "300 m3", "vents": [BREATHER | {"vacuum_capacity": "600 Nm3/h"}, HATCH]}, "whole volume"),
    "narrow": ({"frangible_roof": "yes", "vents": [BREATHER]}, "under 15 m"),
    "lagging": (CLAD | {"insulated_share": "100 %", "vents": [BREATHER]}, "may not stand a fire"),
    "feed": ({"feed_fluid": "propane"}, "feed_fluid that flashes"),
    "foam": ({"foaming": "yes"}, "foaming"),
    "coil": ({"heat_input": "1 MW"}, "heating_temperature"),
    "overfill": ({"scenario": {"scenario": "overfilling", "load": "100 m3/h"}}, "vents pass no liquid"),
}
for name, (cells, _) in GAPS.items():
    T.tank(name, **cells)


@pytest.mark.parametrize("name", GAPS)
def test_what_is_missing_or_in_doubt_is_named(name):
    valve = T.outcome.valves[name]
    assert (valve["verdict"], GAPS[name][1] in (valve["missing"] or "")) == ("incomplete", True), valve[
        "verdict_reason"
    ]


WIDE = {"diameter": "16 m", "length": "5 m", "vents": [BREATHER]}
T.tank("FRANGIBLE", frangible_roof="yes", **WIDE)
T.tank("WELDED", **WIDE)
T.tank("WARMED", heat_input="1 MW", heating_temperature="50 degC")
T.tank("WHOLE", scenario={"scenario": "overfilling", "applicable": "no", "reason": "overflow"})


def test_only_a_declared_frangible_roof_stands_for_an_emergency_vent():
    assert [T.outcome.verdicts[tag] for tag in ("FRANGIBLE", "WELDED", "WARMED")] == [
        "adequate",
        "undersized",
        "adequate",
    ]


def test_the_basis_is_partial_until_overfilling_is_ruled_out():
    assert [T.outcome.valves[tag]["unconsidered"] for tag in ("PLAIN", "WHOLE")] == ["PLAIN-V: overfilling", None]


def test_a_pump_that_can_fill_it_faster_is_a_worse_reading():
    site = Tanks()
    site.tank("A")
    site.lists["equipment"].append({"tag": "P-1", "kind": "pump", "rated_flow": "500 m3/h"})
    site.lists["connections"].append({"tag": "L-1", "from": "P-1", "to": "A-V"})
    (reading,) = site.outcome.results.worse_readings.to_dicts()
    assert (site.outcome.verdicts["A"], reading["worse_used_pct"]) == ("incomplete", approx((OUT + 800) / 10))


@pytest.mark.parametrize("flow", ["900 m3/h", "594 t/h"])
def test_so_is_a_pump_that_can_empty_it_faster(flow):
    site = Tanks()
    site.tank("A")
    site.lists["equipment"].append({"tag": "P-1", "kind": "pump", "rated_flow": flow})
    site.lists["connections"].append({"tag": "L-1", "from": "A-V", "to": "P-1"})
    (reading,) = site.outcome.results.worse_readings.to_dicts()
    assert (site.outcome.verdicts["A"], reading["worse_used_pct"]) == ("incomplete", approx((IN + 750) / 15))


T.tank("BY-MASS", fill_rate="66 t/h", empty_rate="99000 kg/h")
T.tank("NO-DENSITY", fluid=NAPHTHA | {"liquid_density": ""}, fill_rate="66 t/h", empty_rate="0 t/h")


def test_a_rate_by_mass_takes_the_liquids_density():
    assert [T.flow("BY-MASS", f"tank_{way}breathing") for way in ("out", "in")] == approx([OUT, IN])
    assert "gives fill_rate by mass, and its fluid lacks liquid_density" in T.outcome.valves["NO-DENSITY"]["missing"]
    assert T.flow("NO-DENSITY", "tank_inbreathing") == approx(IN - 150)


PAIRS = {
    "+20/-6 mbar": (20, 6),
    "-6 mbarg / +20 mbarg": (20, 6),
    "2 kPag; \u22126 mbar": (20, 6),
    "-6 to 20 mbar": (20, 6),
    "±15 mbar": (15, 15),
    "+/-15 mbar": (15, 15),
    "8 oz/in2 / -1 oz/in2": (34.474, 4.309),
    '+8" WC/-2" WC': (19.927, 4.982),
}
for number, pair in enumerate(PAIRS):
    T.tank(f"PAIR{number}", design_pressure=pair, design_vacuum="")
T.tank("SET-PAIR", [BREATHER | {"set_pressure": "+12/-3 mbar", "vacuum_set_pressure": ""}, HATCH])
T.tank("OWN-VACUUM", design_pressure="+20/-6 mbar", design_vacuum="5 mbar")
T.tank("AND-FULL", design_pressure="0.5 barg/FV", design_vacuum="", empty_rate="")


@pytest.mark.parametrize(("number", "pair"), list(enumerate(PAIRS)))
def test_one_cell_may_hold_the_design_pressure_and_vacuum(number, pair):
    allowed = [T.duty(f"PAIR{number}", duty)["allowed_mbar"] for duty in ("pressure", "vacuum")]
    assert allowed == approx(PAIRS[pair], rel=1e-3)


def test_one_cell_may_hold_both_settings_or_full_vacuum_and_a_cell_of_its_own_holds():
    assert [T.duty("SET-PAIR", duty)["set_mbar"] for duty in ("pressure", "vacuum")] == approx([12, 3])
    assert T.duty("OWN-VACUUM", "vacuum")["allowed_mbar"] == approx(5)
    assert T.outcome.verdicts["AND-FULL"] == "adequate"


def test_a_pair_takes_the_unit_of_its_header():
    site = Tanks()
    site.tank("A", **{"design_pressure [kPag]": "2/-0.6"})
    for name in ("design_pressure", "design_vacuum"):
        del site.lists["equipment"][0][name]
    assert [site.duty("A", duty)["allowed_mbar"] for duty in ("pressure", "vacuum")] == approx([20, 6])


def test_tanks_on_one_vent_add():
    site = Tanks()
    site.tank("A", [BREATHER | {"protects": "A-V; B-V"}, HATCH])
    site.lists["equipment"].append(site.lists["equipment"][0] | {"tag": "B-V"})
    required = [site.duty("A", duty)["required_nm3_h"] for duty in ("pressure", "vacuum", "fire")]
    assert required == approx([2 * OUT, 2 * IN, 2 * FIRE], rel=1e-3)


def test_a_tanks_causes_on_pressure_equipment_are_the_users_own_words():
    outcome = run(
        psvs=[{"tag": "PSV-1", "set_pressure": "10 barg", "orifice": "J"}],
        scenarios=[{"item": "PSV-1", "scenario": "steam out", "load": "1 t/h", "mw": 18, "temperature": "200 degC"}],
    )
    assert outcome.case("PSV-1", "user_defined")["required_area_mm2"] > 0


def test_the_working_tells_what_is_stated_from_what_is_not():
    fire, breathing = (T.outcome.working(T.outcome.case("PLAIN", name)) for name in ("tank_fire", "tank_inbreathing"))
    origins = [fire["D"], fire["Af"], fire["M"], breathing["M"], breathing["C"]]
    assert [line["origin"] for line in origins] == ["stated", "calculated", "stated", "default", "default"]


STEAM_VOLUME = 1000 / PropsSI("D", "P", 101_325, "Q", 1, "Water")
IN_WORDS = {
    ("steam out", "1000 kg/h"): ("vacuum", STEAM_VOLUME),
    ("Steam cleaning", "1000 kg/h"): ("vacuum", STEAM_VOLUME),
    ("CIP cold rinse", "2000 Nm3/h"): ("vacuum", 2000),
    ("Sudden rainstorm", "2000 Nm3/h"): ("vacuum", 2000),
    ("Pump out", "900 Nm3/h"): ("vacuum", IN + 750),
    ("Pump in", "900 Nm3/h"): ("pressure", OUT + 700),
    ("Pump out + thermal", "2000 Nm3/h"): ("vacuum", 2000),
    ("Blanket regulator failure", "900 Nm3/h"): ("pressure", OUT + 900),
}
W = Tanks()
for number, (words, load) in enumerate(IN_WORDS):
    W.tank(f"W{number}", scenario={"scenario": words, "load": load})


@pytest.mark.parametrize(("number", "row"), list(enumerate(IN_WORDS)))
def test_a_tanks_cause_in_plain_words_loads_the_side_that_it_acts_on(number, row):
    duty, flow = IN_WORDS[row]
    assert W.duty(f"W{number}", duty)["required_nm3_h"] == approx(flow, rel=2e-3)


def test_a_regulator_that_feeds_two_tanks_loads_each():
    site = Tanks()
    regulator = {"kind": "Pad valve", "fluid": "nitrogen", "cv": 8, "upstream_pressure": "6 barg"}
    site.tank("A1", instrument=regulator | {"upstream_temperature": "20 degC"})
    site.tank("B1")
    for item, device, tag in zip(site.lists["equipment"], ("A1", "B1"), ("TK-1", "TK-2"), strict=True):
        item["tag"] = tag
        for row in site.lists["psvs"]:
            row["protects"] = tag if row["tag"].startswith(device) else row["protects"]
    site.lists["instruments"][0]["downstream"] = "TK-1; TK-2"
    assert site.flow("B1", "control_valve_failure") == site.flow("A1", "control_valve_failure") > OUT


def test_a_heated_tank_of_no_known_temperature_is_beyond_annex_a():
    site = Tanks('[tanks]\nmethod = "annex_a"')
    site.tank("A", operating_temperature="Ambient", heat_input="50 kW", heating_temperature="150 degC")
    assert site.flow("A", "tank_inbreathing") == approx(IN)


def test_a_tank_farms_own_words_are_read():
    outcome = run(
        equipment=[
            {"Tank No.": tag, "Type": kind, "Product": "toluene", "Capacity (bbl)": 5000, "empty_rate": "150 m3/h"}
            | {"design_vacuum": "6 mbar"}
            for tag, kind in (("TK-1", "API 650 tank"), ("TK-2", "Fixed roof"))
        ],
        psvs=[
            {"tag": f"V-{n}", "protects": f"TK-{n}", "valve_type": "Mushroom vent", "Size (in)": 8, "vent_capacity": ""}
            for n in (1, 2)
        ],
    )
    duties = outcome.results.vent_duties.filter(duty="vacuum")
    assert duties["required_nm3_h"].to_list() == approx([150 + 6.5 * (5000 * 0.158987) ** 0.7] * 2, rel=1e-4)
    assert (duties["device_capacity_nm3_h"] > 0).all()


def test_a_loss_of_what_draws_in_loads_the_pressure_side():
    site = Tanks()
    for tag, words in (("A", "Loss of condensation"), ("B", "Blocked outflow")):
        site.tank(tag, scenario={"scenario": words, "load": "900 Nm3/h", "fluid": "nitrogen"})
    for tag in "AB":
        assert site.duty(tag, "vacuum")["required_nm3_h"] == approx(IN)
        assert site.duty(tag, "pressure")["required_nm3_h"] > 1000


WEAK_IN, WEAK_OUT = BREATHER | {"vent_capacity": "4000 Nm3/h"}, BREATHER | {"vacuum_capacity": "4000 Nm3/h"}
EITHER_WAY = [
    ("Hot wash, then cold rinse", "2000 Nm3/h", WEAK_IN, "incomplete"),
    ("Heating failure and condensation", "2000 Nm3/h", WEAK_IN, "incomplete"),
    ("Loss of heat", "2000 Nm3/h", WEAK_IN, "incomplete"),
    ("Emptying against a blocked vent", "2000 Nm3/h", WEAK_IN, "incomplete"),
    ("Steam cleaning", "1000 kg/h", WEAK_OUT, "incomplete"),
    ("CIP", "2000 Nm3/h", WEAK_OUT, "incomplete"),
    ("Vacuum truck", "2000 Nm3/h", WEAK_IN, "incomplete"),
    ("Vacuum from a blocked vent", "2000 Nm3/h", WEAK_IN, "incomplete"),
    ("Hot steam cleaning", "1000 kg/h", WEAK_IN, "incomplete"),
    ("Steam collapse after heating failure", "1000 kg/h", WEAK_IN, "incomplete"),
    ("Steam cleaning with blocked vent", "1000 kg/h", WEAK_IN, "incomplete"),
    ("Outflow stopped", "2000 Nm3/h", WEAK_IN, "incomplete"),
    ("Outflow stopped", "2000 Nm3/h", WEAK_OUT, "undersized"),
    ("Loss of pump out", "2000 Nm3/h", WEAK_OUT, "incomplete"),
    ("Inbreathing, blanket failed", "2000 Nm3/h", WEAK_OUT, "adequate"),
    ("Steam out", "1000 kg/h", WEAK_OUT, "adequate"),
    ("Other overpressure", "2000 Nm3/h", WEAK_IN, "adequate"),
    ("Other vacuum", "2000 Nm3/h", WEAK_OUT, "adequate"),
    ("Hot wash, then cold rinse", "1400 Nm3/h", WEAK_IN, "adequate"),
    ("Blocked outflow (overpressure)", "2000 Nm3/h", WEAK_IN, "adequate"),
    ("Steam cleaning (vacuum)", "1000 kg/h", WEAK_OUT, "adequate"),
    ("CIP cold rinse", "2000 Nm3/h", WEAK_OUT, "adequate"),
    ("Line blowing", "2000 Nm3/h", WEAK_IN, "adequate"),
    ("Steam cleaning (vacuum)", "1000 kg/h", WEAK_IN, "undersized"),
    ("Hot vacuum residue into a water heel", "2000 Nm3/h", WEAK_OUT, "undersized"),
    ("Other vacuum", "2000 Nm3/h", WEAK_IN, "undersized"),
]
E = Tanks()
for number, (words, load, vent, _) in enumerate(EITHER_WAY):
    gas = {"fluid": "nitrogen"} if "Nm3" in load else {}
    E.tank(f"E{number}", [vent, HATCH], scenario={"scenario": words, "load": load} | gas)


@pytest.mark.parametrize(("number", "row"), list(enumerate(EITHER_WAY)))
def test_a_cause_that_may_act_either_way_must_pass_both(number, row):
    valve = E.outcome.valves[f"E{number}"]
    assert valve["verdict"] == row[-1]
    assert ("may act either way" in (valve["missing"] or "")) == (row[-1] == "incomplete")
