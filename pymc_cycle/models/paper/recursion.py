"""The recursion with all its paths kept, vectorised across draws.

Filtering, simulation, forecasts and impulse responses are all this one loop.
"""

from dataclasses import dataclass

import numpy as np

from pymc_cycle.models.paper.values import Parameters


@dataclass(frozen=True)
class State:
    """The states after ``t`` dates. ``A`` holds A_t, A_{t-1}, .. on its last axis.

    If each cycle has its own, ``A`` and ``P`` have an axis of cycles after the draws.
    """

    t: int
    A: np.ndarray
    P: np.ndarray
    L: np.ndarray

    @classmethod
    def initial(cls, parameters: Parameters) -> "State":
        return cls(t=0, A=parameters.A0, P=np.zeros(parameters.alpha_P.shape), L=parameters.L0)


@dataclass(frozen=True)
class Steps:
    """Paths of shape (draw, date); ``cycles`` is (draw, date, cycle).

    ``amplitude`` is a + A_t and ``phase`` is P_t, both after the date's innovation. ``level``
    is L_{t-1}, so that ``mean = mu + cycles.sum(-1) + level`` and ``y = mean + innovations``.
    If each cycle has its own states, those two end in an axis of cycles.
    """

    cycles: np.ndarray
    level: np.ndarray
    mean: np.ndarray
    innovations: np.ndarray
    amplitude: np.ndarray
    phase: np.ndarray
    final: State

    @property
    def y(self) -> np.ndarray:
        return self.mean + self.innovations


def cycle_values(parameters: Parameters, state: State) -> np.ndarray:
    """Each cycle's contribution to the date after ``state``, as (draw, cycle)."""
    A, P = (x.reshape(len(x), -1) for x in (state.A[..., 0], state.P))
    angle = parameters.lam * (state.t + 1 + parameters.p + P)
    return (parameters.a[:, None] + A) * parameters.q * np.sin(angle)


def filter_series(parameters: Parameters, mu: np.ndarray, y: np.ndarray) -> Steps:
    """Recover the innovations from ``y``. A NaN advances the states with a zero innovation."""
    return _run(parameters, mu, y, State.initial(parameters), observed=True)


def propagate(
    parameters: Parameters, mu: np.ndarray, innovations: np.ndarray, start: State | None = None
) -> Steps:
    """Run freely on given (draw, date) innovations, from ``start`` or from the beginning."""
    return _run(parameters, mu, innovations, start or State.initial(parameters), observed=False)


def draw_innovations(parameters: Parameters, n: int, rng: np.random.Generator) -> np.ndarray:
    """Innovations for ``n`` dates at each draw's own precision."""
    return rng.standard_normal((len(parameters), n)) / np.sqrt(parameters.omega)[:, None]


def _run(
    parameters: Parameters, mu: np.ndarray, inputs: np.ndarray, state: State, *, observed: bool
) -> Steps:
    draws, n = len(parameters), inputs.shape[-1]
    mu = np.broadcast_to(mu, (draws, n))
    # Dates come first while filling, so that each step writes contiguous memory.
    cycles = np.empty((n, draws, parameters.lam.shape[1]))
    level, mean, innovations = np.empty((3, n, draws))
    amplitude, phase = np.empty((2, n, *state.P.shape))
    each = np.s_[:, None] if parameters.per_cycle else np.s_[:]
    for i in range(n):
        cycles[i] = cycle_values(parameters, state)
        level[i] = state.L
        mean[i] = mu[:, i] + cycles[i].sum(axis=1) + state.L
        value = inputs[..., i]
        eps = np.where(np.isnan(value), 0.0, value - mean[i]) if observed else value
        push_A, push_P = parameters.pushes(state.t)
        A = (parameters.phi * state.A).sum(axis=-1) + parameters.alpha_A * eps[each] + push_A
        state = State(
            t=state.t + 1,
            A=np.concatenate([A[..., None], state.A[..., :-1]], axis=-1),
            P=parameters.psi_P[each] * state.P + parameters.alpha_P * eps[each] + push_P,
            L=parameters.phi_L * state.L + parameters.alpha_L * eps,
        )
        innovations[i], amplitude[i], phase[i] = eps, parameters.a[each] + A, state.P
    return Steps(
        cycles=cycles.swapaxes(0, 1),
        level=level.T,
        mean=mean.T,
        innovations=innovations.T,
        amplitude=amplitude.swapaxes(0, 1),
        phase=phase.swapaxes(0, 1),
        final=state,
    )
