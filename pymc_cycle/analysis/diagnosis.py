"""All the checks of a fit, gathered into the one list that every output draws on."""

from collections.abc import Iterator

import numpy as np

from pymc_cycle.advice import Option, Phrase, percent
from pymc_cycle.analysis.bands import Label
from pymc_cycle.analysis.components import TOTAL
from pymc_cycle.analysis.posterior import Posterior
from pymc_cycle.analysis.residual_checks import check_residuals
from pymc_cycle.analysis.sampling_checks import check_sampling
from pymc_cycle.data.jumps import changes_of
from pymc_cycle.models.cautions import IMPLAUSIBLE, cautions, open_questions
from pymc_cycle.models.contract import Specification
from pymc_cycle.models.findings import Diagnosis, Finding
from pymc_cycle.sampling.convergence import is_converged

# The attribute of the sampler's statistics in which `select` leaves its doubt.
NO_CYCLE_PROBABILITY = "no_cycle_probability"
# And the one that counts the dates added since the parameters were drawn.
CARRIED_OVER = "dates_since_sampling"
_RECENT_SHOCK = 4, 6  # robust standard deviations; monthly changes have fatter tails


def diagnose(posterior: Posterior, sampler: str) -> Diagnosis:
    findings = (
        *check_sampling(posterior, sampler),
        *cautions(posterior.spec),
        *posterior.process.findings(posterior.stats),
        *_check_setting(posterior),
        *open_questions(posterior.spec),
        *_check_activity(posterior.spec),
        *check_residuals(posterior),
    )
    # A slip in the data comes first, as it can cause all the rest.
    findings = tuple(sorted(posterior.spec.advised(findings), key=lambda f: f.code != IMPLAUSIBLE))
    return Diagnosis(is_converged(posterior.convergence, posterior.draws.sizes["chain"]), findings)


def _check_setting(posterior: Posterior) -> Iterator[Finding]:
    data, since = posterior.spec.data, int(posterior.stats.attrs.get(CARRIED_OVER, 0))
    if since > data.year:
        yield Finding(
            code="old_parameters",
            message=f"The parameters were estimated on data through {data.index[-1] - since}, and "
            f"{since} dates have been added since.",
            advice=Phrase("Update without ", Option("refit", False), "."),
            caveat="the parameters are over a year old",
        )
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


def _check_activity(spec: Specification) -> Iterator[Finding]:
    if not spec.has_trend:
        return
    data = spec.spliced
    size = changes_of(data, logs=spec.logged and not spec.in_logs).size
    if size.index[-1] == data.n - 1 and abs(size.iloc[-1]) > _RECENT_SHOCK[data.year > 4]:
        yield Finding(
            code="recent_shock",
            message=f"The change at the last date, {data.index[-1]}, is "
            f"{abs(size.iloc[-1]):.0f} times the usual one. Some such shocks last, as in 2009, and "
            "some pass, as in 2020.",
            advice="Read the intervals of the gap and the forecast, and not their medians.",
            caveat=f"it is too early to tell how much of the shock of {data.index[-1]} will last",
        )
    real = [name for name in spec.given_regressors if name not in spec.breaks]
    if real and spec.has_recessions:
        yield Finding(
            code="regressors_are_activity",
            message=f"Recessions are dated as if the effects of {', '.join(real)} were real "
            "changes in activity.",
            advice=Phrase(
                "Name any that marks a change in the statistics in ", Option("breaks"), "."
            ),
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
