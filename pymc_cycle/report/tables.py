"""CSV tables that a spreadsheet opens without running anything in them."""

import re
from pathlib import Path
from typing import Any

import pandas as pd

from pymc_cycle.advice import for_commands
from pymc_cycle.atomic import replacing
from pymc_cycle.report.contents import Contents

# Every table that `fit_tables` can give, but for the selection, which a saved fit does not hold.
TABLES = (
    *("data.csv", "summary.csv", "components.csv", "diagnostics.csv", "forecast.csv"),
    *("phases.csv", "turning_points.csv", "next_turn.csv"),
)
SELECTION = "selection.csv"

# Some spreadsheets also start a cell after a semicolon, a tab or a line break.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=\s*[=+\-@])")


def fit_tables(contents: Contents) -> dict[str, pd.DataFrame]:
    """The tables that apply to a fit, by file name."""
    fit, diagnosis = contents.fit, contents.diagnosis
    data = fit.model.spec.data
    verdict = "converged" if diagnosis.converged else "not_converged"
    findings = [
        {"code": f.code, "message": f.message, "advice": for_commands(f.advice), "cycle": f.cycle}
        for f in diagnosis.findings
    ]
    sampled = {"code": verdict, "message": str(diagnosis).splitlines()[0], "advice": ""}
    flags = pd.Series(data.excluded, data.index, name="excluded")
    tables = {
        "data.csv": _dated(pd.concat([data.series.rename(data.name), flags], axis=1)),
        "summary.csv": contents.summary.reset_index(),
        "components.csv": _dated(fit.components()),
        "diagnostics.csv": pd.DataFrame([sampled, *findings]),
    }
    if contents.forecast is not None:
        tables["forecast.csv"] = _dated(contents.forecast.series)
    if contents.turns is not None:
        tables["phases.csv"] = _dated(fit.phase_probabilities())
        tables["turning_points.csv"] = contents.turns.chronology
        tables["next_turn.csv"] = contents.turns.next_turn.reset_index()
    if contents.selection is not None:
        tables[SELECTION] = contents.selection.table
    return tables


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write the columns of a table, with an apostrophe before text that looks like a formula."""
    safe = table.map(_as_text).rename(columns=_as_text)
    with replacing(path) as temporary:
        safe.to_csv(temporary, index=False, encoding="utf-8", errors="replace")


def _as_text(cell: Any) -> Any:
    return _FORMULA.sub(r"\1'", cell) if isinstance(cell, str) else cell


def _dated(table: pd.DataFrame) -> pd.DataFrame:
    """One row of headings, such as ``cycle_1_median``, after a column of dates."""
    if table.columns.nlevels > 1:
        names = [f"{a}_{b}" if isinstance(a, str) else f"cycle_{a}_{b}" for a, b in table.columns]
        table = table.set_axis(names, axis=1)
    return table.reset_index(names="date", allow_duplicates=True)
