"""`demo`."""

import logging
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from plantmrv import clock
from plantmrv.cli.common import JsonOption, print_json
from plantmrv.cli.run import start_logging

if TYPE_CHECKING:
    from rich.table import Table

    from plantmrv.plant import Plant
    from plantmrv.simulate.model import Demo

commands = typer.Typer()
REFRESH_SECONDS = 2
REFRESH_SECONDS_WHEN_PIPED = 10


@commands.command()
def demo(
    kind: Annotated[str, typer.Argument(help="composting, pyrolysis or biomass.")] = "composting",
    folder: Annotated[Path | None, typer.Option("--dir", metavar="DIR", help="By default ./demo-KIND.")] = None,
    once: Annotated[bool, typer.Option("--once", help="Print the last whole year's report and exit.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Build a simulated plant with history, then run it live."""
    from plantmrv.cli.show import console, show_result
    from plantmrv.simulate.build import build_plant
    from plantmrv.simulate.plants import find_demo

    start_logging(logging.WARNING)
    model = find_demo(kind)
    with ExitStack() as stack:
        if folder is None:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()) if once else f"demo-{kind}")
        if not as_json:
            console.print(f"Building a {kind} plant in {folder}. All of its data is simulated.\n")
        plant = stack.enter_context(build_plant(model, folder, clock.now()))
        result = plant.report(clock.local(clock.now(), plant.config.timezone).year - 1)
        if as_json:
            print_json(result.as_json())
        else:
            show_result(plant.config.name, result)
        if not once:
            _run_live(model, plant, quiet=as_json)


def _run_live(model: "Demo", plant: "Plant", quiet: bool) -> None:
    from rich.live import Live

    from plantmrv.cli.show import console
    from plantmrv.service.running import running, stop_signal
    from plantmrv.simulate.instruments import live_instruments

    stop = stop_signal()
    with live_instruments(model, plant), running(plant):
        if quiet:
            stop.wait()
            return
        console.print(
            "\nLive totals for this year, from simulated instruments over Modbus TCP and MQTT. Ctrl-C stops.\n"
        )
        with Live(console=console, auto_refresh=False) as live:
            pause = REFRESH_SECONDS
            while not stop.wait(pause):
                if console.is_terminal:
                    live.update(_live_totals(plant), refresh=True)
                else:
                    console.print(_live_totals(plant))
                    pause = REFRESH_SECONDS_WHEN_PIPED


def _live_totals(plant: "Plant") -> "Table":
    from plantmrv.cli.show import table, unit_text
    from plantmrv.pipeline.totals import extent, total

    snapshot = plant.snapshot()
    new_year = snapshot.instant(clock.local(snapshot.now, plant.config.timezone).date().replace(month=1, day=1))
    rows = []
    for name in plant.config.channels:
        last = (extent(snapshot, name) or (0, 0))[1]
        if last > new_year:
            figure = total(snapshot, name, new_year)
            age = f"{clock.duration_text(max(snapshot.now - last, 0))} ago"
            rows.append((name, f"{figure.measured:,.3f}", unit_text(figure.unit), f"{figure.readings:,}", age))
    return table(("Channel", ">Year to date", "Unit", ">Readings", ">Latest"), rows)
