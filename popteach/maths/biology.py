"""What looks wrong with a matrix, as advice. A matrix alone cannot prove any of it."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from popteach.maths.growth import growth_rate
from popteach.maths.kernels import Kernel
from popteach.maths.model import Model, split, stage_list
from popteach.maths.slips import declare, second_sex, too_many_survive, wrong_way_round
from popteach.maths.solver import structure
from popteach.maths.solver.dominant import leading_groups
from popteach.maths.support.steps import step_name


def advice(A: ArrayLike) -> list[str]:
    """Things to check before you trust an analysis. The list is empty if nothing stands out.

    It looks for a matrix that is transposed or mirrored, percentages, survival above 1, stages
    that are cut off, a λ that belongs to stages which cannot reproduce, a periodic life cycle, and
    a kernel whose mesh is too coarse. Unless the model declares its births, it assumes that the
    stages run from young or small to old or large, and has to guess which entries are survival.

    Examples
    --------
    >>> advice([[0, 2], [0.5, 0.8]])
    []
    >>> advice([[0, 2], [50, 80]])[0][:27]
    'These look like percentages'
    """
    model = Model(A)
    if isinstance(A, Kernel):  # its far corners are 0 only because bell curves fade
        barren = [
            "No individual of any size within the limits produces recruits. Is the upper limit "
            "too low?"
        ]
        return A.doubts() + ([] if A.births.any() else barren) + outlived(model)
    return wrong_way_round(model) or too_many_survive(model) + outlived(model) + _connections(model)


def breeding_stages(model: Model) -> NDArray[np.bool_]:
    """Which stages lie on a loop of the life cycle that passes through a birth."""
    U, F = split(model, warn=False)
    breeding = np.zeros(len(model), dtype=bool)
    for group in structure.groups(model.matrix):
        within = np.ix_(group, group)
        # Whatever was declared, more cannot arrive than set out unless some are born.
        breeding[group] = F[within].any() or U[within].sum(axis=0).max() > 1 + 1e-9
        # With no declaration, a loop through several stages may hold births in any row.
        breeding[group] |= model.births is None and len(group) > 1
    return breeding


def outlived(model: Model) -> list[str]:
    """A note, if the breeding stages decline faster than stages that cannot reproduce."""
    breeding = breeding_stages(model)
    if breeding.all() or not breeding.any():
        return []
    breeders, others = (growth_rate(model[np.ix_(part, part)]) for part in (breeding, ~breeding))
    if others <= breeders:
        return []
    lasting = np.flatnonzero(~breeding)[
        np.concatenate(leading_groups(model[np.ix_(~breeding, ~breeding)])[1])
    ]
    return [
        f"λ = {others:.4f} belongs to stages that cannot reproduce themselves "
        f"({stage_list(model, lasting)}), so it shows only how slowly their members die or leave. "
        f"The breeding stages ({stage_list(model, np.flatnonzero(breeding))}) decline faster, at "
        f"{breeders:.4f}. Analyse the breeding stages by themselves."
    ]


def _connections(model: Model) -> list[str]:
    A, notes = model.matrix, []
    groups = structure.groups(A)
    # Judge from the first loop of stages that breeds, or else from the first stage.
    breeding = breeding_stages(model)
    cycle = min(groups, key=lambda group: (not breeding[group[0]], len(group) == 1))
    unreached = structure.years_to_reach(A, cycle) < 0
    barren = structure.years_to_reach(A.T, cycle) < 0
    if model.births is not None:
        # Males are born into stages of their own, which no mother enters and no birth leaves.
        males = barren & ~unreached & (structure.years_to_reach(model.U, cycle) < 0)
        if males.sum() >= min(2, len(cycle)) and not model.births[:, males].any():
            barren &= ~males
    first = model.stages[cycle[0]]
    if unreached.any():
        notes.append(
            f"Nothing reaches {stage_list(model, np.flatnonzero(unreached))} from {first}. "
            "Perhaps a rare transition was never observed, and so was entered as 0."
        )
    if barren.any():
        notes.append(
            f"No path leads from {stage_list(model, np.flatnonzero(barren))} to offspring in "
            f"{first}. That is expected for males, or for a post-reproductive stage. Otherwise a "
            "fertility or another transition is missing."
        )
        if model.births is None and (row := second_sex(A)) and barren[[0, row]].any():
            births = declare(f"row 1, row {row + 1}")
            notes[-1] += f" If two rows hold daughters and sons, {births}"
    if notes:
        notes.append(
            "The matrix is reducible: not every stage leads to every other. λ is the growth rate "
            "of the fastest-growing part of the life cycle. A population that starts outside "
            "that part may never grow at this rate. Some stages may have a reproductive value of "
            "0, or a share of 0 in the stable stage distribution."
        )
    periods = {structure.period(A[np.ix_(group, group)]) for group in groups}
    if max(periods) > 1:
        notes.append(
            f"The life cycle is periodic: every loop takes a multiple of {max(periods)} "
            f"{step_name(model.step)}s. The numbers can cycle for ever without converging to the "
            "stable stage distribution, and λ is the average growth over a cycle."
        )
    return notes
