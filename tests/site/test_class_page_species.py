"""Problem set 6 on the instructor's page, from a spreadsheet to marks."""

import re

import numpy as np
import openpyxl
import pytest
from class_page import models, results, setting
from class_page.desk import Desk
from class_page.wording import for_page
from classes import grade, grades, zipped
from lecturer import Lecturer
from playwright.sync_api import expect
from reader import PATIENCE, Reader, solutions

from popteach_classroom import feedback, typeset
from popteach_classroom.errors import ClassroomError

ODD = '<b>$x$ "big"'
ILLUSTRATIVE = {  # made up for these tests
    "Herb <i>": (["Seeds", ODD, "Adults"], [[0.3, 0, 4], [0.1, 0.5, 0.9], [0, 0.3, 0.7]]),
    "Vole": (["Young", "Old"], [[0, 1.5], [0.4, 0.7]]),
    "Cicada": (["Nymphs", "Adults"], [[0, 9], [0.1, 0]]),
}


@pytest.fixture
def workbook(tmp_path):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, (stages, rows) in ILLUSTRATIVE.items():
        sheet = book.create_sheet(name)
        sheet.append([None, *stages])
        for stage, row in zip(stages, rows, strict=True):
            sheet.append([stage, *row])
    book.save(path := tmp_path / "illustrative.xlsx")
    (tmp_path / "ids.txt").write_text("ann\nbo\ncy")
    return path


def refusal(function, *arguments):
    with pytest.raises(ClassroomError) as error:
        function(*arguments)
    return for_page(str(error.value))


def test_assumptions_and_refusals_point_to_the_controls(workbook, tmp_path):
    desk = Desk(tmp_path / "class", "species", [workbook])
    vole = models.preview(desk, "Vole", "", None)
    assert re.findall("“(.*?)”", " ".join(vole["assumed"])) == ["Step", "Correct the births"]
    herb = models.preview(desk, "Herb <i>", "", None)
    assert "tick them under" in herb["assumed"][-1]
    ticked = [[births for _, births in row] for row in models.in_file(desk)[0]["rows"]]
    assert ticked == herb["rates"]["births"] == [[0, 0, 4], [0, 0, 0.9], [0, 0, 0]]
    (slip := tmp_path / "slip.csv").write_text("0,0,4\n0.3,0.5,0\n0,0.3,1.2")
    said = refusal(models.preview, Desk(desk.folder, "species", [slip]), "1", "", None)
    assert said.endswith("In that case, tick the right entries under “Correct the births”.")
    assert "give the step as a length" in refusal(models.preview, desk, "Vole", "1 season", None)
    assert "Tick at least one" in refusal(models.preview, desk, "Vole", "", [])
    desk.given, two = [tmp_path / "ids.txt"], [vole["rates"], vole["rates"] | {"species": "Mole"}]
    assert "There are 2 models, so" in refusal(setting.assign, desk, "", "", True, two)
    assert "No file of models was given, so this is the" in setting.assign(desk, "", "", False)[1]
    assert results.summary(desk) == []


def test_a_file_past_the_limits_is_refused(tmp_path):
    desk = Desk(tmp_path / "class", "species", [tmp_path / "models.csv"])
    desk.given[0].write_text("".join(f"Site {k}\n0,2\n0.4,0.7\n\n" for k in range(13)))
    assert "13, where the limit is 12" in refusal(models.in_file, desk)
    np.savetxt(desk.given[0], np.full((13, 13), 0.05), delimiter=",")
    assert [x["rows"] for x in models.in_file(desk)] == [[]]
    assert "Too many stages: 13" in refusal(models.preview, desk, "1", "", None)


def test_the_summary_sets_the_species_side_by_side(workbook, tmp_path):
    desk = Desk(tmp_path / "class", "species", [workbook])
    vole = models.preview(desk, "Vole", "6 months", None)["rates"]
    desk.given = [tmp_path / "ids.txt"]
    setting.assign(desk, "", "", False, [vole, vole | {"species": ODD}])
    ((_, table),) = results.summary(desk)
    written = feedback.summary("species", desk.book.assignment, desk.standings())
    assert typeset.html(table) in written and "<b>" not in written
    # λ² = 0.7 λ + 0.6, so λ = 1.2. The loop through births takes 0.6 / (2 λ² - 0.7 λ) twice.
    assert written.count("1.200 for a step of 6 months") == 2
    assert re.findall(r"<td>(0\.\d\d)<", written) == ["0.29", "0.41", "0.29"] * 2
    assert sorted(re.findall(r"(\d) student", written)) == ["1", "2"]


@pytest.mark.long
def test_a_spreadsheet_goes_through_both_pages_to_the_commands_marks(page, workbook, tmp_path):
    lecturer = Lecturer(page)
    page.get_by_label("Problem set").select_option("species")
    lecturer.sees("With no file, the set is on the seven-stage")
    page.get_by_label("Models", exact=True).set_input_files(workbook)
    page.get_by_label("Roster").set_input_files(tmp_path / "ids.txt")
    lecturer.sees("Its numbers cycle for ever")
    herb = page.get_by_role("group", name="Use Herb <i>")
    herb.get_by_text("Correct the births", exact=True).click()
    herb.get_by_label(f"Adults to {ODD}").uncheck()
    lecturer.sees("Survival adds up to more than 1 for Adults")
    herb.get_by_label(f"Adults to {ODD}").check()
    herb.get_by_label("Step", exact=True).fill("2 years")
    lecturer.press("Make the link")
    lecturer.sees("No link was made, because “Cicada” cannot be set")
    rate = max(np.linalg.eigvals(ILLUSTRATIVE["Herb <i>"][1]).real)
    expect(herb).to_contain_text(f"λ = {rate:.3f}")
    expect(herb.get_by_role("listitem")).to_have_text(["Adults → Seeds", f"Adults → {ODD}"])
    expect(herb.get_by_role("img")).to_be_visible(timeout=PATIENCE)
    page.get_by_label("Use Cicada").uncheck()
    lecturer.press("Make the link")
    link = lecturer.link()

    page.reload()
    lecturer.sees("This class has 2 models")
    (tmp_path / "late.txt").write_text("di")
    assert lecturer.set("species", tmp_path / "late.txt") == link
    ours = lecturer.download("Download the class", tmp_path)
    assert grade(ours) == 0
    assignment = Desk(ours.with_suffix(""), "species").room.assignments["species"]
    who, rates = next(x for x in assignment.rates.items() if x[1]["species"] == "Herb <i>")
    assert (rates["step"], rates["births"]) == ("2 years", [[0, 0, 4], [0, 0, 0.9], [0, 0, 0]])

    student = Reader(page.context.new_page(), "species", link[link.index("?") :])
    student.sign_in(who)
    answers = solutions("species")
    (plans,) = [name for name, code in answers.items() if "plans =" in code]
    for name, code in (answers | {plans: "plans = [5, 6]"}).items():
        student.type(name, code)
    student.run_all()
    student.download(work := tmp_path / f"{who}.ipynb")
    handed = zipped(tmp_path / "work.zip", {work.name: work.read_text("utf-8")})
    points = {x: about["points"] for x, about in assignment.checked.items()}
    expected = sum(points.values()) - points["plans"]
    assert lecturer.grade(handed) == {who: expected}
    assert grade(ours, handed) == 0
    assert float(grades(ours.with_suffix(""))[who]["score"]) == expected
    expect(page.locator(".species tbody strong")).to_have_text(["Vole", "Herb <i>"])
    for tab in (page, student.page):
        assert tab.locator("article :is(b, i)", has_text="big").count() == 0
