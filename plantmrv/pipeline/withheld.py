"""What AMS-III.L's inertness test cost. It moves no input's bounds, so `costs` cannot see it."""

from collections.abc import Sequence
from dataclasses import replace

from plantmrv.calc.expr import Expr
from plantmrv.calc.tools.decay import avoided_methane
from plantmrv.calc.tools.waste import Stretch, waste_by_type
from plantmrv.calc.year import Year
from plantmrv.findings import Finding

RULES = ("not-inert", "inertness-awaited", "inertness-not-shown")


def with_baseline_withheld(finding: Finding, years: Sequence[Year]) -> Finding:
    """The methane that the waste of the finding's time would have earned in its own year, to date."""
    year = next((year for year in years if finding.rule in RULES and finding in year.findings), None)
    if year is None:
        return finding

    def withheld(of: Year, stretch: Stretch | None) -> dict[str, Expr]:
        first, last = stretch or of.inputs.interval
        start, end = max(first, finding.start or first), min(last, finding.end or last)
        return waste_by_type(of, (start, end)) if of is year and start < end else {}

    return replace(finding, tonnes=round(avoided_methane(year, withheld).low, 9))
