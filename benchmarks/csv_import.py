"""Rows a second and peak memory of `plantmrv import readings`, as a whole process, into the embedded store.

python benchmarks/csv_import.py [--rows N] [--forms iso epoch continental] [--repeat N]
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path

PLANT = """name: Benchmark
timezone: Europe/Zurich
channels: {grid: {kind: counter, unit: kWh, interval: 1 s, max_rate: 500 kW}}
"""
START = int(datetime(2023, 4, 1, tzinfo=UTC).timestamp())
CLOCK = [f"{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}" for second in range(86_400)]
# Each makes a line from the day's two spellings, the second since the start, and the value.
FORMS: dict[str, tuple[str, Callable[[str, str, int, str], str]]] = {
    "iso": ("time,value", lambda iso, dotted, n, value: f"{iso} {CLOCK[n % 86_400]},{value}"),
    "epoch": ("time,value", lambda iso, dotted, n, value: f"{START + n},{value}"),
    "continental": (
        "Datum;Zeit;Wert (kWh)",
        lambda iso, dotted, n, value: f"{dotted};{CLOCK[n % 86_400]};{value.replace('.', ',')}",
    ),
}


def write_file(path: Path, form: str, rows: int) -> None:
    header, line = FORMS[form]
    with path.open("w") as file:
        file.write(header + "\n")
        for first in range(0, rows, 86_400):
            day = datetime.fromtimestamp(START + first, UTC)
            iso, dotted = f"{day:%Y-%m-%d}", f"{day:%d.%m.%Y}"
            seconds = range(first, min(first + 86_400, rows))
            file.writelines(line(iso, dotted, n, f"{10_000 + n / 100:.2f}") + "\n" for n in seconds)


def measure(file: Path, rows: int) -> tuple[float, float, float]:
    """Seconds on the clock and on the processor, and peak megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "plant.yaml").write_text(PLANT)
        command = [sys.executable, "-m", "plantmrv", "import", "readings", str(file), "--channel", "grid", "--json"]
        started = time.perf_counter()
        with subprocess.Popen([*command, "--plant", folder], stdout=subprocess.PIPE) as process:
            assert process.stdout
            summary = json.load(process.stdout)
            usage = os.wait4(process.pid, 0)[2]
        seconds = time.perf_counter() - started
    if summary.get("rows") != rows:
        raise SystemExit(f"Not all rows were imported: {summary}")
    return seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--forms", nargs="+", choices=FORMS, default=list(FORMS))
    parser.add_argument("--repeat", type=int, default=3, help="The fastest run counts.")
    arguments = parser.parse_args()
    for form in arguments.forms:
        with tempfile.TemporaryDirectory() as folder:
            write_file(file := Path(folder) / "readings.csv", form, arguments.rows)
            seconds, processor, peak = min(measure(file, arguments.rows) for _ in range(arguments.repeat))
        print(
            f"{form}: {arguments.rows:,} rows in {seconds:.1f} s, {arguments.rows / seconds / 1e6:.2f} M rows/s; "
            f"{processor:.1f} s of processor time; peak {peak:.0f} MB"
        )


if __name__ == "__main__":
    main()
