"""The rules that mark the peaks and troughs of a path."""

import numpy as np
from scipy.ndimage import maximum_filter1d

PEAK, TROUGH = 1, -1


def mark_turns(
    paths: np.ndarray,
    windows: np.ndarray,
    shortest_phase: int = 1,
    shortest_cycle: int = 2,
    *,
    levels: bool = False,
) -> np.ndarray:
    """``PEAK``, ``TROUGH`` or 0 for each (draw, date), with one window for each draw.

    A peak is the highest value within the window on both sides, and a trough the lowest. Of
    several peaks with no trough between them only the highest stays, so turns alternate. Turns
    that end too short a phase or cycle are then dropped, from the earliest on. In ``levels``, a
    peak that is passed before the next trough began no fall, and is dropped with that trough.
    """
    marks = np.zeros(paths.shape, dtype=np.int8)
    for window in np.unique(windows):
        rows = windows == window
        for kind in (PEAK, TROUGH):
            signed = kind * paths[rows]
            # The padding rules out dates whose window is incomplete.
            best = maximum_filter1d(signed, 2 * window + 1, axis=1, mode="constant", cval=np.inf)
            arrived = np.diff(signed, prepend=np.inf) > 0
            marks[rows] += np.int8(kind) * ((signed == best) & arrived)

    unsettled = np.arange(len(paths))
    while len(unsettled):
        part = marks[unsettled]
        _alternate(part, paths[unsettled])
        if levels:
            _drop_passed(part, paths[unsettled])
        changed = _drop_first_short(part, paths[unsettled], shortest_phase, shortest_cycle)
        marks[unsettled] = part
        unsettled = unsettled[changed]
    return marks


def _alternate(marks: np.ndarray, paths: np.ndarray) -> None:
    draw, date = np.nonzero(marks)
    kinds = marks[draw, date]
    run = np.cumsum((np.diff(draw, prepend=-1) != 0) | (np.diff(kinds, prepend=0) != 0))
    contested = np.bincount(run)[run] > 1
    draw, date, kinds, run = (x[contested] for x in (draw, date, kinds, run))
    most_extreme_first = np.lexsort((-kinds * paths[draw, date], run))
    lesser = most_extreme_first[np.diff(run, prepend=0) == 0]
    marks[draw[lesser], date[lesser]] = 0


def _drop_passed(marks: np.ndarray, paths: np.ndarray) -> None:
    turns = np.flatnonzero(marks)
    if not len(turns):
        return
    # Each turn's span runs to the next turn, or to the end of its draw.
    starts = np.flatnonzero((marks != 0) | (np.arange(marks.shape[1]) == 0))
    highest = np.maximum.reduceat(paths.ravel(), starts)[np.searchsorted(starts, turns)]
    passed = (marks.flat[turns] == PEAK) & (highest > paths.flat[turns])
    follows = np.r_[False, passed[:-1] & (np.diff(turns // marks.shape[1]) == 0)]
    marks.flat[turns[passed | follows]] = 0


def _drop_first_short(marks: np.ndarray, paths: np.ndarray, phase: int, cycle: int) -> np.ndarray:
    """Drop one turn from each draw that has too short a phase or cycle, and name those draws."""
    draw, date = np.nonzero(marks)
    heights, turn = marks[draw, date] * paths[draw, date], np.arange(len(draw))

    def too_soon(back: int, least: int) -> np.ndarray:
        same_draw = (turn >= back) & (draw == np.roll(draw, back))
        return same_draw & (date - np.roll(date, back) < least)

    short_phase, short_cycle = too_soon(1, phase), too_soon(2, cycle)
    # Of two like turns that are too close, the lesser goes.
    dropped = np.where(~short_phase & (np.roll(heights, 2) < heights), turn - 2, turn)
    faulty = np.flatnonzero(short_phase | short_cycle)
    changed, first = np.unique(draw[faulty], return_index=True)
    gone = dropped[faulty[first]]
    # Elsewhere its two neighbours now compete. At either end the one neighbour goes with it.
    padded = np.pad(draw, 1, constant_values=-1)
    neighbour = gone + (padded[gone] != changed) - (padded[gone + 2] != changed)
    marks[changed, date[gone]] = marks[changed, date[neighbour]] = 0
    return changed


def shortest_phase(year: int) -> int:
    """Two quarters or five months, as in Harding and Pagan (2002) and Bry and Boschan (1971)."""
    return max(round(year * 5 / 12), 1)


def classical_turns(paths: np.ndarray, year: int) -> np.ndarray:
    """Turns of a level by those authors' rules, in which a cycle lasts five quarters or more."""
    phase = shortest_phase(year)
    return mark_turns(paths, np.full(len(paths), phase), phase, -(-5 * year // 4), levels=True)


def falling(marks: np.ndarray) -> np.ndarray:
    """True from the date after each peak through the next trough."""
    after = np.cumsum(marks, axis=1) - marks
    first = marks[np.arange(len(marks)), (marks != 0).argmax(axis=1)]
    # The sum moves between 0 and the first turn's sign.
    return np.asarray(after + (first == TROUGH)[:, None] > 0)


def mean_swings(marks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each draw's mean length of complete upswings and of downswings; NaN where it has none."""
    draw, date = np.nonzero(marks)
    complete, lengths, ends = np.diff(draw) == 0, np.diff(date), marks[draw, date][1:]
    means = []
    for kind in (PEAK, TROUGH):
        chosen = complete & (ends == kind)
        count = np.bincount(draw[1:][chosen], minlength=len(marks))
        total = np.bincount(draw[1:][chosen], lengths[chosen], minlength=len(marks))
        means.append(total / np.where(count > 0, count, np.nan))
    return means[0], means[1]
