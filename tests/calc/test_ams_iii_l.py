import math

import pytest

from plantmrv import InputError, calculate
from tests.support.cases import load_case

SITE = 0.9 * 21 * 16 / 12 * 0.5 * 0.5 * 0.8
PLASTICS = 1 * 0.85 * 1 * 44 / 12
WEIGHED = 8331 + 9516 + 4044


@pytest.fixture
def case():
    return load_case("ams-iii-l")


def first_year(case, parameters=None, without=(), **values):
    case["parameters"] |= parameters or {}
    case["years"] = {"2023": case["years"]["2023"] | values}
    for symbol in without:
        case["parameters"].pop(symbol, None)
        case["years"]["2023"].pop(symbol, None)
    return calculate(case)[2023]


def test_terms_of_the_first_year(case):
    expected = {
        "PE_pyro": 130 * 2.75,
        "PE_fuel": 51 * 3.2,
        "PE_transp": ((WEIGHED + 130) / 10 * 18 + 5558 / 15 * 30) * 0.0011,
        "PE_power": 530 * 0.72,
    }
    terms = first_year(case).terms
    assert {symbol: terms[symbol] for symbol in expected} == pytest.approx(expected)


def test_waste_that_failed_earns_nothing_then_or_later(case):
    results = calculate(case)
    types = [(8331, 7772, 0.15, 0.4), (9516, 13976, 0.2, 0.17), (4044, 3008, 0.43, 0.035)]
    carbon = sum((old * math.exp(-2 * k) + new) * doc * (1 - math.exp(-k)) for old, new, doc, k in types)
    assert results[2025].BE == pytest.approx(SITE * carbon)
    assert [[finding.rule for finding in results[year].findings] for year in results] == [[], ["not-inert"], []]


def test_a_ratio_that_may_be_over_the_limit_earns_nothing(case):
    assert first_year(case, volatile_to_fixed={"value": 0.48, "high": 0.51}).BE == 0


def test_waste_of_no_named_type_takes_the_carbon_of_plastics(case):
    result = first_year(case, without=["E_nonbio"])
    assert result.terms["PE_pyro"] == pytest.approx(130 * PLASTICS)
    assert result.parameters["carbon_content[plastics]"]["origin"] == "default"


SORTED = {"Q_w": "1000 t", "composition": {"food": "90 %", "plastics": "5 %", "rubber": "2 %", "textiles": "3 %"}}
CLIMATE = {"climate": "tropical_wet"}


def test_sampled_types_take_the_upper_ipcc_carbon_contents(case):
    result = first_year(case, CLIMATE, ["W", "Q_nonbio", "E_nonbio"], **SORTED)
    rubber, textiles = 0.84 * 0.67 * 0.2 * 44 / 12, 0.8 * 0.5 * 0.5 * 44 / 12
    assert result.terms["PE_pyro"] == pytest.approx(50 * PLASTICS + 20 * rubber + 30 * textiles)
    assert result.terms["PE_transp"] == pytest.approx((1000 / 10 * 18 + 5558 / 15 * 30) * 0.0011)


def test_the_measured_form(case):
    result = first_year(case, without=["E_nonbio"], Q_CO2="12000 t")
    assert result.terms["PE_pyro"] == pytest.approx(130 / (WEIGHED + 130) * 12000)


def test_in_the_measured_form_the_bounds_of_the_tonnage_cancel(case):
    values = SORTED | {"Q_w": {"value": "1000 t", "low": "0 t", "high": "2000 t"}, "Q_CO2": "700 t"}
    assert first_year(case, CLIMATE, ["W", "Q_nonbio", "E_nonbio"], **values).terms["PE_pyro"] == pytest.approx(70)


@pytest.mark.parametrize(("stack", "expected"), [(12_000, 130 * 2.75), (90_000, 130 / (WEIGHED + 130) * 90_000)])
def test_of_both_forms_the_higher_counts(case, stack, expected):
    assert first_year(case, Q_CO2=f"{stack} t").terms["PE_pyro"] == pytest.approx(expected)


def test_fuels_renewable_by_default_factors_and_for_other_uses(case):
    fuels = {"Q_fuel": {"chips": "400 t", "lpg": "10 t"}, "FC": {"diesel": "2 t"}}
    terms = first_year(case, {"renewable": {"chips": True}}, **fuels).terms
    assert terms["PE_fuel"] == pytest.approx(10 * 52.2 * 65.6 / 1000)
    assert terms["PE_power"] == pytest.approx(530 * 0.72 + 2 * 43.3 * 74.8 / 1000)


def test_a_fuel_that_is_gone_in_a_later_year_is_not_taken_for_zero_in_silence(case):
    case["years"]["2025"]["Q_fuel"] = {}
    (finding,) = calculate(case)[2025].findings
    assert (finding.rule, finding.severity, finding.subject) == ("item-missing", "blocking", "AMS-III.L Q_fuel[diesel]")


@pytest.mark.parametrize(
    ("parameters", "without", "values", "message"),
    [
        ({}, ["Q_nonbio"], {}, "Q_nonbio is missing for 2023"),
        ({"renewable": {"diesel": True}}, [], {}, "2023.*diesel is a fossil fuel"),
        ({}, [], {"Q_fuel": {"chips": "4 t"}}, r"NCV\[chips\] is missing for 2023"),
        (
            {"DOC": {"film": 0}, "k": {"film": 0}},
            [],
            {"W": {"film": "9 t"}},
            r"fossil_share\[film\] is missing for 2023",
        ),
        ({}, ["W"], {"Q_w": "9 t", "composition": {"food": 0.7, "wood": 0.2}}, "composition add up to 0.9 in 2023"),
        ({}, [], {"Q_w": "9 t"}, "2023.*count the waste twice"),
    ],
)
def test_bad_input(case, parameters, without, values, message):
    with pytest.raises(InputError, match=message):
        first_year(case, parameters, without, **values)


@pytest.mark.parametrize("kind", ["textiles", "manure"])
def test_degradable_waste_is_biogenic_where_the_project_states_its_non_biogenic_waste(kind):
    stated = load_case("ams-iii-l")
    for symbol in ("DOC", "k"):
        stated["parameters"][symbol][kind] = stated["parameters"][symbol]["garden"]
    stated["years"]["2023"]["W"][kind] = stated["years"]["2023"]["W"].pop("garden")
    assert calculate(stated)[2023].PE == pytest.approx(958.13, abs=0.01)
    stated["parameters"]["fossil_share"] = {kind: 0.2}
    assert calculate(stated)[2023].PE == pytest.approx(958.13 + 9516 * 2.75, abs=0.01)
