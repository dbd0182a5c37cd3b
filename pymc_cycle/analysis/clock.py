"""The business-cycle clock: each cycle's value against its change, and the four phases."""

import numpy as np
import pandas as pd

from pymc_cycle.analysis.bands import Label, quantiles, side_by_side
from pymc_cycle.analysis.components import by_cycle, from_date_before, require_cycles
from pymc_cycle.analysis.posterior import Posterior

# In the order in which a cycle passes through them.
PHASES = ("expansion", "downturn", "slowdown", "recovery")
# The same, for a series of which it is not known whether a rise is good.
NEUTRAL = "high and rising", "high and falling", "low and falling", "low and rising"
# The signs of change and value in each phase.
SIGNS = dict(zip(PHASES, [(1, 1), (-1, 1), (-1, -1), (1, -1)], strict=True))
ELLIPSES = (30, 60, 90)


def phase_probabilities(posterior: Posterior, filtered: bool = False) -> pd.DataFrame:
    require_cycles(posterior, "phases")
    paths = posterior.seen(filtered)
    earlier = None if paths.earlier is None else posterior.upright(paths.earlier)
    cycles = posterior.upright(from_date_before(paths))
    return quadrant_shares(cycles, posterior.spec.data.index, earlier)


def quadrant_shares(
    cycles: np.ndarray, index: pd.Index, earlier: np.ndarray | None = None
) -> pd.DataFrame:
    """Columns (cycle, phase) from (draw, date, cycle) values that start a date before ``index``."""
    tables: dict[Label, pd.DataFrame] = {}
    steps = by_cycle(cycles[:, 1:] - (cycles[:, :-1] if earlier is None else earlier))
    for label, path in by_cycle(cycles).items():
        above, rising = path[:, 1:] > 0, steps[label] > 0
        quadrants = above & rising, above & ~rising, ~above & ~rising, ~above & rising
        shares = np.column_stack([inside.mean(axis=0) for inside in quadrants])
        tables[label] = pd.DataFrame(shares, index, list(PHASES))
    return side_by_side(tables, index)


def present_phase(posterior: Posterior) -> pd.DataFrame:
    table = phase_probabilities(posterior)
    last = {label: table[label].iloc[-1] for label in table.columns.unique(0)}
    rows = [(table.index[-1], shares.idxmax(), shares.max()) for shares in last.values()]
    return pd.DataFrame(rows, pd.Index(list(last), name="cycle"), ["date", "phase", "probability"])


def clock(posterior: Posterior) -> pd.DataFrame:
    """The centre, covariance and ellipse radii of each date, under columns (cycle, quantity)."""
    require_cycles(posterior, "clock")
    index = posterior.spec.data.index
    paths = by_cycle(posterior.upright(from_date_before(posterior.paths)))
    if posterior.spec.cycles == 1:  # it is its own sum
        return side_by_side(dict.fromkeys(paths, _positions(paths[1], index)), index)
    return side_by_side({label: _positions(path, index) for label, path in paths.items()}, index)


def _positions(path: np.ndarray, index: pd.Index) -> pd.DataFrame:
    by_date = np.ascontiguousarray(path.T)
    points = np.stack([np.diff(by_date, axis=0), by_date[1:]], axis=1)  # (date, axis, draw)
    (centre,) = quantiles(points, [0.5])
    about_mean = points - points.mean(axis=2, keepdims=True)
    covariance = about_mean @ about_mean.swapaxes(1, 2) / len(path)
    offset = points - centre[..., None]
    squared = (offset * (np.linalg.pinv(covariance, hermitian=True) @ offset)).sum(axis=1)
    # Empirical radii hold their share of the draws even where the cloud is not Normal.
    radii = np.sqrt(quantiles(squared.clip(0), np.divide(ELLIPSES, 100)))
    columns = {
        "change": centre[:, 0],
        "value": centre[:, 1],
        "var_change": covariance[:, 0, 0],
        "var_value": covariance[:, 1, 1],
        "covariance": covariance[:, 0, 1],
    }
    columns |= {f"radius_{share}": r for share, r in zip(ELLIPSES, radii, strict=True)}
    return pd.DataFrame(columns, index)


def ellipse(position: pd.Series, percent: int, points: int = 121) -> np.ndarray:
    """The outline of one of the ``ELLIPSES`` for one row of a cycle's clock, as (2, points)."""
    covariance = position[["var_change", "covariance", "covariance", "var_value"]]
    variances, axes = np.linalg.eigh(covariance.to_numpy().reshape(2, 2))
    angle = np.linspace(0, 2 * np.pi, points)
    circle = position[f"radius_{percent}"] * np.array([np.cos(angle), np.sin(angle)])
    centre = position[["change", "value"]].to_numpy()
    return centre[:, None] + (axes * np.sqrt(variances.clip(0))) @ circle
