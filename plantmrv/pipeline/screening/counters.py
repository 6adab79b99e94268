"""Totalisers: what passed between the readings that can be believed."""

import numpy as np

from plantmrv.clock import duration_text
from plantmrv.config.channel import Channel
from plantmrv.findings import Finding, Severity
from plantmrv.pipeline.rollup import Knots, allowed_rise
from plantmrv.pipeline.screening.sifting import REASONS, Sifter
from plantmrv.pipeline.screening.stretches import frozen_runs, gap_steps, stretches
from plantmrv.pipeline.spans import BRIDGED, GOOD, UNKNOWN, Spans

_SET_ASIDE = {
    "conflict": "instant(s) have two different values",
    "false-zero": "reading(s) were set aside as false zeros",
    "spike": "reading(s) off the meter's course were set aside",
    "step-back": "reading(s) around a step back were set aside",
}


def screen_counter(name: str, channel: Channel, knots: Knots) -> Spans:
    return _CounterScreen(name, channel, knots).spans


class _CounterScreen:
    def __init__(self, name: str, channel: Channel, knots: Knots) -> None:
        self.name, self.channel, self.knots = name, channel, knots
        self.sifter = sifter = Sifter(channel, knots)
        self.before, self.after = before, after = sifter.kept[:-1], sifter.kept[1:]
        edges = sifter.times[sifter.kept]
        self.at_most = channel.limits[1] * np.diff(edges)

        counted = sifter.plausible(before, after)
        skips = after - before > 1
        gaps = gap_steps(channel, knots)[before] & ~skips
        rise = np.where(counted, sifter.rise(before, after), 0.0)
        quality = np.where(gaps | skips, BRIDGED, GOOD).astype(np.int8)
        self.spans = Spans(edges, rise, rise.copy(), rise.copy(), quality, 0.0, channel.limits[1])

        self._report_set_aside()
        for span in np.flatnonzero(counted & gaps).tolist():
            message = f"No readings for {duration_text(edges[span + 1] - edges[span])}. The totaliser bridges the gap."
            self._report(
                "gap", "info", before[span], after[span], message, gap_after=duration_text(channel.longest_step)
            )
        for span in np.flatnonzero(counted & (sifter.values[after] < sifter.values[before])).tolist():
            self._wrap(span)
        for span in np.flatnonzero(counted & skips).tolist():
            self._weigh_what_was_skipped(span)
        for span in np.flatnonzero(~counted).tolist():
            self._break(span)
        self._frozen()
        self._conflicts_at_the_ends()

    def _report(
        self, rule: str, severity: Severity, first: int, last: int, message: str, **limits: str | float
    ) -> None:
        start, end = int(self.sifter.times[first]), int(self.sifter.times[last])
        self.spans.findings.append(Finding(rule, self.name, severity, message, start, end, limits))

    def _report_set_aside(self) -> None:
        for code, reason in enumerate(REASONS[1:], start=1):
            for first, end in stretches(self.sifter.reason == code):
                count = 1 + int(self.knots["steps"][first + 1 : end].sum())
                message = f"{count} {_SET_ASIDE[reason]}, beginning with {self.sifter.values[first]:.10g}."
                self._report(reason, "warning", first, end - 1, message, max_rate=str(self.channel.max_rate))

    def _doubt(self, which: slice) -> None:
        """Anything up to the rated maximum may have passed."""
        self.spans.quality[which] = UNKNOWN
        self.spans.low[which] = 0
        self.spans.high[which] = np.maximum(self.spans.high[which], self.at_most[which])

    def _wrap(self, span: int) -> None:
        before, after = self.before[span], self.after[span]
        if self.spans.quality[span] == BRIDGED:  # unseen, it may as well have been a reset
            self.spans.low[span] = min(self.spans.low[span], self.sifter.values[after])
        self._report("wrap", "info", before, after, "The counter wrapped.", modulus=self.channel.modulus or 0)

    def _weigh_what_was_skipped(self, span: int) -> None:
        """If the readings set aside could have been a meter at work, the bounds cover that too."""
        sifter, spans = self.sifter, self.spans
        first, last = self.before[span], self.after[span]
        knots = np.arange(first, last + 1)
        rises = np.where(sifter.plausible(knots[:-1], knots[1:]), sifter.rise(knots[:-1], knots[1:]), 0.0)
        strayed = sifter.reason[knots] == REASONS.index("spike")
        if rises[strayed[1:] & strayed[:-1]].any() and strayed.sum() > 3:
            spans.low[span] = spans.measured[span] = min(spans.low[span], rises.sum())
            spans.high[span] = max(spans.high[span], self.at_most[span])
        if sifter.values[knots].min() < sifter.values[first] / 2 or span == len(self.before) - 1:
            came_back_fairly = sifter.plausible(last - 1, last) and sifter.values[last - 1] < sifter.values[first] / 2
            peak = sifter.values[knots[sifter.plausible(first, knots)]].max() - sifter.values[first]
            spans.high[span] = max(spans.high[span], rises.sum() if came_back_fairly else peak)

    def _break(self, span: int) -> None:
        sifter = self.sifter
        before, after = self.before[span], self.after[span]
        old, new = sifter.values[before], sifter.values[after]
        # A meter that stood still before a break may have been dead all that time.
        stood_since = sifter.run_start[before]
        self._doubt(slice(min(int(np.searchsorted(self.before, stood_since)), span), span + 1))
        change = f"from {old:.10g} to {new:.10g} {self.channel.unit}"
        limit = str(self.channel.max_rate)
        if new < old:
            message = f"The count fell {change}: a reset or a new meter. Counting goes on from there."
            self._report("reset", "warning", before, after, message, max_rate=limit)
        elif new - old <= allowed_rise(self.channel, sifter.times[after] - sifter.times[stood_since], new):
            self.spans.measured[span] = new - old
            self.spans.high[span] = max(self.spans.high[span], new - old)
            message = f"The count stood still, then rose {change}. The low bound leaves that out."
            self._report("frozen", "warning", stood_since, after, message, max_rate=limit)
        else:
            message = f"The count jumped {change}: a new meter, a changed ratio, or max_rate is too low. Not counted."
            self._report("jump", "blocking", before, after, message, max_rate=limit)

    def _frozen(self) -> None:
        if np.isinf(self.channel.frozen_limit):
            return
        for first, last in frozen_runs(self.channel, self.knots, self.sifter.reason == 0):
            self._doubt(slice(*np.searchsorted(self.before, (first, last))))
            message = f"The count stood still for {duration_text(self.sifter.times[last] - self.sifter.times[first])}."
            self._report(
                "frozen", "warning", first, last, message, frozen_after=duration_text(self.channel.frozen_limit)
            )

    def _conflicts_at_the_ends(self) -> None:
        """No neighbour can bridge these, so the value that gives less was taken and `high` gets the rest."""
        for knot, span in ((0, 0), (len(self.knots) - 1, -1)) if len(self.knots) else ():
            if spread := self.knots["most"][knot] - self.knots["least"][knot]:
                self._report("conflict", "warning", knot, knot, f"1 {_SET_ASIDE['conflict']}. The bounds cover both.")
                if len(self.before) and self.sifter.reason[knot] == 0:
                    self.spans.high[span] += min(spread, self.at_most[span])
