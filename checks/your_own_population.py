"""Chapter 13. Its tables are illustrative."""

from dataclasses import replace

import numpy as np

import popteach as pt

from .shared import matrix_analysis
from .shared.perturbations import FROM_ZERO, edited, rate_with
from .shared.toolkit import Answer, BuiltOn, Mistake, Question, Questions


def _deer_w() -> Question:
    deer = pt.Model([[0, 0.2, 0.9], [0.55, 0, 0], [0, 0.8, 0.85]], ["Fawns", "Yearlings", "Adults"])
    usual, as_given = matrix_analysis.stable_distribution(deer), pt.stable_distribution(deer.T)
    # The w of the table as given is the v of the mended one, so one message covers both.
    kept = [m for m in usual.mistakes if m.name != "v and w swapped"]
    question = replace(usual, mistakes=kept).also(
        Mistake(
            "transposed",
            "This is w of the table as it was given, which is also v of the corrected matrix. "
            "Transpose the table once, and then find its stable stage distribution.",
            *(as_given, as_given / as_given[0]),
        ),
        Mistake(
            "matrix for w",
            "This is the matrix. Give the stable stage distribution of the corrected matrix.",
            deer.matrix,
            deer.matrix.T,
        ),
        Mistake("λ for w", "This is λ. Give the share of each stage.", pt.growth_rate(deer)),
        Mistake.when(
            "flipped",
            "the stages are put in reverse order. Exchange rows with columns, using `.T`.",
            as_given[::-1],
        ),
    )
    return BuiltOn(
        question,
        lambda table: pt.stable_distribution(np.transpose(table)),
        lambda turned: pt.stable_distribution(turned),
        table=("the deer's table", deer.matrix.T),
        turned=("the deer's corrected matrix", deer.matrix),
    )


def _mended() -> Question:
    report = np.array([[30, 0, 45], [4, 50, 0], [0, 25, 0.0]])
    thistle = edited(report / 100, (0, 2), 45)
    each = "Ask whether each entry is a percentage of survivors or a number of new seeds."
    return matrix_analysis.matrix(pt.Model(thistle, ["Seeds", "Rosettes", "Flowering"])).also(
        Mistake.when(
            "fertility as a percentage",
            "every entry is divided by 100. One entry is a fertility, which is not a percentage.",
            report / 100,
        ),
        Mistake.when(
            "top row as fertility",
            "the whole top row is left unchanged. Seeds that stay in the soil are survivors, so "
            "that entry is a percentage too.",
            edited(thistle, 0, report[0]),
        ),
        Mistake(
            "not mended",
            "This is the original table. Divide the percentages by 100, and store the results.",
            report,
        ),
        Mistake.when(
            "some left in per cent",
            f"only some of the percentages are divided. {each}",
            *(
                edited(report, at, thistle[at])
                for at in (np.diag_indices(3), np.tril_indices(3, -1), np.s_[:, 0], 0)
            ),
        ),
        Mistake.when(
            "wrong entries divided",
            f"the fertility is divided by 100 while some percentages are not. {each}",
            edited(report, (0, 2), 0.45),
            edited(report, 0, report[0] / 100),
        ),
        Mistake.when(
            "wrong factor",
            "the percentages are divided by 10, or multiplied by 100. Divide a percentage by 100 "
            "to get a proportion.",
            *(edited(report * x, (0, 2), 45) for x in (0.1, 100)),
            report * 100,
        ),
        Mistake.when(
            "4 % as 0.4", "4 % is entered as 0.4, which is 40 %.", edited(thistle, (1, 0), 0.4)
        ),
        Mistake.when(
            "fertility misplaced",
            f"the 45 seeds are put back in another place. {FROM_ZERO}",
            edited(report / 100, (2, 0), 45),
            edited(report / 100, (1, 2), 45),
        ),
        Mistake.when(
            "whole numbers",
            "the division drops the decimals, as `//` does.",
            np.trunc(thistle),
            report // 100,
        ),
        Mistake(
            "λ for matrix",
            "This is λ of the corrected matrix. Give the matrix itself.",
            pt.growth_rate(thistle),
        ),
    )


def _linked() -> Question:
    tree = np.array([[0.5, 0, 6], [0.05, 0.9, 0], [0, 0, 0.98]])

    def rate(moving: float, staying: float) -> float:
        return rate_with(tree, np.s_[1:, 1], [staying, moving])

    added = edited(tree, (2, 1), 0.01)
    mistakes = [
        Mistake.when(
            "survivors counted twice",
            "the saplings that move up are also still counted as remaining saplings. Subtract "
            "them from that entry.",
            rate(0.01, 0.9),
        ),
        Mistake(
            "transposed",
            "This is the canopy's survival, which is λ as long as no arrow leads to the canopy. "
            "Add the transition to a copy of the matrix, and find the λ of that copy. "
            f"{matrix_analysis.COLUMNS_ARE_FROM}",
            0.98,
        ),
        Mistake.when(
            "share of the survivors",
            "1 in 100 of the surviving saplings moves up. The question means 1 in 100 of all the "
            "saplings that were counted.",
            *(rate(0.009, 0.891), rate(0.009, 0.9), rate(0.01, 0.891)),
        ),
        Mistake.when(
            "wrong amount",
            "the new entry is not 1 in 100. Write that as a decimal.",
            *(rate(x, 0.9 - y) for x in (0.1, 0.001) for y in (0, x, 0.01)),
            rate(1, 0.9),
        ),
        Mistake.when(
            "survival raised",
            "more saplings stay than before. Their total survival should not change.",
            rate(0.01, 0.99),
            rate(0.01, 0.91),
        ),
        Mistake.when(
            "taken from another entry",
            "the 0.01 is subtracted from another stage's entry. Subtract it from the stasis of "
            "saplings.",
            *(rate_with(added, at, tree[at] - 0.01) for at in [(1, 0), (2, 2), (0, 0)]),
        ),
        Mistake.when(
            "another entry",
            f"the new arrow starts from the seedlings. {FROM_ZERO}",
            *(rate_with(edited(tree, (1, 1), x), (2, 0), 0.01) for x in (0.9, 0.89)),
        ),
        Mistake(
            "matrix for λ",
            "This is a matrix. Give its growth rate.",
            added,
            edited(added, (1, 1), 0.89),
        ),
    ]
    hint = "Move 0.01 from one entry of the saplings' column to another."
    return Answer(rate(0.01, 0.89), hint, mistakes, tolerance=5e-4)


def _cycle_rate() -> Question:
    total = pt.project([[0.0, 12.0], [0.1, 0.0]], [100, 2], 12).sum(axis=1)
    ratios, cycle, whole = total[1:] / total[:-1], total[2] / total[0], total[-1] / total[0]
    rate = cycle**0.5
    per_year = "Which factor, applied once each year, would give the same growth?"
    mistakes = [
        Mistake("whole cycle", f"This is the growth over two years. {per_year}", cycle),
        Mistake("whole run", f"This is the growth over all 12 years. {per_year}", whole),
        Mistake.when(
            "halved",
            f"a cycle's growth is halved, but growth multiplies from year to year. {per_year} Give "
            "four significant figures, because halving gives almost the same number here.",
            *((1 + cycle) / 2, cycle / 2, (cycle - 1) / 2),
        ),
        Mistake.when(
            "divided by the years",
            f"the growth over the whole run is divided by the number of years. {per_year} If you "
            "meant a root, the fraction after `**` needs brackets.",
            whole / 12,
            whole / 13,
            1 + (whole - 1) / 12,
        ),
        Mistake(
            "one year",
            "This is the growth in a single year, which is alternately high and low. Compare "
            "years at the same point of the cycle.",
            *ratios[:2],
        ),
        Mistake(
            "every year",
            "These are the yearly ratios. λ is one number: the growth per year over a whole cycle.",
            ratios,
        ),
        Mistake.when(
            "mean of ratios",
            f"the yearly ratios are added and averaged, but growth multiplies. {per_year}",
            ratios.mean(),
            ratios[1:].mean(),
            ratios[:-1].mean(),
        ),
        Mistake.when(
            "years miscounted",
            "the root does not match the number of steps between your two totals. There are 13 "
            "totals, for years 0 to 12.",
            *(whole ** (1 / k) for k in (13, 11, 2)),
            cycle ** (1 / 3),
        ),
        Mistake.when(
            "peak with trough",
            "a high year is compared with a low one. Compare two years at the same point of the "
            "cycle.",
            *((total[11] / total[0]) ** (1 / k) for k in (11, 12)),
            (total[12] / total[1]) ** (1 / 11),
        ),
        Mistake.when("squared", f"a cycle's growth is squared. {per_year}", cycle**2),
        Mistake.when(
            "ratio upside down",
            "the earlier total is divided by the later one. Divide the later total by the "
            "earlier one.",
            1 / rate,
            1 / cycle,
        ),
        Mistake(
            "change for factor",
            "This is a rate of change. λ is a factor, so a steady population has λ = 1.",
            *(rate - 1, 100 * (rate - 1), cycle - 1, np.log(rate)),
        ),
    ]
    hint = (
        "Find the growth over one whole cycle, and then the yearly factor that would give that "
        "growth."
    )
    return Answer(rate, hint, mistakes, figures=4)  # to three, half of the cycle's 20 % would pass


def questions() -> Questions:
    return {"deer_w": _deer_w, "mended": _mended, "linked": _linked, "cycle_rate": _cycle_rate}
