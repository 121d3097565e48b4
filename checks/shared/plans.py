"""Questions that ask for λ under each of several plans, which change entries of a matrix."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

import popteach as pt
from popteach.exercises.answers import Answer, with_fallbacks
from popteach.exercises.mistakes import Mistake
from popteach.maths.support.validation import Array

from .growth_factors import Factor
from .matrix_analysis import yearly_for_step

RISE = 1.1  # the factor by which births or survival rise


def slips_in_plans(
    A: ArrayLike, matrices: Sequence[Array], *others: Sequence[Array]
) -> list[Mistake]:
    """For λ of each of several changed copies of a matrix. A prediction may be for `others`."""
    M, rate, rates = np.asarray(A), pt.growth_rate(A), np.array([*map(pt.growth_rate, matrices)])
    return [
        Mistake(
            "nothing changed",
            "Each of these is the present λ. Perhaps you compute it from `A` and not from the "
            "changed copy, or the changes are never stored.",
            [rate] * len(rates),
        ),
        Mistake(
            "change for rate",
            "These say how much each plan changes λ. Give the new λ itself.",
            *(rates - rate, rates / rate, rates / rate - 1),
        ),
        Mistake(
            "predicted for exact",
            "These are predictions from sensitivities or elasticities, which are accurate only "
            "for small changes. Build each changed matrix, and find its λ.",
            each=lambda: [
                [rate + (pt.sensitivity(M) * (B - M)).sum() for B in changed]
                for changed in (matrices, *others)
            ],
        ),
    ]


def _capped(table: Array) -> Array:
    return table / np.maximum(table.sum(axis=0), 1)


def planned(A: pt.Model) -> list[Array]:
    """The matrix with more births, and with more survival, as far as survival can rise."""
    return [A.U + RISE * A.F, _capped(RISE * A.U) + A.F]


def births_or_survival(A: pt.Model) -> Answer:
    """λ for each of the matrices that `planned` gives."""
    M, U, F, (born, safer), raised = A.matrix, A.U, A.F, planned(A), RISE * A.U
    rates, added = np.array([pt.growth_rate(born), pt.growth_rate(safer)]), U + (RISE - 1) * (U > 0)

    def slip(name: str, cause: str, first: list[Array], second: list[Array]) -> Mistake:
        """A mistake that gives these matrices for plan 1, or for plan 2, or for both."""
        ways = product([born, *first], [safer, *second])
        pairs = [pair for pair in ways if np.isfinite(pair).all()]
        # Not `Mistake.when`, which passes over whole numbers: half a model can give 0 and 1.
        message = f"This is what you get if {cause}"
        return Mistake(name, message, each=lambda: [[*map(pt.growth_rate, x)] for x in pairs])

    hint = (
        "Plan 1 changes only `F`, and plan 2 changes only `U`. In plan 2, print the sum of each "
        "column of the new `U`. None may be above 1, and only those that were should be divided."
    )
    return with_fallbacks(
        Factor(rates, hint, labels=["more births", "better survival"], tolerance=1e-4),
        slip(
            "survival above 1",
            "plan 2 lets a stage's survival rise above 1. Divide any column of the new `U` that "
            "adds up to more than 1 by its own sum.",
            [],
            [raised + F, np.minimum(raised, 1) + F],
        ),
        *slips_in_plans(A, [born, safer], [born, raised + F]),
        yearly_for_step(rates, A.step),
        slip("one plan unchanged", "one of the plans leaves the matrix as it was.", [M], [M]),
        slip(
            "both parts raised",
            "one plan raises both births and survival. Perhaps all of `A` is multiplied, or plan "
            "1's change is still there in plan 2. Start each plan from the original `U` and `F`.",
            [RISE * M],
            [RISE * M, safer + born - M],
        ),
        slip(
            "wrong sums limited",
            "plan 2 divides by the wrong sums. Divide only those columns of the new `U` that add "
            "up to more than 1, and do that before you add the births.",
            [],
            [
                _capped(raised + F),
                _capped(RISE * M),
                _capped(raised.T).T + F,
                U / np.maximum(U.sum(axis=0), 1e-300) + F,
            ],
        ),
        slip(
            "other part left out",
            "λ is found from the births alone, or from survival alone. Add the two parts first.",
            [RISE * F],
            [raised, _capped(raised)],
        ),
        slip(
            "added for multiplied",
            f"{RISE - 1:g} is added to the entries. Multiply them by {RISE:g}.",
            [M + (RISE - 1) * (F > 0), M + (RISE - 1)],
            [added + F, _capped(added) + F, M + (RISE - 1), _capped(U + (RISE - 1)) + F],
        ),
        slip(
            "part counted twice",
            "the changed part is added to `A`, which has that part already. Add the new `F` to "
            "`U`, and the new `U` to `F`.",
            [M + RISE * F],
            [M + raised, M + _capped(raised)],
        ),
        slip(
            "top row for births",
            "plan 1 raises the top row. In this model, that row is not the same as `F`.",
            [np.vstack([RISE * M[:1], M[1:]])],
            [],
        ),
    )
