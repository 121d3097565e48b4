"""Three different senses in which a student's numbers can be some others.

Accepting is generous, since a fair answer may be rounded. Recognising a mistake is strict, since
a wrong answer that only resembles one must not be given its name.
"""

from typing import Any

import numpy as np

from popteach.maths.support.validation import Array

PLACES = np.arange(-3, 13)  # decimal places to which a number may have been rounded


def fair(values: Array, target: Array, slack: Any, figures: int, decimals: int) -> Any:
    """For each entry, whether it is within the slack, or is the target fairly rounded.

    Small entries may have fewer figures, if the whole array is rounded to the same place.
    """
    size = np.abs(target)
    near = np.abs(values - target) <= slack + 1e-8 * size.max()
    if np.iscomplexobj(values) or not size.max() > 0:
        return near
    enough = figures - 1 - np.floor(np.log10(np.maximum(size, 1e-30)))
    rounded = _rounded(values, target)
    near = near | (rounded & (enough[..., None] <= PLACES)).any(axis=-1)
    if target.size > 1:
        fewest = max(decimals, enough.min() - (size.max() < 0.1))
        alike = _whole(values).reshape(-1, len(PLACES)).all(axis=0) & (fewest <= PLACES)
        near = near | (rounded & alike).any(axis=-1)
    return near


def same(values: Array, target: Array, precision: float, figures: int = 3) -> bool:
    """Whether the values are the target itself, or all that is left of it when typed out.

    A typed number counts only if it has at least this many significant figures.
    """
    if values.shape != target.shape or not np.isfinite(target).all():
        return False
    size = np.abs(target)
    exact = np.abs(values - target) <= precision * size + 1e-3 * precision * size.max(initial=0)
    if exact.all() or np.iscomplexobj(values) or np.iscomplexobj(target):
        return bool(exact.all())
    if not (cut(values[~exact][:9], target[~exact][:9]) | (values[~exact][:9] == 0)).all():
        return False  # as nearly all are, and the rest is slow on a large table
    places = _places(values)
    leading = np.floor(np.log10(np.abs(np.where(values == 0, 1e-13, values)))) + 1
    shown = np.where(values == 0, 0, leading + places)
    # Beside 0.125, a 0.9 stands for 0.900.
    places = np.maximum(places, np.minimum(places.max(), 3 - leading))
    typed = (places < 13) & (np.abs(values - target) <= 0.500001 * 10.0**-places)
    return bool((exact | typed).all() and shown.sum() >= figures and shown.max() >= 2)


def simple(values: Array) -> bool:
    """Whether unrelated slips could easily give these: a few small whole numbers, or all 0 or 1."""
    whole = np.round(values)
    if not (np.abs(values - whole) <= 1e-12 * np.abs(values)).all():
        return False
    few = values.size <= 3 and (np.abs(whole) <= 20).all()
    return bool(few or not whole.any() or (whole == 1).all())


def cut(values: Array, target: Array) -> Any:
    """For each entry, whether it is the target to every digit that it has. A 0 never is."""
    unit = 10.0 ** -_places(values)
    return (values != 0) & (unit > 1e-13) & (np.abs(values - target) <= 0.500001 * unit)


def rounded_from(values: Array, target: Array) -> bool:
    """Whether the values are near the target, and each is its entry with or without rounding."""
    if values.shape != target.shape or np.iscomplexobj(values):
        return False
    kept = cut(values, target) | np.isclose(values, target, 1e-8, 0)
    return bool(kept.all() and np.allclose(values, target, 0.1, 0))


def _places(values: Array) -> Any:
    """The decimal places that each number has: 0 for a whole one, 13 if it goes on and on."""
    whole = _whole(values)
    return np.where(whole.any(axis=-1), np.maximum(PLACES[whole.argmax(axis=-1)], 0), 13)


def _whole(values: Array) -> Any:
    multiples = values[..., None] * 10.0**PLACES
    return np.abs(multiples - np.round(multiples)) <= 1e-14 * np.abs(multiples)


def _rounded(values: Array, target: Array) -> Any:
    """Whether each value is its target rounded, for each number of places along a last axis."""
    return _whole(values) & (np.abs(values - target)[..., None] <= 0.500001 * 10.0**-PLACES)
