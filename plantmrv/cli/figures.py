"""`total`, `report` and `explain`."""

from typing import Annotated

import typer

from plantmrv.cli.common import FromOption, JsonOption, PlantOption, ToOption, YearOption, open_plant, print_json

commands = typer.Typer()


@commands.command()
def total(
    channel: str, start: FromOption = None, end: ToOption = None, plant: PlantOption = None, as_json: JsonOption = False
) -> None:
    """A channel's total, or a level's mean, with its bounds. With no dates: first reading to last."""
    from plantmrv.cli.show import console, show_findings, unit_text

    with open_plant(plant) as opened:
        figure = opened.total(channel, start, end)
    if as_json:
        print_json(figure.as_json())
        return
    if not (figure.readings or figure.coverage or start or end):
        console.print(f"{channel} has no data yet. It comes from `plantmrv run` or `plantmrv import`.")
    console.print(f"{channel}: {figure.measured:,.10g} {unit_text(figure.unit)}", style="bold")
    console.print(f"low {figure.low:,.10g}, high {figure.high:,.10g}")
    console.print(f"{figure.readings:,} readings, {figure.coverage:.1%} coverage")
    show_findings(figure.findings, figure.zone)


@commands.command()
def report(
    year: YearOption = None,
    start: FromOption = None,
    end: ToOption = None,
    plant: PlantOption = None,
    as_json: JsonOption = False,
) -> None:
    """Emission reductions and the claim, on the conservative bounds."""
    from plantmrv.cli.show import show_result

    with open_plant(plant) as opened:
        result = opened.report(year, start=start, end=end)
    if as_json:
        print_json(result.as_json())
    else:
        show_result(opened.config.name, result)


@commands.command()
def explain(
    symbol: Annotated[str, typer.Argument(help="Such as ER, PE_transp or EC.")] = "ER",
    year: YearOption = None,
    start: FromOption = None,
    end: ToOption = None,
    depth: Annotated[int, typer.Option(help="Show no more levels than this.")] = 99,
    plant: PlantOption = None,
    as_json: JsonOption = False,
) -> None:
    """The tree from a figure down to its sources."""
    from plantmrv.cli.show import console, explanation_tree

    with open_plant(plant) as opened:
        trace = opened.report(year, start=start, end=end).explain(symbol)
    if as_json:
        print_json(trace.as_json())
    else:
        console.print(explanation_tree(trace, depth))
