from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

import pymc_cycle as pc
from pymc_cycle.cli import main
from pymc_cycle.data.reading.files import File
from pymc_cycle.data.reading.options import Options
from pymc_cycle.data.reading.read import empty_series
from pymc_cycle.panel.store import place
from tests.panel.conftest import economy


@pytest.fixture
def command(overview, monkeypatch, tmp_path, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYMC_CYCLE_DEBUG", raising=False)
    monkeypatch.setattr("pymc_cycle.evaluation.pool.local_processes", ThreadPoolExecutor)
    table = pd.DataFrame({"DE": economy(0, 0), "FR": economy(0, 1), "PL": economy(0, 2)[-5:]})
    table.to_csv("gdp.csv", index_label="date")

    def run(*flags):
        code = main(["overview", "gdp.csv", "--out", "out", "--cores", "1", *flags])
        return code, "".join(capsys.readouterr())

    return run


def test_each_series_has_its_own_flags_and_a_second_run_fits_nothing(command, overview):
    own = "--for", "germany: --no-log --break 2005Q1 --units 'a b'"
    code, said = command(*own)
    assert code == 4
    assert all(x in said for x in ("Germany", "could not fit PL", "did not converge"))
    de, fr = (pc.load(Path("out", place(x), "fit.nc")).model.spec for x in ("DE", "FR"))
    assert (de.logged, de.breaks, fr.logged, fr.breaks) == (False, ["2005Q1"], True, [])

    code, said = command(*own, "--select", "DE", "--select", "FR")
    assert code == 3
    assert "2 had not changed" in said and len(overview.fitted) == 2
    assert "other settings" in command("--select", "DE")[1]


def test_one_flag_gives_each_series_its_own_indicator(command):
    economy(1, 5, 65).to_frame("DE").to_csv("orders.csv", index_label="date")
    code, said = command("--indicator", "orders.csv", "{}")
    assert code == 4 and "could not fit FR: Indicator 'FR'" in said
    assert pd.read_csv("out/overview.csv")["next_kind"].tolist() == ["nowcast"]


def test_an_empty_column_fails_like_any_other_series(command):
    table = pd.DataFrame({"IT": None, "DE": economy(0, 0), "Notes": None})
    table.to_csv("gdp.csv", index_label="date")
    code, said = command()
    assert code == 4 and "1 series could not be fitted" in " ".join(said.split())
    assert "could not fit IT: The series has no values" in said and "--select" in said
    assert "The series has no values" in Path("out/overview.html").read_text(encoding="utf-8")
    assert command("--select", "DE")[0] == 3


@pytest.mark.parametrize(
    ("text", "select", "names"),
    [
        ("date,a,b,c,Notes / 2019,1,,NA, / 2020,2,,NA,", None, ["b", "c"]),
        ("date,GDP a,GDP b,CPI / 2019,1,, / 2020,2,,", "GDP", ["GDP b"]),
        (
            "geo,time,gdp,debt / PL,2019,1, / PL,2020,2, / DE,2019,3, / DE,2020,4, / "
            "FR,2019,, / FR,2020,,",
            None,
            ["debt", "FR"],
        ),
        ("geo,2018,2019,2020 / Europe / PL,1,2,3 / IT,:,:,: / DE,4,5,6 / Source: x", None, ["IT"]),
    ],
)
def test_empty_series_are_told_from_notes_and_subheadings(tmp_path, text, select, names):
    (path := tmp_path / "table.csv").write_text(text.replace(" / ", "\n"))
    assert empty_series(File(path), select, Options()) == names


@pytest.mark.parametrize(
    ("flags", "code", "message"),
    [
        (["--for", "DE"], 2, "a series, a colon and flags"),
        (["--for", "DE: --seed 1"], 2, "--seed"),
        (["--for", "Italy: --invert"], 1, "matches no series"),
        (["--for", "DE: --log --paper"], 1, "belongs to the trend-cycle model"),
    ],
)
def test_mistakes_leave_no_folder(command, flags, code, message):
    found, said = command(*flags)
    assert found == code and message in said
    assert not Path("out").exists()


def test_files_of_other_origin_are_not_overwritten(command):
    Path("out").mkdir()
    Path("out/overview.csv").write_text("mine")
    assert "--overwrite" in command()[1]
    assert Path("out/overview.csv").read_text() == "mine"
