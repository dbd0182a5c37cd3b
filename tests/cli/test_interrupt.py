import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest

import pymc_cycle as pc
from tests.analysis.fits import SINE
from tests.report.fits import whole_fit


@pytest.fixture
def ctrl_c():
    """Python's own answer to Ctrl-C, which a test run in the background does not inherit."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda: signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, previous)


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_while_sampling_leaves_nothing(run, ctrl_c):
    line = "-m pymc_cycle fit gdp.csv --out results --cycles 2 --draws 100000"
    with subprocess.Popen([sys.executable, *line.split()], stderr=subprocess.PIPE) as process:
        assert any(news.startswith(b"Sampling") for news in process.stderr)
        process.send_signal(signal.SIGINT)
        rest = process.stderr.read().decode()
    assert process.returncode == 130
    assert "Interrupted" in rest
    assert "Traceback" not in rest
    assert not Path("results").exists()


def test_ctrl_c_in_the_middle_of_a_file_keeps_the_fit_and_no_fragment(run, ctrl_c, monkeypatch):
    def half_written(table, path, **options):
        path.write_text("date,val")
        ctrl_c()

    monkeypatch.setattr(pc.CycleModel, "_sample", lambda *args, **kwargs: whole_fit(SINE))
    monkeypatch.setattr(pd.DataFrame, "to_csv", half_written)
    assert run("fit gdp.csv --out results --cycles 1").code == 130
    assert [path.name for path in Path("results").iterdir()] == ["fit.nc"]
    assert pc.load("results/fit.nc").model.spec.cycles == 1


def test_ctrl_c_counts_even_if_the_sampler_swallows_it(run, ctrl_c, monkeypatch):
    def sample(*args, **kwargs):
        with suppress(KeyboardInterrupt):
            ctrl_c()
        return whole_fit(SINE)

    monkeypatch.setattr(pc.CycleModel, "_sample", sample)
    assert run("fit gdp.csv --out results --cycles 1").code == 130
    assert not Path("results").exists()
