"""The shapes of monitored data in the ledger. Times are instants; a date is its local midnight."""

from dataclasses import dataclass
from typing import ClassVar, Self

from plantmrv.findings import Finding, Severity
from plantmrv.store.ledger import Draft, Entry, LedgerView


@dataclass(frozen=True)
class Record:
    """A field added later needs a default. Fields at their default are not stored, so old entries match."""

    KIND: ClassVar[str]
    subject: str

    def draft(self) -> Draft:
        defaults = {name: field.default for name, field in self.__dataclass_fields__.items()}
        body = {
            # 12 and 12.0 are one value, and must give one text.
            name: int(value) if isinstance(value, float) and value.is_integer() else value
            for name, value in vars(self).items()
            if name != "subject" and value != defaults[name]
        }
        return Draft(self.KIND, self.subject, body)

    @classmethod
    def from_entry(cls, entry: Entry) -> Self:
        return cls(entry.subject, **entry.body)

    @classmethod
    def read(cls, ledger: LedgerView, subject: str | None = None) -> list[Self]:
        return [cls.from_entry(entry) for entry in ledger.in_force(cls.KIND, subject)]


@dataclass(frozen=True)
class Load(Record):
    """One truck. The subject is the channel, and weights are in its unit."""

    KIND = "load"
    time: int
    id: str
    net: float
    gross: float | None = None
    tare: float | None = None
    material: str = ""
    vehicle: str = ""


@dataclass(frozen=True)
class Sample(Record):
    """One lab result. The subject is the sample series; `item` is a waste type, a fuel or the like."""

    KIND = "sample"
    time: int
    value: float
    unit: str
    item: str = ""
    id: str = ""


@dataclass(frozen=True)
class Receipt(Record):
    """An invoice or sales receipt for [start, end). The subject is what was bought or sold."""

    KIND = "receipt"
    start: int
    end: int
    quantity: float
    unit: str
    id: str = ""
    party: str = ""


@dataclass(frozen=True)
class Calibration(Record):
    """The subject is the instrument."""

    KIND = "calibration"
    time: int
    error_percent: float
    certificate: str = ""


@dataclass(frozen=True)
class LogRecord(Record):
    """A dated figure from the plant's own logs, such as fertiliser spread or a stock count."""

    KIND = "record"
    time: int
    value: float
    unit: str
    item: str = ""
    id: str = ""
    note: str = ""


@dataclass(frozen=True)
class Notice(Record):
    """A finding that a collector or an import made, which stored data alone would not show again."""

    KIND = "notice"
    rule: str
    severity: Severity
    message: str
    start: int
    end: int

    def finding(self) -> Finding:
        return Finding(self.rule, self.subject, self.severity, self.message, self.start, self.end)
