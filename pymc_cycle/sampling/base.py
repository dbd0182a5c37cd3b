"""What the package's step methods share: PyMC's protocol for variables, seeds and tuning."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pymc as pm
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
        self.reset_tuning()

    def reset_tuning(self) -> None:
        # With one core, PyMC passes the same instance from chain to chain.
        self.tune = True
        self.chain: Any = None


class PointFunction:
    """Expressions in a model's value variables, compiled and called on a point."""

    def __init__(self, model: pm.Model, outputs: Any, compile_kwargs: dict | None) -> None:
        self.names = [value.name for value in model.value_vars]
        self.function: Callable[..., Any] = pm.compile(
            model.value_vars, outputs, on_unused_input="ignore", **(compile_kwargs or {})
        )
        self.function.trust_input = True  # type: ignore[attr-defined]

    def __call__(self, point: Point) -> Any:
        return self.function(*(np.asarray(point[name]) for name in self.names))
