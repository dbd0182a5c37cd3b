"""The checks of tests/sense/properties.py on every real series, each cut at ten or more dates.

    python -m tests.benchmarks.common_sense [PART PARTS]

It lists what is wrong, and keeps each brief in ``results/common-sense/``.
"""

import functools
import sys
import warnings

import numpy as np
import pandas as pd

from pymc_cycle.data.screening import is_level
from pymc_cycle.data.series import prepare
from tests.benchmarks.harness import remembered
from tests.conftest import SHARED
from tests.sense import properties

# The other files hold dates of recessions, or other people's estimates and forecasts.
WIDE = (
    *("gdp_levels", "europe_gdp_yoy", "poland_gdp_yoy_paper", "us_gdpc1_yoy", "us_indpro_yoy"),
    *("pl_ip_manufacturing_yoy", "us_gdp_nsa", "us_monthly_indicators"),
)
HARD_TIMES = "2009-03", "2009-12", "2020-06", "2020-12"
LONGEST = {4: 160, 12: 240}  # dates in a sample
ENDS = 10


def real_series():
    for name in WIDE:
        frame = pd.read_csv(SHARED / "data" / f"{name}.csv", index_col=0)
        frame.index = pd.PeriodIndex(frame.index, freq="Q" if "Q" in frame.index[0] else "M")
        yield from (frame[column].rename(f"{name} {column}") for column in frame)
    long = pd.read_csv(SHARED / "data" / "country_monthly.csv")
    for key, rows in long.groupby(["country", "series"]):
        dates = pd.PeriodIndex(rows["date"], freq="M")
        yield pd.Series(rows["value"].to_numpy(), dates, name=" ".join(key))


def samples(y):
    """At the hard times that it covers, and at dates spread over the rest up to its last."""
    data = prepare(y)
    ends = {pd.Period(date, data.index.freq) for date in HARD_TIMES}
    ends &= set(data.index[6 * data.year :])
    for count in range(ENDS - len(ends), ENDS + 1):
        spread = np.linspace(data.n - 1, min(12 * data.year, data.n // 2), count).astype(int)
        if len(chosen := sorted(ends | set(data.index[spread]))) >= ENDS:
            break
    return [data.series.loc[:end].iloc[-LONGEST[data.per_year] :] for end in chosen]


def checked(y, turn):
    """Levels get the trend-cycle model. Other series get each model in turn, and rates of
    unemployment or claims are said to rise in bad times at every other pair of turns."""
    fitted = properties.trend_cycle if is_level(prepare(y)) or turn % 2 else properties.papers
    if turn % 4 < 2 and any(word in y.name for word in ("unemp", "UNRATE", "CLAIMS")):
        fitted = functools.partial(fitted, invert=True)
    fit = fitted(y)
    problems = properties.of_a_fit(fit)
    if turn == ENDS - 1:
        problems += properties.of_other_forms(fit, fitted)
    findings = [finding.code for finding in fit.diagnose().findings]
    return {"problems": problems, "findings": findings, "brief": properties.brief_of(fit)[0]}


def main(part=0, parts=1):
    warnings.simplefilter("ignore")
    series, count, wrong = list(real_series())[part::parts], 0, 0
    for whole in series:
        for turn, y in enumerate(samples(whole)):
            key = f"{y.name} to {y.index[-1]}"
            found = remembered("common-sense", key, functools.partial(checked, y, turn))
            count, wrong = count + 1, wrong + len(found["problems"])
            for problem in found["problems"]:
                print(f"{key}: {problem}", flush=True)
    print(f"{len(series)} series, {count} samples, {wrong} violations")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
