"""Score forecasts of European GDP growth: python -m tests.benchmarks.forecasts [--quick]

Finished fits stay in results/forecasts. Delete that folder after changing the sampler.
"""

import argparse

import numpy as np
import pandas as pd

import pymc_cycle as pc
from tests.benchmarks.harness import RESULTS, markdown
from tests.conftest import SHARED

MODELS = {"level": {"cycles": 2, "level": True}, "plain": {"cycles": 2}}
SETTINGS = {"horizon": 8, "origins": 6, "max_sweeps": 60_000, "random_seed": 1}
QUICK = {"origins": 1, "max_sweeps": 2000}


def show(title, table):
    cells = pd.DataFrame(table).map(lambda x: f"{x:.3f}" if isinstance(x, float) else str(x))
    print(f"\n{title}\n\n{markdown(cells)}")


def is_quick(description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--quick", action="store_true", help="only check that the script runs")
    return parser.parse_args().quick


def relative_crps(result, by):
    return result.scores(by)["relative_crps"].unstack()[[*MODELS, "Harvey"]]


def main():
    quick = is_quick(__doc__)
    table = pc.read_table(SHARED / "data" / "europe_gdp_yoy.csv").loc[:"2019Q4"]
    settings = SETTINGS | QUICK if quick else SETTINGS
    table = table.iloc[:, :2] if quick else table
    folder = RESULTS / ("forecasts-quick" if quick else "forecasts")
    result = pc.backtest(table, models=MODELS, checkpoint=folder, **settings)

    print(f"{table.shape[1]} countries to {table.index[-1]}, {settings}")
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

    level = scores.loc["level"]
    targets = {
        "CRPS at most 0.92 of AR(2)'s": level["relative_crps"] <= 0.92,
        "CRPS below the Harvey cycle's": level["crps"] < scores.loc["Harvey", "crps"],
        "90% intervals cover 85-95%": 0.85 <= level["coverage"] <= 0.95,
    }
    show("The level model", pd.Series(targets, name="met").rename_axis("target"))


if __name__ == "__main__":
    main()
