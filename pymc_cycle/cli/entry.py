"""The ``pymc-cycle`` command. Nothing heavy is imported until the arguments are understood."""

import atexit
import gc
import importlib
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from pymc_cycle.advice import for_commands, message_of
from pymc_cycle.cli import console
from pymc_cycle.cli.arguments import parser
from pymc_cycle.cli.console import Exit
from pymc_cycle.errors import InputError


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command.

    Parameters
    ----------
    argv : sequence of str, optional
        The arguments; by default those of the process.

    Returns
    -------
    int
        0 for success, 1 for an error, 2 for wrong usage, 3 for a fit that did not converge,
        4 for a backtest or an overview in which some fits failed, and 130 after Ctrl-C.
    """
    try:
        args = parser().parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    with (
        _collecting_seldom(),
        console.plain_warnings(),
        console.watching_for_ctrl_c() as interrupted,
    ):
        try:
            return int(importlib.import_module(f"pymc_cycle.cli.{args.command}").run(args))
        except (Exception, KeyboardInterrupt) as error:
            # Compiled code and imports can turn Ctrl-C into an error of another kind.
            if isinstance(error, KeyboardInterrupt) or interrupted.is_set():
                console.tell("Interrupted. Any file already written is complete.")
                return int(Exit.INTERRUPTED)
            if os.environ.get("PYMC_CYCLE_DEBUG"):
                raise
            console.tell(f"Error: {_explain(error)}")
            return int(Exit.ERROR)


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """The libraries make a million lasting objects, which Python would search again and again."""
    usual = gc.get_threshold()
    gc.set_threshold(200_000, *usual[1:])
    atexit.unregister(gc.freeze)
    atexit.register(gc.freeze)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _explain(error: BaseException) -> str:
    if isinstance(error, InputError):
        return for_commands(message_of(error))
    if isinstance(error, MemoryError):
        return "Out of memory. Use a shorter series or fewer --draws."
    cause = str(error).strip().partition("\n")[0]
    return f"Unexpected {type(error).__name__}: {cause} (set PYMC_CYCLE_DEBUG=1 for a traceback)."
