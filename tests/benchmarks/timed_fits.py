"""A process that times default fits, with whichever pymc_cycle is on its path.

It reads one request a line, and answers with one line. It uses only what the release offers.
"""

import json
import os
import sys
import threading
import time
import warnings

import pymc_cycle as pc


def give_up(cpu, patience, finished):
    """Answer, and end the process, once a fit has used so many seconds of the processor."""
    while not finished.wait(0.5):
        if (used := time.process_time() - cpu) > patience:
            print(json.dumps({"cpu": used, "converged": False, "stopped": True}), flush=True)
            os._exit(0)


def timed_fit(file, reading, options, seed, cores=2, patience=float("inf")):
    model = pc.CycleModel(pc.read_series(file, **reading), **options)
    clock, cpu = time.perf_counter(), time.process_time()
    finished = threading.Event()
    threading.Thread(target=give_up, args=(cpu, patience, finished), daemon=True).start()
    fit = model.fit(random_seed=seed, cores=cores, progressbar=False)
    finished.set()
    times = {"seconds": time.perf_counter() - clock, "cpu": time.process_time() - cpu}
    times |= {"finished": time.time(), "cpu_so_far": time.process_time()}
    summary = fit.summary()
    return times | {
        "stopped": False,
        "converged": fit.diagnose().converged,
        "ess": summary[["ess_bulk", "ess_tail"]].min(axis=None),
        "medians": summary["median"].to_dict(),
        "sds": summary["sd"].to_dict(),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for line in sys.stdin:
        print(json.dumps(timed_fit(**json.loads(line))), flush=True)
