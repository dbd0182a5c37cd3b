"""What the reading, the tables and the page are all made from, computed once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pymc_cycle.analysis.bands import Label, bands
from pymc_cycle.analysis.components import TOTAL
from pymc_cycle.analysis.turning_points import TurningPoints
from pymc_cycle.data.direction import direction_of_name, is_rate, names_prices
from pymc_cycle.evaluation.selection import Selection
from pymc_cycle.fit.forecast import Forecast
from pymc_cycle.fit.results import CycleFit
from pymc_cycle.models.cautions import IMPLAUSIBLE
from pymc_cycle.models.contract import Specification
from pymc_cycle.models.findings import Diagnosis, Finding
from pymc_cycle.models.paths import BREAKS, TREND
from pymc_cycle.plots.phases import PhaseWords, phase_words
from pymc_cycle.report.about import About
from pymc_cycle.report.nowcast import Nowcast
from pymc_cycle.report.numbers import Scale, gap_scale, value_scale


@dataclass(frozen=True, eq=False, kw_only=True)
class Contents:
    """A fit's results. What does not apply is None or empty.

    Phases and turns need a cycle, growth and recessions a trend, and a forecast no regressors.
    """

    fit: CycleFit
    about: About
    selection: Selection | None
    diagnosis: Diagnosis
    summary: pd.DataFrame
    components: pd.DataFrame
    phases: pd.DataFrame | None
    turns: TurningPoints | None
    forecast: Forecast | None
    growth: dict[str, Forecast]  # by the kind of growth, from date to date and then by year
    recession: pd.Series | None  # the probability at each date of the sample
    recessions: pd.DataFrame | None
    next_command: str = ""  # what to try if there is no cycle

    @property
    def spec(self) -> Specification:
        return self.fit.model.spec

    @property
    def subject(self) -> str:
        """What the sum of the cycles is called."""
        if self.spec.has_trend:
            return "gap"
        return "sum of the cycles" if self.spec.cycles > 1 else "cycle"

    @property
    def titles(self) -> dict[Label, str]:
        """The name of each cycle, and then of their sum if there are several."""
        cycles, whole = self.spec.cycles, self.subject.capitalize()
        if cycles < 2:
            return {1: whole} if cycles else {}
        titles: dict[Label, str] = {j: f"Cycle {j}" for j in range(1, cycles + 1)}
        return titles | {TOTAL: whole}

    @property
    def direction(self) -> int:
        """As the specification's; but a title such as "German GDP" can settle it too."""
        spec = self.spec
        if spec.direction or direction_of_name(spec.data.name) or names_prices(spec.data.name):
            return spec.direction
        return max(direction_of_name(self.about.title), 0)

    @property
    def grows(self) -> bool:
        """Whether its changes are told in per cent. Those of a rate of unemployment are not."""
        spec = self.spec
        rate = self.direction <= 0 and not spec.in_logs and is_rate(spec.spliced)
        return spec.has_trend and spec.has_growth and not rate

    @cached_property
    def words(self) -> PhaseWords:
        return phase_words(self.direction)

    @property
    def slip(self) -> Finding | None:
        """The finding of a value that cannot be right, if there is one. Nothing is then read."""
        return next((x for x in self.diagnosis.findings if x.code == IMPLAUSIBLE), None)

    @cached_property
    def clock(self) -> pd.DataFrame | None:
        return self.fit.clock() if self.spec.cycles else None

    @cached_property
    def trend(self) -> pd.DataFrame | None:
        """In the units of the data and with its breaks, if it moves."""
        parts = self.fit._posterior.paths.parts
        if TREND not in parts or not np.ptp(parts[TREND][0]):
            return None
        return self.spec.to_data(
            bands(parts[TREND] + parts.get(BREAKS, 0), self.components.index, 0.95)
        )

    @cached_property
    def nowcast(self) -> Nowcast | None:
        """For a fit with indicators."""
        if len(self.spec.observed) == 1 or self.forecast is None or self.slip:
            return None
        growth = next(iter(self.growth), None) if self.grows else None
        ahead = self.fit.nowcast(growth=growth)
        return Nowcast(
            fit=self.fit, about=self.about, ahead=ahead, value=self.value, direction=self.direction
        )

    @cached_property
    def value(self) -> Scale:
        return value_scale(self.spec, self.about.units)

    @cached_property
    def gap(self) -> Scale:
        return gap_scale(self.spec, self.about.units)


def gather(
    fit: CycleFit,
    horizon: int | None = None,
    selection: Selection | None = None,
    about: About | None = None,
) -> Contents:
    """Analyse a fit. By default the forecast covers two years, and at least four dates."""
    spec, components = fit.model.spec, fit.components()
    usual = max(2 * spec.data.year, 4)
    can_forecast = not spec.given_regressors.shape[1]
    kinds = _kinds_of_growth(spec, components) if can_forecast else []
    return Contents(
        fit=fit,
        about=about or About.of(fit),
        selection=selection,
        diagnosis=fit.diagnose(),
        summary=fit.summary(),
        components=components,
        phases=fit.phase_probabilities() if spec.cycles else None,
        turns=fit.turning_points() if spec.cycles else None,
        forecast=fit.forecast(horizon or usual) if can_forecast else None,
        growth={kind: fit.forecast(max(horizon or 0, usual), growth=kind) for kind in kinds},
        recession=fit.recession_probabilities() if spec.has_recessions else None,
        recessions=fit.recessions() if spec.has_recessions else None,
    )


def _kinds_of_growth(spec: Specification, components: pd.DataFrame) -> list[str]:
    data = spec.data
    if not spec.has_trend or not spec.has_growth:
        return []
    # The change from one date to the next would mostly show the season.
    near = "yoy" if "seasonal" in components else "period"
    return [near, "annual"] if data.per_year > 1 and data.n >= 3 * data.per_year else [near]
