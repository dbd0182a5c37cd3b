"""The parameters of the process, for one draw or many."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from pymc_cycle.errors import InputError

_VECTORS = ("q", "lam", "p", "phi", "A0")


@dataclass(frozen=True)
class Parameters:
    """Parameter draws. Every field has the draws on its first axis.

    ``q``, ``lam`` and ``p`` have one column per cycle, ``phi`` and ``A0`` one per lag, and
    the rest are vectors. Without a level, ``phi_L``, ``alpha_L`` and ``L0`` are zero.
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

    def __len__(self) -> int:
        return len(self.a)

    def take(self, draws: np.ndarray | list[int]) -> "Parameters":
        """Select or repeat draws."""
        return Parameters(**{f.name: getattr(self, f.name)[draws] for f in fields(self)})

    @classmethod
    def of_draws(cls, draws: dict[str, np.ndarray]) -> "Parameters":
        """From a posterior, which lacks the parameters that its model does not have."""
        zero = np.zeros(len(draws["omega"]))
        absent = {field.name: zero for field in fields(cls)} | {"psi_P": zero + 1}
        absent |= dict.fromkeys(("q", "lam", "p"), np.empty((len(zero), 0)))
        absent |= dict.fromkeys(("phi", "A0"), zero[:, None])
        return cls(**{name: draws.get(name, absent[name]) for name in absent})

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
        alpha_A: float = 0.0,
        alpha_P: float = 0.0,
        omega: float = 1.0,
        phi_L: float = 0.0,
        alpha_L: float = 0.0,
        psi_P: float = 1.0,
        L0: float = 0.0,
    ) -> "Parameters":
        """Check one set of values that a user typed, and hold it as a single draw."""
        given = {
            "a": a,
            "lam": lam,
            "q": np.ones(np.size(lam)) if q is None else q,
            "p": np.zeros(np.size(lam)) if p is None else p,
            "phi": phi,
            "A0": np.zeros(np.size(phi)) if A0 is None else A0,
            "alpha_A": alpha_A,
            "alpha_P": alpha_P,
            "omega": omega,
            "phi_L": phi_L,
            "alpha_L": alpha_L,
            "psi_P": psi_P,
            "L0": L0,
        }
        draw = cls(**{name: _one_draw(name, value) for name, value in given.items()})
        _check(draw)
        return draw


def _one_draw(name: str, value: ArrayLike) -> np.ndarray:
    try:
        array = np.atleast_1d(np.asarray(value, dtype=float))
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numeric, got {value!r}.") from None
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite, got {value!r}.")
    if name in _VECTORS and array.ndim == 1:
        return array[None]
    if name not in _VECTORS and array.shape == (1,):
        return array
    expected = "a flat list of numbers" if name in _VECTORS else "one number"
    raise InputError(f"{name} must be {expected}, got shape {array.shape}.")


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
    if np.abs(np.linalg.eigvals(companion(draw.phi))).max() >= 1:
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
