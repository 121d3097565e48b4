"""Answering in the page, in Chromium, with the real Python."""

import re
import string

import pytest
from playwright.sync_api import expect
from reader import PATIENCE, Reader, solutions
from site_edition import outline
from working import MASTERS, Desk


def requests_of(page):
    names = []
    page.context.on("request", lambda request: names.append(request.url.rpartition("/")[2]))
    return names


@pytest.mark.small_site
def test_reading_loads_no_python_and_an_exercise_loads_only_what_it_needs(page):
    fetched = requests_of(page)
    reader = Reader(page, "sensitivity")
    page.mouse.wheel(0, 5000)
    page.wait_for_load_state("networkidle")
    assert not [name for name in fetched if re.search("pyodide|worker|zip", name)]

    wrong = "predicted = lam - 0.05 * S_oak[3, 3]"
    in_jupyter = str(Desk("sensitivity").attempt(predicted=wrong)["predicted"])
    assert reader.run("predicted", wrong) == [in_jupyter.replace("`", "")]
    assert reader.run("predicted", solutions("sensitivity")["predicted"]) == ["Right."]
    expect(reader.output("predicted")).to_contain_text("predicted 1.0704")
    expect(reader.score).to_contain_text("1 of 5 answers right")
    assert not [name for name in fetched if re.search("matplotlib|scipy", name)]

    reader.type("s_32", "s_32 = 1")
    assert reader.verdicts("predicted")[0].startswith("Out of date.")
    expect(reader.score).to_contain_text("0 of 5 answers right. 1 more must be run again")

    (error,) = reader.run("s_32", "x = 1\ns_32 = v[3] * w[1]")
    assert "line 2, s_32 = v[3] * w[1]" in error and "no position 3" in error
    assert not re.search("Traceback|runner|popteach", reader.cell("s_32").inner_text())

    reader.run("s_32", "plots.heat_map(pt.sensitivity(oak), oak)\noak")
    expect(reader.output("s_32").get_by_role("img")).to_be_visible()
    expect(reader.output("s_32").get_by_role("table")).to_contain_text("0.407")
    reader.run("s_32", "from scipy.optimize import brentq\nprint(brentq(lambda x: x - 2, 0, 5))")
    expect(reader.output("s_32")).to_have_text("2.0")

    page.goto("book/welcome.html")
    expect(page.locator(".course-progress li", has_text="4. Sens")).to_contain_text("0 of 5")


def test_an_example_can_be_changed_and_put_back(page):
    reader = Reader(page, "sensitivity")
    example = reader.example("as it is:")
    reader.run(example, reader.text(example).replace("0.6\n", "0.7\n"))
    expect(reader.output(example)).to_contain_text("age 1, 0.6: λ = 1.32528")
    reader.press(example, "Put it back")
    expect(example.get_by_text("1.24923")).to_be_visible()
    expect(example.get_by_role("textbox")).to_have_count(0)

    explorer = reader.example("explorers.tangent")
    reader.run(explorer, "explorers.tangent(oak)")
    reader.output(explorer).get_by_role("slider").press("ArrowLeft")
    expect(reader.output(explorer)).to_contain_text("With the entry at 0.883")


@pytest.mark.long
def test_runaway_code_ends_with_a_plain_message_and_loses_no_text(page):
    reader = Reader(page, "start-here")
    reader.type("survival", "print('going')\nwhile True:\n    pass")
    reader.press("survival", "Run")
    expect(reader.output("survival")).to_have_text("going", timeout=PATIENCE)
    reader.press("survival", "Stop")
    expect(reader.cell("survival")).to_contain_text("Stopped.")
    assert reader.text("survival") == "print('going')\nwhile True:\n    pass"

    assert "kept on printing" in reader.run("survival", "while True: print('x')")[0]
    greedy = "hoard = []\nwhile True: hoard.append(bytearray(10**7))"
    assert "ran out of memory" in reader.run("survival", greedy)[0]
    assert reader.run("survival", "survival = 20 / 80") == ["Right."]
    page.goto("book/welcome.html")
    expect(page.locator(".course-progress li", has_text="Start here")).to_contain_text("1 of 1")


@pytest.mark.long
def test_a_failed_load_says_why_and_can_be_tried_again(browser, address):
    context = browser.new_context(base_url=address, service_workers="block")
    context.route("**/numpy*.whl?*", lambda route: route.fulfill(status=503))
    reader = Reader(context.new_page(), "start-here")
    reader.run("survival", "survival = 0.25")
    expect(reader.cell("survival")).to_contain_text(re.compile(r"numpy.*\(error 503\)"))
    context.unroute("**/numpy*.whl?*")
    reader.press("survival", "Try again")
    assert reader.wait("survival") == ["Right."]
    context.close()


@pytest.mark.long
def test_a_lost_connection_costs_only_the_answer_that_needs_a_download(browser, address):
    context, right = (
        browser.new_context(base_url=address, service_workers="block"),
        solutions("sensitivity"),
    )
    reader = Reader(context.new_page(), "sensitivity")
    assert reader.run("drops", right["drops"]) == ["Right."]
    context.set_offline(True)
    assert reader.run("s_32", f"ax = plots.stage_bars(v, birds.stages)\n{right['s_32']}") == []
    expect(reader.cell("s_32")).to_contain_text("could not be fetched")
    expect(reader.cell("s_32")).to_contain_text("This code needs a download")
    assert reader.run("predicted", "predicted = 7")[0].startswith("Not yet.")
    assert reader.run("predicted", right["predicted"]) == ["Right."]
    # An answer that rests on the code that was left out is not called wrong.
    assert reader.run("predicted", f"ax.grid()\n{right['predicted']}")[0].startswith("Out of date")
    expect(reader.cell("predicted")).to_contain_text("could not be fetched")
    context.set_offline(False)
    reader.press("predicted", "Try again")
    assert reader.wait("predicted") == ["Right."]
    context.close()


def test_a_page_opened_as_a_file_says_what_to_do(browser, site):
    page = browser.new_page()
    page.goto((site / "notebooks/00-start-here.html").as_uri())
    expect(page.locator(".live-bar").first).to_contain_text("python run.py serve")
    Reader(page).run("survival", "survival = 0.25")
    expect(Reader(page).cell("survival")).to_contain_text("python run.py serve")
    page.close()


def test_with_scripts_off_an_exercise_is_a_plain_listing(browser, address):
    page = browser.new_page(java_script_enabled=False, base_url=address)
    reader = Reader(page, "sensitivity")
    expect(reader.cell("drops")).to_have_text("drops = ...  # a list of two numbers")
    expect(page.get_by_role("link", name="download this notebook")).to_be_visible()
    page.close()


def test_the_editor_suits_a_keyboard_and_a_phone(browser, address):
    phone = {"viewport": {"width": 375, "height": 700}, "is_mobile": True, "has_touch": True}
    agent = "Mozilla/5.0 (Linux; Android 14) AppleWebKit/537.36 Chrome/130.0 Mobile Safari/537.36"
    page = browser.new_page(base_url=address, user_agent=agent, service_workers="block", **phone)
    page.context.route("**/worker.js*", lambda route: route.fulfill(body=""))
    reader = Reader(page, "start-here")
    reader.cell("survival").get_by_role("textbox").tap()
    page.keyboard.press("ControlOrMeta+a")
    for typed in ("if", " “a”:"):  # as a phone sends them, with no key presses
        page.keyboard.insert_text(typed)
    page.keyboard.press("Enter")
    page.keyboard.type("x = 1")
    assert reader.text("survival") == 'if "a":\n    x = 1'
    reader.cell("survival").get_by_role("button", name="Outdent").tap()
    assert reader.text("survival") == 'if "a":\nx = 1'
    reader.cell("survival").get_by_role("textbox").press("Tab")
    expect(reader.cell("survival").get_by_role("button", name="Run")).to_be_focused()
    expect(reader.cell("survival").locator(".live-verdicts")).to_have_attribute(
        "aria-live", "polite"
    )
    page.close()


def test_every_key_reaches_the_editor(page):
    page.context.route("**/worker.js*", lambda route: route.fulfill(body=""))
    reader = Reader(page, "start-here")
    reader.type("survival", "x")
    keys = string.punctuation + string.ascii_letters + " " + string.digits
    page.keyboard.type(keys)  # as key presses, which the theme's shortcuts hear too
    page.keyboard.press("ArrowLeft")
    page.keyboard.press("Backspace")
    assert reader.text("survival") == f"x{keys[:-2]}9"


def test_typing_habits_lose_nothing(page):
    page.context.route("**/worker.js*", lambda route: route.fulfill(body=""))
    reader = Reader(page, "start-here")
    reader.type("survival", "if a:")
    for key in ("Enter", "Tab", "Tab"):
        page.keyboard.press(key)
    page.keyboard.type("x = 1\nelse:\nx = 2")
    assert reader.text("survival") == "if a:\n    x = 1\nelse:\n    x = 2"


def test_html_from_a_cell_can_run_nothing_and_fetch_nothing(page):
    reader = Reader(page, "start-here")
    html = (
        "<img src=x onerror=window.ran=1><b onclick=window.ran=1 style='background:url(x)'>bold</b>"
        "<svg><script>window.ran=1</script></svg><form><input name=childNodes><img src=y></form>"
    )
    reader.run(
        "survival", f"class X:\n    def _repr_html_(self): return {html!r}\nprint({html!r})\nX()"
    )
    reader.output("survival").locator("b").click()
    expect(reader.output("survival").locator("pre")).to_have_text(html)
    assert reader.output("survival").locator("img, script").count() == 0
    assert page.evaluate("window.ran") is None


@pytest.mark.parametrize(
    "name", ["worksheet.xlsx", pytest.param("semicolon_cp1252.csv", marks=pytest.mark.long)]
)
def test_chapter_13_takes_a_file_and_sends_it_nowhere(name, page, request, tmp_path):
    sent = []
    page.context.on("request", lambda x: sent.append(x.url) if x.method != "GET" else None)
    reader, file = (
        Reader(page, "your-own-population"),
        request.config.rootpath / "tests/inputs" / name,
    )
    page.get_by_label("Use my own file").set_input_files(file)
    example = page.locator(".live-example.editing")
    reader.wait(example)
    expected = {"worksheet.xlsx": "61.896", "semicolon_cp1252.csv": "Plântula"}[name]
    expect(reader.output(example).get_by_role("table")).to_contain_text(expected)
    reader.run("deer_w", "pt.write_report(model, 'mine.xlsx')\nprint(pt.analyze(model))")
    expect(reader.output("deer_w")).to_contain_text("% a step")
    with page.expect_download() as download:
        reader.press("deer_w", "Download mine.xlsx")
    assert download.value.path().read_bytes().startswith(b"PK") and sent == []


@pytest.mark.long
@pytest.mark.parametrize("notebook", MASTERS)
def test_every_check_says_right_to_its_solution_and_not_yet_to_a_wrong_answer(notebook, page):
    fetched = requests_of(page)
    reader = Reader(page, notebook)
    checks = {entry["key"]: entry["checks"] for entry in outline(MASTERS[notebook])}
    for name, solution in solutions(notebook).items():
        wrong = "\n".join(f"{check} = -7.5" for check in checks[name])
        if solution.startswith(f"def {name}("):
            wrong += f"\ndef {name}(*arguments):\n    return -7.5"
        assert ["Not yet." in x for x in reader.run(name, wrong)] == [True] * len(checks[name])
        verdicts = reader.run(name, solution)
        assert [x.split()[-1] for x in verdicts] == ["Right."] * len(checks[name]), verdicts
    assert not [name for name in fetched if "scipy" in name]
