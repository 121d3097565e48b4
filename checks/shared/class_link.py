"""What a student's page asks when an id is typed into a class's link."""

from typing import TypedDict

from .student_populations import Rates, as_code, own_rates, plain_name, shared_rates


class SignedIn(TypedDict):
    student: str  # the id under which the browser keeps this student's work
    group: str
    rates: str  # the text of the cell of rates


def sign_in(
    problem_set: str,
    usual: Rates,
    link: dict[str, str],
    student: str,
    group: str,
    known: dict[str, str],
) -> SignedIn:
    """`link` holds all the link's settings, and those that are not used here are passed over.

    `known` gives the group of each id that has work in this browser, for this class. Somebody who
    comes back need not spell their id as they did before, or type their group again.
    """
    version = int(link["link"])
    if version > 1 and student not in known:
        student = next((x for x in known if plain_name(x) == plain_name(student)), student)
    group = group or known.get(student, "")
    models = link.get("models", "")
    if link.get("same"):
        rates = shared_rates(problem_set, usual, models)
    else:
        rates = own_rates(problem_set, usual, link["seed"], student, group, version, models)
    return SignedIn(student=student, group=group, rates=as_code(rates))
