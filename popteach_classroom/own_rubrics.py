"""Problem set 6's model answers and rubrics, with the figures of one student's model.

The master leaves a gap for each figure, such as {the step}. Nothing here is part of an answer
but the figures, since the site serves this file.
"""

import re
from typing import Any

import numpy as np
import popteach.exercises.questions.species as species
from popteach.exercises.questions.shared import matrix_analysis
from popteach.exercises.questions.shared.plans import RISE, planned

import popteach as pt
from popteach.maths.support.steps import growth_in_words
from popteach.maths.support.validation import Array

TIED = 0.995  # values that are as close as this count as equal


def filled(text: str, rates: dict[str, Any]) -> str:
    """The text of any other problem set has no gaps, and comes back as it is."""
    known = figures(rates) if "species" in rates else {}
    return re.sub(r"\{([^{}]+)\}", lambda gap: known.get(gap[1], gap[0]), text)


def figures(rates: dict[str, Any]) -> dict[str, str]:
    """Each gap's words. A name from the instructor's file is set as code, so that it stays text."""
    A = species.model(rates)
    rate, S, E = pt.growth_rate(A), pt.sensitivity(A), pt.elasticity(A)
    w, v = pt.stable_distribution(A), pt.reproductive_value(A, "first")
    shares = matrix_analysis.by_process(A, S / rate)
    plans = [pt.growth_rate(B) for B in planned(A)]
    births, survival = (f"{x:.4f}" for x in plans)
    better = "more births" if plans[0] > plans[1] else "better survival"
    stages = np.array([*map(_text, A.stages)])
    arrows = np.array([_arrow(A, i, j) for i, j in np.argwhere(A.matrix)])
    limited = stages[RISE * A.U.sum(axis=0) > 1]
    return {
        "the species": _text(A.source),
        "the step": str(A.step),
        "λ in words": growth_in_words(rate, A.step).replace(":", ", so the population", 1),
        "the commonest stage": _largest(stages, w),
        "the most valuable stage": _largest(stages, v),
        "the highest sensitivity": _largest(arrows, S[A.matrix > 0]),
        "the highest elasticity": _largest(arrows, E[A.matrix > 0]),
        "the sums by process": "fertility {:.3f}, stasis {:.3f} and growth {:.3f}".format(*shares),
        "λ with more births": births,
        "λ with better survival": survival,
        "the better plan": "either plan" if births == survival else better,
        "how many plans": ("neither plan", f"{better} only", "both plans")[
            np.count_nonzero(np.array(plans) >= 1)
        ],
        "the stages at the limit": " and ".join(limited) or "no stage",
    }


def _largest(names: Any, values: Array) -> str:
    """All that tie for first place are named, since a student may give any of them."""
    tied = np.flatnonzero(values >= TIED * values.max())
    form = ",.0f" if values.max() >= 100 else ".3g"
    return " or ".join(f"{names[k]} ({values[k]:{form}})" for k in tied)


def _arrow(A: pt.Model, i: int, j: int) -> str:
    """Entry [i, j] in words, which say whether it is survival or births."""
    kind = " and ".join(x for x, part in (("survival", A.U), ("births", A.F)) if part[i, j])
    start, end = _text(A.stages[j]), _text(A.stages[i])
    return f"{kind} within {start}" if i == j else f"{kind} from {start} to {end}"


def _text(name: str) -> str:
    return "`" + name.replace("`", "'") + "`"
