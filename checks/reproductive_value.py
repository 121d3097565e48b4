"""Chapter 3."""

from collections.abc import Callable
from dataclasses import replace
from itertools import permutations

import numpy as np

import popteach as pt
from popteach.exercises.answers import with_fallbacks

from .shared import matrix_analysis, trial_matrices
from .shared.toolkit import Answer, Array, BuiltOn, Function, Mistake, Question, Questions

PODS = np.array([[1, 4, 5, 10], [1, 6, 7, 1]])


def _other_species(scale: str, *models: pt.Model) -> Mistake:
    return Mistake(
        "wrong model",
        "These are another species' values. In this notebook `A` and `v` belong to the songbird, "
        "and the other two matrices are `oak` and `whale`.",
        *(pt.reproductive_value(model, scale) for model in models),
    )


def _oak_values() -> Answer:
    oak = pt.datasets.oak()
    v, forests = pt.reproductive_value(oak), np.linalg.matrix_power(oak.matrix, 100)
    answer = matrix_analysis.reproductive_value(oak, "first")
    usual = [x for x in answer.mistakes if x.name != "starting mix"]  # see "all alike"
    return replace(answer, mistakes=usual).also(
        _other_species("first", pt.datasets.leslie()),
        Mistake(
            "all alike",
            "These are all 1. That happens if the five forests have the same founder, or if each "
            "total is divided by itself. It also happens if you compare their starting totals or "
            "their growth rates. Compare the final totals of five different forests.",
            np.ones(5),
        ),
        Mistake(
            "founders pile up",
            "This is what you get if each forest also contains the founders of the earlier "
            "forests. Make a new, empty forest on every pass of the loop.",
            v.cumsum(),
        ),
        Mistake(
            "classes not added up",
            "This has a separate number for each class in each forest. Add up the classes to get "
            "one total for each forest, and then compare the totals.",
            *(x / under for x in (forests, forests.T) for under in (1, x[0], x[0, 0], x[0].sum())),
            many=True,
        ),
    )


def _whale_values() -> Question:
    whale = pt.datasets.killer_whale()

    def rescaled(transpose_method: Callable[[Array], Array]) -> Array:
        values = np.asarray(transpose_method(whale.copy()))
        return values / values.sum()

    others = _other_species("sum", pt.datasets.leslie(), pt.datasets.oak())
    return BuiltOn(matrix_analysis.reproductive_value(whale, "sum").also(others), rescaled)


def _pod_worth() -> Question:
    whale = pt.datasets.killer_whale()
    v, w = pt.reproductive_value(whale), pt.stable_distribution(whale)
    worth, heads = PODS @ v, PODS.sum(axis=1)
    hint = "For each pod, multiply the number in each stage by its reproductive value, and add."
    answer = with_fallbacks(
        Answer(worth, hint, labels=["pod A", "pod B"], precision=2e-4),
        Mistake("* for @", matrix_analysis.STAR, each=lambda: [PODS * v, PODS * v / v.sum()]),
        Mistake(
            "scaled the other way",
            "This is what you get with the v that sums to 1. For an answer in yearlings, a "
            "yearling must be worth 1.",
            lambda: worth / v.sum(),
        ),
        Mistake(
            "v and w swapped",
            "This uses w, which says how common each stage is. Use the reproductive values, v.",
            each=lambda: [PODS @ w, PODS @ w / w[0]],
        ),
        Mistake(
            "head count",
            "These are the numbers of whales in the pods. Multiply the number in "
            "each stage by its reproductive value before you add.",
            lambda: heads,
        ),
        Mistake(
            "breeders counted",
            "These leave out the post-reproductive females, and count the other whales as equal. "
            "Each stage has its own reproductive value.",
            lambda: PODS[:, :3].sum(axis=1),
        ),
        Mistake(
            "average for total",
            "This is the reproductive value of an average whale in each pod. The question asks "
            "for the total.",
            lambda: worth / heads,
        ),
        Mistake(
            "pods added",
            "This is the two pods together. Give a number for each.",
            lambda: worth.sum(),
        ),
        Mistake(
            "stage left out",
            "This is what you get if you leave out a stage whose reproductive value is above 0. "
            "Include every stage.",
            each=lambda: [worth - PODS[:, k] * v[k] for k in range(3)],
        ),
        Mistake(
            "another stage's value",
            "This is what you get if one stage is given another's value. Check that each number "
            "of whales is multiplied by the value of its own stage.",
            each=lambda: [
                PODS @ np.where(np.arange(4) == i, x[j], x)
                for x in (v, v.round(2))
                for i, j in permutations(range(4), 2)
                if j < 3
            ],
        ),
        Mistake(
            "stages reversed",
            "This pairs the numbers of whales with the reproductive values in reverse order.",
            lambda: PODS @ v[::-1],
        ),
        Mistake(
            "wrong model",
            "This is what you get with the songbird's three values. The whale has its own.",
            lambda: PODS[:, :3] @ pt.reproductive_value(pt.datasets.leslie()),
        ),
        Mistake(
            "next year's count",
            "This is the number of whales in each pod next year. Reproductive value is about the "
            "long run.",
            lambda: PODS @ whale.matrix.sum(axis=0),
        ),
    )
    return BuiltOn(
        answer,
        lambda whale_values: PODS @ whale_values / whale_values[0],
        lambda v: PODS @ v,
        v=("the whale's values in yearlings", v),
    )


def questions() -> Questions:
    return {
        "oak_values": _oak_values,
        "transpose_method": Function(
            lambda A: matrix_analysis.reproductive_value(A, "first"), trial_matrices.matrices()
        ),
        "whale_values": _whale_values,
        "pod_worth": _pod_worth,
    }
