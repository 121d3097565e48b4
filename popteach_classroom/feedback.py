"""The pages that grading writes. Everything that came from a student is escaped."""

from collections import Counter
from collections.abc import Iterable
from html import escape

from popteach.reports.web_page import page
from popteach_classroom import class_summary, own_rubrics, typeset
from popteach_classroom.class_file import Assignment
from popteach_classroom.student_marks import Standing

SAID = {"right": "Right.", "blank": "Not attempted.", "wrong": "Not right."}
ENDINGS = {
    "missing": "No notebook of yours was found.",
    "corrupt": "Your file could not be opened as a notebook.",
    "crashed": "Python crashed part of the way through. The checks before that still count.",
    "timed out": "Part of the notebook took too long. The checks that ran still count.",
    "out of memory": "The notebook ran out of memory. The checks before that still count.",
    "flagged": "Your instructor needs to look at this notebook, so the mark may change.",
}
OTHER_RATES = (
    "Your notebook does not have the rates that were assigned to you. The comments below are for "
    "the rates that it has."
)


def for_student(name: str, student: str, one: Standing) -> str:
    result = one.result
    total, *rest = _opening(one)
    html = f"<p><strong>{total}</strong> {escape(' '.join(rest))}</p>"
    if rows := _checks(one):
        html += "<h2>Checks</h2>" + _table(["Question", "Check", "Marks", "Comment"], rows)
    if result.errors:
        html += "<h2>Errors</h2>" + "".join(f"<pre>{escape(x)}</pre>" for x in result.errors[:20])
    for question, title, score in _written(one):
        html += f"<h2>{escape(title)}</h2>{_answer(one, question)}"
        html += f"<p><strong>{score}</strong> {escape(one.comments[question])}</p>"
    if result.unplaced:
        html += "<h2>Other work that your marker can see</h2>" + _unplaced(one)
    return page(f"{name.title()}: feedback for {student}", html)


def as_text(one: Standing) -> str:
    """The same, without the student's own words, for a platform that shows no page."""
    lines = [" ".join(_opening(one))]
    lines += [f"{number} ({q}): {score}. {said}" for number, q, score, said in _checks(one)]
    lines += one.result.errors[:20]
    lines += [
        f"{title} ({score[:-1].lower()}) {one.comments[q]}".strip()
        for q, title, score in _written(one)
    ]
    return "\n".join(lines).replace("\xa0", " ")


def _opening(one: Standing) -> list[str]:
    result, most = one.result, sum(one.assignment.points.values())
    so_far = " so far" * bool(one.held and result.checks)
    lines = [f"{one.total:g} of {most:g}{so_far}.", ENDINGS.get(result.verdict, ""), *one.remarks]
    lines += [OTHER_RATES] * bool(result.own_checks)
    lines += [f"This is the mark of {' and '.join(one.members)}."] * (len(one.members) > 1)
    return [line for line in lines if line]


def _checks(one: Standing) -> list[list[str]]:
    rows = []
    for question, about in one.assignment.checked.items():
        found, mark = one.result.checks.get(question), one.marks[question]
        if found:
            message = found["message"] * (found["status"] != "blank")
            said = f"{SAID.get(found['status'], '')} {message}".strip()
            said += " Your instructor changed this mark." * (mark != found["points"])
        elif one.shown[question].marks:
            said = "Your instructor gave this mark."
        else:
            continue
        number = about["title"].partition(":")[0].replace(" ", "\xa0")
        score = f"{mark:g}\xa0of\xa0{about['points']:g}"
        rows.append([number, question, score, said.replace("`", "")])
    return rows


def _written(one: Standing) -> list[tuple[str, str, str]]:
    rows = []
    for question, about in one.assignment.written.items():
        mark = one.marks[question]
        score = f"{mark or 0:g} of {about['points']:g}."
        if question in (*one.waiting, *one.disputes):
            score = "Not marked yet."
        if question in one.result.written or mark is not None:
            rows.append((question, about["title"], score))
    return rows


def written_answers(name: str, assignment: Assignment, standings: dict[str, Standing]) -> str:
    each = {escape(", ".join(one.members)): one for one in standings.values()}
    html = "<p>Type the marks, and any comments, into written.csv. Then grade again.</p>"
    for question, about in assignment.written.items():
        rubric = "" if assignment.models else _typeset(about["rubric"])
        answers = ""
        for who, one in each.items():
            if question in one.result.written:
                answers += f"<h3>{who}</h3>{_answer(one, question)}"
                for other in one.work.others[question]:
                    answers += f"<p><em>In another attempt:</em></p>{_quote(*other)}"
                answers += _values(one)
                if assignment.models:  # the rubric has each student's own figures
                    own = own_rubrics.filled(about["rubric"], assignment.rates[one.members[0]])
                    answers += f'<div class="rubric" tabindex="0">{_typeset(own)}</div>'
                if one.result.unplaced:
                    answers += '<p><a href="#not-placed">See also what could not be placed.</a></p>'
        html += (
            f"<h2>{escape(about['title'])} ({escape(question)}, out of {about['points']:g})</h2>"
            f'<p>{_typeset(about["prompt"])}</p><div class="beside"><div>{answers}</div>'
            f'<div class="rubric" tabindex="0">{rubric}</div></div>'
        )
    if loose := [f"<h3>{who}</h3>{_unplaced(x)}" for who, x in each.items() if x.result.unplaced]:
        html += '<h2 id="not-placed">Work that could not be placed under a question</h2>'
        html += "".join(loose)
    return page(f"{name.title()}: written answers", html)


def tally(standings: dict[str, Standing]) -> str:
    counts = Counter(one.result.verdict for one in standings.values())
    return ", ".join(f"{count} {status}" for status, count in counts.most_common())


def summary(name: str, assignment: Assignment, standings: dict[str, Standing]) -> str:
    parts = class_summary.summary(assignment, standings)
    body = "".join(f"<h2>{title}</h2>{typeset.html(contents)}" for title, contents in parts)
    return page(f"{name.title()}: how the class did", f"<p>{tally(standings)}.</p>{body}")


def _answer(one: Standing, question: str) -> str:
    return _quote(one.result.written.get(question, ""), one.result.pictures.get(question, []))


def _values(one: Standing) -> str:
    rows = [
        [question, found["value"], SAID.get(found["status"], "")]
        for question, found in (one.result.own_checks or one.result.checks).items()
        if found.get("value")
    ]
    table = _table(["Check", "Their answer", "Verdict"], rows)
    return f"<details><summary>Their own results</summary>{table}</details>" * bool(rows)


def _unplaced(one: Standing) -> str:
    return "".join(
        f"<p><em>{escape(x['where'])}:</em></p>{_quote(x['text'], x['pictures'])}"
        for x in one.result.unplaced
    )


def _quote(text: str, pictures: list[str]) -> str:
    shown = "".join(f'<img src="{escape(x)}" alt="A picture that was handed in">' for x in pictures)
    if not text and not shown:
        return "<p><em>No answer under this question.</em></p>"
    return f"<blockquote>{_typeset(text)}{shown}</blockquote>"


def _typeset(text: str) -> str:
    return typeset.html(typeset.typeset(text))


def _table(heading: list[str], rows: Iterable[list]) -> str:
    head = "".join(f'<th scope="col">{title}</th>' for title in heading)
    body = "".join(
        "<tr>" + "".join(f"<td>{escape(str(cell))}</td>" for cell in row) + "</tr>" for row in rows
    )
    return f'<table class="words"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'
