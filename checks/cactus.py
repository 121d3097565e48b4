"""Problem set 2."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

import popteach as pt
from popteach.maths.model import changed

from .shared import harvesting, matrix_analysis
from .shared.charts import LogLines
from .shared.toolkit import Answer, Array, BuiltOn, Mistake, Question, Questions

START, ADULTS, SHARE = (10, 5, 2), [2], 0.2
STEP = 1e-3  # how far a search in small steps may overshoot
ENTRIES = {
    "recruits per adult": (0, 2),
    "small juveniles that stay": (0, 0),
    "small juveniles that move up": (1, 0),
    "large juveniles that stay": (1, 1),
    "large juveniles that move up": (2, 1),
    "adults that survive": (2, 2),
}


def model(rates: Mapping[str, float] | None = None) -> pt.Model:
    """The cactus with the given rates, or as published."""
    return matrix_analysis.with_rates(pt.datasets.cactus(), ENTRIES, rates)


def _plan(A: ArrayLike) -> Array:
    return changed(A, ADULTS, 1 - SHARE)


def _spared(A: ArrayLike) -> Array:
    return changed(A, (2, 2), 1 - SHARE)


def _matrix(A: ArrayLike) -> Answer:
    message = (
        "This is the matrix with a harvest taken. After `plan = A`, the two names stand for one "
        "array, so a change to either changes both. Use `A.copy()`, and run question 1 again."
    )
    M = np.asarray(A)
    exchanged = M.copy()
    exchanged[[0, 1, 1, 2], [0, 0, 1, 1]] = M[[1, 0, 2, 1], [0, 0, 1, 1]]
    return matrix_analysis.matrix(A).also(
        Mistake("no copy", message, _plan(A), _spared(A)),
        Mistake(
            "staying for moving",
            "This is what you get if the entries for stasis and growth change places. Stasis "
            "(staying) is on the diagonal, and growth (moving up) is just below it.",
            exchanged,
        ),
    )


def _harvested_growth(A: ArrayLike, timing: str) -> Answer:
    question = matrix_analysis.growth_rate(_plan(A) if timing == "after" else _spared(A))
    if round(question.expected, 2) == 1:  # "1.00" would hide which side of 1 it is on
        question = replace(question, figures=max(question.figures, 4))
    slips = harvesting.slips(
        A, ADULTS, lambda plan: harvesting.dominant(plan(SHARE)), timing, only_growth=True
    )
    hint = "Reduce the entries that collecting affects, and then find λ."
    return replace(question, hint=hint).also(*slips)


def _path(M: Array, start: ArrayLike = START) -> Array:
    """A projection, even by a matrix that a slip has given negative entries."""
    rows = [np.asarray(start, dtype=float)]
    for _ in range(100):
        rows.append(M @ rows[-1])
    return np.array(rows)


def _numbers(A: ArrayLike) -> Answer:
    return matrix_analysis.projection(_plan(A), START, 100).also(
        *harvesting.slips(A, ADULTS, lambda plan: _path(plan(SHARE)))
    )


def _ratios(path: Array) -> Answer:
    counts, totals, adults = path[[5, 50]], path[[5, 50]].sum(axis=1), path[:, 2]
    ratios = counts[:, 2] / START[2]
    mistakes = [
        Mistake(
            "total for stage",
            "This is what you get if you use the total of all stages in the top or the bottom of "
            "the fraction. The dealer counts only adults, and compares them with the adults at "
            "the start.",
            *(totals / sum(START), totals / START[2]),
            *(counts[:, 2] / sum(START), counts[:, 2] / totals),
        ),
        Mistake(
            "size left out",
            "These are the numbers of adults. Now divide by the number at the start.",
            counts[:, 2],
        ),
        Mistake(
            "off by one year",
            "This is what you get from rows that are one year too early or too late. Row 0 is "
            "the start.",
            *(adults[[4, 49]] / START[2], adults[[6, 51]] / START[2], counts[:, 2] / adults[1]),
        ),
        Mistake(
            "wrong stage",
            "This is what you get if you use a juvenile stage in the top or the bottom of the "
            "fraction. Counting from 0, adults are in position 2.",
            *(counts[:, i] / START[j] for i in range(3) for j in range(3) if i + j < 4),
            many=True,
        ),
        Mistake(
            "ratio upside down",
            "These ratios are upside down. Divide each later count by the count at the start.",
            1 / ratios,
        ),
        Mistake(
            "change for factor",
            "These are the changes since the start. Give each count divided by the start.",
            *(ratios - 1, counts[:, 2] - START[2]),
        ),
        Mistake(
            "wrong years",
            "This is what you get from other years. Compare years 5 and 50, each with year 0.",
            *(adults[[5, -1]] / START[2], counts[:, 2] / adults[[0, 5]]),
        ),
        Mistake(
            "every stage",
            "These are for all three stages. Keep only the adults' column.",
            *(counts / START, counts / START[2]),
        ),
    ]
    hint = "Take the adults' column of the projection, and divide by its first entry."
    return Answer(ratios, hint, mistakes, ["year 5", "year 50"])


def _adult_ratios(A: ArrayLike) -> Answer:
    return _ratios(_path(_plan(A))).also(
        *harvesting.slips(A, ADULTS, lambda plan: _path(plan(SHARE))[[5, 50], 2] / START[2]),
        Mistake(
            "long run for short run",
            "These are powers of λ, which apply only at the stable stage distribution. Take the "
            "numbers from your projection.",
            pt.growth_rate(_plan(A)) ** np.array([5, 50]),
        ),
    )


def _line_estimate(A: ArrayLike) -> Answer:
    def estimate(rate_of: ArrayLike, elasticities_of: ArrayLike) -> float:
        return (1 - 1 / pt.growth_rate(rate_of)) / pt.elasticity(elasticities_of)[2].sum()

    return harvesting.line_estimate(A, ADULTS).also(
        Mistake(
            "harvested matrix",
            "This is what you get if λ or e comes from the harvested matrix. The straight-line "
            "estimate uses the λ and the elasticities of the unharvested matrix.",
            *(partial(estimate, *x) for x in ((_plan(A), A), (A, _plan(A)), (_plan(A), _plan(A)))),
        )
    )


def _other_limit(A: ArrayLike) -> Answer:
    question = harvesting.limit(A, ADULTS, "established")
    further = 1 - (1 - question.expected) / (1 - SHARE)
    message = (
        "This is about what you get if the search starts from the matrix that already has 20 % "
        "taken. Apply each guess to the unharvested matrix."
    )
    twice = Mistake("harvested twice", message, further, within=STEP)
    return question.also(twice) if further > 2 * STEP else question


def _margin(A: ArrayLike) -> Answer:
    spared, recruits = _spared(A), (0, 2)
    plan, lam = harvesting.cutting(spared, recruits), pt.growth_rate(spared)
    margin, e = harvesting.search(plan), pt.elasticity(spared)[recruits]
    step = min(STEP, margin / 50)
    hint = (
        "Start from the harvested matrix of question 7, and reduce only the entry for recruits "
        "per adult."
    )

    def search(M: ArrayLike, entries: object) -> Callable[[], float]:
        return partial(harvesting.search, harvesting.cutting(M, entries))

    question = Answer(
        margin,
        hint,
        [
            *harvesting.ends_of_a_search(plan),
            Mistake(
                harvesting.SHARE_LEFT,
                "This describes the recruitment that remains. Give the proportion that is lost.",
                *(1 - margin, (1 - margin) * spared[recruits]),
                within=step,
            ),
            Mistake(
                "absolute for proportional",
                "This is about the size of the fall in recruits per adult. Give it as a "
                "proportion of the original number of recruits per adult.",
                margin * spared[recruits],
                within=step,
            ),
            Mistake(
                "no harvest",
                "This is the answer for a population from which nothing is collected. Start from "
                "the harvested matrix of question 7.",
                search(A, recruits),
                within=step,
            ),
            Mistake(
                "wrong entry",
                "This is about what you get by reducing a whole row, or the wrong entry. "
                "Recruits per adult is a single entry. Which stage does it come from, and which "
                "does it go to?",
                *(search(spared, x) for x in (0, 2, (0, 0), (2, 2))),
                many=True,
                within=step,
            ),
            Mistake(
                "λ's margin",
                "This is how far λ is above 1. By what proportion must recruitment fall to bring "
                "λ down to 1?",
                *(lam - 1, 1 - 1 / lam),
            ),
        ],
        within=5e-4,
        precision=1e-4,
    )
    # On a thin margin these approximations are as good as the search, and then they are fair.
    line = "This is an estimate from an elasticity. Use bisection to find where λ is exactly 1."
    base = (
        "This is the fall divided by the new, lower recruitment. Divide it by the original "
        "recruitment."
    )
    near = [
        ("straight line for curve", line, [(1 - 1 / lam) / e, (lam - 1) / e]),
        ("wrong base", base, [margin / (1 - margin)]),
    ]
    plain = replace(question, mistakes=())
    return question.also(
        *(
            Mistake(name, message, *results, many=True)
            for name, message, results in near
            if any(not plain.judge(result).right for result in results)
        )
    )


def questions(rates: Mapping[str, float] | None = None) -> Questions:
    cactus = model(rates)

    def from_A(
        ask: Callable[[ArrayLike], Question], *recipes: Callable[..., object]
    ) -> Callable[[], Question]:
        """A question about the matrix, which a student works out from their own `A`."""
        return lambda: BuiltOn(ask(cactus), *recipes, lambda A: ask(A))

    return {
        "A": lambda: _matrix(cactus),
        "lam": from_A(lambda A: matrix_analysis.growth_rate(A, [START])),
        "w": from_A(lambda A: matrix_analysis.stable_distribution(A, [START])),
        "v": from_A(lambda A: matrix_analysis.reproductive_value(A, "first")),
        "S": from_A(matrix_analysis.sensitivity, lambda v, w: np.outer(v, w) / (v @ w)),
        "E": from_A(matrix_analysis.elasticity, lambda A, S, lam: A * S / lam),
        "plan": from_A(lambda A: harvesting.matrix(A, SHARE, ADULTS)),
        "plan_lam": from_A(
            lambda A: _harvested_growth(A, "after"),
            lambda plan: Answer(harvesting.dominant(plan), "", tolerance=1e-4),
        ),
        "numbers": from_A(_numbers, lambda plan: matrix_analysis.projection(plan, START, 100)),
        "plan_chart": from_A(
            lambda A: LogLines(_numbers(A)), lambda numbers: LogLines(Answer(numbers, ""))
        ),
        "adult_ratios": from_A(
            _adult_ratios,
            lambda numbers: _ratios(numbers),
            lambda numbers: numbers[[5, 50], 2] / numbers[0, 2],
        ),
        "limit": from_A(lambda A: harvesting.limit(A, ADULTS)),
        "line_estimate": from_A(_line_estimate, lambda lam, E: (1 - 1 / lam) / E[2].sum()),
        "other_lam": from_A(lambda A: _harvested_growth(A, "established")),
        "other_limit": from_A(_other_limit),
        "margin": from_A(_margin),
    }
