"""Births in a short form that can be typed, such as "seeds, adults to adults = 0.4"."""

import re
from collections.abc import Sequence

import numpy as np

from popteach.maths.support.validation import Array, ModelError, refuse_past

FORM = (
    "List the births, separated by commas. Give a stage if its whole row is births, or write a "
    "single entry as FROM to TO. If only part of an entry is births, add the amount: “1, 3 to 3 "
    "= 0.4”."
)
ARROW = re.compile(" to |->|→")
AMOUNT = r"(.*?)(?:= ?(\d+\.?\d*(?:e-?\d+)?|\.\d+))?"


def births_from_text(text: str, A: Array, stages: Sequence[str], *, zeros: bool = False) -> Array:
    """The amounts that are births. A later item overrules an earlier one.

    Naming an entry that is 0 is taken for a slip, unless `zeros` allows it.

    Examples
    --------
    >>> births_from_text("1, b to b = 0.4", np.array([[0, 2], [0.5, 1.2]]), ["a", "b"])
    array([[0. , 2. ],
           [0. , 0.4]])
    """
    refuse_past("characters in the births", len(text), 5000)
    if re.search(r"=\s*\d+,\d", text):
        raise ModelError("In the births, write decimals with a point, and a space after a comma.")
    F, names = np.zeros(A.shape), [_plain(name) for name in stages]
    items = [_plain(text)] if _plain(text) in names else map(_plain, re.split("[,;]", text))
    for item in filter(None, items):
        if (row := _stage(item, names, "row")) is not None:
            F[row] = A[row]
            continue
        entry, amount = re.fullmatch(AMOUNT, item).groups()  # type: ignore[union-attr]
        sides = [(entry[cut.end() :], entry[: cut.start()]) for cut in ARROW.finditer(entry)]
        ends = [(_stage(to, names, "row"), _stage(start, names, "column")) for to, start in sides]
        found = [(i, j) for i, j in ends if i is not None and j is not None]
        if len(found) != 1:
            known = ", ".join(stages[:20]) + ", …" * (len(stages) > 20)
            raise ModelError(
                f"In the births, “{item[:60]}” is not a stage or an entry. The stages are {known}, "
                f"or 1 to {len(A)}. {FORM}"
            )
        ((i, j),) = found
        if amount is None and not (zeros or A[i, j]):
            raise ModelError(
                f"The entry from {stages[j]} to {stages[i]} is 0, so it holds no births. Give the "
                "parent's stage first."
            )
        F[i, j] = A[i, j] if amount is None else float(amount)
    if not (zeros or F.any()):
        raise ModelError(f"The births that were named are all 0. {FORM}")
    return F


def refuse_overruled(lists: list[str], A: Array, stages: Sequence[str]) -> None:
    """A later list may make an exception to an earlier one, but may not undo it altogether."""
    for k, own in enumerate(lists[:-1]):
        others = lists[:k] + lists[k + 1 :]
        given, without, last = (
            births_from_text(", ".join(x), A, stages, zeros=True)
            for x in (lists, others, [*others, own])
        )
        if np.array_equal(given, without) and not np.array_equal(given, last):
            raise ModelError(f"A later list of births contradicts “{own}”. Keep one of them.")


def _plain(text: str) -> str:
    return " ".join(text.lower().split())


def _stage(word: str, names: list[str], side: str) -> int | None:
    """The position that a name or a number stands for, if any."""
    word = word.strip()
    places = {k for k, name in enumerate(names) if name == word}
    number = re.fullmatch(rf"(?:{side} ?)?([0-9]{{1,4}})", word)
    if number and 1 <= int(number[1]) <= len(names):
        places.add(int(number[1]) - 1)
    if len(places) > 1:
        either = " or ".join(f"“{side} {k + 1}”" for k in sorted(places)[:3])
        raise ModelError(f"In the births, “{word}” could mean more than one stage. Write {either}.")
    return min(places, default=None)
