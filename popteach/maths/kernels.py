"""Integral projection models, in which size is continuous (chapters 11 and 12)."""

import inspect
import warnings
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from popteach.maths import growth as long_run
from popteach.maths.model import ROUNDING, Model
from popteach.maths.support.progress import progress
from popteach.maths.support.steps import as_step
from popteach.maths.support.validation import MAX_STAGES, Array, ModelError, as_count, as_number

__all__ = ["Kernel", "logistic", "normal"]

WIDEST = 1.5  # standard deviations in a bin. A bell curve's area is then out by 0.03 % at most.


def logistic(x: Any) -> Any:
    """The S-shaped curve 1 / (1 + exp(−x)), which turns any number into a probability.

    Examples
    --------
    >>> float(logistic(0))
    0.5
    """
    return np.exp(-np.logaddexp(0, -np.asarray(x)))


def normal(x: Any, mean: Any, sd: Any) -> Any:
    """The height at x of the bell curve with this mean and standard deviation. Its area is 1."""
    if not np.all(np.asarray(sd) > 0):
        raise ModelError("A standard deviation must be above 0.")
    return np.exp(-0.5 * ((x - np.asarray(mean)) / sd) ** 2) / (sd * np.sqrt(2 * np.pi))


class Kernel(Model):
    """The kernel of an integral projection model, made into a matrix by the midpoint rule.

    Use it as you would a matrix: `pt.growth_rate(kernel)`, `pt.elasticity(kernel)` and so on.

    A bin should be no wider than one standard deviation of growth, or of a recruit's size. You
    are warned if a bin is wider than 1.5 standard deviations, at sizes that matter to the
    population. λ can then be wrong, even if nobody is evicted and doubling the number of mesh
    points hardly changes it.

    Parameters
    ----------
    survival : function of z
        The chance that an individual of size z survives one step.
    growth : function of (z_next, z)
        The probability density of a survivor's next size.
    fecundity : function of z
        The recruits that an individual of size z leaves by the next census.
    recruit_size : function of z_next, or of (z_next, z)
        The probability density of a recruit's size, which may depend on its mother's.
    limits : (smallest size, largest size)
    points : int
        The number of bins.
    correct_eviction : bool
        Rescale both densities to an area of 1 within the limits, so that nobody is lost.
    step : str, optional
        The time from one census to the next, such as "1 year".

    Attributes
    ----------
    sizes : array, shape (points,)
        The midpoints of the bins, each of width `width`.
    U, F, matrix : array, shape (points, points)
        The survival and growth part, the fecundity part, and their sum. All include the width.
    eviction : array, shape (points,)
        The share of each size's survivors that growth, uncorrected, would carry past the limits.
        A coarse mesh adds its own error to this, which can make it negative.
    recruit_eviction : float
        The same for recruits. It is an array, by the mother's size, if their sizes depend on hers.
    points_needed : int
        The number of bins that the narrowest density calls for, or 0 if this mesh is fine enough.

    Examples
    --------
    >>> kernel = Kernel(
    ...     survival=lambda z: 0.5,
    ...     growth=lambda z_next, z: normal(z_next, 1 + 0.8 * z, 1),
    ...     fecundity=lambda z: 0.6,
    ...     recruit_size=lambda z_next: normal(z_next, 2, 0.5),
    ...     limits=(0, 10),
    ... )
    >>> kernel.convergence([20, 100]).round(6)
    array([1.1, 1.1])
    """

    births: Array

    def __init__(
        self,
        survival: Callable[..., Any],
        growth: Callable[..., Any],
        fecundity: Callable[..., Any],
        recruit_size: Callable[..., Any],
        limits: tuple[float, float],
        points: int = 100,
        *,
        correct_eviction: bool = True,
        step: str | None = None,
    ) -> None:
        points = as_count("mesh points", points, 2, MAX_STAGES)
        ends = [as_number("A limit", x, least=-np.inf) for x in np.ravel(limits)]
        if len(ends) != 2 or ends[0] >= ends[1]:
            raise ModelError(f"limits must be (smallest size, largest size), not {limits!r}.")
        self.limits, self.step, self.source = (ends[0], ends[1]), as_step(step), ""
        self._arguments: dict[str, Any] = dict(
            survival=survival,
            growth=growth,
            fecundity=fecundity,
            recruit_size=recruit_size,
            limits=self.limits,
            points=points,
            correct_eviction=correct_eviction,
            step=step,
        )
        self.width = (ends[1] - ends[0]) / points
        self.sizes = z = ends[0] + (np.arange(points) + 0.5) * self.width
        digits = max(0, 2 - int(np.floor(np.log10(self.width))))
        self.stages = tuple(f"Size {size:z.{digits}f}" for size in z)

        moves, recruits = (
            self._density(name, z[:, None], z) * self.width for name in ("growth", "recruit_size")
        )
        self.eviction, lost = 1 - moves.sum(axis=0), 1 - recruits.sum(axis=0)
        self.recruit_eviction = lost if len(lost) > 1 else float(lost[0])
        alive = _evaluate("survival", survival, z, most=1)
        young = _evaluate("fecundity", fecundity, z)
        if correct_eviction:
            moves = self._keep_all("growth", moves, alive)
            recruits = self._keep_all("recruit_size", recruits, young)
        self._U, self.births = moves * alive, recruits * young
        self.matrix = self._U + self.births
        for part in (self.sizes, self._U, self.births, self.matrix):
            part.flags.writeable = False
        self.points_needed = self._points_needed()
        for doubt in self.doubts():
            warnings.warn(doubt, stacklevel=2)

    __setattr__ = object.__setattr__  # type: ignore[assignment]
    __reduce__ = object.__reduce__  # type: ignore[assignment]

    @property
    def U(self) -> Array:
        return self._U

    def remade(self, **changes: Any) -> "Kernel":
        """A new kernel with some arguments changed, such as `kernel.remade(points=200)`."""
        return Kernel(**{**self._arguments, **changes})

    def convergence(self, meshes: Iterable[int]) -> Array:
        """λ for each of these numbers of mesh points. It warns if even the finest is too coarse."""
        counts = [as_count("mesh points", points, 2, MAX_STAGES) for points in meshes]
        rates = []
        for points in progress(counts, "Trying meshes"):
            with warnings.catch_warnings(action="ignore" if points < max(counts) else None):
                rates.append(long_run.growth_rate(self.remade(points=points)))
        return np.array(rates)

    def sensitivity_surface(self) -> Array:
        """v(z') w(z) / ∫ v w, which is each matrix entry's sensitivity divided by the width."""
        return long_run.sensitivity(self) / self.width

    def elasticity_surface(self) -> Array:
        """Each matrix entry's elasticity divided by the width squared. Its volume is 1."""
        return long_run.elasticity(self) / self.width**2

    def _density(self, name: str, z_next: Array, z: Array) -> Array:
        """A column for each size, or just one if the density is the same for all."""
        function = self._arguments[name]
        if name == "recruit_size" and _takes(function, 1):
            return _evaluate(name, function, z_next[:, 0])[:, None]
        return _evaluate(name, function, z_next, z)

    def _keep_all(self, name: str, chances: Array, rates: Array) -> Array:
        kept = chances.sum(axis=0)
        if (missed := (kept == 0) & (rates > 0)).any():
            needed = self._points_for(name, missed)
            cure = _use(needed) if needed else "Widen the limits, or use more mesh points."
            raise ModelError(
                f"{name} is 0 at every mesh point, for individuals of size "
                f"{self.sizes[missed][0]:.4g}. {cure}"
            )
        return chances / np.where(kept > 0, kept, 1)

    def _points_needed(self) -> int:
        # A density that is wide enough never puts as much as 45 % into one bin.
        parts = {"growth": self._U, "recruit_size": self.births}
        crowded = {name: part.max(axis=0) > 0.45 * part.sum(axis=0) for name, part in parts.items()}
        if not any(self._points_for(name, bins) for name, bins in crowded.items()):
            return 0
        try:
            w, by_size = long_run.stable_distribution(self), long_run.elasticity(self).sum(axis=0)
            weights = np.maximum(w, by_size)
        except ModelError:
            weights = np.ones(len(self))
        # Leave out the sizes that together hold almost none of the population or the elasticity.
        order = np.argsort(weights)
        matter = (np.cumsum(weights[order]) > 0.002)[np.argsort(order)]
        if not any(self._points_for(name, bins & matter) for name, bins in crowded.items()):
            return 0
        return max(self._points_for(name, matter, widest=1) for name in parts)

    def _points_for(self, name: str, bins: Any, widest: float = WIDEST) -> int:
        """How many points the density calls for from these bins, or 0 if there are enough.

        Its spread is judged by the height of its peak, as if it were a bell curve.
        """
        z, (low, high) = self.sizes[bins], self.limits
        if not z.size:
            return 0
        z = z[np.unique(np.linspace(0, len(z) - 1, 12).astype(int))]
        places = np.linspace(low, high, max(2000, 10 * len(self.sizes)))
        peaks = places[self._density(name, places[:, None], z).argmax(axis=0)]
        zoom = np.linspace(-1, 1, 41) * (places[1] - places[0])
        height = max(
            self._density(name, np.clip(peak + zoom, low, high)[:, None], z[[k]]).max()
            for k, peak in enumerate(peaks)
        )
        per_bin = self.width * height * np.sqrt(2 * np.pi)  # standard deviations
        return int(np.ceil(per_bin * len(self.sizes) - 1e-6)) if per_bin > widest else 0

    def doubts(self) -> list[str]:
        """What is wrong with the mesh, as `pt.advice` reports it.

        :meta private:
        """
        if self.points_needed:
            return [
                f"The mesh is too coarse: its bins, {self.width:.3g} wide, are wider than the "
                "spread of growth or of recruits' sizes. λ can be wrong even if it hardly "
                f"changes when the number of mesh points is doubled. {_use(self.points_needed)}"
            ]
        if (most := self._U.sum(axis=0).max()) > ROUNDING:
            return [
                f"Survival adds up to as much as {most:.3g}. Check that growth is a probability "
                "density, with an area of 1. If it is, use more mesh points."
            ]
        if self.births.any() and (lost := np.min(self.recruit_eviction)) > 0.2:
            return [f"{lost:.0%} of the recruits fall outside the limits. Widen the limits."]
        return []

    def _repr_html_(self) -> None:  # type: ignore[override]
        """A table of every entry would be too large to read."""

    def __repr__(self) -> str:
        return (
            f"A kernel on {len(self)} points from {self.limits[0]:g} to {self.limits[1]:g}, with "
            f"eviction {'corrected' if self._arguments['correct_eviction'] else 'not corrected'}"
        )


def _evaluate(name: str, function: Any, *sizes: Array, most: float = np.inf) -> Array:
    if not callable(function):
        raise ModelError(f"{name} must be a function of size. Give its name, with no brackets.")
    if not _takes(function, len(sizes)):
        two = "two sizes: first the next size, and then the present size"
        raise ModelError(f"{name} must be a function of {two if sizes[1:] else 'one size'}.")
    try:
        raw = function(*sizes)
    except (TypeError, ValueError):  # written for one size at a time, with `if` or `math`
        raw = np.vectorize(function, otypes=[float])(*sizes)
    values, *grid = np.broadcast_arrays(np.asarray(raw, dtype=float), *sizes)
    bad = ~(np.isfinite(values) & (values >= 0) & (values <= most))
    if bad.any():
        at = ", ".join(f"{axis[bad][0]:.4g}" for axis in grid)
        allowed = "from 0 to 1" if most == 1 else "a number, 0 or more"
        raise ModelError(f"{name}({at}) is {values[bad][0]:.4g}. It must be {allowed}.")
    return values


def _takes(function: Any, count: int) -> bool:
    """Whether a function can be called with this many arguments, as far as can be told."""
    try:
        inspect.signature(getattr(function, "pyfunc", function)).bind(*range(count))
    except TypeError:
        return False
    except ValueError:  # some compiled functions do not say
        pass
    return True


def _use(points: int) -> str:
    if points > MAX_STAGES:
        return (
            f"It needs {points:,} points, and the limit is {MAX_STAGES:,}: narrow the limits, or "
            "measure size on a log scale."
        )
    return f"Use at least {points} points."
