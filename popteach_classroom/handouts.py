"""From a problem set's master to what is handed out: notebooks, keys and the class's link."""

import re
from urllib.parse import urlencode, urlsplit

from nbformat import NotebookNode
from popteach.exercises.questions.loggerhead import ENTRIES, model, worksheet
from popteach.exercises.questions.shared import student_populations as populations

import popteach as pt
from popteach.exercises.checker import Checker
from popteach.exercises.earlier_answers import BuiltOn
from popteach_classroom import answer_values, editions, own_rubrics, rates_cell
from popteach_classroom.class_file import Assignment, Classroom
from popteach_classroom.errors import ClassroomError


def master_of(problem_set: str) -> NotebookNode:
    notebooks = filter(editions.is_problem_set, map(editions.read, editions.masters()))
    sets = {notebook.metadata.popteach.problem_set: notebook for notebook in notebooks}
    if problem_set not in sets:
        raise ClassroomError(
            f"There is no problem set {problem_set!r}. There are: {', '.join(sets)}."
        )
    return sets[problem_set]


def describe(master: NotebookNode, same_for_all: bool) -> Assignment:
    assignment, title, prompt = Assignment(same_for_all, {}, {}), "", ""
    for cell in master.cells:
        marks = cell.metadata.get("nbgrader", {})
        if editions.is_check(cell):
            assignment.checked[marks.grade_id] = {"points": marks.points, "title": title}
        elif marks.get("grade"):
            rubric = "" if cell.source == editions.WRITE_HERE else cell.source
            about = {"title": title, "prompt": prompt.strip(), "rubric": rubric}
            assignment.written[marks.grade_id] = {"points": marks.points, **about}
        elif cell.cell_type == "markdown" and "### " in cell.source:
            title, _, prompt = cell.source.rpartition("### ")[2].partition("\n")
    return assignment


def add_rubrics(assignment: Assignment, master: NotebookNode) -> None:
    """A class that was begun in the page has none, since the site holds no master."""
    for question, about in describe(master, False).written.items():
        if question in assignment.written and not assignment.written[question]["rubric"]:
            assignment.written[question]["rubric"] = about["rubric"]


def release_and_key(
    master: NotebookNode, student: str, rates: populations.Rates, site: str = ""
) -> tuple[NotebookNode, NotebookNode]:
    key = editions.standing_alone(master, site)
    if rates.get("species") != rates_cell.published(master).get("species"):
        key.cells = [cell for cell in key.cells if not editions.has_tag(cell, "practice-only")]
    key.metadata.popteach.student = student
    rates_cell.cell_of(key).source = populations.as_code(rates)
    for cell in key.cells:
        if marks := cell.metadata.get("nbgrader"):
            cell.metadata.update(deletable=False, editable=not marks.locked)
    release = editions.student_edition(key)
    for cell in key.cells:
        if cell.cell_type == "code":  # the stored outputs are those of the published rates
            cell.source, cell.outputs, cell.execution_count = editions.solved(cell.source), [], None
        elif editions.is_answer(cell):
            cell.source = own_rubrics.filled(cell.source, rates)
    _show_answers(key, rates)
    return release, key


def _show_answers(key: NotebookNode, rates: populations.Rates) -> None:
    """Under each check, give the numbers that it expects, so that a key can be read unrun."""
    questions = Checker(key.metadata.popteach.problem_set, rates).questions
    for cell in filter(editions.is_check, key.cells):
        question = questions[cell.metadata.nbgrader.grade_id]
        while isinstance(question, BuiltOn):
            question = question.question
        if value := answer_values.shown(getattr(question, "expected", None)):
            text = f"With these rates, the answer is about:\n{value}\n"
            cell.outputs = [NotebookNode(output_type="stream", name="stdout", text=text)]


def page_of(site: str, problem_set: str) -> str:
    """The address of a problem set, from that of the site or of any page on it."""
    try:
        parts = urlsplit(site.strip())
    except ValueError:
        parts = urlsplit("")
    if parts.scheme not in ("http", "https") or not parts.netloc or len(site.split()) > 1:
        raise ClassroomError(
            f"--site must be the course's address, starting https://, not {site!r}."
        )
    root = re.sub(r"/((book|notebooks)/[\w-]+\.html|index\.html)?$", "", parts.path)
    (stem,) = [path.stem for path in editions.masters() if path.stem[3:] == problem_set]
    return f"{parts.scheme}://{parts.netloc}{root}/notebooks/{stem}.html"


def link(page: str, room: Classroom, assignment: Assignment) -> str:
    """The class's link, which book/_static/live/class-link.js reads."""
    settings = {"link": str(assignment.link), "class": room.token, "seed": room.seed}
    if assignment.same_for_all:
        settings["same"] = "1"
    if assignment.asks_group:
        settings["groups"] = "1"
    ids = "".join(assignment.rates)
    if assignment.link == 1 and (ids.islower() or ids.isupper()):  # so either may be typed
        settings["ids"] = "lower" if ids.islower() else "upper"
    if assignment.models:  # last, so that a link which is cut short anywhere lacks some of it
        settings["models"] = assignment.models
    return f"{page}?{urlencode(settings)}"


def notes(problem_set: str) -> str:
    """What instructors should know and students should not. It goes with the keys."""
    if problem_set != "loggerhead":
        return ""
    turtles = model()
    v, rows = pt.reproductive_value(turtles, "sum"), {}
    published = {name: turtles[entry] for name, entry in ENTRIES.items()}
    for title, (w, E) in {
        "That key": worksheet(published),
        "Correct": (pt.stable_distribution(turtles), pt.elasticity(turtles)),
    }.items():
        figures = w[2], v @ w, v[4] * w[1] / (v @ w), E[2, 2], E[4, 4]
        rows[title] = " | ".join(f"{x:.5g}" for x in figures)
    table = "".join(f"| {title} | {figures} |\n" for title, figures in rows.items())
    return (
        "# A faulty answer key is in circulation\n\nThis problem set replaces a spreadsheet lab "
        "whose key has an error. The third entry of w is overwritten with the fourth, so large "
        "juveniles seem hardly to matter. On the published rates:\n\n"
        f"| | w3 | ⟨v, w⟩ | s52 | e33 | e55 |\n{'| --- ' * 6}|\n{table}\n"
        "Its elasticities still sum to 1. What exposes it is that w does not, and that a finite "
        "difference disagrees. The checks recognise this error, and question 12 has students "
        "find it.\n"
    )
