import matplotlib.dates as mdates
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.axes import Axes

from pymc_cycle.errors import InputError
from pymc_cycle.fit.choices import trail_starts
from tests.analysis.fits import LEVEL, SINE, TWO, make_fit, series
from tests.report.fits import level_fit

# Arguments, and the number of axes for two cycles with a level and for none.
FIGURES = {
    "series": ((), 3, 3),
    "states": ((), 2, None),
    "components": ((), 4, 1),
    "gap": ((), 1, None),
    "clock": ((), 3, None),
    "clock_grid": ((), 12, None),
    "phases": ((), 3, None),
    "posterior": ((["omega", "beta"],), 2, 2),
    "pairs": ((["omega", "beta[0]"],), 4, 4),
    "acf": ((), 1, 1),
    "spectrum": ((), 1, 1),
    "residuals": ((), 3, 3),
    "forecast": ((4,), 1, 1),
    "turning_points": ((), 6, None),
    "impulse_response": (("2005Q1",), 1, 1),
}
NAME = r"_<b>$\broken{ in US$"


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def fit():
    y = series(TWO | LEVEL).rename(NAME)
    y.iloc[7] = np.nan
    return make_fit(y, TWO | LEVEL, sd=0.01, draws=50, exclude="2019Q3:2019Q4")


@pytest.mark.parametrize("name", FIGURES)
def test_figure_renders_and_leaves_settings_alone(fit, name):
    plt.figure()  # settles the backend, which is one of the settings
    before = dict(plt.rcParams)
    arguments, count, _ = FIGURES[name]
    axes = np.ravel(getattr(fit, f"plot_{name}")(*arguments))
    axes[0].figure.canvas.draw()
    assert len(axes) == count
    assert all(panel.has_data() for panel in axes if panel.get_visible())
    assert dict(plt.rcParams) == before


@pytest.mark.parametrize("name", FIGURES)
def test_figure_uses_the_axes_given(fit, name):
    arguments, count, _ = FIGURES[name]
    figure, given = plt.subplots(count)
    axes = getattr(fit, f"plot_{name}")(*arguments, ax=given)
    assert list(np.ravel(axes)) == list(np.ravel(given))
    assert plt.get_fignums() == [figure.number]


@pytest.mark.parametrize("name", FIGURES)
def test_without_cycles_a_figure_works_or_says_why_not(name):
    arguments, _, count = FIGURES[name]
    plot = getattr(make_fit(series(TWO), {"omega": 1.0}, sd=0.02, draws=20), f"plot_{name}")
    if count is None:
        with pytest.raises(InputError, match="without cycles"):
            plot(*arguments)
    else:
        assert np.size(plot(*arguments)) == count


@pytest.mark.parametrize("start", [None, "1700", "2000-01"])
def test_other_indexes(start):
    fit = make_fit(series(SINE, start=start), SINE, sd=0.01, draws=20)
    for axes in (fit.plot_turning_points(), fit.plot_phases(), fit.forecast(1).plot(1)):
        np.ravel(axes)[0].figure.canvas.draw()
    assert len(fit.plot_components()) == 1


def test_lines_are_the_results_at_their_dates(fit):
    ax = fit.plot_components(2)
    assert isinstance(ax, Axes)
    x, y = ax.lines[0].get_data()
    np.testing.assert_array_equal(y, fit.components()[2]["median"])
    assert pd.Timestamp(x[1]) == pd.Timestamp("2000-04-01")

    track = fit.plot_clock("total", date="2010Q1", window=5).lines[0].get_xydata()
    np.testing.assert_array_equal(track, fit.clock()["total"]["2009Q1":"2010Q1"].iloc[:, :2])

    forecast = fit.forecast(4)
    median = next(line for line in forecast.plot().lines if line.get_label() == "Median forecast")
    np.testing.assert_array_equal(np.asarray(median.get_ydata())[1:], forecast.series["median"])


def test_names_stay_text():
    y = series(SINE).rename(NAME)
    regressors = pd.Series(np.arange(80), y.index, name=NAME)
    fit = make_fit(y, SINE | {"gamma": [0.0]}, sd=0.01, draws=20, regressors=regressors)
    for axes in (fit.plot_series(), fit.plot_posterior("gamma")):
        axes[0].figure.canvas.draw()
        assert NAME in axes[0].get_title("left")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda fit: fit.plot_clock(3), r"one of \[1, 2, 'total'\]"),
        (lambda fit: fit.plot_phases([1]), "cycle must be"),
        (lambda fit: fit.plot_states(ax=plt.gca()), "needs 2"),
        (lambda fit: fit.plot_posterior("sigma"), "Choose from a, q"),
        (lambda fit: fit.plot_clock(window=0), "window must be"),
        (lambda fit: fit.plot_clock_grid(dates=[]), "empty"),
        (lambda fit: fit.plot_acf(80), "79 or less"),
    ],
)
def test_bad_input_names_its_cause(fit, call, cause):
    with pytest.raises(InputError, match=cause):
        call(fit)


@pytest.mark.parametrize("name", FIGURES)
def test_figure_of_a_logged_seasonal_level(name):
    arguments = () if name in ("posterior", "pairs") else FIGURES[name][0]
    axes = np.ravel(getattr(level_fit(season=2), f"plot_{name}")(*arguments))
    assert all(panel.has_data() for panel in axes if panel.get_visible())


def test_the_gap_is_shaded_where_recession_is_likely_and_the_trend_has_the_datas_units():
    fit = level_fit()
    ax, likely = fit.plot_gap(), fit.recession_probabilities() > 0.5
    np.testing.assert_array_equal(ax.lines[0].get_ydata(), fit.components()["total"]["median"])
    days = mdates.date2num(likely.index.to_timestamp())
    shaded = sum(
        (box.get_x() < days) & (days < box.get_x() + box.get_width()) for box in ax.patches
    )
    assert likely.any()
    np.testing.assert_array_equal(shaded, likely)
    trend = fit.plot_components("trend").lines[0].get_ydata()
    np.testing.assert_allclose(trend, fit.model.spec.data.series, rtol=0.05)


def test_a_trail_stops_short_of_a_shock_that_would_dwarf_it():
    fit = make_fit(series(SINE), SINE, sd=0.01, draws=20)
    clock = fit.clock()
    assert trail_starts(fit._posterior, clock, 1)[-1] == 79 - 12
    clock.loc[clock.index[72], (1, "change")] = -30
    starts = trail_starts(fit._posterior, clock, 1)
    assert (starts[72], starts[-1]) == (60, 73)


def test_the_periodogram_of_a_level_is_that_of_its_changes():
    axis = level_fit().plot_series()[2]
    periods, power = axis.lines[0].get_data()
    assert axis.get_title("left") == "Periodogram of the changes"
    assert np.asarray(periods)[np.argmax(power)] == pytest.approx(5, abs=0.5)
