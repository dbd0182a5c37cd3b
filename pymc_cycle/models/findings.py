"""What a diagnosis consists of."""

import textwrap
from dataclasses import dataclass

from pymc_cycle.advice import Option, Phrase
from pymc_cycle.display import notebook_html

# How often each test may raise a false alarm on a series that the model suits.
SIGNIFICANCE = 0.01


@dataclass(frozen=True)
class Finding:
    """One doubt about a fit.

    Attributes
    ----------
    code : str
        A stable name for the kind of doubt, such as ``"stalled_phase"``.
    message : str
        What was found.
    advice : str
        What to try.
    cycle : int or None
        The cycle that it is about, if it is about one.
    caveat : str
        The few words that go beside the results that it qualifies; empty if it qualifies none.
    grave : bool
        Whether it could overturn the reading of the cycle, or of all of them if it names none.
    dates : tuple of str
        The dates that it is about, where its caveat does not name them.
    indicators : tuple of str
        The indicators that it is about.
    options : tuple
        The arguments that the advice suggests, each with its ``name`` and any ``value``.
    """

    code: str
    message: str
    advice: str
    cycle: int | None = None
    caveat: str = ""
    grave: bool = False
    dates: tuple[str, ...] = ()
    indicators: tuple[str, ...] = ()

    @property
    def options(self) -> tuple[Option, ...]:
        return Phrase(self.advice).options

    def __str__(self) -> str:
        return f"{self.message} {self.advice}"

    def _repr_html_(self) -> str:
        return notebook_html(self.code, str(self))


@dataclass(frozen=True)
class Diagnosis:
    """Whether the chains converged, and every doubt about the sampling or the model.

    Attributes
    ----------
    converged : bool
        True for four or more chains with R-hat at most 1.01, and bulk and tail ESS of at
        least 400, for every reported parameter. A converged fit can still have findings.
    findings : tuple of Finding
        Those about sampling come first.
    """

    converged: bool
    findings: tuple[Finding, ...]

    @property
    def _verdict(self) -> str:
        verdict = "The chains converged." if self.converged else "The chains did not converge."
        return verdict if self.findings else f"{verdict} No check found a problem."

    def _repr_html_(self) -> str:
        return notebook_html(self._verdict, [f"{found} ({found.code})" for found in self.findings])

    def __repr__(self) -> str:
        items = (
            textwrap.fill(
                f"- {finding.code}: {finding}", 96, subsequent_indent="  ", break_on_hyphens=False
            )
            for finding in self.findings
        )
        return "\n".join([self._verdict, *items])
