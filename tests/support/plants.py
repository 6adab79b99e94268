"""Small plants, and the command line."""

import contextlib
import io
import json
import os
import sys
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from unittest import mock

import pytest

from plantmrv import Plant, clock
from plantmrv.store.readings import Readings

CASES = Path(__file__).parent.parent / "cases"
COMMAND = [sys.executable, "-m", "plantmrv"]
ONE_METER = "channels: {meter: {kind: counter, unit: kWh, interval: 1 h, max_rate: 10 kW}}"


def at(text, zone=UTC):
    return clock.instant(datetime.fromisoformat(text), zone)


def write_plant(folder, body, timezone="UTC"):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "plant.yaml").write_text(f"name: Test plant\ntimezone: {timezone}\n{body}", encoding="utf-8")
    return folder


def open_plant(folder, body, timezone="UTC"):
    return Plant(write_plant(folder, body, timezone))


def feed(plant, channel, times, values):
    plant.storage.journal.commit_readings(channel, Readings.of(times, values))


def enter(plant, *records):
    plant.storage.ledger.append([record.draft() for record in records], "test")


def reference_file(name):
    folder = os.environ.get("PLANTMRV_REFERENCE_DATA")
    if not folder or not (Path(folder) / name).exists():
        pytest.skip(f"PLANTMRV_REFERENCE_DATA does not hold {name}")
    return Path(folder) / name


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


def cli(*arguments):
    """Runs the command in this process. An error that would print a traceback is raised."""
    from plantmrv.cli.main import main

    out, err, status = io.StringIO(), io.StringIO(), 0
    argv = ["plantmrv", *map(str, arguments)]
    with mock.patch("sys.argv", argv), contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main()
        except SystemExit as stop:
            status = stop.code or 0
    return Outcome(status, out.getvalue(), err.getvalue())
