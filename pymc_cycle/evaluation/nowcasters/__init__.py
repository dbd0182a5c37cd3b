"""The usual ways to nowcast, as rivals: a bridge regression and statsmodels' dynamic factor model.

Each is estimated on one specification with indicators, and then predicts from any later one with
the same choices. They model the headline's change on the model's scale, or the headline itself if
it has no trend.
"""

from pymc_cycle.evaluation.nowcasters.base import Nowcaster
from pymc_cycle.evaluation.nowcasters.factors import DynamicFactor
from pymc_cycle.evaluation.nowcasters.regressions import Autoregression, Bridge

__all__ = ["NOWCASTERS", "Autoregression", "Bridge", "DynamicFactor"]

NOWCASTERS: dict[str, type[Nowcaster]] = {"Bridge": Bridge, "DynamicFactorMQ": DynamicFactor}
