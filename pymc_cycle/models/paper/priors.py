"""The priors that a user sets, and their checks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from numbers import Real
from typing import Any

from pymc_cycle.errors import InputError
from pymc_cycle.models.families import Gamma, HalfNormal, Normal, ScaledBeta
from pymc_cycle.models.paper.parameters import per_cycle_table
from pymc_cycle.models.parameters import check_priors, elements, show_priors


@dataclass(frozen=True, kw_only=True)
class Priors:
    """The model's priors. Any that is left out follows the data's units and frequency.

    A vector parameter takes one prior for all its elements, or a list with one for each. With
    ``per_cycle=True``, such a list has the first cycle's lags or regressors, and then the next's.
    ``CycleModel.priors`` shows what the defaults came to.

    Parameters
    ----------
    a : Normal or HalfNormal, optional
        Mean amplitude of the first cycle, in units of y.
    q : Normal or HalfNormal, optional
        Amplitudes of cycles 2, 3, .. relative to the first.
    lam : ScaledBeta, optional
        Frequencies in radians per observation, on disjoint intervals, highest first.
        ``CycleModel(periods=...)`` is the easier way to set them.
    p : ScaledBeta, optional
        Phase shifts in observations. By default each phase is uniform on its circle, and
        ``a`` and ``q`` are reported as positive; each circle is cut opposite its mean, so that
        means, intervals and R-hat are circular ones. With a prior, draws stay as sampled.
    beta : Normal, optional
        Coefficients of the trend, a polynomial in t/n.
    gamma : Normal, optional
        Coefficients of the regressors.
    rho : ScaledBeta, optional
        Partial autocorrelations of the amplitude, within (-1, 1).
    A0 : Normal, optional
        The amplitude's initial deviations A_0, A_-1, ..
    alpha_A, alpha_P : ScaledBeta, optional
        Effect of an innovation on the amplitude and on the phase.
    delta_A, delta_P : Normal, optional
        Coefficients of the amplitude's and the phase's regressors.
    phi_L, alpha_L : ScaledBeta, optional
        Persistence of the level, within (-1, 1), and the effect of an innovation on it.
    L0 : Normal, optional
        The initial level.
    omega : Gamma, optional
        Precision of the innovations.
    gain_limit : float or None, default 3
        Excludes parameters at which the filter magnifies a disturbance by more than this.
        It changes the posterior; ``None`` switches it off.
    scale : float, optional
        The unit of y in the defaults and in the gain; by default its standard deviation.
        To hold all priors fixed across series, pass one model's ``priors`` to the next.

    Examples
    --------
    >>> priors = Priors(a=HalfNormal(2), rho=ScaledBeta(0, 1, alpha=3), gain_limit=None)
    """

    a: Normal | HalfNormal | None = None
    q: Normal | HalfNormal | Sequence[Normal | HalfNormal] | None = None
    lam: ScaledBeta | Sequence[ScaledBeta] | None = None
    p: ScaledBeta | Sequence[ScaledBeta] | None = None
    beta: Normal | Sequence[Normal] | None = None
    gamma: Normal | Sequence[Normal] | None = None
    rho: ScaledBeta | Sequence[ScaledBeta] | None = None
    A0: Normal | Sequence[Normal] | None = None
    alpha_A: ScaledBeta | Sequence[ScaledBeta] | None = None
    alpha_P: ScaledBeta | Sequence[ScaledBeta] | None = None
    delta_A: Normal | Sequence[Normal] | None = None
    delta_P: Normal | Sequence[Normal] | None = None
    phi_L: ScaledBeta | None = None
    alpha_L: ScaledBeta | None = None
    L0: Normal | None = None
    omega: Gamma | None = None
    gain_limit: float | None = 3.0
    scale: float | None = None

    def __post_init__(self) -> None:
        check_priors(self, per_cycle_table(True), "StochasticCycle")
        for name in ("rho", "phi_L"):
            if any(prior.lower < -1 or prior.upper > 1 for prior in elements(self, name)):
                raise InputError(
                    f"The prior for {name} must stay within (-1, 1), or the process is not "
                    "stationary. Narrow its lower and upper ends."
                )
        _check_frequencies(elements(self, "lam"))
        for name, floor in (("gain_limit", 1), ("scale", 0)):
            value = getattr(self, name)
            if value is None:
                continue
            if not isinstance(value, Real) or not floor < float(value) < math.inf:
                raise InputError(f"{name} must be a number above {floor} or None, got {value!r}.")
            object.__setattr__(self, name, float(value))

    @classmethod
    def paper(cls, **changes: Any) -> "Priors":
        """The priors of the paper's study of Polish quarterly GDP growth, as reconstructed.

        The paper does not print them. The ranges were read off its Table 1, so they suit that
        series alone, and the narrow range of the second frequency is an input, not a finding.

        Parameters
        ----------
        **changes
            Any argument of `Priors`, to replace the paper's.

        Returns
        -------
        Priors
            Two cycles, no gain limit, and signs left as they are sampled.
        """
        paper: dict[str, Any] = {
            "a": Normal(0, 5),
            "q": Normal(0, 2),
            "lam": (ScaledBeta(0.35, 0.55), ScaledBeta(0.1467, 0.1487)),
            "p": (ScaledBeta(0, 9), ScaledBeta(-20, 2)),
            "beta": Normal(0, 10),
            "rho": ScaledBeta(-1, 1),
            "A0": Normal(0, 0.001),
            "alpha_A": ScaledBeta(0, 1),
            "alpha_P": ScaledBeta(0, 1),
            "omega": Gamma(1, 1),
            "gain_limit": None,
        }
        return cls(**(paper | changes))

    def __repr__(self) -> str:
        return show_priors(self)


def _check_frequencies(bands: tuple[ScaledBeta, ...]) -> None:
    if any(band.lower < 0 or band.upper > math.pi for band in bands):
        raise InputError(
            "The prior for lam must lie between 0 and pi, the Nyquist limit: no cycle can be "
            "shorter than two observations. A period of T observations is lam = 2*pi/T."
        )
    if any(slower.upper > faster.lower for faster, slower in pairwise(bands)):
        raise InputError(
            "The priors for lam overlap or are out of order, so cycles could swap labels. "
            "Give disjoint intervals, the highest frequency first."
        )
