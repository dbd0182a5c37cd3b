"""Checks of whether the draws can be trusted to represent the posterior."""

from collections.abc import Iterator

import pandas as pd

from pymc_cycle.analysis.findings import Finding
from pymc_cycle.analysis.posterior import Posterior
from pymc_cycle.sampling.convergence import MAX_RHAT, MIN_CHAINS, MIN_ESS


def check_sampling(posterior: Posterior, table: pd.DataFrame, sampler: str) -> Iterator[Finding]:
    """Findings from the convergence ``table`` and the sampler's own statistics."""
    chains, stats = posterior.draws.sizes["chain"], posterior.stats
    if chains < MIN_CHAINS:
        yield Finding(
            "few_chains",
            f"Convergence is judged on {MIN_CHAINS} or more chains, and this fit has {chains}.",
            f"Use fit(chains={MIN_CHAINS}).",
        )
    apart = table["r_hat"][table["r_hat"] > MAX_RHAT]
    if len(apart):
        yield Finding(
            "chains_disagree",
            f"The chains disagree: R-hat is above {MAX_RHAT} for {len(apart)} of {len(table)} "
            f"parameters, and reaches {apart.max():.3f} for {apart.idxmax()}.",
            _more_work(posterior, sampler),
        )
    ess = table[["ess_bulk", "ess_tail"]].fillna(0).min(axis=1)
    if chains > 1:
        ess = ess.where(table["r_hat"].notna(), 0)  # no chain ever moved
    if ess.min() < MIN_ESS:
        yield Finding(
            "low_ess",
            f"The effective sample size is below {MIN_ESS} for {(ess < MIN_ESS).sum()} of "
            f"{len(table)} parameters, and only {int(ess.min())} for {ess.idxmin()}.",
            "It will stay low until the chains agree."
            if len(apart)
            else _more_draws(sampler, MIN_ESS / max(ess.min(), 1)),
        )
    if "diverging" in stats and (count := int(stats["diverging"].sum())):
        yield Finding(
            "divergences",
            f"NUTS diverged in {count} of {stats['diverging'].size} draws, so it may have missed "
            "part of the posterior. A step across the gain limit also counts as a divergence.",
            'Use fit(sampler="tempered"), which needs no gradients.',
        )
    if "round_trips" in stats:
        trips = stats["round_trips"].groupby("chain").sum(...)
        if stuck := int((trips == 0).sum()):
            yield Finding(
                "no_round_trips",
                f"In {stuck} of {chains} chains no walker travelled the whole temperature ladder "
                "and back, so a mode may have been missed or wrongly weighted.",
                "Allow more work with fit(max_sweeps=...).",
            )


def _more_work(posterior: Posterior, sampler: str) -> str:
    if sampler != "tempered":
        return (
            "This posterior usually has several modes, which this sampler rarely moves between. "
            'Use fit(sampler="tempered").'
        )
    spec = posterior.spec
    easier = ["narrower bands in periods="] if spec.cycles else []
    easier += ["fewer cycles="] if spec.cycles > 1 else []
    easier += ["level=True"] if spec.cycles and not spec.level else []
    if spec.cycles and spec.priors.gain_limit is None:
        easier.append("priors=pc.Priors(gain_limit=3)")
    model = f", or make the posterior easier ({'; '.join(easier)})" if easier else ""
    return f"Allow more work with fit(max_sweeps=...){model}."


def _more_draws(sampler: str, shortfall: float) -> str:
    arguments = "draws=..., max_sweeps=..." if sampler == "tempered" else "draws=..."
    return f"Run at least {int(shortfall) + 1} times as long, with fit({arguments})."
