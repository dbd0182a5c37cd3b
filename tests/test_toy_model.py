"""A whole model in one file, which the package has never heard of. docs/code-map.md follows it."""

import math
from dataclasses import dataclass

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pymc as pm
import pytest
from scipy import signal, stats

import pymc_cycle as pc
from pymc_cycle.compiled.elementary import log
from pymc_cycle.compiled.jit import compiled
from pymc_cycle.compiled.kernel import FREE_ROW, LOG_LIKELIHOOD, Kernel
from pymc_cycle.compiled.lanes import load, splat, store
from pymc_cycle.data.series import prepare
from pymc_cycle.fit.model import Model
from pymc_cycle.models.contract import Specification
from pymc_cycle.models.parameters import Parameter
from pymc_cycle.models.paths import OneStep, Paths, Process
from pymc_cycle.report.contents import gather
from pymc_cycle.report.page import write_page
from pymc_cycle.report.reading import read
from tests.cases import INTERPRETED

MEMORY, NOISE = FREE_ROW, FREE_ROW + 1


@compiled
def log_likelihood(settings, data, table):
    memory, noise, squares = load(table, MEMORY), load(table, NOISE), splat(0.0)
    for t in range(len(data)):
        error = data[t, 0] - memory * data[t, 1]
        squares += error * error
    fit = len(data) * (log(noise) + 0.5 * math.log(2 * math.pi)) + 0.5 * squares / (noise * noise)
    store(table, LOG_LIKELIHOOD, 0.0 - fit)


@dataclass(frozen=True, eq=False, kw_only=True)
class Autoregression(Specification):
    kind = "toy"
    table = (
        Parameter(name="memory", label="persistence", default=lambda _: pc.ScaledBeta(-1, 1)),
        Parameter(name="noise", label="size of a shock", default=lambda _: pc.Gamma(2, 1)),
    )

    @property
    def lagged(self):
        return np.r_[0, self.data.values[:-1]]

    def kernel(self):
        return Kernel(
            function=log_likelihood,
            settings=np.empty(0),
            data=np.column_stack([self.data.values, self.lagged]),
            rows=NOISE + 1,
            inputs={"memory": MEMORY, "noise": NOISE},
        )

    def observe(self, x):
        return pm.Normal(
            "y", x["memory"] * self.lagged, x["noise"], observed=self.data.values, dims="time"
        )

    def process(self, draws, rng):
        return Recursion(self, draws["memory"][:, None], draws["noise"][:, None])


@dataclass
class Recursion(Process):
    spec: Autoregression
    memory: np.ndarray
    sd: np.ndarray

    @property
    def one_step(self):
        mean = self.memory * self.spec.lagged
        errors = self.spec.data.values - mean
        return OneStep(mean=mean, errors=errors, standardized=errors / self.sd)

    @property
    def paths(self):
        return self.extend(np.empty((0, 0)), None)

    def extend(self, regressors, rng):
        y = np.tile(self.spec.data.values, (len(self.memory), 1))
        for _ in regressors:
            y = np.hstack([y, rng.normal(self.memory * y[:, -1:], self.sd)])
        none, echo = np.empty((*y.shape, 0)), self.memory * np.pad(y[:, :-1], [(0, 0), (1, 0)])
        return Paths(series=y, cycles=none, lead_in=none[:, :1], parts={"echo": echo})


Y = signal.lfilter([1], [1, -0.6], np.random.default_rng(1).normal(size=80))


@pytest.fixture(scope="module")
def fit():
    data = prepare(pd.Series(Y, pd.period_range("2000Q1", periods=80, freq="Q")))
    spec = Autoregression(data=data, regressors=pd.DataFrame(index=data.index))
    return Model(spec).fit(random_seed=1)


def test_its_posterior_equals_quadrature(fit):
    memory, noise = np.meshgrid(np.linspace(-1, 1, 201), np.linspace(0.4, 2, 201))
    terms = stats.norm.logpdf(Y, memory[..., None] * fit.model.spec.lagged, noise[..., None])
    weights = np.exp(terms.sum(axis=2)) * stats.gamma.pdf(noise, 2)
    for name, grid in (("memory", memory), ("noise", noise)):
        row = fit.summary().loc[name]
        error = row["sd"] / row["ess_bulk"] ** 0.5
        assert row["mean"] == pytest.approx(np.average(grid, weights=weights), abs=4 * error)
    assert fit.diagnose().converged
    assert np.isfinite(
        fit.model.pymc_model.compile_logp(**INTERPRETED)({"memory_interval__": 0, "noise_log__": 0})
    )


def test_it_is_forecast_plotted_saved_and_reported(fit, tmp_path):
    expected = fit.summary().loc["memory", "mean"] * Y[-1]
    assert fit.forecast(4).series["mean"].iloc[0] == pytest.approx(expected, abs=0.1)
    assert [panel.get_title("left") for panel in fit.plot_components()] == ["Echo"]
    assert fit.plot_forecast(4).lines and len(fit.plot_posterior()) == 2
    plt.close("all")
    fit.save(tmp_path / "toy.nc")
    pd.testing.assert_frame_equal(pc.load(tmp_path / "toy.nc").components(), fit.components())
    contents = gather(fit)
    write_page(contents, read(contents), tmp_path / "toy.html")
    assert "size of a shock" in (tmp_path / "toy.html").read_text("utf-8")
