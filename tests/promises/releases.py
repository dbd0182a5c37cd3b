"""The releases, each with the programs that were recorded on it."""

from dataclasses import dataclass, field

import pytest

from . import commands, library, second
from .inputs import MODELS
from .records import FOLDER, recorded


@dataclass(frozen=True, kw_only=True)
class Release:
    commit: str
    folder: object
    models: dict
    results: dict
    lines: dict
    own: dict = field(default_factory=dict)

    def recorded(self, name):
        return recorded(name, self.folder)

    def path(self, name):
        return self.folder / f"{name}.nc"


FIRST = Release(
    commit="1caed38", folder=FOLDER, models=MODELS, results=library.RESULTS, lines=commands.LINES
)
SECOND = Release(
    commit="0fa9818",
    folder=FOLDER.with_name("release_0fa9818"),
    models=second.MODELS,
    results=second.RESULTS,
    lines=second.LINES,
    own=second.OWN,
)
RELEASES = FIRST, SECOND


def each(names):
    """Arguments for `parametrize`: each release with each of its ``names(release)``."""
    cases = [pytest.param(x, name, id=f"{x.commit}-{name}") for x in RELEASES for name in names(x)]
    return ("release", "name"), cases
