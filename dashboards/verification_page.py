"""The verification report as Markdown. It has no date or version, so that it changes only when a figure does."""

from collections.abc import Iterable, Iterator, Sequence

from psvreg.dashboards import verification_wording as words
from psvreg.schemas.verification import CaseResult, Comparison, Omission, Standing, Verification

_INTRODUCTION = """\
# Verification

`psvreg verify` writes each published and HYSYS case as a register of CSV files, reads and calculates it as it would
yours, and compares the results with the source. It exits with 1 if a figure is out of tolerance or a case is not
calculated. `psvreg verify --markdown docs/verification.md` generates this page; edit the files in `data/` instead.

A difference is psvreg's value over the other, less 1."""
_NOT_VERIFIED = """\
## What is not verified

No engineer has reviewed psvreg or these cases. The standards' and handbooks' figures are second-hand, as quoted in
public repositories and calculation sheets. The HYSYS figures are read from screenshots in one plant's notes. The
recalculations are a language model's, made from the equations without psvreg's code."""
_COMPARED = ("Case", "Figure", "Published", "psvreg", "Difference")
_NUMERIC = {"Figures", "Cases", "Published", "psvreg", "Difference", "Tolerance", "Recalculated", "From that"}


def _table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    rule = ["---:" if header in _NUMERIC else "---" for header in headers]
    cells = ([" ".join(cell.split()).replace("|", r"\|") for cell in row] for row in (headers, rule, *rows))
    return "\n".join(f"| {' | '.join(row)} |" for row in cells)


def _omissions(heading: str, omissions: list[Omission]) -> str:
    return _table((heading, "Why"), ((omission.what, omission.why) for omission in omissions))


def _particulars(result: CaseResult, comparison: Comparison) -> list[str]:
    """The cells after those that every table has."""
    if comparison.standing is Standing.UNVERIFIED:
        return [comparison.why_unverified]
    if comparison.standing is Standing.FAILS:
        held_to = (
            f"the recalculated {comparison.recalculated.text}" if comparison.recalculated else "the published value"
        )
        return [result.problem or f"Tolerance {words.tolerance(comparison)}, of {held_to}"]
    if recalculated := comparison.recalculated:
        return [recalculated.text, words.difference(recalculated), words.tolerance(comparison), result.case.explanation]
    return [words.tolerance(comparison)]


def _rows(verification: Verification, standing: Standing) -> Iterator[list[str]]:
    for result in verification.results:
        name, last_reason = f"`{result.case.name}`", ""
        for comparison in (each for each in result.comparisons if each.standing is standing):
            *figures, reason = _particulars(result, comparison)
            is_repeat = reason == last_reason and standing is not Standing.AGREES
            published = comparison.published
            compared = [name, comparison.label, published.text, words.ours(comparison), words.difference(published)]
            yield [*compared, *figures, "Likewise." if is_repeat else reason]
            name, last_reason = "", reason


def _section(verification: Verification, standing: Standing, level: str, *headers: str) -> list[str]:
    rows = list(_rows(verification, standing))
    return [f"{level} Figures that {words.TITLES[standing].lower()}", _table((*_COMPARED, *headers), rows)] * bool(rows)


def verification_page(verification: Verification) -> str:
    sources = ((f"`{result.case.name}`", result.case.source) for result in verification.results)
    blocks = [
        _INTRODUCTION,
        _table(words.COUNT_HEADERS, words.count_rows(verification)),
        words.counting_rules(verification),
        *_section(verification, Standing.FAILS, "##", "Held to"),
        _NOT_VERIFIED,
        "### Methods that no case verifies",
        _omissions("Method", verification.omitted_topics),
        *_section(verification, Standing.UNVERIFIED, "###", "What is known"),
        "### Published figures that are left out",
        _omissions("Figure", verification.omitted_figures),
        *_section(verification, Standing.RECALCULATED, "##", "Recalculated", "From that", "Tolerance", "Reason"),
        *_section(verification, Standing.AGREES, "##", "Tolerance"),
        "## Sources",
        _table(("Case", "Source"), sources),
    ]
    return "\n\n".join(blocks) + "\n"
