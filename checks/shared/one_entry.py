"""The sensitivity or the elasticity of one entry of any matrix, as a question."""

import numpy as np
from numpy.typing import ArrayLike

import popteach as pt
from popteach.exercises.answers import Answer, with_fallbacks
from popteach.exercises.mistakes import Mistake

from . import matrix_analysis
from .perturbations import apart

ZERO = 1e-6  # an iteration only nears an answer of 0


def _which(i: int, j: int) -> str:
    move = f"goes from stage {j + 1} to stage {i + 1}" if i != j else f"stays in stage {i + 1}"
    return f"The transition {move}, and Python counts from 0."


@np.errstate(all="ignore")  # a stage can have a share or a value of 0
def sensitivity(A: ArrayLike, i: int, j: int) -> Answer:
    S, v, w = pt.sensitivity(A), matrix_analysis.v_in_use(A), pt.stable_distribution(A)
    top, inner = v[i] * w[j], v @ w
    on_top = "The top of the fraction is one entry of v times one entry of w."
    mistakes = [
        Mistake.when(
            "v and w swapped",
            "v and w are swapped. Take v from the stage that the transition enters, and w "
            "from the stage that it leaves.",
            S[j, i],
        ),
        Mistake(
            "⟨v, w⟩ left out",
            "This is only the top of the fraction. Divide it by ⟨v, w⟩.",
            top,
            v[j] * w[i],
        ),
        Mistake("* for @", matrix_analysis.STAR, top / (v * w), top / v * w),
        Mistake.when(
            "brackets left out",
            "`v @ w` has no brackets around it. Python works from left to right, so it "
            "divides by `v` alone.",
            *(top / v @ w, top / w @ v, v[j] * w[i] / v @ w),
        ),
        Mistake.when(
            "multiplied by ⟨v, w⟩", "the top is multiplied by ⟨v, w⟩. Divide by it.", top * inner
        ),
        Mistake("ratio upside down", "This is the fraction upside down.", inner / top),
        Mistake.when(
            "wrong bottom",
            "the bottom of the fraction is not ⟨v, w⟩. To get ⟨v, w⟩, multiply each stage's "
            "reproductive value by its share, and add up all the products.",
            *(top / x for x in (v.sum(), v @ v, w @ w, top, v[i] * w[i], v[j] * w[j], v.sum() + 1)),
        ),
        Mistake.when(
            "wrong top",
            f"v and w are not multiplied together. {on_top}",
            *(x / inner for x in (v[i] + w[j], v[i] / w[j], v[i] * v[j], w[i] * w[j], v[i])),
        ),
        Mistake.when(
            "index left out",
            f"you use a whole vector in place of one entry. {on_top}",
            v * w / inner,
            S[i],
            S[:, j],
        ),
        Mistake(
            "counted from 1",
            f"This is the sensitivity of another entry. {_which(i, j)}",
            *apart(S, S[i, j], S[j, i], 0),
        ),
    ]
    hint = (
        "The formula needs the reproductive value of one stage, the share of another, and ⟨v, w⟩."
    )
    return with_fallbacks(Answer(S[i, j], hint, tolerance=5e-3, zero=ZERO), *mistakes)


def elasticity(A: ArrayLike, i: int, j: int) -> Answer:
    M, S, E, rate = np.asarray(A), pt.sensitivity(A), pt.elasticity(A), pt.growth_rate(A)
    a, s = M[i, j], S[i, j]
    hint = "An elasticity needs the entry, its sensitivity and λ."
    return with_fallbacks(
        Answer(E[i, j], hint, tolerance=5e-3, zero=ZERO),
        Mistake(
            "sensitivity for elasticity",
            "This is the sensitivity. To compare proportions, multiply it by the entry and "
            "divide by λ.",
            s,
        ),
        Mistake.when("division by λ left out", "you do not divide by λ.", a * s),
        Mistake.when("entry left out", "you do not multiply by the entry.", s / rate),
        Mistake.when("sensitivity left out", "you leave out the sensitivity.", a / rate),
        Mistake.when("multiplied by λ", "λ is on top of the fraction.", a * s * rate),
        Mistake.when(
            "divided by the entry", "the entry is underneath the fraction.", lambda: s * rate / a
        ),
        Mistake.when(
            "v and w swapped",
            "the sensitivity has its row and column exchanged, as it does when v and w are "
            "swapped.",
            a * S[j, i] / rate,
        ),
        Mistake.when(
            "⟨v, w⟩ left out",
            "the sensitivity was not divided by ⟨v, w⟩.",
            each=lambda: [
                E[i, j] * (v @ pt.stable_distribution(A))
                for v in (matrix_analysis.v_in_use(A), pt.reproductive_value(A, "sum"))
            ],
        ),
        Mistake(
            "rows for columns",
            f"This is the elasticity of the entry with row and column exchanged. {_which(i, j)}",
            E[j, i] or np.nan,  # too many slips give 0
        ),
        Mistake(
            "counted from 1",
            f"This is the elasticity of another entry. {_which(i, j)}",
            *apart(E, E[i, j], 0),
        ),
    )
