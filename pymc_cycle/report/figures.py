"""A fit's figures: as PNG files, and as pictures inside the page."""

import base64
import io
import textwrap
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.dates import AutoDateLocator
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from pymc_cycle.analysis.components import TOTAL
from pymc_cycle.analysis.sampling_checks import UNCONVERGED
from pymc_cycle.analysis.units import GROWTH
from pymc_cycle.atomic import replacing
from pymc_cycle.fit import choices
from pymc_cycle.fit.results import CycleFit
from pymc_cycle.models.paths import TREND
from pymc_cycle.plots import paths, style
from pymc_cycle.report import doubts
from pymc_cycle.report.contents import Contents
from pymc_cycle.report.text import printable, sentence

# All that `write_figures` can write.
FIGURES = tuple(
    f"{name}.png"
    for name in (
        *("gap", "components", "clock", "phases", "turning_points"),
        *("forecast", "growth", "residuals"),
    )
)
# The rest of the paper's figures. Each is drawn by the fit's method plot_<name>.
PAPER_FIGURES = ("series.png", "states.png", "clock_grid.png", "posterior.png", "pairs.png")
# In inches. A phone gets a figure of its own, as the wide one would shrink past reading.
_WIDE, _NARROW = 9.2, 4.2
# The browser sets the text in its own font, and one fit always gives the same bytes.
_SVG: Any = {"svg.fonttype": "none", "svg.hashsalt": "pymc-cycle"}
_PROB = 0.95


@dataclass(frozen=True)
class Picture:
    """One figure at two widths, as data URLs."""

    wide: str
    narrow: str


@dataclass(frozen=True, kw_only=True)
class _Plan:
    """How to draw a figure: its panels share a date axis and a legend if it is ``dated``."""

    draw: Callable[[np.ndarray], object]
    height: float
    rows: int = 1
    columns: int = 1
    dated: bool = True

    def figure(self, width: float) -> Figure:
        figure = Figure((width, self.rows * self.height + 0.5))
        FigureCanvasAgg(figure)
        grid = figure.subplots(self.rows, self.columns, sharex=self.dated, squeeze=False)
        self.draw(grid.ravel())
        for panel in grid.flat:
            style.tidy(panel)
            if legend := panel.get_legend():
                legend.remove()
        return figure

    def resize(self, figure: Figure, width: float) -> None:
        figure.set_figwidth(width)
        figure.legends.clear()
        keys: dict[str, Any] = {}
        for panel in figure.axes:
            handles, labels = panel.get_legend_handles_labels()
            keys |= dict(zip(labels, handles, strict=True))
            if isinstance(locator := panel.xaxis.get_major_locator(), AutoDateLocator):
                locator.maxticks = dict.fromkeys(locator.maxticks, max(round(1.4 * width), 7))
        if keys and self.dated:
            place: dict[str, Any] = {"loc": "outside lower center", "frameon": False}
            columns = 6 if width > _NARROW else 3
            figure.legend(keys.values(), keys, fontsize="small", ncols=columns, **place)


def pictures(contents: Contents) -> dict[str, Picture]:
    """The page's figures, by name."""
    drawn = {}
    for name, plan in _plans(contents).items():
        figure = plan.figure(_WIDE)
        drawn[name] = Picture(_data_url(plan, figure, _WIDE), _data_url(plan, figure, _NARROW))
    return drawn


def write_figures(contents: Contents, folder: Path) -> list[str]:
    """Write those of `FIGURES` that apply, each under the title and the gravest doubts."""
    plans, spec = _plans(contents), contents.spec
    if count := len(contents.titles):
        clock = partial(_with_axes, contents.fit.plot_clock)
        plans["clock"] = _Plan(
            draw=clock, height=4.2 if count == 1 else 3, columns=count, dated=False
        )
    unsettled = [] if contents.diagnosis.converged else [UNCONVERGED]
    caveats = map(sentence, [*unsettled, *doubts.grave(contents.diagnosis, spec.cycles)])
    texts = printable(contents.about.title), " ".join(caveats)
    for name, plan in plans.items():
        width = 5 if name == "clock" and count == 1 else _WIDE
        lines = [line for text in texts for line in textwrap.wrap(text, int(10 * width))[:4]]
        figure = plan.figure(width)
        plan.resize(figure, width)
        figure.set_figheight(figure.get_figheight() + 0.2 * len(lines))
        figure.suptitle("\n".join(lines), x=0.01, ha="left", fontsize=11, parse_math=False)
        with replacing(folder / f"{name}.png") as temporary:
            _save(figure, temporary, dpi=150)
    return [f"{name}.png" for name in plans]


def write_paper_figures(fit: CycleFit, folder: Path) -> None:
    """Write each of `PAPER_FIGURES`."""
    for name in PAPER_FIGURES:
        figure = np.ravel(getattr(fit, f"plot_{Path(name).stem}")())[0].figure
        try:
            with replacing(folder / name) as temporary:
                figure.savefig(temporary, dpi=150)
        finally:
            plt.close(figure)


def _plans(contents: Contents) -> dict[str, _Plan]:
    fit, count, plans = contents.fit, len(contents.titles), {}
    parts = dict(choices.component_titles(fit._posterior, None))
    if contents.spec.has_trend:  # it is drawn through the series
        parts.pop(TREND, None)
    rows = 1 + len(parts) + ("growth" in fit._posterior.paths.states)
    plans["components"] = _Plan(draw=partial(_components, contents, parts), rows=rows, height=1.6)
    if contents.turns is not None:
        titles = choices.cycle_titles(fit._posterior, None)
        turns = partial(
            paths.plot_turning_points, contents.turns, contents.components, titles, _PROB
        )
        plans["gap"] = _Plan(draw=partial(_gap, contents), height=2.9)
        plans["phases"] = _Plan(draw=partial(_with_axes, fit.plot_phases), rows=count, height=1.45)
        plans["turning_points"] = _Plan(
            draw=turns, rows=2 * count, height=1.2 if count > 1 else 1.6
        )
    # The page names the series; in a figure a long name would run off the edge.
    if contents.forecast is not None:
        title = _short(contents.about.units)
        plans["forecast"] = _Plan(draw=partial(_fan, contents.forecast, title), height=2.7)
    if contents.growth:
        kind, ahead = next(iter(contents.growth.items()))
        plans["growth"] = _Plan(draw=partial(_fan, ahead, GROWTH[kind]), height=2.7)
    residuals = partial(_with_axes, fit.plot_residuals)
    return plans | {"residuals": _Plan(draw=residuals, rows=3, height=1.8, dated=False)}


def _with_axes(plot: Callable, axes: np.ndarray) -> None:
    plot(ax=axes)


def _fan(forecast: Any, title: str, axes: np.ndarray) -> None:
    style.label(forecast.plot(ax=axes), title)


def _short(units: str) -> str:
    return textwrap.shorten(printable(units), 48, placeholder="…")


def _gap(contents: Contents, axes: np.ndarray) -> None:
    units = "" if contents.spec.logged else _short(contents.gap.units)
    title = ", ".join(filter(None, [choices.gap_title(contents.spec), units]))
    paths.plot_gap(contents.components[TOTAL], contents.recession, title, _PROB, axes)


def _components(contents: Contents, parts: dict, axes: np.ndarray) -> None:
    fit, spec, data, top = contents.fit, contents.spec, contents.spec.data, axes[0]
    table = choices.components_to_draw(fit._posterior, contents.components)
    style.observed(top, data.series, data.values)
    if spec.has_trend:
        style.band(top, table[TREND], _PROB)
    style.time_axis(top, data.index)
    style.label(top, "The series and its trend" if spec.has_trend else "The series")
    if parts:
        paths.plot_bands(table, parts, _PROB, axes[1 : 1 + len(parts)])
    if len(axes) > 1 + len(parts):
        paths.plot_bands(fit.states(), {"growth": spec.titles["growth"]}, _PROB, axes[-1])


def _data_url(plan: _Plan, figure: Figure, width: float) -> str:
    plan.resize(figure, width)
    svg = io.BytesIO()
    with plt.rc_context(_SVG):
        _save(figure, svg, format="svg", metadata={"Date": None}, transparent=True)
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()


def _save(figure: Figure, target: Any, **options: Any) -> None:
    with warnings.catch_warnings():
        # A title in a script that matplotlib's font lacks is not worth a warning for each letter.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        # A figure that holds its own layout engine is drawn twice for each file.
        ConstrainedLayoutEngine().execute(figure)
        figure.savefig(target, **options)
