"""Predictive distributions, and how well they did."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.stats import norm

from pymc_cycle.errors import InputError

PROB = 0.9
_TAILS = np.array([1 - PROB, 1 + PROB]) / 2
GROUPS = ("series", "origin", "horizon", "date")


@dataclass(frozen=True, eq=False)
class Prediction:
    """What one fit says at its origin: ``draws`` as (horizon, draw), or else a Normal's ``sd``.

    ``phases`` is (cycle, phase), with the sum of the cycles last, and ``vintage`` is that
    sum through the whole sample.
    """

    mean: np.ndarray
    converged: bool
    sd: np.ndarray | None = None
    draws: np.ndarray | None = None
    phases: np.ndarray | None = None
    vintage: np.ndarray | None = None
    r_hat: float = np.nan
    ess: float = np.nan

    def against(self, actual: np.ndarray) -> dict[str, np.ndarray]:
        """The forecast and its score at each horizon; the score is NaN where ``actual`` is."""
        if self.draws is not None:
            lower, upper = np.quantile(self.draws, _TAILS, axis=1)
            crps = crps_of_draws(self.draws, actual)
        else:
            assert self.sd is not None
            lower, upper = self.mean + norm.ppf(_TAILS)[:, None] * self.sd
            crps = crps_of_normal(self.mean, self.sd, actual)
        return {"actual": actual, "mean": self.mean, "lower": lower, "upper": upper, "crps": crps}


def crps_of_draws(draws: np.ndarray, actual: np.ndarray) -> np.ndarray:
    """The CRPS of the empirical distribution along the last axis: E|X - y| - E|X - X'| / 2."""
    errors, m = np.sort(draws) - actual[..., None], draws.shape[-1]
    # In sorted order the sum over pairs is a weighted sum over draws.
    weights = (2 * np.arange(m) + 1 - m) / m
    return (np.abs(errors) - weights * errors).mean(axis=-1)


def crps_of_normal(mean: np.ndarray, sd: np.ndarray, actual: np.ndarray) -> np.ndarray:
    z = (actual - mean) / sd
    return sd * (z * (2 * norm.cdf(z) - 1) + 2 * norm.pdf(z) - 1 / np.sqrt(np.pi))


def score_table(
    forecasts: pd.DataFrame,
    models: Sequence[str],
    reference: str,
    by: str | Sequence[str] | None,
    allowed: Sequence[str] = GROUPS,
) -> pd.DataFrame:
    """Scores by group and model, over the cases with an outcome and a forecast by every model."""
    groups = [] if by is None else list(by) if isinstance(by, list | tuple) else [by]
    if not all(name in allowed for name in groups) or len(set(groups)) < len(groups):
        raise InputError(f"by must be one of {list(allowed)} or a list of them, got {by!r}.")
    known = forecasts.dropna(subset="actual")
    rivals = known.groupby(["series", "origin", "horizon"])["model"].transform("size")
    cases = known[rivals == len(models)]
    cases = cases.assign(
        # Categories keep the caller's order.
        model=pd.Categorical(cases["model"], list(models)),
        series=pd.Categorical(cases["series"], cases["series"].unique()),
        squared=(cases["actual"] - cases["mean"]) ** 2,
        reference=cases["crps"]
        .where(cases["model"] == reference)
        .groupby([cases["series"], cases["origin"], cases["horizon"]])
        .transform("max"),
        covered=cases["actual"].between(cases["lower"], cases["upper"]),
        doubtful_fit=cases.groupby(["series", "origin"]).ngroup().mask(cases["converged"]),
    )
    grouped = cases.groupby([*groups, "model"], observed=True)
    means = grouped[["squared", "crps", "reference", "covered"]].mean()
    table = pd.DataFrame(
        {
            "rmse": np.sqrt(means["squared"]),
            "crps": means["crps"],
            "relative_crps": means["crps"] / means["reference"],
            "coverage": means["covered"],
            "count": grouped.size(),
            "unconverged": grouped["doubtful_fit"].nunique(),
        }
    ).reset_index()
    labels = dict.fromkeys({"series", "model"} & set(table.columns), str)
    return table.astype(labels).set_index([*groups, "model"])
