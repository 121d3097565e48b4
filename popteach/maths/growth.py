"""The long run of a population: its growth rate, and what that responds to (chapters 2 to 5).

Each function takes a Model, nested lists or an array. A stack of shape (N, n, n) gives N results.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from popteach.maths import solver
from popteach.maths.model import stage_name
from popteach.maths.solver import damping
from popteach.maths.support.validation import Array, ModelError, as_choice, as_matrices, as_matrix


def growth_rate(A: ArrayLike) -> Any:
    """The asymptotic growth rate λ: the factor by which numbers grow each step in the long run.

    Examples
    --------
    >>> round(growth_rate([[0, 1, 4], [0.7, 0, 0], [0, 0.5, 0]]), 5)
    1.32528
    """
    return solver.rate(as_matrices(A))


def stable_distribution(A: ArrayLike) -> Array:
    """The stable stage distribution w: the long-run share in each stage, summing to 1.

    If the life cycle is periodic, a population keeps this distribution if it starts with it,
    but does not converge to it from other starts.

    Examples
    --------
    >>> stable_distribution([[0, 0, 6], [1 / 2, 0, 0], [0, 1 / 3, 0]]).round(3)
    array([0.6, 0.3, 0.1])
    """
    return solver.solve(as_matrices(A), A).w


def reproductive_value(A: ArrayLike, scale: str = "first") -> Array:
    """The reproductive value v: what one member of each stage adds to the future population.

    Parameters
    ----------
    scale : "first" or "sum"
        Whether the first stage is worth 1, or the values sum to 1.

    Examples
    --------
    >>> reproductive_value([[0, 0, 6], [1 / 2, 0, 0], [0, 1 / 3, 0]]).round(3)
    array([1., 2., 6.])
    """
    as_choice("scale", scale, "first", "sum")
    v = solver.solve(as_matrices(A), A).v
    return v if scale == "sum" else _against_first(v, A)


def sensitivity(A: ArrayLike) -> Array:
    """The change in λ per unit added to each entry: v[i] * w[j] / ⟨v, w⟩ (Caswell 2001).

    Entries that are 0 in A have sensitivities too.

    Examples
    --------
    >>> sensitivity([[0, 1, 4], [0.7, 0, 0], [0, 0.5, 0]])[0].round(4)
    array([0.3844, 0.203 , 0.0766])
    """
    return rate_and_sensitivity(as_matrices(A), A)[1]


def elasticity(A: ArrayLike) -> Array:
    """The proportional change in λ per proportional change in each entry: a * s / λ.

    The elasticities of a matrix sum to 1 (de Kroon et al. 1986).

    Examples
    --------
    >>> elasticity([[0, 1, 4], [0.7, 0, 0], [0, 0.5, 0]])[0].round(4)
    array([0.    , 0.1532, 0.2312])
    """
    matrices = as_matrices(A)
    rate, w, v = solver.solve(matrices, A)
    result = _slopes(w, v, rate)
    result *= matrices
    return result


def damping_ratio(A: ArrayLike) -> Any:
    """λ divided by the size of the subdominant eigenvalue. If it is large, convergence is fast.

    It is 1 if the life cycle is periodic or λ is a repeated eigenvalue, and infinite if every other
    eigenvalue is 0 (to seven decimal places of λ).

    Examples
    --------
    >>> damping_ratio([[0, 0, 6], [1 / 2, 0, 0], [0, 1 / 3, 0]])
    1.0
    """
    matrices = as_matrices(A)
    if matrices.ndim == 2:
        return damping.ratio(matrices, solver.rate(matrices))
    found = solver.one_by_one(damping_ratio, matrices, range(len(matrices)))
    return np.array([ratio for _, ratio in found])


def long_run(A: ArrayLike) -> tuple[dict[str, Any], dict[str, str]]:
    """Every result above for one matrix, by name, and the reason for each that is undefined."""
    matrix = as_matrix(A)
    results: dict[str, Any] = {}
    undefined: dict[str, str] = {}
    try:
        rate, w, v = solver.solve(matrix, A)
    except ModelError as error:
        results["growth_rate"] = solver.rate(matrix)
        lost = ("stable_distribution", "reproductive_value", "sensitivity", "elasticity")
        undefined = dict.fromkeys(lost, str(error))
    else:
        results.update(growth_rate=rate, stable_distribution=w)
        try:
            results["reproductive_value"] = _against_first(v, A)
        except ModelError as error:
            undefined["reproductive_value"] = str(error)
        results.update(sensitivity=_slopes(w, v), elasticity=_slopes(w, v, rate) * matrix)
    try:
        results["damping_ratio"] = damping.ratio(matrix, results["growth_rate"])
    except ModelError as error:
        undefined["damping_ratio"] = str(error)
    return results, undefined


def rate_and_sensitivity(matrices: Array, named: Any) -> tuple[Any, Array]:
    """Both results from one solution, for matrices that are already validated."""
    rate, w, v = solver.solve(matrices, named)
    return rate, _slopes(w, v)


def _slopes(w: Array, v: Array, unit: Any = 1.0) -> Array:
    """The sensitivities, in some unit of λ."""
    return np.einsum("...i,...j->...ij", v / (np.vecdot(v, w) * unit)[..., None], w)


def _against_first(v: Array, A: ArrayLike) -> Array:
    worthless = np.flatnonzero(v[..., 0] < 1e-300)
    if worthless.size:
        where = f" in matrix {worthless[0] + 1}" if v.ndim == 2 else ""
        raise ModelError(
            f"The first stage ({stage_name(A, 0)}) has reproductive value 0{where}: it never "
            "leads to the stages that determine the growth rate, so no value can be measured "
            'against it. In Python, you can use scale="sum" instead.'
        )
    return v / v[..., :1]
