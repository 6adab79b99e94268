import pytest

from plantmrv.calc.methodologies import catalogue
from plantmrv.yamlfile import read_yaml
from tests.support.plants import CASES, cli


@pytest.mark.parametrize("path", sorted(CASES.rglob("*.yaml")), ids=lambda path: path.stem)
def test_case_reproduces(path):
    case = read_yaml(path).data
    years = cli("calc", path, "--json").json["years"]
    tolerance = 1 if path.stem == "fod-soc-son" else 0.01  # published in whole tonnes
    assert case["expected"]
    for year, expected in case["expected"].items():
        figures = years[year]["terms"] | years[year]
        assert {symbol: figures[symbol] for symbol in expected} == pytest.approx(expected, abs=tolerance)


def test_each_methodology_has_a_case():
    covered = {read_yaml(path).data["methodology"] for path in CASES.rglob("*.yaml")}
    assert set(catalogue()) - covered <= {"AMS-III.A"}
