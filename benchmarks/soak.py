"""The whole service under load: does its memory, and its journal's size, level off?

python -m benchmarks.soak [--minutes 20]

The load is 200 Modbus meters at 1 Hz, 10 of them dead; 200 MQTT messages a second; and an open overview.
"""

import argparse
import json
import multiprocessing
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.modbus_polling import plant_file, serve
from benchmarks.web_latency import service
from plantmrv import clock
from tests.support.servers import Mosquitto

TOPICS = 20
MESSAGES_A_SECOND = 10  # on each topic


def with_topics(text: str, broker: str) -> str:
    keys = "point: kW, kind: rate, unit: kW, interval: 1 s, max_rate: 1 MW"
    instruments = "".join(f"  gateway{n}: {{topic: plant/{n}, time: ts}}\n" for n in range(TOPICS))
    channels = "".join(f"  power{n}: {{instrument: gateway{n}, {keys}}}\n" for n in range(TOPICS))
    return text.replace("instruments:\n", f"mqtt: {{broker: '{broker}'}}\ninstruments:\n{instruments}") + channels


def publish(port: int, seconds: int) -> None:
    from paho.mqtt.client import CallbackAPIVersion, Client

    client = Client(CallbackAPIVersion.VERSION2)
    client.connect("127.0.0.1", port)
    client.loop_start()
    began = time.monotonic()
    for tick in range(seconds * MESSAGES_A_SECOND):
        time.sleep(max(began + tick / MESSAGES_A_SECOND - time.monotonic(), 0))
        for topic in range(TOPICS):
            client.publish(f"plant/{topic}", json.dumps({"ts": clock.now(), "kW": 100 + tick % 97}), qos=1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=int, default=20)
    minutes = parser.parse_args().minutes
    with tempfile.TemporaryDirectory() as name, Mosquitto(Path(name, "broker")) as broker:
        folder, ready = Path(name), multiprocessing.Event()
        (folder / "plant.yaml").write_text(with_topics(plant_file(10), broker.url))
        multiprocessing.Process(target=serve, args=(folder, ready), daemon=True).start()
        ready.wait(120)
        with service(folder) as client:
            process = next(child for child in psutil.Process().children() if "plantmrv" in child.cmdline())
            multiprocessing.Process(target=publish, args=(broker.port, 60 * minutes), daemon=True).start()
            began = time.monotonic()
            process.cpu_percent()
            print("minute  most memory, MB  largest journal, MB  share of a core")
            for minute in range(1, minutes + 1):
                memory = journal = 0
                while time.monotonic() < began + 60 * minute:
                    client.get("/live/instruments")
                    memory = max(memory, process.memory_info().rss)
                    journal = max(journal, sum(path.stat().st_size for path in folder.glob("data/journal.sqlite*")))
                    time.sleep(0.75)
                print(f"{minute:6}{memory / 1e6:17.0f}{journal / 1e6:21.1f}{process.cpu_percent():15.0f} %", flush=True)


if __name__ == "__main__":
    main()
