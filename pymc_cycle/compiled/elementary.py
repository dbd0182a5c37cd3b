"""Sine, cosine, exp and log on lanes. The C library's would work one lane at a time."""

import math

from numpy.polynomial import Chebyshev, Polynomial

from pymc_cycle.compiled.jit import compiled
from pymc_cycle.compiled.lanes import (
    ROUNDER,
    Lanes,
    binary_exponent,
    maximum,
    minimum,
    negate_if_odd,
    power_of_two,
    rint,
    splat,
)

# Pi in two parts; the first is short, so that its multiples are exact.
_PI_HIGH = 3.1415926218032837
_PI_LOW = 3.178650954705639e-08
_LOG_2 = math.log(2)


def _shortened(taylor: list[float], low: float, high: float, terms: int) -> tuple[float, ...]:
    """Fewer coefficients, highest first, that are as good as a Taylor series on an interval."""
    dropped = Polynomial([0] * terms + taylor[terms:]).convert([low, high], Chebyshev)
    shorter = Polynomial(taylor[:terms]) + dropped.truncate(terms).convert(kind=Polynomial)
    return tuple(map(float, shorter.coef[::-1]))


# Each is enough for double precision on its reduced range. All but _EXP are in the square.
_SINE = _shortened([(-1) ** i / math.factorial(2 * i + 1) for i in range(12)], 0, 2.468, 8)
_COSINE = _shortened([(-1) ** i / math.factorial(2 * i) for i in range(12)], 0, 2.468, 8)
_EXP = _shortened([1 / math.factorial(i) for i in range(16)], -0.347, 0.347, 12)
_ATANH = _shortened([1 / (2 * i + 1) for i in range(12)], 0, 0.0295, 8)


@compiled(inline=True)
def _polynomial(coefficients: tuple[float, ...], x: Lanes) -> Lanes:
    # Odd and even powers run as two chains, which halves the wait for each result.
    square = x * x
    odd, even = splat(coefficients[0]), splat(coefficients[1])
    for i in range(2, len(coefficients), 2):
        odd = odd * square + coefficients[i]
        even = even * square + coefficients[i + 1]
    return odd * x + even


@compiled(inline=True)
def sincos(x: Lanes) -> tuple[Lanes, Lanes]:
    rounded = x * (1 / math.pi) + ROUNDER
    half_turns = rounded - ROUNDER
    rest = x - half_turns * _PI_HIGH - half_turns * _PI_LOW
    square = rest * rest
    sine = negate_if_odd(rounded, rest) * _polynomial(_SINE, square)
    return sine, negate_if_odd(rounded, _polynomial(_COSINE, square))


@compiled(inline=True)
def exp(x: Lanes) -> Lanes:
    """The exponential, held at exp(-700) and exp(700) beyond those."""
    x = maximum(-700.0, minimum(700.0, x))
    doublings = rint(x * (1 / _LOG_2))
    return power_of_two(doublings) * _polynomial(_EXP, x - doublings * _LOG_2)


@compiled(inline=True)
def log(x: Lanes) -> Lanes:
    """The logarithm of positive, finite, normal numbers."""
    doublings = binary_exponent(x * math.sqrt(2))
    near_one = x * power_of_two(-doublings)
    ratio = (near_one - 1.0) / (near_one + 1.0)
    return doublings * _LOG_2 + 2.0 * ratio * _polynomial(_ATANH, ratio * ratio)


@compiled(inline=True)
def wrap(angle: Lanes) -> Lanes:
    """The same angle within [-pi, pi]."""
    return angle - (2 * math.pi) * rint(angle * (0.5 / math.pi))
