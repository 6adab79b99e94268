import math

import pytest

from plantmrv import InputError, calculate
from plantmrv.yamlfile import read_yaml
from tests.support.plants import CASES


@pytest.fixture
def case():
    return read_yaml(CASES / "ams-iii-f.yaml").data


def test_terms_of_the_first_year(case):
    carbon = sum(
        w * doc * (1 - math.exp(-k)) for w, doc, k in [(9516, 0.15, 0.4), (5044, 0.2, 0.17), (620, 0.43, 0.035)]
    )
    expected = {
        "BE_CH4_SWDS": 0.9 * 21 * 16 / 12 * 0.5 * 0.5 * 0.8 * carbon,
        "BE_reg": 11 * 21,
        "BE_ww": (14233 * 0.049 - 983 * 0.004) * 0.21 * 21,
        "PE_transp": (15887 / 8 * 14 + 14233 / 10 * 6 + 7668 / 12 * 40) * 0.95 / 1000,
        "PE_power": 249.513 * 0.72 + 40 * 43.3 * 74.8 / 1000,
    }
    terms = calculate(case)[2023].terms
    assert {symbol: terms[symbol] for symbol in expected} == pytest.approx(expected)


def test_a_wastewater_truck_may_be_rated_in_tonnes(case):
    case["parameters"]["CT_ww"] = "10 t"
    assert calculate(case)[2023].PE == pytest.approx(368.01, abs=0.01)


def test_r_stops_at_one(case):
    case["parameters"]["WCOM_BAU"] = "99000 t"
    assert calculate(case)[2023].ER == 0


def test_a_loss_is_not_shrunk_and_is_carried_forward(case):
    case["years"]["2023"]["LE"] = "7000 t"
    results = calculate(case)
    assert results[2023].ER == pytest.approx(6040.10 - 368.01 - 7000, abs=0.02)
    assert [results[year].claim for year in results] == [0, math.floor(6501.73 - 1327.91), 6855]


def test_the_cap_limits_the_claim_and_not_the_reductions(case):
    case["years"]["2023"]["W"]["food"] = "400000 t"
    result = calculate(case)[2023]
    assert result.ER > 100_000
    assert result.claim == 60_000
    assert [finding.rule for finding in result.findings] == ["cap"]


def test_optional_composting_gases_and_grid_losses(case):
    case["parameters"] |= {"EF_CH4_comp": "2 kg/t", "EF_N2O_comp": "0.2 kg/t", "TDL": "20 %"}
    extra = 15887 * (0.002 * 21 + 0.0002 * 310) + 0.2 * 249.513 * 0.72
    assert calculate(case)[2023].PE == pytest.approx(368.01 + extra, abs=0.01)


@pytest.mark.parametrize("symbol", ["W", "MD_reg", "Q_ww", "COD_ww", "Q_runoff", "Q_comp", "EC", "FC", "LE"])
def test_a_missing_input_is_named_with_its_year(case, symbol):
    del case["years"]["2024"][symbol]
    with pytest.raises(InputError, match=f"{symbol} is missing for 2024"):
        calculate(case)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"EC": "5 kW"}, "2024.EC: EC needs a unit like MWh"),
        ({"EC": 5}, "2024.EC: .*plain number"),
        ({"EC": "-5 kWh"}, "2024.EC: EC cannot be negative"),
        ({"EC": "1,500 kWh"}, "decimal point"),
        ({"Q_cmp": "5 t"}, "2024.Q_cmp: .*Did you mean 'Q_comp'"),
        ({"MCF": 80}, "cannot exceed 1.*add %"),
        ({"FC": {"diesel": "5 m^3"}}, r"2024.*FC\[diesel\] in m\^3"),
        ({"W": {"fod": "5 t"}}, r"DOC\[fod\] is missing for 2024.*'food'"),
        ({"CT_w": "0 t"}, "2024.*divide by CT_w"),
    ],
)
def test_bad_values(case, change, message):
    case["years"]["2024"] |= change
    with pytest.raises(InputError, match=message):
        calculate(case)


def test_a_year_cannot_be_skipped(case):
    del case["years"]["2024"]
    with pytest.raises(InputError, match="2024 is missing"):
        calculate(case)
