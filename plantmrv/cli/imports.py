"""`imports` and `withdraw`."""

from dataclasses import asdict
from typing import Annotated, Any

import typer

from plantmrv import clock
from plantmrv.cli.common import AuthorOption, JsonOption, PlantOption, author_or_login, open_plant, print_json

commands = typer.Typer()


@commands.command()
def imports(plant: PlantOption = None, as_json: JsonOption = False) -> None:
    """List the imports."""
    from plantmrv.ingest.files.history import list_imports

    with open_plant(plant) as opened:
        listed = [
            _with_local_times(asdict(past), opened.config.timezone)
            for past in list_imports(opened.storage.ledger.view())
        ]
    if as_json:
        print_json(listed)
    elif not listed:
        print("Nothing has been imported.")
    else:
        for past in listed:
            state = f"withdrawn by {gone['author']}: {gone['reason']}" if (gone := past["withdrawal"]) else "in use"
            aside = f", {past['set_aside']:,} set aside" if past["set_aside"] else ""
            print(f"{past['id']}  {past['time'][:16]}  {past['author']}  {past['file']}")
            print(f"    {past['kind']} of {', '.join(past['subjects'])}: {past['rows']:,}{aside}; {state}")


@commands.command()
def withdraw(
    import_id: Annotated[str, typer.Argument(metavar="ID", help="As `imports` lists it.")],
    reason: Annotated[str, typer.Option(help="Why; it is kept in the ledger.")],
    author: AuthorOption = None,
    plant: PlantOption = None,
    as_json: JsonOption = False,
) -> None:
    """Take an import out of use. Nothing is deleted."""
    from plantmrv.ingest.files.history import withdraw_import

    with open_plant(plant) as opened:
        past = withdraw_import(opened.storage, import_id, reason, author_or_login(author))
    if as_json:
        print_json(_with_local_times(asdict(past), opened.config.timezone))
    else:
        print(f"Import {past.id} ({past.file}) is withdrawn.")


def _with_local_times(past: dict[str, Any], zone: Any) -> dict[str, Any]:
    for part in filter(None, (past, past["withdrawal"])):
        part["time"] = clock.iso(part["time"], zone)
    return past
