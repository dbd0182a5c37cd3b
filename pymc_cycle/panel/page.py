"""The overview's page and its tables."""

import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.advice import for_commands
from pymc_cycle.analysis.clock import PHASES
from pymc_cycle.analysis.comovement import LEAST_YEARS
from pymc_cycle.panel import figures, words
from pymc_cycle.panel.result import Overview
from pymc_cycle.panel.store import BRIEF, place
from pymc_cycle.plots.phases import phase_words
from pymc_cycle.report.page import render
from pymc_cycle.report.tables import write_csv

PAGE = "overview.html"
TABLES = tuple(
    f"overview{name}.csv"
    for name in ("", "_gaps", "_shares", "_correlations", "_leads", "_failures", "_moved")
)
_LARGEST_MATRIX = 24


def write_overview(
    result: Overview, folder: Path, title: str, file: str = "", note: str = ""
) -> None:
    for name, table in zip(TABLES, _tables(result), strict=True):
        write_csv(table, folder / name)
    digests, partners = result._digests, _partners(result.correlations)
    rows = [
        x.row
        | {"name": name, "title": x.title, "shown": x.shown, "reliable": x.reliable}
        | {"link": f"{place(name)}/{BRIEF}", "words": phase_words(x.direction)}
        | {"shares": {phase: x.row[phase] for phase in PHASES}}
        | {"timing": result.leads.loc[name], "partner": partners.get(name)}
        | {"verdict": words.timing(result.leads.loc[name])}
        for name, x in digests.items()
    ]
    render(
        "overview.html",
        folder / PAGE,
        title=title,
        note=note,
        file=Path(file).name,
        today=datetime.date.today().isoformat(),
        seed=result.random_seed,
        rows=rows,
        titles={name: x.title for name, x in digests.items()},
        headline=words.headline(result),
        caution=words.caution(result),
        who_leads=words.who_leads(result),
        moved=result.moved,
        nothing_fitted=not result.fitted,
        failures=result.failures.to_numpy().tolist(),
        words=result._words,
        neutral_colours=phase_words(0).colours,
        comparable=result._comparable,
        shares=words.latest_shares(result),
        heat=figures.heat_map(result),
        clock=figures.clock(result),
        over_time=figures.shares(result),
        matrix=_matrix(result) if 2 < len(rows) <= _LARGEST_MATRIX else None,
        least_years=LEAST_YEARS,
    )


def _tables(result: Overview) -> list[pd.DataFrame]:
    doubt = result.table["doubt"]

    def doubted(table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(doubt=doubt[table["series"]].to_numpy())

    gaps = result.gaps.rename_axis(index="date", columns="series").T.stack().dropna()
    pairs = doubted(result.correlations.reset_index())
    pairs["other_doubt"] = doubt[pairs["other"]].to_numpy()
    moved = [(name, line) for name, lines in result.moved.items() for line in lines]
    return [
        result.table.reset_index(),
        doubted(gaps.rename("gap").reset_index()),
        result.shares.reset_index(names="date").assign(doubt=words.caution(result)),
        pairs,
        doubted(result.leads.reset_index()),
        result.failures.assign(error=result.failures["error"].map(for_commands)),
        pd.DataFrame(moved, columns=["series", "what"]),
    ]


def _both_ways(pairs: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([pairs, pairs.swaplevel().rename_axis(pairs.index.names)]).dropna()


def _partners(pairs: pd.DataFrame) -> dict[str, Any]:
    """For each series, the row of the other that moves most surely with it."""
    clear = _both_ways(pairs).reset_index().query("correlation_lower > 0")
    best = clear.sort_values("correlation_lower", kind="stable").drop_duplicates(
        "series", keep="last"
    )
    return {row["series"]: row for row in best.to_dict("records")}


def _matrix(result: Overview) -> dict[str, Any]:
    """The correlations, in an order that keeps like series together."""
    cells, names = _both_ways(result.correlations).to_dict("index"), list(result.table.index)
    near = np.array([[cells.get((a, b), {}).get("correlation", 0) for b in names] for a in names])
    near = near.clip(0) ** 3
    # The second eigenvector of the graph's Laplacian lays the series out along a line.
    line = np.linalg.eigh(np.diag(near.sum(axis=1)) - near)[1][:, 1]
    return {"order": [names[i] for i in np.argsort(line * np.sign(line[0]))], "cells": cells}
