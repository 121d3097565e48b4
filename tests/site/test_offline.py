"""The site with no connection. The server is really stopped, which a service worker cannot hide."""

import json
import re
import shutil
import threading
from functools import partial
from http.server import ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urljoin, urlsplit

import offline_copy
import pytest
from accessible import violations
from lecturer import Lecturer
from playwright.sync_api import expect
from reader import PATIENCE, Reader, solutions

from book import Quiet

WELCOME, CHAPTER = "book/welcome.html", "notebooks/04-sensitivity.html"
SCRIPT, GLOSSARY = "_static/drawer.js", "book/glossary.html"
NEWS = "#edition-news"


class Handler(Quiet):
    def translate_path(self, path):
        _, folder, *rest = path.split("/", 2)
        self.directory = str(self.server.host.sites.get(folder, "absent"))
        return super().translate_path("".join(rest))

    def end_headers(self):
        self.send_header("Cache-Control", self.server.host.caching)
        super().end_headers()

    def do_GET(self):
        host, path = self.server.host, urlsplit(self.path).path.split("/", 2)[-1]
        host.asked.append(path)
        host.answering.wait()
        if (fault := host.faults.get(path)) is None:
            return super().do_GET()
        self.send_response(200)
        self.send_header("Content-Length", "7" if fault == "wrong" else "9999")
        self.end_headers()
        self.wfile.write(b"Sign in")


class Host:
    """A static host that can stop, hang, and send a file that is "wrong" or "cut off"."""

    def __init__(self, site):
        self.sites, self.faults, self.asked, self.port = {"course": site}, {}, [], 0
        self.caching = "no-cache"  # or the browser's own cache might pass a test for us
        self.answering = threading.Event()
        self.start()
        self.address = f"http://127.0.0.1:{self.port}/course/"

    def start(self):
        self.answering.set()
        self.server = ThreadingHTTPServer(("127.0.0.1", self.port), Handler)
        self.server.host, self.port = self, self.server.server_port
        threading.Thread(target=partial(self.server.serve_forever, 0.02), daemon=True).start()

    def stop(self):
        self.answering.set()
        self.server.shutdown()
        self.server.server_close()


@pytest.fixture
def host(site):
    yield (running := Host(site))
    running.stop()


@pytest.fixture
def tab(browser, host):
    context, errors = browser.new_context(base_url=host.address), []
    context.on("weberror", lambda error: errors.append(str(error.error)))
    yield context.new_page()
    context.close()
    assert errors == []


@pytest.fixture(scope="module")
def second_edition(site, tmp_path_factory):
    """The same site with two pages and a script changed, put through the build's last step."""
    folder = Path(shutil.copytree(site, tmp_path_factory.mktemp("second") / "html"))
    for name in (CHAPTER, GLOSSARY):
        text = (folder / name).read_text("utf-8")
        (folder / name).write_text(text.replace("<title>", "<title>Second "), "utf-8")
    with (folder / SCRIPT).open("a") as script:
        script.write("window.isSecond = true;\n")
    offline_copy.publish(folder)
    return folder


def files_of(site):
    return json.loads((site / "edition.json").read_text())["files"]


def button(tab, name):
    return tab.get_by_role("button", name=name, exact=True)


def save(tab):
    button(tab, "Save for offline use").click()
    expect(button(tab, "Saved")).to_be_visible(timeout=PATIENCE)


def until(tab, condition):
    """Playwright's own waiting would take the promise itself for a true value."""
    for _ in range(1200):
        if tab.evaluate(f"async () => Boolean({condition})"):
            return
        tab.wait_for_timeout(50)
    pytest.fail(f"never came true: {condition}")


def remembers(tab, address):
    until(tab, f"await caches.match({address!r}, {{cacheName: OfflineCopy.visited}})")


def edition_of(tab):
    """Which edition the page's own text came from, and which its script came from."""
    return 1 + tab.title().startswith("Second"), 1 + bool(tab.evaluate("window.isSecond"))


@pytest.mark.small_site
def test_the_edition_lists_whatever_a_page_loads_and_the_button_states_its_size(site):
    files = files_of(site)
    for page in (name for name in files if name.endswith(".html")):
        html = (site / page).read_text("utf-8")
        tags = " ".join(re.findall(r"<(?:script|link|img|source)\s[^>]*>", html))
        named = re.findall(r'(?:src|srcset|href)="([^"#?]+)', tags)
        assert {urljoin(page, name) for name in named} <= files.keys(), page
    for pattern in ("book/*.html", "notebooks/*.html", "downloads/*.ipynb", "_static/pyodide*/*"):
        assert {path.relative_to(site).as_posix() for path in site.glob(pattern)} <= files.keys()
    assert [name for name in files if name.endswith((".map", ".ttf", ".pdf", ".pptx"))] == []
    stated = re.search(r'id="offline-size">(\d+)\sMB', (site / WELCOME).read_text("utf-8"))
    size = sum((site / name).stat().st_size for name in files)
    assert int(stated[1]) == round(size / 1e6)


def test_once_it_is_saved_every_page_opens_and_exercises_run(tab, host, site, tmp_path):
    tab.goto(WELCOME)
    save(tab)
    host.stop()
    missed = []
    tab.on("requestfailed", lambda x: "ABORTED" in x.failure or missed.append(x.url))
    tab.goto("./")
    expect(button(tab, "Saved")).to_be_visible(timeout=PATIENCE)
    for name in files_of(site):
        if re.fullmatch(r"(book|notebooks)/.*\.html", name):
            assert tab.goto(name).ok
            tab.evaluate("window.MathJax?.startup?.promise.then(() => document.fonts.ready)")
            assert tab.locator("article .math:not(:has(mjx-container))").count() == 0, name
    tab.goto("search.html?q=elasticity")
    expect(tab.locator("#search-results li").first).to_contain_text("Elasticity", timeout=PATIENCE)

    reader, right = Reader(tab, "sensitivity"), solutions("sensitivity")
    extras = "import scipy.linalg\nax = plots.stage_bars(v, birds.stages)"
    assert reader.run("s_32", f"{extras}\n{right['s_32']}") == ["Right."]
    expect(reader.output("s_32").locator("img")).to_be_visible()
    readers = "new Sandbox({packages: ['files'], imports: ['openpyxl', 'odf', 'xlrd']}).ready"
    assert tab.evaluate(readers)["kind"] == "done"
    with tab.expect_download() as download:
        tab.evaluate("""document.querySelector("article").appendChild(Object.assign(
          document.createElement("a"), {href: "../downloads/04-sensitivity.ipynb", download: ""}
        )).click()""")
    download.value.save_as(tmp_path / "got")
    assert (tmp_path / "got").read_bytes() == (site / "downloads/04-sensitivity.ipynb").read_bytes()

    (roster := tmp_path / "roster.csv").write_text("id,name\ns1,Ana\ns2,Ben\n")
    tab.goto(Lecturer(tab).set("cactus", roster))
    assert "s1" in Reader(tab).sign_in("s1")
    assert [url for url in missed if "edition.json" not in url] == []


def test_without_saving_an_opened_page_reloads_and_another_explains(tab, host):
    reader, right = Reader(tab, "sensitivity"), solutions("sensitivity")
    remembers(tab, host.address + CHAPTER)
    assert [name for name in host.asked if re.search(r"pyodide|\.zip", name)] == []
    assert reader.run("drops", right["drops"]) == ["Right."]
    host.stop()
    tab.reload()
    assert reader.run("drops") == ["Right."]
    expect(tab.locator("mjx-container").first).to_be_visible()
    tab.goto("notebooks/05-elasticity.html")
    expect(tab.get_by_text("Your work is safe.")).to_be_visible()
    host.start()
    button(tab, "Try again").click()
    expect(tab.locator("article h1")).to_contain_text("5. Elasticity", timeout=PATIENCE)


def test_without_saving_an_opened_page_does_not_wait_for_a_hanging_host(tab, host, second_edition):
    tab.goto(WELCOME)
    until(tab, "navigator.serviceWorker.controller")
    tab.goto(CHAPTER)
    tab.evaluate("MathJax.startup.promise.then(() => document.fonts.ready)")  # the last to load
    host.sites["course"] = second_edition
    host.answering.clear()
    host.asked.clear()
    tab.reload()
    assert edition_of(tab) == (1, 1) and SCRIPT not in host.asked
    expect(Reader(tab).cell("drops").get_by_role("textbox")).to_be_visible()
    host.answering.set()
    tab.reload()
    assert tab.title().startswith("Second")


def test_a_reader_who_has_not_saved_gets_no_stale_page(tab, host, second_edition):
    host.caching = "max-age=600"  # as on GitHub Pages
    tab.goto(GLOSSARY)
    remembers(tab, host.address + GLOSSARY)
    tab.goto(WELCOME)
    host.sites["course"] = second_edition
    tab.goto(GLOSSARY)
    assert tab.title().startswith("Second")


def test_a_new_edition_arrives_whole_or_not_at_all(tab, host, site, second_edition):
    tab.goto(WELCOME)
    save(tab)
    old = Reader(tab.context.new_page(), "sensitivity")
    tab.goto(CHAPTER)
    tab.locator(".concept input").first.check()
    work = tab.evaluate("({...localStorage})")
    host.sites["course"] = second_edition
    for fault in ("cut off", "wrong"):
        host.faults[GLOSSARY] = fault
        tab.goto(WELCOME)
        expect(tab.locator("#offline")).to_contain_text("has not fully arrived", timeout=PATIENCE)
        tab.goto(CHAPTER)
        assert edition_of(tab) == (1, 1)

    host.faults.clear()
    tab.reload()
    expect(tab.locator(NEWS)).to_contain_text("this is the new edition", timeout=PATIENCE)
    wanted = json.loads((second_edition / "edition.json").read_text())["id"]
    until(tab, f"(await OfflineCopy.read('saved')).id === {wanted!r}")
    twice = {name for name in files_of(site) if host.asked.count(name) > 1}
    assert not twice & {"notebooks/05-elasticity.html", "search.html"}  # which did not change
    host.stop()
    tab.reload()
    assert edition_of(tab) == (2, 2)
    assert work and tab.evaluate("({...localStorage})") == work

    # The page that stayed open keeps its edition, even after the browser has stopped the worker.
    control = tab.context.new_cdp_session(tab)
    control.send("ServiceWorker.enable")
    control.send("ServiceWorker.stopAllWorkers")
    text = f"fetch('../{SCRIPT}').then((response) => response.text())"
    assert "isSecond" not in old.page.evaluate(text)
    assert "isSecond" in tab.evaluate(text)
    old.page.close()
    tab.reload()
    copies = f"(await caches.open(OfflineCopy.name)).keys('../{SCRIPT}', {{ignoreSearch: true}})"
    until(tab, f"(await {copies}).length === 1")


def test_a_page_that_is_not_in_use_changes_to_the_new_edition_and_says_so_once(
    tab, host, second_edition
):
    tab.goto(WELCOME)
    save(tab)
    Reader(tab, "sensitivity").type("drops", "drops = 'mine'")
    expect(tab.locator(NEWS)).to_be_empty()
    tab.goto("about:blank")
    host.sites["course"] = second_edition
    tab.set_viewport_size({"width": 375, "height": 700})
    tab.goto(CHAPTER)
    expect(tab.locator(NEWS)).to_contain_text("this is the new edition", timeout=PATIENCE)
    assert edition_of(tab) == (2, 2) and Reader(tab).text("drops") == "drops = 'mine'"
    expect(tab.locator(NEWS)).to_be_in_viewport(ratio=1)
    assert violations(tab, NEWS) == []
    button(tab, "Close").click()
    expect(tab.locator(NEWS)).to_be_hidden()
    with tab.expect_request(re.compile("edition.json")):  # which comes after any notice
        tab.goto(GLOSSARY)
    expect(tab.locator(NEWS)).to_be_empty()


def test_a_reader_at_work_is_told_of_a_new_edition_and_is_not_interrupted(
    tab, host, second_edition
):
    tab.goto(WELCOME)
    save(tab)
    host.sites["course"] = second_edition
    host.answering.clear()  # the Wi-Fi hangs
    reader = Reader(tab, "sensitivity")
    assert reader.run("drops", solutions("sensitivity")["drops"]) == ["Right."]
    reader.type("s_32", "s_32 = 'half")
    host.answering.set()
    tab.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
    expect(tab.locator(NEWS)).to_contain_text("The next page that you open", timeout=PATIENCE)
    tab.keyboard.type(" typed")
    assert edition_of(tab) == (1, 1)
    button(tab, "Reload this page").click()
    expect(tab.locator(NEWS)).to_contain_text("this is the new edition", timeout=PATIENCE)
    assert edition_of(tab) == (2, 2) and reader.text("s_32") == "s_32 = 'half typed"
    assert reader.verdicts("drops") == ["Right."]


def test_python_is_kept_once_and_a_copy_that_has_gone_is_not_called_saved(tab, host):
    count = "(await (await caches.open('popteach-python')).keys()).length"
    tab.goto(CHAPTER)
    paths = "PythonFiles.pathsOf(['python', 'numpy', 'course'])"
    kept = tab.evaluate(f"Promise.all({paths}.map(PythonFiles.get)).then((x) => x.length)")
    until(tab, f"{count} === {kept}")
    tab.goto(WELCOME)
    save(tab)
    assert tab.evaluate(f"async () => {count}") == 0
    host.stop()
    other = Reader(tab.context.new_page(), "sensitivity")
    assert other.run("drops", solutions("sensitivity")["drops"]) == ["Right."]
    assert tab.evaluate(f"async () => {count}") == 0

    other.page.goto(WELCOME)
    button(other.page, "Remove the copy").click()
    expect(button(other.page, "Save for offline use")).to_be_visible()
    tab.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
    expect(button(tab, "Save for offline use")).to_be_enabled()
    host.start()


def test_a_copy_that_is_removed_just_after_it_was_found_whole_is_not_called_saved(tab):
    tab.goto(WELCOME)
    save(tab)
    tab.evaluate("""() => {
      const state = OfflineSaving.state;
      let calls = 0;  // an update asks once before it begins, and once when it has ended
      OfflineSaving.state = async () => {
        const found = await state();
        if (++calls === 2) await OfflineSaving.remove();
        return found;
      };
      document.dispatchEvent(new Event("visibilitychange"));
    }""")
    expect(button(tab, "Save for offline use")).to_be_enabled(timeout=PATIENCE)


def test_removing_the_copy_as_an_update_ends_is_the_last_word(tab):
    tab.goto(WELCOME)
    save(tab)
    tab.evaluate("""() => {
      navigator.storage.persisted = () => new Promise((resolve) => (window.goOn = resolve));
      document.dispatchEvent(new Event("visibilitychange"));
    }""")
    tab.wait_for_function("Boolean(window.goOn)", timeout=PATIENCE)
    button(tab, "Remove the copy").click()
    expect(button(tab, "Save for offline use")).to_be_enabled(timeout=PATIENCE)
    tab.evaluate("goOn(false)")
    tab.wait_for_timeout(1000)
    expect(tab.locator("#offline [role=status]")).to_contain_text("has been removed")


def test_a_save_that_stops_says_why_and_carries_on(tab, host, site):
    tab.goto(CHAPTER)
    tab.evaluate("PythonFiles.get(PythonFiles.pathsOf(['numpy'])[0]).then(() => {})")
    until(tab, "await (await caches.open('popteach-python')).keys().then((x) => x.length)")
    tab.goto(WELCOME)
    control, origin = tab.context.new_cdp_session(tab), host.address.removesuffix("/course/")
    control.send("Storage.overrideQuotaForOrigin", {"origin": origin, "quotaSize": 20e6})

    def fails(why):
        button(tab, "Save for offline use").click()
        expect(tab.locator("#offline [role=status]")).to_contain_text(why, timeout=PATIENCE)
        expect(button(tab, "Saved")).to_have_count(0)

    fails("run out of room")
    control.send("Storage.overrideQuotaForOrigin", {"origin": origin})
    host.faults["search.html"] = "cut off"
    fails("connection was lost")
    host.faults["search.html"] = "wrong"
    fails("did not send the right file")
    host.faults.clear()
    (numpy,) = (name for name in files_of(site) if "/numpy-" in name)
    assert host.asked.count(numpy) == 1
    host.asked.clear()
    save(tab)
    assert set(host.asked) <= {"edition.json", "offline.js", "search.html"}


def test_a_copy_ignores_a_hanging_host_and_is_removed_alone(tab, host, second_edition):
    host.sites["other"] = second_edition
    for folder in ("../other/", ""):
        tab.goto(folder + WELCOME)
        save(tab)
    host.answering.clear()
    tab.goto(f"../other/{CHAPTER}")
    assert edition_of(tab) == (2, 2)
    tab.goto(CHAPTER)
    assert edition_of(tab) == (1, 1)
    tab.locator(".concept input").first.check()
    host.stop()
    tab.goto(WELCOME)
    button(tab, "Remove the copy").click()
    expect(button(tab, "Save for offline use")).to_be_enabled()
    assert tab.goto(GLOSSARY).status == 503
    assert tab.goto(f"../other/{GLOSSARY}").ok
    host.start()
    tab.goto(CHAPTER)
    expect(tab.locator(".concept input").first).to_be_checked()


@pytest.mark.small_site
@pytest.mark.parametrize(
    ("setting", "why"),
    [
        ("", "opened as a file"),
        ("Object.defineProperty(window, 'isSecureContext', {value: false})", "https://"),
        ("delete Navigator.prototype.serviceWorker", "private window"),
    ],
)
def test_where_saving_is_impossible_the_page_says_why(setting, why, tab, site):
    tab.add_init_script(setting)
    tab.goto(WELCOME if setting else (site / WELCOME).as_uri())
    expect(tab.locator("#offline [role=status]")).to_contain_text(why)
    expect(button(tab, "Save for offline use")).to_be_disabled()


def test_a_copy_that_was_saved_in_format_1_is_still_served(tab, host):
    stored = json.loads((Path(__file__).parents[1] / "stored/offline-1.json").read_text("utf-8"))
    tab.goto(WELCOME)
    until(tab, "navigator.serviceWorker.controller")
    host.stop()
    tab.evaluate(
        """async ([{ cache, entries }, root]) => {
          const kept = await caches.open(cache), headers = { "Content-Type": "text/html" };
          for (const [key, text] of Object.entries(entries))
            await kept.put(root + key, new Response(text, { headers }));
        }""",
        [stored, host.address],
    )
    tab.goto(GLOSSARY)
    expect(tab.get_by_role("heading")).to_have_text("An earlier edition")
