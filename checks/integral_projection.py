"""Chapter 11."""

import numpy as np

import popteach as pt
from popteach.maths.kernels import Kernel

from .shared import kernel_meshes
from .shared.toolkit import Answer, Array, BuiltOn, Function, Mistake, Questions


def _keep_everyone(G: Array) -> Answer:
    columns, rows, first = G.sum(axis=0), G.sum(axis=1), np.arange(len(G)) == 0
    by_rows = Mistake(
        "rows for columns",
        "This uses the sums of the rows. The fates of one bin's plants are in a column.",
        *(G / rows[:, None], G / rows),
    )
    moved = Mistake(
        "lost plants put back",
        "The columns do add up to 1, but the evicted plants are not shared among the bins in "
        "proportion to the entries. Divide each column by its sum.",
        *(G + np.outer(to, 1 - columns) for to in (first[::-1], np.ones(len(G)) / len(G))),
        G + np.diag(1 - columns),
    )
    others = [
        Mistake.when(
            "one total",
            "you make the whole table add up to 1. Each column should add up to 1.",
            G / G.sum(),
        ),
        Mistake.when("eviction", "you return the table unchanged, so plants are still evicted.", G),
        Mistake.when(
            "sums applied to rows",
            "each row is divided by a column's sum. To divide the columns, leave out `[:, None]`.",
            G / columns[:, None],
        ),
        Mistake.when(
            "multiplied for divided",
            "you multiply each column by its sum. Divide instead.",
            G * columns,
        ),
        Mistake.when(
            "upside down",
            "you divide the sums by the entries. Divide the entries by the sums.",
            columns / G,
        ),
        Mistake.when(
            "mean for sum", "each column is divided by its mean. Use its sum.", G / G.mean(axis=0)
        ),
        Mistake.when(
            "largest for sum", "each column is divided by its largest entry.", G / G.max(axis=0)
        ),
        Mistake.when(
            "sums only",
            "you return the sums of the columns. Divide each column by its sum.",
            columns,
        ),
        Mistake.when(
            "loss added",
            "you add a column's evicted share to every entry in that column.",
            G + 1 - columns,
        ),
        Mistake.when(
            "loss for sum", "each column is divided by the share that it loses.", G / (1 - columns)
        ),
        Mistake.when(
            "first column only",
            "only the first column is rescaled. If you use a loop, put `return` after it.",
            G / np.where(first, columns, 1),
        ),
    ]
    return Answer(G / columns, "Make every column add up to 1.", [by_rows, moved, *others])


def _share_large(plant: Kernel) -> BuiltOn:
    w, large, width = pt.stable_distribution(plant), plant.sizes > 7, plant.width
    share = w[large].sum()
    factors = kernel_meshes.slips_in_width(width)
    slips = [
        Mistake.when(
            "wrong side",
            "the plants smaller than 7 are counted. Count those larger than 7.",
            1 - share,
        ),
        Mistake.when(
            "position for size",
            "you use 7 as a position in the array. Select by size, with `z > 7`.",
            w[7:].sum(),
        ),
        Mistake.when("not added up", "the bins are not added up. One number is needed.", w[large]),
        Mistake.when("mean for sum", "the bins are averaged. Add them up.", w[large].mean()),
    ]
    alone = [
        Mistake.when(
            "bins for plants", "the bins are counted, and not the plants in them.", large.mean()
        ),
        Mistake(
            "all sizes",
            "This is 1, which is the share of all sizes together. Print the sizes that you "
            "add up, and compare them with 7.",
            1,
        ),
        Mistake.when(
            "one bin",
            "only the first bin above 7 is counted. Add up all the bins above 7.",
            w[large][0],
        ),
    ]
    hint = "Find the area under the curve to the right of size 7."
    return BuiltOn(
        Answer(share, hint, kernel_meshes.crossed(share, factors, slips) + alone),
        lambda w_density, width: w_density[large].sum() * width,
        w_density=("the stable density", w / width),
        width=("the bin width", width),
    )


def questions() -> Questions:
    plant = pt.datasets.perennial_plant
    three = np.array([[0.5, 0.1, 0.02], [0.4, 0.6, 0.2], [0.05, 0.25, 0.4]])
    return {
        "midpoints": Function(
            kernel_meshes.midpoints,
            {"5 bins from 0 to 15": (0, 15, 5), "8 bins from 2 to 7": (2, 7, 8)},
        ),
        "U": lambda: kernel_meshes.survival_and_growth(plant().remade(correct_eviction=False)),
        "F": lambda: kernel_meshes.fecundity(plant().remade(correct_eviction=False)),
        "keep_everyone": Function(
            _keep_everyone, {"a table of 3 bins": (three,), "one of 2": (three[1:, 1:],)}
        ),
        "share_large": lambda: _share_large(plant()),
    }
