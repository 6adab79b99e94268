"""`{channel: NAME}`: a channel's total or mean, or a statistic of its loads."""

import math
from dataclasses import replace
from typing import Any, Literal

from plantmrv.calc.expr import Input
from plantmrv.calc.values import Value, declared_unit
from plantmrv.config.base import Section, validate
from plantmrv.errors import InputError, MissingInput, within
from plantmrv.pipeline.snapshot import Snapshot
from plantmrv.pipeline.sources import Source, Target
from plantmrv.pipeline.totals import Total, extent, loads_between, total
from plantmrv.pipeline.window import Window
from plantmrv.units import ONE

KEY = "channel"


class Keys(Section):
    channel: str
    material: str | None = None
    statistic: Literal["sum", "count", "mean"] = "sum"


def bind(target: Target, raw: dict[str, Any]) -> Source:
    keys = validate(Keys, raw)
    with within(KEY):
        _check(target, keys)

    def value(snapshot: Snapshot, window: Window) -> Value:
        if not target.wants_all_items:
            return _input(target, keys, snapshot, window)
        _figure(target, keys, snapshot, window)
        loads = loads_between(snapshot, keys.channel, window.start, window.end)
        if unnamed := [load.ticket.id for load in loads if not load.ticket.material]:
            raise target.missing(window, f"ticket {unnamed[0]} of {keys.channel} names no material")
        return {
            item: _input(replace(target, item=item), keys.model_copy(update={"material": item}), snapshot, window)
            for item in sorted({load.ticket.material for load in loads})
        }

    return value


def _check(target: Target, keys: Keys) -> None:
    channel, parameter = target.config.channel(keys.channel), target.parameter
    if parameter.kind != "number":
        raise InputError(f"{parameter.symbol} is not a number, so no channel can give it.")
    if channel.kind != "load" and (keys.material or keys.statistic != "sum"):
        raise InputError("material and statistic are for a load channel.")
    if channel.kind != "load" and target.wants_all_items:
        raise InputError(f"name the {parameter.per}, as in {{NAME: {{channel: {keys.channel}}}}}.")
    declared_unit(parameter, ONE if keys.statistic == "count" else channel.total_unit)
    adds_up = channel.kind != "level" and keys.statistic != "mean"
    if adds_up != parameter.accumulates:
        wanted = "an amount that adds up" if parameter.accumulates else "a mean, from a level or `statistic: mean`"
        raise InputError(f"{parameter.symbol} is {wanted}, which this {channel.kind} channel does not give.")
    if channel.kind == "level" and math.isinf(channel.limits[1]):
        raise InputError(f"give {keys.channel} a range: its gaps are valued at the ends of it.")


def _figure(target: Target, keys: Keys, snapshot: Snapshot, window: Window) -> Total:
    if extent(snapshot, keys.channel) is None:
        raise target.missing(window, f"channel {keys.channel} has no data")
    try:
        figure = total(snapshot, keys.channel, window.start, window.end, keys.material)
    except MissingInput:
        raise target.missing(window, f"channel {keys.channel} has no usable readings then") from None
    if not figure.readings and (window.whole or keys.statistic == "mean"):
        what = f"no loads of {keys.material}" if keys.material else "no data"
        raise target.missing(
            window, f"channel {keys.channel} has {what} then. If that is right, state it with `yearly`"
        )
    return figure


def _input(target: Target, keys: Keys, snapshot: Snapshot, window: Window) -> Input:
    figure = _figure(target, keys, snapshot, window)
    is_load = target.config.channel(keys.channel).kind == "load"
    if keys.statistic != "sum":
        loads = loads_between(snapshot, keys.channel, window.start, window.end)
        loads = [load for load in loads if keys.material in (None, load.ticket.material)]
        count, fewest, most = figure.readings, sum(load.low > 0 for load in loads), len(loads)
        if keys.statistic == "count":
            figure = replace(figure, unit=ONE, measured=count, low=fewest, high=most)
        else:
            figure = replace(figure, measured=figure.measured / count, low=figure.low / most, high=figure.high / count)
    what = f"{figure.readings:,} loads" if is_load else f"{figure.readings:,} readings, {figure.coverage:.1%} coverage"
    return target.monitored(figure, window, f"channel {keys.channel}: {what}", channel=keys.channel)
