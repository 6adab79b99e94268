"""Thin a day's readings to the few that screening and totals need: its knots.

Kept are the readings on both sides of each hour and around anything irregular. Between two knots
lies either a single step or a stretch of regular ones, so screening the knots of many years sees every
fault, however long, without holding their raw data.
"""

from datetime import tzinfo

import numpy as np
from numpy.typing import NDArray

from plantmrv import clock
from plantmrv.config.channel import Channel
from plantmrv.store.readings import Readings, Times, Values

VERSION = 2  # part of the cache key: raise it whenever thinning changes
KNOT = np.dtype(
    [
        ("time", "<i8"),
        ("least", "<f8"),  # differs from `most` where one instant has several values
        ("most", "<f8"),
        ("steps", "<i4"),  # since the knot before
        ("steady", "?"),  # the value did not change in those steps
        ("area", "<f8"),  # value × milliseconds over those steps, where there are several
    ]
)
Knots = NDArray[np.void]
Mask = NDArray[np.bool_]
FLOAT32_STEP = 2.0**-22  # of the value: many meters count in float32
CATCH_UP = clock.HOUR  # a counter may show one value this long and then add all that it missed


def settings_key(channel: Channel, zone: tzinfo) -> str:
    """Everything that thinning depends on, apart from the readings."""
    settings = (channel.kind, channel.interval, channel.longest_step, channel.limits, channel.resolution)
    return repr((VERSION, *settings, channel.frozen_limit, str(zone)))


def allowed_rise(channel: Channel, elapsed: Times, value: Values) -> Values:
    """The most that a counter can gain in `elapsed`, given its resolution and a second of jitter."""
    by_rate = channel.limits[1] * (np.maximum(elapsed, channel.interval) + clock.SECOND)
    allowed: Values = by_rate + channel.resolution + np.abs(value) * FLOAT32_STEP
    return allowed


def run_starts(changed: Mask) -> NDArray[np.intp]:
    """For each reading, the first reading of its run of equal values. `changed` has one flag a step."""
    return np.maximum.accumulate(np.where(np.r_[True, changed], np.arange(len(changed) + 1), 0))


def thin(readings: Readings, channel: Channel, zone: tzinfo) -> Knots:
    if not len(readings):
        return np.empty(0, KNOT)
    times, least, most = _one_per_instant(readings)
    elapsed, rise = np.diff(times), np.diff(least)
    changed = rise != 0
    starts = run_starts(changed)

    odd = least != most
    irregular = elapsed > channel.longest_step
    if channel.kind == "counter":
        odd |= least < 0
        held = np.minimum(times - times[starts], CATCH_UP)[:-1]
        irregular |= (rise < 0) | (rise > allowed_rise(channel, elapsed + held, least[1:]))
        irregular |= changed & (least[:-1] == 0)
    else:
        odd |= (least < channel.limits[0]) | (most > channel.limits[1])
    irregular |= odd[1:] | odd[:-1]

    keep = np.zeros(len(times), bool)
    offset = clock.local(int(times[0]), zone).utcoffset()
    hours = (times + int(offset.total_seconds() * clock.SECOND if offset else 0)) // clock.HOUR
    marked = np.flatnonzero(irregular)
    for steps, reach in ((marked, (-1, 0, 1, 2)), (np.flatnonzero(np.diff(hours)), (0, 1))):
        keep[np.clip(steps[:, None] + reach, 0, len(times) - 1)] = True
    # A fault at midnight shows only when two days meet, so both bring the neighbours it needs.
    keep[:2] = keep[-2:] = True
    if channel.frozen_limit <= 2 * clock.HOUR:
        keep[:-1] |= changed & (times - times[starts] + channel.interval >= channel.frozen_limit)[:-1]
    _keep_ends_of_runs(keep, starts, changed)

    index = np.flatnonzero(keep)
    knots = np.zeros(len(index), KNOT)
    knots["time"], knots["least"], knots["most"] = times[index], least[index], most[index]
    knots["steps"] = np.diff(index, prepend=-1)
    knots["steady"][1:] = starts[index[1:]] <= index[:-1]
    if channel.kind != "counter" and len(index) > 1:
        heights = least[:-1] + rise / 2 if channel.kind == "rate" else least[:-1]
        knots["area"][1:] = np.add.reduceat(heights * elapsed, index[:-1])
    return knots


def _one_per_instant(readings: Readings) -> tuple[Times, Values, Values]:
    times, values = readings.times, readings.values
    later = times[1:] != times[:-1]
    if later.all():
        return times, values, values
    first, last = np.r_[True, later], np.r_[later, True]
    return times[first], values[first], values[last]


def _keep_ends_of_runs(keep: Mask, starts: NDArray[np.intp], changed: Mask) -> None:
    """Where a knot lies in a run of equal values, keep the run's ends and the readings beside it."""
    kept = np.flatnonzero(keep)
    ends = np.r_[np.flatnonzero(changed), len(keep) - 1]
    last = ends[np.searchsorted(ends, kept)]
    keep[starts[kept]] = keep[last] = True
    long = last > starts[kept]
    keep[np.maximum(starts[kept][long] - 1, 0)] = keep[np.minimum(last[long] + 1, len(keep) - 1)] = True
