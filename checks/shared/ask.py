"""Questions for a notebook of your own. Give each to `check.add`."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import popteach as pt
from popteach.exercises.answers import Answer, Choice
from popteach.exercises.mistakes import Mistake
from popteach.exercises.verdict import Question, Verdict, vague
from popteach.maths.model import stage_positions

from . import growth_factors, matrix_analysis, one_entry

__all__ = [
    "growth_rate",
    "stable_distribution",
    "reproductive_value",
    "sensitivity",
    "elasticity",
    "answer",
]
Entry = tuple[int | str, int | str]


def growth_rate(A: ArrayLike) -> Question:
    """Ask for λ. The nearer it is to 1, the more decimal places it needs, up to five."""
    if not pt.growth_rate(A):
        raise ValueError("This matrix has λ = 0, because its life cycle has no loop. Check it.")
    return growth_factors.Factor(**vars(matrix_analysis.growth_rate(A)))


def stable_distribution(A: ArrayLike) -> Question:
    """Ask for w, scaled to sum to 1."""
    return matrix_analysis.stable_distribution(A)


def reproductive_value(A: ArrayLike, scale: str = "first") -> Question:
    """Ask for v, scaled so that the first stage is worth 1, or with `scale="sum"` to sum to 1."""
    return matrix_analysis.reproductive_value(A, scale)


def sensitivity(A: ArrayLike, entry: Entry | None = None) -> Question:
    """Ask for the table of sensitivities, or for that of one `entry`.

    An entry is `(row, column)`, which means (to, from). Give the stages' names, or their
    positions counted from 0.
    """
    if entry is None:
        return matrix_analysis.sensitivity(A)
    i, j = _positions(A, entry)
    reply = "This is the elasticity. A sensitivity is not multiplied by its entry."
    confused = Mistake("elasticity for sensitivity", reply, pt.elasticity(A)[i, j])
    return one_entry.sensitivity(A, i, j).also(confused)


def elasticity(A: ArrayLike, entry: Entry | None = None) -> Question:
    """Ask for the table of elasticities, or for that of one `entry`, given as for `sensitivity`."""
    if entry is None:
        return matrix_analysis.elasticity(A)
    i, j = _positions(A, entry)
    if np.asarray(A)[i, j] == 0:
        raise ValueError(
            f"Entry {entry!r} of the matrix is 0, and so is its elasticity. Give the stage that "
            "the transition goes to, and then the stage that it comes from."
        )
    return one_entry.elasticity(A, i, j)


def answer(
    right: Any, hint: str, mistakes: Mapping[str, Any] | None = None, tolerance: float | None = None
) -> Question:
    """Ask for any number, array of numbers, or name.

    Parameters
    ----------
    hint : str
        The method, which is shown when none of the mistakes fits.
    mistakes : dict, optional
        For each mistake, the reply and then the result that the mistake gives.
    tolerance : float, optional
        The relative error that is allowed, such as 0.05 for 5 %. Without it, a student may be
        out by 0.2 % or round to three significant figures, unless `right` is a whole number
        with no decimal point, which allows neither.
    """
    mistakes = mistakes or {}
    if not isinstance(mistakes, Mapping) or not all(isinstance(x, str) for x in (hint, *mistakes)):
        raise TypeError('Give the answer, a hint in quotes, and then {"A reply.": its_result}.')
    if not (tolerance is None or isinstance(tolerance, (int, float)) and 0 <= tolerance < 1):
        raise ValueError(f"Give the tolerance as a proportion, such as 0.05, not {tolerance!r}.")
    question: Question
    if isinstance(right, str) and re.fullmatch(r"[-\d.,]+", right):
        raise ValueError(f"Write the answer {right} without quotation marks.")
    if isinstance(right, str):
        replies = {str(result): reply for reply, result in mistakes.items()}
        question = _Name([right, *replies], right, hint, replies)
    else:
        known = [Mistake(x, x, _numbers(result, f"“{x}”")) for x, result in mistakes.items()]
        # The precision allows for a mistake's result that is typed to five significant figures.
        question = Answer(_numbers(right, "the answer"), hint, known, zero=1e-9, precision=1e-4)
        if tolerance is not None or np.asarray(right).dtype.kind in "iu":
            question = _within(question, tolerance or 0)
    for reply, result in mistakes.items():
        if question.judge(result).right:
            raise ValueError(f"The result for “{reply}” is the right answer, so it is no mistake.")
    return question


class _Name(Choice):
    """Its options are never listed, since the list could give the answer away."""

    def judge(self, given: Any) -> Verdict:
        verdict = super().judge(given)
        quotes = "" if isinstance(given, str) else "Answer with a name, in quotes. "
        return vague("wrong choice", quotes + self.hint) if verdict.vague else verdict


def _within(question: Answer, tolerance: float) -> Answer:
    """Allow only as much rounding as is sure to stay within the tolerance."""
    figures = next((n for n in range(3, 6) if tolerance >= 5 / 10**n), 6)
    return replace(question, tolerance=tolerance, figures=figures, decimals=15)


def _numbers(value: Any, whose: str) -> Any:
    values = np.squeeze(value)
    if values.dtype.kind not in "iuf" or not values.size or not np.isfinite(values).all():
        raise ValueError(f"The value for {whose} must be finite numbers, and it is {value!r}.")
    return values.astype(float)


def _positions(A: ArrayLike, entry: Entry) -> list[int]:
    if np.shape(entry) != (2,):
        raise ValueError(f"Give the entry as (row, column), such as (1, 0), not {entry!r}.")
    return stage_positions(pt.Model(A), entry).tolist()
