"""The expression type. One tree gives the value, the bounds, the unit check and the formula.

Every node holds `measured`, `low` and `high`. `uses(side)` says which bound of each operand gives
that side, so walking down from ER's `low` finds the conservative bound of every use of an input.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import wraps
from typing import Literal, ParamSpec

from plantmrv.errors import InputError
from plantmrv.findings import Finding
from plantmrv.units import ONE, Unit, parse_unit

Side = Literal["measured", "low", "high"]
Origin = Literal["stated", "default", "monitored"]
SIDES: tuple[Side, ...] = ("measured", "low", "high")
_OPPOSITE: dict[Side, Side] = {"measured": "measured", "low": "high", "high": "low"}
P = ParamSpec("P")


class Expr:
    measured: float
    low: float
    high: float
    unit: Unit
    period: str = ""  # the latest period among the inputs beneath; empty for fixed values

    def value(self, side: Side) -> float:
        return self.low if side == "low" else self.high if side == "high" else self.measured

    def uses(self, side: Side) -> "tuple[tuple[Expr, Side], ...]":
        return ()

    @property
    def exact(self) -> bool:
        return self.low == self.high

    def to(self, unit: Unit | str) -> "Expr":
        """The same quantity in another unit. The factor becomes part of the formula."""
        unit = parse_unit(unit) if isinstance(unit, str) else unit
        if not self.unit.fits(unit):
            inputs = ", ".join(dict.fromkeys(f"{named.symbol} in {named.unit}" for named in operands_of(self)))
            advice = " A fuel and its NCV must both be by mass, or both by volume." * ("NCV" in inputs)
            raise InputError(f"the units do not give {unit.name}: check {inputs}.{advice}")
        factor = self.unit.factor_to(unit)
        return self if factor == 1 else Operation("*", (self, Constant(factor, unit / self.unit)), unit)

    def __add__(self, other: "Expr | float") -> "Expr":
        return _aligned("+", (self, other))

    def __radd__(self, other: float) -> "Expr":
        return _aligned("+", (other, self))

    def __sub__(self, other: "Expr | float") -> "Expr":
        return _aligned("-", (self, other))

    def __rsub__(self, other: float) -> "Expr":
        return _aligned("-", (other, self))

    def __mul__(self, other: "Expr | float") -> "Expr":
        right = _lift(other)
        return Operation("*", (self, right), self.unit * right.unit)

    def __rmul__(self, other: float) -> "Expr":
        return _lift(other) * self

    def __truediv__(self, other: "Expr | float") -> "Expr":
        right = _lift(other)
        if right.low <= 0 <= right.high:
            names = ", ".join(named.symbol for named in operands_of(right))
            raise InputError(f"cannot divide by {names or 'a constant'}, which is or may be zero.")
        return Operation("/", (self, right), self.unit / right.unit)

    def __rtruediv__(self, other: float) -> "Expr":
        return _lift(other) / self

    def __neg__(self) -> "Expr":
        return Operation("neg", (self,), self.unit)


class Constant(Expr):
    def __init__(self, value: float, unit: Unit | str = ONE) -> None:
        self.measured = self.low = self.high = float(value)
        self.unit = parse_unit(unit) if isinstance(unit, str) else unit


class Named(Expr):
    """A node that has a line of its own in an explanation and a cell of its own in a workbook."""

    symbol: str
    meaning: str
    source: str


class Input(Named):
    """A leaf. `evidence` says where to look further: a channel, a sample series, an interval."""

    def __init__(
        self,
        symbol: str,
        unit: Unit,
        measured: float,
        low: float | None = None,
        high: float | None = None,
        *,
        meaning: str = "",
        source: str = "",
        origin: Origin = "stated",
        period: str = "",
        evidence: dict[str, str | int] | None = None,
        findings: Iterable[Finding] = (),
    ) -> None:
        self.symbol, self.unit, self.meaning, self.source = symbol, unit, meaning, source
        self.measured = measured
        self.low = measured if low is None else low
        self.high = measured if high is None else high
        self.origin, self.period = origin, period
        self.evidence = evidence or {}
        self.findings = tuple(findings)

    def share(self, share: float, remark: str, period: str) -> "Input":
        """The part of a written amount that falls in part of its year."""
        figures = (self.value(side) * share for side in SIDES)
        source = self.source if share == 1 else f"{self.source}, {remark}"
        return Input(self.symbol, self.unit, *figures, meaning=self.meaning, source=source, period=period)


class Term(Named):
    """The left side of an equation. `source` is its place in the methodology's text."""

    def __init__(self, symbol: str, body: Expr | float, unit: str, meaning: str, source: str = "") -> None:
        self.symbol, self.meaning, self.source = symbol, meaning, source
        self.unit = parse_unit(unit)
        try:
            self.body = _lift(body).to(self.unit)
        except InputError as error:
            raise InputError(f"{symbol}: {error}") from None
        self.measured, self.low, self.high = (self.body.value(side) for side in SIDES)
        self.period = self.body.period
        if not all(map(math.isfinite, (self.low, self.high))):
            raise InputError(f"{symbol} is too large to compute: check its inputs.")

    def uses(self, side: Side) -> tuple[tuple[Expr, Side], ...]:
        return ((self.body, side),)


_FUNCTIONS: dict[str, Callable[..., float]] = {
    "+": lambda *values: math.fsum(values),
    "-": lambda a, b: a - b,
    "since": lambda a, b: a - b,
    "*": lambda a, b: a * b,
    "/": lambda a, b: a / b,
    "neg": lambda a: -a,
    "exp": math.exp,
    "sqrt": math.sqrt,
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    "if<=": lambda a, b, then, otherwise: then if a <= b else otherwise,
}


class Operation(Expr):
    def __init__(self, operator: str, operands: tuple[Expr, ...], unit: Unit) -> None:
        self.operator, self.operands, self.unit = operator, operands, unit
        self.period = max(operand.period for operand in operands)
        best: tuple[Side, ...] = SIDES[:1] * len(operands)
        self.measured = self._apply(best)
        self._sides: dict[Side, tuple[Side, ...]] = {
            "measured": best,
            "low": min(self._candidates("low"), key=self._apply),
            "high": max(self._candidates("high"), key=self._apply),
        }
        self.low, self.high = self._apply(self._sides["low"]), self._apply(self._sides["high"])

    def _apply(self, sides: tuple[Side, ...]) -> float:
        return _FUNCTIONS[self.operator](*map(Expr.value, self.operands, sides))

    def _candidates(self, side: Side) -> list[tuple[Side, ...]]:
        """The operand bounds that could give this side. A tie goes to the first: right for positive values."""
        other = _OPPOSITE[side]
        match self.operator:
            case "-":
                return [(side, other)]
            case "neg":
                return [(other,)]
            case "*":
                return [(side, side), (side, other), (other, side), (other, other)]
            case "/":
                return [(side, other), (side, side), (other, other), (other, side)]
            case "if<=":
                return [(other, side, side, side), (side, other, side, side)]
        return [(side,) * len(self.operands)]

    def uses(self, side: Side) -> tuple[tuple[Expr, Side], ...]:
        return tuple(zip(self.operands, self._sides[side], strict=True))


def _lift(value: Expr | float) -> Expr:
    return value if isinstance(value, Expr) else Constant(value)


def _aligned(operator: str, operands: Iterable[Expr | float]) -> Expr:
    first, *rest = map(_lift, operands)
    return Operation(operator, (first, *(item.to(first.unit) for item in rest)), first.unit) if rest else first


def total(items: Iterable[Expr], unit: str) -> Expr:
    """The sum in `unit`; zero for no items."""
    converted = [item.to(unit) for item in items]
    return _aligned("+", converted) if converted else Constant(0, unit)


def minimum(*items: Expr | float) -> Expr:
    return _aligned("min", items)


def maximum(*items: Expr | float) -> Expr:
    return _aligned("max", items)


def exp(power: Expr) -> Expr:
    return Operation("exp", (power.to(ONE),), ONE)


def sqrt(square: Expr) -> Expr:
    return Operation("sqrt", (square.to(ONE),), ONE)


def if_at_most(value: Expr, limit: Expr | float, then: Expr | float, otherwise: Expr | float) -> Expr:
    """`then` where value <= limit. If the bounds straddle the limit, the result's bounds cover both."""
    passed = _lift(then)
    operands = (value, _lift(limit).to(value.unit), passed, _lift(otherwise).to(passed.unit))
    return Operation("if<=", operands, passed.unit)


def since(later: Expr, earlier: Expr) -> Expr:
    """The growth of a figure to date. Both ends take the same bound, so periods add up to their year."""
    return Operation("since", (later, earlier.to(later.unit)), later.unit)


def equation(symbol: str, unit: str, source: str) -> Callable[[Callable[P, Expr]], Callable[P, Term]]:
    """Name a function's result and check its unit. The docstring's first line is its meaning."""

    def decorate(function: Callable[P, Expr]) -> Callable[P, Term]:
        meaning = (function.__doc__ or "").strip().partition("\n")[0].rstrip(".")

        @wraps(function)
        def named(*args: P.args, **kwargs: P.kwargs) -> Term:
            return Term(symbol, function(*args, **kwargs), unit, meaning, source)

        return named

    return decorate


def named_uses(node: Expr, side: Side) -> Iterator[tuple[Named, Side]]:
    """The inputs and terms that stand in a node's own formula, each with the bound that it takes."""
    for operand, operand_side in node.uses(side):
        if isinstance(operand, Named):
            yield operand, operand_side
        else:
            yield from named_uses(operand, operand_side)


def operands_of(node: Expr) -> list[Named]:
    return [node] if isinstance(node, Named) else [named for named, _ in named_uses(node, "measured")]


def walk(root: Named, side: Side) -> Iterator[tuple[Named, Side]]:
    """The root and every named node beneath it, once for each bound used, parents first."""
    seen: set[tuple[int, Side]] = set()
    pending = [(root, side)]
    while pending:
        node, node_side = pending.pop()
        if (id(node), node_side) not in seen:
            seen.add((id(node), node_side))
            yield node, node_side
            pending.extend(reversed(list(named_uses(node, node_side))))
