"""The gap and the phase as they looked at the time, against hindsight."""

from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.plots import colours, style


def plot_real_time(
    vintages: pd.DataFrame, hindsight: pd.DataFrame, title: str, prob: float, ax: Any
) -> np.ndarray:
    """Both tables have a row for each ``date``, and the vintages for each ``origin`` too."""
    axes = gap, phase = style.panels(ax, 2, (style.WIDTH, 2.4), sharex=True)
    then = vintages.groupby("origin").tail(1).set_index("date")
    # Earlier dates hardly differ between vintages, and would squeeze the rest.
    start = max(hindsight.index[hindsight["date"] == then.index.min()][0] - len(hindsight) // 8, 0)
    later = hindsight.set_index("date").iloc[start:]
    style.band(gap, later, prob, "With hindsight")
    phase.plot(style.positions(later.index), _falling(later), color=style.MODEL, linewidth=1.4)
    for _, vintage in vintages[vintages["date"] >= later.index[0]].groupby("origin"):
        x = style.positions(pd.Index(vintage["date"]))
        gap.plot(x, vintage["median"], color=colours.ACCENT, linewidth=0.6, alpha=0.5)
    x, marks = style.positions(then.index), {"color": colours.ACCENT, "markersize": 4, "zorder": 5}
    gap.vlines(x, then["lower"], then["upper"], color=colours.ACCENT, linewidth=1, zorder=4)
    gap.plot(x, then["median"], "o", label="At the time", **marks)
    phase.plot(x, _falling(then), "o", **marks)
    phase.set(ylim=(-0.04, 1.04), yticks=[0, 0.5, 1])
    style.zero_line(gap)
    style.label(gap, title)
    style.label(phase, "Probability that it is falling (downturn or slowdown)")
    for panel in axes:
        style.time_axis(panel, later.index)
    style.legend(phase, of=gap)
    return axes


def _falling(table: pd.DataFrame) -> pd.Series:
    return table["downturn"] + table["slowdown"]
