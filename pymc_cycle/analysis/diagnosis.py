"""All the checks of a fit, gathered."""

import pandas as pd

from pymc_cycle.analysis.findings import Diagnosis
from pymc_cycle.analysis.model_checks import check_model
from pymc_cycle.analysis.posterior import Posterior
from pymc_cycle.analysis.sampling_checks import check_sampling
from pymc_cycle.sampling.convergence import is_converged


def diagnose(posterior: Posterior, convergence: pd.DataFrame, sampler: str) -> Diagnosis:
    findings = (*check_sampling(posterior, convergence, sampler), *check_model(posterior))
    return Diagnosis(is_converged(convergence, posterior.draws.sizes["chain"]), findings)
