"""What a polled weighbridge leaves in the ledger beside its loads. The subject is the channel."""

from dataclasses import dataclass

from plantmrv.store.records import Record


@dataclass(frozen=True)
class Weighing(Record):
    """One truck's stay on the bridge, in the channel's unit. By itself it is no tonnage."""

    KIND = "weighing"
    time: int  # when it drove on
    id: str
    weight: float
    vehicle: str = ""
    ticket: str = ""
    tare: float | None = None  # that the indicator held
    doubt: str = ""  # why only a person may use it


@dataclass(frozen=True)
class WeighingLabel(Record):
    """The vehicle or ticket that an operator gave a weighing."""

    KIND = "weighing-label"
    time: int  # of the entry, so that going back to an earlier label is a new record
    weighing: str
    vehicle: str = ""
    ticket: str = ""


@dataclass(frozen=True)
class WeighingUse(Record):
    """What became of a weighing: part of this load, or of none."""

    KIND = "weighing-use"
    weighing: str
    load: str = ""
    reason: str = ""
