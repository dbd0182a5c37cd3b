"""What the package's distributions offer to the rest of it, inside anybody's PyMC model."""

import inspect
import warnings
from typing import Any

import numpy as np
from pymc.distributions.distribution import SymbolicRandomVariable
from pytensor.compile import SharedVariable
from pytensor.graph.basic import Constant

from pymc_cycle.compiled.kernel import Kernel
from pymc_cycle.errors import CycleWarning

Tensor = Any


class SeriesRV(SymbolicRandomVariable):
    """The op of a whole series. Its input "mu" is the part of the mean that the user supplies."""

    kind: str  # of the `Own` specification that analyses its draws

    def named_inputs(self, node: Any) -> dict[str, Tensor]:
        raise NotImplementedError

    def kernel(self, node: Any, y: np.ndarray) -> tuple[Kernel, dict[str, Tensor]]:
        """The compiled log-likelihood of ``y``, and an expression for each of its inputs."""
        raise NotImplementedError

    def predictions(self, node: Any, y: Tensor) -> Tensor:
        """The mean of each value of ``y`` given the earlier ones, for a `UnivariateSeries`."""
        raise NotImplementedError

    def update(self, node: Any) -> dict:
        # PyMC calls this as it compiles a draw, and offers no other hook into its predictions.
        if _predicting(type(self)):
            warnings.warn(
                f"Draws of {self._print_name[0]} start afresh at the first date and never see the "
                "data, so on new dates they are no forecast. To continue from the data, use "
                "pc.CycleFit.from_pymc(idata, model).forecast(h), with the data of the fit.",
                CycleWarning,
                stacklevel=2,
            )
        return super().update(node)


def series_of(model: Any) -> list[Tensor]:
    """The model's observed variables that are one of the package's distributions."""
    return [y for y in model.observed_RVs if isinstance(y.owner.op, SeriesRV)]


def observed_values(model: Any, variable: Tensor) -> np.ndarray:
    """The data of an observed variable as they are now."""
    value = model.rvs_to_values[variable]
    if isinstance(value, Constant):
        return np.array(value.data)
    return (
        value.get_value() if isinstance(value, SharedVariable) else value.eval(mode="FAST_COMPILE")
    )


def same_data(first: Any, second: Any) -> bool:
    """Equal but for rounding to single precision."""
    return np.shape(first) == np.shape(second) and np.allclose(first, second, 1e-6, 0, True)


def _predicting(kind: type) -> bool:
    """Whether ``pm.sample_posterior_predictive`` is at work on dates that were not fitted."""
    frame = inspect.currentframe()
    while frame and frame.f_code.co_name != "sample_posterior_predictive":
        frame = frame.f_back
    call = frame.f_locals if frame else {}
    if call.get("predictions"):
        return True
    model, fitted = call.get("model"), call.get("observed_data")
    if model is None or fitted is None:
        return False
    series = [y for y in series_of(model) if isinstance(y.owner.op, kind) and y.name in fitted]
    return not all(same_data(fitted[y.name].to_numpy(), observed_values(model, y)) for y in series)
