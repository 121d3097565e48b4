"""The Python behind step 3 of the instructor's page."""

import shutil

import nbformat
import pytest
from class_page import flags, results, setting, written
from class_page.desk import Desk
from classes import grade, grades
from marked_class import FIRST, hand_in, marked_class

from popteach_classroom import class_zip, editions, handouts, typed_ids
from popteach_classroom.errors import ClassroomError
from popteach_classroom.typeset import html


@pytest.fixture
def desk(tmp_path):
    return marked_class(tmp_path)


def seen(desk, student, question=FIRST):
    return written.answer(desk, student, FIRST)["marks"][question]


def give(desk, student, text, question=FIRST):
    written.mark(desk, student, question, text, seen(desk, student, question)["basis"])


def due(desk):
    return [state["due"] for state in written.overview(desk)["questions"][0]["states"]]


def test_marks_and_comments_reach_the_commands_sheets(desk):
    assert due(desk) == ["to mark"] * 4 + [""]
    for text in ("2", "2,5"):
        give(desk, "ann", text)
    give(desk, "bo", "1", "S")
    give(desk, "cy", "3", "S")
    give(desk, "cy", "", "S")
    written.comment(desk, "ann", FIRST, "Good.\nCite w.")
    written.comment(desk, "bo", FIRST, "Cite w.")
    assert written.overview(desk)["questions"][0]["comments"] == ["Cite w.", "Good."]
    assert "2.5 out of 4, from 1 answer" in html(dict(results.summary(desk))["Written answers"])
    assert grade(desk.folder) == 0
    rows = grades(desk.folder)
    assert (rows["ann"]["score"], rows["bo"]["S"], rows["cy"]["S"]) == ("30.5", "1", "0")
    assert "Cite w." in (desk.folder / "feedback/bo/loggerhead.html").read_text("utf-8")


@pytest.mark.parametrize("text", ["9", "-1", "good", "3/4", "nan"])
def test_an_impossible_mark_is_refused_and_the_old_one_stays(desk, text):
    give(desk, "ann", "3")
    with pytest.raises(ClassroomError, match="from 0 to 4. The mark is still 3"):
        give(desk, "ann", text)
    assert seen(desk, "ann")["typed"] == ["3"]


def test_a_mark_typed_on_the_way_to_another_hides_no_disagreement(desk, tmp_path):
    other = Desk(shutil.copytree(desk.folder, tmp_path / "copy"), desk.name)
    give(desk, "ann", "2")
    give(desk, "ann", "2.5")
    give(other, "ann", "2")
    for marker, mark in ((desk, "1"), (other, "2")):
        give(marker, "bo", "3")
        give(marker, "cy", mark, "S")
    (tmp_path / "copy.zip").write_bytes(class_zip.pack(other.folder))
    class_zip.take_in(tmp_path / "copy.zip", desk.folder)
    desk.clear()
    assert due(desk)[:3] == ["marks disagree", "", "marks disagree"]
    assert seen(desk, "ann")["typed"] == ["2", "2.5"]
    give(desk, "ann", "2")
    assert due(desk)[0] == "" and seen(desk, "ann")["typed"] == ["2"]


def test_an_answer_that_changed_while_it_was_being_read_is_looked_at_again(desk):
    basis = seen(desk, "cy")["basis"]
    hand_in(desk, "cy", "Cy now says juveniles.", day=2)
    written.mark(desk, "cy", FIRST, "1", basis)
    assert due(desk)[2] == "changed since marked"
    pieces = written.answer(desk, "cy", FIRST)["pieces"]
    assert [x["typed"] for x in pieces] == ["Cy now says juveniles.", "Cy says eggs."]
    give(desk, "cy", "1")
    assert due(desk)[2] == ""


def test_flags_show_both_scores_and_can_be_decided_again(desk):
    di, ed = flags.cases(desk)
    assert (di["scores"], ed["scores"]["refused"]) == ({"accepted": 28, "refused": 26}, 25)
    assert "“dix”" in di["why"] and desk.book.standings()["di"].held == "flagged"
    flags.decide(desk, ["di", "ed"], "accepted")
    flags.decide(desk, ["ed"], "refused")
    desk.clear()
    assert flags.cases(desk) == [di | {"decided": "accepted"}, ed | {"decided": "refused"}]
    assert [desk.book.standings()[x].total for x in ("di", "ed")] == [28, 25]


def test_another_students_notebook_is_not_accepted_with_the_rest(desk):
    lent = typed_ids.doubt_about_id("ann", desk.book.assignment, "cy")
    hand_in(desk, "cy", "Ann's words.", flagged=lent, day=2)
    allowed = {case["id"]: case["with_others"] for case in flags.cases(desk)}
    assert allowed == {"cy": ["refused"], "di": [*flags.DECISIONS], "ed": [*flags.DECISIONS]}


def test_a_notebook_that_is_waiting_to_run_is_not_decided_with_the_rest(desk):
    hand_in(desk, "ann", "Later words.", day=2)
    (waiting,) = (desk.folder / "loggerhead/attempts/ann").glob("day2*")
    waiting.unlink()
    desk.clear()
    ann = flags.cases(desk)[0]
    assert (ann["id"], ann["with_others"]) == ("ann", [])
    assert "Wait for step 2" in ann["why"]
    assert {x["id"]: x["waiting"] for x in flags.cases(desk)} == dict(ann=True, di=False, ed=False)
    rows = {
        row["id"]: row["status"] for row in setting.overview(desk, "https://a.example/")["rows"]
    }
    assert (rows["ann"], rows["di"]) == ("waiting", "flagged")


def test_a_reason_is_shown_whatever_its_words_and_a_decision_is_not_a_reason(desk):
    hand_in(desk, "cy", "Words.", flagged="You set other rates.", day=2)
    flags.decide(desk, ["cy"], "accepted")
    desk.clear()
    why = flags.cases(desk)[0]["why"]
    assert "You set other rates." in why and "You accepted" not in why


def test_only_the_right_master_gives_the_rubrics(desk, tmp_path):
    master, desk.given = handouts.master_of("loggerhead"), [tmp_path / "given.ipynb"]
    for text, why in {
        "id,mark": "not a notebook",
        nbformat.writes(handouts.master_of("cactus")): "is for cactus",
        nbformat.writes(editions.student_edition(master)): "no rubrics",
    }.items():
        desk.given[0].write_text(text, "utf-8")
        with pytest.raises(ClassroomError, match=why):
            written.add_master(desk)

    def rubric():
        asked = written.overview(desk)
        return written.answer(desk, asked["students"][0]["id"], asked["questions"][0]["id"])[
            "rubric"
        ]

    assert rubric() == []
    nbformat.write(master, desk.given[0])
    written.add_master(desk)
    desk.clear()
    model, points = map(html, rubric())
    assert "Among the transitions" in model and "Rejects the largest entry" in points


def test_every_master_has_the_heading_by_which_its_rubrics_are_known():
    for master in filter(editions.is_problem_set, map(editions.read, editions.masters())):
        for about in handouts.describe(master, False).written.values():
            assert about["rubric"].count(written.RUBRIC) == 1
