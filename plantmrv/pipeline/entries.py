"""Samples, receipts, records and calibrations as people have corrected them. What was entered stays in the ledger."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, TypeVar

from plantmrv import clock
from plantmrv.errors import InputError, suggest
from plantmrv.findings import Finding
from plantmrv.pipeline.snapshot import Snapshot
from plantmrv.store.amendments import EntryCorrection
from plantmrv.store.records import Calibration, Event, LogRecord, Receipt, Sample
from plantmrv.store.twins import given_id

E = TypeVar("E", bound=Event)
# The fields that hold each kind's time, number and amount.
_FIELDS: dict[type[Event], tuple[str, str, str]] = {
    Sample: ("time", "id", "value"),
    Receipt: ("start", "id", "quantity"),
    LogRecord: ("time", "id", "value"),
    Calibration: ("time", "certificate", "error_percent"),
}
KINDS = {kind.KIND: kind for kind in _FIELDS}


@dataclass(frozen=True)
class Line:
    """An entry of any of these kinds."""

    time: int
    id: str
    item: str
    amount: float
    unit: str

    @classmethod
    def of(cls, entry: Event) -> "Line":
        time, number, amount = (vars(entry)[name] for name in _FIELDS[type(entry)])
        return cls(time, number, vars(entry).get("item", ""), amount, vars(entry).get("unit", "%"))

    @property
    def content(self) -> str:
        return f"{self.item} {self.amount:.12g} {self.unit}".strip()

    def __str__(self) -> str:
        return f"{self.id} {self.content}".strip()


def contents(lines: list[Line]) -> str:
    return "; ".join(line.content for line in lines)


def entries_in_use(snapshot: Snapshot, kind: type[E], subject: str) -> list[E]:
    return snapshot.remember(
        ("in use", kind.KIND, subject), lambda: [now for _, now in _amended(snapshot, kind, subject)]
    )


def _amended(snapshot: Snapshot, kind: type[E], subject: str) -> list[tuple[E, E]]:
    """Each that is not void, as entered and as it stands."""
    entered = snapshot.records(kind, subject)
    standing = dict(enumerate(entered))
    for fix in (fix for fix in snapshot.records(EntryCorrection, subject) if fix.of == kind.KIND):
        for position in _meant_by(fix, {position: Line.of(entered[position]) for position in standing}):
            if fix.void:
                del standing[position]
            else:
                given = {_FIELDS[kind][2]: fix.value, "unit": fix.unit}
                changes: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
                standing[position] = replace(standing[position], **changes)
    return [(entered[position], entry) for position, entry in standing.items()]


def _meant_by(fix: EntryCorrection, lines: dict[int, Line]) -> list[int]:
    """One for each of its rows, unless their import was withdrawn. A later import may respell the id, or add one."""
    found: dict[str, int] = {}
    for position, line in sorted(lines.items(), key=lambda each: each[1].id != fix.id):
        same_id = len({given_id(line.id), given_id(fix.id)} - {""}) < 2
        if line.time == fix.time and same_id and f"; {line.content}; " in f"; {fix.was}; ":
            found.setdefault(line.content, position)
    return list(found.values())


def pick(
    snapshot: Snapshot, of: str, subject: str, day: date, id_: str, item: str, was: float | None, whole: bool
) -> list[Line]:
    """The one entry that is meant, as it was entered. With `whole`, it may be all the rows of one sample."""
    if of not in KINDS:
        raise InputError(f"'{of}' is not a kind of entry.{suggest(of, KINDS)}")
    known, zone = snapshot.ledger.subjects(of), snapshot.config.timezone
    if subject not in known:
        raise InputError(f"There is no {of} of '{subject}'.{suggest(subject, known)}")
    pairs = [(Line.of(first), Line.of(now)) for first, now in _amended(snapshot, KINDS[of], subject)]
    own = [(first, now) for first, now in pairs if clock.local(now.time, zone).date() == day]
    if not own:
        nearest = min((now.time for _, now in pairs), key=lambda time: abs(time - snapshot.instant(day)), default=None)
        hint = f" The nearest is of {clock.local(nearest, zone).date()}." if nearest else ""
        raise InputError(f"{subject} has no {of} of {day} in use.{hint}")
    meant = [
        first
        for first, now in own
        if (not id_ or id_ == now.id or given_id(id_) == given_id(now.id) != "")
        and item.casefold() in ("", now.item.casefold())
        and was in (None, now.amount)
    ]
    one_sample = len({(line.time, line.id) for line in meant}) == 1 and len({line.item for line in meant}) == len(meant)
    if len(meant) == 1 or (whole and one_sample):
        return meant
    listed = "; ".join(str(now) for _, now in own[:20])
    raise InputError(f"Say which {of} of {day} is meant, by its id, its item or what it says now. There are: {listed}.")


def correction_findings(snapshot: Snapshot, start: int, end: int) -> Iterator[Finding]:
    for fix in (fix for fix in snapshot.records(EntryCorrection) if start <= fix.time < end):
        was = f"{fix.id} {fix.was}".strip()
        right = " ".join(filter(None, ("" if fix.value is None else f"{fix.value:.10g}", fix.unit)))
        message = f"The {fix.of} {was} was {'voided' if fix.void else f'corrected to {right}'}: {fix.reason}"
        yield Finding("corrected", fix.subject, "info", message, fix.time, fix.time + 1, anchor=f"{fix.time} {message}")
