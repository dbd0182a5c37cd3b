"""A folder of finished fits, from which a backtest resumes."""

import json
import zipfile
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from pymc_cycle.atomic import replacing
from pymc_cycle.checks import whole_number
from pymc_cycle.errors import InputError
from pymc_cycle.evaluation.scores import Prediction


class Checkpoint:
    """One file of plain arrays for each task's key, and the seed of the latest run."""

    def __init__(self, folder: str | PathLike[str]) -> None:
        if not isinstance(folder, str | PathLike):
            raise InputError(f"checkpoint must be the path of a folder, got {folder!r}.")
        self.folder = Path(folder).expanduser()
        self._seed_file = self.folder / "backtest-seed.json"

    def recorded_seed(self) -> int | None:
        try:
            return whole_number("seed", json.loads(self._seed_file.read_bytes())["random_seed"], 0)
        except (FileNotFoundError, NotADirectoryError):
            return None
        except (OSError, ValueError, KeyError, TypeError):
            raise InputError(
                f"Cannot read the seed in {self._seed_file}. Pass the run's random_seed, or "
                "delete that file to start afresh."
            ) from None

    def begin(self, random_seed: int) -> None:
        """Record the seed, which also shows that the folder is writable before any fit."""
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"Cannot use {self.folder} as the checkpoint folder: {error.strerror}. "
                "Name a folder that you can write to."
            ) from error
        with replacing(self._seed_file) as temporary:
            temporary.write_text(json.dumps({"random_seed": random_seed}))

    def load(self, key: str) -> Prediction | None:
        """The saved result, or None if it is absent or damaged and so has to be fitted again."""
        try:
            with (self.folder / f"{key}.npz").open("rb") as file, np.lib.npyio.NpzFile(file) as npz:
                arrays: dict[str, Any] = dict(npz)
            arrays |= {name: x.item() for name, x in arrays.items() if not x.ndim}
            return Prediction(**arrays)
        except (OSError, EOFError, ValueError, TypeError, RuntimeError, zipfile.BadZipFile):
            return None

    def save(self, key: str, prediction: Prediction) -> None:
        arrays = {name: x for name, x in vars(prediction).items() if x is not None}
        with replacing(self.folder / f"{key}.npz") as temporary:
            np.savez(temporary, **arrays)
