"""The parameters of the process, for one draw or many."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import ArrayLike

from pymc_cycle.checks import yes_or_no
from pymc_cycle.errors import InputError

_VECTORS = ("q", "lam", "p", "phi", "A0")
_OWN = ("phi", "A0", "alpha_A", "alpha_P")  # what each cycle has for itself, with per_cycle


@dataclass(frozen=True)
class Parameters:
    """Parameter draws. Every field has the draws on its first axis.

    ``q``, ``lam`` and ``p`` have one column per cycle, ``phi`` and ``A0`` one per lag, and
    the rest are vectors. Without a level, ``phi_L``, ``alpha_L`` and ``L0`` are zero.

    ``push_A`` and ``push_P`` are what regressors add to the states, as (draw, date). Without
    regressors they have no dates, and after their last date they keep its value.

    If each cycle has its own states, the pushes end in an axis of cycles, and ``phi``, ``A0`` and
    their two alphas have one after the draws.
    """

    a: np.ndarray
    q: np.ndarray
    lam: np.ndarray
    p: np.ndarray
    phi: np.ndarray
    A0: np.ndarray
    alpha_A: np.ndarray
    alpha_P: np.ndarray
    omega: np.ndarray
    phi_L: np.ndarray
    alpha_L: np.ndarray
    psi_P: np.ndarray
    L0: np.ndarray
    push_A: np.ndarray
    push_P: np.ndarray

    def __len__(self) -> int:
        return len(self.a)

    def take(self, draws: np.ndarray | list[int]) -> "Parameters":
        """Select or repeat draws."""
        return Parameters(**{f.name: getattr(self, f.name)[draws] for f in fields(self)})

    @property
    def per_cycle(self) -> bool:
        return self.alpha_A.ndim > 1

    def cycle(self, j: int) -> "Parameters":
        """With states for each cycle, one of them as a model of its own."""
        waves = {name: getattr(self, name)[:, [j]] for name in ("q", "lam", "p")}
        own = {name: getattr(self, name)[:, j] for name in _OWN}
        return replace(self, **waves, **own, push_A=self.push_A[..., j], push_P=self.push_P[..., j])

    def pushes(self, t: int) -> tuple[np.ndarray | float, np.ndarray | float]:
        """What regressors add to the amplitude and the phase at position ``t``."""
        if not (dates := self.push_A.shape[1]):
            return 0.0, 0.0
        return self.push_A[:, min(t, dates - 1)], self.push_P[:, min(t, dates - 1)]

    def driven(self, drivers: Sequence[np.ndarray], deltas: Sequence[np.ndarray]) -> "Parameters":
        """With the pushes of the amplitude's and the phase's centred (date, column) regressors."""
        if not any(x.shape[1] for x in drivers):
            return self
        push_A, push_P = (
            np.einsum("tm,d...m->dt...", x, delta.reshape(*self.alpha_A.shape, x.shape[1]))
            for x, delta in zip(drivers, deltas, strict=True)
        )
        return replace(self, push_A=push_A, push_P=push_P)

    @classmethod
    def of_draws(cls, draws: dict[str, np.ndarray]) -> "Parameters":
        """From a posterior, which lacks the parameters that its model does not have."""
        zero = np.zeros(len(draws["omega"]))
        absent = {field.name: zero for field in fields(cls)} | {"psi_P": zero + 1}
        absent |= dict.fromkeys(("q", "lam", "p"), np.empty((len(zero), 0)))
        absent |= dict.fromkeys(("phi", "A0"), zero[:, None])
        x = {name: draws.get(name, absent[name]) for name in absent}
        shape = x["alpha_A"].shape
        x |= {
            name: x[name].reshape(*shape, x[name].size // x["alpha_A"].size)
            for name in ("phi", "A0")
        }
        return cls(**x | dict.fromkeys(("push_A", "push_P"), np.empty((len(zero), 0, *shape[1:]))))

    @classmethod
    def single(
        cls,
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
        psi_P: float = 1.0,
        L0: float = 0.0,
        per_cycle: bool = False,
    ) -> "Parameters":
        """Check one set of values that a user typed, and hold it as a single draw."""
        given = {
            "a": a,
            "lam": lam,
            "q": np.ones(np.size(lam)) if q is None else q,
            "p": np.zeros(np.size(lam)) if p is None else p,
            "phi": phi,
            "A0": np.zeros_like(numbers("phi", phi)) if A0 is None else A0,
            "alpha_A": alpha_A,
            "alpha_P": alpha_P,
            "omega": omega,
            "phi_L": phi_L,
            "alpha_L": alpha_L,
            "psi_P": psi_P,
            "L0": L0,
        }
        own = _OWN if yes_or_no("per_cycle", per_cycle) else ()
        x = {name: _one_draw(name, value) for name, value in given.items() if name not in own}
        x |= {name: by_cycle(name, given[name], np.size(lam), name in _VECTORS) for name in own}
        draw = cls.of_draws(x)
        _check(draw)
        return draw


def numbers(name: str, value: ArrayLike) -> np.ndarray:
    try:
        array = np.atleast_1d(np.asarray(value, dtype=float))
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numeric, got {value!r}.") from None
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite, got {value!r}.")
    return array


def by_cycle(name: str, value: ArrayLike, cycles: int, rows: bool) -> np.ndarray:
    """One draw with a value for each cycle, or with a row if ``rows``. One serves for all."""
    array = numbers(name, value)
    if array.ndim > 1 + rows or len(array) not in (1, cycles):
        each = "a number or a row" if rows else "a number"
        raise InputError(
            f"With per_cycle=True, {name} needs {each} for each of the {cycles} cycles, or one for "
            f"all; got shape {array.shape}."
        )
    array = array.reshape(len(array), -1) if rows else array
    return np.broadcast_to(array, (1, cycles, *array.shape[1:])).copy()


def _one_draw(name: str, value: ArrayLike) -> np.ndarray:
    array = numbers(name, value)
    if name in _VECTORS and array.ndim == 1:
        return array[None]
    if name not in _VECTORS and array.shape == (1,):
        return array
    expected = "a flat list of numbers" if name in _VECTORS else "one number"
    hint = " For each cycle to have its own, pass per_cycle=True." * (name in _OWN)
    raise InputError(f"{name} must be {expected}, got shape {array.shape}.{hint}")


def _check(draw: Parameters) -> None:
    if not draw.q.shape == draw.lam.shape == draw.p.shape:
        raise InputError(
            f"q, lam and p need one value per cycle, got {draw.q.size}, {draw.lam.size} and "
            f"{draw.p.size}. Include the first cycle's q, which is usually 1."
        )
    if draw.phi.size == 0 or draw.phi.shape != draw.A0.shape:
        raise InputError(
            f"phi and A0 need one value per lag and at least one lag, got {draw.phi.size} and "
            f"{draw.A0.size}. Use phi=0 for an amplitude without memory."
        )
    if ((draw.lam <= 0) | (draw.lam > np.pi)).any():
        raise InputError(
            "lam is in radians per observation and must lie in (0, pi], the Nyquist limit; got "
            f"{draw.lam[0]}. A period of T observations is lam = 2*pi/T."
        )
    if draw.omega[0] <= 0:
        raise InputError(f"omega is a precision and must be positive, got {draw.omega[0]}.")
    if not -1 < draw.psi_P[0] <= 1:
        raise InputError(f"psi_P must lie in (-1, 1], got {draw.psi_P[0]}.")
    if abs(draw.phi_L[0]) >= 1:
        raise InputError(f"phi_L must lie in (-1, 1) to damp the level, got {draw.phi_L[0]}.")
    if np.abs(np.linalg.eigvals(companion(draw.phi.reshape(-1, draw.phi.shape[-1])))).max() >= 1:
        raise InputError(
            f"phi={draw.phi[0]} makes the amplitude non-stationary. Choose coefficients whose "
            "AR polynomial has all its roots outside the unit circle."
        )


def companion(phi: np.ndarray) -> np.ndarray:
    """The companion matrix of each row of AR coefficients."""
    draws, order = phi.shape
    matrix = np.tile(np.eye(order, k=-1), (draws, 1, 1))
    matrix[:, 0] = phi
    return matrix


def ar_coefficients(partial: list) -> list:
    """AR coefficients from partial autocorrelations (Monahan 1984), one list item per lag.

    Items may be numbers, arrays or tensors.
    """
    phi: list = []
    for rho in partial:
        phi = [near - rho * far for near, far in zip(phi, phi[::-1], strict=True)] + [rho]
    return phi
