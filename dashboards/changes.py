"""Changes in the terminal: each valve once, with its cause."""

from itertools import groupby

from rich.text import Text

from psvreg.dashboards.stored import Row
from psvreg.dashboards.terminal import STATE_STYLES, Report
from psvreg.dashboards.wording import counted, printable

_FIGURES = {
    "required_area_mm2": ("required area", "mm²"),
    "installed_area_mm2": ("installed area", "mm²"),
    "vent_flow_nm3_h": ("vent flow", "Nm³/h"),
    "vent_capacity_nm3_h": ("vent capacity", "Nm³/h"),
}


def has_turned_undersized(change: Row) -> bool:
    return bool(change["field"] == "verdict" and change["after"] == "undersized")


def _difference(report: Report, change: Row) -> tuple[str, Text]:
    field: str = change["field"]
    values = [change["before"], change["after"]]
    if field == "valve":
        return field, Text("added" if change["after"] else "removed")
    label = field if field.startswith("finding") else field.replace("_", " ")
    if field in _FIGURES:
        label, unit = _FIGURES[field]
        values = [value and report.measure(float(value), unit) for value in values]
    style = STATE_STYLES.get(change["after"], "") if field in ("verdict", "basis") else ""
    return label, Text(printable(" → ".join(value or "none" for value in values)), style)


def print_changes(report: Report, changes: list[Row], title: str) -> None:
    by_tag = [(tag, list(rows)) for tag, rows in groupby(changes, lambda change: change["psv_tag"])]
    if not by_tag:
        report.line(f"{title}: no valve is affected.", "bold")
        return
    turned = sum(map(has_turned_undersized, changes))
    doubted = sum(
        (each["field"], each["before"], each["after"]) == ("verdict", "adequate", "incomplete") for each in changes
    )
    also = f", {doubted:,} from adequate to incomplete" if doubted else ""
    report.line(
        f"{title}: {counted(len(by_tag), 'tag')} affected, {turned:,} newly undersized{also}",
        "bold red" if turned or doubted else "bold",
    )
    for tag, rows in by_tag:
        report.heading(tag)
        for cause, same_cause in groupby(rows, lambda change: change["cause"]):
            report.table(("", ""), (_difference(report, change) for change in same_cause))
            report.line(f"because {report.sentence(cause)}", "dim", indent=2)
