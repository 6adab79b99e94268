"""Sealed size; screening beside SaQC and pecos; memory at one and ten plant-years; `report` after one more day.

python -m benchmarks.screening [--years 1 10] [--peers PYTHON...] [--keep FOLDER]
"""

import argparse
import compileall
import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import plantmrv
from benchmarks.plant_years import CHANNELS, build, day_of
from plantmrv import Plant, clock
from plantmrv.pipeline.totals import total
from plantmrv.store.readings import Readings
from plantmrv.store.segments import Segment

COMPARED = "power1"


def make_cold(folder: Path) -> None:
    """No rollups, and the segments out of the system's page cache."""
    for path in (folder / "data").glob("cache.sqlite*"):
        path.unlink()
    for path in (folder / "data" / "segments").rglob("*.parquet"):
        descriptor = os.open(path, os.O_RDONLY)
        os.posix_fadvise(descriptor, 0, 0, os.POSIX_FADV_DONTNEED)
        os.close(descriptor)


def screen(folder: Path, channels: list[str]) -> None:
    """The measured work, in a process of its own. Imports are left out, as they are for the peers."""
    import pyarrow.parquet  # noqa: F401

    with Plant(folder) as plant:
        began = time.perf_counter()
        snapshot = plant.snapshot()  # one for all channels, as in the service, so it holds them all at once
        readings = sum(total(snapshot, name).readings for name in channels)
        seconds = time.perf_counter() - began
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    print(json.dumps({"seconds": seconds, "readings": readings, "megabytes": peak}))


def cold_run(folder: Path, *channels: str) -> dict[str, float]:
    make_cold(folder)
    command = [sys.executable, "-m", "benchmarks.screening", "--screen", str(folder), *channels]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def wall_time(*arguments: object) -> float:
    began = time.perf_counter()
    subprocess.run([sys.executable, *map(str, arguments)], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began


def sealed_size(folder: Path) -> None:
    with Plant(folder) as plant:
        segments = Segment.read(plant.storage.ledger.view())
        sizes = [(each, (plant.storage.segments.folder / each.file).stat().st_size) for each in segments]
    for name in ("", *dict.fromkeys(name[:-1] for name in CHANNELS)):
        own = [(each.count, size) for each, size in sizes if name in ("", each.subject[:-1])]
        count, size = np.sum(own, axis=0)
        print(f"sealed size, {name or 'all channels'}: {size / count:.2f} bytes a reading")


def beside_peers(folder: Path, days: range, pythons: list[str], scratch: Path) -> None:
    ours = min(cold_run(folder, COMPARED)["seconds"] for _ in range(3))
    print(f"one channel-year, cold: plantmrv {ours:.3f} s")
    readings = Readings.merge(day_of(COMPARED, day, 0) for day in days)
    np.savez(scratch / "channel.npz", times=readings.times, values=readings.values)
    for python in pythons:
        command = [python, Path(__file__).with_name("peers.py"), scratch / "channel.npz", "3"]
        for peer, seconds in json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout).items():
            print(f"one channel-year, in memory: {peer}: {seconds:.2f} s, {seconds / ours:.1f} times as long")


def report_after_a_day(folder: Path, days: range, scratch: Path) -> None:
    """The day waits in the journal, so the command also forwards and seals it."""
    last_year = (clock.local(day * clock.DAY).date() for day in (days.stop - 364, days.stop + 1))
    period = [word for pair in zip(("--from", "--to"), last_year, strict=True) for word in pair]
    wall_time("-m", "plantmrv", "report", *period, "--plant", folder)
    reports, imports = [], []
    for _ in range(3):
        copy = scratch / "copy"
        shutil.copytree(
            folder, copy, copy_function=lambda a, b: (os.link if a.endswith("parquet") else shutil.copy)(a, b)
        )
        with Plant(copy) as plant:
            snapshot = plant.snapshot()
            for name in CHANNELS:
                count = snapshot.series.readings(name, days[-1]).values[-1]
                plant.storage.journal.commit_readings(name, day_of(name, days.stop, count))
        os.sync()
        reports.append(wall_time("-m", "plantmrv", "report", *period, "--plant", copy))
        imports.append(wall_time("-c", "import pandas"))
        shutil.rmtree(copy)
    ours, pandas = min(reports), min(imports)
    print(f"  report after one more day: {ours:.2f} s; import pandas: {pandas:.2f} s; {ours / pandas:.1f} times")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, nargs="+", default=[1, 10])
    parser.add_argument("--peers", nargs="+", help="interpreters that have saqc and pecos")
    parser.add_argument("--keep", type=Path, help="build the plants here, and use them again")
    parser.add_argument("--screen", nargs="+", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.screen:
        screen(Path(options.screen[0]), options.screen[1:])
        return
    compileall.compile_dir(Path(plantmrv.__file__).parent, quiet=1)  # as pip does on installing
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        for years in options.years:
            folder = (options.keep or scratch) / f"years-{years}"
            days = build(folder, years)
            if years == 1:
                sealed_size(folder)
                if options.peers:
                    beside_peers(folder, days, options.peers, scratch)
            seconds, readings, megabytes = cold_run(folder, *CHANNELS).values()
            print(f"{years} plant-year(s), cold: {readings:,} readings, {seconds:.1f} s, {megabytes:.0f} MB")
            report_after_a_day(folder, days, scratch)


if __name__ == "__main__":
    main()
