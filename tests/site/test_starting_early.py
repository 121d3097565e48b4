"""Python is kept in the browser, and is then ready before the reader is."""

import re

import pytest
from playwright.sync_api import expect
from reader import PATIENCE, Reader, solutions

pytestmark = pytest.mark.long
KEPT = "async () => (await (await caches.open('popteach-python')).keys()).map(x => x.url)"
HIDDEN = "Object.defineProperty(document, 'hidden', { get: () => !window.inView })"
SAVE_DATA = "Object.defineProperty(navigator, 'connection', { value: { saveData: true } })"
GET_ALL = "names => Promise.all(PythonFiles.pathsOf(names).map(PythonFiles.get)).then(() => {})"
WRONG = "predicted = lam - 0.05 * S_oak[3, 3]"


def requests_of(page, pattern):
    found = []
    page.on("request", lambda request: found.extend(re.findall(pattern, request.url)))
    return found


def wait_until_prepared(page):
    page.wait_for_selector("body[data-python=idle]", timeout=PATIENCE)


def keep(page, *packages):
    """Leave these packages in the browser, as an earlier visit would have."""
    Reader(page, "start-here")
    page.evaluate(GET_ALL, packages)
    count = page.evaluate("names => PythonFiles.pathsOf(names).length", packages)
    while len(page.evaluate(KEPT)) < count:
        page.wait_for_timeout(100)


def test_a_second_visit_starts_unasked_gives_the_same_verdicts_and_restarts_after_stop(page):
    reader = Reader(page, "sensitivity")
    cold = reader.run("predicted", WRONG)
    assert cold[0].startswith("Not yet.")
    example = reader.example("import numpy")
    reader.type(example, "while True: pass")  # if this ran unasked, Python would never be idle

    fetched = requests_of(page, r"pyodide-|\.zip|worker\.js")
    page.reload()
    wait_until_prepared(page)
    expect(page.locator(".live-loading")).to_be_hidden()
    reader.press(example := page.locator(".live-example.editing"), "Run")
    expect(example).to_contain_text("Running…")
    reader.press(example, "Stop")
    reader.press(example, "Put it back")
    wait_until_prepared(page)
    assert reader.run("predicted") == cold and fetched == []


def test_a_run_may_be_stopped_or_finished_half_way_through_the_early_start(page):
    keep(page, "python", "numpy")
    reader = Reader(page, "sensitivity")
    expect(page.locator(".live-sandbox")).to_have_count(1)
    reader.type("drops", solutions("sensitivity")["drops"])
    reader.press("drops", "Run")
    reader.press("drops", "Stop")
    expect(reader.cell("drops")).to_contain_text("Stopped.")
    assert reader.run("drops") == ["Right."]


def test_matplotlib_is_fetched_ahead_only_for_a_reader_at_work_who_is_not_saving_data(page):
    keep(page, "python", "numpy", "course")
    fetched = requests_of(page, r"/matplotlib-")
    reader = Reader(page, "loggerhead")
    wait_until_prepared(page)
    assert fetched == []
    with page.expect_request(re.compile("/matplotlib-")):
        reader.cell("A").get_by_role("textbox").focus()

    page.evaluate("caches.delete('popteach-python')")
    page.add_init_script(SAVE_DATA)
    page.reload()
    assert reader.run("A", solutions("loggerhead")["A"]) == ["Right."]
    wait_until_prepared(page)
    assert len(fetched) == 1


def test_a_tab_starts_when_seen_with_matplotlib_and_leaves_nothing_for_the_next_student(page):
    keep(page, "python", "numpy", "matplotlib")
    page.add_init_script(HIDDEN)
    reader = Reader(page, "loggerhead", "?link=2&class=t&seed=s")
    page.wait_for_load_state("networkidle")
    expect(page.locator(".live-sandbox")).to_have_count(0)
    page.evaluate("window.inView = true; document.dispatchEvent(new Event('visibilitychange'))")
    wait_until_prepared(page)
    reader.sign_in("ann")
    look = "import sys\nprint('matplotlib.pyplot' in sys.modules, hasattr(sys, 'left'))\n"
    assert reader.run("A", f"{look}sys.left = 1\n{solutions('loggerhead')['A']}") == ["Right."]
    expect(reader.output("A")).to_contain_text("True False")
    page.get_by_role("button", name="I am someone else").click()
    reader.sign_in("bob")
    assert reader.run("A", look + solutions("loggerhead")["A"]) == ["Right."]
    expect(reader.output("A")).to_contain_text(re.compile(r"(True|False) False"))


def test_an_early_start_that_fails_says_nothing_and_spoils_nothing(page):
    keep(page, "python", "numpy")
    page.route("**/course-*.zip", lambda route: route.fulfill(body="Sign in to the Wi-Fi"))
    with page.expect_request("**/course-*.zip"):
        reader = Reader(page, "start-here")
    expect(page.locator(".live-sandbox")).to_have_count(0, timeout=PATIENCE)
    expect(page.get_by_text("could not be loaded")).to_have_count(0)
    page.unroute("**/course-*.zip")
    assert reader.run("survival", "survival = 0.25") == ["Right."]


@pytest.mark.parametrize("spoil", [lambda x: x[:-1], lambda x: x[::-1]], ids=["cut", "same size"])
def test_a_bad_download_is_not_kept(spoil, page, site):
    (bundle,) = (site / "_static/live").glob("course-*.zip")
    page.route("**/course-*.zip", lambda route: route.fulfill(body=spoil(bundle.read_bytes())))
    Reader(page, "start-here")
    with pytest.raises(Exception, match="arrived damaged"):
        page.evaluate(GET_ALL, ["course"])
    keep(page, "files")
    assert ["/files-" in url for url in page.evaluate(KEPT)] == [True]


def test_only_this_sites_superseded_files_are_dropped(page, address):
    old, neighbour = f"{address}_static/live/course-0.zip", f"{address}2/_static/live/course-0.zip"
    Reader(page, "start-here")
    put = "async url => (await caches.open('popteach-python')).put(url, new Response('old'))"
    for url in (old, neighbour):
        page.evaluate(put, url)
    keep(page, "python")
    assert neighbour in (kept := page.evaluate(KEPT)) and old not in kept


@pytest.mark.parametrize(
    "trouble",
    [
        "delete window.caches; delete Crypto.prototype.subtle",
        "caches.open = caches.match = () => Promise.reject(new DOMException('', 'SecurityError'))",
        "Cache.prototype.put = () => Promise.reject(new DOMException('', 'QuotaExceededError'))",
    ],
    ids=["missing", "refused", "full"],
)
def test_files_still_arrive_where_they_cannot_be_kept(trouble, page):
    page.add_init_script(trouble)
    Reader(page, "start-here")
    assert not page.evaluate("PythonFiles.areHere('course')")
    page.evaluate(GET_ALL, ["course"])
    assert page.evaluate("PythonFiles.areHere('course')")
