"""The posterior of a specification as the compiled sampler sees it.

Every parameter but omega, which is integrated out, is one unbounded, unit-free coordinate:
a Normal is standardised, a HalfNormal logged, a ScaledBeta logit-transformed, and a phase
with no prior of its own is an angle.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit
from scipy.special import expit, logit

from pymc_cycle.model.families import HalfNormal, Normal
from pymc_cycle.model.priors import FAMILIES, elements
from pymc_cycle.model.specification import Specification
from pymc_cycle.process import kernel
from pymc_cycle.process.elementary import exp, log
from pymc_cycle.process.kernel import KernelData, run_filter, table_rows
from pymc_cycle.process.lanes import WIDTH, absolute, load, maximum, splat, store

NORMAL, HALF_NORMAL, BETA, ANGLE = range(4)
# Rows of a walker table after its coordinates, counted from the end.
LOG_PRIOR, LOG_LIKELIHOOD, SQUARES, EXTRA_ROWS = -3, -2, -1, 3


class Target(NamedTuple):
    """Coordinate i gives the parameter ``offset[i] + width[i] * f(z)`` in kernel row ``row[i]``."""

    data: KernelData
    kind: np.ndarray
    row: np.ndarray
    offset: np.ndarray
    width: np.ndarray
    alpha: np.ndarray
    beta: np.ndarray
    circular: bool
    gain_limit: float
    omega_shape: float  # given the data
    omega_rate: float  # of the prior
    log_constant: float  # of the likelihood, with omega integrated out


def positions(spec: Specification) -> dict[str, slice]:
    """Where each parameter's coordinates are."""
    found, start = {}, 0
    for name in FAMILIES:
        size = spec.cycles if name == "p" else len(elements(spec.priors, name))
        if size and name != "omega":
            found[name] = slice(start, start + size)
            start += size
    return found


def make_target(spec: Specification) -> Target:
    data = spec.kernel_data()
    rows = table_rows(spec.cycles, spec.ar_order, data.design.shape[1])
    first = {name: row for row, name in enumerate(kernel.SCALARS)}
    first |= {"q": rows.q + 1, "lam": rows.lam, "p": rows.angle, "rho": rows.phi, "A0": rows.A0}
    first |= {"beta": rows.mean, "gamma": rows.mean + spec.trend + 1}
    lines = []
    for name in positions(spec):
        for i, prior in enumerate(elements(spec.priors, name) or [None] * spec.cycles):
            if prior is None:
                line = ANGLE, 0.0, 1.0, 1.0, 1.0
            elif isinstance(prior, Normal):
                line = NORMAL, prior.mu, prior.sigma, 1.0, 1.0
            elif isinstance(prior, HalfNormal):
                line = HALF_NORMAL, 0.0, prior.sigma, 1.0, 1.0
            else:
                line = BETA, prior.lower, prior.upper - prior.lower, prior.alpha, prior.beta
            lines.append((first[name] + i, *line))
    row, kind, offset, width, alpha, beta = (
        np.array(column) for column in zip(*lines, strict=True)
    )

    (omega,) = elements(spec.priors, "omega")
    half_n = float(np.isfinite(data.y).sum()) / 2
    constant = math.lgamma(omega.shape + half_n) - math.lgamma(omega.shape)
    constant -= omega.shape * math.log(omega.scale) + half_n * math.log(2 * math.pi)
    limit = spec.priors.gain_limit or math.inf
    return Target(
        *(data, kind, row, offset, width, alpha, beta, spec.circular, limit),
        *(omega.shape + half_n, 1 / omega.scale, constant),
    )


def to_parameters(target: Target, z: np.ndarray) -> np.ndarray:
    """Parameter values from coordinates on the last axis; angles stay angles."""
    unit = z.copy()
    for kind, function in ((HALF_NORMAL, np.exp), (BETA, expit)):
        unit[..., target.kind == kind] = function(z[..., target.kind == kind])
    return target.offset + target.width * unit


def to_coordinates(target: Target, values: np.ndarray) -> np.ndarray:
    z = (values - target.offset) / target.width
    for kind, function in ((HALF_NORMAL, np.log), (BETA, logit)):
        z[..., target.kind == kind] = function(z[..., target.kind == kind])
    return z


def draw_coordinates(target: Target, rng: np.random.Generator, size: int) -> np.ndarray:
    """Draws from the prior without the gain limit, as (size, coordinate)."""
    shape = size, len(target.kind)
    normal = rng.standard_normal(shape)
    odds = rng.gamma(target.alpha, size=shape) / rng.gamma(target.beta, size=shape)
    angle = rng.uniform(-np.pi, np.pi, shape)
    return np.choose(target.kind, [normal, np.log(np.abs(normal)), np.log(odds), angle])


def scratch(target: Target) -> tuple[np.ndarray, np.ndarray]:
    """The kernel's table and workspace, for `score`."""
    data = target.data
    rows = table_rows(data.cycles, data.ar_order, data.design.shape[1])
    table = kernel.lane_table(rows.end)
    if data.cycles:
        table[rows.q] = 1
    return table, kernel.workspace(data)


@njit(cache=True, nogil=True, error_model="numpy")
def score(target: Target, walkers: np.ndarray, table: np.ndarray, work: np.ndarray) -> None:
    """Fill the walkers' last rows. The log prior is -inf beyond the gain limit."""
    data, size = target.data, len(walkers)
    log_prior = splat(0.0)
    for i in range(len(target.kind)):
        z = unit = load(walkers, i)
        if target.kind[i] == NORMAL:
            log_prior -= 0.5 * z * z
        elif target.kind[i] == HALF_NORMAL:
            unit = exp(z)
            log_prior += z - 0.5 * unit * unit
        elif target.kind[i] == BETA:
            softplus = maximum(z, 0.0) + log(1.0 + exp(0.0 - absolute(z)))
            unit = exp(z - softplus)
            log_prior += target.alpha[i] * z - (target.alpha[i] + target.beta[i]) * softplus
        store(table, target.row[i], target.offset[i] + target.width[i] * unit)

    rows = table_rows(data.cycles, data.ar_order, data.design.shape[1])
    if not target.circular:
        for j in range(data.cycles):
            store(table, rows.angle + j, load(table, rows.angle + j) * load(table, rows.lam + j))
    # Partial autocorrelations become AR coefficients, in place.
    for lag in range(1, data.ar_order):
        rho = load(table, rows.phi + lag)
        for i in range((lag + 1) // 2):
            near, far = load(table, rows.phi + i), load(table, rows.phi + lag - 1 - i)
            store(table, rows.phi + i, near - rho * far)
            store(table, rows.phi + lag - 1 - i, far - rho * near)

    run_filter(data, table, work, target.gain_limit < math.inf)
    squares = load(work, kernel.SQUARES)
    log_rate = log(target.omega_rate + 0.5 * squares)
    store(walkers, size + LOG_PRIOR, log_prior)
    store(walkers, size + LOG_LIKELIHOOD, target.log_constant - target.omega_shape * log_rate)
    store(walkers, size + SQUARES, squares)
    for w in range(WIDTH):
        within = work[kernel.GAIN_SQUARED, w] <= target.gain_limit**2
        if not (within and work[kernel.SQUARES, w] < 1e300):
            walkers[LOG_PRIOR, w] = -math.inf
            walkers[LOG_LIKELIHOOD, w] = 0.0


def scored(target: Target, z: np.ndarray) -> np.ndarray:
    """Any number of (walker, coordinate) points, with the three scores as further columns."""
    walkers, buffers = kernel.lane_table(z.shape[1] + EXTRA_ROWS), scratch(target)
    result = np.empty((len(z), len(walkers)))
    for start in range(0, len(z), WIDTH):
        block = z[start : start + WIDTH]
        walkers[:-EXTRA_ROWS, : len(block)] = block.T
        score(target, walkers, *buffers)
        result[start : start + WIDTH] = walkers.T[: len(block)]
    return result
