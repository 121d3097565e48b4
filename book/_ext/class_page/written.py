"""Step 3: the answers to mark, one student at a time, and the marks and comments typed for them."""

import secrets
from collections import Counter
from collections.abc import Iterable
from typing import Any

import nbformat

from class_page.desk import Desk
from popteach.reading import files
from popteach_classroom import handouts, own_rubrics
from popteach_classroom.errors import ClassroomError, own_errors
from popteach_classroom.student_marks import Standing
from popteach_classroom.typed_marks import as_mark
from popteach_classroom.typeset import Node, typeset

TYPED_IN = "the class page"  # where the record says that a mark came from
RUBRIC = "**Rubric**"  # in a master, between a model answer and its marking points
LONGEST_COMMENT = 5000  # characters


def overview(desk: Desk) -> dict[str, Any]:
    """The questions, and where each student stands on each. A group is listed once."""
    each = {s: one for s, one in desk.standings().items() if s == one.members[0]}
    questions = [
        {
            "id": question,
            "title": about["title"],
            "points": about["points"],
            "prompt": typeset(about["prompt"]),
            "states": [_state(one, question) for one in each.values()],
            "comments": _usual(one.comments[question] for one in each.values()),
        }
        for question, about in desk.book.assignment.written.items()
    ]
    students = [{"id": student, "name": ", ".join(one.members)} for student, one in each.items()]
    return {"students": students, "questions": questions}


def _rubric(text: str) -> list[Node]:
    """The model answer and then the marking points, or nothing if there is no rubric yet."""
    model, _, points = text.rpartition(RUBRIC)
    model, points = model.removeprefix("**Model answer.**"), points.replace("\n- ", "\n• ")
    return [typeset(model.strip()), typeset(points.strip())] if text else []


def _usual(comments: Iterable[str]) -> list[str]:
    """Each line of a comment can be used again. The commonest come first."""
    lines = Counter(line.strip() for comment in comments for line in comment.splitlines())
    return [line for line, _ in lines.most_common() if line]


def _state(one: Standing, question: str) -> dict[str, Any]:
    """A checked question whose mark is in doubt is brought up with the first written one."""
    first = question == next(iter(one.assignment.written))
    here = {question, *(one.assignment.checked if first else ())}
    reasons = {
        "marks disagree": here & {*one.disputes},
        "changed since marked": here & {*one.outdated},
        "to mark": question in one.waiting,
    }
    due = next((reason for reason, applies in reasons.items() if applies), "")
    return {"due": due, "mark": one.shown[question].text}


def answer(desk: Desk, student: str, question: str) -> dict[str, Any]:
    one = _standing(desk, student)
    result = one.result
    pieces = [("", result.written.get(question, ""), result.pictures.get(question, []))]
    pieces += [("In an earlier attempt", *other) for other in one.work.others.get(question, [])]
    pieces += [
        (f"{x['where']}, and not under any question", x["text"], x["pictures"])
        for x in result.unplaced
    ]
    checks = result.own_checks or result.checks
    rubric = one.assignment.written[question]["rubric"]
    return {
        "rubric": _rubric(own_rubrics.filled(rubric, one.assignment.rates[student])),
        "pieces": [
            {"where": where, "text": typeset(text), "typed": text, "pictures": pictures}
            for where, text, pictures in pieces
        ],
        "missing": result.status == "missing",
        "comment": one.comments[question],
        "marks": {q: _mark(one, q) for q in (question, *one.assignment.checked)},
        "otherRates": bool(result.own_checks),
        "checks": [
            {**checks.get(q, {}), "id": q, "title": about["title"]}
            for q, about in one.assignment.checked.items()
        ],
    }


def _mark(one: Standing, question: str) -> dict[str, Any]:
    shown = one.shown[question]
    return {
        "typed": shown.marks,  # more than one, if markers disagree
        "automatic": shown.basis if question in one.assignment.checked else "",
        "basis": shown.basis,
        "outdated": shown.outdated,
        "points": one.assignment.points[question],
    }


def mark(desk: Desk, student: str, question: str, text: str, basis: str) -> None:
    """`basis` stands for the work that the marker had in view. Empty text withdraws a mark."""
    one, most = _standing(desk, student), desk.book.assignment.points[question]
    value = as_mark(text.strip(), most)
    if value is None:
        kept = one.shown[question].marks
        still = f" The mark is still {kept[0]}." if len(kept) == 1 else ""
        raise ClassroomError(f"That was not saved. Type a number from 0 to {most:g}.{still}")
    _enter(desk, (student, question, "mark"), value, basis)


def comment(desk: Desk, student: str, question: str, text: str) -> None:
    if len(text) > LONGEST_COMMENT:
        raise ClassroomError(f"That was not saved. The limit is {LONGEST_COMMENT:,} characters.")
    _enter(desk, (student, question, "comment"), text.strip())


def _enter(desk: Desk, cell: tuple[str, str, str], value: str, basis: str = "") -> None:
    record, members = desk.book.record, desk.book.assignment.members()[cell[0]]
    # With a key made from its value, a 2 that one marker had typed on the way to 2.5 would be
    # taken for another marker's 2, and their disagreement would be lost when copies are merged.
    key = secrets.token_hex(4)
    record.enter(cell, value, TYPED_IN, record.standing(members, *cell[1:]), basis, key)
    record.save()


def _standing(desk: Desk, student: str) -> Standing:
    book = desk.book
    return Standing(book.attempts, book.assignment.members()[student], book.assignment)


@own_errors()
def add_master(desk: Desk) -> None:
    """Only the rubrics are kept."""
    text = files.decode(files.read_bytes(desk.given[0]))
    try:
        master = nbformat.reads(text, as_version=4)
        name, found = master.metadata.popteach.problem_set, handouts.describe(master, False).written
    except Exception:  # a file of any other kind can fail in any way
        raise ClassroomError("That file is not a notebook of one of the problem sets.") from None
    if name != desk.name:
        raise ClassroomError(f"That notebook is for {name}, and you are marking {desk.name}.")
    if not found or not all(RUBRIC in about["rubric"] for about in found.values()):
        raise ClassroomError("That notebook has no rubrics. It may be a student's copy.")
    handouts.add_rubrics(desk.book.assignment, master)
    desk.room.save(desk.folder)
