import sqlite3
import threading
import zipfile

import pytest

from plantmrv import Plant, clock
from plantmrv.service.backup import back_up
from plantmrv.service.restore import restore
from tests.support.collectors import START, stored
from tests.support.plants import ONE_METER, cli, feed, open_plant, write_plant


@pytest.fixture
def backup(tmp_path):
    with open_plant(tmp_path / "plant", ONE_METER) as plant:
        feed(plant, "meter", [START, START + clock.HOUR], [1, 4])
        data = plant.storage.folder
        (data / "keys").mkdir(exist_ok=True)
        (data / "keys" / "signing").touch(0o600)
        users = sqlite3.connect(data / "users.sqlite", isolation_level=None)
        users.executescript("PRAGMA journal_mode=WAL; CREATE TABLE marker AS SELECT 7")
        assert cli("backup", tmp_path / "b.zip", "--plant", plant.folder).status == 0
        users.close()
    return tmp_path / "b.zip"


def test_a_restored_plant_has_all_but_caches_and_locks(tmp_path, backup):
    assert cli("restore", backup, "--plant", tmp_path / "new", "--json").json["damage"] == []
    data = tmp_path / "new" / "data"
    assert not [*data.glob("cache*"), *data.glob("*.lock")]
    assert sqlite3.connect(data / "users.sqlite").execute("SELECT * FROM marker").fetchall() == [(7,)]
    assert [path.stat().st_mode & 0o077 for path in (backup, data / "keys" / "signing")] == [0, 0]
    assert Plant(tmp_path / "new").total("meter").measured == 3


def test_nothing_is_overwritten(tmp_path, backup):
    for command in ("backup", "restore"):
        refusal = cli(command, backup, "--plant", tmp_path / "plant")
        assert (refusal.status, "already exists" in refusal.err) == (2, True)


@pytest.mark.parametrize("name", ["../outside", "data/../../outside", "{tmp}/outside", "..\\outside", "C:outside"])
def test_a_path_that_leaves_the_folder_is_refused(tmp_path, backup, name):
    with zipfile.ZipFile(backup, "a") as archive:
        archive.writestr(name.format(tmp=tmp_path), "x")
    assert "leaves the folder" in cli("restore", backup, "--plant", tmp_path / "new").err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["b.zip", "plant"]


def test_a_damaged_backup_restores_nothing(tmp_path, backup):
    content = backup.read_bytes()
    for damaged in (content[:-100], content.replace(b"PAR1", b"PAR2"), b""):
        backup.write_bytes(damaged)
        assert "is damaged" in cli("restore", backup, "--plant", tmp_path / "new").err
        assert not list(tmp_path.glob("new/*"))


def test_a_segment_that_was_already_lost_is_reported(tmp_path, backup):
    next((tmp_path / "plant").rglob("*.parquet")).unlink()
    back_up(Plant(tmp_path / "plant"), tmp_path / "c.zip")
    restored = cli("restore", tmp_path / "c.zip", "--plant", tmp_path / "new")
    assert (restored.status, "missing or altered" in restored.out) == (1, True)


def test_backups_during_forwarding_and_sealing_miss_nothing(tmp_path):
    plant, stop, fed = open_plant(tmp_path / "plant", ONE_METER), threading.Event(), [0]

    def keep_running():
        with Plant(plant.folder) as service:
            while not stop.is_set():
                feed(service, "meter", [START + fed[0] * clock.HOUR], fed)
                fed[0] += 1
                service.snapshot()

    thread = threading.Thread(target=keep_running)
    thread.start()
    try:
        counts = []
        for number in range(8):
            counts.append(fed[0])
            back_up(plant, tmp_path / f"{number}.zip")
    finally:
        stop.set()
        thread.join()
    for number, count in enumerate(counts):
        assert restore(tmp_path / f"{number}.zip", tmp_path / str(number)).damage == []
        total = Plant(tmp_path / str(number)).total("meter")
        assert total.readings >= count
        assert total.readings == 0 or total.measured == total.readings - 1  # no hole


def test_readings_that_only_influxdb_held_are_in_the_backup(tmp_path, influxd):
    plant = open_plant(tmp_path / "plant", f'store: {{influxdb: "{influxd.url}", database: backed_up}}\n{ONE_METER}')
    feed(plant, "meter", [clock.now()], [5])
    assert back_up(plant, tmp_path / "b.zip").warning is None
    plant.storage.series.client.request("POST", "/query", b"", q="DROP DATABASE backed_up")
    restore(tmp_path / "b.zip", tmp_path / "new")
    assert [value for _, value in stored(Plant(write_plant(tmp_path / "new", ONE_METER)), "meter")] == [5]
