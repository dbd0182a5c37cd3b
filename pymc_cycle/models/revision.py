"""The same specification, on newer or revised data."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.advice import Either, Option, Phrase
from pymc_cycle.data.regressors import align
from pymc_cycle.data.series import Observations, prepare
from pymc_cycle.errors import InputError
from pymc_cycle.models.contract import Specification


def revised(spec: Specification, y: Any, regressors: Any, exclude: Any) -> Specification:
    old, data = spec.data, prepare(y, exclude)
    if data.index.dtype != old.index.dtype or not data.index.isin(old.index).any():
        raise InputError(
            f"The new series runs from {data.index[0]} to {data.index[-1]}, and shares no date "
            f"with the fit's {old.index[0]} to {old.index[-1]}. Give the whole series, at the "
            "same frequency."
        )
    if exclude is None:
        data = prepare(replace(data, excluded=data.index.isin(old.index[old.excluded])), [])
    _check_units(spec, data)
    names = list(spec.regressors.columns)
    frame = pd.DataFrame(index=data.index) if regressors is None else align(regressors, data)
    if sorted(frame.columns) != sorted(names):
        raise InputError(
            f"The model's regressors are {names}, but {list(frame.columns)} were given. Pass the "
            "same ones, for all dates, as regressors= in Python."
        )
    later = replace(spec, data=data, regressors=frame[names])
    later.check_data()
    return later


def _check_units(spec: Specification, data: Observations) -> None:
    """The priors are in the old data's units, so they would mislead on any others."""
    if spec.logged and data.series.min() <= 0:
        raise InputError(
            f"The model takes logarithms, and the new series falls to {data.series.min():g}. "
            "Give levels, as in the first fit."
        )
    both = pd.concat([spec.data.series, data.series], axis=1).dropna().to_numpy()
    before, after = np.std(np.log(both) if spec.logged else both, axis=0)
    if len(both) >= 8 and not before / 3 <= after <= 3 * before:
        check = Either("its units", Phrase(Option("select"), " and ", Option("growth")))
        raise InputError(
            Phrase(
                f"On their common dates the new series varies {after / before:.2g} times as much "
                "as the old, so the fit's priors do not suit it. Check ",
                check,
                ", or fit it afresh.",
            )
        )
