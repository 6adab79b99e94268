"""`{samples: SERIES}`: the mean of the year's lab samples."""

from typing import Any

from plantmrv.calc.values import Value
from plantmrv.config.base import Section, validate
from plantmrv.errors import InputError
from plantmrv.pipeline.sampling import sampled_means
from plantmrv.pipeline.snapshot import Snapshot
from plantmrv.pipeline.sources import Source, Target
from plantmrv.pipeline.window import Window

KEY = "samples"


class Keys(Section):
    samples: str


def bind(target: Target, raw: dict[str, Any]) -> Source:
    series = validate(Keys, raw).samples
    if target.parameter.kind != "number" or target.parameter.accumulates:
        raise InputError(f"samples give a mean, which {target.parameter.symbol} is not.", (KEY,))

    def value(snapshot: Snapshot, window: Window) -> Value:
        means = sampled_means(snapshot, series, target.parameter, window)
        inputs = {
            item: target.monitored(mean, window, f"mean of {mean.count} samples of {series}", item, samples=series)
            for item, mean in means.items()
        }
        if target.wants_all_items and inputs and "" not in inputs:
            return inputs
        if not target.wants_all_items and (found := inputs.get(target.item) or inputs.get("")):
            return found
        which = f" that name their {target.parameter.per}" if target.parameter.per else " without an item"
        raise target.missing(window, f"there are no samples of {series}{which if inputs else ''} then")

    return value
