"""Cases small enough to work by hand, on which a wrong function is shown failing.

A function question takes the cases listed under the names of its arguments, and shows the first
on which the student's function is wrong. All are made up, so none is the answer to an exercise.
"""

import inspect
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np


class Case(NamedTuple):
    arguments: tuple[Any, ...]
    known: str = ""  # what a student needs in order to work it by hand

    def failure(self, function: Any, result: Any, question: Any) -> str:
        """What to say when `function` gave `result` on this case, and `question` turned it down."""
        parts = [*getattr(question, "parts", {"": question}).values()]
        should = ", ".join(as_typed(part.expected) for part in parts)
        should = f"({should})" if len(parts) > 1 else should
        hinted = question.judge(result).mistake == "wrong shape"  # that reply gives the hint
        sentences = [
            f"Here is a case to work by hand. With {_inputs(function, self.arguments)}, your "
            f"function gives `{as_typed(result)}`, and it should give `{should}`.",
            self.known,
            *(part.hint for part in parts if not hinted),
            "Call your function on this case, print each value that it works out, and find the "
            "first that differs from your own working.",
        ]
        return " ".join(filter(None, sentences))


def as_typed(value: Any, array: str = "{}") -> str:
    """A value as it could be typed, to five figures. `array` is a pattern to put an array in."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f'"{k}": {as_typed(x, array)}' for k, x in value.items()) + "}"
    if isinstance(value, (list, tuple)):
        inner = ", ".join(as_typed(x, array) for x in value[:8]) + ", …" * (len(value) > 8)
        return f"({inner})" if isinstance(value, tuple) else f"[{inner}]"
    if isinstance(value, (float, complex)):
        return str(float(f"{value.real:.5g}") + 0.0) if not value.imag else f"{value:.5g}"
    if hasattr(value, "__array__"):
        return (array if np.ndim(value) else "{}").format(as_typed(np.asarray(value).tolist()))
    return repr(value)[:60].replace("`", "'")


def _inputs(function: Any, arguments: tuple[Any, ...]) -> str:
    """A case's arguments as they could be typed, under the names that the student uses."""
    said = [
        f"`{name}` as {x.__doc__}" if callable(x) else f"`{name} = {as_typed(x, 'np.array({})')}`"
        for name, x in zip(inspect.signature(function).parameters, arguments, strict=False)
    ]
    return " and ".join(filter(None, [", ".join(said[:-1]), *said[-1:]]))


def _case(*arguments: Any) -> Case:
    return Case(arguments)


def _floats(*entries: Any) -> Any:
    return np.array(entries, dtype=float)


def _model(births: float, survival: float) -> Any:
    """a function of `births` and `survival` that gives `[[survival, births], [1, survival]]`"""
    return _floats([survival, births], [1, survival])


TWO, THREE = _floats([1, 4], [0.5, 0]), _floats([1, 2, 8], [0.5, 0, 0], [0, 0.5, 0])
EVEN = _floats([0.5, 2], [0.5, 0.5])
U2, U3 = _floats([0.5, 0], [0.25, 0.75]), _floats([0, 0, 0], [0.5, 0.5, 0.25], [0, 0.25, 0.5])
F2, F3 = _floats([0, 2], [0, 0]), _floats([0, 1, 2], [0, 0, 0], [0, 0, 0])
N2, N3 = _floats(10, 30), _floats(10, 30, 20)
Z, Z_NEXT = _floats(0, 1, 2), _floats(1, 9, 5)
LINE = "The best line through these points has an intercept of 3 and a slope of 2."
ROOT = "The λ of this model is `survival` plus the square root of `births`."


def _on_matrices(two: tuple[Any, ...] = (), three: tuple[Any, ...] = ()) -> list[Case]:
    return [
        Case((TWO, *two), "This matrix has λ = 2, w = (0.8, 0.2) and v = (1, 2)."),
        Case((EVEN, *two), "This matrix has λ = 1.5, w = (2/3, 1/3) and v = (1, 2)."),
        Case((THREE, *three), "This matrix has λ = 2, w = (16, 4, 1) / 21 and v = (1, 2, 4)."),
    ]


CASES: dict[str, list[Case]] = {
    "A": _on_matrices(),
    "A, start": _on_matrices((N2,), (N3,)),
    "A, old": [_case(TWO, _floats(0.25, 0.75)), _case(THREE, _floats(0.5, 0.25, 0.25))],
    "A, i, j": [*_on_matrices((1, 0), (2, 1)), *_on_matrices((1, 1), (2, 0))],
    "A, width": _on_matrices((0.5,), (0.5,)),
    "A, start, years": [_case(TWO, N2, 1), _case(TWO, N2, 2), _case(THREE, N3, 3)],
    "A, rate, stages": [_case(EVEN, 0.2, [1]), _case(THREE, 0.2, [1, 2])],
    "A, stages": [_case(EVEN, [1]), _case(EVEN, [0, 1]), _case(THREE, [0])],
    "U": [_case(U2), _case(U3 + np.diag([0.2, 0, 0]))],
    "G": [_case(_floats([0.3, 0.2], [0.2, 0.6])), _case(U3)],
    "U, j": [_case(U2, 0), _case(U3, 2)],
    "q, U, F, j": [_case(_floats(0.5, 0.2), U2, F2, j) for j in (0, 1)],
    "q, U, F": [_case(_floats(0.5, 0.2), U2, F2)],
    "records": [
        Case(
            (np.array([[0, 6], [1, 1], [1, 1], [1, 2], [2, 1], [3, 6], [4, 6], [5, 6]]),),
            "For these records, entry `[1, 1]` of the matrix is 2/3, its sensitivity is 3/4, and λ "
            "is 1. An elasticity is the entry times its sensitivity, divided by λ.",
        )
    ],
    "U, F, years": [_case(U2, F2, 1), _case(U2, F2, 2), _case(U3, F3, 3)],
    "n, U, eggs, s0, beta": [
        _case(N2, _floats([0, 0], [0.5, 0.2]), _floats(0, 10), 0.2, 0.01),
        _case(N3, U3, _floats(0, 10, 5), 0.2, 0.01),
    ],
    "small, large, adult, recruits": [_case(0.1, 0.2, 0.8, 3.0)],
    "records, size": [
        _case(np.array([[0, 1], [0, 1], [1, 2]]), 2),
        _case(np.array([[0, 0], [0, 3], [1, 2], [1, 2], [2, 1]]), 3),
    ],
    "a, b, sd, z, z_next": [_case(1.0, 3.0, 2.0, Z, Z_NEXT)],
    "z, z_next": [Case((Z, Z_NEXT), LINE)],
    "x, y": [Case((Z, Z_NEXT), LINE), _case(Z, Z_NEXT[::-1].copy())],
    "z, fits": [
        _case(Z, {"survival": (2, 1), "flowering": (-1, 1), "flowers": (1, 0.5), "per_flower": 0.1})
    ],
    "low, high, count": [_case(0, 6, 3), _case(1, 7, 3), _case(1, 2, 2)],
    "lx, mx": [
        _case(_floats(1, 0.5, 0.25), _floats(0, 1, 6)),
        _case(_floats(1, 0.5, 0.2), _floats(0, 0.8, 1.6)),
    ],
    "counts": [_case(np.array([10, 20, 10, 40]))],
    "sigma, T, lam": [_case(0.6, 2, 1.2), _case(0.6, 3, 1.2), _case(0.5, 1, 2.0)],
    "matrices, order": [
        Case(
            (np.array([2 * np.eye(2), 0.25 * np.eye(2)]), [0, 0, 1, 0]),
            "The first matrix doubles any population, and the second divides it by 4.",
        ),
        Case((np.array([TWO, EVEN]), [1, 0, 0]), "Start with half the population in each stage."),
    ],
    "model, rates, name": [
        Case((_model, {"births": 0.25, "survival": 0.3}, name), ROOT)
        for name in ("survival", "births")
    ],
    "model, draws, count": [
        Case((_model, {"births": _floats(1, 4, 9), "survival": _floats(0.1, 0.2, 0.3)}, 2), ROOT)
    ],
}
