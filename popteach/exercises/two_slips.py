"""Recognising two slips at once, from the results that each of them gives alone."""

from collections.abc import Iterator, Sequence

import numpy as np

from popteach.exercises import matching
from popteach.exercises.mistakes import Mistake
from popteach.exercises.verdict import Verdict, wrong
from popteach.maths.support.validation import Array

PRECISION = 1e-7  # so many combinations are tried that a match must be to nearly every digit
MOST_NUMBERS = 2_000_000  # in all the pairs together
HUNDRED = "An extra factor can do that, and so can mixing up proportions and percentages."
Slip = tuple[str, str]  # its name, and what to say


def two_slips(values: Array, expected: Array, mistakes: Sequence[Mistake]) -> Verdict | None:
    """Name two slips, if they explain the values and no other two do."""
    known = [
        ((mistake.name, mistake.message), result)
        for mistake in mistakes
        if not (mistake.many or mistake.within)
        for result in mistake.results
        if result.size == values.size and not matching.simple(result)
    ]
    if matching.simple(values) or not values.size:
        return None
    pairs = [*_with_a_general_slip(values, known)] or [*_combined(values, expected, known)]
    if len({frozenset(map(_kind, pair)) for pair in pairs}) != 1:
        return None
    one, other = pairs[0]
    return wrong(
        f"{one[0]} and {other[0]}",
        "You get this answer if you make the two mistakes below together. Look for both in your "
        f"code. They may be in the same line. (1) {one[1]} (2) {other[1]}",
    )


def _with_a_general_slip(
    values: Array, known: list[tuple[Slip, Array]]
) -> Iterator[tuple[Slip, Slip]]:
    undone = [
        (-values, ("sign flipped", "The sign is flipped, as when a subtraction is reversed.")),
        (values / 100, ("100 times too large", f"It is also 100 times too large. {HUNDRED}")),
        (values * 100, ("100 times too small", f"It is also 100 times too small. {HUNDRED}")),
    ]
    if values.ndim == 2:
        undone.append((values.T, ("transposed", "The rows and columns are exchanged.")))
    varied = len(np.unique(values[values != 0])) > 2  # two numbers are in proportion too easily
    for slip, result in known:
        general = [other for x, other in undone if x.shape == result.shape and _equal(x, result)]
        if not general and varied and result.shape == values.shape:
            largest = np.abs(result).argmax()
            if _equal(values, result * values.flat[largest] / result.flat[largest]):
                general = [("not scaled", "Every entry is multiplied by the same extra number.")]
        yield from ((slip, other) for other in general[:1] if _kind(other) != _kind(slip))


def _combined(
    values: Array, expected: Array, known: list[tuple[Slip, Array]]
) -> Iterator[tuple[Slip, Slip]]:
    """Slips in separate factors multiply their errors, and slips in separate terms add them."""
    known = [(slip, result) for slip, result in known if result.shape == expected.shape]
    if values.shape != expected.shape or len(known) ** 2 * values.size > MOST_NUMBERS:
        return
    for k, (one, first) in enumerate(known):
        factor = np.where(expected == 0, 1, first / np.where(expected == 0, 1, expected))
        for other, second in known[:k]:
            both = second * factor, second + first - expected
            if one[0] != other[0] and any(_equal(values, x) for x in both):
                yield other, one


def _kind(slip: Slip) -> str:
    """A question's own mistake with percentages is not a second slip beside a factor of 100."""
    return "percentages" if slip[0] in ("100 times too large", "100 times too small") else slip[0]


def _equal(values: Array, other: Array) -> bool:
    return bool(np.abs(values - other).max() <= PRECISION * np.abs(values).max())
