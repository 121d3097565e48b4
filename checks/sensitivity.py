"""Chapter 4."""

from collections.abc import Callable

import numpy as np

import popteach as pt

from .shared import matrix_analysis, one_entry, trial_matrices
from .shared.perturbations import FROM_ZERO, NUDGE, apart, edited, rate_with, slips_in_a_slope
from .shared.toolkit import Answer, Array, BuiltOn, Function, Mistake, Question, Questions


def _drops() -> Question:
    A = pt.datasets.leslie().copy()
    rate, S, entries = pt.growth_rate(A), pt.sensitivity(A), [(0, 2), (2, 1)]

    def after(change: Callable[[float], float], B: Array = A) -> Array:
        return np.array([rate_with(B, at, change(B[at])) for at in entries])

    def either_sign(*drops: Array) -> list[Array]:
        return [sign * x for x in drops for sign in (1, -1)]

    new, used = after(lambda a: a - 0.1), edited(A, (0, 1), 0.9)
    both = rate_with(edited(A, (0, 2), 3.9), (2, 1), 0.4)
    all_three = rate_with(edited(used, (0, 2), 3.9), (2, 1), 0.4)
    on_used = rate - after(lambda a: a - 0.1, used)
    worked = rate - np.array([rate_with(A, (1, 0), 0.6), pt.growth_rate(used)])
    copied = rate - np.array([rate_with(A, (0, 2), 0.9), rate_with(A, (2, 1), 0.6)])
    fresh = "Start each trial from a fresh `A.copy()`."
    mistakes = [
        Mistake(
            "rate for change",
            "These are the new growth rates. How far is each below the old one?",
            new,
        ),
        Mistake.when(
            "changes pile up",
            f"the first change is still there when the second is made. {fresh}",
            *either_sign(rate - np.array([new[0], both]), rate - np.array([both, both])),
            [rate - new[0], new[0] - both],
        ),
        Mistake.when(
            "left over",
            f"you start from `B`, which still has the change from the cell above. {fresh}",
            *(on_used, [on_used[0], rate - all_three]),
        ),
        Mistake.when(
            "raised",
            "0.1 is added to each entry. Subtract it instead.",
            *either_sign(after(lambda a: a + 0.1) - rate),
        ),
        Mistake.when(
            "set to 0.1",
            "each entry becomes 0.1. It should become 0.1 less than it was.",
            rate - after(lambda a: 0.1),
        ),
        Mistake.when(
            "proportional for absolute",
            "each entry is lowered by 10 % of its value. Subtract 0.1 from it.",
            rate - after(lambda a: 0.9 * a),
        ),
        Mistake.when(
            "slope for change",
            "each drop is divided by 0.1. The question asks for the drops in λ, so do not divide.",
            (rate - new) / 0.1,
        ),
        Mistake(
            "ratio for change",
            "These compare the new λ with the old by dividing. Subtract one from the other.",
            *(1 - new / rate, new / rate, rate / new, 100 * (1 - new / rate)),
        ),
        Mistake(
            "predicted for exact",
            "These are the tangent's predictions. Change the matrix itself, and compute its new λ.",
            [0.1 * S[at] for at in entries],
        ),
        Mistake.when(
            "another entry",
            f"you change an entry that the cell above has already tried. {FROM_ZERO}",
            *(worked, worked[::-1], [rate - new[0], worked[0]], [worked[1], rate - new[1]]),
        ),
        Mistake.when(
            "rows for columns",
            "rows and columns are swapped. The row comes first, and it is the stage that the "
            "transition enters.",
            *either_sign(rate - np.array([rate_with(A, at[::-1], A[at] - 0.1) for at in entries])),
        ),
        Mistake.when(
            "values copied",
            "the entries are set to 0.9 and 0.6, the values in the cell above. Each should become "
            "0.1 less than its own old value.",
            *either_sign(copied, abs(copied)),
        ),
        Mistake(
            "no change",
            "These are 0, which would mean that λ does not change. Print both values of λ "
            "with all their digits, and both matrices. Without `.copy()`, the two matrices "
            "are the same one.",
            [0, 0],
        ),
    ]
    hint = "Start each trial from a fresh copy, and subtract the new λ from the old."
    return Answer(rate - new, hint, mistakes, ["fertility at age 3", "survival from age 2"])


def _slope(A: Array, i: int, j: int) -> Question:
    S, old = pt.sensitivity(A), pt.growth_rate(A)
    s, a = S[i, j], A[i, j]

    def rise(step: float, per: float = 1) -> Callable[[], float]:
        return lambda: (rate_with(A, (i, j), a + step) - old) / per

    mistakes = [
        Mistake(
            "transposed", "This is the slope for entry `[j, i]`. The row comes first.", S[j, i]
        ),
        *slips_in_a_slope(A, i, j),
        Mistake(
            "step left out",
            "This is the change in λ. A slope is that change divided by the change in the entry.",
            *(rise(10.0**-k) for k in range(2, 9)),
        ),
        Mistake.when(
            "step too large",
            "the change in the entry is too large to measure the slope accurately. A "
            "millionth is `1e-6`.",
            *(rise(step, step) for step in (0.1, 0.01, 1, 1e6)),
        ),
        Mistake.when(
            "two nudges",
            "you add one amount to the entry, but divide by a different amount.",
            10 * s,
            s / 10,
            2 * s,
        ),
        Mistake.when(
            "ratio for change",
            "one λ is divided by the other, or a number is divided by itself. A slope is the "
            "difference between the two growth rates, divided by the change in the entry.",
            1.0,
            1 / NUDGE,
            s / old,
        ),
        Mistake.when(
            "sign flipped",
            "the new λ is subtracted from the old one, or the entry is lowered and not raised.",
            -s,
        ),
        Mistake.when(
            "divided by the entry",
            "you divide by the entry. Divide by the change in the entry instead.",
            rise(NUDGE, a + NUDGE),
        ),
        Mistake.when(
            "counted from 1",
            "1 is subtracted from `i` and `j`. They already count from 0.",
            S[i - 1, j - 1],
        ),
    ]
    hint = "Add a small amount to one entry, and divide the change in λ by that amount."
    return Answer(s, hint, mistakes, precision=3e-5)


def _slopes() -> Question:
    birds, oak = pt.datasets.leslie().copy(), pt.datasets.oak().copy()
    cases = {
        "entry [1, 0] of the songbird matrix": (birds, 1, 0),
        "entry [3, 2] of the oak matrix": (oak, 3, 2),
        "entry [4, 0] of the oak matrix, which is 0": (oak, 4, 0),
    }
    return Function(_slope, cases)


def _s_32() -> Question:
    birds = pt.datasets.leslie()
    v, w = pt.reproductive_value(birds), pt.stable_distribution(birds)
    return BuiltOn(
        one_entry.sensitivity(birds, 2, 1),
        lambda v, w: v[2] * w[1] / (v @ w),
        v=("the songbird's v", v),
        w=("the songbird's w", w),
    )


def _predicted() -> Question:
    oak, birds = pt.datasets.oak().copy(), pt.datasets.leslie()
    rate, S, bird_rate = pt.growth_rate(oak), pt.sensitivity(oak), pt.growth_rate(birds)
    s, a = S[3, 3], oak[3, 3]
    fall = 0.05 * s
    of_birds = apart(pt.sensitivity(birds)[birds.matrix > 0], s)
    moved = "Multiply the sensitivity by the change in the entry."
    mistakes = [
        Mistake(
            "exact for predicted",
            "This is the exact new λ. The question asks what the sensitivity predicts.",
            lambda: rate_with(oak, (3, 3), a - 0.05),
        ),
        Mistake("change for rate", "This is the change in λ. What does λ become?", fall, -fall),
        Mistake.when(
            "sign flipped",
            "the change is added. The wilt lowers survival, so λ should fall.",
            rate + fall,
        ),
        Mistake.when(
            "proportional for absolute",
            "0.05 is treated as 5 % of the entry or of λ. Here the entry falls by an amount, "
            "0.05, and the sensitivity predicts the amount by which λ falls.",
            *(rate - fall * a, rate - fall * a / rate, rate * (1 - fall), rate * 0.95),
        ),
        Mistake.when(
            "left over",
            "you start from the songbird's λ, which is what `lam` holds. Use the oak's instead.",
            *(
                bird_rate - x
                for x in (fall, -fall, 0.05 * S[2, 2], 0.05 * pt.sensitivity(birds)[2, 2])
            ),
        ),
        Mistake.when(
            "wrong model",
            "you use one of the songbird's sensitivities. Use the oak's instead.",
            *(rate - 0.05 * x for x in of_birds),
        ),
        Mistake.when(
            "sensitivity left out", f"λ falls by the same amount as the entry. {moved}", rate - 0.05
        ),
        Mistake.when(
            "wrong change",
            f"the sensitivity is not multiplied by 0.05. {moved}",
            *(rate - s * x for x in (1, 0.5, 5, 0.005, 1 / 0.05, a - 0.05)),
            *(rate + s * (a - 0.05), s * (a - 0.05), s - 0.05),
        ),
        Mistake.when(
            "entry for sensitivity",
            f"the entry is used in place of its sensitivity. {moved}",
            rate - 0.05 * a,
        ),
        Mistake.when(
            "entry for rate",
            "you start from the entry, or from 1. Start from the oak's λ.",
            a - fall,
            1 - fall,
        ),
        Mistake.when(
            "brackets misplaced",
            "the subtraction comes before the multiplication.",
            (rate - 0.05) * s,
        ),
        Mistake.when(
            "index left out",
            "the whole table of sensitivities is used. Pick out the one for the entry that "
            "changes.",
            rate - 0.05 * S,
        ),
        Mistake.when(
            "another entry",
            "you use the sensitivity of another entry. Stasis is on the diagonal, 33–64 cm is "
            "the fourth class, and Python counts from 0.",
            *(rate - 0.05 * x for x in apart(S[oak > 0], s)),
            round(rate, 4) - 0.05 * round(S[3, 2], 3),  # as the text quotes them
        ),
    ]
    hint = "Multiply the change in the entry by its sensitivity, and add that to the oak's λ."
    return BuiltOn(
        # λ to three figures is fair, and the exact λ is further off.
        Answer(rate - fall, hint, mistakes, tolerance=6e-4),
        lambda lam, S: lam - 0.05 * S[3, 3],
        lam=("the oak's λ", rate),
        S=("the oak's sensitivities", S),
    )


def questions() -> Questions:
    return {
        "drops": _drops,
        "slope": _slopes,
        "s_32": _s_32,
        "sensitivities": lambda: Function(matrix_analysis.sensitivity, trial_matrices.matrices()),
        "predicted": _predicted,
    }
