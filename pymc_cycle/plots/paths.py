"""Figures of paths through time: components, states, turning points and forecasts."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb

from pymc_cycle.analysis.turning_points import TurningPoints
from pymc_cycle.models.paths import TREND
from pymc_cycle.plots import colours, style
from pymc_cycle.plots.style import Titles

_TURNS = {"peak": (1, colours.ACCENT, "v"), "trough": (-1, colours.PHASE_COLOURS["expansion"], "^")}


def plot_bands(
    table: pd.DataFrame, titles: Titles, prob: float, ax: Any, height: float = 1.8
) -> np.ndarray:
    """One panel for each titled path of a (label, statistic) table."""
    axes = style.panels(ax, len(titles), (style.WIDTH, height), sharex=True)
    for panel, (label, title) in zip(axes, titles.items(), strict=True):
        style.band(panel, table[label], prob)
        if label != TREND:
            style.zero_line(panel)
        style.time_axis(panel, table.index)
        style.label(panel, title)
    style.legend(axes[-1])
    return axes


def plot_gap(
    gap: pd.DataFrame, recession: pd.Series | None, title: str, prob: float, ax: Any
) -> Axes:
    """The gap in its interval, over the dates where the chance of ``recession`` passes a half."""
    (panel,) = style.panels(ax, 1, (style.WIDTH, 3))
    style.band(panel, gap, prob, "Median")
    if recession is not None:
        likely = np.pad(recession.to_numpy() > 0.5, 1)
        spans = style.edges(gap.index)[np.flatnonzero(np.diff(likely))].reshape(-1, 2)
        for i, (first, last) in enumerate(spans):
            name = "_" if i else "Recession"
            panel.axvspan(first, last, color=colours.SHADE, linewidth=0, zorder=0, label=name)
    end = style.positions(gap.index)[-1], gap["median"].iloc[-1]
    panel.plot(*end, "o", color=style.MODEL, markersize=5, zorder=4, clip_on=False)
    style.zero_line(panel)
    style.time_axis(panel, gap.index)
    style.label(panel, title)
    style.legend(panel)
    return panel


def plot_turning_points(
    turns: TurningPoints, components: pd.DataFrame, titles: Titles, prob: float, ax: Any
) -> np.ndarray:
    """Two panels for each cycle: its path with the dated turns, and the turns' probabilities."""
    index = components.index
    axes = style.panels(ax, 2 * len(titles), (style.WIDTH, 1.45), sharex=True)
    for (path, odds), (label, title) in zip(axes.reshape(-1, 2), titles.items(), strict=True):
        style.band(path, components[label], prob)
        chronology = turns.chronology[turns.chronology["cycle"] == label]
        for name, (sign, colour, marker) in _TURNS.items():
            _mark(path, chronology[chronology["turn"] == name], components[label], colour, marker)
            heights = sign * turns.probabilities[label][name].to_numpy()
            odds.stairs(heights, style.edges(index), fill=True, color=colour, label=name.title())
        highest = turns.probabilities[label].to_numpy().max()
        top = next(top for top in (0.1, 0.2, 0.5, 1) if highest <= top)
        odds.set_ylim(-top, top)
        odds.set_yticks([-top, 0, top], [f"{top:g}", "0", f"{top:g}"])
        style.label(path, title)
        style.label(odds, y="Probability")
        for panel in (path, odds):
            style.zero_line(panel)
            style.time_axis(panel, index)
            panel.set_xlim(*style.edges(index)[[0, -1]])  # date intervals may run on
    style.legend(axes[-1])
    return axes


def _mark(ax: Axes, turns: pd.DataFrame, path: pd.DataFrame, colour: str, marker: str) -> None:
    if turns.empty:
        return
    date, lower, upper = (style.positions(pd.Index(turns[c])) for c in ("date", "lower", "upper"))
    heights = path["median"].loc[turns["date"]]
    ax.hlines(heights, lower, upper, color=colour, linewidth=1.2, zorder=4)
    ax.plot(date, heights, marker, color=colour, markersize=5, zorder=5)


def plot_fan(
    past: pd.Series,
    used: np.ndarray,
    fan: Mapping[float, pd.DataFrame],
    title: str,
    ax: Any,
) -> Axes:
    """Recent data, and then the forecast's intervals for each probability in ``fan``."""
    panel = style.panels(ax, 1, (style.WIDTH, 3.2))[0]
    style.observed(panel, past, used)
    _fan(panel, fan)
    style.label(panel, title)
    style.legend(panel)
    return panel


def plot_cycle_fan(
    past: pd.DataFrame, fan: Mapping[float, pd.DataFrame], title: str, ax: Any
) -> Axes:
    """A cycle's recent path in its interval, and then its forecast."""
    panel = style.panels(ax, 1, (style.WIDTH, 3.2))[0]
    x = style.positions(past.index)
    panel.plot(x, past["median"], color=style.DATA, linewidth=1.2, label="In the sample")
    panel.fill_between(x, past["lower"], past["upper"], color=style.GUIDE, alpha=0.25, linewidth=0)
    style.zero_line(panel)
    _fan(panel, fan)
    style.label(panel, title)
    style.legend(panel)
    return panel


def _fan(ax: Axes, fan: Mapping[float, pd.DataFrame]) -> None:
    median = fan[max(fan)]["median"]
    x = style.positions(median.index)
    ax.plot(x, median, color=style.MODEL, label="Median forecast", zorder=3)
    shades = np.linspace(0.16, 0.5, len(fan))
    for prob, shade in zip(sorted(fan, reverse=True), shades, strict=True):
        # Opaque tints, so that the legend shows the colours that are drawn.
        tint = tuple(1 - shade * (1 - np.array(to_rgb(style.MODEL))))
        ends = fan[prob]["lower"], fan[prob]["upper"]
        ax.fill_between(x, *ends, color=tint, linewidth=0, label=f"{100 * prob:.4g}%")
    ax.axvline(x[0], color=style.GUIDE, linewidth=0.6, linestyle=":")
    style.time_axis(ax, median.index)
