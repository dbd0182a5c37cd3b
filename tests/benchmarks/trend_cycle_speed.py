"""The time and memory of a trend-cycle fit and its results, as n grows.

python -m tests.benchmarks.trend_cycle_speed
"""

import functools
import json
import resource
import subprocess
import sys
import time

import numpy as np
import pandas as pd

import pymc_cycle as pc
from tests.benchmarks.harness import markdown, remembered
from tests.trend_cycle.series import economy

LENGTHS = 240, 1000, 2400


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
    print(markdown(pd.DataFrame(fits).T.round(1)))


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(one_fit(int(sys.argv[1]))))
    else:
        main()
