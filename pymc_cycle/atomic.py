"""Writing a file whole or not at all."""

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
        temporary.replace(path)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. Check that its folder exists, "
            "is writable and has room."
        ) from error
    finally:
        with suppress(OSError):
            temporary.unlink()
