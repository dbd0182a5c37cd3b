"""What moved the nowcast, as the brief and the tables say it."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from pymc_cycle.analysis.changes import Changes
from pymc_cycle.analysis.news import PARAMETERS, REVISION, News, news
from pymc_cycle.fit.results import CycleFit
from pymc_cycle.report.numbers import Scale

_NAMED = 3  # causes in the brief


def kept_news(changes: Changes) -> dict[str, Any]:
    """As plain data, so that a saved fit can give its report without the earlier one."""
    tables = {"effects": changes.news, "totals": changes.totals}
    return {name: _with_text_dates(table).to_dict("split") for name, table in tables.items()}


def _with_text_dates(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(date=["" if pd.isna(date) else str(date) for date in table["date"]])


@dataclass(frozen=True, eq=False)
class Moves:
    """The ``effects`` and ``totals`` of `Changes`, and what they are counted from."""

    effects: pd.DataFrame
    totals: pd.DataFrame
    since: str

    @classmethod
    def of(cls, fit: CycleFit, kept: dict[str, Any]) -> Self | None:
        """Since the fit that this one updates; or else since the headline's last date."""
        if kept:
            effects, totals = (pd.DataFrame(**kept[name]) for name in ("effects", "totals"))
            return cls(effects, totals, "the last fit")
        spec = fit.model.spec
        if not spec.begun:
            return None
        effects, totals = map(_with_text_dates, _since_the_headline(fit))
        return cls(effects, totals, f"the end of {spec.data.index[-1]}")

    def as_level(self, last: float) -> Self:
        """With the nowcast in the units of the series, from growth on its ``last`` value."""
        totals = self.totals.copy()
        totals.loc["nowcast", ["before", "after", "change"]] *= last / 100
        totals.loc["nowcast", ["before", "after"]] += last
        effects = self.effects.assign(nowcast=self.effects["nowcast"] * last / 100)
        return replace(self, effects=effects, totals=totals)

    def causes(self) -> pd.Series:
        """The effects on the nowcast by series and kind, largest first."""
        sums = {
            _cause(series, kind, rows["date"].tolist()): rows["nowcast"].sum()
            for (series, kind), rows in self.effects.groupby(["series", "kind"], sort=False)
        }
        return pd.Series(sums, dtype=float).sort_values(key=np.abs, ascending=False)

    def sentence(self, scale: Scale) -> str:
        """``scale`` writes a change of the nowcast."""
        lead, causes = f"Since {self.since}", self.causes()
        if self.effects.empty:
            return f"{lead} nothing has been published or revised."
        total, none = self.totals["change"]["nowcast"], scale(0)
        size = f"{scale(abs(total)).lstrip('+')} {scale.units}".rstrip()
        move = (
            "not moved"
            if scale(total) == none
            else f"{'risen' if total > 0 else 'fallen'} by {size}"
        )
        parts = [f"{name} {scale(x)}" for name, x in causes[:_NAMED].items() if scale(x) != none]
        if parts and scale(rest := causes.iloc[len(parts) :].sum()) != none:
            parts.append(f"the rest {scale(rest)}")
        return f"{lead} it has {move}" + (f": {'; '.join(parts)}." if parts else ".")

    def table(self) -> pd.DataFrame:
        """The effects, between the values that they lead from and to."""
        ends = [
            {"series": name, "date": self.totals["date"]["nowcast"], "kind": "total"}
            | self.totals[name].to_dict()
            for name in ("before", "after")
        ]
        rows = [ends[0], *self.effects.to_dict("records"), ends[1]]
        return pd.DataFrame(rows, columns=self.effects.columns).assign(since=self.since)


def _since_the_headline(fit: CycleFit) -> News:
    spec, posterior = fit.model.spec, fit._posterior
    headline, *others = spec.observed.items()
    last = pd.Period(str(spec.data.index[-1]), getattr(spec.data.index, "freq", "Y"))
    then = {name: x[x.index.end_time <= last.end_time] for name, x in others}
    return news(posterior, replace(posterior, spec=spec.with_observed(dict([headline]) | then)))


def _cause(series: str, kind: str, dates: list[str]) -> str:
    if kind == PARAMETERS:
        return "new parameters"
    if kind == REVISION:
        return f"revisions to {series}"
    return f"{series} ({dates[0]})" if len(dates) == 1 else series
