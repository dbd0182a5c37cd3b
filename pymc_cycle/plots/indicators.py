"""The figure of the indicators' roles."""

from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.plots import style

_TITLES = {
    "loading": ("Loading", "for each point of the gap"),
    "lead": ("Lead", "months ahead of the gap"),
    "share": ("Share explained", "of its yearly changes"),
}


def plot_indicators(table: pd.DataFrame, prob: float, ax: Any) -> np.ndarray:
    """Medians in their intervals. An indicator whose sign is in doubt is grey."""
    size = style.WIDTH / 3, 0.6 + 0.3 * len(table)
    axes, rows = style.panels(ax, 3, size, columns=3, sharey=True), np.arange(len(table))
    colours = np.where(table["sign"] == 0, style.GUIDE, style.MODEL).tolist()
    for panel, (name, (title, unit)) in zip(axes, _TITLES.items(), strict=True):
        panel.hlines(rows, table[f"{name}_lower"], table[f"{name}_upper"], colours)
        panel.scatter(table[name], rows, 22, colours, zorder=3)
        panel.axvline(0, color=style.GUIDE, linewidth=0.6, zorder=1)
        panel.set_yticks(rows, table.index, parse_math=False)
        panel.set_ylim(len(table) - 0.5, -0.5)
        style.label(panel, title, f"{unit}\nmedian and {100 * prob:.4g}% interval")
    axes[-1].set_xlim(0, 1)
    return axes
