"""Poll 200 simulated meters once a second, 10 of them dead, into a real journal.

    python benchmarks/modbus_polling.py [--seconds 60] [--gateways 10]

The meters run in another process, so the CPU time is the collector's and its journal's alone. A poll is missed when
a live meter has no reading in one of the run's seconds. Exits with 1 if one is, or if it took half a core.
"""

import argparse
import asyncio
import multiprocessing
import socket
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack
from multiprocessing.synchronize import Event
from pathlib import Path

import numpy as np

from plantmrv import Plant, clock
from plantmrv.ingest.modbus.collector import ModbusCollector
from plantmrv.ingest.modbus.devices import devices_of
from plantmrv.ingest.writer import JournalWriter
from plantmrv.plant import load_plant_file
from plantmrv.simulate.modbus import LOOPBACK, serving_devices
from plantmrv.store.readings import Readings

METERS = 200
DEAD = {f"meter{number * 21}" for number in range(10)}  # one behind each of ten gateways


def plant_file(gateways: int) -> str:
    with ExitStack() as stack:
        ports = [stack.enter_context(socket.create_server((LOOPBACK, 0))).getsockname()[1] for _ in range(gateways)]
    instruments, channels = "", ""
    for number in range(METERS):
        name, address = f"meter{number}", f"tcp://{LOOPBACK}:{ports[number % gateways]}"
        link = f"modbus: '{address}', unit_id: {number // gateways + 1}"
        instruments += f"  {name}: {{{link}, profile: eastron-sdm630, poll: 1 s, timeout: 500 ms}}\n"
        for point, kind, unit in (("import_energy", "counter", "kWh"), ("active_power", "rate", "kW")):
            keys = f"point: {point}, kind: {kind}, unit: {unit}, interval: 1 s, max_rate: 1 MW"
            channels += f"  {name}_{point}: {{instrument: {name}, {keys}}}\n"
    return f"name: Benchmark\ntimezone: UTC\ninstruments:\n{instruments}channels:\n{channels}"


def serve(folder: Path, ready: Event) -> None:
    async def forever() -> None:
        live = [device for device in devices_of(load_plant_file(folder)[0], folder) if device.name not in DEAD]
        async with serving_devices(live, lambda _: 12.5):
            ready.set()
            await asyncio.Event().wait()

    asyncio.run(forever())


def collect(plant: Plant, seconds: int) -> tuple[int, float, float]:
    """When it began, the share of a core that it took, and the longest that this whole process was held up."""
    writer = JournalWriter(plant.storage.journal)
    collector = ModbusCollector(devices_of(plant.config, plant.folder), writer)
    writer.start()
    began, cpu = clock.now(), time.process_time()
    collector.start()
    stall = 0.0
    while (before := clock.now()) < began + seconds * clock.SECOND:
        time.sleep(0.1)
        stall = max(stall, (clock.now() - before) / clock.SECOND - 0.1)
    collector.stop()
    writer.stop()
    return began, (time.process_time() - cpu) / seconds, stall


def drain(plant: Plant) -> dict[str, Readings]:
    journal, stored = plant.storage.journal, dict[str, Readings]()
    while (oldest := journal.oldest_readings())[0]:
        stored |= {name: Readings.merge([stored.get(name, Readings.of()), new]) for name, new in oldest[1].items()}
        journal.drop_readings(oldest[0], [], {})
    return stored


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=60)
    parser.add_argument("--gateways", type=int, default=10, help="how many connections the meters share")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, ready = Path(name), multiprocessing.Event()
        (folder / "plant.yaml").write_text(plant_file(options.gateways))
        server = multiprocessing.Process(target=serve, args=(folder, ready), daemon=True)
        server.start()
        if not ready.wait(120):
            sys.exit("The simulated meters did not start.")
        with Plant(folder) as plant:
            began, share, stall = collect(plant, options.seconds)
            stored = drain(plant)
            live = [channel for channel, each in plant.config.channels.items() if each.instrument not in DEAD]
        server.kill()
    times = [stored.get(channel, Readings.of()).times - began for channel in live if channel.endswith("energy")]
    gaps = Counter(s for each in times for s in set(range(options.seconds)) - set((each // clock.SECOND).tolist()))
    missed = gaps.total()
    longest = max(np.diff(each, prepend=0).max(initial=0) for each in times) / clock.SECOND
    print(f"{len(times)} live and {len(DEAD)} dead meters on {options.gateways} connections, {options.seconds} s")
    print(f"missed {missed} of {len(times) * options.seconds} polls; longest step {longest:.2f} s")
    if gaps:
        print("missed, by second of the run:", dict(sorted(gaps.items())))
    print(f"CPU: {share:.1%} of one core; the machine held the process up for at most {stall:.2f} s")
    return int(missed > 0 or share >= 0.5)


if __name__ == "__main__":
    sys.exit(main())
