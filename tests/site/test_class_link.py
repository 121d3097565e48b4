"""One link for a class: each student types an id, and works their own population."""

import json
import re
import zipfile
from pathlib import Path

import nbformat
import pytest
from platforms import Canvas
from playwright.sync_api import expect
from popteach.exercises.questions.shared import student_populations as populations
from reader import PATIENCE, Reader, solutions

from popteach.commands.main import main
from popteach.exercises.records import orchid_records
from popteach.reports.saving import save
from popteach_classroom import editions, rates_cell, sheets, uploads
from popteach_classroom.class_file import Classroom
from popteach_classroom.uploads import Outcome

STORED = Path(__file__).parents[1] / "stored"


@pytest.fixture
def assign(address, tmp_path, capsys):
    """Assign a problem set, and return the end of its link and everybody's rates."""

    def assign(name, roster, *options, out="class"):
        (tmp_path / "roster.csv").write_text(roster, "utf-8")
        where = ["--roster", str(tmp_path / "roster.csv"), "--out", str(tmp_path / out)]
        assert main(["assign", name, *where, "--site", address, *options]) == 0
        (link,) = re.findall(rf"{address}notebooks/p\d-{name}.html(\S+)", capsys.readouterr().out)
        return link, Classroom.load(tmp_path / out).assignments[name].rates

    return assign


def downloaded_rates(reader, tmp_path):
    reader.download(tmp_path / "mine.ipynb")
    return rates_cell.published(editions.read(tmp_path / "mine.ipynb"))


def test_a_link_of_version_1_gives_the_released_numbers(page, tmp_path):
    stored = json.loads((STORED / "link-1.json").read_text("utf-8"))
    draws = json.loads((STORED / "draws.json").read_text("utf-8"))[stored["problem_set"]]
    reader = Reader(page, stored["problem_set"], stored["link"])
    assert reader.sign_in(stored["typed"]) == stored["id"]
    assert [*downloaded_rates(reader, tmp_path).values()] == draws[stored["id"]]


@pytest.mark.long
def test_under_version_2_other_spellings_find_the_same_rates_and_work(page, tmp_path):
    stored = json.loads((STORED / "link-2.json").read_text("utf-8"))
    reader = Reader(page, stored["problem_set"], stored["link"] + "&a-later-setting=1")
    for one in stored["students"]:
        first, *others = one["typed"]
        reader.sign_in(first, one["group"])
        reader.type("A", f"A = {first!r}")
        for typed in others:
            page.get_by_role("button", name="I am someone else").click()
            assert reader.sign_in(typed) == first and reader.text("A") == f"A = {first!r}"
        assert [*downloaded_rates(reader, tmp_path).values()] == one["rates"]
        about = editions.read(tmp_path / "mine.ipynb").metadata.popteach
        assert (about.student, about.get("group", "")) == (first, one["group"])
        expect(page.locator(".live-who")).to_contain_text("does not have the class list")
        page.get_by_role("button", name="I am someone else").click()


@pytest.mark.long
def test_other_work_is_offered_and_replaces_nothing(page, tmp_path):
    link = "?link=1&class=5eed&seed=0&same=1"  # in which case matters
    practice = Reader(page, "cactus")
    practice.type("A", "A = 'practice'")
    practice.type("w", "w = 'practice'")
    practice.example("recruits per adult").get_by_role("textbox").fill("rates = 'mine'")
    reader = Reader(page, "cactus", link)
    reader.sign_in("mchen")
    reader.type("A", "A = 'class'")
    offer = page.locator(".live-offer", has_text="2 answers on the practice page")
    offer.get_by_role("button", name="Copy that work here").click()
    expect(page.locator(".live-offer pre")).to_have_text("A = 'practice'")
    assert [reader.text("A"), reader.text("w")] == ["A = 'class'", "w = 'practice'"]
    assert "'mine'" not in json.dumps(reader.download(tmp_path / "a.ipynb"))
    page.reload()
    expect(page.locator(".live-who strong")).to_have_text("mchen")
    expect(page.locator(".live-offer")).to_have_count(0)

    page.get_by_role("button", name="I am someone else").click()
    reader.sign_in("MChen")
    assert reader.text("A").startswith("A = ...")
    offer = page.locator(".live-offer", has_text="under the id “mchen”")
    offer.get_by_role("button", name="Copy that work here").click()
    assert reader.text("A") == "A = 'class'"
    assert reader.download(tmp_path / "a.ipynb")["metadata"]["popteach"]["copied"] == ["mchen"]

    reader.type("A", "A = 'later'")
    page.get_by_role("button", name="Correct my id").click()
    reader.sign_in("mchen")
    assert reader.text("A") == "A = 'class'"
    expect(page.locator(".live-left-over pre")).to_have_text("A = 'later'")
    assert Reader(page, "cactus").text("A") == "A = 'practice'"


@pytest.mark.parametrize("kind", ["released", "ipynb", "txt"])
def test_canvas_s_feedback_is_read_in_the_page(kind, page, tmp_path):
    words, path = "λ <b> 1 & &lt; 2", STORED / "feedback-1.ipynb"
    if kind != "released":
        content = uploads.canvas.as_file(
            kind, "cactus", Outcome(3, 4, "", "", f"3 of 4.\n{words}", "")
        )
        save(path := tmp_path / f"mine.{kind}", content)
    reader = Reader(page, "cactus")
    reader.type("A", "A = 'mine'")
    reader.open(path)
    expect(page.get_by_role("dialog").get_by_text(words, exact=True)).to_be_visible()
    page.get_by_role("button", name="Close", exact=True).click()
    assert reader.text("A") == "A = 'mine'"

    Reader(page, "cactus", "?link=2&class=5eed&seed=0")  # before any id is typed
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Read my feedback").click()
    chooser.value.set_files(path)
    expect(page.get_by_role("dialog")).to_contain_text("3 of 4.")
    page.get_by_role("button", name="Close", exact=True).click()


@pytest.mark.long
@pytest.mark.parametrize("name", populations.LESSONS)
def test_the_page_draws_what_assign_draws_for_students_and_for_groups(name, page, assign, tmp_path):
    roster = "id,group\n007,\nZoë,\nann,Team 2\nbob,team 2"
    link, rates = assign(name, roster, "--seed", "spring & 'autumn' é")
    assert rates["ann"] == rates["bob"] != rates["007"] != rates["Zoë"]
    assert not re.search("007|Zo|ann|bob|Team", re.sub("class=\\w+", "", link))
    reader = Reader(page, name, link)
    for student, group in [("007", ""), ("Zoë", ""), ("bob", " TEAM  02")]:
        reader.sign_in(student, group)
        assert downloaded_rates(reader, tmp_path) == rates[student]
        page.get_by_role("button", name="I am someone else").click()


def test_a_mistyped_id_is_corrected_and_the_answers_go_with_it(page, assign, tmp_path):
    link, rates = assign("cactus", "id\n007\n70")
    reader = Reader(page, "cactus", link)
    reader.sign_in("70")
    assert reader.run("A", solutions("cactus")["A"])[0] == "A Right."
    page.get_by_role("button", name="Correct my id").click()
    assert reader.sign_in("007") == "007"
    assert reader.text("A") == solutions("cactus")["A"]
    expect(reader.score).to_contain_text("0 of")  # those verdicts were for other rates
    assert reader.run("A")[0] == "A Right."
    assert downloaded_rates(reader, tmp_path) == rates["007"]
    assert editions.read(tmp_path / "mine.ipynb").metadata.popteach.student == "007"


def test_output_from_the_practice_rates_is_not_passed_off_as_a_students_own(page, assign):
    link, rates = assign("orchid", "id\nann")
    reader = Reader(page, "orchid", link)
    reader.sign_in("ann")
    example = page.locator(".live-example", has_text="is_seedling =")
    note = example.get_by_text("made with the practice rates")
    expect(note).to_be_visible()
    reader.press(example, "Run it on mine")
    reader.wait(example)
    expect(note).to_be_hidden()
    seedlings = (orchid_records(rates["ann"])[:, 2] == 0).sum()
    assert re.findall(r"(\d+) rows are of seedlings", example.inner_text()) == [str(seedlings)]
    Reader(page, "orchid")
    expect(note).to_have_count(0)


@pytest.mark.long
def test_a_shared_computer_keeps_ids_classes_and_practice_apart(page, assign):
    links = [assign("cactus", "id\nann\nbob", "--same-for-all", out=out)[0] for out in "xy"]
    Reader(page, "cactus").type("A", "A = 'practice'")
    people = [(links[0], "ann"), (links[0], "bob"), (links[1], "ann")]
    for again in (False, True):
        for k, (link, student) in enumerate(people):
            reader = Reader(page, "cactus", link)
            expect(reader.cell("A").get_by_role("textbox")).to_be_hidden()  # until an id is typed
            reader.sign_in(student)
            assert reader.text("A").startswith(f"A = {k}" if again else "A = ...")
            reader.type("A", f"A = {k}")
            page.reload()
            expect(page.locator(".live-who strong")).to_have_text(student)
            page.get_by_role("button", name="I am someone else").click()
    assert Reader(page, "cactus").text("A") == "A = 'practice'"
    expect(page.get_by_role("link", name="Go to your class's version")).to_be_visible()


@pytest.mark.parametrize(
    ("link", "cause"), [("?link=3&class=a&seed=0", "later edition"), ("?link=1&cla", "is missing")]
)
def test_a_link_that_cannot_be_read_says_why(link, cause, page):
    Reader(page, "cactus", link)
    expect(page.locator(".live-who")).to_contain_text(cause)


@pytest.mark.long
def test_from_a_canvas_roster_through_the_link_and_the_page_to_the_upload(page, assign, tmp_path):
    canvas, room = Canvas(), tmp_path / "class"
    link, _ = assign("loggerhead", sheets.as_csv(canvas.export()), "--id-column", "SIS Login ID")
    reader = Reader(page, "loggerhead", link)
    reader.sign_in("Z101")
    for name, solution in solutions("loggerhead").items():
        reader.type(name, solution)
    reader.type("assumptions", "The rates are constant.")
    reader.run_all()
    expect(reader.score).to_contain_text("18 of 18 answers right. 1 of 3 written.")
    reader.download(tmp_path / "mine.ipynb")
    nbformat.validate(editions.read(tmp_path / "mine.ipynb"))
    with zipfile.ZipFile(tmp_path / "submissions.zip", "w") as packed:
        packed.write(tmp_path / "mine.ipynb", "müllerzoë101_101_900_my_work.ipynb")

    assert main(["grade", str(room), str(tmp_path / "submissions.zip")]) == 0
    heading, *rows = sheets.read(room / "grades.csv")
    (mine,) = [dict(zip(heading, row, strict=True)) for row in rows if "z101" in row]
    assert mine["score"] == mine["auto_max"] == "28"
    assert not (upload := room / "loggerhead/upload").exists()  # an answer awaits marking

    heading, *rows = sheets.read(written := room / "loggerhead/written.csv")
    (answer,) = [row for row in rows if "The rates are constant." in row]
    answer[heading.index("mark")] = "2"
    sheets.write(written, [heading, *rows])
    assert main(["grade", str(room)]) == 0
    canvas.import_marks(upload / "canvas-marks.csv")
    assert canvas.marks == Canvas().marks | {("12", "101"): "14.63"}  # 30 of 41, out of 20
    assert [*canvas.import_feedback(upload / "canvas-feedback.zip")] == [("101", "my_work.ipynb")]


@pytest.mark.long
def test_a_link_with_models_shows_the_students_own_species_and_never_the_turtles(page, tmp_path):
    stored, dealt = json.loads((STORED / "link-2-species.json").read_text("utf-8"))
    link, student = stored["link"], stored["students"][-1]
    for short in (link[:-1], link[:-30], link.partition("&models")[0]):
        Reader(page, "species", short)
        expect(page.get_by_role("alert")).to_contain_text("Part of this link is missing")
        expect(page.locator(".live-example img")).to_have_count(0)
    Reader(page, "species", link[:-30] + link[-30:].swapcase())
    page.get_by_label("Your id").fill("ann")
    page.get_by_label("Your id").press("Enter")
    expect(page.locator(".live-who")).to_contain_text("has been changed", timeout=PATIENCE)

    reader = Reader(page, "species", link)
    reader.sign_in(student["typed"], student["group"])
    assert downloaded_rates(reader, tmp_path) == student["rates"]
    diagram = page.locator(".live-example", has_text="plots.life_cycle")
    expect(diagram.locator("img")).to_have_count(1, timeout=PATIENCE)
    expect(diagram).to_contain_text("Illustrative herb")
    assert "Loggerhead turtle" not in page.locator("article").inner_text()
    assert reader.run("lam", solutions("species")["lam"])[:2] == ["lam Right.", "w Right."]

    reader, student = Reader(page, "species", dealt["link"]), dealt["students"][0]
    page.get_by_role("button", name="I am someone else").click()
    reader.sign_in(student["typed"])
    assert downloaded_rates(reader, tmp_path) == student["rates"]
