"""Lists that are right, and from which the wrong fluid or state could be sized. References: fluids and CoolProp."""

from math import pi

import pytest
from CoolProp.CoolProp import PropsSI
from fluids.geometry import TANK
from pytest import approx

from support import AIR, OIL, Plants

P1 = 12.01325e5
WATER, PROPANE = {"composition": "water"}, {"composition": "propane"}
DRUM = {"kind": "vertical_vessel", "fire_exposed": "no", "design_pressure": "10 barg", "operating_pressure": "2 barg"}
DRUM |= {"diameter": "1.5 m", "length": "2.5 m", "liquid_level": "1 m", "operating_temperature": "40 degC"}
FEED = {"cv": 5, "fl": 0.9, "xt": 0.7, "upstream_pressure": "20 barg"}
HEATER = {
    "duty": "900 kW", "tube_id": "15 mm", "shell_design_pressure": "10 barg", "shell_operating_pressure": "5 barg",
    "tube_design_pressure": "10 barg", "tube_operating_pressure": "3 barg", "tube_operating_temperature": "148 degC",
}  # fmt: skip
BLOCKED = {"scenario": "blocked_outlet", "load": "7.6 t/h", "temperature": "300 K"}
HEATED = {"rated_flow": "7.6 t/h", "heat_input": "900 kW", "blocked_in": "no", "operating_temperature": "300 K"}
HEATED |= {"operating_pressure": "2 barg"}
P = Plants()


def add(tag, orifice, fluid, psv=None, **parts):
    return P.add(tag, {"set_pressure": "10 barg", "orifice": orifice} | (psv or {}), fluid, **parts)


def both(name, small, large, fluid, doubt, **parts):
    """The small valve passes the case as it is listed, and the large one its worse reading too."""
    return {add(f"{name}-1", small, fluid, **parts): doubt, add(f"{name}-2", large, fluid, **parts): None}


COLD_WATER = FEED | {"fluid": "water", "upstream_temperature": "40 degC"}
STEAM = FEED | {"fluid": "water", "upstream_temperature": "230 degC"}
DENSE = DRUM | {"fire_exposed": "yes", "liquid_level": "0 m", "design_pressure": "60 barg"}
DENSE |= {"operating_pressure": "50 barg", "operating_temperature": "20 degC"}
VAPORISER = HEATER | {"shell_operating_temperature": "20 degC"}
DOUBTS = {
    # 13 t/h of water needs 120 mm², and as steam 2,400.
    **both("QUENCH", "G", "P", OIL, "hotter contents may boil", instrument=COLD_WATER,
           equipment=DRUM | {"operating_temperature": "300 degC"}),
    # 1.0 t/h of steam needs 180 mm²; the 9 t/h of hexane that it boils, 640.
    **both("STEAM", "G", "L", {"composition": "n-hexane"}, "boil the contents", instrument=STEAM, equipment=DRUM),
    # 900 kW boils 10 t/h of propane, which needs 850 mm².
    **both("KETTLE", "G", "L", AIR, "may be a vaporiser", exchanger=VAPORISER, other=PROPANE),
    # 7.6 t/h of air needs 773 mm² at 10% and 708 at 21%.
    add("CODE-1", None, AIR, {"overpressure": "21%", "orifice_area": "740 mm2", "kd": 0.975}, equipment=DRUM,
        scenario=BLOCKED): "beyond ASME VIII's",
    add("CODE-2", "J", AIR, {"overpressure": "21%"}, equipment=DRUM, scenario=BLOCKED): None,
    # 7.6 t/h of air needs 773 mm² at 300 K, and 1,200 once 900 kW have heated it.
    **both("HEATER", "J", "L", AIR, "goes on heating", equipment=HEATED),
    # 7.6 t/h of water needs 70 mm²; 3 MW boil half of it.
    **both("BOILER", "F", "L", WATER, "goes on heating", equipment=HEATED | {"heat_input": "3 MW"}),
    # A Cv of 20 passes 6.5 t/h of air from 20 barg, which needs 660 mm² unheated and 1,070 at 800 K.
    **both("LET-IN", "J", "L", AIR, "goes on heating", equipment=HEATED | {"rated_flow": ""},
           instrument=FEED | {"cv": 20, "upstream_temperature": "300 K"}),
    # From 3 to 12 bara the air is over 500 K, and needs over 1,000 mm².
    **both("COMPRESSOR", "J", "L", AIR, "discharges hotter",
           equipment=HEATED | {"kind": "compressor", "heat_input": ""}),
    # From 0.3 bar above P1 the valve needs 86 mm², and from the design pressure 350.
    **both("BARELY", "F", "K", OIL, "far below its design", equipment=DRUM,
           instrument=FEED | {"cv": 20, "upstream_pressure": "11.3 barg", "upstream_design_pressure": "16 barg"}),
}  # fmt: skip
add("DENSE", "T", {"composition": "ethylene"}, {"set_pressure": "60 barg"}, equipment=DENSE)
add("LEVEL", "T", AIR, exchanger=VAPORISER, other=PROPANE, equipment={"liquid_level": "0.5 m", "fire_exposed": "no"})
add("FULL", "T", OIL, equipment=DRUM | {"fire_exposed": "yes", "liquid_level": "100%"})
LINE = {"kind": "pipe", "diameter": "0.2 m", "length": "900 m", "blocked_in": "yes", "fire_exposed": "no"}
LINE |= {"operating_pressure": "12 barg", "operating_temperature": "15 degC"}
add("SUN", "D", PROPANE, {"set_pressure": "18 barg"}, equipment=LINE)
DUTY = {"scenario": "cooling_water_failure", "heat_input": "8 MW"}
COLUMN = DRUM | {"kind": "column", "diameter": "2.5 m", "overhead_fluid": "methanol", "overhead_flow": "1 t/h"}
add("COLUMN", "T", WATER, equipment=COLUMN, scenario=DUTY)
FLASHING = {"composition": "ethane 20, propane 40, n-hexane 40"}
add("FLASH", "T", FLASHING, equipment=DRUM | {"rated_flow": "50 t/h", "operating_pressure": "6 barg"})
GAS_FEED = FEED | {"upstream_temperature": "300 K"}
FEEDS = [GAS_FEED | {"fluid": "nitrogen"}, GAS_FEED | {"cv": 40}]
FAILS = {"scenario": "control_valve_failure"}
SPOKEN_OF = {
    add(tag, "T", AIR, equipment=DRUM, instrument=FEEDS, scenario=FAILS | row): statuses
    for tag, row, statuses in (
        ("A", {"applicable": "no", "reason": "The supply of a-fv0 is low."}, ["not_applicable", "calculated"]),
        ("B", {"load": "900 kg/h", "fluid": "nitrogen"}, ["superseded", "calculated"]),
        ("C", {"applicable": "no", "reason": "locked shut"}, ["not_applicable", "not_applicable"]),
    )
}


@pytest.mark.parametrize("tag", DOUBTS)
def test_a_valve_must_pass_the_worse_reading(tag):
    valve = P.outcome.valves[tag]
    assert valve["verdict"] == ("incomplete" if DOUBTS[tag] else "adequate"), valve["verdict_reason"]
    assert (DOUBTS[tag] or "") in valve["verdict_reason"]


def latent_heat(name):
    return PropsSI("H", "P", P1, "Q", 1, name) - PropsSI("H", "P", P1, "Q", 0, name)


def test_a_side_with_a_level_boils_whatever_its_temperature():
    load = P.outcome.case("LEVEL", "thermal_expansion", status="calculated")["relief_load_kg_h"]
    assert load == approx(900e3 / latent_heat("Propane") * 3600, rel=1e-3)


def test_a_columns_duty_boils_its_overhead():
    load = P.outcome.case("COLUMN", "cooling_water_failure")["relief_load_kg_h"]
    assert load == approx(8e6 / latent_heat("Methanol") * 3600, rel=1e-3)


def test_a_full_vessel_is_wetted_to_its_top():
    heads = TANK(D=1.5, L=2.5, horizontal=False, sideA="ellipsoidal", sideB="ellipsoidal", sideA_a=0.375, sideB_a=0.375)
    assert P.outcome.case("FULL", "fire_wetted")["fire_area_m2"] == approx(heads.A, rel=1e-3)
    assert heads.A > pi * 1.5 * 2.5 + 4


def test_a_flashing_feed_keeps_its_enthalpy():
    mixture = "PR::Ethane[0.2]&Propane[0.4]&n-Hexane[0.4]"
    enthalpy = PropsSI("Hmolar", "P", 7.01325e5, "T", 313.15, mixture)
    found = P.outcome.case("FLASH", "blocked_outlet")["relieving_temperature_c"] + 273.15
    colder, warmer = (PropsSI("Hmolar", "P", P1, "T", found + step, mixture) for step in (-1, 1))
    assert colder < enthalpy < warmer


def test_a_volatile_liquid_in_the_sun_must_pass_when_warm():
    (reading,) = P.outcome.results.worse_readings.filter(system="SUN-V").to_dicts()
    # A subcooled liquid's flux goes as the root of P1 less its vapour pressure.
    cool, warm = (20.81325e5 - PropsSI("P", "T", kelvin, "Q", 0, "Propane") for kelvin in (288.15, 323.15))
    assert reading["worse_used_pct"] / reading["listed_used_pct"] > 0.9 * (cool / warm) ** 0.5


def test_a_dense_gas_in_a_fire_has_a_worse_reading():
    (reading,) = P.outcome.results.worse_readings.filter(system="DENSE-V").to_dicts()
    z = PropsSI("Z", "P", 51.01325e5, "T", 293.15, "Ethylene")
    assert reading["worse_used_pct"] / reading["listed_used_pct"] == approx(min(1 / z, 1.5), rel=1e-3)


@pytest.mark.parametrize("tag", SPOKEN_OF)
def test_a_row_that_singles_out_one_valve_leaves_the_other(tag):
    statuses = [P.outcome.case(tag, "control_valve_failure", item=f"{tag}-FV{n}")["status"] for n in range(2)]
    assert statuses == SPOKEN_OF[tag]
