"""What users have stored keeps working. Add to tests/stored; never change what is there."""

import json
import shutil
from pathlib import Path

import pytest
from classes import grade, grades, save_as, table, typed

from popteach.exercises import Checker
from popteach_classroom.assigning import assign
from popteach_classroom.class_file import Classroom

STORED = Path(__file__).parent / "stored"


@pytest.mark.parametrize("file", ["checks.json", "checks-2.json", "checks-3.json"])
def test_every_released_check_still_exists(file):
    for notebook, names in json.loads((STORED / file).read_text()).items():
        assert set(names) <= set(Checker(notebook).questions)


def scores(room):
    return {student: row["score"] for student, row in grades(room).items()}


@pytest.fixture
def old(tmp_path):
    return shutil.copytree(STORED / "class-1", tmp_path / "class")


def test_a_class_folder_of_format_1_opens_whole(old, tmp_path):
    (tmp_path / "late").mkdir()
    (tmp_path / "late/007.ipynb").write_text("cut off")
    assert grade(old, tmp_path / "late") == 0
    assert scores(old) == {"007": "21", "1201": "13", "1202": "0", "1203": "0"}
    assert "Good" in (old / "feedback/007/cactus.html").read_text("utf-8")
    assert json.loads((old / "class.json").read_text("utf-8"))["format"] == 3
    for file in ("marks.json", "results/007.json", "written.csv"):
        kept = old / "backups/format-1/cactus" / file
        assert kept.read_bytes() == (STORED / "class-1/cactus" / file).read_bytes()


@pytest.mark.parametrize("lost", [None, "cactus/marks.json", "grades.csv", "cactus/written.csv"])
def test_format_1_keeps_every_typed_mark_with_any_one_file_lost(old, lost, capsys):
    if lost:
        (old / lost).unlink()
    for _ in range(2):
        assert grade(old) == 0
        assert scores(old) == {"007": "21", "1201": "13", "1202": "0", "1203": "0"}
    assert "Good" in (old / "feedback/007/cactus.html").read_text("utf-8")
    assert "Ignored" not in capsys.readouterr().out
    pages = "".join(page.read_text("utf-8") for page in old.glob("feedback/*/*"))
    assert "Your instructor" not in pages  # no automatic mark has become a typed one


def test_format_1_keeps_what_was_typed_and_never_taken_in(old):
    sheet, written = old / "grades.csv", old / "cactus/written.csv"
    stale = table(sheet)
    save_as(sheet, typed(typed(stale, "1201", S="1", A="0"), "1203", verdict="4"))
    save_as(written, typed(table(written), "007", "argument", mark="2,5", comment="Better"))
    expected = {"007": "21.5", "1201": "13", "1202": "0", "1203": "4"}
    assert grade(old) == 0 and scores(old) == expected
    assert [grades(old)["1201"][question] for question in ("S", "A")] == ["1", "0"]
    assert table(written)[0]["comment"] == "Better"
    save_as(sheet, stale)  # from a window that was open all along
    assert grade(old) == 0 and scores(old) == expected


def test_a_class_folder_of_format_2_opens_whole(tmp_path):
    room = shutil.copytree(STORED / "class-2", tmp_path / "class")
    assert grade(room) == 0
    assert scores(room) == {"ann": "26", "bo": "26", "cy": "21.5", "di": "18", "ed": "0"}
    assert grades(room)["di"]["argument"] == "1 or 3?"
    assert "Attempts scored 17, 19" in grades(room)["ann"]["notes"]
    assert "Très bien" in (room / "feedback/bo/cactus.html").read_text("utf-8")
    assert "At the end." in (room / "cactus/written.html").read_text("utf-8")
    uploaded = table(room / "cactus/upload/canvas-marks.csv")[1:]
    assert {row["ID"]: row["Cactus (7)"] for row in uploaded} == {"1": "26", "2": "26", "3": "21.5"}


def test_a_class_of_format_2_keeps_its_link_and_its_draws(tmp_path):
    room = shutil.copytree(STORED / "class-2", tmp_path / "class")
    before = json.loads((room / "class.json").read_text("utf-8"))
    (roster := tmp_path / "roster").write_text("SIS Login ID\n007")
    for name in ("cactus", "loggerhead"):
        link = assign(name, roster, room, site="https://example.org").link
        assert f"?link=1&class={before['token']}&seed=0" in link
        assert ("groups=1" in link) == (name == "cactus")
        drawn = json.loads((STORED / "draws.json").read_text("utf-8"))[name]["007"]
        assert [*Classroom.load(room).assignments[name].rates["007"].values()] == drawn
    kept = Classroom.load(room).assignments["cactus"].rates
    assert before["assignments"]["cactus"]["rates"].items() <= kept.items()


def test_a_class_folder_of_format_3_opens_whole(tmp_path):
    room = shutil.copytree(STORED / "class-3", tmp_path / "class")
    assert grade(room) == 0
    assert scores(room) == {"0078812": "2", "ann": "5", "bo": "5", "mchen": "2"}
    assert "“mchne”" in grades(room)["mchen"]["notes"]
    (roster := tmp_path / "roster").write_text("ann")
    link = assign("cactus", roster, room, site="https://example.org").link
    assert link.endswith("?link=2&class=5eed0ca7&seed=0")  # the pair was formed late


def test_a_class_of_format_3_keeps_the_models_of_problem_set_6(tmp_path):
    room = shutil.copytree(STORED / "class-3-species", tmp_path / "class")
    before = json.loads((room / "class.json").read_text("utf-8"))["assignments"]["species"]
    assert grade(room) == 0 and scores(room) == {"ann": "22", "bo": "0"}
    assert "Illustrative owl" in (room / "species/written.html").read_text("utf-8")
    (roster := tmp_path / "roster").write_text("late")
    link = assign("species", roster, room, site="https://example.org").link
    assert link.endswith(f"&models={before['models']}")
    rates = Classroom.load(room).assignments["species"].rates
    assert rates["ann"]["births"] == [[0, 0.6], [0, 0]] and rates["bo"]["births"][0] == [0, 2]
    assert rates["late"] in before["rates"].values()
