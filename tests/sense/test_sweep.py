"""A quick part of the benchmark `common_sense`, on the series that come with statsmodels."""

import functools

import pytest

import pymc_cycle as pc
from tests.sense import properties

pytestmark = pytest.mark.filterwarnings("ignore::pymc_cycle.CycleWarning")


@pytest.mark.parametrize(
    ("name", "end", "options"),
    [
        ("realgdp", "1982Q1", {}),
        ("realgdp", "2004Q4", {}),
        ("realinv", "2009Q1", {}),
        ("unemp", "2000Q4", {}),
        ("unemp", "2009Q3", {"invert": True}),
    ],
)
def test_the_trend_cycle_model_makes_sense(name, end, options):
    y = pc.datasets.us_macro(name)[:end].iloc[-80:]
    assert properties.of_a_fit(properties.trend_cycle(y, **options)) == []


def test_the_papers_model_makes_sense():
    assert properties.of_a_fit(properties.papers(pc.datasets.us_gdp()[-48:])) == []


def test_the_form_of_a_series_changes_nothing():
    fitted = functools.partial(properties.trend_cycle, seasonal=False)
    fit = fitted(pc.datasets.us_macro("realgdp")[-80:])
    assert list(properties.of_other_forms(fit, fitted)) == []
