"""Compare the id and the group that a student typed into the class's link with the roster's."""

from popteach.exercises.questions.shared.student_populations import Rates, own_rates, plain_name

from popteach_classroom import examiner
from popteach_classroom.class_file import Assignment
from popteach_classroom.notebook_cells import Contents
from popteach_classroom.roster import folded


def meant_by(typed: str, assignment: Assignment) -> list[str]:
    """The student with just this id, or failing that all whose ids count as the same."""
    exact = [x for x in assignment.rates if folded(x) == folded(typed)]
    return exact or [x for x in assignment.rates if plain_name(x) == plain_name(typed)]


def is_theirs(typed: str, assignment: Assignment, student: str) -> bool:
    """Whether this is the id of the student or of a partner."""
    return bool({*meant_by(typed, assignment)} & {*assignment.members()[student]})


def doubt_about_id(typed: str, assignment: Assignment, student: str) -> str:
    if not typed or is_theirs(typed, assignment, student):
        return ""
    if others := meant_by(typed, assignment):
        return f"This notebook was issued to {typed if typed in others else others[0]}."
    return f"The id that was typed is “{typed}”, and the roster has “{student}”."


def doubt_about_group(typed: str, assignment: Assignment, student: str) -> str:
    group = assignment.groups.get(student, "")
    if not typed or plain_name(typed) == plain_name(group):
        return ""
    listed = f"“{group}”" if group else "no group for this student"
    return f"The group that was typed is “{typed}”, and the roster has {listed}."


def excuse_for(
    used: Rates, notebook: Contents, name: str, usual: Rates, assignment: Assignment, student: str
) -> str:
    """Why these rates count, though they are not those assigned, or "" if they do not.

    They count if they are a partner's, or if the link gives them to this very student and they
    are nobody else's. Problem set 6's models are dealt out, so those can be somebody else's too.
    """
    holders = [other for other, rates in assignment.rates.items() if examiner.same(used, rates)]
    if partners := [other for other in holders if other in assignment.members()[student]]:
        return f"It was marked on the rates of {partners[0]}, who is in the same group."
    taken = holders and not assignment.models
    if taken or assignment.same_for_all or not is_theirs(notebook.issued_to, assignment, student):
        return ""
    groups = {"", assignment.groups.get(student, "")}
    if not doubt_about_group(notebook.group, assignment, student):
        groups.add(notebook.group)
    for group in sorted(groups):
        who = notebook.issued_to, group, assignment.link, assignment.models
        if examiner.same(used, own_rates(name, usual, assignment.seed, *who)):
            typed = f"“{notebook.issued_to}” " + (f"in “{group}”" if group else "with no group")
            return f"It was marked on the rates that the link gives to {typed}."
    return ""
