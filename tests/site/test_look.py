"""How a chapter reads: folded code, the site's colours, dark figures and search."""

import io
import re

import numpy as np
import pytest
from matplotlib.image import imread
from playwright.sync_api import expect
from reader import Reader
from search_terms import names_taught
from working import MASTERS

PAGE = "notebooks/04-sensitivity.html"
pytestmark = pytest.mark.small_site


def brightness(element):
    """Of the typical pixel, from 0 for black to 1 for white."""
    return np.median(imread(io.BytesIO(element.screenshot()))[..., :3])


@pytest.mark.parametrize("scripts", [True, False])
def test_folded_code_is_one_tap_away_and_its_figure_stays_in_view(scripts, browser, address):
    page = browser.new_page(java_script_enabled=scripts)
    page.goto(address + PAGE)
    expect(page.locator(".tag_figure-code img").first).to_be_visible()
    expect(page.locator(".cell_input", has_text="as it is:")).to_be_visible()
    for tag, label in (("set-up", "Set-up code"), ("figure-code", "Code for this figure")):
        cell = page.locator(f".tag_{tag}").first
        expect(cell.locator(".cell_input")).to_be_hidden()
        cell.get_by_text(label).click()
        expect(cell.locator(".cell_input")).to_be_visible()
    page.close()


def test_folded_code_can_be_changed_and_its_new_figure_suits_dark_mode(page):
    page.emulate_media(color_scheme="dark")
    reader = Reader(page, "sensitivity")
    example = reader.example("Code for this figure")
    reader.run(example, "import matplotlib.pyplot as plt\nplt.plot([1, 2]);")
    assert brightness(reader.output(example).locator("img")) < 0.1
    page.reload()
    reader.press(example, "Put it back")
    expect(example.get_by_role("button", name="Change and run")).to_be_focused()


def test_figures_and_explorers_are_dark_on_a_dark_screen_but_not_on_paper(page):
    page.emulate_media(color_scheme="dark")
    page.goto(PAGE)
    page.evaluate("document.querySelectorAll('.concept-cover').forEach(x => x.remove())")
    pictures = [page.locator(x).first for x in (".cell_output img:visible", ".explorer-charts")]
    assert max(map(brightness, pictures)) < 0.1
    page.emulate_media(media="print")
    assert min(map(brightness, pictures)) > 0.9


def test_no_description_of_a_figure_is_false_in_dark_mode():
    shade = re.compile(r"\b(dark|pale|black|white)(e?r|e?st)?\b", re.I)
    for name, master in MASTERS.items():
        for cell in master.cells:
            alt = cell.metadata.get("mystnb", {}).get("image", {}).get("alt", "")
            titles = re.findall(r'title=f?"(.*?)"', cell.source)
            assert not shade.search(" ".join([alt, *titles])), (name, cell.id)


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_exercises_concept_questions_and_explorers_each_have_a_colour(scheme, page):
    page.emulate_media(color_scheme=scheme)
    page.goto(PAGE)
    edges = {"[id^=exercise-] > h3": "Left", ".concept": "Top", ".explorer": "Top"}
    colours = {
        page.locator(part).first.evaluate(f"x => getComputedStyle(x).border{side}Color")
        for part, side in edges.items()
    }
    assert len(colours) == 3


@pytest.mark.parametrize(
    ("words", "chapter"),
    [("elasticity", 5), ("PVA", 10), ("shrinkage", 11), ("euler-lotka", 14), ("bootstrap", 15)],
)
def test_search_gives_first_the_chapter_that_teaches_a_term(words, chapter, page):
    page.goto(f"search.html?q={words}")
    first = page.locator("#search-results li a").first
    expect(first).to_have_text(re.compile(rf"^{chapter}\. "), timeout=30_000)


def test_a_term_belongs_to_each_chapter_that_its_entry_names_and_no_other():
    glossary = "Net rate, $R_0$ (1, 14)\n: Daughters. It is also called the replacement rate.\n"
    assert names_taught(glossary, 14) == {"Net rate", "R0", "replacement rate"}
    assert names_taught(glossary, 4) == set()


def test_no_line_ends_between_a_number_and_its_sign_or_a_bracket_and_its_formula(page, address):
    page.goto(address + PAGE)
    expect(page.locator(".text-nowrap", has_text="58 %")).to_have_css("white-space", "nowrap")
    bracketed = page.locator("p", has_text="then for survival from age 2").locator("> span").last
    expect(bracketed).to_have_css("white-space", "nowrap")
    expect(bracketed).to_have_text(re.compile(r"^\(.*\)\.$", re.S))


def test_start_here_has_its_editor_on_a_phones_first_screen_and_leads_to_chapter_1(page):
    page.set_viewport_size({"width": 375, "height": 700})
    page.goto("notebooks/00-start-here.html")
    expect(page.locator("[data-answer] .CodeMirror")).to_be_in_viewport(ratio=1)
    expect(page.locator("a.right-next")).to_have_attribute("href", "01-life-cycles.html")
