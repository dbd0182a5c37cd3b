"""`StochasticCycle`: the process as a PyMC distribution."""

from typing import Any

import numpy as np
import pytensor.tensor as pt
from pymc.distributions.dist_math import check_parameters
from pymc.pytensorf import normalize_rng_param
from pytensor.gradient import disconnected_grad
from pytensor.graph.basic import Constant

from pymc_cycle.checks import yes_or_no
from pymc_cycle.compat import draw_from
from pymc_cycle.compiled.kernel import Kernel
from pymc_cycle.models.distribution import UnivariateSeries, series_size
from pymc_cycle.models.paper import scan
from pymc_cycle.models.paper.drivers import ROLES
from pymc_cycle.models.paper.inputs import checked
from pymc_cycle.models.paper.kernel import make_kernel
from pymc_cycle.models.paper.priors import Priors
from pymc_cycle.models.paper.scan import Inputs, Tensor
from pymc_cycle.models.series_op import SeriesRV


class StochasticCycleRV(SeriesRV):
    # Dates are a batch dimension, so that PyMC keeps one log-likelihood term for each.
    name = "stochastic_cycle"
    kind = "own_paper"
    extended_signature = (
        "[rng],[size],(),(k),(k),(k),(r),(r),(s),(s),(),(),(),(),(),(),(),(m),(z),(c),(u),(v)"
        "->[rng],()"
    )
    _print_name = ("StochasticCycle", "\\operatorname{StochasticCycle}")

    @classmethod
    def rv_op(cls, *inputs: Tensor, size: Any = None, rng: Any = None) -> Tensor:
        x = Inputs(*map(pt.as_tensor, inputs))
        rng, size = normalize_rng_param(rng), series_size("StochasticCycle", size, x.mu)
        # Fresh inputs, as a user may pass one variable for two parameters.
        inner, inner_size = Inputs(*(value.type() for value in x)), size.type()
        next_rng, noise = draw_from(pt.random.normal, size=inner_size, rng=rng)
        innovations = noise / pt.sqrt(inner.omega)
        y = scan.run(inner, innovations, observed=False).mean + innovations
        return cls(inputs=[rng, inner_size, *inner], outputs=[next_rng, y])(rng, size, *x)

    def named_inputs(self, node: Any) -> dict[str, Tensor]:
        return Inputs(*self.dist_params(node))._asdict()

    def kernel(self, node: Any, y: np.ndarray) -> tuple[Kernel, dict[str, Tensor]]:
        x = Inputs(*self.dist_params(node))
        pairs, pushes = x.alpha_A.type.shape[0], scan.pushes(x)
        kernel = make_kernel(
            y,
            None if x.mu.ndim else np.ones((len(y), 1)),
            cycles=x.lam.type.shape[0],
            ar_order=x.phi.type.shape[0] // pairs,
            per_cycle=pairs > 1,
            drivers=bool(pushes),
            level=not _is_zero(x.alpha_L),
            scale=float(x.scale.data) or float(np.nanstd(y, ddof=1)),
            gain_limit=float(x.gain_limit.data) or None,
        )
        if x.mu.ndim:
            x = x._replace(mu=pt.broadcast_to(x.mu, (len(y),)))
        flat = (push.reshape((len(y) * pairs,)) for push in pushes)
        inputs = x._asdict() | dict(zip(("push_A", "push_P"), flat, strict=False))
        return kernel, {name: inputs[name] for name in kernel.inputs}

    def predictions(self, node: Any, y: Tensor) -> Tensor:
        return scan.run(Inputs(*self.dist_params(node)), y, observed=True).mean

    def normal_errors(self, variable: Tensor, model: Any) -> tuple[Tensor, list[Tensor], Tensor]:
        """For a conjugate draw: the errors' precision, all other inputs, and the errors."""
        others = inputs_of(variable)._asdict()
        errors = model.rvs_to_values[variable] - StochasticCycle.one_step_mean(variable, model)
        return others.pop("omega"), list(others.values()), errors


class StochasticCycle(UnivariateSeries):
    r"""Coexisting cycles whose amplitude and phase drift with a single source of error.

    .. math::

        y_t &= \mu_t + (a + A_{t-1}) \sum_j q_j \sin(\lambda_j (t + p_j + P_{t-1}))
               + L_{t-1} + \epsilon_t \\
        A_t &= \phi_1 A_{t-1} + \dots + \phi_p A_{t-p} + \alpha_A \epsilon_t \\
        P_t &= P_{t-1} + \alpha_P \epsilon_t \\
        L_t &= \phi_L L_{t-1} + \alpha_L \epsilon_t

    for t = 1..n, with :math:`\epsilon_t \sim N(0, 1/\omega)` and :math:`P_0 = 0`.

    The log-likelihood has one term per date, given the earlier dates. A NaN in ``observed``
    is a gap: its term is zero and the states advance with a zero innovation. Draws, prior and
    posterior predictive ones included, are free-running: they never look at the observations
    or at the gain limit. `one_step_mean` gives the predictions that do use the observations.

    Parameters
    ----------
    a : tensor_like
        Mean amplitude.
    q, lam, p : tensor_like, shape (k,)
        Each cycle's relative amplitude, frequency in radians per observation, and phase
        shift in observations. Fix ``q[0]`` at 1, or ``a`` is not identified.
    phi : tensor_like, shape (p,)
        AR coefficients of the amplitude.
    alpha_A, alpha_P : tensor_like
        Effect of an innovation on the amplitude and on the phase.
    omega : tensor_like
        Precision of the innovations.
    mu : tensor_like, scalar or shape (n,), default 0
        Mean.
    A0 : tensor_like, shape (p,), optional
        Initial lags A_0, A_-1, ..; zero by default.
    phi_L, alpha_L : tensor_like, default 0
        Persistence of the level, and the effect of an innovation on it.
    L0 : tensor_like, default 0
        The initial level. Give it a prior, or a cycle may stand in for the first observation.
    per_cycle : bool, default False
        Give each cycle its own A and P. ``alpha_A`` and ``alpha_P`` then take a value for each
        cycle, and ``phi``, ``A0`` and the deltas a value or a row; one serves for all.
    amplitude_regressors, phase_regressors : tensor_like, shape (n,) or (n, m), optional
        x and z: A_t gains ``delta_A @ x[t]``, and P_t gains ``delta_P @ z[t]``, after centring.
    delta_A, delta_P : tensor_like, shape (m,), optional
        Their coefficients.
    centres : tensor_like, optional
        What is taken from each column of x and then of z; by default its mean.
    gain_limit : float, optional
        Gives zero likelihood where the filter magnifies a disturbance by more than this.
    scale : float, optional
        The unit of y in the gain; by default the standard deviation of the observations.

    Examples
    --------
    >>> y = StochasticCycle.dist(
    ...     a=2, q=[1], lam=[0.4], p=[0], phi=[0.5], alpha_A=0.2, alpha_P=0.3, omega=4, shape=60
    ... )
    """

    rv_type = StochasticCycleRV
    rv_op = StochasticCycleRV.rv_op

    @classmethod
    def dist(
        cls,
        *,
        a: Tensor,
        q: Tensor,
        lam: Tensor,
        p: Tensor,
        phi: Tensor,
        alpha_A: Tensor,
        alpha_P: Tensor,
        omega: Tensor,
        mu: Tensor = 0.0,
        A0: Tensor = None,
        phi_L: Tensor = 0.0,
        alpha_L: Tensor = 0.0,
        L0: Tensor = 0.0,
        per_cycle: bool = False,
        amplitude_regressors: Tensor = None,
        delta_A: Tensor = None,
        phase_regressors: Tensor = None,
        delta_P: Tensor = None,
        centres: Tensor = None,
        gain_limit: float | None = None,
        scale: float | None = None,
        **kwargs: Any,
    ) -> Tensor:
        """The distribution outside a model; ``shape=n`` sets its length."""
        Priors(gain_limit=gain_limit, scale=scale)  # the same two checks apply
        given = Inputs(
            *(a, q, lam, p, phi, A0, alpha_A, alpha_P, phi_L, alpha_L, omega, mu),
            *(gain_limit or 0.0, scale or 0.0, L0),
            *(amplitude_regressors, phase_regressors, centres, delta_A, delta_P),
        )
        x = checked(given, yes_or_no("per_cycle", per_cycle))
        return super().dist(list(x), **kwargs)

    def support_point(rv: Tensor, size: Tensor, *inputs: Tensor) -> Tensor:
        return pt.full(size, Inputs(*inputs).mu)

    def logp(value: Tensor, *inputs: Tensor) -> Tensor:
        x = Inputs(*inputs)
        steps = scan.run(x, value, observed=True)
        gap = pt.isnan(value)
        eps = pt.switch(gap, 0.0, value) - steps.mean
        terms = pt.switch(gap, 0.0, 0.5 * (pt.log(x.omega / (2 * np.pi)) - x.omega * eps**2))
        if not _is_zero(x.gain_limit):
            if _is_zero(x.scale):
                x = x._replace(scale=_standard_deviation(value))
            squared = scan.gain_squared(x, value, steps, level=not _is_zero(x.alpha_L))
            terms = pt.switch(disconnected_grad(squared) <= x.gain_limit**2, terms, -np.inf)
        return check_parameters(terms, x.omega > 0, msg="omega > 0")


def observe(variables: dict[str, Tensor], spec: Any) -> Tensor:
    """The observed series of a `CycleModel`, from its parameters."""
    coefficients = [variables[name] for name in ("beta", "gamma") if name in variables]
    inputs = dict.fromkeys(("a", "q", "p", "phi", "alpha_A", "alpha_P"), 0.0) | {"lam": 1.0}
    inputs |= {name: variables[name] for name in Inputs._fields if name in variables}
    if spec.per_cycle:
        for name in {"phi", "A0", "delta_A", "delta_P"} & set(inputs):
            size = next(spec.size(p) for p in spec.parameters if p.name == name)
            inputs[name] = pt.reshape(inputs[name], (spec.cycles, size // spec.cycles))
    roles = {role: list(getattr(spec, role)) for role in ROLES if getattr(spec, role)}
    return StochasticCycle(
        "y",
        **inputs,
        **{role: spec.regressors[names].to_numpy() for role, names in roles.items()},
        centres=[spec.centres[name] for names in roles.values() for name in names],
        per_cycle=spec.per_cycle,
        mu=pt.sum(spec.design() * pt.concatenate(coefficients), axis=1),
        gain_limit=spec.priors.gain_limit if spec.cycles else None,
        scale=spec.scale,
        observed=spec.data.values,
        dims="time",
    )


def inputs_of(variable: Tensor) -> Inputs:
    return Inputs(*variable.owner.op.dist_params(variable.owner))


def _is_zero(value: Tensor) -> bool:
    return isinstance(value, Constant) and not value.data.any()


def _standard_deviation(y: Tensor) -> Tensor:
    present = ~pt.isnan(y)
    mean = pt.switch(present, y, 0.0).sum() / present.sum()
    return pt.sqrt(pt.switch(present, (y - mean) ** 2, 0.0).sum() / (present.sum() - 1))
