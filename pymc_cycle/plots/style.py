"""What the figures share: colours, panels, the date axis and interval bands."""

from collections.abc import Mapping
from typing import Any

import matplotlib.dates as mdates
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import ScaledTranslation

from pymc_cycle.analysis.bands import Label
from pymc_cycle.errors import InputError
from pymc_cycle.plots.colours import DATA, GUIDE, MODEL

WIDTH = 7.5  # inches: the text width of a page

# The title of each panel to draw, under the label of its data.
Titles = Mapping[Label, str]


def panels(
    ax: Any, count: int, size: tuple[float, float], columns: int = 1, **shared: Any
) -> np.ndarray:
    """``count`` axes in a flat array: the caller's, or new ones of ``size`` inches each."""
    if ax is not None:
        given = np.ravel(np.asarray(ax, dtype=object))
        if len(given) != count or not all(isinstance(item, Axes) for item in given):
            raise InputError(
                f"This figure needs {count} matplotlib axes in ax=. Pass that many, or none."
            )
        return given
    columns = min(columns, count)
    rows = -(-count // columns)
    figure_size = size[0] * columns, size[1] * rows + 0.4
    grid = plt.subplots(
        rows, columns, figsize=figure_size, layout="constrained", squeeze=False, **shared
    )[1].ravel()
    for unused in grid[count:]:
        unused.remove()
    for above_unused in grid[:count][-columns:]:
        above_unused.tick_params(labelbottom=True)
    for axes in grid[:count]:
        tidy(axes)
    return grid[:count]


def tidy(ax: Axes) -> Axes:
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize="small")
    return ax


def label(ax: Axes, title: str = "", x: str = "", y: str = "") -> None:
    """Name a panel. Users' names pass through here, so a ``$`` must not start mathematics."""
    ax.set_title(title, loc="left", fontsize="medium", parse_math=False)
    ax.set_xlabel(x, fontsize="small", parse_math=False)
    ax.set_ylabel(y, fontsize="small", parse_math=False)


def legend(ax: Axes, of: Axes | None = None) -> None:
    """A one-row legend below the panel's tick labels and axis name, clear of the data."""
    drop = ScaledTranslation(0, -0.42 if ax.get_xlabel() else -0.24, ax.figure.dpi_scale_trans)
    ax.legend(
        *(of or ax).get_legend_handles_labels(),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=ax.transAxes + drop,
        ncols=6,
        frameon=False,
        fontsize="small",
        borderaxespad=0,
    )


def positions(index: pd.Index) -> np.ndarray:
    """Where dates go on the axis: real dates, so that callers can draw on the same axes."""
    if isinstance(index, pd.PeriodIndex):
        months = index.asfreq("M", how="start").astype("int64").to_numpy()  # since 1970
        return months.astype("datetime64[M]").astype("datetime64[D]")
    return index.to_numpy()


def edges(index: pd.Index) -> np.ndarray:
    """The borders of bars that are centred on the dates."""
    x = positions(index)
    half = (x[1] - x[0]) / 2
    return np.concatenate([x[:1] - half, x + half])


def time_axis(ax: Axes, index: pd.Index) -> None:
    ax.margins(x=0.01)
    if isinstance(index, pd.PeriodIndex):
        locator = mdates.AutoDateLocator(minticks=3, maxticks=max(int(ax.bbox.width / 65), 7))
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(mdates.ConciseDateFormatter(locator, show_offset=False))
    else:
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True))


def band(ax: Axes, table: pd.DataFrame, prob: float, name: str = "Posterior median") -> None:
    """A median line in its interval, along the table's index."""
    x = positions(table.index)
    ax.plot(x, table["median"], color=MODEL, linewidth=1.4, label=name, zorder=3)
    interval = f"{100 * prob:.4g}% interval"
    ax.fill_between(
        x, table["lower"], table["upper"], color=MODEL, alpha=0.2, linewidth=0, label=interval
    )


def observed(ax: Axes, series: pd.Series, used: np.ndarray | None = None) -> None:
    """The data as a line; values that the fit did not use are drawn as rings."""
    x, values = positions(series.index), series.to_numpy()
    used = values if used is None else used
    dots = "." if len(x) <= 150 else ""
    ax.plot(x, used, color=DATA, linewidth=0.8, marker=dots, markersize=3.5, label="Data", zorder=4)
    if (left_out := np.isnan(used) & ~np.isnan(values)).any():
        style: dict[str, Any] = {"color": GUIDE, "fillstyle": "none", "markersize": 4}
        ax.plot(x[left_out], values[left_out], "o", label="Excluded", **style)


def zero_line(ax: Axes) -> None:
    ax.axhline(0, color=GUIDE, linewidth=0.6, zorder=1)
