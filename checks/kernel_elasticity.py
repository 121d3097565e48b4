"""Chapter 12."""

from functools import cache
from typing import Any

import numpy as np

import popteach as pt
from popteach.maths.kernels import Kernel, logistic, normal

from .shared.kernel_meshes import WIDTH, crossed
from .shared.perturbations import NUDGE, rate_with, slips_in_a_slope
from .shared.toolkit import Answer, Array, BuiltOn, Function, Mistake, Questions


def _nudged(plant: Kernel) -> BuiltOn:
    A, S, rate = plant.matrix, pt.sensitivity(plant), pt.growth_rate(plant)
    i, j = (int(np.abs(plant.sizes - z).argmin()) for z in (3, 8))

    factors = [
        Mistake.when(
            "step left out", "you do not divide the change in λ by the change in the entry.", NUDGE
        ),
        Mistake.when(
            "kernel for entry",
            "you divide by the bin width. This question asks about the matrix entry.",
            1 / plant.width,
        ),
        Mistake.when(
            "steps differ", "you add ten times as much to the entry as you divide by.", 10
        ),
        Mistake.when("steps differ", "you add a tenth as much to the entry as you divide by.", 0.1),
    ]
    slips = [
        Mistake.when(
            "transposed",
            "you change the entry from size 3 to size 8. Rows are 'to', and columns 'from'.",
            S[j, i],
        ),
        Mistake.when(
            "size for position", "entry `[3, 8]` is changed. Use the bins `i` and `j`.", S[3, 8]
        ),
        Mistake.when(
            "size for position", "entry `[8, 3]` is changed. Use the bins `i` and `j`.", S[8, 3]
        ),
    ]
    alone = [
        *slips_in_a_slope(A, i, j),
        Mistake.when("elasticity", "both changes are taken as proportions.", (S * A)[i, j] / rate),
        Mistake.when(
            "divided by λ", "the change in λ is taken as a proportion of λ.", S[i, j] / rate
        ),
        Mistake.when(
            "nudged twice", "the millionth is added twice. Start from a fresh copy.", 2 * S[i, j]
        ),
        Mistake.when(
            "rounded λ",
            "the old λ is typed as 1.0133. Use `lam`.",
            (rate - 1.0133) / NUDGE + S[i, j],
        ),
    ]
    hint = "Divide the change in λ by the change in the entry."
    return BuiltOn(
        Answer(S[i, j], hint, crossed(S[i, j], factors, slips) + alone, precision=3e-4),
        lambda lam: (rate_with(A, (i, j), A[i, j] + NUDGE) - lam) / NUDGE,
        lam=("the plant's λ", rate),
    )


def _surface(A: Array, width: float) -> Answer:
    S, v, w = pt.sensitivity(A), pt.reproductive_value(A), pt.stable_distribution(A)
    factors = [
        Mistake.when(
            WIDTH,
            "the bin width is left out, or cancels. Divide the matrix's sensitivities by it.",
            width,
        ),
        Mistake.when(
            "multiplied by the width", "you multiply by the bin width. Divide instead.", width**2
        ),
        Mistake.when(
            "bin width twice", "you divide by the bin width twice. Once is enough.", 1 / width
        ),
    ]
    slips = [
        Mistake.when(
            "transposed",
            "v and w are exchanged. Use v for the rows and w for the columns.",
            S.T / width,
        ),
        Mistake.when(
            "⟨v, w⟩ left out",
            "you do not divide by the scalar product ⟨v, w⟩.",
            S * (v @ w) / width,
        ),
        Mistake.when(
            "elasticity",
            "you use elasticities in place of sensitivities.",
            pt.elasticity(A) / width,
        ),
        Mistake.when(
            "* for outer",
            "you multiply v and w entry by entry. Use `np.outer` to get every pair.",
            S.diagonal() / width,
        ),
        Mistake.when(
            "* for @",
            "you divide by the array `v * w`. Add it up first, since the integral is one number.",
            np.outer(v, 1 / v) / width,
        ),
        Mistake.when(
            "kernel for sensitivity", "A is used in place of its sensitivities.", A / width
        ),
    ]
    hint = "Start from the matrix's sensitivities."
    return Answer(S / width, hint, crossed(S / width, factors, slips))


def _by_process(plant: Kernel) -> BuiltOn:
    U, F, width = plant.U, plant.F, plant.width
    S, E, rate = pt.sensitivity(plant), pt.elasticity(plant), pt.growth_rate(plant)

    def split(S: Array, lam: float = rate) -> Array:
        return np.array([(U * S).sum(), (F * S).sum()]) / lam

    factors = [
        Mistake.when(
            "division by λ left out",
            "you do not divide by λ. The two elasticities should add up to 1.",
            rate,
        ),
        Mistake.when(
            WIDTH,
            "you use the heights of a surface. Use the values of the matrix itself.",
            1 / width,
        ),
        Mistake.when(WIDTH, "the heights of the elasticity surface are added up.", width**-2),
    ]
    slips = [
        Mistake.when(
            "transposed",
            "the sensitivities are transposed. Use v for the rows and w for the columns.",
            split(S.T),
        ),
        Mistake.when(
            "elasticity for sensitivity",
            "you multiply U and F by elasticities. Multiply them by sensitivities.",
            split(E),
        ),
        Mistake.when(
            "@ for *",
            "you multiply by the sensitivities with `@`. Use `*`, which works entry by entry.",
            np.array([(U @ S).sum(), (F @ S).sum()]) / rate,
        ),
        Mistake.when(
            "not added up", "the tables are not added up.", np.array([U * S, F * S]) / rate
        ),
        Mistake.when(
            "not added up",
            "only the columns are added up. `table.sum()` adds everything.",
            np.array([U * S, F * S]).sum(axis=1) / rate,
        ),
    ]
    sums = np.array([U.sum(), F.sum()])
    alone = [
        Mistake(
            "parts analysed alone",
            "Both are 1, but the two together should add up to 1. Print each table of "
            "elasticities and its sum. Both need the sensitivities of the whole kernel.",
            [1, 1],
        ),
        Mistake.when(
            "parts analysed alone",
            "U and F are each multiplied by their own sensitivities. Take them from A.",
            lambda: np.array([pt.growth_rate(U), pt.growth_rate(F)]) / rate,
        ),
        Mistake.when(
            "split by position",
            "the top row is taken as fecundity. Here recruits land in many rows: use `plant.F`.",
            [E[1:].sum(), E[0].sum()],
        ),
        Mistake.when(
            "sensitivities left out",
            "you add up the entries of U and F without their sensitivities.",
            sums,
        ),
        Mistake.when(
            "sensitivities left out",
            "you divide U and F by λ but leave out the sensitivities.",
            sums / rate,
        ),
        Mistake.when(
            "sensitivities left out",
            "you give U and F as shares of the sum of A, without the sensitivities.",
            sums / sums.sum(),
        ),
        Mistake.when(
            "multiplied by λ", "the sums are multiplied by λ. Divide instead.", split(S) * rate**2
        ),
        Mistake.when(
            "extra width",
            "you multiply the sums by the bin width, which is not needed here.",
            split(S) * width,
        ),
        Mistake.when(
            "extra width", "the sums are multiplied by a cell's area.", split(S) * width**2
        ),
        Mistake.when("mean for sum", "the entries are averaged. Add them up.", split(S) / S.size),
    ]
    hint = "Multiply U and F each by the sensitivities of A, add up, and divide by λ."
    labels = ("survival and growth", "fecundity")
    return BuiltOn(
        Answer(split(S), hint, crossed(split(S), factors, slips) + alone, labels),
        lambda S, lam: split(S, lam),
        S=("the sensitivities of A", S),
        lam=("the plant's λ", rate),
    )


def _best_size(plant: Kernel) -> Answer:
    z, v, w = plant.sizes, pt.reproductive_value(plant), pt.stable_distribution(plant)
    alive, kept = plant.U.sum(axis=0), v @ plant.U
    cage = (1 - alive) * kept / alive
    peaks = [
        (
            "value before growth",
            "the chance of dying times v at the present size. Use `survivor_value` in place of v",
            (1 - alive) * v,
        ),
        (
            "survival for deaths",
            "a survivor's value, alone or multiplied by survival. Multiply it by the chance "
            "of dying, because a cage helps only a plant that would have died",
            kept,
        ),
        ("value left out", "the chance of dying. Multiply it by a survivor's value", 1 - alive),
        (
            "all plants",
            "a cage's value times w. Leave out w, because one cage covers one plant",
            cage * w,
        ),
        (
            "elasticity",
            "the elasticity of survival. A cage's value depends on the chance of dying",
            kept * w,
        ),
        (
            "survival twice",
            "a cage's value times survival. Do not multiply by survival",
            cage * alive,
        ),
    ]

    def reply(k: Any, words: str) -> str:
        if 0 < k < len(z) - 1:
            caution = "Different curves can peak at one size, so plot yours."
            return f"{caution} One curve that peaks at your answer is {words}."
        return (
            "This is an end of the mesh, and many slips give that answer. If you used `argmin`, "
            "change it to `argmax`. Otherwise plot your curve, which should rise and then fall, "
            "and look for missing brackets or a factor that is left out."
        )

    known = [
        Mistake(name, reply(curve.argmax(), words), z[curve.argmax()])
        for name, words, curve in peaks
    ] + [
        Mistake(
            "position for size", "That is the number of the bin. Give its size.", cage.argmax()
        ),
        Mistake("height for size", "That is the peak's height. At what size is it?", cage.max()),
        Mistake("curve for size", "That is the whole curve. At what size is its peak?", cage),
        Mistake("not a midpoint", "That is near, but is not a midpoint. Use `argmax`.", 4),
    ]
    hint = "Multiply the two curves, and find where the product peaks."
    return Answer(z[cage.argmax()], hint, known, within=0.05)


def _fed(plant: Kernel) -> Answer:
    def grown(intercept: float = 1.9, slope: float = 0.65, sd: float = 0.9, **rest: Any) -> float:
        changed = plant.remade(growth=lambda y, z: normal(y, intercept + slope * z, sd), **rest)
        return pt.growth_rate(changed)

    @cache
    def slope() -> float:
        return (grown(1.9001) - grown(1.8999)) / 2e-4

    rate, fed = pt.growth_rate(plant), grown(2.1)
    which = "Which parameter adds the same to the expected size of every survivor?"
    wrong = {
        "the slope of growth": lambda: grown(slope=0.85),
        "both the slope and the intercept of growth": lambda: grown(2.1, 0.85),
        "the spread of growth": lambda: grown(sd=1.1),
        "the size that growth starts from": lambda: grown(1.9 + 0.65 * 0.2),
        "the intercept of survival": lambda: grown(survival=lambda z: logistic(0.5 * z - 1.2)),
        "the slope of survival": lambda: grown(survival=lambda z: logistic(0.7 * z - 1.4)),
        "every entry of the matrix": lambda: pt.growth_rate(plant.matrix + 0.2),
    }
    exact = "Rebuild the kernel for the exact λ."
    slips = [
        *(
            Mistake.when("wrong parameter", f"0.2 is added to {what}. {which}", x)
            for what, x in wrong.items()
        ),
        Mistake.when(
            "proportional for absolute",
            "the intercept rises by 20 %. Add 0.2 to it instead.",
            lambda: grown(2.28),
        ),
        Mistake.when("proportional for absolute", "the whole matrix rises by 20 %.", 1.2 * rate),
        Mistake.when(
            "replaced for added", "the intercept is set to 0.2. Add to it.", lambda: grown(0.2)
        ),
        Mistake.when(
            "subtracted for added",
            "the intercept falls by 0.2. It should rise.",
            lambda: grown(1.7),
        ),
        Mistake.when(
            "added twice",
            "0.2 is added twice, as when a cell that changes `parameters` itself is run again. "
            "Run the cell that makes `parameters`, and then work on a copy.",
            lambda: grown(2.3),
        ),
        Mistake.when(
            "unchanged",
            "the plant is left as it was. Does `herb` get the changed parameters?",
            rate,
        ),
        Mistake.when("added to λ", f"0.2 is added to λ. {exact}", rate + 0.2),
        Mistake.when("change for λ", "the old λ is subtracted. Give the new λ itself.", fed - rate),
        Mistake.when(
            "ratio for λ", "the new λ is divided by the old. Give the new λ itself.", fed / rate
        ),
        Mistake.when(
            "predicted for exact",
            f"you predict λ from its sensitivity. {exact}",
            lambda: rate + slope() / 5,
        ),
        Mistake.when(
            "predicted for exact",
            f"the elasticity is used to predict a rise of 20 %. {exact}",
            lambda: rate + slope() * 1.9 / 5,
        ),
        Mistake.when(
            "predicted for exact",
            f"the elasticity times 0.2 is added to λ. {exact}",
            lambda: rate + slope() * 1.9 / 5 / rate,
        ),
    ]
    hint = "Change one parameter, rebuild the kernel, and find its λ."
    return Answer(fed, hint, slips, tolerance=5e-4)


def questions() -> Questions:
    plant = pt.datasets.perennial_plant
    return {
        "nudged": lambda: _nudged(plant()),
        "sensitivity_surface": lambda: Function(
            _surface, {f"{len(k)} bins": (k.matrix.copy(), k.width) for k in map(plant, (20, 35))}
        ),
        "by_process": lambda: _by_process(plant()),
        "best_size": lambda: _best_size(plant()),
        "fed": lambda: _fed(plant()),
    }
