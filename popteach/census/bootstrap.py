"""From steps to a matrix, and to the matrices that other samples might have given.

Drawing a stage's records again, with replacement, changes only how many there are of each kind.
So one multinomial draw stands for a whole resample, however many records there are.
"""

from typing import Any, NamedTuple

import numpy as np

from popteach.maths import solver
from popteach.maths.solver import fast
from popteach.maths.support.progress import progress
from popteach.maths.support.validation import Array, ModelError

POOLED = 30  # parents with one stage and fate, past which their offspring are drawn as a sum


class Steps(NamedTuple):
    """One entry for each record. With n stages, fate n is death. Offspring may be nan."""

    stage: Any
    fate: Any
    offspring: Any

    def only(self, rows: Any) -> "Steps":
        return Steps(*(x[rows] for x in self))

    def fates(self, n: int) -> Any:
        """Counts, with a column for each stage and a row for each fate."""
        return np.bincount(self.fate * n + self.stage, minlength=n * n + n).reshape(n + 1, n)

    def fertility(self, n: int) -> Array:
        """The mean of the offspring that were counted, for each stage."""
        stage, _, offspring = self.only(~np.isnan(self.offspring))
        return np.bincount(stage, offspring, n) / np.bincount(stage, minlength=n).clip(1)

    def fertilities(self, n: int) -> Array:
        """The same for each column, if the offspring have a column for each kind."""
        return np.array([self._replace(offspring=x).fertility(n) for x in self.offspring.T])

    def matrices(self, n: int, entry: int) -> tuple[Array, Array]:
        """U and F."""
        fates, F = self.fates(n), np.zeros((n, n))
        F[entry] = self.fertility(n)
        return fates[:n] / fates.sum(axis=0).clip(1), F


def resample(steps: Steps, n: int, into: Array, count: int, rng: np.random.Generator) -> Array:
    """A stack of matrices. Each stage keeps its number of records, so none is ever empty.

    `into[i, j]` is the share of stage j's offspring that enter stage i. One column serves for all.
    """
    stack, births = np.zeros((n + 1, n, count)), np.zeros((n, count))
    cells = steps.stage * (n + 1) + steps.fate
    by_cell = np.split(
        steps.offspring[np.argsort(cells.astype(np.int16), kind="stable")],
        np.cumsum(steps.fates(n).T)[:-1],
    )
    for j, usual in enumerate(steps.fertility(n)):
        kinds = [(i, x) for i in range(n + 1) for x in _kinds(by_cell[j * (n + 1) + i])]
        if not kinds:  # a stage whose entries are known from other work
            continue
        sizes = np.array([len(x) for _, x in kinds])
        draws = rng.multinomial(sizes.sum(), sizes / sizes.sum(), count)
        total, counted = np.zeros((2, count))
        for (i, offspring), drawn in zip(kinds, draws.T, strict=True):
            stack[i, j] += drawn / sizes.sum()
            if not np.isnan(offspring[0]):
                total += _sums(offspring, drawn, rng)
                counted += drawn
        births[j] = np.where(counted, total / counted.clip(1), usual)
    stack[:n] += into[:, :, None] * births
    return np.ascontiguousarray(stack[:n].transpose(2, 0, 1))


def _kinds(offspring: Array) -> list[Array]:
    """Records of one stage and fate, parted into those that can be drawn together."""
    unknown = np.isnan(offspring)
    known = offspring[~unknown]
    pooled = np.count_nonzero(known) > POOLED
    kinds = [known] if pooled else [known[known == x] for x in np.unique(known)]
    return [kind for kind in (*kinds, offspring[unknown]) if kind.size]


def _sums(values: Array, drawn: Any, rng: np.random.Generator) -> Array:
    """Sums of so many draws from the values: gamma, with the exact mean, variance and skew."""
    if values.min() == values.max():
        return drawn * values[0]
    mean, sd = values.mean(), values.std()
    z = (values - mean) / sd
    skew = np.mean(z * z * z)
    skew = np.copysign(max(abs(skew), 1e-3), skew)
    shape = drawn * (2 / skew) ** 2
    return (drawn * mean + (rng.standard_gamma(shape) - shape) * sd * skew / 2).clip(0)


def solve(stack: Array) -> tuple[Array, Array]:
    """Every λ, and the elasticities of those matrices that have any."""
    # Adding 1 to each root leaves w and v alone, and lets a periodic matrix take the quick route.
    (rates, w, v), solved = fast.solve_stack(stack + np.eye(stack.shape[1]))
    rates -= 1
    solved &= rates > 1e-6
    alike: dict[bytes, list[int]] = {}  # a small sample gives the same matrix many times
    for place in np.flatnonzero(~solved).tolist():
        alike.setdefault(stack[place].tobytes(), []).append(place)
    for k in progress([*alike.values()], "Solving resamples"):
        try:
            (rates[k], w[k], v[k]), solved[k] = solver.solve(stack[k[0]]), True
        except ModelError:  # λ is 0, or a repeated root
            rates[k] = solver.rate(stack[k[0]])
    v[solved] /= (np.vecdot(v, w) * rates)[solved, None]
    return rates, (np.einsum("ki,kj->kij", v, w) * stack)[solved]


def limits(values: Array) -> Array:
    """The 2.5 and 97.5 percentiles, down the first axis. Sorting beats np.percentile here."""
    ordered = np.sort(np.ascontiguousarray(np.moveaxis(values, 0, -1)))
    places = np.array([0.025, 0.975]) * (len(values) - 1)
    below, above = (ordered[..., side(places).astype(int)] for side in (np.floor, np.ceil))
    return np.moveaxis(below + (above - below) * (places % 1), -1, 0)


def clustering(steps: Steps, who: Any, A: Array, into: Array) -> float:
    """How many times wider λ's interval would be if whole individuals were resampled.

    To first order, λ's error is a sum with a term for each record. The terms of one individual
    are independent, unless some individuals do better than others time after time.
    """
    _, w, v = solver.solve(A)
    U, F = steps.matrices(len(A), 0)
    stage, fate, offspring = steps
    known = ~np.isnan(offspring)
    moved = (np.append(v, 0)[fate] - (v @ U)[stage]) / np.bincount(stage)[stage]
    born = np.nan_to_num(offspring - F[0, stage]) / np.bincount(stage, known).clip(1)[stage]
    terms = w[stage] * (moved + (v @ np.broadcast_to(into, A.shape))[stage] * born)
    return float(np.linalg.norm(np.bincount(who, terms)) / (np.linalg.norm(terms) + 1e-12))
