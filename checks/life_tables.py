"""Chapter 14."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

import popteach as pt

from .shared.toolkit import Answer, Array, BuiltOn, Function, Mistake, Question, Questions

LX, MX = np.array([500, 200, 150, 105, 63, 21]) / 500, np.array([0, 0.6, 1.5, 2, 1.8, 1])
PX = LX[1:] / LX[:-1]


def _px() -> Answer:
    lost = LX[:-1] - LX[1:]
    mistakes = [
        Mistake.when(
            "upside down",
            "you divide each age's survivorship by the next age's. Divide the later one by "
            "the earlier one.",
            1 / PX,
        ),
        Mistake.when(
            "deaths for survival",
            "you find the proportion that dies, or the change in numbers. Find the proportion "
            "that survives.",
            1 - PX,
            PX - 1,
        ),
        Mistake.when(
            "survivorship for survival",
            "you divide by the number of newborns. Divide by the number alive at the start of "
            "each year.",
            *(LX, LX[1:], LX[:-1]),
        ),
        Mistake.when(
            "difference for ratio",
            "you subtract one age's survivorship from another's. To get a proportion, divide.",
            *(k * lost for k in (1, -1, 500, -500)),
        ),
        Mistake.when(
            "last age only",
            "only the last age's result is kept. Store all five results.",
            PX[-1],
        ),
        Mistake.when(
            "product for ratio",
            "you multiply the survivorships of neighbouring ages. To get a proportion, divide.",
            LX[1:] * LX[:-1],
        ),
        Mistake.when(
            "off by one age",
            "the ages are shifted by one. The first number should be the survival from age 0 "
            "to age 1.",
            *(PX[1:], PX[:-1], [*PX[1:], 0], [1, *PX[:-1]], [1, *PX]),
            *([1 / LX[-1], *PX[:-1]], [1 / LX[-1], *PX]),
        ),
        Mistake(
            "one age too many",
            "The first five numbers are right. The question asks only for ages 0 to 4, so leave "
            "out the 0 at the end.",
            [*PX, 0],
        ),
    ]
    hint = "For each age, divide the survivorship of the next age by its own."
    return Answer(PX, hint, mistakes, [f"age {x}" for x in range(5)], others=[PX.round(2)])


def _leslie(top: ArrayLike, below: ArrayLike) -> Array:
    A = np.diag(np.asarray(below, dtype=float), -1)
    A[0] = top
    return A


def _root(daughters: ArrayLike) -> float:
    """The λ that solves Euler–Lotka, given the daughters expected at ages 1, 2 and so on."""
    return pt.growth_rate(_leslie(daughters, np.ones(np.size(daughters) - 1)))


def _euler_lotka(lx: Array, mx: Array) -> Answer:
    lm, ages = (lx * mx)[1:], np.arange(1, len(lx))
    lam, R0 = _root(lm), lm.sum()

    def near(*roots: float) -> list[float]:
        """Each root, and where a search in steps of a thousandth stops."""
        return [x for root in roots for x in (root, np.ceil(1000 * root) / 1000)]

    mistakes = [
        Mistake.when(
            "off by one age",
            "the powers of λ are shifted by one. The first entries of `lx` and `mx` are for age 0.",
            *near(_root([0, *lm]), _root(lm[1:] / (1 - lm[0]))),
        ),
        Mistake.when("survivorship left out", "`lx` is left out of the sum.", *near(_root(mx[1:]))),
        Mistake.when("births left out", "`mx` is left out of the sum.", *near(_root(lx[1:]))),
        Mistake.when(
            "R0 for λ",
            "λ is not raised to the power of each age, or if you return R0 itself.",
            *near(R0),
        ),
        Mistake.when(
            "product for power",
            "λ is multiplied by the age. Raise it to the power of the age, with `**`.",
            lm @ (1 / ages),
        ),
        Mistake.when(
            "multiplied by λ",
            "you multiply by λ to the power of the age. Divide by it instead.",
            *near(1 / lam),
        ),
        Mistake.when(
            "one power for all",
            "you use the same power of λ for every age. For age x, the power should be x.",
            *near(R0 ** (1 / len(lx)), R0 ** (1 / len(lm))),
        ),
        Mistake.when("r for λ", "you return r, the logarithm of λ.", np.log(lam)),
        Mistake.when(
            "approximation",
            "you estimate λ from R0 and the cohort generation time. That is only an "
            "approximation, and it does not make the Euler–Lotka sum equal 1.",
            R0 ** (R0 / (ages @ lm)),
        ),
        Mistake(
            "search never ran",
            "This is the first or second guess, so the search may have stopped too early. It "
            "should continue while the sum is above 1, and return the guess only when the sum "
            "is 1 or less.",
            *(0.5, 0.5001),
        ),
        Mistake(
            "1 for λ",
            "This is 1, or very close to 1. That happens if you return the sum instead of the "
            "guess, or if your guesses start at 1 when λ is below 1.",
            *(1, 0.9998),
        ),
    ]
    hint = "Divide each age's lx × mx by the guess to the power of that age, and add up."
    return Answer(lam, hint, mistakes, precision=2e-4)


def _before() -> Question:
    m, top, below = MX[1:], MX[1:] * PX[0], PX[1:]
    tops = {
        "first year left out": (
            "the fertilities leave out the daughters' survival through their first year",
            [m],
        ),
        "mother's survival": (
            "the fertilities include the mother's survival. She breeds just after the census, "
            "so use only her daughters' survival",
            [m * PX, m * [*below, 0], top * PX, top * [*below, 0]],
        ),
        "survivorship in the top row": (
            "the top row includes the mother's survivorship, lx. A mother who is counted in "
            "the census has already survived to her age",
            [m * LX[1:], top * LX[1:]],
        ),
        "births one age out": (
            "the fecundities are shifted by one age. The first column is for age 1",
            [MX[:-1] * PX[0], MX[:-1], MX[:-1] * PX],
        ),
        "last age left out": ("the five-year-olds do not breed", [[*top[:-1], 0]]),
    }
    belows = {
        "survival one age out": (
            "the survival rates below the diagonal start from age 0. The first column is for age 1",
            [PX[:-1]],
        ),
        "survivorship for survival": (
            "you put survivorship from birth below the diagonal. Each entry should be the "
            "survival over one year",
            [LX[1:-1], LX[2:]],
        ),
    }
    mistakes = [
        Mistake(
            "wrong census",
            "This is the matrix for a post-breeding census, whose first column is for age 0. "
            "Build the one for a pre-breeding census, which starts at age 1.",
            _leslie(m * PX, PX[:-1]),
        ),
        Mistake.when(
            "survivors do not age",
            "the survival rates are on the diagonal. A survivor is one year older at the next "
            "census, so they belong just below the diagonal.",
            _leslie(top, np.zeros(4)) + np.diag([0, *below]),
            _leslie(top, np.zeros(4)) + np.diag([*below, 0]),
        ),
    ]
    for name, (how, rows) in tops.items():
        mistakes.append(Mistake.when(name, f"{how}.", *(_leslie(row, below) for row in rows)))
    for name, (how, lines) in belows.items():
        mistakes.append(Mistake.when(name, f"{how}.", *(_leslie(top, line) for line in lines)))
        for first, (also, rows) in tops.items():
            both = [_leslie(row, line) for row in rows for line in lines]
            both = [A for A in both if not mistakes[0].is_exactly(A)]
            mistakes.append(
                Mistake.when(f"{first}, and {name}", f"{also}. In addition, {how}.", *both)
            )
    hint = (
        "Each fertility is the fecundity at that age times first-year survival. The "
        "yearly survival rates go just below the diagonal."
    )
    A, labels = _leslie(top, below), [f"age {x}" for x in range(1, 6)]
    return BuiltOn(
        Answer(A, hint, mistakes, labels, others=[A.round(2)]),
        lambda px: _leslie(m * px[0], px[1:5]),
    )


def _life_left(U: Array) -> Answer:
    one, inv = np.eye(len(U)), np.linalg.inv
    N = inv(one - U)
    life = N.sum(axis=0)
    mistakes = [
        Mistake.when(
            "rows for columns",
            "you add along the rows of N. Each starting stage has a column, so add up each column.",
            N.sum(axis=1),
        ),
        Mistake.when(
            "not added up",
            "you return the whole fundamental matrix, N. Return one total for each stage.",
            N,
        ),
        Mistake.when(
            "one stage only",
            "you return one row or column of N. Return the sum of each column.",
            N[0],
            N[:, 0],
        ),
        Mistake.when(
            "diagonal only",
            "you count only the time spent in the present stage. Add the time spent in the "
            "other stages.",
            np.diag(N),
        ),
        Mistake.when(
            "one total", "you add up all of N, or only its first column.", N.sum(), life[0]
        ),
        Mistake.when(
            "mean for sum", "you take the mean of each column. Take its sum instead.", life / len(U)
        ),
        Mistake.when(
            "first count left out",
            "you subtract a year, or half a year. In this chapter, life expectancy counts the "
            "present census as a whole year.",
            life - 1,
            life - 0.5,
        ),
        Mistake.when(
            "inverse left out",
            "you do not take the inverse of I − U.",
            *((one - U).sum(k) for k in (0, 1)),
        ),
        Mistake.when(
            "same survival for life",
            "each individual keeps the survival rate of its present stage for life. Use the "
            "fundamental matrix, which allows for moves between stages.",
            1 / (1 - U.sum(axis=0)),
        ),
        Mistake.when(
            "one over each entry",
            "you use `1 /` or `** -1`, which work entry by entry. Use `np.linalg.inv`.",
            *((1 / (1 - U)).sum(k) for k in (0, 1)),
        ),
        Mistake.when(
            "1 for I",
            "you subtract U from the number 1, or from a table of ones. Subtract it from the "
            "identity matrix, `np.eye(len(U))`.",
            *(inv(1 - U).sum(k) for k in (0, 1)),
        ),
        Mistake.when("I left out", "you invert U itself, and not I − U.", inv(U).sum(axis=0)),
        Mistake.when(
            "plus for minus", "you add U to I. Subtract it instead.", inv(one + U).sum(axis=0)
        ),
    ]
    hint = (
        "Find the inverse of I − U with `np.linalg.inv` (`** -1` divides 1 by each "
        "entry). Then add up each column."
    )
    return Answer(life, hint, mistakes)


@cache
def turtles() -> tuple[Array, float]:
    """The matrix that chapter 6 builds, and an adult's eggs."""
    table = pt.datasets.loggerhead_life_table()
    return pt.vital.from_life_table(**table).matrix, table["fertility"][-1]


def lifetime() -> Question:
    A, eggs = turtles()
    fate = pt.project(np.vstack([np.zeros(5), A[1:]]), np.eye(5)[0], 300)
    alive, laid, lam = fate.sum(axis=1), fate @ A[0], pt.growth_rate(A)
    life, R0, ages = alive.sum(), laid.sum(), np.arange(len(fate))

    def three(life: float = life, R0: float = R0, lam: float = lam) -> list[float]:
        return [life, R0, np.log(R0) / np.log(lam)]

    top, below = np.log(R0), np.log(lam)
    times: dict[str, tuple[str, list[float]]] = {
        "ratio upside down": (
            "has its two logarithms the wrong way round. Divide log R0 by log λ",
            [below / top],
        ),
        "logarithm left out": (
            "is what you get if a logarithm is left out. Take the logarithms of both R0 and λ",
            [R0 / lam, top / lam, R0 / below],
        ),
        "logarithm of the ratio": (
            "is what you get from a logarithm of a ratio, or a difference or product of "
            "logarithms. Take each logarithm first, and then divide",
            [top - below, below - top, top * below],
        ),
        "two kinds of logarithm": (
            "is what you get from two kinds of logarithm. Use `np.log` for both",
            [np.log10(R0) / below, top / np.log10(lam)],
        ),
        "sign flipped": (
            "has the wrong sign. Both logarithms are negative, so their ratio is positive",
            [-top / below],
        ),
        "wrong logarithm": (
            "is what you get from the logarithm of life expectancy. Use the logarithm of R0",
            [np.log(life) / below],
        ),
        "squirrels' r": (
            "is what you get with the squirrels' growth rate, `r`. The turtles' λ is `lam`",
            [top / np.log(_root((LX * MX)[1:]))],
        ),
        "mean age for generation time": (
            "is a mean age of laying eggs, as in the second definition (the cohort generation "
            "time). This exercise asks for the first definition, which uses R0 and λ",
            [ages @ laid / R0, (ages + 1) @ laid / R0],
        ),
    }
    mistakes = [
        *(
            Mistake(name, f"The generation time {message}.", *([life, R0, x] for x in results))
            for name, (message, results) in times.items()
        ),
        Mistake(
            "cut short",
            "This is what you get from only the years on the chart. Add up the whole of each "
            "array.",
            *(three(alive[:i].sum(), laid[:j].sum()) for i in (50, 51) for j in (50, 51)),
        ),
        Mistake(
            "first count left out",
            "This life expectancy is one year too short. In this chapter, it includes the "
            "census at age 0.",
            three(life - 1),
        ),
        Mistake(
            "not a sum",
            "This is what you get from the mean or the largest value of an array. Use the sum "
            "of each array.",
            *(three(alive.mean()), three(R0=laid.mean()), three(alive.mean(), laid.mean())),
            three(R0=laid.max()),
        ),
        Mistake(
            "weighted by age",
            "This life expectancy is what you get if each chance of being alive is multiplied "
            "by the age. Add up the chances without multiplying them.",
            *(three(ages @ alive), three(ages @ alive / life)),
        ),
        Mistake(
            "counted twice",
            "This R0 is what you get if `laid` is multiplied by something. It already allows for "
            "her chance of being alive and her number of eggs, and it counts only females.",
            *(three(R0=x) for x in (alive @ laid, R0 * life, R0 * eggs, R0 / 2)),
        ),
        Mistake(
            "squirrels for turtles",
            "These are the squirrels' numbers. The turtle's are in `alive` and `laid`.",
            three(LX.sum(), LX @ MX, _root((LX * MX)[1:])),
        ),
        Mistake(
            "arrays swapped",
            "This is what you get with `alive` and `laid` exchanged.",
            three(R0, life),
        ),
    ]
    labels = ["life expectancy", "R0", "generation time"]
    return BuiltOn(
        Answer(
            three(),
            "Add up `alive` for the life expectancy, and `laid` for R0. The generation time "
            "is log R0 divided by log λ.",
            mistakes,
            labels,
        ),
        lambda alive, laid, lam: three(alive.sum(), laid.sum(), lam),
        alive=("her chances of being alive", alive),
        laid=("her expected eggs", laid),
        lam=("the turtles' λ", lam),
    )


def questions() -> Questions:
    three = np.array([[0.2, 0, 0], [0.35, 0.5, 0], [0, 0.25, 0.9]])
    declining = np.array([1, 0.3, 0.2, 0.1]), np.array([0, 0.4, 1, 2.5])
    return {
        "px": _px,
        "euler_lotka": Function(
            _euler_lotka,
            {"the squirrels": (LX, MX), "a declining population with four ages": declining},
        ),
        "before": _before,
        "lifetime": lifetime,
        "life_left": Function(
            _life_left,
            {
                "an animal with three stages": (three,),
                "a plant with two stages, which can shrink": (np.array([[0.4, 0.1], [0.2, 0.8]]),),
            },
        ),
    }
