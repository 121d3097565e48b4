"""Problem set 3. Its scenario is illustrative."""

from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any

import numpy as np

import popteach as pt
from popteach.exercises.simulated_answers import RUNS, SEED, Simulated
from popteach.maths.simulation import Simulation
from popteach.maths.support.distributions import beta, draw_together, lognormal
from popteach.maths.support.rates import Builder, build_many

from .shared import matrix_analysis
from .shared.simulated_chances import GROWTH, SAFE, slips_in_a_chance
from .shared.toolkit import Answer, Array, BuiltOn, Function, Mistake, Questions

Rates = Mapping[str, float]
RATES = {"small": 0.6, "large": 0.8, "adult": 0.9, "recruits": 0.62}
SDS = {"small": 0.02, "large": 0.02, "adult": 0.01, "recruits": 0.35}
OPTIONS = ("no action", "fence", "shade", "transplant")
COSTS, CHANCES, START = np.array([4, 3, 3.5]), (0.9, 0.1), (20, 10, 20)
LUCK = 0.025  # four standard errors of the difference between a student's run and ours
OURS = (20_000, 0)  # the size and the seed of our run
IF = "This is what you get if"
ABOUT = "This is about what you get if"
PILED = (
    "one plan's changes are carried over into the next plan. Start each plan from a fresh copy of "
    "the rates."
)


def model(small: Any, large: Any, adult: Any, recruits: Any) -> list[list[Any]]:
    return [[0.57 * small, 0, recruits], [0.43 * small, 0.67 * large, 0], [0, 0.33 * large, adult]]


def _times(rates: Rates, **factors: float) -> Rates:
    return {name: value * factors.get(name, 1) for name, value in rates.items()}


def _means(rates: Rates, option: str) -> Rates:
    return _times(rates, **{"fence": {"adult": 1.03}, "shade": {"recruits": 1.1}}.get(option, {}))


def value_for_money(rates: Rates) -> Array:
    by_rate, rate = pt.vital.elasticity(model, rates), pt.growth_rate(model(**rates))
    return rate * np.array([0.03 * by_rate["adult"], 0.1 * by_rate["recruits"], 0]) / COSTS


def _beliefs(
    means: Rates, narrowing: float = 1, power: Any = 2, recruits: Any = lognormal
) -> dict[str, Any]:
    sds = _times(SDS, recruits=1 / narrowing)
    shapes = {name: recruits if name == "recruits" else beta for name in RATES}
    powers = dict(zip(RATES, np.broadcast_to(power, 4), strict=True))
    return {name: shape(means[name], sds[name] ** powers[name]) for name, shape in shapes.items()}


def worlds(rates: Rates, option: str, replicates: int, narrowing: float = 4) -> Simulation:
    beliefs = _beliefs(_means(rates, option), narrowing if option == "shade" else 1)
    return pt.simulation.simulate(model, beliefs, replicates, seed=0)


def _parched(A: Any) -> Array:
    return 0.7 * np.array(A) * [[1, 1, 0], [1, 1, 1], [1, 1, 1]]


def kinds_of_year(rates: Rates, option: str = "no action") -> Array:
    ordinary = model(**_means(rates, option))
    return np.array([ordinary, _parched(ordinary)])


def risks(rates: Rates, runs: int, chances: tuple[float, float] = CHANCES) -> Array:
    """A row for each year to 100, and a column for each option."""
    starts = [START, START, START, (20, 10, 45)]
    curves = [
        _falls(kinds_of_year(rates, option), start, runs, 0, chances[0])[0]
        for option, start in zip(OPTIONS, starts, strict=True)
    ]
    return np.transpose(curves)


def _cactus(small: float, large: float, adult: float, recruits: float) -> Answer:
    A = np.array(model(small, large, adult, recruits))
    survival = np.array([small, large])

    def juveniles(stay: Any, move: Any) -> list[Array]:
        """The matrix with a slip in both juvenile stages, and with it in each stage alone."""
        M = A.copy()
        M[[0, 1], [0, 1]], M[[1, 2], [0, 1]] = stay, move
        return [M, *(np.where(np.arange(3) == j, M, A) for j in (0, 1))]

    up = np.array([0.43, 0.33])
    stay, move = survival * (1 - up), survival * up
    return matrix_analysis.matrix(A).also(
        Mistake(
            "stay and move swapped",
            f"{IF} 0.43 or 0.33 is taken as the share that stays. They are the shares "
            "that move up.",
            *juveniles(move, stay),
        ),
        Mistake(
            "survival left out",
            f"{IF} some juveniles stay or move up without having to survive. Multiply each share "
            "by that stage's survival, and check that `1 - share` is in brackets.",
            *(M for x in ((1 - up, up), (stay, up), (1 - up, move)) for M in juveniles(*x)),
            *(M for x in (survival - up, 1 - move) for y in (up, move) for M in juveniles(x, y)),
        ),
        Mistake(
            "counted twice",
            f"{IF} all the survivors of a juvenile stage stay, and some move up as well. Only "
            "those that do not move up should stay.",
            *(M for x in (move, up) for M in juveniles(survival, x)),
        ),
        Mistake("nobody stays", f"{IF} nobody stays in a juvenile stage.", *juveniles(0, move)),
        Mistake(
            "shares swapped",
            f"{IF} a stage is given the other stage's share. Of the survivors, 0.43 of the small "
            "juveniles move up, and 0.33 of the large ones.",
            *juveniles(survival * (1 - up[::-1]), survival * up[::-1]),
        ),
        Mistake(
            "recruits discounted",
            f"{IF} the recruits are multiplied by a survival. They are already counted alive, so "
            "enter them unchanged.",
            *(model(small, large, adult, recruits * x) for x in (small, adult)),
        ),
        Mistake(
            "arguments ignored",
            "This is the matrix at the problem set's own mean rates. Build it from the function's "
            "arguments.",
            model(**RATES),
        ),
    )


def _by_rate(rates: Rates, build: Builder = model) -> Answer:
    A = np.array(build(**rates), dtype=float)
    right = np.array([pt.vital.elasticity(build, rates)[name] for name in RATES])
    rate, E, values = pt.growth_rate(A), pt.elasticity(A), np.array([rates[k] for k in RATES])
    mistakes = [
        Mistake(
            "sensitivity for elasticity",
            "These are sensitivities, perhaps divided by λ. An elasticity is the sensitivity "
            "times the rate, divided by λ.",
            *(right * rate / values, right / values),
        ),
        Mistake("division by λ left out", f"{IF} you do not divide by λ.", right * rate),
        Mistake(
            "entries for rates",
            "These are the elasticities of single entries. Each juvenile survival appears in two "
            "entries, so find the elasticity to the vital rate itself.",
            *(E, E[A > 0], E[[0, 1, 2, 0], [0, 1, 2, 2]], E[[1, 2, 2, 0], [0, 1, 2, 2]]),
        ),
        Mistake(
            "stages for rates",
            "These are summed by stage, which adds the elasticities of adult survival and "
            "recruitment together. Find one for each vital rate.",
            *(E.sum(axis=0), [*E.sum(axis=0), E[0, 2]]),
        ),
    ]
    return Answer(
        right,
        "Make a small change to each vital rate in turn, and not to each entry.",
        mistakes,
        [*RATES],
    )


def _value_for_money(rates: Rates, lam: float, by_rate: Array) -> Answer:
    levers, rises = np.array([*by_rate[2:], 0]), np.array([0.03, 0.1, 0])
    worth, values = lam * levers * rises / COSTS, np.array([rates["adult"], rates["recruits"], 1])
    exact = [pt.growth_rate(model(**_means(rates, option))) - lam for option in OPTIONS[1:]]

    def with_or_without_lam(name: str, message: str, *results: Any) -> Mistake:
        """With or without the commonest slip, leaving out λ."""
        return Mistake(name, message, *results, *(x / lam for x in results))

    mistakes = [
        Mistake(
            "proportional for absolute",
            "These are proportional rises. Multiply them by λ to get the amounts added to λ.",
            worth / lam,
        ),
        Mistake("divided by λ", f"{IF} you divide by λ. Multiply by it.", worth / lam**2),
        with_or_without_lam(
            "cost left out", "These are not yet divided by the costs.", worth * COSTS
        ),
        with_or_without_lam(
            "multiplied by cost", f"{IF} you multiply by the costs.", worth * COSTS**2
        ),
        with_or_without_lam(
            "wrong units",
            "These are wrong by a power of ten. Measure the costs in units of 10,000.",
            *(worth / 10.0**k for k in (1, 4, 8)),
        ),
        with_or_without_lam(
            "factor for change",
            f"{IF} you use the factors, 1.03 and 1.1. The proportional change is the factor minus "
            "1.",
            lam * levers * (1 + rises) / COSTS,
        ),
        with_or_without_lam(
            "change left out", f"{IF} the size of each change is left out.", lam * levers / COSTS
        ),
        with_or_without_lam(
            "absolute for proportional",
            f"{IF} absolute and proportional changes are mixed. Multiply an elasticity by the "
            "proportional change in the rate.",
            *(worth * values, worth / values),
        ),
        with_or_without_lam(
            "wrong rate",
            f"{IF} a plan is given another rate's elasticity. Positions count from 0.",
            *(lam * by_rate[[*k, 0]] * rises / COSTS for k in ((1, 2), (3, 2), (1, 3), (2, 0))),
        ),
        with_or_without_lam(
            "costs swapped",
            f"{IF} the costs are out of order.",
            *(worth * COSTS / x for x in ([3, 4, 1], [4, 3.5, 1])),
        ),
        Mistake(
            "new λ for rise",
            f"{IF} you divide the new λ by the cost. Divide only the rise.",
            *(worth + lam / COSTS * x for x in (1, np.array([1, 1, 0]))),
        ),
        Mistake(
            "exact for predicted",
            "These come from the exact new λ. The question asks for the elasticities' prediction.",
            exact / COSTS,
        ),
        Mistake(
            "transplant left out",
            "These two are right. Add a third number, for the transplant.",
            worth[:2],
        ),
    ]
    hint = "Use the prediction: λ × elasticity × proportional change, divided by the cost."
    return Answer(worth, hint, mistakes, OPTIONS[1:])


def _r_squared(rates: Rates, build: Builder = model) -> Answer:
    @cache
    def fit(
        option: str = "", power: Any = 2, run: Any = (RUNS, SEED), shape: Any = lognormal
    ) -> tuple[Array, Array]:
        """Each rate's correlation with λ, and the slope of λ against it."""
        beliefs = _beliefs(_means(rates, option), 4 if option == "shade" else 1, power, shape)
        draws = draw_together(beliefs, run[0], run[1], None)
        table = np.array([pt.growth_rate(build_many(build, draws)), *draws.values()])
        r = np.corrcoef(table)[0, 1:]
        return r, r * table[0].std() / table[1:].std(axis=1)

    def elasticities() -> Array:
        return _by_rate(rates, build).expected

    slips = [
        Mistake.when(
            "r for R²", "you give the correlations. R² is the square of each.", lambda: fit()[0]
        ),
        Mistake.when("squared twice", "R² is squared again.", lambda: fit()[0] ** 4),
        Mistake.when(
            "slope for R²", "you give the slopes. R² is a share of the variance.", lambda: fit()[1]
        ),
        Mistake.when(
            "elasticity for R²",
            "you give elasticities, which do not depend on how uncertain the rates are.",
            elasticities,
        ),
        Mistake.when(
            "standard deviation for variance",
            "the distributions are given standard deviations. They take variances.",
            lambda: fit(power=1)[0] ** 2,
        ),
        *(
            Mistake.when(
                f"standard deviation for {shape}",
                f"`{shape}` is given a standard deviation. It takes a variance, so square it.",
                partial(lambda x: fit(power=x)[0] ** 2, powers),
            )
            for shape, powers in (("beta", (1, 1, 1, 2)), ("lognormal", (2, 2, 2, 1)))
        ),
        Mistake.when("wrong order", "the rates are in reverse order.", lambda: fit()[0][::-1] ** 2),
        Mistake.when(
            "wrong order", "they are in alphabetical order.", lambda: fit()[0][[2, 1, 3, 0]] ** 2
        ),
        Mistake.when(
            "scaled to 1",
            "the four are scaled to add up to 1. The four values of R² need not add up to 1, so "
            "do not rescale them.",
            lambda: fit()[0] ** 2 / (fit()[0] ** 2).sum(),
        ),
        Mistake.when(
            "percentages",
            "they are percentages. Give shares between 0 and 1.",
            lambda: 100 * fit()[0] ** 2,
        ),
        Mistake.when(
            "top rank for R²",
            "you give the share of replicates in which each rate has the largest elasticity.",
            lambda: [0, 0, 1, 0],
        ),
    ]
    if rates["recruits"] * (1 - rates["recruits"]) > SDS["recruits"] ** 2:  # or `beta` refuses
        cause = (
            "recruits are drawn from a beta distribution. Recruits per adult can be more than 1, "
            "so use a lognormal distribution."
        )
        slips.append(Mistake.when("beta for recruits", cause, lambda: fit(shape=beta)[0] ** 2))
    return Simulated(
        fit(run=OURS)[0] ** 2,
        "Simulate with each rate's mean and variance. R² is the square of its correlation with λ.",
        labels=[*RATES],
        within=0.015,
        exact=slips,
        seeded=lambda: fit()[0] ** 2,
        exact_only=["beta for recruits"],
    )


def _decline(rates: Rates, build: Builder = model) -> Answer:
    @cache
    def chance(adult: float, recruits: float, narrowing: float, power: float, run: Any) -> float:
        beliefs = _beliefs(_times(rates, adult=adult, recruits=recruits), narrowing, power)
        stack = build_many(build, draw_together(beliefs, run[0], run[1], None))
        return (np.linalg.det(np.eye(3) - stack) > 0).mean()  # for this life cycle, λ < 1

    def chances(power: float = 2, run: Any = (RUNS, SEED), **changed: Any) -> Array:
        """Each plan is a factor on adults, one on recruits, and how much their spread narrows."""
        plans = {"none": (1, 1, 1), "fence": (1.03, 1, 1), "shade": (1, 1.1, 4)}
        plans |= {"transplant": (1, 1, 1), **changed}
        return np.array([chance(*plan, power, run) for plan in plans.values()])

    def wrong_plans(name: str, cause: str, **changed: Any) -> Mistake:
        return Mistake.when(name, cause, partial(chances, **changed))

    both, added = (1.03, 1.1, 4), (1 + 0.03 / rates["adult"], 1 + 0.1 / rates["recruits"])
    slips = [
        Mistake.when(
            "change for chance",
            "the transplant is given 0. The transplant leaves λ unchanged, so think about what "
            "its chance of decline must be.",
            lambda: chances() * [1, 1, 1, 0],
        ),
        *slips_in_a_chance(chances, GROWTH),
        Mistake.when(
            "wrong order", "fence and shade change places.", lambda: chances()[[0, 2, 1, 3]]
        ),
        wrong_plans(
            "spread left unchanged",
            "shade does not reduce the standard deviation of recruitment.",
            shade=(1, 1.1, 1),
        ),
        wrong_plans(
            "mean left unchanged", "shade does not raise mean recruitment.", shade=(1, 1, 4)
        ),
        wrong_plans(
            "standard deviation for variance",
            "shade divides the variance by 4. It should divide the standard deviation by 4.",
            shade=(1, 1.1, 2),
        ),
        wrong_plans(
            "standard deviation for variance",
            "the distributions are given standard deviations. They take variances.",
            power=1,
        ),
        wrong_plans(
            "narrowed too far",
            "shade divides the standard deviation by 16. It should divide it by 4.",
            shade=(1, 1.1, 16),
        ),
        wrong_plans(
            "narrowed by a quarter",
            "shade takes a quarter off the standard deviation. It should divide the standard "
            "deviation by 4.",
            shade=(1, 1.1, 4 / 3),
        ),
        *(
            wrong_plans("changes pile up", PILED, shade=both, transplant=x)
            for x in (both, (1, 1, 1))
        ),
        wrong_plans("changes pile up", PILED, shade=both, transplant=(1.03, 1.1, 1)),
        wrong_plans("changes pile up", PILED, none=both, fence=both, shade=both, transplant=both),
        wrong_plans("changes pile up", PILED, transplant=(1, 1.1, 4)),
        wrong_plans(
            "added for multiplied",
            "the fence adds 0.03 to survival. Multiply by 1.03 instead.",
            fence=(added[0], 1, 1),
        ),
        wrong_plans(
            "added for multiplied",
            "shade adds 0.1 to recruitment. Multiply by 1.1 instead.",
            shade=(1, added[1], 4),
        ),
        wrong_plans("factor mistyped", "recruits are multiplied by 11, not 1.1.", shade=(1, 11, 4)),
        wrong_plans(
            "plans left out", "no plan changes the rates.", fence=(1, 1, 1), shade=(1, 1, 1)
        ),
    ]
    hint = "Simulate each option from its own means and variances."
    right = chances(run=OURS)
    return Simulated(right, hint, (), OPTIONS, within=LUCK, exact=slips, seeded=chances, errors=6)


def _drought(A: Any) -> Answer:
    A, right = np.array(A, dtype=float), _parched(A)
    recruits = A - right / 0.7
    some: list[Array] = [np.zeros((3, 3)), np.diag([0, 0, 1]), np.eye(3), 1 - np.diag([0, 0, 1])]
    return matrix_analysis.matrix(right).also(
        Mistake(
            "recruits in a drought",
            f"{IF} there are recruits. A drought has none at all.",
            *(0.7 * A, right + recruits),
        ),
        Mistake(
            "top row emptied",
            f"{IF} the whole top row is set to 0. Small juveniles that stay are not recruits.",
            right * [[0], [1], [1]],
        ),
        Mistake(
            "survival not cut",
            f"{IF} some entries are not multiplied by 0.7. A drought lowers the survival of every "
            "stage.",
            *(right / np.where(cut, 1, 0.7) for cut in some),
        ),
        Mistake(
            "share lost for share left",
            f"{IF} survival falls by 70 %. It should be multiplied by 0.7.",
            right * 3 / 7,
        ),
        Mistake("cut twice", f"{IF} 0.7 is applied twice. Start from fresh rates.", 0.7 * right),
        Mistake("ordinary year", "This is the matrix of an ordinary year.", A),
    )


def _long_run(years: Any, ordinary: float = CHANCES[0]) -> float:
    """log λs without luck: the twelfth year's growth, averaged over every run of weather."""
    shares, weights = np.ones((1, 3)) / 3, np.ones(1)
    for _ in range(12):
        n = np.concatenate([shares @ A.T for A in np.asarray(years)])
        weights = np.outer([ordinary, 1 - ordinary], weights).ravel()
        shares = n / n.sum(axis=1, keepdims=True)
    return float(weights @ np.log(n.sum(axis=1)))


def _log_rate(A: Any, drought: Array) -> Answer:
    years = np.array([A, drought], dtype=float)
    right, lams = _long_run(years), pt.growth_rate(years)
    mean_rate = pt.growth_rate(np.average(years, 0, CHANCES))
    mean_matrix = "you use the mean matrix, which hides the cost of variation."
    averaged = (
        "you average the two years' own λ, or their logarithms. The population never reaches a "
        "stable stage distribution, so simulate it instead."
    )
    formulas = [
        *(("mean matrix", mean_matrix, x) for x in (mean_rate, np.log(mean_rate))),
        *(
            ("mean of λ for the stochastic rate", averaged, x)
            for x in (lams @ CHANCES, np.log(lams @ CHANCES), np.log(lams) @ CHANCES)
        ),
        *(
            ("one kind of year", "every year uses the same matrix. Give both matrices.", x)
            for x in np.log(lams)
        ),
    ]
    mistakes = [
        Mistake(
            "equal chances",
            f"{ABOUT} half the years are droughts. Give `chances`.",
            partial(_long_run, years, 0.5),
            within=0.005,
        ),
        Mistake(
            "chances swapped",
            f"{ABOUT} nine years in ten are droughts. List the chances in the same order as the "
            "matrices.",
            partial(_long_run, years, 0.1),
            within=0.005,
        ),
        Mistake(
            "λ for log λ", "That is about λs. Give its logarithm.", np.exp(right), within=0.003
        ),
    ]
    slips = [Mistake.when(name, cause, partial(float, x)) for name, cause, x in formulas]
    hint = "Simulate from the two matrices, with their chances."
    return Simulated(right, hint, mistakes, within=0.003, exact=slips)


def _slips_in_years(rates: Rates, option: str) -> list[tuple[str, str, Array]]:
    """Wrong pairs of matrices for the fence or for shade."""
    none, right = kinds_of_year(rates), kinds_of_year(rates, option)
    rate, rise = ("adult", 0.03) if option == "fence" else ("recruits", 0.1)

    def scaled(**factors: float) -> Array:
        return kinds_of_year(_times(rates, **factors))

    slips = [
        ("plan left out", f"the {option} changes nothing.", none),
        (
            "changes pile up",
            "fence and shade are both in one plan.",
            scaled(adult=1.03, recruits=1.1),
        ),
        ("applied twice", f"the {option} is applied twice.", scaled(**{rate: (1 + rise) ** 2})),
        (
            "added for multiplied",
            f"the {option} adds {rise} to the rate. Multiply the rate by {1 + rise} instead.",
            scaled(**{rate: 1 + rise / rates[rate]}),
        ),
    ]
    if option == "fence":
        cause = "the fence is left out of drought years. It keeps out grazers in those too."
        every = scaled(small=1.03, large=1.03, adult=1.03)
        return [
            *slips,
            ("fence left out of droughts", cause, np.array([right[0], none[1]])),
            ("every survival", "the fence raises every survival. It helps only adults.", every),
        ]
    cause = "shade has recruits in a drought. There are none, even under shade."
    return [
        *slips,
        ("recruits in a drought", cause, np.array([right[0], 0.7 * right[0]])),
        ("factor mistyped", "recruits are multiplied by 11, not 1.1.", scaled(recruits=11)),
        ("factor mistyped", "recruits are multiplied by 1.01, not 1.1.", scaled(recruits=1.01)),
    ]


def _years(rates: Rates, option: str) -> Answer:
    right = kinds_of_year(rates, option)
    mistakes = [
        *(
            Mistake(name, f"{IF} {cause}", pair, within=6e-4)  # even if typed to three places
            for name, cause, pair in _slips_in_years(rates, option)
        ),
        Mistake("wrong order", "These are right, but put the ordinary year first.", right[::-1]),
        Mistake("one matrix", "This is one of the two. Give both, in a list.", *right),
        Mistake(
            "recruits in a drought", f"{IF} a drought has recruits.", [right[0], 0.7 * right[0]]
        ),
    ]
    hint = (
        "Change the plan's rate first. From the new rates, build the ordinary year and then the "
        "drought, and list them in that order."
    )
    return Answer(right, hint, mistakes, tolerance=1e-6, decimals=3)


@cache
def _weather(runs: int, seed: int, ordinary: float) -> Any:
    """The droughts that `quasi_extinction` draws with this seed, in a row for each year."""
    rng = np.random.default_rng(seed)
    return [np.flatnonzero(rng.random(runs) >= ordinary) for _ in range(100)]


def _falls(
    years: Array,
    start: Any,
    runs: int,
    seed: int,
    ordinary: float,
    counted: Any = (1, 1, 1),
    threshold: float = 25,
) -> Array:
    """By year, the share of runs that have been below 25, and the share that are below it now.

    The first row is what `quasi_extinction` gives. Two kinds of year allow a much faster way.
    """
    n, weights = np.outer(start, np.ones(runs)), np.array(counted, dtype=float)
    fallen = weights @ n < threshold
    counts = [(fallen.sum(), fallen.sum())]
    for dry in _weather(runs, seed, ordinary):
        before, n = n.take(dry, axis=1), years[0] @ n
        n[:, dry] = years[1] @ before
        below = weights @ n < threshold
        fallen |= below
        counts.append((np.count_nonzero(fallen), np.count_nonzero(below)))
    return np.transpose(counts) / runs


def _true_risks(years: Array, start: Any) -> Array:
    """By year, the chance of having been below 25, without luck.

    Every run of weather is followed with its chance. Those that lead to nearly the same plants
    are merged, or there would soon be too many.
    """
    n, weights, curve = np.array(start, dtype=float)[:, None], np.ones(1), [0.0]
    for _ in range(100):
        n, weights = np.hstack(tuple(years @ n)), np.outer(CHANCES, weights).ravel()
        kept = (n.sum(axis=0) >= 25) & (weights > 1e-9)
        n, weights = n[:, kept], weights[kept]
        total = n.sum(axis=0)
        size, small, adult = np.floor([80 * np.log(total), *(30 * n[[0, 2]] / total)])
        alike = np.unique((size * 31 + small) * 31 + adult, return_inverse=True)[1]
        sums = np.array([np.bincount(alike, weights * x) for x in (1, *n)])
        n, weights = sums[1:] / sums[0], sums[0]
        curve.append(1 - weights.sum())
    return np.array(curve)


def _risk(rates: Rates, year: int, falls: Callable[..., Array], **own: Array) -> Answer:
    """`own` replaces the pair of matrices of the fence or of shade."""
    pairs = {option: kinds_of_year(rates, option) for option in OPTIONS} | own

    def risk(
        at: tuple[int, int] = (0, year),
        ordinary: float = CHANCES[0],
        counted: Any = (1, 1, 1),
        planted: Any = (20, 10, 45),
        start: Any = START,
        threshold: float = 25,
        **changed: Array,
    ) -> Array:
        plans = zip((pairs | changed).values(), [start] * 3 + [planted], strict=True)
        run = RUNS, SEED, ordinary, counted, threshold
        return np.array([falls(tuple(x.flat), first, *run)[at] for x, first in plans])

    def wrong_run(name: str, cause: str, **changed: Any) -> Mistake:
        return Mistake.when(name, cause, partial(risk, **changed))

    both = kinds_of_year(_means(rates, "fence"), "shade")
    elsewhere = (
        "the 25 plants join a juvenile stage, or replace the 20 adults. Add them to the adults "
        "that are already there."
    )
    slips = [
        *(
            wrong_run(name, cause, **{option: pair})
            for option in OPTIONS[1:3]
            for name, cause, pair in _slips_in_years(rates, option)
            if option not in own or not np.allclose(pair, own[option])
        ),
        wrong_run("equal chances", "half the years are droughts. Give `chances`.", ordinary=0.5),
        wrong_run("chances swapped", "nine years in ten are droughts.", ordinary=0.1),
        wrong_run(
            "off by one year",
            f"you read year {year - 1}. Entry 0 is the start, so entry `t` is year `t`.",
            at=(0, year - 1),
        ),
        wrong_run("wrong year", f"you read year {120 - year}.", at=(0, 120 - year)),
        wrong_run(
            "last year only",
            "you count only the runs that are below the threshold in that year. Count those "
            "that fell below it earlier too.",
            at=(1, year),
        ),
        wrong_run("adults only", "only adults are counted. Count all stages.", counted=(0, 0, 1)),
        wrong_run(
            "transplant left out",
            "the transplant adds no plants to the starting population.",
            planted=START,
        ),
        *(
            wrong_run("transplant misplaced", elsewhere, planted=x)
            for x in ((45, 10, 20), (20, 35, 20), (20, 10, 25))
        ),
        wrong_run(
            "transplant misplaced",
            "25 plants join every stage, as in `start + 25`. Add them to the adults alone.",
            planted=(45, 35, 45),
        ),
        wrong_run("wrong threshold", "the threshold is 20 plants. Here it is 25.", threshold=20),
        wrong_run(
            "start changed",
            "every option has the 25 adults. Copy `start` before you add them.",
            start=(20, 10, 45),
        ),
        wrong_run("changes pile up", PILED, shade=both, transplant=both),
        *slips_in_a_chance(risk, SAFE),
    ]
    hint = (
        "Give each option its own ordinary year, drought year and starting population, and read "
        f"entry {year}."
    )
    plans = zip(pairs.values(), [START] * 3 + [(20, 10, 45)], strict=True)
    right = np.array([falls(tuple(x.flat), first)[year] for x, first in plans])
    return Simulated(right, hint, (), OPTIONS, within=LUCK, exact=slips, seeded=risk, errors=4)


def questions(rates: Rates = RATES) -> Questions:
    A = np.array(model(**rates))

    @cache
    def falls(entries: tuple[float, ...], start: Any, *run: Any) -> Array:
        """The curves of one run, or the true curve if no run is named."""
        pair = np.reshape(entries, (2, 3, 3))
        return _falls(pair, start, *run) if run else _true_risks(pair, start)

    def on_the_model(question: Callable[..., Answer]) -> Callable[[], BuiltOn]:
        return lambda: BuiltOn(question(rates), lambda cactus: question(rates, cactus))

    def risk_by(year: int) -> BuiltOn:
        return BuiltOn(
            _risk(rates, year, falls),
            lambda fence_years, shade_years: _risk(
                rates, year, falls, fence=fence_years, shade=shade_years
            ),
        )

    def years(option: str) -> BuiltOn:
        means = _means(rates, option)
        return BuiltOn(
            _years(rates, option), lambda cactus: [cactus(**means), _parched(cactus(**means))]
        )

    return {
        "cactus": Function(
            _cactus, {"survivals of 0.5, 0.7 and 0.95, with 2 recruits": (0.5, 0.7, 0.95, 2.0)}
        ),
        "lam": lambda: BuiltOn(
            matrix_analysis.growth_rate(A), lambda cactus: pt.growth_rate(cactus(**rates))
        ),
        "by_rate": on_the_model(_by_rate),
        "value_for_money": lambda: BuiltOn(
            _value_for_money(rates, pt.growth_rate(A), _by_rate(rates).expected),
            lambda lam, by_rate: _value_for_money(rates, lam, by_rate),
        ),
        "r_squared": on_the_model(_r_squared),
        "decline": on_the_model(_decline),
        "drought": lambda: BuiltOn(_drought(A), lambda cactus: _drought(cactus(**rates))),
        "log_rate": lambda: BuiltOn(
            _log_rate(A, _parched(A)), lambda cactus, drought: _log_rate(cactus(**rates), drought)
        ),
        "fence_years": partial(years, "fence"),
        "shade_years": partial(years, "shade"),
        "risk_20": partial(risk_by, 20),
        "risk_100": partial(risk_by, 100),
    }
