"""The last step of marking: from what a notebook's run gave back to a `Result`.

A student's code can send back anything, so no part of a run is taken to have the right form.
"""

import re
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from popteach_classroom import (
    answer_values,
    examiner,
    handouts,
    jobs,
    rates_cell,
    typed_ids,
    written_answers,
)
from popteach_classroom.class_file import Assignment
from popteach_classroom.examiner import NAME, Rates
from popteach_classroom.notebook_cells import Contents
from popteach_classroom.results import Checks, Result, no_marks, score, withhold_diagnoses
from popteach_classroom.submissions import Handed

ENDINGS = {
    "timed out": "It timed out.",
    "out of memory": "It ran out of memory.",
    "crashed": "It crashed.",
}


class Ran(NamedTuple):
    """One of the job's cells, and what came of it."""

    source: str
    id: str
    reports: list[dict[str, Any]]
    error: list[str]


def mark(
    handed: Handed,
    name: str,
    assignment: Assignment,
    student: str,
    runner: Callable[[jobs.Job], jobs.Run],
) -> Result:
    """All three steps, for a caller that can wait for its runner."""
    job = jobs.prepare(handed, name, assignment, student)
    return result_of(runner(job) if job else None, handed, name, assignment, student)


def result_of(
    run: object, handed: Handed, name: str, assignment: Assignment, student: str
) -> Result:
    work = written_answers.gather(handed, name, assignment)
    if handed.notebook is None:
        return Result("corrupt", [f"{handed.name}: {handed.fault}"], unplaced=work.unplaced)
    ran, ended = _read(run, jobs.cells_to_run(handed.notebook, assignment))
    result = Result(ended or "graded", checks=_checks(ran, assignment, "assigned"))
    result.written, result.pictures, result.unplaced = work.written, work.pictures, work.unplaced
    result.errors = [_error(cell) for cell in ran if cell.error]
    _note_ids(result, handed.notebook, assignment, student)
    _note_rates(result, ran, handed.notebook, name, assignment, student)
    _note_lost_checks(result, handed.notebook, assignment)
    if ended:
        result.notes.append(ENDINGS[ended])
    if result.errors:
        result.notes.append(f"Cells that stopped with an error: {len(result.errors)}.")
    return result


def _read(run: object, cells: list[jobs.CodeCell]) -> tuple[list[Ran], str]:
    """What is well formed in a run. If it does not say how it ended, it counts as a crash."""
    ran = []
    for cell, outcome in zip(cells, _list_in(run, "cells"), strict=False):
        reports = [x for x in _list_in(outcome, "reports") if isinstance(x, dict)]
        error = [x for x in _list_in(outcome, "error") if isinstance(x, str)]
        ran.append(Ran(cell["source"], cell["id"], reports, error[:2]))
    ended = run.get("ended") if isinstance(run, dict) else None
    whole = len(ran) == len(cells)
    return ran, str(ended) if ended in [*ENDINGS] or (ended == "" and whole) else "crashed"


def _list_in(data: object, key: str) -> list[Any]:
    found = data.get(key) if isinstance(data, dict) else None
    return found if isinstance(found, list) else []


def _note_lost_checks(result: Result, notebook: Contents, assignment: Assignment) -> None:
    """Checks that the notebook lacks, and checks that this popteach lacks."""
    lost = jobs.lost_checks(notebook, assignment)
    code = "\n".join(cell.source for cell in notebook.cells if cell.type == "code")
    absent = [q for q in lost if not re.search(rf"\b{re.escape(q)}\b", code)]
    for question in absent:
        result.checks[question] = no_marks("blank", "This question is not in the notebook.")
    if absent:
        result.flags.append(
            f"It lacks these questions, and may be another edition: {', '.join(absent)}."
        )
    if restored := [q for q in lost if q not in absent]:
        result.notes.append(f"Checks edited or deleted: {', '.join(restored)}. They were put back.")
    if unknown := [q for q, one in result.checks.items() if one["mistake"] == "unknown check"]:
        result.flags.append(f"This popteach has no check for {', '.join(unknown)}. Mark by hand.")
        result.checks |= {q: no_marks("not run", "This could not be checked.") for q in unknown}


def _checks(ran: list[Ran], assignment: Assignment, on: str) -> Checks:
    """Each question's verdict: from its own check cell, or failing that the best from any other."""
    checks = {}
    last = [{str(x.get("question")): x for x in c.reports if x.get("on") == on} for c in ran]
    for question, about in assignment.checked.items():
        found = [(cell, x[question]) for cell, x in zip(ran, last, strict=True) if question in x]
        if not found:
            checks[question] = no_marks(
                "not run", "The notebook stopped before this check could finish."
            )
            continue
        tried = [(cell, x) for cell, x in found if x.get("status") != "blank"]
        original = [x for cell, x in tried if cell.id == question]
        pool = original or [x for _, x in tried] or [found[0][1]]
        best = max(reversed(pool), key=lambda x: x.get("status") == "right")
        verdict = {
            k: str(best.get(k)).replace(NAME, "check")[:2000]
            for k in ("status", "mistake", "message")
        }
        checks[question] = {
            "points": about["points"] if verdict["status"] == "right" else 0,
            **verdict,
        }
        if value := best.get("value"):
            checks[question]["value"] = str(value)[: answer_values.LONGEST]
    return checks


def _note_ids(result: Result, notebook: Contents, assignment: Assignment, student: str) -> None:
    if doubt := typed_ids.doubt_about_id(notebook.issued_to, assignment, student):
        result.flags.append(doubt)
    result.own_work = not (doubt and typed_ids.meant_by(notebook.issued_to, assignment))
    if notebook.copied:
        result.notes.append(f"Answers were copied in the browser from the id “{notebook.copied}”.")


def _note_rates(
    result: Result,
    ran: list[Ran],
    notebook: Contents,
    name: str,
    assignment: Assignment,
    student: str,
) -> None:
    """If it was worked on other rates, score it on those too, and take its diagnoses from them."""
    assigned, reports = assignment.rates[student], [x for cell in ran for x in cell.reports]
    if not reports:
        return
    used = examiner.plain_rates(reports[-1].get("rates"), assigned)
    if used is None:
        result.flags.append("Its rates are not as assigned: some are missing, or are not numbers.")
        withhold_diagnoses(result)
        return
    if examiner.same(used, assigned):
        return
    own = _checks(ran, assignment, "own")
    if reports[-1].get("had_assigned") and score(own) <= score(result.checks):
        return  # they changed `rates` on the way, but did not work from the change
    if excuse := typed_ids.excuse_for(used, notebook, name, _published(name), assignment, student):
        result.checks = own
        result.notes.append(excuse)
        return
    if doubt := typed_ids.doubt_about_group(notebook.group, assignment, student):
        result.flags.append(doubt)
    owners = [other for other, rates in assignment.rates.items() if examiner.same(used, rates)]
    published = examiner.same(used, _published(name))
    whose = _whose(owners, published, assignment)
    result.own_checks, result.own_work = own, result.own_work and (published or not owners)
    most = sum(about["points"] for about in assignment.checked.values())
    result.flags.append(
        f"Its rates are not as assigned. On {whose}, it scores {score(own):g} of {most:g}."
    )
    fair = (
        "This is right for the rates in your notebook, but those are not the rates assigned to you."
    )
    for question, check in own.items():
        if result.checks[question]["status"] != "right":
            result.checks[question] = (
                no_marks("other rates", fair) if check["status"] == "right" else {**check}
            )


def _whose(owners: list[str], published: bool, assignment: Assignment) -> str:
    if published:
        return "the practice model" if assignment.models else "the published rates"
    return f"the rates of {owners[0]}" if owners else "rates that were assigned to nobody"


@cache
def _published(name: str) -> Rates:
    return rates_cell.published(handouts.master_of(name))


def _error(cell: Ran) -> str:
    what = ": ".join(cell.error)
    if cell.error[0] in ("KeyboardInterrupt", "CellTimeoutError"):
        what = "It was stopped for taking too long."
    if cell.source.startswith(f"{NAME}."):
        return f"In a check that was put back: {what[:300]}"
    return (
        f"In the cell that begins “{cell.source.replace(NAME, 'check').strip()[:60]}”: {what[:300]}"
    )
