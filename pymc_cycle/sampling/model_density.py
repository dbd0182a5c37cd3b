"""Any continuous PyMC model as a density for the tempered sampler, checked against its logp."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pymc as pm
import pytensor
from pymc.initial_point import make_initial_point_fn
from pymc.logprob.transforms import CircularTransform

from pymc_cycle.compiled.kernel import LOG_LIKELIHOOD, LOG_PRIOR
from pymc_cycle.errors import InputError
from pymc_cycle.models.families import Angle
from pymc_cycle.sampling.base import Point, initial_point
from pymc_cycle.sampling.joined import POINT
from pymc_cycle.sampling.model_graph import ModelGraph
from pymc_cycle.sampling.target import Bare, Density

_STARTS, _FEWEST_STARTS, _BATCH, _BATCHES, _CHECKED = 32, 20, 12, 250, 2


class ModelDensity:
    """Compiles the model, and refuses it unless the result equals ``model.logp``."""

    def __init__(self, model: pm.Model) -> None:
        if not model.free_RVs:
            raise InputError("The model has no free variables. Give its parameters priors.")
        if discrete := [rv.name for rv in model.free_RVs if "float" not in rv.dtype]:
            raise InputError(
                f"The tempered sampler moves continuous variables only, and {discrete} are "
                "discrete. Sum them out, or use pm.Metropolis for them and pc.BlockMetropolis "
                "for the rest."
            )
        self.model = model
        self._compile()

    def _compile(self) -> None:
        model, improper = self.model, []
        self.draw = _prior_sampler(model, model.free_RVs)
        if not _can_draw(self.draw):
            improper = [rv for rv in model.free_RVs if not _can_draw(_prior_sampler(model, [rv]))]
            proper = [rv for rv in model.free_RVs if rv not in improper]
            self.draw = _prior_sampler(model, proper, jittered=improper)
        self.graph = ModelGraph(model, initial_point(model), improper)
        # These only set the units of the coordinates. Each chain draws its own starting points.
        self.sample = self._find_starts(np.random.default_rng(0))
        self._check(self.sample)

    def density(self) -> Density:
        """For the data as they are now. Its one parameter is the flat, transformed `POINT`."""
        if not self.graph.is_current():
            self._compile()
        low, centre, high = np.quantile(self.sample, [0.16, 0.5, 0.84], axis=0)
        rvs = {self.model.rvs_to_values[rv].name: rv for rv in self.model.free_RVs}
        circular = [
            isinstance(self.model.rvs_to_transforms[rvs[name]], CircularTransform)
            for name, start in self.graph.start.items()
            for _ in range(start.size)
        ]

        def starts(rng: np.random.Generator) -> np.ndarray:
            points = self._find_starts(rng)
            points[:, circular] = np.angle(np.exp(1j * points[:, circular]))
            return points

        coordinates = tuple(
            Angle() if angle else Bare(centre=middle, spread=spread or 1.0)
            for angle, middle, spread in zip(circular, centre, (high - low) / 2, strict=True)
        )
        return Density(kernel=self.graph.kernel, priors={POINT: coordinates}, starts=starts)

    def logp(self, points: np.ndarray) -> np.ndarray:
        """The log posterior density at (point, coordinate) values."""
        terms = self.graph.kernel.evaluate({POINT: points}, [LOG_PRIOR, LOG_LIKELIHOOD])
        with np.errstate(all="ignore"):
            return np.where(np.isfinite(terms.sum(axis=0)), terms.sum(axis=0), -np.inf)

    def _find_starts(self, rng: np.random.Generator) -> np.ndarray:
        """Prior draws that the model allows, or failing those, points about its initial one."""
        found = np.empty((0, self.graph.size))
        for propose in (self._from_prior, self._near_start):
            for _ in range(_BATCHES):
                points = np.array([propose(rng) for _ in range(_BATCH)])
                points = points[np.isfinite(points).all(axis=1)]
                if len(points):
                    found = np.vstack([found, points[np.isfinite(self.logp(points))]])
                if len(found) >= _STARTS:
                    return found
            if len(found) >= _FEWEST_STARTS:
                return found
        raise InputError(
            "The posterior density is zero at nearly every draw from the prior, and around the "
            "initial point. Narrow the priors, raise any gain_limit, or give initval= where the "
            "density is positive; model.debug() shows which term is at fault."
        )

    def _from_prior(self, rng: np.random.Generator) -> np.ndarray:
        try:
            with np.errstate(all="ignore"):
                return self.graph.flat(self.draw(int(rng.integers(2**62))))
        except (ValueError, ArithmeticError):  # one draw is no valid parameter for another
            return np.full(self.graph.size, np.nan)

    def _near_start(self, rng: np.random.Generator) -> np.ndarray:
        offsets = 10 ** rng.uniform(-3, 0) * rng.standard_normal(self.graph.size)
        return self.graph.flat(self.graph.start) + offsets

    def _check(self, points: np.ndarray) -> None:
        points = points[np.argsort(-self.logp(points))[:_CHECKED]]
        eps = max(np.finfo(start.dtype).eps for start in self.graph.start.values())
        ours = self.logp(points)
        # An unstable filter magnifies rounding, by as much as it magnifies a nudge.
        rounding = np.abs(self.logp(points * (1 + eps**0.75)) - ours)
        tolerances = eps**0.4 * (1 + np.abs(ours)) + 10 * rounding
        # Interpreted, which is quickest for a few points, and shares no compiler with ours.
        with pytensor.config.change_flags(cxx="", mode="FAST_COMPILE"), np.errstate(all="ignore"):
            logp = self.model.compile_logp()
            theirs = [float(logp(self.graph.split(point))) for point in points]
        for found, expected, tolerance in zip(ours, theirs, tolerances, strict=True):
            if not abs(found - expected) <= tolerance:
                raise InputError(
                    f"The compiled log-density is {found:.8g} where the model's own is "
                    f"{expected:.8g}, so the tempered sampler would not sample this model. Use "
                    "pc.BlockMetropolis or pm.NUTS, and please report the model."
                )


def _prior_sampler(
    model: pm.Model, drawn: list[Any], jittered: list[Any] | None = None
) -> Callable[[int], Point]:
    """From a seed to a point, in which the variables that are not ``drawn`` are at their centre."""
    return make_initial_point_fn(
        model=model,
        overrides=dict.fromkeys(drawn, "prior"),
        jitter_rvs=set(jittered or ()),
        return_transformed=True,
    )


def _can_draw(draw: Callable[[int], Point]) -> bool:
    for seed in range(_BATCH):
        try:
            with np.errstate(all="ignore"):
                draw(seed)
        except NotImplementedError:
            return False
        except (ValueError, ArithmeticError):
            continue
        return True
    return False
