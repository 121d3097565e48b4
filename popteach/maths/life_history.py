"""What happens in one lifetime (chapter 14).

These need the matrix in two parts, A = U + F. U holds survival, and F holds new individuals,
clones included. Give the two parts, or one `Model`, which says what its births are. Times are
counted in steps of the model.
"""

import warnings
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from popteach.maths import growth
from popteach.maths.biology import breeding_stages
from popteach.maths.model import (
    ROUNDING,
    Model,
    matched,
    split,
    stage_list,
    stage_name,
    stage_positions,
)
from popteach.maths.solver.dominant import leading_groups
from popteach.maths.solver.structure import years_to_reach
from popteach.maths.support.validation import Array, ModelError, as_matrix

__all__ = ["age_at_maturity", "generation_time", "life_expectancy", "net_reproductive_rate"]

FEW = 0.01  # of all births: stages that bear no more than this between them are not yet mature
SMOOTH = 10  # this many different fertilities are points on a curve, as in a kernel


def life_expectancy(U: ArrayLike) -> Array:
    """Each stage's life expectancy: the mean number of censuses alive, including this one.

    Examples
    --------
    >>> life_expectancy([[0, 0], [0.5, 0.75]])
    array([3., 4.])
    """
    model = Model(U)
    return _steps_in_each_stage(model.matrix if model.births is None else model.U, U).sum(axis=0)


def net_reproductive_rate(U: ArrayLike, F: ArrayLike | None = None) -> float:
    """The net reproductive rate R0: the factor by which numbers grow in each generation.

    It is the dominant eigenvalue of F (I − U)⁻¹, a definition that also works when offspring
    enter several stages.

    Examples
    --------
    >>> net_reproductive_rate([[0, 0], [0.5, 0.75]], [[0, 3], [0, 0]])
    6.0
    """
    survival, births = _parts(U, F)
    return growth.growth_rate(births @ _steps_in_each_stage(survival.matrix, survival))


def generation_time(U: ArrayLike, F: ArrayLike | None = None) -> float:
    """The time that it takes to grow by the factor R0: log R0 / log λ, or its limit at λ = 1.

    Examples
    --------
    >>> round(generation_time([[0, 0], [0.5, 0]], [[0, 2], [0, 0]]), 6)
    2.0
    """
    survival, births = _parts(U, F)
    per_generation = net_reproductive_rate(survival, births)
    if per_generation == 0:
        raise ModelError("R0 is 0: every line of descent ends, so there is no generation time.")
    breeding = breeding_stages(Model(survival.matrix + births, births=births))
    # Stages that are past breeding could otherwise lend their λ to a faster decline.
    A, births = (part[np.ix_(breeding, breeding)] for part in (survival.matrix + births, births))
    rate = growth.growth_rate(A)
    if abs(rate - 1) < 1e-9:
        return float(rate / (births * growth.sensitivity(A)).sum())
    return float(np.log(per_generation) / np.log(rate))


def age_at_maturity(
    U: ArrayLike,
    F: ArrayLike | None = None,
    *,
    mature: Any = None,
    breeding: ArrayLike | None = None,
    fatal: bool = False,
) -> float:
    """The mean time from a newborn's first census until it is mature, if it lives that long.

    Newborns are divided among the stages as they are at the stable stage distribution.

    Parameters
    ----------
    mature : names, positions or a mask, optional
        The default counts each stage that has a fertility, except for the least fertile ones that
        bear under 1 % of all births between them. With a post-breeding census, a stage has a
        fertility if some of its members *will* have bred by the next census. The default can
        then give too young an age, so name the adult stages instead.
    breeding : array, optional
        In place of `mature`, the probability that an individual in each stage breeds before the
        next census, such as `flowering(kernel.sizes)`. The result is then the mean age at first
        breeding. A kernel needs this, because it holds only the product of that probability and
        the number of offspring.
    fatal : bool
        With `breeding`, whether breeding is fatal, so that U holds only the non-breeders.
        Otherwise breeders are taken to survive and grow like the others of their stage.

    Examples
    --------
    >>> age_at_maturity([[0.5, 0], [0.1, 0.9]], [[0, 3], [0, 0]])
    2.0
    >>> age_at_maturity([[0, 0], [0.1, 0.5]], [[0, 30], [0, 0]], breeding=[0, 0.5], fatal=True)
    2.0
    """
    if (mature is not None and breeding is not None) or (fatal and breeding is None):
        raise ModelError("Give either `mature=` or `breeding=`. `fatal=` goes with `breeding=`.")
    survival, births = _parts(U, F)
    whole = Model(survival.matrix + births, births=births)
    parents, w = breeding_stages(whole), np.ones(len(births))
    with suppress(ModelError):  # with no one stable mix, every parent counts alike
        w[parents] = growth.stable_distribution(whole[np.ix_(parents, parents)])
        w[~parents] = 0
    w = w if (births @ w).any() else np.ones(len(w))  # so too if that mix has no parents in it
    newborns = births @ w
    if breeding is not None:
        grown = _chances_of_breeding(breeding, survival, fatal)
    elif mature is None:
        grown = _fertile(births.sum(axis=0), w, newborns, survival)
    else:
        grown = np.isin(range(len(w)), stage_positions(survival, mature)).astype(float)
    _require_a_route(survival, list(np.flatnonzero(newborns)), grown > 0)
    waiting = survival.matrix * (1 if fatal else 1 - grown)  # each life is followed to maturity
    steps = _steps_in_each_stage(waiting, survival)
    chance = grown @ steps  # of ever maturing, from each stage
    return float(chance @ waiting @ steps @ newborns / (chance @ newborns))


def _chances_of_breeding(breeding: ArrayLike, survival: Model, fatal: bool) -> Array:
    wanted = f"`breeding` must hold a probability for each of the {len(survival)} stages"
    try:
        chances = np.asarray(breeding, dtype=float)
    except (TypeError, ValueError):
        raise ModelError(f"{wanted}. For a kernel, call your function on `kernel.sizes`.") from None
    if chances.shape != (len(survival),) or not ((chances >= 0) & (chances <= 1)).all():
        raise ModelError(f"{wanted}, from 0 to 1.")
    if not chances.any():
        raise ModelError("`breeding` is 0 for every stage, so nobody matures.")
    totals = chances + survival.matrix.sum(axis=0)
    if fatal and totals.max() > ROUNDING:
        raise ModelError(
            f"In {stage_name(survival, int(totals.argmax()))}, the probabilities of breeding and "
            "of surviving add up to more than 1, so breeding cannot be fatal."
        )
    return chances


def _fertile(fertility: Array, w: Array, newborns: Array, named: Model) -> Any:
    """The default for which stages are mature, with a warning where it is a matter of opinion."""
    order = np.argsort(fertility)
    share = fertility * w / (fertility @ w)
    grown = fertility >= fertility[order][np.cumsum(share[order]) > FEW][0]
    gradual, alive = share[~grown].sum() > 1e-4, named.matrix.sum(axis=0)
    dying = alive[order[-1]] < 0.9 * alive[grown].max()  # the most fertile survive less well
    if gradual and dying and len(np.unique(fertility[grown])) >= SMOOTH:
        raise ModelError(
            "Fertility rises gradually while survival falls, as it does when flowering is fatal. "
            "The matrix alone cannot tell the age at first breeding. Give each stage's "
            "probability of breeding, such as `breeding=flowering(kernel.sizes)`, with "
            "`fatal=True` if individuals die after breeding. You can also name the mature stages "
            "with `mature=`."
        )
    if newborns[grown].sum() > 0.5 * newborns.sum():
        doubt = (
            "Newborns count as mature here, because their own stage has a fertility. With a "
            "post-breeding census, that means only that they breed by the next census."
        )
    elif gradual:
        doubt = (
            f"Fertility begins gradually. {stage_list(named, np.flatnonzero(grown), 3)} count as "
            f"mature here, since they bear {1 - FEW:.0%} of the offspring or more. Most "
            "individuals may first breed much later. To get the mean age at first breeding, give "
            "`breeding=`."
        )
    else:
        return grown
    warnings.warn(f"{doubt} To choose the stages yourself, give `mature=`.", stacklevel=3)
    return grown


def _parts(U: ArrayLike, F: ArrayLike | None) -> tuple[Model, Array]:
    if F is None:
        survival, births = split(U)
        U = Model(survival, Model(U).stages)
    else:
        if len(as_matrix(U)) != len(as_matrix(F)):
            raise ModelError(f"U has {len(as_matrix(U))} stages but F has {len(as_matrix(F))}.")
        U, offspring = matched([U, F])
        births = offspring.matrix
        if U.births is not None:  # a whole model was given, whose births must not count twice
            U = Model(U.U, U.stages)
    if not births.any():
        raise ModelError("F is all 0: no stage has offspring. Give U first, and then F.")
    _require_a_route(U, list(np.flatnonzero(births.any(axis=1))), births.any(axis=0))
    return U, births


def _require_a_route(U: ArrayLike, newborns: list[int], breeders: Any) -> None:
    if (years_to_reach(as_matrix(U), newborns)[breeders] < 0).all():
        raise ModelError(
            f"No breeding stage ({stage_list(U, np.flatnonzero(breeders))}) is ever reached from "
            f"{stage_list(U, newborns)}, so nobody matures. Look for a missing growth transition."
        )


def _steps_in_each_stage(survival: Array, named: ArrayLike) -> Array:
    """(I − U)⁻¹, whose column j lists the steps that a member of stage j will spend in each."""
    totals = survival.sum(axis=0)
    if totals.max() > ROUNDING:
        raise ModelError(
            f"Survival from {stage_name(named, int(totals.argmax()))} adds up to "
            f"{totals.max():.4g}, which is above 1. U must hold only survival. Does it also "
            "include births or clones?"
        )
    rate, leaders = leading_groups(survival)
    if rate > 1 - 1e-12:
        raise ModelError(
            f"Nobody ever dies in {stage_list(named, leaders[0])}, so life expectancy is "
            "infinite. λ can still be calculated. A small sample often gives a survival rate of "
            "1. If that happened here, use an estimate below 1."
        )
    return np.maximum(np.linalg.inv(np.eye(len(survival)) - survival), 0)
