"""Reading a user's PyMC model and its draws: the series, its dates, and the inputs at each draw."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from pymc.logprob.transforms import CircularTransform
from pytensor.compile import SharedVariable
from pytensor.graph.replace import graph_replace
from pytensor.graph.traversal import ancestors

from pymc_cycle.data.series import Observations, prepare
from pymc_cycle.errors import InputError
from pymc_cycle.models.contract import KINDS, Values
from pymc_cycle.models.draws import at_draws
from pymc_cycle.models.own import ANGLE, DERIVED, FREE, MEAN, ROLE, split_mean
from pymc_cycle.models.series_op import Tensor, observed_values, same_data, series_of


def chosen_series(model: Any, name: str | None) -> Tensor:
    series = {y.name: y for y in series_of(model)}
    if not series:
        raise InputError(
            "The model has no observed pc.StochasticCycle or pc.TrendCycle, so there is no cycle "
            "to analyse. Give one of them observed= data."
        )
    if name is None and len(series) == 1:
        return next(iter(series.values()))
    if not isinstance(name, str) or name not in series:
        raise InputError(
            f"The model's observed series are {list(series)}. Choose one, as in "
            f"name={next(iter(series))!r}."
        )
    return series[name]


def check_data(model: Any, observed: xr.Dataset, constant: xr.Dataset) -> None:
    """Refuse a model whose data are no longer those on record with the draws."""
    now = {y.name: (observed, observed_values(model, y)) for y in series_of(model)}
    now |= {x.name: (constant, x.get_value()) for x in _data(model)}
    for name, (group, values) in now.items():
        if name in group and not same_data(group[name].to_numpy().squeeze(), values.squeeze()):
            raise InputError(
                f"The model's data for {name!r} are not those that were sampled. Put them back "
                "with pm.set_data, or sample again. Future values go to forecast(regressors=)."
            )


def specification_at(model: Any, y: Tensor, posterior: xr.Dataset) -> tuple[Any, xr.Dataset]:
    """The specification of one observed series, and the draws that its process takes."""
    op = y.owner.op
    expressions = op.named_inputs(y.owner)
    inputs = _evaluated(model, expressions, posterior)
    own: Any = KINDS[op.kind]
    if y.ndim == 2:
        spec, inputs = own.from_table(inputs, _table(model, y))
    else:
        data, mu = _observations(model, y), inputs.pop(MEAN)
        regressors, mean = split_mean(
            np.broadcast_to(mu.reshape(len(mu), -1), (len(mu), data.n)),
            _candidates(model, expressions[MEAN], data.index),
        )
        spec, inputs = own.from_inputs(inputs | mean, data, regressors)
    shape = posterior.sizes["chain"], posterior.sizes["draw"]
    variables = {
        name: (("chain", "draw", f"{name}_dim")[: x.ndim + 1], x.reshape(shape + x.shape[1:]))
        for name, x in inputs.items()
    }
    return spec, xr.Dataset(variables, {dim: posterior[dim] for dim in ("chain", "draw")})


def with_roles(posterior: xr.Dataset, model: Any) -> xr.Dataset:
    """Mark for the summary the free variables, and the deterministics that are not paths."""
    lengths = {len(observed_values(model, y)) for y in series_of(model)}
    roles = {rv.name: role_of(model, rv) for rv in model.free_RVs}
    for name in (x.name for x in model.deterministics if x.name in posterior):
        if not lengths & set(posterior[name].transpose("chain", "draw", ...).shape[2:]):
            roles[name] = DERIVED
    marked = {n: posterior[n].assign_attrs({ROLE: roles[n]}) for n in roles if n in posterior}
    return posterior.assign(marked)


def role_of(model: Any, variable: Tensor) -> str:
    return ANGLE if isinstance(model.rvs_to_transforms[variable], CircularTransform) else FREE


def without_gaps(terms: Mapping[Any, xr.DataArray], model: Any) -> dict[str, xr.DataArray]:
    """Drop the dates with no observation: their terms are all zero, which ArviZ cannot smooth."""
    kept = dict(terms)
    for y in (y for y in series_of(model) if y.name in terms):
        seen, dim = ~np.isnan(observed_values(model, y)), terms[y.name].dims[-1]
        seen = seen.reshape(len(seen), -1).any(axis=1)
        if len(seen) == terms[y.name].sizes[dim]:
            kept[y.name] = terms[y.name].isel({dim: seen})
        # A dimension has the same labels for all the variables of a group.
        if not seen.all() and sum(dim in x.dims for x in terms.values()) > 1:
            kept[y.name] = kept[y.name].rename({dim: f"{y.name}_{dim}"})
    return kept


def _table(model: Any, y: Tensor) -> pd.DataFrame:
    values = observed_values(model, y).astype(float)
    dim = (model.named_vars_to_dims.get(y.name) or [None])[-1]
    names = model.coords.get(dim) or [f"{y.name}{i}" for i in range(values.shape[1])]
    return pd.DataFrame(values, _observations(model, y).index, list(names))


def _observations(model: Any, y: Tensor) -> Observations:
    """Of a table, its first column."""
    values = observed_values(model, y).astype(float)
    values = values if values.ndim == 1 else values[:, 0]
    dim, *_ = model.named_vars_to_dims.get(y.name) or [None]
    labels = pd.Index(list(model.coords.get(dim) or range(len(values))), name=dim)
    positions = np.arange(len(labels), dtype=float)
    dated = prepare(pd.Series(positions, labels))
    # The distribution takes one step for each value, whatever its label says.
    if len(labels) != len(values) or not np.array_equal(dated.values, positions):
        raise InputError(
            f"The coordinates of {dim!r} must be one for each value of {y.name!r}, oldest first "
            "and with no date skipped. Put NaN at the gaps, and sample again."
        )
    series = pd.Series(values, dated.index, name=y.name)
    prepare(series)  # refuses a series that is too short, or constant
    return Observations(series, dated.excluded)


def _evaluated(model: Any, expressions: dict[str, Tensor], posterior: xr.Dataset) -> Values:
    data = {y: y.type.filter_variable(model.rvs_to_values[y]) for y in model.observed_RVs}
    outputs = [data.get(x, x) for x in expressions.values()]
    outputs = graph_replace(outputs, data, strict=False)
    if missing := [rv.name for rv in model.free_RVs if rv.name not in posterior]:
        raise InputError(
            f"The posterior lacks the model's variables {missing}. Pass the model that was "
            "sampled, and leave no free variable out of var_names."
        )
    draws = {
        rv: np.concatenate(posterior[rv.name].transpose("chain", "draw", ...).to_numpy())
        for rv in model.free_RVs
    }
    values = at_draws(outputs, draws)
    return {name: x.astype(float) for name, x in zip(expressions, values, strict=True)}


def _data(model: Any) -> list[Tensor]:
    shared = (x for x in model.named_vars.values() if isinstance(x, SharedVariable))
    return [x for x in shared if np.issubdtype(x.dtype, np.number)]


def _candidates(model: Any, mu: Tensor, index: pd.Index) -> pd.DataFrame:
    """The columns of every ``pm.Data`` that has a row for each date and enters the mean."""
    used, columns = set(ancestors([mu], blockers=model.basic_RVs)), {}
    for x in (x for x in _data(model) if x in used):
        values = x.get_value()
        if values.shape == (len(index),):
            columns[x.name] = values
        elif values.ndim == 2 and len(values) == len(index):
            dim = model.named_vars_to_dims.get(x.name, [None])[-1]
            names = model.coords.get(dim) or [f"{x.name}{i}" for i in range(values.shape[1])]
            columns |= dict(zip(map(str, names), values.T, strict=True))
    return pd.DataFrame(columns, index, dtype=float)
