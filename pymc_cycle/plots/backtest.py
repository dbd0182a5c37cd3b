"""A backtest's scores against the horizon."""

from itertools import cycle
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from pymc_cycle.plots.colours import ACCENT, GUIDE, MODEL
from pymc_cycle.plots.style import WIDTH, label, panels

_COLOURS = MODEL, ACCENT, "#3f9b62", "#f0953a", "#7b52a1"


def plot_relative_crps(ratios: pd.Series, reference: str, ax: Any) -> Axes:
    """A line for each model, from ratios on an index of (horizon, model)."""
    (axes,) = panels(ax, 1, (WIDTH, 3.2))
    models = [name for name in ratios.index.unique("model") if name != reference]
    lines = [
        axes.plot(
            ratios.xs(name, level="model"), color=colour, marker=marker, markersize=4, label=name
        )[0]
        for name, colour, marker in zip(models, cycle(_COLOURS), cycle("os^D"))
    ]
    lines.append(axes.axhline(1, color=GUIDE, linestyle="--", linewidth=1, label=reference))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    label(axes, "Forecast error: lower is better", "Dates ahead", f"CRPS relative to {reference}")
    # Labels go in afterwards: a legend drops those that start with "_", and reads "$" as maths.
    legend = axes.legend(lines, [" "] * len(lines), frameon=False, fontsize="small")
    for text, name in zip(legend.get_texts(), [*models, reference], strict=True):
        text.set(text=name, parse_math=False)
    return axes
