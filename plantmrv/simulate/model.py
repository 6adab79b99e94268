"""What a demo plant is made of. Everything is a function of time, so history and live data join up."""

import math
import random
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta, tzinfo
from typing import Protocol

import numpy as np

from plantmrv import clock
from plantmrv.store.readings import Times, Values
from plantmrv.store.records import Load, Record


class Signal(Protocol):
    def __call__(self, times: Times, start: int) -> Values:
        """The instrument's true values. `start` is when the plant began."""


@dataclass(frozen=True)
class Swing:
    """A rate or level that swings about its mean with the day, the year and a few shorter cycles."""

    mean: float
    daily: float = 0.2
    yearly: float = 0.1
    ripple: float = 0.03

    def _cycles(self) -> list[tuple[float, float]]:
        """(amplitude, radians an hour)"""
        hours = {24.0: self.daily, 8766.0: self.yearly, 131.0: self.ripple, 3.7: self.ripple, 0.11: self.ripple / 2}
        return [(self.mean * share, math.tau / period) for period, share in hours.items()]

    def __call__(self, times: Times, start: int) -> Values:
        hours = times / clock.HOUR
        return np.asarray(self.mean + sum(size * np.sin(speed * hours) for size, speed in self._cycles()))

    def integral(self, times: Times) -> Values:
        hours = times / clock.HOUR
        return np.asarray(
            self.mean * hours - sum(size / speed * np.cos(speed * hours) for size, speed in self._cycles())
        )


@dataclass(frozen=True)
class Totaliser:
    """A counter of a rate per hour."""

    rate: Swing
    initial: float = 0.0
    decimals: int = 3

    def __call__(self, times: Times, start: int) -> Values:
        counted = self.rate.integral(times) - self.rate.integral(np.array([start]))
        return np.round(self.initial + counted, self.decimals)


@dataclass(frozen=True)
class Day:
    """One day of paperwork, with dice that fall the same way each time."""

    date: date
    start: int  # when the plant began
    zone: tzinfo
    dice: random.Random

    def at(self, hour: float = 0, days: int = 0) -> int:
        return clock.instant(self.date + timedelta(days), self.zone) + round(hour * 3600) * clock.SECOND

    def about(self, mean: float, spread: float, decimals: int = 2) -> float:
        """Within `spread` of the mean, as a share."""
        return round(mean * self.dice.triangular(1 - spread, 1 + spread), decimals)

    def trucks(self, channel: str, count: int, tonnes: float, material: str = "") -> list[Load]:
        """`Demo.day` gives them their numbers."""
        loads = []
        for hour in sorted(self.dice.uniform(6.5, 17) for _ in range(count)):
            vehicle = self.dice.randrange(12)
            net, tare = self.about(tonnes, 0.25), self.about(8 + vehicle * 0.4, 0.01)
            gross = round(net + tare, 2)
            loads.append(Load(channel, self.at(hour), "", net, gross, tare, material, f"truck-{vehicle + 1:02}"))
        return loads

    def shares(self, means: Mapping[str, float], spread: float) -> dict[str, float]:
        """Percentages near the means that make 100."""
        drawn = {item: self.about(mean, spread, 4) for item, mean in means.items()}
        shares = {item: round(100 * value / sum(drawn.values()), 1) for item, value in drawn.items()}
        first = next(iter(shares))
        return shares | {first: round(shares[first] + 100 - sum(shares.values()), 1)}


@dataclass(frozen=True)
class Demo:
    kind: str
    plant_file: str  # with $start, $year1 to $year3, $modbus_port and $mqtt_port to fill in
    signals: Mapping[str, Signal]  # by channel, in the channel's unit
    paperwork: Callable[[Day], Iterable[Record]]  # tickets, samples, receipts and calibrations
    _issued: dict[tuple[int, date], Counter[str]] = field(default_factory=dict, init=False)  # tickets before a day

    def day(self, day: date, start: int, zone: tzinfo) -> list[Record]:
        """Each weighbridge numbers its tickets from the plant's first day on."""
        first = known = clock.local(start, zone).date()
        if (start, day) not in self._issued:
            while known < day:
                self.day(known, start, zone)
                known += timedelta(1)
        issued = self._issued[start, day].copy() if day > first else Counter[str]()
        records = list(self.paperwork(Day(day, start, zone, random.Random(f"{self.kind} {day}"))))
        loads = sorted((each for each in records if isinstance(each, Load)), key=lambda load: load.time)
        for position, load in enumerate(loads):
            issued[load.subject] += 1
            loads[position] = replace(load, id=f"{load.subject[0].upper()}{issued[load.subject]:06}")
        self._issued[start, day + timedelta(1)] = issued
        return [*loads, *(each for each in records if not isinstance(each, Load))]
