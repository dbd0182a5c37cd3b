"""How many processors to use."""

import math
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from threadpoolctl import threadpool_limits

from pymc_cycle.checks import whole_number

# A thread limit is process-wide, so overlapping fits would restore the wrong one.
_LIMITING = threading.Lock()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """On a busy machine, BLAS threads make small problems many times slower."""
    with _LIMITING, threadpool_limits(1, "blas"):
        yield


def resolve_cores(cores: int | None, jobs: int) -> int:
    return min(jobs, whole_number("cores", processors() if cores is None else cores, 1))


def processors(root: Path = Path("/")) -> int:
    """Those that this process may run on, within the quota of its container."""
    visible = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([visible or 1, *_quotas(root)])


def _quotas(root: Path) -> Iterator[int]:
    """The limits of Linux's control groups: of the process's own, and of those that hold it."""
    groups = [Path()]
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text(errors="replace").splitlines():
            controllers, _, name = line.partition(":")[2].partition(":")
            if {"", "cpu"} & set(controllers.split(",")):
                own = Path(name.lstrip("/"))
                groups += [own, *own.parents]
    for group in groups:
        for mount, files in (("", ["cpu.max"]), ("cpu", ["cpu.cfs_quota_us", "cpu.cfs_period_us"])):
            folder = root / "sys/fs/cgroup" / mount / group
            with suppress(OSError, ValueError):  # no such file, or "max" for no limit
                quota, period = map(int, " ".join((folder / f).read_text() for f in files).split())
                if quota > 0:
                    yield math.ceil(quota / period)
