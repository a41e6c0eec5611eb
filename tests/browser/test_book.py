"""The built book, opened from file:// as a reader would."""

import csv
import json
import re
from functools import cache
from html import unescape
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

from relmodels import papers
from tests.browser.panel import assert_shows, enter, settings
from tests.tools import need

ROOT = Path(__file__).parents[2]
HTML = ROOT / "_build" / "html"
PAGES = re.findall(r"(?:root|file): (\S+)", (ROOT / "_toc.yml").read_text(encoding="utf-8"))

UNRENDERED = r"""() => {
  const article = document.querySelector("article").cloneNode(true);
  article.querySelectorAll("pre, code, script, style, mjx-container").forEach((n) => n.remove());
  return article.textContent.match(/.{0,20}(\$|\\\(|\\\[|\\frac|\\begin).{0,20}/g);
}"""
CLIPPED = """() => [...document.querySelectorAll("article *")].filter((node) => {
  const fits = (box) => box.getBoundingClientRect().right <= innerWidth + 1;
  if (fits(node) || node.closest("mjx-assistive-mml")) return false;
  for (let up = node.parentElement; up.tagName !== "ARTICLE"; up = up.parentElement)
    if (getComputedStyle(up).overflowX === "auto" && fits(up)) return false;
  return true;
}).map((node) => node.outerHTML.slice(0, 80)).slice(0, 3)"""

CUT_OFF = """() => [...document.querySelectorAll("article mjx-container[display]")]
  .filter((node) => node.checkVisibility() && node.scrollWidth > node.clientWidth + 2)
  .map((node) => node.textContent.slice(0, 40))"""
OPEN_ALL = "document.querySelectorAll('details').forEach((fold) => { fold.open = true })"


@pytest.fixture(autouse=True)
def built():
    need((HTML / "index.html").exists(), "the book is not built; run make book")


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole_on_a_phone(visit, name):
    page = visit(HTML / f"{name}.html", width=375)
    page.evaluate(OPEN_ALL)
    assert page.evaluate(UNRENDERED) is None
    assert page.locator("mjx-merror, [data-mjx-error], .math:not(:has(mjx-container))").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert page.evaluate(CLIPPED) == []
    alts = page.locator("article img").evaluate_all("images => images.map((image) => image.alt)")
    assert all(len(alt) > 30 and ".png" not in alt for alt in alts)


@pytest.mark.parametrize("name", [name for name in PAGES if re.search("notebooks|errata", name)])
def test_no_formula_is_cut_off_on_a_desk(visit, name):
    page = visit(HTML / f"{name}.html")
    page.evaluate(OPEN_ALL)
    assert page.evaluate(CUT_OFF) == []


@pytest.mark.parametrize("name", papers.names())
def test_a_chapters_results_fit_a_phone(visit, name):
    """What stands in a fold may scroll."""
    assert visit(HTML / f"notebooks/{name}.html", width=390).evaluate(CUT_OFF) == []


def test_no_internal_link_is_broken():
    @cache
    def text(path):
        return path.read_text(encoding="utf-8")

    for name in PAGES:
        page = HTML / f"{name}.html"
        for link in re.findall(
            r'<(?:a|img|link|script)\b[^>]*? (?:href|src)="([^"]*)"', text(page)
        ):
            parts = urlsplit(unescape(link))
            if not parts.scheme:
                target = page.parent / unquote(parts.path) if parts.path else page
                assert target.is_file(), (name, link)
                assert not parts.fragment or f'id="{unquote(parts.fragment)}"' in text(target), (
                    name,
                    link,
                )


def test_search_finds_a_chapter(visit):
    page = visit(HTML / "search.html", query="?q=inspector")
    page.locator("#search-results a[href*='inspection_parallel']").first.wait_for()
    assert page.locator("#search-results li").count() < len(PAGES)


def test_the_menu_works_on_a_phone(visit):
    page = visit(HTML / "book/index.html", width=375)
    link = page.locator(".bd-sidebar-primary a", has_text="Errata")
    assert not link.is_visible()
    page.locator(".primary-toggle:visible").first.click()
    link.click()
    page.wait_for_url("**/errata.html")


@pytest.mark.parametrize(
    "name", [name for name in papers.names() if papers.get(name).model().parameters]
)
def test_the_explorer_equals_python_after_each_slider_moves(visit, name):
    page, paper = visit(HTML / f"notebooks/{name}.html"), papers.get(name)
    own = [paper.in_its_terms(k) for k in paper.review.quantities if k.isidentifier()]
    assert page.locator(f"a[href$='_sources/notebooks/{name}.ipynb']").count() == 1
    for slider in page.locator(".rm-explorer input[type=range]").all():
        before = settings(page)
        slider.press("PageUp")
        values = settings(page)
        assert values != before
        size = [int(values.pop("N"))] if "N" in values else []
        assert_shows(page, paper.model(*size).solve(values, measures=own or None))


def test_the_explorer_shows_printed_values_and_the_break_even_point(visit):
    page = visit(HTML / "notebooks/inspection_parallel.html")
    page.locator(".rm-explorer select[name='Go to']").select_option(label="Table 2: R = 0.05")
    assert page.locator(".rm-printed").count() == 9  # eight rows, and the cut-off
    (root,) = json.loads(page.locator(".rm-even").get_attribute("data-roots"))
    assert root == pytest.approx(0.16782, abs=1e-5)
    enter(page, "p2", "0.2")
    assert page.locator(".rm-printed").count() == 0


@pytest.mark.parametrize("text", ["1.5", "-0.1", "0", ""])
def test_the_explorer_keeps_to_valid_values(visit, text):
    page = visit(HTML / "notebooks/geometric_standby.html")
    enter(page, "p", text)
    assert settings(page)["p"] == 0.1
    assert "cannot be" in page.locator(".rm-message").inner_text()


def test_the_errata_list_every_discrepancy():
    page, records = (
        unescape((HTML / "book/errata.html").read_text(encoding="utf-8")),
        papers.records(),
    )
    differing = (r.published for r in records if r.verdict != "reproduced")
    assert all(f"<td>{text}</td>" in page or f"<del>{text}</del>" in page for text in differing)
    with open(HTML / "values.csv", encoding="utf-8") as stream:
        assert [row["published"] for row in csv.DictReader(stream)] == [
            r.published for r in records
        ]
