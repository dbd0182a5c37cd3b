"""Figures of the clock and of its four phases."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from pymc_cycle.analysis.clock import ELLIPSES, PHASES, SIGNS, ellipse
from pymc_cycle.plots import style
from pymc_cycle.plots.phases import PhaseWords
from pymc_cycle.plots.style import Titles

_KEY = "Median path, with 30, 60 and 90% ellipses at its last date"


def plot_clocks(
    tracks: list[pd.DataFrame], titles: Titles, words: PhaseWords, ax: Any
) -> np.ndarray:
    """One clock for each track: a cycle's rows of the clock table, up to the date to show."""
    side = 4.2 if len(tracks) == 1 else 3.3
    axes = style.panels(ax, len(tracks), (side, side), columns=2 if len(tracks) == 4 else 3)
    for panel, track, title in zip(axes, tracks, titles.values(), strict=True):
        reach = _reach([track])
        _draw(panel, track, reach, words)
        for phase, (x, y) in SIGNS.items():
            corner = {"ha": "right" if x > 0 else "left", "va": "top" if y > 0 else "bottom"}
            place = 0.5 + 0.48 * x, 0.5 + 0.48 * y
            panel.text(
                *place,
                words.names[phase].capitalize(),
                transform=panel.transAxes,
                size="small",
                **corner,
            )
        panel.annotate(
            str(track.index[0]),
            track[["change", "value"]].iloc[0],
            xytext=(0, 4),
            textcoords="offset points",
            ha="center",
            size="x-small",
            path_effects=[withStroke(linewidth=2, foreground="white")],
        )
        style.label(panel, f"{title}, {track.index[-1]}", "Change", "Value")
    if ax is None:
        axes[0].figure.supxlabel(_KEY, fontsize="small")
    return axes


def plot_clock_grid(
    tracks: list[pd.DataFrame], title: str, words: PhaseWords, ax: Any
) -> np.ndarray:
    """One cycle's clock at successive dates, all on one scale."""
    size = (style.WIDTH / 4,) * 2
    axes = style.panels(ax, len(tracks), size, columns=4, sharex=True, sharey=True)
    reach = _reach(tracks)
    for panel, track in zip(axes, tracks, strict=True):
        _draw(panel, track, reach, words)
        style.label(panel, str(track.index[-1]))
    if ax is None:
        axes[0].figure.suptitle(f"{title}. {_KEY}", fontsize="medium")
        axes[0].figure.supxlabel("Change", fontsize="small")
        axes[0].figure.supylabel("Value", fontsize="small")
    return axes


def _reach(tracks: list[pd.DataFrame]) -> np.ndarray:
    """Half the width and height of a frame that holds the tracks and their last ellipses."""
    points = [track[["change", "value"]].to_numpy().T for track in tracks]
    points += [ellipse(track.iloc[-1], max(ELLIPSES)) for track in tracks]
    extent = np.abs(np.hstack(points)).max(axis=1)
    return 1.18 * np.where(extent > 0, extent, 1)


def _draw(ax: Axes, track: pd.DataFrame, reach: np.ndarray, words: PhaseWords) -> None:
    for phase, signs in SIGNS.items():
        colour = words.colours[phase]
        ax.add_patch(Rectangle((0, 0), *reach * signs, color=colour, alpha=0.22, linewidth=0))
    for percent in ELLIPSES:
        outline = ellipse(track.iloc[-1], percent)
        ax.fill(*outline, facecolor=(style.MODEL, 0.14), edgecolor=(style.MODEL, 0.7), lw=0.5)
    ax.plot(track["change"], track["value"], ".-", color=style.MODEL, linewidth=1, markersize=3)
    ax.plot(*track[["change", "value"]].iloc[-1], "o", color=style.DATA, markersize=4.5)
    ax.axvline(0, color=style.GUIDE, linewidth=0.6, zorder=1)
    style.zero_line(ax)
    ax.set(xlim=(-reach[0], reach[0]), ylim=(-reach[1], reach[1]))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], symmetric=True))


def plot_phases(
    probabilities: pd.DataFrame, titles: Titles, words: PhaseWords, ax: Any
) -> np.ndarray:
    """The four probabilities of each date, stacked."""
    index = probabilities.index
    edges = style.edges(index)
    axes = style.panels(ax, len(titles), (style.WIDTH, 1.7), sharex=True)
    for panel, (label, title) in zip(axes, titles.items(), strict=True):
        shares = probabilities[label][list(PHASES)].to_numpy()
        panel.stackplot(
            edges,
            np.vstack([shares, shares[-1]]).T,
            step="post",
            colors=[words.colours[phase] for phase in PHASES],
            labels=[words.names[phase].capitalize() for phase in PHASES],
            linewidth=0,
        )
        style.time_axis(panel, index)
        panel.set(xlim=(edges[0], edges[-1]), ylim=(0, 1), yticks=[0, 0.5, 1])
        style.label(panel, title, y="Probability")
    style.legend(axes[-1])
    return axes
