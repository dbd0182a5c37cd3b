"""The folder of an overview, from which a later run resumes."""

import hashlib
import json
import re
import shutil
import tempfile
import weakref
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

from pymc_cycle.atomic import replacing
from pymc_cycle.checks import whole_number
from pymc_cycle.errors import InputError
from pymc_cycle.fit.loading import load
from pymc_cycle.fit.results import CycleFit
from pymc_cycle.panel.digest import Digest

STATE, FIT, BRIEF, _DIGEST = "overview.json", "fit.nc", "report.html", "digest.json"


def place(name: str) -> str:
    """A series' folder. Any name gives one that is safe, and its own where case is ignored."""
    word = "-".join(re.findall("[A-Za-z0-9]+", name))[:40]
    mark = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:8]
    return f"series/{word or 'series'}-{mark}"


class Store:
    """Without a folder it takes a temporary one, which lasts as long as it does."""

    def __init__(self, folder: str | PathLike[str] | None) -> None:
        if folder is None:
            folder = tempfile.mkdtemp(prefix="pymc-cycle-")
            weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        if not isinstance(folder, str | PathLike):
            raise InputError(f"out must be the path of a folder, got {folder!r}.")
        self.folder = Path(folder).expanduser().absolute()

    def state(self) -> tuple[int | None, dict[str, str]]:
        """The seed, and the key of each series in the last run that finished."""
        try:
            state = json.loads((self.folder / STATE).read_bytes())
            return whole_number("seed", state["random_seed"], 0), dict(state["finished"])
        except (FileNotFoundError, NotADirectoryError):
            return None, {}
        except (OSError, ValueError, KeyError, TypeError):
            raise InputError(
                f"Cannot read {self.folder / STATE}. Delete that file to start afresh."
            ) from None

    def record(self, random_seed: int, finished: dict[str, str]) -> None:
        _write(self.folder / STATE, _encoded({"random_seed": random_seed, "finished": finished}))

    def load(self, name: str) -> Digest | None:
        """None if it or one of its files is absent or damaged, so that it is fitted again."""
        folder = self.folder / place(name)
        try:
            kept = json.loads((folder / _DIGEST).read_bytes())
            whole = kept["fit"] == _checksum((folder / FIT).read_bytes())
            return Digest(**kept["digest"]) if whole and (folder / BRIEF).exists() else None
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def save(self, name: str, digest: Digest, files: dict[str, bytes]) -> None:
        kept = {"fit": _checksum(files[FIT]), "digest": asdict(digest)}
        for file, content in (files | {_DIGEST: _encoded(kept)}).items():
            _write(self.folder / place(name) / file, content)


class Fits(Mapping[str, CycleFit]):
    """Saved fits by name. Each is opened when it is asked for."""

    def __init__(self, store: Store, names: Sequence[str]) -> None:
        self._store, self._names = store, list(names)

    def __getitem__(self, name: str) -> CycleFit:
        if name not in self:
            raise KeyError(name)
        return load(self._store.folder / place(name) / FIT)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return f"<fits of {', '.join(self._names)}>"


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _encoded(plain: Any) -> bytes:
    return json.dumps(plain).encode()


def _write(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot use {path.parent} as a folder: {error.strerror}. Name one that you can "
            "write to."
        ) from error
    with replacing(path) as temporary:
        temporary.write_bytes(content)
