"""Every attempt that was handed in, and the rule that makes one piece of work of them.

The checks count from the attempt that scores most. Each written answer comes from the latest
attempt that has one. Neither depends on the order in which the attempts were graded.
"""

import json
from dataclasses import asdict, dataclass, field, replace

from popteach.reports.saving import save
from popteach_classroom.class_file import Assignment
from popteach_classroom.record import Record, digest
from popteach_classroom.results import Checks, Result, score

Answer = tuple[str, list[str]]  # text and pictures


@dataclass
class Attempt:
    student: str  # who sent it
    key: str  # stands for its content
    time: float  # when that content was first handed in
    name: str
    result: Result
    limits: list[str] = field(default_factory=list)  # those that it has been run under
    group: list[str] = field(default_factory=list)  # its name and members, when this was run


class Attempts:
    """The outcome of running each attempt, kept as attempts/<id>/<key>.json beside the record."""

    def __init__(self, record: Record) -> None:
        self.record, self.folder = record, record.path.with_name("attempts")
        self.of: dict[tuple[str, str], Attempt] = {}  # by student and key
        for path in sorted(self.folder.glob("*/*.json")):
            try:
                stored = json.loads(path.read_text("utf-8"))
                self._note(Attempt(**stored | {"result": Result(**stored["result"])}))
            except (ValueError, TypeError, KeyError):
                continue  # the record knows of it, and `combine` asks for it again

    def _note(self, one: Attempt) -> None:
        self.record.add("attempt", student=one.student, key=one.key, time=one.time, name=one.name)
        self.of[one.student, one.key] = one

    def keep(self, attempt: Attempt) -> None:
        """Of two runs of one attempt, under different limits, the better is kept."""
        if before := self.of.get((attempt.student, attempt.key)):
            attempt.limits += before.limits
            attempt.result = max(attempt.result, before.result, key=lambda r: score(r.checks))
        self._note(attempt)
        (folder := self.folder / attempt.student).mkdir(parents=True, exist_ok=True)
        save(folder / f"{attempt.key}.json", json.dumps(asdict(attempt)))

    def shared_by(self, members: list[str]) -> list[Attempt]:
        """Oldest first. What two members both sent is one attempt, with the better result."""
        found: dict[str, Attempt] = {}
        for student in members:
            for key, seen in self.record.handed.get(student, {}).items():
                if attempt := self.of.get((student, key)):
                    attempt.time, attempt.name = min(seen)
                    found[key] = max(found.get(key, attempt), attempt, key=_merit)
        return sorted(found.values(), key=lambda a: (a.time, score(a.result.checks), a.name, a.key))


@dataclass
class Work:
    """What counts for a student or a group. The result's flags are those not yet decided."""

    result: Result
    others: dict[str, list[Answer]] = field(default_factory=dict)  # earlier answers, by question
    doubted: list[str] = field(default_factory=list)  # the attempts that a decision is about
    unfinished: bool = False  # it did not run to the end, and nobody has decided about that
    reasons: list[str] = field(default_factory=list)  # what a decision rests on, made or not
    only_waiting: bool = False  # the one doubt is that an attempt has not been run yet

    def has_answer(self, question: str) -> bool:
        return bool(self.result.written.get(question) or self.result.pictures.get(question))

    def answer_digest(self, question: str) -> str:
        result = self.result
        parts = [result.written.get(question, ""), *result.pictures.get(question, [])]
        parts += sorted(x["text"] + "".join(x["pictures"]) for x in result.unplaced)
        return digest("".join(parts), 6)


def combine(attempts: Attempts, members: list[str], assignment: Assignment) -> Work:
    record, every = attempts.record, attempts.shared_by(members)
    sent = {k: max(seen)[1] for s in members for k, seen in record.handed.get(s, {}).items()}
    doubts = {
        key: [f"{sent[key] or 'A file'} has no result yet. Grade it again."]
        for key in sorted(sent.keys() - {attempt.key for attempt in every})
    }

    not_run = {*doubts}

    def decision(key: str) -> str:
        return max(record.decisions.get((student, key), "") for student in members)

    def checks(attempt: Attempt) -> Checks:
        if decision(attempt.key) == "accepted":
            return max(attempt.result.own_checks, attempt.result.checks, key=_worth)
        return attempt.result.checks

    work = Work(Result("missing"))
    if every:
        best = max(reversed(every), key=lambda a: (_worth(checks(a)), not a.result.flags))
        work = Work(replace(best.result, checks=checks(best), notes=[*best.result.notes]))
        used = _gather_written(work, every, assignment) | {best.key}
        scores = [score(checks(attempt)) for attempt in every if attempt.result.checks]
        if len(set(scores)) > 1:
            listed = ", ".join(f"{x:g}" for x in scores)
            work.result.notes.append(f"Attempts scored {listed}, oldest first. The best counts.")
        doubts |= _doubts(every, best, used, score(checks(best)))
        if best.result.status != "graded":
            doubts.setdefault(best.key, [])
            work.unfinished = not decision(best.key)
    work.doubted, work.result.flags = [*doubts], []
    work.reasons = [x for sentences in (*doubts.values(), work.result.notes) for x in sentences]
    undecided = {key for key in doubts if not decision(key)}
    work.only_waiting = bool(undecided) and undecided <= not_run
    for key, sentences in doubts.items():
        if decided := decision(key):
            work.result.notes += [*sentences, f"You {decided} this."]
        else:
            work.result.flags += sentences
    return work


def _doubts(
    every: list[Attempt], best: Attempt, used: set[str], mark: float
) -> dict[str, list[str]]:
    """What the instructor must decide, about each attempt that bears on the mark or might."""
    ran, doubts = [attempt for attempt in every if attempt.result.checks], {}
    for attempt in every:
        found = attempt.result
        if ran and not found.checks and attempt.time >= ran[-1].time:
            doubts[attempt.key] = [*found.notes, "The earlier marks stand."]
        elif found.flags and (attempt.key in used or score(found.own_checks) > mark):
            which = f"In another attempt ({attempt.name or 'the earliest'}):"
            doubts[attempt.key] = [which] * (attempt is not best) + found.flags
    return doubts


def _merit(attempt: Attempt) -> tuple[float, bool]:
    return score(attempt.result.checks), not attempt.result.flags


def _worth(checks: Checks) -> tuple[float, bool]:
    return score(checks), bool(checks)


def _gather_written(work: Work, every: list[Attempt], assignment: Assignment) -> set[str]:
    """Fill in the written work, and return the attempts whose answers are to be marked."""
    result, used = work.result, set()
    pieces = {(x["text"], *x["pictures"]): x for a in every for x in a.result.unplaced}
    result.written, result.pictures, result.unplaced = {}, {}, [*pieces.values()]
    for question in assignment.written if result.checks or pieces else []:
        answers: list[Answer] = []
        for attempt in reversed(every):
            found = attempt.result
            answer = found.written.get(question, ""), found.pictures.get(question, [])
            if any(answer) and answer not in answers:
                if not answers:
                    used.add(attempt.key)
                answers.append(answer)
        result.written[question], result.pictures[question] = answers[0] if answers else ("", [])
        work.others[question] = answers[1:]
    return used
