from types import SimpleNamespace

import pytest

from pymc_cycle.cli import main
from tests.analysis.fits import SINE, series


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command line in an empty folder, where gdp.csv holds a noisy four-year sine."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYMC_CYCLE_DEBUG", raising=False)
    series(SINE, n=48).rename("=GDP").to_csv("gdp.csv", index_label="date")

    def run(line):
        code = main(line.split())
        out, err = capsys.readouterr()
        return SimpleNamespace(code=code, out=out, err=err)

    return run


@pytest.fixture
def no_figures(monkeypatch):
    """Skip the drawing, which takes most of a small command's time and has its own tests."""
    monkeypatch.setattr("pymc_cycle.cli.publishing.write_figures", lambda *_: [])
