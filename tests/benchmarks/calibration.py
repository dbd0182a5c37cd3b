"""Simulation-based calibration: the truth's rank among the posterior draws must be uniform.

Parameters and series come from the PyMC model's prior predictive, and the gain from the test
oracle, so the compiled sampler is checked against code that it does not share.

    python -m tests.benchmarks.calibration [STUDY ...]
"""

import functools
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pymc as pm
from pymc.step_methods import CompoundStep
from scipy import stats

import pymc_cycle as pc
from pymc_cycle.compat import dataset
from pymc_cycle.data.series import prepare
from pymc_cycle.sampling.run import run_sampler
from tests import oracle
from tests.benchmarks.harness import markdown, remembered
from tests.cases import INTERPRETED, own_model

STUDIES = ("tempered, gain limit 3", "tempered, no limit", "paper's scheme")
N, KEPT, REPLICATIONS = 32, 99, 200
# Any series with mean 0 and sd 1 gives the same default priors, which are then held fixed.
TEMPLATE = np.resize([1.0, -1.0], N) * np.sqrt((N - 1) / N)
# One regressor is persistent and one is not, and neither is centred.
_X, _Z = 3 + np.sin(np.arange(N) / 4)[:, None], np.random.default_rng(0).normal(1, 2, (N, 1))
_DRIVEN = {"amplitude_regressors": _X, "phase_regressors": _Z}
EXTENSIONS = {"per cycle, with regressors": _DRIVEN | {"per_cycle": True}, "regressors": _DRIVEN}


def prior_predictive(study):
    if study == "paper's scheme":
        model = source = own_model(TEMPLATE)
    else:
        limited = "no limit" not in study
        priors = pc.Priors(gain_limit=3 if limited else None)
        model = pc.CycleModel(
            TEMPLATE, cycles=2, level=limited, priors=priors, **EXTENSIONS.get(study, {})
        )
        source = model.pymc_model
    variables = [*source.unobserved_RVs, *source.observed_RVs]
    variables = [v for v in variables if not v.name.endswith("__")]
    function = pm.compile([], variables, random_seed=0, **INTERPRETED)
    return model, [variable.name for variable in variables], function


def truths(study):
    """An endless, fixed sequence of parameters with their series, within the gain limit."""
    model, names, function = prior_predictive(study)
    while True:
        x = dict(zip(names, map(np.copy, function()), strict=True))
        limit = study != "paper's scheme" and model.priors.gain_limit
        if not limit or gain_of(model.spec, x) <= limit:
            yield model, x


def gain_of(spec, x):
    if not spec.centres:
        return oracle.gain(x, x["y"], x["beta"][0], spec.scale, True)
    own = {name: x[name].reshape(-1, 1) for name in ("phi", "A0", "delta_A", "delta_P")}
    own |= {name: x[name].ravel() for name in ("alpha_A", "alpha_P")}
    return oracle.general(x | own, x["y"], np.repeat(x["beta"], N), _X, _Z, spec.scale, True)[1]


def tempered_draws(model, x, seed, effort):
    spec = replace(model.spec, data=prepare(x["y"]))
    idata, _ = run_sampler(
        spec,
        None,
        "tempered",
        **{"draws": 10 * KEPT, "tune": 10 * KEPT, "chains": 1, "cores": 1, "random_seed": seed},
        max_sweeps=int(40_000 * effort),
        progressbar=False,
    )
    draws = dataset(idata, "posterior")
    names = [variable.name for variable in model.pymc_model.free_RVs]
    return {name: draws[name].to_numpy()[0, ::10] for name in names}


@functools.cache
def paper_steps(model):
    others = [variable for variable in model.free_RVs if variable.name != "precision"]
    gibbs = pc.ConjugatePrecision([model["precision"]], model=model)
    steps = [gibbs, pc.BlockMetropolis(others, model=model)]
    return CompoundStep(steps), model.initial_point()


def paper_draws(model, x, seed, effort):
    # Stepping by hand saves compiling the model again for every series.
    model.set_data("data", x["growth"])
    step, point = paper_steps(model)
    step.reset_tuning()
    for method, rng in zip(step.methods, np.random.default_rng(seed).spawn(2), strict=True):
        method.rng = rng
    thin, points = int(60 * effort), []
    for i in range(-40 * thin, KEPT * thin):
        if i == 0:
            step.stop_tuning()
        point, _ = step.step(point)
        if i >= 0 and i % thin == 0:
            points.append(point)
    draws = {name: np.array([point[name] for point in points]) for name in point}
    draws["precision"] = np.exp(draws.pop("precision_log__"))
    draws["memory"] = 0.8 * stats.logistic.cdf(draws.pop("memory_interval__"))
    return draws


def ranks(study, replications, effort=1.0, store=lambda key, work: work()):
    sample = paper_draws if study == "paper's scheme" else tempered_draws

    def one(model, x, seed):
        found = {}
        for name, draws in sample(model, x, seed, effort).items():
            for i, rank in enumerate(np.atleast_1d((draws < x[name]).sum(axis=0)), start=1):
                found[f"{name}[{i}]" if draws.ndim > 1 else name] = int(rank)
        return found

    pairs = zip(replications, truths(study), strict=False)
    return pd.DataFrame(
        store(f"{study} {seed}", functools.partial(one, *truth, seed)) for seed, truth in pairs
    )


def uniformity(ranks):
    """Each parameter's chi-squared p-value, with 20 or more expected per bin where possible."""
    bins = 10 if len(ranks) >= 200 else 4
    counts = ranks.apply(lambda column: np.histogram(column, bins, (0, KEPT + 1))[0])
    return pd.Series(stats.chisquare(counts).pvalue, ranks.columns)


def main(studies=STUDIES):
    rows = {}
    for study in studies:
        found = ranks(
            study, range(REPLICATIONS), store=functools.partial(remembered, "calibration")
        )
        p = uniformity(found)
        print(study, p.round(3).to_dict())
        rows[study] = {
            "parameters": len(p),
            "smallest p": f"{p.min():.3f} ({p.idxmin()})",
            "Bonferroni p": f"{min(1, p.min() * len(p)):.2f}",
            "ranks per tenth": " ".join(map(str, np.histogram(found, 10, (0, KEPT + 1))[0])),
            "90% coverage": f"{found.isin(range(5, 95)).mean(axis=None):.1%}",
        }
    print(markdown(pd.DataFrame(rows).T))


if __name__ == "__main__":
    main(sys.argv[1:] or (*STUDIES, *EXTENSIONS))
