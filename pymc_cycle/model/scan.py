"""The recursion as PyTensor scans: the definition that the compiled kernel is tested against."""

from typing import Any, NamedTuple

import pytensor
import pytensor.tensor as pt

Tensor = Any


class Inputs(NamedTuple):
    """The inputs of a `StochasticCycle`, in the order of its node."""

    a: Tensor
    q: Tensor
    lam: Tensor
    p: Tensor
    phi: Tensor
    A0: Tensor
    alpha_A: Tensor
    alpha_P: Tensor
    phi_L: Tensor
    alpha_L: Tensor
    omega: Tensor
    mu: Tensor
    gain_limit: Tensor
    scale: Tensor


class Steps(NamedTuple):
    """For each date: the one-step mean, and its slopes in A_{t-1} and P_{t-1}."""

    mean: Tensor
    slope_A: Tensor
    slope_P: Tensor


def run(x: Inputs, values: Tensor, *, observed: bool) -> Steps:
    """Filter observations, where NaN is a gap, or else run freely on innovations."""
    n = values.shape[0]

    def step(t: Tensor, value: Tensor, present: Tensor, mu: Tensor, *rest: Tensor) -> list[Tensor]:
        A, P, L, a, q, lam, p, phi, alpha_A, alpha_P, phi_L, alpha_L = rest
        angle = lam * (t + p + P)
        wave = pt.sum(q * pt.sin(angle))
        mean = mu + (a + A[0]) * wave + L
        eps = present * (value - mean) if observed else value
        lags = pt.concatenate([[pt.sum(phi * A) + alpha_A * eps], A[:-1]])
        slope_P = (a + A[0]) * pt.sum(q * lam * pt.cos(angle))
        states = pt.specify_shape(lags, A.type.shape), P + alpha_P * eps, phi_L * L + alpha_L * eps
        return [*states, mean, wave, slope_P]

    gap = pt.isnan(values)
    zero = pt.zeros((), dtype="float64")
    outputs = pytensor.scan(
        step,
        sequences=[
            pt.arange(1, n + 1, dtype="float64"),
            pt.switch(gap, 0.0, values),
            pt.cast(~gap, "float64"),
            pt.broadcast_to(x.mu, (n,)),
        ],
        outputs_info=[x.A0, zero, zero, None, None, None],
        non_sequences=[x.a, x.q, x.lam, x.p, x.phi, x.alpha_A, x.alpha_P, x.phi_L, x.alpha_L],
        strict=True,
        return_updates=False,
    )
    return Steps(*outputs[3:])


def gain_squared(x: Inputs, y: Tensor, steps: Steps, *, level: bool) -> Tensor:
    """tr(S_t) / (d t) for each date, with S_t = J_t S_{t-1} J_t' + I.

    J_t is the Jacobian of the filter's update of its d states: A and L in units of ``scale``,
    and P in radians of the fastest cycle.
    """
    order = x.phi.shape[0]
    size = order + 2
    radians = pt.max(x.lam) * x.scale
    transition = pt.set_subtensor(pt.eye(size, k=-1)[order:], 0.0)
    transition = transition[0, :order].set(x.phi)[order, order].set(1.0)[-1, -1].set(x.phi_L)
    push = pt.concatenate([[x.alpha_A], pt.zeros((order - 1,)), [x.alpha_P * radians, x.alpha_L]])
    slopes = pt.zeros((y.shape[0], size))[:, 0].set(steps.slope_A)
    slopes = slopes[:, order].set(steps.slope_P / radians)[:, -1].set(1.0)
    slopes = pt.switch(pt.isnan(y)[:, None], 0.0, slopes)
    jacobians = transition - push[:, None] * slopes[:, None, :]
    if not level:
        jacobians, size = jacobians[:, :-1, :-1], size - 1

    def step(J: Tensor, S: Tensor, identity: Tensor) -> Tensor:
        # Sums, as the matrices are too small to repay a call to BLAS.
        JS = pt.sum(J[:, :, None] * S, axis=1)
        return pt.specify_shape(pt.sum(JS[:, None, :] * J, axis=2) + identity, S.type.shape)

    identity = pt.eye(size, dtype="float64")
    S = pytensor.scan(
        step,
        sequences=[jacobians],
        outputs_info=[pt.zeros_like(identity)],
        non_sequences=[identity],
        strict=True,
        return_updates=False,
    )
    return pt.sum(S * identity, axis=(1, 2)) / (size * pt.arange(1, y.shape[0] + 1))
