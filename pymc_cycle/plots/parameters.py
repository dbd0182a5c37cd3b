"""Figures of the parameters' posterior, singly and in pairs."""

from itertools import combinations_with_replacement
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.ticker import MaxNLocator

from pymc_cycle.plots import style

_BLUES = LinearSegmentedColormap.from_list("density", ["#dde8f4", style.MODEL, "#0b2545"])


def plot_posterior(
    scalars: dict[str, np.ndarray], summary: pd.DataFrame, prob: float, ax: Any
) -> np.ndarray:
    """A histogram of each parameter, with its median on its highest-density interval."""
    axes = style.panels(ax, len(scalars), (style.WIDTH / 4, 1.45), columns=4)
    for panel, (name, draws) in zip(axes, scalars.items(), strict=True):
        _histogram(panel, draws.ravel())
        row = summary.loc[name]
        marks: dict[str, Any] = {"color": style.DATA, "clip_on": False, "zorder": 4}
        panel.plot([row["hdi_lower"], row["hdi_upper"]], [0, 0], linewidth=2.5, **marks)
        panel.plot(row["median"], 0, "o", markersize=5, markerfacecolor="white", **marks)
        style.label(panel, name)
    if ax is None:
        key = f"Median and {100 * prob:.4g}% HDI"
        axes[0].figure.supxlabel(key, fontsize="small")
    return axes


def plot_pairs(scalars: dict[str, np.ndarray], ax: Any) -> np.ndarray:
    """A square of axes: histograms on the diagonal, and joint histograms below it."""
    names, count = list(scalars), len(scalars)
    side = max(style.WIDTH / max(count, 4), 1.05)
    axes = style.panels(ax, count**2, (side, side), columns=count).reshape(count, count)
    for panel in axes[np.triu_indices(count, 1)]:
        panel.set_visible(False)
    for column, row in combinations_with_replacement(range(count), 2):
        panel, x, y = axes[row, column], scalars[names[column]].ravel(), scalars[names[row]].ravel()
        bottom, left = row == count - 1, column == 0 and row > 0
        if row == column:
            _histogram(panel, x)
        else:
            panel.hist2d(x, y, bins=30, cmap=_BLUES, cmin=1, rasterized=True)
            panel.yaxis.set_major_locator(MaxNLocator(3))
        panel.xaxis.set_major_locator(MaxNLocator(3))
        panel.margins(x=0)
        panel.tick_params(labelbottom=bottom, labelleft=left, labelsize="x-small")
        panel.tick_params(axis="x", labelrotation=45)
        style.label(panel, x=names[column] if bottom else "", y=names[row] if left else "")
    if ax is None:
        axes[0, 0].figure.align_labels()
    return axes


def _histogram(ax: Axes, values: np.ndarray) -> None:
    ax.hist(values, bins=40, density=True, color=style.MODEL, alpha=0.55, histtype="stepfilled")
    ax.set_yticks([])
    ax.spines["left"].set_visible(False)
    ax.xaxis.set_major_locator(MaxNLocator(3))
    ax.ticklabel_format(axis="x", useOffset=False)
