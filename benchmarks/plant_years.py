"""Build plant-years for the other benchmarks: 20 channels at 10 s, one segment for each channel and day."""

from datetime import UTC, date, timedelta
from pathlib import Path

import numpy as np

from plantmrv import Plant, clock
from plantmrv.store.readings import Readings
from plantmrv.store.records import Load, Sample

STEP = 10 * clock.SECOND
PER_DAY = clock.DAY // STEP
# Each kind as devices send it: the last column rounds to decimals, or to float32.
SIGNALS = {
    "meter": (6, "kind: counter, unit: kWh, max_rate: 500 kW", 180.0, "float32"),
    "flow_total": (4, "kind: counter, unit: m^3, max_rate: 40 m^3/h", 9.0, 3),
    "power": (4, "kind: rate, unit: kW, max_rate: 500 kW", 180.0, "float32"),
    "flow": (3, "kind: rate, unit: m^3/h, max_rate: 40 m^3/h", 9.0, 2),
    "methane": (3, "kind: level, unit: '%'", 52.0, 1),
}
CHANNELS = {f"{name}{n}": signal for name, signal in SIGNALS.items() for n in range(1, signal[0] + 1)}
PROJECT = """
project:
  crediting_period: {{start: {start}, years: 21}}
  gwp: SAR
  methodologies:
    AMS-III.F:
      Q_w: {{channel: waste_in}}
      composition: {{samples: composition}}
      climate: tropical_wet
      site: unmanaged_deep
      MD_reg: 0 t
      Q_ww: {{channel: flow_total1}}
      COD_ww: 40 kg/m^3
      Q_runoff: {{channel: flow1}}
      COD_runoff: 2 kg/m^3
      MCF_ww: 0.8
      DAF_ww: 0 km
      CT_w: 8 t
      DAF_w: 14 km
      Q_comp: 7000 t
      CT_comp: 12 t
      DAF_comp: 40 km
      EF_km: 0.95 kg/km
      EC: {{channel: meter1}}
      EF_grid: 0.72 t/MWh
      FC: {{}}
      LE: 0 t
"""


def day_of(name: str, day: int, count: float) -> Readings:
    """Times jitter as polls do, and values carry 2 % noise. Every 50th day has a gap and a fault."""
    _, keys, mean, rounding = CHANNELS[name]
    random = np.random.default_rng([list(CHANNELS).index(name), day])
    times = day * clock.DAY + np.arange(PER_DAY) * STEP + random.integers(5, 45, PER_DAY)
    values = mean * (1 + 0.2 * np.sin(np.arange(PER_DAY) * 2 * np.pi / PER_DAY) + random.normal(0, 0.02, PER_DAY))
    if "counter" in keys:
        values = count + np.cumsum(values) * STEP / clock.HOUR
    values = values.astype(np.float32) if rounding == "float32" else np.round(values, rounding)
    keep = np.ones(PER_DAY, bool)
    if day % 50 == 0:
        keep[1000:1400] = False
        values[3000] = 0 if "counter" in keys else -1
        if "counter" not in keys:
            values[5000:7500] = values[5000]
    return Readings.of(times[keep], values[keep])


def build(folder: Path, years: int) -> range:
    """Up to two days ago, unless the folder is there already. Returns the days that it holds."""
    if (folder / "days").exists():
        return range(*map(int, (folder / "days").read_text().split()))
    end = clock.now() // clock.DAY - 2
    days = range(end - 365 * years, end)
    start = date(1970, 1, 1) + timedelta(days[0])
    channels = "".join(f"  {name}: {{{signal[1]}, interval: 10 s}}\n" for name, signal in CHANNELS.items())
    folder.mkdir(parents=True, exist_ok=True)
    head = "name: Benchmark\ntimezone: UTC\nchannels:\n  waste_in: {kind: load, unit: t}\n"
    (folder / "plant.yaml").write_text(head + channels + PROJECT.format(start=start))
    with Plant(folder) as plant:
        for name in CHANNELS:
            count, segments = 1000.0, []
            for day in days:
                readings = day_of(name, day, count)
                count = readings.values[-1]
                segments += plant.storage.segments.write(name, readings)
            plant.storage.ledger.append(segment.draft() for segment in segments)
        plant.storage.ledger.append(record.draft() for record in _paperwork(start, len(days)))
    (folder / "days").write_text(f"{days.start} {days.stop}")
    return days


def _paperwork(start: date, days: int) -> list[Load | Sample]:
    """Ten trucks a day and a sample each month."""
    random, records = np.random.default_rng(0), []
    for day in range(days):
        midnight = clock.instant(start + timedelta(day), UTC)
        for truck, net in enumerate(np.round(random.uniform(6, 10, 10), 2).tolist()):
            records.append(Load("waste_in", midnight + (7 + truck) * clock.HOUR, f"{day}-{truck}", net))
        if day % 30 == 0:
            food = round(random.uniform(55, 65), 1)
            shares = {"food": food, "garden": round(100 - food, 1)}
            records += [Sample("composition", midnight, share, "%", item, str(day)) for item, share in shares.items()]
    return records
