"""Where a parameter's value comes from. A module here takes part by defining KEY and `bind`."""

import pkgutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache
from importlib import import_module
from typing import Any, Protocol

from plantmrv.calc.declaration import Parameter
from plantmrv.calc.expr import Input
from plantmrv.calc.values import Value, declared_unit, items_of, single
from plantmrv.config.plant import PlantConfig
from plantmrv.errors import InputError, MissingInput, suggest, within
from plantmrv.findings import Finding
from plantmrv.pipeline.snapshot import Snapshot
from plantmrv.pipeline.window import Window
from plantmrv.units import Unit

Source = Callable[[Snapshot, Window], Value | None]


class Figure(Protocol):
    @property
    def unit(self) -> Unit: ...
    @property
    def measured(self) -> float: ...
    @property
    def low(self) -> float: ...
    @property
    def high(self) -> float: ...
    @property
    def findings(self) -> Iterable[Finding]: ...


@dataclass(frozen=True)
class Target:
    """What is being bound: a parameter, or one item of it."""

    config: PlantConfig
    parameter: Parameter
    item: str = ""

    @property
    def label(self) -> str:
        return self.parameter.label(self.item)

    @property
    def wants_all_items(self) -> bool:
        return bool(self.parameter.per) and not self.item

    def monitored(self, figure: Figure, window: Window, source: str, item: str = "", **evidence: str) -> Input:
        """A figure from the plant's data as an input, in the parameter's own unit."""
        unit = declared_unit(self.parameter, figure.unit)
        values = (float(figure.unit.convert(value, unit)) for value in (figure.measured, figure.low, figure.high))
        return Input(
            self.parameter.label(item or self.item),
            unit,
            *values,
            meaning=self.parameter.meaning,
            source=source,
            origin="monitored",
            period=window.label,
            evidence={**evidence, "start": window.start, "end": window.end},
            findings=figure.findings,
        )

    def missing(self, window: Window, why: str) -> MissingInput:
        return MissingInput(f"{self.label} is missing for {window.label} ({self.parameter.meaning}): {why}.")


@cache
def _binders() -> dict[str, Callable[[Target, dict[str, Any]], Source]]:
    modules = [import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)]
    return {module.KEY: module.bind for module in modules if hasattr(module, "KEY")}


def bind(target: Target, raw: object) -> Source:
    """Check one entry of the plant file, and return the way to its value."""
    keys = [key for key in raw if key in _binders()] if isinstance(raw, dict) else []
    if isinstance(raw, dict) and keys:
        return _binders()[keys[0]](target, raw)
    if target.wants_all_items:
        return _bind_items(target, raw)
    if isinstance(raw, dict) and "value" not in raw:
        word = next(iter(raw), "")
        raise InputError(f"'{word}' is not a source of values.{suggest(word, [*_binders(), 'value'])}")
    return fixed(target, single(target.parameter, raw, target.item, source="plant file"))


def _bind_items(target: Target, raw: object) -> Source:
    sources = {}
    for item, item_raw in items_of(target.parameter, raw).items():
        with within(item):
            sources[item] = bind(replace(target, item=item), item_raw)

    def values(snapshot: Snapshot, window: Window) -> Value:
        found = {item: source(snapshot, window) for item, source in sources.items()}
        for item in (item for item, value in found.items() if value is None):
            raise replace(target, item=item).missing(window, "the plant file gives no value for that year")
        return found

    return values


def fixed(target: Target, value: Value) -> Source:
    """A written amount is a year's, so part of a year takes its share."""

    def for_window(_: Snapshot, window: Window) -> Value:
        if not (isinstance(value, Input) and target.parameter.accumulates):
            return value
        figures = (figure * window.share_of_year for figure in (value.measured, value.low, value.high))
        source = value.source if window.whole else f"{value.source}, for the share of the year elapsed"
        return Input(value.symbol, value.unit, *figures, meaning=value.meaning, source=source, period=window.label)

    return for_window
