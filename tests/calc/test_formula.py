from plantmrv.calc.expr import Constant, Term, maximum
from plantmrv.calc.formula import formula


def test_a_year_of_daily_samples_fits_a_spreadsheet_function():
    term = Term("highest", maximum(*map(Constant, range(365))), "1", "")
    first, rest = (",".join(map(str, numbers)) for numbers in (range(255), range(255, 365)))
    assert formula(term, "high", lambda *_: "", spreadsheet=True) == f"MAX(MAX({first}),MAX({rest}))"
