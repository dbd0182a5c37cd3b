"""The compiled filter: the log-likelihood and the gain for ``WIDTH`` walkers at once.

The usual model has a short filter of its own, here. Any other compiles `general_kernel` instead.
"""

import math
from itertools import accumulate

import numpy as np

from pymc_cycle.compiled.elementary import sincos
from pymc_cycle.compiled.jit import compiled
from pymc_cycle.compiled.kernel import Kernel
from pymc_cycle.compiled.lanes import align_stack, load, maximum, splat
from pymc_cycle.models.families import Gamma
from pymc_cycle.models.paper import general_kernel
from pymc_cycle.models.paper import layout as at
from pymc_cycle.models.paper.layout import GAIN_SQUARED, SQUARES

__all__ = ["GAIN_SQUARED", "SQUARES", "make_kernel"]


def make_kernel(
    y: np.ndarray,
    design: np.ndarray | None,
    *,
    cycles: int,
    ar_order: int,
    level: bool,
    scale: float,
    gain_limit: float | None,
    per_cycle: bool = False,
    drivers: tuple[np.ndarray, np.ndarray] | bool = False,
    omega: Gamma | None = None,
    angles: bool = False,
    trend: int = 0,
) -> Kernel:
    """The kernel on a series. ``scale`` is the unit of A and L in the gain.

    Without ``omega`` its inputs are the distribution's, with ``mu`` as coefficients of the
    ``design``, or as a value for each date if there is none. With that prior, omega is integrated
    out, and the inputs are the free parameters: ``angle`` in place of ``p`` if ``angles``.

    ``drivers`` are the centred regressors of the amplitude and the phase, for the inputs
    ``delta_A`` and ``delta_P``; or True, for their effects as ``push_A`` and ``push_P``.
    """
    n, pairs, order = len(y), cycles if per_cycle else 1, ar_order if cycles else 1
    absent = None if drivers else np.empty((n, 0))
    tables = [design, *(drivers if isinstance(drivers, tuple) else (absent, absent))]
    mean, push_A, push_P = (n if x is None else x.shape[1] for x in tables)
    states = pairs * (order + 1) + 1
    sizes = (
        [cycles] * 3 + [pairs * order] * 2 + [pairs] * 2 + [mean, pairs * push_A, pairs * push_P]
    )
    *firsts, rows = accumulate(
        [*sizes, states, 2 * pairs, 2 * states, states**2], initial=at.VECTORS
    )
    row = dict(enumerate(firsts, start=at.Q))

    settings = np.zeros(at.SETTINGS)
    settings[[at.CYCLES, at.PAIRS, at.ORDER, at.LEVEL]] = cycles, pairs, order, level
    settings[[at.SCALE, at.LIMIT, at.ANGLES]] = scale, gain_limit or math.inf, angles
    settings[at.MEAN_COLUMNS : at.Q] = [at.BY_DATE if x is None else x.shape[1] for x in tables]
    settings[at.Q :] = firsts
    inputs = {"a": at.A, "phi_L": at.PHI_L, "alpha_L": at.ALPHA_L, "L0": at.L0}
    inputs |= {"alpha_A": row[at.ALPHA_A], "alpha_P": row[at.ALPHA_P], "A0": row[at.A0]}
    inputs |= {"lam": row[at.LAM], "angle" if angles else "p": row[at.ANGLE]}
    if drivers:
        kind = "push" if drivers is True else "delta"
        inputs |= {f"{kind}_A": row[at.DELTA_A], f"{kind}_P": row[at.DELTA_P]}
    if omega is None:
        inputs |= {"q": row[at.Q], "phi": row[at.PHI], "mu": row[at.MEAN], "omega": at.OMEGA}
    else:
        inputs |= {"q_later": row[at.Q] + 1, "rho": row[at.PHI]}
        inputs |= {"beta": row[at.MEAN], "gamma": row[at.MEAN] + trend + 1}
    data = np.column_stack([y, *(x for x in tables if x is not None)])
    usual = pairs == order == 1 and not push_A + push_P

    def head(share: float) -> Kernel:
        dates = min(math.ceil(share * n) + 3, n)
        return Kernel(
            function=log_likelihood if usual else general_kernel.log_likelihood,
            settings=_with_errors(settings, np.isfinite(y[:dates]).sum() / 2, omega),
            data=data[:dates],
            rows=rows,
            inputs=inputs,
            narrow_modes=cycles > 0,
            head=head if cycles else None,
        )

    return head(1)


def _with_errors(settings: np.ndarray, half_n: float, omega: Gamma | None) -> np.ndarray:
    """The settings that turn a sum of squares into a log-likelihood."""
    settings = settings.copy()
    settings[[at.SHAPE, at.CONSTANT]] = half_n, -half_n * math.log(2 * math.pi)
    if omega is not None:
        settings[[at.PARTIAL, at.SHAPE, at.RATE]] = True, omega.shape + half_n, 1 / omega.scale
        settings[at.CONSTANT] += math.lgamma(omega.shape + half_n) - math.lgamma(omega.shape)
        settings[at.CONSTANT] -= omega.shape * math.log(omega.scale)
    return settings


@compiled(allocates=False)
def log_likelihood(settings: np.ndarray, data: np.ndarray, table: np.ndarray) -> None:
    """For one amplitude with one lag, and one phase.

    The gain follows S_t = J_t S_{t-1} J_t' + I, with J_t the Jacobian of the state update. Here S
    is kept in the states' own units, so the units appear in I and in the trace.
    """
    align_stack()
    at.begin(settings, table)
    cycles, level, columns = int(settings[at.CYCLES]), settings[at.LEVEL], data.shape[1] - 1
    qs, lams, angles = int(settings[at.Q]), int(settings[at.LAM]), int(settings[at.ANGLE])
    mean, with_gain = int(settings[at.MEAN]), settings[at.LIMIT] < math.inf and cycles > 0
    a, phi = load(table, at.A), load(table, int(settings[at.PHI]))
    alpha_A = load(table, int(settings[at.ALPHA_A]))
    alpha_P = load(table, int(settings[at.ALPHA_P]))
    phi_L, alpha_L = load(table, at.PHI_L), load(table, at.ALPHA_L)
    A, L = load(table, int(settings[at.A0])), load(table, at.L0)
    P = squares = worst = fastest = AA = AP = PP = AL = PL = LL = splat(0.0)
    for j in range(cycles):
        fastest = maximum(fastest, load(table, lams + j))
    weight_P = fastest * fastest
    unit_P, unit_A = 1.0 / weight_P, settings[at.SCALE] * settings[at.SCALE]

    for t in range(len(data)):
        # A gap has no innovation, so nothing feeds back through it.
        eps, slope_A, slope_P, slope_L = splat(0.0), splat(0.0), splat(0.0), 0.0
        if not math.isnan(data[t, 0]):
            eps = data[t, 0] - L
            if not columns:
                eps -= load(table, mean + t)
            for i in range(columns):
                eps -= data[t, 1 + i] * load(table, mean + i)
            for j in range(cycles):
                q, lam = load(table, qs + j), load(table, lams + j)
                sine, cosine = sincos(lam * (P + (t + 1)) + load(table, angles + j))
                slope_A += q * sine
                slope_P += q * lam * cosine
            eps -= (a + A) * slope_A
            slope_P *= a + A
            slope_L = 1.0
        squares += eps * eps
        A = alpha_A * eps + phi * A
        P += alpha_P * eps
        L = phi_L * L + alpha_L * eps
        if not with_gain:
            continue

        # J = F - k h', with the persistences on the diagonal of F, the alphas in k and the slopes
        # in h. So J S J' = F S F + k m' + m k', where m = (h' S h / 2) k - F S h.
        Sh_A, Sh_P = AA * slope_A + AP * slope_P, AP * slope_A + PP * slope_P
        if level:
            Sh_A += AL * slope_L
            Sh_P += PL * slope_L
            Sh_L = AL * slope_A + PL * slope_P + LL * slope_L
            half = 0.5 * (Sh_A * slope_A + Sh_P * slope_P + Sh_L * slope_L)
            m_A, m_P = half * alpha_A - phi * Sh_A, half * alpha_P - Sh_P
            m_L = half * alpha_L - phi_L * Sh_L
            AL = phi * phi_L * AL + alpha_A * m_L + alpha_L * m_A
            PL = phi_L * PL + alpha_P * m_L + alpha_L * m_P
            LL = phi_L * phi_L * LL + 2.0 * alpha_L * m_L + unit_A
        else:
            half = 0.5 * (Sh_A * slope_A + Sh_P * slope_P)
            m_A, m_P = half * alpha_A - phi * Sh_A, half * alpha_P - Sh_P
        AA = phi * phi * AA + 2.0 * alpha_A * m_A + unit_A
        AP = phi * AP + alpha_A * m_P + alpha_P * m_A
        PP = PP + 2.0 * alpha_P * m_P + unit_P
        trace = (AA + LL) * (1 / unit_A) + PP * weight_P
        worst = maximum(worst, trace * (1 / ((2 + level) * (t + 1))))

    at.finish(settings, table, squares, worst)
