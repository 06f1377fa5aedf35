"""A cell that says "TBD" or "HOLD" where a blank would say that there is none."""

import pytest
from tank_plants import BREATHER, HATCH, Tanks

from support import Plants, run

VALVE = {"set_pressure": "10 barg", "orifice": "J"}
LOAD = {"load": "1 t/h", "temperature": "300 K"}
OPEN = {
    "superimposed_back_pressure": {},
    "variable_back_pressure": {"superimposed_back_pressure": "0.1 barg", "discharges_to": "flare"},
    "total_back_pressure": {},
    "built_up_back_pressure": {},
    "rupture_disk": {},
    "spare": {},
    "outlet_fittings_k": {"outlet_size": "4 in", "outlet_length": "2 m"},
}
ANSWERED = {
    "kb": {},
    "inlet_length": {},
    "built_up_back_pressure": {"outlet_size": "4 in", "outlet_length": "2 m"},
    "superimposed_back_pressure": {"total_back_pressure": "0.3 barg"},
    "total_back_pressure": {"discharges_to": "flare"},
}
P, T = Plants(), Tanks()
for prefix, columns in {"OPEN": OPEN, "ANSWERED": ANSWERED}.items():
    for name, cells in columns.items():
        P.add(f"{prefix}-{name}", VALVE | cells | {name: "TBD"}, scenario=LOAD)
for name in ("blocked_in", "heat_input", "extra_area"):
    P.add(f"OPEN-{name}", VALVE, equipment={"kind": "other", "fire_exposed": "no", name: "TBD"}, scenario=LOAD)
P.add("OPEN-group", VALVE, scenario=LOAD | {"group": "TBD"})
T.tank("STEAMED", steam_out_coefficient="(Hold)")
T.tank("ARRESTED", (BREATHER | {"flame_arrester": "tbc"}, HATCH))


@pytest.mark.parametrize("name", [*OPEN, "blocked_in", "heat_input", "extra_area", "group"])
def test_it_is_named_as_open(name):
    valve = P.outcome.valves[f"OPEN-{name}"]
    assert (valve["verdict"], f'{name} "TBD" is still open' in valve["missing"]) == ("incomplete", True)


@pytest.mark.parametrize("name", ANSWERED)
def test_it_is_a_blank_where_other_cells_or_a_safe_default_answer_for_it(name):
    assert P.outcome.verdicts[f"ANSWERED-{name}"] == "adequate"


def test_a_tank_waits_for_its_steam_out_and_its_flame_arrester():
    assert set(T.outcome.verdicts.values()) == {"incomplete"}
    assert [cell["column"] for cell in T.outcome.rejected] == ["flame_arrester", "steam_out_coefficient"]


def _rows(*disks, settings=""):
    row = {"tag": "PSV-1", "mw": 29} | VALVE | LOAD
    causes = zip(("blocked outlet", "power failure"), disks, strict=True)
    return run(settings, psvs=[row | {"scenario": cause, "rupture_disk": disk} for cause, disk in causes]).verdicts


def test_it_holds_in_any_of_a_valves_rows_until_another_settles_it():
    assert (_rows("", "TBD"), _rows("TBD", "no")) == ({"PSV-1": "incomplete"}, {"PSV-1": "adequate"})


def test_the_settings_can_say_what_to_take_for_it():
    assert _rows("TBD", "TBD", settings='[values.rupture_disk]\ntbd = "yes"') == {"PSV-1": "adequate"}
