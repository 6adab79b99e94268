"""SaQC and pecos on one channel-year already in memory: missing, range, frozen, and hourly means.

benchmarks/screening.py runs this with the interpreter that has them. It prints seconds as JSON.
"""

import json
import sys
import time
import warnings
from functools import partial
from importlib.metadata import version

import numpy as np
import pandas as pd


def with_saqc(frame: pd.DataFrame) -> None:
    import saqc

    qc = saqc.SaQC(frame).flagMissing("x").flagRange("x", min=0, max=500)
    qc.flagConstants("x", thresh=0, window="6h").resample("x", target="hourly", freq="1h", func="mean")


def with_pecos(frame: pd.DataFrame, rolling: bool) -> None:
    import pecos

    monitor = pecos.monitoring.PerformanceMonitoring()
    monitor.add_dataframe(frame)
    monitor.check_missing()
    monitor.check_range([0, 500])
    if rolling:  # its test for stagnant data, over a window of time as SaQC's and ours are
        monitor.check_delta([1e-9, None], window=6 * 3600)
    else:  # counts equal steps, which comes to the same on a regular grid
        monitor.check_increment([1e-9, None], min_failures=6 * 360)
    monitor.cleaned_data.resample("1h").mean()


def main() -> None:
    warnings.simplefilter("ignore")
    data = np.load(sys.argv[1])
    # Both want a regular grid with NaN for what is missing. Making it is not timed.
    index = pd.to_datetime(data["times"] // 10_000 * 10, unit="s").as_unit("ns")
    frame = pd.DataFrame({"x": data["values"]}, index).asfreq("10s")
    seconds = {}
    checks = {
        f"SaQC {version('saqc')}": with_saqc,
        f"pecos {version('pecos')} with check_increment": partial(with_pecos, rolling=False),
    }
    if pd.__version__.startswith("2."):  # under pandas 3 it loops over every reading
        checks[f"pecos {version('pecos')} with check_delta"] = partial(with_pecos, rolling=True)
    for name, check in checks.items():
        check(frame[:10_000].copy())  # imports and warm-up
        runs = []
        while len(runs) < int(sys.argv[2]) and sum(runs) < 30:
            copy, began = frame.copy(), time.perf_counter()
            check(copy)
            runs.append(time.perf_counter() - began)
        seconds[f"{name} on pandas {pd.__version__}"] = min(runs)
    print(json.dumps(seconds))


if __name__ == "__main__":
    main()
