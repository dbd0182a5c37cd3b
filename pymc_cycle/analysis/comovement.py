"""Which gaps move together, and which lead.

Correlations are of ranks, so that 2020 counts no more than another slump. A sample holds few
cycles, so the intervals come from leaving out some years at a time: a block jackknife.
"""

import numpy as np
import pandas as pd
import scipy  # which loads its slow parts on first use

BLOCK_YEARS, LEAST_YEARS, LONGEST_LEAD_YEARS = 4, 12, 2
_ENDS = "", "_lower", "_upper"


def pairs(gaps: pd.DataFrame, per_year: int) -> pd.DataFrame:
    """The correlation of each two columns at the same date, with its 95% interval."""
    scores, found = _scores(gaps), [np.empty((0, 3))]
    for i in range(len(scores) - 1):
        found.append(_interval(*_correlations(scores[i], scores[i + 1 :], per_year)))
    first, second = (gaps.columns[x] for x in np.triu_indices(len(scores), 1))
    index = pd.MultiIndex.from_arrays([first, second], names=["series", "other"])
    return pd.DataFrame(np.vstack(found), index, [f"correlation{end}" for end in _ENDS])


def leads(gaps: pd.DataFrame, per_year: int) -> pd.DataFrame:
    """Each column against the mean of the others: the shift in months at which they agree best.

    The correlation is at that shift. Unless it is clearly positive, there is no lead.
    """
    scores, reach = _scores(gaps), LONGEST_LEAD_YEARS * per_year
    total, count, rows = np.nansum(scores, axis=0), np.isfinite(scores).sum(axis=0), []
    for own in scores:
        others = count - np.isfinite(own)
        rest = (total - np.nan_to_num(own)) / np.where(others, others, np.nan)
        padded = np.pad(rest, reach, constant_values=np.nan)
        shifted = np.lib.stride_tricks.sliding_window_view(padded, len(own))
        rows.append(_lead(*_correlations(own, shifted, per_year), 12 / per_year))
    names = [f"{name}{end}" for name in ("correlation", "lead") for end in _ENDS]
    return pd.DataFrame(rows, gaps.columns.rename("series"), names)


def _lead(whole: np.ndarray, without: np.ndarray, months: float) -> list[float]:
    if np.isnan(whole).all():
        return [np.nan] * 6
    best, reach = int(np.nanargmax(whole)), len(whole) // 2
    # The best of many shifts would find a correlation between any two cycles.
    correlation = _interval(whole, without)[best]
    if not _interval(whole, without, 0.98)[best, 1] > 0 or best in (0, 2 * reach):
        return [*_interval(whole, without)[reach], *[np.nan] * 3]
    # Each shift loses other dates at the ends, so a block may count for some shifts alone.
    curves = np.where(np.isnan(without), whole[:, None], without).T[np.isfinite(without[best])]
    lead = _peak(whole) - reach
    half = _half_width(np.array([[_peak(curve) for curve in curves]]), 0.95)[0]
    return [*correlation, *months * np.clip([lead, lead - half, lead + half], -reach, reach)]


def _peak(curve: np.ndarray) -> float:
    """The top of the parabola through the highest point and its neighbours."""
    best = int(np.nanargmax(curve))
    before, top, after = np.pad(curve, 1, constant_values=np.nan)[best : best + 3]
    bend = before - 2 * top + after
    return best + (0.5 * (before - after) / bend if bend < 0 else 0)


def _scores(gaps: pd.DataFrame) -> np.ndarray:
    return (gaps.rank() / (gaps.count() + 1) - 0.5).to_numpy(float).T


def _correlations(x: np.ndarray, rows: np.ndarray, per_year: int) -> tuple[np.ndarray, np.ndarray]:
    """Fisher's z of ``x`` with each row: on all shared dates, and without each block in turn."""
    both = np.isfinite(x) & np.isfinite(rows)
    x, y = np.where(both, x, 0), np.where(both, rows, 0)
    starts = np.unique([0, *range(both.shape[1], 0, -BLOCK_YEARS * per_year)[1:]])
    blocks = np.add.reduceat(np.array([both, x, y, x * x, y * y, x * y]), starts, axis=2)
    total = blocks.sum(axis=2, keepdims=True)
    n, sx, sy, xx, yy, xy = np.concatenate([total, total - blocks], axis=2)
    with np.errstate(invalid="ignore", divide="ignore"):
        r = (n * xy - sx * sy) / np.sqrt((n * xx - sx**2) * (n * yy - sy**2))
    z = np.where(total[0] >= LEAST_YEARS * per_year, np.arctanh(r.clip(-0.9999, 0.9999)), np.nan)
    return z[:, 0], np.where(blocks[0] > 0, z[:, 1:], np.nan)


def _half_width(without: np.ndarray, prob: float) -> np.ndarray:
    count = np.isfinite(without).sum(axis=1).clip(2)
    centre = np.nansum(without, axis=1) / count
    variance = (count - 1) / count * np.nansum((without - centre[:, None]) ** 2, axis=1)
    return scipy.special.stdtrit(count - 1, (1 + prob) / 2) * np.sqrt(variance)


def _interval(whole: np.ndarray, without: np.ndarray, prob: float = 0.95) -> np.ndarray:
    half = _half_width(without, prob)
    return np.tanh(np.column_stack([whole, whole - half, whole + half]))
