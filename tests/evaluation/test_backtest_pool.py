import multiprocessing
import os
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from pymc_cycle.errors import InputError
from pymc_cycle.evaluation.pool import explain, run_all


def interrupt(job, future):
    raise KeyboardInterrupt


def test_a_dead_worker_fails_every_job_left():
    errors, main = [], sys.modules["__main__"]
    run_all(os._exit, [1, 1, 1], lambda job, future: errors.append(future.exception()), None, 1)
    assert ["worker process died" in explain(error) for error in errors] == [True] * 3
    assert sys.modules["__main__"] is main


def test_an_interrupt_ends_the_local_workers():
    before = set(multiprocessing.active_children())
    with pytest.raises(KeyboardInterrupt):
        run_all(time.sleep, [0, 3600, 3600, 3600, 3600], interrupt, None, 2)
    assert set(multiprocessing.active_children()) <= before


def test_an_interrupt_cancels_queued_jobs_and_leaves_the_callers_executor_running():
    started, release = [], threading.Event()

    def work(job):
        started.append(job)
        if job:
            release.wait()

    with ThreadPoolExecutor(1) as executor:
        with pytest.raises(KeyboardInterrupt):
            run_all(work, range(5), interrupt, executor, 1)
        release.set()
        assert executor.submit(max, started).result() <= 1
    with pytest.raises(InputError, match="takes no work"):
        run_all(work, [0], interrupt, executor, 1)
