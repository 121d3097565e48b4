"""Problem set 1.

Each question is a function of the matrix, so that it can be asked again of a student's own.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import popteach as pt
from popteach.exercises.answers import Choice, with_fallbacks
from popteach.exercises.as_numbers import read
from popteach.exercises.verdict import Verdict
from popteach.maths.model import changed

from .shared import matrix_analysis
from .shared.charts import Bars, LogLines, lengths
from .shared.perturbations import (
    FROM_ZERO,
    edited,
    elasticity_by_experiment,
    rate_with,
)
from .shared.plans import slips_in_plans
from .shared.toolkit import Answer, Array, BuiltOn, Mistake, Question, Questions

START = (2000, 500, 300, 300, 1)
ENTRIES = {
    "eggs per subadult": (0, 3),
    "eggs per adult": (0, 4),
    "hatchlings that become small juveniles": (1, 0),
    "small juveniles that stay": (1, 1),
    "small juveniles that move up": (2, 1),
    "large juveniles that stay": (2, 2),
    "large juveniles that move up": (3, 2),
    "subadults that stay": (3, 3),
    "subadults that move up": (4, 3),
    "adults that survive": (4, 4),
}


def model(rates: Mapping[str, float] | None = None) -> pt.Model:
    """The turtles with the given rates, or as published."""
    return matrix_analysis.with_rates(pt.datasets.loggerhead(), ENTRIES, rates)


def _faulty_key(turtles: pt.Model) -> tuple[Array, float, Array, Array]:
    """The answer key in circulation, in which w's fourth entry overwrites its third."""
    w, v = pt.stable_distribution(turtles), pt.reproductive_value(turtles, "sum")
    w[2] = w[3]
    S = np.outer(v, w) / (v @ w)
    return w, float(v @ w), S, turtles.matrix * S / pt.growth_rate(turtles)


def worksheet(rates: Mapping[str, float]) -> tuple[Array, Array]:
    """Somebody else's stable distribution and elasticities, for the student to audit."""
    w, _, _, E = _faulty_key(model(rates))
    return w, E


def _faulty(*results: ArrayLike) -> Mistake:
    message = (
        "This matches a faulty answer key that is in circulation. Work from your own w, and "
        "test it: do its entries sum to 1?"
    )
    return Mistake("faulty answer key", message, *results)


def _matrix(turtles: pt.Model) -> Answer:
    A, U, F = turtles.matrix, turtles.U, turtles.F
    stay, move, published = np.diag(U), np.diag(U, -1), model().matrix
    exchanged = F + np.diag([0, *move[1:], stay[4]]) + np.diag([move[0], *stay[1:4]], -1)
    columns = matrix_analysis.COLUMNS_ARE_FROM
    mistakes = [
        Mistake.when(
            "staying for moving",
            f"the entries for stasis and growth are swapped. {columns}",
            exchanged,
        ),
        Mistake.when(
            "moves reversed", f"the growth entries are put above the diagonal. {columns}", U.T + F
        ),
        Mistake.when("eggs reversed", f"the eggs are put in the first column. {columns}", U + F.T),
        Mistake.when(
            "eggs misplaced",
            "the eggs are credited to the wrong stages. Each fertility goes in the column of "
            "the stage that lays the eggs.",
            *(U + F[:, [0, 1, 2, 4, 3]], U + np.roll(F, -1, axis=1)),
        ),
        Mistake.when(
            "hatchlings stay",
            "surviving hatchlings stay hatchlings. That stage lasts only one year, so all the "
            "survivors move to the next stage.",
            edited(A, np.s_[:2, 0], [move[0], 0]),
        ),
        Mistake.when(
            "whole numbers",
            "the array holds whole numbers, so every fraction is lost. Start from `np.zeros`.",
            np.trunc(A),
        ),
    ]
    if not np.allclose(A, published, 1e-2):
        message = "These are the published rates. Yours are in `rates`, above, and differ a little."
        mistakes.append(Mistake("published rates", message, published))
    return matrix_analysis.matrix(turtles).also(*mistakes)


def _numbers(A: ArrayLike) -> Answer:
    # One turtle in hundreds is within the tolerance, so these are listed to be caught exactly.
    miscounted = Mistake(
        "wrong start",
        "Each year follows correctly from the one before, but one of the starting numbers "
        "in row 0 is wrong by 1.",
        *(partial(pt.project, A, START + x, 100) for x in (*np.eye(5), *-np.eye(5))),
    )
    return with_fallbacks(
        matrix_analysis.projection(A, START, 100).also(miscounted),
        Mistake(
            "wrong length",
            "This is the right projection, but it does not end at year 100.",
            each=lambda: [pt.project(A, START, years) for years in (5, 10, 20, 50, 200)],
        ),
    )


def _lam(A: ArrayLike) -> Answer:
    path = pt.project(A, START, 100)
    total = path.sum(axis=1)
    return with_fallbacks(
        matrix_analysis.growth_rate(A, [START]),
        Mistake(
            "ratios added",
            "This is the sum of a ratio for each stage. Add up each year's stages, then divide.",
            lambda: (path[-1] / path[-2]).sum(),
        ),
        Mistake(
            "divided by the years",
            "This is the century's growth divided by 100. Compare the last two years only.",
            lambda: total[-1] / total[0] / 100,
        ),
        Mistake(
            "columns for years",
            "This compares two columns of the table, which are stages. Each year is a row of "
            "the table.",
            lambda: path[:, -1].sum() / path[:, -2].sum(),
        ),
    )


def _w(A: ArrayLike) -> Answer:
    path = pt.project(A, START, 100)
    return with_fallbacks(
        matrix_analysis.stable_distribution(A, [START]),
        Mistake(
            "every year",
            "This has a row for every year. Use the last row only.",
            each=lambda: [
                path / x for x in (path.sum(axis=1)[:, None], path.sum(), path[-1].sum())
            ],
        ),
        Mistake(
            "column for year",
            "This comes from the last column, which is the adults in every year. Each year is "
            "a row of the table.",
            lambda: path[:, -1] / path[:, -1].sum(),
        ),
    )


def _v_hatchling(A: ArrayLike) -> Answer:
    v = pt.reproductive_value(A, "sum")
    return matrix_analysis.reproductive_value(A, "first", [START]).also(
        Mistake.when(
            "another stage as the unit",
            "you scale v so that another stage is worth 1. Hatchlings are entry `[0]`.",
            *(v / x for x in v[1:]),
        ),
        Mistake(
            "adult only",
            "This is what one adult is worth in hatchlings. Give the values of all five stages.",
            v[4] / v[0],
        ),
    )


def _inner(v: Array, w: Array) -> Answer:
    pairs = (
        "Multiply each stage's reproductive value by that same stage's share, and add up "
        "the five products."
    )
    mistakes = [
        Mistake("* for @", matrix_analysis.STAR, v * w, v * w / v[0]),
        Mistake.when(
            "scaled the other way",
            "a vector is scaled so that its first entry is 1. Here both should sum to 1.",
            *(v @ w / v[0], v @ w / w[0], v @ w / v[0] / w[0]),
        ),
        Mistake(
            "outer for inner",
            f"This pairs every stage with every other. {pairs}",
            np.outer(v, w),
            np.outer(w, v),
        ),
        Mistake(
            "added first",
            "Many slips give this whole number, such as adding up each vector before pairing "
            "them. Print the product of v and w for each stage. Their sum is what is needed.",
            v.sum() * w.sum(),
            v.sum() + w.sum(),
        ),
        Mistake.when("one vector twice", f"a vector is paired with itself. {pairs}", v @ v, w @ w),
        Mistake.when("mean for sum", f"the products are averaged. {pairs}", (v * w).mean()),
        Mistake.when("divided", f"one vector is divided by the other. {pairs}", (v / w).sum()),
        Mistake("upside down", f"This is 1 divided by ⟨v, w⟩. {pairs}", 1 / (v @ w)),
    ]
    return Answer(v @ w, pairs, mistakes, tolerance=5e-3)


def _chart(survival: bool, turtles: pt.Model, E: Array) -> Bars:
    def bars(table: Array, survival: bool = survival) -> Array:
        return lengths(np.diag(table), np.diag(table, -1)) if survival else lengths(table[0])

    def drawn(name: str, what: str, *results: Any) -> Mistake:
        return Mistake(name, f"These bars show {what}. {hint}", *results)

    stay, move, S = np.diag(E), np.append(np.diag(E, -1), 0), pt.sensitivity(turtles)
    if survival:
        series = {"stay|stasis": stay, "mov|^growth$": move}
        hint = "Stasis is on the diagonal of `E`, and growth is just below the diagonal."
        own = [
            drawn("one series", "stasis, but not growth", lengths(stay)),
            drawn("one series", "growth, but not stasis", lengths(move)),
            drawn("series added", "stasis and growth added together", lengths(stay + move)),
            drawn("hatchlings left out", "no growth for hatchlings", lengths(stay, move[1:])),
            drawn("rows for diagonals", "two rows of the table", lengths(E[1:3])),
        ]
    else:
        series, hint = {"": E[0]}, "Fertility is the top row of `E`, with a bar for each stage."
        total = "one number: the first column of `E`, which is also the total of its top row"
        own = [
            drawn("one bar", total, lengths(E[:, 0])),
            drawn("another row", "another row of `E`", lengths(E[1]), lengths(E[4])),
            drawn("staying for fertility", "the diagonal of `E`", lengths(stay)),
        ]
    mistakes = [
        drawn(
            "sensitivity for elasticity", "sensitivities", bars(S), bars(S * (turtles.matrix > 0))
        ),
        drawn("entry for elasticity", "entries of the matrix itself", bars(turtles.matrix)),
        drawn("other chart", "what belongs on the other chart", bars(E, not survival)),
        drawn("all on one chart", "fertility and survival together", lengths(E)),
        drawn("sums by stage", "the total elasticity of each stage", lengths(E.sum(axis=0))),
    ]
    return Bars(series, turtles.stages, hint, [*own, *mistakes])


@dataclass(frozen=True)
class _AdultSurvival(Answer):
    """A question whose last number depends on what a change in adult survival is taken to mean.

    The question changes a55 alone. Adults must survive to nest, so it is as sound to change a15 in
    proportion, and `with_eggs` is the same question under that reading.
    """

    with_eggs: Answer | None = None

    def judge(self, given: Any) -> Verdict:
        verdict, values = super().judge(given), read(given)
        if verdict.right or isinstance(values, Verdict) or self.with_eggs is None:
            return verdict
        other, last = self.with_eggs.judge(given), self.with_eggs.expected[-1]
        if other.right:
            return other.then(
                "Your last number is what you get if the adults' fertility rises in proportion to "
                "their survival. That is sound, because a female must survive the year to nest. "
                f"Changing only `A[4, 4]`, as the question asks, gives {self.expected[-1]:.4f}."
            )
        read_so = values.ndim == 1 and np.isclose(values[-1:], last, 0, 6e-4).any()
        return other if verdict.vague and (read_so or not other.vague) else verdict


def _either_reading(question: Callable[[ArrayLike, Any], Answer], A: ArrayLike) -> Answer:
    return _AdultSurvival(**vars(question(A, (4, 4))), with_eggs=question(A, np.s_[:, 4]))


def _plans(A: ArrayLike, adults: Any) -> Answer:
    M = np.asarray(A)
    changes: list[tuple[Any, Any]] = [((1, 0), 1), (0, 2 * M[0]), (adults, 1.1 * M[adults])]
    plans = np.array([rate_with(M, *change) for change in changes])

    def piled(*which: int) -> float:
        B = M
        for k in which:
            B = edited(B, *changes[k])
        return pt.growth_rate(B)

    def in_plan(k: int, name: str, how: str, *ways: tuple[Any, Any]) -> Mistake:
        def result(way: tuple[Any, Any]) -> Array:
            return edited(plans, k - 1, rate_with(M, *way))

        return Mistake.when(name, f"in plan {k} {how}", *(partial(result, way) for way in ways))

    def times(entries: Any, factor: float) -> tuple[Any, Any]:
        return entries, M[entries] * factor

    fresh = "Start each plan from its own `A.copy()`. If you changed `A`, run question 1 again."
    wrong_entry = f"another entry is changed. {FROM_ZERO}"
    mistakes = [
        Mistake.when(
            "changes pile up",
            f"one plan's change is still there when the next is made. {fresh}",
            lambda: [plans[0], piled(0, 1), piled(0, 1, 2)],
            lambda: [plans[0], piled(0, 1), plans[2]],
            lambda: [*plans[:2], piled(1, 2)],
        ),
        Mistake.when(
            "all plans at once",
            f"all three changes are made to one matrix. {fresh}",
            *(lambda: [piled(0, 1, 2)] * 3, lambda: piled(0, 1, 2)),
        ),
        *slips_in_plans(M, [edited(M, *change) for change in changes]),
        in_plan(
            1, "another entry", wrong_entry, *((at, 1) for at in [(0, 0), (0, 1), (1, 1), (2, 1)])
        ),
        in_plan(
            1,
            "survival above 1",
            "survival is more than 1. If every hatchling survives, the entry is exactly 1.",
            ((1, 0), 100),
            ((1, 0), 1 + M[1, 0]),
        ),
        in_plan(
            2,
            "one fertility only",
            "only one of the two fertilities is doubled.",
            times((0, 4), 2),
            times((0, 3), 2),
        ),
        in_plan(
            2,
            "not only eggs",
            "survival is doubled. Eggs are in row `[0]`.",
            times(np.s_[:], 2),
            times(1, 2),
            times(np.s_[:, 3:], 2),
        ),
        in_plan(
            2,
            "2 for twice",
            "2 is added to the fertilities, or put in their place. Multiply them by 2 instead.",
            (np.s_[0, 3:], 2),
            (np.s_[0, 3:], M[0, 3:] + 2),
        ),
        in_plan(
            3,
            "absolute for proportional",
            "an amount is added to adult survival. Multiply it by 1.1 instead.",
            *(((4, 4), M[4, 4] + x) for x in (0.1, 1.1)),
        ),
        in_plan(
            3,
            "factor for entry",
            "adult survival is set to 1.1, and not multiplied by it.",
            ((4, 4), 1.1),
        ),
        in_plan(
            3, "another entry", wrong_entry, *(times(at, 1.1) for at in [(3, 3), (4, 3), (0, 4)])
        ),
    ]
    hint = "Make each change on a fresh copy of the matrix, and find its λ."
    return Answer(plans, hint, mistakes, ["plan 1", "plan 2", "plan 3"], tolerance=1e-4)


def _enough(A: Array, entries: Any) -> float:
    """The factor on entries of one row or column that makes λ = 1: det(I − A) is linear in it."""
    at_0, at_1 = (np.linalg.det(np.eye(len(A)) - changed(A, entries, x)) for x in (0, 1))
    return at_0 / (at_0 - at_1)


def _break_even(A: ArrayLike, adults: Any) -> Answer:
    M, E, short = np.asarray(A), pt.elasticity(A), 1 / pt.growth_rate(A) - 1
    factor, now = _enough(M, 0), M[4, 4]
    adult = now * _enough(M, adults)
    tangent = [1 + short / E[0].sum(), now * (1 + short / E[adults].sum())]

    def stepped(start: float, end: float, step: float) -> float:
        return start + step * np.ceil((end - start) / step)

    def compounded(step: float) -> float:
        tried = 1 + step * np.arange(1, 400)
        return tried[(np.log(tried).cumsum() >= np.log(factor)).argmax()]

    mistakes = [
        Mistake(
            "factor for rate",
            "The second number is the factor on adult survival. Give the new survival itself.",
            [factor, adult / now],
        ),
        Mistake(
            "rise for value",
            "At least one of these is only the increase that is needed. Give the factor that "
            "multiplies fertility, and the new value of adult survival.",
            *([factor - 1, adult], [factor, adult - now], [factor - 1, adult - now]),
            [factor, stepped(0, adult - now, 0.001)],
        ),
        Mistake(
            "eggs for factor",
            "The first number is the new number of eggs. By what factor has it been multiplied?",
            *([factor * eggs, adult] for eggs in M[0, 3:]),
        ),
        Mistake.when(
            "one fertility only",
            "only one of the two fertilities is multiplied.",
            *([_enough(M, (0, j)), adult] for j in (3, 4)),
        ),
        Mistake.when(
            "changes pile up",
            "adult survival never rises. Perhaps the extra eggs are still in the matrix, or "
            "the second search's comparison is the wrong way round, or the old survival is "
            "given.",
            [factor, now],
        ),
        Mistake.when(
            "another entry",
            f"the second search raises the stasis of subadults. {FROM_ZERO}",
            [factor, M[3, 3] * _enough(M, (3, 3))],
            many=True,
        ),
        Mistake(
            "predicted for exact",
            "This is what the elasticities predict. The changes are too large for that "
            "prediction to be accurate, so try values in the matrix itself.",
            *(tangent, [tangent[0], tangent[1] / now]),
        ),
        Mistake("wrong order", "Give the factor on fertility first.", [adult, factor]),
        Mistake.when(
            "factors pile up",
            "each trial factor multiplies the fertilities of the trial before. Apply each to the "
            "original fertilities.",
            *([compounded(step), adult] for step in (0.01, 0.001, 0.0001)),
        ),
        Mistake.when(
            "steps too coarse",
            "a search moves in steps of 0.01 or more, and goes past the answer. Use smaller steps.",
            *(
                [stepped(1, factor, x), stepped(now, adult, y)]
                for x in (0.1, 0.01)
                for y in (0.1, 0.01, 0.001)
            ),
            many=True,
        ),
    ]
    hint = (
        "Change one thing at a time, in small steps, until λ first reaches 1. Give the factor on "
        "both fertilities, then the survival of adults itself."
    )
    labels = ["the factor on fertility", "adult survival"]
    return Answer([factor, adult], hint, mistakes, labels, precision=1.2e-3)


def _audit_sums(w: Array, E: Array) -> Answer:
    mistakes = [
        Mistake(
            "own sums",
            "These are the sums that a correct w and E have. The worksheet's are different: "
            "add up `sheet_w` and `sheet_E` as they are, without rounding or rescaling.",
            [1.0, 1.0],
        ),
        Mistake("mean for sum", "These are the means. Give the sums.", [w.mean(), E.mean()]),
        Mistake.when(
            "part of the table",
            "only the top row or the diagonal of the elasticities is added. Add all 25.",
            *([w.sum(), E[0].sum()], [w.sum(), np.trace(E)]),
        ),
        Mistake.when("w twice", "`sheet_w` is added up both times.", [w.sum(), w.sum()]),
    ]
    hint = "Add up all of `sheet_w`, and then all of `sheet_E`."
    return Answer([w.sum(), E.sum()], hint, mistakes, ["w", "the elasticities"])


def _audit_e33(A: ArrayLike) -> Answer:
    return replace(elasticity_by_experiment(A, (2, 2), 0.001), tolerance=2e-2)


def _audit_e33_from(A: Array, lam: float) -> Answer:
    """A λ that is near enough for question 4 can still swamp so small a change."""
    how = (
        "the old λ is your `lam`, which is not exactly that of `A`. The change in λ is so "
        "small that every digit matters, so take both growth rates from "
        "`pt.growth_rate`."
    )
    found = (rate_with(A, (2, 2), 1.001 * A[2, 2]) / lam - 1) / 0.001
    return _audit_e33(A).also(Mistake.when("inexact λ", how, found, many=True))


def _faulty_stage(turtles: pt.Model, w: Array) -> Choice:
    hint, stages = ("Compare the worksheet's w with your own."), turtles.stages
    why_not = {
        stage: f"The worksheet's share of {stage.lower()} is right. {hint}" for stage in stages
    }
    why_not[stages[3]] += " One number appears twice: in which place does it belong?"
    return Choice(stages, stages[np.abs(_faulty_key(turtles)[0] - w).argmax()], hint, why_not)


def questions(rates: Mapping[str, float] | None = None) -> Questions:
    turtles = model(rates)
    real = turtles.matrix > 0
    key_w, key_inner, key_S, key_E = _faulty_key(turtles)
    right_w = pt.stable_distribution(turtles)

    def value(A: ArrayLike) -> Answer:
        return matrix_analysis.reproductive_value(A, "sum", [START])

    def chart(survival: bool) -> Question:
        return BuiltOn(
            _chart(survival, turtles, pt.elasticity(turtles)),
            lambda E: _chart(survival, turtles, E),
        )

    plans, break_even = partial(_either_reading, _plans), partial(_either_reading, _break_even)
    sheet_figure = (
        "This is the worksheet's figure. Test it by changing the entry slightly and "
        "computing the new λ."
    )
    return {
        "A": lambda: _matrix(turtles),
        "numbers": lambda: BuiltOn(_numbers(turtles), _numbers),
        "projection_chart": lambda: BuiltOn(
            LogLines(_numbers(turtles)),
            lambda numbers: LogLines(Answer(numbers, "Draw a line for each column of `numbers`.")),
        ),
        "lam": lambda: BuiltOn(
            _lam(turtles), lambda numbers: numbers[-1].sum() / numbers[-2].sum(), _lam
        ),
        "w": lambda: BuiltOn(
            _w(turtles).also(_faulty(key_w)), lambda numbers: numbers[-1] / numbers[-1].sum(), _w
        ),
        "v": lambda: BuiltOn(value(turtles), value),
        "v_hatchling": lambda: BuiltOn(_v_hatchling(turtles), lambda v: v / v[0], _v_hatchling),
        "inner": lambda: BuiltOn(
            _inner(pt.reproductive_value(turtles, "sum"), right_w).also(_faulty(key_inner)), _inner
        ),
        "S": lambda: BuiltOn(
            matrix_analysis.sensitivity(turtles).also(_faulty(key_S, key_S * real)),
            lambda v, w, inner: np.outer(v, w) / inner,
            lambda v, w: np.outer(v, w) / (v @ w),
            lambda v_hatchling, w: np.outer(v_hatchling, w) / (v_hatchling @ w),
            lambda A: matrix_analysis.sensitivity(A),
        ),
        "largest_real": lambda: BuiltOn(
            matrix_analysis.largest_real(turtles, pt.sensitivity(turtles)).also(
                _faulty(key_S.max(), key_S[real].max())
            ),
            matrix_analysis.largest_real,
        ),
        "E": lambda: BuiltOn(
            matrix_analysis.elasticity(turtles).also(_faulty(key_E)),
            lambda A, S, lam: A * S / lam,
            lambda A, S: A * S / pt.growth_rate(A),
            lambda A: matrix_analysis.elasticity(A),
        ),
        "fertility_chart": lambda: chart(survival=False),
        "survival_chart": lambda: chart(survival=True),
        "plans": lambda: BuiltOn(plans(turtles), plans),
        "break_even": lambda: BuiltOn(break_even(turtles), break_even),
        "audit_sums": lambda: _audit_sums(key_w, key_E),
        "audit_e33": lambda: BuiltOn(
            _audit_e33(turtles).also(Mistake("faulty answer key", sheet_figure, key_E[2, 2])),
            _audit_e33,
            _audit_e33_from,
        ),
        "faulty_stage": lambda: BuiltOn(
            _faulty_stage(turtles, right_w), lambda w: _faulty_stage(turtles, w)
        ),
    }
