"""A process that times default fits, with whichever pymc_cycle is on its path.

It reads one request a line, and answers with one line. It uses only what the release offers.
"""

import json
import sys
import time
import warnings

import pymc_cycle as pc


def timed_fit(file, reading, options, seed):
    model = pc.CycleModel(pc.read_series(file, **reading), **options)
    clock, cpu = time.perf_counter(), time.process_time()
    fit = model.fit(random_seed=seed, cores=2, progressbar=False)
    times = {"seconds": time.perf_counter() - clock, "cpu": time.process_time() - cpu}
    times |= {"finished": time.time(), "cpu_so_far": time.process_time()}
    summary = fit.summary()
    return times | {
        "converged": fit.diagnose().converged,
        "ess": summary[["ess_bulk", "ess_tail"]].min(axis=None),
        "medians": summary["median"].to_dict(),
        "sds": summary["sd"].to_dict(),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for line in sys.stdin:
        print(json.dumps(timed_fit(**json.loads(line))), flush=True)
