"""Regressors of the amplitude and the phase. They are kept beside those of the mean."""

from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.advice import Option, Phrase
from pymc_cycle.data.regressors import align
from pymc_cycle.data.series import Observations
from pymc_cycle.errors import InputError

ROLES = "amplitude_regressors", "phase_regressors"


def with_drivers(
    frame: pd.DataFrame, data: Observations, cycles: int, *given: Any
) -> dict[str, Any]:
    """The specification's fields, from the mean's regressors and those ``given`` for each role."""
    in_mean, fields = list(frame), {}
    for role, regressors in zip(ROLES, given, strict=True):
        if regressors is None:
            continue
        if not cycles:
            cause = f" leaves no cycle for {role} to act on. Leave them out."
            raise InputError(Phrase(Option("cycles", 0), cause))
        names = []
        for name, column in align(regressors, data).items():
            if column.nunique() == 1:
                raise InputError(
                    f"{name!r} in {role} is constant, so it can move nothing. Drop it."
                )
            names.append(_name_for(str(name), column, frame))
            frame = frame.assign(**{names[-1]: column})
        fields[role] = tuple(dict.fromkeys(names))
    centres = {name: float(frame[name].mean()) for names in fields.values() for name in names}
    only = tuple(name for name in centres if name not in in_mean)
    return fields | {"regressors": frame, "centres": centres, "not_in_mean": only}


def _name_for(name: str, column: pd.Series, frame: pd.DataFrame) -> str:
    """One series may have several roles, under one name."""
    if name not in frame or np.array_equal(frame[name], column):
        return name
    if not (name[0] == "x" and name[1:].isdigit()):  # an array's columns are only numbered
        raise InputError(
            f"Two regressors with different values are both called {name!r}. Rename one, since a "
            "forecast takes all their future values in one table."
        )
    same = (str(other) for other in frame if np.array_equal(frame[other], column))
    return next(same, None) or next(f"x{i}" for i in count() if f"x{i}" not in frame)
