"""Rates and levels. A rate is integrated as trapezoids; a level holds until the next reading."""

import math

import numpy as np

from plantmrv.clock import duration_text
from plantmrv.config.channel import Channel
from plantmrv.findings import Finding
from plantmrv.pipeline.rollup import Knots, Mask
from plantmrv.pipeline.screening.stretches import frozen_runs, gap_steps, stretches
from plantmrv.pipeline.spans import GOOD, UNKNOWN, Spans
from plantmrv.units import parse_unit


def screen_signal(name: str, channel: Channel, knots: Knots) -> Spans:
    lowest, highest = channel.limits
    valid = (knots["least"] >= lowest) & (knots["most"] <= highest)
    gaps = gap_steps(channel, knots)
    runs = frozen_runs(channel, knots, valid)
    frozen = np.zeros(len(knots), bool)
    for first, last in runs:
        frozen[first : last + 1] = True
    spans = (_rate_spans if channel.kind == "rate" else _level_spans)(channel, knots, valid, gaps, frozen)
    spans.findings = _findings(name, channel, knots, valid, gaps, runs)
    return spans


def _rate_spans(channel: Channel, knots: Knots, valid: Mask, gaps: Mask, frozen: Mask) -> Spans:
    per_ms = (channel.unit * parse_unit("ms")).factor_to(channel.total_unit)
    floor, ceiling = min(channel.limits[0], 0.0) * per_ms, channel.limits[1] * per_ms
    elapsed = np.diff(knots["time"])
    low, high = (
        np.where(knots["steps"][1:] > 1, knots["area"][1:], (values[1:] + values[:-1]) / 2 * elapsed) * per_ms
        for values in (knots["least"], knots["most"])
    )
    read = valid[1:] & valid[:-1] & ~gaps
    good = read & ~frozen[:-1] & ~frozen[1:]
    return Spans(
        edges=np.array(knots["time"]),
        measured=np.where(read, (low + high) / 2, 0.0),  # a frozen value is still the best estimate
        low=np.where(good, low, floor * elapsed),
        high=np.where(good, high, ceiling * elapsed),
        quality=np.where(good, GOOD, UNKNOWN).astype(np.int8),
        floor=floor,
        ceiling=ceiling,
    )


def _level_spans(channel: Channel, knots: Knots, valid: Mask, gaps: Mask, frozen: Mask) -> Spans:
    floor, ceiling = channel.limits
    if math.isinf(ceiling):  # no declared range: the extremes seen stand in for it
        floor, ceiling = (float(knots["least"].min()), float(knots["most"].max())) if len(knots) else (0.0, 0.0)
    # A reading before a gap, and the last one, holds for one interval. An empty span follows it.
    after = np.flatnonzero(np.r_[gaps, True][: len(knots)]) + 1
    edges = np.insert(knots["time"], after, knots["time"][after - 1] + channel.interval)
    owner = np.insert(np.arange(len(knots)), after, -1)[:-1]
    elapsed = np.diff(edges)
    following = knots[np.minimum(owner + 1, len(knots) - 1)]
    dense = (following["steps"] > 1) & (owner + 1 < len(knots))
    low, high = (np.where(dense, following["area"], knots[side][owner] * elapsed) for side in ("least", "most"))
    read = (owner >= 0) & valid[owner]
    good = read & ~frozen[owner]
    return Spans(
        edges=edges,
        measured=np.where(read, (low + high) / 2, 0.0),
        low=np.where(good, low, floor * elapsed),
        high=np.where(good, high, ceiling * elapsed),
        quality=np.where(good, GOOD, UNKNOWN).astype(np.int8),
        floor=floor,
        ceiling=ceiling,
        speaks=read,
    )


def _findings(
    name: str, channel: Channel, knots: Knots, valid: Mask, gaps: Mask, runs: list[tuple[int, int]]
) -> list[Finding]:
    times = knots["time"]
    findings = []

    def add(rule: str, first: int, last: int, message: str, **thresholds: str | float) -> None:
        findings.append(Finding(rule, name, "warning", message, int(times[first]), int(times[last]), thresholds))

    for step in np.flatnonzero(gaps).tolist():
        message = f"No readings for {duration_text(times[step + 1] - times[step])}. The bounds take the limits."
        add("gap", step, step + 1, message, gap_after=duration_text(channel.longest_step))
    for first, end in stretches(~valid):
        message = f"{end - first} reading(s) out of range, the first {knots['most'][first]:g} {channel.unit}: a gap."
        add("out-of-range", first, end - 1, message, lowest=channel.limits[0], highest=channel.limits[1])
    for first, last in runs:
        message = f"Stood at {knots['least'][first]:g} for {duration_text(times[last] - times[first])}: a gap."
        add("frozen", first, last, message, frozen_after=duration_text(channel.frozen_limit))
    for first, end in stretches(knots["least"] != knots["most"]):
        add("conflict", first, end - 1, f"{end - first} instant(s) have two different values. The bounds cover both.")
    return findings
