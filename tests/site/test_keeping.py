"""Each way of losing work in the page. None of these needs Python to start."""

import json
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output
from playwright.sync_api import expect
from reader import Reader
from working import MASTERS

from popteach_classroom import editions

STORED = Path(__file__).parents[1] / "stored"


@pytest.fixture
def page(page):
    page.context.route("**/worker.js*", lambda route: route.fulfill(body=""))
    return page


def sources(notebook):
    return ["".join(cell["source"]) for cell in notebook["cells"]]


@pytest.mark.small_site
def test_work_survives_a_reload_straight_after_typing(page):
    reader = Reader(page, "sensitivity")
    reader.type("explain-1", "Few giants: 巨木 <b>")
    reader.type("drops", "drops = [1, 2]")
    page.reload()
    assert reader.text("drops") == "drops = [1, 2]"
    assert reader.text("explain-1") == "Few giants: 巨木 <b>"


def test_two_tabs_keep_each_others_work(page):
    one, two = Reader(page, "sensitivity"), Reader(page.context.new_page(), "sensitivity")
    one.type("drops", "drops = 1")
    two.type("s_32", "s_32 = 2")
    expect(two.cell("drops")).to_contain_text("drops = 1")
    two.type("drops", "drops = 3")
    expect(one.cell("drops")).to_contain_text("drops = 3")
    two.page.close()
    page.reload()
    assert [one.text("drops"), one.text("s_32")] == ["drops = 3", "s_32 = 2"]


def test_starting_again_can_be_undone(page):
    reader = Reader(page, "sensitivity")
    reader.type("drops", "an hour's work")
    for _ in range(2):
        reader.press("drops", "Start again")
    assert reader.text("drops").startswith("drops = ...")
    page.reload()
    reader.press("drops", "Undo: bring back what I had")
    assert reader.text("drops") == "an hour's work"


def test_work_in_format_1_opens_whole_even_where_its_exercise_has_gone(page, tmp_path):
    kept = json.loads((STORED / "browser-1.json").read_text("utf-8"))
    page.goto("book/welcome.html")
    page.evaluate("kept => Object.entries(kept).forEach(x => localStorage.setItem(...x))", kept)
    page.reload()
    expect(page.locator(".course-progress li", has_text="4. Sens")).to_contain_text("1 of")
    reader = Reader(page, "sensitivity")
    assert reader.verdicts("drops") == ["Right."]
    expect(page.locator(".live-left-over")).to_contain_text("gone = 42")
    texts = [text for key, text in kept.items() if "/-/sensitivity/text/" in key]
    downloaded = sources(reader.download(tmp_path / "mine.ipynb"))
    assert len(texts) == 4 and all(text in downloaded for text in texts)
    nbformat.validate(editions.read(tmp_path / "mine.ipynb"))


def test_full_storage_is_said_at_once_with_a_download_that_has_the_work(page, tmp_path):
    reader = Reader(page, "sensitivity")
    page.evaluate("""() => {
      for (let size = 2 ** 22, k = 0; size >= 1; k++) {
        try { localStorage.setItem(`filler${k}`, "x".repeat(size)); } catch { size /= 2; }
      }
    }""")
    reader.type("drops", "drops = 'precious'")
    alarm = page.get_by_role("alert").filter(has_text="not being saved")
    expect(alarm).to_contain_text("is full")
    assert "drops = 'precious'" in sources(reader.download(tmp_path / "mine.ipynb", alarm))
    page.evaluate("localStorage.removeItem('filler0')")
    reader.type("s_32", "s_32 = 1")
    expect(alarm).to_have_count(0)
    page.reload()
    assert reader.text("drops") == "drops = 'precious'"


def test_blocked_storage_is_said_before_anything_is_typed(browser, address, tmp_path):
    page = browser.new_page(base_url=address, service_workers="block")
    page.context.route("**/worker.js*", lambda route: route.fulfill(body=""))
    refuse = "{ get() { throw new DOMException('no', 'SecurityError'); } }"
    page.add_init_script(f"Object.defineProperty(window, 'localStorage', {refuse})")
    reader = Reader(page, "sensitivity")
    expect(page.locator(".live-alarm")).to_contain_text("is blocked")
    reader.type("drops", "drops = 5")
    assert "drops = 5" in sources(reader.download(tmp_path / "mine.ipynb"))
    page.close()


def test_an_untouched_download_is_the_student_edition(page, tmp_path):
    Reader(page, "loggerhead").download(tmp_path / "mine.ipynb")
    edition = editions.student_edition(MASTERS["loggerhead"])
    assert editions.read(tmp_path / "mine.ipynb") == editions.standing_alone(edition)


def test_opening_asks_before_it_replaces_other_work(page, tmp_path):
    reader = Reader(page, "sensitivity")
    reader.type("drops", "drops = 'at home'")
    reader.type("explain-1", "Words.")
    reader.download(tmp_path / "home.ipynb")
    reader.type("drops", "drops = 'in the lab'")
    for choice, kept in [("Keep what is here", "in the lab"), ("Replace it", "at home")]:
        reader.open(tmp_path / "home.ipynb")
        expect(page.get_by_role("dialog")).to_contain_text("Exercise 4.1")
        page.get_by_role("button", name=choice).click()
        expect(reader.cell("drops")).to_contain_text(kept)
    page.evaluate("localStorage.clear()")  # as on another computer
    page.reload()
    reader.open(tmp_path / "home.ipynb")
    expect(page.get_by_text("Opened home.ipynb, with 2 answers")).to_be_visible()
    assert [reader.text("drops"), reader.text("explain-1")] == ["drops = 'at home'", "Words."]


@pytest.mark.parametrize("bare", [False, True], ids=["from JupyterLab", "with no metadata"])
def test_a_notebook_opens_as_text_with_the_cells_that_were_added(bare, page, tmp_path):
    trap = "</script><img src=x onerror=window.ran=1>"
    notebook = editions.student_edition(MASTERS["sensitivity"])
    code, *_, written = [k for k, cell in enumerate(notebook.cells) if editions.is_answer(cell)]
    notebook.cells[written].source = trap
    notebook.cells.insert(written + 1, new_markdown_cell("And more."))
    notebook.cells[code].source = f"drops = helper  # {trap}"
    notebook.cells[code].outputs = [new_output("display_data", data={"text/html": trap})]
    notebook.cells.insert(code, new_code_cell("helper = 3"))
    notebook.cells.append(new_markdown_cell(f"A note {trap}"))
    for k, cell in enumerate(notebook.cells if bare else []):
        cell.id, cell.metadata = f"new{k}", {}
    nbformat.write(notebook, tmp_path / "theirs.ipynb")

    started = []
    page.on("worker", started.append)
    reader = Reader(page, "sensitivity")
    reader.open(tmp_path / "theirs.ipynb")
    expect(page.locator(".live-left-over")).to_contain_text(f"A note {trap}")
    assert reader.text("drops") == f"helper = 3\n\ndrops = helper  # {trap}"
    assert reader.text("explain-1") == f"{trap}\n\nAnd more."
    assert page.locator(".live-example.editing").count() == 0
    assert page.evaluate("window.ran") is None and started == []


@pytest.mark.parametrize(
    "content, cause",
    [
        ("{cut off", "not a Jupyter notebook"),
        ('{"cells": []}', "not one of the course's"),
        (nbformat.writes(editions.student_edition(MASTERS["harvest"])), "another page (harvest)"),
    ],
    ids=["damaged", "foreign", "another chapter"],
)
def test_a_wrong_file_is_refused_and_changes_nothing(content, cause, page, tmp_path):
    (tmp_path / "wrong.ipynb").write_text(content, "utf-8")
    reader = Reader(page, "sensitivity")
    reader.type("drops", "drops = 1")
    reader.open(tmp_path / "wrong.ipynb")
    expect(page.locator(".live-bar").first).to_contain_text(cause)
    assert reader.text("drops") == "drops = 1"
