"""`run`."""

import logging
from typing import Annotated

import typer

from plantmrv.cli.common import PlantOption, open_plant

commands = typer.Typer()
log = logging.getLogger("plantmrv")


def start_logging(level: int = logging.INFO) -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", level=logging.WARNING)
    log.setLevel(level)
    # The collectors report each fault once; these libraries would repeat it at every poll.
    for library in ("pymodbus", "amqtt", "transitions"):
        logging.getLogger(library).setLevel(logging.CRITICAL)


@commands.command()
def run(
    only: Annotated[str, typer.Option(metavar="PARTS", help="Some of collect and jobs.")] = "collect,jobs",
    plant: PlantOption = None,
) -> None:
    """Run the service until it is stopped."""
    from plantmrv.service.running import running, stop_signal

    start_logging()
    stop = stop_signal()
    with open_plant(plant) as opened, running(opened, [part.strip() for part in only.split(",")]):
        log.info("%s is running: %s", opened.config.name, only)
        stop.wait()
