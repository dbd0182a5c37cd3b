"""Whole commands, from the first import to the last file.

``fit`` and ``demo`` set this tree against the second release. ``overview`` sets the command against
its fits alone, ``memory`` follows it over 200 series, and ``leads`` checks its intervals.
"""

import argparse
import compileall
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks.harness import ROOT, markdown, unpack_release
from tests.conftest import SHARED
from tests.panel.gaps import cycle, shared_cycle

RELEASE = "0fa9818"
GDP = SHARED / "data" / "gdp_levels.csv"
GERMANY = "fit", GDP, "--select", "DEU", "--seed", "1"
# The overview's own models and seeds, with nothing asked of the fits.
FITS_ALONE = """
import pickle, sys
for model, seed in pickle.load(open(sys.argv[1], "rb")):
    model.fit(random_seed=seed, progressbar=False)
"""


class Tree:
    """A version as it would be installed, with an empty cache of its own."""

    def __init__(self, folder, commit=None):
        self.folder = folder
        folder.mkdir()
        if commit:
            unpack_release(commit, folder)
        else:
            shutil.copytree(ROOT / "pymc_cycle", folder / "pymc_cycle")
        compileall.compile_dir(folder / "pymc_cycle", quiet=1)
        self.options = {"cwd": folder, "stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
        own = {"PYTHONPATH": str(folder), "NUMBA_CACHE_DIR": str(folder / "cache")}
        self.options["env"] = os.environ | own

    def python(self, *words):
        """The seconds of processor time, its workers' included, and on the clock."""
        before = self._now()
        done = subprocess.run([sys.executable, *map(str, words)], **self.options)
        assert done.returncode in (0, 3), done.stderr.decode()
        return self._now() - before

    def command(self, *words):
        shutil.rmtree(self.folder / "out", ignore_errors=True)
        return self.python("-m", "pymc_cycle", *words, "--out", "out")

    @staticmethod
    def _now():
        used = resource.getrusage(resource.RUSAGE_CHILDREN)
        return pd.Series({"cpu": used.ru_utime + used.ru_stime, "clock": time.monotonic()})


def show(name, ours, theirs):
    table = pd.DataFrame({name: ours, "against": theirs, "ratio": ours / theirs})
    print(markdown(table.round(2)), flush=True)


def fit(folder):
    trees = Tree(folder / "ours"), Tree(folder / "release", RELEASE)
    runs = [[tree.command(*GERMANY) for tree in trees] for _ in range(3)]
    show("fit, empty cache", *runs[0])
    show("fit, warm", *((a + b) / 2 for a, b in zip(*runs[1:], strict=True)))


def demo(folder):
    trees = Tree(folder / "ours"), Tree(folder / "release", RELEASE)
    show("demo, empty cache", *(tree.command("demo") for tree in trees))


def overview(folder):
    import pickle

    import pymc_cycle as pc

    tree = Tree(folder / "ours")
    tree.command(*GERMANY)
    one = tree.command(*GERMANY)
    whole = tree.command("overview", GDP, "--seed", "1")
    fits = map(pc.load, tree.folder.glob("out/series/*/fit.nc"))
    (folder / "jobs").write_bytes(pickle.dumps([(x.model, x.run.random_seed) for x in fits]))
    show("overview, to the sampling alone", whole, tree.python("-c", FITS_ALONE, folder / "jobs"))
    show("overview, to one fit command", whole, one)
    again = "-m", "pymc_cycle", "overview", GDP, "--out", "out"
    show("a second run, to the first", tree.python(*again), whole)


def memory(folder, count=200):
    """Short series and short runs: it is what stays after each fit that matters."""
    import psutil  # it comes with Dask

    rng, tree = np.random.default_rng(0), Tree(folder / "ours")
    logs = {
        f"s{i}": np.arange(48) / 2 + cycle(rng, 48) + rng.normal(0, 0.3, 48) for i in range(count)
    }
    table = 100 * np.exp(pd.DataFrame(logs, pd.period_range("2000", periods=48, freq="Q")) / 100)
    table.to_csv(folder / "many.csv", index_label="date")
    tree.command("fit", folder / "many.csv", "--select", "s0")
    words = "overview", folder / "many.csv", "--out", "many", "--cores", "1", "--max-sweeps", "2000"
    options, rows = tree.options | {"stderr": None}, []
    main = psutil.Popen([sys.executable, "-m", "pymc_cycle", *words], **options)
    while main.poll() is None:
        try:
            worker = max((x.memory_info().rss for x in main.children()), default=0)
            done = len(list(tree.folder.glob("many/series/*")))
            rows.append((min(done // 20 + 1, 10) * 20, main.memory_info().rss, worker))
        except psutil.Error:  # it has just ended
            pass
        time.sleep(0.2)
    used = pd.DataFrame(rows, columns=["series", "command, MB", "worker, MB"])
    print(markdown((used.groupby("series").max() / 1e6).round().astype(int)))
    print("exit code", main.returncode)


def leads(_, repeats=400):
    from pymc_cycle.analysis import comovement

    rng, shifts, rows = np.random.default_rng(2), [2, 0, 0, 0, 0, 0, None], {}
    truth = shared_cycle(rng, 200_000, shifts).corr("spearman").loc[1, 2]
    for years in (15, 28, 53):
        found = []
        for _ in range(repeats):
            gaps = shared_cycle(rng, 4 * years, shifts)
            _, low, high = comovement.pairs(gaps, 4).loc[(1, 2)]
            lower, upper = comovement.leads(gaps, 4)[["lead_lower", "lead_upper"]].to_numpy().T
            found.append(
                {
                    "correlation covered": low < truth < high,
                    "lead covered, if given": lower[0] < 6 < upper[0]
                    if np.isfinite(lower[0])
                    else np.nan,
                    "lead found": lower[0] > 0,
                    "stranger leads or lags": lower[6] > 0 or upper[6] < 0,
                }
            )
        rows[years] = pd.DataFrame(found, dtype=float).mean()
    print(markdown(pd.DataFrame(rows).round(2)))


if __name__ == "__main__":
    studies = {study.__name__: study for study in (fit, demo, overview, memory, leads)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="+", choices=studies)
    for name in parser.parse_args().studies:
        with tempfile.TemporaryDirectory() as temporary:
            studies[name](Path(temporary))
