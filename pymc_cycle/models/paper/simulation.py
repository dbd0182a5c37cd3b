"""Series drawn from the model at given parameter values."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pymc_cycle.checks import RandomSeed, generator, whole_number
from pymc_cycle.errors import InputError
from pymc_cycle.models.paper.recursion import draw_innovations, propagate
from pymc_cycle.models.paper.values import Parameters, by_cycle, numbers


def simulate(
    n: int,
    *,
    a: float,
    lam: ArrayLike,
    q: ArrayLike | None = None,
    p: ArrayLike | None = None,
    phi: ArrayLike = 0.0,
    A0: ArrayLike | None = None,
    alpha_A: ArrayLike = 0.0,
    alpha_P: ArrayLike = 0.0,
    omega: float = 1.0,
    phi_L: float = 0.0,
    alpha_L: float = 0.0,
    L0: float = 0.0,
    mu: ArrayLike = 0.0,
    psi_P: float = 1.0,
    per_cycle: bool = False,
    amplitude_regressors: ArrayLike | None = None,
    delta_A: ArrayLike | None = None,
    phase_regressors: ArrayLike | None = None,
    delta_P: ArrayLike | None = None,
    start: str | pd.Period | None = None,
    random_seed: RandomSeed = None,
) -> pd.Series:
    """Draw one series from the model.

    Parameters
    ----------
    n : int
        Number of observations.
    a : float
        Mean amplitude.
    lam : float or array_like
        One frequency per cycle, in radians per observation.
    q, p : array_like, optional
        Each cycle's relative amplitude (default 1) and phase shift in observations (default 0).
    phi : float or array_like, default 0
        AR coefficients of the amplitude's deviation.
    A0 : array_like, optional
        Its initial values A_0, A_-1, .., by default zero.
    alpha_A, alpha_P : float, default 0
        Effect of an innovation on the amplitude and on the phase.
    omega : float, default 1
        Precision of the innovations.
    phi_L, alpha_L : float, default 0
        Persistence of the level, and the effect of an innovation on it.
    L0 : float, default 0
        The initial level.
    mu : float or array_like, default 0
        The mean: one number, or one for each date.
    psi_P : float, default 1
        Persistence of the phase, in (-1, 1]. At 1 it is a random walk, as in estimation.
    per_cycle : bool, default False
        Give each cycle its own amplitude and phase. ``alpha_A`` and ``alpha_P`` then take a value
        for each cycle, and ``phi``, ``A0`` and the deltas a value or a row; one serves for all.
    amplitude_regressors, phase_regressors : array_like, shape (n,) or (n, m), optional
        They are centred on their means.
    delta_A, delta_P : float or array_like, optional
        Their coefficients.
    start : str or pandas.Period, optional
        The first date, such as ``"2000Q1"``, ``"2000-01"`` or ``"2000"``.
    random_seed : int or numpy.random.Generator, optional

    Returns
    -------
    pandas.Series
        On a PeriodIndex if ``start`` is given, and otherwise numbered from 0.

    Examples
    --------
    >>> y = simulate(80, a=2, lam=0.4, alpha_P=0.3, start="2000Q1", random_seed=1)
    """
    n = whole_number("n", n, 1)
    parameters = Parameters.single(
        a=a,
        lam=lam,
        q=q,
        p=p,
        phi=phi,
        A0=A0,
        alpha_A=alpha_A,
        alpha_P=alpha_P,
        omega=omega,
        phi_L=phi_L,
        alpha_L=alpha_L,
        psi_P=psi_P,
        L0=L0,
        per_cycle=per_cycle,
    )
    x, on_A = _driver(
        "amplitude_regressors", amplitude_regressors, "delta_A", delta_A, n, parameters
    )
    z, on_P = _driver("phase_regressors", phase_regressors, "delta_P", delta_P, n, parameters)
    parameters = parameters.driven((x, z), (on_A, on_P))
    index = pd.RangeIndex(n) if start is None else _dates(start, n)
    innovations = draw_innovations(parameters, n, generator(random_seed))
    return pd.Series(propagate(parameters, mean_path(mu, n), innovations).y[0], index, name="y")


def _driver(
    role: str, regressors: Any, name: str, delta: Any, n: int, x: Parameters
) -> tuple[np.ndarray, np.ndarray]:
    """Centred regressors and their coefficients."""
    if regressors is None and delta is None:
        return np.empty((n, 0)), np.empty(0)
    if regressors is None or delta is None:
        raise InputError(f"{role} and {name} go together. Give both, or neither.")
    values = numbers(role, regressors)
    if len(values) != n or values.ndim > 2:
        raise InputError(f"{role} must have a row for each of the {n} dates, got {values.shape}.")
    values = values.reshape(n, -1)
    delta = by_cycle(name, delta, x.lam.size, True) if x.per_cycle else numbers(name, delta)
    if delta.size != x.alpha_A.size * values.shape[1]:
        raise InputError(f"{name} needs a value for each of the {values.shape[1]} {role}.")
    return values - values.mean(axis=0), delta


def mean_path(mu: ArrayLike, n: int) -> np.ndarray:
    """A user's ``mu`` as one value for each of ``n`` dates."""
    try:
        path = np.broadcast_to(np.asarray(mu, dtype=float), n)
    except (TypeError, ValueError):
        raise InputError(f"mu must be one number, or one for each of the {n} dates.") from None
    if not np.isfinite(path).all():
        raise InputError("mu must be finite at every date.")
    return path


def _dates(start: str | pd.Period, n: int) -> pd.PeriodIndex:
    try:
        return pd.period_range(
            start if isinstance(start, pd.Period) else pd.Period(str(start)), periods=n
        )
    except (TypeError, ValueError):
        raise InputError(
            f"start must be a date such as '2000Q1', '2000-01' or '2000'; got {start!r}."
        ) from None
