"""What the gain limit does to the Polish posterior, and the README's figure.

python -m tests.benchmarks.poland
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import pymc_cycle as pc
from tests.benchmarks.harness import markdown, series

FIGURE = Path(__file__).parents[2] / "docs" / "poland.png"
PRIORS = {
    "paper's, no limit": pc.Priors.paper(),
    "paper's, limit 3": pc.Priors.paper(gain_limit=3),
    "default, no limit": pc.Priors(gain_limit=None),
    "default, limit 3": pc.Priors(),
}


def describe(fit):
    summary = fit.summary()
    shown = summary.loc[["period[1]", "a", "phi[1]", "alpha_A", "alpha_P", "omega"]]
    column = shown.apply("{0[median]:.2f} ({0[lower]:.2f}, {0[upper]:.2f})".format, axis=1)
    column["median gain"] = f"{np.median(fit._posterior.gain):.1f}"
    column["sweeps"] = f"{fit.run.sweeps:,}"
    column["worst R-hat"] = f"{summary['r_hat'].max():.3f}"
    return column


def draw(fit):
    figure, axes = plt.subplots(
        2, 2, figsize=(9, 4.8), width_ratios=[3, 1.15], layout="constrained"
    )
    for cycle, (path, clock) in enumerate(axes, start=1):
        fit.plot_components(cycle, ax=path)
        fit.plot_clock(cycle, ax=clock)
    title = "Cycles in Polish GDP growth, percentage points (data: Eurostat; default priors)"
    figure.suptitle(title, x=0.01, ha="left")
    figure.savefig(FIGURE, dpi=100)


def main():
    y = series("poland_gdp_yoy_paper")
    fits = {name: pc.CycleModel(y, priors=x).fit(random_seed=1) for name, x in PRIORS.items()}
    print(markdown(pd.DataFrame({name: describe(fit) for name, fit in fits.items()})))
    draw(fits["default, limit 3"])


if __name__ == "__main__":
    main()
