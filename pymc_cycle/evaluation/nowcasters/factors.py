"""A dynamic factor model, by statsmodels."""

import warnings
from contextlib import suppress
from typing import Any, Self

import numpy as np
import pandas as pd

from pymc_cycle.errors import InputError
from pymc_cycle.evaluation.nowcasters.base import (
    Nowcaster,
    stationary,
    target,
)
from pymc_cycle.models.joint.system import GROWING, STABLE

_WILD = 5  # robust standard deviations, at which values are clipped for estimation
_EXPLOSIVE = 1.02  # a root of the transition


class DynamicFactor(Nowcaster):
    """``DynamicFactorMQ`` by EM, on the changes of trending series and the levels of stable ones.

    It takes months and quarters, so an annual indicator is left out. With ``robust``, it is
    estimated on values that are clipped far out, so that one collapse does not set the loadings.
    A ``block`` is a further factor of the headline and the growing series, and with ``changes``
    the stable indicators enter by their changes too.
    """

    def __init__(
        self,
        spec: Any,
        factors: int = 1,
        order: int = 2,
        *,
        robust: bool = False,
        block: bool = False,
        changes: bool = False,
        **options: Any,
    ) -> None:
        from statsmodels.tsa.statespace.dynamic_factor_mq import DynamicFactorMQ  # slow to import

        if not self.suits(spec):
            raise InputError("DynamicFactorMQ takes monthly and quarterly series.")
        self.changes, members = changes, spec.form.members
        monthly, quarterly = self._tables(spec, 0, robust)
        loads = {
            f"x{i}": ["all", *["output"] * (block and (i == 0 or members[i].trend == GROWING))]
            for i in _usable(spec)
        }
        model = DynamicFactorMQ(
            monthly,
            endog_quarterly=quarterly,
            factors=loads,
            factor_multiplicities={"all": factors},
            factor_orders=order,
        )
        with warnings.catch_warnings(action="ignore"):  # `converged` says it
            self.result = model.fit(disp=False, **options)
        self.converged = self.result.mle_retvals["iter"] < options.get("maxiter", 500)

    @classmethod
    def best(cls, spec: Any) -> Self:
        """The form that nowcasts the headline best in the sample.

        A single factor follows the persistent series, and may then say little of output.
        """
        kinds = [spec.form.members[i].trend for i in _usable(spec)[1:]]
        forms: list[dict[str, Any]] = [{}]
        if len(kinds) > 1:
            forms += [{"factors": 2, "changes": True}]
        if GROWING in kinds and set(kinds) != {GROWING}:
            forms += [{"block": True, "changes": x} for x in {False, STABLE in kinds}]
        fits = []
        for form in forms:
            with suppress(ValueError):  # EM can drive a variance to zero, and then to NaN
                fits.append(cls(spec, robust=True, tolerance=1e-4, **form))
        with np.errstate(all="ignore"):
            errors = [fit._error() for fit in fits]
        if not np.isfinite(errors).any():
            raise InputError("EM broke down in every form of the model. Try later origins.")
        return fits[np.argmin(errors)]

    def _error(self) -> float:
        """The mean size of the headline's surprises, given the indicators to the same date."""
        found, at = self.result.filter_results, self.result.model.endog_names.index("x0")
        if np.abs(np.linalg.eigvals(found.transition[..., 0])).max() > _EXPLOSIVE:
            return np.inf
        known, sizes = ~np.isnan(self.result.model.endog), []
        for t in np.flatnonzero(known[:, at]):
            rows = np.flatnonzero(known[t])
            weights = np.linalg.pinv(found.forecasts_error_cov[..., t][np.ix_(rows, rows)])
            own = rows.searchsorted(at)
            sizes.append(abs(weights[own] @ found.forecasts_error[rows, t] / weights[own, own]))
        return float(np.nan_to_num(np.mean(sizes), nan=np.inf, posinf=np.inf))

    @staticmethod
    def suits(spec: Any) -> bool:
        spans = {spec.form.members[i].span for i in _usable(spec)}
        return len(_usable(spec)) > 1 and 0 in _usable(spec) and 1 in spans

    def _tables(
        self, spec: Any, ahead: int, robust: bool
    ) -> tuple[pd.DataFrame, pd.DataFrame | None]:
        """The model's steps pass for months, whatever the calendar."""
        members, y = spec.form.members, target(spec)
        span = members[0].span
        steps = max(len(spec.values), (len(y) + ahead) * span)
        values = np.full((-(-steps // 3) * 3, len(members)), np.nan)
        values[span - 1 : len(y) * span : span, 0] = y
        for i, x in enumerate(spec.indicators, 1):
            member = members[i]._replace(trend=GROWING) if self.changes else members[i]
            values[spec.calendar.ends(x.series.index), i] = stationary(x.modelled.series, member)
        table = pd.DataFrame(values, pd.period_range("1800-01", periods=len(values), freq="M"))
        if robust:
            middle = table.median()
            limit = _WILD * (table - middle).abs().mean() / 0.8
            table = table.clip(middle - limit, middle + limit, axis=1)
        fast, slow = (
            table[[i for i in _usable(spec) if members[i].span == span]].add_prefix("x")
            for span in (1, 3)
        )
        slow = slow.iloc[2::3].rename(lambda month: month.asfreq("Q"))
        return fast, slow if slow.shape[1] else None

    def _ahead(self, spec: Any, count: int) -> tuple[np.ndarray, np.ndarray]:
        monthly, quarterly = self._tables(spec, count, robust=False)
        with warnings.catch_warnings(action="ignore"):
            later = self.result.apply(
                monthly, endog_quarterly=quarterly, retain_standardization=True
            )
        model, span = later.model, spec.form.members[0].span
        design = model["design"][model.endog_names.index("x0")]
        steps = (len(target(spec)) + 1 + np.arange(count)) * span - 1
        covariance = np.zeros((count, count))
        for lag in range(count):
            states = later.smoother_results.smoothed_state_autocovariance(
                lag * span, start=steps[lag], end=steps[-1] + 1
            )
            found = np.einsum("i,ijt,j->t", design, states[..., ::span], design)
            covariance[range(lag, count), range(count - lag)] = found
        covariance += np.tril(covariance, -1).T
        centre, scale = model._endog_mean["x0"], model._endog_std["x0"]
        mean = design @ later.smoother_results.smoothed_state[:, steps]
        return centre + scale * mean, scale**2 * covariance


def _usable(spec: Any) -> list[int]:
    """The series that have a value at each step, or at the last of every three."""
    return [i for i, x in enumerate(spec.form.members) if (x.span, x.last) in ((1, 0), (3, 2))]
