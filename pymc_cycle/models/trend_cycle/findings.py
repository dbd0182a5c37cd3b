"""Checks of the series and of the fitted cycles."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy  # which loads its slow parts on first use
import xarray as xr

from pymc_cycle.advice import Either, Option, Phrase
from pymc_cycle.data.screening import is_trending, shock_message
from pymc_cycle.data.seasonality import seasonal_p_value
from pymc_cycle.models.bands import band_edge
from pymc_cycle.models.contract import CYCLE_EVIDENCE, CYCLE_EVIDENCE_ERROR
from pymc_cycle.models.findings import Finding

# Kass and Raftery (1995) call a smaller Bayes factor not worth more than a bare mention.
LEAST_BAYES_FACTOR = 3.0
_ERRORS = 3  # within so many of its standard errors of that, another seed could reverse the verdict
# A warning before the fit must all but never be false.
_SEASONAL_SIGNIFICANCE = 1e-5
SEASONAL, ROBUST, PERIODS = Option("seasonal", True), Option("robust", True), Option("periods")


def cautions(spec: Any) -> Iterator[Finding]:
    name = repr(spec.data.name)
    if not spec.trending and is_trending(spec.spliced):
        yield Finding(
            code="trending_level",
            message=f"{name} looks like a trending level, and this model has a stable mean.",
            advice=Phrase("Use ", Option("trending", True), "."),
            caveat="the series has a trend",
            grave=True,
        )
    if not spec.robust and (found := shock_message(spec.unbroken)):
        advice = Phrase("Use ", ROBUST, ". ", found.advice)
        yield Finding("large_shock", found.found, advice, caveat=found.caveat, grave=True)
    # Regressors may be seasonal themselves, and then only the residuals can tell.
    if (
        not spec.seasonal
        and spec.given_regressors.empty
        and seasonal_p_value(spec.spliced) < _SEASONAL_SIGNIFICANCE
    ):
        yield Finding(
            code="seasonal",
            message=f"The changes in {name} depend on the time of year, and this model has no "
            "seasonals.",
            advice=remedy(spec, "seasonal"),
            caveat="the series is seasonal",
            grave=True,
        )


def check_cycles(process: Any, sampled: xr.Dataset) -> Iterator[Finding]:
    spec, x = process.spec, process.x
    evidence = float(sampled.attrs.get(CYCLE_EVIDENCE, math.inf))
    error = float(sampled.attrs.get(CYCLE_EVIDENCE_ERROR, 0))
    if not evidence - _ERRORS * error >= math.log(LEAST_BAYES_FACTOR):
        yield _no_evidence(spec, evidence, error)
        return
    for j, band in enumerate(spec.priors.log_wavelength or ()):
        if spec.cycles > 1 and _is_lost(process.paths.cycles[..., j]):
            yield Finding(
                code="weak_cycle",
                message=f"Cycle {j + 1} cannot be told from the rest: the uncertainty of its path "
                "is larger than the path itself.",
                advice=Phrase(
                    "Read the sum of the cycles, or try ", Option("cycles", spec.cycles - 1), "."
                ),
                cycle=j + 1,
                caveat="too weak to tell from the rest",
                grave=True,
            )
        # Where damping sets the distance between peaks, the band has little say in it.
        elif np.median(x.lam[:, j] / -np.log(x.rho[:, j])) > 1:
            share = (np.log(spec.constants.turn / x.lam[:, j]) - band.lower) / (
                band.upper - band.lower
            )
            place = scipy.special.betainc(band.alpha, band.beta, share.clip(0, 1))
            yield from band_edge(spec.data, j + 1, spec.periods[j], place)


def _is_lost(path: np.ndarray) -> bool:
    return bool(path.var(axis=0).sum() > (path.mean(axis=0) ** 2).sum())


def _no_evidence(spec: Any, evidence: float, error: float) -> Finding:
    low, odds, high = np.exp(np.clip(evidence + _ERRORS * error * np.array([-1, 0, 1]), -50, 50))
    if high < LEAST_BAYES_FACTOR:
        verdict = "the data do not favour a cycle over none"
        factor = f"is {odds:.1f}" if odds > 0.1 else "is under 0.1"
    else:
        verdict = "it is undecided whether the data favour a cycle over none"
        factor = f"lies between {low:.1f} and {high:.1f}" if high > 0 else "could not be estimated"
    centre = "trend" if spec.trending else "mean"
    return Finding(
        code="weak_cycle",
        message=f"{verdict.capitalize()}: the Bayes factor {factor}, and "
        f"{LEAST_BAYES_FACTOR:g} is the least that counts. The model would draw such a gap in a "
        "random walk too.",
        advice=Phrase(
            f"Read the gap as a description of where the series stood against its {centre}, not "
            "as a sign that it will swing back",
            Either(Phrase("; ", Option("cycles", 0), " is the model without one")),
            ".",
        ),
        cycle=1 if spec.cycles == 1 else None,
        caveat=f"a description only: {verdict}",
        grave=True,
    )


def remedy(spec: Any, code: str) -> str:
    """What to try after a general finding."""
    if code == "seasonal" and not spec.seasonal:
        return Phrase("Use ", SEASONAL, ", or a seasonally adjusted series.")
    if code == "seasonal":
        return "The seasonal pattern changes faster than the model allows. Use an adjusted series."
    if code == "autocorrelated_residuals":
        # Never one more cycle: that one is often weak, and its advice would lead back here.
        return Phrase("Read the intervals as rough, or try other bands in ", PERIODS, ".")
    if code == "outliers" and not spec.robust:
        return Phrase("Use ", ROBUST, ", which expects large shocks.")
    if code == "outliers":
        limited = "This model limits their effect on other dates. To see what remains, compare "
        return Phrase(limited, "with a fit that has them in ", Option("exclude"), ".")
    if code == "chains_disagree" and spec.cycles > 1:
        return Phrase("Or make the posterior easier with ", Option("cycles", spec.cycles - 1), ".")
    return ""
