"""What a user may say about a file, and the error that asks for it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, timedelta, timezone, tzinfo
from re import IGNORECASE, fullmatch
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from plantmrv.errors import InputError, suggest

CHOICES = {"date_order": ("dmy", "mdy", "ymd"), "decimal": ("point", "comma"), "end_date": ("included", "excluded")}


@dataclass(frozen=True)
class ImportOptions:
    """Each is the flag of the same name. Left empty, it is worked out from the file."""

    channel: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)  # role to header, or to the column's number
    unit: str = ""
    name: str = ""  # the series, for a file of samples, receipts or records that does not name it
    date_order: str = ""
    decimal: str = ""
    timezone: str = ""
    encoding: str = ""
    sheet: str = ""
    end_date: str = ""

    def __post_init__(self) -> None:
        for option, choices in CHOICES.items():
            if (value := getattr(self, option)) and value not in choices:
                raise InputError(f"--{option.replace('_', '-')} is {' or '.join(choices)}, not '{value}'.")


class Ambiguous(InputError):
    """The input can be read in more than one way. `option` is the field of ImportOptions that settles it."""

    def __init__(self, cause: str, remedy: str, option: str, where: str = "", role: str = "") -> None:
        super().__init__(f"{where}{': ' if where else ''}{cause} {remedy}")
        self.cause, self.option, self.role = cause, option, role


def parse_zone(text: str) -> tzinfo:
    """A zone's name, or a fixed offset such as +01:00 or UTC+1."""
    if text.upper() in ("UTC", "GMT", "Z"):
        return UTC
    if offset := fullmatch(r"(?:UTC|GMT)? ?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?", text, IGNORECASE):
        return timezone(int(f"{offset[1]}1") * timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0)))
    try:
        return ZoneInfo(text)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        hint = suggest(text, sorted(available_timezones())) or " Give a name such as Europe/Zurich, or +01:00."
        raise InputError(f"'{text}' is not a time zone.{hint}") from None
