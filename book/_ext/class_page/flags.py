"""Step 3: the notebooks about which the instructor must decide."""

from typing import Any

from class_page.desk import Desk
from class_page.wording import for_page
from popteach_classroom.gradebook import Gradebook
from popteach_classroom.student_marks import Standing

DECISIONS = ("accepted", "refused")


def cases(desk: Desk) -> list[dict[str, Any]]:
    """Those that have been decided stay in the list, so that a decision can be changed.

    The page shows apart those that are only `waiting` to run. They need a decision only if
    they never can be run.
    """
    book, found = desk.book, []
    for student, one in desk.standings().items():
        if student != one.members[0] or not one.work.doubted:
            continue
        made = {book.record.decisions.get((student, key), "") for key in one.work.doubted}
        undecided = one.result.flags or one.work.unfinished
        found.append(
            {
                "id": student,
                "name": ", ".join(one.members),
                "why": for_page(" ".join(one.work.reasons)),
                "waiting": one.work.only_waiting,
                "decided": "" if undecided else max(made),
                "with_others": _with_others(book, one),
                "scores": {decision: _score_if(book, one, decision) for decision in DECISIONS},
                "most": sum(about["points"] for about in book.assignment.checked.values()),
            }
        )
    return found


def _with_others(book: Gradebook, one: Standing) -> list[str]:
    """The decisions that may be made about this notebook along with all the others."""
    run = {attempt.key: attempt.result for attempt in book.attempts.shared_by(one.members)}
    if not run.keys() >= {*one.work.doubted}:
        return []  # a decision now would also settle whatever flag its run raises
    theirs = all(run[key].own_work or not run[key].flags for key in one.work.doubted)
    return [*DECISIONS] if theirs else ["refused"]


def _score_if(book: Gradebook, one: Standing, decision: str) -> float:
    """The marks for the checks, were this decided."""
    made = book.record.decisions
    book.record.decisions = made | {(s, k): decision for s in one.members for k in one.work.doubted}
    try:
        return Standing(book.attempts, one.members, book.assignment).automatic
    finally:
        book.record.decisions = made


def decide(desk: Desk, students: list[str], decision: str) -> None:
    for student in students:
        desk.book.decide(student, decision)
