"""Talking to the user: results on standard output, all else on standard error."""

import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum
from typing import Any, TextIO

from pymc_cycle.advice import for_commands, message_of
from pymc_cycle.errors import ConvergenceWarning, CycleWarning
from pymc_cycle.report.text import printable

HEARTBEAT_SECONDS = 30.0
_interrupted = threading.Event()


class Exit(IntEnum):
    """Exit codes. Wrong usage is argparse's 2."""

    OK = 0
    ERROR = 1
    NOT_CONVERGED = 3
    SOME_FAILED = 4
    INTERRUPTED = 130


def show(text: str) -> None:
    """Print a result."""
    _write(text, sys.stdout)


def tell(text: str) -> None:
    """Print news of the work."""
    _write(text, sys.stderr)


def shows_progress(sampler: str) -> bool:
    """PyMC's own bars need a terminal; the tempered sampler also writes plain lines."""
    return sampler == "tempered" or has_terminal()


def tell_choices(reasons: list[str]) -> None:
    """Print what was decided for the user, each with the flag that overrules it."""
    if reasons:
        tell("\n  ".join(["Chosen from the data; the flag in brackets overrules each:", *reasons]))


def _write(text: str, stream: TextIO) -> None:
    encoding = stream.encoding or "utf-8"
    try:
        print(printable(text).encode(encoding, "replace").decode(encoding), file=stream, flush=True)
    except BrokenPipeError:  # the reader, such as head, has had enough; the files still matter
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def has_terminal() -> bool:
    """Whether progress bars can be drawn."""
    return sys.stderr.isatty()


@contextmanager
def stage(description: str, heartbeat: bool = True) -> Iterator[None]:
    """Announce a piece of work. Without a terminal, a ``heartbeat`` says that it goes on.

    The tempered sampler reports its own progress, and needs none.
    """
    tell(f"{description}...")
    done, start = threading.Event(), time.monotonic()

    def beat() -> None:
        while not done.wait(HEARTBEAT_SECONDS):
            tell(f"  still working after {time.monotonic() - start:.0f} s")

    if heartbeat and not has_terminal():
        threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        done.set()
    # pm.sample swallows Ctrl-C and returns the draws that it has.
    if _interrupted.is_set():
        raise KeyboardInterrupt


@contextmanager
def watching_for_ctrl_c() -> Iterator[threading.Event]:
    """Remember Ctrl-C, even if the code that it lands in catches it."""

    def stop(*_: Any) -> None:
        _interrupted.set()
        raise KeyboardInterrupt

    ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if ours:
        signal.signal(signal.SIGINT, stop)
    try:
        yield _interrupted
    finally:
        _interrupted.clear()
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Show each warning once, as one line."""
    seen = set()

    def warn(message: Warning | str, *_: Any, **__: Any) -> None:
        line = " ".join(for_commands(message_of(message)).split())
        if line not in seen:
            seen.add(line)
            tell(f"Warning: {line}")

    with warnings.catch_warnings():
        warnings.showwarning = warn
        warnings.simplefilter("always", CycleWarning)
        # The reading reports convergence, and the others are notices for programmers.
        for category in (ConvergenceWarning, DeprecationWarning, FutureWarning):
            warnings.simplefilter("ignore", category)
        warnings.filterwarnings("ignore", "PyTensor could not link to a BLAS")
        yield
