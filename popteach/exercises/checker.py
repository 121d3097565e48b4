"""The `check` that a notebook calls."""

import importlib
import os
import pkgutil
import re
import sys
import warnings
from collections import ChainMap
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import takewhile
from keyword import iskeyword
from typing import Any

import numpy as np

from popteach.exercises import cell_history, headings, questions
from popteach.exercises.earlier_answers import FOLLOWS, BuiltOn
from popteach.exercises.student_code import what_to_print
from popteach.exercises.verdict import Question, Verdict, wrong
from popteach.maths.support.validation import Array

UNDEFINED: Any = object()
NONE_ADDED = "This checker has no questions yet. Run the cell that has `check.add`."


def notebooks() -> list[str]:
    """The names of the files in checks/."""
    return [file.name for file in pkgutil.iter_modules(questions.__path__) if not file.ispkg]


class Questions(Mapping[str, Question]):
    """One notebook's questions. Nothing is worked out until it is asked for."""

    def __init__(self, module: str, population: Mapping[str, Any] | None) -> None:
        self.notebook, self._arguments = module, [] if population is None else [dict(population)]

    @cached_property
    def module(self) -> Any:
        return importlib.import_module(f"{questions.__name__}.{self.notebook}")

    @cached_property
    def _listed(self) -> dict[str, Any]:
        return self.module.questions(*self._arguments) if self.notebook else {}

    def __setitem__(self, name: str, question: Question) -> None:
        self._listed[name] = question

    def __getitem__(self, name: str) -> Question:
        if not hasattr(self._listed[name], "judge"):
            self._listed[name] = self._listed[name]()
        return self._listed[name]

    def __contains__(self, name: object) -> bool:
        return name in self._listed

    def __iter__(self) -> Iterator[str]:
        return iter(self._listed)

    def __len__(self) -> int:
        return len(self._listed)


class Checker:
    """The checks of one notebook.

    From now on, a cell that stops with an error is also told why in plain words.

    Parameters
    ----------
    notebook : str, optional
        Its name without the number, such as "life-cycles" or "loggerhead". In a notebook of
        your own, leave it out and `add` each question.
    population : dict, optional
        A problem set's rates, which may differ from student to student.

    Examples
    --------
    >>> check = Checker("life-cycles")
    >>> check("year_2", ...)
    Not attempted yet. Replace the `...` with your answer, and run it.
    """

    def __init__(self, notebook: str = "", population: Mapping[str, Any] | None = None) -> None:
        if (name := notebook.replace("-", "_")) and name not in (known := notebooks()):
            raise ValueError(f"No checks for {notebook!r}. There are: {', '.join(known)}.")
        self.questions = Questions(name, population)
        self._handed: dict[str, Any] = {}  # answers that were given as arguments
        self._passed: dict[str, tuple[Array, Array]] = {}  # each right array, and a copy
        cell_history.watch()

    def add(self, name: str, question: Question) -> None:
        """Have `check(name)` judge the variable called `name`, with a question from `ask`."""
        if not (isinstance(name, str) and name.isidentifier()) or iskeyword(name):
            raise ValueError(f'Give the name of a variable first, such as "lam", not {name!r}.')
        if not hasattr(question, "judge"):
            raise TypeError(
                f"The question for `{name}` must come from `ask`, as in `ask.growth_rate(A)` or "
                '`ask.answer(value, "A hint.")`.'
            )
        self.questions[name] = question

    def __call__(self, name: str = "", answer: Any = UNDEFINED) -> None:
        """Check the variable called `name`, or `answer` if that is given, and show the verdict."""
        verdict = self.verdict_in(sys._getframe(1).f_globals, name, answer)
        cell_history.show(verdict)
        # nbgrader gives a cell its marks unless it raises. It sets this variable while grading.
        if not verdict.right and os.environ.get("NBGRADER_EXECUTION"):
            raise AssertionError(str(verdict))

    def verdict_in(self, namespace: dict[str, Any], name: str, answer: Any = UNDEFINED) -> Verdict:
        """The verdict that `check(name)` would show in a notebook that has these variables."""
        if isinstance(name, str):
            self._handed.pop(name, None)
            if answer is not UNDEFINED:
                self._handed[name] = answer
        variables = ChainMap(self._handed, namespace)
        if answer is UNDEFINED and isinstance(name, str):
            verdict = self.verdict(name, variables.get(name, UNDEFINED), variables)
            verdict = _in_view_of_its_cell(name, verdict, variables.get(name, UNDEFINED))
            verdict = self._in_view_of_its_code(name, verdict, variables)
        else:
            verdict = self.verdict(name, answer, variables)
        if verdict.right:
            verdict = verdict.then(self._spoilt(name, variables))
        return verdict

    def _in_view_of_its_code(self, name: str, verdict: Verdict, variables: Any) -> Verdict:
        """Add what only the code can show: what to print, or a fault that the numbers hide."""

        def sound(part: str) -> bool:
            asked = part != name and part in self.questions and part in variables
            return part == "rng" or asked and self.verdict(part, variables[part], variables).right

        cell = cell_history.last_to_set(name)
        slips = importlib.import_module(f"{questions.__name__}.shared.slips_in_code")
        source, failed = cell.source if cell else "", not verdict.right and name in self.questions
        if failed and (cause := slips.cause(name, source, variables, self.questions)):
            return cause
        if not (verdict.right or verdict.vague) or not cell:
            return verdict
        if verdict.vague:
            copied = slips.copied_number(name, cell.source, variables, self.questions[name])
            return verdict.then(copied).then(what_to_print(cell.source, name, sound))
        question = self.questions[name]
        question = question.question if isinstance(question, BuiltOn) else question
        if hasattr(question, "fault_in_code"):
            return question.fault_in_code(cell, variables) or verdict
        return verdict

    def _spoilt(self, name: str, variables: Mapping[str, Any]) -> str:
        """A warning, if a right answer was reached by changing an earlier one in place."""
        if isinstance(answer := variables[name], np.ndarray):
            self._passed[name] = answer, answer.copy()
        for other in takewhile(name.__ne__, self.questions):
            if not isinstance(now := variables.get(other), np.ndarray):
                continue
            then, copy = self._passed.get(other, (None, now))
            changed = now is then and not np.array_equal(now, copy)
            shared = isinstance(answer, np.ndarray) and np.may_share_memory(now, answer)
            if (changed or shared) and not self.verdict(other, now, variables).right:
                return (
                    f"But take care: `{other}` has been changed, and is no longer right. A "
                    "plain `=` only gives an array a second name, so a change to either changes "
                    f"both. Work on `{other}.copy()`, and run the cell that makes `{other}` again."
                )
        return ""

    def verdict(
        self, name: str, answer: Any, variables: Mapping[str, Any] | None = None
    ) -> Verdict:
        """Judge an answer without showing anything. `variables` holds the earlier answers."""
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            try:
                if not isinstance(name, str) or name not in self.questions:
                    names = ", ".join(f'"{known}"' for known in self.questions)
                    message = f"Give `check` one of these names, in quotes: {names}."
                    return wrong("unknown check", message if names else NONE_ADDED)
                self.questions[name]
            except Exception as error:
                return wrong(
                    "no check",
                    f"The answer cannot be worked out from this population's rates ({error}). "
                    "If the cell that gives them has been changed, put it back.",
                )
            return _Work(self.questions, variables or {}).judge(name, answer)


class _Work:
    """One look at a student's answers, in which each is judged at most once."""

    def __init__(self, asked: Questions, variables: Mapping[str, Any]) -> None:
        self.questions, self.variables = asked, variables
        self._verdicts: dict[str, Verdict] = {}

    def judge(self, name: str, answer: Any) -> Verdict:
        if answer is UNDEFINED:
            alike = [key for key in self.variables if str(key).lower() == name.lower()]
            advice = "The answer cell must give your answer that name, and must then be run."
            if alike and alike[0] not in self.questions:
                advice = f"If you meant `{alike[0]}`, capitals matter. If not, run the answer cell."
            return Verdict("blank", f"Nothing is called `{name}` yet. {advice}")
        if answer is ...:
            return Verdict("blank", "Replace the `...` with your answer, and run it.")
        if answer is None:
            return Verdict(
                "blank",
                f"`{name}` is None. That is the result of `print`, or of a function with no "
                "`return`. Look at what follows the `=`.",
            )
        question = self.questions[name]
        try:
            if hasattr(question, "for_notebook"):  # it depends on a value that the notebook sets
                question = question.for_notebook(self.variables)
            verdict = question.judge(answer)
            if verdict.status == "wrong" and isinstance(question, BuiltOn):
                sources = [key for recipe in question.recipes for key in question.sources(recipe)]
                for key in sources:
                    if (alias := self._changed_here(key)) and self.go_back_to([key]):
                        return _overwritten(key, alias, verdict)
                return question.reconsider(name, answer, verdict, self)
            return verdict
        except KeyboardInterrupt:
            raise
        except BaseException:  # Whatever a student hands over, they get words back.
            return wrong(
                "unreadable",
                f"This {type(answer).__name__} could not be read as an answer. Print it, and "
                "compare it with what the question asks for.",
            )

    def _changed_here(self, name: str) -> str:
        """The name by which the last cell changed an earlier cell's array in place, if it did."""
        source = cell_history.history[-1].source if cell_history.history else ""
        array = self.variables.get(name)
        if isinstance(array, np.ndarray) and not re.search(rf"^ *{name} *=", source, re.M):
            for alias in re.findall(r"^ *(\w+) *(?:\[.*\] *[-+*/]?|[-+*/])=(?!=)", source, re.M):
                if self.variables.get(alias) is array:
                    return alias
        return ""

    def go_back_to(self, names: list[str]) -> list[str] | None:
        back = []
        for name in names:
            if name not in self._verdicts:
                self._verdicts[name] = self.judge(name, self.variables.get(name, UNDEFINED))
            verdict, question = self._verdicts[name], self.questions[name]
            if verdict.status == "blank":
                return None
            if verdict.mistake == FOLLOWS and isinstance(question, BuiltOn):
                behind = (self.go_back_to(question.sources(recipe)) for recipe in question.recipes)
                back += next(filter(None, behind))
            elif not verdict.right:
                title = headings.of_checks(self.questions.notebook).get(name)
                back.append(f"{title} (`{name}`)" if title else f"`{name}`")
        return list(dict.fromkeys(back))


def _overwritten(name: str, alias: str, verdict: Verdict) -> Verdict:
    second = f", since `{alias}` is only a second name for it" * (alias != name)
    note = (
        f"This cell changes `{name}` itself{second}. Work on `{name}.copy()`, and run the cell "
        f"that makes `{name}` again."
    )
    return wrong("no copy", note) if verdict.vague else verdict.within(note)


def _in_view_of_its_cell(name: str, verdict: Verdict, answer: Any) -> Verdict:
    """A value says little if the cell that should have set it never got that far."""
    if verdict.right or verdict.mistake == "unknown check" or not cell_history.history:
        return verdict
    cell, latest = cell_history.last_to_set(name), cell_history.history[-1]
    if cell and cell.trouble:
        return wrong("error", f"Your answer cell {cell.trouble}")
    if answer is ... and cell:
        # A cell with several blanks may well have code for the others, and none yet for this.
        blanks = re.findall(r"^(\w+) = \.\.\.", cell.source, re.M)
        code = re.sub(r"#.*|^\w+ = \.\.\.", "", cell.source, flags=re.M)
        if code.strip() and (blanks == [name] or cell_history.Cell(code, "").sets(name)):
            return Verdict(
                "blank",
                f"`{name}` is still `...`. Give your result that name, with `{name} =`, and "
                f"delete any line `{name} = ...` that comes after it.",
            )
    elif cell and cell is not latest and verdict.status == "wrong" and verdict.vague:
        opening = cell.source.strip().splitlines()[0][:50].replace("`", "'")
        return verdict.then(
            f"The last cell that you ran does not set `{name}`. Its value is left over from the "
            f"cell that begins `{opening}`."
        )
    return verdict
