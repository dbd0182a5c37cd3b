"""The figures of the overview's page."""

import itertools
import textwrap
from typing import Any

import numpy as np

from pymc_cycle.analysis.clock import PHASES
from pymc_cycle.panel.result import Overview
from pymc_cycle.plots.colours import HEAT_BORDERS, HEAT_COLOURS
from pymc_cycle.report.chart import Chart, Figure, Ink, edges, spans

# Of a name on the clock, whose frame runs from -100 to 100.
_LETTER, _LINE = 3.6, 7


def heat_map(result: Overview) -> dict[str, Any]:
    """A strip for each series, all on one axis of dates."""
    gaps, title = result._heat
    borders = edges(gaps.index)
    axis = Chart("", x=(borders[0], borders[-1]), y=(0, 1))

    def strip(name: str) -> Chart:
        chart, known = Chart("", x=axis.x, y=axis.y), gaps[name].notna().to_numpy()
        bins = np.digitize(gaps[name], HEAT_BORDERS)
        for i, colour in enumerate(HEAT_COLOURS):
            chart.boxes(
                Ink(colour), [(*span, 0, 1) for span in spans(borders, known & (bins == i))]
            )
        return chart

    key = zip(HEAT_COLOURS, [*HEAT_BORDERS, None], strict=True)
    return {"title": title, "axis": axis, "strip": strip, "key": list(key)}


def shares(result: Overview) -> Figure:
    """From the date at which half the series have begun, to that at which half have ended."""
    table, words = result.shares, result._words
    enough = table.index[table["count"] >= table["count"].max() / 2]
    table = table.reindex(result.gaps.index).loc[enough[0] : enough[-1], list(PHASES)]
    borders = edges(table.index)
    chart = Chart("", 170, (borders[0], borders[-1]), (0, 100))
    for phase, top in (100 * table.cumsum(axis=1)).items():
        chart.steps(Ink(words.colours[phase]), borders, top - 100 * table[phase], top)
    return Figure("The share of the series in each phase over time", [chart])


def clock(result: Overview) -> dict[str, Any]:
    """Each series' dot, its ellipse, and a place for its name if there is room."""
    digests = {name: result._digests[name] for name in result._comparable}
    centres = np.array([x.clock[0] for x in digests.values()])
    reach = max(np.ceil(2.4 * np.abs(centres).max()) / 2, 0.5)
    to_frame = np.array([100, -100]) / reach
    taken = [(x - 2, x + 2, y - 2, y + 2) for x, y in centres * to_frame]
    dots = {}
    for name, digest in digests.items():
        (x, y), *outline = (np.array(digest.clock) * to_frame).round(1).tolist()
        label = textwrap.shorten(digest.title, 18, placeholder="…")
        label = label if len(label) > 1 else digest.title[:17]
        dots[name] = {"x": x, "y": y, "label": label, "at": _room(x, y, len(label), taken)}
        dots[name]["outline"] = " ".join(f"{a},{b}" for a, b in outline)
    return {"dots": dots, "reach": reach}


def _room(x: float, y: float, letters: int, taken: list) -> dict[str, Any] | None:
    """The nearest place where a name covers nothing else, with a line to it. It joins ``taken``."""
    width, outwards = _LETTER * letters, np.arctan2(y, x)
    for distance, turn in itertools.product(
        (4, 11, 19, 28), (0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6)
    ):
        way = np.array([np.cos(outwards + turn * np.pi / 6), np.sin(outwards + turn * np.pi / 6)])
        (start, rim), (end, middle) = ((x, y) + far * way for far in (2, distance))
        left = end if way[0] > 0 else end - width
        box = left, left + width, middle - _LINE / 2, middle + _LINE / 2
        clear = all(
            box[0] >= b or box[1] <= a or box[2] >= d or box[3] <= c for a, b, c, d in taken
        )
        if clear and max(map(abs, box)) < 100:
            taken.append(box)
            place = {"x": f"{end:.1f}", "y": f"{middle + 2.2:.1f}"}
            leader = f"M{start:.1f} {rim:.1f} {end:.1f} {middle:.1f}"
            return place | {"anchor": "start" if way[0] > 0 else "end", "leader": leader}
    return None
