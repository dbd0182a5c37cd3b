"""From the arguments of a `StochasticCycle` to the inputs of its node."""

import numpy as np
import pytensor.tensor as pt
from pytensor.graph.basic import Variable

from pymc_cycle.errors import InputError
from pymc_cycle.models.distribution import as_input, check_frequencies, check_lengths
from pymc_cycle.models.paper.drivers import ROLES
from pymc_cycle.models.paper.scan import Inputs, Tensor

_WAVES = "q", "lam", "p"
_SCALARS = "a", "phi_L", "alpha_L", "omega", "mu", "gain_limit", "scale", "L0"


def checked(given: Inputs, per_cycle: bool) -> Inputs:
    x = given._replace(**{n: as_input(n, getattr(given, n), _WAVES) for n in _WAVES + _SCALARS})
    check_lengths(x, _WAVES, "cycle")
    check_frequencies(x.lam)
    cycles = x.lam.type.shape[0] if per_cycle else None
    own = {name: _flat(name, getattr(x, name), cycles) for name in ("phi", "alpha_A", "alpha_P")}
    x = x._replace(**own)
    x = x._replace(
        A0=_flat("A0", np.zeros(x.phi.type.shape), None)
        if x.A0 is None
        else _flat("A0", x.A0, cycles)
    )
    check_lengths(x, ("phi", "A0"), "lag")
    for name in ("alpha_A", "alpha_P"):
        if own[name].type.shape[0] != (cycles or 1):
            raise InputError(
                f"{name} must be a scalar, or with per_cycle=True have one value for each cycle."
            )
    x_A, delta_A = _driver(ROLES[0], x.x_A, "delta_A", x.delta_A, cycles)
    x_P, delta_P = _driver(ROLES[1], x.x_P, "delta_P", x.delta_P, cycles)
    means = [values.mean(axis=0) for values in (x_A, x_P) if values.type.shape[1]]
    if x.centres is None:
        x = x._replace(centres=pt.concatenate(means) if means else [])
    centres = as_input("centres", x.centres, ("centres",))
    if centres.type.shape[0] != (columns := x_A.type.shape[1] + x_P.type.shape[1]):
        raise InputError(f"centres needs a value for each of the {columns} regressors.")
    return x._replace(x_A=x_A, x_P=x_P, delta_A=delta_A, delta_P=delta_P, centres=centres)


def _flat(name: str, value: Tensor, cycles: int | None) -> Tensor:
    """A vector of known length: for so many cycles with their own states, each one's in turn."""
    if cycles is None:
        return as_input(name, value, (name,))
    rows = _matrix(name, value)
    count, width = rows.type.shape[0] or _length(rows, 0), rows.type.shape[1]
    if count not in (1, cycles):
        raise InputError(
            f"With per_cycle=True, {name} needs a value or a row for each of the {cycles} cycles, "
            f"or one for all; it has {count}."
        )
    return pt.stack([rows[j % count, i] for j in range(cycles) for i in range(width)])


def _driver(
    role: str, regressors: Tensor, name: str, delta: Tensor, cycles: int | None
) -> tuple[Tensor, Tensor]:
    if regressors is None and delta is None:
        return pt.constant(np.empty((1, 0))), pt.constant(np.empty(0))
    if regressors is None or delta is None:
        raise InputError(f"{role} and {name} go together. Give both, or neither.")
    values, delta = _matrix(role, regressors), _flat(name, delta, cycles)
    if delta.type.shape[0] != (cycles or 1) * values.type.shape[1]:
        raise InputError(f"{name} needs a value for each of the {values.type.shape[1]} {role}.")
    return values, delta


def _matrix(name: str, value: Tensor) -> Tensor:
    """In double precision, with a known number of columns. A vector is one column."""
    tensor = pt.cast(_stacked(name, value), "float64")
    if tensor.ndim > 2:
        raise InputError(f"{name} must be a vector or a matrix, but has {tensor.ndim} dimensions.")
    if tensor.ndim < 2:
        return pt.atleast_1d(tensor)[:, None]
    return tensor if tensor.type.shape[1] else pt.specify_shape(tensor, (None, _length(tensor, 1)))


def _stacked(name: str, value: Tensor) -> Tensor:
    if isinstance(value, Variable):
        return value
    if isinstance(value, list | tuple) and any(isinstance(x, Variable | list) for x in value):
        return pt.stack([_stacked(name, item) for item in value])
    if not np.isfinite(array := np.array(value, dtype=float)).all():
        raise InputError(f"{name} must be finite. Fill any gaps in it.")
    return pt.as_tensor(array)


def _length(tensor: Tensor, axis: int) -> int:
    return int(tensor.shape[axis].eval(mode="FAST_COMPILE"))
