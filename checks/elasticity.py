"""Chapter 5."""

from dataclasses import replace

import numpy as np

import popteach as pt

from .shared import matrix_analysis, trial_matrices
from .shared.matrix_analysis import ENTRIES, MIXED_UNITS
from .shared.perturbations import FROM_ZERO, elasticity_by_experiment, rate_with
from .shared.toolkit import Answer, Array, BuiltOn, Function, Mistake, Question, Questions


def _e_13() -> Question:
    birds, fish = pt.datasets.leslie(), pt.datasets.fecund_leslie()
    raised = rate_with(fish, (0, 2), 1.01 * fish[0, 2])
    on_fish = Mistake.when(
        "left over",
        "you use the fish's matrix. Use the songbird's matrix, `A`, for both the old λ "
        "and the new one.",
        *((raised / pt.growth_rate(old) - 1) / 0.01 for old in (fish, birds)),
        (rate_with(birds, (0, 2), 1.01 * birds[0, 2]) / pt.growth_rate(fish) - 1) / 0.01,
    )
    return replace(elasticity_by_experiment(birds, (0, 2), 0.01), tolerance=1e-2).also(on_fish)


def _whale_by_stage() -> Question:
    whale = pt.datasets.killer_whale()
    A, S, E = whale.matrix, pt.sensitivity(whale), pt.elasticity(whale)
    sums, hint = E.sum(axis=0), "Add up each column of the whale's elasticity matrix."
    mistakes = [
        Mistake(
            "sensitivity for elasticity",
            MIXED_UNITS,
            *(T.sum(axis=k) for T in (S, S * (A > 0)) for k in (0, 1)),
        ),
        Mistake("entry for elasticity", ENTRIES, A.sum(axis=0), A.sum(axis=1)),
        Mistake("no axis", "This is the sum of the whole table. Give `sum` an `axis`.", 1.0),
        Mistake("not added", "This is the whole table. Each stage needs one total.", E),
        Mistake("mean for sum", "These are the means. Give the totals.", sums / len(sums)),
        Mistake.when(
            "division by λ left out", "the elasticities are not divided by λ.", (A * S).sum(axis=0)
        ),
        Mistake.when(
            "a process left out",
            "stasis, growth or fertility is left out. Add up each stage's whole column, which "
            "contains all three.",
            *(np.diag(E), E[0], sums - E[0], sums - np.diag(E), np.diag(E) + E[0]),
        ),
        Mistake(
            "one stage",
            "This is one column, not added up. Give the total of each column.",
            *E.T[1:3],
        ),
        Mistake(
            "last stage left out",
            "There are four stages. Give the last too, even if it is 0.",
            sums[:3],
        ),
    ]
    return BuiltOn(
        Answer(sums, hint, mistakes, whale.stages),
        lambda E: E.sum(axis=0),
        E=("the whale's elasticities", E),
    )


def _by_process(table: Array) -> Array:
    return np.array([table[0, 1:].sum(), np.trace(table), np.tril(table, -1).sum()])


def _oak_by_process() -> Question:
    oak = pt.datasets.oak().matrix
    E = pt.elasticity(oak)
    fertility, staying, moving = _by_process(E)
    next_class = np.trace(E, -1)

    def with_fertility(x: float) -> list[list[float]]:
        return [[x, staying, moving], [x, staying, 1 - x - staying], [x, staying, next_class]]

    mistakes = [
        Mistake.when(
            "staying counted as fertility",
            "the whole top row is counted as fertility (or the first column, which has the "
            "same sum). The top-left entry is stasis: small trees that stay in their class.",
            *with_fertility(E[0].sum()),
            *([E[0].sum(), staying - E[0, 0], x] for x in (moving, next_class)),
        ),
        Mistake.when(
            "one fertility only",
            "only one of the two breeding classes is counted.",
            *with_fertility(E[0, 3]),
            *with_fertility(E[0, 4]),
        ),
        Mistake.when(
            "an arrow left out",
            "growth counts only the entries just below the diagonal. Can a tree skip a class?",
            [fertility, staying, next_class],
        ),
        Mistake.when(
            "above the diagonal",
            "growth is taken from above the diagonal. Each column is the class that a tree "
            "leaves, so growth is below the diagonal.",
            *([fertility, staying, x] for x in (np.trace(E, 1), fertility)),
        ),
        *matrix_analysis.slips_by_process(pt.datasets.oak()),
    ]
    hint = f"Each of the oak's {np.count_nonzero(oak)} transitions belongs to exactly one process."
    labels = ["fertility", "stasis", "growth"]
    return BuiltOn(
        Answer([fertility, staying, moving], hint, mistakes, labels, tolerance=1e-2),
        lambda E: _by_process(E),
        E=("the oak's elasticities", E),
    )


def _extra_births() -> Question:
    whale = pt.datasets.killer_whale()
    S, E = pt.sensitivity(whale), pt.elasticity(whale)
    loss, births = 2 * E[2, 2], E[0].sum()
    rise = loss / births

    def either_unit(*percentages: float) -> list[float]:
        return [x / unit for x in percentages for unit in (1, 100)]

    mistakes = [
        Mistake(
            "proportion for percentage",
            "This is the rise as a proportion. Give it as a percentage.",
            rise / 100,
        ),
        Mistake(
            "factor for percentage",
            "This is the new fertility relative to the old. Give only the increase, as a "
            "percentage.",
            *either_unit(100 + rise),
        ),
        Mistake.when(
            "ratio upside down",
            "the division is upside down. The smaller the elasticity, the larger the change "
            "must be.",
            *either_unit(4 / rise, 1 / rise),
        ),
        Mistake.when(
            "one fertility only",
            "only one fertility rises. Two stages give birth.",
            *either_unit(loss / E[0, 2], loss / E[0, 1]),
        ),
        Mistake(
            "loss only",
            "This is how far λ falls. What rise in fertility would undo that?",
            *either_unit(loss),
            -loss,
        ),
        Mistake.when(
            "2 % left out",
            "the loss is 1 %, or the rise is shared between the two fertilities. The loss is 2 %, "
            "and each fertility rises by the whole percentage.",
            rise / 2,
        ),
        Mistake.when(
            "mean for sum",
            "the elasticities of the two fertilities are averaged. Add them instead.",
            2 * rise,
        ),
        Mistake.when(
            "multiplied",
            "the loss is multiplied by fertility's elasticity. Divide by that elasticity instead.",
            *either_unit(loss * births),
        ),
        Mistake.when(
            "elasticity left out",
            "λ itself falls by 2 %. Only one entry falls by 2 %, so multiply that by the "
            "entry's elasticity.",
            *either_unit(2 / births),
        ),
        Mistake.when(
            "brackets left out",
            "the sum of the two fertilities' elasticities has no brackets around it.",
            loss / E[0, 1] + E[0, 2],
            loss / E[0, 2] + E[0, 1],
            many=True,
        ),
        Mistake.when(
            "sensitivity for elasticity",
            "sensitivities are used. Both changes are percentages, so use elasticities.",
            *either_unit(2 * S[2, 2] / S[0].sum(), 2 * S[2, 2] / S[0, 1:3].sum()),
        ),
        Mistake.when(
            "absolute for proportional",
            "you also multiply or divide by the entry. The elasticity already includes the "
            "size of the entry.",
            *either_unit(rise * whale[2, 2], rise / whale[2, 2]),
        ),
        Mistake.when(
            "another entry",
            f"you use the elasticity of another entry. {FROM_ZERO}",
            2 * E[1, 1] / births,
            2 * E[2, 1] / births,
        ),
        Mistake(
            "another entry",
            "This is 0, which would mean that the loss has no effect. Perhaps it is read from "
            f"an entry whose elasticity is 0, or lost in rounding. {FROM_ZERO}",
            0.0,
        ),
    ]
    hint = (
        "Work out what the loss does to λ in per cent, then what rise in fertility would undo it."
    )
    return BuiltOn(
        Answer(rise, hint, mistakes, tolerance=2e-2),  # it is only an estimate
        lambda E: 2 * E[2, 2] / E[0].sum(),
        E=("the whale's elasticities", E),
    )


def questions() -> Questions:
    return {
        "e_13": _e_13,
        "elasticities": lambda: Function(matrix_analysis.elasticity, trial_matrices.matrices()),
        "whale_by_stage": _whale_by_stage,
        "oak_by_process": _oak_by_process,
        "extra_births": _extra_births,
    }
