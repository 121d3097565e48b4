"""Questions on a factor of growth, over one step or over some other length of time."""

from dataclasses import replace
from typing import Any

import numpy as np

import popteach as pt
from popteach.exercises import matching
from popteach.exercises.answers import with_fallbacks
from popteach.exercises.as_numbers import read
from popteach.exercises.mistakes import Mistake
from popteach.exercises.verdict import RIGHT, Verdict, wrong
from popteach.maths.support.steps import in_years
from popteach.maths.support.validation import Array

from .matrix_analysis import Examined

FEW_DIGITS = wrong(
    "rounded too far",
    "This is close to the right answer, but not close enough. If you rounded it, keep at least "
    "five decimal places, and more if the number is tiny.",
)
ROUNDED_FIRST = wrong(
    "rounded λ",
    "This is what you get if λ is rounded before it is raised to the power. Use λ with all its "
    "digits.",
)


class Factor(Examined):
    """A factor that must also be right in its distance from 1, since that is the growth.

    The distance may be out by 1 %, or by 5 % through rounding. Five decimal places are enough.
    """

    def _fair(self, values: Array, target: Array) -> Any:
        share = np.where(matching.cut(values.real, target), 0.05, 0.01)
        slack = np.maximum(share * np.abs(target - 1), 5.001e-6)
        return super()._fair(values, target) & (np.abs(values - target) <= slack)

    def _judge(self, given: Any) -> Verdict:
        values, right = read(given), np.asarray(self.expected)
        if isinstance(values, Verdict) or values.shape != right.shape:
            return super()._judge(given)
        rounded = matching.rounded_from(values, right)
        if self._fair(values, right).all():
            return RIGHT if rounded else self._mistake_within_reach(values) or RIGHT
        shortened = matching.cut(values, right) & ~np.isclose(values, 1, 1e-12, 0)
        return FEW_DIGITS if rounded and shortened.any() else super()._judge(given)

    def _wrong_entries(self, values: Array, expected: Array) -> Verdict:
        """So many pairs of slips give a number near 1 that one of them would fit by chance."""
        question = self if expected.ndim else replace(self, mistakes=())
        return Examined._wrong_entries(question, values, expected)


def slips_in_a_power(rate: Any, steps: float) -> list[Mistake]:
    """For the growth in a number of steps. `rate` is one λ, or several."""
    return [
        Mistake.when(
            "added for multiplied",
            "λ, or its difference from 1, is multiplied by the number of steps. Each step "
            "multiplies the result of the step before by λ, so you need a power.",
            *([steps * rate, 1 + steps * (rate - 1)] if steps != 1 else []),
        ),
        Mistake.when(
            "change for factor",
            "you give the increase or decrease. Give the factor by which the population is "
            "multiplied, which is 1 if its size is constant.",
            *(k * (rate**steps - 1) for k in (1, -1, 100, -100)),
        ),
    ]


def slips_in_a_year(rate: Any, step: str | None) -> list[Mistake]:
    """For the growth in a year, when a step may be longer or shorter than that."""
    years, length = in_years(step) or np.nan, f"One step is {step}."
    return [
        Mistake.when("one step", f"you treat one step as a year. {length}", rate),
        Mistake.when(
            "steps and years exchanged",
            "you use the number of years in a step. You need the number of steps in a year. "
            + length,
            lambda: rate**years,
            rate * years,
        ),
        Mistake.when(
            "months for steps",
            f"you use a number of months, such as 12, in place of the number of steps. {length}",
            each=lambda: [np.power(rate, k) for k in (12, 1 / 12, 12 * years)],
        ),
    ]


def _compounded(rate: float, steps: float, hint: str, *mistakes: Mistake) -> Factor:
    def examine(given: Array) -> Verdict | None:
        results = (np.power(round(rate, places), steps) for places in range(1, 5))
        return ROUNDED_FIRST if any(matching.same(given, x, 1e-9, 5) for x in results) else None

    # With slow growth, adding comes too near the answer to be kept as a fallback.
    added, change = slips_in_a_power(rate, steps)
    typed = np.power(round(rate, 5), steps)  # students are told that five places are enough for λ
    return with_fallbacks(
        Factor(rate**steps, hint, [added], others=[typed], examine=examine),
        change,
        Mistake(
            "no growth",
            "This is exactly 1, which would mean no change at all. A small change counts too, so "
            "keep at least five decimal places.",
            1.0,
        ),
        Mistake(
            "ratio upside down",
            "This is 1 divided by the right factor. Look for a minus sign in the power, or a "
            "division that is upside down.",
            lambda: np.power(rate, -steps),
        ),
        *mistakes,
    )


def in_a_year(A: pt.Model) -> Factor:
    rate, steps = pt.growth_rate(A), 1 / (in_years(A.step) or np.nan)
    hint = f"One step is {A.step}. Raise λ to the power of the number of steps in a year."
    return _compounded(rate, steps, hint, *slips_in_a_year(rate, A.step))


def in_steps(A: pt.Model, steps: int) -> Factor:
    rate, years = pt.growth_rate(A), in_years(A.step) or np.nan
    starts = np.ones(len(A)) / len(A), np.eye(len(A))[0]
    return _compounded(
        rate,
        steps,
        f"The population is multiplied by λ once in each of the {steps} steps.",
        Mistake(
            "off by one step",
            f"This is the growth in {steps - 1} or {steps + 1} steps. The start is step 0.",
            *(rate ** (steps + k) for k in (-1, 1)),
        ),
        Mistake.when(
            "length of a step used",
            "the length of a step is part of the power. λ is the growth in one step, however "
            "long that is, so count only the steps.",
            each=lambda: [np.power(rate, k) for k in (steps / years, steps * years)],
        ),
        Mistake.when(
            "start away from w",
            "you project from a start that is not the stable stage distribution. Start from w, "
            "or use λ.",
            each=lambda: [pt.project(A, start, steps)[-1].sum() for start in starts],
        ),
    )
