"""Slips in copying a matrix: the wrong way round, in per cent, or with a mistyped survival.

book/_static/calculator/advice.js has the same rules, and a test holds the two together.
"""

import numpy as np

from popteach.maths.growth import growth_rate
from popteach.maths.model import ROUNDING, Model, stage_list
from popteach.maths.support.options import option
from popteach.maths.support.validation import Array

TRANSPOSED = (
    "This matrix is probably transposed: its rows seem to be the stages that individuals come "
    "from. Here, the columns must be those stages, so that the fertilities lie along the top "
    "row. Transposing does not change λ, but w and v change places. If the matrix is the wrong "
    "way round, transpose it and check again."
)
REVERSED = (
    "The columns seem to run in the opposite order to the rows: the matrix makes more sense with "
    "its {} reversed. Both must list the stages in the same order, or every result is wrong."
)
OLDEST_FIRST = (
    "The stages seem to run from old to young, with the births in the bottom row. If you "
    "intended that order, the matrix needs no change, but you should {}"
)
PERCENTAGES = (
    "These look like percentages: most of the survival entries are between 1 and 100. They "
    "should be proportions, so that 40 % is 0.4."
)


def declare(births: str) -> str:
    return f"declare the births, as in {option('births', births)}."


def wrong_way_round(model: Model) -> list[str]:
    """A note, if the matrix is much more like a life cycle when it is turned or mirrored."""
    A, F, n = model.matrix, model.births, len(model)
    if n < 2 or (second_sex(A) if F is None else not _in_doubt(A, F)):
        return []
    readings = [  # each with a handicap, since most matrices are right as they stand
        (A, 0, ""),
        (A.T, 2.4, TRANSPOSED),
        (A[:, ::-1], 3.2, REVERSED.format("columns")),
        (A[::-1], 3.8, REVERSED.format("rows")),
    ]
    if F is None:
        readings.append((A[::-1, ::-1], 4.2, OLDEST_FIRST.format(declare(f"row {n}"))))
    note = min(readings, key=lambda reading: round(_oddness(reading[0]) + reading[1], 9))[2]
    if not note and n == 2 and A[1, 0] > ROUNDING >= A[:, 1].sum() and A[0, 1] > 0 and A[0, 0] <= 1:
        # Is the large entry a fertility or a mistyped survival? Real populations have λ near 1.
        mended = [A[0], [A[1, 0] / 10, A[1, 1]]]
        if A[1, 0] > 10 or growth_rate(A) * growth_rate(mended) < 1.3:
            note = TRANSPOSED
    if note and len(large := np.argwhere(A[1:] > ROUNDING)) == 1:  # one slip could be the cause
        note += (
            " The cause could also be one mistyped entry. Look at "
            f"{_cell(model, large[0, 0] + 1, large[0, 1])}."
        )
    return [note] if note else []


def second_sex(A: Array) -> int:
    """A row that is fed by just the stages that feed the top row, as sons are, or 0 if none is."""
    if len(A) < 4 or A[0, 0] or not A[0].any():
        return 0
    twins = ((A > 0) == (A[0] > 0)).all(axis=1) & (np.diag(A) == 0)
    return int(twins[1:].argmax()) + 1 if twins[1:].any() else 0


def _in_doubt(A: Array, F: Array) -> bool:
    """Births that were declared settle the order, unless they are the top row and fit badly."""
    return not F[1:].any() and bool(F[0, 0] or (A - F).sum(axis=0).max() > ROUNDING)


def _oddness(A: Array) -> float:
    """How unlike a life cycle from young to old this is. The weights suit published matrices."""
    percent = _percent(np.tril(A)[1:])
    onwards = np.tril(A)[1:] / (100 if percent else 1)
    shares = np.minimum(A / (100 if percent else 1), 1)
    return float(
        percent
        + 2 * (np.diag(A, -1) == 0).sum()  # stages that do not lead to the next
        + 2.6 * np.tril(shares, -2).sum()  # leaps over a stage
        + 1.3 * np.triu(shares, 1)[1:].sum()  # shrinkage
        + 1.3 * (onwards.sum(axis=0) > ROUNDING).sum()  # survival above 1
        + 3.3 * (A[0, -1] == 0)  # the last stage does not breed
        + 1.9 * (A[-1, -1] == 0)  # nor last
    )


def _percent(survival: Array) -> bool:
    present = survival[survival > 0]
    return bool(
        len(present) > 1
        and (present > 1).mean() > 0.6
        and present.max() > 5
        and survival.sum(axis=0).max() <= 100 * ROUNDING
    )


def too_many_survive(model: Model) -> list[str]:
    """A note on percentages, or on each of the first few stages with a survival above 1."""
    U = _likely_survival(model.matrix) if model.births is None else model.U
    if _percent(np.tril(model.matrix)[1:] if model.births is None else U):
        return [PERCENTAGES]
    totals = U.sum(axis=0)
    over = np.flatnonzero(totals > ROUNDING)
    if not over.size:
        return []
    j, unsure = int(totals.argmax()), model.births is None
    # A mistyped entry must be at least as large as the excess. One above 1 needs no rivals.
    largest = [int(i) for i in np.argsort(-U[:, j], kind="stable")[:3]]
    i, *rivals = largest
    rivals = [k for k in rivals if U[i, j] <= ROUNDING and U[k, j] > totals[j] - ROUNDING]
    note = (
        "Survival is above 1 for "
        f"{stage_list(model, over)}{', unless some entries include births' * unsure}: the "
        "survival entries add up to "
        f"{totals[j]:.4g}{f' for {model.stages[j]}' * (over.size > 1)}. Look at "
        f"{', and at '.join(_cell(model, k, j) for k in [i, *rivals])}."
    )
    if ROUNDING < U[i, j] == model[i, j]:
        fits = [x for x in U[i, j] / [10, 100, 1000] if totals[j] - U[i, j] + x <= ROUNDING]
        note += f" Should it be {fits[0]:.4g}?" if fits else ""
        if j == 0 < i == len(U) - 1:
            note += " If that entry is a fertility, the matrix may be transposed."
    if unsure:
        i = next((k for k in [i, *rivals] if k != j), i)
        entry = f", column {j + 1} to row {i + 1}{' = AMOUNT' * (i == j)}" if i else ""
        note += (
            " If these entries include offspring, such as clones or sons, the matrix may be "
            "right. In that case, "
        )
        note += declare(f"row 1{entry}")
        note += " This says that the births are the whole top row and one more entry." * bool(entry)
        if "AMOUNT" in entry:
            note += " Replace AMOUNT with the part of that entry that is offspring."
    return [note]


def _likely_survival(A: Array) -> Array:
    """Where births were not declared, the matrix less whatever is plainly births."""
    U = A.copy()
    U[0, 1:] = 0
    # If the second stage breeds, so may the first, but in a model by size it is not the best at it.
    if A[0, 1:2].any() and not (A[0, 0] > max(1, A[0, 1:].max()) and np.diag(A)[1:].any()):
        U[0, 0] = 0
    if A[0, 0] > 1 and (A[1:, 0] > 1).any():  # one slip cannot explain both: the first stage breeds
        U[:, 0] = 0
    # A second kind of newborn comes from stages that breed, and not just from the next stage up.
    bred = (U > 0) & (A[0] > 0)
    newborn = np.triu(bred, 2).any(axis=1) | (np.diag(A) == 0)
    U[np.triu(bred, 1) & newborn[:, None]] = 0
    U[np.tril(bred, -2).sum(axis=1) > 3] = 0
    return U


def _cell(model: Model, i: int, j: int) -> str:
    move = f"{model.stages[j]} → {model.stages[i]}" if i != j else f"{model.stages[j]}, stasis"
    return f"row {i + 1}, column {j + 1} ({move}), which is {model[i, j]:g}"
