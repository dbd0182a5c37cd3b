"""Checks of the fitted cycles. `CycleFit.diagnose` explains the thresholds."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy  # which loads its slow parts on first use

from pymc_cycle.advice import Either, Option, Phrase
from pymc_cycle.models.bands import band_edge
from pymc_cycle.models.findings import SIGNIFICANCE, Finding
from pymc_cycle.models.paper.gain import filter_gain
from pymc_cycle.models.paper.priors import Priors
from pymc_cycle.models.paper.recursion import Steps
from pymc_cycle.models.paper.values import Parameters

LEVEL, PERIODS, TREND = Option("level", True), Option("periods"), Option("trend")


def gain_limit_option(limit: float | str) -> Option:
    return Option("gain_limit", limit, within="priors=pc.Priors({})")


def check_cycles(spec: Any, x: Parameters, mu: np.ndarray, steps: Steps) -> Iterator[Finding]:
    speed = rotation(steps)
    if x.per_cycle:
        for j in range(spec.cycles):
            yield from _phase_speed(spec, x.cycle(j), speed[:, j], j + 1)
    else:
        yield from _phase_speed(spec, x, speed)
    for j, band in enumerate(spec.priors.lam):
        share = (band.upper - x.lam[:, j]) / (band.upper - band.lower)
        place = scipy.special.betainc(band.beta, band.alpha, share.clip(0, 1))
        slow = Phrase(", or let ", TREND, " take up the slow movement")
        # The frequency of a cycle that is not there says nothing about its band.
        yield from list(_weak_cycle(spec, x, steps, j)) or band_edge(
            spec.data, j + 1, spec.periods[j], place, slow
        )
    yield from _gain_limit(spec, x, mu)
    if spec.priors.lam == Priors.paper().lam:
        yield Finding(
            code="paper_priors",
            message="The paper's priors were reconstructed for Polish quarterly GDP growth, and "
            "suit no other series.",
            advice="They all but fix the length of cycle 2: it is an input, not a finding.",
            cycle=2,
            caveat="the length is set by the paper's prior",
        )


def rotation(steps: Steps) -> np.ndarray:
    """Each draw's (n + P_n)/n: how far its cycles turned, relative to their frequencies."""
    return 1 + steps.final.P / steps.final.t


def _phase_speed(
    spec: Any, x: Parameters, speed: np.ndarray, cycle: int | None = None
) -> Iterator[Finding]:
    # Under a quarter matters little, and over a half voids the period even if it is chance.
    allowed = np.clip(3 * np.abs(x.alpha_P) / np.sqrt(x.omega * spec.data.n), 0.25, 0.5)
    if np.mean(np.abs(speed - 1) > allowed) <= 0.5:
        return
    slow = np.mean(speed < 1) > 0.5
    typical, verb = np.median(speed[(speed < 1) == slow]), "stalls" if slow else "races"
    others = PERIODS, ", a ", TREND, ", or ", Option("exclude")
    yield Finding(
        code="stalled_phase" if slow else "racing_phase",
        message=f"The phase of cycle {cycle} {verb}: it turns at {typical:.0%} of the speed that "
        "its period implies. It is tracking the series, so its length and phases mean little."
        if cycle
        else f"The phase {verb}: the cycles turn at {typical:.0%} of the speed that their "
        "periods imply. They are tracking the series, so their lengths and phases mean little.",
        cycle=cycle,
        advice=Phrase("Try other bands in ", *others, " for extreme dates.")
        if spec.level
        else Phrase("Use ", LEVEL, ", which gives persistent movements their own state."),
        caveat=f"the phase {verb} to follow the series",
        grave=True,
    )


def _weak_cycle(spec: Any, x: Parameters, steps: Steps, j: int) -> Iterator[Finding]:
    path, band = steps.cycles[:, np.isfinite(spec.data.values), j], spec.priors.lam[j]
    # A sine fitted to noise explains a chi-square(2) at each independent frequency of the band.
    frequencies = max(spec.data.n * (band.upper - band.lower) / (2 * np.pi), 1)
    explained = np.median((path**2).sum(axis=1) * x.omega)
    if explained < scipy.special.chdtri(2, SIGNIFICANCE / frequencies):
        reason = "it is no larger than a wave fitted to noise could be"
    elif path.var(axis=0).sum() > (path.mean(axis=0) ** 2).sum():
        reason = "the uncertainty of its path is larger than the path itself"
    elif np.median(_roughness(steps.cycles[..., j], x.lam[:, j])) > 0.5:
        reason = "its path jumps from date to date, more like noise than like a wave"
    else:
        return
    fewer = Option("cycles", spec.cycles - 1)
    compare = Either(", or compare with pc.select(y)")
    yield Finding(
        code="weak_cycle",
        message=f"Cycle {j + 1} is too weak to tell from noise: {reason}. Do not rely on its "
        "period, phases or turning points.",
        advice=Phrase("Try ", fewer, " or other bands in ", PERIODS, compare, "."),
        cycle=j + 1,
        caveat="too weak to tell from noise",
        grave=True,
    )


def _roughness(path: np.ndarray, lam: np.ndarray) -> np.ndarray:
    """For each draw, 0 if the cycle is a sine of its own frequency, and 1 if it is white noise."""
    weight = 2 * np.cos(lam)
    beyond_sine = path[:, 2:] - weight[:, None] * path[:, 1:-1] + path[:, :-2]
    return (beyond_sine**2).mean(axis=1) / ((2 + weight**2) * (path**2).mean(axis=1))


def _gain_limit(spec: Any, x: Parameters, mu: np.ndarray) -> Iterator[Finding]:
    limit = spec.priors.gain_limit
    if limit is None:
        return
    # The gain is never below 1, so a flat density would put a tenth of the draws here.
    share = np.mean(filter_gain(spec, x, mu, spec.data.values) > limit - (limit - 1) / 10)
    if share > 0.1:
        yield Finding(
            code="gain_limit",
            message=f"The gain limit of {limit:g} shapes the posterior: {share:.0%} of the draws "
            "lie in the last tenth of its range, so the data would accept a less stable filter.",
            advice=Phrase(
                "See whether your conclusions hold with ",
                gain_limit_option(round(2 * limit)),
                ", which samples more slowly",
                "." if spec.level else Phrase(", or ", LEVEL, "."),
            ),
        )


def remedy(spec: Any, code: str) -> str:
    """What to try after a general finding."""
    if code == "autocorrelated_residuals":
        # Never one more cycle: that one is often weak, and its advice would lead back here.
        if not spec.level:
            return Phrase("Try ", LEVEL, ".")
        regressors = Either(Phrase(", or ", Option("regressors")))
        return Phrase("Read the intervals as rough, or try shorter ", PERIODS, regressors, ".")
    if code == "no_start":
        return Phrase(
            Either("Narrow the priors for alpha_A and alpha_P towards zero, or raise ", "Raise "),
            Option("gain_limit", within="Priors({}...)"),
            ".",
        )
    if code != "chains_disagree" or not spec.cycles:
        return ""
    easier = [Phrase("narrower bands in ", PERIODS)]
    easier += [Phrase("; fewer ", Option("cycles"))] * (spec.cycles > 1)
    easier += [Phrase("; leaving out ", Option("per_cycle", True))] * spec.per_cycle
    easier += [Phrase("; ", LEVEL)] * (not spec.level)
    easier += [Phrase("; ", gain_limit_option(3))] * (spec.priors.gain_limit is None)
    return Phrase("Or make the posterior easier: ", *easier, ".")
