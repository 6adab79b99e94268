"""A methodology on stated inputs, with no plant."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, date
from typing import Any

from plantmrv import clock
from plantmrv.calc import claims, methodologies
from plantmrv.calc.declaration import Methodology, Parameter
from plantmrv.calc.result import Result
from plantmrv.calc.values import Value, written
from plantmrv.calc.year import Year, check_gwp
from plantmrv.errors import InputError, suggest, within

_KEYS = ("methodology", "gwp", "parameters", "years", "expected")


@dataclass(frozen=True)
class StatedYear:
    year: int
    common: Mapping[str, Value]
    own: Mapping[str, Value]
    given_in_any_year: frozenset[str]
    elapsed: float = 1.0

    @property
    def label(self) -> str:
        return str(self.year)

    @property
    def interval(self) -> tuple[int, int]:
        return clock.instant(date(self.year, 1, 1), UTC), clock.instant(date(self.year + 1, 1, 1), UTC)

    def gives(self, symbol: str) -> bool:
        return symbol in self.given_in_any_year

    def value(self, parameter: Parameter) -> Value | None:
        common, own = self.common.get(parameter.symbol), self.own.get(parameter.symbol)
        if isinstance(common, dict) and isinstance(own, dict) and not parameter.shares:
            return common | own
        return common if own is None else own


def calculate(case: Mapping[str, Any]) -> dict[int, Result]:
    """Each year's result for a case: `methodology`, `gwp`, `parameters` for all years, and `years`."""
    if not isinstance(case, Mapping):
        raise InputError("A case is a mapping with methodology, gwp, parameters and years.")
    for key in case:
        if key not in _KEYS:
            raise InputError(f"unknown key.{suggest(key, _KEYS)}", (key,))
    with within("methodology"):
        methodology = methodologies.find(case.get("methodology"))
    with within("gwp"):
        gwp = check_gwp(case.get("gwp"))
    with within("parameters"):
        common = _read_values(methodology, case.get("parameters") or {}, "")
    with within("years"):
        by_year = _read_years(methodology, case.get("years"))
    given = frozenset(common).union(*by_year.values())

    results: dict[int, Result] = {}
    history: tuple[Year, ...] = ()
    deficit = 0.0
    for number, own in by_year.items():
        year = Year(methodology, StatedYear(number, common, own, given), gwp, history)
        with within("years", str(number)):
            figures = claims.to_date([year], deficit)
        results[number] = claims.period(year.label, [(None, figures)])
        history, deficit = year.history, figures.carried_out
    return results


def _read_years(methodology: Methodology, raw: object) -> dict[int, dict[str, Value]]:
    if not isinstance(raw, Mapping) or not raw:
        raise InputError("give at least one year, such as 2024, with its values.")
    by_year = {}
    for key, values in raw.items():
        with within(str(key)):
            if not (str(key).isdecimal() and 1971 <= int(key) <= 2200):
                raise InputError("expected a year, such as 2024.")
            by_year[int(key)] = _read_values(methodology, values or {}, str(key))
    for number in range(min(by_year), max(by_year)):
        if number not in by_year:
            raise InputError(f"{number} is missing: decay and carry-forward need every year since the first.")
    return dict(sorted(by_year.items()))


def _read_values(methodology: Methodology, raw: object, period: str) -> dict[str, Value]:
    if not isinstance(raw, Mapping):
        raise InputError("expected parameters, each as 'symbol: value'.")
    values = {}
    for symbol, value in raw.items():
        with within(symbol):
            values[symbol] = written(methodology.parameter(symbol), value, period, "stated")
    return values
