"""A demo plant's past: what its instruments and its office would have produced."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from plantmrv import clock
from plantmrv.config.plant import PlantConfig
from plantmrv.simulate.model import Demo
from plantmrv.store.readings import Readings
from plantmrv.store.records import Calibration, Receipt, Record


@dataclass
class History:
    readings: dict[str, Readings]
    records: list[Record]


def plant_start(config: PlantConfig) -> int:
    assert config.project
    return clock.instant(config.project.crediting_period.start, config.timezone)


def record_time(record: Record) -> int:
    return record.start if isinstance(record, Receipt) else int(vars(record)["time"])


def true_history(demo: Demo, config: PlantConfig, end: int, start: int | None = None) -> History:
    """With no faults, up to and including `end`. By default the plant starts with its crediting period."""
    start, zone = start or plant_start(config), config.timezone
    readings = {}
    for name, signal in demo.signals.items():
        times = np.arange(start, end + 1, config.channels[name].interval)
        readings[name] = Readings.of(times, np.round(signal(times, start), 3))
    first, last = clock.local(start, zone).date(), clock.local(end, zone).date()
    days = (demo.day(first + timedelta(offset), start, zone) for offset in range((last - first).days + 1))
    return History(readings, [record for records in days for record in records if record_time(record) <= end])


def add_everyday_faults(history: History, config: PlantConfig) -> None:
    """So that the report and the to-do list have something to show."""
    _interrupt_a_counter(history, config)
    _skip_a_calibration(history, config)


def _skip_a_calibration(history: History, config: PlantConfig) -> None:
    """That of the weighbridge in the third year, which is the current one when a demo is built."""
    instrument = next(channel.instrument for channel in config.channels.values() if channel.kind == "load")
    year = clock.local(plant_start(config), config.timezone).year + 2
    history.records = [
        record
        for record in history.records
        if not isinstance(record, Calibration)
        or (record.subject, clock.local(record.time, config.timezone).year) != (instrument, year)
    ]


def _interrupt_a_counter(history: History, config: PlantConfig) -> None:
    """Each year, the first counter has an outage and a false zero."""
    name = next(name for name in history.readings if config.channels[name].kind == "counter")
    readings = history.readings[name]
    in_year = (readings.times - plant_start(config)) % (365 * clock.DAY)
    readings.values[in_year == 200 * clock.DAY] = 0
    history.readings[name] = readings[(in_year < 70 * clock.DAY) | (in_year > 70 * clock.DAY + 9 * clock.HOUR)]
