"""The paper's model in this tree and in the first release, each in a process of its own."""

import contextlib
import functools
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from tests.benchmarks.convergence import COUNTRIES
from tests.benchmarks.harness import ROOT, markdown, remembered, unpack_release
from tests.conftest import SHARED

RELEASE = "1caed38"
POLAND = {"file": str(SHARED / "data" / "poland_gdp_yoy_paper.csv"), "reading": {}, "options": {}}
EUROPE = {"file": str(SHARED / "data" / "europe_gdp_yoy.csv"), "options": {"level": True}}


class Version:
    """Its process starts at the first request, with an empty cache."""

    def __init__(self, commit, stack):
        self.commit, self.stack, self.process = commit, stack, None

    @functools.cached_property
    def first_fit(self):
        folder = source = Path(self.stack.enter_context(tempfile.TemporaryDirectory()))
        if self.commit:
            unpack_release(self.commit, folder)
        else:
            source = ROOT
        start = time.time()
        process = subprocess.Popen(
            [sys.executable, Path(__file__).with_name("timed_fits.py")],
            env=os.environ | {"PYTHONPATH": str(source), "NUMBA_CACHE_DIR": str(folder / "cache")},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.process = self.stack.enter_context(process)
        fit = self._ask(POLAND | {"seed": 1})
        return fit | {"seconds": fit["finished"] - start, "cpu": fit["cpu_so_far"]}

    def _ask(self, request):
        print(json.dumps(request), file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline())

    def measure(self, request):
        """Without a request, all that it took to finish the first fit, imports included."""
        first = self.first_fit
        return self._ask(request) if request else first


def requests(seeds):
    yield "from an empty cache", "", None
    for seed in seeds:
        yield "Poland", seed, POLAND | {"seed": seed}
        for country in COUNTRIES:
            reading = {"select": country, "end": "2019Q4"}
            yield "12 countries", f"{country} {seed}", EUROPE | {"reading": reading, "seed": seed}


def largest_gap(old, new):
    """Between the medians, in standard deviations. A phase's circle may be cut elsewhere."""
    gaps = (pd.Series(new["medians"]) - pd.Series(old["medians"])).abs() / pd.Series(old["sds"])
    return gaps[~gaps.index.str.startswith("p[")].max()


def compare(seeds):
    rows = []
    with contextlib.ExitStack() as stack:
        release, ours = Version(RELEASE, stack), Version(None, stack)
        for case, label, request in requests(seeds):
            old = remembered(
                "speed", f"{case} {label}", functools.partial(release.measure, request)
            )
            new = ours.measure(request)
            row = {"case": case, "fits": 1, "gap in sd": largest_gap(old, new)}
            for name in ("converged", "seconds", "cpu", "ess"):
                row |= {f"{name}, release": old[name], name: new[name]}
            print(label, *pd.DataFrame([row]).round(2).iloc[0], flush=True)
            rows.append(row)
    runs = pd.DataFrame(rows)
    how = dict.fromkeys(runs.columns[1:], "sum")
    how |= {"gap in sd": "max", "ess": "min", "ess, release": "min"}
    table = runs.groupby("case", sort=False).agg(how)
    for name in ("seconds", "cpu"):
        table[f"{name}, ratio"] = table[name] / table[f"{name}, release"]
    print(markdown(table.round(2).astype(object).T))
