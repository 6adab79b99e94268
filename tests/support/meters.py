"""Hourly readings and what came of them."""

import pytest

from plantmrv.clock import HOUR
from tests.support.plants import at, feed

START = at("2024-06-01")
COUNTER = "kind: counter, unit: kWh, interval: 1 h, max_rate: 10 kW"
RATE = "kind: rate, unit: kW, interval: 1 h, max_rate: 10 kW, frozen_after: never"
LEVEL = "kind: level, unit: '%', interval: 1 h, frozen_after: never"


def hourly(plant, channel, values, start=START):
    """None stands for silence."""
    present = [(start + n * HOUR, value) for n, value in enumerate(values) if value is not None]
    feed(plant, channel, *zip(*present, strict=True))
    return plant


def bounds(total):
    return pytest.approx((total.low, total.measured, total.high), abs=1e-7)


def rules(total):
    return {finding.rule for finding in total.findings}
