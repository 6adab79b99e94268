"""Subscribe at QoS 1 in a persistent session, and acknowledge each message only after its commit."""

import json
import logging
import threading
import time
from contextlib import closing
from pathlib import Path

from plantmrv import clock
from plantmrv.config.plant import PlantConfig
from plantmrv.ingest.mqtt.connection import BrokerUnavailable, Connection, tls_context
from plantmrv.ingest.mqtt.intake import Intake
from plantmrv.ingest.mqtt.routes import subscriptions
from plantmrv.ingest.writer import JournalWriter
from plantmrv.store.journal import Batch
from plantmrv.store.records import Notice

log = logging.getLogger(__name__)
SUBSCRIBED = "mqtt/subscribed"
WAIT_SECONDS = 0.1
STALL_SECONDS = 5.0  # away from the socket for this long, we may have left messages waiting
IDLE_COMMIT_SECONDS = 5.0
QUIET_ROUNDS = 3  # round trips without a message, after which the broker's queue counts as empty
RETRY_SECONDS = (0.5, 1, 2, 5, 10)


class MqttCollector:
    def __init__(self, config: PlantConfig, writer: JournalWriter, identity: str, folder: Path = Path()) -> None:
        assert config.mqtt
        self._config, self._broker, self._writer, self._folder = config, config.mqtt, writer, folder
        self._client_id = config.mqtt.client_id or f"plantmrv-{identity}"
        self._failures = 0
        self._warned: set[str] = set()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="mqtt", daemon=True)
        if self._broker.uses_tls:
            tls_context(self._broker, folder)  # a missing file is said now, and not at each attempt

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()

    def _run(self) -> None:
        while not self._stopping.is_set():
            try:
                with closing(Connection(self._broker, self._folder, self._client_id, persistent=True)) as connection:
                    intake = Intake(self._config, self._writer.journal)
                    self._subscribe(connection, intake)
                    self._listen(connection, intake)
            except BrokerUnavailable as error:
                self._writer.note_part("mqtt", str(error))
            except Exception as error:  # whatever it was, the plant must not go unheard
                self._writer.note_part("mqtt", f"The network thread failed: {error!r}.")
                self._writer.note_restart("mqtt", error)
            self._stopping.wait(RETRY_SECONDS[min(self._failures, len(RETRY_SECONDS) - 1)])
            self._failures += 1

    def _subscribe(self, connection: Connection, intake: Intake) -> None:
        session_kept, topics = connection.open(), subscriptions(intake.routes)
        before = json.loads(self._writer.state(SUBSCRIBED) or "[]")
        problems = connection.subscribe(topics)
        if dropped := sorted(set(before) - set(topics)):
            connection.unsubscribe(dropped)
        batch = Batch(state={SUBSCRIBED: json.dumps(topics)})
        if before and not session_kept:
            text = "The broker had not kept the session, so messages sent while the collector was away are lost."
            log.warning("%s Turn on its persistence.", text)
            midnight = clock.now() // clock.DAY * clock.DAY  # one notice a day, however often it happens
            for name in (name for route in intake.routes for name in route.channels):
                batch.records.append(
                    Notice(name, "session-lost", "warning", text, midnight, midnight + clock.DAY).draft()
                )
        self._writer.commit(batch)
        log.info("Connected to %s as %s: %d topic(s)", self._broker.broker, self._client_id, len(topics))
        self._writer.note_part("mqtt", " ".join(problems.values()) or None)
        for route in intake.routes:
            self._writer.note_instrument(route.name, problems.get(route.topic))

    def _listen(self, connection: Connection, intake: Intake) -> None:
        """While `rounds_left`, what arrives may have waited at the broker."""
        rounds_left, looked, committed = QUIET_ROUNDS, time.monotonic(), 0.0
        while not self._stopping.is_set():
            messages = connection.receive(WAIT_SECONDS)
            if time.monotonic() - looked > STALL_SECONDS:
                rounds_left = QUIET_ROUNDS
            looked = time.monotonic()
            if messages or looked - committed > IDLE_COMMIT_SECONDS:
                if not self._commit(intake.read(messages, self._writer.now(), queued=bool(rounds_left))):
                    return
                connection.acknowledge(messages)
                committed, self._failures = looked, 0
            if rounds_left and connection.round_trip():
                rounds_left -= 1
                if not rounds_left and not self._commit(intake.release_held(self._writer.now())):
                    return
        connection.round_trip()  # closing with unread data could discard acknowledgements still on their way

    def _commit(self, batch: Batch) -> bool:
        for each in batch.rejected:
            if each.subject not in self._warned:
                self._warned.add(each.subject)
                log.warning(
                    "%s: a message on %r was kept aside: %s. See `plantmrv rejected`.",
                    *(each.subject, each.origin, each.reason),
                )
        return self._writer.commit(batch)
