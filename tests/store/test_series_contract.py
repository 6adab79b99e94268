"""One contract, for the embedded store and a real influxd."""

import secrets
from datetime import date

import numpy as np
import pytest

from plantmrv import clock
from plantmrv.config.store import InfluxSettings
from plantmrv.store.embedded import EmbeddedStore
from plantmrv.store.influx import InfluxStore
from plantmrv.store.readings import Readings
from tests.support.plants import ONE_METER, at, feed, open_plant
from tests.support.servers import Influxd

MIDNIGHT = at("2024-03-01")
DAY = MIDNIGHT // clock.DAY


@pytest.fixture(params=["embedded", "influxdb"])
def store(request, tmp_path):
    if request.param == "embedded":
        return EmbeddedStore(tmp_path / "series.sqlite")
    url = request.getfixturevalue("influxd").url
    return InfluxStore(InfluxSettings(influxdb=url, database=f"t{secrets.token_hex(4)}"))


def pairs(readings):
    return list(zip(readings.times.tolist(), readings.values.tolist(), strict=True))


def test_a_new_store_is_empty(store):
    assert store.revisions() == {}
    assert pairs(store.read("meter", DAY)) == []


def test_values_come_back_bit_for_bit(store):
    values = [0, 7, -2.5, 0.1 + 0.2, 1e-300, 1.5e300, 2.0**53 + 2, *np.random.default_rng(1).normal(size=500)]
    written = Readings.of(MIDNIGHT + np.arange(len(values)), values)
    assert store.write({"zähler-1.a": written}) == []
    assert pairs(store.read("zähler-1.a", DAY)) == pairs(written)


def test_a_replay_changes_nothing_and_a_second_value_is_kept(store):
    for value in (1, 1, 2):
        store.write({"meter": Readings.of([MIDNIGHT], [value])})
    assert pairs(store.read("meter", DAY)) == [(MIDNIGHT, 1), (MIDNIGHT, 2)]


def test_days_and_channels_stay_apart(store):
    store.write({"a": Readings.of([MIDNIGHT - 1, MIDNIGHT], [1, 2]), "b": Readings.of([MIDNIGHT], [3])})
    assert set(store.revisions()) == {("a", DAY - 1), ("a", DAY), ("b", DAY)}
    assert [pairs(store.read("a", day)) for day in (DAY - 1, DAY)] == [[(MIDNIGHT - 1, 1)], [(MIDNIGHT, 2)]]


def test_a_write_during_sealing_outlives_the_release(store):
    store.write({"meter": Readings.of([MIDNIGHT], [1])})
    sealed = store.revisions()
    store.write({"meter": Readings.of([MIDNIGHT + 5], [2])})
    store.release(sealed)
    assert store.revisions()["meter", DAY] != sealed["meter", DAY]
    assert (MIDNIGHT + 5, 2) in pairs(store.read("meter", DAY))


def test_what_influxdb_refuses_is_kept_aside_and_the_rest_is_stored(tmp_path, influxd):
    with open_plant(tmp_path, f'store: {{influxdb: "{influxd.url}", database: brief}}\n{ONE_METER}') as plant:
        plant.storage.series.client.request("POST", "/query", b"", q="CREATE DATABASE brief WITH DURATION 30d")
        feed(plant, "meter", [MIDNIGHT, clock.now() - 1000, clock.now()], [1, 50, 51])
        assert plant.total("meter").readings == 2
        assert plant.storage.journal.backlog() == 0
        assert [each.payload for each in plant.storage.journal.rejected().values()] == [
            b"2024-03-01T00:00:00+00:00,1.0\n"
        ]


def test_an_outage_loses_nothing_and_a_late_backlog_is_counted(tmp_path):
    with Influxd(tmp_path / "influxd") as server:
        plant = open_plant(tmp_path, f'store: {{influxdb: "{server.url}", database: plant}}\n{ONE_METER}')
        feed(plant, "meter", [MIDNIGHT, MIDNIGHT + clock.HOUR], [100, 102])
        assert plant.total("meter").measured == 2
        server.stop()
        feed(plant, "meter", [MIDNIGHT + 2 * clock.HOUR], [105])
        during = plant.total("meter", date(2024, 3, 1))
        assert (during.measured, during.findings[0].rule) == (2, "store-unavailable")
        server.start()
        assert plant.total("meter").measured == 5
