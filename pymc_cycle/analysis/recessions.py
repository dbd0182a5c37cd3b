"""Recessions: spans in which activity falls, dated in each draw."""

import itertools
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from scipy import ndimage

from pymc_cycle.advice import Option, Phrase
from pymc_cycle.analysis.dating import PEAK, classical_turns, falling, shortest_phase
from pymc_cycle.analysis.posterior import Posterior
from pymc_cycle.errors import InputError
from pymc_cycle.models.paths import REGRESSORS, TREND, Paths

# Whether a date lies in a recession depends on what follows it, so each draw runs on this far.
YEARS_AHEAD = 2
_DATED: WeakKeyDictionary[Paths, np.ndarray] = WeakKeyDictionary()


def activity(posterior: Posterior, paths: Paths) -> np.ndarray:
    """The series without its seasons, its noise and its breaks."""
    level = paths.parts[TREND] + paths.cycles.sum(axis=2) + paths.parts.get(REGRESSORS, 0)
    return posterior.upright(level)


def turns_of(level: np.ndarray, year: int) -> np.ndarray:
    """The marks of (draw, date) levels, of which the first is a peak."""
    # Lower dates go in front, so that a sample which opens with a fall has a peak to fall from.
    before = np.repeat(level.min(axis=1, keepdims=True) - 1, year, axis=1)
    marks = classical_turns(np.hstack([before, level]), year)[:, year:]
    return marks * (marks == PEAK).cumsum(axis=1).astype(bool)


def in_recession(posterior: Posterior, paths: Paths) -> np.ndarray:
    if paths not in _DATED:
        _DATED[paths] = falling(turns_of(activity(posterior, paths), posterior.spec.data.year))
    return _DATED[paths]


def _run_on(posterior: Posterior, h: int, rng: np.random.Generator) -> Paths:
    spec = posterior.spec
    if not spec.has_trend:
        raise InputError(
            "Recessions are falls in the level of a trending series, and this model has no such "
            "trend. Fit pc.TrendCycleModel to the levels, or see phase_probabilities()."
        )
    if not spec.has_recessions:
        cause = f"{spec.data.name!r} does not look like output, so a fall need be no recession. "
        remedy = "Fit it with ", Option("invert", True), " if it rises in bad times, and "
        raise InputError(Phrase(cause, *remedy, Option("invert", False), " if in good times."))
    return posterior.run_on(h + YEARS_AHEAD * spec.data.year, rng)


def probabilities(posterior: Posterior, h: int, rng: np.random.Generator) -> pd.Series:
    data = posterior.spec.data
    shares = in_recession(posterior, _run_on(posterior, h, rng)).mean(axis=0)
    index = data.index.append(data.future_index(h)) if h else data.index
    return pd.Series(shares[: len(index)], index, name="recession")


def chronology(posterior: Posterior, rng: np.random.Generator) -> pd.DataFrame:
    """The recessions that are more likely than not, dated on the median path."""
    data, paths = posterior.spec.data, _run_on(posterior, 0, rng)
    falls, levels = in_recession(posterior, paths)[:, : data.n], activity(posterior, paths)
    shares, listed, rows = falls.mean(axis=0), np.zeros(data.n, bool), {}
    confirmed = data.n - shortest_phase(data.year)  # a later trough rests on the forecast

    def add_those_of(level: np.ndarray) -> None:
        (marks,) = turns_of(level[None], data.year)
        for peak, trough in itertools.pairwise([*np.flatnonzero(marks), len(level)]):
            end = min(trough, data.n - 1)
            span = slice(peak + 1, end + 1)
            if marks[peak] == PEAK and shares[span].max(initial=0) > 0.5 and not listed[span].any():
                listed[span] = True
                rows[peak] = {
                    "peak": data.index[peak],
                    "trough": data.index[trough] if trough < confirmed else None,
                    "length": (end - peak) / data.per_year,
                    "depth": level[end] - level[peak],
                    "probability": shares[span].max(),
                    "under_way_at_start": peak == 0,
                }

    add_those_of(np.median(levels, axis=0))
    # That path can lack a short one, which is then dated on the draws that have it.
    for (spell,) in ndimage.find_objects(ndimage.label(shares > 0.5)[0]):
        if not listed[spell].any():
            add_those_of(np.median(levels[falls[:, spell.start + shares[spell].argmax()]], axis=0))
    columns = ["peak", "trough", "length", "depth", "probability", "under_way_at_start"]
    return pd.DataFrame([rows[peak] for peak in sorted(rows)], columns=columns)
