"""The output folder: checked before the work, and never overwritten unasked."""

import itertools
import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from pymc_cycle.errors import InputError


@contextmanager
def output_folder(
    folder: Path, names: Sequence[str], overwrite: bool, *sources: Path
) -> Iterator[None]:
    """Make sure that ``names`` can be written. New folders that stay empty are removed again."""
    new = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    try:
        _prepare(folder, names, overwrite, sources)
        yield
    finally:
        for path in new:
            with suppress(OSError):
                path.rmdir()


def taken(folder: Path, names: Sequence[str]) -> list[str]:
    """The names that are in use."""
    return [name for name in names if os.path.lexists(folder / name)]


def free_name(folder: Path) -> Path:
    """The first of ``folder``, ``folder-2``, .. that does not exist."""
    later = (Path(f"{folder}-{count}") for count in itertools.count(2))
    return next(path for path in itertools.chain([folder], later) if not os.path.lexists(path))


def _prepare(folder: Path, names: Sequence[str], overwrite: bool, sources: Sequence[Path]) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(
            f"Cannot write to the folder {folder}: {cause}. Name another with --out."
        ) from error
    existing = taken(folder, names)
    for path in (folder / name for name in existing):
        if path.is_dir():
            raise InputError(f"{path} is a folder, where a file must go. Choose another --out.")
        for source in sources:  # Path.exists raises on an address too long for a file's name.
            if os.path.exists(source) and path.exists() and path.samefile(source):  # noqa: PTH110
                raise InputError(
                    f"The results would replace the input {source}. Choose another --out."
                )
    if existing and not overwrite:
        more = f" and {len(existing) - 3} more results" if len(existing) > 4 else ""
        listed = ", ".join(existing[:3] if more else existing)
        raise InputError(
            f"The folder {folder} already holds {listed}{more}. Choose another --out, or add "
            "--overwrite."
        )
