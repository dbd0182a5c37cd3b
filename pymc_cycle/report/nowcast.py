"""What indicators add to a report: the nowcast, what moved it, and each one's part."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.advice import percent
from pymc_cycle.analysis.components import TOTAL
from pymc_cycle.analysis.news import PARAMETERS, REVISION, usual_growth
from pymc_cycle.fit.forecast import Forecast
from pymc_cycle.fit.results import CycleFit
from pymc_cycle.models.contract import Specification
from pymc_cycle.plots.colours import ACCENT, DATA, MODEL, SHADE
from pymc_cycle.report.about import About
from pymc_cycle.report.chart import Chart, Figure, Ink, edges, spans, times
from pymc_cycle.report.news import Moves
from pymc_cycle.report.numbers import GROWTH, Scale

# None is a likely name for a file of the user's, as indicators.csv would be.
TABLES = NOWCAST, INDICATORS, NEWS, BY_MONTH, VALUES = (
    *("nowcast.csv", "nowcast_indicators.csv", "nowcast_news.csv"),
    *("nowcast_by_month.csv", "nowcast_data.csv"),
)
_STEPS = {12: "month", 4: "quarter", 1: "year"}
_NO_HELP = "indicators_do_not_help"
_YEARS_SHOWN = 5


@dataclass(frozen=True, eq=False, kw_only=True)
class Nowcast:
    """``ahead`` starts at the first unpublished date, and is of growth if the series grows."""

    fit: CycleFit
    about: About
    ahead: Forecast
    value: Scale  # for the series in its own units
    direction: int

    @property
    def spec(self) -> Specification:
        return self.fit.model.spec

    @property
    def scale(self) -> Scale:
        return GROWTH if self.ahead.growth else self.value

    @property
    def change(self) -> Scale:
        """For the effect of a piece of news, which is smaller than the nowcast's last digit."""
        units = "points" if self.scale.symbol else ""
        return Scale(decimals=self.scale.decimals + 1, units=units, signed=True)

    @property
    def base(self) -> str:
        """What the growth is on, if it is growth."""
        step = _STEPS[self.spec.data.per_year]
        bases = {"yoy": "on a year earlier", "period": f"on the previous {step}"}
        return bases.get(self.ahead.growth or "", "")

    @property
    def helps(self) -> bool:
        return all(found.code != _NO_HELP for found in self.fit.diagnose().findings)

    @cached_property
    def rows(self) -> pd.DataFrame:
        """Each date that an indicator has reached, or else the next."""
        ahead, gap = self.ahead, self.ahead.cycles[TOTAL][["median", "lower", "upper"]]
        table = ahead.series.assign(
            growth=ahead.growth or "",
            probability_negative=ahead.probability_negative if ahead.growth else np.nan,
        ).join(gap.add_prefix("gap_"))
        if ahead.recession_probabilities is not None:
            table["recession"] = ahead.recession_probabilities
        return table.iloc[: max(self.spec.begun, 1)]

    @cached_property
    def moves(self) -> Moves | None:
        moves = Moves.of(self.fit, self.about.news)
        if moves and usual_growth(self.spec) and not self.ahead.growth:
            return moves.as_level(self.spec.data.series.dropna().iloc[-1])
        return moves

    @cached_property
    def indicators(self) -> pd.DataFrame:
        table = self.fit.indicators()
        values = [self.spec.observed[name].iloc[-1] for name in table.index]
        table.insert(table.columns.get_loc("last") + 1, "last_value", values)
        return table

    @cached_property
    def by_month(self) -> pd.DataFrame | None:
        """The gap, its phases and the chance of recession, through the last value of any series."""
        if self.spec.data.per_year == 12 or "monthly" not in set(self.indicators["frequency"]):
            return None
        gap = self.fit.components(monthly=True)[TOTAL].add_prefix("gap_")
        table = gap.join(self.fit.phase_probabilities(monthly=True)[TOTAL])
        if self.spec.has_recessions:
            table["recession"] = self.fit.recession_probabilities(monthly=True)
        return table

    @property
    def last_date(self) -> Any:
        """The latest date of any series."""
        dates = (x.index[-1] for x in list(self.spec.observed.values())[1:])
        latest = max(dates, key=lambda date: date.end_time)
        return latest if self.spec.begun else self.spec.data.index[-1]

    def statement(self) -> str:
        (date, row), *later = self.rows.iterrows()
        subject = f"Growth in {date}" if self.base else f"The value for {date}"
        text = f"{subject} is nowcast at {self.scale(row['median'])} {self.base}".rstrip()
        if later and self.helps:
            text += f", and that {'in' if self.base else 'for'} {later[-1][0]} at "
            text += self.scale(later[-1][1]["median"])
        if not self.helps:
            text += ", but the indicators predict no better than the series' own past"
        elif not self.spec.begun:
            text += ", though no indicator has reached that date yet"
        return f"{text}."

    def causes(self) -> str:
        if not self.moves:
            return ""
        words = self.moves.sentence(self.change)
        several = len(self.rows) > 1 and self.helps
        return words.replace(" it has ", f" that of {self.rows.index[0]} has ", int(several))

    def detail(self) -> str:
        """What goes under the figure on page one."""
        row, per_year = self.rows.iloc[0], self.spec.data.per_year
        parts = [f"95% interval {self.scale.span(row)}"]
        if self.ahead.growth == "period" and per_year == 4:
            yearly = 100 * math.expm1(per_year * math.log1p(row["median"] / 100))
            parts.insert(0, f"{GROWTH(yearly)} at an annual rate")
        return "; ".join(parts)

    def gap_words(self, gap: Scale) -> str:
        """Where the indicators have taken the gap since the series' last date."""
        row = self.rows.iloc[-1]
        return f"; nowcast at {gap(row['gap_median'])} for {row.name}" * bool(self.spec.begun)

    def month_words(self, gap: Scale) -> str:
        if self.by_month is None:
            return ""
        row = self.by_month.iloc[-1]
        span = f"{gap(row['gap_lower'])} to {gap(row['gap_upper'])}"
        subject = "gap" if self.spec.has_trend else "cycle"
        text = f"In {row.name} the {subject} was {gap(row['gap_median'])} (95% interval {span})"
        if "recession" in row and self.direction:
            text += f", and the probability of recession {percent(row['recession'])}"
        return f"{text}."

    def news_rows(self, gap: Scale) -> list[dict[str, Any]]:
        """For the page: largest first, and those that round to nothing as one."""
        assert self.moves is not None
        effects = self.moves.effects.sort_values("nowcast", key=np.abs, ascending=False)
        widest, fine = max(effects["nowcast"].abs().max(), 1e-300), self.fine(gap)
        nothing = (effects["nowcast"].map(self.change) == self.change(0)) & (
            effects["gap"].map(fine) == fine(0)
        )
        nothing &= nothing.sum() > 1
        rows = [
            row
            | {"label": _label(row)}
            | {name: self.number(row["series"], row[name]) for name in ("expected", "actual")}
            for row in effects[~nothing].to_dict("records")
        ]
        if nothing.any():
            rest = {"label": f"{nothing.sum()} small changes", "expected": "", "actual": ""}
            rows.append(rest | effects.loc[nothing, ["nowcast", "gap"]].sum().to_dict())
        return [row | {"bar": np.clip(row["nowcast"] / widest, -1, 1)} for row in rows]

    @staticmethod
    def fine(gap: Scale) -> Scale:
        return replace(gap, decimals=gap.decimals + 1, symbol="")

    def number(self, series: str, value: float) -> str:
        """With the decimals that the series is published in, or else as many as its moves need."""
        if pd.isna(value):
            return ""
        known = self.spec.observed[series].dropna().iloc[-12:]
        needed = Scale.to_show(known.diff().abs().mean()).decimals
        own = (d for d in range(needed + 2) if np.allclose(known.round(d), known, 1e-12, 0))
        return Scale(decimals=next(own, needed))(value)

    def tables(self) -> dict[str, pd.DataFrame]:
        values = [
            pd.DataFrame({"indicator": name, "date": x.index.astype(str), "value": x.to_numpy()})
            for name, x in list(self.spec.observed.items())[1:]
        ]
        tables = {
            NOWCAST: self.rows.reset_index(names="date"),
            INDICATORS: self.indicators.rename(columns={"doubt": "own_doubt"}).reset_index(),
            VALUES: pd.concat(values),
        }
        if self.moves:
            tables[NEWS] = self.moves.table()
        if self.by_month is not None:
            tables[BY_MONTH] = self.by_month.reset_index(names="date")
        return tables

    def figure(self) -> Figure:
        past = self.ahead._history.iloc[-max(_YEARS_SHOWN * self.spec.data.per_year, 12) :]
        # Each value stands at the middle of its period, so that months line up under quarters.
        half = 0.5 / self.spec.data.per_year
        x, later = times(past.index) + half, times(self.rows.index) + half
        limits = x[0] - half, later[-1] + half
        chart = Chart(f"Growth {self.base}, %" if self.base else "The series", 170, limits)
        if self.base:
            chart.zero_line()
        chart.line(Ink(DATA, width=1.2), x, past, "Published")
        chart.line(Ink(DATA, dot=4), x, past)
        sides = np.column_stack([later - half / 2, later + half / 2, self.rows[["lower", "upper"]]])
        chart.boxes(Ink(MODEL, 0.2), sides, "95% interval")
        chart.line(Ink(ACCENT, dot=9), later, self.rows["median"], "Nowcast")
        charts = [chart] if self.by_month is None else [chart, self._months(self.by_month, limits)]
        return Figure("The nowcast after the published values, and the gap by month", charts)

    def _months(self, table: pd.DataFrame, limits: tuple[float, float]) -> Chart:
        table = table[times(table.index) >= limits[0] - 1e-9]
        subject = "gap" if self.spec.has_trend else "cycle"
        chart = Chart(f"The {subject} by month{', %' * self.spec.logged}", 150, limits)
        x = times(table.index) + 1 / 24
        if "recession" in table and self.direction:
            likely = spans(edges(table.index) + 1 / 24, table["recession"].to_numpy() > 0.5)
            chart.boxes(Ink(SHADE), [(*span, -np.inf, np.inf) for span in likely], "Recession")
        chart.zero_line()
        chart.band(Ink(MODEL, 0.2), x, table["gap_lower"], table["gap_upper"], "95% interval")
        chart.line(Ink(MODEL, width=1.8), x, table["gap_median"], "Median")
        return chart


def _label(row: dict[str, Any]) -> str:
    if row["kind"] == PARAMETERS:
        return "New parameters"
    return f"{row['series']}, {row['date']}{', revised' * (row['kind'] == REVISION)}"
