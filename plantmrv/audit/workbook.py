"""An Excel workbook with live formulas, written from the same trees as the result."""

import io
import math
import textwrap
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from plantmrv.calc.expr import Input, Named, Side, Term, named_uses
from plantmrv.calc.formula import formula
from plantmrv.calc.result import Result
from plantmrv.errors import InputError

LONGEST_FORMULA = 8192  # Excel's limit
FIRST_ROW = 4  # below the title, a line of guidance, a blank and the header; counted from 0
HEADLINES = ("BE", "PE", "LE", "ER")
_ORIGINS = ("monitored", "stated", "default")
TALLEST_ROW = 150
_NUMBER_COLUMNS = ("Value", "Doubt below", "Doubt above", "Low", "High")
_INPUT_COLUMNS = {
    "Symbol": 28,
    "Value": 16,
    "Unit": 11,
    "Period": 16,
    "Meaning": 46,
    "Doubt below": 13,
    "Doubt above": 13,
    "Low": 16,
    "High": 16,
    "Origin": 13,
    "Source": 56,
}
_EQUATION_COLUMNS = {
    "Symbol": 28,
    "Value": 16,
    "Unit": 11,
    "Period": 16,
    "Bound": 9,
    "Meaning": 46,
    "Equation": 70,
    "Source": 56,
}
_RESULT_COLUMNS = {"Symbol": 28, "Value": 18, "Unit": 11, "Period": 26, "Meaning": 80}
Use = tuple[Named, Side]


def workbook_bytes(title: str, results: Sequence[Result], created: datetime | None = None) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    book = xlsxwriter.Workbook(file, {"in_memory": True})
    # A fixed date keeps the bytes the same from run to run.
    book.set_properties({"title": title[:255], "created": created or datetime(2000, 1, 1, tzinfo=UTC)})
    _Writer(book, title, results)
    book.close()
    return file.getvalue()


def _key(node: Named, side: Side) -> tuple[int, Side]:
    """What has no doubt in it needs one cell, whichever bound is asked for."""
    return id(node), "measured" if isinstance(node, Input) or node.exact else side


def _operands_first(roots: Sequence[Use]) -> list[Use]:
    ordered: dict[tuple[int, Side], Use] = {}
    pending = [(root, False) for root in reversed(roots)]
    while pending:
        use, expanded = pending.pop()
        if expanded:
            ordered.setdefault(_key(*use), use)
        elif _key(*use) not in ordered:
            pending.append((use, True))
            pending.extend((operand, False) for operand in reversed(list(named_uses(*use))))
    return list(ordered.values())


class _Writer:
    def __init__(self, book: Any, title: str, results: Sequence[Result]) -> None:
        self.book, self.title = book, title
        self._formats: dict[str, Any] = {}
        uses = _operands_first([result.trees[symbol] for result in results for symbol in HEADLINES])
        inputs = [node for node, _ in uses if isinstance(node, Input)]
        inputs.sort(key=lambda node: (_ORIGINS.index(node.origin), node.period))
        terms = [(node, side) for node, side in uses if isinstance(node, Term)]
        self.rows = {_key(node, "measured"): FIRST_ROW + row for row, node in enumerate(inputs)}
        self.rows |= {_key(*use): FIRST_ROW + row for row, use in enumerate(terms)}
        self._write_inputs(inputs)
        self._write_equations(terms)
        self._write_results(results)

    def _format(self, **properties: object) -> Any:
        key = repr(sorted(properties.items()))
        if key not in self._formats:
            self._formats[key] = self.book.add_format({"valign": "top", **properties})
        return self._formats[key]

    def _number(self, value: float, **properties: object) -> Any:
        """About six digits are shown; the cell holds them all."""
        if float(f"{value:.6g}") == value and abs(value) < 1000:
            return self._format(num_format="General", **properties)
        decimals = max(5 - math.floor(math.log10(abs(value))), 2)
        return self._format(num_format="#,##0." + "0" * decimals if decimals < 12 else "0.00000E+00", **properties)

    def _sheet(self, name: str, guidance: str, columns: dict[str, int]) -> Any:
        sheet = self.book.add_worksheet(name)
        sheet.write_string(0, 0, f"{name}: {self.title}", self._format(bold=True, font_size=14))
        sheet.write_string(1, 0, guidance, self._format(italic=True, font_color="#555555"))
        for column, (header, width) in enumerate(columns.items()):
            sheet.set_column(column, column, width)
            placing = {"align": "right"} if header in _NUMBER_COLUMNS else {"align": "left", "indent": 1}
            style = self._format(bold=True, font_color="white", bg_color="#24513F", **placing)
            sheet.write_string(FIRST_ROW - 1, column, header, style)
        self._widths = list(columns.values())
        sheet.freeze_panes(FIRST_ROW, 1)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(FIRST_ROW - 1)
        return sheet

    def _texts(self, sheet: Any, row: int, texts: dict[int, str], bold: bool = False) -> None:
        for column, text in texts.items():
            sheet.write_string(row, column, text, self._format(text_wrap=True, bold=bold, align="left", indent=1))
        # LibreOffice does not fit a row to its wrapped text on opening.
        lines = max(len(textwrap.wrap(text, self._widths[column] - 3)) for column, text in texts.items())
        sheet.set_row(row, min(15 * lines + 1, TALLEST_ROW))

    def cell(self, node: Named, side: Side, *, from_equations: bool = True) -> str:
        row = self.rows[_key(node, side)] + 1
        if isinstance(node, Input):
            return f"Inputs!{'B' if node.exact else {'measured': 'B', 'low': 'H', 'high': 'I'}[side]}{row}"
        return f"{'' if from_equations else 'Equations!'}B{row}"

    def _write_inputs(self, inputs: list[Input]) -> None:
        guidance = "Change a shaded cell and every figure follows. Each use takes the bound that lowers ER."
        sheet = self._sheet("Inputs", guidance, _INPUT_COLUMNS)
        for row, node in enumerate(inputs, start=FIRST_ROW):
            texts = {0: node.symbol, 2: _unit(node), 3: node.period, 4: node.meaning, 9: node.origin, 10: node.source}
            self._texts(sheet, row, texts)
            typed = {1: node.measured}
            if not node.exact:
                typed |= {5: node.measured - node.low, 6: node.high - node.measured}
                sheet.write_formula(row, 7, f"=B{row + 1}-F{row + 1}", self._number(node.low), node.low)
                sheet.write_formula(row, 8, f"=B{row + 1}+G{row + 1}", self._number(node.high), node.high)
            for column, value in typed.items():
                sheet.write_number(row, column, value, self._number(value, bg_color="#FFF6D9", font_color="#1F3FA8"))

    def _write_equations(self, terms: list[tuple[Term, Side]]) -> None:
        sheet = self._sheet("Equations", "Each line uses only the inputs and the lines above it.", _EQUATION_COLUMNS)
        for row, (term, side) in enumerate(terms, start=FIRST_ROW):
            text = "=" + formula(term, side, self.cell, spreadsheet=True)
            if len(text) > LONGEST_FORMULA:
                raise InputError(f"The formula of {term.symbol} is longer than Excel allows.")
            bold, value = term.symbol in HEADLINES, term.value(side)
            sheet.write_formula(row, 1, text, self._number(value, bold=bold), value)
            bound = "" if term.exact else side
            texts = {0: term.symbol, 2: _unit(term), 3: term.period, 4: bound, 5: term.meaning, 7: term.source}
            self._texts(sheet, row, texts | {6: _in_symbols(term, side)}, bold)

    def _write_results(self, results: Sequence[Result]) -> None:
        sheet = self._sheet("Result", "In tonnes of CO2 equivalent, on the conservative bounds.", _RESULT_COLUMNS)
        row = FIRST_ROW
        for result in results:
            for symbol in HEADLINES:
                term, side = result.trees[symbol]
                style = self._format(num_format="#,##0.00", bold=symbol == "ER")
                sheet.write_formula(row, 1, "=" + self.cell(term, side, from_equations=False), style, term.value(side))
                self._texts(sheet, row, {0: symbol, 2: "tCO2e", 3: result.label, 4: term.meaning}, symbol == "ER")
                row += 1
            meaning = "As reported: after caps and carry-forward, rounded down. It does not follow a changed input."
            self._texts(sheet, row, {0: "claim", 2: "tCO2e", 3: result.label, 4: meaning})
            sheet.write_number(row, 1, result.claim, self._format(num_format="#,##0"))
            row += 2
        sheet.activate()


def _unit(node: Named) -> str:
    return "" if node.unit.text == "1" else node.unit.text


def _in_symbols(term: Term, side: Side) -> str:
    def symbol(operand: Named, _: Side) -> str:
        return operand.symbol if operand.period in ("", term.period) else f"{operand.symbol}({operand.period})"

    return formula(term, side, symbol)
