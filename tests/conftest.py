import os
from pathlib import Path

import matplotlib
import pandas as pd
import pytest
from hypothesis import settings

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

SHARED = Path(os.environ.get("PYMC_CYCLE_SHARED", Path(__file__).parents[2] / "shared"))


@pytest.fixture
def interpreted():
    """Compile nothing: a scan would compile its step, whatever the mode of the graph around it."""
    import pytensor

    with pytensor.config.change_flags(cxx="", mode="FAST_COMPILE"):
        yield


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and reference values, which the repository does not hold."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the real data in ../shared, or in $PYMC_CYCLE_SHARED")
    return SHARED


@pytest.fixture(scope="session")
def poland(shared):
    table = pd.read_csv(shared / "data" / "poland_gdp_yoy_paper.csv")
    return pd.Series(table["value"].to_numpy(), pd.PeriodIndex(table["period"], freq="Q"))
