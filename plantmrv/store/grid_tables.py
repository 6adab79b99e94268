"""A grid's power stations or newest units in the ledger, where a report can read them."""

from dataclasses import dataclass
from typing import Any

from plantmrv.store.records import Record


@dataclass(frozen=True)
class GridTable(Record):
    """The subject is the name that the plant file uses."""

    KIND = "grid-table"
    part: str  # "stations" or "units"
    rows: list[dict[str, Any]]
    files: dict[str, str]  # the original among the evidence: its SHA-256 and its name
