import json

import pytest

from tests.support.modbus import LINKS, Bus, words
from tests.support.plants import cli, write_plant
from tests.support.servers import free_port

SDM630 = words(72, "4640 E600 0000 0000") | words(52, "C4BB 8000")


def plant(folder, url, keys="", more=""):
    body = f"""
instruments:
  meter: {{modbus: "{url}", profile: eastron-sdm630, timeout: 20 s, {keys}}}
  by_hand: {{max_error: 1 %}}
{more}
channels:
  grid: {{instrument: meter, point: import_energy, kind: counter, unit: MWh, interval: 1 s, max_rate: 1 MW, scale: 40}}
"""
    return write_plant(folder, body)


@pytest.mark.parametrize("link", LINKS)
def test_words_and_values_are_shown_and_nothing_is_stored(tmp_path, link):
    with Bus(link, {1: SDM630}) as bus:
        (meter,) = cli("probe", "--plant", plant(tmp_path, bus.url), "--json").json["modbus"]
        text = cli("probe", "meter", "--plant", tmp_path).out
    energy = meter["points"][0]
    assert (energy["words"], energy["value"], energy["register"]) == (["4640", "E600"], 12345.5, 30073)
    assert energy["channels"] == {"grid": pytest.approx(12.3455 * 40)}
    assert meter["points"][2]["value"] == -1500
    for shown in ("import_energy: 12345.5 kWh", "4640 E600", "channel grid: 493.82 MWh", "register 30073"):
        assert shown in text
    assert [path.name for path in tmp_path.iterdir()] == ["plant.yaml"]


def test_a_wrong_word_order_is_visible(tmp_path):
    with Bus("tcp", {1: SDM630}) as bus:
        outcome = cli("probe", "--plant", plant(tmp_path, bus.url, "word_order: low_first"))
    assert "import_energy: 12345.5" not in outcome.out
    assert "with word_order high_first, byte_order high_first: 12345.5" in outcome.out


def test_a_register_number_taken_for_an_address_is_visible(tmp_path):
    with Bus("tcp", {1: SDM630}) as bus:
        outcome = cli("probe", "--plant", plant(tmp_path, bus.url, "points: {import_energy: {address: 30073}}"))
    assert outcome.status == 1
    assert "write register: 30073" in outcome.out


def test_a_refused_point_that_no_channel_uses_is_no_failure(tmp_path):
    with Bus("tcp", {1: words(72, "7FC0 0000")}) as bus:
        points = cli("probe", "--plant", plant(tmp_path, bus.url), "--json").json["modbus"][0]["points"]
    assert points[0]["reason"] == "it is not a number"
    assert "no such address" in points[1]["reason"]


def test_one_that_does_not_answer_gives_status_1_and_the_rest_are_read(tmp_path):
    with Bus("tcp", {1: SDM630}) as bus:
        more = f"""
  silent: {{modbus: "{bus.url}", unit_id: 7, profile: laumas, timeout: 50 ms}}
  absent: {{modbus: "tcp://127.0.0.1:{free_port()}", profile: tuf-2000}}"""
        outcome = cli("probe", "--plant", plant(tmp_path, bus.url, more=more), "--json")
        assert cli("probe", "meter", "--plant", tmp_path).status == 0
    meter, silent, absent = (each["problem"] for each in json.loads(outcome.out)["modbus"])
    assert (outcome.status, meter) == (1, None)
    assert "unit 7 does not answer" in silent
    assert "Connection refused" in absent


@pytest.mark.parametrize(("name", "message"), [("metre", "Did you mean 'meter'"), ("by_hand", "nothing to probe")])
def test_a_name_that_cannot_be_probed(tmp_path, name, message):
    outcome = cli("probe", name, "--plant", plant(tmp_path, "tcp://127.0.0.1:1"))
    assert (outcome.status, message in outcome.err) == (2, True)


def test_an_mqtt_instrument(tmp_path, mosquitto):
    mosquitto.publish("plant/flow", '{"total": 12.5}', retain=True)
    body = f"""
mqtt: {{broker: "{mosquitto.url}"}}
instruments:
  gateway: {{topic: plant/flow}}
  quiet: {{topic: plant/quiet}}
channels:
  water: {{instrument: gateway, point: total, kind: counter, unit: m^3, interval: 1 s, max_rate: 5 m^3/h}}
  air: {{instrument: quiet, kind: level, unit: degC, interval: 1 s}}
"""
    heard = cli("probe", "gateway", "--plant", write_plant(tmp_path / "plant", body), "--wait", 60)
    assert (heard.status, "channel water: 12.5 m^3" in heard.out) == (0, True)
    assert cli("probe", "quiet", "--plant", tmp_path / "plant", "--wait", 0.1).status == 1
