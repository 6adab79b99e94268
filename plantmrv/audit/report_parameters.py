"""Section D of the monitoring report: parameters, sampling and cross-checks."""

from collections import defaultdict
from collections.abc import Iterator

from plantmrv.audit import pdf
from plantmrv.audit.report_text import day_text, optional_number, percent_text, unit_text, years_of
from plantmrv.audit.statement import Statement
from plantmrv.calc.explain import number_text
from plantmrv.calc.expr import Input, Side
from plantmrv.calc.result import Result
from plantmrv.pipeline.checks.laboratory import sampling_summary
from plantmrv.pipeline.checks.listing import cross_checks
from plantmrv.pipeline.snapshot import Snapshot

MOST_OF_A_KIND = 8  # more values of one parameter, such as one for each sample, are given as a range
Used = tuple[Input, list[Side]]


def parameters_section(statement: Statement, snapshot: Snapshot, result: Result) -> Iterator[pdf.Block]:
    first_year = str(years_of(statement, snapshot)[0])
    inputs = [(node, result.nodes[name][1]) for name, node in result.inputs.items()]
    own = [(node, sides) for node, sides in inputs if not node.period or node.period[:4] >= first_year]
    yield pdf.heading("Data and parameters")
    yield pdf.heading("Fixed values and defaults", 2)
    yield _fixed([used for used in own if used[0].origin != "monitored"], result.label)

    yield pdf.heading("Monitored parameters", 2)
    by_period: dict[str, list[Used]] = defaultdict(list)
    for used in (used for used in own if used[0].origin == "monitored"):
        by_period[used[0].period or result.trees["ER"][0].period].append(used)
    if len(by_period) > 1:
        yield pdf.paragraph("Each table runs from the start of its crediting year. The period is their difference.")
    for period in sorted(by_period, key=lambda label: (label[:4], len(label) == 4, label)):
        if len(by_period) > 1:
            yield pdf.heading(period, 3)
        yield _monitored(by_period[period])
    if len(own) < len(inputs):
        yield pdf.paragraph("The earlier years' values on which decay depends are in the workbook.")
    yield from _checks(statement, snapshot)


def _fixed(inputs: list[Used], label: str) -> pdf.Block:
    rows = [
        (
            node.symbol + ("" if node.period in ("", label) else f"\n{node.period}"),
            node.meaning,
            " or ".join(dict.fromkeys(number_text(node.value(side)) for side in sides)),
            unit_text(node.unit),
            ("Default: " if node.origin == "default" else "") + node.source,
        )
        for node, sides in sorted(inputs, key=lambda used: used[0].origin, reverse=True)
    ]
    return pdf.table({"Symbol": 3.4, "Meaning": 5.5, ">Value used": 1.9, "Unit": 1.3, "Source": 5}, rows)


def _monitored(inputs: list[Used]) -> pdf.Block:
    kinds: dict[str, list[Used]] = defaultdict(list)
    for used in inputs:
        kinds[used[0].symbol.partition("[")[0]].append(used)
    rows = []
    for symbol, members in kinds.items():
        if len(members) > MOST_OF_A_KIND:
            first = members[0][0]
            ends = min(node.low for node, _ in members), max(node.high for node, _ in members)
            about = f"{first.meaning}\nThe range of {len(members)} values; each is in tables/parameters.csv"
            rows.append((symbol, about, unit_text(first.unit), "", *map(number_text, ends), ""))
            continue
        for node, sides in members:
            figures = map(number_text, (node.measured, node.low, node.high))
            used_text = "" if node.exact else ", ".join(sides)
            rows.append((node.symbol, f"{node.meaning}\n{node.source}", unit_text(node.unit), *figures, used_text))
    columns = {"Symbol": 3.7, "Meaning and source": 6.5, "Unit": 1.2, ">Measured": 1.9, ">Low": 1.9, ">High": 1.9}
    return pdf.table(columns | {"Used": 1.1}, rows)


def _checks(statement: Statement, snapshot: Snapshot) -> Iterator[pdf.Block]:
    yield pdf.heading("Sampling", 2)
    samples = [
        (
            f"{each.parameter}{f', {each.item}' if each.item and each.item not in each.parameter else ''} ({year})",
            each.plan,
            str(each.count),
            f"{optional_number(each.mean)} {unit_text(each.unit)}",
            percent_text(each.precision),
            each.outcome + (f"; {each.more_needed} more would pass" if each.more_needed else ""),
        )
        for year in years_of(statement, snapshot)
        for each in sampling_summary(snapshot, year)
    ]
    columns = {"Parameter": 4.2, "Required": 4.5, ">Samples": 1.5, ">Mean": 2.4, ">Precision, 95 %": 1.8, "Outcome": 2}
    yield pdf.table(columns, samples, "No parameter comes from samples.")

    yield pdf.heading("Cross-checks", 2)
    checks = [
        (
            f"{each.what} against {each.against}",
            f"{day_text(snapshot, each.start)}\n{day_text(snapshot, each.end - 1)}",
            optional_number(each.value),
            optional_number(each.reference),
            unit_text(each.unit),
            percent_text(each.tolerance),
            each.outcome + (f": {each.note}" if each.note and each.outcome != "passed" else ""),
        )
        for each in sorted(cross_checks(snapshot, statement.start, statement.end), key=lambda c: c.outcome == "passed")
    ]
    columns = {
        "Check": 6.5,
        "From, to": 2,
        ">Value": 1.9,
        ">Reference": 1.9,
        "Unit": 1.1,
        ">Tolerance": 1.8,
        "Outcome": 3.8,
    }
    yield pdf.table(columns, checks, "Not checked: there was nothing to compare.")
