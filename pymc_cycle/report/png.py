"""Figures as PNG files."""

import textwrap
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import path as outlines
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.transforms import IdentityTransform
from PIL import Image

from pymc_cycle.atomic import replacing
from pymc_cycle.plots.colours import DATA
from pymc_cycle.report.chart import RULE, Chart, Figure, Ink

# Lengths are in the page's pixels, of which the file has 1.5 for each.
_SCALE, _WIDTH, _EDGE, _LINE = 1.5, 920, 14, 22
_ABOVE, _BELOW = 30, 26  # room for a chart's title, and for its numbers
_GRID = Ink("#e8ebef", width=0.8)


class _Sheet:
    """White paper, measured from its upper left corner."""

    def __init__(self, width: float, height: float) -> None:
        self.size = round(_SCALE * width), round(_SCALE * height)
        self.renderer: Any = RendererAgg(*self.size, 72 * _SCALE)
        self.draw(Ink("#ffffff"), [np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * self.size])

    def draw(self, ink: Ink, runs: Sequence[Any]) -> None:
        pen, colour = self.renderer.new_gc(), to_rgba(ink.colour, ink.opacity)
        pen.set_foreground(colour)
        pen.set_linewidth(ink.width)
        pen.set_joinstyle("round")
        pen.set_dashes(0, [4, 3] if ink.dashed else None)
        fill, same = None if ink.width else colour, IdentityTransform()
        for run in runs:
            path = outlines.Path(np.asarray(run) * (_SCALE, -_SCALE) + (0, self.size[1]))
            if ink.dot:
                dot = outlines.Path.circle(radius=_SCALE * ink.dot / 2)
                self.renderer.draw_markers(pen, dot, same, path, same, fill)
            else:
                self.renderer.draw_path(pen, path, same, fill)

    def write(self, text: str, x: float, y: float, anchor: float = 0, size: int = 12) -> float:
        """On the baseline ``y``, with the share ``anchor`` of it left of ``x``. Gives its width."""
        if not text:
            return 0
        font, pen = FontProperties(size=size), self.renderer.new_gc()
        pen.set_foreground(DATA)
        width = self.renderer.get_text_width_height_descent(text, font, False)[0]
        self.renderer.draw_text(pen, _SCALE * x - anchor * width, _SCALE * y, text, font, 0)
        return float(width / _SCALE)


def write_png(figure: Figure, headings: Sequence[str], path: Path) -> None:
    """Write the figure under its ``headings``, whole or not at all."""
    with warnings.catch_warnings():
        # A title in a script that matplotlib's font lacks is not worth a warning for each letter.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        sheet = _lay_out(figure, headings)
    image = Image.frombuffer("RGBA", sheet.size, sheet.renderer.buffer_rgba()).convert("RGB")
    with replacing(path) as temporary:
        image.save(temporary, compress_level=2, dpi=(150, 150))


def _lay_out(figure: Figure, headings: Sequence[str]) -> _Sheet:
    charts, margin = figure.charts, _EDGE + 8 * figure.margin + 6
    columns = min(len(charts), 3) if figure.square else 1
    width = 520 if figure.square and columns == 1 else _WIDTH
    lines = [line for text in headings for line in textwrap.wrap(text, width // 9)[:4]]
    inner = width / columns - margin - _EDGE
    top, frames = 8.0 + _LINE * len(lines), []
    for i, chart in enumerate(charts):
        height = inner if figure.square else 1.15 * chart.height
        frames.append((i % columns * width / columns + margin, top + _ABOVE, inner, height))
        if (i + 1) % columns == 0 or i + 1 == len(charts):
            top += _ABOVE + height + _BELOW + 16 * bool(chart.x_name)
    sheet = _Sheet(width, top + 30 * bool(figure.key))
    for i, line in enumerate(lines, 1):
        sheet.write(line, _EDGE, 2 + _LINE * i, size=15)
    for chart, frame in zip(charts, frames, strict=True):
        _draw_chart(sheet, chart, *frame)
    x, y = float(margin), top + 12
    for label, ink in figure.key.items():
        box = [(x, y - 5), (x + 18, y - 5), (x + 18, y + 5), (x, y + 5)]
        sheet.draw(ink, [[(x + 9, y)] if ink.dot else [(x, y), (x + 18, y)] if ink.width else box])
        x += 40 + sheet.write(label, x + 24, y + 4)
    return sheet


def _draw_chart(
    sheet: _Sheet, chart: Chart, left: float, top: float, width: float, height: float
) -> None:
    right, bottom = left + width, top + height
    sheet.write(chart.title, left, top - 8, size=13)
    for share, text in chart.ticks(1):
        y = bottom - share * height
        sheet.draw(_GRID, [[(left, y), (right, y)]])
        sheet.write(text, left - 6, y + 4, anchor=1)
    for share, text in chart.ticks(0):
        x = left + share * width
        sheet.draw(RULE, [[(x, bottom), (x, bottom + 4)]])
        sheet.write(text, x, bottom + 18, anchor=0.5)
    sheet.write(chart.x_name, left + width / 2, bottom + 34, anchor=0.5)

    def on_sheet(points: Any) -> np.ndarray:
        return chart.placed(points) * (width, -height) + (left, bottom)

    for mark in chart.marks:
        sheet.draw(mark.ink, list(map(on_sheet, mark.runs)))
    for *place, text in chart.notes:
        x, y = on_sheet(place)
        sheet.write(text, x, y + 4, anchor=0.5)
    sheet.draw(RULE, [[(left, bottom), (right, bottom)]])
