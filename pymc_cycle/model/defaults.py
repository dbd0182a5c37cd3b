"""Default priors, in the units and at the frequency of the data."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from pymc_cycle.data.series import Observations
from pymc_cycle.errors import InputError
from pymc_cycle.model.families import Gamma, HalfNormal, Normal, ScaledBeta
from pymc_cycle.model.priors import FAMILIES, VECTORS, Priors, elements

SHORTEST_YEARS, LONGEST_YEARS = 2.0, 20.0


def default_periods(data: Observations, cycles: int) -> list[tuple[float, float]]:
    """Bands that cover 2 to 20 years between them; undated series count as quarterly."""
    edges = np.geomspace(SHORTEST_YEARS, LONGEST_YEARS, cycles + 1)
    if cycles == 2:
        edges[1] = 6  # the usual border between inventory and investment cycles
    return list(pairwise(edges * (1 if data.dated else 4)))


def frequency_priors(
    data: Observations, periods: Sequence[tuple[float, float]]
) -> tuple[ScaledBeta, ...]:
    """Uniform priors on the frequencies of the period bands, shortest cycle first."""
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
    turn = 2 * math.pi / data.per_year
    return tuple(ScaledBeta(turn / high, min(turn / low, math.pi)) for low, high in bands)


def resolve(
    priors: Priors, data: Observations, sizes: dict[str, int], regressors: np.ndarray
) -> Priors:
    """One prior for each element of each parameter in ``sizes``, and none for the others."""
    scale = priors.scale or float(np.nanstd(data.values, ddof=1))
    defaults = _defaults(priors, data, scale, sizes, regressors)
    resolved: dict[str, Any] = {}
    for name in FAMILIES:
        size, given = sizes[name], getattr(priors, name)
        value = defaults.get(name) if given is None else given
        if isinstance(value, tuple) and len(value) != size:
            raise InputError(
                f"{len(value)} priors were given for {name}, but this model needs {size}. "
                "Give one for each element, or a single prior for all."
                + (" The first cycle's q is fixed at 1." if name == "q" else "")
            )
        if name in VECTORS and value is not None:
            resolved[name] = value if isinstance(value, tuple) else (value,) * size
        else:
            resolved[name] = value if size else None
    return replace(priors, **resolved, scale=scale)


def _defaults(
    priors: Priors, data: Observations, scale: float, sizes: dict[str, int], regressors: np.ndarray
) -> dict[str, Any]:
    slopes = scale / regressors.std(axis=0)
    # The intercept must be free to offset a trend, or regressors that are not centred.
    offsets = [0.3 * scale, *(slopes * regressors.mean(axis=0)), 2 * scale * (sizes["beta"] > 1)]
    intercept = Normal(float(np.nanmean(data.values)), math.hypot(*offsets))
    # A shock of one sd moves the fastest allowed cycle by at most 3/8 of a turn.
    fastest = max((band.upper for band in elements(priors, "lam")), default=math.pi)
    shift = 0.375 * (2 * math.pi / fastest) / scale
    # For monthly data it is the persistence over a quarter, the cube, that is uniform.
    persistence = ScaledBeta(0, 1, alpha=max(data.per_year / 4, 1))
    return {
        "a": HalfNormal(scale),
        "q": HalfNormal(1.5),
        "beta": (intercept, *[Normal(0, 2 * scale)] * (sizes["beta"] - 1)),
        "gamma": tuple(Normal(0, slope) for slope in slopes),
        "rho": (persistence, *[ScaledBeta(-1, 1, 2, 2)] * sizes["rho"])[: sizes["rho"]],
        "A0": Normal(0, 0.2 * scale),
        "alpha_A": ScaledBeta(-1, 1, 5, 5),
        "alpha_P": ScaledBeta(-shift, shift, 7.5, 7.5),
        "phi_L": persistence,
        "alpha_L": ScaledBeta(0, 1.5),
        "omega": Gamma(1, 4 / scale**2),
    }
