"""The families that a prior can come from, as plain checked records."""

import math
from dataclasses import asdict, dataclass, fields
from numbers import Real
from typing import Any, get_args

from pymc_cycle.errors import InputError


def _check(prior: "Family", *positive: str) -> None:
    family = type(prior).__name__
    for field in fields(prior):
        value = getattr(prior, field.name)
        if not isinstance(value, Real) or not math.isfinite(value):
            raise InputError(f"{family}: {field.name} must be one finite number, got {value!r}.")
        object.__setattr__(prior, field.name, float(value))
        if field.name in positive and float(value) <= 0:
            raise InputError(f"{family}: {field.name} must be positive, got {value}.")


@dataclass(frozen=True)
class Normal:
    """A Normal prior.

    Parameters
    ----------
    mu, sigma : float
        Mean and standard deviation.
    """

    mu: float
    sigma: float

    def __post_init__(self) -> None:
        _check(self, "sigma")


@dataclass(frozen=True)
class HalfNormal:
    """The absolute value of a zero-mean Normal, for amplitudes whose sign is fixed.

    Parameters
    ----------
    sigma : float
        Standard deviation before folding.
    """

    sigma: float

    def __post_init__(self) -> None:
        _check(self, "sigma")


@dataclass(frozen=True)
class ScaledBeta:
    """A Beta prior stretched over an interval; uniform unless shapes are given.

    Parameters
    ----------
    lower, upper : float
        Ends of the interval.
    alpha, beta : float, default 1
        Shapes. A larger ``alpha`` moves mass up, and a larger ``beta`` down.
    """

    lower: float
    upper: float
    alpha: float = 1.0
    beta: float = 1.0

    def __post_init__(self) -> None:
        _check(self, "alpha", "beta")
        if self.lower >= self.upper:
            raise InputError(
                f"ScaledBeta: lower ({self.lower:g}) must be below upper ({self.upper:g}). "
                "The arguments are lower, upper, alpha, beta."
            )


@dataclass(frozen=True)
class Gamma:
    """A Gamma prior in the paper's form, with mean ``shape * scale``.

    Parameters
    ----------
    shape, scale : float
        PyMC's ``alpha`` and the inverse of its rate ``beta``.
    """

    shape: float
    scale: float

    def __post_init__(self) -> None:
        _check(self, "shape", "scale")


@dataclass(frozen=True)
class LogNormal:
    """A prior for a positive parameter whose logarithm is Normal.

    Parameters
    ----------
    mu, sigma : float
        Mean and standard deviation of the logarithm.
    """

    mu: float
    sigma: float

    def __post_init__(self) -> None:
        _check(self, "sigma")


@dataclass(frozen=True)
class Angle:
    """Uniform on the circle."""


Family = Normal | HalfNormal | LogNormal | ScaledBeta | Gamma | Angle


def to_plain(prior: Any) -> Any:
    if isinstance(prior, tuple):
        return [to_plain(item) for item in prior]
    return {"family": type(prior).__name__, **asdict(prior)} if isinstance(prior, Family) else prior


def from_plain(stored: Any) -> Any:
    if isinstance(stored, list):
        return tuple(from_plain(item) for item in stored)
    if not isinstance(stored, dict):
        return stored
    family = {family.__name__: family for family in get_args(Family)}[stored["family"]]
    return family(**{key: value for key, value in stored.items() if key != "family"})
