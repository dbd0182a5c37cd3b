"""What each figure of a report shows."""

import textwrap

import numpy as np
import pandas as pd

from pymc_cycle.analysis import components, dependence, forecasts
from pymc_cycle.analysis.bands import Label, bands
from pymc_cycle.analysis.clock import ELLIPSES, PHASES, SIGNS, ellipse
from pymc_cycle.analysis.components import TOTAL
from pymc_cycle.analysis.prediction import SERIES
from pymc_cycle.analysis.units import GROWTH
from pymc_cycle.fit import choices
from pymc_cycle.fit.forecast import Forecast
from pymc_cycle.models.paths import TREND
from pymc_cycle.plots.colours import ACCENT, DATA, GUIDE, MODEL, SHADE
from pymc_cycle.report.chart import RULE, Chart, Figure, Ink, edges, spans, times
from pymc_cycle.report.contents import Contents
from pymc_cycle.report.cycles import CycleReading
from pymc_cycle.report.text import listed, printable

_PROB = 0.95
_RECENT_YEARS = 12  # on page one, where a longer past would hide the forecast
_MEDIAN, _BAND, _NOISE = Ink(MODEL, width=1.8), Ink(MODEL, 0.2), Ink(GUIDE, 0.15)
_TINTS = {0.95: "#dbe5f1", 0.8: "#b5cae2", 0.5: "#8fafd3"}


def figures(contents: Contents, cycles: list[CycleReading]) -> dict[str, Figure]:
    """The figures that apply, by name."""
    found = {
        "series": Figure("The series, with any trend and forecast", [_series(contents)]),
        "components": Figure("The series and its components over time", _components(contents)),
        "residuals": Figure("The residuals and checks of them", _residuals(contents)),
    }
    if cycles:
        turns = [chart for cycle in cycles for chart in _turns(contents, cycle)]
        phases = [_phases(contents, cycle.label) for cycle in cycles]
        clocks = [_clock(contents, cycle) for cycle in cycles]
        found |= {
            "gap": Figure("The gap or cycle, with any recessions shaded", [_gap(contents)]),
            "turning_points": Figure("Peaks and troughs, and their probabilities", turns),
            "phases": Figure("Stacked probabilities of the four phases over time", phases),
            "clock": Figure("Each cycle's value against its change", clocks, square=True),
        }
    if contents.nowcast:
        found["nowcast"] = contents.nowcast.figure()
    if contents.forecast is not None:
        chart = _ahead(contents, contents.forecast, _short(contents.about.units))
        found["forecast"] = Figure("Fan chart of the forecast", [chart])
    for kind, ahead in list(contents.growth.items())[:1]:
        found["growth"] = Figure("Fan chart of growth", [_ahead(contents, ahead, GROWTH[kind])])
    return found


def _short(units: str) -> str:
    """The page names the series; in a figure a long name would run off the edge."""
    return textwrap.shorten(printable(units), 48, placeholder="…")


def _over_time(contents: Contents, title: str, height: int = 130) -> Chart:
    first, last = edges(contents.spec.data.index)[[0, -1]]
    return Chart(title, height, x=(first, last))


def _band(chart: Chart, table: pd.DataFrame, name: str = "Median") -> None:
    x = times(table.index)
    chart.band(_BAND, x, table["lower"], table["upper"], "95% interval")
    chart.line(_MEDIAN, x, table["median"], name)


def _observed(chart: Chart, series: pd.Series, used: np.ndarray, label: str = "Data") -> None:
    x, left_out = times(series.index), np.isnan(used) & series.notna().to_numpy()
    chart.line(Ink(DATA, width=1.2), x, used, label)
    # A value between two gaps has no line.
    alone = np.isnan(np.r_[np.nan, used[:-1]]) & np.isnan(np.r_[used[1:], np.nan])
    chart.line(Ink(DATA, dot=3.5), x[alone], used[alone])
    chart.line(Ink(GUIDE, dot=5), x[left_out], series[left_out], "Excluded")


def _fan(chart: Chart, forecast: Forecast) -> None:
    fan = forecasts.fan(forecast, SERIES)
    x = times(fan[_PROB].index)
    for prob, tint in _TINTS.items():
        chart.band(Ink(tint), x, fan[prob]["lower"], fan[prob]["upper"], f"{prob:.0%}")
    chart.line(_MEDIAN, x, fan[_PROB]["median"], "Median forecast")


def _series(contents: Contents) -> Chart:
    data, ahead = contents.spec.data, None if contents.slip else contents.forecast
    past = max(_RECENT_YEARS * data.year, 3 * len(ahead.series), 30) if ahead else data.n
    trend = None if contents.slip else contents.trend
    shown = ["The series", *["its trend"] * (trend is not None), *["the forecast"] * bool(ahead)]
    chart = Chart("; ".join(filter(None, [listed(shown), _short(contents.about.units)])), 170)
    _observed(chart, data.series.iloc[-past:], data.values[-past:])
    if trend is not None:
        line = trend["median"].iloc[-past:]
        chart.line(Ink(ACCENT, width=1.5, dashed=True), times(line.index), line, "Trend")
    if ahead:
        _fan(chart, ahead)
    return chart


def _ahead(contents: Contents, forecast: Forecast, title: str) -> Chart:
    data, chart = contents.spec.data, Chart(title, 220)
    past = max(3 * len(forecast.series), dependence.default_lags(data), 12)
    used = forecast._history.to_numpy() if forecast.growth else data.values
    _observed(chart, forecast._history.iloc[-past:], used[-past:])
    _fan(chart, forecast)
    if forecast.growth:
        chart.zero_line()
    return chart


def _gap(contents: Contents) -> Chart:
    units = "" if contents.spec.logged else _short(contents.gap.units)
    title = ", ".join(filter(None, [choices.gap_title(contents.spec), units]))
    chart, gap = Chart(title, 200), contents.components[TOTAL]
    if contents.recession is not None and contents.direction:
        likely = spans(edges(gap.index), contents.recession.to_numpy() > 0.5)
        chart.boxes(Ink(SHADE), [(*span, -np.inf, np.inf) for span in likely], "Recession")
    chart.zero_line()
    _band(chart, gap)
    chart.line(Ink(MODEL, dot=7), times(gap.index)[-1:], gap["median"].iloc[-1:])
    return chart


def _components(contents: Contents) -> list[Chart]:
    posterior, spec, data = contents.fit._posterior, contents.spec, contents.spec.data
    top = _over_time(contents, "The series" + " and its trend" * (contents.trend is not None))
    parts = {
        title: contents.components[label]
        for label, title in choices.component_titles(posterior, None).items()
        if label != TREND or contents.trend is None
    }
    if contents.trend is not None:
        _band(top, contents.trend)
    _observed(top, data.series, data.values)
    if (growth := posterior.paths.states.get("growth")) is not None:
        parts[spec.titles["growth"]] = bands(growth, data.index, _PROB)
    charts = [top]
    for title, table in parts.items():
        charts.append(_over_time(contents, title))
        charts[-1].zero_line()
        _band(charts[-1], table)
    return charts


def _phases(contents: Contents, label: Label) -> Chart:
    assert contents.phases is not None
    chart = _over_time(contents, contents.titles[label], 110)
    chart.y = 0, 1
    shares = contents.phases[label][list(PHASES)]
    for phase, top in shares.cumsum(axis=1).items():
        ink, name = Ink(contents.words.colours[phase]), contents.words.names[phase].capitalize()
        chart.steps(ink, edges(shares.index), top - shares[phase], top, name)
    return chart


def _turns(contents: Contents, cycle: CycleReading) -> list[Chart]:
    assert contents.turns is not None
    turns, table, colours = contents.turns, contents.components[cycle.label], contents.words.colours
    title = choices.cycle_titles(contents.fit._posterior, cycle.label, choices.PEAK_IS_LOW)[
        cycle.label
    ]
    path = _over_time(contents, title + "; no turns can be relied on" * (not cycle.reliable), 120)
    path.zero_line()
    _band(path, table)
    if not cycle.reliable:
        return [path]
    odds, chances = (
        _over_time(contents, "Probability of a turn", 80),
        turns.probabilities[cycle.label],
    )
    top = next(top for top in (0.1, 0.2, 0.5, 1) if chances.to_numpy().max() <= top)
    odds.y, odds.unsigned = (-top, top), True
    for name, sign, phase in ("peak", 1, "slowdown"), ("trough", -1, "expansion"):
        colour, dated = colours[phase], turns.chronology
        odds.steps(Ink(colour), edges(table.index), 0, sign * chances[name], name.title())
        dated = dated[(dated["cycle"] == cycle.label) & (dated["turn"] == name)]
        x, low, high = (times(pd.Index(dated[end])) for end in ("date", "lower", "upper"))
        y = table["median"].loc[dated["date"]].to_numpy()
        path.add(Ink(colour, width=1.5), np.column_stack([low, y, high, y]).reshape(-1, 2, 2))
        path.line(Ink(colour, dot=7), x, y)
    return [path, odds]


def _clock(contents: Contents, cycle: CycleReading) -> Chart:
    assert contents.clock is not None
    last = len(contents.clock) - 1
    track = choices.trail(contents.fit._posterior, contents.clock, cycle.label, last, None)
    points = track[["change", "value"]].to_numpy()
    outlines = [ellipse(track.iloc[-1], share).T for share in ELLIPSES]
    x, y = 1.2 * np.abs(np.vstack([points, *outlines])).max(axis=0).clip(1e-12)
    title = f"{cycle.title}{choices.UPSIDE_DOWN * bool(contents.spec.invert)}, {track.index[-1]}"
    chart = Chart(title, 180, (-x, x), (-y, y), dated=False, x_name="Change")
    for phase, (right, up) in SIGNS.items():
        chart.boxes(Ink(contents.words.colours[phase], 0.22), [(0, right * x, 0, up * y)])
        chart.notes.append((right * x / 2, 0.92 * up * y, contents.words.names[phase].capitalize()))
    for outline, share in zip(outlines, ELLIPSES, strict=True):
        chart.add(Ink(MODEL, 0.16), [outline], "30, 60 and 90%" * (share == max(ELLIPSES)))
    chart.add(
        Ink(MODEL, width=1.4),
        [points],
        f"Median since {track.index[0]}" if len(contents.titles) == 1 else "Median",
    )
    chart.add(Ink(MODEL, dot=4), [points])
    chart.add(Ink(DATA, dot=7), [points[-1:]])
    return chart


def _residuals(contents: Contents) -> list[Chart]:
    data, values = contents.spec.data, components.standardized_residuals(contents.fit._posterior)
    errors = _over_time(contents, "Residuals, in standard deviations")
    errors.boxes(_NOISE, [(-np.inf, np.inf, -2, 2)])
    errors.zero_line()
    _observed(errors, pd.Series(values, data.index), values, "")

    acf = dependence.correlogram(values, dependence.default_lags(data) // 2)
    lags, noise = Chart("Autocorrelation", 110, x_name="Lag (observations)"), acf["noise"].iloc[0]
    lags.boxes(_NOISE, [(-np.inf, np.inf, -noise, noise)])
    lags.boxes(Ink(MODEL), [(k - 0.3, k + 0.3, 0, r) for k, r in acf["sample"].iloc[1:].items()])
    lags.zero_line()

    quantiles = dependence.normal_quantiles(values)
    normal = Chart("Against the Normal distribution", dated=False, x_name="Normal quantile")
    normal.line(RULE, quantiles.index[[0, -1]], quantiles.index[[0, -1]])
    normal.line(Ink(MODEL, dot=4), quantiles.index, quantiles)
    return [errors, lags, normal]
