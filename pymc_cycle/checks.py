"""Checks of the counts and seeds that users give."""

from numbers import Integral
from typing import Any

import numpy as np

from pymc_cycle.errors import InputError

RandomSeed = int | np.random.Generator | None


def whole_number(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number, {least} or more; got {value!r}.")
    return int(value)


def yes_or_no(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, got {value!r}.")
    return bool(value)


def generator(random_seed: RandomSeed) -> np.random.Generator:
    try:
        return np.random.default_rng(random_seed)
    except (TypeError, ValueError):
        raise InputError(
            "random_seed must be a whole number, 0 or more, or a numpy Generator; "
            f"got {random_seed!r}."
        ) from None


def resolve_seed(random_seed: RandomSeed) -> int:
    """A seed that can be recorded."""
    if random_seed is None or isinstance(random_seed, np.random.Generator):
        return int(np.random.default_rng(random_seed).integers(2**31))
    return whole_number("random_seed", random_seed, 0)
