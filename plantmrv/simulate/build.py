"""Make a demo plant's folder, and feed its history through the real pipeline."""

import socket
from datetime import date
from pathlib import Path
from string import Template

from plantmrv import clock
from plantmrv.config.plant import PLANT_FILE
from plantmrv.errors import InputError
from plantmrv.pipeline.totals import extent
from plantmrv.plant import Plant, load_plant_file
from plantmrv.simulate.history import add_everyday_faults, true_history
from plantmrv.simulate.model import Demo
from plantmrv.simulate.office import attestations

AUTHOR = "simulator"


def plant_file(demo: Demo, first_year: int, modbus_port: int, mqtt_port: int) -> str:
    years = {f"year{number + 1}": first_year + number for number in range(3)}
    return Template(demo.plant_file).substitute(
        start=date(first_year, 1, 1), modbus_port=modbus_port, mqtt_port=mqtt_port, **years
    )


def build_plant(demo: Demo, folder: Path, now: int) -> Plant:
    """A folder that already holds this demo is brought up to `now`."""
    if not (folder / PLANT_FILE).exists():
        folder.mkdir(parents=True, exist_ok=True)
        text = plant_file(demo, clock.local(now - clock.DAY).year - 2, *_free_ports())
        (folder / PLANT_FILE).write_text(text, encoding="utf-8")
    config, _ = load_plant_file(folder)
    if not (config.simulated and config.project and set(demo.signals) <= set(config.channels)):
        raise InputError(f"{folder} holds another plant, which was left as it is. Choose another --dir.")

    plant = Plant(folder)
    history = true_history(demo, config, now)
    add_everyday_faults(history, config)
    snapshot = plant.snapshot()
    for name, readings in history.readings.items():
        _, latest = extent(snapshot, name) or (0, 0)
        plant.storage.journal.commit_readings(name, readings[readings.times > latest])
    plant.storage.ledger.append((record.draft() for record in history.records), AUTHOR)
    plant.storage.ledger.append([record.draft() for record in attestations(plant)], AUTHOR)
    return plant


def _free_ports() -> tuple[int, int]:
    with socket.socket() as first, socket.socket() as second:
        for each in (first, second):
            each.bind(("127.0.0.1", 0))
        return first.getsockname()[1], second.getsockname()[1]
