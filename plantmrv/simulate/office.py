"""The routine paperwork that every demo plant keeps: bills, fuel stocks, calibrations and attestations."""

import random
import tempfile
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import numpy as np

from plantmrv import clock
from plantmrv.pipeline.checks.duties import checklist
from plantmrv.plant import Plant
from plantmrv.simulate.model import Day, Signal
from plantmrv.store.attestations import Attestation
from plantmrv.store.records import Calibration, LogRecord, Receipt, Record


def monthly_bill(day: Day, name: str, meter: Signal, unit: str, party: str) -> Iterator[Record]:
    """On the first of a month, the bill for the month before, as the other party read the meter."""
    first = clock.add_months(day.date, -1)
    start, end = clock.instant(first, day.zone), day.at()
    if day.date.day == 1 and start >= day.start:
        before, after = meter(np.array([start, end]), day.start)
        yield Receipt(name, start, end, round(float(after - before)), unit, f"{name}-{first:%Y-%m}", party)


def fuel_store(day: Day, name: str, tonnes: float) -> Iterator[Record]:
    """Each month a stock count, a delivery and the log of what was drawn, which balance."""
    month = day.date.replace(day=1)

    def drawn_for(what: str, first: date, spread: float) -> float:
        return round(tonnes * random.Random(f"{name} {what} {first}").triangular(1 - spread, 1 + spread), 3)

    stock, delivery = drawn_for("stock", month, 0.1), drawn_for("delivery", month, 0.2)
    if day.date.day == 1:
        yield LogRecord(f"{name}_stock", day.at(), stock, "t")
        yield Receipt(name, day.at(), day.at(days=1), delivery, "t", f"{name}-{month:%Y-%m}", "Fuel depot")
    if day.date.day == 28:
        used = stock + delivery - drawn_for("stock", clock.add_months(month, 1), 0.1)
        yield LogRecord(f"{name}_used", day.at(17), round(used, 3), "t")


def yearly_calibrations(day: Day, *instruments: str) -> Iterator[Record]:
    if (day.date.month, day.date.day) == (1, 1):
        for instrument in instruments:
            yield Calibration(instrument, day.at(), day.about(0.2, 0.8), f"{instrument}-{day.date.year}")


def attestations(plant: Plant) -> Iterator[Record]:
    """A statement, with a file that says it is simulated, for each duty that is owed once or whose period is over."""
    snapshot = plant.snapshot()
    with tempfile.TemporaryDirectory() as folder:
        for item in checklist(snapshot):
            if item.status != "done" and (item.months is None or item.end <= snapshot.now):
                path = Path(folder, f"{item.key}-{item.first_day}.txt")
                path.write_text(f"Simulated evidence, {item.first_day} through {item.due}.\n{item.text}.\n", "utf-8")
                files = {plant.storage.evidence.keep(path): path.name}
                yield Attestation(item.key, item.start, f"{item.text} (simulated).", files, item.methodology)
