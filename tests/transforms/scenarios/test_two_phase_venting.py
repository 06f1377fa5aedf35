"""Runaways and level swell, against Leung's equations on stated and CoolProp properties."""

from math import log, pi, sqrt

import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx
from scipy.optimize import brentq

from support import Plants

P = Plants()
VALVE = {"set_pressure": "4 bara", "orifice": "T", "quantity": 4, "overpressure": "10 %"}
SET, MOST = 4e5, 4e5 + 0.1 * (4e5 - 101_325)
MONOMER = {"phase": "liquid", "liquid_density": "900 kg/m3", "vapor_density": "10 kg/m3", "mw": 94, "k": 1.1}
MONOMER |= {"heat_capacity": "2500 J/(kg K)", "latent_heat": "350 kJ/kg", "relieving_temperature": "450 K"}
REACTOR = {"kind": "vertical_vessel", "volume": "6 m3", "fire_exposed": "no"}
RATES = {"scenario": "runaway", "charge": "5 t", "self_heat_rate": "12 degC/min", "max_self_heat_rate": "0.3 K/s"}
VFG = 1 / 10 - 1 / 900


def runaway(tag, fluid=MONOMER, valve=VALVE, item=None, **cells):
    P.add(tag, valve, fluid, REACTOR | (item or {}), scenario=RATES | cells)


def leung(rise, latent=350e3, vfg=VFG, c=2500, kelvin=450, outside=0.0, charge=5000):
    """The area in mm², with the valve's coefficient for two phases."""
    flux = 0.9 * latent / vfg / sqrt(c * kelvin)
    return 1e6 * (charge * c * 0.25 + outside) / (0.85 * flux * (sqrt(6 / charge * latent / vfg) + sqrt(c * rise)) ** 2)


def saturated(name, pressure, fluid="Toluene"):
    return [PropsSI(name, "P", pressure, "Q", quality, fluid) for quality in (0, 1)]


BY_SLOPE = 450 * SET * VFG / 350e3 * log(MOST / SET)
runaway("SLOPE")
runaway("MEASURED", max_temperature="454 K")
runaway("FIRE", heat_input="500 kW")
runaway("LIBRARY", {"composition": "toluene"}, charge="4 t")
runaway("NO_MW", MONOMER | {"mw": "", "k": ""}, gas_rate="0 Nm3/h")
runaway(
    "OWN_ROW",
    {"phase": "liquid"},
    **{k: v for k, v in MONOMER.items() if k not in ("phase", "relieving_temperature")},
    temperature="450 K",
)
runaway("STATED", load="10 t/h", gas_rate="500 Nm3/h", item={"foaming": "no"})
AREAS = {"SLOPE": leung(BY_SLOPE), "MEASURED": leung(4), "FIRE": leung(BY_SLOPE, outside=5e5)}


@pytest.mark.parametrize("tag", [*AREAS, "NO_MW", "OWN_ROW", "NO_GAS", "TEMPERED"])
def test_a_tempered_runaway_needs_leungs_area(tag):
    case = P.outcome.case(tag, "chemical_reaction")
    assert (case["required_area_mm2"], case["phase"]) == (approx(AREAS.get(tag, AREAS["SLOPE"])), "two_phase"), case[
        "reason"
    ]


def test_the_library_gives_its_properties_at_the_set_pressure():
    (liquid, vapour), (low, high), kelvin = saturated("D", SET), saturated("H", SET), saturated("T", SET)[0]
    rise = saturated("T", MOST)[0] - kelvin
    expected = leung(rise, high - low, 1 / vapour - 1 / liquid, saturated("C", SET)[0], kelvin, charge=4000)
    assert P.outcome.case("LIBRARY", "chemical_reaction")["required_area_mm2"] == approx(expected, rel=0.01)


BURNING = {"kind": "reactor", "fire_exposed": "yes", "fire_area": "20 m2", "liquid_level": "1 m"}
runaway("BOTH", scenario="Fire + runaway", item=BURNING)
runaway("AS_FIRE", scenario="fire", item=BURNING)
runaway(
    "ANY_WAY_UP",
    item={"kind": "reactor", "volume": "", "diameter": "2 m", "length": f"{6 / pi} m", "head": "flat"},
    note="non-gassy",
)
runaway("NO_GAS", reason="No gas evolved")
runaway("TEMPERED", scenario="Runaway decomposition", gas_rate="0 Nm3/h")
runaway("OPEN_PHI", **{"Phi factor": "TBD"})
runaway("OPEN_PEAK", max_temperature="TBD")
runaway("BAD_PEAK", max_temperature="45l K")
runaway("PENDING", gas_rate="TBD")


def test_a_runaway_in_a_fire_takes_that_fires_heat():
    areas = [P.outcome.governing[tag]["required_area_mm2"] for tag in ("AS_FIRE", "BOTH")]
    assert areas == approx([leung(BY_SLOPE, outside=70_900 * 20**0.82)] * 2)


@pytest.mark.parametrize("tag", ["OPEN_PEAK", "BAD_PEAK"])
def test_an_unread_max_temperature_is_not_replaced_by_the_estimate(tag):
    valve = P.outcome.valves[tag]
    assert (valve["verdict"], "max_temperature" in valve["missing"]) == ("incomplete", True)


def test_a_reactors_volume_needs_no_orientation_and_a_gas_rate_to_come_is_no_blank():
    assert P.outcome.case("ANY_WAY_UP", "chemical_reaction")["required_area_mm2"] == approx(AREAS["SLOPE"])
    assert 'thermal_inertia "TBD"' in P.outcome.valves["OPEN_PHI"]["missing"]
    assert 'gas_rate "TBD"' in P.outcome.valves["PENDING"]["missing"]


def test_a_stated_load_stands_for_a_gassy_runaway():
    assert P.outcome.case("STATED", "chemical_reaction")["relief_load_kg_h"] == 10_000


OUTSIDE = {
    "gassy": ({"gas_rate": "500 Nm3/h"}, "state the load of a gassy or hybrid one"),
    "called gassy": ({"scenario": "Runaway reaction (hybrid)"}, "speaks of a gassy or hybrid"),
    "noted gassy": ({"note": "ARC: not tempered"}, "speaks of a gassy or hybrid"),
    "evolves": ({"scenario": "Runaway, O2 evolved"}, "speaks of gas from the reaction"),
    "non-condensable": ({"reason": "Non-condensable gas seen in the test"}, "speaks of gas from the reaction"),
    "typed gassy": ({"System Type": "Gassy"}, "speaks of a gassy or hybrid"),
    "heavy cell": ({"Phi factor": 1.8}, "thermal_inertia above 1.2"),
    "no fire": ({"scenario": "Fire + runaway"}, "give the fire's heat_input"),
    "no charge": ({"charge": ""}, "lacks charge"),
    "one rate": ({"max_self_heat_rate": ""}, "lacks max_self_heat_rate"),
    "no volume": ({"item": {"volume": ""}}, "its item's volume"),
    "no heat capacity": ({"fluid": MONOMER | {"heat_capacity": ""}}, "lacks heat_capacity"),
    "overfull": ({"charge": "6 t"}, "more than its item's volume holds"),
    "slowing": ({"max_self_heat_rate": "6 K/min"}, "below its self_heat_rate"),
    "hot": ({"max_temperature": "500 K"}, "far above"),
    "viscous": ({"fluid": MONOMER | {"viscosity": "500 cP"}}, "above 100 cP"),
    "supercritical": (
        {"fluid": {"composition": "methane"}, "valve": VALVE | {"set_pressure": "60 barg"}},
        "not tempered",
    ),
    "nearly empty": ({"charge": "20 kg"}, "than its vapour alone"),
}
for name, (cells, _) in OUTSIDE.items():
    runaway(name, **cells)


@pytest.mark.parametrize("name", OUTSIDE)
def test_outside_the_method_a_runaway_is_missing_data(name):
    case = P.outcome.case(name, "chemical_reaction")
    assert (case["status"], OUTSIDE[name][1] in case["reason"]) == ("missing_data", True), case["reason"]


def test_more_than_half_again_of_the_absolute_set_pressure_is_outside_it_too():
    plants = Plants('relief_basis = "design"')
    for tag, cells in (("FAR", {}), ("WITHIN", {"relieving_pressure": "5.6 bara"})):
        plants.add(tag, VALVE, MONOMER, REACTOR | {"design_pressure": "10 barg"}, scenario=RATES | cells)
    assert "over 1.5 times" in plants.outcome.case("FAR", "chemical_reaction")["reason"]
    area = plants.outcome.case("WITHIN", "chemical_reaction")["required_area_mm2"]
    assert area == approx(leung(450 * SET * VFG / 350e3 * log(1.4)))


DRUM = {"kind": "vertical_vessel", "diameter": "2 m", "length": "4 m", "head": "flat", "fire_exposed": "no"}
HEATED = {"scenario": "abnormal_heat_input", "heat_input": "3 MW"}
SPEED = 3e6 / 350e3 / (MOST * 94 / 8314.46 / 450) / pi
VOID = SPEED / (2 * 1.53 * (0.02 * 9.80665 * 890) ** 0.25 / 30 + SPEED)


def boiler(tag, fill, fluid=MONOMER, scenario=HEATED, valve=VALVE, **cells):
    P.add(tag, valve, fluid, DRUM | {"liquid_level": f"{4 * fill} m"} | cells, scenario=scenario)


# Venting starts at the set pressure, and a fluid's stated vapour density is that at relief.
AT_SET = 10 * SET / MOST
VFG_AT_SET = 1 / AT_SET - 1 / 900


def homogeneous(fill, watts=3e6):
    density, rise = fill * 900 + (1 - fill) * AT_SET, 450 * SET * VFG_AT_SET / 350e3 * log(MOST / SET)
    most = density * watts * VFG_AT_SET / 350e3
    return brentq(lambda w: watts / w / 2500 * (log(most / w) - 1) + watts / most / 2500 - rise, most / 100, most)


boiler("BELOW", 1 - VOID - 0.01)
boiler("ABOVE", 1 - VOID + 0.01)
boiler("FOAM", 0.4, foaming="yes")
boiler("THICK", 0.4, MONOMER | {"viscosity": "300 cP"})
boiler("EXPANDS", 1 - VOID - 0.05, MONOMER | {"expansion_coefficient": "0.001 1/K"}, operating_temperature="300 K")
boiler("THIN", 0.95, MONOMER | {"heat_capacity": ""})
boiler("NO_LEVEL", 0.4, foaming="yes", liquid_level="")


boiler("DISHED", 0.8, head="hemispherical")


def test_vapour_rises_through_the_shell_whatever_the_heads():
    assert P.outcome.working(P.outcome.case("DISHED", "abnormal_heat_input"))["j"]["value"] == approx(SPEED, rel=1e-4)


WORDS = {"Foamy": "two_phase", "High": "two_phase", "Non-foaming": "gas", "None": "gas"}


def test_foaming_is_read_in_other_words_and_is_not_lost_on_another_list():
    plants = Plants()
    for word in WORDS:
        plants.add(word, VALVE, MONOMER, DRUM | {"liquid_level": "1 m", "Foaming Tendency": word}, scenario=HEATED)
    for word in ("Yes", "No"):
        plants.add(word, VALVE, MONOMER | {"Foaming": word}, DRUM | {"liquid_level": "1 m"}, scenario=HEATED)
    assert {word: plants.outcome.case(word, "abnormal_heat_input")["phase"] for word in WORDS} == WORDS
    assert "give foaming in the equipment list" in plants.outcome.valves["Yes"]["missing"]
    assert plants.outcome.verdicts["No"] == "adequate"


def test_a_level_that_swells_to_the_top_vents_both_phases():
    cases = [P.outcome.case(tag, "abnormal_heat_input") for tag in ("BELOW", "ABOVE", "FOAM", "THICK", "EXPANDS")]
    assert [case["phase"] for case in cases] == ["gas", *["two_phase"] * 4]
    fills = (1 - VOID + 0.01, 0.4, 0.4, 1.15 * (1 - VOID - 0.05))
    assert [case["relief_load_kg_h"] / 3600 for case in cases] == approx([3e6 / 350e3, *map(homogeneous, fills)])
    assert cases[1]["required_area_mm2"] > 3 * cases[0]["required_area_mm2"]


@pytest.mark.parametrize(("tag", "words"), [("THIN", "heat_capacity"), ("NO_LEVEL", "lacks liquid_level")])
def test_two_phases_that_cannot_be_sized_are_missing_data(tag, words):
    assert (P.outcome.verdicts[tag], words in P.outcome.valves[tag]["missing"]) == ("incomplete", True)


for name, fill, foaming in (("FULL", 0.97, ""), ("LOW", 0.3, ""), ("FROTHS", 0.3, "yes")):
    boiler(name, fill, scenario=None, fire_exposed="yes", foaming=foaming)


def test_a_pool_fire_vents_vapour_unless_the_liquid_foams_and_a_high_level_is_a_finding():
    full, low, froths = (P.outcome.case(tag, "fire_wetted") for tag in ("FULL", "LOW", "FROTHS"))
    assert [case["phase"] for case in (full, low, froths)] == ["gas", "gas", "two_phase"]
    assert froths["relief_load_kg_h"] / 3600 == approx(homogeneous(0.3, 1e3 * froths["heat_input_kw"]))
    (finding,) = P.outcome.findings("FULL", "level_swell")
    area = 1e6 * homogeneous(0.97, 1e3 * full["heat_input_kw"]) / (0.85 * 0.9 * 350e3 / VFG_AT_SET / sqrt(2500 * 450))
    assert float(finding["message"].split("need about ")[1].split()[0]) == approx(area, rel=0.005)
    assert not P.outcome.findings("LOW", "level_swell") and not P.outcome.findings("FROTHS", "level_swell")


REACTS = {"scenario": "chemical_reaction", "load": "3 t/h"}
for name, foaming in (("MAY_FOAM", ""), ("CALM", "no")):
    boiler(name, 0.6, scenario=REACTS, valve={"set_pressure": "4 bara", "orifice": "K"}, foaming=foaming)


boiler("NO_FILL", 0, scenario=REACTS, valve={"set_pressure": "4 bara", "orifice": "K"}, liquid_level="")


def test_a_reacting_liquid_must_pass_as_foam_unless_it_is_said_not_to():
    assert [P.outcome.verdicts[tag] for tag in ("MAY_FOAM", "NO_FILL", "CALM")] == ["incomplete"] * 2 + ["adequate"]
    assert "lacks foaming" in P.outcome.valves["MAY_FOAM"]["missing"]


SHUT_IN = {"blocked_in": "yes", "heat_input": "3 MW", "heating_temperature": "500 K", "operating_temperature": "440 K"}
EXPANDING = MONOMER | {"expansion_coefficient": "0.001 1/K"}
boiler("SHUT_FULL", 0, EXPANDING, scenario=None, liquid_level="", **SHUT_IN)
boiler("SHUT_HALF", 0.5, EXPANDING, scenario=None, **SHUT_IN)


def test_a_shut_in_vessel_is_full_unless_it_has_a_level():
    loads = [P.outcome.case(tag, "thermal_expansion")["relief_load_kg_h"] / 3600 for tag in ("SHUT_FULL", "SHUT_HALF")]
    assert loads == approx([homogeneous(1), 3e6 / 350e3])


def peak_pressure(area, watts, fill, volume=4 * pi, substance="Toluene"):
    """A homogeneous vessel on CoolProp, stepped from the set pressure, with a homogeneous equilibrium nozzle."""
    (liquid, vapour), energies = saturated("D", SET, substance), saturated("U", SET, substance)
    masses = (volume * fill * liquid, volume * (1 - fill) * vapour)
    mass, energy, peak = sum(masses), sum(m * u for m, u in zip(masses, energies, strict=True)), 0.0
    while True:
        pressure, enthalpy, entropy = PropsSI(["P", "H", "S"], "D", mass / volume, "U", energy / mass, substance)
        if pressure < peak:
            return peak
        throats = (PropsSI(["D", "H"], "P", pressure * n / 40, "S", entropy, substance) for n in range(28, 40))
        flow = 0.85 * area * max(density * sqrt(2 * (enthalpy - h)) for density, h in throats)
        peak, step = pressure, 0.01 * mass / flow
        mass, energy = mass - flow * step, energy + (watts - flow * enthalpy) * step


boiler("SIMULATED", 0.6, {"composition": "toluene"}, foaming="yes")


def test_the_area_for_foam_holds_a_simulated_vessel_within_its_overpressure():
    area = 1e-6 * P.outcome.case("SIMULATED", "abnormal_heat_input")["required_area_mm2"]
    assert peak_pressure(area, 3e6, 0.6) < MOST < peak_pressure(0.8 * area, 3e6, 0.6)
