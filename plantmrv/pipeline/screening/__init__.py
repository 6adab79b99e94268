"""Screening turns a channel's knots into spans and faults. It never alters a reading."""

from plantmrv.clock import duration_text
from plantmrv.config.channel import Channel
from plantmrv.pipeline.changes import Changes
from plantmrv.pipeline.faults import Faults
from plantmrv.pipeline.rollup import Knots
from plantmrv.pipeline.screening.meters import screen_meters
from plantmrv.pipeline.screening.signals import screen_signal
from plantmrv.pipeline.spans import Spans


def screen(channel: Channel, knots: Knots, changes: Changes) -> Spans:
    """`knots` are of the readings as amended."""
    spans = (screen_meters if channel.kind == "counter" else screen_signal)(channel, knots, changes)
    excluded = []
    for each in changes.exclusions:
        spans.blank(spans.overlapping(each.start, each.end))
        message = f"{duration_text(each.end - each.start)} excluded: {each.reason}"
        excluded.append(Faults.one("excluded", "info", each.start, each.end, message))
    spans.faults = excluded + spans.faults
    for ratio in changes.ratios:
        message = f"From here, readings are multiplied by {ratio.factor:.10g}: {ratio.reason}"
        spans.faults.append(Faults.one("ratio", "info", ratio.time, ratio.time, message, factor=ratio.factor))
    for fix in changes.corrections:
        what = "dropped" if fix.value is None else f"corrected to {fix.value:.10g}"
        spans.faults.append(Faults.one("corrected", "info", fix.time, fix.time, f"A reading was {what}: {fix.reason}"))
    return spans
