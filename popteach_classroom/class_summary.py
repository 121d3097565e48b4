"""How the class did, for summary.html and for the site's page alike.

A group counts once, and work on other rates is judged on those.
"""

from collections import Counter
from statistics import mean, median

from popteach.exercises.questions.shared import own_species

from popteach.exercises.earlier_answers import FOLLOWS
from popteach_classroom import species_models
from popteach_classroom.class_file import Assignment
from popteach_classroom.results import Checks
from popteach_classroom.student_marks import Standing
from popteach_classroom.typeset import Node, node, typeset

BANDS = 10
FIRST = 5  # mistakes that are in view at first
CARRIED = "wrong only through an earlier answer"
FILLS = {  # told apart by their pattern as well as their colour
    "right": "#2b83ba",
    CARRIED: "repeating-linear-gradient(90deg, #2b83ba 0 2px, #a9d0e8 2px 6px)",
    "wrong": "repeating-linear-gradient(135deg, #e69f00 0 4px, #a86a00 4px 6px)",
    "not answered": "#8885",
}
REST = FILLS["not answered"]
PROCESSES = (
    "These are the total elasticities of λ to three processes, which add up to 1 before rounding. "
    "Stasis and growth are both survival, and stasis includes any retrogression. The totals "
    "depend on a model's step and stages, as well as on the species."
)
NO_CAUSE = "The check could not tell how the answer came about"
GENERAL = {  # outcomes that point to no misunderstanding of their own
    FOLLOWS: "The method was right, but it used an earlier wrong answer",
    "error": "The code stopped with an error",
    "unreadable": "The answer was not of the kind that was asked for",
    **dict.fromkeys(("unrecognised", "one entry", "several entries", "wrong shape"), NO_CAUSE),
}


def summary(assignment: Assignment, standings: dict[str, Standing]) -> list[tuple[str, Node]]:
    """The title and the contents of each part. Only the species come before any grading."""
    models = own_species.unpack(assignment.models)[0] if assignment.models else []
    species = [("The species side by side", _species(assignment, models))] if models[1:] else []
    ran = [one for s, one in standings.items() if s == one.members[0] and one.result.checks]
    if not ran:
        return species
    checks = [one.result.own_checks or one.result.checks for one in ran]
    return [
        *species,
        ("Total marks", _totals(assignment, ran)),
        ("Mistakes, commonest first", _mistakes(assignment, checks)),
        ("Questions, hardest first", _questions(assignment, checks)),
        ("Written answers", _written(assignment, ran)),
    ]


def _species(assignment: Assignment, models: list[own_species.Species]) -> Node:
    rows = []
    for seen in sorted(map(species_models.preview, models), key=lambda x: -x["by_process"][0]):
        rates = seen["rates"]
        students = _counted([*assignment.rates.values()].count(rates), "student")
        growth = f"λ\xa0=\xa0{seen['growth_rate']:.3f} for a step of {rates['step']}"
        about = node("strong", rates["species"]), node("div", growth), node("div", students)
        cells = [node("td", f"{x:.2f}", _bar({"right": x}, 1, REST)) for x in seen["by_process"]]
        rows.append(node("tr", node("th", *about, scope="row"), *cells))
    head = [node("th", x, scope="col") for x in ("Species", "Fertility", "Stasis", "Growth")]
    parts = node("thead", node("tr", *head)), node("tbody", *rows)
    return node("div", node("p", PROCESSES), node("table", *parts, class_="chart words species"))


def _totals(assignment: Assignment, ran: list[Standing]) -> Node:
    most, totals = sum(assignment.points.values()), [one.total for one in ran]
    said = (
        f"The median of {_counted(len(ran), 'notebook')} is {median(totals):g} out of {most:g}. "
        f"The lowest mark is {min(totals):g}, and the highest is {max(totals):g}."
    )
    if held := sum(bool(one.held) for one in ran):
        said += f" Of these marks, {held} {'is' if held == 1 else 'are'} not final yet."
    counts = Counter(min(int(BANDS * total / most), BANDS - 1) for total in totals)
    rows = [
        [
            f"{100 * k // BANDS}–{100 * (k + 1) // BANDS - (k < BANDS - 1)}%",
            _bar({"right": counts[k]}, max(counts.values())),
            str(counts[k]),
        ]
        for k in range(BANDS - 1, min(counts) - 1, -1)
    ]
    return node("div", node("p", said), _chart(["Mark", "Notebooks"], rows, "totals"))


def _questions(assignment: Assignment, checks: list[Checks]) -> Node:
    counts = {}
    for question in assignment.checked:
        found = Counter(_outcome(one[question]) for one in checks)
        counts[question] = {kind: found[kind] for kind in FILLS}
    by_right = sorted(counts, key=lambda question: counts[question]["right"])
    rows = [
        [
            _named(assignment, question),
            _bar(counts[question], len(checks)),
            ", ".join(f"{n}\xa0{kind}" for kind, n in counts[question].items() if n),
        ]
        for question in sorted(by_right, key=lambda q: counts[q]["right"] + counts[q][CARRIED])
    ]
    swatch = "display: inline-block; width: 1em; margin: 0 0.4em"
    whole = "display: inline-block; margin-right: 0.4em"  # a label stays with its swatch
    key = [node("span", node("span", _bar({x: 1}, 1), style=swatch), x, style=whole) for x in FILLS]
    return node("div", node("p", *key), _chart(["Question", "What the check said"], rows))


def _outcome(check: dict[str, str]) -> str:
    """A question is not hard merely because it builds on one that is."""
    if check["status"] not in ("right", "wrong"):
        return "not answered"
    return CARRIED if check["mistake"] == FOLLOWS else check["status"]


def _mistakes(assignment: Assignment, checks: list[Checks]) -> Node:
    made: dict[str, list[tuple[int, str, str]]] = {}
    for k, one in enumerate(checks):
        for question, found in one.items():
            if found["status"] == "wrong":
                name = GENERAL.get(found["mistake"]) or str(found["mistake"])
                made.setdefault(name, []).append((k, question, found["message"]))
    counts = {name: len({k for k, _, _ in cases}) for name, cases in made.items()}
    items, general = [], []
    for name in sorted(made, key=lambda name: -counts[name]):
        count = _counted(counts[name], "notebook")
        if name in GENERAL.values():
            general.append(f"{name} ({count}).")
            continue
        questions = [q for q, _ in Counter(q for _, q, _ in made[name]).most_common()]
        told = Counter(said for _, q, said in made[name] if q == questions[0]).most_common(1)[0][0]
        where = "; ".join(dict.fromkeys(assignment.checked[q]["title"] for q in questions))
        heading = node("strong", f"{count}: {name}")
        quoted = node("div", "The check said, for example: “", typeset(told), "”")
        items.append(node("li", heading, node("div", where), quoted))
    parts = [node("ul", *items[:FIRST]) if items else node("p", "The checks named no mistake.")]
    if rest := items[FIRST:]:
        more = node("summary", _counted(len(rest), "more mistake"))
        parts.append(node("details", more, node("ul", *rest)))
    if general:
        parts.append(node("p", "There were other wrong answers. ", " ".join(general)))
    return node("div", *parts, class_="mistakes")


def _written(assignment: Assignment, ran: list[Standing]) -> Node:
    rows = []
    for question, about in assignment.written.items():
        marks = [x for one in ran if (x := one.marks[question]) is not None]
        average = mean(marks) if marks else 0
        said = f"{average:.1f} out of {about['points']:g}, from {_counted(len(marks), 'answer')}"
        bar = _bar({"right": average}, about["points"])
        rows.append([about["title"], bar, said if marks else "None is marked yet"])
    return _chart(["Question", "Mean mark"], rows)


def _named(assignment: Assignment, question: str) -> Node:
    """A question that has several checks is told apart by the name of each."""
    titles = [about["title"] for about in assignment.checked.values()]
    title = assignment.checked[question]["title"]
    return node("span", title, *[" ", node("code", question)] * (titles.count(title) > 1))


def _chart(heading: list[str], rows: list[list[Node]], kind: str = "") -> Node:
    """A table, so that each bar has its name and its figures beside it as text."""
    head = node("th", heading[0], scope="col"), node("th", heading[1], scope="col", colspan="2")
    body = [
        node("tr", node("th", name, scope="row"), node("td", bar), node("td", figures))
        for name, bar, figures in rows
    ]
    parts = node("thead", node("tr", *head)), node("tbody", *body)
    return node("table", *parts, class_=f"chart words {kind}".strip())


def _bar(parts: dict[str, float] | dict[str, int], whole: float, behind: str = "none") -> Node:
    spans = [
        node("span", style=f"width: {100 * x / whole:.1f}%; background: {FILLS[kind]}")
        for kind, x in parts.items()
    ]
    style = f"display: flex; height: 0.9em; background: {behind}; print-color-adjust: exact"
    return node("span", *spans, style=style, aria_hidden="true", class_="bar")


def _counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' * (count != 1)}"
