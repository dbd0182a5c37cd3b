"""The band of periods in which each cycle is sought."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from pymc_cycle.advice import Either, Option, Phrase
from pymc_cycle.checks import whole_number
from pymc_cycle.data.series import Observations
from pymc_cycle.errors import InputError
from pymc_cycle.models.families import Family
from pymc_cycle.models.findings import Finding
from pymc_cycle.models.parameters import elements

SHORTEST_YEARS, LONGEST_YEARS = 2.0, 20.0
Band = tuple[float, float]


def default_bands(data: Observations, cycles: int) -> list[Band]:
    """Bands in the data's unit that cover 2 to 20 years between them."""
    edges = np.geomspace(SHORTEST_YEARS, LONGEST_YEARS, cycles + 1)
    if cycles == 2:
        edges[1] = 6  # the usual border between inventory and investment cycles
    return list(pairwise(edges * (data.year / data.per_year)))


def checked_bands(data: Observations, periods: Sequence[Band]) -> list[Band]:
    """A user's bands, shortest cycle first."""
    try:
        bands = sorted((float(low), float(high)) for low, high in periods)
    except (TypeError, ValueError):
        raise InputError(
            f"periods must be a list of (shortest, longest) pairs, such as [(2, 6), (6, 20)]; "
            f"got {periods!r}."
        ) from None
    nyquist = 2 / data.per_year
    for low, high in bands:
        if not low < high < math.inf:
            raise InputError(f"The band ({low:g}, {high:g}) must be finite, the shorter end first.")
        if low < nyquist:
            raise InputError(
                f"A period of {low:g} {data.unit} is past the Nyquist limit: no cycle can be "
                f"shorter than two observations. Start the band at {nyquist:.3g} or above."
            )
    for first, second in pairwise(bands):
        if first[1] > second[0]:
            raise InputError(
                f"The bands {first} and {second} overlap, so the cycles could swap labels. "
                "Give disjoint bands; they may touch."
            )
    return bands


def with_bands(
    priors: Any,
    data: Observations,
    cycles: int | None,
    periods: Sequence[Band] | None,
    *,
    key: str,
    usual: int,
    prior_on: Callable[[float, float], Family],
) -> Any:
    """The priors with one under ``key`` for each cycle: as given, or else ``prior_on`` its band."""
    if cycles is not None:
        cycles = whole_number("cycles", cycles, 0)
    if getattr(priors, key) is None:
        if periods is None:
            periods = default_bands(data, usual if cycles is None else cycles)
        made = tuple(prior_on(*band) for band in checked_bands(data, periods))
        priors = replace(priors, **{key: made})
    elif periods is not None:
        raise InputError(f"periods= and the prior for {key} both set the bands. Keep one.")
    count = len(elements(priors, key))
    if cycles not in (None, count):
        source = Option("periods"), Either(f" or the prior for {key}")
        raise InputError(
            Phrase(
                *(Option("cycles", cycles), ", but ", *source, f" gives {count} bands. "),
                *("Give one band per cycle, and leave out ", Option("cycles"), "."),
            )
        )
    return priors


def band_edge(
    data: Observations, cycle: int, band: Band, place: np.ndarray, if_long: str = ""
) -> Iterator[Finding]:
    """``place`` is the prior probability of a period shorter than each draw's."""
    for distance, edge, end in ((1 - place, band[1], "long"), (place, band[0], "short")):
        quartile, median = np.quantile(distance, [0.25, 0.5])
        # A sharp posterior near an edge is harmless; one still rising at the edge is cut off.
        if median < 0.15 and quartile <= median / 2:
            period = f"{edge:.3g} {data.unit}" if edge < math.inf else "no limit"
            rest = f" to allow {end}er cycles", if_long if end == "long" else "", "."
            yield Finding(
                code="band_edge",
                message=f"The period of cycle {cycle} piles up at the {end} end of its band "
                f"({period}), so the band decides it, not the data.",
                advice=Phrase("Move that end in ", Option("periods"), *rest),
                cycle=cycle,
                caveat="the length is set by the edge of its band, not by the data",
            )
