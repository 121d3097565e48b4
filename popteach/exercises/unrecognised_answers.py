"""What can truly be said of a wrong answer that is no known mistake, short of giving it away."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from popteach.exercises.verdict import Verdict, vague
from popteach.maths.support.validation import Array


def next_step(hint: str, what: str = "your answer") -> str:
    """A hint knows nothing of what the student did, so it is marked as only a hint."""
    step = f"Print the values that you used to calculate {what}."
    return f"{step} Hint: {hint}" if hint else step


def describe(
    values: Array, target: Array, off: Any, labels: Sequence[str], hint: str, probe: str = ""
) -> Verdict:
    """`off` marks the entries that are not right. A `probe` is a test that a student can make."""
    places = [tuple(index) for index in np.argwhere(off)]
    if values.ndim == 0:
        step = probe or next_step(hint, f"your answer, {values:.6g}")
        return vague("unrecognised", f"This {_how(values, target)}. {step}")
    first = f"entry `[{', '.join(map(str, places[0]))}]`, where you have {values[places[0]]:.6g}"
    step = probe or next_step(hint, first)
    if not values.any():
        return vague("unrecognised", f"Every entry is 0. {step}")
    if len(places) <= min(3, off.size / 2) or off.size <= 3 > len(places):
        each = (f"{_place(k, labels)} {_how(values[k], target[k])}." for k in places)
        if len(places) == 1:
            return vague("one entry", f"All but one entry is right. {next(each)} {step}")
        rests = ["", " The remaining entry is right.", " The remaining entries are right."]
        rest = rests[min(off.size - len(places), 2)]
        return vague("several entries", f"{' '.join(each)}{rest} {step}")
    found = _list(values, target, off, labels) if off.ndim == 1 else _table(values, target, off)
    return vague("unrecognised", " ".join([*_properties(values, target), found, step]))


def _how(value: Any, target: Any) -> str:
    if target == 0:
        return "should be 0"
    if value == 0:
        return "is 0, and should not be"
    if (value < 0) != (target < 0):
        return f"is {'below' if value < 0 else 'above'} 0, and should not be"
    far = max(value / target, target / value) > 3
    much = "far " if far else "slightly " if _slight(value, target) else ""
    if target < 0:
        return f"is {much}too {'low' if value < target else 'close to 0'}"
    return f"is {much}too {'small' if value < target else 'large'}"


def _slight(value: Any, target: Any) -> bool:
    return bool(target != 0 and 1 / 1.03 < value / target < 1.03)


def _place(index: tuple[int, ...], labels: Sequence[str]) -> str:
    if len(index) == 1:
        return f"The entry for {labels[index[0]]}" if labels else f"Entry `[{index[0]}]`"
    if len(index) == 3:
        k, i, j = index
        return f"Entry `[{k}, {i}, {j}]` (row {i + 1}, column {j + 1} of matrix {k + 1})"
    if len(index) > 2 or not labels:
        return f"Entry `[{', '.join(map(str, index))}]`"
    i, j = index
    return (
        f"The entry in row {i + 1}, column {j + 1} (from {labels[j]} to {labels[i]}, `[{i}, {j}]`)"
    )


def _properties(values: Array, target: Array) -> list[str]:
    notes = []
    if abs(target.sum() - 1) < 1e-9 and abs(values.sum() - 1) > 0.01:
        notes.append(f"These should add up to 1, and they come to {values.sum():.3g}.")
    if target.min() >= 0 > values.min():
        notes.append("None should be below 0.")
    return notes


def _list(values: Array, target: Array, off: Any, labels: Sequence[str]) -> str:
    groups = _groups(values, target, off)
    for how, members in groups.items():
        if members.all():
            return f"Every entry is {how}."
    if len(values) > 8:
        return f"{_counts(groups)} The first that is wrong is `[{off.argmax()}]`."
    names = np.array(labels or [f"`[{k}]`" for k in range(len(values))])
    return " ".join(
        f"The entries that are {how} are: {'; '.join(names[members])}."
        for how, members in groups.items()
        if members.any()
    )


def _table(values: Array, target: Array, off: Any) -> str:
    if off.ndim == 2:
        for word, lines in (("row", off.any(axis=1)), ("column", off.any(axis=0))):
            if lines.sum() == 1:
                index = f"[{lines.argmax()}]" if word == "row" else f"[:, {lines.argmax()}]"
                return f"All the wrong entries are in one {word}, `{index}`."
        if first := off.any(axis=1).argmax():
            return f"Everything above row `[{first}]` is right, and that row is not."
    if (off & (target == 0)).any():
        index = ", ".join(map(str, np.argwhere(off & (target == 0))[0]))
        return f"Some entries should be 0 and are not, such as `[{index}]`."
    return _counts(_groups(values, target, off))


def _groups(values: Array, target: Array, off: Any) -> dict[str, Any]:
    return {"too high": off & (values > target), "too low": off & (values < target), "right": ~off}


def _counts(groups: dict[str, Any]) -> str:
    counts = {how: members.sum() for how, members in groups.items() if members.any()}
    said = [f"{n:,} {'are' if n > 1 else 'is'} {how}" for how, n in counts.items()]
    listed = " and ".join(filter(None, [", ".join(said[:-1]), said[-1]]))
    return f"Of its {sum(counts.values()):,} entries, {listed}."
