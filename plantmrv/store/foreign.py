"""Read a series that something else, such as Telegraf, writes to InfluxDB."""

from itertools import pairwise

import numpy as np

from plantmrv import clock
from plantmrv.config.store import ForeignSeries
from plantmrv.errors import InputError, StoreUnavailable
from plantmrv.store.influx_client import NANOSECONDS, InfluxClient, day_of, in_days, quoted, stretches
from plantmrv.store.readings import Readings


class UnusableDay(InputError):
    """The day's points are not one device's numbers."""


class ForeignField:
    """Names are quoted and tag values are bound, so both stay text whatever they hold."""

    def __init__(self, client: InfluxClient, series: ForeignSeries, field: str) -> None:
        self._client, self._field = client, f"{quoted(field)}::field"
        self._parameters = {f"tag{number}": value for number, value in enumerate(series.tags.values())}
        policy = f"{quoted(series.retention_policy)}." if series.retention_policy else ""
        tags = "".join(f"{quoted(tag)}::tag = $tag{number} AND " for number, tag in enumerate(series.tags))
        self._source = f"FROM {policy}{quoted(series.measurement)} WHERE {tags}"

    def check(self) -> None:
        statement = f"SELECT {self._field} {self._source}{in_days(clock.now() // clock.DAY, 1)} LIMIT 1"
        if self._client.query(statement, quick=True, **self._parameters) is None:
            raise StoreUnavailable(f"InfluxDB at {self._client.url} has no database '{self._client.database}'.")

    def counts(self, days: range) -> dict[int, int]:
        """The number of points on each day that has any."""
        counts: dict[int, int] = {}
        for stretch in stretches(days):
            statement = f"SELECT count({self._field}) {self._source}{stretch} GROUP BY time(1d) fill(none)"
            for series in self._client.query(statement, quick=False, **self._parameters) or ():
                counts |= {day_of(time): count for time, count in series["values"]}
        return counts

    def read(self, day: int) -> Readings:
        statement = f"SELECT {self._field} {self._source}{in_days(day, 1)} GROUP BY *"
        found = self._client.query(statement, quick=False, **self._parameters) or []
        found.sort(key=lambda series: series["values"][0][0])
        # One series may follow another, as when Telegraf's host is renamed. Two at once are two devices.
        for one, other in pairwise(found):
            if other["values"][0][0] <= one["values"][-1][0]:
                differing = ", ".join(tag for tag, value in one["tags"].items() if other["tags"].get(tag) != value)
                raise UnusableDay(f"Several series match at once; they differ in {differing}. Choose one with `tags`.")
        rows = [row for series in found for row in series["values"]]
        if any(isinstance(row[1], bool | str) for row in rows):
            raise UnusableDay("The field holds something other than numbers.")
        times = np.array([row[0] for row in rows], dtype=np.int64) // NANOSECONDS
        return Readings.merge([Readings.of(times, [row[1] for row in rows])])
