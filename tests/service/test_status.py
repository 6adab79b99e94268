import json

from prometheus_client.parser import text_string_to_metric_families

from plantmrv import Plant, clock
from plantmrv.service import scheduling
from plantmrv.service.metrics import metrics_text
from plantmrv.service.status import plant_status
from plantmrv.store.records import Load
from plantmrv.store.segments import Segment
from tests.support.collectors import METER, START, listening, mqtt_plant, newest
from tests.support.plants import cli, enter, feed, open_plant
from tests.support.servers import wait_for

IMPORTED = "channels: {waste: {kind: load, unit: t}, gas: {kind: counter, unit: m^3, interval: 1 h, max_rate: 9 m^3/h}}"


def test_status_follows_a_collector_from_another_process(tmp_path, mosquitto, monkeypatch):
    plant = mqtt_plant(tmp_path, mosquitto)
    assert "No collector has run yet" in cli("status", "--plant", tmp_path).out
    with listening(plant):
        mosquitto.publish("plant/meter", json.dumps({"ts": clock.now(), "n": 12.5}), "bad")
        wait_for(lambda: newest(plant) and plant_status(plant).rejected and plant_status(plant).collectors)
        shown = cli("status", "--json", "--plant", tmp_path).json
        assert (shown["healthy"], shown["rejected"], shown["channels"][0]["value"]) == (True, 1, 12.5)
        families = text_string_to_metric_families(metrics_text(plant))
        metrics = {sample.name: sample.value for family in families for sample in family.samples}
        expected = {"healthy": 1, "collector_up": 1, "channel_value": 12.5, "rejected_messages": 1, "channel_silent": 0}
        assert {name: metrics[f"plantmrv_{name}"] for name in expected} == expected
        beat = plant.storage.journal.state("heartbeat")
    stopped = cli("status", "--plant", tmp_path)
    assert (stopped.status, "It was stopped" in stopped.out) == (1, True)

    plant.storage.journal.set_state("heartbeat", beat)  # as a kill leaves it
    later = clock.now() + 3 * clock.HOUR
    monkeypatch.setattr(clock, "now", lambda: later)
    status = plant_status(Plant(tmp_path))
    assert status.instruments[0].silent
    assert [problem.split(": ")[-1] for problem in status.problems] == [
        "It has not been heard for 3 h.",
        "meter has been silent for 3 h.",
    ]


def test_imported_data_shows_and_is_never_silent(tmp_path):
    plant = open_plant(tmp_path, IMPORTED)
    (tmp_path / "gas.csv").write_text("time,value\n2024-03-01 00:00,5\n2024-03-01 01:00,7\n")
    assert cli("import", "readings", tmp_path / "gas.csv", "--channel", "gas", "--plant", tmp_path).status == 0
    enter(plant, Load("waste", START + 5, "2", 3), Load("waste", START, "1", 9))
    status = plant_status(plant)
    assert status.healthy
    assert [(each.time, each.value) for each in status.channels] == [(START + 5, 3), (START + clock.HOUR, 7)]


def test_jobs_catch_up_on_a_week_and_change_nothing_the_second_time(tmp_path):
    plant = open_plant(tmp_path, IMPORTED)
    feed(plant, "gas", [START + hour * clock.HOUR for hour in range(168)], range(168))
    scheduling.run_jobs(plant)
    head = plant.storage.ledger.head()
    assert sum(segment.count for segment in Segment.read(plant.storage.ledger.view())) == 168
    scheduling.run_jobs(plant)
    assert plant.storage.ledger.head() == head


def test_a_failed_job_shows_until_one_succeeds(tmp_path):
    plant = open_plant(
        tmp_path, 'mqtt: {broker: "mqtt://127.0.0.1:1"}' + METER.replace("topic: plant/meter, time: ts", "")
    )
    feed(plant, "meter", [START], [1])
    (tmp_path / "data" / "segments").write_text("a file in the folder's place")
    scheduling.run_jobs(plant)
    assert plant_status(plant).problems[0].startswith("The jobs failed")
    (tmp_path / "data" / "segments").unlink()
    scheduling.run_jobs(plant)
    assert plant_status(plant).healthy
    assert plant.total("meter").readings == 1
