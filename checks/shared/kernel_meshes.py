"""Questions about cutting a kernel into a matrix, for chapters 11 and 12 and problem set 4."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from popteach.exercises.answers import Answer
from popteach.exercises.mistakes import Mistake
from popteach.maths.kernels import Kernel
from popteach.maths.support.validation import Array

WIDTH = "bin width left out"
SWAPPED = "The two sizes are exchanged. Rows are for next year's size, and columns for this year's."
EXACT = 1e-9  # for arrays that nobody types, so that no time goes on looking for rounding


def matched(*mistakes: Mistake, within: float) -> list[Mistake]:
    """The same mistakes, each named for any answer that is this near to its result."""
    near = [Mistake(m.name, m.message, each=partial(_times, m), within=within) for m in mistakes]
    for new, old in zip(near, mistakes, strict=True):
        new.cause = old.cause
    return near


def crossed(
    right: Any, factors: Sequence[Mistake], slips: Sequence[Mistake], within: float = 0
) -> list[Mistake]:
    """Each wrong factor, each other slip, and every pair of one with the other.

    The result of each of the `factors` is the number by which it multiplies an answer.
    """
    found = [*slips, *(Mistake(x.name, x.message, right * x.results[0]) for x in factors)]
    for slip in slips:
        for factor in factors:
            found.append(
                Mistake(
                    f"{slip.name} and {factor.name}",
                    f"This is what you get from two mistakes. First, {slip.cause} "
                    f"Second, {factor.cause}",
                    each=partial(_times, slip, factor.results[0]),
                )
            )
    return matched(*found, within=within)


def _times(mistake: Mistake, factor: Any = 1) -> list[Array]:
    return [result * factor for result in mistake.results]


def midpoints(low: float, high: float, count: int) -> Answer:
    width, steps = (high - low) / count, np.arange(count)
    edges, middles = np.linspace(low, high, count + 1), low + (steps + 0.5) * width
    slips = [
        Mistake.when(
            "half a bin back",
            "you subtract half a bin from each lower edge. Add it instead.",
            middles - width,
        ),
        Mistake.when(
            "counting from 1", "the bins are counted from 1. Count them from 0.", middles + width
        ),
        Mistake.when(
            WIDTH, "the points are 1 apart. They should be one bin width apart.", low + steps + 0.5
        ),
        Mistake.when(
            "half a unit",
            "0.5 is added to each edge. Add half the bin width instead.",
            edges[:-1] + 0.5,
        ),
        Mistake.when(
            "last bin left out",
            "the last bin is left out. A Python range stops before its end value.",
            middles[:-1],
        ),
        Mistake.when("first bin left out", "the first bin is left out. Count from 0.", middles[1:]),
        Mistake.when("one bin too many", "there is one bin too many.", edges + width / 2),
        Mistake.when("first only", "only the first midpoint is given. All are needed.", middles[0]),
        Mistake.when("last only", "only the last midpoint is given. All are needed.", middles[-1]),
        Mistake.when(
            "width for midpoints",
            "you give only the width of a bin. Use it to find the midpoints.",
            width,
        ),
    ]
    widths = {"the range is divided by one bin too few": (high - low) / (count - 1)}
    widths["the range is divided by one bin too many"] = (high - low) / (count + 1)
    widths["the number of bins is divided by the range"] = 1 / width
    if width % 1:
        widths["the width is rounded down, as `//` does"] = width // 1
    if low:
        slips += [
            Mistake.when(
                "lower limit left out", "the bins start from 0, not the lower limit.", middles - low
            ),
            Mistake.when(
                "lower limit left out",
                "the bins run from 0 to the upper limit. Start from the lower one.",
                (steps + 0.5) * high / count,
            ),
            Mistake.when(
                "lower limit scaled",
                "the lower limit is multiplied by the width too. Look at the brackets.",
                (low + steps + 0.5) * width,
            ),
        ]
        widths["the range is taken to be the upper limit"] = high / count
        widths["the range is taken to be the sum of the limits"] = (high + low) / count
        widths["`high - low` has no brackets round it"] = high - low / count
    slips += [
        Mistake.when("wrong width", f"{words}. How wide is one bin?", low + (steps + 0.5) * other)
        for words, other in widths.items()
    ]
    on_limits = Mistake(
        "edges for midpoints",
        "These start at the lower limit or end at the upper limit, as the edges of bins do. A "
        "midpoint is half a bin away from an edge.",
        *(edges, edges[1:], edges[:-1]),
        *(np.linspace(low, high, count), np.linspace(low + width / 2, high, count)),
    )
    ends = np.linspace(low, high, count)
    between = Mistake(
        "one edge too few",
        "These are the midpoints of too few edges. You need one more edge than there are bins.",
        (ends[1:] + ends[:-1]) / 2,
    )
    shifted = Mistake(
        "ends shifted",
        "This is `np.linspace(low, high, count)` moved up by half a bin. Its points are not one "
        "bin apart.",
        ends + width / 2,
        within=EXACT,
    )
    hint = "The first midpoint is half a bin above the lower limit, and the rest are a bin apart."
    exact = matched(*slips, within=EXACT)  # or an edge, 0.1, would be taken for 0.15 rounded
    return Answer(middles, hint, [on_limits, between, shifted, *exact])


def slips_in_width(width: float) -> list[Mistake]:
    """Factors, for `crossed`, in turning a density into a probability or a share."""
    return [
        Mistake.when(
            WIDTH,
            "the bin width is left out. Multiply a density by it to get a probability or a share.",
            1 / width,
        ),
        Mistake.when(
            "bin width twice",
            "you multiply by the bin width once too often. A probability or a share already "
            "includes it.",
            width,
        ),
        Mistake.when(
            "divided by the width",
            "you divide the density by the bin width. Multiply instead.",
            width**-2,
        ),
    ]


def _rates(kernel: Kernel) -> tuple[Array, Array]:
    """Survival and fecundity at each midpoint."""
    whole = kernel.remade(correct_eviction=True)
    return whole.U.sum(axis=0), whole.F.sum(axis=0)


def survival_and_growth(kernel: Kernel) -> Answer:
    """For a kernel whose eviction is not corrected."""
    U, (alive, _) = kernel.U, _rates(kernel)
    moves = U / alive
    slips = [
        Mistake.when(
            "survival left out",
            "survival is left out. A plant must survive in order to grow.",
            moves,
        ),
        Mistake.when(
            "survival of the wrong size",
            "the rows are multiplied by survival. Survival depends on a plant's present size, "
            "which is the column.",
            moves * alive[:, None],
        ),
        Mistake.when(
            "transposed",
            "the two sizes in `growth` are exchanged. Rows are for next year's size.",
            moves.T * alive,
        ),
        Mistake.when(
            "deaths for survival",
            "you use the chance of dying in place of survival.",
            moves * (1 - alive),
        ),
        Mistake.when(
            "divided by survival", "you divide growth by survival. Multiply instead.", moves / alive
        ),
        Mistake.when(
            "survival twice", "you multiply by survival twice. Once is enough.", U * alive
        ),
        Mistake.when(
            "@ for *",
            "you multiply growth and survival with `@`, which also adds up. Use `*`.",
            moves @ alive,
        ),
        Mistake.when(
            "no table",
            "each size is paired only with itself. Give `growth` the next sizes as a column.",
            U.diagonal(),
        ),
    ]
    alone = matched(
        Mistake.when(
            "corrected too soon",
            "you correct for eviction. This question asks for the uncorrected matrix.",
            U / moves.sum(axis=0),
        ),
        Mistake.when(
            "added for multiplied",
            "you add survival to growth. Multiply them, because a plant must do both.",
            moves + alive,
        ),
        Mistake.when(
            "fecundity included", "the recruits are included. They belong in F.", kernel.matrix
        ),
        Mistake.when(
            "growth left out",
            "growth is left out. It shares the survivors among next year's sizes.",
            alive,
        ),
        Mistake.when(
            "growth left out",
            "every survivor stays in its bin. Use `growth` to share them among the bins.",
            np.diag(alive),
        ),
        Mistake.when(
            "@ for *",
            "you multiply survival and growth with `@`, which also adds up. Use `*`.",
            alive @ moves,
        ),
        within=EXACT,
    )
    hint = "Each entry is a density of growth, times the bin width, times a survival."
    return Answer(
        U, hint, crossed(U, slips_in_width(kernel.width), slips, EXACT) + alone, transposed=SWAPPED
    )


def fecundity(kernel: Kernel) -> Answer:
    F, (alive, young) = kernel.F, _rates(kernel)
    born = F[:, -1] / young[-1]
    slips = [
        Mistake.when(
            "transposed", "the two sizes are exchanged. Rows are for the recruit's size.", F.T
        ),
        Mistake.when(
            "survival in fecundity",
            "you include the parent's survival. Plants flower before any die, so leave it out.",
            F * alive,
        ),
        Mistake.when(
            "* for outer",
            "each size is paired only with itself. Use `np.outer` to get every pair of sizes.",
            F.diagonal(),
        ),
        Mistake.when(
            "@ for outer", "`@` adds up the products. Use `np.outer` to make a table.", F.trace()
        ),
        Mistake.when(
            "growth for recruit size",
            "recruits are given the sizes that their parents grow to. Use `recruit_size`.",
            kernel.U / alive * young,
        ),
        Mistake.when(
            "survival for fecundity",
            "you use survival in place of fecundity.",
            np.outer(born, alive),
        ),
        Mistake.when(
            "fecundity of the wrong size",
            "both curves use the row's size. Fecundity depends on the parent's size, the column.",
            np.outer(F.diagonal(), np.ones(len(F))),
        ),
    ]
    alone = matched(
        Mistake.when(
            "recruit size left out", "the recruits are not shared among the sizes.", young
        ),
        Mistake.when(
            "recruit size left out",
            "the width is used without `recruit_size`.",
            young * kernel.width,
        ),
        Mistake.when("survivors included", "U is included. Give only the recruits.", kernel.matrix),
        Mistake.when(
            "top row only",
            "every recruit goes in the top row. Here `recruit_size` shares them among the rows.",
            np.outer(np.arange(len(F)) == 0, young),
        ),
        within=EXACT,
    )
    hint = "Each column should add up to the recruits of a plant of that size."
    return Answer(F, hint, crossed(F, slips_in_width(kernel.width), slips, EXACT) + alone)
