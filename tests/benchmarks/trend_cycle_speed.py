"""What the trend-cycle model costs: its likelihood against statsmodels', and a fit as n grows.

python -m tests.benchmarks.trend_cycle_speed
"""

import functools
import json
import resource
import subprocess
import sys
import time
import timeit

import numpy as np
import pandas as pd

import pymc_cycle as pc
from pymc_cycle.compiled.lanes import WIDTH, lane_table
from pymc_cycle.sampling.problem import prior_draws
from tests.benchmarks.harness import markdown, remembered
from tests.benchmarks.scorecard import LAST_NORMAL, gdp, logs
from tests.trend_cycle.series import economy

LENGTHS = 240, 1000, 2400


def microseconds(work):
    return 1e6 * min(timeit.repeat(work, timer=time.process_time, number=200, repeat=7)) / 200


def likelihoods():
    from statsmodels.tsa.statespace.structural import UnobservedComponents

    def ours(**options):
        spec = pc.TrendCycleModel(y, log=True, **options).spec
        kernel, draws = spec.kernel(), prior_draws(spec, WIDTH, np.random.default_rng(0))
        inputs, table = lane_table(kernel.rows), lane_table(kernel.rows)
        for name, values in draws.items():
            inputs[kernel.inputs[name]] = values.ravel()

        def work():
            table[:] = inputs
            kernel.function(kernel.settings, data, table)

        data = kernel.link().data
        return microseconds(work) / WIDTH

    y = gdp("USA", LAST_NORMAL)
    cycle = {"cycle": True, "stochastic_cycle": True, "damped_cycle": True}
    peer = UnobservedComponents(logs(y), "local linear trend", **cycle)
    return {
        "statsmodels, order 1": microseconds(lambda: peer.loglike([0.1, 0.1, 0.01, 0.3, 0.2, 0.9])),
        "order=1, robust=False": ours(order=1, robust=False),
        "default": ours(),
    }


def one_fit(n):
    """In a process of its own, for the sake of its peak memory."""
    pc.TrendCycleModel(economy(40)[0], log=True)._sample(max_sweeps=2000, progressbar=False)
    marks = [time.process_time()]
    fit = pc.TrendCycleModel(economy(n)[0], log=True).fit(random_seed=1, cores=1, progressbar=False)
    marks.append(time.process_time())
    fit.components()
    marks.append(time.process_time())
    fit.diagnose(), fit.turning_points(), fit.recession_probabilities(), fit.forecast(8)
    seconds = np.diff([*marks, time.process_time()])
    return dict(zip(("fit, s", "components, s", "other results, s"), seconds, strict=True)) | {
        "sweeps": fit.run.sweeps,
        "peak MB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
    }


def in_own_process(n):
    command = [sys.executable, "-m", "tests.benchmarks.trend_cycle_speed", str(n)]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def main():
    study = functools.partial(remembered, "trend-cycle-speed")
    fits = {n: study(str(n), functools.partial(in_own_process, n)) for n in LENGTHS}
    print(markdown(pd.DataFrame(fits).T.round(1)), end="\n\n")
    costs = pd.Series(study("likelihoods", likelihoods))
    print(markdown(pd.DataFrame({"µs": costs, "times faster": costs.iloc[0] / costs}).round(1)))


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(one_fit(int(sys.argv[1]))))
    else:
        main()
