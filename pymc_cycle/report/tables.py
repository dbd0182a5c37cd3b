"""CSV tables that a spreadsheet opens without running anything in them."""

import re
from pathlib import Path
from typing import Any

import pandas as pd

from pymc_cycle.advice import for_commands
from pymc_cycle.analysis.bands import Label
from pymc_cycle.analysis.changes import Changes
from pymc_cycle.atomic import replacing
from pymc_cycle.models.findings import Diagnosis
from pymc_cycle.report import nowcast
from pymc_cycle.report.contents import Contents
from pymc_cycle.report.doubts import qualifying

# Every table that a saved fit can give.
TABLES = (
    *("data.csv", "summary.csv", "components.csv", "diagnostics.csv", "forecast.csv"),
    *("phases.csv", "turning_points.csv", "next_turn.csv"),
    *("growth.csv", "recession_probabilities.csv", "recessions.csv"),
    *nowcast.TABLES,
)
SELECTION, CHANGES = "selection.csv", "changes.csv"
_IN_UNITS = "trend_in_units_"
_AFTER_DOUBT = (
    "under_way_at_start",
    *(_IN_UNITS + x for x in ("mean", "median", "lower", "upper")),
)

# Some spreadsheets also start a cell after a semicolon, a tab or a line break.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=\s*[=+\-@])")


def fit_tables(contents: Contents) -> dict[str, pd.DataFrame]:
    """The tables that apply to a fit, by file name. Each table of results has its doubts."""

    def doubt(*label: Label) -> str:
        of_fit = qualifying(contents.diagnosis, contents.spec.cycles, *label)
        return "; ".join(filter(None, [of_fit, *(x.rstrip(".") for x in contents.about.doubts)]))

    data = contents.spec.data
    flags = pd.Series(data.excluded, data.index, name="excluded")
    tables = {
        "data.csv": _dated(pd.concat([data.series.rename(data.name), flags], axis=1)),
        "diagnostics.csv": _findings(contents.diagnosis),
    }
    for name, table in _results(contents).items():
        by_row = [doubt(label) for label in table["cycle"]] if "cycle" in table else doubt()
        # Scripts read columns by their place, so the newer ones come last.
        later = [column for column in _AFTER_DOUBT if column in table]
        tables[name] = table.drop(columns=later).assign(doubt=by_row, **table[later])
    return tables


def changes_table(
    changes: Changes, later: Diagnosis, earlier: Diagnosis, cycles: int
) -> pd.DataFrame:
    """The new and revised values, the gap and the forecast, one under the other."""
    parts = {
        "revision": changes.revisions,
        "new": changes.new.to_frame("after"),
        "gap": changes.gap,
        f"forecast_{changes.growth}" if changes.growth else "forecast": changes.forecast,
        "recession": changes.recession,
    }
    rows = [
        {"what": what, "date": date, **row}
        for what, table in parts.items()
        for date, row in table.iterrows()
    ]
    views = {"earlier": qualifying(earlier, cycles), "later": qualifying(later, cycles)}
    doubt = "; ".join(f"{name} fit: {text}" for name, text in views.items() if text)
    table = pd.DataFrame(rows, columns=["what", "date", "before", "after", "change"])
    return table.assign(doubt=doubt)


def _results(contents: Contents) -> dict[str, pd.DataFrame]:
    tables = {
        "summary.csv": contents.summary.reset_index(),
        "components.csv": _dated(contents.components),
    }
    if contents.trend is not None:
        in_units = _dated(contents.trend.add_prefix(_IN_UNITS))
        tables["components.csv"] = tables["components.csv"].merge(in_units, on="date")
    if contents.forecast is not None:
        tables["forecast.csv"] = _dated(contents.forecast.series)
    if contents.turns is not None and contents.phases is not None:
        tables["phases.csv"] = _dated(contents.phases)
        tables["turning_points.csv"] = contents.turns.chronology
        tables["next_turn.csv"] = contents.turns.next_turn.reset_index()
    if contents.growth:
        rates = (
            _dated(ahead.series.join(ahead.probability_negative)).astype({"date": str})
            for ahead in contents.growth.values()
        )
        stacked = pd.concat(rates, keys=list(contents.growth), names=["growth"])
        tables["growth.csv"] = stacked.reset_index("growth")
    if contents.recession is not None and contents.recessions is not None:
        ahead = contents.forecast.recession_probabilities if contents.forecast else None
        chances = pd.concat([contents.recession, ahead]).to_frame("probability")
        chances["forecast"] = chances.index > contents.recession.index[-1]
        tables["recession_probabilities.csv"] = _dated(chances)
        tables["recessions.csv"] = contents.recessions
    if contents.nowcast:
        tables |= contents.nowcast.tables()
    if contents.selection is not None:
        tables[SELECTION] = contents.selection.table
    return tables


def _findings(diagnosis: Diagnosis) -> pd.DataFrame:
    verdict = "converged" if diagnosis.converged else "not_converged"
    sampled = {"code": verdict, "message": str(diagnosis).splitlines()[0]}
    rows = [vars(found) | {"advice": for_commands(found.advice)} for found in diagnosis.findings]
    columns = ["code", "message", "advice", "cycle", "caveat", "grave"]
    return pd.DataFrame([sampled, *rows], columns=columns)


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
