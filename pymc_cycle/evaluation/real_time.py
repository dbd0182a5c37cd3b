"""The sum of the cycles and its phases, as one fit sees them: a vintage."""

import numpy as np
import pandas as pd

from pymc_cycle.analysis.clock import PHASES
from pymc_cycle.analysis.components import TOTAL
from pymc_cycle.evaluation.scores import PROB
from pymc_cycle.fit.results import CycleFit

COLUMNS = ("median", "lower", "upper", *PHASES)


def vintage(fit: CycleFit) -> np.ndarray:
    """As (date, one of `COLUMNS`)."""
    both = fit.components(PROB)[TOTAL].join(fit.phase_probabilities()[TOTAL])
    return np.ascontiguousarray(both[list(COLUMNS)])


def vintage_table(values: np.ndarray, index: pd.Index, case: dict, converged: bool) -> pd.DataFrame:
    columns = dict(zip(COLUMNS, values.T, strict=True))
    return pd.DataFrame(case | {"date": index} | columns | {"converged": converged})


def stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    headings = ["series", "model", "origin", "date", *COLUMNS, "converged"]
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=headings)
