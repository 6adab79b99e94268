"""Written values checked against their declaration: unit, sign, range and shape."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from plantmrv.calc.declaration import Parameter
from plantmrv.calc.expr import Expr, Input, Origin
from plantmrv.errors import InputError, suggest, within
from plantmrv.units import Quantity, Unit, parse_quantity, parse_unit

Row = dict[str, Any]
Value = Expr | bool | str | list[Row] | dict[str, Any]
DEFAULT = "default"  # written in place of a value, it turns on an option at its cited default
LARGEST = 1e30  # far beyond any plant; products of a few such values still fit a float
_SPELLINGS = {"year": "year|yr|y|a", "truck": "truck"}
_BOUNDED_KEYS = ("value", "low", "high", "source")


def declared_unit(parameter: Parameter, given: Unit) -> Unit:
    """The parameter's own unit for a value in `given`. A wrong dimension is refused."""
    options = [parse_unit(text) for text in parameter.unit.split(" or ")]
    for option in options:
        if option.fits(given):
            return option
    wanted = " or ".join(option.name for option in options)
    raise InputError(f"{parameter.symbol} needs a unit like {wanted}, but is given as {given.name}.")


def checked(parameter: Parameter, quantity: Quantity) -> Quantity:
    unit = declared_unit(parameter, quantity.unit)
    value = quantity.to(unit)
    if not abs(value) < LARGEST:
        raise InputError(f"{parameter.symbol} is too large to compute with: {quantity}.")
    if value < 0 and not parameter.signed:
        raise InputError(f"{parameter.symbol} cannot be negative, but is {quantity}.")
    if parameter.maximum is not None and value > parameter.maximum * (1 + 1e-12):
        hint = " For a percentage, add %." if parameter.maximum == 1 and quantity.unit.scale == 1 else ""
        limit = Quantity(parameter.maximum, unit)
        raise InputError(f"{parameter.symbol} cannot exceed {limit}, but is {quantity}.{hint}")
    return Quantity(value, unit)


def _quantity(parameter: Parameter, raw: object) -> Quantity:
    if parameter.implied and isinstance(raw, str):
        raw = re.sub(rf"(\s+1)?\s*/\s*({_SPELLINGS[parameter.implied]})\s*$", "", raw)
    return parse_quantity(raw)


def number(
    parameter: Parameter, raw: object, item: str = "", period: str = "", source: str = "", origin: Origin = "stated"
) -> Input:
    """A quantity, or `{value, low, high, source}`, as an input."""
    fields = raw if isinstance(raw, dict) else {"value": raw}
    for key in fields:
        if key not in _BOUNDED_KEYS:
            raise InputError(f"unknown key.{suggest(key, _BOUNDED_KEYS)}", (key,))
    best = checked(parameter, _quantity(parameter, fields.get("value")))
    low, high = (
        checked(parameter, _quantity(parameter, fields[key])).to(best.unit) if key in fields else best.value
        for key in ("low", "high")
    )
    if not low <= best.value <= high:
        raise InputError(f"{parameter.symbol} must have low <= value <= high.")
    return Input(
        parameter.label(item),
        best.unit,
        best.value,
        low,
        high,
        meaning=parameter.meaning,
        source=str(fields.get("source", source)),
        origin=origin,
        period=period,
    )


def single(parameter: Parameter, raw: object, item: str = "", period: str = "", source: str = "") -> Value:
    """One written value of any kind; for a parameter given per item, that of one item."""
    if parameter.kind == "flag":
        if not isinstance(raw, bool):
            raise InputError(f"{parameter.symbol} is true or false, not {raw!r}.")
        return raw
    if parameter.kind == "choice":
        if not isinstance(raw, str) or not raw.strip() or (parameter.choices and raw not in parameter.choices):
            raise InputError(f"{raw!r} is not a choice for {parameter.symbol}.{suggest(raw, parameter.choices)}")
        return raw
    if parameter.kind == "table":
        return table(parameter, raw, lambda column, cell, row: written(column, cell, period, source, row))
    return number(parameter, raw, item, period, source)


def table(parameter: Parameter, raw: object, read_cell: Callable[[Parameter, Any, str], Any]) -> list[Row]:
    """Rows checked against the declared columns. `read_cell` gets the column, the cell and the row's name."""
    columns = {column.symbol: column for column in parameter.columns}
    if not isinstance(raw, list) or not all(isinstance(row, dict) for row in raw):
        raise InputError(f"{parameter.symbol} is a list of rows with {', '.join(columns)}; [] for none.")
    rows = []
    for position, row in enumerate(raw):
        for column in columns.values():
            if column.symbol not in row and not (column.optional or column.default):
                unknown = [key for key in row if key not in columns]
                if not unknown:
                    raise InputError(f"{column.symbol} ({column.meaning}) is missing.", (position,))
        if "name" in row and any(row["name"] == other.get("name") for other in raw[:position]):
            raise InputError(f"two rows are named {row['name']!r}.", (position, "name"))
        cells = {}
        for key, cell in row.items():
            with within(position, key):
                if key not in columns:
                    raise InputError(f"unknown column.{suggest(key, columns)}")
                cells[key] = read_cell(columns[key], cell, str(row.get("name", position + 1)))
        rows.append(cells)
    return rows


def inputs_in(value: object) -> Iterator[Input]:
    """The inputs in a value of any shape."""
    if isinstance(value, Input):
        yield value
    elif isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from inputs_in(inner)


def asks_for_default(parameter: Parameter, raw: object) -> bool:
    if raw == DEFAULT and parameter.kind == "number" and not parameter.default:
        raise InputError(f"{parameter.symbol} has no default. Give the value in your project design document.")
    return raw == DEFAULT and parameter.kind == "number"


def items_of(parameter: Parameter, raw: object) -> Mapping[str, Any]:
    if not isinstance(raw, dict):
        raise InputError(f"give {parameter.symbol} for each {parameter.per}, as {{name: value}}; {{}} for none.")
    return raw


def written(parameter: Parameter, raw: object, period: str = "", source: str = "", row: str = "") -> Value:
    """A parameter's whole written value."""
    if not parameter.per:
        return single(parameter, raw, row, period, source)
    values = {}
    for item, item_raw in items_of(parameter, raw).items():
        with within(item):
            values[item] = single(parameter, item_raw, f"{row}, {item}" if row else item, period, source)
    return values
