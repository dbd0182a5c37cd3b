"""The figure that compares samplers."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from pymc_cycle.plots.colours import ACCENT, GUIDE, MODEL
from pymc_cycle.plots.style import WIDTH, label, panels
from pymc_cycle.sampling.convergence import MAX_RHAT, MIN_ESS

# Column, title, number format and the threshold of convergence.
_PANELS = (
    ("seconds", "Seconds, compiling apart", "{:,.1f}", None),
    ("r_hat", f"Worst R-hat (converged: up to {MAX_RHAT})", "{:.3f}", MAX_RHAT),
    ("ess_bulk", f"Smallest ESS (converged: from {MIN_ESS})", "{:,.0f}", MIN_ESS),
    ("ess_per_second", "Smallest ESS per second", "{:.3g}", None),
)


def plot_samplers(table: pd.DataFrame, ax: Any) -> np.ndarray:
    size = WIDTH / 2, 0.6 + 0.3 * len(table)
    axes = panels(ax, len(_PANELS), size, columns=2, sharey=True)
    rows = np.arange(len(table))
    colours = np.where(table["converged"], MODEL, ACCENT)
    names = [
        f"{name}" if converged else f"{name} (not converged)"
        for name, converged in table["converged"].items()
    ]
    for panel, (column, title, number, threshold) in zip(axes, _PANELS, strict=True):
        panel.scatter(table[column], rows, color=colours, zorder=3)
        for row, value in zip(rows, table[column], strict=True):
            offset = {"xytext": (6, 0), "textcoords": "offset points", "va": "center"}
            panel.annotate(number.format(value), (value, row), fontsize="small", **offset)
        if threshold:
            panel.axvline(threshold, color=GUIDE, linewidth=0.8, linestyle="--")
        if column.startswith("ess"):
            panel.set_xscale("log")
            panel.xaxis.set_major_locator(LogLocator(numticks=6))
            panel.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
            panel.xaxis.set_minor_formatter(NullFormatter())
        panel.margins(x=0.25)
        if not column.startswith("ess"):
            panel.set_xlim(left=0.97 if column == "r_hat" else 0)
        panel.set_yticks(rows, names, parse_math=False)
        panel.set_ylim(len(table) - 0.5, -0.5)
        label(panel, title)
    return axes
