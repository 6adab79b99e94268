"""The collectors, their journal writer and the forwarder, as one part of the service."""

import logging
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from filelock import Timeout

from plantmrv.errors import InputError, StoreUnavailable
from plantmrv.ingest.modbus.collector import ModbusCollector
from plantmrv.ingest.modbus.devices import devices_of
from plantmrv.ingest.mqtt.collector import MqttCollector
from plantmrv.ingest.mqtt.routes import routes_of
from plantmrv.ingest.writer import JournalWriter
from plantmrv.pipeline.forward import forward
from plantmrv.plant import Plant
from plantmrv.store.storage import Storage

log = logging.getLogger(__name__)
FORWARD_SECONDS = 0.5


class Forwarder:
    def __init__(self, storage: Storage) -> None:
        self._storage = storage
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="forwarder", daemon=True)
        self._trouble = ""

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()

    def _run(self) -> None:
        while not self._stopping.wait(FORWARD_SECONDS):
            self._drain()
        self._drain()

    def _drain(self) -> None:
        try:
            forward(self._storage)
            self._trouble = ""
        except (StoreUnavailable, sqlite3.Error, OSError) as error:
            if not self._trouble:
                log.warning("%s Readings wait in the journal.", error)
            self._trouble = str(error)


@contextmanager
def collecting(plant: Plant) -> Iterator[None]:
    with ExitStack() as stack:
        try:
            stack.enter_context(plant.storage.lock("collect").acquire(timeout=0))
        except Timeout:
            raise InputError(f"Another collector is already running on {plant.folder}.") from None
        writer = JournalWriter(plant.storage.journal)
        parts: list[Forwarder | JournalWriter | ModbusCollector | MqttCollector] = [Forwarder(plant.storage), writer]
        if devices := devices_of(plant.config, plant.folder):
            parts.append(ModbusCollector(devices, writer))
        if routes_of(plant.config):
            parts.append(MqttCollector(plant.config, writer, plant.storage.journal.identity()))
        for part in parts:
            part.start()
            stack.callback(part.stop)
        yield
