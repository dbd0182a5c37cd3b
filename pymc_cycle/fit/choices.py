"""Which cycles, dates and parameters a figure shows, from the user's arguments."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.analysis.bands import Label
from pymc_cycle.analysis.clock import ELLIPSES
from pymc_cycle.analysis.components import TOTAL, median_periods, require_cycles
from pymc_cycle.analysis.posterior import Posterior
from pymc_cycle.checks import whole_number
from pymc_cycle.errors import InputError
from pymc_cycle.models.contract import Specification
from pymc_cycle.models.paths import TREND

# Clocks and turns are the economy's, even where the series rises in bad times.
UPSIDE_DOWN, PEAK_IS_LOW = ", upside down", "; a peak is a low of the series"
_GRID_DATES = 12
# A trail may stretch the clock's frame this many times, and stops at a date that lies farther out.
_STRETCH = 2.5


def cycle_titles(
    posterior: Posterior, cycle: Label | None, if_inverted: str = ""
) -> dict[Label, str]:
    """The chosen cycle, or all of them, and then their sum if there are several."""
    require_cycles(posterior, "cycle to draw")
    titles = _choose(_titles(posterior), cycle, hidden=[TOTAL] * (posterior.spec.cycles == 1))
    return {label: x + if_inverted * bool(posterior.spec.invert) for label, x in titles.items()}


def component_titles(posterior: Posterior, cycle: Label | None) -> dict[Label, str]:
    spec, parts = posterior.spec, posterior.paths.parts
    titles = _titles(posterior)
    titles |= {
        name: spec.titles.get(name, name.capitalize()) + ", %" * (spec.logged and name != TREND)
        for name in (*spec.titles, *parts)
        if name in parts
    }
    constant = [name for name, path in parts.items() if not np.ptp(path[0]) and len(titles) > 1]
    return _choose(titles, cycle, hidden=[TOTAL] * (spec.cycles == 1) + constant)


def components_to_draw(posterior: Posterior, table: pd.DataFrame) -> pd.DataFrame:
    """The table of components, with a logged trend back in the units of the data."""
    if posterior.spec.logged and TREND in table:
        table = table.copy()
        table[TREND] = posterior.spec.to_data(table[TREND])
    return table


def gap_title(spec: Specification) -> str:
    """What the sum of the cycles is called."""
    if spec.has_trend:
        return "Gap, % of trend" if spec.logged else "Gap from the trend"
    return ("Sum of the cycles" if spec.cycles > 1 else "Cycle") + ", %" * spec.logged


def form(posterior: Posterior) -> str:
    """Words such as " of the changes", if the autocorrelation is not that of the series itself."""
    return f" of {posterior.process.stationary_sample().name}" if posterior.spec.has_trend else ""


def series_or_cycle(posterior: Posterior, cycle: Label | None) -> tuple[Label, str]:
    if cycle is None:
        return "series", posterior.spec.data.name
    return cycle, cycle_titles(posterior, cycle)[cycle]


def trail(
    posterior: Posterior, clock: pd.DataFrame, cycle: Label, end: int, window: int | None
) -> pd.DataFrame:
    """The rows of one cycle's clock that lead up to position ``end``."""
    if window is None:
        first = trail_starts(posterior, clock, cycle)[end]
    else:
        first = max(end + 1 - whole_number("window", window, 1), 0)
    return clock[cycle].iloc[first : end + 1]


def trail_starts(posterior: Posterior, clock: pd.DataFrame, cycle: Label) -> list[int]:
    """Where each date's trail begins: 3/4 of a period back, or after a shock that dwarfs it."""
    distance = clock[cycle][["change", "value"]].abs().to_numpy()
    limits = _STRETCH * np.maximum(ellipse_reach(clock[cycle]), np.quantile(distance, 0.75, axis=0))
    longest, starts = round(0.75 * _length(posterior, cycle)), []
    for end, limit in enumerate(limits):
        first = max(end - longest, 0)
        far = np.flatnonzero((distance[first:end] > limit).any(axis=1))
        starts.append(first + int(far[-1]) + 1 if len(far) else first)
    return starts


def ellipse_reach(track: pd.DataFrame) -> np.ndarray:
    """How far from zero each date's largest ellipse goes, as (date, change or value)."""
    radius = track[[f"radius_{max(ELLIPSES)}"]].to_numpy()
    spread = np.sqrt(track[["var_change", "var_value"]].to_numpy())
    return track[["change", "value"]].abs().to_numpy() + radius * spread


def grid_positions(posterior: Posterior, cycle: Label, dates: Sequence[Any] | None) -> list[int]:
    data = posterior.spec.data
    if dates is None:
        step = max(min(round(_length(posterior, cycle) / _GRID_DATES), data.n // _GRID_DATES), 1)
        return list(range(data.n - 1, -1, -step))[:_GRID_DATES][::-1]
    positions = [data.position(date) for date in (dates if np.ndim(dates) else [dates])]
    if not positions:
        raise InputError("dates is empty. Name at least one date, or leave it out.")
    return positions


def scalars(posterior: Posterior, var_names: str | Sequence[str] | None) -> dict[str, np.ndarray]:
    """The draws of the named parameters; a vector's name stands for all its elements."""
    known = posterior.scalars
    if var_names is None:
        return known
    chosen: dict[str, np.ndarray] = {}
    for name in [var_names] if isinstance(var_names, str) else list(var_names) or [""]:
        matches = [label for label in known if name in (label, label.partition("[")[0])]
        if not matches:
            raise InputError(f"There is no parameter {name!r}. Choose from {', '.join(known)}.")
        chosen |= {label: known[label] for label in matches}
    return chosen


def _length(posterior: Posterior, cycle: Label) -> float:
    """A period in observations. The sum goes round with its shortest cycle."""
    return median_periods(posterior)[0 if cycle == TOTAL else int(cycle) - 1]


def _titles(posterior: Posterior) -> dict[Label, str]:
    spec, data = posterior.spec, posterior.spec.data
    lengths = [
        f"({period / data.per_year:.1f} {data.unit})" for period in median_periods(posterior)
    ]
    if spec.cycles == 1:
        title = gap_title(spec) if spec.has_trend else f"{gap_title(spec)} {lengths[0]}"
        return {1: title, TOTAL: title}
    titles: dict[Label, str] = {
        j: f"Cycle {j}{', %' * spec.logged} {length}" for j, length in enumerate(lengths, 1)
    }
    return titles | {TOTAL: gap_title(spec)} if titles else {}


def _choose(titles: dict[Label, str], cycle: Label | None, hidden: list[str]) -> dict[Label, str]:
    if cycle is None:
        return {label: title for label, title in titles.items() if label not in hidden}
    if (
        isinstance(cycle, bool)
        or not isinstance(cycle, int | np.integer | str)
        or cycle not in titles
    ):
        raise InputError(f"cycle must be one of {list(titles)}, got {cycle!r}.")
    return {cycle: titles[cycle]}
