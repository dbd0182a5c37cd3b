"""Series drawn from the model at given parameter values."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pymc_cycle.checks import RandomSeed, generator, whole_number
from pymc_cycle.errors import InputError
from pymc_cycle.models.paper.recursion import draw_innovations, propagate
from pymc_cycle.models.paper.values import Parameters


def simulate(
    n: int,
    *,
    a: float,
    lam: ArrayLike,
    q: ArrayLike | None = None,
    p: ArrayLike | None = None,
    phi: ArrayLike = 0.0,
    A0: ArrayLike | None = None,
    alpha_A: float = 0.0,
    alpha_P: float = 0.0,
    omega: float = 1.0,
    phi_L: float = 0.0,
    alpha_L: float = 0.0,
    L0: float = 0.0,
    mu: ArrayLike = 0.0,
    psi_P: float = 1.0,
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
    )
    index = pd.RangeIndex(n) if start is None else _dates(start, n)
    innovations = draw_innovations(parameters, n, generator(random_seed))
    return pd.Series(propagate(parameters, mean_path(mu, n), innovations).y[0], index, name="y")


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
