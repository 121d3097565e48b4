"""Judging a bootstrap's values and limits, whatever its seed and however it draws its rows."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from popteach.exercises.answers import Answer
from popteach.exercises.as_numbers import read, shape_in_words
from popteach.exercises.cell_history import Cell
from popteach.exercises.earlier_answers import BuiltOn
from popteach.exercises.mistakes import Mistake, one_of
from popteach.exercises.verdict import RIGHT, Verdict, vague, wrong
from popteach.maths.support.validation import Array

from .resample_sizes import sizes_drawn

PERCENTILES = "Leave 2.5 % of the values below the first limit, and 2.5 % above the second."
FEWEST = 999  # the questions ask for 1,000, and 999 is a custom too


@dataclass(frozen=True)
class Resampled:
    """A list of bootstrap values, judged by its centre and spread against a long run's `values`.

    With 1,000 values, luck moves the centre by 0.03 standard deviations and the spread by 2 %.
    The rest of the room is for other methods: resampling by stage or by individual, or holding
    the fertilities fixed, which narrows the orchid's spread by up to a quarter.
    `centres` maps a mistake's name to what the list is then centred on, in words and as a number.
    """

    values: Array
    centres: Mapping[str, tuple[str, float]] = field(default_factory=dict)
    rows: int = 0  # in the records

    def fault_in_code(self, cell: Cell, variables: Mapping[str, Any]) -> Verdict | None:
        """A resample of nearly the right size changes the spread by less than luck does."""
        for size, code in sizes_drawn(cell, variables):
            if self.rows and size != self.rows and size > 0.9 * self.rows:
                return wrong(
                    "wrong size",
                    f"`{code}` draws {size:,} rows. Each resample must have exactly as many rows "
                    "as the records that it is drawn from. Print the `len` of both.",
                )
        return None

    @property
    def within(self) -> float:
        return 0.3 * self.values.std()

    def summary(self, given: Any) -> Array:
        return np.array([np.mean(given), np.std(given)])

    def judge(self, given: Any) -> Verdict:
        values = read(given)
        if isinstance(values, Verdict):
            return values
        if values.ndim != 1 or len(values) < FEWEST:
            verdict, name = (wrong, "too few") if values.ndim == 1 else (vague, "wrong shape")
            return verdict(
                name,
                f"This is {shape_in_words(values)}. Give a list with one number for each "
                "resample, and at least 1,000 of them.",
            )
        if np.iscomplexobj(values) or not np.isfinite(values).all():
            return wrong(
                "not finite",
                "Some of these values are nan, inf or complex numbers. Print a few to see what "
                "went wrong.",
            )
        if (values == 0).mean() > 0.9:
            return wrong(
                "zeros",
                "Most of these values are 0. Print each value as you store it. "
                "Also check that your statistic is not 0 for the original records.",
            )
        spread = values.std() / self.values.std()
        if spread < 1e-6:
            return wrong(
                "no spread",
                "These values are all the same. That happens if you only shuffle the rows, or if "
                "you analyse the original records instead of the resample. It also happens if "
                "every resample is the same, for example because the generator is made inside the "
                "loop.",
            )
        if abs(gap := values.mean() - self.values.mean()) > self.within:
            found = {
                name: f"These values are centred on {what}."
                for name, (what, centre) in self.centres.items()
                if abs(values.mean() - centre) < 0.3 * values.std()
            }
            side = "high" if gap > 0 else "low"
            words = (
                f"On average these values are too {side}. Print your statistic for the original "
                f"records, and compare it with the mean of these values, {values.mean():.4g}. If "
                "the two are close, look at the records and the statistic. If they are not, look "
                "at how the rows are drawn."
            )
            return one_of(found) or vague("unrecognised", words)
        if not 0.65 < spread < 1.3:
            how, rows = ("widely", "fewer") if spread > 1 else ("narrowly", "more")
            return wrong(
                "wrong spread",
                f"The mean is right, but the values are spread too {how}. That can happen if you "
                f"draw {rows} rows than the records have. Print the `len` of one resample, "
                "and compare it with the `len` of the records.",
            )
        return RIGHT


@dataclass(frozen=True)
class Limits:
    """The middle 95 % of the student's own list, called `source`.

    Luck can move a limit as far as taking the middle 90 % does. So only limits very near those of
    the long run pass here, and the rest are left to `limits_of` on the student's own values.
    """

    resampled: Resampled
    source: str

    @property
    def within(self) -> float:
        return self.resampled.within

    def summary(self, given: Any) -> Array:
        return np.asarray(given, dtype=float)

    def judge(self, given: Any) -> Verdict:
        values = self.resampled.values
        limits = np.percentile(values, [2.5, 97.5])
        verdict = Answer(limits, PERCENTILES, tolerance=0, within=0.05 * values.std()).judge(given)
        if verdict.right or verdict.mistake in ("", "wrong type", "wrong shape"):
            return verdict
        return vague(
            "unrecognised",
            f"Give the two limits of the middle 95 % of your own `{self.source}`, the lower "
            f"first. For each of your limits, print the proportion of `{self.source}` that is "
            "below it. The two proportions should be 0.025 and 0.975.",
        )


def interval(resampled: Resampled, source: str, recipe: Callable[..., Answer]) -> BuiltOn:
    """The question about limits. `recipe` is `limits_of`, with its argument named `source`."""
    return BuiltOn(
        Limits(resampled, source),
        recipe,
        lambda values: np.percentile(values, [2.5, 97.5]),
        values=(f"`{source}`", resampled.values),
    )


def limits_of(values: Array) -> Answer:
    """Any rule for percentiles passes, and so do two standard deviations either side."""
    limits, mean, sd = np.percentile(values, [2.5, 97.5]), values.mean(), values.std()
    sides = np.array([-1, 1])
    mistakes = [
        Mistake(
            "middle 90",
            "These are the 5th and 95th percentiles, which enclose only the middle 90 %. For "
            "the middle 95 %, leave out 2.5 % at each end.",
            np.percentile(values, [5, 95]),
        ),
        Mistake(
            "share for per cent",
            "This is what you get if `np.percentile` is given proportions. It needs "
            "percentages, from 0 to 100.",
            *(np.percentile(values, ends) for ends in ([0.025, 0.975], [0.05, 0.95])),
        ),
        Mistake(
            "one end",
            f"These limits leave out 5 % at one end, and nothing at the other. {PERCENTILES}",
            *(np.percentile(values, ends) for ends in ([0, 95], [5, 100])),
        ),
        Mistake(
            "whole range",
            "These are the smallest and the largest values. Give the middle 95 %.",
            [values.min(), values.max()],
        ),
        Mistake(
            "one standard deviation",
            "These limits are one standard deviation either side of the mean, so they enclose "
            "only about two thirds of the values. Give the middle 95 %.",
            mean + sides * sd,
        ),
        Mistake(
            "error of the mean",
            "This is what you get if the standard deviation is divided by the square root of "
            "the number of resamples. The spread of the values already measures the sampling "
            "error, so do not divide it.",
            *(mean + sides * z * sd / np.sqrt(len(values)) for z in (1.96, 2)),
        ),
        Mistake("wrong order", "Give the lower limit first.", limits[::-1]),
    ]
    normal = [mean + sides * 1.98 * sd]
    return Answer(limits, PERCENTILES, mistakes, tolerance=0, within=0.1 * sd, others=normal)
