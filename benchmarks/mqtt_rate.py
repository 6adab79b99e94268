"""How fast the collector empties a broker's queue, against a paho subscriber that only counts.

Run from the repository's root: python -m benchmarks.mqtt_rate [--messages N] [--version 3.1.1|5]
"""

import argparse
import json
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from plantmrv import Plant, clock
from plantmrv.ingest.mqtt.collector import SUBSCRIBED
from plantmrv.service.collecting import collecting
from tests.support.plants import write_plant
from tests.support.servers import Mosquitto, wait_for

PLANT = """
mqtt: {{broker: "{broker}", version: {version}}}
instruments: {{gateway: {{topic: rate/meter, time: ts}}}}
channels: {{meter: {{instrument: gateway, point: data.n, kind: counter, unit: kWh, interval: 1 s, max_rate: 9 MW}}}}
"""


def timed(work: Callable[[], None]) -> tuple[float, float]:
    """Seconds on the clock, and of this process's CPU."""
    wall, cpu = time.perf_counter(), time.process_time()
    work()
    return time.perf_counter() - wall, time.process_time() - cpu


def bare_subscriber(port: int, messages: int) -> None:
    """With no messages to wait for, it only opens its session."""
    client, received = Client(CallbackAPIVersion.VERSION2, "bare", clean_session=False), 0

    def count(*_: object) -> None:
        nonlocal received
        received += 1
        if received >= messages:
            client.disconnect()

    client.on_message = count
    client.on_subscribe = None if messages else count
    client.connect("127.0.0.1", port)
    client.subscribe("rate/meter", 1)
    client.loop_forever()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--messages", type=int, default=50_000)
    parser.add_argument("--version", default="3.1.1")
    parser.add_argument(
        "--inflight", type=int, default=1000, help="the broker's window; 1000 in config/, 20 by default"
    )
    options = parser.parse_args()
    messages, start = options.messages, clock.now() - options.messages * clock.SECOND
    with (
        tempfile.TemporaryDirectory() as folder,
        Mosquitto(Path(folder, "broker"), f"max_inflight_messages {options.inflight}") as broker,
        Plant(write_plant(Path(folder, "plant"), PLANT.format(broker=broker.url, version=options.version))) as plant,
    ):
        journal = plant.storage.journal
        bare_subscriber(broker.port, 0)
        with collecting(plant):
            wait_for(lambda: journal.state(SUBSCRIBED))
        payloads = [json.dumps({"ts": start + n * clock.SECOND, "data": {"n": n}}) for n in range(messages)]
        broker.publish("rate/meter", *payloads)

        bare = timed(lambda: bare_subscriber(broker.port, messages))
        service = collecting(plant)

        def collect() -> None:
            service.__enter__()
            wait_for(lambda: journal.latest().get("meter", (0, 0))[1] == messages - 1, seconds=600)

        ours = timed(collect)
        service.__exit__(None, None, None)
        assert plant.total("meter").readings == messages
    for name, (wall, cpu) in {"bare paho": bare, "plantmrv": ours}.items():
        print(f"{name:10} {messages / wall:8,.0f} messages/s   {cpu / messages * 1e6:5.1f} µs of CPU each")
    print(f"ratio      {bare[0] / ours[0]:8.2f} by the clock, {bare[1] / ours[1]:.2f} by CPU")


if __name__ == "__main__":
    main()
