"""Score forecasts of European GDP growth: python -m tests.benchmarks.forecasts [--dense]

Finished fits stay in results/forecasts. Delete that folder after changing the sampler.
"""

import argparse

import numpy as np
import pandas as pd

import pymc_cycle as pc
from tests.benchmarks.harness import RESULTS, markdown
from tests.conftest import SHARED

LEVEL, PLAIN = {"level": {"cycles": 2, "level": True}}, {"plain": {"cycles": 2}}
SETTINGS = {"horizon": 8, "origins": 6, "max_sweeps": 60_000, "random_seed": 1}


def show(title, table):
    cells = pd.DataFrame(table).map(lambda x: f"{x:.3f}" if isinstance(x, float) else str(x))
    print(f"\n{title}\n\n{markdown(cells)}")


def relative_crps(result, by):
    return result.scores(by)["relative_crps"].unstack().drop(columns="AR(2)")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dense", action="store_true", help="21 origins, and no plain model")
    dense = parser.parse_args().dense
    table = pc.read_table(SHARED / "data" / "europe_gdp_yoy.csv").loc[:"2019Q4"]
    models, settings = (LEVEL, SETTINGS | {"origins": 21}) if dense else (LEVEL | PLAIN, SETTINGS)
    result = pc.backtest(table, models=models, checkpoint=RESULTS / "forecasts", **settings)

    print(f"{table.shape[1]} countries to {table.index[-1]}, {settings}")
    scores, countries = result.scores(), relative_crps(result, "series")
    show("All countries, origins and horizons", scores)
    show("CRPS relative to AR(2), by horizon", relative_crps(result, "horizon"))
    show("The level model, by origin", result.scores("origin").xs("level", level="model"))
    countries.loc["geometric mean"] = np.exp(np.log(countries).mean())
    show("CRPS relative to AR(2), by country", countries)
    show("Coverage, by horizon", result.scores("horizon")["coverage"].unstack()[scores.index])
    fits = result.fits[result.fits["model"].isin(models)].groupby("model")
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

    level = scores.loc["level"]
    targets = {
        "CRPS at most 0.92 of AR(2)'s": level["relative_crps"] <= 0.92,
        "CRPS below the Harvey cycle's": level["crps"] < scores.loc["Harvey", "crps"],
        "90% intervals cover 85-95%": 0.85 <= level["coverage"] <= 0.95,
    }
    show("The level model", pd.Series(targets, name="met").rename_axis("target"))


if __name__ == "__main__":
    main()
