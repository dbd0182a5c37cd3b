import re

import pytest

from tests.panel.conftest import NAMES, RATE
from tests.report.fits import HOSTILE
from tests.report.test_page import browser  # noqa: F401


@pytest.fixture
def page(browser, done):  # noqa: F811
    """The open overview. Any request, script error or blocked resource fails the test."""
    page, requests, errors = browser.new_page(offline=True), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", errors.append)
    page.on("console", lambda message: errors.append(message.text))
    page.goto((done[1] / "overview.html").as_uri())
    yield page
    page.close()
    assert all(url.startswith(("data:", done[1].as_uri())) for url in requests)
    assert errors == []


def names(page):
    return page.locator("#series tbody a").all_inner_texts()


def test_names_stay_text_and_lead_to_their_briefs(page):
    assert names(page) == [*NAMES, RATE]
    assert page.inner_text("h1") == HOSTILE
    assert "<b>short</b>" in page.inner_text("#failures")
    assert "did not converge" in page.inner_text(".headline")
    assert page.evaluate("window.ran") is None
    page.locator("#series tbody a").nth(1).click()
    assert page.inner_text("h1") == NAMES[1]


def test_a_heading_sorts_by_number_with_empty_cells_last(page, done):
    table = done[0].table
    for heading, column in ("Gap", "gap"), ("Probability of recession", "recession_probability"):
        for ascending in (True, False):
            page.locator("#series").get_by_role("button", name=heading).click()
            found = table.loc[names(page), column]
            expected = table[column].sort_values(ascending=ascending)
            assert list(found.fillna(99)) == list(expected.fillna(99))


def test_each_dot_lies_in_its_phase(page, done):
    for dot, phase in zip(page.locator(".dot").all(), done[0].table["phase"], strict=True):
        centre, box = (
            x.bounding_box() for x in (dot.locator("circle"), page.locator(f"rect.{phase}"))
        )
        for axis, size in ("x", "width"), ("y", "height"):
            assert box[axis] < centre[axis] + centre[size] / 2 < box[axis] + box[size]


@pytest.mark.parametrize("width", [1280, 390])
def test_the_page_fits_the_screen(page, width):
    page.set_viewport_size({"width": width, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert all(x.bounding_box()["x"] < 0.8 * width for x in page.locator(".doubt").all())
    assert min(x.bounding_box()["width"] for x in page.locator(".heat > svg").all()) > width / 2


def test_nothing_is_cut_off_on_a4(page):
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 680, "height": 1000})  # 180 mm
    assert page.evaluate("document.documentElement.scrollWidth") <= 680
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) <= 3
