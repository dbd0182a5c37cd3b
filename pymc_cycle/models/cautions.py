"""Doubts that a series raises in any model, before any sampling."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pymc_cycle.advice import Option, Phrase
from pymc_cycle.data import jumps
from pymc_cycle.data.direction import direction_of_name, is_rate, names_prices
from pymc_cycle.data.screening import LEAST_LEVEL, is_trending
from pymc_cycle.models.contract import Specification
from pymc_cycle.models.findings import Finding

IMPLAUSIBLE, UNKNOWN_DIRECTION = "implausible_value", "unknown_direction"
# The root mean square of a year's change. GDP has over 1.5%, and its logarithm about 1% or less.
_LEAST_MOVEMENT = 0.013
_LARGEST_LOG = 3500  # 100 ln of a thousand trillion


def cautions(spec: Specification) -> list[Finding]:
    """A slip in the data explains any other jump, and so stands alone."""
    own = list(spec.cautions())
    if found := list(_slips(spec)):
        return [*found, *(finding for finding in own if finding.code != "large_shock")]
    return [*own, *_breaks(spec)]


def open_questions(spec: Specification) -> list[Finding]:
    """What only the user can settle. It qualifies the results, and is no reason to stop a fit."""
    return [*_direction(spec), *_logarithms(spec)]


def _slips(spec: Specification) -> Iterator[Finding]:
    data = spec.spliced
    # A regressor that changes at that date may be there to explain it.
    positions = [at for at in jumps.slips(data) if not _explained(spec, at)]
    if not positions:
        return
    at, known = positions[0], pd.Series(spec.data.values).dropna()
    beside = known.loc[: at - 1].index[-1] if at > known.index[0] else known.index[1]
    dates = [str(data.index[i]) for i in positions]
    yield Finding(
        code=IMPLAUSIBLE,
        message=f"{data.name!r} is {known[at]:g} at {dates[0]}, beside {known[beside]:g} at "
        f"{data.index[beside]}. That is likely a typing or unit error"
        + (f", as at {', '.join(dates[1:6])}." if dates[1:] else "."),
        advice=Phrase(
            *("Correct the data, or add ", Option("exclude", dates), ". If the units change "),
            *("there for good, add ", Option("breaks", [*spec.breaks, *dates]), "."),
        ),
        caveat=f"the value at {dates[0]} is likely a typing or unit error",
        grave=True,
    )


def _explained(spec: Specification, at: int) -> bool:
    """Whether some regressor makes its largest move there."""
    moves = spec.given_regressors.diff().abs().fillna(0)
    return bool((moves.iloc[at] == moves.max()).any())


def _breaks(spec: Specification) -> Iterator[Finding]:
    data = spec.spliced
    logs = not spec.in_logs and np.nanmin(data.values) > 0 and (spec.logged or is_trending(data))
    positions = [at for at in jumps.lasting_jumps(data, bool(logs)) if not _explained(spec, at)]
    if not positions:
        return
    dates = [str(data.index[at]) for at in positions]
    yield Finding(
        code="level_break",
        message=f"{data.name!r} jumps at {' and '.join(dates)} between calm dates, and does not "
        "come back. The model takes that for a change in the economy.",
        advice=Phrase(
            "If it is a change in the statistics, add ",
            *(Option("breaks", [*spec.breaks, *dates]), "."),
        ),
        caveat=f"the jump at {' and '.join(dates)} may be a break in the statistics",
        grave=True,
    )


def _direction(spec: Specification) -> Iterator[Finding]:
    if spec.direction or names_prices(spec.data.name) or not (spec.cycles or spec.has_trend):
        return
    if direction_of_name(spec.data.name) < 0:
        sign = "by its name it rises in bad times"
    elif is_rate(spec.spliced):
        sign = "it looks like a rate, and a rate such as unemployment rises in bad times"
    elif spec.has_trend:
        sign = "it does not grow, as output does"
    else:
        return
    yield Finding(
        code=UNKNOWN_DIRECTION,
        message=f"Phases, peaks and recessions take a rise in {spec.data.name!r} for good times, "
        f"but {sign}.",
        advice=Phrase(
            *("Add ", Option("invert", True), " if it rises in bad times, and "),
            *(Option("invert", False), " if in good times."),
        ),
        caveat="a rise in this series may mean bad times",
    )


def _logarithms(spec: Specification) -> Iterator[Finding]:
    data, values = spec.spliced, pd.Series(spec.spliced.values)
    if spec.in_logs is not None or not 0 < values.min() <= values.max() < _LARGEST_LOG:
        return
    if LEAST_LEVEL < values.median() < 200:  # an index, such as one of prices
        return
    changes = (values / values.shift(data.year) - 1).dropna()
    if not len(changes) or (changes**2).mean() > _LEAST_MOVEMENT**2:
        return
    if spec.has_trend or is_trending(data):
        likely = "100ln" if values.median() > LEAST_LEVEL else "ln"
        yield Finding(
            code="maybe_logarithms",
            message=f"{data.name!r} moves by only {changes.abs().mean():.1%} a year, as a "
            "logarithm would. If it is one, its growth rates and per cent are far too small.",
            advice=Phrase(
                *("Say which kind it is, as in ", Option("in_logs", likely), "; or add "),
                *(Option("in_logs", False), " if it is a level."),
            ),
            caveat="the data may be logarithms already, and growth would then be understated",
        )
