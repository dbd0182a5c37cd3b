"""The figure of many series at once."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.colors import BoundaryNorm, ListedColormap

from pymc_cycle.plots import style
from pymc_cycle.plots.colours import HEAT_BORDERS, HEAT_COLOURS


def plot_overview(
    gaps: pd.DataFrame,
    title: str,
    shares: pd.DataFrame,
    phases: dict[str, tuple[str, str]],
    ax: Any,
) -> np.ndarray:
    """A row of gaps for each series, over the ``phases``' shares in their names and colours."""
    count = gaps.shape[1]
    if ax is None:
        heights = max(0.2 * count, 1), 1.5
        size = style.WIDTH, sum(heights) + 1.2
        ax = plt.subplots(
            2, figsize=size, height_ratios=heights, sharex=True, layout="constrained"
        )[1]
    axes = heat, stack = style.panels(ax, 2, (0, 0))
    scale = BoundaryNorm(HEAT_BORDERS, len(HEAT_COLOURS), extend="both")
    cells = style.edges(gaps.index), np.arange(count + 1) - 0.5, gaps.to_numpy().T
    mesh = heat.pcolormesh(*cells, cmap=ListedColormap(HEAT_COLOURS), norm=scale)
    heat.figure.colorbar(mesh, ax=heat, pad=0.01).ax.tick_params(labelsize="small")
    heat.set_yticks(range(count), [name[:30] for name in gaps], parse_math=False)
    heat.set_ylim(count - 0.5, -0.5)
    style.label(heat, title)

    names, colours = zip(*phases.values(), strict=True)
    values = shares[list(phases)].to_numpy()
    steps = style.edges(shares.index), np.vstack([values, values[-1]]).T
    stack.stackplot(*steps, step="post", colors=colours, labels=names, linewidth=0)
    stack.set_ylim(0, 1)
    style.label(stack, "Share of the series in each phase")
    style.legend(stack)
    for panel in axes:
        style.time_axis(style.tidy(panel), gaps.index)
    return axes
