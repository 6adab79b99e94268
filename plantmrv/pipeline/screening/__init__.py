"""Screening turns a channel's knots into spans and findings. It never alters a reading."""

from plantmrv.config.channel import Channel
from plantmrv.pipeline.rollup import Knots
from plantmrv.pipeline.screening.counters import screen_counter
from plantmrv.pipeline.screening.signals import screen_signal
from plantmrv.pipeline.spans import Spans


def screen(name: str, channel: Channel, knots: Knots) -> Spans:
    return (screen_counter if channel.kind == "counter" else screen_signal)(name, channel, knots)
