"""What figures and pages call the phases. Words for good and bad times must be true."""

from dataclasses import dataclass

from pymc_cycle.analysis.clock import NEUTRAL, PHASES
from pymc_cycle.plots.colours import NEUTRAL_COLOURS, PHASE_COLOURS

# Of the cycle, never of the series, which has other parts.
_MEANINGS = tuple(x.replace("high", "above zero").replace("low", "below zero") for x in NEUTRAL)


@dataclass(frozen=True, kw_only=True)
class PhaseWords:
    """By the phase's name in the tables. If they are ``neutral``, so must its colours be."""

    names: dict[str, str]
    meanings: dict[str, str]
    neutral: bool

    @property
    def colours(self) -> dict[str, str]:
        return NEUTRAL_COLOURS if self.neutral else PHASE_COLOURS


def phase_words(direction: int) -> PhaseWords:
    """For a series that rises in good times (1), in bad times (-1), or in we know not which."""
    meanings = _MEANINGS[2:] + _MEANINGS[:2] if direction < 0 else _MEANINGS
    return PhaseWords(
        names=dict(zip(PHASES, PHASES if direction else NEUTRAL, strict=True)),
        meanings=dict(zip(PHASES, meanings, strict=True)),
        neutral=not direction,
    )
