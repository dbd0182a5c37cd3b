"""All the checks of a fit, gathered into the one list that every output draws on."""

from collections.abc import Iterator

import numpy as np

from pymc_cycle.advice import percent
from pymc_cycle.analysis.bands import Label
from pymc_cycle.analysis.components import TOTAL
from pymc_cycle.analysis.posterior import Posterior
from pymc_cycle.analysis.residual_checks import check_residuals
from pymc_cycle.analysis.sampling_checks import check_sampling
from pymc_cycle.models.findings import Diagnosis, Finding
from pymc_cycle.sampling.convergence import is_converged

# The attribute of the sampler's statistics in which `select` leaves its doubt.
NO_CYCLE_PROBABILITY = "no_cycle_probability"


def diagnose(posterior: Posterior, sampler: str) -> Diagnosis:
    findings = (
        *check_sampling(posterior, sampler),
        *posterior.spec.cautions(),
        *posterior.process.findings(posterior.stats),
        *_check_setting(posterior),
        *check_residuals(posterior),
    )
    findings = tuple(posterior.spec.advised(findings))
    return Diagnosis(is_converged(posterior.convergence, posterior.draws.sizes["chain"]), findings)


def _check_setting(posterior: Posterior) -> Iterator[Finding]:
    if not posterior.spec.cycles:
        return
    if (chance := posterior.stats.attrs.get(NO_CYCLE_PROBABILITY, 0)) > 0.05:
        yield Finding(
            code="maybe_no_cycle",
            message=f"There may be no cycle: models without one have probability "
            f"{percent(chance)}.",
            advice="The results take it as given that there is one.",
            caveat=f"there may be no cycle (probability {percent(chance)})",
        )
    if np.isnan(posterior.spec.data.values[-1]):
        yield Finding(
            code="last_date_excluded",
            message="The last date is excluded, so the present phase is an extrapolation.",
            advice="Read it as a forecast.",
            caveat="the last date is excluded",
        )


def doubts_about(diagnosis: Diagnosis, label: Label, cycles: int) -> tuple[list[str], bool]:
    """The caveats that go with one cycle or the sum, and whether its reading still stands."""
    own = [f for f in diagnosis.findings if f.caveat and f.cycle in (None, label)]
    caveats, stands = [f.caveat for f in own], not any(f.grave for f in own)
    if label == TOTAL:
        grave = [f for f in diagnosis.findings if f.grave and f.cycle]
        if len({f.cycle for f in grave}) == cycles:
            caveats, stands = caveats + [f.caveat for f in grave], False
        else:
            caveats += [f"includes cycle {f.cycle}, {f.caveat}" for f in grave]
    return list(dict.fromkeys(caveats)), stands
