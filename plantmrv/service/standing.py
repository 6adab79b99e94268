"""Where a plant stands: one snapshot, with the slow work on it done."""

import threading
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date

from plantmrv.audit.closed import findings_with_closed, period_result
from plantmrv.audit.folder import evidence_of
from plantmrv.audit.replay import Evidence
from plantmrv.audit.statement import closed_periods, closure_of
from plantmrv.calc.result import Result
from plantmrv.config.project import Project
from plantmrv.errors import InputError
from plantmrv.findings import Finding
from plantmrv.pipeline.checks.duties import DutyItem, checklist
from plantmrv.pipeline.checks.listing import cross_checks
from plantmrv.pipeline.checks.outcome import CrossCheck
from plantmrv.pipeline.snapshot import Snapshot
from plantmrv.plant import Plant
from plantmrv.service.reminders import SampleDue, samples_due

NO_PROJECT = "Channels are collected and totalled. To work out tonnes, add a project section to plant.yaml."
YEARS_COMPARED = 4


@dataclass
class Standing:
    snapshot: Snapshot
    evidence: Evidence
    findings: list[Finding]
    checks: list[CrossCheck]
    duties: list[DutyItem]
    years: list[int] = field(default_factory=list)  # the crediting years that have begun
    result: Result | None = None  # of the latest
    trouble: str = NO_PROJECT  # why there is none
    claims: dict[int, tuple[int, float | None]] = field(default_factory=dict)  # the latest few, with their estimates
    samples_due: list[SampleDue] = field(default_factory=list)
    # Reading a snapshot's raw series is not safe from two threads at once.
    lock: threading.RLock = field(default_factory=threading.RLock)

    def result_of(self, first: date, last: date) -> Result:
        """As closed, if it is."""
        with self.lock:
            return self.snapshot.remember(
                ("shown result", first, last), lambda: period_result(self.snapshot, self.evidence, first, last)
            )

    def with_tonnes(self, findings: Iterable[Finding]) -> list[Finding]:
        """Findings from a total or an input, with their answers and costs where those are known."""
        known = {finding.id: finding for finding in self.findings}
        return [known.get(finding.id, finding) for finding in findings]

    def is_closed(self, start: int | None, end: int | None) -> bool:
        """Whether closed periods cover all of it, so that nothing more can be gained there."""
        if start is None:
            return False
        reached = start
        for closed in self.snapshot.remember("closed periods", lambda: closed_periods(self.snapshot.ledger)):
            reached = closed.end if closed.start <= reached < closed.end else reached
        return reached > start and reached >= (end or start)


def standing_of(plant: Plant) -> Standing:
    snapshot = plant.snapshot()
    work = findings_with_closed(snapshot), cross_checks(snapshot), checklist(snapshot)
    standing = Standing(snapshot, evidence_of(plant.storage), *work)
    if plant.config.project:
        _add_years(standing, plant.config.project)
    return standing


def _add_years(standing: Standing, project: Project) -> None:
    snapshot, crediting = standing.snapshot, project.crediting_period
    standing.years = [n for n in crediting.year_numbers if snapshot.instant(crediting.year(n)[0]) < snapshot.now]
    standing.trouble = f"The crediting period starts on {crediting.start}."
    standing.samples_due = samples_due(snapshot, standing.years[-1]) if standing.years else []
    for year in standing.years[-YEARS_COMPARED:]:
        closed, estimate = closure_of(snapshot.ledger, *crediting.year(year)), project.estimate.get(year)
        if closed and year != standing.years[-1]:
            standing.claims[year] = closed.claim, estimate.to("tCO2e") if estimate else None
            continue
        try:
            standing.result, standing.trouble = standing.result_of(*crediting.year(year)), ""
            standing.claims[year] = standing.result.claim, standing.result.estimate
        except InputError as error:
            standing.result, standing.trouble = None, str(error)
