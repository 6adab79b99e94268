"""Readings of one channel, as two arrays."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from plantmrv.clock import DAY

Times = NDArray[np.int64]
Values = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Readings:
    times: Times
    values: Values

    @classmethod
    def of(cls, times: ArrayLike = (), values: ArrayLike = ()) -> "Readings":
        # Adding zero turns -0.0 into 0.0, so that equal values have equal bits.
        return cls(np.asarray(times, dtype="<i8"), np.asarray(values, dtype="<f8") + 0.0)

    @classmethod
    def from_bytes(cls, times: bytes, values: bytes) -> "Readings":
        return cls(np.frombuffer(times, "<i8"), np.frombuffer(values, "<f8"))

    @classmethod
    def merge(cls, parts: Iterable["Readings"]) -> "Readings":
        """In order of time, then value, with each pair once. Two values for one instant are both kept."""
        parts = list(parts) or [cls.of()]
        times = np.concatenate([part.times for part in parts]) if parts[1:] else parts[0].times
        values = np.concatenate([part.values for part in parts]) if parts[1:] else parts[0].values
        if (times[1:] > times[:-1]).all():
            return cls(times, values)
        ordered = cls(times, values)[np.lexsort((values, times))]
        return ordered[np.r_[True, (np.diff(ordered.times) != 0) | (np.diff(ordered.values) != 0)]]

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, which: slice | NDArray[np.bool_] | NDArray[np.intp]) -> "Readings":
        return Readings(self.times[which], self.values[which])

    def between(self, start: int, end: int) -> "Readings":
        """Of ordered readings, those in [start, end)."""
        first, last = self.times.searchsorted((start, end))
        return self[first:last]

    def by_day(self) -> Iterator[tuple[int, "Readings"]]:
        """Ordered readings split by UTC day, counted from 1970."""
        for day in np.unique(self.times // DAY).tolist():
            yield day, self.between(day * DAY, (day + 1) * DAY)

    def without(self, other: "Readings") -> "Readings":
        if not len(other) or not len(self):
            return self
        # A millisecond count is exact as a float, so a complex number stands for the pair.
        return self[~np.isin(self.times + 1j * self.values, other.times + 1j * other.values)]
