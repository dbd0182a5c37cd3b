"""Score forecasts of European GDP growth: python -m tests.benchmarks.forecasts

Finished fits stay in results/forecasts. Delete that folder after changing the sampler.
"""

import numpy as np
import pandas as pd

import pymc_cycle as pc
from tests.benchmarks.harness import RESULTS, markdown
from tests.conftest import SHARED

MODELS = {"level": {"cycles": 2, "level": True}}
SETTINGS = {"horizon": 8, "origins": 6, "max_sweeps": 30_000, "random_seed": 1}


def show(title, table):
    cells = pd.DataFrame(table).map(lambda x: f"{x:.3f}" if isinstance(x, float) else str(x))
    print(f"\n{title}\n\n{markdown(cells)}")


def relative_crps(result, by):
    return result.scores(by)["relative_crps"].unstack().drop(columns="AR(2)")


def main():
    table = pc.read_table(SHARED / "data" / "europe_gdp_yoy.csv").loc[:"2019Q4"]
    result = pc.backtest(table, models=MODELS, checkpoint=RESULTS / "forecasts", **SETTINGS)

    print(f"{table.shape[1]} countries to {table.index[-1]}, {SETTINGS}")
    scores, countries = result.scores(), relative_crps(result, "series")
    show("All countries, origins and horizons", scores)
    show("CRPS relative to AR(2), by horizon", relative_crps(result, "horizon"))
    show("The level model, by origin", result.scores("origin").xs("level", level="model"))
    countries.loc["geometric mean"] = np.exp(np.log(countries).mean())
    show("CRPS relative to AR(2), by country", countries)
    show("Coverage, by horizon", result.scores("horizon")["coverage"].unstack()[scores.index])
    fits = result.fits[result.fits["model"].isin(MODELS)].groupby("model")
    convergence = fits.agg(
        fits=("converged", "size"),
        converged=("converged", "sum"),
        median_r_hat=("r_hat", "median"),
        largest_r_hat=("r_hat", "max"),
        median_ess=("ess", "median"),
    )
    show("Convergence", convergence)
    if len(result.failures):
        show("Failures", result.failures.set_index("series"))


if __name__ == "__main__":
    main()
