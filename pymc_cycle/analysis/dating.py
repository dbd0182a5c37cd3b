"""The rule that marks the peaks and troughs of a path."""

import numpy as np
from scipy.ndimage import maximum_filter1d

PEAK, TROUGH = 1, -1


def mark_turns(paths: np.ndarray, windows: np.ndarray) -> np.ndarray:
    """``PEAK``, ``TROUGH`` or 0 for each (draw, date), with one window for each draw.

    A peak is the highest value within the window on both sides, and a trough the lowest. Of
    several peaks with no trough between them only the highest stays, so turns alternate.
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

    draw, date = np.nonzero(marks)
    kinds = marks[draw, date]
    run = np.cumsum((np.diff(draw, prepend=-1) != 0) | (np.diff(kinds, prepend=0) != 0))
    most_extreme_first = np.lexsort((-kinds * paths[draw, date], run))
    lesser = most_extreme_first[np.diff(run, prepend=0) == 0]
    marks[draw[lesser], date[lesser]] = 0
    return marks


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
