"""Pick out NBER recessions from US growth: python -m tests.benchmarks.recessions

Every method sees the same year-on-year growth and takes its parameters from the whole sample, so
none is a real-time call. The fit stays in results/recessions.nc. Delete it to fit again.
"""

import numpy as np
import pandas as pd
from scipy.stats import mannwhitneyu
from statsmodels.tsa.filters.cf_filter import cffilter
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

import pymc_cycle as pc
from tests.benchmarks.forecasts import show
from tests.benchmarks.harness import RESULTS, series


def recession_quarters():
    """Quarters with at least two of their months in a recession."""
    months = series("us_usrec_monthly")
    return months.groupby(months.index.asfreq("Q")).sum() >= 2


def auc(signal, recession):
    """The chance that a recession quarter has the higher signal; ties count half."""
    inside, outside = signal[recession], signal[~recession]
    return mannwhitneyu(inside, outside).statistic / (len(inside) * len(outside))


def cycle_fit(y):
    path = RESULTS / "recessions.nc"
    if not path.exists():
        RESULTS.mkdir(exist_ok=True)
        model = pc.CycleModel(y, cycles=2, level=True)
        model.fit(random_seed=1).save(path)
    return pc.load(path)


def markov_switching(y):
    """The filtered and smoothed probability of the lower of two means, from the best start."""
    model = MarkovRegression(y.to_numpy(), k_regimes=2)
    # Two transition probabilities, the two means and the variance.
    starts = [[0.8, 0.1, *y.quantile([low, 0.7]), y.var() / 2] for low in (0.05, 0.2, 0.4)]
    fit = max((model.fit(np.array(start)) for start in starts), key=lambda fit: fit.llf)
    low = np.argmin(fit.params[model.parameters["exog"]])
    return fit.filtered_marginal_probabilities[:, low], fit.smoothed_marginal_probabilities[:, low]


def main():
    y = series("us_gdpc1_yoy").loc["1948Q1":"2019Q4"]
    fit = cycle_fit(y)
    phases = fit.phase_probabilities()["total"]
    filtered, smoothed = markov_switching(y)
    # The filter's customary band of 6 to 32 quarters; growth has no drift to remove.
    band = pd.Series(cffilter(y.to_numpy(), 6, 32, drift=False)[0], y.index)
    signals = {
        "Level model, P(slowdown)": phases["slowdown"],
        "Level model, P(falling)": phases["slowdown"] + phases["downturn"],
        "Markov switching, filtered": filtered,
        "Markov switching, smoothed": smoothed,
        "Christiano-Fitzgerald, low level": -band,
        "Christiano-Fitzgerald, fall": -band.diff(),
        "Growth itself, low level": -y,
        "Growth itself, fall": -y.diff(),
    }
    table = pd.DataFrame(signals, y.index).dropna()
    recession = recession_quarters().loc[table.index]

    summary = fit.summary()
    print(
        f"{table.index[0]} to {table.index[-1]}: {recession.sum()} of {len(table)} quarters in "
        f"recession. The fit: {fit.run.sweeps} sweeps, largest R-hat {summary['r_hat'].max():.3f}, "
        f"smallest ESS {summary[['ess_bulk', 'ess_tail']].min(axis=None):.0f}, "
        f"{'converged' if fit.diagnose().converged else 'NOT converged'}."
    )
    areas = table.apply(auc, recession=recession)
    show("Area under the ROC curve", areas.rename("AUC").rename_axis("signal"))


if __name__ == "__main__":
    main()
