"""The verification report in a terminal."""

from collections.abc import Mapping

from psvreg.dashboards import verification_wording as words
from psvreg.dashboards.terminal import Report
from psvreg.dashboards.wording import counted
from psvreg.schemas.verification import CaseResult, Comparison, Standing, Verification

_STYLES = {
    Standing.AGREES: "",
    Standing.RECALCULATED: "cyan",
    Standing.UNVERIFIED: "yellow",
    Standing.FAILS: "bold red",
}


def _row(label: str, reference: str, ours: str, difference: str, result: str) -> str:
    """Fixed widths line the figures of all cases up, within 80 columns."""
    return f"  {label:<25}{reference:>11}{ours:>11}{difference:>12}  {result}"


def _result(comparison: Comparison) -> str:
    if comparison.ours is None:
        return "FAILS, no value"
    if comparison.standing is Standing.UNVERIFIED:
        return "not verified"
    is_exact = isinstance(comparison.ours, str)
    if comparison.standing is Standing.FAILS:
        return "FAILS" if is_exact else f"FAILS, over {words.tolerance(comparison)}"
    return "agrees" if is_exact else f"within {words.tolerance(comparison)}"


def _print_case(report: Report, result: CaseResult) -> None:
    report.heading(result.case.name)
    report.line(result.case.source, "dim", indent=2)
    for comparison in result.comparisons:
        references = [(comparison.label, comparison.published, _result(comparison))]
        if comparison.recalculated:
            references = [
                (comparison.label, comparison.published, "explained"),
                ("  recalculated", comparison.recalculated, _result(comparison)),
            ]
        for label, reference, outcome in references:
            row = _row(label, reference.text, words.ours(comparison), words.difference(reference), outcome)
            report.line(row, _STYLES[comparison.standing])
        if comparison.why_unverified:
            report.line(comparison.why_unverified, indent=6)
    if result.case.explanation:
        report.line(f"Explained: {result.case.explanation}", indent=2)
    if result.problem:
        report.line(f"Not calculated: {result.problem}", _STYLES[Standing.FAILS], indent=2)


def print_verification(verification: Verification, versions: Mapping[str, str]) -> None:
    report = Report()
    report.line("Verification of " + ", ".join(f"{name} {number}" for name, number in versions.items()), "bold")
    for standing, title in words.TITLES.items():
        results = [result for result in verification.results if result.standing is standing]
        if results:
            report.heading(f"{title}: {counted(len(results), 'case')}", "bold underline")
            report.line(_row("Figure", "Published", "psvreg", "Difference", "Result"), "dim")
        for result in results:
            _print_case(report, result)
    report.heading("Methods that no case verifies", "bold underline")
    report.table(("", ""), (("-", omission.what) for omission in verification.omitted_topics))
    report.line("--markdown FILE gives the reasons, and the published figures left out.", "dim", indent=2)
    report.heading("Summary", "bold underline")
    report.table(words.COUNT_HEADERS, words.count_rows(verification), numeric=(1, 2))
    report.line(words.counting_rules(verification), "dim", indent=2)
    if verification.failed:
        report.heading(f"Verification failed in {counted(len(verification.failed), 'case')}:", _STYLES[Standing.FAILS])
        report.line(", ".join(result.case.name for result in verification.failed), indent=2)
    else:
        report.heading("No case fails.", "bold green")
