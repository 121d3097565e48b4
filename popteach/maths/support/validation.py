"""Input is checked once, at the door, and refused with the place and the cause."""

from collections.abc import Sequence
from decimal import Decimal
from numbers import Complex, Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Seed = Any  # a whole number, a numpy.random.Generator, or None for a different result each time

MAX_STAGES = 4_000
MAX_NUMBERS = 100_000_000  # in any one array: 800 MB


class ModelError(ValueError):
    """A model cannot be used as asked. The message says what is wrong, where, and what to do."""

    given: object = None  # what was handed over as a matrix, if it was no table at all


def as_matrices(A: ArrayLike, stages: Sequence[str] | None = None) -> Array:
    """Return one valid matrix, or a stack of them, as floats. The result may share A's memory."""
    cells = _square_cells(A)
    if hasattr(A, "columns") and (names := labels_of(A)):  # a pandas table
        across = [*map(str, A.columns)]
        if len(set(names)) == cells.shape[-1] and set(names) == set(across):
            return as_matrices(cells[:, [across.index(name) for name in names]], stages)
    if isinstance(A, np.ndarray) and hasattr(A, "mask") and np.ma.is_masked(A):
        cells = np.where(A.mask, np.nan, cells)
    if cells.dtype.kind not in "iuf":
        cells = np.array(A, dtype=object)
        for index, cell in np.ndenumerate(cells):
            cells[index] = _as_entry(cell, index, stages)
    values = np.asarray(cells, dtype=float)
    if not (values.min() >= 0 and values.max() < np.inf):
        index = tuple(np.argwhere(~(np.isfinite(values) & (values >= 0)))[0])
        raise ModelError(_why_invalid(float(values[index]), _place(index, stages)))
    return values


def _square_cells(A: ArrayLike) -> NDArray[Any]:
    """A as an array, if its shape and size are those of a matrix or a stack of matrices."""
    if isinstance(A, (list, tuple)):
        refuse_past("stages", len(A) if A and _depth(A[0]) == 1 else 0, MAX_STAGES)
    try:
        cells = np.asarray(A)
    except ValueError:
        raise ModelError(_why_ragged(A)) from None
    if cells.ndim not in (2, 3) or cells.size == 0:
        error = ModelError(
            "A projection matrix is a square table of numbers, given as a list of rows such as "
            f"[[0, 2], [0.5, 0.8]]. This is a {type(A).__name__} of shape {cells.shape}."
        )
        error.given = A
        raise error
    rows, columns = cells.shape[-2:]
    if rows != columns:
        more, fewer = ("column", "row") if columns > rows else ("row", "column")
        spare = f"{more} {min(rows, columns) + 1} has no {fewer}"
        raise ModelError(
            f"The matrix has {rows} rows but {columns} columns, so {spare} to match it. "
            "It must be square, with one row and one column for each stage."
        )
    refuse_past("stages", rows, MAX_STAGES)
    refuse_past("numbers in a stack of matrices", cells.size, MAX_NUMBERS)
    return cells


def labels_of(table: Any) -> tuple[str, ...] | None:
    """The names down the side of a pandas table or series, if it has any."""
    index = getattr(table, "index", None)
    named = hasattr(index, "dtype") and all(isinstance(name, str) for name in index)  # type: ignore[union-attr]
    return tuple(index) if named else None  # type: ignore[arg-type]


def as_matrix(A: ArrayLike, stages: Sequence[str] | None = None) -> Array:
    """Return one valid matrix as floats, refusing a stack."""
    matrix = as_matrices(A, stages)
    if matrix.ndim == 3:
        raise ModelError(f"This needs one matrix, not a stack of {len(matrix)}. Pick one: A[0].")
    return matrix


def as_population(
    start: ArrayLike, stages: int, allow_empty: bool = False, what: str = "starting number"
) -> Array:
    """Return starting numbers as a flat array with one count for each stage."""
    try:
        counts = np.asarray(start)
        if counts.dtype.kind == "c":
            raise TypeError
        counts = counts.astype(float)
    except (TypeError, ValueError):
        raise ModelError(f"The {what}s must be a list of numbers, one for each stage.") from None
    if counts.size != stages or np.squeeze(counts).ndim > 1:
        raise ModelError(
            f"The matrix has {stages} stages, but the {what}s have shape {counts.shape}. There "
            "must be one for each stage. Check these numbers, and check that you gave the right "
            "matrix."
        )
    counts = counts.ravel()
    for stage, count in enumerate(counts, 1):
        if not 0 <= count < np.inf:
            raise ModelError(f"The {what} of stage {stage} is {count}; give 0 or more.")
    if not allow_empty and not counts.any():
        raise ModelError(f"The {what}s are all 0. At least one of them must be above 0.")
    return counts


def as_count(name: str, value: Any, least: int, most: int) -> int:
    """Return a whole number that lies within stated limits."""
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if not whole or value < least:
        raise ModelError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    refuse_past(name, int(value), most)
    return int(value)


def as_number(name: str, value: Any, least: float = 0, most: float = np.inf) -> float:
    """Return a finite number that lies within stated limits."""
    if not isinstance(value, Real) or not np.isfinite(float(value)):
        raise ModelError(f"{name} must be a number, not {value!r}.")
    if not least <= float(value) <= most:
        lower = "above 0" if 0 < least < 1e-50 else f"{least:g} or more"
        allowed = f"from {least:g} to {most:g}" if most < np.inf else lower
        hint = " Write 20 % as 0.2." if most == 1 < float(value) else ""
        raise ModelError(f"{name} must be {allowed}, not {float(value):g}.{hint}")
    return float(value)


def as_generator(seed: Seed) -> "np.random.Generator":
    """Return a source of random numbers."""
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise ModelError(f"seed must be a whole number or a generator, not {seed!r}.") from None


def as_choice(name: str, value: Any, *choices: str) -> None:
    """Refuse a misspelt option."""
    if not isinstance(value, str) or value not in choices:
        raise ModelError(f"{name} must be {' or '.join(map(repr, choices))}, not {value!r}.")


def refuse_past(what: str, size: int, limit: int) -> None:
    """Refuse work that is too large before any memory is spent on it."""
    if size > limit:
        raise ModelError(f"Too many {what}: {size:,}, where the limit is {limit:,}.")


def _depth(item: Any) -> int:
    if isinstance(item, (list, tuple)):
        return 1 + (_depth(item[0]) if item else 0)
    return getattr(item, "ndim", 0)


def _why_ragged(rows: Any) -> str:
    if _depth(rows[0]) == 2:
        return "The matrices of a stack must all be square and have the same number of stages."
    for i, row in enumerate(rows, 1):
        length = len(row) if _depth(row) else 1
        if length != len(rows):
            fault = "is missing" if length < len(rows) else "is one too many"
            column = min(length, len(rows)) + 1
            return (
                f"The matrix has {len(rows)} rows, so each needs {len(rows)} entries, but in "
                f"row {i}, column {column} {fault}. Write 0 where there is no transition."
            )
        for j, cell in enumerate(row if _depth(row) else [], 1):
            if _depth(cell):
                return f"The entry in row {i}, column {j} is a list. It must be a single number."
    return "The matrix must be a list of rows, each a list of numbers."


def _place(index: tuple[int, ...], stages: Sequence[str] | None) -> str:
    *member, i, j = index
    place = f"row {i + 1}, column {j + 1}"
    if stages and max(i, j) < len(stages):
        place += f" (from {stages[j]} to {stages[i]})"
    return place + "".join(f" of matrix {k + 1}" for k in member)


def _as_entry(cell: Any, index: tuple[int, ...], stages: Sequence[str] | None) -> float:
    if cell is None:
        return np.nan
    if not isinstance(cell, bool):
        if isinstance(cell, (Real, Decimal)):
            return float(cell) if cell != cell or abs(cell) < 1e308 else np.inf  # type: ignore[operator]
        if isinstance(cell, Complex) and cell.imag == 0:
            return float(cell.real)
    raise ModelError(
        f"The entry in {_place(index, stages)} is {cell!r}, which is not a real number. "
        "Write numbers without quotes, and 0 where there is no transition."
    )


def _why_invalid(value: float, place: str) -> str:
    if np.isnan(value):
        return f"Missing value in {place}. Give an estimate, or 0 if the transition never happens."
    if value < 0:
        return (
            f"Negative entry in {place}: {value:g}. Entries count survivors or offspring, "
            "so none can be below 0."
        )
    return f"Infinite entry in {place}. Look for a division by zero where it was calculated."
