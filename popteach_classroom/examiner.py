"""The checks that count. This runs in the student's Python, before and among their cells.

It judges on the rates that were assigned, whatever the notebook does with its own `check` and
`rates`. If the notebook has other rates, it judges on those as well, in the same run.
"""

import builtins
import math
import os
import sys
from collections.abc import Callable
from dataclasses import asdict
from numbers import Real
from typing import Any

from popteach.exercises.questions.shared import own_species

from popteach.exercises import cell_history
from popteach.exercises.checker import UNDEFINED, Checker
from popteach_classroom import answer_values

NAME = "_popteach_check"  # what the notebook's calls of `check` are changed to
Rates = dict[str, Any]


def plain_rates(found: Any, assigned: Rates) -> Rates | None:
    """These rates, if there is a plain finite number under each of the right names."""
    if "species" in assigned:
        return own_species.plain(found)
    if not isinstance(found, dict):
        return None
    values: list[Any] = [found.get(name) for name in assigned]
    numbers = all(isinstance(x, Real) and not isinstance(x, bool) for x in values)
    if numbers and all(abs(x) < 1e300 for x in values):
        return {name: float(found[name]) for name in assigned}
    return None


def same(one: Rates, other: Rates) -> bool:
    if "species" in one:
        return all(one[part] == other.get(part) for part in ("step", "survival", "births"))
    return all(math.isclose(x, other.get(name, math.nan), rel_tol=1e-9) for name, x in one.items())


class Examiner:
    """Judges the variables in `namespace`, and hands each verdict to `report` as plain data.

    After each cell, a runner calls `cell_history.ran` (as IPython does) and then `after_cell`.
    """

    def __init__(
        self,
        namespace: dict[str, Any],
        name: str,
        assigned: Rates,
        report: Callable[[dict[str, Any]], None],
    ) -> None:
        self.namespace, self.name, self.assigned, self.report = namespace, name, assigned, report
        self.checkers = {"assigned": Checker(name, assigned)}
        self.used: Rates | None = None  # the notebook's rates, as they stood at its first check
        self.had_assigned = False
        self.judged: dict[str, str] = {}  # the latest status of each question
        self.this_cell: set[str] = set()
        self.last_cell: set[str] = set()

    def take_over(self, folder: str) -> None:
        """Answer the job's calls of NAME from now on, and work in this folder."""
        setattr(builtins, NAME, self)
        # The student's own modules can be imported, but cannot take the place of the course's.
        sys.path[:] = [*(path for path in sys.path if path not in ("", os.getcwd())), ""]
        os.chdir(folder)

    def __call__(self, name: str, answer: Any = UNDEFINED) -> None:
        self._note_rates()
        self.this_cell.add(name)
        report = {"question": name, "rates": self.used, "had_assigned": self.had_assigned}
        given = self.namespace.get(name) if answer is UNDEFINED else answer
        report["value"] = answer_values.shown(given)
        for on, checker in self.checkers.items():
            verdict = checker.verdict_in(self.namespace, name, answer)
            self.judged[name] = verdict.status
            self.report({**report, "on": on, **asdict(verdict)})

    def unless_just_run(self, *names: str) -> None:
        """For checks that the last cell should have run, had it not stopped or lost them."""
        for name in names:
            if name not in self.last_cell:
                self(name)

    def unless_answered(self, *names: str) -> None:
        for name in names:
            if self.judged.get(name, "blank") == "blank":
                self(name)

    def after_cell(self) -> None:
        self._note_rates()
        self.last_cell, self.this_cell = self.this_cell, set()
        # A diagnosis looks back over the cells, and should find them as the student wrote them.
        if cell_history.history:
            source, trouble = cell_history.history.pop()
            source = source.replace(NAME, "check")
            if trouble:
                cell_history.history.append(cell_history.Cell(source, trouble))
            elif not source.startswith("check.unless_"):
                cell_history.ran(source, None, {})

    def _note_rates(self) -> None:
        if self.judged and self.used:
            return
        if found := plain_rates(self.namespace.get("rates"), self.assigned):
            self.used = found
            self.checkers.pop("own", None)
            if same(found, self.assigned):
                self.had_assigned = True
            else:
                self.checkers["own"] = Checker(self.name, found)
