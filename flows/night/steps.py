"""The steps of a run, defined once. Prefect runs each as a task; `--direct` calls each as it is."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path
from typing import Any, Protocol, TypeVar

from polars.exceptions import PanicException

from psvreg.dashboards.stored import Row, latest_run
from psvreg.flows.database.access import latest_database, open_results
from psvreg.flows.database.causes import LockError
from psvreg.flows.database.publishing import only_run, publish
from psvreg.flows.night.alerts import ALERTS, expect_alerts, send_alerts
from psvreg.flows.night.dashboard_file import mark_outdated, mark_under_way, write_dashboard
from psvreg.flows.night.gate import check_results
from psvreg.flows.night.property_cache import load_library, save_library
from psvreg.flows.night.recovery import keep_orphaned
from psvreg.flows.night.run_record import keep_failure, run_record
from psvreg.flows.night.webhook import WEBHOOK_VARIABLE, check_address
from psvreg.flows.reading import read_register
from psvreg.schemas.errors import PsvregError
from psvreg.schemas.register import Register
from psvreg.schemas.surroundings import as_text
from psvreg.transforms import Results, calculate

Result = TypeVar("Result")
READ_STEP = "read and validate the lists"


class StepRunner(Protocol):
    def __call__(self, name: str, step: Callable[..., Result], /, *arguments: Any) -> Result: ...


def call_directly(name: str, step: Callable[..., Result], /, *arguments: Any) -> Result:
    return step(*arguments)


@dataclass(frozen=True)
class Published:
    run_id: int
    database: Path
    counts: dict[str, int]
    """Devices by verdict, those of the adequate whose basis is `partial`, and `rejected` cells."""
    newly_undersized: list[dict[str, Any]]
    """Each with its `psv_tag`, `scenario`, `capacity_used_pct` and `cause`. In a first run, all that are."""
    warnings: list[str] = field(default_factory=list)


def _calculate(register: Register, out: Path, today: date) -> Results:
    library = load_library(out)
    results = calculate(register, library, today)
    # The checks, too, ask the library.
    results.findings  # noqa: B018
    save_library(library, out)
    return results


def _last_run(out: Path) -> Row | None:
    if not latest_database(out):
        return None
    with open_results(out) as connection:
        return latest_run(connection)


def _publish(results: Results, before: Row | None, record: Row, overridden: list[str], out: Path) -> Published:
    run_id = before["run_id"] + 1 if before else 1
    run = record | {"run_id": run_id, "notices": [*record["notices"], *overridden]}
    warnings = [] if before else keep_orphaned(out)
    database, changes = publish(results, run, out)
    turned = changes.filter(field="verdict", after="undersized").select("psv_tag", "cause")
    valves = results.undersized_valves.select("psv_tag", "scenario", "capacity_used_pct")
    newly = valves.join(turned, on="psv_tag", how="inner" if before else "left", maintain_order="left")
    return Published(run_id, database, results.counts, newly.to_dicts(), warnings)


def reason_of(error: BaseException) -> str:
    return as_text(error if isinstance(error, PsvregError) else f"{type(error).__name__}: {error}")


def report_failure(out: Path, location: Path, reason: str) -> list[str]:
    """Of a night that its own steps could not report. Gives any warning."""
    now, webhook = datetime.now().astimezone(), os.environ.get(WEBHOOK_VARIABLE)
    keep_failure(out, location, now, reason)
    mark_outdated(out, now, reason)
    return send_alerts(webhook, out, location, reason) if webhook else []


@contextmanager
def failure_reported(out: Path, location: Path, kind: type[Exception]) -> Iterator[None]:
    try:
        yield
    except kind as error:
        for warning in report_failure(out, location, reason_of(error)):
            error.add_note(warning)
        raise


def _recalculate(
    location: Path, out: Path, force: bool, webhook: str | None, started_at: datetime, run_step: StepRunner
) -> Published:
    before = run_step("read the last run", _last_run, out)
    if webhook or (out / ALERTS).exists():
        expect_alerts(webhook, out, location, before["run_id"] if before else 0)
    mark_under_way(out, started_at)
    register = run_step(READ_STEP, read_register, location)
    results = run_step("calculate scenarios, areas and valves", _calculate, register, out, started_at.date())
    sizes = before["list_sizes"] if before else {}
    overridden = run_step("check the results as a whole", check_results, register, results, sizes, force)
    record = run_record(register, results, location, started_at)
    return run_step("publish the results and changes", _publish, results, before, record, overridden, out)


def _run(
    location: Path, out: Path, force: bool, webhook: str | None, started_at: datetime, run_step: StepRunner
) -> Published:
    with only_run(out):
        try:
            published = _recalculate(location, out, force, webhook, started_at, run_step)
        except (Exception, PanicException) as error:
            mark_outdated(out, started_at, reason_of(error))
            raise
        published.warnings.extend(run_step("write the dashboard", write_dashboard, out, started_at))
        return published


def run_steps(
    register: Path,
    out: Path,
    run_step: StepRunner = call_directly,
    *,
    force: bool = False,
    webhook: str | None = None,
    started_at: datetime | None = None,
) -> Published:
    """Raises `PsvregError` if nothing is published."""
    started_at = started_at or datetime.now().astimezone()
    if webhook:
        check_address(webhook)
    try:
        published = _run(register, out, force, webhook, started_at, run_step)
    except (Exception, PanicException) as error:
        reason = reason_of(error)
        keep_failure(out, register, started_at, reason)
        if isinstance(error, LockError):
            mark_outdated(out, started_at, reason)
        for warning in send_alerts(webhook, out, register, reason) if webhook else ():
            error.add_note(warning)
        raise
    if webhook:
        published.warnings.extend(send_alerts(webhook, out, register))
    return published
