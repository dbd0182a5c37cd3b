"""`CommonCycle`: the model with indicators as a PyMC distribution."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pytensor.tensor as pt
from pymc.distributions.dist_math import check_parameters
from pymc.model import modelcontext
from pymc.pytensorf import normalize_rng_param
from pytensor.graph.basic import Variable

from pymc_cycle.checks import whole_number
from pymc_cycle.compat import draw_from
from pymc_cycle.compiled.kernel import Kernel
from pymc_cycle.errors import InputError
from pymc_cycle.models.distribution import SeriesDistribution, as_input, series_size
from pymc_cycle.models.joint.system import BY_SERIES, SCALARS, TRENDS, Form, Member, make_system
from pymc_cycle.models.series_op import SeriesRV
from pymc_cycle.statespace import scan, terms
from pymc_cycle.statespace.matrices import matrices
from pymc_cycle.statespace.plan import make_kernel
from pymc_cycle.statespace.program import stacked
from pymc_cycle.statespace.scan import Tensor

_NAMES = *SCALARS, *BY_SERIES, "gamma", "regressors", "form"
OBSERVED = "series"
_DEFAULTS = {"phi_slow": 0.98, "phi_passing": 0.75, "threshold": 3.0, "sigma_large": 0.5}
_DEFAULTS |= {"phi_level": 0.965, "noise_share": 0.5, "lasting_share": 0.75}


def _named(inputs: Sequence[Tensor]) -> tuple[dict[str, Tensor], Form]:
    x = dict(zip(_NAMES, inputs, strict=True))
    return x, Form.from_numbers(x["form"].data)


def _vector(x: Tensor, size: int) -> Tensor:
    return pt.specify_shape(pt.cast(pt.atleast_1d(x), "float64"), size)


def _design(regressors: Tensor, length: Tensor) -> Tensor:
    steps = pt.arange(length)
    rows = regressors[pt.minimum(steps, regressors.shape[0] - 1)]
    return pt.concatenate([pt.stack([pt.ones(length), steps], axis=1), rows], axis=1)


def _run(x: dict[str, Tensor], form: Form, values: Tensor, observed: bool) -> scan.Steps:
    system = make_system(form, terms.inputs(form.sizes))
    given = {name: _vector(x[name], size) for name, size in form.sizes.items()}
    dense = matrices(system, given, 2 + form.regressors, stacked)
    return scan.run(dense, values, _design(x["regressors"], values.shape[0]), observed=observed)


def _due(form: Form, length: Any, library: Any) -> Any:
    """One where a series' period ends and NaN elsewhere, as (step, series)."""
    spans, lasts = np.array([(member.span, member.last) for member in form.members]).T
    return library.where((library.arange(length)[:, None] - lasts) % spans > 0, np.nan, 1.0)


class CommonCycleRV(SeriesRV):
    # Steps are a batch dimension, so that PyMC keeps one log-likelihood term for each.
    name = "common_cycle"
    kind = "own_joint"
    extended_signature = (
        f"[rng],[size],{'(),' * len(SCALARS)}{'(k),' * len(BY_SERIES)}(r),(d,r),(f)->[rng],(k)"
    )
    _print_name = ("CommonCycle", "\\operatorname{CommonCycle}")

    @classmethod
    def rv_op(cls, *inputs: Tensor, size: Any = None, rng: Any = None) -> Tensor:
        outer = list(map(pt.as_tensor, inputs))
        form, rng = _named(outer)[1], normalize_rng_param(rng)
        size = series_size("CommonCycle", size, outer[0])
        # Fresh inputs, as a user may pass one variable for two parameters.
        x, inner_size = {n: x.type() for n, x in zip(_NAMES, outer, strict=True)}, size.type()
        length = inner_size[0]
        next_rng, errors = draw_from(pt.random.normal, size=(length, len(form.members)), rng=rng)
        if form.robust:
            next_rng, squares = draw_from(
                pt.random.chisquare, x["nu"], size=inner_size, rng=next_rng
            )
            errors *= pt.sqrt(x["nu"] / squares)[:, None]
        due = _due(form, length, pt)
        y = _run(x, form, errors * due, observed=False).values * due
        y = pt.specify_shape(y, (None, len(form.members)))
        return cls(inputs=[rng, inner_size, *x.values()], outputs=[next_rng, y])(rng, size, *outer)

    def named_inputs(self, node: Any) -> dict[str, Tensor]:
        return _named(self.dist_params(node))[0]

    def kernel(self, node: Any, y: np.ndarray) -> tuple[Kernel, dict[str, Tensor]]:
        x, form = _named(self.dist_params(node))
        data = np.hstack([y, _design(x["regressors"], len(y)).eval(mode="FAST_COMPILE")])
        kernel = make_kernel(make_system(form, terms.inputs(form.sizes)), form.sizes, data)
        return kernel, {name: x[name] for name, size in form.sizes.items() if size}


class CommonCycle(SeriesDistribution):
    r"""Several series of mixed frequencies, each with a trend of its own, that share one cycle.

    Give it a table with a row for each step, usually a month, and a column for each series. The
    first is the headline. A slower series is the mean of its steps, and stands in the last of them;
    its other rows, and any gaps, are NaN. At each step

    .. math::

        z_{it} = \mu_i + d_i t + \tau_{it} + a_i c_t + b_i c^*_t + g_i E_t \Delta c_{t+1} + e_{it}

    where :math:`(c, c^*)` is the pair of a `TrendCycle`, with a variance of one. The Kalman filter
    integrates the states out, and the log-likelihood has one term for each row. Rates and sizes
    are per step, in the units observed. Those with shape (k,) may be one number for all the series.

    Parameters
    ----------
    trends : list of {"growing", "wandering", "stable"}
        Each series' kind. The first two have a level with a slope, and the last an AR(1). Only the
        growing ones, and the headline, feel the passing part of a large shock.
    lam, rho : tensor_like
        The cycle's frequency in radians per step, and its persistence within [0, 1).
    loading : tensor_like, shape (k,)
        The a. Keep the headline's positive, as it is the size of the gap.
    sigma_noise : tensor_like, shape (k,)
        The sd of each observation's noise.
    spans : list of int, optional
        The steps in each series' period, such as 3 for a quarter; by default 1.
    ends : list of int, optional
        The row at which each one's first period ends, if the table does not start with a period.
    order : {1, 2}, default 2
    loading_ahead, loading_growth : tensor_like, shape (k,), default 0
        The b and the g, which make a series lead or lag. The gap has the headline's too.
    mu, drift : tensor_like, shape (k,), default 0
    sigma_start, sigma_level : tensor_like, shape (k,), default 0
        The sd of a level about ``mu`` at the first step, and that of its shocks.
    phi_level : tensor_like, default 0.965
        The persistence of the headline's level shocks, which fade and count in its gap.
    sigma_slow, phi_slow : tensor_like, shape (k,), default 0 and 0.98
        The sd of the shocks to the slope or the AR(1), and its persistence.
    level_link, noise_link : tensor_like, shape (k,), default 0
        The correlation of a growing series' level shocks, and of its noise, with the headline's.
    seasons : list of int, optional
        Each series' observations in a year if it is seasonal, and otherwise 0.
    sigma_pattern, sigma_seasonal : tensor_like, shape (k,), default 0
        The size of the seasonal effects at first, and of their changes.
    regressors, gamma : array of shape (rows, r) and tensor_like of shape (r,), optional
        Terms of the headline's mean, read at the rows of its values.
    nu : tensor_like, optional
        Degrees of freedom of the one-step errors. With it the filter is robust, as in `TrendCycle`.
    alpha_h, phi_h, lasting_share, noise_share : tensor_like, default 0, 0, 0.75 and 0.5
        As in `TrendCycle`.
    threshold, sigma_large, phi_passing : tensor_like, default 3, 0.5 and 0.75
        The mean squared error beyond which a shock is large, the scale of such a shock in sds of
        the cycle, and the persistence of its passing part.

    Examples
    --------
    >>> y = CommonCycle.dist(
    ...     trends=["growing", "stable"], spans=[3, 1], lam=0.08, rho=0.93, loading=[2, 10],
    ...     sigma_noise=[0.2, 2], shape=(120, 2),
    ... )
    """

    rv_type = CommonCycleRV
    rv_op = CommonCycleRV.rv_op

    def __new__(cls, name: str, *args: Any, observed: Any = None, **kwargs: Any) -> Tensor:
        if observed is not None and not isinstance(observed, Variable):
            _check_table(np.ma.filled(np.ma.asarray(observed, float), np.nan), _form(kwargs))
        return super().__new__(cls, name, *args, observed=observed, **kwargs)

    @classmethod
    def dist(cls, **given: Any) -> Tensor:
        """The distribution outside a model; ``shape=(rows, k)`` sets its length."""
        given = {name: value for name, value in given.items() if value is not None}
        form = _form(given)
        if missing := [
            name for name in ("lam", "rho", "loading", "sigma_noise") if name not in given
        ]:
            raise InputError(f"CommonCycle needs {missing}.")
        inputs = []
        for name in (*SCALARS, *BY_SERIES, "gamma"):
            size = form.sizes[name]
            x = as_input(name, given.get(name, _DEFAULTS.get(name, 0.0)), (*BY_SERIES, "gamma"))
            if x.ndim and x.type.shape[0] not in (1, size):
                what = "regressor" if name == "gamma" else "series"
                raise InputError(
                    f"{name} has {x.type.shape[0]} values. Give one, or one per {what}: {size}."
                )
            inputs.append(x[np.zeros(size, int)] if x.ndim and x.type.shape[0] != size else x)
        inputs += [pt.constant(_regressors(given)), pt.constant(np.array(form.numbers()))]
        own = (*_NAMES[:-1], "trends", "spans", "ends", "seasons", "order")
        return super().dist(inputs, **{name: x for name, x in given.items() if name not in own})

    def support_point(rv: Tensor, size: Tensor, *inputs: Tensor) -> Tensor:
        x = _named(inputs)[0]
        return x["mu"] + x["drift"] * pt.arange(size[0])[:, None]

    def logp(value: Tensor, *inputs: Tensor) -> Tensor:
        x, form = _named(inputs)
        valid = [x["rho"] >= 0, x["rho"] < 1, abs(x["phi_slow"]) < 1, abs(x["phi_level"]) < 1]
        valid += [abs(x[name]) <= 1 for name in ("level_link", "noise_link")]
        if form.robust:
            valid += [
                x["nu"] > 0,
                *(abs(x[f"{n}_share"] - 0.5) <= 0.5 for n in ("noise", "lasting")),
            ]
        limits = "0 <= rho < 1, |persistences| < 1, |links| <= 1, nu > 0, 0 <= shares <= 1"
        return check_parameters(_run(x, form, value, observed=True).density, *valid, msg=limits)


def _regressors(given: dict[str, Any]) -> np.ndarray:
    if (regressors := given.get("regressors")) is None:
        return np.empty((1, 0))
    if isinstance(regressors, Variable) or given.get("gamma") is None:
        raise InputError("regressors must be an array of numbers, and needs gamma.")
    return np.array(regressors, float).reshape(len(regressors), -1)


def _form(given: dict[str, Any]) -> Form:
    trends = given.get("trends")
    if isinstance(trends, str | None) or len(trends) < 2 or not set(trends) <= set(TRENDS):
        raise InputError(f"trends must list two or more series, each as one of {list(TRENDS)}.")
    if whole_number("order", given.get("order", 2), 1) > 2:
        raise InputError(f"order must be 1 or 2, got {given['order']}.")

    def each(name: str, usual: Sequence[int], least: int) -> list[int]:
        values = usual if given.get(name) is None else given[name]
        if np.shape(values) != (len(trends),):
            raise InputError(
                f"{name} must have a whole number for each of the {len(trends)} series."
            )
        return [whole_number(name, value, least) for value in values]

    spans = each("spans", [1] * len(trends), 1)
    lasts = np.mod(each("ends", [span - 1 for span in spans], 0), spans).tolist()
    members = tuple(map(Member, trends, spans, lasts, each("seasons", [0] * len(trends), 0)))
    robust = given.get("nu") is not None
    return Form(members, given.get("order", 2), robust, _regressors(given).shape[1])


def _check_table(table: np.ndarray, form: Form) -> None:
    if table.shape[1:] != (len(form.members),):
        raise InputError(f"observed must have a column for each of the {len(form.members)} trends.")
    for row, column in np.argwhere(np.isnan(_due(form, len(table), np)) & ~np.isnan(table))[:1]:
        raise InputError(
            f"Column {column} of observed has a value in row {row}, where none of its periods "
            "ends. Put each value in the last row of its period, or set spans= and ends=."
        )


def observe(spec: Any, variables: dict[str, Tensor]) -> Tensor:
    """All the series of a `TrendCycleModel` with indicators, from its parameters."""
    free = {p.name: _vector(variables[p.name], spec.size(p)) for p in spec.free}
    inputs = {
        name: x[0] if name in SCALARS else _vector(x, spec.form.sizes[name])
        for name, x in spec.inputs_at(free, stacked).items()
        if spec.form.sizes[name] and (spec.robust or name != "nu")
    }
    if spec.form.regressors:
        design = spec.with_design(spec.values, spec.regressors.to_numpy(float))
        inputs["regressors"] = design[:, -spec.form.regressors :]
    steps = spec.calendar.index(len(spec.values)).astype(str)
    modelcontext(None).add_coords({"step": list(steps), "column": list(spec.observed)})
    trends, spans, ends, seasons = zip(*spec.form.members, strict=True)
    shape = {
        "trends": trends,
        "spans": spans,
        "ends": ends,
        "seasons": seasons,
        "order": spec.order,
    }
    return CommonCycle(OBSERVED, **shape, **inputs, observed=spec.values, dims=("step", "column"))
