"""`TrendCycle`: the model as a PyMC distribution."""

from typing import Any

import numpy as np
import pytensor.tensor as pt
from pymc.distributions.dist_math import check_parameters
from pymc.pytensorf import normalize_rng_param

from pymc_cycle.checks import whole_number
from pymc_cycle.compat import draw_from
from pymc_cycle.compiled.kernel import Kernel
from pymc_cycle.errors import InputError
from pymc_cycle.models.distribution import (
    UnivariateSeries,
    as_input,
    check_frequencies,
    check_lengths,
    series_size,
)
from pymc_cycle.models.series_op import SeriesRV
from pymc_cycle.models.trend_cycle import scan
from pymc_cycle.models.trend_cycle.kernel import Constants, make_kernel
from pymc_cycle.models.trend_cycle.scan import Inputs, Tensor
from pymc_cycle.models.trend_cycle.values import VECTORS, Form

# For each optional part: the inputs that it needs, and those that may then be given too.
_PARTS = (
    (VECTORS, ()),
    (("sigma_start",), ("drift", "sigma_level")),
    (("seasons", "sigma_pattern"), ("sigma_seasonal",)),
    (("nu", "noise_share"), ("alpha_h", "phi_h", "lasting_share")),
)


class TrendCycleRV(SeriesRV):
    # Dates are a batch dimension, so that PyMC keeps one log-likelihood term for each.
    name = "trend_cycle"
    kind = "own_trend_cycle"
    extended_signature = f"[rng],[size],(k),(k),(k),{'(),' * 14}(f)->[rng],()"
    _print_name = ("TrendCycle", "\\operatorname{TrendCycle}")

    @classmethod
    def rv_op(cls, *inputs: Tensor, size: Any = None, rng: Any = None) -> Tensor:
        x = Inputs(*map(pt.as_tensor, inputs))
        rng, size, form = (
            normalize_rng_param(rng),
            series_size("TrendCycle", size, x.mu),
            x.form_of(),
        )
        # Fresh inputs, as a user may pass one variable for two parameters.
        inner, inner_size = Inputs(*(value.type() for value in x)), size.type()
        family = (pt.random.t, inner.nu) if form.robust else (pt.random.normal,)
        next_rng, errors = draw_from(*family, size=inner_size, rng=rng)
        steps = scan.run(inner, form, errors, observed=False)
        y = steps.mean + errors * pt.sqrt(steps.variance)
        return cls(inputs=[rng, inner_size, *inner], outputs=[next_rng, y])(rng, size, *x)

    def named_inputs(self, node: Any) -> dict[str, Tensor]:
        return Inputs(*self.dist_params(node))._asdict()

    def kernel(self, node: Any, y: np.ndarray) -> tuple[Kernel, dict[str, Tensor]]:
        x = Inputs(*self.dist_params(node))
        kernel = make_kernel(y, None if x.mu.ndim else np.ones((len(y), 1)), x.form_of())
        if x.mu.ndim:
            x = x._replace(mu=pt.broadcast_to(x.mu, (len(y),)))
        used = [name for name in kernel.inputs if x.form_of().cycles or name not in VECTORS]
        return kernel, {name: getattr(x, name) for name in used}

    def predictions(self, node: Any, y: Tensor) -> Tensor:
        x = Inputs(*self.dist_params(node))
        return scan.run(x, x.form_of(), y, observed=True).mean


class TrendCycle(UnivariateSeries):
    r"""A trend or a slow mean, damped cycles, seasonals and noise, each with its own shocks.

    .. math::

        y_t &= \mu_t + \tau_t + \sum_j c_{jt} + s_t + e_t \\
        \tau_t &= \tau_{t-1} + \text{drift} + g_{t-1} + \eta_t, \quad \text{or } \tau_t = g_t \\
        g_t &= \phi_g g_{t-1} + \zeta_t \\
        \psi_{jt} &= \rho_j R(\lambda_j) \psi_{j,t-1} + \chi_{j,t-1} \\
        \chi_{jt} &= \rho_j R(\lambda_j) \chi_{j,t-1} + \kappa_{jt}

    R is a rotation, and :math:`c_j` the first entry of the pair :math:`\psi_j`. With ``order=1``
    the shocks :math:`\kappa` drive :math:`\psi` directly. A part is in the model if its inputs are
    given: cycles with ``lam``, a trend with ``sigma_start``, seasonals with ``seasons``, and the
    robust filter with ``nu``.

    The Kalman filter integrates the states out. The log-likelihood has one term per date, given
    the earlier dates. A NaN in ``observed`` is a gap, whose term is zero. Draws never look at the
    observations; `one_step_mean` gives the predictions that do.

    Parameters
    ----------
    sigma_noise : tensor_like
        Standard deviation of the noise e.
    mu : tensor_like, scalar or shape (n,), default 0
        The mean; with a trend, where it starts, plus any regression terms.
    lam, rho, sigma_cycle : tensor_like, shape (k,), optional
        Each cycle's frequency in radians per observation, its persistence within [0, 1), and the
        standard deviation of the cycle itself.
    order : {1, 2}, default 2
        Order of the cycles.
    sigma_slow, phi_slow : tensor_like, default 0 and 0.95
        Standard deviation of the shocks to g, and its persistence.
    sigma_start : tensor_like, optional
        Standard deviation of the trend about ``mu`` at the first date.
    drift, sigma_level : tensor_like, default 0
        The trend's mean change, and the standard deviation of the shocks to its level.
    seasons : int, optional
        Observations in a year.
    sigma_pattern, sigma_seasonal : tensor_like, optional
        Size of the seasonal effects at the first date, and of their changes (by default 0).
    nu, noise_share : tensor_like, optional
        Degrees of freedom of the one-step errors, and the share of a large shock that is noise.
        The rest moves the last cycle, or the trend if there is none.
    lasting_share : tensor_like, optional
        The share of a large shock that lasts, in a slump of the last cycle and in the trend.
        `TrendCycleModel` has one. Without it, a forecast expects every crash to be undone.
    alpha_h, phi_h : tensor_like, default 0
        Effect of an error on the logarithm of volatility, and its persistence.

    Examples
    --------
    >>> y = TrendCycle.dist(
    ...     mu=100, sigma_start=5, drift=0.5, lam=0.2, rho=0.8, sigma_cycle=2, sigma_noise=0.2,
    ...     shape=60,
    ... )
    """

    rv_type = TrendCycleRV
    rv_op = TrendCycleRV.rv_op

    @classmethod
    def dist(
        cls,
        *,
        sigma_noise: Tensor,
        mu: Tensor = 0.0,
        lam: Tensor = None,
        rho: Tensor = None,
        sigma_cycle: Tensor = None,
        order: int = 2,
        sigma_slow: Tensor = 0.0,
        phi_slow: Tensor = 0.95,
        sigma_start: Tensor = None,
        drift: Tensor = None,
        sigma_level: Tensor = None,
        seasons: int | None = None,
        sigma_pattern: Tensor = None,
        sigma_seasonal: Tensor = None,
        nu: Tensor = None,
        noise_share: Tensor = None,
        alpha_h: Tensor = None,
        phi_h: Tensor = None,
        lasting_share: Tensor = None,
        **kwargs: Any,
    ) -> Tensor:
        """The distribution outside a model; ``shape=n`` sets its length."""
        given = {name: value for name, value in locals().items() if value is not None}
        for needed, optional in _PARTS:
            present = [name for name in (*needed, *optional) if name in given]
            if present and (missing := [name for name in needed if name not in given]):
                raise InputError(f"TrendCycle was given {present[0]}, so it also needs {missing}.")
        if whole_number("order", order, 1) > 2:
            raise InputError(f"order must be 1 or 2, got {order}.")
        x = Inputs(*(as_input(name, given.get(name, 0.0), VECTORS) for name in Inputs._fields))
        check_lengths(x, VECTORS, "cycle")
        check_frequencies(x.lam)
        form = Form(
            cycles=0 if lam is None else x.lam.type.shape[0],
            order=order,
            trending=sigma_start is not None,
            seasons=0 if seasons is None else whole_number("seasons", seasons, 2),
            robust=nu is not None,
            lasting=lasting_share is not None,
        )
        return super().dist(list(x._replace(form=pt.constant(np.array(form, int)))), **kwargs)

    def support_point(rv: Tensor, size: Tensor, *inputs: Tensor) -> Tensor:
        x = Inputs(*inputs)
        return x.mu + x.drift * pt.arange(size[0])

    def logp(value: Tensor, *inputs: Tensor) -> Tensor:
        x = Inputs(*inputs)
        form, gap = x.form_of(), pt.isnan(value)
        steps = scan.run(x, form, value, observed=True)
        square = (pt.switch(gap, 0.0, value) - steps.mean) ** 2 / steps.variance
        valid = [x.rho >= 0, x.rho < 1, abs(x.phi_slow) < 1]
        if form.robust:
            half = x.nu / 2
            fit = pt.gammaln(half + 0.5) - pt.gammaln(half) - 0.5 * pt.log(half)
            fit -= (half + 0.5) * pt.log1p(square / x.nu)
            valid += [x.nu > 0, x.noise_share >= 0, x.noise_share <= 1]
            valid += [x.lasting_share >= 0, x.lasting_share <= 1]
        else:
            fit = -0.5 * square
        terms = pt.switch(gap, 0.0, fit - 0.5 * pt.log(np.float64(2 * np.pi) * steps.variance))
        limits = "0 <= rho < 1, |phi_slow| < 1, nu > 0, shares from 0 to 1"
        return check_parameters(terms, *valid, msg=limits)


def observe(
    variables: dict[str, Tensor],
    y: np.ndarray,
    design: np.ndarray,
    form: Form,
    constants: Constants,
) -> Tensor:
    """The observed series of a `TrendCycleModel`, from its parameters."""
    # What is switched off is zero.
    inputs: dict[str, Any] = {"sigma_noise": 0.0}
    inputs |= {"noise_share": 0.0} if form.robust else {}
    inputs |= {name: variables[name] for name in Inputs._fields if name in variables}
    inputs |= {"order": form.order, "phi_slow": constants.phi_slow}
    if form.trending:
        inputs["sigma_start"] = constants.sigma_start
    if form.seasons:
        inputs |= {"seasons": form.seasons, "sigma_pattern": constants.sigma_pattern}
    mu = np.float64(constants.start) if form.trending else variables["mean"]
    if "gamma" in variables:
        mu = mu + pt.sum(design[:, 1:] * variables["gamma"], axis=1)
    return TrendCycle("y", **inputs, mu=mu, observed=y, dims="time")
