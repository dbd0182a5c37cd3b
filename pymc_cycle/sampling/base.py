"""What the package's step methods share: PyMC's protocol for variables, seeds and tuning."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pymc as pm
import pytensor
from pymc.step_methods import BlockedStep
from pymc.step_methods.compound import StepMethodState
from pymc.util import get_random_generator, get_value_vars_from_user_vars

Point = dict[str, np.ndarray]
Stats = list[dict[str, Any]]


class Step(BlockedStep):
    """A step whose adaptation lives in ``chain``, which each chain builds at its first draw."""

    _state_class = StepMethodState

    def __init__(self, vars: Sequence[Any], model: pm.Model, rng: Any) -> None:
        self.vars = get_value_vars_from_user_vars(vars, model)
        self.rng = get_random_generator(rng)

    @property
    def rng(self) -> np.random.Generator:
        return self._rng

    @rng.setter
    def rng(self, rng: np.random.Generator) -> None:
        # A new generator is the one sign of a new chain in a process that got a used instance.
        self._rng = rng
        self.reset_tuning()

    def reset_tuning(self) -> None:
        """Start afresh: with one core, PyMC passes the same instance from chain to chain."""
        self.tune = True
        self.chain: Any = None


def initial_point(model: pm.Model) -> Point:
    with pytensor.config.change_flags(mode="FAST_COMPILE"):  # it runs only once
        return model.initial_point(0)


class PointFunction:
    """Expressions in a model's value variables, compiled and called on a point."""

    def __init__(
        self, model: pm.Model, outputs: Any, start: Point | None, compile_kwargs: dict | None
    ) -> None:
        self.names = [value.name for value in model.value_vars]
        self.function: Callable[..., Any] = pm.compile(
            model.value_vars, outputs, on_unused_input="ignore", **(compile_kwargs or {})
        )
        self.function.trust_input = True  # type: ignore[attr-defined]
        # Numba compiles at the first call: better once here than in every chain's process.
        self(start or initial_point(model))

    def __call__(self, point: Point) -> Any:
        return self.function(*(np.asarray(point[name]) for name in self.names))
