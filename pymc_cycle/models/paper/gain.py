"""How much the filter magnifies a disturbance, and what a limit on that does to the evidence."""

import math
from typing import Any

import numpy as np

from pymc_cycle.models.paper.kernel import GAIN_SQUARED, make_kernel
from pymc_cycle.models.paper.recursion import draw_innovations, propagate
from pymc_cycle.models.paper.values import Parameters


def filter_gain(spec: Any, x: Parameters, mu: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Each draw's gain on one series, or on its own row of ``y``.

    It is infinite where the filter overflows, and zero without a cycle.
    """
    # Any limit makes the kernel follow the gain.
    settings = spec.filter_settings | {"gain_limit": 1.0, "drivers": x.push_A.size > 0}
    kernel = make_kernel(np.atleast_2d(y)[0], None, **settings)
    values = {name: value for name, value in vars(x).items() if name in kernel.inputs}
    (squared,) = kernel.evaluate(values | {"mu": mu}, [GAIN_SQUARED], y if y.ndim > 1 else None)
    return np.sqrt(np.where(squared >= 0, squared, np.inf))


def simulate_pairs(
    spec: Any, x: Parameters, mu: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """A series with the data's gaps for each draw, and whether the pair keeps the gain limit."""
    gaps = np.isnan(spec.data.values)
    innovations = np.where(gaps, 0.0, draw_innovations(x, len(gaps), rng))
    series = np.where(gaps, np.nan, propagate(x, mu, innovations).y)
    return series, filter_gain(spec, x, mu, series) <= (spec.priors.gain_limit or np.inf)


def limit_correction(
    spec: Any, x: Parameters, mu: np.ndarray, rng: np.random.Generator
) -> tuple[float, float]:
    """From prior draws, what the limit takes from the log evidence, and the error of that.

    The ladder ends at the prior cut down to the gain limit on this series, so its result is
    multiplied by the share that is left. The limit also removes simulated pairs of parameters
    and series, so the result is divided by the share of those that is left.
    """
    within = filter_gain(spec, x, mu, spec.data.values) <= spec.priors.gain_limit
    here, here_error = _log_share(within)
    anywhere, anywhere_error = _log_share(simulate_pairs(spec, x, mu, rng)[1])
    return here - anywhere, math.hypot(here_error, anywhere_error)


def _log_share(kept: np.ndarray) -> tuple[float, float]:
    count = kept.sum() + 0.5  # the half keeps the logarithm finite
    share = count / (len(kept) + 0.5)
    return math.log(share), math.sqrt((1 - share) / count)
