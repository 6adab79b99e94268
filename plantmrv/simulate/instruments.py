"""A demo plant's instruments on real loopback sockets: a Modbus TCP server, a broker and its publishers."""

import asyncio
import json
import threading
from collections.abc import AsyncIterator, Iterator
from contextlib import AsyncExitStack, asynccontextmanager, contextmanager
from typing import Any
from urllib.parse import urlsplit

import numpy as np
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from plantmrv import clock
from plantmrv.errors import InputError
from plantmrv.ingest.modbus.devices import devices_of
from plantmrv.ingest.mqtt.routes import Route, routes_of
from plantmrv.plant import Plant
from plantmrv.simulate.history import plant_start
from plantmrv.simulate.modbus import LOOPBACK, serving_devices
from plantmrv.simulate.model import Demo
from plantmrv.store.records import Load

PUBLISH_SECONDS = 2


class Instruments:
    def __init__(self, demo: Demo, plant: Plant) -> None:
        self.demo, self.config = demo, plant.config
        self.devices = devices_of(plant.config, plant.folder)
        self.start = plant_start(plant.config)

    def value(self, channel: str, time: int) -> float:
        return round(float(self.demo.signals[channel](np.array([time]), self.start)[0]), 3)

    @asynccontextmanager
    async def serving(self) -> AsyncIterator[None]:
        async with AsyncExitStack() as stack:
            await stack.enter_async_context(serving_devices(self.devices, self._value_now))
            if self.config.mqtt:
                port = urlsplit(self.config.mqtt.broker).port or 1883
                await stack.enter_async_context(_broker(port))
                stack.callback(asyncio.create_task(self._publish(port)).cancel)
            yield

    def _value_now(self, channel: str) -> float:
        """A polled weighbridge that the demo gives no signal stands empty."""
        return self.value(channel, clock.now()) if channel in self.demo.signals else 0.0

    async def _publish(self, port: int) -> None:
        client = Client(CallbackAPIVersion.VERSION2)
        client.connect_async(LOOPBACK, port)
        client.loop_start()
        try:
            # The first round repeats the last hour's tickets, as a weighbridge does after a reconnect.
            previous = clock.now() - clock.HOUR
            while True:
                await asyncio.sleep(PUBLISH_SECONDS)
                now = clock.now()
                for route in routes_of(self.config):
                    for message in self._messages(route, previous, now):
                        client.publish(route.topic, json.dumps(message), qos=1)
                previous = now
        finally:
            client.disconnect()

    def _messages(self, route: Route, previous: int, now: int) -> Iterator[dict[str, Any]]:
        time_key, zone = route.instrument.time or "ts", self.config.timezone
        message: dict[str, Any] = {}
        for name, channel in route.channels.items():
            if channel.kind != "load":
                *parents, leaf = (channel.point or "value").split(".")
                inner = message
                for key in parents:
                    inner = inner.setdefault(key, {})
                inner[leaf] = self.value(name, now)
        if message:
            yield {time_key: now, **message}
        for load in self.demo.day(clock.local(now, zone).date(), self.start, zone):
            if isinstance(load, Load) and load.subject in route.channels and previous < load.time <= now:
                yield {time_key: load.time, **load.draft().body}


@asynccontextmanager
async def _broker(port: int) -> AsyncIterator[None]:
    from amqtt.broker import Broker

    anonymous = {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}}
    broker = Broker({"listeners": {"default": {"type": "tcp", "bind": f"{LOOPBACK}:{port}"}}, "plugins": anonymous})
    await broker.start()
    try:
        yield
    finally:
        await broker.shutdown()


@contextmanager
def live_instruments(demo: Demo, plant: Plant) -> Iterator[None]:
    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, name="instruments", daemon=True).start()
    serving = Instruments(demo, plant).serving()
    try:
        asyncio.run_coroutine_threadsafe(serving.__aenter__(), loop).result()
    except Exception as error:  # each library has its own type for a port in use
        raise InputError(f"The simulated instruments cannot start. Is this demo already running? ({error})") from None
    try:
        yield
    finally:
        asyncio.run_coroutine_threadsafe(serving.__aexit__(None, None, None), loop).result()
        loop.call_soon_threadsafe(loop.stop)
