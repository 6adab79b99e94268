"""The `plantmrv` command."""

import io
import json
import pkgutil
import sqlite3
import sys
from importlib import import_module
from typing import Annotated

import typer

import plantmrv
from plantmrv import cli
from plantmrv.cli.common import BAD_INPUT, CHECK_FAILED, PlantOption, remember_folder
from plantmrv.errors import CheckFailed, InputError

app = typer.Typer(
    help="From a plant's instruments to tonnes that a verifier can sign.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"plantmrv {plantmrv.__version__}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    plant: PlantOption = None,
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    remember_folder(plant)


for _module in pkgutil.iter_modules(cli.__path__):
    if _module.name != "main" and (
        _commands := getattr(import_module(f"{cli.__name__}.{_module.name}"), "commands", None)
    ):
        app.add_typer(_commands)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name that the terminal cannot show is no crash
    try:
        app(prog_name="plantmrv")
    except (InputError, OSError, sqlite3.DatabaseError) as error:
        print(f"Error: {error}", file=sys.stderr)
        if "--json" in sys.argv:
            print(json.dumps({"error": str(error)}))
        sys.exit(CHECK_FAILED if isinstance(error, CheckFailed) else BAD_INPUT)
