"""An expression as text: for people, or for a spreadsheet."""

from collections.abc import Callable

from plantmrv.calc.expr import Expr, Named, Operation, Side, Term

Namer = Callable[[Named, Side], str]
_PRECEDENCE = {"+": 1, "-": 1, "since": 1, "*": 2, "/": 2, "neg": 2}
_ATOM = 3
_MOST_ARGUMENTS = 255  # that a spreadsheet function takes


def formula(term: Term, side: Side, name: Namer, *, spreadsheet: bool = False) -> str:
    """The right side of a term's equation. `name` spells each input and term: a symbol, a value or a cell."""
    return _render(term.body, side, name, spreadsheet)[0]


def _render(node: Expr, side: Side, name: Namer, spreadsheet: bool) -> tuple[str, int]:
    if not isinstance(node, Operation):
        number = repr(node.measured).removesuffix(".0") if spreadsheet else f"{node.measured:.10g}"
        text = name(node, side) if isinstance(node, Named) else number
        return text, 0 if text.startswith("-") else _ATOM
    parts = [_render(operand, operand_side, name, spreadsheet) for operand, operand_side in node.uses(side)]
    if node.operator not in _PRECEDENCE:
        return _call(node.operator, [text for text, _ in parts], spreadsheet), _ATOM
    level = _PRECEDENCE[node.operator]
    associative = node.operator in ("+", "*")
    texts = [
        f"({text})" if inner < level or (inner == level and position > 0 and not associative) else text
        for position, (text, inner) in enumerate(parts)
    ]
    if node.operator == "neg":
        return f"-{texts[0]}", level
    sign = "-" if node.operator == "since" else node.operator
    return (sign if spreadsheet else f" {sign.replace('*', '×')} ").join(texts), level


def _call(operator: str, arguments: list[str], spreadsheet: bool) -> str:
    if operator == "if<=":
        operator, arguments = "if", [f"{arguments[0]}<={arguments[1]}", *arguments[2:]]
    if spreadsheet and len(arguments) > _MOST_ARGUMENTS:  # only MIN and MAX, which may be nested
        groups = (arguments[n : n + _MOST_ARGUMENTS] for n in range(0, len(arguments), _MOST_ARGUMENTS))
        arguments = [_call(operator, group, spreadsheet) for group in groups]
    return f"{operator.upper()}({','.join(arguments)})" if spreadsheet else f"{operator}({', '.join(arguments)})"
