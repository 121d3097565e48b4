"""Concept questions and "Arrange the lines", in the page."""

import json
import re
from html import escape
from pathlib import Path

import concepts
import nbformat
import pdf
import pytest
from accessible import violations
from nbformat.v4 import new_markdown_cell
from playwright.sync_api import expect
from puzzles import puzzles
from reader import FILES, Reader
from replying import desk
from working import MASTERS

from popteach_classroom import editions

STORED = Path(__file__).parents[1] / "stored"
PAGE = "notebooks/04-sensitivity.html"
ASKED = [*concepts.questions(MASTERS["sensitivity"]).values()]
pytestmark = pytest.mark.small_site


def card(page, question):
    return page.locator(f'[data-concept="{question.name}"]')


def choose(page, question, option):
    card(page, question).get_by_role("radio").nth(question.options.index(option)).check()


def test_a_choice_shows_its_reply_is_kept_and_counts_with_no_python(page):
    requests, question = [], ASKED[0]
    page.on("request", lambda request: requests.append(request.url))
    reader = Reader(page, "sensitivity")
    reply = card(page, question).locator(".concept-reply:visible")
    expect(reply).to_have_count(0)
    for option in [*question.options, question.answer]:
        choose(page, question, option)
        letter = "ABCD"[question.options.index(option)]
        expect(reply).to_contain_text(f"{letter}. {'Right.' if option.right else 'Not this one.'}")
        expect(reader.score).to_contain_text(f"{option.right:d} of {len(ASKED)} concept questions")
    page.reload()
    expect(reply).to_contain_text("Right.")
    page.goto("book/welcome.html")
    row = page.locator(".course-progress li:visible", has_text="4. Sens")
    expect(row).to_contain_text(f"1 of {len(ASKED)} concepts")
    assert [url for url in requests if re.search(r"pyodide|worker\.js", url)] == []


def test_a_question_works_with_scripts_off(browser, address):
    page = browser.new_page(java_script_enabled=False)
    page.goto(address + PAGE)
    choose(page, ASKED[0], ASKED[0].answer)
    expect(page.locator(".concept-reply:visible")).to_contain_text("Right.")
    page.close()


def test_a_predicted_output_is_covered_until_a_choice_or_a_request(page):
    question = next(x for x in ASKED if x.covers)
    page.goto(PAGE)
    cell = page.locator(f".tag_cell-{question.covers}")
    output = cell.locator(".cell_output")
    expect(output).to_be_hidden()
    cell.get_by_role("button", name="Show it anyway").click()
    expect(output).to_be_visible()
    page.reload()
    expect(output).to_be_hidden()
    choose(page, question, next(x for x in question.options if not x.right))
    expect(output).to_be_visible()


@pytest.mark.parametrize("place", [0, 2])
def test_stored_choices_and_arrangements_open_wherever_the_option_now_is(place, page, site):
    html = (site / PAGE).read_text("utf-8")
    html = html.replace(f'data-concept="{ASKED[0].name}"', 'data-concept="stored_question"')
    value = f'value="{escape(ASKED[0].options[place].text)}"'
    html = html.replace(value, 'value="λ rises by “about” 0.1"', 1)
    page.route(f"**/{PAGE}", lambda route: route.fulfill(body=html, content_type="text/html"))
    page.route("**/worker.js*", lambda route: route.fulfill(body=""))
    kept = json.loads((STORED / "browser-1-choices.json").read_text("utf-8"))
    page.goto("book/welcome.html")
    page.evaluate("kept => Object.entries(kept).forEach(x => localStorage.setItem(...x))", kept)
    reader = Reader(page, "sensitivity")
    expect(page.locator("[data-concept=stored_question] input").nth(place)).to_be_checked()
    reader.press("sensitivities", "Bring back what I typed")
    assert reader.text("sensitivities").endswith("return 'my first try'")


def test_a_notebook_has_the_questions_as_the_courses_text(page, tmp_path):
    reader, path = Reader(page, "sensitivity"), tmp_path / "mine.ipynb"
    choose(page, ASKED[0], ASKED[0].answer)
    reader.download(path)
    notebook = editions.read(path)
    assert [*concepts.questions(notebook).values()] == ASKED
    # An earlier edition lacked the first, where this reader has a note, and reworded the second.
    first, second, *_ = (k for k, x in enumerate(notebook.cells) if editions.has_tag(x, "concept"))
    notebook.cells[first] = new_markdown_cell("My own note")
    notebook.cells[second].update(id="another-id", source="**Concept question.** Other words")
    nbformat.write(notebook, path)
    reader.open(path)
    expect(page.locator(".live-left-over pre")).to_have_text(["My own note"])
    expect(reader.score).to_contain_text(f"1 of {len(ASKED)} concept questions")


@pytest.mark.long
def test_the_printed_book_keeps_the_replies_apart_from_the_options(page, address):
    pdf.gather(page, address)
    chapter = page.locator('[id="notebooks/04-sensitivity"]')
    count = sum(len(question.options) for question in ASKED)
    expect(chapter.locator(".concept label:visible")).to_have_count(count)
    expect(chapter.locator("h2 ~ .concept-replies .concept-reply:visible")).to_have_count(count)
    expect(page.locator(".concept .concept-reply")).to_have_count(0)


def test_no_problem_set_has_lines_to_arrange(site):
    for name in (name for name, master in MASTERS.items() if editions.is_problem_set(master)):
        assert '"puzzles": {}' in (site / f"notebooks/{FILES[name]}.html").read_text("utf-8")


def add(reader, name, text):
    spare = reader.cell(name).get_by_role("group", name="Lines to choose from")
    spare.get_by_role("button", name=text, exact=True).first.click()


@pytest.mark.long
def test_arranged_lines_run_under_the_real_check_and_typed_work_comes_back(page):
    made = puzzles("sensitivity", desk("sensitivity"))
    name, puzzle = next(x for x in made.items() if x[1].wrong and x[1].given)
    (wrong, place), lines = next(iter(puzzle.wrong.items())), puzzle.solution
    page.set_viewport_size({"width": 375, "height": 700})
    reader = Reader(page, "sensitivity")
    reader.type(name, "# my first try")
    reader.press(name, "Arrange the lines")
    depth = lines[0].depth
    for k, line in enumerate(lines):
        add(reader, name, wrong if k == place else line.text)
        for _ in range(abs(line.depth - depth)):
            reader.press(name, "Move right" if line.depth > depth else "Move left")
        depth = line.depth
    assert reader.text(name) == "# my first try"
    reader.press(name, "Run these lines")
    assert reader.wait(name)[0].startswith("Not yet.") and reader.text(name) == puzzle.source(wrong)

    # The same again by keyboard: take the wrong line out, and move the right one into its place.
    placed = reader.cell(name).get_by_role("group", name="Your lines").get_by_role("button")
    placed.nth(place).press("Delete")
    expect(reader.cell(name).locator(".verdict").first).to_be_hidden()
    add(reader, name, lines[place].text)
    placed.last.focus()
    moves = ["ArrowLeft"] * 4 + ["ArrowRight"] * lines[place].depth + ["ArrowUp"] * len(lines)
    for key in moves + ["ArrowDown"] * place:
        page.keyboard.press(key)
    reader.press(name, "Run these lines")
    assert reader.wait(name)[0].startswith("Right.") and reader.text(name) == puzzle.source()
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert violations(page, ".arranging, .concept-cover") == []

    page.reload()
    reader.type(name, "# my second try")
    for text in ("# my first try", "# my second try"):
        reader.press(name, "Bring back what I typed")
        assert reader.text(name) == text
