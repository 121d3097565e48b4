"""Chapter 15. The Heliconia counts are from the data of Bruna et al. (2023): plot CF-1, 2004–05."""

from functools import cache
from typing import Any

import numpy as np

import popteach as pt
from popteach.exercises.answers import with_fallbacks

from .shared import matrix_analysis
from .shared.census_tables import matrix_slips, projection, table_of_fates, tally
from .shared.drawing_rows import Bootstrap, OneResample
from .shared.harvesting import dominant
from .shared.resampling import Resampled, interval, limits_of
from .shared.toolkit import Answer, Array, Function, Mistake, Questions

FATES = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [22, 158, 69, 12, 7, 2],
        [0, 39, 84, 60, 25, 8],
        [0, 5, 55, 83, 60, 32],
        [0, 1, 9, 36, 40, 43],
        [0, 1, 1, 10, 21, 97],
        [1, 17, 4, 0, 0, 1],
    ]
)
RECRUITS = 44 / 107 * np.array([0, 0, 2, 18, 13, 72])
MISSING, SEEN_AGAIN = np.array([0, 14, 4, 3, 1, 2]), np.array([0, 6, 2, 3, 1, 0])


def _matrix(table: Any) -> Array:
    """With the fertilities held as they were measured."""
    return projection(table, RECRUITS / FATES.sum(axis=0) * table.sum(axis=-2))


def _count_fates(records: Array, size: int) -> Answer:
    def table(rows: Array) -> Array:
        return tally(rows[:, 0], rows[:, 1], size)

    right = table(records)
    return table_of_fates(
        right,
        Mistake.when(
            "one plant only",
            "only one plant is counted. Print the table after each plant is added. Its total "
            "should go up by 1 each time.",
            *(table(records[:1]), table(records[-1:])),
        ),
        Mistake.when(
            "one plant short",
            "the first plant or the last is not counted.",
            *(table(records[1:]), table(records[:-1])),
        ),
        Mistake.when(
            "off by one",
            "you subtract 1 from the stage or the fate. They are already numbered from 0.",
            *(np.roll(right, -1, axis) for axis in (0, 1, (0, 1))),
        ),
    )


def _primrose() -> Answer:
    table = np.array([[0, 0, 0], [18, 28, 12], [0, 13, 64], [22, 9, 4]])
    fruits, plants = np.array([0, 30, 270]), table.sum(axis=0)
    recruits, bearing = 45 * fruits / fruits.sum(), fruits > 0
    model = pt.Model(projection(table, recruits), ["Seedlings", "Small", "Large"])

    def sharing(name: str, cause: str, *totals: Any) -> Mistake:
        return Mistake.when(name, cause, *(projection(table, total) for total in totals))

    return with_fallbacks(
        matrix_analysis.matrix(model),
        *matrix_slips(table, recruits),
        sharing(
            "fruits for seedlings",
            "each fruit is counted as one seedling. First find the number of seedlings per fruit.",
            fruits,
        ),
        sharing(
            "shared equally",
            "every plant gets the same share of the seedlings. Share them among the stages in "
            "proportion to their fruits.",
            *(45 * plants * who / (plants * who).sum() for who in (bearing, 1)),
        ),
        sharing(
            "seedlings not shared",
            "all the seedlings are given to one stage, or to each stage that has fruits. "
            "Share them among the stages in proportion to their fruits.",
            *(45 * bearing, np.array([0, 0, 45])),
        ),
        sharing(
            "ratio upside down",
            "fruits per seedling are used in place of seedlings per fruit.",
            fruits * fruits.sum() / 45,
        ),
        sharing(
            "fruits per plant",
            "you read the numbers of fruits as fruits per plant. They are the totals for each "
            "stage.",
            recruits * plants,
        ),
        sharing(
            "share for seedlings",
            "each stage's share of the fruits is not multiplied by the number of seedlings.",
            *(fruits / fruits.sum(), fruits / fruits.sum() * plants),
        ),
        Mistake.when(
            "left over",
            "the Heliconia's table is used. Make a new one for the primrose.",
            _matrix(FATES),
        ),
    )


def _records(table: Any) -> Any:
    """A row of stage and fate for each plant in a table of fates."""
    return np.repeat(np.argwhere(np.ones(table.shape))[:, ::-1], table.ravel(), axis=0)


def _elasticity_of(records: Array) -> Answer:
    A = _matrix(tally(records[:, 0], records[:, 1], 6))
    E = pt.elasticity(A)
    mistakes = [
        Mistake.when(
            "left over",
            "you use the Heliconia's own matrix. Build the matrix from the argument `records`.",
            pt.elasticity(_matrix(FATES))[1, 1],
        ),
        Mistake.when("whole matrix", "you return every elasticity. Return only `[1, 1]`.", E),
        Mistake.when("growth rate", "you return λ, and not an elasticity.", dominant(A)),
        Mistake.when(
            "sensitivity",
            "you return that entry's sensitivity, or the sum of the elasticities for its whole "
            "stage. Return the elasticity of the one entry.",
            pt.sensitivity(A)[1, 1],
        ),
        Mistake.when("matrix entry", "you return the entry itself, not its elasticity.", A[1, 1]),
        Mistake.when(
            "wrong entry", "you return entry `[2, 2]`. One-shoot plants are stage 1.", E[2, 2]
        ),
        Mistake(
            "empty entry",
            "It gave 0. That is the elasticity of any entry that is 0 in the matrix, such as "
            "`[0, 0]`. Check which entry you return. One-shoot plants are stage 1.",
            0,
        ),
    ]
    hint = "Build the matrix of these records, find its elasticities, and return entry `[1, 1]`."
    return Answer(E[1, 1], hint, mistakes)


@cache
def _staying() -> Resampled:
    draws = np.random.default_rng(0).multinomial(FATES.sum(), FATES.ravel() / FATES.sum(), 4000)
    A = _matrix(FATES)
    E = pt.elasticity(A)
    centres = {
        "growth rate": ("λ. Give `bootstrap` a statistic that finds the elasticity", dominant(A)),
        "sensitivity": ("that entry's sensitivity, not its elasticity", pt.sensitivity(A)[1, 1]),
        "matrix entry": ("the entry of the matrix itself, not its elasticity", A[1, 1]),
        "whole stage": (
            "the sum of the elasticities for the whole stage. Use only entry `[1, 1]`",
            E[1].sum(),
        ),
        "wrong entry": ("the elasticity of `[2, 2]`. Seedlings are stage 0", E[2, 2]),
    }
    values = pt.elasticity(_matrix(draws.reshape(-1, *FATES.shape)))[:, 1, 1]
    return Resampled(values, centres, int(FATES.sum()))


def _never_seen() -> Answer:
    gone, deaths = MISSING - SEEN_AGAIN, np.eye(7)[:, -1:]

    def rate(more: Array) -> float:
        return dominant(_matrix(FATES + more))

    # As fair: the dead also dilute the fertilities, since the table has no flowers for them.
    diluted = dominant(projection(FATES + deaths * gone, RECRUITS))
    hint = "In a copy of the table, add the plants that were never seen again to the dead."
    return with_fallbacks(
        Answer(rate(deaths * gone), hint, tolerance=1e-4, others=[diluted]),
        Mistake.when(
            "all dead", "all the missing plants are counted as dead.", rate(deaths * MISSING)
        ),
        Mistake.when("all dropped", "no missing plant is counted as dead.", rate(0 * deaths)),
        Mistake.when(
            "wrong plants",
            "the plants that were found again are counted as dead. Count only those that were "
            "never found again.",
            *(rate(deaths * SEEN_AGAIN), rate(deaths * (MISSING + SEEN_AGAIN))),
        ),
        Mistake.when(
            "half of each stage",
            "half of the missing plants in each stage are counted as dead. Use the numbers "
            "that the exercise gives for each stage.",
            *(rate(deaths * half) for half in (MISSING / 2, MISSING // 2)),
        ),
        Mistake.when(
            "dead replaced",
            "the missing plants replace the plants that were found dead. Add the two groups "
            "together.",
            rate(deaths * (gone - FATES[-1])),
        ),
        Mistake.when(
            "added twice",
            "you add missing plants to a table that already includes them. Run the cell that "
            "makes `fates` again, and then start from `fates.copy()`.",
            *(rate(deaths * (gone + first)) for first in (gone, MISSING)),
        ),
        Mistake.when(
            "wrong row",
            "the plants are added to a row of living plants, or to every row. Add them only "
            "to the last row, which holds the dead.",
            *(rate(np.eye(7)[:, [k]] * gone) for k in (0, 5)),
            rate(gone),
        ),
    )


def questions() -> Questions:
    three = [[0, 1], [1, 1], [1, 2], [0, 3], [1, 2], [2, 2], [2, 2], [2, 2], [1, 3], [2, 0]]
    two = [[1, 0], [0, 1], [0, 1], [1, 1], [0, 2], [0, 1], [1, 2], [0, 2]]
    cases = {
        "ten plants in three stages": (np.array(three), 3),
        "eight plants in two stages": (np.array(two), 2),
        "four stages, the last with no plants": (np.array([[0, 1], [2, 1], [2, 1], [1, 0]]), 4),
    }
    return {
        "count_fates": lambda: Function(_count_fates, cases),
        "primrose": _primrose,
        "resample": OneResample(),
        "bootstrap": Bootstrap(),
        "elasticity_of": lambda: Function(
            _elasticity_of,
            {
                "about a third of the Heliconia's records": (_records(FATES // 3),),
                "about half of the Heliconia's records": (_records((FATES + 1) // 2),),
            },
        ),
        "staying": _staying,
        "staying_limits": lambda: interval(
            _staying(), "staying", lambda staying: limits_of(staying)
        ),
        "lam_never_seen": _never_seen,
    }
