"""The methods of a fit that say where the series stood: its parts, phases, turns and recessions."""

from dataclasses import replace

import pandas as pd

from pymc_cycle.analysis import clock, components, prediction, recessions
from pymc_cycle.analysis.turning_points import TurningPoints, turning_points
from pymc_cycle.checks import RandomSeed, whole_number
from pymc_cycle.display import WholeTable
from pymc_cycle.fit.base import FitBase


class FitPosition(FitBase):
    """These methods of `pymc_cycle.CycleFit`."""

    def components(
        self, prob: float = 0.95, *, filtered: bool = False, monthly: bool = False
    ) -> pd.DataFrame:
        """Split the series into its cycles and its other parts.

        If the model took logarithms, all are in 100 times the logarithm: a cycle is then in per
        cent of the trend. In the paper's model the trend includes the regressors, and the paths are
        one-sided anyway. Components exist at gaps and excluded dates too.

        Parameters
        ----------
        prob : float, default 0.95
        filtered : bool, default False
            Use only the data up to each date, though with parameters from the whole sample.
        monthly : bool, default False
            With monthly indicators: by month, through the last value of any series.

        Returns
        -------
        pandas.DataFrame
            Columns (component, statistic) for each cycle, ``"total"``, ``"trend"`` and any other
            part that the model has.
        """
        return components.components(self._dated(monthly), prob, filtered)

    def states(self, prob: float = 0.95) -> pd.DataFrame:
        """The paths of the ``"amplitude"`` a + A_t and the ``"phase"`` shift P_t.

        Parameters
        ----------
        prob : float, default 0.95

        Returns
        -------
        pandas.DataFrame
            Columns (state, statistic). The phase shift is in observations; if it rises, the cycles
            run ahead of their periods. A trend-cycle model's cycle is amplitude * cos(phase), with
            a phase of 0 radians at a peak. It also has the trend's ``"growth"`` in a year, and
            ``"volatility"`` relative to the first date. Several cycles are numbered: ``"phase 2"``.
        """
        return components.states(self._posterior, prob)

    def residuals(self, prob: float = 0.95) -> pd.DataFrame:
        """The innovations, which are the errors of the one-step predictions.

        Parameters
        ----------
        prob : float, default 0.95

        Returns
        -------
        pandas.DataFrame
            The four statistics, and their ``standardized`` mean. NaN at gaps and excluded dates.
        """
        return components.residuals(self._posterior, prob)

    def phase_probabilities(self, *, filtered: bool = False, monthly: bool = False) -> pd.DataFrame:
        """The probability of each phase at each date.

        Parameters
        ----------
        filtered, monthly : bool, default False
            As in `components`.

        Returns
        -------
        pandas.DataFrame
            Columns (cycle, phase). The phases are ``"expansion"`` (above zero, rising),
            ``"downturn"`` (above, falling), ``"slowdown"`` (below, falling) and ``"recovery"``
            (below, rising). With ``invert=True`` they are those of the cycle upside down.
        """
        return clock.phase_probabilities(self._dated(monthly), filtered)

    def present_phase(self) -> pd.DataFrame:
        """The likeliest phase at the last date.

        Returns
        -------
        pandas.DataFrame
            The ``date``, ``phase`` and ``probability`` of each cycle and their sum, and any
            ``doubt`` that `diagnose` has about it.
        """
        table = clock.present_phase(self._posterior)
        return WholeTable(table.assign(doubt=[self._doubt(label) for label in table.index]))

    def clock(self) -> pd.DataFrame:
        """Each date's place on the clock, with its uncertainty ellipses.

        Returns
        -------
        pandas.DataFrame
            Columns (cycle, quantity): the medians ``change`` and ``value``; ``var_change``,
            ``var_value`` and ``covariance``; and ``radius_30``, ``radius_60`` and ``radius_90``,
            the Mahalanobis distances from the medians that hold that percentage of the draws.
        """
        return clock.clock(self._posterior)

    def turning_points(
        self, prob: float = 0.95, *, random_seed: RandomSeed = None
    ) -> TurningPoints:
        """Date the peaks and troughs of each cycle and of their sum.

        In each draw, a peak is the highest value within a quarter of a period on both sides, or a
        third for a trend-cycle model of order 2. The sum uses the shortest cycle's period. Of
        several peaks with no trough between them, only the highest stays.

        Parameters
        ----------
        prob : float, default 0.95
            The probability in the intervals of dates and durations.
        random_seed : int or numpy.random.Generator, optional
            For the simulated futures, which settle the latest turns and the next.

        Returns
        -------
        TurningPoints
        """
        turns = turning_points(self._posterior, prob, self._rng(random_seed))
        return replace(turns, _doubts=self._caveats())

    def recession_probabilities(
        self, h: int = 0, *, monthly: bool = False, random_seed: RandomSeed = None
    ) -> pd.Series:
        """The probability that each date lies in a recession, for a trending series.

        A recession runs from the date after a peak through the next trough of activity: the trend,
        the cycles and the effects of any regressors that are not ``breaks``. A turn is the extreme
        within two quarters (five months; one year) on each side, which is also the shortest phase,
        and a cycle lasts five quarters or more. A peak that is passed before a trough is none.

        Parameters
        ----------
        h : int, default 0
            Number of dates after the sample to add.
        monthly : bool, default False
            As in `components`; ``h`` then counts months.
        random_seed : int or numpy.random.Generator, optional
            For the simulated futures, which also settle the latest dates.

        Returns
        -------
        pandas.Series
        """
        h = whole_number("h", h, 0) and prediction.checked_horizon(self._posterior, h)
        return recessions.probabilities(self._dated(monthly), h, self._rng(random_seed))

    def recessions(self, *, random_seed: RandomSeed = None) -> pd.DataFrame:
        """Date the recessions that are more likely than not, for a trending series.

        Parameters
        ----------
        random_seed : int or numpy.random.Generator, optional

        Returns
        -------
        pandas.DataFrame
            Each one's ``peak``, its ``trough`` (missing until the data confirm it), its ``length``
            in years, its ``depth`` in the units of `components`, and its highest ``probability``.
            One that is ``under_way_at_start`` is measured from the first date.
        """
        return recessions.chronology(self._posterior, self._rng(random_seed))
