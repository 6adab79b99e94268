"""Options and helpers that commands share. Heavy modules are imported inside commands, so that they start fast."""

import getpass
import json
import os
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from plantmrv.errors import InputError

if TYPE_CHECKING:
    from plantmrv.plant import Plant

CHECK_FAILED = 1
BAD_INPUT = 2
_folder_before_command = Path()


def parse_date(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise InputError(f"'{text}' is not a date. Write it like 2024-01-31.") from None
    if not 1971 <= day.year <= 2200:
        raise InputError(f"{day} is outside the years 1971 to 2200.")
    return day


PlantOption = Annotated[
    Path | None, typer.Option("--plant", metavar="DIR", help="The plant's folder; by default the current one.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
YearOption = Annotated[int | None, typer.Option("--year", help="The crediting year that starts in this year.")]
FromOption = Annotated[date | None, typer.Option("--from", parser=parse_date, metavar="DATE", help="The first day.")]
ToOption = Annotated[
    date | None, typer.Option("--to", parser=parse_date, metavar="DATE", help="The day after the last.")
]
AuthorOption = Annotated[str | None, typer.Option("--author", help="Who makes this entry; by default your login.")]


def remember_folder(folder: Path | None) -> None:
    """`--plant` may also stand before the command's name."""
    global _folder_before_command
    _folder_before_command = folder or Path()


def plant_folder(folder: Path | None) -> Path:
    return folder or _folder_before_command


def open_plant(folder: Path | None) -> "Plant":
    from plantmrv.plant import Plant

    return Plant(plant_folder(folder))


def author_or_login(author: str | None) -> str:
    try:
        return author or os.environ.get("PLANTMRV_AUTHOR") or getpass.getuser()
    except (KeyError, OSError):
        raise InputError("Say who makes this entry, with --author.") from None


def print_json(document: object) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))
