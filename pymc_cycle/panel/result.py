"""`Overview`: where many series stand, side by side."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.analysis import comovement
from pymc_cycle.analysis.clock import PHASES
from pymc_cycle.display import notebook_html
from pymc_cycle.fit.results import CycleFit
from pymc_cycle.panel.digest import Digest
from pymc_cycle.plots.phases import PhaseWords, phase_words

_BRIEFLY = ["date", "gap", "phase", "recession_probability", "next_date", "next"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Overview:
    """The results of `pymc_cycle.overview`. Intervals hold 95%.

    Attributes
    ----------
    fits : mapping of str to CycleFit
        Each is read from disk when it is asked for, so keep one that you use again.
    failures : pandas.DataFrame
        Each ``series`` that could not be fitted, and the ``error``.
    moved : dict of str to list of str
        For each series that changed since the last run into the same folder, a few sentences.
    fitted : list of str
        The series that this run had to fit.
    random_seed : int
    """

    fits: Mapping[str, CycleFit]
    failures: pd.DataFrame
    moved: dict[str, list[str]]
    fitted: list[str]
    random_seed: int
    _digests: dict[str, Digest]

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each series, at its own last ``date``.

        It has the ``gap``; the ``phase`` that is likelier than not, or "unclear", and the
        probability of each; the ``recession_probability``; the nowcast or forecast of the ``next``
        date; whether the fit ``converged``; and any ``doubt``.
        """
        rows = {name: x.row for name, x in self._digests.items()}
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("series")

    @cached_property
    def gaps(self) -> pd.DataFrame:
        """The median gap of each series, in a column each, at their commonest frequency."""
        gaps = pd.DataFrame({name: self._lined_up(x)["gap"] for name, x in self._digests.items()})
        return gaps.reindex(pd.period_range(gaps.index.min(), gaps.index.max()))

    @cached_property
    def shares(self) -> pd.DataFrame:
        """The expected share of the series in each phase at each date, and their ``count``.

        If some are known to rise in good times or in bad, it is of those alone.
        """
        total = pd.DataFrame(0.0, self.gaps.index, [*PHASES, "count"])
        for name in self._comparable:
            own = self._lined_up(self._digests[name])[list(PHASES)].assign(count=1)
            total = total.add(own, fill_value=0)
        total = total[total["count"] > 0]
        shares = total[list(PHASES)].div(total["count"], axis=0)
        return shares.assign(count=total["count"].astype(int))

    @cached_property
    def correlations(self) -> pd.DataFrame:
        """The rank ``correlation`` of each two gaps, if they share twelve years.

        An inverted series is taken upside down. The interval allows for how few cycles they share.
        """
        return comovement.pairs(self._upright, self._per_year)

    @cached_property
    def leads(self) -> pd.DataFrame:
        """The months by which each gap runs ahead of the mean of the others, up to 24.

        The ``correlation`` is at that ``lead``. Where none is clearly positive, the lead is NaN
        and the correlation is at the same date. The intervals come from leaving out four years at a
        time, and need twelve shared years. Series of another frequency are averaged or repeated to
        the commonest one.
        """
        return comovement.leads(self._upright, self._per_year)

    def plot(self, *, ax: Any = None) -> np.ndarray:
        """Plot a heat map of the gaps, over the share of the series in each phase.

        Parameters
        ----------
        ax : two Axes, optional

        Returns
        -------
        array of Axes
        """
        from pymc_cycle.plots.overview import plot_overview  # matplotlib is slow to import

        names, colours = self._words.names, self._words.colours
        phases = {phase: (names[phase].capitalize(), colours[phase]) for phase in PHASES}
        return plot_overview(*self._heat, self.shares.reindex(self.gaps.index), phases, ax)

    @cached_property
    def _frequency(self) -> str:
        return Counter(x.frequency for x in self._digests.values()).most_common(1)[0][0]

    @property
    def _per_year(self) -> int:
        return {"M": 12, "Q": 4, "Y": 1}[self._frequency[0]]

    def _lined_up(self, digest: Digest) -> pd.DataFrame:
        """Finer dates are averaged, and coarser ones repeated."""
        table = digest.table()
        if digest.frequency == self._frequency:
            return table
        first, last = table.index[0].asfreq("M", "start"), table.index[-1].asfreq("M", "end")
        months = pd.period_range(first, last)
        by_month = table.reindex(months.asfreq(digest.frequency))
        return by_month.groupby(months.asfreq(self._frequency)).mean()

    @property
    def _upright(self) -> pd.DataFrame:
        return self.gaps * [x.direction or 1 for x in self._digests.values()]

    @cached_property
    def _comparable(self) -> list[str]:
        """The series whose phases mean the same."""
        return [name for name, x in self._digests.items() if x.direction] or list(self._digests)

    @property
    def _words(self) -> PhaseWords:
        return phase_words(abs(self._digests[self._comparable[0]].direction))

    @property
    def _heat(self) -> tuple[pd.DataFrame, str]:
        """The gaps on one scale, and its name."""
        turned = "; inverted series upside down" * any(
            x.direction < 0 for x in self._digests.values()
        )
        if all(x.logged for x in self._digests.values()):
            return self._upright, f"Gap, in per cent{turned}"
        return self._upright / self.gaps.std(), f"Gap, in its own standard deviations{turned}"

    def _remarks(self) -> list[str]:
        doubts = self.table["doubt"]
        lines = [
            f"{', '.join(x)}: {text}." for text, x in doubts.groupby(doubts).groups.items() if text
        ]
        return lines + [f"{name} failed: {error}" for name, error in self.failures.to_numpy()]

    def __repr__(self) -> str:
        table = self.table[_BRIEFLY].to_string(float_format="{:.2f}".format, na_rep="")
        return "\n".join([f"Overview of {len(self.table)} series", table, *self._remarks()])

    def _repr_html_(self) -> str:
        title = f"Overview of {len(self.table)} series"
        return notebook_html(title, self.table[_BRIEFLY], self._remarks())
