"""What the page's script needs to draw the clocks."""

from typing import Any

import numpy as np

from pymc_cycle.advice import percent
from pymc_cycle.analysis.clock import ELLIPSES, PHASES
from pymc_cycle.fit.choices import ellipse_reach, trail_starts
from pymc_cycle.report.contents import Contents

# A frame ends at one of these times a power of ten. Their halves are round too.
_ENDS = np.array([1, 1.6, 2, 3, 4, 6, 8, 10])


def clock_data(contents: Contents) -> dict[str, Any] | None:
    """Each cycle's place, ellipses, trail, frame and phases at each date."""
    if contents.phases is None or contents.clock is None:
        return None
    table, cycles = contents.clock, []
    for label in contents.titles:
        track = table[label]
        centre = track[["change", "value"]].to_numpy()
        covariance = track[["var_change", "covariance", "covariance", "var_value"]].to_numpy()
        variances, axes = np.linalg.eigh(covariance.reshape(-1, 2, 2))
        # This matrix takes the unit circle to the ellipse of radius 1.
        shape = axes * np.sqrt(variances.clip(0))[:, None]
        starts = trail_starts(contents.fit._posterior, table, label)
        trails = [np.abs(centre[first : end + 1]).max(axis=0) for end, first in enumerate(starts)]
        cycles.append(
            {
                "first": starts,
                "reach": _brief(_round_up(1.04 * np.maximum(trails, ellipse_reach(track)))),
                "centre": _brief(centre),
                "shape": _brief(shape.reshape(-1, 4, order="F")),
                "radii": _brief(track[[f"radius_{share}" for share in ELLIPSES]].to_numpy()),
                "phases": contents.phases[label][list(PHASES)].map(percent).to_numpy().tolist(),
            }
        )
    return {"dates": list(map(str, table.index)), "phases": PHASES, "cycles": cycles}


def _round_up(extent: np.ndarray) -> np.ndarray:
    extent = np.where(extent > 0, extent, 1)
    power = 10 ** np.floor(np.log10(extent))
    return power * _ENDS[np.searchsorted(_ENDS[:-1], extent / power)]


def _brief(rows: np.ndarray) -> list[list[float]]:
    return [[float(f"{value:.4g}") for value in row] for row in rows]
