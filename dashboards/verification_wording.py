"""What the verification report and its page say alike."""

from collections import Counter

from psvreg.dashboards.wording import figure
from psvreg.schemas.verification import USUAL_TOLERANCE_PCT, Comparison, Reference, Standing, Verification

TITLES = {
    Standing.AGREES: "Agree with the published value",
    Standing.RECALCULATED: "Differ for a known reason, and agree with a recalculation",
    Standing.UNVERIFIED: "Differ, and are not verified",
    Standing.FAILS: "Fail",
}
COUNT_HEADERS = ("", "Figures", "Cases")


def ours(comparison: Comparison) -> str:
    if comparison.ours is None:
        return "none"
    return comparison.ours if isinstance(comparison.ours, str) else figure(comparison.ours)


def difference(reference: Reference) -> str:
    if reference.difference_pct is None:
        return "same" if reference.is_met else "differs"
    rounded = round(reference.difference_pct, 1)
    return f"{rounded:+.1f}%" if rounded else "0.0%"


def tolerance(comparison: Comparison) -> str:
    return "exact" if isinstance(comparison.ours, str) else f"{comparison.tolerance_pct:g}%"


def count_rows(verification: Verification) -> list[tuple[str, str, str]]:
    rows = [
        (TITLES[standing], str(figures), str(cases)) for standing, (figures, cases) in verification.counts().items()
    ]
    return [*rows, ("All", str(len(verification.comparisons)), str(len(verification.results)))]


def counting_rules(verification: Verification) -> str:
    wider = Counter(c.tolerance_pct for c in verification.comparisons if c.tolerance_pct > USUAL_TOLERANCE_PCT)
    exceptions = "".join(f", {pct:g}% for {count}" for pct, count in sorted(wider.items()))
    usual = len(verification.comparisons) - wider.total() - verification.counts()[Standing.UNVERIFIED][0]
    return (
        f"The tolerance is {USUAL_TOLERANCE_PCT:g}% or less for {usual} figures{exceptions}. "
        "A figure that is not verified neither passes nor fails. A case counts as its worst figure."
    )
