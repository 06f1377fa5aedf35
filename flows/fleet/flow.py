"""A fleet's sites as the tasks of a Prefect flow, on this machine or on a Dask cluster."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from contextvars import ContextVar
from functools import partial
from pathlib import Path
from typing import Any

from psvreg.flows.night.flow import report_crash, step_as_task

# isort: split
from prefect import Task, flow, get_client, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.context import hydrated_context, serialize_context
from prefect.serializers import PickleSerializer
from prefect.settings import PREFECT_API_URL, temporary_settings

from psvreg.flows.fleet.apart import SiteProcess
from psvreg.flows.fleet.requirements import check_scheduler, check_version
from psvreg.flows.fleet.site_run import Job, run_site
from psvreg.flows.fleet.sites import sites_of
from psvreg.flows.fleet.steps import PublishedFleet, run_fleet
from psvreg.flows.night.progress import quiet_prefect
from psvreg.flows.night.steps import reason_of
from psvreg.schemas.errors import PsvregError

# Not a parameter of the flow: Prefect stores those, and a job holds the webhook's address.
_RUN_TASKS: ContextVar[Callable[[], dict[str, str]]] = ContextVar("run_tasks")


class _SitesFailed(PsvregError):
    def __init__(self, reasons: dict[str, str]) -> None:
        super().__init__("\n".join(f"{site}: {reason}" for site, reason in reasons.items()))
        self.reasons = reasons


def _recalculate_site(job: Job, psvreg_version: str | None = None) -> None:
    if psvreg_version:
        check_version(psvreg_version)
    outcome = run_site(job, step_as_task)
    for warning in outcome.warnings:
        get_run_logger().warning(warning)
    if outcome.error:
        raise PsvregError(outcome.error)


def _task_of(job: Job, function: Callable[..., None] = _recalculate_site) -> Task[..., Any]:
    options: dict[str, Any] = {"cache_policy": NO_CACHE, "persist_result": False, "retries": 0}
    as_task: Task[..., Any] = task(name="recalculate a site", task_run_name=job.site.name, **options)(function)
    return as_task


def _within(context: bytes, job: Job) -> str | None:
    """In the site's process: its steps are tasks of the fleet's flow run."""
    with quiet_prefect(), hydrated_context(PickleSerializer().loads(context)):
        try:
            _recalculate_site(job)
        except PsvregError as error:
            return str(error)
    return None


def _on_this_machine(jobs: Sequence[Job]) -> dict[str, str]:
    api_url = str(get_client(sync_client=True).api_url)

    def run_apart(job: Job) -> None:
        # The settings travel too. Without an address that process would start a server of its own.
        with temporary_settings({PREFECT_API_URL: api_url}):
            context = PickleSerializer().dumps(serialize_context() | {"task_run_context": {}})
        if error := process.call(_within, context, job):
            raise PsvregError(error)

    with SiteProcess() as process:
        states = {job.site.name: _task_of(job, run_apart)(job, return_state=True) for job in jobs}
    return {
        site: reason_of(state.result(raise_on_failure=False))
        for site, state in states.items()
        if not state.is_completed()
    }


def _recalculate_sites(registers: dict[str, str]) -> None:
    """Recalculates each site as a task, and fails at the end if any did."""
    if reasons := _RUN_TASKS.get()():
        raise _SitesFailed(reasons)


def as_tasks(jobs: Sequence[Job], scheduler: str | None = None) -> dict[str, str]:
    with ExitStack() as stack:
        if scheduler is None:
            token = _RUN_TASKS.set(partial(_on_this_machine, jobs))
        else:
            from psvreg.flows.fleet.cluster import connected

            # Before Prefect's slow start, so that a wrong address is told at once.
            cluster = stack.enter_context(connected(scheduler))
            token = _RUN_TASKS.set(partial(cluster.run, jobs, _task_of))
        stack.callback(_RUN_TASKS.reset, token)
        # Not a decorator, so that the function keeps its name and travels to the workers by it.
        sites_flow = flow(name="psvreg-fleet", persist_result=False, retries=0)(_recalculate_sites)
        try:
            sites_flow({job.site.name: str(job.site.register) for job in jobs})
        except _SitesFailed as failure:
            return failure.reasons
    return {}


def recalculate_fleet(
    registers: Iterable[str | Path], out: str | Path, force: bool = False, scheduler: str | None = None
) -> PublishedFleet:
    """Recalculates each register, a path or NAME=PATH, into its own folder in `out`, and publishes all together.

    A site that fails raises nothing: see its `status` and `error` in the result's `sites`.
    """
    if scheduler is not None:
        check_scheduler(scheduler)
    return run_fleet(sites_of(map(str, registers)), Path(out), partial(as_tasks, scheduler=scheduler), force=force)


@flow(name="psvreg-fleet-night", persist_result=False, retries=0, on_crashed=[report_crash])
def recalculate_on_schedule(registers: list[str], out: str, scheduler: str | None = None) -> None:
    """Recalculates a fleet, and fails unless every site is current."""
    fleet = recalculate_fleet(registers, out, scheduler=scheduler)
    for warning in fleet.warnings:
        get_run_logger().warning(warning)
    if outdated := {site["site"]: site["error"] or site["status"] for site in fleet.sites if site["is_outdated"]}:
        raise _SitesFailed(outdated)
