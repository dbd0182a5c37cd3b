"""The little that an overview keeps of each fit, and what moved between two of them."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.advice import percent
from pymc_cycle.analysis import forecasts
from pymc_cycle.analysis.clock import PHASES, ellipse
from pymc_cycle.analysis.components import TOTAL
from pymc_cycle.analysis.units import GROWTH
from pymc_cycle.report import doubts, numbers
from pymc_cycle.report.contents import Contents
from pymc_cycle.report.cycles import CycleReading

_ENDS = {"": "median", "_lower": "lower", "_upper": "upper"}


@dataclass(frozen=True, eq=False, kw_only=True)
class Digest:
    """Plain data. The gap is the series' own; phases and the clock are the economy's."""

    key: str
    title: str
    row: dict[str, Any]  # of the overview's table
    shown: dict[str, str]  # the same numbers as the brief writes them
    frequency: str
    first: int  # the ordinal of the first date
    paths: dict[str, list[float]]  # the data, the gap and the probability of each phase
    clock: list[list[float]]  # the last place and its 60% ellipse, in standard deviations
    direction: int
    logged: bool
    reliable: bool
    moved: list[str] = field(default_factory=list)

    def table(self) -> pd.DataFrame:
        ordinals = self.first + np.arange(len(self.paths["gap"]))
        return pd.DataFrame(self.paths, pd.PeriodIndex.from_ordinals(ordinals, freq=self.frequency))


def digest(contents: Contents, whole: CycleReading, key: str) -> Digest:
    assert contents.phases is not None
    assert contents.clock is not None
    spec, gap, scale = contents.spec, contents.components[TOTAL], contents.gap
    now, track = gap.iloc[-1], contents.clock[TOTAL]
    known = contents.recession is not None and contents.direction
    recession = float(contents.recession.iloc[-1]) if known else math.nan  # type: ignore[union-attr]
    ahead, ahead_shown = _ahead(contents)
    found = [doubts.qualifying(contents.diagnosis, spec.cycles)]
    found += [text.rstrip(".") for text in contents.about.doubts]
    if contents.forecast is not None and ahead["next_lower"] < 0:
        found += forecasts.out_of_range(spec, contents.forecast)
    row = {
        "date": str(now.name),
        **{f"gap{suffix}": float(now[end]) for suffix, end in _ENDS.items()},
        "gap_units": f"{scale.symbol} {scale.units}".strip() or "the series' own",
        "phase": whole.phase,
        **{phase: float(whole.phases[phase]) for phase in PHASES},
        "recession_probability": recession,
        **ahead,
        "converged": bool(contents.diagnosis.converged),
        "doubt": "; ".join(filter(None, found)),
    }
    place = track[["change", "value"]]
    outline = np.vstack([place.iloc[-1], ellipse(track.iloc[-1], 60, 25).T])
    paths = {"data": spec.data.series, "gap": gap["median"], **contents.phases[TOTAL]}
    shown = {"gap": scale(now["median"]), "gap_span": scale.span(now), "odds": whole.odds}
    return Digest(
        key=key,
        title=contents.about.title,
        row=row,
        shown=shown | ahead_shown,
        frequency=gap.index.freqstr,
        first=int(gap.index[0].ordinal),
        paths={name: path.tolist() for name, path in paths.items()},
        clock=(outline / place.std().clip(1e-300).to_numpy()).round(3).tolist(),
        direction=contents.direction,
        logged=spec.logged,
        reliable=whole.reliable and contents.diagnosis.converged,
    )


def _ahead(contents: Contents) -> tuple[dict[str, Any], dict[str, str]]:
    """The first date that is not yet published: its growth, or else its value."""
    kind, ahead = next(iter(contents.growth.items()), ("", contents.forecast))
    if ahead is None:
        numeric = {f"next{suffix}": math.nan for suffix in _ENDS}
        return {"next_date": "", **numeric, "next_units": "", "next_kind": ""}, {}
    first, scale = ahead.series.iloc[0], numbers.GROWTH if kind else contents.value
    row = {
        "next_date": str(first.name),
        **{f"next{suffix}": float(first[end]) for suffix, end in _ENDS.items()},
        "next_units": GROWTH[kind] if kind else contents.about.units or "the series' own",
        "next_kind": "nowcast" if contents.spec.begun else "forecast",
    }
    return row, {"next": scale(first["median"]), "next_span": scale.span(first)}


def what_moved(before: Digest, after: Digest) -> list[str]:
    """Why a series was fitted again, and then each reading that is not as it was."""
    then, now = before.row, after.row

    def at(date: str) -> tuple[str, str]:
        same = then[date] == now[date]
        return ("", "") if same else (f" ({then[date]})", f" ({now[date]})")

    readings: dict[str, Any] = {
        "The gap": (before.shown["gap"], after.shown["gap"], at("date")),
        "The phase": (then["phase"], now["phase"], ("", "")),
        "The probability of recession": (_chance(then), _chance(now), ("", "")),
        f"The {now['next_kind']}": (
            *(x.shown.get("next") for x in (before, after)),
            at("next_date"),
        ),
    }
    lines = [
        f"{what} went from {old}{dates[0]} to {new}{dates[1]}."
        for what, (old, new, dates) in readings.items()
        if old and new and old != new
    ]
    return [_cause(before, after), *(lines or ["No reading moved."])]


def _chance(row: dict[str, Any]) -> str:
    return "" if math.isnan(chance := row["recession_probability"]) else percent(chance)


def _cause(before: Digest, after: Digest) -> str:
    old, new = before.table()["data"], after.table()["data"]
    if before.frequency != after.frequency:
        return "The frequency of the data changed."
    both = old.index.intersection(new.index)
    counts = {
        "new": new.drop(both).count(),
        "revised": (~np.isclose(old[both], new[both], 1e-9, 0, equal_nan=True)).sum(),
        "dropped": old.drop(both).count(),
    }
    found = [f"{n} {what} value{'s' * int(n > 1)}" for what, n in counts.items() if n]
    return f"{', '.join(found) or 'The same values, with other settings or indicators'}."
