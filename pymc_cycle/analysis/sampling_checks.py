"""Checks of whether the draws can be trusted to represent the posterior."""

from collections.abc import Iterator

from pymc_cycle.advice import Either, Option, Phrase
from pymc_cycle.analysis.posterior import Posterior
from pymc_cycle.models.findings import Finding
from pymc_cycle.sampling.convergence import CONVERGED_UNTHINNED, MAX_RHAT, MIN_CHAINS, MIN_ESS

UNCONVERGED = "the chains did not converge"
_UNSETTLED: dict = {"caveat": UNCONVERGED}
_TEMPERED, _SWEEPS = (
    Option("sampler", "tempered", "fit({})"),
    Option("max_sweeps", within="fit({}...)"),
)
_MORE_SWEEPS = Phrase("Allow more work with ", _SWEEPS, ".")


def check_sampling(posterior: Posterior, sampler: str) -> Iterator[Finding]:
    """Findings from the convergence table and the sampler's own statistics."""
    chains, stats, table = posterior.draws.sizes["chain"], posterior.stats, posterior.convergence
    if chains < MIN_CHAINS:
        yield Finding(
            "few_chains",
            f"Convergence is judged on {MIN_CHAINS} or more chains, and this fit has {chains}.",
            Phrase("Use ", Either(Option("chains", MIN_CHAINS, "fit({})"), "pymc-cycle fit"), "."),
            **_UNSETTLED,
        )
    thinned = _keep_more(posterior) if stats.attrs.get(CONVERGED_UNTHINNED) else ""
    apart = table["r_hat"][table["r_hat"] > MAX_RHAT]
    if len(apart):
        yield Finding(
            "chains_disagree",
            f"The chains disagree: R-hat is above {MAX_RHAT} for {len(apart)} of {len(table)} "
            f"parameters, and reaches {apart.max():.3f} for {apart.idxmax()}.",
            thinned or _more_work(posterior, sampler),
            **_UNSETTLED,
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
            if len(apart) and not thinned
            else thinned or _more_draws(sampler, MIN_ESS / max(ess.min(), 1)),
            **_UNSETTLED,
        )
    if "diverging" in stats and (count := int(stats["diverging"].sum())):
        yield Finding(
            "divergences",
            f"NUTS diverged in {count} of {stats['diverging'].size} draws, so it may have missed "
            "part of the posterior. A step across the gain limit also counts as a divergence.",
            Phrase("Use ", _TEMPERED, ", which needs no gradients."),
        )
    if "round_trips" in stats:
        trips = stats["round_trips"].groupby("chain").sum(...)
        if stuck := int((trips == 0).sum()):
            yield Finding(
                "no_round_trips",
                f"In {stuck} of {chains} chains no walker travelled the whole temperature ladder "
                "and back, so a mode may have been missed or wrongly weighted.",
                _MORE_SWEEPS,
            )


def _keep_more(posterior: Posterior) -> str:
    kept = posterior.draws.sizes["draw"]
    cause = f"The chains passed before they were thinned, but {kept} kept draws each are too few. "
    return Phrase(cause, "Keep more with ", Option("draws", 1000, "fit({})"), ".")


def _more_work(posterior: Posterior, sampler: str) -> str:
    if sampler != "tempered":
        cause = "This posterior usually has several modes, which this sampler rarely moves between."
        return Phrase(cause, " Use ", _TEMPERED, ".")
    easier = posterior.spec.remedy("chains_disagree")
    return Phrase(_MORE_SWEEPS, " ", easier) if easier else _MORE_SWEEPS


def _more_draws(sampler: str, shortfall: float) -> str:
    draws, both = Option("draws", within="fit({}...)"), Phrase(" and ", _SWEEPS)
    options = draws, both if sampler == "tempered" else ""
    return Phrase(f"Run at least {int(shortfall) + 1} times as long, with ", *options, ".")
