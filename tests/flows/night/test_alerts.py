"""An alert is sent until it is taken, and then never again."""

import email
import email.policy
import socket
import subprocess
import sys

import pytest
from listeners import mail_listener, web_listener

from psvreg.flows.database.access import last_run_failed
from psvreg.flows.night.recovery import recover
from psvreg.flows.night.steps import run_steps
from psvreg.schemas.errors import PsvregError, RegisterError
from support import KILLED, ONLY_POSIX, one_valve, psvreg

pytestmark = pytest.mark.usefixtures("without_dashboard")


@pytest.fixture
def hook():
    with web_listener() as state:
        yield state


def events(hook):
    return [(body["event"], body.get("run_id")) for body in hook.taken]


def test_an_alert_outlasts_a_503_and_a_redirect_and_is_taken_once(tmp_path, hook):
    hook.answers += [503, 302]
    command = ("run", one_valve(tmp_path, 20), "--direct", "--out", tmp_path / "out", "--webhook", hook.url)
    refused = psvreg(*command)
    assert (refused.returncode, "it answered 503" in refused.stderr, "s3cret" in refused.stderr) == (0, True, False)
    (warning,) = run_steps(tmp_path / "plant", tmp_path / "out", webhook=hook.url).warnings
    assert ("a redirect" in warning, hook.gets, hook.taken) == (True, [], [])
    assert psvreg(*command).stderr == ""
    run_steps(tmp_path / "plant", tmp_path / "out", webhook=hook.url)
    assert (events(hook), len(hook.keys), len(set(hook.keys))) == ([("newly_undersized", 1)], 3, 1)
    assert list(hook.taken[0]) == ["event", "text", "register", "run_id", "valves"]
    assert not any(b"s3cret" in path.read_bytes() for path in (tmp_path / "out").iterdir())


def test_a_failure_is_kept_too_and_a_refused_alert_holds_up_no_other(tmp_path, hook):
    hook.answers += [503, 413]
    with pytest.raises(RegisterError):
        run_steps(tmp_path / "plant", tmp_path / "out", webhook=hook.url)
    for _ in range(3):
        run_steps(one_valve(tmp_path, 20), tmp_path / "out", webhook=hook.url)
    assert events(hook) == [("newly_undersized", 1), ("run_failed", None)]


@ONLY_POSIX
def test_neither_a_kill_after_publishing_nor_a_run_by_hand_loses_an_alert(tmp_path, hook):
    plant, out = one_valve(tmp_path, 20), tmp_path / "out"
    killed = [sys.executable, "-c", KILLED, "publishing, 'swap', True", "run", plant, "--direct", "--out", out]
    assert subprocess.run([*killed, "--webhook", hook.url]).returncode == -9
    for tonnes in (2, 20):
        run_steps(one_valve(tmp_path, tonnes), out)
    for _ in range(2):
        run_steps(plant, out, webhook=hook.url)
    assert events(hook) == [("newly_undersized", 1), ("newly_undersized", 3)]


@ONLY_POSIX
def test_a_night_that_is_killed_every_time_is_told_of_by_the_next(tmp_path, hook):
    killed = [sys.executable, "-c", KILLED, "publishing, 'swap', False", "run", one_valve(tmp_path, 2), "--direct"]
    for _ in range(2):
        assert subprocess.run([*killed, "--out", tmp_path / "out", "--webhook", hook.url]).returncode == -9
    assert (events(hook), "was stopped" in hook.taken[0]["reason"]) == ([("run_failed", None)], True)


def test_a_prefect_server_that_is_down_is_a_failed_night(tmp_path, hook):
    plant, out = one_valve(tmp_path, 2), tmp_path / "out"
    run_steps(plant, out)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        nobody = f"http://127.0.0.1:{probe.getsockname()[1]}/api"
    settings = {"PREFECT_API_URL": nobody, "PREFECT_HOME": str(tmp_path / "prefect"), "PREFECT_CLIENT_MAX_RETRIES": "0"}
    assert psvreg("run", plant, "--out", out, "--webhook", hook.url, env=settings).returncode == 2
    assert (events(hook), "does not answer" in hook.taken[0]["reason"]) == ([("run_failed", None)], True)
    assert last_run_failed(out)


def test_after_a_recovery_every_undersized_valve_is_announced(tmp_path, hook):
    out = tmp_path / "out"
    for tonnes in (20, 2):
        run_steps(one_valve(tmp_path, tonnes), out, webhook=hook.url)
    (out / "register.duckdb").write_bytes(b"damaged")
    recover(out)
    for _ in range(2):
        run_steps(one_valve(tmp_path, 25), out, webhook=hook.url)
    assert events(hook) == [("newly_undersized", 1), ("newly_undersized", 2)]


def test_an_alert_that_a_service_refuses_holds_up_no_other(tmp_path, hook):
    hook.answers += [503, 503]
    with pytest.raises(RegisterError):
        run_steps(tmp_path / "plant", tmp_path / "out", webhook=f"json://{hook.address}")
    run_steps(one_valve(tmp_path, 20), tmp_path / "out", webhook=f"json://{hook.address}")
    assert ["PSV-1" in body["message"] for body in hook.taken] == [True]


@pytest.mark.parametrize("damage", ["{", '{"after_run": 3, "unsent": null}', '{"after_run": "x"}'])
def test_a_spoilt_file_of_alerts_loses_no_valve(tmp_path, hook, damage):
    hook.answers += [503, 503]
    for _ in range(2):
        run_steps(one_valve(tmp_path, 20), tmp_path / "out", webhook=hook.url)
    (tmp_path / "out" / "alerts.json").write_text(damage)
    warnings = [run_steps(tmp_path / "plant", tmp_path / "out", webhook=hook.url).warnings for _ in range(2)]
    assert ("was damaged" in warnings[0][0], warnings[1], events(hook)) == (True, [], [("newly_undersized", 3)])


def test_e_mail_goes_through_apprise(tmp_path):
    with mail_listener() as (port, letters):
        address = f"mailto://127.0.0.1:{port}?from=psvreg@example.com&to=safety@example.com"
        done = psvreg("run", one_valve(tmp_path, 20), "--direct", "--out", tmp_path / "out", "--webhook", address)
    (letter,) = (email.message_from_bytes(each, policy=email.policy.default) for each in letters)
    assert (done.returncode, done.stderr, letter["Subject"]) == (0, "", "psvreg: newly undersized valves")
    assert "PSV-1" in letter.get_body(("plain", "html")).get_content()


def test_apprise_follows_no_redirect_either(tmp_path, hook):
    hook.answers += [302]
    warnings = [
        run_steps(one_valve(tmp_path, 20), tmp_path / "out", webhook=f"json://{hook.address}").warnings
        for _ in range(2)
    ]
    assert (list(map(len, warnings)), hook.gets, "PSV-1" in hook.taken[0]["message"]) == ([1, 0], [], True)


@pytest.mark.parametrize(
    ("address", "host"),
    [
        ("slack://T1JJ3T3L2/A1BRTD4JD/TIiajkdnlazkcOXrIdevi7FQ", "https://hooks.slack.com/"),
        (
            "workflows://teams.example.invalid:443/3643e69c2ab54bb8b0f3a0a1a0a1a0a1/signature",
            "https://teams.example.invalid",
        ),
    ],
)
def test_slack_and_teams_get_their_own_formats(tmp_path, monkeypatch, address, host):
    import requests

    posts = []

    def taken(_, method, url, **options):
        posts.append((url, options["data"]))
        response = requests.Response()
        response.status_code, response._content = 200, b"ok"
        return response

    monkeypatch.setattr(requests.Session, "request", taken)
    assert run_steps(one_valve(tmp_path, 20), tmp_path / "out", webhook=address).warnings == []
    ((url, body),) = posts
    # Teams reads markdown, in which a tag's marks are escaped.
    body = body.replace("\\", "")
    assert (url.startswith(host), "PSV-1" in body, "attachments" in body, "github" in body) == (True, True, True, False)


@pytest.mark.parametrize("address", ["ftp://host/x", "hooks.example.com", "https://"])
def test_an_address_that_nothing_can_reach_is_refused_at_once(tmp_path, address):
    with pytest.raises(PsvregError, match="must be an address"):
        run_steps(tmp_path, tmp_path / "out", webhook=address)
