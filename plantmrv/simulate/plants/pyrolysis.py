"""A pyrolysis plant under AMS-III.L that sells the power of its gases under AMS-I.D."""

from collections.abc import Iterator
from pathlib import Path

from plantmrv.simulate.model import Day, Demo, Swing, Totaliser
from plantmrv.simulate.office import fuel_store, monthly_bill, yearly_calibrations
from plantmrv.store.records import Record, Sample

IMPORT = Totaliser(Swing(58, daily=0.25), initial=41_300, decimals=2)
EXPORT = Totaliser(Swing(420, daily=0.08, yearly=0.05), initial=12_800, decimals=1)
COMPOSITION = {"garden": 41, "food": 34, "wood": 17, "paper": 3, "plastics": 2, "inert": 3}
PROXIMATE_ANALYSIS = {"fixed_carbon": 58, "volatile_carbon": 18, "ash": 20, "moisture": 4}
SUNDAY = 6


def paperwork(day: Day) -> Iterator[Record]:
    if day.date.weekday() != SUNDAY:
        yield from day.trucks("waste_in", day.dice.randint(5, 9), 10)
        yield from day.trucks("residue_out", 1, 15)
    if day.date.day == 1:
        for series, means in (("composition", COMPOSITION), ("proximate", PROXIMATE_ANALYSIS)):
            for item, share in day.shares(means, 0.2).items():
                yield Sample(series, day.at(), share, "%", item, f"{day.date:%Y-%m}")
    yield from fuel_store(day, "diesel", 4.2)
    yield from monthly_bill(day, "grid_import", IMPORT, "kWh", "Grid utility")
    yield from monthly_bill(day, "grid_export", EXPORT, "kWh", "Grid utility")
    yield from yearly_calibrations(day, "site_meter", "export_meter", "stack", "weighbridge", "residue_scale")


DEMO = Demo(
    kind="pyrolysis",
    plant_file=Path(__file__).with_suffix(".yaml").read_text(encoding="utf-8"),
    signals={
        "grid_import": IMPORT,
        "grid_export": EXPORT,
        "stack_flow": Swing(7000, daily=0.08, yearly=0.05),
        "stack_co2": Swing(10.2, daily=0.04, yearly=0.02),
    },
    paperwork=paperwork,
)
