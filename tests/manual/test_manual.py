"""Runs the notebooks, and the ``python`` blocks of the README and the docs, at a reduced size."""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import pymc_cycle as pc

ROOT = Path(__file__).parents[2]
NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
DATA = {
    "PYMC_CYCLE_POLAND": "poland_gdp_yoy_paper.csv",
    "PYMC_CYCLE_EUROPE": "europe_gdp_yoy.csv",
    "PYMC_CYCLE_SLOWDOWNS": "oecd_slowdowns.csv",
}


def execute(sources, folder, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    cells = [nbformat.v4.new_code_cell(code) for code in ["import tests.manual.reduced", *sources]]
    notebook = nbformat.v4.new_notebook(cells=cells)
    NotebookClient(notebook, timeout=1500, resources={"metadata": {"path": folder}}).execute()
    assert all(cell.execution_count for cell in notebook.cells)


def code_cells(path):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]


@pytest.mark.manual
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebook_runs(path, tmp_path, monkeypatch, request):
    sources = [cell.source for cell in code_cells(path)]
    for variable, name in DATA.items():
        if any(variable in source for source in sources):  # without it, it would download
            monkeypatch.setenv(variable, str(request.getfixturevalue("shared") / "data" / name))
    execute(sources, tmp_path, monkeypatch)


@pytest.mark.manual
def test_the_code_in_the_pages_runs(tmp_path, monkeypatch):
    levels = pc.datasets.us_macro("realgdp").to_frame("Poland").assign(Germany=lambda x: x + 500)
    levels.index += 60
    levels.to_csv(tmp_path / "namq_10_gdp.csv")  # stands in for the reader's download
    sources = []
    for page in PAGES:
        blocks = re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
        sources += [f"%reset -f\n# {page.name}", *blocks]
    execute(sources, tmp_path, monkeypatch)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebook_is_committed_with_clean_outputs(path):
    cells = code_cells(path)
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert not [output for cell in cells for output in cell.outputs if "traceback" in output]
    assert not re.search(r"site-packages|ipykernel_\d", path.read_text("utf-8"))


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.stem)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target
