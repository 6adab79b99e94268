"""`calc` and `methodologies`: the commands that need no plant."""

from pathlib import Path
from typing import Annotated

import typer

from plantmrv.cli.common import JsonOption, print_json
from plantmrv.errors import InputError

commands = typer.Typer()


@commands.command()
def calc(
    file: Path,
    explain: Annotated[
        str | None, typer.Option(metavar="SYMBOL", help="Show this figure's tree for each year.")
    ] = None,
    workbook: Annotated[Path | None, typer.Option(metavar="FILE.xlsx", help="Also write live formulas.")] = None,
    as_json: JsonOption = False,
) -> None:
    """A methodology on stated inputs, with no plant."""
    from plantmrv.calc.stated import calculate
    from plantmrv.cli.show import console, explanation_tree, show_findings, table
    from plantmrv.yamlfile import read_yaml

    document = read_yaml(file)
    with document.locating():
        results = calculate(document.data)
    if workbook:
        from plantmrv.audit.workbook import workbook_bytes

        if workbook.suffix.lower() != ".xlsx":
            raise InputError(f"The workbook's name must end in .xlsx, and {workbook} does not.")
        workbook.write_bytes(workbook_bytes(f"{document.data['methodology']}, {file.name}", [*results.values()]))
    if as_json:
        years = {str(year): r.explain(explain).as_json() if explain else r.as_json() for year, r in results.items()}
        print_json({"years": years})
    elif explain:
        for result in results.values():
            console.print(explanation_tree(result.explain(explain), 99))
    else:
        rows = [(r.label, *(f"{x:,.2f}" for x in (r.BE, r.PE, r.LE, r.ER)), f"{r.claim:,}") for r in results.values()]
        console.print(table(("tCO2e", ">BE", ">PE", ">LE", ">ER", ">Claim"), rows))
        first = next(iter(results.values()))
        show_findings([finding for result in results.values() for finding in result.findings], first.zone)


@commands.command()
def methodologies(as_json: JsonOption = False) -> None:
    """List the methodologies."""
    from plantmrv.calc.methodologies import catalogue
    from plantmrv.cli.show import console, table

    listed = [{"id": m.id, "version": m.version, "title": m.title, "note": m.note} for m in catalogue().values()]
    if as_json:
        print_json(listed)
    else:
        console.print(table(("Id", "Version", "Title", "Note"), (list(each.values()) for each in listed)))
