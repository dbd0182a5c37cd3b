"""What becomes of a large shock: it may last, as in 2009, or pass, as in 2020.

An error v, of variance F in the filter, holds a large shock where (nu + v^2/F)/(nu + 1) passes a
threshold. F times the excess is the shock's variance, which `shares` splits. Whether the shock
will be undone cannot be known yet, so part of its square is the variance of an aftershock at the
next date. That is split in the same way, and counts towards that date's own large shock.

A form that is not ``lasting`` has a threshold of 1, no lasting share and no aftershock.
"""

from typing import Any, NamedTuple

from pymc_cycle.models.trend_cycle.values import Form

THRESHOLD = 2.0
# With a third, a 95% interval reaches somewhat beyond the undoing of the whole shock.
AFTERSHOCK = 1 / 3
# Of what lasts, this much is a slump: the longest cycle moves, and its slope holds it there for
# now. The rest moves the trend. With more in the trend, the gap misses 2009 and 2020.
SLUMP = 0.8


class Shares(NamedTuple):
    """They add up to one. ``passing`` moves the longest cycle's value alone, or else the trend."""

    trend: Any
    slump: Any
    passing: Any
    noise: Any


def shares(x: Any, form: Form, smooth: Any) -> Shares:
    """A mean, or a trend that is ``smooth`` with no shock of its own, leaves all to a cycle."""
    in_slump = (SLUMP + (1 - SLUMP) * smooth if form.trending else 1) * min(form.cycles, 1)
    rest, slump = 1 - x.lasting_share, x.lasting_share * in_slump
    return Shares(x.lasting_share - slump, slump, rest * (1 - x.noise_share), rest * x.noise_share)
