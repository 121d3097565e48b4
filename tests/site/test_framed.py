"""The site inside a frame, as Canvas and Moodle show a link. None of this needs Python to start."""

import json
import re
from html import escape
from pathlib import Path

import browsing
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from reader import Reader

pytestmark = pytest.mark.long

CHAPTER = "notebooks/04-sensitivity.html"
CLASS_LINK = "notebooks/p1-loggerhead.html?link=1&class=abc&seed=a+b&same=1"
WARNING = "Your work may be lost here"
CLAIM = "Your work is kept"
STORED = Path(__file__).parents[1] / "stored"


@pytest.fixture(scope="module")
def partitioning(browser):
    """Playwright's own list of disabled features has storage partitioning. A later list wins."""
    started = browser.browser_type.launch(
        executable_path=browsing.chromium(), args=["--disable-features=Translate"]
    )
    yield started
    started.close()


@pytest.fixture
def tabs(partitioning, address):
    context = partitioning.new_context(base_url=address, service_workers="block")
    context.route(re.compile(r"worker\.js|mathjax"), lambda route: route.fulfill(body=""))
    yield context
    context.close()


@pytest.fixture
def framed(tabs, address, tmp_path):
    """Shows a page of the site, which is at 127.0.0.1, in a frame on a server at localhost."""
    with browsing.serve(tmp_path) as platform:

        def show(path, attributes=""):
            frame = f'<iframe src="{escape(address + path)}" width=1000 height=650 {attributes}>'
            (tmp_path / "index.html").write_text(frame)
            outer = tabs.new_page()
            outer.goto(platform.replace("127.0.0.1", "localhost"))
            return outer.main_frame.child_frames[0]

        yield show


def type_in(frame, name, text):
    Reader(frame).cell(name).get_by_role("textbox").focus()
    frame.page.keyboard.press("ControlOrMeta+a")
    frame.page.keyboard.insert_text(text)


def open_tab(frame):
    with frame.page.context.expect_page() as opened:
        frame.get_by_role("button", name="Open in a new tab").click()
    opened.value.wait_for_load_state()
    return Reader(opened.value)


@pytest.mark.parametrize(
    "path", [CHAPTER, f"{CHAPTER}#summary", "book/welcome.html", "book/class.html"]
)
def test_a_framed_page_warns_on_its_first_screen_and_claims_nothing(framed, path):
    frame = framed(path)
    expect(frame.get_by_role("button", name="Open in a new tab")).to_be_in_viewport()
    expect(frame.get_by_role("region", name=WARNING)).to_contain_text("Download")
    assert CLAIM not in frame.locator("body").inner_text()
    assert Axe().run(frame, context=".framed").response["violations"] == []


def test_a_frame_on_the_same_origin_shares_the_work_and_has_no_warning(tabs):
    outer = tabs.new_page()
    outer.goto("book/glossary.html")
    outer.set_content(f'<iframe src="../{CHAPTER}"></iframe>')
    frame = outer.main_frame.child_frames[0]
    expect(Reader(frame).score).to_contain_text(CLAIM)
    assert WARNING not in frame.locator("body").inner_text()


def test_the_button_copies_the_work_once_and_replaces_nothing(framed, tabs):
    frame = framed(CHAPTER)
    type_in(frame, "drops", "drops = 'frame'")
    type_in(frame, "s_32", "s_32 = 'frame'")
    type_in(frame, "explain-1", "Typed in the frame: 巨木")
    plain = Reader(tabs.new_page(), "sensitivity")
    assert plain.text("drops").startswith("drops = ...")  # so the storage really is partitioned
    plain.type("s_32", "s_32 = 'tab'")
    plain.page.reload()

    tab = open_tab(frame)
    assert [tab.text(x) for x in ("drops", "s_32")] == ["drops = 'frame'", "s_32 = 'tab'"]
    assert tab.text("explain-1") == "Typed in the frame: 巨木"
    expect(tab.page.locator(".live-carried")).to_contain_text("3 answers")
    expect(tab.page.locator(".live-left-over pre")).to_have_text(["s_32 = 'frame'"])
    expect(tab.score).to_contain_text(CLAIM)

    tab.type("drops", "drops = 'improved'")
    tab.page.reload()
    frame.goto(frame.url)
    assert Reader(frame).text("drops") == "drops = 'frame'"
    again = open_tab(frame)
    assert again.text("drops") == "drops = 'improved'"
    expect(again.page.locator(".live-left-over pre")).to_have_text(["s_32 = 'frame'"])
    expect(again.page.locator(".live-carried")).to_have_count(0)


def test_work_that_was_carried_in_format_1_is_not_brought_again(framed, tabs):
    stored = json.loads((STORED / "browser-1-carried.json").read_text("utf-8"))
    restore = "kept => Object.entries(kept).forEach(x => localStorage.setItem(...x))"
    Reader(tabs.new_page(), "sensitivity").page.evaluate(restore, stored["tab"])
    frame = framed(CHAPTER)
    frame.evaluate(restore, stored["frame"])
    type_in(frame, "predicted", "predicted = 'new'")
    tab = open_tab(frame)
    expect(tab.page.locator(".live-carried")).to_contain_text("the 1 answer that")
    texts = [tab.text(x) for x in ("drops", "s_32", "predicted")]
    assert texts == ["drops = 'improved'", "s_32 = 'tab'", "predicted = 'new'"]
    expect(tab.page.locator(".live-left-over pre")).to_have_text(["s_32 = 'frame'"])


def test_a_class_link_opens_whole_with_the_students_work(framed, address):
    frame = framed(CLASS_LINK)
    Reader(frame).sign_in("ann")
    type_in(frame, "A", "A = 'mine'")
    tab = open_tab(frame)
    assert tab.page.url == address + CLASS_LINK
    if tab.page.get_by_label("Your id").is_visible():  # a browser may or may not pass the id on
        tab.sign_in("ann")
    assert tab.text("A") == "A = 'mine'"


def test_work_that_the_frame_was_not_allowed_to_store_is_copied_too(framed, tabs):
    refuse = "Storage.prototype.setItem = () => { throw new DOMException('', 'SecurityError') }"
    frame = framed(CHAPTER)
    frame.evaluate(f"() => {{ {refuse} }}")
    type_in(frame, "drops", "drops = 1")
    expect(frame.locator(".live-alarm")).to_contain_text("not being saved")
    assert open_tab(frame).text("drops") == "drops = 1"


def test_with_no_pop_ups_or_storage_the_address_and_a_download_remain(
    framed, tabs, address, tmp_path
):
    frame = framed(CHAPTER, 'sandbox="allow-scripts allow-downloads"')
    type_in(frame, "drops", "drops = 1")
    frame.get_by_role("button", name="Open in a new tab").click()
    expect(frame.get_by_text("If no tab has opened")).to_be_visible()
    expect(frame.get_by_label("copy this address")).to_have_value(address + CHAPTER)
    Reader(frame.page).download(tmp_path / "mine.ipynb", within=frame)
    tab = Reader(tabs.new_page(), "sensitivity")
    tab.open(tmp_path / "mine.ipynb")
    expect(tab.cell("drops")).to_contain_text("drops = 1")
