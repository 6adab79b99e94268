"""CSV that spreadsheets open safely, described by Frictionless table schemas."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

_FORMULA_STARTS = ("=", "+", "-", "@", "'")


def as_text(cell: object) -> object:
    """Text that a spreadsheet would take for a formula gets a leading apostrophe, as does text that has one."""
    if isinstance(cell, str) and (cell.lstrip().startswith(_FORMULA_STARTS) or cell.startswith(("\t", "\r"))):
        return f"'{cell}"
    return cell


def csv_bytes(headers: Iterable[str], rows: Iterable[Sequence[object]]) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel takes it for a Windows code page."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(as_text, headers))
    writer.writerows(map(as_text, row) for row in rows)
    return text.getvalue().encode("utf-8-sig", errors="replace")


@dataclass(frozen=True)
class Table:
    name: str
    description: str
    columns: Mapping[str, str]  # name and Frictionless type
    rows: Sequence[Sequence[object]]

    @property
    def path(self) -> str:
        return f"tables/{self.name}.csv"

    def content(self) -> bytes:
        return csv_bytes(self.columns, self.rows)

    def resource(self) -> dict[str, object]:
        return {
            "name": self.name,
            "path": self.path,
            "description": self.description,
            "format": "csv",
            "mediatype": "text/csv",
            "encoding": "utf-8-sig",
            "schema": {"fields": [{"name": name, "type": kind} for name, kind in self.columns.items()]},
        }
