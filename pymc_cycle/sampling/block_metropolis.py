"""`BlockMetropolis`: the paper's random-walk step."""

import math
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
import pymc as pm
from pymc.logprob.transforms import CircularTransform
from pymc.util import get_value_vars_from_user_vars

from pymc_cycle.errors import InputError
from pymc_cycle.sampling.base import Point, PointFunction, Stats, Step
from pymc_cycle.sampling.random_walk import RandomWalk


class BlockMetropolis(Step):
    """Random-walk Metropolis with multivariate Student-t proposals, block by block.

    Tuning runs in passes of growing length. Each pass re-estimates a block's covariance, while
    its size is steered to a good acceptance rate; both are frozen when tuning ends. It uses the
    model's own density, so it works in any model, but it seldom leaves the mode that it finds.

    Parameters
    ----------
    vars : list of TensorVariable, optional
        Continuous variables to sample; by default all.
    blocks : list of list of TensorVariable, optional
        Groups that are proposed together. Variables left out form one further block.
    df : float, default 5
        Degrees of freedom of the proposal; fewer give more long jumps.
    model : pymc.Model, optional
        By default the model in context.
    initial_point, compile_kwargs, rng, blocked : optional
        As for PyMC's own step methods.

    Notes
    -----
    Its statistics are ``acceptance``, the mean acceptance probability over the blocks, and
    ``proposal_size``, the geometric mean of their scales.
    """

    name = "block_metropolis"
    stats_dtypes_shapes: ClassVar[dict] = {
        "acceptance": (np.float64, []),
        "proposal_size": (np.float64, []),
    }

    def __init__(
        self,
        vars: Sequence[Any] | None = None,
        *,
        blocks: Sequence[Sequence[Any]] = (),
        df: float = 5.0,
        model: pm.Model | None = None,
        initial_point: Point | None = None,
        compile_kwargs: dict | None = None,
        rng: Any = None,
        blocked: bool = True,
    ) -> None:
        model = pm.modelcontext(model)
        super().__init__(model.free_RVs if vars is None else vars, model, rng)
        if not isinstance(df, int | float | np.number) or not 0 < df < math.inf:
            raise InputError(f"df must be a positive number, such as 5; got {df!r}.")
        if discrete := [value.name for value in self.vars if "float" not in value.dtype]:
            raise InputError(f"{discrete} are discrete. Sample them with pm.Metropolis.")
        names = [value.name for value in self.vars]
        self.blocks = [
            [value.name for value in get_value_vars_from_user_vars(block, model)]
            for block in blocks
        ]
        listed = [name for block in self.blocks for name in block]
        if len(set(listed)) < len(listed) or not set(listed) <= set(names):
            raise InputError("blocks may hold only this step's variables, each at most once.")
        self.blocks.append([name for name in names if name not in listed])
        self.blocks = [block for block in self.blocks if block]
        self.circular = {
            value.name: isinstance(model.rvs_to_transforms[rv], CircularTransform)
            for rv, value in model.rvs_to_values.items()
        }
        self.df = float(df)
        self.logp = PointFunction(model, model.logp(), initial_point, compile_kwargs)

    def step(self, point: Point) -> tuple[Point, Stats]:
        """Propose a move in each block."""
        logp = float(self.logp(point))
        if self.chain is None:
            if not math.isfinite(logp):
                raise InputError(
                    "The chain starts where the posterior density is zero, perhaps beyond the "
                    "gain limit. Pass other initvals; model.debug() shows which term is at fault."
                )
            self.chain = [self._walk(block, point) for block in self.blocks]
        acceptance = 0.0
        for block, walk in zip(self.blocks, self.chain, strict=True):
            position = np.concatenate([np.ravel(point[name]) for name in block])
            moved = position + walk.draw(self.rng)
            proposal = _placed(point, block, moved)
            proposal_logp = float(self.logp(proposal))
            chance = math.exp(min(0.0, proposal_logp - logp)) if proposal_logp < math.inf else 0.0
            if self.rng.random() < chance:
                point, position, logp = proposal, moved, proposal_logp
            if self.tune:
                walk.learn(position, chance)
            acceptance += chance / len(self.blocks)
        size = math.exp(sum(walk.log_size for walk in self.chain) / len(self.chain))
        return point, [{"acceptance": acceptance, "proposal_size": size}]

    def _walk(self, block: list[str], point: Point) -> RandomWalk:
        marks = [np.full(np.size(point[name]), self.circular[name]) for name in block]
        return RandomWalk(np.concatenate(marks), self.df)


def _placed(point: Point, names: list[str], position: np.ndarray) -> Point:
    placed, start = dict(point), 0
    for name in names:
        old = np.asarray(point[name])
        placed[name] = position[start : start + old.size].reshape(old.shape).astype(old.dtype)
        start += old.size
    return placed
