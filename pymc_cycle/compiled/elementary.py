"""Sine, cosine, exp and log on lanes. The C library's would work one lane at a time."""

import math

from pymc_cycle.compiled.jit import compiled
from pymc_cycle.compiled.lanes import (
    Lanes,
    absolute,
    binary_exponent,
    maximum,
    power_of_two,
    rint,
    splat,
)

# Pi in two parts; the first is short, so that its multiples are exact.
_PI_HIGH = 3.1415926218032837
_PI_LOW = 3.178650954705639e-08
_LOG_2 = math.log(2)
# Taylor coefficients, highest first, enough for double precision on the reduced ranges.
_SINE = tuple((-1) ** i / math.factorial(2 * i + 1) for i in reversed(range(10)))
_COSINE = tuple((-1) ** i / math.factorial(2 * i) for i in reversed(range(10)))
_EXP = tuple(1 / math.factorial(i) for i in reversed(range(14)))
_ATANH = tuple(1 / (2 * i + 1) for i in reversed(range(10)))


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
    half_turns = rint(x * (1 / math.pi))
    rest = x - half_turns * _PI_HIGH - half_turns * _PI_LOW
    turns = half_turns * 0.5
    sign = 1.0 - 4.0 * absolute(turns - rint(turns))
    square = rest * rest
    return sign * rest * _polynomial(_SINE, square), sign * _polynomial(_COSINE, square)


@compiled
def exp(x: Lanes) -> Lanes:
    """The exponential, held at exp(-700) and exp(700) beyond those."""
    x = maximum(-700.0, 0.0 - maximum(-700.0, 0.0 - x))
    doublings = rint(x * (1 / _LOG_2))
    return power_of_two(doublings) * _polynomial(_EXP, x - doublings * _LOG_2)


@compiled
def log(x: Lanes) -> Lanes:
    """The logarithm of positive, finite, normal numbers."""
    doublings = binary_exponent(x * math.sqrt(2))
    near_one = x * power_of_two(0.0 - doublings)
    ratio = (near_one - 1.0) / (near_one + 1.0)
    return doublings * _LOG_2 + 2.0 * ratio * _polynomial(_ATANH, ratio * ratio)


@compiled(inline=True)
def wrap(angle: Lanes) -> Lanes:
    """The same angle within [-pi, pi]."""
    return angle - (2 * math.pi) * rint(angle * (0.5 / math.pi))
