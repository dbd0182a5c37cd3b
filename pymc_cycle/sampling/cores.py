"""How many processors to use."""

import os

from pymc_cycle.checks import whole_number


def resolve_cores(cores: int | None, jobs: int) -> int:
    return min(jobs, whole_number("cores", processors() if cores is None else cores, 1))


def processors() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
