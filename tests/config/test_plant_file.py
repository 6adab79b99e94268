import pytest

from plantmrv.calc.methodologies import catalogue
from tests.support.plants import cli, feed, open_plant, write_plant

PLANT = """\
mqtt: {broker: "mqtt://127.0.0.1:1883"}
instruments:
  main_meter: {modbus: "tcp://127.0.0.1:5020", unit_id: 1, profile: eastron-sdm630, poll: 1 s}
  gateway: {topic: plant/flow, time: ts}
  gas_meter: {max_error: 1 %, calibration_interval: 12 months}
channels:
  grid: {instrument: main_meter, point: import_energy, kind: counter, unit: kWh, interval: 1 s, max_rate: 500 kW}
  effluent: {instrument: gateway, point: data.total, kind: counter, unit: m^3, interval: 10 s, max_rate: 40 m^3/h}
  waste_in: {kind: load, unit: t}
project:
  crediting_period: {start: 2024-01-01, years: 7}
  gwp: SAR
  methodologies:
    AMS-III.F:
      EC: {channel: grid}
      DAF_w: 14 km
"""
COLLECTING = PLANT.partition("project:")[0]


@pytest.mark.parametrize(
    ("old", "new", "line", "said"),
    [
        ("max_rate: 500", "maxrate: 500", 9, "channels.grid.maxrate: unknown key. Did you mean 'max_rate'?"),
        ("500 kW", "500 kWh", 9, "channels.grid.max_rate: kWh cannot be converted"),
        ("kind: load", "kind: laod", 11, "Did you mean 'load'?"),
        ("unit: t}", "unit: ton}", 11, "ambiguous"),
        ("sdm630", "sdm360", 5, "Did you mean 'eastron-sdm630'?"),
        ("import_energy", "import_enrgy", 9, "Did you mean 'import_energy'?"),
        ("import_energy", "active_power", 9, "channels.grid.unit: point active_power is in W"),
        ("instrument: gateway", "instrument: gatway", 10, "Did you mean 'gateway'?"),
        ("poll: 1 s", "poll: 1", 5, "instruments.main_meter.poll: expected a length of time"),
        ("  waste_in", "  grid", 11, "already given on line 9"),
        ("  waste_in", "\twaste_in", 11, "not tabs"),
        ("mqtt://127", "mqtt://me:secret@127", 3, "come from the environment"),
        ("III.F", "III.FF", 16, "Did you mean 'AMS-III.F'?"),
        ("{channel: grid}", "{channel: effluent}", 17, "EC needs a unit like MWh"),
        ("{channel: grid}", "{chanel: grid}", 17, "Did you mean 'channel'?"),
        ("DAF_w: 14 km", "DAF_w: 14 t", 18, "DAF_w needs a unit like km"),
    ],
)
def test_a_mistake_gets_its_file_line_and_key(tmp_path, old, new, line, said):
    outcome = cli("check", "--plant", write_plant(tmp_path, PLANT.replace(old, new)))
    assert outcome.status == 2
    assert f"plant.yaml, line {line}: " in outcome.err
    assert said in outcome.err
    assert "secret" not in outcome.err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_the_file_may_be_saved_on_windows(tmp_path, encoding):
    text = "name: Zürich\ntimezone: Europe/Zurich\n" + COLLECTING.replace("m^3", "m³")
    (tmp_path / "plant.yaml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert cli("check", "--plant", tmp_path, "--json").json["channels"] == ["grid", "effluent", "waste_in"]


@pytest.mark.parametrize("methodology", sorted(set(catalogue()) - {"AMS-III.A"}))
def test_init_writes_a_file_that_passes_check_and_never_overwrites(tmp_path, methodology):
    assert cli("init", tmp_path / "new", "--methodology", methodology).status == 0
    assert cli("--plant", tmp_path / "new", "check", "--json").json["methodologies"] == [methodology]
    assert "already exists" in cli("init", tmp_path / "new", "--methodology", methodology).err


def test_check_names_what_an_unfinished_project_lacks_and_the_plant_still_totals(tmp_path):
    outcome = cli("check", "--plant", write_plant(tmp_path, PLANT))
    assert (outcome.status, "W is missing" in outcome.err) == (2, True)
    assert cli("total", "grid", "--plant", tmp_path).status == 0


def test_a_unit_cannot_change_under_stored_data(tmp_path):
    with open_plant(tmp_path, PLANT) as plant:
        feed(plant, "effluent", [1_700_000_000_000], [5])
    assert cli("check", "--plant", write_plant(tmp_path, COLLECTING.replace("unit: kWh", "unit: MWh"))).status == 0
    outcome = cli("check", "--plant", write_plant(tmp_path, COLLECTING.replace("unit: m^3", "unit: L")))
    assert "channels.effluent.unit: its stored data is a counter in m^3" in outcome.err
