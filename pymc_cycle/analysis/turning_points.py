"""Peaks and troughs: their probabilities, a chronology, the swings and the next turn."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.analysis.bands import Label, side_by_side, tails
from pymc_cycle.analysis.components import TOTAL, by_cycle, require_cycles
from pymc_cycle.analysis.dating import PEAK, TROUGH, mark_turns, mean_swings, shortest_phase
from pymc_cycle.analysis.posterior import Posterior
from pymc_cycle.display import notebook_html

_NAMES = {PEAK: "peak", TROUGH: "trough"}
_TURN = ["turn", "date", "lower", "upper", "probability"]


@dataclass(frozen=True, eq=False)
class TurningPoints:
    """The peaks and troughs of each cycle and of their sum, ``"total"``.

    The parameters were fitted to the whole sample, so these are not real-time calls.

    Attributes
    ----------
    probabilities : pandas.DataFrame
        The probability of a turn at each date, under columns (cycle, "peak" or "trough").
    chronology : pandas.DataFrame
        One row for each turn of a cycle's median path: ``cycle``, ``turn``, ``date``, the date
        interval ``lower`` to ``upper``, cut off at the last date, and the
        ``probability`` of such a turn within the
        dating window of that date, which is a quarter or a third of a period.
    durations : pandas.DataFrame
        The ``mean``, ``median``, ``lower`` and ``upper`` of the average length of the complete
        swings in the sample, in rows (cycle, "upswing" or "downswing").
    asymmetry : pandas.Series
        For each cycle, the probability that upswings last longer than downswings. Like the
        durations, it is NaN where most draws hold no complete swing of the kinds it needs. Ties
        count half. It describes this sample's swings, and says little about the next.
    next_turn : pandas.DataFrame
        For each cycle, the likelier kind of the first ``turn`` after the last date, with its
        median ``date``, ``lower``, ``upper``, ``probability`` and the median ``wait``. A
        probability near one half usually means that a turn may have just passed.
    unit : str
        The unit of durations and waits: "years" or "observations".
    """

    probabilities: pd.DataFrame
    chronology: pd.DataFrame
    durations: pd.DataFrame
    asymmetry: pd.Series
    next_turn: pd.DataFrame
    unit: str
    _doubts: list[str] = field(default_factory=list)

    def _repr_html_(self) -> str:
        return notebook_html(
            "Turning points",
            *(self.chronology, f"Next turn (wait in {self.unit})", self.next_turn),
            *(f"Swings, in {self.unit}", self.durations, self._doubts),
        )

    def __repr__(self) -> str:
        two_places = "{:.2f}".format
        parts = {
            "Chronology": self.chronology.to_string(index=False, float_format=two_places),
            f"Swings, in {self.unit}": self.durations.to_string(float_format=two_places),
            "Probability that upswings last longer": self.asymmetry.round(2).to_string(),
            f"Next turn (wait in {self.unit})": self.next_turn.to_string(float_format=two_places),
        }
        if self.chronology.empty:
            parts["Chronology"] = "No turn within the sample."
        if self._doubts:
            parts["Doubts"] = "\n".join(self._doubts)
        return "\n\n".join(f"{title}\n{table}" for title, table in parts.items())


def turning_points(posterior: Posterior, prob: float, rng: np.random.Generator) -> TurningPoints:
    require_cycles(posterior, "turning points")
    data, levels = posterior.spec.data, tails(prob)
    # A period far longer than the sample cannot be dated, and must not set the size of the work.
    periods = np.minimum(posterior.process.periods, 4 * data.n)
    windows = np.maximum(np.rint(periods * posterior.process.window), 1).astype(int)
    ahead = posterior.process.reach or int(np.ceil(1.5 * periods.max()))
    # Whether a recent date is a turn depends on what follows, so each draw runs on.
    whole = posterior.run_on(ahead, rng)
    paths = by_cycle(posterior.upright(np.hstack([whole.lead_in, whole.cycles])))
    lead = whole.lead_in.shape[1]
    dates = data.index.append(data.future_index(ahead))

    shares: dict[Label, pd.DataFrame] = {}
    chronology: list[tuple] = []
    durations, asymmetry, following = {}, {}, {}
    for label, path in paths.items():
        window = windows[:, 0 if label == TOTAL else int(label) - 1]
        typical = int(np.median(window))
        shortest = min(shortest_phase(data.year), typical)
        marks = mark_turns(path, window)[:, lead:]
        central = mark_turns(np.median(path, axis=0)[None], np.array([typical]), shortest)[0, lead:]
        inside = marks[:, : data.n]
        columns = {name: (inside == kind).mean(axis=0) for kind, name in _NAMES.items()}
        shares[label] = pd.DataFrame(columns, data.index)
        for at in np.flatnonzero(central[: data.n]).tolist():
            name, span, probability = _dated_turn(marks, central, at, typical, levels)
            chronology.append(
                (label, name, dates[at], *dates[span.clip(max=data.n - 1)], probability)
            )
        up, down = (swing / data.per_year for swing in mean_swings(inside))
        durations[label, "upswing"] = _describe(up, levels)
        durations[label, "downswing"] = _describe(down, levels)
        # Dates are whole, so ties are common; they count half.
        asymmetry[label] = _describe((np.sign(up - down) + 1) / 2, levels)[0]
        following[label] = _next_turn(marks[:, data.n :], dates[data.n :], data.per_year, levels)

    cycles = pd.Index(list(paths), name="cycle")
    swings = pd.MultiIndex.from_tuples(list(durations), names=["cycle", "swing"])
    return TurningPoints(
        probabilities=side_by_side(shares, data.index),
        chronology=pd.DataFrame(chronology, columns=["cycle", *_TURN]),
        durations=pd.DataFrame(
            list(durations.values()), swings, ["mean", "median", "lower", "upper"]
        ),
        asymmetry=pd.Series(list(asymmetry.values()), cycles, name="upswings_longer"),
        next_turn=pd.DataFrame(list(following.values()), cycles, [*_TURN, "wait"]),
        unit=data.unit,
    )


def _dated_turn(
    marks: np.ndarray, central: np.ndarray, at: int, window: int, levels: tuple[float, float]
) -> tuple[str, np.ndarray, float]:
    """Match a turn of the median path to each draw's nearest, between the opposite turns."""
    kind = central[at]
    opposite = np.flatnonzero(central == -kind)
    # At the sample's ends, where no opposite turn bounds the search, half a period does.
    first = opposite[opposite < at].max() if (opposite < at).any() else max(at - 2 * window, 0)
    last = opposite[opposite > at].min() if (opposite > at).any() else at + 2 * window
    found = marks[:, first : last + 1] == kind
    offsets = np.arange(found.shape[1]) + first - at
    nearest = offsets[np.where(found, np.abs(offsets), np.inf).argmin(axis=1)][found.any(axis=1)]
    low, high = np.quantile(nearest, levels, method="inverted_cdf") if len(nearest) else (0, 0)
    span = at + np.array([min(low, 0), max(high, 0)])
    return _NAMES[kind], span, (np.abs(nearest) <= window).sum() / len(marks)


def _describe(values: np.ndarray, levels: tuple[float, float]) -> list[float]:
    known = values[~np.isnan(values)]
    if 2 * len(known) < len(values):
        return [np.nan] * 4
    return [known.mean(), *np.quantile(known, [0.5, *levels])]


def _next_turn(
    marks: np.ndarray, dates: pd.Index, per_year: float, levels: tuple[float, float]
) -> tuple[Any, ...]:
    first = (marks != 0).argmax(axis=1)
    kinds = marks[np.arange(len(marks)), first]
    kind = PEAK if kinds.sum() >= 0 else TROUGH
    chosen = kinds == kind
    if not chosen.any():
        return None, None, None, None, np.nan, np.nan
    steps = np.quantile(first[chosen], [0.5, *levels], method="inverted_cdf")
    return _NAMES[kind], *dates[steps], chosen.mean(), (steps[0] + 1) / per_year
