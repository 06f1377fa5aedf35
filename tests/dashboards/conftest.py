"""Published runs that several test files read."""

from datetime import datetime, timedelta

import pytest

from psvreg.flows.pipeline import run_steps
from support import HOSTILE, OIL, Plants, edit, sample_lists, write_register


@pytest.fixture(scope="session")
def two_nights(tmp_path_factory):
    """The sample plant, yesterday and now. Since yesterday PSV-2494 is too small, and a row is bad."""
    folder, lists, now = tmp_path_factory.mktemp("two_nights"), sample_lists(), datetime.now().astimezone()
    run_steps(write_register(folder / "methanol", **lists), folder / "out", started_at=now - timedelta(days=1))
    edit(edit(lists, "psvs", "PSV-2494", orifice="2H3"), "psvs", "PSV-6085", set_pressure="high")
    lists["equipment"].append({"tag": "V-9", "plant_unit": "Reforming", "kind": "sphere"})
    lists["waivers"] = [
        {"tag": "PSV-1013", "check": "inlet_loss", "reason": "force balance holds", "approved_by": "site"}
    ]
    run_steps(write_register(folder / "methanol", **lists), folder / "out", started_at=now)
    return folder / "out"


@pytest.fixture(scope="session")
def hostile(tmp_path_factory):
    """Undersized valves whose tags, units, services and fluids are all markup of some kind."""
    folder, plants = tmp_path_factory.mktemp("hostile"), Plants()
    for number, text in enumerate(HOSTILE):
        psv = {"tag": text, "plant_unit": text, "service": text, "set_pressure": "10 barg", "orifice": "D"}
        plants.add(f"P{number}", psv, OIL | {"note": text}, scenario={"load": "90 t/h", "reason": text})
    run_steps(write_register(folder / "plant", **plants.lists), folder / "out")
    return folder / "out"
