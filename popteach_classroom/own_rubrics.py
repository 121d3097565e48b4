"""Problem set 6's model answers and rubrics, with the figures of one student's model.

The master leaves a gap for each figure, such as {the step}. Nothing here is part of an answer
but the figures, since the site serves this file.
"""

import re
from typing import Any

import numpy as np
import popteach.exercises.questions.species as species
from popteach.exercises.questions.shared import matrix_analysis
from popteach.exercises.questions.shared.plans import planned

import popteach as pt
from popteach.maths.model import largest_entries
from popteach.maths.support.steps import growth_in_words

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

    def largest(table: Any) -> str:
        places = largest_entries(table, A, A.size)
        tied = [A.transition(*at) for at in places if table[at] >= TIED * table[places[0]]]
        return f"{' or '.join(map(_text, tied))} ({table[places[0]]:.3g})"

    def leading(values: Any) -> str:
        return f"{_text(A.stages[values.argmax()])} ({values.max():.3g})"

    fewest = matrix_analysis.fewest_steps(A).expected
    better = "more births" if plans[0] > plans[1] else "better survival"
    return {
        "the species": _text(A.source),
        "the step": str(A.step),
        "λ in words": growth_in_words(rate, A.step).replace(":", ", so the population", 1),
        "the commonest stage": leading(w),
        "the most valuable stage": leading(v),
        "the highest sensitivity": largest(S),
        "the highest elasticity": largest(E),
        "the sums by process": "fertility {:.3f}, stasis {:.3f} and growth {:.3f}".format(*shares),
        "λ with more births": f"{plans[0]:.4f}",
        "λ with better survival": f"{plans[1]:.4f}",
        "the better plan": "either plan" if abs(plans[0] - plans[1]) < 1e-4 else better,
        "how many plans": ("neither plan", "that plan only", "both plans")[
            np.count_nonzero(np.array(plans) >= 1)
        ],
        "the fewest steps": f"{fewest} step{'s' * (fewest > 1)}",
    }


def _text(name: str) -> str:
    return "`" + name.replace("`", "'") + "`"
