"""A fit's figures: as PNG files, and as pictures inside the page."""

import base64
import io
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.dates import AutoDateLocator
from matplotlib.figure import Figure

from pymc_cycle.atomic import replacing
from pymc_cycle.fit.choices import component_titles
from pymc_cycle.fit.results import CycleFit
from pymc_cycle.plots import style
from pymc_cycle.report.contents import Contents

# The paper's figures. Each is drawn by the fit's method plot_<name>.
PAPER_FIGURES = tuple(
    f"{name}.png"
    for name in (
        *("series", "states", "components", "clock", "clock_grid", "phases"),
        *("posterior", "pairs"),
    )
)
# In inches. A phone gets a figure of its own, as the wide one would shrink past reading.
_WIDE, _NARROW = 9.2, 4.2
# The browser sets the text in its own font, and one fit always gives the same bytes.
_SVG: Any = {"svg.fonttype": "none", "svg.hashsalt": "pymc-cycle"}


@dataclass(frozen=True)
class Picture:
    """One figure at two widths, as data URLs."""

    wide: str
    narrow: str


def write_paper_figures(fit: CycleFit, folder: Path) -> None:
    """Write each of `PAPER_FIGURES`."""
    for name in PAPER_FIGURES:
        figure = np.ravel(getattr(fit, f"plot_{Path(name).stem}")())[0].figure
        try:
            with replacing(folder / name) as temporary:
                figure.savefig(temporary, dpi=150)
        finally:
            plt.close(figure)


def pictures(contents: Contents) -> dict[str, Picture]:
    """The page's figures, by section."""
    fit, cycles = contents.fit, len(contents.titles)
    parts = list(component_titles(fit._posterior, None))
    drawn = {"components": _picture(partial(_components, fit, parts), 1 + len(parts), 1.55)}
    if cycles:
        drawn["phases"] = _picture(lambda ax: fit.plot_phases(ax=ax), cycles, 1.45)
        drawn["turns"] = _picture(lambda ax: fit.plot_turning_points(ax=ax), 2 * cycles, 1.2)
    # The page names the series; in a figure a long name would run off the edge.
    if (forecast := contents.forecast) is not None:
        drawn["forecast"] = _picture(lambda ax: style.label(forecast.plot(ax=ax)), 1, 2.9)
    drawn["residuals"] = _picture(lambda ax: fit.plot_residuals(ax=ax), 3, 1.8, dated=False)
    return drawn


def _components(fit: CycleFit, parts: list, axes: np.ndarray) -> None:
    data = fit.model.spec.data
    style.observed(axes[0], data.series, data.values)
    style.time_axis(axes[0], data.index)
    style.label(axes[0], "The series")
    for part, panel in zip(parts, axes[1:], strict=True):
        fit.plot_components(part, ax=panel)


def _picture(
    draw: Callable[[np.ndarray], object], rows: int, height: float, dated: bool = True
) -> Picture:
    figure = Figure((_WIDE, rows * height + 0.5), layout="constrained")
    axes = figure.subplots(rows, sharex=dated, squeeze=False)[:, 0]
    draw(axes)
    keys: dict[str, Any] = {}
    for panel in axes:
        style.tidy(panel)
        handles, labels = panel.get_legend_handles_labels()
        keys |= dict(zip(labels, handles, strict=True))
        if legend := panel.get_legend():
            legend.remove()
    if not dated:
        keys = {}
    return Picture(_data_url(figure, _WIDE, keys, 6), _data_url(figure, _NARROW, keys, 2))


def _data_url(figure: Figure, width: float, keys: dict[str, Any], columns: int) -> str:
    figure.set_figwidth(width)
    figure.legends.clear()
    for panel in figure.axes:
        if isinstance(locator := panel.xaxis.get_major_locator(), AutoDateLocator):
            locator.maxticks = dict.fromkeys(locator.maxticks, max(round(1.4 * width), 7))
    if keys:
        place: dict[str, Any] = {"loc": "outside lower center", "ncols": columns, "frameon": False}
        figure.legend(keys.values(), keys, fontsize="small", **place)
    svg = io.BytesIO()
    with plt.rc_context(_SVG):
        figure.savefig(svg, format="svg", metadata={"Date": None}, transparent=True)
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()
