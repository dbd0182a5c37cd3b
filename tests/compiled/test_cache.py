import gc
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import pymc_cycle as pc
from pymc_cycle.compiled.jit import compiled

CALLER = """
from pymc_cycle.compiled.jit import compiled
from pymc_cycle.inner import value

@compiled
def outer():
    return value()
"""
CALLED = "from pymc_cycle.compiled.jit import compiled\n@compiled\ndef value():\n    return {}\n"
RUN = "from pymc_cycle.outer import outer; print(outer(), len(outer.stats.cache_hits))"


@pytest.fixture
def run(tmp_path):
    """Run, in a copy of the package, compiled code that calls into another file."""
    package = tmp_path / "pymc_cycle"
    shutil.copytree(Path(pc.__file__).parent / "compiled", package / "compiled")
    (package / "__init__.py").touch()
    (package / "outer.py").write_text(CALLER)

    def run(value, cache="cache"):
        (package / "inner.py").write_text(CALLED.format(value))
        env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / cache)}
        command = [sys.executable, "-B", "-c", RUN]
        return subprocess.check_output(command, cwd=tmp_path, env=env, text=True).split()

    return run


def test_a_change_in_a_called_file_compiles_again_and_nothing_else_does(run, tmp_path):
    assert [run(1), run(1), run(2)] == [["1", "0"], ["1", "1"], ["2", "0"]]
    for file in (tmp_path / "cache").rglob("*.nb?"):
        file.write_bytes(b"damaged")
    assert run(2) == ["2", "0"]


def test_without_a_writable_folder_it_only_compiles(run, tmp_path):
    (tmp_path / "file").touch()
    assert run(1, cache="file/cache") == ["1", "0"]


@pytest.mark.parametrize("running", [True, False])
def test_compiling_leaves_the_garbage_collector_as_it_was(running):
    function = compiled(eval("lambda x: x + 1"))  # with no file, so never from the cache
    (gc.enable if running else gc.disable)()
    try:
        assert function(1) == 2
        assert gc.isenabled() == running
    finally:
        gc.enable()
