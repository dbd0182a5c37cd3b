"""The one decorator for compiled code.

Numba's own cache watches only a function's file, so it goes stale when a file that it calls
changes. Here the cache folder is named after all the sources that the function can reach.
"""

import gc
import hashlib
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba
from numba.core import caching
from numba.extending import register_jitable
from platformdirs import user_cache_path

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from (pymc_cycle[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def compiled(
    function: Callable | None = None, *, inline: bool = False, allocates: bool = True
) -> Any:
    """Compile with numba.

    ``inline`` code is for compiled callers only: it becomes part of them, and is cached with them.
    Code that ``allocates`` no array needs no reference counts, so it compiles and runs faster.
    """
    if function is None:
        return partial(compiled, inline=inline, allocates=allocates)
    options = {"error_model": "numpy", "no_cfunc_wrapper": True}
    if inline:
        return register_jitable(forceinline=True, **options)(function)
    dispatcher = numba.njit(function, nogil=True, forceinline=False, _nrt=allocates, **options)
    dispatcher.compile = _collector_paused()(dispatcher.compile)
    if Path(function.__code__.co_filename).is_file():
        with suppress(RuntimeError):  # no folder can be written, so each process compiles
            dispatcher._cache = _Cache(function)
    return dispatcher


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Numba makes so many objects that searching them for garbage is a tenth of its time."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


@cache
def _imported(source: Path) -> list[Path]:
    modules = []
    for module, names in _IMPORT.findall(source.read_text(encoding="utf-8")):
        modules += [module, *(f"{module}.{name}" for name in re.findall(r"\w+", names))]
    files = (_ROOT.joinpath(*module.split(".")).with_suffix(".py") for module in modules)
    return [file for file in files if file.is_file()]


@cache
def fingerprint(source: Path) -> str:
    """A digest of a file, and of all the package's files that it imports, however indirectly."""
    reached = [source]
    for file in reached:
        reached += [new for new in dict.fromkeys(_imported(file)) if new not in reached]
    contents = b"".join(file.read_bytes() for file in reached)
    return hashlib.sha256(numba.__version__.encode() + contents).hexdigest()[:24]


class _Locator(caching._CacheLocator):
    def __init__(self, function: Callable, file: str) -> None:
        self._py_file, self._line = file, function.__code__.co_firstlineno

    def get_cache_path(self) -> str:
        home = numba.config.CACHE_DIR or user_cache_path("pymc-cycle")
        return str(Path(home, "compiled", self.get_source_stamp()))

    def get_source_stamp(self) -> str:
        return fingerprint(Path(self._py_file))

    def get_disambiguator(self) -> str:
        return str(self._line)

    @classmethod
    def from_function(cls, function: Callable, file: str) -> "_Locator | None":
        locator = cls(function, file)
        with suppress(OSError):
            locator.ensure_cache_path()
            return locator
        return None


class _Storage(caching.CompileResultCacheImpl):
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):
    """A cache that is damaged, full or gone only costs the time to compile again."""

    _impl_class = _Storage

    def load_overload(self, *args: Any) -> Any:
        try:
            return super().load_overload(*args)
        except Exception:  # unpickling reports damage in many ways
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *args: Any) -> None:
        with suppress(OSError):
            super().save_overload(*args)
