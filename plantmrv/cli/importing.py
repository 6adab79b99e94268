"""`import`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from plantmrv.cli.common import AuthorOption, JsonOption, PlantOption, author_or_login, open_plant, print_json
from plantmrv.errors import InputError, suggest

commands = typer.Typer()


@commands.command("import")
def import_(
    kind: Annotated[str, typer.Argument(help="readings, loads, samples, receipts, calibrations or records.")],
    file: Path,
    channel: Annotated[str, typer.Option(help="For readings and loads.")] = "",
    column: Annotated[list[str] | None, typer.Option(metavar="ROLE=HEADER")] = None,
    unit: Annotated[str, typer.Option(help="The unit of the file's values.")] = "",
    author: AuthorOption = None,
    plant: PlantOption = None,
    as_json: JsonOption = False,
) -> None:
    """Import a file. Importing it again changes nothing."""
    from plantmrv.ingest.files.importer import KINDS, ImportOptions, import_file

    if kind not in KINDS:
        raise InputError(f"'{kind}' cannot be imported.{suggest(kind, KINDS)}")
    options = ImportOptions(channel, dict(pair.partition("=")[::2] for pair in column or ()), unit)
    with open_plant(plant) as opened:
        summary = import_file(opened.config, opened.storage, kind, file, options, author_or_login(author))
    if as_json:
        print_json(asdict(summary))
    else:
        print(f"{file} was already imported." if summary.already_imported else f"Imported {summary.rows:,} {kind}.")
