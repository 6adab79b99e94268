import pytest

from plantmrv import calculate
from plantmrv.audit.workbook import workbook_bytes
from plantmrv.units import parse_quantity
from plantmrv.yamlfile import read_yaml
from tests.support import office
from tests.support.plants import CASES, cli


def places(node, key=None):
    """Each written value of a case, as (container, key, name of the parameter)."""
    for inner, value in node.items() if isinstance(node, dict) else enumerate(node):
        if isinstance(value, dict | list):
            yield from places(value, key or inner)
        else:
            yield node, inner, key or inner


def lower_one_input(case, workbook):
    """Takes a tenth off an input that moves ER, in the case; returns the same change for the workbook."""
    before = [result.ER for result in calculate(case).values()]
    inputs = office.rows(workbook, "Inputs")
    year = min(case["years"])
    for holder, key, symbol in [*places(case["years"][year] or {}), *places(case.get("parameters") or {})]:
        written = holder[key]
        try:
            quantity = parse_quantity(written)
            rows = [
                number
                for number, row in enumerate(inputs, start=1)
                if row[0] in (symbol, f"{symbol}[{key}]") and row[3] in ("", year) and row[1]
            ]
            holder[key] = f"{quantity.value * 0.9!r} {quantity.unit}"
            if len(rows) == 1 and [result.ER for result in calculate(case).values()] != pytest.approx(before):
                return {f"B{rows[0]}": inputs[rows[0] - 1][1] * 0.9}
        except Exception:  # not a number, or a share that must add up
            pass
        holder[key] = written
    return None


def test_libreoffice_reaches_the_same_er_for_every_case_and_follows_a_changed_input(tmp_path):
    expected, followed, methodologies = {}, set(), set()
    for number, path in enumerate(sorted(CASES.rglob("*.yaml"))):
        case, written = read_yaml(path).data, tmp_path / "written.xlsx"
        years = cli("calc", path, "--workbook", written, "--json").json["years"]
        reductions = [year["ER"] for year in years.values()]
        assert office.figure(written, "ER") == pytest.approx(reductions, rel=1e-12), "cached values"
        expected[office.rewrite(written, tmp_path / f"{number}-{path.stem}.xlsx")] = reductions
        methodologies.add(case["methodology"])
        if case["methodology"] not in followed and (changes := lower_one_input(case, written)):
            changed = office.rewrite(written, tmp_path / f"{number}-{path.stem}-changed.xlsx", changes)
            expected[changed] = [result.ER for result in calculate(case).values()]
            followed.add(case["methodology"])
    assert followed == methodologies
    out = office.recalculate(expected, tmp_path)
    for path, reductions in expected.items():
        assert office.figure(out / path.name, "ER") == pytest.approx(reductions, rel=1e-9, abs=1e-9), path.name


def test_bounds_have_their_own_cells_and_text_stays_text(tmp_path):
    case = read_yaml(CASES / "ams-iii-f.yaml").data
    food = {"value": "9516 t", "low": "9000 t", "high": "9900 t", "source": '=HYPERLINK("x","y")'}
    case["years"]["2023"]["W"]["food"] = food
    result = calculate(case)[2023]
    (tmp_path / "a.xlsx").write_bytes(workbook_bytes("=1+1", [result]))
    out = office.recalculate([office.rewrite(tmp_path / "a.xlsx", tmp_path / "b.xlsx")], tmp_path) / "b.xlsx"
    assert office.figure(out, "ER") == pytest.approx([result.ER], rel=1e-9)
    row = next(row for row in office.rows(out, "Inputs") if row[0] == "W[food]")
    assert (row[7], row[8], row[10]) == (9000, 9900, food["source"])
