"""A neighbour's load reaches a valve's header however its cause or its place is written, or else holds the valve up."""

import pytest
from flare_plants import ATMOSPHERE, NITROGEN, POWER, Flares, pipe

from support import Outcome, write_register

F = Flares()
TOGETHER = pipe([(95 / 3.6, NITROGEN)], 12 * 0.0254, 300, ATMOSPHERE + 1e4)[0]


def pair(flares, name, own=None, other=None, item=None, other_item=None, **valve):
    """A is large enough alone, and too small when B relieves too."""
    flares.segment(f"{name}-MAIN", f"{name}-STACK", metres=300)
    flares.segment(f"{name}-STACK", f"{name} flare", metres=0)
    flares.valve(f"{name}-A", f"{name}-MAIN", 25, own, item, valve_type="bellows")
    cells = {"valve_type": "pilot", "orifice": "T"} | valve
    flares.valve(f"{name}-B", cells.pop("header", f"{name}-MAIN"), 70, other, other_item, **cells)
    return flares


def case(scenario, group=""):
    return {"scenario": scenario, "group": group}


ONE_CAUSE = [
    (case(POWER), case("Total power failure (loss of reflux)")),
    (case("Loss of reflux due to power failure"), case("Power failure - reflux pump trip")),
    (case("CW failure"), case("Power / CW failure")),
    (case("Steam failure"), case("Loss of HP steam")),
    (case("Utility failure"), case("Utility failure")),
    (case("Blocked outlet", "Case 1"), case("Blocked outlet", "CASE-01")),
    (case("Blocked outlet", "G1"), case("Blocked outlet", "G1; G2")),
    (case("Blocked outlet", "IA"), case("Blocked outlet", "Loss of instrument air")),
    (case(POWER), case("Blocked outlet", "Power")),
]
APART = [
    (case(POWER), case("Reflux failure")),
    (case(POWER), case("Local power failure")),
    (case("CW failure"), case("Loss of refrigeration")),
    (case("Steam failure"), case("Steam control valve fails open")),
    (case("Blocked outlet", "Case 1.1"), case("Blocked outlet", "Case 11")),
]
IN_DOUBT = [(case("CW failure"), case("Loss of cooling")), (case(POWER), case("Utility failure"))]
for kind, cases in {"ONE": ONE_CAUSE, "APART": APART, "DOUBT": IN_DOUBT}.items():
    for number, (own, other) in enumerate(cases):
        pair(F, f"{kind}{number}", own, other)


@pytest.mark.parametrize("number", range(len(ONE_CAUSE)))
def test_words_for_one_cause_join_its_loads(number):
    (own,) = F.outcome.cases(f"ONE{number}-A", status="calculated")
    assert own["back_pressure_barg"] * 1e5 + ATMOSPHERE == pytest.approx(TOGETHER, rel=1e-3)
    assert F.outcome.verdicts[f"ONE{number}-A"] == "undersized"


@pytest.mark.parametrize("number", range(len(APART)))
def test_other_causes_stay_apart(number):
    assert F.outcome.verdicts[f"APART{number}-A"] == "adequate"


@pytest.mark.parametrize("number", range(len(IN_DOUBT)))
def test_a_cause_that_may_be_the_same_holds_the_valve_up(number):
    valve = F.outcome.valves[f"DOUBT{number}-A"]
    assert (valve["verdict"], f"may also take a load of DOUBT{number}-B" in valve["missing"]) == ("incomplete", True)


pair(F, "VAGUE", case("Loss of cooling"), case("CW failure"))


def test_the_valve_whose_own_cause_is_vague_must_pass_with_the_others():
    valve = F.outcome.valves["VAGUE-A"]
    assert (valve["verdict"], "may be part of a utility's failure" in valve["missing"]) == ("incomplete", True)


FIRE = case("Fire")
for name, zones in {"NOUGHT": ("FZ-1", "FZ-01"), "WORD": ("2", "Zone 2"), "UNZONED": ("FZ-3", "")}.items():
    pair(F, name, FIRE, FIRE, *({"fire_zone": zone} for zone in zones))


def test_a_zone_is_one_however_it_is_spelt_and_a_neighbour_with_none_is_named():
    for name in ("NOUGHT", "WORD"):
        assert F.back_pressure(f"{name}-A", "fire_wetted") == pytest.approx(TOGETHER, rel=1e-3)
    assert "UNZONED-B-V: its load on the same header in the same fire" in F.outcome.valves["UNZONED-A"]["unconsidered"]


def without_case(flares):
    flares.lists["scenarios"].pop()


def with_unnamed_load(flares):
    load = flares.lists["scenarios"].pop()
    flares.lists["psvs"][1] |= {name: load[name] for name in ("load", "phase", "mw", "k", "z", "temperature")}


def with_two_vessels(flares):
    flares.lists["psvs"][1]["protects"] += "; V-3"
    flares.lists["equipment"].append(flares.lists["equipment"][1] | {"tag": "V-3"})
    flares.lists["scenarios"][1]["load"] = "35 t/h"
    flares.lists["scenarios"].append(flares.lists["scenarios"][1] | {"item": "V-3"})


def on_lateral(to, **cells):
    def change(flares):
        flares.segment("LATERAL", to, 36, 1, **cells)
        flares.lists["psvs"][1]["header"] = "LATERAL"

    return change


def with_filled_down_exit(flares):
    on_lateral("Main line", exit_pressure="0.1 barg")(flares)
    flares.lists["headers"][0]["exit_pressure"] = "0.1 barg"


def with_cells(**cells):
    return lambda flares: flares.lists["psvs"][1].update(cells)


LOST = {
    "no case": without_case,
    "a load with no cause": with_unnamed_load,
    "a second vessel": with_two_vessels,
    "only a spare": with_cells(spare="yes"),
    "a closed system": with_cells(header="", discharges_to="Closed system"),
    "a header to come": with_cells(header="TBD"),
    "a dead end": on_lateral(""),
    "an unknown end": on_lateral("Main line"),
    "its own end": on_lateral("LATERAL"),
    "a filled-down exit": with_filled_down_exit,
}


@pytest.mark.parametrize("name", LOST)
def test_a_load_that_the_lists_lose_holds_up_a_valve_that_it_could_push_over(name):
    flares = pair(Flares(), "H")
    flares.lists["headers"][1]["diameter"] = "36 in"
    LOST[name](flares)
    valve = flares.outcome.valves["H-A"]
    assert (valve["verdict"], "H-B" in valve["missing"]) == ("incomplete", True)
    assert flares.flow("H-MAIN")["is_too_low"]


@pytest.mark.parametrize("how", ["stray", "no exit"])
def test_a_load_that_may_be_elsewhere_is_named_in_the_basis(how):
    flares = pair(Flares(), "H")
    if how == "stray":
        flares.lists["scenarios"][1]["item"] = "BDV-77"
        del flares.lists["psvs"][1]
    else:
        on_lateral("H flare", exit_pressure="")(flares)
    valve = flares.outcome.valves["H-A"]
    assert (valve["verdict"], "may be on the same header at the same time" in valve["unconsidered"]) == (
        "adequate",
        True,
    )


def test_the_load_of_a_removed_valves_item_goes_with_it():
    flares = pair(Flares(), "H", status="Out of service")
    del flares.lists["equipment"][1]
    assert (flares.outcome.verdicts, flares.outcome.rejected) == ({"H-A": "adequate"}, [])


LISTS = {
    "nodes alone": "From,To,Size,Length (m),Exit pressure (barg)\nH-MAIN,N2,12,200,\nN2,Tip,12,100,0.1\n",
    "a tip": "Segment,To,Size,Length (m),Exit pressure (barg)\nH-MAIN,TIP,12 NB,300,\nTIP,Atmosphere,,,0.1\n",
    "a flare": "Segment,To,Size,Length (m),Exit pressure (barg)\nH-MAIN,FLARE,300 NB,200,\nFLARE,Flare,12,100,0.1\n",
    "fittings": "Segment,To,Size,Straight Length (m),Fittings Eq. Length (m),Exit pressure (barg)\n"
    "H-MAIN,Flare,12,180,120,0.1\n",
}


def with_list(folder, text, **valve):
    lists = pair(Flares(), "H", **valve).lists | {"headers": []}
    (write_register(folder, **lists) / "headers.csv").write_text(text, encoding="utf-8")
    return Outcome(folder)


@pytest.mark.parametrize("name", LISTS)
def test_an_ordinary_list_is_solved(tmp_path, name):
    found = with_list(tmp_path, LISTS[name], header='H-MAIN (12")').case("H-A", POWER)["back_pressure_barg"]
    assert found * 1e5 + ATMOSPHERE == pytest.approx(TOGETHER, rel=2e-3)


def test_counted_fittings_are_not_taken_for_none(tmp_path):
    outcome = with_list(tmp_path, "Segment,To,Size,Length (m),Elbows,Exit pressure (barg)\nH-MAIN,Flare,12,30,40,0.1\n")
    assert "did you mean fittings_k?" in outcome.valves["H-A"]["missing"]


def test_a_number_of_both_a_pipe_and_a_node_is_not_guessed(tmp_path):
    text = "Pipe,From,To,Size,Length (m),Exit pressure (barg)\n1,3,4,36,1,0.1\n2,2,3,12,300,\n3,1,2,12,1,\n"
    assert "both a segment's tag and another's node" in with_list(tmp_path, text, header="1").valves["H-B"]["missing"]


def test_numbered_groups_of_one_utility_stay_apart_where_no_case_is_of_its_whole_failure():
    flares = pair(Flares(), "H", *(case("Blocked outlet", f"Bus {bus} power failure") for bus in (1, 2)))
    assert flares.outcome.verdicts["H-A"] == "adequate"


def test_an_unread_length_of_fittings_is_not_lost_beside_a_k(tmp_path):
    text = "Segment,To,Size,Length (m),K,Leq fittings (m),Exit pressure (barg)\nH-MAIN,Flare,12,30,0.5,270,0.1\n"
    assert "did you mean fittings_length?" in with_list(tmp_path, text).valves["H-A"]["missing"]


@pytest.mark.parametrize(("position", "verdict"), [("closed", "adequate"), ("", "incomplete"), ("open", "undersized")])
def test_a_neighbours_valve_that_may_fail_open_loads_the_header_on_the_worse_reading(position, verdict):
    flares = pair(Flares(), "H", case("Instrument air failure"))
    without_case(flares)
    # A Cv of 105 passes about 70 t/h of this nitrogen.
    feeds = {
        "downstream": "H-B-V",
        "fluid": "nitrogen",
        "upstream_pressure": "40 barg",
        "upstream_temperature": "313 K",
    }
    flares.lists["instruments"] = [
        feeds | {"tag": tag, "kind": "control_valve", "cv": cv, "fail_position": fails}
        for tag, cv, fails in (("PV-1", 1, "open"), ("PV-2", 105, position))
    ]
    valve = flares.outcome.valves["H-A"]
    assert valve["verdict"] == verdict
    assert ("H-B (psvs.csv row 3) that is in doubt" in (valve["missing"] or "")) == (verdict == "incomplete")
