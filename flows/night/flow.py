"""The nightly run as a Prefect flow."""

import os
from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import psvreg.flows.night.prefect_setup  # noqa: F401

# isort: split
from prefect import Flow, flow, get_run_logger, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import FlowRun, State
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.utilities.annotations import quote

from psvreg.dashboards.artifact import failure_summary, run_summary
from psvreg.flows.night.steps import READ_STEP, Published, Result, StepRunner, call_directly, report_failure, run_steps
from psvreg.flows.night.webhook import WEBHOOK_VARIABLE
from psvreg.schemas.errors import PsvregError

FLOW_NAME = "psvreg-recalculate"
WATCHER: ContextVar[StepRunner] = ContextVar("watcher", default=call_directly)
"""Runs each task. The command line puts its progress display here."""
# An export may be half written, or a network drive away for a moment.
_READ_RETRY_SECONDS = [2.0, 5.0]


def step_as_task(name: str, step: Callable[..., Result], /, *arguments: Any) -> Result:
    delays = _READ_RETRY_SECONDS if name == READ_STEP else []
    # Prefect would otherwise hash and walk every frame that passes between tasks.
    as_task = task(
        name=name,
        task_run_name=name,
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=len(delays),
        retry_delay_seconds=delays or 0,
    )(step)
    result: Result = WATCHER.get()(name, as_task, *map(quote, arguments))
    return result


def send_queued_records() -> None:
    """The embedded server stops at exit, and what is still queued for it would be lost with a traceback."""
    EventsWorker.drain_all(timeout=10)
    APILogWorker.drain_all(timeout=10)


def report_crash(flow: Flow[..., Any], flow_run: FlowRun, state: State[Any]) -> None:
    """The process that serves a schedule outlives that of its run, and speaks for it."""
    if flow_run.deployment_id is not None:
        out = Path(flow_run.parameters["out"])
        reason = "The run's process was killed before it had finished, perhaps for lack of memory."
        report_failure(out, Path(flow_run.parameters.get("register", out)), reason)


@flow(name=FLOW_NAME, persist_result=False, retries=0, on_crashed=[report_crash])
def recalculate(register: Path, out: Path, force: bool = False) -> Published:
    """Recalculates the register in the folder `register`, and publishes `register.duckdb` in the folder `out`.

    `force` publishes although the plant has shrunk or many more rows are rejected. The webhook comes from the
    variable PSVREG_WEBHOOK, since Prefect would store and show a parameter.
    """
    try:
        published = run_steps(
            Path(register), Path(out), step_as_task, force=force, webhook=os.environ.get(WEBHOOK_VARIABLE)
        )
    except PsvregError as error:
        create_markdown_artifact(failure_summary(str(error)), key="psvreg-summary")
        raise
    summary = run_summary(published.run_id, published.database, published.counts, published.newly_undersized)
    create_markdown_artifact(summary, key="psvreg-summary")
    for warning in published.warnings:
        get_run_logger().warning(warning)
    return published
