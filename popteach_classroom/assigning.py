"""Give a problem set to a class: draw its populations, and write its notebooks and keys."""

import secrets
from dataclasses import dataclass, replace
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from popteach.exercises.questions.shared import own_species
from popteach.exercises.questions.shared import student_populations as populations

from popteach.maths.support.progress import progress
from popteach.reports.saving import save
from popteach_classroom import enrolment, handouts, rates_cell, species_models, uploads
from popteach_classroom import roster as rosters
from popteach_classroom.class_file import LINK, Assignment, Classroom
from popteach_classroom.errors import ClassroomError, own_errors
from popteach_classroom.record import Record


@dataclass(frozen=True)
class Assigned:
    students: list[str]  # all who are in this roster
    new: list[str]  # those who did not have the problem set before
    in_groups: bool  # whether the link asks for a group
    link: str  # empty if no site was given
    remarks: list[str]  # for the instructor


@own_errors()
def assign(
    problem_set: str,
    roster: Path,
    out: Path,
    seed: str | None = None,
    same_for_all: bool = False,
    site: str | None = None,
    id_column: str | None = None,
    notebooks: bool = True,
    models: list[populations.Rates] | None = None,
) -> Assigned:
    """The arguments are those of `popteach assign`. Without `notebooks`, only the link is made.

    `models` are problem set 6's, as `species_models.read` gives their rates.
    """
    master = handouts.master_of(problem_set)
    page = site and handouts.page_of(site, problem_set)
    room = Classroom.load(out) if (out / "class.json").exists() else Classroom(seed or "0")
    room.id_column = id_column or room.id_column
    listed = rosters.load(roster, room.id_column)
    if seed not in (None, room.seed):
        raise ClassroomError(f"The class in {out} has the seed {room.seed!r}. Leave out --seed.")
    assignment = room.assignments.setdefault(
        problem_set, _begun(master, same_for_all, room, listed)
    )
    if assignment.same_for_all != same_for_all:
        raise ClassroomError(
            f"{problem_set} was assigned in {out} {'without' if same_for_all else 'with'} "
            "--same-for-all. Do the same now, or use a new folder."
        )
    remarks = enrolment.enrol(room, assignment, listed, Record(out, problem_set))

    usual = rates_cell.published(master)
    if problem_set == "species":
        remarks += _set_models(assignment, models, usual, listed)
    elif models:
        raise ClassroomError(f"{problem_set} has its own model. Only species takes --models.")
    new = [student for student in listed.students if student not in assignment.rates]
    for student in progress(new, "Drawing populations"):
        if same_for_all:
            own = populations.shared_rates(problem_set, usual, assignment.models)
        else:
            who = student, assignment.groups.get(student, ""), assignment.link, assignment.models
            own = populations.own_rates(problem_set, usual, room.seed, *who)
        assignment.rates[student] = own
    room.token = room.token or secrets.token_hex(4)
    out.mkdir(parents=True, exist_ok=True)
    room.save(out)
    remarks += listed.notes + uploads.keep_roster(out, problem_set, roster, room.id_column)
    if notebooks:
        root = (page or "").rpartition("/notebooks/")[0]
        _write_notebooks(out, master, {x: assignment.rates[x] for x in listed.students}, root)
    link = handouts.link(page, room, assignment) if page else ""
    return Assigned([*listed.students], new, assignment.asks_group, link, remarks)


def _begun(
    master: NotebookNode, same_for_all: bool, room: Classroom, listed: rosters.Roster
) -> Assignment:
    """A class keeps the version of its first link, so that its ids draw as they always have."""
    link = min((one.link for one in room.assignments.values()), default=LINK)
    described = handouts.describe(master, same_for_all)
    return replace(described, seed=room.seed, link=link, asks_group=bool(listed.groups))


def _set_models(
    assignment: Assignment,
    models: list[populations.Rates] | None,
    practice: populations.Rates,
    listed: rosters.Roster,
) -> list[str]:
    """The models and their deal are fixed the first time. Returns remarks for the instructor."""
    if assignment.models:
        if models and models != own_species.unpack(assignment.models)[0]:
            raise ClassroomError(
                "This class already has problem set 6 with other models, steps or births, and "
                "students may have begun it. Nothing was changed. To add students, leave out "
                "--models. To set other models, use a new folder."
            )
        return []
    if assignment.same_for_all and models and models[1:]:
        raise ClassroomError(
            f"--same-for-all gives everybody the same model, and there are {len(models)}. Choose "
            "one with --matrix, or leave out --same-for-all to have them dealt out."
        )
    groups, link = assignment.groups, assignment.link
    drawers = [populations.drawer(x, groups.get(x, ""), link) for x in listed.students]
    assignment.models = species_models.setting(models or [practice], assignment.seed, drawers)
    return [] if models else ["No --models were given, so this is the seven-stage loggerhead."]


def _write_notebooks(
    out: Path, master: NotebookNode, rates: dict[str, populations.Rates], site: str
) -> None:
    """Whatever is there already is left as it is."""
    problem_set = master.metadata.popteach.problem_set
    for student in progress([*rates], "Writing notebooks"):
        paths = [out / kind / student / f"{problem_set}.ipynb" for kind in ("release", "keys")]
        if not all(path.exists() for path in paths):
            pair = handouts.release_and_key(master, student, rates[student], site)
            for path, notebook in zip(paths, pair, strict=True):
                path.parent.mkdir(parents=True, exist_ok=True)
                save(path, nbformat.writes(notebook), replace=False)
    if notes := handouts.notes(problem_set):
        save(out / "keys" / f"{problem_set}-notes.md", notes, replace=False)
