"""What the benchmarks share: real data, past releases, resumable results and Markdown tables."""

import io
import json
import re
import subprocess
import tarfile
from pathlib import Path

import pandas as pd

import pymc_cycle as pc
from tests.conftest import SHARED

ROOT = Path(__file__).parents[2]
RESULTS = Path(__file__).parent / "results"


def series(name, **options):
    return pc.read_series(SHARED / "data" / f"{name}.csv", **options)


def unpack_release(commit, folder):
    archive = subprocess.check_output(["git", "archive", commit, "pymc_cycle"], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")


def remembered(study, key, work):
    """The result of ``work()``, kept on disk. Delete ``RESULTS`` to measure afresh."""
    path = RESULTS / study / f"{re.sub(r'[^A-Za-z0-9]+', '-', key)}.json"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.with_suffix(".part").write_text(json.dumps(work()))
        path.with_suffix(".part").replace(path)
    return json.loads(path.read_text())


def markdown(table: pd.DataFrame):
    rows = [[table.index.name or "", *table.columns], ["---"] * (table.shape[1] + 1)]
    rows += [[label, *row] for label, row in table.astype(object).iterrows()]
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in rows)
