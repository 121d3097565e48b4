"""Chapter 7."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import popteach as pt
from popteach.maths.model import changed

from .shared.toolkit import Answer, Array, BuiltOn, Function, Mistake, Question, Questions

OLD_WOOD, YOUNG_WOOD = (0.0, 0, 100, 250, 150), (500.0, 0, 0, 0, 0)
SIZE_LEFT_OUT = "This is what you get if you do not divide by the starting total."
STAGES = (
    "This is what you get if you divide by the number of stages. Divide by the number of "
    "individuals."
)


def _first_step(A: Array, start: Array) -> Answer:
    lam, now, then = pt.growth_rate(A), start.sum(), (A @ start).sum()
    value = then / now / lam
    mistakes = [
        Mistake(
            "division by λ left out",
            "This is the growth of the total in the first step. Now divide it by λ.",
            then / now,
        ),
        Mistake("size left out", SIZE_LEFT_OUT, then / lam, then),
        Mistake("stages for individuals", STAGES, then / len(start) / lam),
        Mistake(
            "transposed",
            "This is what you get with the matrix on the right of `@`, or from the sums of its "
            "rows. The matrix goes on the left of `@`.",
            (start @ A).sum() / now / lam,
        ),
        Mistake(
            "brackets",
            "This is what you get if you multiply by λ or by the starting total, when you should "
            "divide by it. Check your brackets: `a / b * c` and `a / (b / c)` both multiply by "
            "`c`.",
            *(then / now * lam, then / lam * now),
        ),
        Mistake(
            "ratio upside down",
            "This is what you get with a ratio upside down. The total after one step goes on top.",
            *(1 / value, now / then / lam),
        ),
        Mistake(
            "change for factor",
            "This is what you get by subtracting. Divide the new total by the starting total, "
            "and then divide the result by λ.",
            *((then - now) / x for x in (now * lam, lam, now, now * (lam - 1))),
            *(then / now - lam, value - 1),
        ),
        Mistake(
            "wrong years",
            "This is what you get from the wrong pair of totals. In a projection, row 0 is the "
            "start, and row 1 is one step later.",
            *((A @ A @ start).sum() / x / lam for x in (now, then)),
            *(1 / lam, (now + then) / now / lam),
        ),
        Mistake(
            "stage by stage",
            "This has a number for each stage. Add up the stages to get each total before you "
            "divide.",
            *(A @ start / now / lam, A.sum(axis=0) / lam),
        ),
    ]
    return Answer(
        value,
        "Divide the total after one step by the starting total, and then divide by λ.",
        mistakes,
    )


def _inertia(A: Array, start: Array) -> Answer:
    value, w, N = pt.transients.inertia(A, start), pt.stable_distribution(A), start.sum()
    vs = [pt.reproductive_value(A, scale) for scale in ("first", "sum")]
    mistakes = [
        Mistake("size left out", SIZE_LEFT_OUT, value * N),
        Mistake("stages for individuals", STAGES, value * N / len(start)),
        Mistake(
            "⟨v, w⟩ left out",
            "This is the total or the average reproductive value of the starting population. "
            "Divide it by the same quantity for a stable population.",
            *(v @ start / size for v in vs for size in (N, 1)),
        ),
        Mistake(
            "v and w swapped",
            "This is what you get if the starting numbers are weighted by w. Weight them by the "
            "reproductive values, v.",
            *(w @ start / N / (v @ w) for v in vs),
        ),
        Mistake(
            "brackets",
            "This is what you get if you multiply by N or by ⟨v, w⟩, when you should divide by "
            "it. Put brackets round the whole bottom of the fraction.",
            *(value * (v @ w) ** 2 for v in vs),
            value * N**2,
        ),
        Mistake(
            "ratio upside down",
            "This ratio is upside down. The reproductive value of the starting population goes "
            "on top.",
            1 / value,
        ),
        Mistake(
            "* for @",
            "This is what you get with `*` between two vectors, which multiplies their entries "
            "but does not add them up. Each pair of angle brackets is a scalar product, written "
            "with `@`.",
            *(start / (N * w), vs[0] * start / (N * vs[0] @ w), vs[0] @ start / (N * vs[0] * w)),
        ),
        Mistake(
            "divided by N twice",
            "This is what you get if you divide by the starting total twice.",
            value / N,
        ),
        Mistake(
            "λ brought in",
            "This is the inertia divided by λ. Both populations grow by λ in the long run, so λ "
            "does not appear in the formula.",
            value / pt.growth_rate(A),
        ),
        Mistake(
            "first step for inertia",
            "This is the first-step growth. Inertia is the height at which the line in the chart "
            "levels off.",
            pt.transients.first_step_growth(A, start),
        ),
    ]
    return Answer(
        value,
        "Divide the total reproductive value of the starting population by that of a stable "
        "population of the same size.",
        mistakes,
    )


def _adults_needed() -> Question:
    turtles = pt.datasets.loggerhead()
    v, w = pt.reproductive_value(turtles), pt.stable_distribution(turtles)
    oak_value = pt.reproductive_value(pt.datasets.oak())[4]
    mistakes = [
        Mistake(
            "ratio upside down",
            "This is the number of hatchlings that would match 1,000 adults. An adult is worth "
            "more than a hatchling, so fewer are needed.",
            1000 * v[4],
        ),
        Mistake(
            "v and w swapped",
            "This is what you get from the stable stage distribution, w. Use the reproductive "
            "values, v.",
            *(1000 * w[4] / w[0], 1000 * w[0] / w[4], 1000 * w[4], 1000 / w[4]),
        ),
        Mistake(
            "left over",
            "This is what the oak's reproductive values give. `A` and `v` still belong to the "
            "oak, so work from `turtles`.",
            *(1000 / oak_value, 1000 * oak_value),
        ),
        Mistake(
            "size left out",
            "This compares one adult with one hatchling. The release is of 1,000 hatchlings.",
            *(v[4], 1 / v[4], v[4] / 1000),
        ),
        Mistake(
            "wrong stage",
            "This is what you get from another pair of stages. Counting from 0, hatchlings are "
            "in position 0 and adults in position 4.",
            *(1000 / v[1:4]),
            *(1000 * v[1] / v[3:]),
        ),
        Mistake(
            "one inertia only",
            "This uses the inertia of only one release, and so compares it with a stable "
            "population. Compare the two releases with each other.",
            *(1000 / (v @ w), 1000 * (v @ w) / v[4]),
        ),
        Mistake(
            "eggs for value",
            "This is the number of adults that lay 1,000 eggs in one year. An adult goes on "
            "laying, and her reproductive value counts all of that.",
            1000 / turtles[0, 4],
        ),
        Mistake(
            "rounded too far",
            "This looks like the answer rounded up or down to a whole number. Give it without "
            "rounding.",
            *(np.floor(1000 / v[4]), np.ceil(1000 / v[4])),
        ),
    ]
    hatchling, *_, adult = np.eye(5)
    return BuiltOn(
        Answer(1000 / v[4], "Make the two releases equal in total reproductive value.", mistakes),
        lambda inertia: 1000 * inertia(turtles.copy(), hatchling) / inertia(turtles.copy(), adult),
    )


def _deadline_gains() -> Answer:
    oak = pt.datasets.oak()
    A, staying = oak.matrix, np.diag(pt.elasticity(oak))

    def plans(entries: Callable[[int], Any] = lambda k: (k, k), factor: float = 1.02) -> Array:
        return np.array([changed(A, entries(k), factor) for k in range(len(A))])

    def total(M: Array, start: ArrayLike = OLD_WOOD, step: int = 5) -> Array:
        return (np.linalg.matrix_power(M, step) @ np.asarray(start)).sum(axis=-1)

    def gains(M: Array, start: ArrayLike = OLD_WOOD, step: int = 5) -> Array:
        return total(M, start, step) / total(A, start, step) - 1

    raised, diagonal = plans(), np.eye(len(A), dtype=bool)
    helped, alone, lam_ratio = total(raised), total(A), pt.growth_rate(raised) / pt.growth_rate(A)
    so_far = [sum(total(M, step=step) for step in range(6)) for M in (raised, A)]
    table: dict[str, tuple[str, list[Any]]] = {
        "wrong start": (
            "These are for the young wood or the stable one. Start from `old`.",
            [gains(raised, YOUNG_WOOD), gains(raised, pt.stable_distribution(A))],
        ),
        "wrong baseline": (
            "This is what you get if the two totals come from different woods. `unmanaged` holds "
            "the young wood's totals, so project the old wood again with no change.",
            [helped / total(A, YOUNG_WOOD) - 1, total(raised, YOUNG_WOOD) / alone - 1],
        ),
        "off by one year": (
            "These are for one step too early or too late. The start is step 0, and the deadline "
            "is step 5.",
            [gains(raised, step=4), gains(raised, step=6)],
        ),
        "wrong year": (
            "These are for step 40, or for all the steps added up. Use only the total at step 5.",
            [gains(raised, step=40), so_far[0] / so_far[1] - 1],
        ),
        "absolute for proportional": (
            "This is what you get by adding 0.02. A rise of 2 % multiplies the entry.",
            [gains(np.array([A + 0.02 * np.diag(row) for row in diagonal]))],
        ),
        "wrong factor": (
            "This is what you get if each entry is multiplied by something other than 1.02.",
            [gains(plans(factor=x)) for x in (1.2, 1.002, 1.01, 0.02, 0.98, 2)],
        ),
        "changes pile up": (
            "This is what you get if each change is still there in the next trial. Take a fresh "
            "copy each time.",
            [gains(plans(lambda k: diagonal & (np.arange(len(A)) <= k)))],
        ),
        "wrong entries": (
            "This is what you get by raising a whole row or column. Stasis is a single entry, on "
            "the diagonal.",
            [gains(plans(lambda k: k)), gains(plans(lambda k: (slice(None), k)))],
        ),
        "long run for short run": (
            "These come from λ or its elasticities, which describe a wood at its stable stage "
            "distribution. Project the old wood instead.",
            [0.02 * staying, 0.1 * staying, lam_ratio - 1, lam_ratio**5 - 1],
        ),
        "factor for change": (
            "These are the new totals divided by the unmanaged total. Give only the increase, as "
            "a percentage.",
            [helped / alone],
        ),
        "compared with the start": (
            "This is what you get by dividing by the 500 trees at the start. Divide by the "
            "unmanaged total at step 5.",
            [helped / sum(OLD_WOOD) - 1, (helped - alone) / sum(OLD_WOOD)],
        ),
        "wrong base": (
            "This is what you get by dividing by the managed total. Divide by the unmanaged one.",
            [1 - alone / helped, alone / helped - 1],
        ),
        "trees for percentage": (
            "These are numbers of trees. Give each gain as a percentage of the unmanaged total.",
            [helped - alone, helped],
        ),
    }
    mistakes = [
        *(
            Mistake(name, message, *results, *(100 * x for x in results))
            for name, (message, results) in table.items()
        ),
        Mistake(
            "proportion for percentage",
            "These are proportions. Multiply them by 100 to give percentages.",
            gains(raised),
        ),
        Mistake(
            "nothing changed",
            "All of your gains are 0. Check that one total is projected with the changed copy, "
            "and the other with the original matrix.",
            np.zeros(len(A)),
        ),
        Mistake(
            "one gain only",
            "This is the gain from one trial. Raise each entry in turn, and keep all five gains.",
            *(100 * gains(raised)),
            100 * gains(changed(A, diagonal, 1.02)),
        ),
    ]
    hint = "Compare the total after five steps with and without each change."
    return Answer(100 * gains(raised), hint, mistakes, oak.stages)


def questions() -> Questions:
    cases = {
        "the old oak wood": (pt.datasets.oak().copy(), np.array(OLD_WOOD)),
        "a flock of 60 songbirds": (pt.datasets.leslie().copy(), np.array([30.0, 20, 10])),
    }
    return {
        "first_step": Function(_first_step, cases),
        "inertia": Function(_inertia, cases),
        "adults_needed": _adults_needed,
        "deadline_gains": _deadline_gains,
    }
