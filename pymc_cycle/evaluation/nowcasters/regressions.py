"""An autoregression and a bridge regression."""

from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.errors import InputError
from pymc_cycle.evaluation.nowcasters.base import (
    PATHS,
    Nowcast,
    Nowcaster,
    stationary,
    target,
    usual_values,
)
from pymc_cycle.models.joint.system import STABLE

_HUBER = 1.345  # the usual constant, in robust standard deviations


def _regress(table: pd.DataFrame, y: pd.Series, robust: bool) -> tuple[np.ndarray, float]:
    """By least squares, or by Huber's weights. The sd allows for the estimates' error."""
    known = table.notna().all(axis=1) & y.notna()
    design, values = table[known].to_numpy(float), y[known].to_numpy()
    if (freedom := len(values) - design.shape[1]) < 4:
        raise InputError(
            f"The series share {len(values)} periods, too few for a regression on "
            f"{design.shape[1]} terms. Use longer series, or fewer indicators."
        )
    weights = np.ones(len(values))
    for _ in range(20 if robust else 1):
        slopes = np.linalg.lstsq(design * weights[:, None], values * weights)[0]
        errors = values - design @ slopes
        limit = _HUBER * np.median(np.abs(errors)) / 0.6745
        weights = np.sqrt(limit / np.maximum(np.abs(errors), limit + 1e-300))
    return slopes, float(np.sqrt(errors @ errors / freedom * (1 + design.shape[1] / len(values))))


def _lagged(x: pd.Series, lags: int) -> pd.DataFrame:
    return pd.DataFrame({lag: x.shift(lag) for lag in range(1, lags + 1)}).assign(one=1.0)


class Autoregression:
    """An AR(2) of the headline alone."""

    def __init__(self, spec: Any, robust: bool = False) -> None:
        y = target(spec)
        self.slopes, self.sd = _regress(_lagged(y, 2), y, robust)

    def nowcast(self, spec: Any) -> Nowcast:
        y, member = pd.Series(spec.unbroken.values), spec.form.members[0]
        moves = y if member.trend == STABLE else y.diff()
        season, y = usual_values(moves, member.seasons, len(y) + 1)[-1], stationary(y, member)
        last = y.fillna(y.mean()).to_numpy()[[-1, -2]]
        return Nowcast(float(self.slopes @ [*last, 1] + season), self.sd)


class Bridge(Nowcaster):
    """The headline on its lag, on the changes of the indicators' means, and on stable ones' levels.

    An AR(3) of each indicator fills in what is not published, and the intervals allow for its
    errors. With ``robust``, all the regressions take Huber's weights.
    """

    def __init__(self, spec: Any, robust: bool = True) -> None:
        self.fillers, errors = [], np.zeros((len(spec.values), len(spec.indicators)))
        for i, (x, member) in enumerate(zip(spec.indicators, spec.form.members[1:], strict=True)):
            moves = stationary(x.modelled.series, member)
            lags = _lagged(moves, 3 if moves.count() > 15 else 1)
            self.fillers.append(_regress(lags, moves, robust))
            errors[spec.calendar.ends(moves.index), i] = (moves - lags @ self.fillers[i][0]).fillna(
                0
            )
        errors /= np.linalg.norm(errors, axis=0)
        self.correlation, y = errors.T @ errors, target(spec)
        terms = pd.DataFrame(self._terms(spec, len(y), None)[0]).assign(
            lag=y.fillna(y.mean()).shift()
        )
        self.slopes, self.sd = _regress(terms, y, robust)

    def _terms(self, spec: Any, periods: int, rng: np.random.Generator | None) -> np.ndarray:
        """As (path, period, term), but for the lag. The first path has no shocks."""
        span, count = spec.form.members[0].span, 1 if rng is None else PATHS
        steps, terms = periods * span, [np.ones((count, periods))]
        ends = [spec.calendar.ends(x.series.index) for x in spec.indicators]
        since = min(end[-1] for end in ends)
        size = count, max(steps - since, 0) + spec.calendar.per_year
        shocks = np.zeros((*size, len(ends)))
        if rng is not None:
            shocks[1:] = rng.multivariate_normal(np.zeros(len(ends)), self.correlation, size)[1:]
        for i, (x, member) in enumerate(zip(spec.indicators, spec.form.members[1:], strict=True)):
            later = np.arange(ends[i][-1] + member.span, steps + member.span - 1, member.span)
            slopes, sd = self.fillers[i]
            path = _completed(x.modelled.series, member, slopes, sd * shocks[:, later - since, i])
            # A slower series holds for each step of its period.
            before = np.full((count, ends[i][0] + 1 - member.span), np.nan)
            by_step = np.hstack([before, path.repeat(member.span, axis=1)])[:, :steps]
            means = by_step.reshape(count, periods, span).mean(axis=2)
            terms += [np.diff(means, prepend=np.nan), *[means] * (member.trend == STABLE)]
        return np.stack(terms, axis=2)

    def _ahead(self, spec: Any, count: int) -> tuple[np.ndarray, np.ndarray]:
        y, rng = target(spec), np.random.default_rng(0)
        paths = self._terms(spec, len(y) + count, rng)[:, len(y) :] @ self.slopes[:-1]
        # Each value passes on to the later ones through the lag.
        apart = np.subtract.outer(np.arange(count), np.arange(count))
        echo = np.tril(self.slopes[-1] ** np.abs(apart))
        mean = echo @ paths[0] + echo[:, 0] * self.slopes[-1] * y.fillna(y.mean()).iloc[-1]
        errors = paths[1:] - paths[0]
        own = errors.T @ errors / len(errors) + self.sd**2 * np.eye(count)
        return mean, echo @ own @ echo.T


def _completed(x: pd.Series, member: Any, slopes: np.ndarray, shocks: np.ndarray) -> np.ndarray:
    """Without its seasons, with lines across its gaps, and run on with each row of ``shocks``."""
    known, order = stationary(x.interpolate(), member).fillna(0).to_numpy(), len(slopes) - 1
    moves = np.hstack([np.tile(known, (len(shocks), 1)), shocks])
    for t in range(len(known), moves.shape[1]):
        moves[:, t] += moves[:, t - order : t] @ slopes[-2::-1] + slopes[-1]
    return moves if member.trend == STABLE else moves.cumsum(axis=1)
