"""Show that reading time grows linearly with the file: python -m tests.benchmarks.reading"""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from pymc_cycle.data.reading import read_series

QUARTERS = pd.period_range("1975Q1", periods=200, freq="Q", name="TIME_PERIOD")
SIZES = (500, 4000)


def write(path, layout, count):
    values = np.random.default_rng(0).normal(2, 3, (len(QUARTERS), count)).round(3)
    table = pd.DataFrame(values, QUARTERS, pd.Index([f"S{k}" for k in range(count)], name="geo"))
    shaped = {"long": table.unstack().rename("OBS_VALUE"), "wide": table.T, "columns": table}
    shaped[layout].to_csv(path)
    return table["S7"]


def seconds(path, expected):
    start = time.process_time()
    series = read_series(path, "S7")
    elapsed = time.process_time() - start
    np.testing.assert_array_equal(series, expected)
    return elapsed


def main():
    print("layout    small MB  large MB  size ratio  time ratio  large CPU s")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        for layout in ("long", "wide", "columns"):
            sizes, times = [], []
            for count in SIZES:
                times.append(seconds(path, write(path, layout, count)))
                sizes.append(path.stat().st_size / 1e6)
            print(
                f"{layout:8}{sizes[0]:10.1f}{sizes[1]:10.1f}{sizes[1] / sizes[0]:12.1f}"
                f"{times[1] / times[0]:12.1f}{times[1]:13.1f}"
            )


if __name__ == "__main__":
    main()
