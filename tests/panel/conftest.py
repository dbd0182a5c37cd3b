from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

import pymc_cycle as pc
from pymc_cycle.fit.model import Model
from tests.report.fits import HOSTILE

SAMPLE = Model._sample
NAMES = "early", "../../Late", HOSTILE
RATE = "Unemployment rate"


def economy(lead, seed, n=64):
    """Growth of 2% a year under a four-year wave of 3% that runs ``lead`` quarters ahead."""
    years = np.arange(n) / 4
    logs = 2 * years + 3 * np.sin(2 * np.pi * (years + lead / 4) / 4)
    logs += np.random.default_rng(seed).normal(0, 0.15, n)
    return pd.Series(100 * np.exp(logs / 100), pd.period_range("2000", periods=n, freq="Q"))


def economies():
    table = pd.DataFrame({name: economy(2 * (not i), i) for i, name in enumerate(NAMES)})
    table[RATE] = 7 - 50 * np.log(economy(0, 9) / 100) + np.arange(64) / 4
    table["<b>short</b>"] = table["early"].iloc[-5:]
    return table


@dataclass
class Runner:
    """`overview` in this process, with a short run for each series."""

    fitted: list
    stop_after: int | None = None

    def __call__(self, table, **options):
        with ThreadPoolExecutor(1) as pool:
            return pc.overview(table, executor=pool, progressbar=False, **{"log": True} | options)

    def patch(self, monkeypatch):
        def sample(model, **options):
            if len(self.fitted) == self.stop_after:
                raise KeyboardInterrupt
            self.fitted.append(model.spec.data.name)
            return SAMPLE(model, **options | {"draws": 40, "tune": 200, "max_sweeps": 1000})

        monkeypatch.setattr(Model, "_sample", sample)
        return self


@pytest.fixture
def overview(monkeypatch):
    return Runner([]).patch(monkeypatch)


@pytest.fixture(scope="session")
def done(tmp_path_factory):
    """The overview of `economies`, and its folder."""
    out = tmp_path_factory.mktemp("overview")
    options = {RATE: {"log": False, "invert": True}}
    with pytest.MonkeyPatch.context() as monkeypatch, pytest.warns() as caught:
        run = Runner([]).patch(monkeypatch)
        result = run(economies(), options=options, out=out, title=HOSTILE, random_seed=1)
    assert {x.category for x in caught} >= {pc.CycleWarning, pc.ConvergenceWarning}
    return result, out
