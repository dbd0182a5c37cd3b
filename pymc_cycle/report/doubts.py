"""The findings of a fit, in the words that go beside its results."""

from collections.abc import Iterable

from pymc_cycle.analysis.bands import Label
from pymc_cycle.analysis.components import TOTAL
from pymc_cycle.analysis.sampling_checks import UNCONVERGED
from pymc_cycle.models.findings import Diagnosis, Finding

_MISSED = "the computation may have missed other readings of the data"
# For a reader who never sees the finding's message. Any other finding speaks through its caveat.
_PLAIN = {
    "outliers": "a few shocks are larger than the model expects, and can bend the results",
    "autocorrelated_residuals": "the model misses part of the pattern in the data, so its "
    "intervals may have the wrong width",
    "band_edge": "the length lies at the edge of the range allowed, so the data do not settle it",
    "trending_level": "the series has a trend, which the model does not allow for",
    "seasonal": "the series has a seasonal pattern, which the model does not allow for",
    "gain_limit": "a limit on how strongly the model may react to shocks affects the results",
    "regressors_are_activity": "the regressors' effects count as real changes in activity",
    "divergences": _MISSED,
    "no_round_trips": _MISSED,
}


def plain(findings: Iterable[Finding], cycles: int) -> list[str]:
    """Each doubt once, with no flag in it, and with its cycle if there are several."""
    lines = []
    for finding in findings:
        other = f"a technical check ({finding.code.replace('_', ' ')}) raised a doubt"
        words = _PLAIN.get(finding.code) or finding.caveat or other
        if finding.code == "outliers" and len(finding.dates) == 1:
            words = words.replace("a few shocks are", "one shock is")
        if finding.dates:
            words += f" ({', '.join(finding.dates[:3])}{' and others' * (len(finding.dates) > 3)})"
        lines.append(f"cycle {finding.cycle}: {words}" if finding.cycle and cycles > 1 else words)
    return list(dict.fromkeys(lines))


def qualifying(diagnosis: Diagnosis, cycles: int, label: Label = TOTAL) -> str:
    """The doubts about the fit and about one cycle; by default, about any cycle."""
    found = (f for f in diagnosis.findings if label == TOTAL or f.cycle in (None, label))
    first = [] if diagnosis.converged else [UNCONVERGED]
    return "; ".join(dict.fromkeys([*first, *plain(found, cycles)]))


def grave(diagnosis: Diagnosis, cycles: int) -> list[str]:
    """The doubts that could overturn a reading."""
    return plain((f for f in diagnosis.findings if f.grave), cycles)


def lesser(diagnosis: Diagnosis, cycles: int) -> list[str]:
    """The doubts that the headline does not hold."""
    return plain((f for f in diagnosis.findings if not f.grave and f.caveat != UNCONVERGED), cycles)
