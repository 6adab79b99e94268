"""The trace from a figure down to its inputs, as plain data that any renderer can show."""

from dataclasses import asdict, dataclass, field
from typing import Any

from plantmrv.calc.expr import Input, Named, Side, Term, named_uses
from plantmrv.calc.formula import formula


@dataclass
class Explanation:
    symbol: str
    period: str
    meaning: str
    value: float
    unit: str
    bound: Side
    measured: float
    low: float
    high: float
    source: str
    origin: str  # equation, monitored, stated or default
    equation: str = ""
    values: str = ""  # the equation with numbers in place of symbols
    evidence: dict[str, str | int] = field(default_factory=dict)
    repeated: bool = False  # its operands stand at an earlier place in the tree
    operands: list["Explanation"] = field(default_factory=list)

    def as_json(self) -> dict[str, Any]:
        return asdict(self)


def number_text(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").rstrip(".") if abs(value) >= 1000 else f"{value:.6g}"


def explain(node: Named, side: Side, seen: set[tuple[int, Side]] | None = None) -> Explanation:
    seen = set() if seen is None else seen
    trace = Explanation(
        symbol=node.symbol,
        period=node.period,
        meaning=node.meaning,
        value=node.value(side),
        unit=node.unit.text,
        bound=side,
        measured=node.measured,
        low=node.low,
        high=node.high,
        source=node.source,
        origin=node.origin if isinstance(node, Input) else "equation",
        evidence=node.evidence if isinstance(node, Input) else {},
    )
    if not isinstance(node, Term):
        return trace

    def symbol(operand: Named, _: Side) -> str:
        dated = operand.period not in ("", node.period)
        return f"{operand.symbol}({operand.period})" if dated else operand.symbol

    trace.equation = formula(node, side, symbol)
    trace.values = formula(node, side, lambda operand, bound: number_text(operand.value(bound)))
    trace.repeated = (id(node), side) in seen
    if not trace.repeated:
        seen.add((id(node), side))
        trace.operands = [explain(*use, seen) for use in dict.fromkeys(named_uses(node, side))]
    return trace
