"""What `psvreg check` prints: how each header was understood, and every problem by its cause."""

from itertools import groupby

import polars as pl

from psvreg.dashboards.terminal import Report
from psvreg.dashboards.wording import counted
from psvreg.schemas.register import Header, Register

_RANGES, _EXAMPLES, _GAPS = 30, 3, 15


def row_ranges(rows: list[int], limit: int | None = None) -> str:
    """
    >>> row_ranges([2, 3, 4, 9])
    'rows 2-4, 9'
    """
    runs = [[row for _, row in run] for _, run in groupby(enumerate(rows), lambda pair: pair[1] - pair[0])]
    shown = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:limit])
    more = sum(map(len, runs[limit:])) if limit else 0
    return f"row{'s' * (len(rows) > 1)} {shown}" + f" and {more:,} more" * bool(more)


def _understood(header: Header, list_name: str, register: Register) -> str:
    if header.column is None:
        return "not used" + (f"; did you mean {header.suggestion}?" if header.suggestion else "")
    if header.unit:
        return f"{header.column} in {header.unit}"
    by_setting = register.settings.default_unit(list_name, header.column)
    return header.column + (f" in {by_setting}, by settings.toml" if by_setting else "")


def _headers(report: Report, register: Register) -> None:
    for name, source in register.sources.items():
        report.heading(f"{source.file}: the {name} list, {counted(source.cells.height, 'row')}")
        headers = [header for header in source.headers if header.text and not source.cells.is_empty()]
        own = [h for h in headers if h.text == (f"{h.column} [{h.unit}]" if h.unit else h.column)]
        own = [h for h in own if h.unit or not register.settings.default_unit(name, h.text)]
        if own:
            report.line("as named: " + ", ".join(header.text for header in own), "dim", indent=2)
        if others := [header for header in headers if header not in own]:
            report.table(("", "", ""), ((h.text, "→", _understood(h, name, register)) for h in others))


def _rejected(report: Report, rejected: pl.DataFrame, everything: bool) -> None:
    hint = r"; (did you mean|is it in) .*\?$"
    causes = rejected.with_columns(
        cause=pl.col("reason").str.replace(hint, ""), hint=pl.col("reason").str.extract(hint, 0).str.slice(2)
    )
    for (file, header, cause), cells in causes.group_by("file", "header", "cause", maintain_order=True):
        rows = row_ranges(cells["row"].unique().sort().to_list(), None if everything else _RANGES)
        report.heading(f"{file}, {header}, {rows}", "bold yellow")
        report.line(cause, indent=2)
        typed = cells.drop_nulls("value").filter(pl.col("value") != "")
        for cell in (typed if everything else typed.unique("value", maintain_order=True).head(_EXAMPLES)).to_dicts():
            report.line(f'row {cell["row"]}: "{cell["value"][:80]}" {cell["hint"] or ""}', "dim", indent=4)


def print_check(register: Register, rejected: pl.DataFrame, scenario_results: pl.DataFrame, everything: bool) -> None:
    report = Report()
    report.line(f"Read {counted(len(register.sources), 'list')}.")
    _headers(report, register)
    notices = [notice for notice in register.notices if "columns not used" not in notice]
    if notices:
        report.heading("Notices")
    for notice in notices:
        report.line(notice, indent=2)
    _rejected(report, rejected, everything)
    held = scenario_results.filter(status="missing_data")
    gaps = (
        held.filter(~pl.col("reason").str.contains(" is set aside: "))
        .group_by("reason", maintain_order=True)
        .agg(valves=pl.col("psv_tag").n_unique())
        .sort("valves", descending=True, maintain_order=True)
    )
    if gaps.height:
        report.heading("Missing data", "bold yellow")
        shown = gaps if everything else gaps.head(_GAPS)
        report.table(("", ""), ((counted(valves, "valve"), reason) for reason, valves in shown.rows()), numeric=(0,))
        if gaps.height > shown.height:
            report.line(f"and {gaps.height - shown.height:,} more; --all lists them", indent=2)
    report.heading(
        f"{counted(rejected.height, 'cell') if rejected.height else 'No cell'} rejected. "
        f"{counted(held['psv_tag'].n_unique(), 'valve')} with missing or doubtful data.",
        "bold yellow" if rejected.height or held.height else "bold green",
    )
