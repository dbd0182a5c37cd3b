import os
import re
import shutil

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

from pymc_cycle.advice import percent
from pymc_cycle.report.about import About
from pymc_cycle.report.contents import gather
from pymc_cycle.report.page import write_page
from pymc_cycle.report.reading import read
from tests.analysis.fits import SINE, series
from tests.report.fits import HOSTILE, level_fit, whole_fit

QUIET = [
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
    *("--no-first-run", "--disable-quic"),
]
# Points of an ellipse's outline, in the clock's own coordinates, as the browser places them.
OUTLINE = """ellipse => [0, 1, 2, 3, 4].map(angle => {
    const point = new DOMPoint(Math.cos(angle), Math.sin(angle))
        .matrixTransform(ellipse.transform.baseVal.consolidate().matrix);
    return [point.x, point.y];
})"""


def page_of(fit, folder, about=None):
    contents = gather(fit, about=about)
    write_page(contents, read(contents), folder / "report.html")
    return folder / "report.html"


def sections(path):
    return re.findall(r'<section id="(\w+)"', path.read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def fit():
    return whole_fit(name=HOSTILE, sd=0.03, draws=50)  # too few draws to converge


@pytest.fixture(scope="module")
def report(fit, tmp_path_factory):
    return page_of(fit, tmp_path_factory.mktemp("page"))


@pytest.fixture(scope="module")
def browser():
    names = "chromium", "chromium-browser", "google-chrome"
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        stop("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture
def page(browser, report):
    """The open report. Any request, script error or blocked resource fails the test."""
    page, requests, errors = browser.new_page(offline=True), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", errors.append)
    page.on("console", lambda message: errors.append(message.text))
    page.goto(report.as_uri())
    yield page
    page.close()
    assert [url for url in requests if not url.startswith("data:")] == [report.as_uri()]
    assert errors == []


def test_the_sections_come_in_order(report):
    assert sections(report) == [
        *("brief", "components", "clock", "phases", "turns"),
        *("forecast", "technical", "parameters", "diagnostics"),
    ]


def test_the_name_stays_text_and_the_warning_opens_the_headline(page):
    assert page.inner_text("h1") == HOSTILE
    assert page.evaluate("window.ran") is None
    assert page.inner_text(".headline").startswith("Do not rely on these figures")
    assert "--" not in page.inner_text("#brief")
    assert "--max-sweeps" in page.inner_text("#technical")


@pytest.mark.parametrize(("width", "news"), [(1280, 5), (390, 0)])
def test_the_brief_fits_one_a4_page_from_any_screen(browser, tmp_path, width, news):
    moved = [
        "The phase at 2022Q3 was downturn (55%) and now reads slowdown; at 2023Q1 it is so."
    ] * news
    about = About(title="Gross domestic product, " * 5, units="2015 = 100", moved=moved)
    page = browser.new_page(offline=True, viewport={"width": width, "height": 800})
    page.goto(page_of(level_fit(), tmp_path, about).as_uri())
    assert all(
        word in page.inner_text("#brief") for word in ("of trend", "recession", "whole year")
    )
    assert "total" not in page.inner_text("main").lower()
    page.evaluate(
        "document.querySelectorAll('main > :not(#brief), footer').forEach(x => x.remove())"
    )
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == 1
    page.close()


def test_the_slider_moves_the_date_the_dot_and_the_ellipses(page, fit):
    assert page.inner_text("#clock-date") == "2019Q4"
    page.locator("#clock-slider").fill("31")
    page.press("#clock-slider", "ArrowLeft")
    assert page.inner_text("#clock-date") == "2007Q3"
    for dial, label in zip(page.locator(".dial").all(), (1, 2, "total"), strict=True):
        row = fit.clock()[label].loc["2007Q3"]
        for phase, share in fit.phase_probabilities()[label].loc["2007Q3"].items():
            assert dial.locator(f"[data-phase={phase}]").text_content() == percent(share)
        ends = dial.locator(".tick[data-place='1']").all_text_contents()
        reach = np.array(ends, dtype=float)
        dot = np.array([float(dial.locator(".now").get_attribute(x)) for x in ("cx", "cy")])
        np.testing.assert_allclose(dot * reach, row[["change", "value"]], rtol=0.01, atol=1e-3)
        covariance = row[["var_change", "covariance", "covariance", "var_value"]].to_numpy()
        precision = np.linalg.inv(covariance.reshape(2, 2))
        for ellipse, share in zip(dial.locator(".ellipse").all(), (30, 60, 90), strict=True):
            offsets = (np.array(ellipse.evaluate(OUTLINE)) - dot) * reach
            distances = np.sqrt(np.einsum("ij,jk,ik->i", offsets, precision, offsets))
            np.testing.assert_allclose(distances, row[f"radius_{share}"], rtol=0.03)


@pytest.mark.parametrize("width", [1280, 390])
def test_the_page_fits_the_screen_and_its_figures_load(page, width):
    page.set_viewport_size({"width": width, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    sizes = page.locator(".plot svg").evaluate_all("all => all.map(x => x.getBBox().width)")
    assert page.locator(".chart").count() == 7
    assert min(sizes) > 900


def test_page_one_draws_the_series_where_its_axes_say(browser, tmp_path):
    page, fit = browser.new_page(offline=True), level_fit()
    page.goto(page_of(fit, tmp_path).as_uri())
    chart = page.locator("#brief .chart").first
    assert all(word in chart.inner_text() for word in ("Data", "Trend", "Median forecast"))
    ticks = chart.locator(".y").all()
    values, places = [float(x.inner_text()) for x in ticks], [x.bounding_box()["y"] for x in ticks]
    top = chart.locator("path").first.evaluate("x => x.getBoundingClientRect().top")
    highest = np.polyval(np.polyfit(places, values, 1), top)
    assert highest == pytest.approx(fit.model.spec.data.series.max(), abs=0.5)
    page.close()


def test_a_slip_leaves_only_the_data_on_page_one(tmp_path):
    y = series(SINE) + 100
    y.iloc[40] *= 1000
    brief = page_of(whole_fit(SINE, y=y), tmp_path).read_text(encoding="utf-8")
    brief = brief[brief.index('id="brief"') : brief.index("<nav")]
    assert "typing or unit error" in brief and brief.count("<figure") == 1
    assert not any(word in brief for word in ("Last turn", "Median forecast", "Present phase"))


def test_a_fit_without_cycles_dates_or_a_forecast_still_has_a_page(tmp_path):
    y = pd.Series(series(SINE).to_numpy())
    regressors = pd.DataFrame({"<b>x</b>": np.arange(80.0) % 3})
    fit = whole_fit({"omega": 1.0, "gamma": [0.1]}, y=y, regressors=regressors)
    path = page_of(fit, tmp_path)
    html = path.read_text(encoding="utf-8")
    assert sections(path) == [
        "brief",
        "components",
        "forecast",
        "technical",
        "parameters",
        "diagnostics",
    ]
    assert "gamma[&lt;b&gt;x&lt;/b&gt;]" in html
    assert "needs their future values" in html
    assert 'id="warning"' not in html
