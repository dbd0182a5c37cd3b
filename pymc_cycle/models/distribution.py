"""What the models' PyMC distributions share: one series, with gaps, and checked inputs."""

from typing import Any

import numpy as np
import pytensor.tensor as pt
from pymc.distributions.distribution import Continuous
from pymc.distributions.shape_utils import rv_size_is_none
from pymc.model import modelcontext
from pytensor.graph.basic import Constant, Variable
from pytensor.tensor.random.utils import normalize_size_param

from pymc_cycle.errors import InputError

Tensor = Any


class SeriesDistribution(Continuous):
    """A distribution of one series, in which a NaN is a gap."""

    def __new__(cls, name: str, *args: Any, observed: Any = None, **kwargs: Any) -> Tensor:
        if observed is not None and not isinstance(observed, Variable):
            observed = _observations(observed)
        return super().__new__(cls, name, *args, observed=observed, **kwargs)


class UnivariateSeries(SeriesDistribution):
    """One with a single value at each date."""

    @classmethod
    def one_step_mean(cls, variable: Tensor, model: Any = None) -> Tensor:
        """The mean of each observation given the earlier ones.

        Parameters
        ----------
        variable : TensorVariable
            An observed variable of this distribution.
        model : pymc.Model, optional
            By default the model in context.

        Returns
        -------
        TensorVariable, shape (n,)
            Wrap it in ``pm.Deterministic`` to keep it in the posterior.
        """
        model = modelcontext(model)
        if variable not in model.observed_RVs or not isinstance(variable.owner.op, cls.rv_type):
            name = cls.rv_type._print_name[0]
            raise InputError(f"one_step_mean needs a {name} that has observed= data.")
        return variable.owner.op.predictions(variable.owner, model.rvs_to_values[variable])


def series_size(distribution: str, size: Any, mu: Tensor) -> Tensor:
    """The series' length as PyMC takes it: as given, or else that of the mean."""
    size = normalize_size_param(size)
    if rv_size_is_none(size) and mu.ndim == 1:
        size = normalize_size_param(mu.shape)
    if rv_size_is_none(size) or size.type.shape != (1,):
        raise InputError(
            f"{distribution} is one series: give it a one-dimensional observed=, dims= or "
            "shape=n. For many draws use pm.draw(..., draws=...)."
        )
    return size


def as_input(name: str, value: Tensor, vectors: tuple[str, ...]) -> Tensor:
    """In double precision. The ``vectors`` get a known length, and ``mu`` may vary by date."""
    if isinstance(value, list | tuple) and any(isinstance(item, Variable) for item in value):
        value = pt.stack(value)
    if not isinstance(value, Variable):
        value = np.array(value, dtype=float, ndmin=int(name in vectors))
    tensor = pt.cast(pt.as_tensor(value), "float64")
    if tensor.ndim > (name in (*vectors, "mu")):
        expected = "a scalar or a vector" if name in (*vectors, "mu") else "a scalar"
        raise InputError(f"{name} must be {expected}, but has {tensor.ndim} dimensions.")
    if name not in vectors:
        return tensor
    # The scan is built for their lengths, so one that only dims= gives is fixed now.
    tensor = pt.atleast_1d(tensor)
    if tensor.type.shape[0] is None:
        tensor = pt.specify_shape(tensor, tensor.shape.eval(mode="FAST_COMPILE"))
    return tensor


def check_lengths(x: Any, names: tuple[str, ...], what: str) -> None:
    lengths = {name: getattr(x, name).type.shape[0] for name in names}
    if len(set(lengths.values())) > 1:
        raise InputError(f"Give one value per {what}; the lengths are {lengths}.")


def check_frequencies(frequencies: Tensor) -> None:
    if isinstance(frequencies, Constant) and (frequencies.data > np.pi).any():
        raise InputError("A frequency is past pi, the Nyquist limit. For a period T, give 2*pi/T.")


def _observations(observed: Any) -> Tensor:
    try:
        values: np.ndarray = np.ma.filled(np.ma.asarray(observed, dtype=float), np.nan)
    except (TypeError, ValueError):
        raise InputError("observed must be numeric, with NaN at any gaps.") from None
    if np.isinf(values).any():
        raise InputError("observed holds infinite values. Mark them as gaps with NaN.")
    # As a constant, gaps reach the log-likelihood instead of PyMC's imputation.
    return pt.constant(np.array(values)) if np.isnan(values).any() else values
