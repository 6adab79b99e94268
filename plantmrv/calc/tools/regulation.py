"""Methane that the law would have had destroyed anyway, for the categories of Appendix B."""

from plantmrv.calc.declaration import Parameter
from plantmrv.calc.expr import Term
from plantmrv.calc.result import TONNES
from plantmrv.calc.year import Year

MD_REG = Parameter(
    "MD_reg", "tCH4", "Methane that would have been destroyed anyway", "0 t", frequency="yearly", accumulates=True
)


def destroyed_anyway(year: Year, source: str) -> Term:
    return Term("BE_reg", year["MD_reg"] * year.gwp("CH4"), TONNES, MD_REG.meaning, source)
