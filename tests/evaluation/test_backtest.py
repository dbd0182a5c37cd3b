import io
import subprocess
import sys
from concurrent.futures import BrokenExecutor, Executor, Future
from dataclasses import fields

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import pymc_cycle as pc
from pymc_cycle.evaluation.origins import spread_origins
from pymc_cycle.evaluation.plan import make_plan

MODEL = {"cycles": 1, "level": True}
OPTIONS = {
    "horizon": 3,
    "origins": ["2007Q4"],
    "models": {"ours": MODEL},
    "random_seed": 1,
    "max_sweeps": 2000,
}


class Inline(Executor):
    """Runs tasks at once and lists them. ``fault`` may give an error to raise instead."""

    def __init__(self, fault=lambda task: None):
        self.fault, self.ran = fault, []

    def submit(self, function, task):
        future = Future()
        if error := self.fault(task):
            future.set_exception(error)
        else:
            self.ran.append(task.model)
            future.set_result(function(task))
        return future


def run(y, **changes):
    return pc.backtest(y, **OPTIONS | {"executor": Inline()} | changes)


def assert_same(first, second):
    for field in fields(first)[:4]:
        tables = getattr(first, field.name), getattr(second, field.name)
        pd.testing.assert_frame_equal(*tables, check_exact=True)


@pytest.fixture(scope="module")
def y():
    values = 2 * np.sin(np.arange(40) * np.pi / 8) + np.random.default_rng(0).normal(0, 0.3, 40)
    return pd.Series(values, pd.period_range("2000Q1", periods=40, freq="Q"), name="gdp")


@pytest.fixture(scope="module")
def result(y):
    return run(y)


def test_a_case_is_an_ordinary_fit_to_the_past(y, result):
    record = result.fits.iloc[0]
    with pytest.warns(pc.ConvergenceWarning):
        fit = pc.CycleModel(y[:"2007Q4"], **MODEL).fit(
            random_seed=record["random_seed"], max_sweeps=2000
        )
    ours = result.forecasts.query("model == 'ours'").set_index("date")
    columns = ["mean", "lower", "upper"]
    np.testing.assert_allclose(ours[columns], fit.forecast(3, prob=0.9).series[columns])
    assert ours["actual"].to_dict() == y["2008Q1":"2008Q3"].to_dict()
    last = fit.phase_probabilities().iloc[-1]
    phases = result.phases.set_index("cycle").iloc[:, 3:]
    assert phases.stack().to_dict() == last.to_dict()
    assert record["r_hat"] == pytest.approx(fit.summary()["r_hat"].max())


def test_unconverged_fits_are_counted(result):
    assert result.scores()["unconverged"].to_dict() == {"ours": 1, "AR(2)": 0, "Harvey": 0}
    assert "NOT converged: 1 of 3 fits" in repr(result)


def test_the_future_changes_scores_and_nothing_else(y, result):
    changed = run(y.where(y.index <= "2007Q4", 1000 * y + 50)[:"2009Q1"])
    outcomes = ["actual", "crps"]
    assert changed.forecasts.drop(columns=outcomes).equals(result.forecasts.drop(columns=outcomes))
    assert changed.phases.equals(result.phases)
    assert (changed.forecasts["crps"] > result.forecasts["crps"]).all()


def test_a_failing_series_or_fit_does_not_lose_or_change_the_rest(y, result):
    table = pd.DataFrame({"text": "x", "flat": 1.0, "late": y["2008":], "other": -y, "gdp": y})
    executor = Inline(lambda t: MemoryError("full") if t.spec and t.data.name == "other" else None)
    with pytest.warns(pc.CycleWarning, match="4 failed"):
        panel = run(table, executor=executor)
    errors = panel.failures.set_index("series")["error"]
    causes = {"text": "not numeric", "flat": "constant", "late": "outside", "other": "MemoryError"}
    assert all(cause in errors[name] for name, cause in causes.items())
    assert len(panel.forecasts.query("series == 'other'")) == 6
    pd.testing.assert_frame_equal(panel.scores(), result.scores())
    assert "Failed: 4" in repr(panel)


def test_gaps_and_excluded_dates_keep_the_origin_and_are_not_scored(y):
    holed = y.mask(y.index == "2007Q4")
    result = run(holed, exclude="2008Q2", models={"none": {"cycles": 0}})
    assert result.forecasts["date"].astype(str).tolist() == ["2008Q1", "2008Q2", "2008Q3"] * 3
    assert result.scores("horizon").index.unique("horizon").tolist() == [1, 3]
    assert result.phases.empty


def test_an_exclusion_may_miss_a_shorter_series(y):
    table = pd.DataFrame({"long": y, "short": y[:"2008Q4"]})
    plan = make_plan(table, 1, 1, {}, "2009Q1:2009Q2", 1, None)
    assert {task.data.name: np.isnan(task.data.values).sum() for task in plan.tasks} == {
        "long": 2,
        "short": 0,
    }


def test_an_origin_at_the_end_of_an_undated_series_has_nothing_to_score(y):
    result = run(y.to_numpy(), origins=[39], models={})
    assert result.forecasts["date"].tolist() == [40, 41, 42] * 2
    assert "No case can be scored" in repr(result)
    with pytest.raises(pc.InputError, match="no scores to plot"):
        result.plot()


def test_origins_spread_over_the_later_half():
    assert spread_origins(96, 6, 8) == [48, 56, 64, 72, 80, 88]
    assert spread_origins(41, 1, 8) == [33]
    assert spread_origins(41, 13, 8) == list(range(21, 34))


def test_every_case_has_its_own_seed(y):
    table, models = pd.DataFrame({"a": y, "b": y}), {"one": MODEL, "two": MODEL}
    plans = [make_plan(table, 3, 2, models, None, seed, None) for seed in (1, 2)]
    assert len({task.random_seed for plan in plans for task in plan.tasks if task.spec}) == 16


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"horizon": 0}, "horizon must be"),
        ({"origins": 2.5}, "origins must be"),
        ({"origins": 30}, "room for 18 origins"),
        ({"origins": []}, "origins is empty"),
        ({"origins": ["soon"]}, "not a date"),
        ({"origins": "2001Q1"}, "too short"),
        ({"models": MODEL}, "must map labels"),
        ({"models": {"AR(2)": {}}}, "label of a baseline"),
        ({"models": {"m": {"cycle": 2}}}, "no option 'cycle'"),
        ({"models": {"m": {"cycles": -1}}}, "'m' cannot be fitted at any origin"),
        ({"models": {"m": {"regressors": np.arange(40)}}}, "not known at the time"),
        ({"models": {"m": {"exclude": "2001"}}}, "to backtest itself"),
        ({"exclude": "2020"}, "outside the sample"),
        ({"executor": "dask"}, "executor must be"),
        ({"max_sweeps": 10}, "max_sweeps must be"),
        ({"checkpoint": True}, "path of a folder"),
        ({"checkpoint": __file__}, "checkpoint folder"),
    ],
)
def test_bad_arguments_are_refused_before_any_fit(y, changes, message):
    executor = Inline()
    with pytest.raises(pc.InputError, match=message):
        run(y, **{"executor": executor} | changes)
    assert not executor.ran


def test_columns_need_distinct_names(y):
    with pytest.raises(pc.InputError, match="Two columns"):
        run(pd.concat([y, y], axis=1))


def test_a_broken_pool_is_explained(y):
    with pytest.raises(pc.InputError, match=r"worker process died.*checkpoint="):
        run(y, executor=Inline(lambda task: BrokenExecutor()))


def test_a_run_resumes_with_its_seed_and_fits_only_what_it_lacks(y, result, tmp_path):
    broken = Inline(lambda task: BrokenExecutor() if task.model == "Harvey" else None)
    with pytest.warns(pc.CycleWarning, match="worker process died"):
        run(y, executor=broken, checkpoint=tmp_path)
    executor = Inline()
    assert_same(run(y, executor=executor, checkpoint=tmp_path, random_seed=None), result)
    assert executor.ran == ["Harvey"]

    # Later data are no part of a fit, so saved fits are scored against the revision.
    revised = run(y.where(y.index <= "2007Q4", 9.0), executor=executor, checkpoint=tmp_path)
    assert executor.ran == ["Harvey"]
    assert (revised.forecasts["crps"] > result.forecasts["crps"]).all()


def test_damaged_checkpoints_are_fitted_again(y, tmp_path):
    first = run(y, models={}, checkpoint=tmp_path)
    truncated, pickled = tmp_path.glob("*.npz")
    truncated.write_bytes(truncated.read_bytes()[:200])
    np.savez(pickled, mean=np.array([{}]), converged=True)
    executor = Inline()
    assert_same(run(y, models={}, executor=executor, checkpoint=tmp_path), first)
    assert len(executor.ran) == 2
    (tmp_path / "backtest-seed.json").write_text("[")
    with pytest.raises(pc.InputError, match="Cannot read the seed"):
        run(y, checkpoint=tmp_path, random_seed=None)


def test_whatever_changes_a_fit_changes_its_key(y):
    def key(y=y, horizon=3, options=MODEL, exclude=None, seed=1, sweeps=None):
        return make_plan(y, horizon, ["2007Q4"], {"m": options}, exclude, seed, sweeps).tasks[0].key

    options = {"cycles": 2}, {"level": False}, {"priors": pc.Priors(gain_limit=4)}, {"trend": 1}
    keys = [key(), key(y[::-1].set_axis(y.index)), key(horizon=4), key(exclude="2001Q1")]
    keys += [key(seed=2), key(sweeps=5000), *(key(options=MODEL | other) for other in options)]
    assert len(set(keys)) == len(keys)
    assert key(options=MODEL | {"trend": 0}) == key()


def test_the_plot_shows_the_scores_and_keeps_labels_as_text(y):
    name = r"_$\nonsense$"
    result = run(y, models={name: {"cycles": 0}})
    ax = plt.subplots()[1]
    assert result.plot(ax) is ax
    ax.figure.savefig(io.BytesIO())
    expected = result.scores("horizon")["relative_crps"].xs(name, level="model")
    np.testing.assert_array_equal(ax.lines[0].get_xydata(), expected.reset_index())
    assert [text.get_text() for text in ax.get_legend().get_texts()] == [name, "Harvey", "AR(2)"]
    plt.close(ax.figure)


@pytest.mark.slow
def test_local_processes_serve_an_unguarded_script(y, result, tmp_path):
    (tmp_path / "script.py").write_text(
        "import pandas as pd, pymc_cycle as pc\n"
        "print('started')\n"
        f"y = pd.Series({y.tolist()}, {y.index.astype(str).tolist()}, name='gdp')\n"
        f"pc.backtest(y, checkpoint='saved', **{OPTIONS})\n"
    )
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=900
    )
    assert (done.returncode, done.stdout) == (0, "started\n"), done.stderr
    executor = Inline()
    assert_same(run(y, executor=executor, checkpoint=tmp_path / "saved"), result)
    assert not executor.ran


def test_a_dask_cluster_gives_the_same_results(y, result, tmp_path):
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address=None,
        # Even without a dashboard the scheduler serves HTTP, by default on a fixed port.
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        local_directory=tmp_path,
    )
    with cluster, distributed.Client(cluster) as client:
        assert_same(run(y, executor=client), result)
        assert_same(run(y, executor=client.get_executor()), result)
