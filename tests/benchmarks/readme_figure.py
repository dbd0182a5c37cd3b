"""Draws the README's figure: python -m tests.benchmarks.readme_figure"""

from pathlib import Path

import matplotlib.pyplot as plt

import pymc_cycle as pc
from tests.benchmarks.harness import series

FIGURE = Path(__file__).parents[2] / "docs" / "cycles.png"


def main():
    poland = pc.CycleModel(series("poland_gdp_yoy_paper"), cycles=2).fit(random_seed=1)
    us = pc.TrendCycleModel(series("gdp_levels", select="USA"), log=True).fit(random_seed=1)
    figure = plt.figure(figsize=(10.5, 3.9), layout="constrained")
    left, right = figure.subfigures(1, 2, width_ratios=[2, 3])
    for cycle, ax in enumerate(left.subplots(2, sharex=True), start=1):
        poland.plot_components(cycle, ax=ax)
        ax.get_legend().remove()
    ax = right.subplots()
    us.plot_components("total", ax=ax)
    nber = series("us_usrec_monthly")["1960":"2023-03"]
    shade = {"color": "0.86", "linewidth": 0, "zorder": 0, "transform": ax.get_xaxis_transform()}
    ax.fill_between(nber.index.to_timestamp(), 0, 1, nber == 1, label="NBER recessions", **shade)
    ax.legend(loc="lower left", frameon=False, fontsize="small", ncols=3)
    left.suptitle("The paper's model: Polish GDP growth (Eurostat)", weight="bold", size="medium")
    right.suptitle("The trend-cycle model: US GDP (OECD)", weight="bold", size="medium")
    figure.savefig(FIGURE, dpi=100)
    for fit in (poland, us):
        print(fit, fit.diagnose(), sep="\n")


if __name__ == "__main__":
    main()
