"""Vital rates: the survivals and births from which a matrix's entries are made (chapter 6)."""

import warnings
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from popteach.maths import growth
from popteach.maths.model import Model
from popteach.maths.support.rates import Builder, check_names, slope_of_growth, try_to_build
from popteach.maths.support.search import crossing
from popteach.maths.support.validation import (
    MAX_STAGES,
    Array,
    ModelError,
    as_choice,
    as_count,
    as_matrix,
    as_number,
)

__all__ = ["elasticity", "from_life_table", "moving_up", "sensitivity"]

MAX_DURATION = 10_000


def sensitivity(model: Builder, rates: Mapping[str, float]) -> dict[str, float]:
    """The change in λ per unit of each rate, by the chain rule.

    Parameters
    ----------
    model : function
        Takes the rates by name, and returns a matrix, a `Model` or a kernel.
    rates : dict
        The present value of each rate.

    Examples
    --------
    >>> def annual(seeds, survival):
    ...     return [[seeds * survival]]
    >>> round(sensitivity(annual, {"seeds": 10, "survival": 0.2})["survival"], 6)
    10.0
    """
    return _slopes(model, rates, at_zero=True)[1]


def elasticity(model: Builder, rates: Mapping[str, float]) -> dict[str, float]:
    """The proportional change in λ per proportional change in each rate.

    Unlike the elasticities of entries, these need not sum to 1, and can be negative.

    Examples
    --------
    >>> def annual(seeds, deaths):
    ...     return [[seeds * (1 - deaths)]]
    >>> round(elasticity(annual, {"seeds": 10, "deaths": 0.8})["deaths"], 6)
    -4.0
    """
    rate, slopes = _slopes(model, rates, at_zero=False)
    return {name: float(rates[name] * slopes.get(name, 0) / rate) for name in rates}


def _slopes(
    model: Builder, rates: Mapping[str, float], *, at_zero: bool
) -> tuple[float, dict[str, float]]:
    """λ, and its slope against each rate. An elasticity needs none for a rate that is 0."""
    check_names(model, rates)
    values = {name: as_number(name, value, least=-np.inf) for name, value in rates.items()}
    built = model(**values)
    A = as_matrix(built)
    rate, S = growth.rate_and_sensitivity(A, built)
    columns, slopes = {name: np.array([value]) for name, value in values.items()}, {}
    for name, value in values.items():
        if value or at_zero:
            slope, smooth = slope_of_growth(model, columns, name, A[None], S[None])
            if not smooth[0]:
                raise ModelError(
                    f"λ has no slope at {name} = {value:g}. Either the matrix does not change "
                    "smoothly there, or it cannot be built for nearby values. Compare λ at two "
                    "values of that rate instead."
                )
            slopes[name] = float(slope[0])
    for name in [name for name, slope in slopes.items() if slope == 0]:
        # A threshold of size does nothing to a kernel until it passes the middle of a bin.
        reach = max(0.1 * abs(values[name]), getattr(built, "width", 0))
        either_side = {
            key: x + np.array([-reach, reach]) * (key == name) for key, x in values.items()
        }
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            change = S * np.abs(try_to_build(model, either_side, A.shape) - A)
        if np.nansum(change) > 1e-9 * rate:
            warnings.warn(
                f"The result for {name} is 0 only for very small changes: a change of {reach:.2g} "
                "does alter the matrix. Is this rate used as a threshold, or is it rounded? "
                "Compare λ at two values of that rate instead.",
                stacklevel=3,
            )
    return rate, slopes


def moving_up(survival: float, duration: float, growth_rate: float = 1) -> float:
    """The share of a stage's survivors that are in its last step, and so move up.

    It assumes the stable mix of ages within the stage, so it depends on λ (Caswell 2001).
    For a stage that is left only by death, give `duration=np.inf`.

    Examples
    --------
    >>> moving_up(1, 4)
    0.25
    """
    ratio = as_number("survival", survival, most=1) / as_number("λ", growth_rate, least=1e-300)
    if duration == np.inf:
        return 0.0
    ages = np.arange(as_count("duration", duration, 1, MAX_DURATION))
    with np.errstate(over="ignore", divide="ignore"):
        return float(1 / (np.float64(ratio) ** -ages).sum())


def from_life_table(
    survival: ArrayLike,
    durations: ArrayLike,
    fertility: ArrayLike,
    stages: Sequence[str] | None = None,
    *,
    census: str = "after",
    step: str | None = "1 year",
) -> Model:
    """A stage matrix from each stage's survival, duration and offspring, with births declared.

    The first stage starts at birth. The shares that move up are solved for together with λ.

    Parameters
    ----------
    census : "after" or "before"
        "after" is a post-breeding census, and "before" is a pre-breeding census. At a
        pre-breeding census, a first stage that lasts one step is empty, and is left out.
    step : str
        The time that survival and fertility cover, which is also the unit of the durations.

    Examples
    --------
    >>> from_life_table([0.5, 0.8], [1, np.inf], [0, 3]).matrix.round(2)
    array([[1.5, 2.4],
           [0.5, 0.8]])
    """
    as_choice("census", census, "after", "before")
    columns = [np.atleast_1d(np.array(x, dtype=object)) for x in (survival, durations, fertility)]
    n = as_count("stages", len(columns[0]), 1, MAX_STAGES)
    if any(column.shape != (n,) for column in columns):
        sizes = "{}, {} and {}".format(*(x.size for x in columns))
        raise ModelError(
            "Give survival, durations and fertility as flat lists of the same length, with one "
            f"number for each stage. These have {sizes} numbers."
        )
    for k, duration in enumerate(columns[1], 1):
        if duration != np.inf:
            as_count(f"steps in the duration of stage {k}", duration, 1, MAX_DURATION)
    alive = [as_number(f"survival of stage {k + 1}", x, most=1) for k, x in enumerate(columns[0])]
    young = np.zeros((n, n))
    young[0] = [as_number(f"fertility of stage {k + 1}", x) for k, x in enumerate(columns[2])]
    breed = np.eye(n) + young
    if young[0, 0] and columns[1][0] == 1:
        warnings.warn(
            "The first stage's fertility is not used. That stage lasts one step, so its members "
            "have left it by the first breeding after their birth. If they breed then, give the "
            "fertility to the second stage.",
            stacklevel=2,
        )

    def survive(rate: float) -> Array:
        up = np.array([moving_up(s, T, rate) for s, T in zip(alive, columns[1], strict=True)])
        return np.diag(alive * (1 - up)) + np.diag((alive * up)[:-1], -1)

    def gap(rate: float) -> float:
        return growth.growth_rate(breed @ survive(rate)) - rate

    if gap(1e-6) <= 0:
        raise ModelError("Nobody in this life table lives to breed, so it has no growth rate.")
    U = survive(crossing(gap, 1e-6, breed.max() + 2))
    births = young @ U if census == "after" else U @ young
    model = Model(U + births, stages, births=births, step=step)
    if census == "before" and columns[1][0] == 1 and n > 1:
        return Model(model[1:, 1:], model.stages[1:], births=births[1:, 1:], step=step)
    return model
