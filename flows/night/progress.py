"""A run as the command line makes it: with progress, and with Prefect kept quiet."""

import logging
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.status import Status
from rich.text import Text

from psvreg.flows.fleet.apart import apart
from psvreg.flows.fleet.dispatching import Dispatcher
from psvreg.flows.fleet.site_run import Job
from psvreg.flows.night.steps import Published, Result, failure_reported, run_steps
from psvreg.flows.night.webhook import WEBHOOK_VARIABLE
from psvreg.schemas.errors import PsvregError
from psvreg.transforms.fluids.library import progress


class ServerError(PsvregError):
    """Prefect's server does not answer."""


class _ShowProgress(logging.Handler):
    def __init__(self, status: Status) -> None:
        super().__init__()
        self._status = status

    def emit(self, record: logging.LogRecord) -> None:
        self._status.update(Text(record.getMessage()))


@contextmanager
def server_errors() -> Iterator[None]:
    """Turns a Prefect server that does not answer into one plain message."""
    from httpx import ConnectError
    from prefect.settings import get_current_settings

    try:
        yield
    except (RuntimeError, ConnectError) as error:
        signs = ("Failed to reach API", "ephemeral Prefect API server")
        if isinstance(error, RuntimeError) and not any(sign in str(error) for sign in signs):
            raise
        server = get_current_settings().api.url
        where = f"The Prefect server at {server} (PREFECT_API_URL)" if server else "Prefect's embedded server"
        raise ServerError(f"{where} does not answer. `psvreg run --direct` needs none.") from error


@contextmanager
def quiet_prefect() -> Iterator[None]:
    os.environ.setdefault("PREFECT_SERVER_LOGGING_LEVEL", "CRITICAL")
    from psvreg.flows.night import flow

    # isort: split
    from prefect.logging.handlers import PrefectConsoleHandler

    # The logs still reach the Prefect server; only the terminal is spared them.
    for name in (None, *logging.root.manager.loggerDict):
        for handler in logging.getLogger(name).handlers:
            if isinstance(handler, PrefectConsoleHandler):
                handler.setLevel(logging.CRITICAL + 1)
    try:
        with server_errors():
            yield
    finally:
        flow.send_queued_records()


@contextmanager
def _progress_shown(direct: bool) -> Iterator[Status]:
    with Console(stderr=True).status("start" if direct else "start Prefect (--direct skips this)") as status:
        progress.handlers, progress.propagate = [_ShowProgress(status)], False
        progress.setLevel(logging.INFO)
        yield status


def run_with_progress(register: Path, out: Path, direct: bool, force: bool) -> Published:
    with _progress_shown(direct) as status:

        def watcher(name: str, step: Callable[..., Result], /, *arguments: Any) -> Result:
            status.update(name)
            return step(*arguments)

        if direct:
            return run_steps(register, out, watcher, force=force, webhook=os.environ.get(WEBHOOK_VARIABLE))
        with failure_reported(out, register, ServerError), quiet_prefect():
            from psvreg.flows.night import flow

            flow.WATCHER.set(watcher)
            return flow.recalculate(register, out, force)


def dispatcher_with_progress(direct: bool, scheduler: str | None) -> Dispatcher:
    def dispatch(jobs: Sequence[Job]) -> dict[str, str]:
        with _progress_shown(direct):
            if direct:
                return apart(jobs)
            with quiet_prefect():
                from psvreg.flows.fleet.flow import as_tasks

                # Dask would log a traceback for each failure that the summary gives in a line.
                logging.getLogger("distributed.client").disabled = True
                return as_tasks(jobs, scheduler)

    return dispatch
