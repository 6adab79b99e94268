import copy
from datetime import date

import numpy as np
import pytest
import yaml

from plantmrv import InputError, Plant
from plantmrv.calc.expr import Constant
from plantmrv.calc.methodologies import find
from plantmrv.calc.stated import calculate
from plantmrv.calc.tools.displaced import diesel_grid_factor
from plantmrv.clock import DAY
from plantmrv.store.records import Load, Receipt, Sample
from plantmrv.units import parse_quantity
from plantmrv.yamlfile import read_yaml
from tests.support.plants import CASES, at, cli, enter, feed, open_plant

PATHS = sorted([*(CASES / "appendix_b").glob("*.yaml"), CASES / "ams-iii-e.yaml"])
CATEGORIES = sorted({read_yaml(path).data["methodology"] for path in PATHS})
START = at("2024-01-01")
DAYS = START + np.arange(367) * DAY


def case(name, **changes):
    """A case's first year, with parameters changed, or left out where None."""
    data = read_yaml(next(path for path in PATHS if path.stem == name)).data
    values = data["parameters"] | data["years"]["2024"] | changes
    values = {symbol: value for symbol, value in values.items() if value is not None}
    return {"methodology": data["methodology"], "gwp": data["gwp"], "years": {"2024": copy.deepcopy(values)}}


def blocking(result):
    return [finding.rule for finding in result.findings if finding.severity == "blocking"]


def metered_plant(folder, data):
    """The case as a plant whose monitored amounts come from counters."""
    methodology, channels, totals = find(data["methodology"]), {}, {}

    def metered(name, written):
        amount = parse_quantity(written)
        if not amount.value:
            return written
        unit, totals[name] = amount.unit.text, amount.value
        channels[name] = {"kind": "counter", "unit": unit, "interval": "1 d", "max_rate": f"{amount.value} {unit}/d"}
        return {"channel": name}

    values = data["years"]["2024"]
    for symbol, value in values.items():
        parameter = methodology.parameter(symbol)
        if parameter.accumulates and parameter.monitored:
            each = {item: metered(f"{symbol}_{item}", raw) for item, raw in value.items()} if parameter.per else None
            values[symbol] = metered(symbol, value) if each is None else each
    project = {"crediting_period": {"start": "2024-01-01", "years": 1}, "gwp": data["gwp"]}
    project["methodologies"] = {methodology.id: values}
    plant = open_plant(folder, yaml.safe_dump({"channels": channels, "project": project}))
    for name, amount in totals.items():
        feed(plant, name, DAYS[::61], amount * (1 + np.linspace(0, 1, 7)))
    return plant


def test_all_fourteen_methods_have_cases():
    assert len(CATEGORIES) == 14


@pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)
def test_a_plant_reports_what_its_case_expects(tmp_path, path):
    expected = read_yaml(path).data["expected"]["2024"]
    assert not blocking(calculate(case(path.stem))[2024])
    with metered_plant(tmp_path, case(path.stem)) as plant:
        year = plant.report(2024)
        cut = date(2024, 5, 2)
        parts = plant.report(start=date(2024, 1, 1), end=cut), plant.report(start=cut, end=date(2025, 1, 1))
    assert pytest.approx(expected["ER"], abs=0.01) == year.ER
    assert sum(part.ER for part in parts) == pytest.approx(year.ER)


@pytest.mark.parametrize("category", CATEGORIES)
def test_the_template_reports_once_its_channels_have_data(tmp_path, category):
    assert cli("init", tmp_path / "plant", "--methodology", category).status == 0
    path = tmp_path / "plant" / "plant.yaml"
    text = yaml.safe_load(path.read_text(encoding="utf-8"))
    text["project"]["crediting_period"]["start"] = "2024-01-01"
    path.write_text(yaml.safe_dump(text), encoding="utf-8")
    assert cli("check", "--plant", path.parent).status == 0
    with Plant(path.parent) as plant:
        for name, channel in plant.config.channels.items():
            if channel.kind == "load":
                enter(plant, Load(name, START + DAY, "1", 20.0))
            elif channel.kind == "level":
                minutes = range(1440)
                feed(plant, name, [START + n * 60_000 for n in minutes], [1 - n % 2 / 100 for n in minutes])
            elif name == "flare_flow":
                feed(plant, name, [START + n * 60_000 for n in range(1440)], [1000 + n for n in range(1440)])
            else:
                feed(plant, name, DAYS[[0, -1]], [1000, 3000])
        enter(plant, Sample("operating", START + DAY, 90, "%"), Receipt("diesel", START, int(DAYS[-1]), 5, "t"))
        assert plant.report(2024).BE > 0


@pytest.mark.parametrize("name", [path.stem for path in PATHS])
def test_a_wrong_dimension_is_named_with_its_year(name):
    for symbol, value in case(name)["years"]["2024"].items():
        if find(case(name)["methodology"]).parameter(symbol).kind != "number" or value == {}:
            continue
        for bad in ("3 K", "lots"):
            changed = dict.fromkeys(value, bad) if isinstance(value, dict) else bad
            with pytest.raises(InputError, match=rf"2024.*{symbol}"):
                calculate(case(name, **{symbol: changed}))


@pytest.mark.parametrize(
    ("name", "within", "beyond"),
    [
        ("i-a-consumers", {"capacity": "15000 kW"}, {"capacity": "15.001 MW"}),
        ("i-b-diesel", {"capacity": "14.999 MW"}, {"capacity": "15 MW"}),
        ("i-c-fuel", {"capacity": "14.999 MW"}, {"capacity": "15 MW"}),
        ("i-c-cogeneration", {"capacity_thermal": "45 MW"}, {"capacity_thermal": "45.1 MW"}),
        ("i-c-hours", {"P": {"heaters": "13.3 kW"}}, {"P": {"heaters": "13.4 kW"}}),  # 0.375 t a kW
        ("i-d-grid", {"capacity": "15 MW"}, {"capacity": "16 MW"}),
        ("i-d-grid", {"capacity_thermal": "45 MW"}, {"capacity_thermal": "46 MW"}),
        ("ii-a-tested", {"L_BL": "18 GWh"}, {"L_BL": "18.1 GWh"}),  # the project loses 3 GWh
        ("ii-a-district-heating", {"L_BL": "50 GWh"}, {"L_BL": "50.1 GWh"}),  # 18 TJ are 5 GWh
        ("ii-b-fossil", {"FC": {"oil": "3460 t"}}, {"FC": {"oil": "3440 t"}}),  # 45 GWh are 4,050 t of 7,500
        ("ii-b-hydro", {"EG": "389 GWh"}, {"EG": "391 GWh"}),
        ("ii-c-fuel", {"FC_BL": {"oil": "1790 t"}}, {"FC_BL": {"oil": "1810 t"}}),  # 15 GWh / 0.9 are 1,500 t
        ("ii-d-factory", {"FC_BL": {"oil": "4500 t"}}, {"FC_BL": {"oil": "4600 t"}}),  # 2 GWh + 13 x 270 t
        ("ii-e-heat-pump", {"FC_BL": {"diesel": "1270 t"}}, {"FC_BL": {"diesel": "1280 t"}}),  # 15.3 GWh / 43.3 GJ/t
        ("ii-f-tillage", {"FC_BL": {"oil": "1560 t"}}, {"FC_BL": {"oil": "1570 t"}}),  # (1,350 + 60) / 0.9
        ("iii-b-factor", {"FC": {"gas": "7570000 m^3"}}, {"FC": {"gas": "7580000 m^3"}}),  # 1.98 kg/m3
        ("iii-c-electric", {"EC": "24999 MWh"}, {"EC": "25000 MWh"}),
        ("iii-d-landfill", {"CH4_flare": "4900 t"}, {"CH4_flare": "4920 t"}),  # 14.5 % escapes
        ("ams-iii-e", {"Q_biomass": "144000 t"}, {"Q_biomass": "144200 t"}),  # 0.104052 t a tonne
    ],
)
def test_passing_a_limit_blocks(name, within, beyond):
    assert blocking(calculate(case(name, **within))[2024]) == []
    assert blocking(calculate(case(name, **beyond))[2024]) == ["eligibility"]


def test_part_of_a_year_warns_of_its_pace_and_blocks_only_past_the_whole_limit(tmp_path):
    with metered_plant(tmp_path, case("iii-c-electric", EC="30000 MWh")) as plant:
        first_third = plant.report(start=date(2024, 1, 1), end=date(2024, 5, 2))
        assert "eligibility-pace" in {finding.rule for finding in first_third.findings}
        assert "eligibility" not in blocking(first_third)
        assert "eligibility" in blocking(plant.report(2024))


@pytest.mark.parametrize(
    ("name", "changes"), [("ii-a-metered", {"E_out": "51 GWh"}), ("ii-b-fossil", {"FC": {"oil": "0 t"}})]
)
def test_more_out_than_in_earns_nothing(name, changes):
    result = calculate(case(name, **changes))[2024]
    assert (result.claim, blocking(result)) == (0, ["negative-losses"])


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("i-a-consumers", {"O": {"solar": "1 MWh"}}, "O and n are different ways"),
        ("i-a-consumers", {"c": {"hones": "1 kWh"}}, r"c\[homes\] is missing for 2024"),
        ("i-a-consumers", {"l": 1}, "cannot divide by l"),
        ("i-d-grid", {"EF_grid": None}, "EF_grid is missing for 2024"),
        ("i-d-diesel-grid", {"load_factor": "60 %"}, "load_factor is 60 %"),
        ("i-d-co-fired", {"co_fired": None}, "co_fired is missing for 2024"),
        ("i-d-co-fired", {"Q_biomass": None}, "Q_biomass is missing for 2024"),
        ("ii-d-factory", {"FC": None}, "FC is missing for 2024"),
        ("ii-d-factory", {"EC": None}, "EC is missing for 2024"),
        ("ii-d-factory", {"output": "9 MWh"}, "output in MWh"),
        ("iii-b-factor", {"FC": {}}, "FC is missing for 2024"),
        ("iii-c-electric", {"EC": None}, "EC is missing for 2024"),
        ("iii-d-landfill", {"flame_time": None}, "flame_time is missing for 2024"),
        ("iii-e-composition", {"composition": {"food": "90 %"}}, "composition add up to 0.9 in 2024"),
    ],
)
def test_mistakes_name_the_parameter_and_the_year(name, changes, message):
    with pytest.raises(InputError, match=message) as error:
        calculate(case(name, **changes))
    assert "2024" in str(error.value)


@pytest.mark.parametrize(
    ("sizes", "row"),
    [
        ((0.1, 14.99), (2.4, 1.4, 1.2)),
        ((15, 34.99), (1.9, 1.3, 1.1)),
        ((35, 134.99), (1.3, 1.0, 1.0)),
        ((135, 199.99), (0.9, 0.8, 0.8)),
        ((200, 9000), (0.8, 0.8, 0.8)),
    ],
)
def test_table_i_d_1_at_the_edges_of_its_rows(sizes, row):
    for size in sizes:
        found = [diesel_grid_factor(Constant(size, "kW"), Constant(load)).measured for load in (0.25, 0.5, 1)]
        assert found == pytest.approx(row)


def test_agriculture_is_listed_and_says_that_it_has_no_method():
    listed = {each["id"]: each for each in cli("methodologies", "--json").json}
    assert "no method" in listed["AMS-III.A"]["note"]
    with pytest.raises(InputError, match="no method"):
        calculate({"methodology": "AMS-III.A", "gwp": "SAR", "years": {"2024": {}}})


def test_output_cannot_stand_for_more_hours_than_a_year_has():
    mills = {"n": {"mills": 2}, "FC_rate": {"mills": "1 kg/h"}, "output_rate": {"mills": "1 t/h"}}
    stated = {"methodology": "AMS-I.B", "gwp": "SAR", "parameters": mills | {"capacity": "1 MW", "LE": "0 t"}}
    assert calculate(stated | {"years": {"2024": {"output": {"mills": "8000 t"}}}})[2024].BE == pytest.approx(51.2)
    with pytest.raises(InputError, match=r"output\[mills\].* 9,000 h in 2024"):
        calculate(stated | {"years": {"2024": {"output": {"mills": "9000 t"}}}})
