"""Judging functions that draw resamples, however they use the generator (chapter 15)."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from popteach.exercises.as_numbers import read, shape_in_words
from popteach.exercises.functions import Function, attempt
from popteach.exercises.verdict import RIGHT, Verdict, vague, wrong
from popteach.maths.support.validation import Array

RUNS = 80
TABLES = [np.array([(k % 3, k + 3) for k in range(count)]) for count in (24, 5)]
BROKEN_UP = wrong(
    "rows broken up",
    "Some resampled rows are not in the records that it was given. Draw whole rows of `records`, "
    "so that each plant's stage stays with its own fate.",
)


class _Rows:
    """Whether one result is made of whole rows of the records, and of as many."""

    def __init__(self, records: Array, *_: Any) -> None:
        self.records = records

    def judge(self, given: Any) -> Verdict:
        values = read(given)
        if isinstance(values, Verdict):
            return values
        if values.shape != self.records.shape:
            return wrong(
                "wrong size",
                f"It gave {shape_in_words(values)}, and should give "
                f"{shape_in_words(self.records)}. Draw `len(records)` row numbers, and return the "
                "rows that they pick out.",
            )
        return RIGHT if _rows(values) <= _rows(self.records) else BROKEN_UP


class OneResample:
    """The question whose answer is `resample(records, rng)`."""

    within = 0.0

    def summary(self, given: Any) -> Array:
        return np.array(np.shape(given(TABLES[0], np.random.default_rng(1))))

    def judge(self, given: Any) -> Verdict:
        cases = {f"{len(x)} records": (x, np.random.default_rng(1)) for x in TABLES}
        errors = {"out of bounds": "The row numbers must run from 0 to `len(records) - 1`."}
        verdict = Function(_Rows, cases, errors).judge(given)
        if not verdict.right:
            return verdict
        records, rng = TABLES[0], np.random.default_rng(2)
        samples = [attempt(partial(given, records.copy(), rng)) for _ in range(RUNS)]
        if not all(_Rows(records).judge(sample).right for sample in samples):
            return wrong(
                "error",
                "It worked at first, but not on every call. Can it draw a row number that is too "
                "large? `rng.integers(n)` gives numbers from 0 to n − 1.",
            )
        verdict = _judge_draws(samples, records)
        if verdict.right:
            return verdict
        return verdict.within(f"Your function was tried {RUNS} times on {len(records)} records.")


class Bootstrap:
    """A function `bootstrap(records, statistic, count, rng)`, judged by the resamples it makes."""

    within = 0.0

    def summary(self, given: Any) -> Array:
        """The number of values, and the number of rows behind them."""
        return np.array(given(np.arange(20).reshape(10, 2), len, 5, np.random.default_rng(1)))

    def judge(self, given: Any) -> Verdict:
        pairs = np.array([(k % 6, k // 6) for k in range(42)])
        first = self._try(given, pairs, 60)
        return self._try(given, TABLES[0], 90) if first.right else first

    def _try(self, given: Callable[..., Any], records: Array, count: int) -> Verdict:
        trial = _Trial(records, count)
        arguments = records, lambda sample: trial.statistic(sample), count, np.random.default_rng(1)
        case = f"{len(records)} records, with `count` = {count}"
        return Function(lambda *_: trial, {case: arguments}).judge(given)


@dataclass
class _Trial:
    """Its statistic keeps each sample, under the number that it gives back for it."""

    records: Array
    count: int
    samples: dict[float, Array] = field(default_factory=dict)

    def statistic(self, sample: Any) -> float:
        value = float(np.sqrt(len(self.samples) + 1.5))
        self.samples[value] = np.array(sample)
        return value

    def judge(self, given: Any) -> Verdict:
        if not self.samples:
            return wrong(
                "statistic not used",
                "Your function never called `statistic`. That argument is itself a function: call "
                "it on each resample, and store what it returns.",
            )
        if isinstance(values := read(given), Verdict):
            return values
        if values.shape != (self.count,):
            advice = "Store each value as you calculate it, and return them all."
            if len(self.samples) == 1:
                advice = (
                    "It called `statistic` only once, and must call it for every resample. If you "
                    "use a loop, check the indentation: that call must be inside the loop, and "
                    "the function must not end until the loop has finished."
                )
            elif values.size == len(self.samples):
                advice = "Use `count` to set the number of resamples."
            return wrong(
                "wrong count",
                f"It gave {shape_in_words(values)}, and should give one number for each resample. "
                + advice,
            )
        if len(set(values)) < self.count or not set(values) <= set(self.samples):
            return wrong(
                "not stored",
                "Some entries are not the value of `statistic` for a separate resample. Call "
                "`statistic` on each new resample, and store its result unchanged.",
            )
        return self._judge_samples([self.samples[value] for value in values])

    def _judge_samples(self, samples: list[Array]) -> Verdict:
        if odd := [x for x in samples if x.shape != self.records.shape]:
            return wrong(
                "wrong size",
                f"It gave `statistic` {shape_in_words(odd[0])}. A resample is made of whole rows, "
                f"and has as many as the records, so it is {shape_in_words(self.records)}.",
            )
        if not all(_rows(sample) <= _rows(self.records) for sample in samples):
            return BROKEN_UP
        if all(np.array_equal(sample, self.records) for sample in samples):
            advice = "Draw a new resample each time, and give that to `statistic`."
            said = f"It gave `statistic` the original records every time. {advice}"
            return wrong("not resampled", said)
        verdict = _judge_draws(samples, self.records)
        if not verdict.vague:
            return verdict
        return verdict.then(
            "Call your function on the four records `np.array([[0, 1], [1, 1], [2, 0], [3, 0]])`, "
            "with `print` as the statistic, to see each resample. Any row may appear up to four "
            "times, or not at all."
        )


def _rows(table: Any) -> set[tuple[float, ...]]:
    return {*map(tuple, np.asarray(table).tolist())}


def _judge_draws(samples: list[Array], records: Array) -> Verdict:
    """Whether many resamples, each made of whole rows, were drawn at random with replacement."""
    drawn, rows = [_rows(sample) for sample in samples], _rows(records)
    if all(each == rows for each in drawn):
        return wrong(
            "no replacement",
            "Every resample contains each row exactly once. Draw with replacement, so that a row "
            "can be drawn more than once, and use the rows that you drew.",
        )
    if all(each == drawn[0] for each in drawn):
        return wrong(
            "same resample",
            "Every resample is the same. This is what you get if the rows are drawn only once, or "
            "if a new generator with the same seed is made for each draw. Draw new row numbers for "
            "every resample, from the `rng` that your function is given.",
        )
    if all(later <= earlier for earlier, later in pairwise(drawn)):
        return wrong(
            "resample of a resample",
            "Each resample is drawn from the previous one, so more and more rows are lost. "
            "Give the resample its own name, and always draw from the original records.",
        )
    if unused := rows - set().union(*drawn):
        return wrong(
            "rows never drawn",
            f"In all its resamples together, your function used only {len(rows) - len(unused)} of "
            f"the {len(rows)} rows. Every row needs the same chance of being chosen, including the "
            "first and the last. `rng.integers(n)` gives numbers from 0 to n − 1.",
        )
    different, size = np.mean([len(each) for each in drawn]), len(rows)
    if not 0.58 < different / size < 0.72:
        return vague(
            "unrecognised",
            f"Its resamples hold {different:.0f} different rows on average, and should hold about "
            f"{size * (1 - (1 - 1 / size) ** size):.0f}. Print the row numbers that you draw. Each "
            "should be a separate draw, in which every row has the same chance.",
        )
    return RIGHT
