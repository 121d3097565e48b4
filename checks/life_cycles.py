"""Chapter 1."""

import numpy as np

import popteach as pt
from popteach.exercises.answers import with_fallbacks

from .shared import matrix_analysis
from .shared.toolkit import Answer, Function, Mistake, Questions


def _year_2() -> Answer:
    A, n = pt.datasets.leslie().matrix, np.array([60, 28, 10])
    young, two, three = A @ n
    survival = np.array([A[1, 0], A[2, 1], 0])
    slips = {
        "new numbers used too soon": (
            "you use some of next spring's numbers to calculate the others. Every line must start "
            "from this spring's numbers.",
            [[young, young * A[1, 0], x * A[2, 1]] for x in (young * A[1, 0], n[1])]
            + [[young, two, two * A[2, 1]], [A[0, 1:] @ [two, three], two, three]],
        ),
        "oldest kept": (
            "the three-year-olds are counted again next spring. None of them survives, because no "
            "solid arrow starts at age 3.",
            [[young, two, three + n[2]]],
        ),
        "died for survived": (
            "you count the birds that die. The number on a solid arrow is the proportion that "
            "survive.",
            [[young, n[0] - two, n[1] - three]],
        ),
        "survivors not moved on": (
            "the survivors do not move up an age, or if a survival rate is applied to the wrong "
            "age. Multiply the number on each arrow by the birds in the box where it starts, and "
            "put the result in the box that it points to.",
            [n * survival, [young, *n[1:] * survival[:2]], [young, *n[1:] * survival[1:]]],
        ),
        "births left out": (
            "a dashed arrow is left out. Two of them point into age 1.",
            [[x, two, three] for x in A[0] * n],
        ),
        "fertilities swapped": (
            "the fertilities are paired with the wrong ages. Look at where each dashed arrow "
            "starts.",
            [[A[0, 1:] @ n[ages], two, three] for ages in ([2, 1], [0, 1])],
        ),
        "youngest kept": (
            "this spring's one-year-olds are still counted as age 1. By next spring they are "
            "either two years old or dead.",
            [[young + n[0], two, three]],
        ),
        "deaths left out": (
            "every bird survives. The solid arrows give the proportions that survive.",
            [[young, *n[:2]]],
        ),
    }
    return with_fallbacks(
        matrix_analysis.population_after(pt.datasets.leslie(), n, 1),
        *(Mistake.when(name, why, *results) for name, (why, results) in slips.items()),
    )


def _year_6() -> Answer:
    birds = pt.datasets.leslie()
    return with_fallbacks(
        matrix_analysis.population_after(birds, [100, 0, 0], 6),
        Mistake(
            "wrong start",
            "This continues with the birds of the example. Before your loop, set the population "
            "to 100 one-year-olds and no older birds.",
            each=lambda: pt.project(birds, [40, 20, 10], 11)[[5, 6, 11]],
        ),
    )


def _oak_survival() -> Answer:
    oak = pt.datasets.oak()
    A, U = oak.matrix, np.tril(oak.matrix)
    alive, staying, births = U.sum(axis=0), np.diag(A), (A - U).sum(axis=0)
    mistakes = [
        Mistake(
            "offspring counted as survivors",
            "This counts offspring as survivors. Survival cannot be above 1. Which entries in the "
            "last two columns stand for new trees?",
            *(alive + births * counted for counted in (1, np.eye(5)[3], np.eye(5)[4])),
        ),
        Mistake(
            "rows for columns",
            "This is what you get by adding along the rows. A row shows where a class's trees "
            "come from. To see what happens to the trees of a class, use its column.",
            *(A.sum(axis=1), U.sum(axis=1), A.sum(axis=1) - births),
        ),
        Mistake(
            "staying for surviving",
            "These are the probabilities of stasis (staying in the same class). A tree that grows "
            "into a larger class also survives.",
            staying,
        ),
        Mistake(
            "moving for surviving",
            "These are the probabilities of growth (moving up). A tree that stays in its class "
            "also survives.",
            *(
                x
                for up in (alive[:-1] - staying[:-1], np.diag(A, -1))
                for x in (up, [*up, 0], [*up, staying[-1]])
            ),
        ),
        Mistake(
            "whole top row dropped",
            "This leaves out the whole top row, and not all of that row is reproduction. Look "
            "again at the first class.",
            A[1:].sum(axis=0),
        ),
        Mistake(
            "jump left out",
            "This counts only stasis and growth into the next class. A few trees skip a class, "
            "and they survive too.",
            staying + [*np.diag(A, -1), 0],
        ),
        Mistake("died for survived", "These are the probabilities of dying.", 1 - alive),
        Mistake(
            "yearly for per step",
            "These are the survival rates for one year. The question asks for survival over one "
            "step of five years, so you do not need to take a root.",
            alive ** (1 / 5),
        ),
        Mistake(
            "multiplied for added",
            "This multiplies the probabilities of stasis and growth. A tree does one or the "
            "other, so add them instead.",
            *([*(staying[:-1] * np.diag(A, -1)), last] for last in (0, staying[-1])),
        ),
        Mistake(
            "not added up",
            "This is the table of survival entries. Add up each column, to get one number for "
            "each class.",
            U,
        ),
    ]
    hint = "For each class, add up the entries in its column that stand for surviving trees."
    return Answer(alive, hint, mistakes, oak.stages, tolerance=1e-6)


def _giants() -> Answer:
    forest = pt.project(pt.datasets.oak(), [500, 0, 0, 0, 0], 25)
    row, giants = forest[20], forest[:, 4]
    hint = "Project from 500 trees in the first class, then select one step and one class."
    return with_fallbacks(
        Answer(giants[20], hint, within=0.4),  # a whole number of trees will do
        Mistake(
            "off by one year",
            "This is the right class, but one step too early or too late. Row 0 is the start, so "
            "row t is step t.",
            each=lambda: giants[[19, 21]],
        ),
        Mistake(
            "wrong stage",
            "This is the right step but another class. Python counts columns from 0.",
            each=lambda: row[:4],
        ),
        Mistake("total for stage", "This is all the trees together.", lambda: row.sum()),
        Mistake(
            "last year",
            "This is step 25, the last row of `forest`. The question asks for an earlier step.",
            lambda: giants[25],
        ),
        Mistake(
            "two classes",
            "This is the two largest classes together. Only one of them is over 64 cm.",
            lambda: row[3:].sum(),
        ),
        Mistake(
            "share for number",
            "This is the giants' share of the forest. The question asks how many there are.",
            each=lambda: [giants[20] / row.sum(), 100 * giants[20] / row.sum()],
        ),
        Mistake(
            "years added up",
            "This adds up the giants of many steps, so it counts the same trees several times.",
            each=lambda: giants.cumsum()[[19, 20, 25]],
        ),
        Mistake(
            "whole row or column",
            "This is a whole row or column. To select one number, give both: `table[row, column]`.",
            each=lambda: [row, forest[19], giants, giants[:21]],
        ),
        Mistake(
            "another entry",
            "This number is in the projection, but it is not the one asked for. The row is the "
            "step and the column is the class, and both are counted from 0.",
            each=lambda: forest[1:][forest[1:] > 0],
            many=True,
        ),
    )


def questions() -> Questions:
    birds, oak = pt.datasets.leslie(), pt.datasets.oak()
    herb = pt.Model(
        [[0, 0, 12], [0.1, 0.5, 0.2], [0, 0.3, 0.15]], ["Seedlings", "Rosettes", "Flowering"]
    )
    return {
        "year_2": _year_2,
        "year_6": _year_6,
        "numbers_after": Function(
            matrix_analysis.population_after,
            {
                "the songbirds for 3 years": (birds.copy(), np.array([40.0, 20, 10]), 3),
                "five stages for 8 steps": (oak.copy(), np.array([9.0, 7, 5, 3, 1]), 8),
            },
        ),
        "oak_survival": _oak_survival,
        "herb": matrix_analysis.matrix(herb),
        "giants": _giants,
    }
