"""Serving the nightly flow on a schedule, on the user's Prefect server or on one of our own."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from typing import Any

from psvreg.flows.night.flow import recalculate

# isort: split
from prefect import Flow
from prefect.schedules import Cron
from prefect.settings import PREFECT_API_URL, get_current_settings, temporary_settings
from prefect.types.entrypoint import EntrypointType
from tzlocal import get_localzone_name

from psvreg.flows.database.causes import cause_of, check_folder
from psvreg.flows.fleet.flow import recalculate_on_schedule
from psvreg.flows.fleet.requirements import check_scheduler
from psvreg.flows.fleet.sites import is_named, sites_of
from psvreg.flows.night.deployments import deployment_name, next_run, retire_released
from psvreg.flows.night.progress import server_errors
from psvreg.flows.night.steps import failure_reported
from psvreg.schemas.errors import PsvregError

_LOOPBACK = "127.0.0.1"
_LONGEST_START = 180


def _free_port(wanted: int | None) -> int:
    for port in [wanted] if wanted else [4200, 0]:
        with suppress(OSError), socket.create_server((_LOOPBACK, port)) as probe:
            return int(probe.getsockname()[1])
    raise PsvregError(f"Port {wanted} is in use. Choose another with --port.")


def _answers(port: int) -> bool:
    connection = HTTPConnection(_LOOPBACK, port, timeout=2)
    try:
        connection.request("GET", "/api/health")
        return connection.getresponse().status == 200
    except (OSError, HTTPException):
        return False
    finally:
        connection.close()


@contextmanager
def _own_server(wanted_port: int | None, log: Path) -> Iterator[str]:
    port = _free_port(wanted_port)
    url = f"http://{_LOOPBACK}:{port}/api"
    # A proxy set for the company's network cannot reach this machine's loopback.
    no_proxy = ",".join(filter(None, (os.environ.get("NO_PROXY") or os.environ.get("no_proxy"), _LOOPBACK)))
    os.environ.update(PREFECT_API_URL=url, NO_PROXY=no_proxy, no_proxy=no_proxy)
    environment = os.environ | {
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(get_current_settings().home / "ui"),
        "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    }
    command = [
        sys.executable,
        "-m",
        "prefect",
        "--no-prompt",
        "server",
        "start",
        "--host",
        _LOOPBACK,
        "--port",
        str(port),
    ]
    # In a group of its own, so that Ctrl+C leaves it up until the schedule has been paused.
    apart = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
    with log.open("wb") as output:
        server = subprocess.Popen(
            command,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
            creationflags=apart,
        )
    try:
        deadline = time.monotonic() + _LONGEST_START
        while not _answers(port):
            if server.poll() is not None or time.monotonic() > deadline:
                raise PsvregError(f"The Prefect server did not start. See {log}.")
            time.sleep(0.3)
        with temporary_settings({PREFECT_API_URL: url}):
            yield url
    finally:
        server.terminate()
        with suppress(subprocess.TimeoutExpired):
            server.wait(20)
        server.kill()
        server.wait()


@contextmanager
def _server(port: int | None, out: Path, say: Callable[[str], None]) -> Iterator[str]:
    if url := get_current_settings().api.url:
        yield url
        return
    say("Starting a Prefect server on this machine.")
    with _own_server(port, out / "prefect-server.log") as url:
        yield url


def _night(registers: Sequence[str], out: Path, scheduler: str | None) -> tuple[Flow[..., Any], dict[str, Any]]:
    """The flow to serve, and its parameters."""
    sites = sites_of(registers)
    for site in sites:
        if not site.register.exists():
            raise PsvregError(f"{site.register} does not exist.")
    if len(registers) == 1 and not is_named(registers[0]):
        if scheduler is not None:
            raise PsvregError("--scheduler is for a fleet. Name one register as NAME=PATH to make it one.")
        return recalculate, {"register": str(Path(registers[0]).resolve()), "out": str(out)}
    if scheduler is not None:
        check_scheduler(scheduler)
    named = [f"{site.name}={site.register}" for site in sites]
    return recalculate_on_schedule, {"registers": named, "out": str(out), "scheduler": scheduler}


def serve(
    registers: Sequence[str],
    out: Path,
    cron: str,
    timezone: str | None,
    port: int | None,
    scheduler: str | None,
    say: Callable[[str], None],
) -> None:
    """Until it is interrupted or terminated."""
    timezone, out = timezone or get_localzone_name() or "UTC", out.resolve()
    next_run(cron, timezone)
    check_folder(out)
    night, parameters = _night(registers, out, scheduler)
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise PsvregError(f"{out} cannot be written. {cause_of(error)}") from error
    location = Path(parameters.get("register", out))
    with failure_reported(out, location, Exception), _server(port, out, say) as url, server_errors():
        for name in retire_released(out):
            say(f'The earlier deployment "{name}" of these results is deleted. Stop its process, if that still runs.')
        say(f"Prefect is at {url.removesuffix('/api')}. Leave this running; Ctrl+C stops it.")
        say(f"The next run is at {next_run(cron, timezone):%Y-%m-%d %H:%M} {timezone}.")
        night.serve(
            name=deployment_name(out),
            schedule=Cron(cron, timezone=timezone),
            parameters=parameters,
            entrypoint_type=EntrypointType.MODULE_PATH,
            limit=1,
            print_starting_message=False,
        )
