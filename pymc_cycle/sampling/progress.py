"""Progress bars for long work."""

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
    """A bar on standard error that disappears when the work is done."""
    console = Console(stderr=True)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    visible = show and (console.is_terminal or console.is_jupyter)
    progress = Progress(
        *columns, TimeElapsedColumn(), console=console, transient=True, disable=not visible
    )
    update = partial(progress.update, progress.add_task(description, total=total))
    if not visible:
        yield update
        return
    with progress:
        yield update
