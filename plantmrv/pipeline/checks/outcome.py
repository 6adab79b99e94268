"""What a cross-check says, and the rule by which two amounts agree."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC, tzinfo
from typing import Any, Literal

from plantmrv import clock
from plantmrv.config.checks import Flow
from plantmrv.errors import InputError, MissingInput
from plantmrv.findings import Finding, Severity
from plantmrv.pipeline.checks.flows import Side
from plantmrv.units import ONE, Unit

Outcome = Literal["passed", "failed", "not checked"]
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Doubt:
    """How far a flow may lie below and above its own bounds in [start, end)."""

    flow: Flow
    start: int
    end: int
    unit: Unit
    down: float
    up: float


@dataclass(frozen=True)
class CrossCheck:
    """`what` was compared with `against` over [start, end). The tolerance is a share of `reference`."""

    rule: str
    subject: str
    what: str
    against: str
    start: int
    end: int
    tolerance: float
    outcome: Outcome = "not checked"
    value: float | None = None
    reference: float | None = None
    unit: str = ""
    note: str = ""
    severity: Severity | None = field(default=None, repr=False)  # None: it raises no finding
    doubts: tuple[Doubt, ...] = field(default=(), repr=False)
    tolerated: tuple[Doubt, ...] = field(default=(), repr=False)  # the doubts it would have with no tolerance

    def not_checked(self, why: str, severity: Severity | None = "info") -> "CrossCheck":
        return replace(self, outcome="not checked", note=why[0].upper() + why[1:], severity=severity)

    def finding(self) -> Finding | None:
        if self.severity is None:
            return None
        failed = self.outcome == "failed"
        rule = f"{self.rule}-{'mismatch' if failed else 'not-checked'}"
        message = self.note if failed else f"Not checked against {self.against}. {self.note}"
        return Finding(rule, self.subject, self.severity, message, self.start, self.end, {"tolerance": self.tolerance})

    def as_json(self, zone: tzinfo = UTC) -> dict[str, Any]:
        shown = {name: value for name, value in vars(self).items() if name not in ("severity", "doubts", "tolerated")}
        return shown | {"start": clock.iso(self.start, zone), "end": clock.iso(self.end, zone)}


def amount_text(value: float, unit: Unit | str) -> str:
    number = f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:,.5g}"
    return number if str(unit) in ("", "1") else f"{number} {unit}"


def attempted(check: CrossCheck, work: Callable[[], CrossCheck]) -> CrossCheck:
    """Data that a check lacks or cannot read stops that check, and not the report."""
    try:
        return work()
    except MissingInput as error:
        return check.not_checked(str(error))
    except InputError as error:
        return check.not_checked(str(error), "blocking")


def compared(check: CrossCheck, ours: Side, theirs: Side) -> CrossCheck:
    """Passed only if all that the bounds allow agrees, and failed only if none of it does.

    Between the two, each side's bounds reach to the other's: else a gap could hide a mismatch and raise the claim.
    """
    unit = "" if ours.unit == ONE else ours.unit.text
    check = replace(check, value=ours.measured, reference=theirs.measured, unit=unit)
    allowed = (check.tolerance + _ROUNDING) * abs(theirs.measured)
    above, below = ours.low - theirs.high, theirs.low - ours.high
    if abs(apart := ours.measured - theirs.measured) <= allowed:
        check = replace(check, tolerated=(*doubts(check, ours, -apart), *doubts(check, theirs, apart)))
    if max(ours.high - theirs.low, theirs.high - ours.low) <= allowed:
        return replace(check, outcome="passed")
    if max(above, below) <= allowed:
        spans = [f"{amount_text(each.low, '')} to {amount_text(each.high, unit)}" for each in (ours, theirs)]
        check = check.not_checked(f"the bounds are too wide to tell: {spans[0]} against {spans[1]}.")
        excess = max(above, 0) - max(below, 0)
        # A gap across an end of these dates blurs them, but not the year, whose bounds would then miss the mismatch.
        apart = max(ours.measured - theirs.high, 0) - max(theirs.low - ours.measured, 0)
        if ours.low < ours.measured and abs(apart) > allowed:
            excess = apart
    else:
        excess = ours.measured - theirs.measured
        share = f", {abs(excess / theirs.measured):.1%} apart" if theirs.measured else ""
        note = (
            f"{amount_text(ours.measured, unit)} from {ours.label}, but {amount_text(theirs.measured, unit)} from "
            f"{theirs.label}{share}. The bounds cover both."
        )
        check = replace(check, outcome="failed", note=note, severity="warning")
    return replace(check, doubts=(*doubts(check, ours, -excess), *doubts(check, theirs, excess)))


def with_neighbours(checks: Iterable[CrossCheck]) -> list[CrossCheck]:
    """A fault does not keep to billing dates: its first and last days hide in the tolerance of the next periods."""
    checks = list(checks)
    for position, check in enumerate(checks):
        # Also where a gap leaves the check undecided: screening may have set the worst of the fault aside.
        apart = abs((check.value or 0) - (check.reference or 0)) > check.tolerance * abs(check.reference or 0)
        if check.outcome == "passed" or not apart:
            continue
        beside = [each for each in checks if each.end == check.start or each.start == check.end]
        if more := [doubt for each in beside for doubt in each.tolerated]:
            note = f"{check.note} The bounds also cover the smaller differences just before and after."
            checks[position] = replace(check, note=note, doubts=(*check.doubts, *more))
    return checks


def doubts(check: CrossCheck, side: Side, shift: float) -> Iterator[Doubt]:
    """Nothing says which part of a side is wrong, so each may be wrong by all of `shift`."""
    for part in side.parts:
        if shift and part.factor > 0:
            own = shift / part.factor
            yield Doubt(part.flow, check.start, check.end, part.figure.unit, max(-own, 0.0), max(own, 0.0))
