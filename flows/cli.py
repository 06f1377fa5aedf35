"""The `psvreg` command. Each command imports what it needs, so that the light ones start at once."""

import io
import os
import re
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from psvreg.schemas.errors import PsvregError
from psvreg.schemas.outputs import CHANGES
from psvreg.schemas.units import UnitSystem

CONDITION_HOLDS, NOTHING_PUBLISHED = 1, 2
Command = TypeVar("Command", bound=Callable[..., Any])

_PATH = click.Path(path_type=Path)
_register = click.argument("register", type=_PATH)
_out = click.option("--out", type=_PATH, default="out", show_default=True, help="Folder of the results.")
_units = click.option(
    "--units", type=click.Choice(["si", "us"]), help="Units to show, in place of the register's setting."
)


_as_of = click.option("--as-of", metavar="RUN|DATE", help="As it stood after that run, or on that date.")
_format = click.option(
    "--format", "form", type=click.Choice(["table", "csv", "json"]), default="table", show_default=True
)


def _use_webhook(_: click.Context, __: click.Parameter, url: str | None) -> None:
    """It travels in the environment, which also reaches the processes of scheduled runs."""
    from psvreg.flows.webhook import WEBHOOK_VARIABLE, check_address

    if url := url or os.environ.get(WEBHOOK_VARIABLE):
        check_address(url)
        os.environ[WEBHOOK_VARIABLE] = url


_webhook = click.option(
    "--webhook",
    metavar="URL",
    callback=_use_webhook,
    expose_value=False,
    help="Post newly undersized valves and failed runs here. PSVREG_WEBHOOK does the same.",
)


def _run_options(command: Command) -> Command:
    direct = click.option("--direct", is_flag=True, help="Run the same steps without Prefect and its start-up time.")
    fail_on = click.option(
        "--fail-on",
        type=click.Choice(["undersized", "incomplete", "rejected"]),
        multiple=True,
        help="Exit with status 1 if there is any such valve or cell. May be repeated.",
    )
    force = click.option(
        "--force", is_flag=True, help="Publish although the plant has shrunk or many rows are rejected."
    )
    return _out(direct(fail_on(force(_webhook(_units(command))))))


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="psvreg", message="psvreg %(version)s")
def commands() -> None:
    """Recalculates a plant's pressure safety valves to API 520, 521 and 526.

    Start with `psvreg demo`. A qualified engineer must review the results.
    """


def _warn_if_stale(out: Path) -> None:
    from psvreg.flows.database.access import FAILURES, last_run_failed

    if last_run_failed(out):
        click.echo(f"Warning: the last run failed, so these results are older. See {out / FAILURES}.", err=True)


def _run(
    register: Path, out: Path, direct: bool, force: bool, fail_on: tuple[str, ...], units: UnitSystem | None
) -> None:
    from psvreg.dashboards.summary import print_summary
    from psvreg.flows.database.access import open_results
    from psvreg.flows.running import run_with_progress

    published = run_with_progress(register, out, direct, force)
    with open_results(out) as connection:
        print_summary(connection, published.database, units)
    for warning in published.warnings:
        click.echo(f"Warning: {warning}", err=True)
    if any(published.counts[condition] for condition in fail_on):
        sys.exit(CONDITION_HOLDS)


@commands.command()
@_register
@_run_options
def run(register: Path, **options: Any) -> None:
    """Recalculate REGISTER and publish the results.

    REGISTER is a folder of lists, or one workbook. The flow runs on the Prefect server in PREFECT_API_URL, or
    else on an embedded one.
    """
    _run(register, **options)


@commands.command()
@_run_options
def demo(**options: Any) -> None:
    """Recalculate the sample methanol plant."""
    from psvreg.data import SAMPLE_PLANT

    _run(SAMPLE_PLANT, **options)


@commands.command()
@click.argument("query")
@_out
@_as_of
@_format
def sql(query: str, out: Path, as_of: str | None, form: str) -> None:
    """Query the results, read-only.

    \b
    psvreg sql "SELECT psv_tag, scenario FROM undersized_valves"
    psvreg sql "SHOW TABLES"
    """
    from psvreg.dashboards.query import print_query
    from psvreg.flows.database.access import open_results

    _warn_if_stale(out)
    with open_results(out, as_of) as connection:
        print_query(connection, query, form)


@commands.command()
@click.argument("tag")
@_out
@click.option("--all", "all_cases", is_flag=True, help="Give every finding, and the working of every scenario.")
@_as_of
@_units
def show(tag: str, out: Path, as_of: str | None, all_cases: bool, units: UnitSystem | None) -> None:
    """Show one valve: verdict, findings, scenarios and working."""
    from psvreg.dashboards.valve import print_valve
    from psvreg.flows.database.access import open_results

    _warn_if_stale(out)
    with open_results(out, as_of) as connection:
        print_valve(connection, tag, all_cases, units)


def _print_changes(changes: list[dict[str, Any]], title: str, form: str, units: UnitSystem) -> None:
    from psvreg.dashboards.changes import print_changes
    from psvreg.dashboards.query import print_rows
    from psvreg.dashboards.terminal import Report

    if form == "table":
        print_changes(Report(units), changes, title)
    else:
        print_rows(list(CHANGES.columns), (tuple(change.values()) for change in changes), form)


@commands.command()
@_out
@click.option("--from", "first", metavar="RUN|DATE", help="The earlier run.  [default: the one before --to]")
@click.option("--to", "last", metavar="RUN|DATE", help="The later run.  [default: the latest]")
@_format
@_units
def diff(out: Path, first: str | None, last: str | None, form: str, units: UnitSystem | None) -> None:
    """List what changed between two runs, and why."""
    from psvreg.dashboards.stored import fetch, latest_run
    from psvreg.flows.database.access import find_run, open_results

    _warn_if_stale(out)
    with open_results(out) as connection:
        run, end = latest_run(connection), find_run(connection, last)
        start = find_run(connection, first) if first else max(end - 1, 1)
        changes = fetch(connection, "FROM changes")
    if (start, end) != (max(run["run_id"] - 1, 1), run["run_id"]):
        from psvreg.flows.comparing import between_runs

        changes = between_runs(out, start, end).to_dicts()
    title = f"From run {start} to run {end}" if run["run_id"] > 1 else "There is only one run so far"
    _print_changes(changes, title, form, units or run["settings"]["display_units"])


_EXPORTS = ("xlsx", "pdf", "csv", "parquet")


@commands.command()
@_out
@click.option("--format", "form", type=click.Choice(_EXPORTS), help="[default: by --to; pdf with --tag; else xlsx]")
@click.option("--tag", "tags", multiple=True, metavar="TAG", help="Only this valve. May be repeated.")
@click.option("--unit", metavar="NAME", help="Only this plant unit.")
@click.option("--to", type=_PATH, help="File or folder to write.  [default: OUT/exports]")
@click.option("--split", is_flag=True, help="One PDF for each valve.")
@_as_of
@_units
def export(out: Path, form: str | None, **options: Any) -> None:
    """Write calculation notes, a workbook or the tables.

    \b
    psvreg export                                 the Excel workbook
    psvreg export --tag PSV-2485                  its note and data sheet, as PDF
    psvreg export --format pdf --unit Reforming   those of a plant unit
    psvreg export --format csv                    every result table, in SI
    """
    suffix = options["to"].suffix.lower()[1:] if options["to"] else ""
    form = form or (suffix if suffix in _EXPORTS else "pdf" if options["tags"] or options["split"] else "xlsx")
    is_one_file = form in ("xlsx", "pdf") and not options["split"]
    for is_wrong, message in (
        (options["tags"] and options["unit"] is not None, "Give --tag or --unit, not both."),
        (options["split"] and form != "pdf", "--split goes with --format pdf."),
        (options["units"] == "us" and form in ("csv", "parquet"), "The tables are in SI, as their columns' names say."),
        (suffix in _EXPORTS and not is_one_file, "This export is several files: give --to a folder."),
        (suffix in _EXPORTS and suffix != form, f"--to names a .{suffix} file, but the format is {form}."),
    ):
        if is_wrong:
            raise click.UsageError(message)
    from rich.console import Console

    from psvreg.flows import exporting

    _warn_if_stale(out)
    with Console(stderr=True).status("export") as status:
        paths = exporting.export(exporting.Export(out, form, **options), status.update)
    click.echo(f"wrote {paths[0]}" if len(paths) == 1 else f"wrote {len(paths):,} files in {paths[0].parent}")


def _percentage(_: click.Context, __: click.Parameter, text: str | None) -> float | None:
    if text is None:
        return None
    if not (match := re.fullmatch(r"([0-9]{1,4}(?:\.[0-9]+)?) ?%", text)) or not float(match[1]):
        raise click.BadParameter("give it as a percentage of today's, such as 115%")
    return float(match[1]) / 100


@commands.command("what-if")
@_register
@click.option("--set", "changes", metavar="TAG.COLUMN=VALUE", multiple=True, help="Change a cell. May be repeated.")
@click.option("--throughput", metavar="N%", callback=_percentage, help="Scale the loads that grow with throughput.")
@click.option("--unit", metavar="NAME", help="Scale only that plant unit.")
@click.option("--out", type=_PATH, default="out", help="Results whose property cache may be read, for speed.")
@_format
@_units
def what_if(
    register: Path,
    changes: tuple[str, ...],
    throughput: float | None,
    unit: str | None,
    out: Path,
    form: str,
    units: UnitSystem | None,
) -> None:
    """Show what a change would do. Nothing is stored.

    \b
    psvreg what-if plant --set "E-2494.tube_od=25.4 mm"
    psvreg what-if plant --throughput 115% --unit Reforming
    """
    if (unit and not throughput) or not (changes or throughput):
        raise click.UsageError("Give --set or --throughput; --unit goes with --throughput.")
    from psvreg.flows import comparing
    from psvreg.flows.reading import read_register
    from psvreg.transforms.throughput import Throughput

    lists = read_register(register)
    found = comparing.what_if(lists, changes, Throughput(throughput, unit) if throughput else None, out)
    _print_changes(found.to_dicts(), "With this change", form, units or lists.settings.display_units)


@commands.command()
@_register
@_out
@click.option("--cron", default="0 2 * * *", show_default=True, help="When to run: minute, hour, day, month, weekday.")
@click.option("--timezone", help="Time zone of --cron, such as Europe/Berlin.  [default: this machine's]")
@click.option("--port", type=click.IntRange(1, 65535), help="Port of the local server.  [default: 4200, if free]")
@_webhook
def schedule(register: Path, out: Path, cron: str, timezone: str | None, port: int | None) -> None:
    """Recalculate REGISTER on a schedule, until stopped.

    Serves a Prefect deployment on the server in PREFECT_API_URL, or else starts a server on this machine.
    """
    from psvreg.flows.scheduling import serve

    # Python would otherwise die at once, and leave its server running.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    serve(register, out, cron, timezone, port, click.echo)


@commands.command()
@_register
@click.option("--format", "form", type=click.Choice(["csv", "xlsx"]), default="csv", show_default=True)
@click.option("--units", type=click.Choice(["si", "us"]), default="si", show_default=True)
def init(register: Path, form: str, units: UnitSystem) -> None:
    """Write blank lists into REGISTER.

    REGISTER is a new folder, or the name of an .xlsx workbook.
    """
    from psvreg.flows.templates import write_blank_register

    for path in write_blank_register(register, form == "xlsx", units):
        click.echo(f"wrote {path}")
    click.echo(f"Fill in psvs and any other list that you have, then: psvreg check {register}")


@commands.command()
@_register
@click.option("--psvs", type=click.IntRange(1), default=500, show_default=True, help="Number of devices.")
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True, help="The same seed, the same plant.")
@click.option(
    "--fluids",
    type=click.Choice(["both", "stated"]),
    default="both",
    show_default=True,
    help="Stated properties and library fluids, or stated ones alone.",
)
@click.option("--mixtures", type=click.IntRange(0), default=0, help="Systems with a mixture to integrate directly.")
def synth(register: Path, psvs: int, seed: int, **options: Any) -> None:
    """Write a synthetic plant into the folder REGISTER, for trials and benchmarks."""
    from psvreg.flows.synthesis import write_synthetic_register

    for path in write_synthetic_register(register, psvs, seed, **options):
        click.echo(f"wrote {path}")
    click.echo(f"Next: psvreg run {register} --direct")


@commands.command()
@_register
@click.option("--all", "everything", is_flag=True, help="List every bad cell, not the first few of each cause.")
def check(register: Path, everything: bool) -> None:
    """Check REGISTER without publishing anything.

    Exits with status 1 if a cell is rejected, and 2 if a list cannot be read.
    """
    from psvreg.dashboards.check_report import print_check
    from psvreg.flows.reading import read_register
    from psvreg.transforms import calculate

    lists = read_register(register)
    results = calculate(lists)
    print_check(lists, results.rejected_rows, results.scenario_results, everything)
    if results.counts["rejected"]:
        sys.exit(CONDITION_HOLDS)


@commands.command()
@click.option("--markdown", type=_PATH, metavar="FILE", help="Also write the comparison to this file.")
def verify(markdown: Path | None) -> None:
    """Run the published and HYSYS cases on this installation."""
    from psvreg.flows.verification import verify as cases_agree

    if not cases_agree(markdown):
        sys.exit(CONDITION_HOLDS)


def main() -> None:
    # Windows gives redirected output a code page that has no ² or √.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        commands(prog_name="psvreg", standalone_mode=False, windows_expand_args=False)
    except click.ClickException as error:
        error.show()
        sys.exit(NOTHING_PUBLISHED)
    except click.Abort:
        click.echo("Interrupted.", err=True)
        sys.exit(NOTHING_PUBLISHED)
    except PsvregError as error:
        from psvreg.dashboards.wording import printable

        click.echo(
            "\n".join(map(printable, [*f"Error: {error}".split("\n"), *getattr(error, "__notes__", [])])), err=True
        )
        sys.exit(NOTHING_PUBLISHED)
    except Exception:
        import traceback

        # Python's own status for a crash is 1, which here would mean that results were published.
        traceback.print_exc()
        sys.exit(NOTHING_PUBLISHED)
