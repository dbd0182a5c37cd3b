"""A chart as plain shapes, which the page draws at any width and `png.py` as a file.

Laying out matplotlib's axes took longer than the fit.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.plots.colours import GUIDE

Limits = tuple[float, float]


@dataclass(frozen=True)
class Ink:
    """An area, unless it has the ``width`` of a line or the size of a ``dot``, in pixels."""

    colour: str
    opacity: float = 1
    width: float = 0
    dot: float = 0
    dashed: bool = False


RULE = Ink(GUIDE, width=0.8)


@dataclass(frozen=True, eq=False)
class Mark:
    """Runs of (x, y) points in one ink. An infinite coordinate is the edge of the chart."""

    ink: Ink
    runs: list[np.ndarray]
    label: str


@dataclass(eq=False)
class Chart:
    """One panel. Without limits, it takes those of its marks. ``height`` is in pixels."""

    title: str
    height: int = 130
    x: Limits | None = None
    y: Limits | None = None
    dated: bool = True  # x is in whole years or observations
    x_name: str = ""
    unsigned: bool = False  # y is a size, drawn in both directions
    marks: list[Mark] = field(default_factory=list)
    notes: list[tuple[float, float, str]] = field(default_factory=list)  # centred on their place

    def add(self, ink: Ink, runs: Iterable[Any], label: str = "") -> None:
        if points := [np.asarray(run, float) for run in runs if len(run)]:
            self.marks.append(Mark(ink, points, label))

    def line(self, ink: Ink, x: Any, y: Any, label: str = "") -> None:
        """A line that breaks at gaps, or dots."""
        self.add(ink, _unbroken(np.column_stack([x, y])), label)

    def band(self, ink: Ink, x: Any, lower: Any, upper: Any, label: str = "") -> None:
        runs = _unbroken(np.column_stack(np.broadcast_arrays(x, lower, upper)))
        self.add(ink, (np.vstack([run[:, [0, 1]], run[::-1, [0, 2]]]) for run in runs), label)

    def steps(self, ink: Ink, edges: Any, lower: Any, upper: Any, label: str = "") -> None:
        """A band that is flat between each two ``edges``."""
        lower, upper = np.broadcast_arrays(lower, upper)
        self.band(ink, np.repeat(edges, 2)[1:-1], lower.repeat(2), upper.repeat(2), label)

    def boxes(self, ink: Ink, sides: Iterable[Sequence[float]], label: str = "") -> None:
        """Each is left, right, bottom and top."""
        self.add(ink, ([(a, c), (b, c), (b, d), (a, d)] for a, b, c, d in sides), label)

    def zero_line(self) -> None:
        self.add(RULE, [[(-np.inf, 0), (np.inf, 0)]])

    @cached_property
    def limits(self) -> np.ndarray:
        """As (lower or upper, x or y). Ask for them when all is drawn."""
        points = np.vstack([np.empty((0, 2)), *(run for x in self.marks for run in x.runs)])
        x, y = self.x or _padded(points[:, 0], 0.02), self.y or _padded(points[:, 1], 0.05)
        return np.array([x, y], float).T

    def placed(self, points: Any) -> np.ndarray:
        """As shares of the width and the height, from the lower left corner."""
        low, high = self.limits
        return ((np.asarray(points) - low) / (high - low)).clip(0, 1)

    def path(self, mark: Mark) -> str:
        """SVG's path, in a square of 1000. A dot is a line of no length with round ends."""
        runs = (np.round(1000 * abs(self.placed(run) - (0, 1)), 1).tolist() for run in mark.runs)
        if mark.ink.dot:
            return "".join(f"M{x:g} {y:g}h.01" for run in runs for x, y in run)
        return "".join("M" + " ".join(f"{x:g} {y:g}" for x, y in run) for run in runs)

    def ticks(self, axis: int) -> list[tuple[float, str]]:
        """The share of the way along x (0) or y (1) of each round number, and its text."""
        low, high = self.limits[:, axis]
        whole = self.dated and not axis
        most = min(max(self.height // 30, 5), 6) if axis else 9 if whole else 6
        values = round_numbers(low, high, most, 1 if whole else 0)
        shown = abs(values) if axis and self.unsigned else values
        texts = [f"{x:.0f}" for x in values] if whole else _numerals(shown)
        return list(zip(((values - low) / (high - low)).tolist(), texts, strict=True))


@dataclass(frozen=True, eq=False)
class Figure:
    """Charts one above the other, or side by side if they are ``square``, over one key."""

    description: str
    charts: list[Chart]
    square: bool = False

    @property
    def key(self) -> dict[str, Ink]:
        return {mark.label: mark.ink for x in self.charts for mark in x.marks if mark.label}

    @property
    def margin(self) -> int:
        """The characters in the longest number on a y axis."""
        return max((len(text) for x in self.charts for _, text in x.ticks(1)), default=0)


def times(index: pd.Index) -> np.ndarray:
    """Where dates go on a chart: the year and the share of it that has passed."""
    if isinstance(index, pd.PeriodIndex):
        return 1970 + index.asfreq("M", how="start").astype("int64").to_numpy() / 12
    return index.to_numpy(float)


def edges(index: pd.Index) -> np.ndarray:
    """The borders of bars that are centred on the dates."""
    x = times(index)
    half = (x[1] - x[0]) / 2
    return np.r_[x[0] - half, x + half]


def spans(borders: np.ndarray, chosen: Any) -> np.ndarray:
    """The left and right border of each run of ``chosen`` bars."""
    return borders[np.flatnonzero(np.diff(np.pad(chosen, 1)))].reshape(-1, 2)


def round_numbers(low: float, high: float, most: int, least_step: float = 0) -> np.ndarray:
    """Up to ``most`` multiples of 1, 2 or 5 times a power of ten, between the limits."""
    power = 10.0 ** math.floor(math.log10(max((high - low) / most, least_step)))
    options = (
        step * np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        for step in power * np.array([1, 2, 5, 10, 20])
    )
    return next(values for values in options if len(values) <= most) + 0.0


def _numerals(values: np.ndarray) -> list[str]:
    largest = abs(values).max(initial=0)
    units = {"tn": 1e12, "bn": 1e9, "m": 1e6}.items()
    unit, size = next((pair for pair in units if pair[1] <= largest < 1e15), ("", 1))
    return [f"{x / size:,.10g}{unit * bool(x)}".replace("-", "−") for x in values]


def _padded(values: np.ndarray, share: float) -> Limits:
    known = values[np.isfinite(values)]
    low, high = (known.min(), known.max()) if len(known) else (0, 0)
    room = share * (high - low or abs(high) or 1)
    return low - room, high + room


def _unbroken(rows: np.ndarray) -> list[np.ndarray]:
    known = ~np.isnan(rows).any(axis=1)
    return [rows[first:last] for first, last in spans(np.arange(len(rows) + 1), known)]
