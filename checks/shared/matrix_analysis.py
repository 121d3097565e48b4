"""The course's main quantities as questions, each with the mistakes that students make on it.

Every wrong result here is computed by making the mistake, so it holds for any matrix.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import popteach as pt
from popteach.exercises.answers import Answer, with_fallbacks
from popteach.exercises.as_numbers import read
from popteach.exercises.mistakes import Mistake
from popteach.exercises.verdict import Verdict, wrong
from popteach.maths.solver.structure import years_to_reach
from popteach.maths.support.steps import in_years
from popteach.maths.support.validation import Array

from .perturbations import FROM_ZERO, apart

ENTRIES = "These are sums of the matrix's own entries. Add up the elasticities."
MIXED_UNITS = "These are sums of sensitivities, which have mixed units. Add up the elasticities."
TOP_ROW = (
    "the top row is counted as fertility. In this model, that row is not the same as the births."
)
COLUMNS_ARE_FROM = (
    "Each column is the stage that an individual comes from, and each row is the "
    "stage that it goes to."
)
STAR = (
    "This is what `*` gives: it multiplies entry by entry and adds nothing up. To "
    "multiply and then add, use `@`."
)
TURNED = (
    "This is what the matrix gives with rows and columns exchanged, as in `n @ A`. "
    f"{COLUMNS_ARE_FROM} In code, the matrix goes on the left of `@`."
)
ONE_STEP = (
    "This is the result after only one step, long before convergence. It takes many steps, "
    "each starting from the result of the one before. Print the shares after each step "
    "that you take, and see whether they have stopped changing."
)
OVERFLOW = wrong(
    "not finite",
    "This contains nan or inf. One cause is dividing by 0. Another is a long loop "
    "with no rescaling, in which the numbers become too large or too small for the "
    "computer to hold.",
)
TOO_FEW = (
    "This comes from an early step of a projection or iteration, before it has "
    "converged. Use a later step."
)
NOT_DOMINANT = (
    "This belongs to an eigenvalue of the matrix, but not to the dominant one. `np.linalg.eig` "
    "lists them in no particular order: find the position of the one with the largest real part."
)
EXCHANGED = (
    "These are the right numbers with rows and columns exchanged, which happens if v "
    "and w are swapped. Entry (i, j) uses the reproductive value of stage i and the "
    "share of stage j. Which vector did you put first?"
)


@dataclass(frozen=True)
class Examined(Answer):
    """A question that looks for a pattern in a wrong answer when no listed mistake fits."""

    examine: Callable[[Array], Verdict | None] = lambda values: None

    def judge(self, given: Any) -> Verdict:
        verdict, values = super().judge(given), read(given)
        if (verdict.vague or verdict.mistake == "not finite") and not isinstance(values, Verdict):
            return self.examine(values) or verdict
        return verdict


def by_a_loop(question: Answer) -> Answer:
    """A new question from this file, for an exercise that asks for a loop with a stopping test."""
    for mistake in question.mistakes:
        if mistake.name == "one step only":
            mistake.message += (
                " A loop ends this early if its stopping test is the wrong way round, or if the "
                "old shares are overwritten before the change is measured."
            )
    return question


def labels(A: ArrayLike) -> Sequence[str]:
    return A.stages if isinstance(A, pt.Model) else ()


def v_in_use(A: ArrayLike) -> Array:
    """v with the first stage worth 1, or summing to 1 if that stage is worth nothing."""
    v = pt.reproductive_value(A, "sum")
    return v / (v[0] or 1)


def with_rates(
    published: pt.Model, entries: Mapping[str, tuple[int, int]], rates: Mapping[str, float] | None
) -> pt.Model:
    """A published model with a student's own rates, if any, in the named entries."""
    A = published.copy()
    for name, entry in entries.items():
        A[entry] = A[entry] if rates is None else rates[name]
    return pt.Model(A, published.stages, births=published.F > 0, step=published.step)


def matrix(A: ArrayLike) -> Answer:
    M = np.asarray(A)
    return Examined(
        M,
        f"Enter the transitions one at a time. {COLUMNS_ARE_FROM}",
        labels=labels(A),
        tolerance=1e-6,
        decimals=3,
        transposed=f"The matrix is entered with rows and columns exchanged. {COLUMNS_ARE_FROM}",
        examine=lambda given: _arrows(given, M, labels(A)),
    )


def population_after(A: ArrayLike, start: ArrayLike, years: int) -> Answer:
    M, n = np.asarray(A), np.asarray(start, dtype=float)
    path, power = pt.project(M, n, years + 1), np.linalg.matrix_power
    hint = "The new number in a stage is the sum of the contributions from all the stages."
    return with_fallbacks(
        Answer(path[years], hint, labels=labels(A)),
        Mistake("* for @", STAR, each=lambda: [M * n, M**years * n, power(M, years) * n]),
        Mistake("transposed", TURNED, lambda: power(M.T, years) @ n),
        Mistake(
            "start for result",
            "These are the starting numbers, unchanged. The question asks what they become. "
            "Perhaps no step is taken, or its result is not kept, or the starting vector is "
            "returned.",
            lambda: n,
        ),
        Mistake(
            "not updated",
            "This is the population after a single step. Perhaps every step starts from the "
            "same numbers, or a loop is missing, or a `return` inside the loop ends it on the "
            "first pass.",
            lambda: path[1],
        ),
        Mistake(
            "off by one year",
            "This is the population one step too early or too late. The start is step 0.",
            each=lambda: [path[years - 1], path[years + 1]],
        ),
        Mistake(
            "total for stages",
            "This is the total. The question asks for the number in each stage.",
            lambda: path[years].sum(),
        ),
        Mistake(
            "every year",
            "This has a row for each step. The question asks only for the last row.",
            each=lambda: [path[:-1], path[1:-1]],
        ),
        Mistake(
            "added to the old",
            "This is what you get by adding the new numbers to the old. The matrix has already "
            "counted the survivors, so its result replaces the old numbers.",
            each=lambda: [power(M + np.eye(len(M)), years) @ n, path[:-1].sum(axis=0)],
        ),
        Mistake(
            "entries raised to a power",
            "This is what you get by raising to a power with `**`. That raises each entry to "
            "the power separately, which is not the same as multiplying by the matrix again "
            "and again.",
            each=lambda: [M**years @ n, path[1] ** years],
        ),
        Mistake(
            "multiplied by the years",
            "This is the result of one step multiplied by the number of steps. Each step must "
            "start from the result of the step before.",
            lambda: years * path[1],
        ),
        Mistake(
            "own count for all",
            "This is what you get if the number in each stage multiplies a whole row or "
            "column of rates. Multiply each rate by the number in the stage that the "
            "transition comes from.",
            each=lambda: [M.sum(axis=axis) ** years * n for axis in (0, 1)],
        ),
    )


def projection(A: ArrayLike, start: ArrayLike, years: int) -> Answer:
    M, path = np.asarray(A), pt.project(A, start, years + 1)

    def examine(given: Array) -> Verdict | None:
        if given.shape == path[:-1].shape and np.allclose(given[1:], given[:-1] @ M.T, 1e-6, 0):
            return wrong(
                "wrong start",
                "Each row follows correctly from the one before, but row 0 is not the start that "
                "the question gives. Compare them stage by stage.",
            )
        return None

    hint = "Row 0 is the start, and each later row is the matrix times the row before."
    return with_fallbacks(
        Examined(path[:-1], hint, examine=examine),
        Mistake(
            "off by one year",
            "These rows belong to the right projection, but it starts or ends at the wrong "
            f"step. Steps 0 to {years} make {years + 1} rows, and the first row is the start.",
            each=lambda: [path[:-2], path[1:-1], path[1:-2], path[1:], path],
        ),
        Mistake("transposed", TURNED, lambda: pt.project(M.T, start, years)),
        Mistake(
            "last year only",
            "This is only the last step. Keep every step, with a row for each.",
            lambda: path[years],
        ),
        Mistake(
            "total for stages",
            "These are the totals at each step. Keep a column for each stage.",
            lambda: path[:-1].sum(axis=1),
        ),
        Mistake(
            "not updated",
            "Every row after the first is the population at step 1. Each step must start from "
            "the result of the step before.",
            lambda: [path[0], *[path[1]] * years],
        ),
    )


def yearly_for_step(rate: Any, step: str | None) -> Mistake:
    return Mistake.when(
        "yearly for per step",
        f"you give the growth rate per year. λ is the growth rate per step of {step}.",
        lambda: np.power(rate, 1 / (in_years(step) or np.nan)),
    )


def growth_rate(A: ArrayLike, starts: Sequence[ArrayLike] = ()) -> Answer:
    M, rate = np.asarray(A), pt.growth_rate(A)
    paths, roots = _early_years(M, starts), cache(lambda: np.linalg.eigvals(M))

    def totals() -> list[Array]:
        return [path.sum(axis=1) for path in paths()]

    def lesser() -> list[Any]:
        others = np.delete(roots(), roots().real.argmax())
        return [*others, *others.real, *np.abs(others)]

    def examine(given: Array) -> Verdict | None:
        if not np.isfinite(given).all():
            return OVERFLOW
        with np.errstate(all="ignore"):
            later = [np.linalg.matrix_power(M, k) for k in (200, 500, 1000, 2000, 5000, 10_000)]
            sizes = [(power @ path[0]).sum() for power in later for path in paths()]
            sizes += [x for t in totals() for x in (*t[1:], *t[2:] / t[0])]
        if given.ndim == 0 and given > 0 and np.isclose(sizes, given, 1e-10, 0).any():
            return wrong(
                "total for ratio",
                "This is the total after several steps, or the growth over all of them together. "
                "λ compares one step's total with the one before. In a loop, the total is that "
                "ratio only if the vector was rescaled to sum to 1 on the pass before.",
            )
        return None

    hint = (
        "λ is the dominant eigenvalue. After convergence, it equals the total at one step "
        "divided by the total at the step before."
    )
    return with_fallbacks(
        Examined(rate, hint, tolerance=1e-4, examine=examine),
        Mistake(
            "change for factor",
            "This is the size of the change in one step. λ is the factor by which numbers are "
            "multiplied, so a steady population has λ = 1.",
            each=lambda: [rate - 1, 1 - rate, 100 * (rate - 1), 100 * (1 - rate)],
        ),
        Mistake(
            "ratio upside down",
            "This ratio is upside down. Divide the later total by the earlier.",
            lambda: 1 / rate,
        ),
        Mistake(
            "measured after rescaling",
            "This is exactly 1, which would mean no growth. Many mistakes give 1, such as "
            "adding up shares that have been rescaled, dividing a total by itself, or "
            "rounding too far.",
            lambda: 1.0,
        ),
        Mistake(
            "log for factor",
            "This is the logarithm of λ, which is often called r. Give λ itself, which is "
            "`np.exp(r)`.",
            lambda: np.log(rate),
        ),
        Mistake("one step only", ONE_STEP, each=lambda: [t[1] / t[0] for t in totals()]),
        yearly_for_step(rate, getattr(A, "step", None)),
        Mistake("non-dominant eigenvalue", NOT_DOMINANT, each=lesser),
        Mistake.when(
            "births left out",
            "you use only the survival part of the matrix. λ needs the births too.",
            each=lambda: [pt.growth_rate(M - F) for F in _declared_births(A)],
        ),
        Mistake(
            "all eigenvalues",
            "These are all the eigenvalues. Pick out the dominant one.",
            each=lambda: [roots(), roots().real, np.abs(roots())],
        ),
        Mistake(
            "a ratio for each stage",
            "This is a ratio for each stage. They are all equal to λ, so give just one number.",
            lambda: np.full(len(M), rate),
        ),
        Mistake(
            "average over the projection",
            "This is the average growth over a whole projection, which includes the early "
            "steps before convergence. Use only the last two steps.",
            each=lambda: [
                x for t in totals() for x in ((t[100] / t[0]) ** 0.01, (t[1:101] / t[:100]).mean())
            ],
            many=True,
        ),
        Mistake(
            "too few iterations",
            TOO_FEW,
            each=lambda: [x for t in totals()[:-1] for x in t[1:102] / t[:101]],
            many=True,
        ),
        Mistake(
            "difference for ratio",
            "This is the total at one step minus the total at another. λ is a factor, so divide.",
            each=lambda: [t[100] - t[99] for t in totals()],
            many=True,
        ),
    )


def stable_distribution(A: ArrayLike, starts: Sequence[ArrayLike] = ()) -> Answer:
    swapped = (
        "This is the reproductive value v, which comes from the transposed matrix, or "
        "from putting the vector on the left of `@`. The stable stage distribution w "
        "comes from `A @ n`."
    )
    hint = "w is each stage's share of the total, once the shares have stopped changing."
    return _vector(np.asarray(A), pt.stable_distribution(A), "sum", swapped, hint, starts, A)


def reproductive_value(A: ArrayLike, scale: str, starts: Sequence[ArrayLike] = ()) -> Answer:
    swapped = (
        "This is in the proportions of the stable stage distribution w, which says how "
        "common each stage is. You get w by projecting with the matrix itself. To find "
        "the reproductive values, use its transpose. Transposing twice gives the matrix back."
    )
    hint = "v compares how many descendants one individual of each stage has in the long run."
    return _vector(
        np.asarray(A).T, pt.reproductive_value(A, scale), scale, swapped, hint, starts, A
    )


def sensitivity(A: ArrayLike) -> Answer:
    M, S, w = np.asarray(A), pt.sensitivity(A), pt.stable_distribution(A)
    v = v_in_use(A)
    vs = [v, v / v.sum()]
    hint = "Entry (i, j) needs the reproductive value of stage i, the share of stage j, and ⟨v, w⟩."
    return with_fallbacks(
        Answer(S, hint, labels=labels(A), tolerance=5e-3),
        Mistake(
            "⟨v, w⟩ left out",
            "This is only the top of the fraction. It still needs to be divided by the scalar "
            "product of v and w.",
            each=lambda: [np.outer(x, w) for x in vs],
        ),
        Mistake("v and w swapped", EXCHANGED, lambda: S.T),
        Mistake(
            "swapped, and ⟨v, w⟩ left out",
            "This is what you get if you put w first and v second, and do not divide by ⟨v, "
            "w⟩. Each row needs the reproductive value of the stage that the transition "
            "enters.",
            each=lambda: [np.outer(w, x) for x in vs],
        ),
        Mistake(
            "* for @",
            "This is what you get with `v * w`, which multiplies entry by entry and gives a "
            "list. The top of the fraction needs every entry of v times every entry of w, and "
            "the bottom needs one number, `v @ w`.",
            each=lambda: [
                np.diag(S),
                np.outer(v, w) / (v * w),
                *(x * w for x in vs),
            ],
        ),
        Mistake(
            "divided by itself",
            "Every entry is 1, as when something is divided by itself. Print the top and the "
            "bottom of your fraction. The top should be a table, and the bottom one number.",
            lambda: np.ones(len(w)),
        ),
        Mistake(
            "inner for outer",
            "This is the single number 1, where a table is needed. One way to get it is to "
            "have `v @ w` on top of the fraction too. The top needs every entry of v times "
            "every entry of w, which `np.outer` gives.",
            lambda: 1.0,
        ),
        Mistake(
            "brackets left out",
            "This is what `/ v @ w` gives: Python divides by v first. Put brackets around the "
            "whole bottom of the fraction.",
            each=lambda: [np.outer(v, w) / v @ w, np.outer(v, w) / v * w],
        ),
        Mistake(
            "multiplied by ⟨v, w⟩",
            "This is what you get with ⟨v, w⟩ on the wrong side of the fraction.",
            each=lambda: [np.outer(x, w) * (x @ w) for x in vs],
        ),
        Mistake(
            "mixed scalings",
            "This is what you get if the v on top of the fraction and the v underneath are "
            "scaled differently. Either scaling works, but use the same one in both places.",
            each=lambda: [S * v.sum(), S / v.sum()],
        ),
        Mistake(
            "one vector twice",
            "This is what you get with the same vector for both v and w. One comes from the "
            "matrix, and the other from its transpose.",
            each=lambda: [np.outer(x, x) / under for x in (w, v) for under in (x @ x, v @ w)],
        ),
        Mistake(
            "elasticity for sensitivity",
            "These have been multiplied by the entries of the matrix, as for an elasticity. A "
            "sensitivity is not multiplied by its entry.",
            each=lambda: [pt.elasticity(A), M * S],
        ),
        Mistake(
            "divided by λ",
            "This is what you get by dividing by λ, which is not part of the formula for a "
            "sensitivity.",
            each=lambda: [x / pt.growth_rate(A) for x in (S, *(np.outer(x, w) for x in vs))],
        ),
        Mistake(
            "zeros blanked",
            "These are right for the transitions that occur, but an entry that is 0 in the "
            "matrix has a sensitivity too. Keep them all.",
            lambda: S * (M > 0),
        ),
    )


def elasticity(A: ArrayLike) -> Answer:
    M, S, rate = np.asarray(A), pt.sensitivity(A), pt.growth_rate(A)
    E = M * S / rate
    hint = "Each elasticity needs the entry, its sensitivity and λ. Together they sum to 1."
    turned = f"These are the right numbers with rows and columns exchanged. {COLUMNS_ARE_FROM}"

    def examine(given: Array) -> Verdict | None:
        if np.array_equal(~np.isfinite(given), M == 0) and not M.all():
            return wrong(
                "divided by the entry",
                "This has nan or inf exactly where the matrix has a 0, which happens if you "
                "divide by the matrix. The entry belongs on top of the fraction, and λ "
                "underneath.",
            )
        return None

    return with_fallbacks(
        Examined(E, hint, labels=labels(A), tolerance=5e-3, transposed=turned, examine=examine),
        Mistake(
            "sensitivity for elasticity",
            "These are sensitivities that have not been multiplied by the entries of the "
            "matrix. An elasticity compares proportions, so multiply each sensitivity by its "
            "entry and divide by λ.",
            each=lambda: [S, S / rate, S * rate, S * (M > 0)],
        ),
        Mistake(
            "division by λ left out",
            "This is each entry times its sensitivity, and they add up to λ. The change in λ "
            "must be a proportion too, so divide by λ.",
            lambda: E * rate,
        ),
        Mistake(
            "multiplied by λ",
            "This is what you get with λ on the wrong side of the fraction.",
            lambda: E * rate**2,
        ),
        Mistake.when(
            "births left out",
            "you use only the survival part of the matrix. The births have elasticities too.",
            each=lambda: [(M - F) * S / rate for F in _declared_births(A)],
        ),
        Mistake(
            "sensitivity left out",
            "This is the matrix divided by λ. It still needs the sensitivities.",
            lambda: M / rate,
        ),
        Mistake(
            "divided by the sensitivity",
            "This is what you get with the sensitivity underneath the fraction. The more "
            "sensitive λ is to an entry, the larger its elasticity should be.",
            each=lambda: [M / (rate * S), M * rate / S],
        ),
        Mistake(
            "@ for *",
            "This is what `@` gives: it mixes whole rows with whole columns. Here each entry is "
            "paired only with its own sensitivity, which is what `*` does.",
            each=lambda: [x / under for x in (M @ S, S @ M) for under in (rate, 1)],
        ),
        Mistake(
            "v and w swapped",
            "This is what you get if the sensitivities have rows and columns exchanged, as they "
            "do when v and w are swapped.",
            lambda: M * S.T / rate,
        ),
        Mistake(
            "matrix transposed",
            "This pairs the sensitivities with the transposed matrix. The transpose is needed "
            "only to find v.",
            lambda: M.T * S / rate,
        ),
        Mistake(
            "⟨v, w⟩ left out",
            "This is what you get if the sensitivities were not divided by ⟨v, w⟩.",
            each=lambda: [
                E * (v @ pt.stable_distribution(A))
                for v in (v_in_use(A), pt.reproductive_value(A, "sum"))
            ],
        ),
    )


def largest_real(A: ArrayLike, S: Array) -> Answer:
    """The largest sensitivity among the transitions that occur."""
    M = np.asarray(A)
    real, E = S[M > 0], M * S / pt.growth_rate(M)
    mistakes = [
        Mistake(
            "impossible transition",
            f"This is the largest of all {M.size}. Can an individual make that transition?",
            *apart(S.max(), real.max()),
        ),
        Mistake(
            "impossible transition",
            f"This is the sensitivity of a hatched cell, where the matrix has a 0. {FROM_ZERO}",
            *apart(S[M == 0], S.max(), real.max()),
            many=True,
        ),
        Mistake(
            "not the largest",
            f"This belongs to a real transition, but another has a larger one. {FROM_ZERO}",
            *apart(real, real.max()),
        ),
        Mistake.when(
            "weighted by the entry",
            "each sensitivity is multiplied by its entry, as in an elasticity. Use the matrix only "
            "to see which transitions occur.",
            *((M * S).max(), E.max()),
        ),
        Mistake("entry for sensitivity", "This is the largest entry of `A`. Look in `S`.", M.max()),
        Mistake(
            "place for value",
            "This is the position of the largest one. Give the sensitivity itself.",
            *(real.argmax(), (S * (M > 0)).argmax(), np.argwhere(real.max() == S)[0]),
        ),
    ]
    hint = "Compare all the cells that are not hatched, and take the largest."
    return Answer(real.max(), hint, mistakes, tolerance=5e-3)


def fewest_steps(A: pt.Model) -> Answer:
    """The length of the shortest route from the first stage to the last."""
    steps = int(years_to_reach(A.matrix, [0])[-1])
    hint = (
        "Write down the stages on the shortest route from the first to the last, and count the "
        "arrows between them. Follow each arrow forwards, whether it is solid or dashed."
    )
    return with_fallbacks(
        Answer(steps, hint, probe=f"{hint} If the diagram is crowded, print `A > 0`."),
        Mistake("stages for arrows", f"This is the number of stages. {hint}", len(A)),
        Mistake(
            "longer route",
            "This is more than is needed. Look for an arrow that skips a stage, and count the "
            "arrows on your route, not its stages.",
            *range(steps + 1, len(A)),
        ),
    )


def survival(A: pt.Model) -> Answer:
    """Each stage's probability of surviving a step."""
    hint = "Add up all the ways in which an individual of the stage can survive, and no births."
    return with_fallbacks(
        Answer(A.U.sum(axis=0), hint, labels=A.stages),
        Mistake(
            "rows for columns", f"These are the sums of rows. {COLUMNS_ARE_FROM}", A.U.sum(axis=1)
        ),
        Mistake.when("births as survival", "births are counted as survival.", A.sum(axis=0)),
        Mistake.when("stasis only", "only those that stay in their stage count.", np.diag(A.U)),
        Mistake.when(
            "stasis left out",
            "those that survive and stay in their stage are left out.",
            *(x.sum(axis=0) for x in (A.U - np.diag(np.diag(A.U)), np.tril(A.U, -1))),
        ),
        Mistake("died for survived", "These are the probabilities of dying.", 1 - A.U.sum(axis=0)),
        Mistake.when(
            "retrogression left out",
            "survivors that move back to an earlier stage are left out.",
            np.tril(A.U).sum(axis=0),
        ),
        Mistake.when("top row for births", TOP_ROW, A[1:].sum(axis=0)),
        Mistake("no axis", "This is the sum of the whole table. Give `sum` an `axis`.", A.U.sum()),
    )


def by_process(A: pt.Model, weights: Any) -> Array:
    """Fertility, stasis (with retrogression) and growth, with a weight for each entry.

    The weights `S / λ` give elasticities, and share out an entry that is only partly births.
    """
    U, F = A.U * weights, A.F * weights
    return np.array([F.sum(), np.triu(U).sum(), np.tril(U, -1).sum()])


def slips_by_process(A: pt.Model) -> list[Mistake]:
    """For the total elasticities to fertility, stasis and growth."""
    S, E = pt.sensitivity(A), pt.elasticity(A)
    weights = S / pt.growth_rate(A)
    fertility, stasis, growth = by_process(A, weights)
    growths = np.tril(A.U * weights).sum(), 1 - stasis, E[1:].sum()
    return [
        Mistake.when(
            "counted twice",
            "your total for stasis or growth includes entries that belong to another process. "
            "Leave the births out of both, and the diagonal out of growth. The three should sum "
            "to 1.",
            *([fertility, stasis, x] for x in growths),
            *([fertility, np.triu(E).sum(), x] for x in (growth, np.tril(E, -1).sum())),
        ),
        Mistake(
            "sensitivity for elasticity",
            MIXED_UNITS,
            by_process(A, S / np.where(A.matrix > 0, A.matrix, 1)),
            [S[0, 1:].sum(), np.trace(S), np.tril(S, -1).sum()],
        ),
        Mistake("entry for elasticity", ENTRIES, by_process(A, 1)),
        Mistake(
            "by stage",
            "These are totals by stage. Add them up by process: fertility, stasis and growth.",
            E.sum(axis=0),
        ),
    ]


def elasticity_by_process(A: pt.Model) -> Answer:
    S, rate = pt.sensitivity(A), pt.growth_rate(A)
    right = by_process(A, S / rate)
    hint = "Every birth and every survival belongs to exactly one process, so the three sum to 1."
    back = np.triu(A.U * S / rate, 1).sum()
    return with_fallbacks(
        Answer(right, hint, labels=["fertility", "stasis", "growth"], tolerance=5e-3, zero=1e-4),
        *slips_by_process(A),
        Mistake.when("division by λ left out", "the sums are not divided by λ.", right * rate),
        Mistake.when(
            "entry used twice",
            "`F` and `U` are multiplied by the elasticities, which include the entries already. "
            "Multiply them by the sensitivities, and divide by λ.",
            by_process(A, pt.elasticity(A)),
        ),
        Mistake.when(
            "retrogression misplaced",
            "survivors that move back to an earlier stage are left out, or are counted as "
            "growth. Here they count as stasis.",
            *(right + [0, -back, x] for x in (0, back)),
        ),
        Mistake.when(
            "top row for births", TOP_ROW, by_process(pt.Model(A, births="row 1"), S / rate)
        ),
        Mistake.when(
            "births by place",
            "some births are counted as survival, or some survival as births. An entry's place "
            "does not show which it is, and it can be both. Use `F` and `U` in place of `A`.",
            *(by_process(pt.Model(A, births=F), S / rate) for F in (A.F > 0, np.triu(A.F, 1))),
        ),
    )


def _declared_births(A: ArrayLike) -> list[Array]:
    return [A.F] if isinstance(A, pt.Model) and A.births is not None else []


def _arrows(given: Array, M: Array, names: Sequence[str]) -> Verdict | None:
    """What is amiss with a typed matrix, if it can be told in terms of its arrows."""

    def differs(x: Any, y: Any) -> Any:
        return ~np.isclose(x, y, rtol=2e-3, atol=1e-12)

    def arrow(place: Any) -> str:
        i, j = place
        return f"from {names[j]} to {names[i]}" if names else f"from column {j + 1} to row {i + 1}"

    if given.shape != M.shape or not np.isfinite(given).all():
        return None
    off = differs(given, M)
    places = [tuple(place) for place in np.argwhere(off)]
    if not places:
        return None
    if not differs(given, M[::-1, ::-1]).any():
        return wrong("stages reversed", "This lists the stages from last to first.")
    if differs(given.T, M).sum() <= min(2, len(places) - 3):
        return wrong(
            "transposed",
            "Most of this fits with rows and columns exchanged, though something else is wrong "
            f"too. {COLUMNS_ARE_FROM}",
        )
    if not given[off].any():
        return wrong(
            "arrow left out",
            f"There is a 0 where the life cycle has an arrow: {'; '.join(map(arrow, places[:4]))}"
            f"{', and more' if len(places) > 4 else ''}. Each arrow needs an entry of its own.",
        )
    if not M[off].any():
        return wrong(
            "arrow too many",
            f"This has an arrow that the life cycle lacks, {arrow(places[0])}. An entry with no "
            "arrow is 0, and death has no arrow.",
        )
    if not differs(given[off], M.T[off]).any():
        return wrong(
            "arrow reversed",
            f"The entry {arrow(max(places, key=given.__getitem__))} has the number that "
            f"belongs to the opposite direction. {COLUMNS_ARE_FROM}",
        )
    if not differs(np.sort(given[off]), np.sort(M[off])).any():
        return wrong(
            "arrow misplaced",
            "The numbers are right, but not all are in the right places. Start with the entry "
            f"{arrow(max(places, key=given.__getitem__))}. {COLUMNS_ARE_FROM}",
        )
    if not differs(given[off], 1 - M[off]).any():
        return wrong(
            "the rest for the rate",
            f"The entry {arrow(places[0])} is 1 minus what it should be. An entry describes "
            "the individuals that do make the transition.",
        )
    return None


def _early_years(M: Array, starts: Sequence[ArrayLike]) -> Callable[[], list[Array]]:
    """Projections from the question's own starts and then the usual ones, made when needed."""
    ones = np.ones(len(M))
    every = [*starts, ones, ones / len(M), np.eye(len(M))[0]]
    return cache(lambda: [pt.project(M, start, 120) for start in every])


def _vector(
    M: Array,
    right: Array,
    scale: str,
    swapped: str,
    hint: str,
    starts: Sequence[ArrayLike],
    A: ArrayLike,
) -> Answer:
    """A question on the dominant right eigenvector of M, which is A or its transpose."""
    paths, eig = _early_years(M, starts), cache(lambda: np.linalg.eig(M))

    def scaled(x: Array) -> Array:
        return x / (x.sum() if scale == "sum" else x[0])

    def scalings(x: Array) -> list[Array]:
        return [x / x.sum(), x / x[0], x / np.linalg.norm(x)]

    def lesser() -> list[Array]:
        columns = np.delete(eig()[1], eig()[0].real.argmax(), axis=1).T
        return [y for x in columns for part in (x, x.real, abs(x)) for y in (scaled(part), part)]

    def row() -> list[Array]:
        x = eig()[1][eig()[0].real.argmax()]
        return [scaled(x), scaled(x.real), x, x.real]

    def examine(given: Array) -> Verdict | None:
        if given.shape == M.shape and not np.nan_to_num(given)[M == 0].any() and not M.all():
            return wrong(
                "* for @", f"This is a table, with a 0 wherever the matrix has one. {STAR}"
            )
        return None if np.isfinite(given).all() else OVERFLOW

    which = "matrix" if np.array_equal(M, A) else "transposed matrix"
    wanted = "the entries must sum to 1" if scale == "sum" else "the first entry must be 1"
    return with_fallbacks(
        Examined(
            right,
            f"{hint} Here {wanted}.",
            labels=labels(A),
            zero=5e-4,
            probe=(
                f"To test your vector, multiply the {which} "
                "by it, and print the result divided by your vector. For the right vector, "
                f"every entry of that is λ. Here {wanted}."
            ),
            precision=1e-5,
            examine=examine,
        ),
        Mistake(
            "scaled the other way",
            f"This is the right vector, but it is scaled in another way. Here {wanted}.",
            each=lambda: scalings(right)[:2],
        ),
        Mistake("v and w swapped", swapped, each=lambda: scalings(pt.reproductive_value(M, "sum"))),
        Mistake(
            "sign flipped",
            "The proportions are right but the entries are negative. `np.linalg.eig` picks the "
            f"sign and length arbitrarily, and here {wanted}.",
            lambda: -right / np.linalg.norm(right),
        ),
        Mistake(
            "ratio upside down",
            "Each of these is 1 divided by what it should be, so the division is upside down.",
            lambda: 1 / right,
        ),
        Mistake(
            "starting mix",
            "These are the proportions of a starting vector, before any step is taken. "
            "Perhaps a loop never runs or never keeps its result, or this is row `[0]` of a "
            "projection, and not `[-1]`.",
            each=lambda: [scaled(path[0]) for path in paths()],
        ),
        Mistake("one step only", ONE_STEP, each=lambda: [scaled(path[1]) for path in paths()]),
        Mistake("non-dominant eigenvalue", NOT_DOMINANT, each=lesser, many=True),
        Mistake(
            "all eigenvectors",
            "This is the whole table of eigenvectors. Pick out the dominant one's column.",
            each=lambda: [y for x in (eig()[1], eig()[1].real) for y in (x, x / x.sum())],
        ),
        Mistake(
            "row for column",
            "`np.linalg.eig` puts each eigenvector in a column, and this comes from a row of its "
            "table. Column k is `vectors[:, k]`.",
            each=row,
        ),
        Mistake(
            "too few iterations",
            TOO_FEW,
            each=lambda: [scaled(n) for path in paths()[:-1] for n in path[2:101]],
            many=True,
        ),
        Mistake(
            "not scaled",
            f"These are the numbers that a projection reaches, not yet scaled. Here {wanted}.",
            each=lambda: [path[k] for path in paths() for k in (1, 10, 20, 25, 50, 99, 100)],
            many=True,
        ),
        Mistake(
            "all steps together",
            "This adds up all the steps of a projection, including the early ones. Use only "
            "the last step.",
            # With growth, the last years swamp the rest and the result is right after all.
            each=lambda: [
                scaled(path[:101].sum(axis=0)) for path in paths() if pt.growth_rate(A) < 1
            ],
            many=True,
        ),
    )
