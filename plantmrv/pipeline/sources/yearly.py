"""`{yearly: {2024: ..., otherwise: ...}}`: another value or source for each crediting year."""

from typing import Any

from plantmrv.calc.expr import Input
from plantmrv.calc.values import Value
from plantmrv.config.base import Section, validate
from plantmrv.errors import InputError, within
from plantmrv.pipeline import sources
from plantmrv.pipeline.snapshot import Snapshot
from plantmrv.pipeline.window import Window

KEY = "yearly"


class Keys(Section):
    yearly: dict[str, Any]


def bind(target: sources.Target, raw: dict[str, Any]) -> sources.Source:
    by_year = {}
    for key, entry in validate(Keys, raw).yearly.items():
        with within(KEY, key):
            if key != "otherwise" and not (key.isdecimal() and len(key) == 4):
                raise InputError("expected a year, such as 2024, or 'otherwise'.")
            by_year[key] = sources.bind(target, entry)

    def value(snapshot: Snapshot, window: Window) -> Value | None:
        own = by_year.get(str(window.year))
        source = own or by_year.get("otherwise")
        if source is None:
            raise target.missing(window, f"the plant file lists no value for {window.year}")
        found = source(snapshot, window)
        if own:
            _stamp(found, str(window.year))
        return found

    return value


def _stamp(value: object, year: str) -> None:
    if isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            _stamp(inner, year)
    elif isinstance(value, Input) and not value.period:
        value.period = year
