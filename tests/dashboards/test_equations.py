"""Every equation of a note, evaluated as a reviewer would with a calculator, gives the value beside it."""

import math
import re
from functools import cache

import pytest
from piped_plants import PUMP, SEPARATOR, PipedPlants, line

from psvreg.dashboards.notes.equations import with_numbers
from psvreg.flows import read_register
from psvreg.flows.synthetic.register import write_synthetic_register
from psvreg.transforms import calculate
from support import AIR, OIL, Plants, sample

ATMOSPHERE = 101_325
SPELLING = {"×": "*", "−": "-", "^": "**", "²": "**2", "√": "sqrt", "π": "pi", "ln(": "log("}
WORDS = re.compile(
    r"heads, |by the code|the lowest of|superimposed plus|that of the source|let down at|CoolProp|thermo|limit as k|"
    r"from the table|1 up to|omega method|along the isentrope|at the standard orifice|no viscosity|as for sizing|"
    r"wall may fail|at least 821|for the reducers|an ideal gas|as a valve of|of water|"
    r"not confirmed|on the way|check valve|static head|the machine's|a tenth above|on a parabola|no credit|of the feed|"
    r"what the condenser|as in |the most that the pumps|the stated one|"
    r"s cross-section|churn-turbulent|the tank's design|volatile|no latitude|an ideal nozzle|its rating|it lets no|"
    r"only in a fire|no source confirms|within 9.14 m"
)


@cache
def corners():
    """What the sample and the synthetic plant lack."""
    plants, psv, hot = Plants(), {"set_pressure": "10 barg", "orifice": "J"}, {"temperature": "-20 degC"}
    upstream = {"upstream_pressure": "40 barg", "upstream_temperature": "30 degC"}
    reducers = {"kv": 60, "valve_diameter": "50 mm", "upstream_diameter": "80 mm", "downstream_diameter": "100 mm"}
    mixed = {"phase": "two_phase", "density": "90 kg/m3", "density_at_90pct": "80 kg/m3"}
    for name, fluid in {"gas": AIR, "oil": OIL | {"vapor_pressure": "0.5 bara"}, "mixed": mixed}.items():
        plants.add(f"{name}1", psv, fluid, instrument=upstream | reducers | {"bypass_cv": 9, "outflow_credit": "1 t/h"})
        plants.add(f"{name}2", psv, fluid, instrument=upstream | {"kind": "orifice", "bore": "9 mm"})
        lower = {"set_pressure": "9 barg", "spare": "yes"}
        plants.add(f"{name}3", [psv, psv | lower], fluid, scenario=hot | {"load": "30 m3/h"})
        for method in ("short_form", "two_orifice"):
            sides = {"shell_design_pressure": "10 barg", "tube_design_pressure": "50 barg", "tube_id": "20 mm"}
            sides |= {"tube_operating_pressure": "40 barg", "tube_operating_temperature": "50 degC"}
            dense = fluid | ({"vapor_density": "60 kg/m3"} if name == "gas" else {})
            plants.add(f"{name}{method}", psv, dense, exchanger=sides | {"rupture_method": method})
    for kind in ("vertical_vessel", "horizontal_vessel", "sphere"):
        for level in (0, 1.5):
            vessel = {"kind": kind, "diameter": "4 m", "length": "9 m", "elevation": "5 m", "extra_area": 15}
            vessel |= {"liquid_level": f"{level} m", "insulation_thickness": "50 mm"}
            plants.add(f"{kind}{level}", psv, OIL, vessel | {"insulation_conductivity": "0.2 W/(m K)"})
    steam, iso = {"phase": "steam"}, {"set_pressure": "10 barg", "code": "ISO 4126", "kd": 0.7}
    held = psv | {"superimposed_back_pressure": "8 barg"}
    plants.add("subcritical", held, AIR, scenario=hot | {"load": "900 Nm3/h"})
    plants.add("held steam", held, steam, scenario={"load": "50 kmol/h"})
    plants.add("iso steam", iso, steam, scenario={"load": "1 t/h"})
    plants.add("iso oil", iso, OIL | {"viscosity": "900 cP"}, scenario={"load": "9 t/h"})
    plants.add("heat", psv, OIL, {"normal_flow": "9 t/h"}, scenario={"heat_input": "900 kW"})
    assert plants.outcome.rejected == []
    return plants.outcome.results


def piped():
    plants, feed = PipedPlants(), [line("L-#", "P-#", "V-#")]
    shape = {"diameter": "2 m", "length": "9 m", "liquid_level": "1 m", "fire_exposed": "yes"}
    column = {"kind": "column", "reboiler_duty": "6 MW", "condenser_duty": "7 MW", "condenser_cooling": "air"}
    pinch = {"feed_fluid": "oil", "reboiler_clean_ratio": 1.3, "heating_temperature": "600 K", "holdup": "2 m"}
    plants.add(feed, {"P": PUMP}, vessel=shape)
    plants.add(feed, {"P": PUMP | {"kind": "compressor", "fluid": "gas", "operating_pressure": "8 barg"}})
    plants.add([line("L-#", "V-#", "R-#", check_valves=2)], {"R": SEPARATOR})
    plants.add(vessel=PUMP | {"operating_pressure": "6 barg"})
    plants.add(vessel=column)
    plants.add(vessel=column | pinch | shape)
    plants.add(vessel={"kind": "air_cooler", "bare_area": "50 m2", "fire_exposed": "yes"})
    assert plants.outcome.rejected == []
    return plants.outcome.results


@pytest.fixture(scope="module")
def lines(tmp_path_factory):
    """Each formula's lines, as (the line, its equation in numbers)."""
    folder = tmp_path_factory.mktemp("synthetic")
    write_synthetic_register(folder, 300, fluids="stated")
    found = {}
    for results in (sample().results, corners(), piped(), calculate(read_register(folder))):
        for _, case in results.working.group_by("case_id"):
            rows = case.to_dicts()
            for tag in {row["psv_tag"] for row in rows} - {None}:
                own = [row for row in rows if row["psv_tag"] in (None, tag)]
                for at, row in enumerate(own):
                    if row["formula"]:
                        found.setdefault(row["formula"], []).append((row, with_numbers(own, at, ATMOSPHERE)))
    return found


def test_a_formula_is_in_numbers_unless_it_is_words(lines):
    in_words = {formula for formula, uses in lines.items() if any(numbers is None for _, numbers in uses)}
    assert in_words == set(filter(WORDS.search, lines))
    assert len(lines) - len(in_words) > 55


def test_the_numbers_put_in_give_the_stored_value(lines):
    wrong = {}
    for formula, uses in lines.items():
        for row, numbers in uses if not WORDS.search(formula) else ():
            expression, _, result = numbers.partition(" = ")
            for sign, python in SPELLING.items():
                expression, result = expression.replace(sign, python), result.replace("−", "-")
            value = eval(expression, vars(math) | {"__builtins__": {"min": min, "max": max}})
            # Five digits are shown, and a difference of two pressures loses one or two of them.
            if value != pytest.approx(float(result.split()[0]) if result else row["value"], rel=1e-3, abs=1e-9):
                wrong[formula] = (numbers, value, row["value"])
    assert wrong == {}
