"""Small helpers that both screens use."""

import numpy as np

from plantmrv.config.channel import Channel
from plantmrv.pipeline.rollup import Knots, Mask


def stretches(mask: Mask) -> list[tuple[int, int]]:
    """Each run of true flags as (first, one past the last)."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def gap_steps(channel: Channel, knots: Knots) -> Mask:
    gaps: Mask = (knots["steps"][1:] == 1) & (np.diff(knots["time"]) > channel.longest_step)
    return gaps


def frozen_runs(channel: Channel, knots: Knots, usable: Mask) -> list[tuple[int, int]]:
    """The first and last knot of each run of one non-zero value that lasts too long."""
    times, values = knots["time"], knots["least"]
    same = (values[1:] == values[:-1]) & ((knots["steps"][1:] == 1) | knots["steady"][1:])
    same &= (values[1:] != 0) & usable[1:] & usable[:-1]
    # Silence neither ends a run nor adds to its length.
    length = np.r_[0, np.cumsum(np.where(gap_steps(channel, knots), channel.interval, np.diff(times)))]
    steps = np.cumsum(knots["steps"])
    return [
        (first, last)
        for first, last in stretches(same)
        if length[last] - length[first] + channel.interval >= channel.frozen_limit and steps[last] - steps[first] >= 2
    ]
