"""Reading time and the limits on files: python -m tests.benchmarks.reading [workbook|limits]

With the argument "limits", each large or deceptive file is read in a new process that may take
700 MB more than it starts with. That part needs Linux.
"""

import io
import os
import resource
import struct
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
from python_calamine import CalamineWorkbook

from pymc_cycle.data.reading import catalogue, list_series, read_series
from pymc_cycle.errors import InputError
from tests.data import saving

QUARTERS = pd.period_range("1975Q1", periods=200, freq="Q", name="TIME_PERIOD")
SIZES = (500, 4000)
CAP = 700_000_000


def make_table(count):
    values = np.random.default_rng(0).normal(2, 3, (len(QUARTERS), count)).round(3)
    return pd.DataFrame(values, QUARTERS, pd.Index([f"S{k}" for k in range(count)], name="geo"))


def write(path, layout, count):
    table = make_table(count)
    shaped = {"long": table.unstack().rename("OBS_VALUE"), "wide": table.T, "columns": table}
    shaped[layout].to_csv(path)
    return table["S7"]


def seconds(path, expected):
    start = time.process_time()
    series = read_series(path, "S7")
    elapsed = time.process_time() - start
    np.testing.assert_array_equal(series, expected)
    return elapsed


def growth(path):
    seconds(path, write(path, "long", 10))  # The first call loads the names of the months.
    print("layout    small MB  large MB  size ratio  time ratio  large CPU s")
    for layout in ("long", "wide", "columns"):
        sizes, times = [], []
        for count in SIZES:
            times.append(seconds(path, write(path, layout, count)))
            sizes.append(path.stat().st_size / 1e6)
        print(
            f"{layout:8}{sizes[0]:10.1f}{sizes[1]:10.1f}{sizes[1] / sizes[0]:12.1f}"
            f"{times[1] / times[0]:12.1f}{times[1]:13.1f}"
        )


def processor_time():
    return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def workbook(path):
    """500 months of 300 series, a third of which start late, against loading the cells alone."""
    values = 100 + np.random.default_rng(0).normal(size=(500, 300)).cumsum(0)
    months = pd.date_range("1985-01-31", periods=500, freq="ME", name="date")
    table = pd.DataFrame(values.round(1), months).add_prefix("S").astype(object)
    table.iloc[:100, ::3] = "NA"
    table.to_excel(path := path.with_suffix(".xlsx"))
    tasks = {
        "calamine": lambda: CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python(),
        "list_series": lambda: list_series(path),
        "read_series": lambda: read_series(path, "S7"),
        "both": lambda: (list_series(path), read_series(path, "S7")),
    }
    times = {name: [] for name in tasks}
    for _ in range(10):
        for name, task in tasks.items():
            catalogue._kept.clear()
            start = processor_time()
            task()
            times[name].append(processor_time() - start)
    print("task          first s  median s  ratio")
    for name, (first, *later) in times.items():
        ratio = np.median(later) / np.median(times["calamine"][1:])
        print(f"{name:12}{first:9.2f}{np.median(later):10.3f}{ratio:7.1f}")


def long_rows(count):
    cells = make_table(count).unstack().items()
    return [["geo", "date", "value"], *([geo, str(date), value] for (geo, date), value in cells)]


def far_corner_xlsx():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(file := io.BytesIO())
    return file.getvalue()


def stata_claiming(rows):
    data = saving.dta(long_rows(1))
    return data[:6] + struct.pack("<I", rows) + data[10:]


FILES = {
    "xls, 60,000 rows": lambda: saving.xls(long_rows(300)),
    "ods, 60,000 rows": lambda: saving.ods(long_rows(300)),
    "Stata, 200,000 rows": lambda: saving.dta(long_rows(1000)),
    "xls, one cell in the far corner": lambda: saving.xls([[1], *[[]] * 65534, [""] * 255 + [1]]),
    "xlsx, one cell in the far corner": far_corner_xlsx,
    "ods, 16 million repeated cells": lambda: saving.ods([[1.5]], repeat=4000),
    "ods, 10^12 repeated cells": lambda: saving.ods([[1.5]], repeat=10**6),
    "ods, 4 GB of repeated text": lambda: saving.ods([["x" * 4000]], repeat=1000),
    "Stata, claiming 2 billion rows": lambda: stata_claiming(2**31 - 1),
    "CSV, 98 MB": lambda: b"geo,date,value\n" + b"S1234,2020Q1,12.345\n" * 4_900_000,
}


def limits(path):
    print(f"{'file':34}{'MB':>7}{'CPU s':>7}{'peak MB':>9}  outcome")
    for name, make in FILES.items():
        size = path.write_bytes(make()) / 1e6
        command = [sys.executable, "-m", "tests.benchmarks.reading", "capped", path]
        said = subprocess.run(
            command, capture_output=True, text=True, check=True, timeout=180
        ).stdout
        print(f"{name:34}{size:7.2f}{said}", end="", flush=True)


def capped(path):
    used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + CAP, resource.RLIM_INFINITY))
    start = sum(os.times()[:4])
    try:
        outcome = f"{len(read_series(path, 'S7'))} values"
    except InputError as error:
        outcome = str(error).removeprefix(f"{path}: ").partition(". ")[0]
    own = int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0])
    peak = max(own, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
    print(f"{sum(os.times()[:4]) - start:7.1f}{peak / 1000:9.0f}  {outcome}")


def main(task="growth", path=None):
    if task == "capped":
        return capped(path)
    with tempfile.TemporaryDirectory() as folder:
        return {"growth": growth, "workbook": workbook, "limits": limits}[task](
            Path(folder) / "download"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
