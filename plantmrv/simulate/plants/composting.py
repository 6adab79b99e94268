"""A windrow composting plant that co-composts wastewater, under AMS-III.F."""

from collections.abc import Iterator
from pathlib import Path

from plantmrv.simulate.model import Day, Demo, Swing, Totaliser
from plantmrv.simulate.office import fuel_store, monthly_bill, yearly_calibrations
from plantmrv.store.records import Record, Sample

POWER = Swing(29, daily=0.45)
IMPORT = Totaliser(POWER, initial=18_250, decimals=2)
WASTEWATER = Totaliser(Swing(1.4, daily=0.6), initial=3120)
COMPOSITION = {"food": 58, "garden": 31, "wood": 6, "inert": 5}
SUNDAY = 6


def paperwork(day: Day) -> Iterator[Record]:
    if day.date.weekday() != SUNDAY:
        yield from day.trucks("waste_in", day.dice.randint(5, 9), 8)
        yield from day.trucks("compost_out", day.dice.randint(1, 3), 12)
    if day.date.day == 1:
        name = f"{day.date:%Y-%m}"
        for item, share in day.shares(COMPOSITION, 0.2).items():
            yield Sample("composition", day.at(), share, "%", item, name)
        yield Sample("COD_ww", day.at(), day.about(48_000, 0.2, 0), "mg/L", id=name)
        yield Sample("COD_runoff", day.at(), day.about(4000, 0.25, 0), "mg/L", id=name)
    yield from fuel_store(day, "diesel", 2.6)
    yield from monthly_bill(day, "grid_import", IMPORT, "kWh", "Grid utility")
    yield from monthly_bill(day, "wastewater", WASTEWATER, "m^3", "Palm oil mill")
    yield from yearly_calibrations(day, "main_meter", "flow_gateway", "weighbridge", "compost_scale")


DEMO = Demo(
    kind="composting",
    plant_file=Path(__file__).with_suffix(".yaml").read_text(encoding="utf-8"),
    signals={
        "grid_import": IMPORT,
        "site_power": POWER,
        "wastewater": WASTEWATER,
        "runoff": Totaliser(Swing(0.12, daily=0.1, yearly=0.6), initial=410),
    },
    paperwork=paperwork,
)
