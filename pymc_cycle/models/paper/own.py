"""The specification of a `StochasticCycle` in a user's own PyMC model."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from pymc_cycle.data.series import Observations
from pymc_cycle.errors import InputError
from pymc_cycle.models.bands import default_bands
from pymc_cycle.models.contract import Values
from pymc_cycle.models.families import ScaledBeta
from pymc_cycle.models.own import COEFFICIENTS, MEAN, Own
from pymc_cycle.models.paper.drivers import ROLES
from pymc_cycle.models.paper.paths import PaperProcess
from pymc_cycle.models.paper.priors import Priors
from pymc_cycle.models.paper.specification import PaperSpecification

_LEVEL = "a level, with priors on phi_L, alpha_L and L0"
_PHASE = f"Narrow the prior for alpha_P, or give persistent movements {_LEVEL}."


@dataclass(frozen=True, eq=False, kw_only=True)
class OwnPaperSpecification(Own, PaperSpecification):
    kind = "own_paper"
    advice: ClassVar[dict[str, str]] = Own.advice | {
        "stalled_phase": _PHASE,
        "racing_phase": _PHASE,
        "weak_cycle": "Try fewer cycles, or another prior for lam.",
        "gain_limit": "See whether your conclusions hold with a gain_limit twice as high.",
        "trending_level": "Model its growth, or put a trend in mu.",
        "autocorrelated_residuals": f"Read the intervals as rough, or add {_LEVEL}.",
    }

    @classmethod
    def from_inputs(
        cls, inputs: Values, data: Observations, regressors: pd.DataFrame
    ) -> tuple[Self, Values]:
        inputs = dict(inputs)
        limit, scale = (float(inputs.pop(name)[0]) for name in ("gain_limit", "scale"))
        per_cycle = inputs["alpha_A"].shape[1] > 1
        driven = _drivers(inputs, regressors)
        order = inputs["phi"].shape[1] // inputs["alpha_A"].shape[1]
        if not per_cycle:
            inputs |= {name: inputs[name][:, 0] for name in ("alpha_A", "alpha_P")}
        cycles, turn = inputs["lam"].shape[1], 2 * math.pi / data.per_year
        # The usual bands say how many frequencies noise could have matched.
        bands = default_bands(data, cycles)
        spec = cls(
            data=data,
            **driven,
            per_cycle=per_cycle,
            cycles=cycles,
            priors=Priors(
                lam=tuple(ScaledBeta(turn / high, min(turn / low, math.pi)) for low, high in bands),
                gain_limit=limit or None,
                scale=scale or float(np.nanstd(data.values, ddof=1)),
            ),
            ar_order=order,
            trend=0,
            level=bool(inputs["alpha_L"].any() or inputs["L0"].any()),
        )
        return spec, identify_inputs(inputs)

    def process(self, draws: Values, rng: np.random.Generator) -> PaperProcess:
        process = PaperProcess(self, draws, draws[COEFFICIENTS], rng)
        process.mu = draws.get(MEAN, process.mu)
        return process

    def describe(self) -> str:
        return f"your own, of {super().describe()}"

    def explain(self) -> str:
        return f"The model is a PyMC model of your own, with {super().describe()}."


def _drivers(inputs: Values, frame: pd.DataFrame) -> dict[str, Any]:
    """Take the regressors of the states out of the inputs, and put them beside the mean's."""
    centres = inputs.pop("centres")
    fields: dict[str, Any] = dict.fromkeys(ROLES, ())
    known: dict[str, float] = {}
    for role, name, delta in zip(ROLES, ("x_A", "x_P"), ("delta_A", "delta_P"), strict=True):
        values = inputs.pop(name)
        if np.ptp(values, axis=0).any() or np.ptp(centres, axis=0).any():
            raise InputError(
                f"The {role} differ between draws, so no future values could go with them. Make "
                "them data, or analyse the draws with ArviZ."
            )
        if not values.size:
            del inputs[delta]
        for i, column in enumerate(values[0].T):
            label = f"{role}[{i}]"
            fields[role] += (label,)
            known[label], frame = float(centres[0, len(known)]), frame.assign(**{label: column})
    return fields | {"regressors": frame, "centres": known, "not_in_mean": tuple(known)}


def identify_inputs(inputs: Values) -> Values:
    """The same paths from positive a, q and lam, with the shortest cycle first in every draw."""
    x: dict[str, Any] = dict(inputs)
    sign = np.where(x["a"] < 0, -1.0, 1.0)
    x |= {name: (sign * x[name].T).T for name in {"a", "alpha_A", "A0", "delta_A"} & set(x)}
    flipped, lam = sign[:, None] * x["q"] * x["lam"] < 0, np.abs(x["lam"])
    half_turn = np.divide(np.pi, lam, out=np.zeros_like(lam), where=flipped)
    order = np.argsort(-lam, axis=1, kind="stable")
    waves = {"q": np.abs(x["q"]), "lam": lam, "p": x["p"] + half_turn}
    if x["alpha_A"].ndim > 1:  # each cycle takes its own states with it
        for name in {"phi", "A0", "alpha_A", "alpha_P", "delta_A", "delta_P"} & set(x):
            own = np.take_along_axis(x[name].reshape(*order.shape, -1), order[..., None], axis=1)
            x[name] = own.reshape(len(own), -1)
    return x | {name: np.take_along_axis(values, order, axis=1) for name, values in waves.items()}
