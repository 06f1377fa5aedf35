"""One site's run, which may be attempted again after a worker died, yet publishes only once."""

import json
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from polars.exceptions import PanicException

from psvreg.flows.database.publishing import only_run
from psvreg.flows.database.snapshots import run_count
from psvreg.flows.fleet.requirements import check_shared
from psvreg.flows.fleet.sites import Site
from psvreg.flows.night.alerts import send_alerts
from psvreg.flows.night.dashboard_file import write_dashboard
from psvreg.flows.night.steps import Result, StepRunner, call_directly, reason_of, run_steps
from psvreg.schemas.errors import PsvregError
from psvreg.transforms.fluids.library import progress

# Great Expectations and the property libraries keep state for the whole process, and a worker may have many threads.
_ONE_SITE_AT_A_TIME = threading.Lock()
_RUNS_BEFORE, _OUTCOME = "runs-before.json", "outcome.json"


@dataclass(frozen=True)
class Job:
    site: Site
    out: Path
    receipts: Path
    """A folder for this job alone, in which each attempt notes how far it got."""
    force: bool
    webhook: str | None = field(repr=False)


@dataclass(frozen=True)
class Outcome:
    error: str | None = None
    warnings: list[str] = field(default_factory=list)


def _noted(path: Path, find: Callable[[], Any]) -> Any:
    """What an earlier attempt noted there, or else what is found and noted now."""
    with suppress(OSError, ValueError):
        return json.loads(path.read_bytes())
    found = find()
    # On a full disk the run's own error matters more.
    with suppress(OSError):
        path.write_text(json.dumps(found), encoding="utf-8")
    return found


def _finish(job: Job) -> Outcome:
    """What follows publishing."""
    with only_run(job.out):
        warnings = write_dashboard(job.out, datetime.now().astimezone())
    return Outcome(warnings=[*warnings, *(send_alerts(job.webhook, job.out, job.site.register) if job.webhook else ())])


def _attempt(job: Job, run_step: StepRunner) -> Outcome:
    def with_progress(name: str, step: Callable[..., Result], /, *arguments: Any) -> Result:
        progress.info("%s: %s", job.site.name, name)
        try:
            return run_step(name, step, *arguments)
        except PanicException as panic:
            # It is no Exception, so it would go unrecorded and stop the other sites.
            raise PsvregError(reason_of(panic)) from panic

    try:
        runs = run_count(job.out)
        if runs > _noted(job.receipts / _RUNS_BEFORE, lambda: runs):
            return _finish(job)
        published = run_steps(job.site.register, job.out, with_progress, force=job.force, webhook=job.webhook)
    except Exception as error:
        return Outcome(reason_of(error), getattr(error, "__notes__", []))
    return Outcome(warnings=published.warnings)


def run_site(job: Job, run_step: StepRunner = call_directly) -> Outcome:
    check_shared(str(job.receipts))
    # A worker that is given up for dead may still be at it.
    with _ONE_SITE_AT_A_TIME, only_run(job.receipts):
        return Outcome(**_noted(job.receipts / _OUTCOME, lambda: asdict(_attempt(job, run_step))))


def settle(job: Job, reason: str) -> Outcome:
    """How the job ended. If it never did, it fails now for that reason, and is recorded like any failed run."""

    def refuse(name: str, step: Callable[..., Result], /, *arguments: Any) -> Result:
        raise PsvregError(reason)

    try:
        return run_site(job, refuse)
    except PsvregError as error:
        return Outcome(str(error))
