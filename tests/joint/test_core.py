"""The compiled filter, smoother and simulator, against statsmodels and an oracle."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, stats

import pymc_cycle as pc
from pymc_cycle.compiled.kernel import LOG_LIKELIHOOD
from pymc_cycle.models.joint import moments
from pymc_cycle.statespace import passes, terms
from pymc_cycle.statespace.matrices import matrices
from pymc_cycle.statespace.system import Series, System, always
from tests.joint import oracle
from tests.joint.economies import at_prior_draws, economy, mixed

pytestmark = pytest.mark.filterwarnings("ignore::pymc_cycle.CycleWarning")
FORMS = {
    "usual": {},
    "order 1 with seasons": {"order": 1, "seasonal": True},
    "no trend, a break": {"trending": False, "breaks": "2006Q1", "exclude": "2003Q2"},
    "smooth": {"without": ["level", "noise"]},
}


def case(robust, **options):
    gdp, indicators = mixed()
    if robust:
        gdp.loc["2009Q2"] *= 0.9
        indicators["production"].loc["2009-04":"2009-05"] *= 0.7
    model = pc.TrendCycleModel(gdp, log=True, indicators=indicators, robust=robust, **options)
    posterior, spec = at_prior_draws(model)._posterior, model.spec
    free = {p.name: posterior.pooled(p.name) for p in spec.free}
    data = spec.with_design(spec.values, spec.regressors.to_numpy(float))
    return spec, posterior.process.x, data, spec.kernel().evaluate(free, [LOG_LIKELIHOOD]).item()


def states(spec, x, data, **options):
    system = oracle.system_of(spec)
    system.readings = {name: always({name: 1.0}) for name in system.states}
    read = passes.run(system, x, data, readings=system.states, **options).readings
    return np.stack(list(read.values()), axis=1)


@pytest.mark.parametrize("options", FORMS.values(), ids=FORMS)
def test_likelihood_and_states_equal_those_of_statsmodels(options):
    spec, x, data, fitted = case(False, **options)
    theirs = oracle.in_statsmodels(oracle.dense(spec, x), data)
    assert fitted == pytest.approx(theirs.llf, abs=1e-8)
    assert states(spec, x, data)[0] == pytest.approx(theirs.smoothed_state, abs=1e-8)
    assert states(spec, x, data, one_sided=True)[0] == pytest.approx(
        theirs.filtered_state, abs=1e-8
    )


@pytest.mark.parametrize("options", FORMS.values(), ids=FORMS)
def test_the_robust_filter_equals_the_oracle(options):
    spec, x, data, fitted = case(True, **options)
    dense = oracle.dense(spec, x)
    found = oracle.robust_filter(dense, data)
    assert found.large >= 2
    assert fitted == pytest.approx(found.densities.sum(), abs=1e-8)
    theirs = oracle.in_statsmodels(dense, data, found.shocks, found.noises)
    assert states(spec, x, data)[0] == pytest.approx(theirs.smoothed_state, abs=1e-7)


def test_drawn_states_have_the_smoothers_mean_and_variance():
    spec, x, data, _ = case(True)
    dense, count = oracle.dense(spec, x), 1600
    found = oracle.robust_filter(dense, data)
    theirs = oracle.in_statsmodels(dense, data, found.shocks, found.noises)
    many = {name: values.repeat(count, axis=0) for name, values in x.items()}
    drawn = states(spec, many, data, scales=np.ones(count), rng=np.random.default_rng(0))
    sd = np.sqrt(np.diagonal(theirs.smoothed_state_cov).T.clip(0))
    assert (np.abs(drawn.mean(axis=0) - theirs.smoothed_state) < 5 * sd / count**0.5 + 1e-6).all()
    assert drawn.std(axis=0) == pytest.approx(sd, rel=0.09, abs=1e-5)


def test_simulated_values_have_the_errors_that_were_asked_for():
    spec, x, data, _ = case(True)
    series, system = len(spec.form.members), oracle.system_of(spec, readings=False)
    asked, later = data.copy(), np.isfinite(data) & (np.arange(data.shape[1]) < series)
    later[:100] = False
    asked[later] = passes.SIMULATED
    errors = passes.standard_errors(asked[:, :series], x["nu"], 1, np.random.default_rng(1))
    drawn = passes.run(system, x, asked, errors=errors, series=series)
    data[later] = drawn.value[0][later[:, :series]]
    again = passes.run(system, x, data, series=series)
    found = ((again.value - again.prediction) / np.sqrt(np.abs(again.variance) + 1e-300))[0]
    assert found[later[:, :series]] == pytest.approx(errors[0])
    assert again.density[0] == pytest.approx(oracle.robust_filter(oracle.dense(spec, x), data)[0])


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_any_sparse_system_equals_statsmodels(seed):
    rng, system = np.random.default_rng(seed), System(int(seed % 3 + 1))
    names, size = [f"s{i}" for i in range(rng.integers(1, 7))], terms.inputs({"x": 1})["x"][0]

    def some():
        return {name: rng.normal(0, 0.3) * size for name in names if rng.random() < 0.6}

    for name in names:
        system.add_state(name, some() | {name: rng.uniform(0.3, 0.6)}, rng.random(), 1.0)
    for _ in range(rng.integers(1, 6)):
        rows = [some() | {names[0]: 1.0} for _ in range(system.period)]
        system.series.append(Series(rows.__getitem__, 0.1 + rng.random(), {0: size}))
    values = rng.normal(size=(20, len(system.series)))
    data = np.column_stack([np.where(rng.random(values.shape) < 0.3, np.nan, values), np.ones(20)])
    theirs = oracle.in_statsmodels(matrices(system, {"x": np.array([0.7])}, 1), data)
    ours = passes.run(system, {"x": np.array([[0.7]])}, data).density[0]
    assert ours == pytest.approx(theirs.llf_obs, abs=1e-8)


@pytest.mark.parametrize(("order", "trending"), [(1, False), (2, False), (2, True)])
def test_the_matrices_give_the_headline_the_autocovariance_of_its_equations(order, trending):
    gdp, monthly, _ = economy(10)
    options = {"robust": False, "order": order, "trending": trending}
    model = pc.TrendCycleModel(gdp, log=True, indicators=monthly, **options)
    spec, x = model.spec, at_prior_draws(model)._posterior.process.x
    values = spec.values.copy()
    values[:, 1:] = np.nan
    found = passes.run(oracle.system_of(spec), x, spec.with_design(values, np.empty((1, 0))))
    y = (
        np.diff(values[2::3, 0]) - 3 * x["drift"][0, 0]
        if trending
        else values[2::3, 0] - x["mu"][0, 0]
    )
    covariance = linalg.toeplitz(moments.autocovariance(spec.form, x, len(y) - 1)[0])
    expected = stats.multivariate_normal(cov=covariance).logpdf(y)
    # The trend's start is wide, but not diffuse.
    assert found.density[0, 3 * trending :].sum() == pytest.approx(
        expected, abs=0.2 if trending else 1e-6
    )


@pytest.mark.parametrize("logs", [False, True])
def test_news_equal_those_of_statsmodels(logs):
    gdp, monthly, _ = economy(10)
    gdp, monthly["production"] = 100 * np.log(gdp), 100 * np.log(monthly["production"])
    kinds = {"production": "growing", "jobless": "wandering", "survey": "stable"}
    old = {
        name: pc.Indicator(x.iloc[:-4], log=False, trend=kinds[name]) for name, x in monthly.items()
    }
    options = {"in_logs": "100ln"} if logs else {"trending": False}
    model = pc.TrendCycleModel(gdp.iloc[:-2], indicators=old, robust=False, **options)
    before, new = at_prior_draws(model), monthly.iloc[:-1].copy()
    new.iloc[-1, 0], new.iloc[-5, 1] = np.nan, new.iloc[-5, 1] + 0.3
    after = before.update(gdp.iloc[:-1], indicators=new, refit=False)
    ours = after.changes(before).news.set_index(["kind", "series", "date"])

    # The gap goes in as one more series, which is never observed.
    x = oracle.dense(model.spec, before._posterior.process.x)
    gap = x.readings[:, [list(oracle.system_of(model.spec).readings).index("mean gap")]]
    x = x._replace(
        loadings=np.hstack([x.loadings, gap]),
        offsets=np.pad(x.offsets, [(0, 1), (0, 0)]),
        noise_variance=np.r_[x.noise_variance, 0],
    )

    def theirs(fit):
        values = pd.DataFrame(fit.model.spec.values).reindex(range(len(monthly)), columns=range(5))
        data = model.spec.with_design(values.to_numpy(), np.empty((1, 0)))
        return oracle.in_statsmodels(x, data).smoother_results

    names = list(model.spec.observed)
    found = theirs(after).news(theirs(before), t=len(monthly) - 1)
    assert len(ours) == len(found.updates_ix) + 1 == 10
    for k, (step, i) in enumerate(found.updates_ix):
        row = ours.loc["release", names[i], monthly.index[step].asfreq("M" if i else "Q")]
        assert row["actual"] - row["expected"] == pytest.approx(found.news[k], abs=1e-8)
        assert row["gap"] == pytest.approx(found.gain[-1, k] * found.news[k], abs=1e-8)
        if not logs:  # a growth rate is not linear in the logarithms
            assert row["nowcast"] == pytest.approx(found.gain[0, k] * found.news[k], abs=1e-8)
    assert ours.loc["revision"]["gap"].item() == pytest.approx(found.revision_impacts[-1], abs=1e-8)
    if not logs:
        effect = ours.loc["revision"]["nowcast"].item()
        assert effect == pytest.approx(found.revision_impacts[0], abs=1e-8)
