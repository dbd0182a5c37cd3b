"""Progress bars for long work, in a terminal or a notebook."""

import html
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, Protocol

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn


class Update(Protocol):
    def __call__(self, **changes: Any) -> None:
        """Change the bar's ``description`` or ``total``, or ``advance`` it."""


@contextmanager
def progress_bar(description: str, total: float | None, show: bool) -> Iterator[Update]:
    """A bar that disappears when the work is done. Logs and pipes get none."""
    console = Console(stderr=True)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    progress = Progress(*columns, TimeElapsedColumn(), console=console, transient=True)
    update = partial(progress.update, progress.add_task(description, total=total))
    if show and console.is_jupyter:
        yield from _in_notebook(progress, update)
    elif show and console.is_terminal:
        with progress:
            yield update
    else:
        yield update


def _in_notebook(progress: Progress, update: Update) -> Iterator[Update]:
    # Plain HTML, as rich's own live display would need ipywidgets.
    from IPython.display import display

    def picture() -> dict[str, str]:
        task = progress.tasks[0]
        value = f'max="100" value="{task.percentage:.0f}"' if task.total else ""
        return {"text/html": f"<progress {value}></progress> {html.escape(task.description)}"}

    handle, shown = display(picture(), raw=True, display_id=True), time.monotonic()

    def redraw(**changes: Any) -> None:
        nonlocal shown
        update(**changes)
        if time.monotonic() > shown + 0.3:
            shown = time.monotonic()
            handle.update(picture(), raw=True)

    try:
        yield redraw
    finally:
        handle.update({"text/plain": ""}, raw=True)
