"""Chapter 9."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

import popteach as pt
from popteach.exercises.answers import Parts
from popteach.exercises.as_numbers import read
from popteach.exercises.simulated_answers import RUNS, SEED, Simulated
from popteach.exercises.verdict import RIGHT, Verdict, vague, wrong
from popteach.maths.support.distributions import beta, draw_together, lognormal
from popteach.maths.support.rates import Builder, build_many

from .shared.simulated_chances import GROWTH, slips_in_a_chance
from .shared.toolkit import Answer, Array, Function, Mistake, Questions

SD_FOR_VARIANCE = "standard deviation for variance"
SQUARE_IT = "0.05 is given as the variance. The variance is the square of the standard deviation."
DOUBLED = "0.05 is doubled. A square is written `**2`."
MISTYPED = "the variance is 0.025. The square of 0.05 is smaller than that, so write `0.05**2`."
ABOUT = "This is about what you get if"
NUMPY_BETA = (
    "you use NumPy's `rng.beta`, whose two arguments are not a mean and a variance. Use this "
    "chapter's `beta`, and then `.draw`."
)
SPREADS = [  # the mean and the standard deviation that each slip gives
    (SD_FOR_VARIANCE, SQUARE_IT, 0.85, 0.05**0.5),
    ("doubled for squared", DOUBLED, 0.85, 0.1**0.5),
    (
        "squared twice",
        "0.05 is squared twice. Square it only once to get the variance.",
        0.85,
        0.05**2,
    ),
    ("variance mistyped", MISTYPED, 0.85, 0.025**0.5),
    ("NumPy's beta", NUMPY_BETA, 0.9444, 0.1662),
    ("NumPy's beta", NUMPY_BETA, 0.9971, 0.04),
    (
        "deaths for survival",
        "you draw the share that dies. Draw the share that survives.",
        0.15,
        0.05,
    ),
    ("another rate", "you draw the turtles' adult survival. Make a new `beta`.", 0.8091, 0.02),
    ("another rate", "you draw the hatchlings' survival. Make a new `beta`.", 0.6747, 0.2),
]


class Survivals:
    """Many draws with about the right mean, standard deviation and shape."""

    within = 0.004

    def summary(self, given: Any) -> Array:
        return np.array([np.mean(given), np.std(given)])

    def judge(self, given: Any) -> Verdict:
        if hasattr(given, "draw"):
            return wrong(
                "wrong type",
                "That is the distribution. Now use its `.draw` method to draw values from it.",
            )
        if isinstance(draws := read(given), Verdict):
            return draws
        if draws.size < 5000:
            return vague(
                "wrong shape",
                f"Give all 10,000 values. This has {draws.size:,}. The first argument of `.draw` "
                "says how many to draw.",
            )
        if np.ptp(draws) == 0:
            return wrong(
                "same draw each time",
                "These values are all the same. Perhaps one draw is repeated, or each draw uses "
                "the same seed, or the variance is 0. Ask for all 10,000 in one call.",
            )
        mean, sd = self.summary(draws)
        if abs(mean - 0.85) < 0.005 and abs(sd - 0.05) < self.within:
            # This beta has a skewness of −0.54. A bell curve has none, even if cut off at 1.
            if draws.max() <= 1 and np.mean((draws - mean) ** 3) < -0.3 * sd**3:
                return RIGHT
            above = draws.max() > 1
            fault = "some values are above 1" if above else "the distribution has the wrong shape"
            return wrong(
                "wrong distribution",
                f"The mean and the standard deviation are right, but {fault}. Which of the "
                "chapter's two distributions always stays between 0 and 1?",
            )
        for name, cause, its_mean, its_sd in SPREADS:
            if abs(mean - its_mean) < 0.05 * its_sd and abs(sd - its_sd) < min(0.015, its_sd / 3):
                return wrong(name, f"{ABOUT} {cause}")
        return vague(
            "unrecognised",
            f"These have a mean of {mean:.3g} and a standard deviation of {sd:.3g}. Compare those "
            "with the values in the question. A distribution's first argument is the mean, and "
            "its second is the variance.",
        )


def _bird(chicks: float, young: float, adult: float) -> list[list[float]]:
    return [[0, chicks], [young, adult]]


def _plant(seeds: float, survival: float) -> list[list[float]]:
    return [[0, 0, seeds], [0.1, 0, 0], [0, survival, survival]]


def _growth_rates(model: Builder, draws: Mapping[str, Array], count: int) -> Answer:
    stack = build_many(model, dict(draws))
    every = pt.growth_rate(stack)
    rates, at_means = every[:count], pt.growth_rate(model(**{k: draws[k].mean() for k in draws}))
    mistakes = [
        Mistake(
            "same replicate each time",
            "Every λ comes from the same replicate. Use the loop's counter to pick the draws, and "
            "store each λ at its own position in the result.",
            *(np.full(count, rate) for rate in every),
        ),
        Mistake(
            "one result",
            "This holds the λ of just one replicate. Perhaps each λ replaces the last, or it "
            "is stored after the loop has ended, or a `return` inside the loop ends it early.",
            *rates[[0, -1]],
            *np.diag(rates)[[0, -1]],
        ),
        Mistake(
            "mean for all",
            "This comes from an average. Return a λ for each replicate, from its own draws.",
            *(rates.mean(), at_means, np.full(count, at_means)),
        ),
        Mistake(
            "off by one",
            "These are the λ of real replicates, but the first or the last is missing, or there "
            "is one too many. Use `range(count)`, which runs from 0 to `count - 1`.",
            *(rates[1:], rates[:-1], np.r_[0, rates[1:]], np.r_[rates[:-1], 0]),
            *(every[1 : count + 1], every[: count + 1], np.roll(every, 1)[:count]),
        ),
        Mistake(
            "count ignored",
            "This is λ for all the draws. Use only the first `count` replicates.",
            every,
        ),
        Mistake("matrices for λ", "These are the matrices. Find the λ of each.", stack[:count]),
        Mistake(
            "zeros in front",
            "This is what you get by appending to a row of zeros. Either start from an empty "
            "list, or store each λ at its own position in the row.",
            np.r_[np.zeros(count), rates],
        ),
        Mistake(
            "whole numbers",
            "Each λ has lost its decimals, as happens in an array of whole numbers. Start from "
            "`np.zeros(count)`.",
            np.floor(rates),
        ),
    ]
    return Answer(rates, "Replicate k takes entry k from every rate's array.", mistakes)


def _fit(x: Array, y: Array) -> Parts:
    (slope, intercept), r = np.polyfit(x, y, 1), np.corrcoef(x, y)[0, 1]
    covariance, back = np.cov(x, y)[0, 1], np.polyfit(y, x, 1)
    for_slope = [
        Mistake("x and y swapped", "This is the slope of x against y. Give x first.", back[0]),
        Mistake(
            "intercept for slope",
            "This is the intercept. `np.polyfit` gives the slope first.",
            *(intercept, back[1]),
        ),
        Mistake(
            "whole line",
            "This holds both the slope and the intercept. Keep only the slope.",
            [slope, intercept],
        ),
        Mistake(
            "r for slope",
            "This comes from the correlation. Return the slope first, and R² second.",
            r,
            r**2,
        ),
        Mistake(
            "slope squared",
            "This is the square of the slope. Return the slope without squaring it.",
            slope**2,
        ),
        Mistake(
            "curve for line",
            "This is what `np.polyfit` gives when its last argument is not 1. Use 1, which asks "
            "for a straight line.",
            *(*np.polyfit(x, y, 2)[:2], y.mean()),
        ),
        Mistake(
            "two variances",
            "This is what you get if you divide `np.cov` by `np.var`. They do not match, because "
            "the first divides by n − 1 and the second by n. It is simpler to use `np.polyfit`.",
            covariance / x.var(),
        ),
    ]
    for_share = [
        Mistake(
            "r for R²",
            "This is the correlation, perhaps without its sign. Square it to get R².",
            r,
            abs(r),
        ),
        Mistake("doubled for squared", "This is twice the correlation. A square is `**2`.", 2 * r),
        Mistake(
            "squared twice", "This is the square of R². Square the correlation only once.", r**4
        ),
        Mistake(
            "table for entry",
            "This comes from the whole table of correlations. Take its entry `[0, 1]`.",
            *(table for c in (r, r**2) for table in ([[1, c], [c, 1]], [1, c])),
        ),
        Mistake(
            "diagonal entry",
            "This is exactly 1, which is the correlation of a variable with itself. Perhaps you "
            "took it from the diagonal of `np.corrcoef`, or gave the same variable twice. The "
            "correlation of x with y is entry `[0, 1]`.",
            1,
        ),
        Mistake(
            "share left over",
            "This is the share that the line does not explain. R² is the share that it does "
            "explain.",
            1 - r**2,
        ),
        Mistake(
            "covariance for correlation",
            "This comes from the covariance. Use `np.corrcoef`.",
            *(covariance, covariance**2),
        ),
        Mistake("slope squared", "This is the slope squared. Square the correlation.", slope**2),
        Mistake(
            "intercept for R²",
            "This is the line's intercept. R² is the square of the correlation.",
            intercept,
        ),
    ]
    return Parts(
        {
            "the slope": Answer(slope, "Fit a straight line with `np.polyfit`.", for_slope),
            "R²": Answer(r**2, "Square the correlation of x and y.", for_share),
        }
    )


def _turtle(eggs: Any, s1: Any, s2: Any, s3: Any, s4: Any, s5: Any) -> list[list[Any]]:
    g2, g3, g4 = 0.062613, 0.028237, 0.082078
    return [
        [0, 0, 0, s4 * g4 * eggs, s5 * eggs],
        [s1, s2 * (1 - g2), 0, 0, 0],
        [0, s2 * g2, s3 * (1 - g3), 0, 0],
        [0, 0, s3 * g3, s4 * (1 - g4), 0],
        [0, 0, 0, s4 * g4, s5],
    ]


def _turtles(hatchling: Any, deaths_left: float = 0.75, count: int = RUNS) -> Array:
    at_sea = {"s3": (0.6758, 0.03), "s4": (0.7425, 0.03), "s5": (0.8091, 0.02)}
    rates = {
        "eggs": lognormal(76.5, 15**2),
        "s1": hatchling,
        "s2": beta(0.75, 0.03**2),
        **{name: beta(1 - deaths_left * (1 - s), sd**2) for name, (s, sd) in at_sea.items()},
    }
    return build_many(_turtle, draw_together(rates, count, SEED if count == RUNS else 0, None))


def _tenth_lam() -> Answer:
    rng = np.random.default_rng(SEED)  # drawn from in the same order as in the chapter
    survivals = [(0.6747, 0.2), (0.75, 0.03), (0.6758, 0.03), (0.7425, 0.03), (0.8091, 0.02)]
    rates = [lognormal(76.5, 15**2), *(beta(mean, sd**2) for mean, sd in survivals)]
    draws = np.array([rate.draw(RUNS, rng) for rate in rates])
    stack = np.array([_turtle(*draws[:, k]) for k in range(11)])
    lams = pt.growth_rate(stack)
    mistakes = [
        Mistake(
            "off by one",
            "This is λ for the ninth or the eleventh replicate. Python counts from 0, so the first "
            "replicate is at position 0. At which position is the tenth?",
            *lams[[8, 10]],
        ),
        Mistake(
            "first replicate",
            "This is λ for the first replicate. Change the position, and give `turtle` the new "
            "dictionary that you have made.",
            lams[0],
        ),
        Mistake("matrix for λ", "This is the replicate's matrix. Now find its λ.", stack[9]),
    ]
    hint = (
        "Your dictionary should hold one number for each of the six rates. If you have "
        "changed `rates` or `draws`, run the cell that makes them again."
    )
    return Answer(lams[9], hint, mistakes, tolerance=1e-4, figures=4)


def _chance_of_decline(*plan: Any) -> float:
    """Every survival is below 1 and there is one kind of newborn, so the sign of this tells."""
    return float((np.linalg.det(np.eye(5) - _turtles(*plan)) > 0).mean())


def _both_plans() -> Answer:
    guarded, wild = beta(0.8, 0.05**2), beta(0.6747, 0.2**2)
    risk = _chance_of_decline(guarded, 0.75, 20_000)
    seeded, wide = partial(_chance_of_decline, guarded), beta(0.8, 0.05)
    no_devices = "the devices are left out. Start from a copy of `devices`, not of `rates`."
    plans: dict[str, Any] = {
        SD_FOR_VARIANCE: (SQUARE_IT, wide),
        "plan left out": (no_devices, guarded, 1),
        "hatcheries left out": (
            "only the devices are simulated. Replace the entry for `hatchling`, and simulate the "
            "dictionary that you changed.",
            wild,
        ),
        "no plan": (
            "neither plan is simulated. Start from a copy of `devices`, and replace the entry for "
            "`hatchling`.",
            wild,
            1,
        ),
        "two slips": (f"the devices are left out, and {SQUARE_IT}", wide, 1),
        "spread left unchanged": ("the hatchlings keep their old variance.", beta(0.8, 0.2**2)),
        "mean left unchanged": ("the hatchlings keep their old mean.", beta(0.6747, 0.05**2)),
        "doubled for squared": (DOUBLED, beta(0.8, 0.1)),
        "variance mistyped": (MISTYPED, beta(0.8, 0.025)),
        "devices twice": ("the devices are applied twice.", guarded, 0.75**2),
    }
    slips = [
        Mistake.when(name, cause, partial(_chance_of_decline, *plan))
        for name, (cause, *plan) in plans.items()
    ]
    slips += slips_in_a_chance(seeded, GROWTH)
    any_seed = [
        Mistake(slip.name, f"{ABOUT} {slip.cause}", each=slip.make_results, within=0.012)
        for slip in slips
        if slip.name in (SD_FOR_VARIANCE, "plan left out", "growth for decline")
    ]
    return Simulated(
        risk,
        "Keep the devices, replace the distribution of hatchling survival, and find the share of "
        "replicates with λ below 1.",
        any_seed,
        within=0.018,  # four standard errors of the difference between two simulations
        exact=slips,
        seeded=seeded,
    )


def _contributions() -> Answer:
    years = pt.datasets.heather()
    bad, good = years[1987].matrix, years[1988].matrix
    change, midway = bad - good, (bad + good) / 2
    S, each = pt.sensitivity(midway), [pt.sensitivity(bad), pt.sensitivity(good)]
    parts = change * S

    def either_way(name: str, message: str, *results: Any) -> Mistake:
        return Mistake(name, message, *results, *(-x for x in results))

    mistakes = [
        either_way(
            "not the midway matrix",
            "These use one year's sensitivities. Use those of the matrix midway between the two.",
            *(change * x for x in each),
        ),
        either_way(
            "mean of sensitivities",
            "These average the two years' sensitivities. Average the matrices first.",
            change * np.mean(each, axis=0),
        ),
        either_way(
            "mean of all years",
            "These use the mean of all four years. Use the average of only the two years that you "
            "are comparing.",
            change * pt.sensitivity(pt.environments.mean(years)),
        ),
        either_way(
            "brackets",
            "This is what you get if only one of the two matrices is halved. Put brackets round "
            "their sum.",
            *(change * pt.sensitivity(M) for M in (bad + good / 2, bad / 2 + good)),
        ),
        Mistake(
            "brackets",
            "This is what you get if only the 1988 matrix is multiplied by the sensitivities. Put "
            "brackets round the difference.",
            bad - good * S,
        ),
        either_way(
            "elasticity for sensitivity",
            "These use elasticities. The differences are amounts and not proportions, so multiply "
            "them by sensitivities.",
            *(change * pt.elasticity(M) for M in (midway, bad, good)),
        ),
        either_way(
            "@ for *",
            "This is what `@` gives. Multiply entry by entry, with `*`.",
            change @ S,
            S @ change,
        ),
        either_way("v and w swapped", "These use the sensitivities transposed.", change * S.T),
        either_way(
            "sensitivity left out",
            "These are the differences between the entries. Now multiply each by its sensitivity.",
            change,
        ),
        either_way(
            "matrix for sensitivity",
            "These differences are multiplied by the midway matrix itself. Multiply them by its "
            "sensitivities.",
            change * midway,
        ),
        Mistake(
            "difference left out",
            "These are the sensitivities. Now multiply each by the difference in its entry.",
            S,
        ),
        Mistake(
            "entry for difference",
            "These are the entries themselves times the sensitivities. Use the difference in each "
            "entry between the two years.",
            *(M * S for M in (bad, good, midway, bad + good)),
        ),
        either_way("divided", "These divide by the sensitivities. Multiply by them.", change / S),
        Mistake(
            "signs dropped",
            "These have the right sizes, but none is negative. Keep the minus signs.",
            np.abs(parts),
        ),
        either_way(
            "sum for table",
            "These are the contributions added up. Give the whole table.",
            *(parts.sum(axis=axis) for axis in (None, 0, 1)),
        ),
    ]
    hint = "Multiply each entry's difference by its sensitivity in the midway matrix."
    return Answer(parts, hint, mistakes, years[1987].stages)


def questions() -> Questions:
    rng = np.random.default_rng(0)
    birds = {name: rng.uniform(0.3, 0.9, 6) for name in ("chicks", "young", "adult")}
    plants = {"seeds": rng.uniform(2, 20, 9), "survival": rng.uniform(0.3, 0.9, 9)}
    x, noise = rng.uniform(size=(2, 50))
    return {
        "survivals": Survivals(),
        "tenth_lam": _tenth_lam,
        "growth_rates": Function(
            _growth_rates,
            {
                "6 replicates of a bird": (_bird, birds, 6),
                "9 of a plant": (_plant, plants, 9),
                "the first 5 of those 9": (_plant, plants, 5),
            },
        ),
        "slope_and_r2": Function(
            _fit,
            {
                "scattered points with a positive slope": (x, 2 * x + 3 * noise),
                "scattered points with a negative slope": (x, noise - x / 3),
            },
        ),
        "both_plans": _both_plans,
        "contributions": _contributions,
    }
