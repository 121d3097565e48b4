"""Chapter 8."""

from collections.abc import Callable
from typing import Any

import numpy as np

import popteach as pt
from popteach.maths.model import changed

from .shared import harvesting
from .shared.toolkit import Answer, Array, BuiltOn, Function, Mistake, Question, Questions

LARGE = [3, 4]


def _yield(A: Array, rate: float, managed: Array | None = None) -> float:
    settled = pt.stable_distribution(changed(A, LARGE, 1 - rate) if managed is None else managed)
    return float(1000 * rate * (A @ settled)[LARGE].sum())


def _felled(A: Array) -> Question:
    rate = pt.harvest.sustainable_rate(A, LARGE)
    felled, untouched = _yield(A, rate), 1000 * pt.stable_distribution(A)
    standing = 1000 * pt.stable_distribution(changed(A, LARGE, 1 - rate))
    grown = A @ standing
    mistakes = [
        Mistake(
            "unharvested mix",
            "This is what you get from the stable stage distribution of an unharvested wood. "
            "Harvesting changes w, so find it from the harvested matrix.",
            rate * untouched[LARGE].sum(),
            rate * (A @ untouched)[LARGE].sum(),
            rate * (1 - rate) * (A @ untouched)[LARGE].sum(),
        ),
        Mistake(
            harvesting.WRONG_TIME,
            "This is the share of the large trees that are standing just after a felling. You "
            "get it if you do not project one step. You also get it if you project by the "
            "harvested matrix, which already includes the felling. How many large trees are "
            "standing just before the next felling?",
            rate * standing[LARGE].sum(),
        ),
        Mistake(
            "counted before the felling",
            "This is the yield of a wood that has 1,000 trees just before a felling. This one has "
            "1,000 just after.",
            1000 * felled / grown.sum(),
        ),
        Mistake(
            "every stage harvested",
            "This is the share of all the trees. Only the large classes are felled.",
            1000 * rate,
            rate * grown.sum(),
        ),
        Mistake(
            "size left out",
            "This is a number for each standing tree. The wood has 1,000 trees.",
            felled / 1000,
            rate * standing[LARGE].sum() / 1000,
        ),
        Mistake(
            "standing for felled",
            "This is a number of large trees that are standing. The question asks how many are "
            "felled.",
            *(n[LARGE].sum() for n in (standing, grown, untouched)),
            (1 - rate) * standing[LARGE].sum(),
        ),
        Mistake(
            "wrong stages",
            "This uses the wrong size classes. Both large classes are felled, and their "
            f"positions are {LARGE}.",
            *(rate * n[k].sum() for n in (grown, standing) for k in (3, 4, [2, 3])),
        ),
        Mistake(
            "transposed",
            "This is what you get with the matrix on the right of `@`. It goes on the left.",
            rate * (standing @ A)[LARGE].sum(),
        ),
        Mistake(
            "wrong rate",
            "This is what you get with a rate from earlier in the chapter in place of `limit`.",
            *(h * grown[LARGE].sum() for h in (0.09, 0.1, 0.3)),
        ),
        Mistake("rate for yield", "This is the harvest rate. How many trees is that?", rate),
    ]
    hint = (
        "Find the stable stage distribution under harvest, project it one step without the "
        "harvest, and take the share of the large trees."
    )
    return BuiltOn(
        Answer(felled, hint, mistakes, within=0.4),  # a whole number of trees will do
        lambda A, limit: _yield(A, limit),
        lambda largest_rate: _yield(A, largest_rate(A.copy(), [*LARGE])),
        lambda harvest_after: _yield(A, rate, harvest_after(A.copy(), rate, [*LARGE])),
        A=("the unharvested oak matrix", A),
        limit=("the maximum sustainable harvest rate", rate),
    )


def _line_estimate(A: Array) -> Question:
    return BuiltOn(
        harvesting.line_estimate(A, LARGE),
        lambda A, lam: (1 - 1 / lam) / pt.elasticity(A)[LARGE].sum(),
        A=("the unharvested oak matrix", A),
        lam=("the oak's λ", pt.growth_rate(A)),
    )


def _largest_rate(cases: dict[str, tuple[Any, ...]]) -> Question:
    def using(harvest_after: Callable[..., Array]) -> Function:
        def found(A: Array, stages: list[int]) -> Answer:
            rate = harvesting.search(lambda h: np.asarray(harvest_after(A.copy(), h, stages)))
            return Answer(rate, "", within=1e-6)

        return Function(found, cases)

    return BuiltOn(Function(harvesting.limit, cases), using)


def questions() -> Questions:
    oak, birds = pt.datasets.oak().copy(), pt.datasets.leslie().copy()
    return {
        "harvest_after": Function(
            harvesting.matrix,
            {
                "a tenth of the large oaks": (oak, 0.1, LARGE),
                "a quarter of the songbirds of age 2": (birds, 0.25, [1]),
            },
        ),
        "line_estimate": lambda: _line_estimate(oak),
        "largest_rate": _largest_rate(
            {"the large oaks": (oak, LARGE), "songbirds of age 1": (birds, [0])}
        ),
        "felled": lambda: _felled(oak),
    }
