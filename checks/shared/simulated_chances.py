"""Slips in turning the runs of a simulation into a chance (chapters 9 and 10, problem set 3)."""

from collections.abc import Callable
from typing import Any

from popteach.exercises.mistakes import Mistake
from popteach.exercises.simulated_answers import RUNS

GROWTH = "growth for decline", "you count the replicates with λ above 1. A decline is λ below 1."
SAFE = (
    "safe for lost",
    "you give the chance of staying above the threshold. Give the chance of falling below it.",
)


def slips_in_a_chance(chance: Callable[[], Any], opposite: tuple[str, str]) -> list[Mistake]:
    """`chance` gives the right result for the question's seed. `opposite` is GROWTH or SAFE."""
    percentage = "you give a chance as a percentage. Give a share between 0 and 1."
    count = "you give a count. Divide it by the total number of simulations to get a share."
    return [
        Mistake.when(*opposite, lambda: 1 - chance()),
        Mistake.when("percentages", percentage, lambda: 100 * chance()),
        Mistake.when("count for share", count, lambda: RUNS * chance()),
    ]
