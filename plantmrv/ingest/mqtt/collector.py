"""Subscribe at QoS 1 in a persistent session, and acknowledge each message only after its commit."""

import logging
import os
from functools import partial
from typing import Any
from urllib.parse import urlsplit

from paho.mqtt.client import Client, MQTTMessage, topic_matches_sub
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from plantmrv import clock
from plantmrv.config.plant import PlantConfig
from plantmrv.ingest.mqtt.payloads import read_message
from plantmrv.ingest.mqtt.routes import routes_of
from plantmrv.ingest.writer import JournalWriter
from plantmrv.store.journal import Batch

log = logging.getLogger(__name__)


class MqttCollector:
    def __init__(self, config: PlantConfig, writer: JournalWriter, identity: str) -> None:
        assert config.mqtt
        self._address = urlsplit(config.mqtt.broker)
        self._routes, self._zone, self._writer = routes_of(config), config.timezone, writer
        self._connection = 0
        client_id = config.mqtt.client_id or f"plantmrv-{identity}"
        self._client = Client(CallbackAPIVersion.VERSION2, client_id, clean_session=False, manual_ack=True)
        self._client.on_connect, self._client.on_message = self._connected, self._received
        self._client.reconnect_delay_set(1, 10)
        if user := os.environ.get("PLANTMRV_MQTT_USER"):
            self._client.username_pw_set(user, os.environ.get("PLANTMRV_MQTT_PASSWORD"))

    def start(self) -> None:
        self._client.connect_async(self._address.hostname or "", self._address.port or 1883)
        self._client.loop_start()

    def stop(self) -> None:
        self._client.disconnect()
        self._client.loop_stop()

    def _connected(self, client: Client, _: Any, __: Any, reason: ReasonCode, ___: Any) -> None:
        self._connection += 1
        if reason.is_failure:
            log.error("The broker refused the connection: %s", reason)
        else:
            client.subscribe([(route.topic, 1) for route in self._routes])

    def _received(self, _: Client, __: Any, message: MQTTMessage) -> None:
        batch, arrival = Batch(), clock.now()
        for route in self._routes:
            if topic_matches_sub(route.topic, message.topic):
                batch.extend(
                    read_message(route, message.topic, bytes(message.payload), message.retain, arrival, self._zone)
                )
        self._writer.submit(batch, partial(self._acknowledge, self._connection, message.mid, message.qos))

    def _acknowledge(self, connection: int, message_id: int, qos: int) -> None:
        # After a reconnect the id may name another message. The broker sends this one again instead.
        if connection == self._connection:
            self._client.ack(message_id, qos)
