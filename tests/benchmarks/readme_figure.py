"""Draws the README's figure: python -m tests.benchmarks.readme_figure"""

from pathlib import Path

import matplotlib.pyplot as plt

import pymc_cycle as pc
from tests.benchmarks.harness import series

FIGURE = Path(__file__).parents[2] / "docs" / "poland.png"


def main():
    fit = pc.CycleModel(series("poland_gdp_yoy_paper"), cycles=2).fit(random_seed=1)
    figure, axes = plt.subplots(
        2, 2, figsize=(9.5, 5.2), width_ratios=[3, 1.2], layout="constrained"
    )
    for cycle, (path, clock) in enumerate(axes, start=1):
        fit.plot_components(cycle, ax=path)
        fit.plot_clock(cycle, ax=clock)
    title = "Cycles in Polish GDP growth, percentage points (data: Eurostat; default priors)"
    figure.suptitle(title, x=0.01, ha="left")
    figure.savefig(FIGURE, dpi=100)


if __name__ == "__main__":
    main()
