"""The same specification, on newer or revised data."""

import json
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.advice import Either, Option, Phrase
from pymc_cycle.data.regressors import align
from pymc_cycle.data.series import MIN_OBSERVATIONS, Observations, prepare, regular_series
from pymc_cycle.errors import CycleWarning, InputError
from pymc_cycle.models.contract import Specification
from pymc_cycle.models.families import Normal, to_plain
from pymc_cycle.models.meaning import as_list, breaks_until, step_dates, with_breaks


def revised(
    spec: Specification, y: Any, regressors: Any, exclude: Any, breaks: Any = None
) -> Specification:
    old, given = spec.data, _as_given(y, spec.data)
    whole = with_history(old.series, given)
    data = prepare(y if whole is given and len(given) > 2 else whole, exclude)
    if exclude is None:
        data = prepare(replace(data, excluded=data.index.isin(old.index[old.excluded])), [])
    _check_units(spec, data)
    frame = _regressors(spec, data, regressors, given.index)
    dates = step_dates(spec.breaks, spec.regressors)
    named = [name for name in spec.breaks if name not in dates]
    kept = breaks_until(dates, data) if breaks is None else as_list(breaks)
    frame, names = with_breaks(frame, data, [*named, *kept])
    later = replace(spec, data=data, regressors=frame, breaks=names)
    later.check_data()
    return _with_priors(later, spec)


def _as_given(y: Any, old: Observations) -> pd.Series:
    if old.dated and isinstance(getattr(y, "index", None), pd.DatetimeIndex) and len(y) < 3:
        y = y.tz_localize(None).to_period(old.index.freq)  # too few dates to show a frequency
    new = y.series if isinstance(y, Observations) else regular_series(y)
    if new.index.dtype != old.index.dtype or new.index[-1] < old.index[0]:
        raise InputError(
            f"The new series runs from {new.index[0]} to {new.index[-1]}, and does not go on from "
            f"the fit's {old.index[0]} to {old.index[-1]}. Give the whole series or its new dates, "
            "at the same frequency."
        )
    return new


def with_history(old: pd.Series, new: pd.Series) -> pd.Series:
    """The earlier values in front of a series that starts later, if the two join up."""
    history = old.loc[: new.index[0] - 1]
    if history.empty:
        return new
    both = pd.concat([old, new], axis=1).dropna().to_numpy()
    # Recent values are revised; the oldest ones that both have say whether the basis is the same.
    joint = both[: max(min(len(both) // 2, 4), 1)]
    if np.allclose(joint[:, 0], joint[:, 1], rtol=0, atol=0.05 * old.diff().abs().median()):
        if (skipped := len(_span(old.index[-1], new.index[0])) - 2) > 0:
            text = f"{skipped} dates between {old.index[-1]} and {new.index[0]} have no value."
            warnings.warn(CycleWarning(f"{text} They count as gaps."), stacklevel=5)
        joined = pd.concat([history, new]).reindex(_span(old.index[0], new.index[-1]))
        return joined.rename(old.name if new.name is None else new.name).rename_axis(old.index.name)
    cause = (
        f"The new series starts in {new.index[0]}, and its first values differ from the fit's, so "
        f"the {history.count()} values from {history.index[0]} to {history.index[-1]}"
    )
    remedy = "Give the whole series, or start it at a date that was not revised."
    if new.count() < MIN_OBSERVATIONS:
        raise InputError(f"{cause} cannot be joined to it. {remedy}")
    warnings.warn(CycleWarning(f"{cause} are dropped. {remedy}"), stacklevel=5)
    return new


def _span(first: Any, last: Any) -> pd.Index:
    return (
        pd.period_range(first, last)
        if isinstance(first, pd.Period)
        else pd.RangeIndex(first, last + 1)
    )


def _regressors(
    spec: Specification, data: Observations, regressors: Any, dates: pd.Index
) -> pd.DataFrame:
    """For the whole sample, from values for all of it or for the ``dates`` that were given."""
    old, frame = spec.given_regressors, pd.DataFrame(index=data.index)
    if regressors is not None and len(dates) < data.n and len(pd.DataFrame(regressors)) < data.n:
        part = Observations(data.series.loc[dates], np.zeros(len(dates), bool))
        frame = align(align(regressors, part).combine_first(old), data)
    elif regressors is not None:
        frame = align(regressors, data)
    if sorted(frame.columns) != sorted(old.columns):
        raise InputError(
            f"The model's regressors are {list(old)}, but {list(frame)} were given. Pass the "
            "same ones, for all dates, as regressors= in Python."
        )
    return frame[list(old)]


def _check_units(spec: Specification, data: Observations) -> None:
    """Beyond a new base, other units are likelier to be another series."""
    if spec.logged and not spec.in_logs and np.nanmin(data.values) <= 0:
        raise InputError(
            f"The model takes logarithms, and the new series falls to {data.series.min():g}. "
            "Give levels, as in the first fit."
        )
    both = _common(spec, data)
    if len(both) < 8:
        return
    before, after = np.std(both, axis=0)
    if not before / 3 <= after <= 3 * before:
        check = Either("its units", Phrase(Option("select"), " and ", Option("growth")))
        raise InputError(
            Phrase(
                f"On their common dates the new series varies {after / before:.2g} times as much "
                "as the old, so the fit's priors do not suit it. Check ",
                check,
                ", or fit it afresh.",
            )
        )


def _common(spec: Specification, data: Observations) -> np.ndarray:
    """The old and the new values of the dates that both use, on the model's scale."""
    pair = [pd.Series(x.values, x.index) for x in (spec.data, data)]
    return np.asarray(spec.to_model(pd.concat(pair, axis=1).dropna().to_numpy()))


def _with_priors(later: Specification, earlier: Specification) -> Specification:
    """The same priors; but after a new base, first date or break, the defaults are made anew."""
    if not earlier.priors:
        return later
    defaults, both = _defaults_of(earlier), _common(earlier, later.data)
    shift = float(np.median(both[:, 1] - both[:, 0])) if len(both) else 0.0
    step = np.nanmedian(np.abs(np.diff(earlier.to_model(earlier.data.values))))
    rebased = len(both) and np.median(np.abs(both[:, 1] - both[:, 0])) > step / 2
    later = replace(later, kept_defaults=defaults)
    same_breaks = list(later.breaks) == list(earlier.breaks)
    if not rebased and later.data.index[0] == earlier.data.index[0] and same_breaks:
        return later
    first, now = (
        pd.Series(x.to_model(x.spliced.values)).dropna().iloc[0] for x in (earlier, later)
    )
    moved = {  # the user's own priors of a level move with it
        key: replace(prior, mu=prior.mu + change)
        for key, change in (("start", now - first), ("mean", shift))
        if isinstance(prior := getattr(later.priors, key, None), Normal)
    }
    return _anew(replace(later, priors=replace(later.priors, **moved)), defaults)


def _anew(spec: Specification, keys: tuple[str, ...]) -> Specification:
    return replace(spec, priors=replace(spec.priors, **dict.fromkeys(keys))).with_default_priors()


def _defaults_of(spec: Specification) -> tuple[str, ...]:
    """The priors that the user did not set."""
    if spec.kept_defaults is not None:
        return tuple(spec.kept_defaults)
    keys = (*spec.anchors, *(p.prior_key for p in spec.table if p.default and p.families))
    fresh = _anew(spec, keys).priors
    return tuple(key for key in keys if _alike(getattr(spec.priors, key), getattr(fresh, key)))


def _alike(one: Any, other: Any) -> bool:
    """Equal but for rounding, which differs between processors."""
    texts = (json.dumps(to_plain(prior)) for prior in (one, other))
    first, second = (json.loads(text, parse_float=lambda x: f"{float(x):.8g}") for text in texts)
    return bool(first == second)
