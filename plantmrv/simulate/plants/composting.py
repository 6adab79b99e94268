"""A windrow composting plant that co-composts wastewater, under AMS-III.F."""

from collections.abc import Iterator
from pathlib import Path

from plantmrv.simulate.model import Day, Demo, Swing, Totaliser
from plantmrv.store.records import Calibration, Receipt, Record, Sample

POWER = Swing(29, daily=0.45)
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
        yield Receipt("diesel", day.at(), day.at(days=1), day.about(2.6, 0.2), "t", f"D-{name}")
    if (day.date.month, day.date.day) == (1, 1):
        for instrument in ("main_meter", "flow_gateway", "weighbridge", "compost_scale"):
            yield Calibration(instrument, day.at(), day.about(0.2, 0.8), f"{instrument}-{day.date.year}")


DEMO = Demo(
    kind="composting",
    plant_file=Path(__file__).with_suffix(".yaml").read_text(encoding="utf-8"),
    signals={
        "grid_import": Totaliser(POWER, initial=18_250, decimals=2),
        "site_power": POWER,
        "wastewater": Totaliser(Swing(1.4, daily=0.6), initial=3120),
        "runoff": Totaliser(Swing(0.12, daily=0.1, yearly=0.6), initial=410),
    },
    paperwork=paperwork,
)
