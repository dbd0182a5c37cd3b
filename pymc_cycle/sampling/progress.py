"""How far along long work is: a bar in a terminal or a notebook, and plain lines in a log."""

import html
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, Protocol

from rich.console import Console
from rich.progress import (
    BarColumn,
    Progress,
    Task,
    TaskProgressColumn,
    TextColumn,
    TimeElapsedColumn,
)

# A log gets its first line after this many seconds. The waits then double, up to the longest.
FIRST_WAIT, LONGEST_WAIT = 10.0, 60.0


class Update(Protocol):
    def __call__(self, **changes: Any) -> None:
        """Change the bar's ``description`` or ``total``, or ``advance`` it."""


@contextmanager
def progress_bar(description: str, total: float | None, show: bool) -> Iterator[Update]:
    """A bar that disappears when the work is done. Quick work leaves nothing in a log."""
    console = Console(stderr=True)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    progress = Progress(*columns, TimeElapsedColumn(), console=console, transient=True)
    update = partial(progress.update, progress.add_task(description, total=total))
    if not show:
        yield update
    elif console.is_jupyter:
        yield from _in_notebook(progress.tasks[0], update)
    elif console.is_terminal and not console.is_dumb_terminal:
        with progress:
            yield update
    else:
        with _repeating(partial(_log, progress.tasks[0], time.monotonic())):
            yield update


def _status(task: Task, start: float) -> str:
    share = f"{task.percentage:.0f}% " if task.total else ""
    return f"{task.description}: {share}after {time.monotonic() - start:.0f} s"


def _log(task: Task, start: float) -> None:
    with suppress(OSError, ValueError):  # a log that is closed must not stop the work
        print(f"  {_status(task, start)}", file=sys.stderr, flush=True)


@contextmanager
def _repeating(tell: Callable[[], None]) -> Iterator[None]:
    """On a thread of its own, so that it also speaks while the work is compiling."""
    done = threading.Event()

    def repeat() -> None:
        wait = FIRST_WAIT
        while not done.wait(wait):
            tell()
            wait = min(2 * wait, LONGEST_WAIT)

    thread = threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def _in_notebook(task: Task, update: Update) -> Iterator[Update]:
    # Plain HTML, as rich's own live display would need ipywidgets.
    from IPython.display import display

    start = shown = time.monotonic()

    def picture() -> dict[str, str]:
        value = f'max="100" value="{task.percentage:.0f}"' if task.total else ""
        return {"text/html": f"<progress {value}></progress> {html.escape(_status(task, start))}"}

    handle = display(picture(), raw=True, display_id=True)

    def redraw(**changes: Any) -> None:
        nonlocal shown
        update(**changes)
        if "description" in changes or time.monotonic() > shown + 0.3:
            shown = time.monotonic()
            handle.update(picture(), raw=True)

    try:
        yield redraw
    finally:
        handle.update({"text/plain": ""}, raw=True)
