"""A CSV file as rows of text, with its columns matched to roles."""

import csv
import io
import math
from collections.abc import Mapping, Sequence
from datetime import datetime, tzinfo
from pathlib import Path

from plantmrv import clock
from plantmrv.errors import InputError, suggest

Row = dict[str, str]
SYNONYMS = {"date": "time", "timestamp": "time", "ticket": "id", "reading": "value"}


def read_rows(path: Path, roles: Sequence[str], columns: Mapping[str, str]) -> list[tuple[int, Row]]:
    """Each row with its line number. A file with no header has the roles in their given order."""
    try:
        lines = list(csv.reader(io.StringIO(path.read_text(encoding="utf-8-sig"))))
    except (OSError, UnicodeDecodeError, csv.Error) as error:
        raise InputError(f"Cannot read {path}: {error}") from None
    numbered = [(number, cells) for number, cells in enumerate(lines, start=1) if any(cells)]
    header = list(roles)
    if numbered and not numbered[0][1][0][:1].isdigit():
        header = [cell.strip().lower() for cell in numbered.pop(0)[1]]
    sources = {SYNONYMS.get(name, name): [name] for name in header}
    for role, names in columns.items():
        sources[role] = names.lower().split("+")
        for name in (name for name in sources[role] if name not in header):
            raise InputError(f"{path} has no column '{name}'.{suggest(name, header)}")
    rows = [(number, dict(zip(header, cells, strict=False))) for number, cells in numbered]
    return [
        (n, {role: " ".join(row.get(c, "") for c in names).strip() for role, names in sources.items()})
        for n, row in rows
    ]


def number_in(row: Row, role: str) -> float:
    if not math.isfinite(value := float(row[role])):
        raise ValueError(f"{role} is not a number")
    return value


def time_in(row: Row, role: str, zone: tzinfo) -> int:
    try:
        epoch = number_in(row, role)
    except ValueError:
        return clock.instant(datetime.fromisoformat(row[role]), zone)
    return round(epoch * clock.epoch_scale(epoch))
