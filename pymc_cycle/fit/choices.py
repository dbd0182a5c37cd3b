"""Which cycles, dates and parameters a figure shows, from the user's arguments."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.analysis.bands import Label
from pymc_cycle.analysis.components import TOTAL, median_periods, require_cycles
from pymc_cycle.analysis.posterior import Posterior
from pymc_cycle.checks import whole_number
from pymc_cycle.errors import InputError

_GRID_DATES = 12


def cycle_titles(posterior: Posterior, cycle: Label | None) -> dict[Label, str]:
    """The chosen cycle, or all of them, and then their sum if there are several."""
    require_cycles(posterior, "cycle to draw")
    return _choose(_titles(posterior), cycle, hidden=[TOTAL] * (posterior.spec.cycles == 1))


def component_titles(posterior: Posterior, cycle: Label | None) -> dict[Label, str]:
    spec, parts = posterior.spec, posterior.paths.parts
    titles = _titles(posterior)
    titles |= {
        name: spec.titles.get(name, name.capitalize())
        for name in (*spec.titles, *parts)
        if name in parts
    }
    constant = [name for name, path in parts.items() if not np.ptp(path[0]) and len(titles) > 1]
    return _choose(titles, cycle, hidden=[TOTAL] * (spec.cycles == 1) + constant)


def series_or_cycle(posterior: Posterior, cycle: Label | None) -> tuple[Label, str]:
    if cycle is None:
        return "series", posterior.spec.data.name
    return cycle, cycle_titles(posterior, cycle)[cycle]


def trail(
    posterior: Posterior, clock: pd.DataFrame, cycle: Label, end: int, window: int | None
) -> pd.DataFrame:
    """The rows of one cycle's clock that lead up to position ``end``."""
    if window is None:
        window = round(0.75 * _length(posterior, cycle)) + 1
    return clock[cycle].iloc[max(end + 1 - whole_number("window", window, 1), 0) : end + 1]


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
    data = posterior.spec.data
    titles: dict[Label, str] = {
        j: f"Cycle {j} ({period / data.per_year:.1f} {data.unit})"
        for j, period in enumerate(median_periods(posterior), 1)
    }
    return titles | {TOTAL: "Sum of the cycles"} if titles else {}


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
