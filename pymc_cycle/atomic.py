"""Writing a file whole or not at all."""

import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pymc_cycle.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path beside ``path``, which takes its place if the block finishes."""
    temporary = path.with_name(f".{uuid.uuid4().hex}.part{path.suffix}")
    try:
        temporary.touch()
        yield temporary
        _put_in_place(temporary, path)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. Check that its folder exists, "
            "is writable and has room."
        ) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def _put_in_place(temporary: Path, path: Path) -> None:
    """The folder took the temporary file, so a refusal now is about ``path`` itself."""
    if path.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder. Name a file.")
    # On Windows, a virus scanner or an indexer holds a new file for a moment.
    for pause in (0, 0.05, 0.2, 0.5):
        time.sleep(pause)
        with suppress(PermissionError):
            temporary.replace(path)
            return
    raise InputError(
        f"Cannot replace {path}: it is open in another program, or is read-only. Close it "
        "there, or choose another name."
    )
