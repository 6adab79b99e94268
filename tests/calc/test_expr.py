import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from plantmrv.calc.expr import Input, Term, exp, if_at_most, maximum, minimum, walk
from plantmrv.calc.formula import formula
from plantmrv.errors import InputError
from plantmrv.units import parse_unit


def bounded(symbol, low, high, unit="1"):
    return Input(symbol, parse_unit(unit), (low + high) / 2, low, high)


def test_each_use_takes_the_bound_that_lowers_the_result():
    waste, truck = bounded("W", 90, 110, "t"), bounded("CT", 8, 10, "t")
    result = Term("ER", waste * 2 - waste / truck * bounded("EF", 500, 500, "kg"), "t", "")
    assert result.low == pytest.approx(180 - 110 / 8 * 0.5)
    uses = {(node.symbol, side) for node, side in walk(result, "low")}
    assert {("W", "low"), ("W", "high"), ("CT", "low")} <= uses
    assert ("CT", "high") not in uses


def test_a_wrong_dimension_names_the_inputs():
    with pytest.raises(InputError, match=r"PE: .*FC in m\^3, NCV in GJ/t"):
        Term("PE", bounded("FC", 1, 1, "m^3") * bounded("NCV", 1, 1, "GJ/t"), "GJ", "")


def test_a_divisor_that_may_be_zero_is_refused():
    with pytest.raises(InputError, match="divide by CT"):
        bounded("W", 1, 1) / bounded("CT", 0, 2)


intervals = st.tuples(st.integers(-20, 20), st.integers(0, 9)).map(lambda pair: (pair[0], pair[0] + pair[1]))


@given(intervals, intervals, intervals)
def test_bounds_hold_every_corner_and_the_formula_gives_them(a, b, c):
    def build(x, y, z):
        return (x - (y - z)) * -y / (maximum(z, 1) * 2) - minimum(x, y) * exp(z / 10) + if_at_most(x, y, z, x - 1)

    result = Term("R", build(bounded("a", *a), bounded("b", *b), bounded("c", *c)), "1", "")
    for corner in itertools.product(a, b, c):
        exact = build(*(bounded("x", value, value) for value in corner)).measured
        assert result.low - 1e-9 <= exact <= result.high + 1e-9
    functions = {"MIN": min, "MAX": max, "EXP": lambda x: 2.718281828459045**x, "IF": lambda t, x, y: x if t else y}
    for side in ("low", "high"):
        text = formula(result, side, lambda node, bound: repr(node.value(bound)), spreadsheet=True)
        assert eval(text, functions) == pytest.approx(result.value(side), abs=1e-9)
