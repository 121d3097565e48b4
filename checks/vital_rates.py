"""Chapter 6."""

from collections.abc import Mapping

import numpy as np

import popteach as pt
from popteach.maths.model import changed
from popteach.maths.support.rates import Builder

from .life_tables import lifetime, turtles
from .shared.toolkit import Answer, Array, BuiltOn, Function, Mistake, Question, Questions

RETIRED = ("lifetime",)  # now exercise 14.4, but students' copies of chapter 6 still ask it
STEPS = 10.0 ** -np.arange(2, 10)  # the nudges that students choose


def _share_moving_up(sigma: float, T: int, lam: float) -> Answer:
    x, years = sigma / lam, np.arange(T)
    gamma, oldest, cohorts = pt.vital.moving_up(sigma, T, lam), x ** (T - 1), x**years

    def last(bars: np.ndarray) -> float:
        return bars[-1] / bars.sum()

    # The sum has lost its first or last term, or gained one, or moved along by a year.
    sums = cohorts.sum() + np.array([0, -1, -oldest, x**T, x**T - 1, 1])
    shifted = [top / below for top in (oldest, x**T) for below in sums if below > 1e-9]
    mistakes = [
        Mistake(
            "one over the duration",
            "This is 1/T, which assumes that every cohort in the stage is the same size.",
            1 / T,
        ),
        Mistake(
            "λ left out",
            "This would be right if λ were 1. Each cohort is σ/λ times the size of the one "
            "before it.",
            last(sigma**years),
        ),
        Mistake(
            "off by one year",
            "This is what you get if a power is too high or too low by 1. The sum has T terms, "
            "with powers from 0 to T − 1, and its last term also goes on top of the fraction.",
            *(share for share in shifted if not np.isclose(share, gamma)),
            pt.vital.moving_up(sigma, max(T - 1, 1), lam),
        ),
        Mistake(
            "entry for share",
            "This is a matrix entry, σγ or σ(1 − γ). The question asks for γ alone.",
            *(sigma * gamma, sigma * (1 - gamma)),
        ),
        Mistake(
            "youngest for oldest",
            "This is the share in the first year of the stage. You get it with the first term on "
            "top, and also with λ/σ in place of σ/λ.",
            1 / cohorts.sum(),
        ),
        Mistake(
            "multiplied by λ",
            "This is what you get with σλ in place of σ/λ.",
            last((sigma * lam) ** years),
        ),
        Mistake(
            "brackets",
            "This is what you get if brackets are missing around a power. Python does `**` "
            "before `/` and `-`, so both σ/λ and T − 1 need brackets.",
            *(last(lam**-years), sigma / lam ** (T - 1) / cohorts.sum()),
            (x**T - 1) / cohorts.sum(),
        ),
        Mistake(
            "sum incomplete",
            "This is what you get if the sum at the bottom of the fraction is missing, or has "
            "only a few of its terms. The dots in the formula stand for every power in between.",
            *(oldest, oldest / (1 + oldest), oldest / (1 + x + oldest)),
        ),
        Mistake("mean for sum", "This is T times too large. Divide by the sum.", gamma * T),
        Mistake("ratio upside down", "This is 1/γ. The oldest cohort goes on top.", 1 / gamma),
        Mistake("staying for moving", "This is the share that stays, 1 − γ.", 1 - gamma),
        Mistake(
            "every year's share",
            "These are the shares in every year of the stage. Only the oldest cohort moves up, "
            "so give the last share.",
            cohorts / cohorts.sum(),
        ),
    ]
    hint = "Divide the oldest cohort by the sum of all T cohorts."
    return Answer(gamma, hint, mistakes if T > 1 else ())  # in one year, the slips all look alike


def _bird(chicks: float, young: float, adult: float) -> Array:
    return np.array([[young * chicks, adult * chicks], [young, adult]])


def _herb(seeds: float, sprouting: float, deaths: float) -> Array:
    return np.array([[0.5 * (1 - sprouting), seeds], [0.1 * sprouting, 1 - deaths]])


def _after_breeding(chicks: float, young: float, adult: float) -> Answer:
    first, later = young * chicks, adult * chicks
    top_rows: dict[str, tuple[str, list[tuple[float, float]]]] = {
        "parent's survival left out": (
            "The top row uses the fecundity, the number of chicks, without any survival. After a "
            "post-breeding census, a bird must survive a whole year before she breeds again.",
            [(0, chicks), (chicks, chicks), (first, chicks), (chicks, later)],
        ),
        "first breeders left out": (
            "The adults' column is right. How old is one of this year's chicks just before the "
            "next census, and what does she do then?",
            [(0, later)],
        ),
        "wrong census": (
            "The adults' fertility is wrong. You may have used the chicks' survival, as in a "
            "pre-breeding census, or the adults' survival without the number of chicks. Who has "
            "to survive the year, and how many chicks does she then have?",
            [(0, first), (first, first)],
        ),
        "wrong mother's survival": (
            "The fertility in the chicks' column is what you get from an adult's survival. Each "
            "column needs the survival of its own stage.",
            [(later, later), (later, first)],
        ),
        "survival counted twice": (
            "One fertility is what you get if both the mother and her chick must survive a year. "
            "In a post-breeding census, the chicks are counted as soon as they hatch.",
            [(0, later * young), (first * young, later * young)],
        ),
        "chicks left out": (
            "The top row holds only the survivals. How many chicks does each survivor have?",
            [(young, adult)],
        ),
    }
    usual = [np.array([[0, x], [young, adult]]) for x in (chicks, later)]
    mistakes = [
        *(
            Mistake(name, message, *([row, (young, adult)] for row in rows))
            for name, (message, rows) in top_rows.items()
        ),
        Mistake(
            "chicks stay chicks",
            "This keeps the surviving chicks in the chick stage. Which stage are they in a year "
            "later?",
            *([[young, x], [0, adult]] for x in (chicks, later)),
        ),
        Mistake(
            "adults never survive",
            "In this matrix, no adult lives to the next census. Which entry describes an adult "
            "that survives?",
            *([row, (young, 0)] for row in [(first, later), (0, later), (0, chicks)]),
        ),
        Mistake(
            "transposed",
            "Here the chicks' survival is in the top row, but a column is the stage that a bird "
            "comes from. Exchange rows and columns, and then look again at who breeds.",
            *(M.T for M in usual),
        ),
    ]
    hint = (
        "Each entry covers a whole year. A bird must first survive that year, and then she breeds."
    )
    return Answer(_bird(chicks, young, adult), hint, mistakes, ["chicks", "adults"])


def _more_eggs_lam() -> Answer:
    A, eggs = turtles()

    def lam(factor: float) -> float:
        return pt.growth_rate(changed(A, 0, factor))

    mistakes = [
        Mistake.when(
            "nothing changed",
            "the number of eggs is not changed. Build the matrix from the copy that you changed.",
            lam(1),
        ),
        Mistake.when(
            "rate replaced",
            "the eggs are multiplied by 0.2. To add 20 %, multiply them by 1.2.",
            lam(0.2),
        ),
        Mistake.when(
            "absolute for proportional",
            "you add 0.2, 1.2 or 20 to the number of eggs. To add 20 %, multiply it by 1.2.",
            *(lam(1 + extra / eggs) for extra in (0.2, 1.2, 20)),
        ),
        Mistake.when(
            "changes pile up",
            "the eggs are raised twice, as happens when you change `rates` itself and run the "
            "cell again. Run the cell that makes `rates` again, and then change a `.copy()`.",
            lam(1.2**2),
        ),
        Mistake.when(
            "one entry only",
            "only the adults' fertility is raised. Change the rate, and let `turtle` rebuild "
            "every entry that contains it.",
            pt.growth_rate(changed(A, (0, 4), 1.2)),
        ),
        Mistake.when(
            "λ multiplied",
            "λ itself is raised by 20 %. Raise the number of eggs, and then find λ.",
            1.2 * lam(1),
        ),
        Mistake("matrix for λ", "This is the new matrix. Now find its λ.", changed(A, 0, 1.2)),
    ]
    hint = "In your copy of the rates, only the number of eggs should differ from `rates`."
    return Answer(lam(1.2), hint, mistakes, tolerance=1e-4, figures=4)


def _rate_elasticity(model: Builder, rates: Mapping[str, float], name: str) -> Answer:
    x, lam = rates[name], pt.growth_rate(model(**rates))
    value = pt.vital.sensitivity(model, rates)[name] * x / lam

    def growth(factors: np.ndarray) -> Array:
        return pt.growth_rate(np.array([model(**{**rates, name: x * k}) for k in factors]))

    rise = growth(1 + STEPS) - lam
    slope = rise / (STEPS * x)
    table: dict[str, tuple[str, list[Array]]] = {
        "sensitivity for elasticity": (
            "This is the sensitivity. For an elasticity, the changes in λ and in the rate must "
            "both be proportions.",
            [slope],
        ),
        "absolute for proportional": (
            "This is the proportional change in λ per unit of the rate. You get it if you add a "
            "small amount to the rate. The change in the rate must be a proportion too.",
            [slope / lam],
        ),
        "division by λ left out": (
            "This is what you get if the change in the rate is a proportion, and the change in λ "
            "is not.",
            [slope * x],
        ),
        "step left out": (
            "This is the change in λ, or that as a proportion of λ. Now divide by the "
            "proportional change in the rate.",
            [rise, rise / lam],
        ),
        "factor for change": (
            "This is what you get from the new λ divided by the old λ. Subtract 1 from that "
            "ratio to get the proportional change, and put the subtraction in brackets before "
            "you divide.",
            [1 + rise / lam, (1 + rise / lam) / STEPS, 1 + rise / lam - 1 / STEPS],
        ),
        "ratio upside down": (
            "This is what you get with a ratio upside down. The change in λ goes on top, and each "
            "change is divided by its own starting value.",
            [lam / (slope * x), slope * lam / x, slope * x * lam],
        ),
        "rate counted twice": (
            "This is the elasticity multiplied by the rate. You changed the rate by a "
            "proportion, so you do not need to multiply by it again.",
            [slope * x**2 / lam],
        ),
        "rate replaced": (
            "This is what you get if the rate is multiplied by the tiny proportion itself, which "
            "makes it almost 0. To raise it by a proportion, multiply it by 1 plus that "
            "proportion.",
            [(growth(STEPS) / lam - 1) / STEPS],
        ),
    }
    mistakes = [
        *(Mistake(key, message, *np.concatenate(found)) for key, (message, found) in table.items()),
        Mistake(
            "nothing changed",
            "Your result says that λ did not change. Check that one matrix is built from the "
            "changed copy of the rates, and the other from the original rates.",
            0,
        ),
    ]
    hint = "Divide the proportional change in λ by the proportional change in the rate."
    return Answer(value, hint, mistakes, tolerance=1e-2, precision=1e-4)


def _adult_sensitivity() -> Question:
    A, eggs = turtles()
    S, E, sigma = pt.sensitivity(A), pt.elasticity(A), A[4, 4]
    stay, lay = S[4, 4], S[0, 4]
    value, survivals = stay + lay * eggs, A[1:].sum(axis=0)
    factors = [(a, b) for a in (1, sigma, 1 - sigma) for b in (eggs, 1, sigma, A[0, 4])][1:]
    mistakes = [
        Mistake(
            "one entry only",
            "This is the term for one entry. Adult survival is in a second entry too.",
            *(lay * eggs, lay),
        ),
        Mistake(
            "one entry only",
            "Two different mistakes give this number. It is the sensitivity to a55 alone, but "
            "adult survival also appears in a second entry. (That term is lost if you multiply "
            "it by the adults' γ, which is 0.) The number also equals the elasticity to adult "
            "survival. If you multiplied by the rate and divided by λ, leave that step out.",
            stay,
        ),
        Mistake(
            "chain rule factor",
            "This uses both entries, but at least one sensitivity is multiplied by the wrong "
            "number. By how much does each entry grow when survival grows by one unit?",
            *(stay * a + lay * b for a, b in factors),
            *((stay + lay) * eggs, stay * eggs + lay, stay + lay / eggs),
        ),
        Mistake(
            "elasticity for sensitivity",
            "This is what you get from elasticities. The question asks for a sensitivity.",
            *(E[4, 4], E[4, 4] + E[0, 4] * eggs),
        ),
        Mistake(
            "transposed",
            "This is what you get with `S[4, 0]` for the eggs. The row is the stage that an entry "
            "leads to, and the column is the stage that it comes from.",
            *(stay + S[4, 0] * b for b in (eggs, 1)),
        ),
        Mistake(
            "wrong entries",
            "This is what you get from an entry that does not contain adult survival. Look for "
            "`survival[4]` in `build`.",
            *((S * A).sum(axis=0) / survivals)[:4],
            *(stay + S[1, 4] * eggs, stay + S[0, 3] * eggs, S[3, 3] + S[0, 3] * eggs, S[3, 3]),
            *(x + S[4, 3] * b for x in (stay, value) for b in (1, A[4, 3] / survivals[3])),
            *(value + S[0, 3] * eggs, S[:, 4].sum()),
        ),
        Mistake(
            "terms not added",
            "This has the right two terms. The chain rule adds them.",
            *(stay * lay * eggs, stay - lay * eggs),
        ),
    ]
    return BuiltOn(
        Answer(value, "Add a term for each entry that contains adult survival.", mistakes),
        lambda S: S[4, 4] + S[0, 4] * eggs,
        S=("the turtles' sensitivities", S),
    )


def questions() -> Questions:
    bird = {"chicks": 2, "young": 0.3, "adult": 0.6}
    herb = {"seeds": 30, "sprouting": 0.4, "deaths": 0.3}
    return {
        "share_moving_up": Function(
            _share_moving_up,
            {
                "σ = 0.75, T = 7 and λ = 0.95": (0.75, 7, 0.95),
                "σ = 0.5, T = 3 and λ = 1.2": (0.5, 3, 1.2),
                "a stage that lasts one year": (0.6, 1, 1.1),
            },
        ),
        "after_breeding": lambda: _after_breeding(**bird),
        "more_eggs_lam": _more_eggs_lam,
        "rate_elasticity": Function(
            _rate_elasticity,
            {  # The bird comes last: its sensitivity is 1, which several slips also give.
                "a herb's seed number": (_herb, herb, "seeds"),
                "a herb's death rate": (_herb, herb, "deaths"),
                "a bird's adult survival": (_bird, bird, "adult"),
            },
        ),
        "adult_sensitivity": _adult_sensitivity,
        "lifetime": lifetime,
    }
