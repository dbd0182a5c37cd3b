"""Figures of the series, of its residuals, and of their autocorrelation and spectrum."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from pymc_cycle.data.series import Observations
from pymc_cycle.plots import style


def plot_series(
    data: Observations, acf: pd.DataFrame, power: pd.Series, peaks: pd.DataFrame, form: str, ax: Any
) -> np.ndarray:
    axes = top, left, right = _one_over_two(ax)
    style.observed(top, data.series, data.values)
    style.time_axis(top, data.index)
    style.label(top, data.name)
    if data.excluded.any():
        style.legend(top)
    _correlogram(left, acf, form)
    right.plot(power, color=style.MODEL, linewidth=1.2)
    for period, height in peaks.loc[peaks["period"] <= power.index[-1], ["period", "power"]].values:
        offset: dict[str, Any] = {"xytext": (0, 3), "textcoords": "offset points", "ha": "center"}
        right.annotate(f"{period:.1f}", (period, height), size="small", **offset)
    right.set_ylim(0, 1.15 * power.max())
    _period_axis(right, f"Periodogram{form}", data.unit)
    return axes


def plot_residuals(
    standardized: pd.Series, acf: pd.DataFrame, quantiles: pd.Series, ax: Any
) -> np.ndarray:
    axes = top, left, right = _one_over_two(ax)
    style.observed(top, standardized)
    style.zero_line(top)
    top.axhspan(-2, 2, color=style.GUIDE, alpha=0.15, linewidth=0)
    style.time_axis(top, standardized.index)
    style.label(top, "Residuals, in standard deviations")
    _correlogram(left, acf)
    right.axline((0, 0), slope=1, color=style.GUIDE, linewidth=0.8)
    right.plot(quantiles, ".", color=style.MODEL, markersize=4)
    style.label(right, "Against the Normal distribution", "Normal quantile", "Residual")
    return axes


def plot_acf(table: pd.DataFrame, form: str, prob: float, ax: Any) -> Axes:
    panel = style.panels(ax, 1, (style.WIDTH, 3))[0]
    style.band(panel, table, prob)
    panel.plot(table["sample"], ".", color=style.DATA, label="Sample", zorder=4)
    _lag_axis(panel, form)
    style.legend(panel)
    return panel


def plot_spectrum(
    table: pd.DataFrame, sample: pd.Series, unit: str, form: str, prob: float, ax: Any
) -> Axes:
    panel = style.panels(ax, 1, (style.WIDTH, 3))[0]
    style.band(panel, table, prob)
    panel.plot(sample, color=style.DATA, linewidth=0.6, alpha=0.7, label="Periodogram")
    panel.set_yscale("log")
    # A periodogram dips towards zero between its peaks, which would set the whole scale.
    panel.set_ylim(table["lower"].min() / 30, 2 * max(table["upper"].max(), sample.max()))
    _period_axis(panel, f"Spectral density{form}", unit)
    style.legend(panel)
    return panel


def _one_over_two(ax: Any) -> np.ndarray:
    if ax is None:
        layout = plt.subplot_mosaic("AA;BC", figsize=(style.WIDTH, 5), layout="constrained")[1]
        ax = [style.tidy(panel) for panel in layout.values()]
    return style.panels(ax, 3, (0, 0))


def _correlogram(ax: Axes, acf: pd.DataFrame, form: str = "") -> None:
    noise, sample = acf["noise"].iloc[0], acf["sample"].iloc[1:]
    ax.axhspan(-noise, noise, color=style.GUIDE, alpha=0.15, linewidth=0)
    ax.bar(sample.index, sample, width=0.6 if len(sample) <= 50 else 1, color=style.MODEL)
    _lag_axis(ax, form)


def _lag_axis(ax: Axes, form: str) -> None:
    style.zero_line(ax)
    ax.margins(x=0.01)
    ax.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 4, 10], integer=True))
    style.label(ax, f"Autocorrelation{form}", "Lag (observations)")


def _period_axis(ax: Axes, title: str, unit: str) -> None:
    ax.set_xscale("log")
    ax.margins(x=0)
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter(NullFormatter())
    style.label(ax, title, f"Period ({unit})")
