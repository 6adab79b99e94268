"""The ledger's record of who may use the web app."""

from dataclasses import dataclass

from plantmrv.store.records import Record


@dataclass(frozen=True)
class AccessChange(Record):
    """The subject is the user. It never holds a secret or a hash of one, since packages carry the ledger."""

    KIND = "access"
    time: int
    action: str
    detail: str = ""
