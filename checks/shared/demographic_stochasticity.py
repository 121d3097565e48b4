"""Judging a random draw of whole individuals, however it uses the generator (chapter 17)."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import popteach as pt
from popteach.exercises.as_numbers import read, shape_in_words
from popteach.exercises.functions import Function, attempt
from popteach.exercises.mistakes import Mistake, one_of
from popteach.exercises.verdict import RIGHT, Verdict, vague, wrong
from popteach.maths.support.validation import Array

from .small_cases import as_typed

Judge = Callable[[Array], Verdict]

# Rows of U add up to less than 1, as its columns do, so that a transposed step runs and is named.
U = np.array([[0, 0, 0], [0.5, 0.35, 0.05], [0.1, 0.4, 0.45]])
F = np.array([[0.2, 0.6, 2.5], [0, 0, 0], [0, 0, 0]])
START, RUNS, ERRORS = np.array([32, 18, 10]), 200, 5  # a fair step is within 5 standard errors
TRIED = f"Your function was tried {RUNS} times on a plant with three stages."
DRAWS = "Draw the fates with `rng.multinomial`, and any births with `rng.poisson`."
ROWS = "rows and columns are exchanged. The fates of stage j are in column j"
ONE_STAGE = "only one stage's draw is kept. Add up every stage's draw before you return"

# What NumPy says of a bad draw, and what that means.
REFUSALS = {
    "pvals": "Each probability must be between 0 and 1, and they must add up to 1. Use one column "
    "of `U`, followed by 1 minus its sum. Give the size of the group first.",
    "p > 1": "A probability cannot be above 1, but a fertility can. Births need `rng.poisson`.",
    "lam < 0": "A Poisson draw needs a mean of 0 or more.",
    "Cannot cast (?!ufunc|.*complex)": "A draw needs a whole number of individuals here, and was "
    "given a decimal. The size of the group comes first, and then the probabilities.",
    r"\(3,\) (and |into shape )?\(4,\)": "A draw that includes the dead has one number more than "
    "the stages.",
}


class _Whole:
    """Whether one result could be a population at all."""

    def __init__(self, n: Array, *_: Any) -> None:
        self.size = len(n)

    def judge(self, given: Any) -> Verdict:
        values = read(given)
        if isinstance(values, Verdict):
            return values
        if values.shape != (self.size,):
            return wrong(
                "not one for each stage",
                f"It gave {shape_in_words(values)}, and there are {self.size} stages. Give one "
                "number for each, and none for the dead."
                + (" One way to get a table is `*` in place of `@`." if values.ndim > 1 else ""),
            )
        if (values != values.round()).any():
            return wrong("not whole", f"It gave fractions. {DRAWS}")
        if (values < 0).any():
            return wrong("negative", "It gave a number below 0. Look for `-` in place of `+`.")
        return RIGHT


class Survivors:
    """The question whose answer is `survivors(n, U, rng)`."""

    mean, variance = U @ START, (U * (1 - U)) @ START
    within = ERRORS * float(np.sqrt(variance.max() / RUNS))

    def summary(self, given: Any) -> Array:
        return np.mean(np.asarray(_runs(given, START, U)), axis=0)

    def judge(self, given: Any) -> Verdict:
        verdict = _over_many_runs(given, self._judge_mean, self._judge_spread)
        if not verdict.right:
            return verdict
        # Here every fate is certain, so that a stage which is skipped cannot hide.
        n, moves = np.array([2, 0, 3, 1, 4]), np.eye(5)[::-1]
        verdict = _once(given, "five stages", n, moves)
        result = attempt(partial(given, n.copy(), moves.copy(), np.random.default_rng(1)))
        if verdict.right and not np.array_equal(result, moves @ n):
            return wrong(
                "three stages only",
                "It works for three stages, but not for five. Loop over `range(len(n))`.",
            )
        return verdict

    def _judge_mean(self, results: Array) -> Verdict:
        mean = results.mean(axis=0)
        luck = ERRORS * np.sqrt(np.maximum(self.variance, results.var(axis=0)) / RUNS)
        if (np.abs(mean - self.mean) <= luck).all():
            return RIGHT
        return _cause(mean, _slips_in_fates(np.zeros(3))) or vague(
            "unrecognised",
            f"Its mean result is {mean.round(1).tolist()}, and should be near `U @ n`, which is "
            f"{self.mean.round(1).tolist()}. Print the group's size, its probabilities and its "
            "draw for every stage. Each draw should add up to the size of its group.",
        )

    def _judge_spread(self, variance: Array) -> Verdict:
        if 0.5 < variance.sum() / self.variance.sum() < 1.8:
            return RIGHT
        return wrong(
            "spread of survivors",
            "Its means are right, but its results vary by the wrong amount. Make one draw for "
            "each stage, with `n[j]` as the size of the group.",
        )


class WholeStep:
    """The question whose answer is `step(n, U, F, rng)`."""

    mean, variance = (U + F) @ START, (F + U * (1 - U)) @ START
    within = ERRORS * float(np.sqrt(variance.max() / RUNS))

    def summary(self, given: Any) -> Array:
        """The mean result, by which the step is chiefly judged."""
        return np.mean(np.asarray(_runs(given, START, U, F)), axis=0)

    def judge(self, given: Any) -> Verdict:
        whale = pt.datasets.killer_whale()
        pod = np.array([2, 0, 3, 1]), whale.U.copy(), whale.F.copy()
        verdict = _over_many_runs(given, partial(self._judge_mean, given), self._judge_spread, F)
        return _once(given, "a pod with no juveniles", *pod) if verdict.right else verdict

    def _judge_mean(self, given: Any, results: Array) -> Verdict:
        mean = results.mean(axis=0)
        off = np.flatnonzero(np.abs(mean - self.mean) > ERRORS * np.sqrt(self.variance / RUNS))
        if not off.size:
            return RIGHT
        sides = (f"`[{k}]` is too {'large' if mean[k] > self.mean[k] else 'small'}" for k in off)
        return _cause(mean, _slips_in_fates(F @ START) + _slips_in_births()) or vague(
            "unrecognised", f"Its mean result should be `(U + F) @ n`, but {' and '.join(sides)}."
        ).then(_small_failure(given, mean))

    def _judge_spread(self, variance: Array) -> Verdict:
        ratios = variance / self.variance
        for part, ratio in (("births", ratios[:1]), ("survivors", ratios[1:])):
            if ratio.min() < 0.5:
                how, cause = "little", "you round their mean instead of making a random draw"
            elif ratio.max() > 1.8:
                how, cause = "much", "you draw for one individual and multiply the result"
            else:
                continue
            return wrong(
                f"spread of {part}",
                f"Its means are right, but the {part} vary too {how}. This happens if {cause}.",
            )
        return RIGHT


def _once(step: Any, case: str, *arguments: Array) -> Verdict:
    return Function(_Whole, {case: (*arguments, np.random.default_rng(1))}, REFUSALS).judge(step)


def _runs(step: Any, n: Array, *matrices: Array) -> Array | None:
    rng, results = np.random.default_rng(2), []
    for _ in range(RUNS):
        values = read(attempt(partial(step, n.copy(), *map(np.copy, matrices), rng)))
        if isinstance(values, Verdict) or not _Whole(n).judge(values).right:
            return None
        results.append(values)
    return np.array(results)


def _over_many_runs(step: Any, judge_mean: Judge, judge_spread: Judge, *births: Array) -> Verdict:
    """`births` is F, for a function that takes it."""
    if not (verdict := _once(step, "a plant with three stages", START, U, *births)).right:
        return verdict
    results = _runs(step, START, U, *births)
    alone = _runs(step, np.array([0, 1, 0]), U, *map(np.zeros_like, births))
    if results is None or alone is None:
        return wrong(
            "error",
            "It worked at first, but not on every call. Try it many times on a single "
            "individual. Does it still give a number for each stage if she dies?",
        )
    if not results.std(axis=0).any():
        return wrong(
            "no luck",
            f"{TRIED} It gave the same result every time. Rounding does that, and so does making "
            "a new generator with a seed. Make each draw with the `rng` that it is given, and add "
            "the draw to the total that you return.",
        )
    verdict = judge_mean(results)
    if verdict.right and alone.sum(axis=1).max() > 1:
        return wrong(
            "fates drawn separately",
            "Its means are right. But given one individual and no births, it sometimes returned "
            "two or more. An individual has only one fate, so make one multinomial draw for each "
            "stage.",
        )
    verdict = judge_spread(results.var(axis=0)) if verdict.right else verdict
    return verdict if verdict.right else verdict.within(TRIED)


def _small_failure(step: Any, mean: Array) -> str:
    """A case on which the mean is wrong by more than luck. `mean` is that of the usual trial."""
    case = START, U, F
    n, survival, births = np.array([10, 20]), np.array([[0, 0], [0.5, 0.8]]), np.eye(2, k=1) * 2
    if (results := _runs(step, n, survival, births)) is not None:
        error = np.sqrt((births + survival * (1 - survival)) @ n / RUNS)
        if (np.abs(results.mean(axis=0) - (survival + births) @ n) > ERRORS * error).any():
            case, mean = (n, survival, births), results.mean(axis=0)
    n, survival, births = case
    typed = [as_typed(x, "np.array({})") for x in case]
    return (
        f"Here is a case to work by hand. With `n = {typed[0]}`, `U = {typed[1]}` and "
        f"`F = {typed[2]}`, your function gives `{as_typed(mean.round(1))}` on average, and it "
        f"should give about `{as_typed((survival + births) @ n)}`. Print your survivors and your "
        f"births separately. They should be near `{as_typed(survival @ n)}` and "
        f"`{as_typed(births @ n)}`."
    )


def _cause(mean: Array, mistakes: list[Mistake]) -> Verdict | None:
    found = {
        mistake.name: f"On average, this is about what you get if {mistake.cause}."
        for mistake in mistakes
        if any((np.abs(mean - x) <= 4 * np.sqrt(x / RUNS)).all() for x in mistake.results)
    }
    return one_of(found)


def _slips_in_fates(born: Array) -> list[Mistake]:
    """The mean result of each, if the births are right and come to `born`."""
    n, lived, survival = START, U @ START, U.sum(axis=0)
    first, last, dead = U[:, 0] * n[0], U[:, -1] * n[-1], (1 - survival) @ n

    def slip(name: str, cause: str, *survivors: Any) -> Mistake:
        return Mistake.when(name, cause, *(born + x for x in survivors))

    return [
        slip(
            "death left out",
            "death is left out of the probabilities, so NumPy puts the dead in the last stage",
            lived + [0, 0, dead],
        ),
        slip("nobody dies", "each column is scaled to add up to 1", U / survival @ n),
        slip("rows for columns", ROWS, n @ U),
        slip("one stage only", ONE_STAGE, first, last),
        slip("first stage skipped", "the survivors of the first stage are left out", lived - first),
        slip("last stage skipped", "the survivors of the last stage are left out", lived - last),
        slip(
            "wrong end left off",
            "the first number of each draw is removed. Remove the last, which counts the dead",
            [*lived[1:], dead],
        ),
        slip("nobody moves", "survivors are put back in the stage that they left", survival * n),
        slip(
            "added to this year's",
            "the draws are added to this year's numbers. They should replace those numbers, so "
            "start from zeros",
            n + lived,
        ),
    ]


def _slips_in_births() -> list[Mistake]:
    n, born, lived = START, F @ START, U @ START
    first, last = ((U + F) * n).T[[0, -1]]

    def slip(name: str, cause: str, *births: Any) -> Mistake:
        return Mistake.when(name, cause, *(lived + x for x in births))

    return [
        Mistake.when("rows for columns", ROWS, n @ F + lived, n @ (U + F)),
        Mistake.when("one stage only", ONE_STAGE, first, last, U[:, -1] * n[-1]),
        Mistake.when("survivors left out", "the survivors are left out, or overwritten", born),
        slip("births left out", "the births are left out, or overwritten", 0),
        slip(
            "births from survivors",
            "the births come from the survivors. Use this year's numbers, `n`",
            F @ lived,
            F @ (U.sum(axis=0) * n),
        ),
        slip(
            "births for one of each",
            "the fertilities are not multiplied by the number of mothers",
            F.sum(axis=1),
        ),
        slip("births in the mother's stage", "the newborns join their mother's stage", F[0] * n),
        slip("births in every stage", "all the births are added to every stage", born.sum()),
        slip("births repeated", "all the births are added once for each stage", len(n) * born),
    ]
