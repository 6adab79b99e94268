"""Where a plant stands: one snapshot, with the slow work on it done."""

import threading
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date

from plantmrv.calc.result import Result
from plantmrv.errors import InputError
from plantmrv.findings import Finding
from plantmrv.pipeline.checks.duties import DutyItem, checklist
from plantmrv.pipeline.checks.listing import cross_checks
from plantmrv.pipeline.checks.outcome import CrossCheck
from plantmrv.pipeline.report import report, year_dates
from plantmrv.pipeline.review import all_findings
from plantmrv.pipeline.snapshot import Snapshot
from plantmrv.plant import Plant

NO_PROJECT = "Channels are collected and totalled. To work out tonnes, add a project section to plant.yaml."
YEARS_COMPARED = 4


@dataclass
class Standing:
    snapshot: Snapshot
    years: list[int] = field(default_factory=list)  # the crediting years that have begun
    results: dict[int, Result] = field(default_factory=dict)  # of the latest few that can be worked out
    trouble: str = ""  # why the latest year has no result
    findings: list[Finding] = field(default_factory=list)
    checks: list[CrossCheck] = field(default_factory=list)
    duties: list[DutyItem] = field(default_factory=list)
    # Reading a snapshot's raw series is not safe from two threads at once.
    lock: threading.RLock = field(default_factory=threading.RLock)

    @property
    def result(self) -> Result | None:
        return self.results.get(self.years[-1]) if self.years else None

    @property
    def open_findings(self) -> list[Finding]:
        return self.findings

    def result_of(self, first: date, last: date) -> Result:
        with self.lock:
            return self.snapshot.remember(("shown result", first, last), lambda: report(self.snapshot, first, last))

    def with_answers(self, findings: Iterable[Finding]) -> list[Finding]:
        """Findings from a total or an input, with their answers and tonnes where those are known."""
        known = {finding.id: finding for finding in self.findings}
        return [known.get(finding.id, finding) for finding in findings]


def standing_of(plant: Plant) -> Standing:
    snapshot = plant.snapshot()
    standing = Standing(snapshot, trouble=NO_PROJECT, duties=checklist(snapshot))
    if project := plant.config.project:
        crediting = project.crediting_period
        standing.years = [n for n in crediting.year_numbers if snapshot.instant(crediting.year(n)[0]) < snapshot.now]
        standing.trouble = f"The crediting period starts on {crediting.start}."
    for year in standing.years[-YEARS_COMPARED:]:
        try:
            standing.results[year], standing.trouble = standing.result_of(*year_dates(snapshot, year)), ""
        except InputError as error:
            standing.trouble = str(error)
    standing.findings, standing.checks = all_findings(snapshot), cross_checks(snapshot)
    return standing
