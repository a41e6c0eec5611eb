import pytest

from tests.browser.panel import assert_shows, enter, settings
from tests.systems import AWKWARD, awkward, repaired, standby


def test_names_stay_text_and_the_explorer_works(visit, tmp_path):
    model = awkward()
    model.report(tmp_path / "r.html")
    page = visit(tmp_path / "r.html", width=375)
    assert page.title() == page.locator("h1").inner_text() == model.name
    assert set(AWKWARD) <= set(page.locator(".rm-table td").all_inner_texts())
    assert page.locator("script").count() == 1 and page.locator("b").count() == 0
    assert page.locator("math").count() > 10
    assert f"2 is {AWKWARD[2]}" in page.locator("main").inner_text()
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    page.locator("input[type=range]").first.press("End")
    assert_shows(page, model.solve(settings(page)))


@pytest.mark.parametrize(
    "law",
    [
        {"distribution": "deterministic", "value": "m"},
        {"distribution": "uniform", "low": 1, "high": "m"},
        {"distribution": "gamma", "shape": "m", "rate": 2},
    ],
)
def test_the_explorer_takes_general_clocks(visit, tmp_path, law):
    model = repaired(law, m=3)
    model.report(tmp_path / "r.html")
    page = visit(tmp_path / "r.html")
    page.locator("input[type=range]").last.press("Home")
    assert settings(page)["m"] < 3
    assert_shows(page, model.solve(settings(page)))


def test_the_explorer_shows_no_digits_that_it_has_lost(visit, tmp_path):
    standby(measures={"loss": "1 - availability"}).report(tmp_path / "r.html")
    page = visit(tmp_path / "r.html")
    enter(page, "lambda", "1e-12")
    assert page.locator("output[data-name=loss]").inner_text() == "≈ 0"
    enter(page, "lambda", "1e-200")
    assert page.locator("output[data-name=mtsf]").inner_text() == "—"
