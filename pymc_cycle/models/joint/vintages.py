"""The indicators of a fit, on later or revised data."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from pymc_cycle.data.series import Observations
from pymc_cycle.errors import InputError
from pymc_cycle.models.joint.indicator import CHOICES, Settled, by_name, dated, naming, within
from pymc_cycle.models.revision import with_history


def revised(old: Sequence[Settled], indicators: Any, headline: Observations) -> tuple[Settled, ...]:
    """The same choices and scales, on each indicator's whole series or on its latest dates."""
    given, names = {} if indicators is None else by_name(indicators), [x.name for x in old]
    if missing := [name for name in names if name not in given]:
        raise InputError(
            f"The fit has the indicator {', '.join(map(repr, missing))}, and the update does not. "
            f"Pass all of {names} as indicators=, also those with no new value."
        )
    if extra := [name for name in given if name not in names]:
        raise InputError(
            f"The fit has no indicator {', '.join(map(repr, extra))}. Pass only {names}, or make a "
            "new model with it."
        )
    later = []
    for x in old:
        with naming(x.name):
            new = given[x.name]
            changed = [c for c in CHOICES if getattr(new, c) not in (None, getattr(x, c))]
            if changed or (new.priors and dict(new.priors) != dict(x.priors)):
                raise InputError(
                    f"An update keeps the settings, and this changes {[*changed, 'priors'][0]}"
                    ". Pass the bare series, or make a new model."
                )
            later.append(replace(x, series=_joined(x, new.series, headline)))
    return tuple(later)


def _joined(old: Settled, series: Any, headline: Observations) -> pd.Series:
    if isinstance(series, pd.Series) and not series.count():  # a table's new rows have none of it
        return within(old.series, headline)
    if isinstance(getattr(series, "index", None), pd.DatetimeIndex) and series.count() < 3:
        series = series.dropna().tz_localize(None).to_period(old.series.index.freq)
    new = dated(old.name, series)
    if new.count() < 3 and new.index.freqstr == "M":  # too few rows to show that it is slower
        new = dated(old.name, new.dropna().rename(lambda date: date.asfreq(old.series.index.freq)))
    if new.index.dtype != old.series.index.dtype:
        raise InputError(
            f"Its dates were like {old.series.index[-1]} and are now like {new.index[-1]}. Give it "
            "at the same frequency, or make a new model."
        )
    new = within(with_history(old.series, new), headline)
    if old.log and new.min() <= 0:
        raise InputError(
            f"The model takes its logarithm, and it falls to {new.min():g}. Give levels."
        )
    before, after = old.to_model(pd.concat([old.series, new], axis=1).dropna()).diff().std()
    if before > 0 and not 2 / 3 < after / before < 3 / 2:
        raise InputError(
            f"On their common dates it now moves {after / before:.2g} times as much as before. "
            "Check its units, or make a new model."
        )
    return new
