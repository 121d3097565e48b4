"""Step 1: from a roster to the class's link. Also what the whole page shows of a class."""

from collections.abc import Sequence
from typing import Any

from popteach.exercises.questions.shared.own_species import Species, as_rates, model

from class_page.desk import Desk
from class_page.wording import for_page
from popteach_classroom import assigning, handouts, roster, uploads
from popteach_classroom.student_marks import Standing


def id_columns(desk: Desk) -> list[tuple[str, str]]:
    """Each column that a new class could go by, with an example. The likeliest comes first."""
    return [] if (desk.folder / "class.json").exists() else roster.id_choices(desk.given[0])


def assign(
    desk: Desk, column: str, seed: str, same_for_all: bool, models: Sequence[Species] = ()
) -> list[str]:
    if (desk.folder / "class.json").exists():
        column, seed = _column_in_use(desk), ""
        if desk.name in desk.room.assignments:
            same_for_all = desk.room.assignments[desk.name].same_for_all
    done = assigning.assign(
        desk.name,
        desk.given[0],
        desk.folder,
        seed or None,
        same_for_all,
        id_column=column or None,
        notebooks=False,  # a key cannot be made without the master
        models=[as_rates(model(rates)) for rates in models],  # a name may have been typed
    )
    desk.clear()
    new, old = len(done.new), len(done.students) - len(done.new)
    said = f"It is set for {new}{' more' * bool(old)} student{'s' * (new != 1)}."
    said += " Those who had it already keep their numbers." * bool(old)
    return [said, *map(for_page, done.remarks)]


def _column_in_use(desk: Desk) -> str:
    """The column of a later export that holds the ids which this class already goes by."""
    path, known = desk.given[0], desk.room.students.keys()
    found = {
        x: len(roster.load(path, x).students.keys() & known) for x, _ in roster.id_choices(path)
    }
    best = max(found, key=lambda x: (found[x], x == desk.room.id_column), default="")
    return best if found.get(best) else ""


def overview(desk: Desk, site: str) -> dict[str, Any]:
    if not (assignment := desk.room.assignments.get(desk.name)):
        return {}
    return {
        "assigned": True,
        "link": handouts.link(handouts.page_of(site, desk.name), desk.room, assignment),
        "groups": assignment.asks_group,
        "most": sum(assignment.points.values()),
        "platform": uploads.platform_of(desk.folder, desk.name),
        "rows": [_row(desk, student, one) for student, one in desk.standings().items()],
    }


def _row(desk: Desk, student: str, one: Standing) -> dict[str, Any]:
    has_run = one.result.status != "missing"
    waiting = not has_run and any(desk.book.record.handed.get(x) for x in one.members)
    notes = [] if waiting else [*one.result.flags, *one.result.notes, *one.remarks]
    return {
        "id": student,
        "name": next((x for x in desk.room.students.get(student, []) if " " in x), ""),
        "score": one.total if has_run or any(x.marks for x in one.shown.values()) else None,
        "status": "waiting" if waiting or one.work.only_waiting else one.result.verdict,
        "held": "not yet run" if waiting or one.work.only_waiting else one.held,
        "notes": [for_page(note) for note in notes],
    }
