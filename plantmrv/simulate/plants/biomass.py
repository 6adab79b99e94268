"""A 4 MW power plant that burns grass from its own plantation, with rice husk and sawdust, under AM0042."""

from collections.abc import Iterator
from pathlib import Path

from plantmrv.simulate.model import Day, Demo, Swing, Totaliser
from plantmrv.simulate.office import fuel_store, monthly_bill, yearly_calibrations
from plantmrv.store.records import LogRecord, Receipt, Record, Sample

IMPORT = Totaliser(Swing(42, daily=0.3), initial=9_400, decimals=2)
EXPORT = Totaliser(Swing(3500, daily=0.05, yearly=0.03, ripple=0.02), initial=52_000, decimals=0)
MOISTURE = {"grass": 25, "husk": 11, "sawdust": 32}  # %
CALORIFIC_VALUE = {"grass": 17.5, "husk": 14.2, "sawdust": 18.6}  # GJ/t, dry
NITROGEN_IN_MANURE = 0.005
WEDNESDAY, SUNDAY = 2, 6


def deliveries(day: Day) -> Iterator[Record]:
    if day.date.weekday() != SUNDAY:
        yield from day.trucks("biomass_in", day.dice.randint(4, 7), 20, "grass")
        yield from day.trucks("biomass_in", 1, 12, "husk")
    if day.date.weekday() == WEDNESDAY:
        yield from day.trucks("biomass_in", 1, 16, "sawdust")


def laboratory(day: Day) -> Iterator[Record]:
    if day.date.day == 1:
        for series, means, spread, unit in (("moisture", MOISTURE, 0.15, "%"), ("NCV", CALORIFIC_VALUE, 0.04, "GJ/t")):
            for kind, mean in means.items():
                yield Sample(series, day.at(), day.about(mean, spread), unit, kind, f"{day.date:%Y-%m}-{kind}")


def plantation(day: Day) -> Iterator[Record]:
    if day.date.day == 1 and day.date.month % 3 == 1:
        urea, nitrogen, month = day.about(24, 0.2), day.about(2.5, 0.2), f"{day.date:%Y-%m}"
        yield LogRecord("fertiliser", day.at(), urea, "t", "urea")
        yield Receipt("urea", day.at(), day.at(days=1), urea, "t", f"urea-{month}", "Farm supplies")
        yield LogRecord("manure_nitrogen", day.at(), nitrogen, "t")
        manure = round(nitrogen / NITROGEN_IN_MANURE)
        yield Receipt("manure", day.at(), day.at(days=1), manure, "t", f"manure-{month}", "Dairy farm")
    if (day.date.month, day.date.day) == (1, 1):
        for column, mean, unit in (("A_B", 22, "ha"), ("M_B", 9, "t/ha"), ("C_f", 80, "%")):
            yield LogRecord("burns", day.at(), day.about(mean, 0.2, 1), unit, column, "stubble")


def paperwork(day: Day) -> Iterator[Record]:
    yield from deliveries(day)
    yield from laboratory(day)
    yield from plantation(day)
    yield from fuel_store(day, "diesel", 1.8)
    yield from fuel_store(day, "field_diesel", 4.5)
    yield from monthly_bill(day, "grid_import", IMPORT, "kWh", "Grid utility")
    yield from monthly_bill(day, "grid_export", EXPORT, "kWh", "Grid utility")
    yield from yearly_calibrations(day, "site_meter", "export_meter", "weighbridge")


DEMO = Demo(
    kind="biomass",
    plant_file=Path(__file__).with_suffix(".yaml").read_text(encoding="utf-8"),
    signals={"grid_import": IMPORT, "grid_export": EXPORT},
    paperwork=paperwork,
)
