"""A posterior as the compiled sampler sees it: priors on coordinates, and a kernel.

Each element of a parameter is one unbounded, unit-free coordinate: a Normal is standardised, a
positive parameter logged, a ScaledBeta logit-transformed, and an angle stays one.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from pymc_cycle.compiled import kernel
from pymc_cycle.compiled.elementary import exp, log
from pymc_cycle.compiled.jit import compiled
from pymc_cycle.compiled.kernel import Kernel, Linked
from pymc_cycle.compiled.lanes import (
    WIDTH,
    absolute,
    if_above,
    lane_table,
    load,
    maximum,
    splat,
    store,
)
from pymc_cycle.models.families import Family, Gamma, HalfNormal, LogNormal, Normal, ScaledBeta

NORMAL, HALF_NORMAL, LOG_NORMAL, GAMMA, BETA, ANGLE, BARE = range(7)
_LOGGED = HALF_NORMAL, LOG_NORMAL, GAMMA
# A table of walkers holds these scores, counted from its end, after the coordinates.
PRIOR_SCORE, LIKELIHOOD_SCORE, SCORES = -2, -1, 2


@dataclass(frozen=True, kw_only=True)
class Bare:
    """In place of a prior: an unbounded value whose log prior is in the kernel's `LOG_PRIOR`."""

    centre: float
    spread: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Density:
    """A kernel, with a prior for each of its inputs: a tuple of them for a vector."""

    kernel: Kernel
    priors: Mapping[str, Family | Bare | tuple[Family | Bare, ...]]
    remedy: str = ""  # for when the kernel rules out nearly all of the prior
    # Draws (point, coordinate) values to start from, if ``priors`` cannot, as `Bare` ones cannot.
    starts: Callable[[np.random.Generator], np.ndarray] | None = None

    @property
    def dates(self) -> int:
        """A measure of the cost of one call, and of how narrow the modes can be."""
        return len(self.kernel.data)

    def places(self) -> dict[str, int | slice]:
        """Where each parameter's coordinates are."""
        places: dict[str, int | slice] = {}
        start = 0
        for name, prior in self.priors.items():
            size = len(prior) if isinstance(prior, tuple) else 1
            places[name] = slice(start, start + size) if isinstance(prior, tuple) else start
            start += size
        return places

    def named(self, values: np.ndarray) -> dict[str, np.ndarray]:
        """Split the last axis into the parameters."""
        return {name: values[..., place] for name, place in self.places().items()}

    def joined(self, named: dict[str, np.ndarray]) -> np.ndarray:
        """The reverse of `named`, for (draw, ..) values."""
        return np.column_stack([named[name] for name in self.priors])


class Coordinate(NamedTuple):
    """It gives the value ``offset + width * f(z)``; ``alpha`` and ``beta`` shape its prior."""

    kind: int
    offset: float = 0.0
    width: float = 1.0
    alpha: float = 1.0
    beta: float = 1.0


class Target(NamedTuple):
    """Each field of `Coordinate` as an array, and the ``row`` of the kernel's table for each."""

    kernel: Linked
    table_rows: int
    row: np.ndarray
    kind: np.ndarray
    offset: np.ndarray
    width: np.ndarray
    alpha: np.ndarray
    beta: np.ndarray
    starts: np.ndarray  # the density's own, as coordinates; it may have no rows


def _coordinate(prior: Family | Bare) -> Coordinate:
    match prior:
        case Bare():
            return Coordinate(BARE, offset=prior.centre, width=prior.spread)
        case Normal():
            return Coordinate(NORMAL, offset=prior.mu, width=prior.sigma)
        case HalfNormal():
            return Coordinate(HALF_NORMAL, width=prior.sigma)
        case LogNormal():
            return Coordinate(LOG_NORMAL, width=math.exp(prior.mu), alpha=prior.sigma)
        case Gamma():
            return Coordinate(GAMMA, width=prior.scale, alpha=prior.shape)
        case ScaledBeta():
            width = prior.upper - prior.lower
            return Coordinate(BETA, prior.lower, width, alpha=prior.alpha, beta=prior.beta)
    return Coordinate(ANGLE)


def make_target(density: Density, rng: np.random.Generator | None = None) -> Target:
    """With a chain's ``rng``, the target has that chain's own draw of the density's ``starts``."""
    rows, coordinates = [], []
    for name, priors in density.priors.items():
        for i, prior in enumerate(priors if isinstance(priors, tuple) else (priors,)):
            rows.append(density.kernel.inputs[name] + i)
            coordinates.append(_coordinate(prior))
    columns = {
        name: np.array([getattr(c, name) for c in coordinates]) for name in Coordinate._fields
    }
    linked = density.kernel.link()
    columns |= {"row": np.array(rows), "starts": np.empty((0, len(rows)))}
    target = Target(kernel=linked, table_rows=density.kernel.rows, **columns)
    if density.starts is None or rng is None:
        return target
    starts = to_coordinates(target, density.starts(rng))
    return target._replace(starts=np.ascontiguousarray(starts))


def to_parameters(target: Target, z: np.ndarray) -> np.ndarray:
    """Parameter values from coordinates on the last axis."""
    unit = z.copy()
    for where, function in ((np.isin(target.kind, _LOGGED), np.exp), (target.kind == BETA, expit)):
        unit[..., where] = function(z[..., where])
    return target.offset + target.width * unit


def to_coordinates(target: Target, values: np.ndarray) -> np.ndarray:
    z = (values - target.offset) / target.width
    for where, function in ((np.isin(target.kind, _LOGGED), np.log), (target.kind == BETA, logit)):
        z[..., where] = function(z[..., where])
    return z


def draw_coordinates(target: Target, rng: np.random.Generator, size: int) -> np.ndarray:
    """Draws from the prior without any limit of the kernel's, as (size, coordinate)."""
    if len(target.starts):
        return target.starts[rng.integers(len(target.starts), size=size)]
    shape = size, len(target.kind)
    normal = rng.standard_normal(shape)
    first, second = (np.log(rng.gamma(x, size=shape)) for x in (target.alpha, target.beta))
    draws = {
        NORMAL: normal,
        HALF_NORMAL: np.log(np.abs(normal)),
        LOG_NORMAL: target.alpha * normal,
        GAMMA: first,
        BETA: first - second,
        ANGLE: rng.uniform(-np.pi, np.pi, shape),
    }
    return np.choose(target.kind, [draws[kind] for kind in sorted(draws)])


@compiled(allocates=False)
def score(target: Target, walkers: np.ndarray, table: np.ndarray) -> None:
    """Fill the walkers' scores. The log prior is -inf wherever the kernel rules a walker out."""
    log_prior = splat(0.0)
    for i in range(len(target.kind)):
        kind, alpha = target.kind[i], target.alpha[i]
        z = unit = load(walkers, i)
        if kind == NORMAL:
            log_prior -= 0.5 * z * z
        elif kind == BETA:
            odds = exp(-absolute(z))
            softplus = maximum(z, 0.0) + log(1.0 + odds)
            unit = if_above(z, 0.0, 1.0, odds) / (1.0 + odds)
            log_prior += alpha * z - (alpha + target.beta[i]) * softplus
        elif kind != ANGLE and kind != BARE:
            unit = exp(z)
            if kind == HALF_NORMAL:
                log_prior += z - 0.5 * unit * unit
            elif kind == GAMMA:
                log_prior += alpha * z - unit
            else:
                log_prior -= (0.5 / (alpha * alpha)) * z * z
        store(table, target.row[i], target.offset[i] + target.width[i] * unit)

    kernel.call(target.kernel.address, target.kernel.settings, target.kernel.data, table)
    log_prior += load(table, kernel.LOG_PRIOR)
    fit = load(table, kernel.LOG_LIKELIHOOD)
    size = absolute(log_prior + fit)
    store(walkers, len(walkers) + PRIOR_SCORE, if_above(math.inf, size, log_prior, -math.inf))
    store(walkers, len(walkers) + LIKELIHOOD_SCORE, if_above(math.inf, size, fit, 0.0))


def scored(target: Target, z: np.ndarray) -> np.ndarray:
    """Any number of (walker, coordinate) points, with the scores as further columns."""
    walkers, table = lane_table(z.shape[1] + SCORES), lane_table(target.table_rows)
    result = np.empty((len(z), len(walkers)))
    for start in range(0, len(z), WIDTH):
        block = z[start : start + WIDTH]
        walkers[:-SCORES, : len(block)] = block.T
        score(target, walkers, table)
        result[start : start + WIDTH] = walkers.T[: len(block)]
    return result
