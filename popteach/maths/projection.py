"""Stepping a population forward, and power iteration as chapter 2 teaches it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from popteach.maths.model import by_name
from popteach.maths.solver.dominant import leading_groups
from popteach.maths.solver.structure import period
from popteach.maths.support.validation import (
    MAX_NUMBERS,
    Array,
    ModelError,
    as_count,
    as_matrix,
    as_population,
    refuse_past,
)

MAX_STEPS = 1_000_000


def project(A: ArrayLike, start: ArrayLike, steps: int) -> Array:
    """The numbers in each stage, step by step.

    Returns
    -------
    array, shape (steps + 1, n)
        Row t is the population after t steps, and row 0 is the start.

    Examples
    --------
    >>> project([[0, 2], [0.5, 0.75]], [10, 4], 2)
    array([[10.,  4.],
           [ 8.,  8.],
           [16., 10.]])
    """
    matrix = as_matrix(A)
    steps = as_count("steps", steps, 0, MAX_STEPS)
    refuse_past("numbers in a projection", steps * len(matrix), MAX_NUMBERS)
    numbers = np.empty((steps + 1, len(matrix)))
    numbers[0] = as_population(by_name(start, A), len(matrix), allow_empty=True)
    with np.errstate(over="ignore", invalid="ignore"):
        for t in range(steps):
            numbers[t + 1] = matrix @ numbers[t]
    overflowed = np.flatnonzero(~np.isfinite(numbers).all(axis=1))
    if overflowed.size:
        raise ModelError(
            f"At step {overflowed[0]} the population passes the largest number a computer can "
            "hold. Project fewer steps, or use power_iteration(), which rescales as it goes."
        )
    return numbers


@dataclass(frozen=True, repr=False, eq=False)
class Iteration:
    """What power iteration found.

    Attributes
    ----------
    converged : bool
        Whether the stage shares stopped changing.
    message : str
        What happened, in words.
    rates : array, shape (steps,)
        The growth of the total in each step.
    history : array, shape (steps + 1, n)
        The stage shares after each step; row 0 is the start.
    """

    converged: bool
    message: str
    rates: Array
    history: Array

    @property
    def steps(self) -> int:
        """The number of steps taken."""
        return len(self.rates)

    @property
    def growth_rate(self) -> float:
        """The growth rate on which the iteration settled; a ModelError if it did not."""
        self._require_convergence()
        return float(self.rates[-1])

    @property
    def stable_distribution(self) -> Array:
        """The shares on which the iteration settled; a ModelError if it did not."""
        self._require_convergence()
        return self.history[-1]

    def _require_convergence(self) -> None:
        if not self.converged:
            raise ModelError(f"{self.message} The steps taken are in .rates and .history.")

    def __repr__(self) -> str:
        return self.message


def power_iteration(
    A: ArrayLike,
    start: ArrayLike | None = None,
    *,
    tolerance: float = 1e-10,
    max_steps: int = 10_000,
) -> Iteration:
    """Multiply and rescale until the stage shares stop changing.

    Parameters
    ----------
    start : array, shape (n,), optional
        The default is the same number in every stage.
    tolerance : float
        Stop when no share changes by this much in a step.
    max_steps : int
        Give up after this many steps.

    Returns
    -------
    Iteration
        With `growth_rate`, `stable_distribution`, `converged`, `message`, `steps`, the growth
        in each step (`rates`) and the shares after each step (`history`).

    Examples
    --------
    >>> result = power_iteration([[0, 1, 4], [0.7, 0, 0], [0, 0.5, 0]])
    >>> result.converged, round(result.growth_rate, 5)
    (True, 1.32528)
    """
    matrix = as_matrix(A)
    max_steps = as_count("max_steps", max_steps, 1, min(MAX_STEPS, MAX_NUMBERS // len(matrix)))
    if not (isinstance(tolerance, float) and 0 < tolerance < 1):
        raise ModelError(f"tolerance must be a small positive number, not {tolerance!r}.")
    n = np.ones(len(matrix)) if start is None else as_population(by_name(start, A), len(matrix))
    rates: list[float] = []
    history, settled = [n / n.sum()], False
    while not settled and len(rates) < max_steps:
        n = matrix @ history[-1]
        rates.append(n.sum())
        if rates[-1] == 0:
            history.append(n)
            break
        history.append(n / n.sum())
        settled = np.abs(history[-1] - history[-2]).max() < tolerance
    fault = _why_not_converged(matrix, rates, settled, tolerance)
    message = fault or f"Settled after {len(rates)} steps on λ = {rates[-1]:.6f}."
    return Iteration(not fault, message, np.array(rates), np.array(history))


def _why_not_converged(A: Array, rates: list[float], settled: bool, tolerance: float) -> str:
    steps = len(rates)
    if rates[-1] == 0:
        return (
            f"The population died out at step {steps}: no individual left any living descendants."
        )
    rate, leaders = leading_groups(A)
    if settled and abs(rates[-1] - rate) > rate * max(1e-4, tolerance**0.5):
        return (
            f"The shares stopped changing at a growth rate of {rates[-1]:.6g}, but λ is "
            f"{rate:.6g}. Either this starting population never reaches the stages that determine "
            "λ, or the tolerance is too large. Start with individuals in every stage, or use a "
            "smaller tolerance."
        )
    if settled:
        return ""
    length = max(period(A[np.ix_(part, part)]) for part in leaders)
    if length > 1:
        return (
            f"Did not settle: the population cycles every {length} steps. Every loop of this "
            f"life cycle takes a multiple of {length} steps, so the cohorts never mix."
        )
    unsettled = f"Did not settle in {steps} steps"
    if len(leaders) > 1:
        return f"{unsettled}: two parts of the life cycle grow at the same rate."
    return f"{unsettled}. The shares are still changing, so use a larger max_steps."
