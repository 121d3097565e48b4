"""Chapter 2."""

from collections.abc import Callable
from typing import Any

import numpy as np

import popteach as pt
from popteach.exercises.answers import Parts, with_fallbacks

from .shared import matrix_analysis, trial_matrices
from .shared.toolkit import Answer, Array, BuiltOn, Function, Mistake, Question, Questions

PLANTED = [500, 0, 0, 0, 0]
SONGBIRDS = (
    "This is the result for the songbird. In this notebook, `A` and the variables that the "
    "examples calculated from it belong to the songbird. Use `oak` in every line."
)


def _one_pass(A: Array, old: Array) -> Question:
    n, turned = A @ old, old @ A
    transposed = (
        "the vector is multiplied by the matrix in the wrong order. The matrix comes first: "
        "`A @ old`."
    )
    equal = A.mean(axis=1)
    ignored = "you start from equal shares. Use the shares that are given to the function in `old`."
    rate = with_fallbacks(
        Answer(n.sum(), "The old total was 1, so the new total is the estimate of λ."),
        Mistake(
            "measured after rescaling",
            "This is exactly 1, and shares always add up to 1. Print the total that you "
            "return. It should be the total before the numbers are rescaled.",
            1,
        ),
        Mistake.when("transposed", transposed, turned.sum()),
        Mistake.when("argument ignored", ignored, equal.sum()),
    )
    shares = with_fallbacks(
        Answer(n / n.sum(), "Multiply by the matrix, and divide the result by its own sum."),
        Mistake("not scaled", "These are the new numbers. Divide them by their sum.", n),
        Mistake("start for result", "These are the old shares. Return the new ones.", old),
        Mistake.when(
            "old divided", "you divide `old` by λ. Divide the new numbers.", old / n.sum()
        ),
        Mistake.when("* for @", "you multiply with `*` in place of `@`.", A * old / n.sum()),
    )
    return Parts({"the estimate of λ": rate, "the new shares": shares})


def _fourth_shares() -> Answer:
    A = pt.datasets.leslie().matrix
    numbers, turned = (pt.project(M, np.ones(3) / 3, 5) for M in (A, A.T))
    shares = numbers / numbers.sum(axis=1, keepdims=True)
    return with_fallbacks(
        Answer(shares[4], "Each pass starts from the shares that the pass before it produced."),
        Mistake(
            "not updated",
            "These are the shares after a single pass. Check that `old = new` is the last line "
            "inside the loop, and that the equal shares are set before the loop begins.",
            shares[1],
        ),
        Mistake(
            "off by one pass",
            "These are the shares one pass too early or too late. `range(4)` makes four passes.",
            *shares[[3, 5]],
        ),
        Mistake(
            "not scaled",
            "These are in the right proportions, but they do not sum to 1. In every pass, divide "
            "the result of the multiplication by its sum.",
            *(numbers[4], 3 * numbers[4], A @ shares[3]),
        ),
        Mistake.when(
            "transposed",
            "the vector is multiplied by the matrix in the wrong order. Write `A @ old`.",
            turned[4] / turned[4].sum(),
        ),
        Mistake(
            "long run for four passes",
            "This is the stable stage distribution. Four passes are too few to reach it.",
            pt.stable_distribution(A),
        ),
    )


def _power_method(A: Array) -> Question:
    rate, shares = matrix_analysis.growth_rate(A), matrix_analysis.stable_distribution(A)
    return Parts({"λ": matrix_analysis.by_a_loop(rate), "w": matrix_analysis.by_a_loop(shares)})


def _eig_rate(A: Array) -> Question:
    position = Mistake(
        "position for value",
        "This whole number is not λ. It equals the position of the dominant eigenvalue, which is "
        "what `np.argmax` gives. If you returned that position, use it to select the eigenvalue "
        "instead.",
        each=lambda: {np.linalg.eig(A)[0].real.argmax()} - {1},  # 1 has more likely causes
    )
    return with_fallbacks(matrix_analysis.growth_rate(A), position)


def _eig_method(A: Array) -> Question:
    return Parts({"λ": _eig_rate(A), "w": matrix_analysis.stable_distribution(A)})


def _oak_rate() -> Question:
    oak = pt.datasets.oak()
    return matrix_analysis.growth_rate(oak, [PLANTED]).also(
        Mistake("wrong model", SONGBIRDS, pt.growth_rate(pt.datasets.leslie())),
    )


def _oak_shares() -> Answer:
    oak = pt.datasets.oak()
    forest = pt.project(oak, PLANTED, 100)
    return matrix_analysis.stable_distribution(oak, [PLANTED]).also(
        Mistake("wrong model", SONGBIRDS, pt.stable_distribution(pt.datasets.leslie())),
        Mistake(
            "column for row",
            "This follows one class through all the steps. You need all the classes at one step, "
            "which is a row of the projection.",
            *(x / total for x in forest.T for total in (1, x.sum())),
            many=True,
        ),
    )


def _in_25_years(rate: float) -> Answer:
    """The total after 25 steps (of five years, despite the name), if the oak's λ is `rate`."""
    oak = pt.datasets.oak()

    def from_any_rounding(name: str, message: str, make: Callable[[float], list[Any]]) -> Mistake:
        typed = [rate, *(round(rate, places) for places in (4, 3, 2))]
        return Mistake(name, message, each=lambda: [x for lam in typed for x in make(lam)])

    hint = "At the stable stage distribution, the total is multiplied by λ at every step."
    return with_fallbacks(
        Answer(1000 * rate**25, hint, tolerance=0.015),  # λ rounded to 1.089 is fair here
        from_any_rounding(
            "growth not compounded",
            "This is what you get by multiplying by 25. Each step multiplies the result of the "
            "step before by λ, so you need a power.",
            lambda lam: [1000 * lam * 25, 1000 * (1 + 25 * (lam - 1)), 25_000 * (lam - 1)],
        ),
        from_any_rounding(
            "factor for total",
            "This is the factor by which the total grows. Multiply it by the starting number of "
            "trees.",
            lambda lam: [lam**25],
        ),
        from_any_rounding(
            "one year only", "This is the total after one step.", lambda lam: [1000 * lam]
        ),
        from_any_rounding(
            "off by one year",
            "This is one step too early or too late. Each of the 25 steps multiplies the total by "
            "λ once.",
            lambda lam: [1000 * lam**24, 1000 * lam**26],
        ),
        from_any_rounding(
            "years for steps",
            "This is the total after 5 steps (25 years), or after 125 steps. The question asks "
            "for 25 steps of five years each, and λ is the growth in one step.",
            lambda lam: [1000 * lam**5, 1000 * lam**125],
        ),
        from_any_rounding(
            "increase for total",
            "This is the number of trees gained. The question asks how many there will be.",
            lambda lam: [1000 * lam**25 - 1000],
        ),
        from_any_rounding(
            "change for factor",
            "This is what you get by adding 1 to λ, or subtracting 1 from it. λ is already the "
            "factor by which one step multiplies the total.",
            lambda lam: [1000 * (lam - 1) ** 25, 1000 * (lam + 1) ** 25],
        ),
        from_any_rounding(
            "power misplaced",
            "This raises the wrong number to a power. Only λ should be raised to the number of "
            "steps.",
            lambda lam: [(1000 * lam) ** 25, 1000 * 25**lam, 1e75 * lam],
        ),
        from_any_rounding(
            "continuous growth",
            "This uses λ, or λ − 1, as r in the formula for continuous growth. λ is the factor of "
            "growth per step, so you do not need the exponential function.",
            lambda lam: [1000 * np.exp(25 * lam), 1000 * np.exp(25 * (lam - 1))],
        ),
        from_any_rounding(
            "wrong start",
            "This starts from 500 trees, as in exercise 2.1. This forest has more.",
            lambda lam: [500 * lam**25],
        ),
        from_any_rounding(
            "stages for total",
            "This is the number in each class. The question asks for all the trees together.",
            lambda lam: [1000 * lam**25 * pt.stable_distribution(oak)],
        ),
        Mistake(
            "wrong model",
            "This uses the songbird's λ. The question is about the oak.",
            each=lambda: [
                1000 * x**25
                for lam in [pt.growth_rate(pt.datasets.leslie())]
                for x in (lam, round(lam, 4))
            ],
        ),
        Mistake(
            "not at the stable distribution",
            "This projects a forest that starts in the smallest class, or with equal numbers in "
            "each class. The forest in the question is at its stable stage distribution, so you "
            "need only λ.",
            each=lambda: [
                pt.project(oak, n, 25)[-1].sum() for n in ([1000, 0, 0, 0, 0], [200] * 5)
            ],
        ),
    )


def questions() -> Questions:
    rate = pt.growth_rate(pt.datasets.oak())
    slow = {
        "a life cycle that takes hundreds of steps to settle": (np.array([[0.03, 2.2], [0.5, 0]]),)
    }
    return {
        "oak_rate": _oak_rate,
        "oak_shares": _oak_shares,
        "one_pass": Function(
            _one_pass,
            {
                "the songbird matrix": (pt.datasets.leslie().copy(), np.array([0.5, 0.3, 0.2])),
                "two stages": (np.array([[0.1, 1.5], [0.2, 0.4]]), np.array([0.75, 0.25])),
            },
        ),
        "fourth_shares": _fourth_shares,
        "power_method": Function(_power_method, trial_matrices.matrices() | slow),
        "eig_rate": Function(_eig_rate, trial_matrices.matrices()),
        "eig_method": Function(_eig_method, trial_matrices.matrices()),
        "in_25_years": lambda: BuiltOn(
            _in_25_years(rate),
            lambda oak_rate: 1000 * oak_rate**25,
            lambda lam: 1000 * lam**25,
            lam=("the oak's λ", rate),
        ),
    }
