"""Life-stage simulation analysis, and life table response experiments (chapter 9)."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from popteach.maths import growth
from popteach.maths.model import matched
from popteach.maths.support.correlations import Correlations
from popteach.maths.support.distributions import (
    MAX_DRAWS,
    NONE_VARIES,
    beta,
    draw_together,
    lognormal,
)
from popteach.maths.support.progress import progress
from popteach.maths.support.rates import Builder, build_many, check_names, slope_of_growth
from popteach.maths.support.tables import Table
from popteach.maths.support.validation import (
    MAX_NUMBERS,
    Array,
    ModelError,
    Seed,
    as_count,
    as_matrices,
    as_matrix,
    refuse_past,
)

__all__ = ["Simulation", "beta", "contributions", "lognormal", "simulate"]

BATCH = 200_000  # entries built and analysed at a time, which keeps memory flat


@dataclass(frozen=True, repr=False, eq=False)
class Simulation:
    """What `simulate` found. It shows as a table. Fixed rates are left out of the results.

    Attributes
    ----------
    growth_rates : array, shape (replicates,)
    draws, elasticities : dict of arrays, each of shape (replicates,)
        Each rate's value, and the elasticity of λ to it, in every replicate.
    """

    growth_rates: Array
    draws: dict[str, Array]
    elasticities: dict[str, Array]
    _model: Builder

    @property
    def chance_of_decline(self) -> float:
        """The share of replicates with λ below 1."""
        return float((self.growth_rates < 1).mean())

    @property
    def slopes(self) -> dict[str, float]:
        """The slope of a line fitted to λ against each rate, which approximates its sensitivity."""
        return {k: _slope(self.draws[k], self.growth_rates) for k in self.elasticities}

    @property
    def log_slopes(self) -> dict[str, float]:
        """The slope of log λ against the log of each rate, which approximates its elasticity."""
        logs = np.log(self.growth_rates)
        if zeros := [name for name in self.elasticities if self.draws[name].min() == 0]:
            raise ModelError(f"Some draws of {zeros[0]} are 0, which has no logarithm.")
        return {name: _slope(np.log(self.draws[name]), logs) for name in self.elasticities}

    @property
    def r_squared(self) -> dict[str, float]:
        """The share of the variation in λ that each rate's straight line accounts for."""
        variance = self.growth_rates.var()
        return {
            name: float(slope**2 * self.draws[name].var() / variance) if variance > 1e-24 else 0.0
            for name, slope in self.slopes.items()
        }

    @property
    def top_ranked(self) -> dict[str, float]:
        """The share of replicates in which a rate has the largest elasticity. Ties are split."""
        sizes = np.abs([*self.elasticities.values()])
        top = sizes >= sizes.max(axis=0) - 1e-7
        shares = top @ (1 / top.sum(axis=0)) / len(self.growth_rates)
        return dict(zip(self.elasticities, shares.tolist(), strict=True))

    def matrices(self) -> Array:
        """The matrix of every replicate, as a stack."""
        n = len(self._model(**{name: float(values[0]) for name, values in self.draws.items()}))
        refuse_past("numbers in a stack of matrices", len(self.growth_rates) * n**2, MAX_NUMBERS)
        return build_many(self._model, self.draws)

    def _table(self) -> Table:
        columns = {"Slope": self.slopes, "R²": self.r_squared, "Top elasticity": self.top_ranked}
        title = (
            f"{len(self.growth_rates):,} replicates: mean λ {self.growth_rates.mean():.3f}, "
            f"chance of decline {self.chance_of_decline:.2f}"
        )
        values = np.transpose([[*column.values()] for column in columns.values()])
        return Table(values, [*self.elasticities], [*columns], title, style=".3f")

    def __repr__(self) -> str:
        return repr(self._table())

    def _repr_html_(self) -> str:
        return self._table()._repr_html_()


def simulate(
    model: Builder,
    rates: Mapping[str, Any],
    replicates: int = 10_000,
    *,
    seed: Seed = None,
    correlations: Correlations | None = None,
) -> Simulation:
    """Draw the rates many times, and analyse the matrix that each draw gives.

    Parameters
    ----------
    model : function
        Takes the rates by name, and returns a matrix, a `Model` or a kernel.
    rates : dict
        For each rate, a `beta`, a `lognormal` or a fixed number.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same result.
    correlations : dict or table, optional
        Rank correlations, such as `{("juveniles", "adults"): 0.6}`. Other pairs are independent.
        A square table has a row and a column for each rate that varies, or for every rate, in the
        order of `rates`; a pandas table is read by its labels. Correlations measured from a small
        sample often cannot be matched exactly. The nearest set that can is then used, and a
        warning says how far away it is.

    Examples
    --------
    >>> def annual(seeds, survival):
    ...     return [[seeds * survival]]
    >>> result = simulate(annual, {"seeds": 2, "survival": beta(0.5, 0.01)}, seed=1)
    >>> round(result.chance_of_decline, 1), round(result.slopes["survival"], 6)
    (0.5, 2.0)
    """
    check_names(model, rates)
    count = as_count("replicates", replicates, 2, MAX_DRAWS)
    refuse_past("draws (replicates × rates)", count * len(rates), MAX_NUMBERS // 2)
    draws = draw_together(rates, count, seed, correlations)
    means = {name: x.mean if hasattr(x, "variance") else x for name, x in rates.items()}
    n = len(as_matrix(model(**means)))
    elasticities = {name: np.empty(count) for name, values in draws.items() if np.ptp(values)}
    if not elasticities:
        raise ModelError(NONE_VARIES)
    growth_rates, size = np.empty(count), max(1, BATCH // n**2)
    rough = set()
    for first in progress(range(0, count, size), "Simulating"):
        part = slice(first, first + size)
        batch = {name: values[part] for name, values in draws.items()}
        try:
            stack = as_matrices(build_many(model, batch))
            growth_rates[part], S = growth.rate_and_sensitivity(stack, None)
        except ModelError as error:
            raise ModelError(f"In the replicates from number {first + 1} on: {error}") from None
        for name, results in elasticities.items():
            slopes, smooth = slope_of_growth(model, batch, name, stack, S)
            results[part] = slopes * batch[name] / growth_rates[part]
            if batch[name][~smooth].any():
                rough.add(name)
    if rough:
        warnings.warn(
            f"At some draws of {', '.join(sorted(rough))} the matrix does not change smoothly "
            "with the rate, so λ has no slope there. Those replicates have the right λ, but do "
            "not trust their elasticities.",
            stacklevel=2,
        )
    return Simulation(growth_rates, draws, elasticities, model)


def contributions(treatment: ArrayLike, reference: ArrayLike) -> Array:
    """Each entry's contribution to the difference between two growth rates (Caswell 1989).

    This is a life table response experiment (LTRE) of fixed design. A contribution is the
    difference in an entry, multiplied by its sensitivity in the mean of the two matrices. The
    contributions add up to about the difference in λ. The match is closer for similar matrices.

    Named stages are matched by name, and the result is in the treatment's order.

    Examples
    --------
    >>> contributions([[1.5]], [[1.25]])
    array([[0.25]])
    """
    A, B = (model.matrix for model in matched([treatment, reference]))
    return (A - B) * growth.sensitivity((A + B) / 2)


def _slope(x: Array, y: Array) -> float:
    centred = x - x.mean()
    return float(centred @ (y - y.mean()) / (centred @ centred))
