"""The methanol plant against an independent recalculation of its calculation notes."""

import pytest
from pytest import approx

from support import edit, run, sample, sample_lists

# Valves, governing scenario, load in kg/h, area in mm² and its tolerance, selection, verdict.
WORKED = [
    ("1013 1014", "control_valve_failure", 27_750, 5_250, 0.03, {"designation": "6Q8", "inlet_class": 150}, "adequate"),
    ("1031", "fire_unwetted", 3_875, 148, 0.01, {"designation": "1.5F2", "inlet_class": 600}, "adequate"),
    ("1038 1043", "fire_unwetted", 3_212, 123, 0.01, {"selected_orifice": "E"}, "unsized"),
    ("2019", "fire_wetted", 474, 15, 0.05, {"selected_orifice": "D"}, "unsized"),
    ("2121 2122", "blocked_outlet", 27_180, 4_633, 0.01, {"designation": "6Q8"}, "adequate"),
    ("2171 2172", "blocked_outlet", 48_000, 8_181, 0.01, {"designation": "6R10", "inlet_class": 300}, "adequate"),
    ("2354 2360", "tube_rupture", 883_800, 5_719, 0.01, {"selected_orifice": "Q"}, "unsized"),
    ("2376 2377 2378 2379 2380", "blocked_outlet", 430_000, 6_776, 0.01,
     {"selected_count": 6, "designation": "3K6", "inlet_class": 1500}, "unsized"),
    ("2485", "tube_rupture", 6_253, 853, 0.01, {"selected_orifice": "K"}, "undersized"),
    ("2494", "tube_rupture", 3_385, 752, 0.01, {"designation": "2J3", "inlet_class": 150}, "adequate"),
    ("3047 3048 3057", "blocked_outlet", 276_100, 11_390, 0.01,
     {"selected_count": 3, "designation": "4P6", "inlet_class": 600}, "adequate"),
    ("3143 3146 3149", "tube_rupture", 24_000, 5_555, 0.01, {"designation": "6Q8", "inlet_class": 150}, "adequate"),
    ("3163", "fire_unwetted", 13_190, 298, 0.01, {"selected_orifice": "G"}, "unsized"),
    ("5058 5059 5060 5061", "reflux_failure", 112_490, 29_220, 0.01, {}, "unsized"),
    ("5179 5180", "reflux_failure", 418_559, 108_700, 0.01, {}, "incomplete"),
    ("5250 5251 5261", "reflux_failure", 440_751, 73_300, 0.01, {}, "unsized"),
    ("5339", "thermal_expansion", 1_409, 14.9, 0.02, {"designation": "3/4D1"}, "adequate"),
    ("5370", "thermal_expansion", 62.6, 0.68, 0.04, {"designation": "3/4D1"}, "adequate"),
    ("6085", "thermal_expansion", 743.6, 7.87, 0.02, {"designation": "3/4D1"}, "adequate"),
]  # fmt: skip


@pytest.mark.parametrize(("numbers", "scenario", "load", "area", "tolerance", "selection", "verdict"), WORKED)
def test_worked_case(numbers, scenario, load, area, tolerance, selection, verdict):
    for tag in (f"PSV-{number}" for number in numbers.split()):
        governing, valve = sample().governing[tag], sample().valves[tag]
        assert (governing["scenario"], valve["verdict"]) == (scenario, verdict)
        assert governing["relief_load_kg_h"] == approx(load, rel=0.01)
        assert governing["required_area_mm2"] == valve["required_area_mm2"] == approx(area, rel=tolerance)
        assert {name: valve[name] for name in selection} == selection


def test_the_worked_cases_cover_every_valve():
    assert {f"PSV-{number}" for row in WORKED for number in row[0].split()} == set(sample().valves)
    assert sample().rejected == []


@pytest.mark.parametrize(("tag", "area"), [("1031", 64.8), ("1038", 53.8), ("2019", 7.73), ("3163", 99.9)])
def test_fire_area(tag, area):
    assert sample().case(f"PSV-{tag}")["fire_area_m2"] == approx(area, rel=0.01)


@pytest.mark.parametrize(
    ("tag", "flow"), [("2494", 42.8), ("3143", 291.9), ("5339", 23.72), ("5370", 1.054), ("6085", 12.52)]
)
def test_thermal_flow_in_litres_per_minute(tag, flow):
    case = sample().case(f"PSV-{tag}", "thermal_expansion")
    assert sample().working(case)["q"]["value"] == approx(flow, rel=0.01)


@pytest.mark.parametrize(
    ("tag", "loads"),
    [
        ("3047", [73_733]),
        ("3143", [21_615, 24_000]),
        ("5058", [1_693, 8_822]),
        ("5179", [1_239]),
        ("5250", [242, 5_153]),
    ],
)
def test_tube_ruptures_that_do_not_govern(tag, loads):
    found = sorted(case["relief_load_kg_h"] for case in sample().cases(f"PSV-{tag}", "tube_rupture"))
    assert found == approx(loads, rel=0.01)


def test_grouped_ruptures_add():
    assert sample().case("PSV-5058", item="E-2024:shell", status="calculated")["combined_load_kg_h"] == approx(
        8_822 + 1_693, rel=0.01
    )


def test_napier_factor_of_the_steam_drum():
    assert sample().working(sample().case("PSV-2376"))["KN"]["value"] == approx(1.012, abs=0.001)


def test_what_is_missing_is_named():
    assert "diameter" in sample().valves["PSV-5179"]["missing"]
    assert "duty" in sample().valves["PSV-2485"]["missing"]


def test_condensate_pot_with_the_steam_tables_latent_heat():
    outcome = run(**edit(sample_lists(), "fluids", "steam condensate", latent_heat=1545))
    assert outcome.governing["PSV-2019"]["relief_load_kg_h"] == approx(884, rel=0.01)


def test_case_ids_are_distinct_and_survive_excel_s_fifteen_digits():
    cases = sample().results.scenario_results.select("case_id", "system", "scenario", "item", "status").unique()
    assert cases["case_id"].is_unique().all()
    assert cases["case_id"].max() < 10**15
