"""The system itself refuses to let files grow, as on a full disk."""

import json
import subprocess

import pytest

from plantmrv import Plant, clock
from tests.support.plants import COMMAND, cli, write_plant
from tests.support.servers import wait_for

resource = pytest.importorskip("resource")
pytestmark = pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux's prlimit")
PLANT = """
mqtt: {{broker: "{broker}"}}
instruments:
  gateway: {{topic: plant/flow, time: ts}}
channels:
  flow: {{instrument: gateway, point: total, kind: counter, unit: m^3, interval: 10 s, max_rate: 400 m^3/h}}
"""


def limit_files(process, size):
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))


def test_messages_sent_while_nothing_can_be_written_count_once_there_is_room(tmp_path, mosquitto):
    folder, start = write_plant(tmp_path / "plant", PLANT.format(broker=mosquitto.url)), clock.now() - clock.HOUR
    messages = [json.dumps({"ts": start + 10_000 * n, "total": n}) for n in range(200)]
    command = [*COMMAND, "run", "--only", "collect", "--plant", folder]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as service, Plant(folder) as plant:
        try:
            assert any("Connected to" in line for line in service.stderr)
            mosquitto.publish("plant/flow", *messages[:10])
            wait_for(lambda: plant.total("flow").readings == 10, "the first readings")
            limit_files(service, 0)
            mosquitto.publish("plant/flow", *messages[10:])
            assert any("nothing is acknowledged" in line for line in service.stderr)
            assert plant.total("flow").readings == 10
            limit_files(service, resource.RLIM_INFINITY)
            wait_for(lambda: plant.total("flow").readings == 200, "the rest")
        finally:
            service.terminate()
        assert (service.wait(), plant.total("flow").measured) == (0, 199)


def test_an_import_that_finds_no_room_stores_nothing_and_can_be_repeated(tmp_path):
    folder = write_plant(tmp_path / "plant", "channels:\n  waste: {kind: load, unit: t}\n")
    tickets = tmp_path / "tickets.csv"
    tickets.write_text("id,time,net\n" + "".join(f"{n},{1_700_000_000 + 600 * n},2\n" for n in range(2000)))
    arguments = ["import", "loads", tickets, "--channel", "waste", "--plant", folder]
    assert cli("imports", "--json", "--plant", folder).json == []
    with subprocess.Popen([*COMMAND, *arguments], stderr=subprocess.PIPE, text=True) as process:
        limit_files(process, 200_000)  # room for the original, but not for its ledger entries
        complaint = process.stderr.read()
    assert (process.returncode, complaint[:6], "Traceback" in complaint) == (2, "Error:", False)
    assert cli("imports", "--json", "--plant", folder).json == []
    assert cli(*arguments).status == 0
    assert cli("total", "waste", "--json", "--plant", folder).json["measured"] == 4000
