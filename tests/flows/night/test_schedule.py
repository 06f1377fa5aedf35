"""A scheduled run on a real local Prefect server, and the webhook."""

import json
import os
import re
import socket
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing, suppress
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from urllib.request import Request, urlopen

import psutil
import pytest

from psvreg.flows.database.access import open_results
from psvreg.flows.night.steps import run_steps
from psvreg.schemas.errors import RegisterError
from support import one_valve, psvreg

pytestmark = pytest.mark.usefixtures("without_dashboard")


@pytest.fixture
def webhook():
    received = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            received.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(500 if self.path == "/broken" else 204)
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", received
        server.shutdown()


def recorded(home, query):
    if not (home / "prefect.db").exists():
        return []
    with closing(sqlite3.connect(home / "prefect.db", timeout=30)) as records:
        return records.execute(query).fetchall()


def run_under_way(serving):
    for child in psutil.Process(serving.pid).children():
        with suppress(psutil.NoSuchProcess):
            if re.search(r"spawn_main|prefect\.(flow_)?engine", " ".join(child.cmdline())):
                return child
    return None


@pytest.mark.skipif(os.name != "posix", reason="stops the schedule with a signal")
@pytest.mark.slow
def test_a_scheduled_run_fires_and_publishes_and_the_server_stops_with_it(tmp_path, webhook):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    out, home, log = tmp_path / "out", tmp_path / "prefect", tmp_path / "log"
    options = ["--out", out, "--cron", "* * * * *", "--timezone", "UTC", "--port", str(port), "--webhook", webhook[0]]
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    with log.open("wb") as output:
        serving = subprocess.Popen(
            [sys.executable, "-m", "psvreg.flows", "schedule", one_valve(tmp_path, 20), *options],
            env=environment | {"PREFECT_HOME": str(home)},
            stdout=output,
            stderr=output,
        )
    try:
        deadline, finished = (
            time.monotonic() + 300,
            "SELECT auto_scheduled FROM flow_run WHERE state_type = 'COMPLETED'",
        )
        # Prefect stores Completed before the run's process has ended, and a stop in between makes it Cancelled.
        while not (webhook[1] and recorded(home, finished)) or run_under_way(serving):
            assert serving.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(1)
    finally:
        serving.terminate()
        status = serving.wait(90)
    assert (status, "Traceback" in log.read_text()) == (0, False), log.read_text()
    assert recorded(home, finished)[0] == (1,)
    assert "PSV-1" in recorded(home, "SELECT data FROM artifact ORDER BY created")[0][0]
    assert webhook[1][0]["event"] == "newly_undersized"
    with open_results(out) as connection:
        assert connection.execute("SELECT psv_tag FROM undersized_valves").fetchall() == [("PSV-1",)]
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", port))


@pytest.mark.parametrize(
    ("option", "message"),
    [
        *((("--cron", line), "no schedule") for line in ("25:00", "0 2 * * 5L", "0 2 30 2 *")),
        (("--timezone", "Mars"), "no time zone"),
    ],
)
def test_a_bad_schedule_is_refused_before_anything_starts(tmp_path, option, message):
    done = psvreg("schedule", tmp_path, *option, "--out", tmp_path / "out", env={"PREFECT_HOME": str(tmp_path)})
    assert (done.returncode, message in done.stderr, (tmp_path / "out").exists()) == (2, True, False)


def test_the_webhook_hears_of_newly_undersized_valves_and_failures_only(tmp_path, webhook):
    url, received = webhook
    out = tmp_path / "out"
    for tonnes in (5, 20, 21, 5):
        run_steps(one_valve(tmp_path, tonnes), out, webhook=url)
    (valve,) = received.pop()["valves"]
    assert (valve["psv_tag"], valve["cause"], received) == ("PSV-1", "PSV-1-V user_defined load 5 t/h → 20 t/h", [])
    (warning,) = run_steps(one_valve(tmp_path, 20), out, webhook=f"{url}/broken").warnings
    assert ("could not be told" in warning, url in warning) == (True, False)
    (tmp_path / "plant" / "psvs.csv").write_text("")
    with pytest.raises(RegisterError):
        run_steps(tmp_path / "plant", out, webhook=url)
    assert (received[-1]["event"], "psvs.csv is empty" in received[-1]["reason"]) == ("run_failed", True)


# What version 0.1 left on a server for each of two plants: the second took the first's place.
RELEASED = """
import sys
from prefect.types.entrypoint import EntrypointType
from psvreg.flows import recalculate
parameters = {"register": sys.argv[1], "out": sys.argv[2]}
options = {"cron": "0 2 * * *", "parameters": parameters, "entrypoint_type": EntrypointType.MODULE_PATH}
recalculate.to_deployment(sys.argv[3], **options).apply()
"""


@pytest.mark.skipif(os.name != "posix", reason="stops the schedules with a signal")
@pytest.mark.slow
def test_plants_share_a_server_a_released_deployment_is_retired_a_fleet_is_served_and_a_kill_is_told(tmp_path, webhook):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    home, api = tmp_path / "prefect", f"http://127.0.0.1:{port}/api"
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    environment |= {"PREFECT_HOME": str(home), "DO_NOT_TRACK": "1", "NO_PROXY": "127.0.0.1"}
    sharing = environment | {"PREFECT_API_URL": api, "PREFECT_RUNNER_POLL_FREQUENCY": "1"}
    north, south, west = (one_valve(tmp_path / name / "psv", 20) for name in ("north", "south", "west"))
    serving, log = [], tmp_path / "log"

    def schedule(env, *arguments):
        with log.open("ab") as output:
            command = [sys.executable, "-m", "psvreg.flows", "schedule", *arguments]
            serving.append(subprocess.Popen(command, env=env, stdout=output, stderr=output))

    def start(deployment):
        address = f"{api}/deployments/{deployment}/create_flow_run"
        urlopen(Request(address, b"{}", {"Content-Type": "application/json"})).close()

    def until(query, count):
        deadline = time.monotonic() + 300
        while True:
            with suppress(sqlite3.OperationalError):
                if len(rows := recorded(home, query)) >= count:
                    return rows
            assert all(each.poll() is None for each in serving) and time.monotonic() < deadline, log.read_text()
            time.sleep(0.5)

    try:
        fleet = (f"north={north}", f"south={south}", "--out", tmp_path / "fleet")
        schedule(
            environment | {"PREFECT_RUNNER_POLL_FREQUENCY": "1"}, *fleet, "--cron", "0 0 29 2 *", "--port", str(port)
        )
        ((served,),) = until("SELECT id FROM deployment", 1)
        start(served)
        for plant, name in ((north, "plant-psv-out"), (west, "lists-psv-out")):
            subprocess.run(
                [sys.executable, "-P", "-c", RELEASED, plant, plant.with_name("out"), name], env=sharing, check=True
            )
        for plant in (north, south):
            schedule(sharing, plant, "--out", plant.with_name("out"), "--cron", "0 0 29 2 *", "--webhook", webhook[0])
        until("SELECT 1 FROM deployment WHERE name LIKE '%th-psv-out-%'", 2)
        outs = [Path(json.loads(row)["out"]) for (row,) in recorded(home, "SELECT parameters FROM deployment")]
        assert sorted(outs) == sorted([tmp_path / "fleet", *(plant.with_name("out") for plant in (north, south, west))])
        until("SELECT 1 FROM flow_run WHERE deployment_id IS NOT NULL AND state_type = 'COMPLETED'", 1)
        start(recorded(home, "SELECT id FROM deployment WHERE name LIKE 'south-psv-out-%'")[0][0])
        deadline = time.monotonic() + 120
        while not webhook[1]:
            assert time.monotonic() < deadline, log.read_text()
            with suppress(psutil.NoSuchProcess):
                if process := run_under_way(serving[-1]):
                    process.kill()
            time.sleep(0.1)
        assert (webhook[1][0]["event"], webhook[1][0]["register"]) == ("run_failed", str(south))
    finally:
        for process in reversed(serving):
            process.terminate()
            process.wait(90)
    with open_results(tmp_path / "fleet", or_fleet=True) as connection:
        assert connection.execute("SELECT site, status FROM sites").fetchall() == [
            ("north", "current"),
            ("south", "current"),
        ]
