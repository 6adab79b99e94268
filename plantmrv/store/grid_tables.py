"""A grid's power stations or newest units in the ledger, where a report can read them."""

from dataclasses import dataclass
from typing import Any

from plantmrv.store.records import Record


@dataclass(frozen=True)
class GridTable(Record):
    """The subject is the name that the plant file uses. `sha256` names the original among the evidence."""

    KIND = "grid-table"
    part: str  # "stations" or "units"
    rows: list[dict[str, Any]]
    file: str
    sha256: str
