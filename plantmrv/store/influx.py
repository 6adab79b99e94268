"""The series store in InfluxDB.

InfluxDB keeps one value for a series and instant. Readings have millisecond times, so the six digits below carry
a check number made from the channel, time and value. A replayed reading lands on itself, a different value for the
same instant lands beside it, and a point that was edited or written by something else does not fit its number.
"""

import secrets
import zlib
from collections.abc import Iterable, Mapping
from itertools import chain, starmap
from typing import NamedTuple

import numpy as np

from plantmrv import clock
from plantmrv.config.store import InfluxSettings
from plantmrv.store.influx_client import NANOSECONDS, InfluxClient, day_of, in_days, stretches
from plantmrv.store.readings import Readings, Times
from plantmrv.store.series import ChannelDay, Refusal

# The digit is the format version.
READINGS = "plantmrv1_readings"
REVISIONS = "plantmrv1_revisions"
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Fingerprint(NamedTuple):
    """Of a day's points. InfluxDB works it out without sending them."""

    points: int
    total: float


def check_numbers(channel: str, readings: Readings) -> Times:
    """From 1 to 999,999: other writers' whole milliseconds never fit."""
    mixed = (readings.times.view(np.uint64) + np.uint64(zlib.crc32(channel.encode()))) * _MIXER
    mixed ^= readings.values.view(np.uint64)
    mixed = (mixed ^ (mixed >> np.uint64(32))) * _MIXER
    numbers: Times = ((mixed >> np.uint64(32)) % np.uint64(NANOSECONDS - 1)).astype(np.int64) + 1
    return numbers


def revision_lines(measurement: str, tag: str, days: Iterable[ChannelDay]) -> list[str]:
    revision = secrets.randbits(52)
    return [f"{measurement},{tag}={name} revision={revision} {day * clock.DAY * NANOSECONDS}" for name, day in days]


def read_revisions(client: InfluxClient, measurement: str, tag: str) -> dict[ChannelDay, int]:
    ever = stretches(range(clock.EARLIEST // clock.DAY, max(clock.now(), clock.EARLIEST) // clock.DAY + 2))
    found = client.query(*(f"SELECT revision FROM {measurement} WHERE {days} GROUP BY {tag}" for days in ever))
    return {
        (series["tags"][tag], day_of(time)): int(revision)
        for series in found or ()
        for time, revision in series["values"]
    }


class InfluxStore:
    def __init__(self, settings: InfluxSettings) -> None:
        self.client = InfluxClient(settings.influxdb, settings.database)

    def check(self) -> None:
        today = clock.now() // clock.DAY
        self.client.query(f"SELECT revision FROM {REVISIONS} WHERE {in_days(today, 1)} LIMIT 1", quick=True)

    def write(self, batch: Mapping[str, Readings]) -> list[Refusal]:
        days = {(channel, day): part for channel, readings in batch.items() for day, part in readings.by_day()}
        reason = self.client.write(chain.from_iterable(starmap(lines_of, batch.items())))
        # Revisions go second, so that whoever sees one can read the readings behind it.
        reason = self.client.write(revision_lines(REVISIONS, "channel", days)) or reason
        if not reason:
            return []
        # The server does not say which lines it dropped, so read back what it kept.
        marked = self.revisions()
        missing = [
            Refusal(key[0], part.without(self.read(*key)) if key in marked else part, reason)
            for key, part in days.items()
        ]
        return [refusal for refusal in missing if len(refusal.readings)]

    def revisions(self) -> dict[ChannelDay, int]:
        return read_revisions(self.client, REVISIONS, "channel")

    def read(self, channel: str, day: int) -> Readings:
        return self.inspect(channel, day)[0]

    def inspect(self, channel: str, day: int) -> tuple[Readings, int]:
        """The readings that plantmrv wrote, and the number of other points among them."""
        statement = f'SELECT "value"::float FROM {READINGS} WHERE channel = $channel AND {in_days(day, 1)}'
        rows = [row for series in self.client.query(statement, channel=channel) or () for row in series["values"]]
        times, numbers = np.divmod(np.array([row[0] for row in rows], dtype=np.int64), NANOSECONDS)
        points = Readings.of(times, [row[1] for row in rows])
        own = points[numbers == check_numbers(channel, points)]
        return Readings.merge([own]), len(points) - len(own)

    def fingerprints(self, days: range) -> dict[ChannelDay, Fingerprint]:
        found = {}
        for stretch in stretches(days):
            statement = (
                f'SELECT count("value"::float), sum("value"::float) FROM {READINGS} WHERE {stretch}'
                " GROUP BY time(1d), channel fill(none)"
            )
            for series in self.client.query(statement) or ():
                for time, points, total in series["values"]:
                    found[series["tags"]["channel"], day_of(time)] = Fingerprint(points, total or 0.0)
        return found

    def release(self, sealed: Mapping[ChannelDay, int]) -> None:
        """InfluxDB keeps everything: other tools read it too."""

    def close(self) -> None:
        self.client.close()


def lines_of(channel: str, readings: Readings) -> list[str]:
    stamps = readings.times * NANOSECONDS + check_numbers(channel, readings)
    prefix = f"{READINGS},channel={channel} value="
    return [
        f"{prefix}{value!r} {stamp}" for value, stamp in zip(readings.values.tolist(), stamps.tolist(), strict=True)
    ]
