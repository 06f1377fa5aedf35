"""The alerts of a result folder. They are kept there until the webhook has taken them.

A run's alert is made from the published results, by whichever run comes to it first, so no kill can lose it.
"""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any
from uuid import uuid4

from filelock import FileLock

from psvreg.flows.database.access import DASHBOARD, open_results
from psvreg.flows.database.snapshots import newly_undersized, run_count
from psvreg.flows.night.webhook import NotTaken, deliver
from psvreg.schemas.errors import StoreError
from psvreg.schemas.surroundings import as_text

ALERTS = "alerts.json"
_NAMED_VALVES, _LONGEST_WAIT = 20, 600


@dataclass
class _Outbox:
    after_run: int | None = None
    """The last run whose alert has been made."""
    unsent: dict[str, dict[str, Any]] = field(default_factory=dict)
    was_spoilt: bool = False
    """What it held is not known, so every valve that is undersized is announced again."""
    went_back: bool = False
    """The results were recovered, so the same holds."""
    under_way_after: int | None = None
    """The last run before one that has started, and has neither published nor said that it failed."""

    def __post_init__(self) -> None:
        is_sound = isinstance(self.unsent, dict) and all(
            isinstance(alert, dict) and {"event", "text"} <= alert.keys() for alert in self.unsent.values()
        )
        if not is_sound or not all(isinstance(run, int | None) for run in (self.after_run, self.under_way_after)):
            raise TypeError("not an outbox")

    def add(self, event: str, text: str, **facts: Any) -> None:
        self.unsent[uuid4().hex] = {"event": event, "text": as_text(text), **facts}


def _add_failure(outbox: _Outbox, register: str, failure: str) -> None:
    outbox.add(
        "run_failed", f"psvreg published nothing for {register}: {failure}", register=register, reason=as_text(failure)
    )


def _load(out: Path) -> _Outbox:
    try:
        return _Outbox(**json.loads((out / ALERTS).read_bytes()))
    except FileNotFoundError:
        return _Outbox()
    except (ValueError, TypeError):
        (out / ALERTS).replace(out / f"{ALERTS}.damaged")
        outbox = _Outbox(was_spoilt=True)
        _store(outbox, out)
        return outbox


def _store(outbox: _Outbox, out: Path) -> None:
    new = out / f".{ALERTS}"
    with new.open("wb") as file:
        file.write(json.dumps(asdict(outbox), indent=1).encode())
        file.flush()
        os.fsync(file.fileno())
    new.replace(out / ALERTS)


@contextmanager
def _opened(out: Path) -> Iterator[_Outbox]:
    with FileLock(out / ".alerts.lock", timeout=_LONGEST_WAIT):
        yield _load(out)


def expect_alerts(url: str | None, out: Path, location: Path, runs_so_far: int) -> None:
    """Before calculating, since this run may be killed as the last one was. Recovered results use run numbers again."""
    with suppress(OSError), _opened(out) as outbox:
        if outbox.after_run is None or outbox.after_run > runs_so_far:
            outbox.went_back, outbox.after_run = outbox.after_run is not None, runs_so_far
        if was_killed := outbox.under_way_after == runs_so_far:
            _add_failure(outbox, as_text(location), "The run before this one was stopped before it had finished.")
        outbox.under_way_after = runs_so_far if url else None
        _store(outbox, out)
        if url and was_killed:
            _send(outbox, url, out)


def _add_published(outbox: _Outbox, out: Path, register: str) -> None:
    if not (last := run_count(out)):
        return
    first = last if outbox.after_run is None or outbox.was_spoilt else outbox.after_run + 1
    for run_id in range(first, last + 1):
        with suppress(StoreError), open_results(out, None if run_id == last else str(run_id)) as connection:
            if valves := newly_undersized(connection, or_before=outbox.was_spoilt or outbox.went_back):
                tags = ", ".join(valve["psv_tag"] for valve in valves[:_NAMED_VALVES])
                unnamed = len(valves) - _NAMED_VALVES
                more = f" and {unnamed:,} more, in {out / DASHBOARD}" if unnamed > 0 else ""
                text = f"psvreg found {len(valves):,} newly undersized in {register}: {tags}{more}"
                outbox.add("newly_undersized", text, register=register, run_id=run_id, valves=valves)
            outbox.after_run, outbox.was_spoilt, outbox.went_back = run_id, False, False


def _send(outbox: _Outbox, url: str, out: Path | None) -> list[str]:
    """Oldest first. One that is refused holds up no other."""
    problem = None
    for key, alert in list(outbox.unsent.items()):
        try:
            deliver(url, alert, key)
        except NotTaken as error:
            problem = problem or f"The webhook could not be told of {alert['event']}: {error}."
            if not error.has_answered:
                break
        else:
            del outbox.unsent[key]
            if out:
                with suppress(OSError):
                    _store(outbox, out)
    if problem is None:
        return []
    return [f"{problem} The next run sends it again, from {out / ALERTS}." if out else problem]


def send_alerts(url: str, out: Path, location: Path, failure: str | None = None) -> list[str]:
    """All that are due, and that of this run's `failure`. Gives any warning."""
    register = as_text(location)

    def with_failure(outbox: _Outbox) -> _Outbox:
        outbox.under_way_after = None
        if failure is not None:
            _add_failure(outbox, register, failure)
        return outbox

    try:
        with _opened(out) as outbox:
            spoilt = [f"{out / ALERTS} was damaged, so all undersized valves are announced again."] * outbox.was_spoilt
            if failure is None or outbox.after_run is not None:
                _add_published(outbox, out, register)
            outbox.was_spoilt &= failure is not None
            # A full disk must not keep its own alert from going out.
            with suppress(OSError):
                _store(with_failure(outbox), out)
            return [*spoilt, *_send(outbox, url, out)]
    except OSError as error:
        outbox = with_failure(_Outbox())
        if failure is None:
            _add_published(outbox, out, register)
        return [f"{out / ALERTS} cannot be used, so no alert is kept. ({error})", *_send(outbox, url, None)]
