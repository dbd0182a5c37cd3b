"""Running independent jobs on an executor, by default on local processes.

Workers import this module first. It leaves NumPy alone, so that they can still limit its threads.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import (
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    as_completed,
)
from contextlib import contextmanager, nullcontext
from multiprocessing.context import SpawnContext, SpawnProcess
from types import ModuleType
from typing import Any

from pymc_cycle.advice import Either, Phrase, message_of
from pymc_cycle.errors import InputError

_STARTING = threading.Lock()


class _Worker(SpawnProcess):
    """A fresh interpreter that does not run the caller's script again.

    Forking can deadlock once threads exist, as in any notebook. Spawning imports ``__main__``,
    which repeats an unguarded script. Jobs need nothing from it, so it is hidden at the start.
    """

    def start(self) -> None:
        with _STARTING:
            main = sys.modules["__main__"]
            sys.modules["__main__"] = ModuleType("__main__")
            try:
                super().start()
            finally:
                sys.modules["__main__"] = main


class _Context(SpawnContext):
    def __init__(self) -> None:
        self.workers: list[_Worker] = []

    def Process(self, *args: Any, **kwargs: Any) -> _Worker:  # type: ignore[override]
        self.workers.append(_Worker(*args, **kwargs))
        return self.workers[-1]


def _prepare_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the caller answers Ctrl-C
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


@contextmanager
def local_processes(count: int) -> Iterator[Executor]:
    """A pool whose workers end at once if the block is interrupted."""
    context = _Context()
    most = 61 if sys.platform == "win32" else count
    with ProcessPoolExecutor(min(count, most), context, _prepare_worker) as pool:
        try:
            yield pool
        except BaseException:
            # Leaving the block would otherwise wait for every job.
            for worker in context.workers:
                if worker.is_alive():
                    worker.terminate()
            raise


def as_executor(executor: Any) -> Executor | None:
    """The executor that a user gave, or that of their Dask client."""
    if executor is None or isinstance(executor, Executor):
        return executor
    if callable(getattr(executor, "get_executor", None)):
        return executor.get_executor(pure=False)
    raise InputError(
        "executor must be a concurrent.futures executor or a Dask Client, or None for local "
        f"processes; got {executor!r}."
    )


def run_all(
    function: Callable[[Any], Any],
    jobs: Sequence[Any],
    on_done: Callable[[Any, Future], None],
    executor: Executor | None,
    processes: int,
) -> None:
    """Call ``on_done(job, future)`` as each job ends. A caller's executor is left running."""
    if not jobs:
        return
    own = executor is None
    manager = local_processes(min(processes, len(jobs))) if own else nullcontext(executor)
    with manager as pool:
        assert pool is not None
        pending: dict[Future, Any] = {}
        try:
            for job in jobs:
                pending[_submit(pool, function, job)] = job
            for future in as_completed(pending):
                on_done(pending.pop(future), future)
        finally:
            # Our own pool fails its jobs when its workers are ended.
            for future in () if own else pending:
                future.cancel()


def _submit(pool: Executor, function: Callable[[Any], Any], job: Any) -> Future:
    try:
        return pool.submit(function, job)
    except BrokenExecutor as error:
        failed: Future = Future()
        failed.set_exception(error)
        return failed
    except RuntimeError as error:
        raise InputError(f"The executor takes no work: {error}. Pass a running one.") from error


def explain(error: BaseException) -> str:
    """Why a job failed, in a sentence or two."""
    if isinstance(error, BrokenExecutor):
        return Phrase(
            "A worker process died, and the pool with it. The usual causes are too little memory "
            "and, with a process pool of your own, a script without if __name__ == '__main__'. "
            "Run again with ",
            Either(
                "checkpoint= and fewer workers, or with executor=ThreadPoolExecutor()",
                "the same --out",
            ),
            ".",
        )
    return (
        message_of(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    )
