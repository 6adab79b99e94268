"""Where a parameter's value comes from. A module here takes part by defining KEY and `bind`.

A module whose KEY is also an everyday word defines `is_meant`, which tells its entries from items of that name.
"""

import pkgutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Protocol

from plantmrv.calc.declaration import Parameter
from plantmrv.calc.expr import Input
from plantmrv.calc.values import Value, asks_for_default, declared_unit, items_of, single, table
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
def _modules() -> dict[str, ModuleType]:
    modules = [import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)]
    return {module.KEY: module for module in modules if hasattr(module, "KEY")}


def source_key(raw: object) -> str:
    """The kind of source that an entry names; empty for a written value."""
    if not isinstance(raw, dict):
        return ""
    named = {key: getattr(_modules()[key], "is_meant", None) for key in raw if key in _modules()}
    meant = [key for key, is_meant in named.items() if is_meant and is_meant(raw)]
    return next(iter(meant or [key for key, is_meant in named.items() if not is_meant]), "")


def bind(target: Target, raw: object) -> Source:
    """Check one entry of the plant file, and return the way to its value."""
    if isinstance(raw, dict) and (key := source_key(raw)):
        if key != "yearly" and (target.parameter.dated or target.parameter.kind == "table"):
            from plantmrv.pipeline.sources.rows import bind_rows

            return bind_rows(target, raw)
        source: Source = _modules()[key].bind(target, raw)
        return source
    if raw is None:
        raise InputError(f"{target.label} has no value. Give one, or remove the line.")
    if not target.item and asks_for_default(target.parameter, raw):
        return lambda *_: None
    if target.parameter.kind == "table":
        return _bind_table(target, raw)
    if target.wants_all_items:
        return _bind_items(target, raw)
    if isinstance(raw, dict) and "value" not in raw:
        word = next(iter(raw), "")
        raise InputError(f"'{word}' is not a source of values.{suggest(word, [*_modules(), 'value'])}")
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


def _bind_table(target: Target, raw: object) -> Source:
    """Each cell is a value or a source of its own."""

    def bind_cell(column: Parameter, cell: object, row: str) -> Source:
        if column.per:
            return bind(Target(target.config, replace(column, symbol=column.label(row))), cell)
        return bind(Target(target.config, column, row), cell)

    rows = table(target.parameter, raw, bind_cell)

    def values(snapshot: Snapshot, window: Window) -> Value:
        found = [{column: source(snapshot, window) for column, source in row.items()} for row in rows]
        return [{column: cell for column, cell in row.items() if cell is not None} for row in found]

    return values


def fixed(target: Target, value: Value) -> Source:
    """A written amount is a year's, so part of a year takes its share."""

    def for_window(_: Snapshot, window: Window) -> Value:
        if not (isinstance(value, Input) and target.parameter.accumulates):
            return value
        return value.share(window.share_of_year, "for that share of the year", window.label)

    return for_window
