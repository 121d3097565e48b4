"""Chapter 17."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

import popteach as pt

from .shared.demographic_stochasticity import Survivors, WholeStep
from .shared.toolkit import Answer, Array, BuiltOn, Function, Mistake, Question, Questions


def _fate_chances(U: Array, j: int) -> Answer:
    def with_death(alive: Array) -> Array:
        return np.append(alive, 1 - alive.sum())

    alive = U[:, j]
    mistakes = [
        Mistake.when(
            "death left out",
            "death is left out. `np.append` makes a new array, so return its result.",
            alive,
        ),
        Mistake.when(
            "rows for columns",
            "you use row j of `U`. The fates of stage j are in column j.",
            *(with_death(U[j]), np.append(alive, 1 - U[j].sum()), np.append(U[j], 1 - alive.sum())),
        ),
        Mistake.when(
            "survival for death",
            "the last number is the probability of surviving. Subtract it from 1.",
            np.append(alive, alive.sum()),
        ),
        Mistake.when(
            "death first",
            "death comes first in the list. Put it last.",
            np.append(1 - alive.sum(), alive),
        ),
        Mistake.when(
            "always the juveniles",
            "you use column 1, as the example did. Use column `j` in both places.",
            with_death(U[:, 1]),
            np.append(alive, 1 - U[:, 1].sum()),
            np.append(U[:, 1], 1 - alive.sum()),
        ),
    ]
    return Answer(with_death(alive), "Take column j of U, and append 1 minus its sum.", mistakes)


@np.errstate(all="ignore")  # some slips run away
def _gone(U: Array, F: Array, years: int, start: Any = 0, **instead: Any) -> Array:
    """The branching process. Each of its parts, a function of q, can be replaced by a slip."""
    parts: dict[str, Any] = {
        "dead": lambda q: 1 - U.sum(axis=0),
        "moved": lambda q: q @ U,
        "daughters": lambda q: np.exp((q - 1) @ F),
    } | instead
    q = np.zeros(len(U)) + start
    for _ in range(years):
        herself = parts["dead"](q) + parts["moved"](q)
        q = parts.get("join", np.multiply)(herself, parts["daughters"](q))
    return q


def _too_soon(U: Array, F: Array, years: int, start: Any = 0) -> Array:
    """What `_gone` gives if q is changed in place, one stage at a time."""
    q = np.zeros(len(U)) + start
    for j in [*range(len(U))] * years:
        q[j] = _gone(U, F, 1, q)[j]
    return q


def _slips_in_formula(U: Array, F: Array, run: Callable[..., Any]) -> list[Mistake]:
    """`run` gives the exercise's result when parts of the formula are replaced, as in `_gone`."""
    dead = 1 - U.sum(axis=0)
    rows: dict[str, Any] = {"moved": lambda q: U @ q, "daughters": lambda q: np.exp(F @ (q - 1))}
    turned = [*({key: part} for key, part in rows.items()), rows]
    return [
        Mistake.when(
            "rows for columns",
            "a sum runs along a row. The fates and the daughters of stage j are in column j.",
            *(run(**changes) for changes in turned),
            *(run(**changes, dead=lambda q: 1 - U.sum(axis=1)) for changes in [{}, *turned]),
        ),
        Mistake.when(
            "wrong chance of dying",
            "the probability of dying is wrong or missing. It is 1 minus the sum of column j of U.",
            *(run(dead=lambda q, d=d: d) for d in (1 - dead, 1 - np.diag(U), dead - F.sum(axis=0))),
            run(dead=lambda q: 0),
        ),
        Mistake.when("survivors left out", "the sum with U is left out.", run(moved=lambda q: 0)),
        Mistake.when("births left out", "the daughters are left out.", run(daughters=lambda q: 1)),
        Mistake.when(
            "failing for lasting",
            "the fertilities are multiplied by q, or used alone. Multiply them by 1 − q, which is "
            "the probability that a daughter's line continues.",
            *(run(daughters=lambda q: np.exp(-q @ F)), run(daughters=lambda q: np.exp(-F.sum(0)))),
        ),
        Mistake.when(
            "sign in the exponent",
            "the minus sign inside `np.exp` is lost.",
            run(daughters=lambda q: np.exp((1 - q) @ F)),
        ),
        Mistake.when(
            "own stage for every stage",
            "a sum uses `q[j]` in every term. Each term needs `q[i]`, for the stage that she or "
            "her daughter enters.",
            run(moved=lambda q: q * (1 - dead)),
            run(daughters=lambda q: np.exp((q - 1) * F.sum(axis=0))),
        ),
        Mistake.when(
            "brackets",
            "the exponential multiplies only the sum with U. It must multiply d too.",
            run(join=lambda herself, daughters: dead + (herself - dead) * daughters),
        ),
        Mistake.when(
            "brackets",
            "1 − q has no brackets round it, or the minus sign does not cover all of b.",
            *(run(daughters=lambda q, k=k: np.exp(k - q @ F)) for k in (-1, -F.sum(axis=0))),
            run(daughters=lambda q: np.exp(-F.sum(axis=0) - q)),
        ),
        Mistake.when(
            "added",
            "the two probabilities are added. Both events must happen, so multiply.",
            run(join=np.add),
        ),
    ]


def _line_ends(q: Array, U: Array, F: Array, j: int) -> Answer:
    dying, moved, born = 1 - U[:, j].sum(), U[:, j] * q, F[:, j] * (1 - q)
    herself, daughters = dying + moved.sum(), np.exp(-born.sum())
    mistakes = [
        *_slips_in_formula(U, F, lambda **instead: _gone(U, F, 1, q, **instead)[j]),
        Mistake.when(
            "times for sum",
            "you use `*` for a sum, which keeps its terms separate. `@` adds them up.",
            (dying + moved) * daughters,
            *(x * np.exp(-born) for x in (herself, dying + moved)),
        ),
    ]
    hint = "Find d, the sum with U, and b, each from column j. Then put them into the formula."
    return Answer(herself * daughters, hint, mistakes)


def _one_year_more(q: Array, U: Array, F: Array) -> Answer:
    new, stage = _gone(U, F, 1, q), np.arange(len(q))
    mistakes = [
        Mistake.when(
            "replaced too soon",
            "later stages are calculated from the new values of earlier ones. Give `line_ends` "
            "the old `q` every time.",
            _too_soon(U, F, 1, q),
        ),
        Mistake.when(
            "one stage only",
            "only one stage's result is kept. Make the new array once, store each stage's result "
            "in its own entry, and return the array when it is full.",
            *(new * (stage == 0), new * (stage == stage[-1]), new[0], new[-1]),
        ),
        Mistake.when(
            "stage skipped",
            "the first stage or the last is left out.",
            *(new * (stage != 0), new * (stage != stage[-1])),
        ),
        Mistake.when("old values", "you return the old `q`. Return the new array.", q),
        Mistake.when(
            "started again",
            "every old value is taken to be 0. Give `line_ends` the `q` that you are given.",
            _gone(U, F, 1),
        ),
    ]
    hint = "Once `line_ends` is right, call it for each stage, and store its results in an array."
    return Answer(new, hint, mistakes)


def _gone_by(U: Array, F: Array, years: int) -> Answer:
    run = partial(_gone, U, F, years)
    q = run()
    mistakes = [
        Mistake.when(
            "off by one year",
            "there is one year too many, or one too few.",
            *(_gone(U, F, years + k) for k in (-1, 1)),
        ),
        Mistake.when(
            "one step only",
            "the step is taken only once. Give `q` its new values each year, and return it only "
            "after the last year.",
            _gone(U, F, 1),
        ),
        Mistake.when(
            "replaced too soon",
            "`q` is changed stage by stage, so that later stages use this year's new values. Fill "
            "a new array each year.",
            _too_soon(U, F, years),
        ),
        *_slips_in_formula(U, F, run),
        Mistake(
            "started at 1",
            "Every probability is 1. Print q before the first year and after it. It should "
            "start at 0, since no line has ended yet.",
            run(1),
        ),
        Mistake(
            "never started",
            "Every probability is 0, as it was at the start. Check that each year's result is "
            "stored in `q`. After one year, no stage that can die should still have a q of 0.",
            0 * q,
        ),
        Mistake.when(
            "lasting for gone",
            "you return the probability that the line lasts, not that it ends.",
            1 - q,
        ),
    ]
    hint = "Start with q = 0 for every stage. Each year, apply the formula for the new q to each."
    return Answer(q, hint, mistakes)


@cache
def _whales(years: int = 1000) -> Array:
    whale = pt.datasets.killer_whale()
    return _gone(whale.U, whale.F, years)


def _pod_risk() -> Question:
    q, n = _whales(), np.array([2, 0, 3, 4])
    risk = (q**n).prod()
    mistakes = [
        Mistake.when(
            "added",
            "the probabilities are added. Every line must end, so multiply them.",
            q @ n,
            q @ n / 9,
            (q**n).sum(),
            (q**n)[n > 0].sum(),
            *(q[0] ** 2 + q[2] ** 3, 2 * q[0] + 3 * q[2]),  # without the stage whose q is 1
        ),
        Mistake.when(
            "times for power",
            "each probability is multiplied by the number of whales. Raise it to that power.",
            *((q * n)[n > 0].prod(), q * n),
        ),
        Mistake(
            "zero",
            "Something in your product is 0. You may have multiplied by the number of juveniles "
            "instead of using it as a power, or used 1 − q for the oldest stage.",
            0,
        ),
        Mistake.when(
            "not multiplied", "you give a probability for each stage. Multiply them together.", q**n
        ),
        Mistake.when(
            "numbers left out",
            "each stage counts only once, however many whales it has.",
            q.prod(),
            q[n > 0].prod(),
        ),
        Mistake.when(
            "lasting for gone",
            "you find the probability that the pod lasts, not that it dies out.",
            1 - risk,
        ),
        Mistake.when(
            "any for all",
            "you multiply the probabilities that lines last. Multiply those that they end.",
            *((1 - q[0]) ** 2 * (1 - q[2]) ** 3, 1 - (1 - q[0]) ** 2 * (1 - q[2]) ** 3),
        ),
        Mistake.when(
            "wrong stages",
            "the numbers go with the wrong stages. Yearlings are `ever[0]`, and mature females "
            "`ever[2]`.",
            *((q**k).prod() for k in ([2, 3, 4, 0], [2, 3, 0, 0], [0, 2, 0, 3], [2, 1, 3, 4])),
        ),
        Mistake.when(
            "a century for ever",
            "you use the probabilities for year 100 in place of `ever`.",
            (_whales(100) ** n).prod(),
        ),
    ]
    return BuiltOn(
        Answer(risk, "Multiply together one probability for each whale.", mistakes, tolerance=0.01),
        lambda ever: (ever**n).prod(),
        ever=("the chances that a line ever ends", q),
    )


def _needed() -> Answer:
    q = _whales()[:3]

    def founders(q: Array, risk: float = 0.01) -> Array:
        return np.log(risk) / np.log(q)

    k = founders(q)
    mistakes = [
        Mistake("not whole", "Whales come in whole numbers. Which way must you round?", k),
        Mistake(
            "rounded down",
            "At least one of these is one too few, as happens if you round down or to the nearest "
            "whole number. The risk must be below 0.01, so always round up.",
            *(np.floor(k), np.round(k)),
        ),
        Mistake.when(
            "four stages",
            "you include the post-reproductive females. They cannot start a population.",
            np.ceil(founders(_whales())),
        ),
        Mistake(
            "one too many",
            "These are more than are needed. For each stage, print the risk with one founder "
            "fewer than you have, and compare it with 0.01.",
            np.ceil(k) + 1,
        ),
        Mistake.when("upside down", "the ratio of logarithms is upside down.", 1 / k),
        Mistake(
            "one founder",
            "One founder's risk is far above 0.01. You can get 1 if a loop stops at once, if "
            "the ratio of logarithms is upside down, or if you aim at a risk of 0.99.",
            np.ones(3),
        ),
        Mistake.when(
            "divided risk",
            "you divide q by the number of founders, k. The risk is q to the power k.",
            np.ceil(q / 0.01),
        ),
    ]
    probe = (
        "For each stage, print its chance q raised to the power of your number, and to the power "
        "of one less. The first should be below 0.01, and the second should not."
    )
    hint = "For each stage, find the smallest whole number k for which `q**k` is below 0.01."
    return Answer(np.ceil(k), hint, mistakes, ["yearlings", "juveniles", "mature"], probe=probe)


def _trend(counts: Array) -> Answer:
    ratios = counts[1:] / counts[:-1]
    logs, n = np.log(ratios), len(ratios)

    def three(x: Array, ddof: int = 1, count: int = 0) -> list[float]:
        return [x.mean(), x.var(ddof=ddof), np.sqrt(x.var(ddof=ddof) / (count or len(x)))]

    mean, variance, error = three(logs)
    spread = np.sqrt(variance)
    mistakes = [
        Mistake.when(
            "logarithm left out", "you take no logarithm.", three(ratios), three(ratios - 1)
        ),
        Mistake.when("upside down", "each count is divided by the next one.", three(-logs)),
        Mistake.when(
            "not the growth",
            "you use the counts, their logarithms or their differences. Use each year's ratio.",
            *(three(counts), three(np.log(counts)), three(np.diff(counts))),
        ),
        Mistake.when(
            "ratio of logarithms",
            "you take logarithms first and then divide. Divide first.",
            three(np.log(counts[1:]) / np.log(counts[:-1])),
        ),
        Mistake.when(
            "growth from the start",
            "every count is divided by the first. Divide by the one before.",
            three(np.log(counts[1:] / counts[0])),
        ),
        Mistake.when(
            "a year left out", "a year's growth is missed.", three(logs[1:]), three(logs[:-1])
        ),
        Mistake.when(
            "wrong logarithm", "you use `np.log10` for `np.log`.", three(np.log10(ratios))
        ),
        Mistake.when(
            "ddof left out",
            "`ddof=1` is left out of the variance, or of the standard error.",
            *(three(logs, 0), three(logs, 0, n + 1), [mean, logs.var(), error]),
        ),
        Mistake.when(
            "typed length", "you divide by 10, whatever the length.", three(logs, count=10)
        ),
        Mistake.when(
            "margin for error", "you double the standard error.", [mean, variance, 2 * error]
        ),
        Mistake.when(
            "variance of the counts",
            "you take the variance of the counts, and not of their log growth.",
            [mean, *three(counts, count=n)[1:]],
        ),
        Mistake.when(
            "wrong number of years",
            "the standard error divides by one too many or too few. Divide by the number of "
            "logarithms, which is one less than the number of counts.",
            *(three(logs, count=n + k) for k in (1, -1)),
        ),
        Mistake.when(
            "standard deviation for variance",
            "you use the standard deviation in place of the variance.",
            *([mean, spread, x] for x in (error, np.sqrt(spread / n))),
        ),
        Mistake.when(
            "square root misplaced",
            "the square root is missing or misplaced. Divide the variance by the sample size, "
            "and then take the square root.",
            *([mean, variance, x] for x in (variance / n, spread / n, variance / n**0.5, spread)),
        ),
        Mistake.when(
            "λ for its logarithm",
            "you apply `np.exp` to the mean. Leave it as a logarithm.",
            [np.exp(mean), variance, error],
        ),
    ]
    hint = "Divide each count by the one before, take logarithms, and summarise those."
    labels = ["mean", "variance", "standard error"]
    return Answer([mean, variance, error], hint, mistakes, labels)


def questions() -> Questions:
    whale = pt.datasets.killer_whale()
    U = np.array([[0, 0, 0], [0.5, 0.3, 0.1], [0.1, 0.4, 0.7]])
    F = np.array([[0.1, 0.4, 0.9], [0, 0, 0], [0, 0, 0]])
    plant = np.array([0.7, 0.45, 0.2]), U, F
    whales = np.array([0.35, 0.6, 0.25, 0.9]), whale.U.copy(), whale.F.copy()
    return {
        "fate_chances": Function(
            _fate_chances,
            {
                "stage 2 of a plant with three stages": (U, 2),
                "the whales' yearlings": (whale.U.copy(), 0),
            },
        ),
        "survivors": Survivors(),
        "step": WholeStep(),
        "line_ends": Function(
            _line_ends,
            {
                "stage 2 of a plant with three stages": (*plant, 2),
                "the whales' juveniles": (*whales, 1),
                "stage 0 of a plant with three stages": (*plant, 0),
            },
        ),
        "one_year_more": Function(
            _one_year_more, {"a plant with three stages": plant, "the whales": whales}
        ),
        "gone_by": Function(
            _gone_by,
            {
                "a plant with three stages, for 3 years": (U, F, 3),
                "the whales, for 20 years": (whale.U.copy(), whale.F.copy(), 20),
            },
        ),
        "pod_risk": _pod_risk,
        "needed": _needed,
        "trend": Function(
            _trend,
            {
                "six counts of a growing population": (np.array([40, 52, 47, 66, 75, 71]),),
                "seven counts of a declining population": (np.array([90, 71, 80, 52, 55, 38, 41]),),
            },
        ),
    }
