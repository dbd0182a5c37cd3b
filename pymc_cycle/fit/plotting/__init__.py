"""The plotting methods of a fit: each asks the analysis for a result and hands it to a figure."""

from pymc_cycle.fit.plotting.checks import CheckPlots
from pymc_cycle.fit.plotting.clocks import ClockPlots
from pymc_cycle.fit.plotting.paths import PathPlots


class FitPlots(PathPlots, ClockPlots, CheckPlots):
    """The ``plot_`` methods of `pymc_cycle.CycleFit`."""
