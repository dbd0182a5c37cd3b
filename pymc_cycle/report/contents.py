"""What the reading, the tables and the page are all made from, computed once."""

from dataclasses import dataclass

import pandas as pd

from pymc_cycle.analysis.bands import Label
from pymc_cycle.analysis.components import TOTAL
from pymc_cycle.analysis.turning_points import TurningPoints
from pymc_cycle.evaluation.selection import Selection
from pymc_cycle.fit.results import CycleFit, Forecast
from pymc_cycle.models.findings import Diagnosis


@dataclass(frozen=True, eq=False)
class Contents:
    """A fit's results. Without cycles there are no turns, and with regressors no forecast."""

    fit: CycleFit
    selection: Selection | None
    diagnosis: Diagnosis
    summary: pd.DataFrame
    turns: TurningPoints | None
    forecast: Forecast | None

    @property
    def titles(self) -> dict[Label, str]:
        """The name of each cycle, and of their sum if there are several."""
        cycles = self.fit.model.spec.cycles
        titles: dict[Label, str] = {j: f"Cycle {j}" for j in range(1, cycles + 1)}
        return titles | {TOTAL: "Sum of the cycles"} if cycles > 1 else titles


def gather(
    fit: CycleFit, horizon: int | None = None, selection: Selection | None = None
) -> Contents:
    """Analyse a fit. By default the forecast covers two years, and at least four dates."""
    spec = fit.model.spec
    if horizon is None:
        horizon = max(2 * spec.data.year, 4)
    return Contents(
        fit,
        selection,
        fit.diagnose(),
        fit.summary(),
        fit.turning_points() if spec.cycles else None,
        None if spec.regressors.shape[1] else fit.forecast(horizon),
    )
