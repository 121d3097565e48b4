"""What the questions that change one entry of a matrix, and watch λ, have in common."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import popteach as pt
from popteach.exercises.answers import Answer
from popteach.exercises.mistakes import Mistake
from popteach.maths.support.validation import Array

FROM_ZERO = "Python counts rows and columns from 0, and the row comes first."
NUDGE = 1e-6  # what the exercises add to an entry, to measure a slope
NO_CHANGE = (
    "This is 0, which would mean that λ does not change. Print both values of λ with all their "
    "digits, and the entry in both matrices."
)


def edited(A: ArrayLike, entries: Any, value: Any) -> Array:
    """A copy in which some entries have a new value."""
    B = np.array(A, dtype=float)
    B[entries] = value
    return B


def rate_with(A: ArrayLike, entries: Any, value: Any) -> float:
    return pt.growth_rate(edited(A, entries, value))


def apart(family: ArrayLike, *known: float) -> list[float]:
    """The members of a family of numbers that are none of those already accounted for."""
    return [x for x in np.ravel(family) if not np.isclose(x, known, 1e-3, 1e-12).any()]


def slips_in_a_slope(A: Array, i: int, j: int) -> list[Mistake]:
    """For a sensitivity that is measured by adding `NUDGE` to entry `[i, j]`."""
    S, old = pt.sensitivity(A), pt.growth_rate(A)
    only = "Change only entry `[i, j]`."
    return [
        Mistake(
            "no change",
            f"{NO_CHANGE} They should differ a little. Without `.copy()`, the two matrices are the "
            "same one.",
            0,
        ),
        Mistake(
            "rate for change",
            "This is λ itself. Find the change in λ, and divide it by the change in the entry.",
            old,
        ),
        Mistake.when(
            "multiplied by the nudge",
            "the change in λ is multiplied by the change in the entry. It should be divided by it.",
            lambda: (rate_with(A, (i, j), A[i, j] + NUDGE) - old) * NUDGE,
        ),
        Mistake.when(
            "brackets left out",
            "only one of the two growth rates is divided by the change in the entry. Subtract the "
            "old λ from the new one first, and put brackets round the subtraction.",
            *(old / NUDGE, old - old / NUDGE),
        ),
        Mistake.when(
            "ratio upside down",
            "the fraction is upside down. The change in λ belongs on top.",
            1 / S[i, j],
        ),
        Mistake.when(
            "set to the nudge",
            "the entry is replaced by the small amount. Add that amount to the entry instead.",
            lambda: (rate_with(A, (i, j), NUDGE) - old) / NUDGE,
        ),
        Mistake.when(
            "proportional for absolute",
            "the entry is multiplied by a number just above 1. Add the small amount to the "
            "entry instead.",
            S[i, j] * A[i, j],
        ),
        Mistake.when("every entry", f"every entry is changed. {only}", S.sum()),
        Mistake.when("whole row", f"a whole row is changed. {only}", S[i].sum()),
        Mistake.when("whole column", f"a whole column is changed. {only}", S[:, j].sum()),
    ]


def elasticity_by_experiment(A: ArrayLike, entry: tuple[int, int], step: float) -> Answer:
    """The elasticity to one entry, measured by raising it by the proportion `step`."""
    M, old = np.asarray(A), pt.growth_rate(A)
    a, s = M[entry], pt.sensitivity(M)[entry]
    by = f"{100 * step:g} %"

    @cache
    def gain(change: float = step, at: tuple[int, int] = entry) -> float:
        return rate_with(M, at, M[at] * (1 + change)) / old - 1

    def measured(change: float, at: tuple[int, int] = entry) -> Callable[[], float]:
        return lambda: gain(change, at) / step

    def added(divisor: float) -> Callable[[], float]:
        return lambda: gain(step / a) / divisor

    found, rise = gain() / step, gain() * old
    real = [(int(i), int(j)) for i, j in np.argwhere(M)]
    elsewhere = [at for at in real if not np.isclose(gain(step, at), gain(), 1e-9, 0)]
    both = (
        "For an elasticity, the change in λ and the change in the entry must both be proportions."
    )
    mistakes = [
        Mistake(
            "sensitivity for elasticity", f"This is the sensitivity. {both}", s, rise / step / a
        ),
        Mistake.when(
            "division by λ left out",
            "the change in the entry is a proportion, but the change in λ is not. Divide the "
            "change in λ by the old λ.",
            *(s * a, rise / step, 100 * rise / step),
            *[100 * rise] * (step != 0.01),
        ),
        Mistake(
            "step left out",
            "This is the proportional change in λ, or that change in per cent. Divide it by the "
            "change in the entry, measured in the same way.",
            gain(),
            *[100 * gain()] * (step != 0.01),
        ),
        Mistake("change for elasticity", f"This is the absolute change in λ. {both}", rise),
        Mistake(
            "rate for change",
            "This is the new λ, or the new λ divided by the old one. Find the proportional "
            "change in λ, which is (new − old) / old.",
            *(old + rise, 1 + gain()),
        ),
        Mistake.when(
            "ratio for change",
            "you take new / old as the change in λ. A proportional change is (new − old) / old.",
            *((1 + gain()) / step, (1 + gain()) / (1 + step)),
        ),
        Mistake.when(
            "divided by the factor",
            f"you divide by {1 + step:g}. That is the factor on the entry. Divide by its "
            "proportional change, which is 1 less than the factor.",
            *(gain() / (1 + step), rise / (1 + step)),
        ),
        Mistake.when(
            "brackets left out",
            "a pair of brackets is missing. Python divides before it subtracts.",
            *(1 + gain() - 1 / step, (old + rise - 1) / step, old + rise - 1 / step),
        ),
        Mistake.when(
            "percentages",
            "the change in λ is in per cent and the change in the entry is not.",
            *(100 * found, 100 * s * a / old),
        ),
        Mistake.when(
            "ratio upside down",
            "the fraction is upside down. The change in λ belongs on top.",
            1 / found,
        ),
        Mistake.when(
            "sign flipped",
            "the old and new values are swapped. Raising an entry raises λ, so the elasticity "
            "is positive.",
            *(-found, (1 / (1 + gain()) - 1) / step),
        ),
        Mistake.when(
            "absolute for proportional",
            "the change in the entry is treated as an amount and not as a proportion. To "
            f"raise it by {by}, multiply it, and then divide by that same proportion.",
            *(added(step), added(step / old), gain() / (step * a)),
        ),
        Mistake.when(
            "wrong nudge",
            f"the entry is changed by something other than the {by} that you divide by. Write "
            f"{by} as a decimal, and add 1 to get the factor.",
            *(measured(change) for change in (10 * step, 100 * step, step / 10, step - 1)),
            *(found / 10 for _ in range(step == 0.01)),
        ),
        Mistake.when(
            "step too large",
            "the entry is raised by 10 %, which is too large a change to measure a slope "
            f"accurately. Raise it by {by}.",
            lambda: gain(0.1) / 0.1,
            many=True,
        ),
        Mistake(
            "another entry",
            f"This is the elasticity to another entry. {FROM_ZERO}",
            *(measured(step, at) for at in elsewhere),
        ),
        Mistake(
            "no change",
            f"{NO_CHANGE} An entry that is 0 stays 0 when it is multiplied. {FROM_ZERO}",
            0.0,
        ),
    ]
    hint = "Divide the proportional change in λ by the proportional change in the entry."
    return Answer(s * a / old, hint, mistakes, precision=3e-5, others=[found])
