"""Chapter 10."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

import numpy as np

import popteach as pt
from popteach.exercises.simulated_answers import RUNS, SEED, Simulated

from .shared.simulated_chances import SAFE, slips_in_a_chance
from .shared.toolkit import Answer, Array, Function, Mistake, Questions

MEAN_OF_RATES = "mean of λ for the stochastic rate"
IF = "This is what you get if"
NATURAL = "Use the natural logarithm, `np.log`, which `np.exp` undoes."


def _annual_rate() -> Answer:
    growth, shares = np.array([1.3, 0.4]), np.array([0.75, 0.25])
    logs = np.log(growth)

    def logged_or_not(name: str, message: str, *log_rates: float) -> Mistake:
        """With the logarithm undone or not."""
        return Mistake(name, message, *log_rates, *np.exp(log_rates))

    mistakes = [
        logged_or_not(
            MEAN_OF_RATES,
            "This comes from the ordinary average. Growth multiplies, so average the logarithms.",
            *np.log([shares @ growth, growth.mean()]),
        ),
        Mistake("log λ for λ", "That is log λs. Now use `np.exp` to get λs itself.", shares @ logs),
        logged_or_not(
            "equal weights", f"{IF} good years are only as common as bad ones.", logs.mean()
        ),
        logged_or_not(
            "weights swapped", f"{IF} the bad year is the common one.", shares[::-1] @ logs
        ),
        logged_or_not(
            "four years",
            "This is the growth over four years. Give the growth per year.",
            4 * shares @ logs,
        ),
        logged_or_not(
            "wrong count",
            f"{IF} the years are miscounted. Add the logarithms for three good years and one bad "
            "year, and divide by 4.",
            *(4 * shares @ logs / k for k in (2, 3)),
            *(logs.sum(), logs.sum() / 4, np.array([2, 1]) @ logs / 3),
        ),
        logged_or_not(
            "brackets",
            f"{IF} only the bad year is divided by 4. Put brackets round all four years.",
            3 * logs[0] + logs[1] / 4,
        ),
        Mistake(
            "divided for root",
            f"{IF} the four years' growth is divided by 4. Divide the sum of their logarithms.",
            1.3**3 * 0.4 / 4,
        ),
        logged_or_not(
            "weights inside",
            f"{IF} you multiply by the shares of years before taking logarithms. Take the "
            "logarithms first, and then multiply each by its share.",
            *(np.log(shares * growth).sum(), np.log(shares * growth).mean()),
            np.log(3 * 1.3 * 0.4) / 4,
        ),
        Mistake(
            "logarithm left out",
            f"{IF} `np.exp` is used on the ordinary average. Take logarithms first.",
            np.exp(shares @ growth),
        ),
        logged_or_not(
            "wrong logarithm", f"This uses base 10. {NATURAL}", shares @ np.log10(growth)
        ),
        logged_or_not(
            "first annual", "This is for the first annual, in the text.", np.log(0.9) / 2
        ),
    ]
    hint = "Multiply each logarithm by its share of the years, add the results, and use `np.exp`."
    return Answer(np.exp(shares @ logs), hint, mistakes)


def _after_four_years(matrices: Array) -> Answer:
    order, start = [2, 0, 0, 3], np.full(6, 100.0)

    def projected(stack: Array) -> Array:
        n = start
        for A in stack:
            n = A @ n
        return n

    right = projected(matrices[order])
    mistakes = [
        Mistake.when(
            "order ignored",
            "the matrices are used in the order 0, 1, 2, 3. Loop over `order` itself.",
            projected(matrices),
        ),
        Mistake.when(
            "order reversed",
            "the years are in reverse order. The first year's matrix must multiply the starting "
            "numbers.",
            projected(matrices[order[::-1]]),
        ),
        Mistake.when(
            "not updated",
            "only one year is projected. Inside the loop, store each year's result under the name "
            "that the next year will multiply.",
            *(matrices[k] @ start for k in (2, 3)),
        ),
        Mistake.when(
            "same matrix each year",
            "one matrix is used in all four years. Let the loop's variable choose the matrix.",
            *(projected(matrices[[k] * 4]) for k in range(4)),
        ),
        Mistake.when(
            "transposed",
            "the matrix is on the right of `@`. It goes on the left.",
            projected(matrices[order].mT),
        ),
        Mistake.when(
            "another start",
            "you start with 1 in each stage, or with 100 in all. Start with 100 in each stage.",
            *(right / 100, right / 6),
        ),
        Mistake("total for stages", "This is the total. Give all six stages.", right.sum()),
    ]
    hint = "The six numbers should change four times as your loop runs."
    return Answer(right, hint, mistakes, pt.datasets.heather()[1985].stages)


def _bad_year_effect(matrices: Array) -> Answer:
    mean, bad = matrices.mean(axis=0), matrices[2]
    S = pt.sensitivity(mean)
    mistakes = [
        Mistake(
            "the year's own λ",
            "This is the λ of 1987. You also get it if you use that year's own sensitivities. Use "
            "the sensitivities of the mean matrix.",
            pt.growth_rate(bad),
        ),
        Mistake.when(
            "another matrix",
            "the entries come from another year, or from the mean matrix. Use `matrices[2]`.",
            *((S * A).sum() for A in (*matrices[[0, 1, 3]], mean)),
        ),
        Mistake.when(
            "@ for *",
            "you multiply with `@`. Multiply entry by entry, with `*`.",
            *((S @ bad).sum(), (bad @ S).sum()),
        ),
        Mistake.when(
            "elasticity for sensitivity",
            "the entries are multiplied by elasticities. Use sensitivities.",
            (pt.elasticity(mean) * bad).sum(),
        ),
        Mistake(
            "effects not summed",
            "These are the right products. Add them all up into one number, with `.sum()`.",
            *(S * bad, (S * bad).sum(axis=0), (S * bad).sum(axis=1)),
        ),
    ]
    hint = "Before you add up the products, they should form a 6 × 6 table."
    return Answer((S * bad).sum(), hint, mistakes)


def _log_growth(matrices: Array, order: Sequence[int]) -> Answer:
    size, years, ones = len(matrices[0]), len(order), np.ones(len(matrices[0]))

    def totals(
        stack: Any = matrices[order],
        start: Any = ones / size,
        carry: Callable[[Array], Array] = lambda n: n / n.sum(),
    ) -> Array:
        """The total after each year's multiplication."""
        found = []
        for A in stack:
            found.append((A @ start).sum())
            start = carry(A @ start)
        return np.array(found)

    def wrong_loop(name: str, message: str, *changes: dict[str, Any]) -> Mistake:
        return Mistake(name, message, *(lambda x=x: np.log(totals(**x)).mean() for x in changes))

    growth = totals()
    logs = np.log(growth)
    hint = "Each year, multiply, record the logarithm of the total, and rescale."
    if years > 1000:  # so long that the total underflows, unless it is rescaled

        def underflow(start: Array) -> float:
            return np.log(totals(start=start, carry=np.array)[-1] / start.sum()) / years

        vanished = Mistake(
            "not rescaled",
            f"{IF} the numbers shrink until the computer cannot store them. Rescale every year.",
            *(partial(underflow, scale * ones) for scale in (1, 1 / size)),
        )
        return Answer(logs.mean(), hint, [vanished])
    lams, every = pt.growth_rate(matrices[order]), pt.growth_rate(matrices)
    mean_rates = [pt.growth_rate(stack.mean(axis=0)) for stack in (matrices[order], matrices)]
    mistakes = [
        Mistake(
            MEAN_OF_RATES,
            "This averages each matrix's own λ, but the population never reaches a stable stage "
            "distribution. Project one population through the years, and use the growth of its "
            "total.",
            *(x for y in (lams, every) for x in (y.mean(), np.log(y.mean()), np.log(y).mean())),
        ),
        Mistake(
            "mean matrix",
            "That comes from the mean matrix. Use each year's own matrix in turn.",
            *mean_rates,
            *np.log(mean_rates),
        ),
        Mistake(
            "mean before logarithm",
            "This averages the yearly growth itself. Take each year's logarithm first.",
            *(growth.mean(), np.log(growth.mean())),
        ),
        Mistake("λ for log λ", "That is λs. Return its logarithm.", np.exp(logs.mean())),
        Mistake("sum for mean", "That is the sum over the years. Return the mean.", logs.sum()),
        Mistake(
            "list for mean",
            "This has a value for each year. Return one number, the mean of the logarithms.",
            logs,
            growth,
        ),
        Mistake(
            "one year",
            "This comes from the first or the last year alone. Keep every year's logarithm, and "
            "return after the loop has ended.",
            *logs[[0, -1]],
            *logs[[0, -1]] / years,
        ),
        Mistake(
            "wrong count",
            f"{IF} the sum is divided by something other than the number of years, `len(order)`.",
            *(logs.sum() / k for k in (years - 1, years + 1, len(matrices), size)),
            many=True,
        ),
        wrong_loop(
            "off by one year",
            f"{IF} the first or the last year is left out. Use every entry of `order`.",
            *({"stack": matrices[part]} for part in (order[1:], order[:-1])),
        ),
        wrong_loop(
            "start not scaled",
            f"{IF} the starting numbers do not sum to 1, so that the first year's total is not its "
            "growth factor. Divide the starting numbers by their sum.",
            *({"start": start} for start in (ones, ones / len(matrices))),
        ),
        wrong_loop(
            "another start",
            f"{IF} everyone starts in the first stage. Start with equal shares.",
            {"start": np.eye(size)[0]},
        ),
        wrong_loop(
            "not rescaled",
            "These are the logarithms of the totals. Rescale each year, so that the total after "
            "multiplying is that year's growth.",
            *({"carry": np.array, "start": start} for start in (ones, ones / size)),
        ),
        wrong_loop(
            "not updated",
            f"{IF} every year starts from equal shares. Start each year from the shares that the "
            "previous year ended with.",
            {"carry": lambda n: ones / size},
        ),
        wrong_loop(
            "rescaled wrongly",
            f"{IF} you rescale by something other than the total. Shares must sum to 1.",
            *({"carry": lambda n, by=by: n / by(n)} for by in (np.max, np.mean, np.linalg.norm)),
        ),
        Mistake(
            "measured after rescaling",
            "This is 0, the logarithm of 1. Perhaps the total is recorded just after rescaling, "
            "when it is always 1, or the yearly logarithms are never stored.",
            0,
            within=1e-12,
        ),
        wrong_loop(
            "transposed",
            f"{IF} the matrix is on the right of `@`. It goes on the left.",
            {"stack": matrices[order].mT},
        ),
        wrong_loop(
            "order ignored",
            f"{IF} the matrices are not taken from `order`. Year t uses `matrices[order[t]]`.",
            {"stack": matrices},
            {"stack": matrices[np.arange(years) % len(matrices)]},
            *({"stack": [A] * years} for A in matrices),
        ),
        wrong_loop(
            "order misread",
            f"{IF} you subtract 1 from each entry of `order`, or use it as a position in `order`. "
            "Each entry is already a position in `matrices`, counted from 0.",
            *({"stack": matrices[k]} for k in (np.subtract(order, 1), np.take(order, order))),
        ),
        Mistake("wrong logarithm", f"This uses base 10. {NATURAL}", np.log10(growth).mean()),
    ]
    return Answer(logs.mean(), hint, mistakes)


def _approximation(matrices: Array) -> Answer:
    """The years may be all that there are (variance over n) or a sample (over n − 1)."""
    mean = matrices.mean(axis=0)
    rate, S = pt.growth_rate(mean), pt.sensitivity(mean)

    def variances(weighed: Array) -> Array:
        effects = weighed.reshape(len(weighed), -1).sum(axis=1)
        return np.array([effects.var(), effects.var(ddof=1)])

    def taxed(variance: Any) -> Array:
        return np.log(rate) - np.array(variance) / (2 * rate**2)

    variance = variances(S * matrices)
    value, tax = taxed(variance), variance / (2 * rate**2)
    each = [(S**2 * matrices.var(axis=0, ddof=k)).sum() for k in (0, 1)]
    lams, own = pt.growth_rate(matrices), pt.sensitivity(matrices)
    mistakes = [
        Mistake(
            "mean matrix",
            "That is log λ of the mean matrix, with nothing subtracted. Find four effects, one "
            "from each year's matrix, and use their variance as τ².",
            np.log(rate),
        ),
        Mistake(
            "variance squared",
            f"{IF} the variance is squared again. The variance is already τ², so do not square it.",
            *taxed(variance**2),
        ),
        Mistake(
            "standard deviation for variance",
            f"{IF} you use τ, the standard deviation, where the formula has τ², the variance.",
            *taxed(variance**0.5),
        ),
        Mistake(
            MEAN_OF_RATES,
            "This uses the variance of the four λ, or of their logarithms. To find a year's "
            "effect, multiply its entries by the mean matrix's sensitivities and add them up.",
            *taxed([*variances(lams), *variances(np.log(lams))]),
            *taxed(variances(own * matrices)),
            many=True,
        ),
        Mistake(
            "λ from the years",
            f"{IF} λ is an average of the yearly λ, or one of them. Use that of the mean matrix.",
            *(np.log(x) - v / (2 * x**2) for x in (lams.mean(), *lams) for v in variance),
            many=True,
        ),
        Mistake("λ for log λ", "That is λs. Give its logarithm.", *np.exp(value)),
        Mistake("logarithm left out", f"{IF} you start from λ, and not log λ.", *rate - tax),
        Mistake(
            "brackets",
            f"{IF} the variance is right, but is not divided by 2λ². Check the denominator, and "
            "put brackets round all of it.",
            *np.log(rate)
            - np.outer([2, 0.5, rate, rate / 2, rate**2, rate**4, 2 * rate**2], tax).ravel(),
            many=True,
        ),
        Mistake(
            "brackets",
            f"{IF} log λ and the variance term are inside the same brackets. Find log λ and τ² / "
            "(2λ²) separately, and then subtract.",
            *(np.log(rate) - variance) / (2 * rate**2),
            *np.log(rate - tax),
            many=True,
        ),
        Mistake(
            "tax added",
            f"{IF} τ² / (2λ²) is added. Subtract it, because variation slows growth.",
            *taxed(-variance),
        ),
        Mistake(
            "tax alone",
            "This is only the cost of variation, τ² / (2λ²). Subtract that cost from log λ.",
            *tax,
            *-tax,
        ),
        Mistake("variance alone", "This is τ². Now put it into the formula.", *variance),
        Mistake(
            "elasticity for sensitivity",
            f"{IF} the entries are multiplied by elasticities. Use sensitivities.",
            *taxed(variances(pt.elasticity(mean) * matrices)),
            many=True,
        ),
        Mistake(
            "@ for *",
            f"{IF} you multiply the sensitivities and the matrix with `@`. Multiply entry by "
            "entry, with `*`.",
            *taxed([*variances(S @ matrices), *variances(matrices @ S)]),
            many=True,
        ),
        Mistake(
            "sensitivity left out",
            f"{IF} the entries are not multiplied by their sensitivities.",
            *taxed([*variances(matrices), matrices.var()]),
            many=True,
        ),
        Mistake(
            "v and w swapped",
            f"{IF} the sensitivities are transposed.",
            *taxed(variances(S.T * matrices)),
            many=True,
        ),
        Mistake(
            "effects not summed",
            f"{IF} a year's products of entry and sensitivity are not added up into one effect "
            "before you take the variance. Use `.sum()` on each year's table.",
            *taxed([*each, *variances(S * matrices / S.size)]),
            *(taxed(x.var(ddof=k)) for x in (S * matrices, (S * matrices).sum(1)) for k in (0, 1)),
            many=True,
        ),
        Mistake(
            "mean for variance",
            f"{IF} you use the mean of the effects. τ² is their variance.",
            *taxed([rate, rate**2]),
        ),
        Mistake("wrong logarithm", f"This uses base 10. {NATURAL}", *np.log10(rate) - tax),
    ]
    # The variance of the four λ, over n, comes within 0.09 % of the right answer over n − 1.
    hint = "Find each year's effect, then their variance."
    return Answer(value[1], hint, mistakes, tolerance=6e-4, others=[value[0]])


def _fallen(years: int, climbing_back: bool = False) -> float:
    """The exact chance that the annual plant is, or has been, below a tenth of its start."""
    safe = np.ones(1)  # by the number of wet years so far
    for year in range(1, years + 1):
        safe, wet = np.convolve(safe, [0.5, 0.5]), np.arange(year + 1)
        if year == years or not climbing_back:
            safe[1.5**wet * 0.6 ** (year - wet) < 0.1] = 0
    return 1 - safe.sum()


def _annual_risk() -> Answer:
    @cache
    def futures() -> Array:
        return 1000 * np.random.default_rng(SEED).choice([1.5, 0.6], (50, RUNS)).cumprod(axis=0)

    def share(rows: Any = slice(20), pick: Any = np.min, floor: float = 100) -> float:
        return (pick(futures()[rows], axis=0) < floor).mean()

    last = (
        "you count the futures that are below the threshold in one particular year. Count all "
        "that have been below it at any time up to year 20."
    )
    whole = "you look at all 50 years. Keep only the rows up to year 20."
    shifted = "you include year 21. Row 0 is year 1, and a slice stops before its end."
    slips = [
        *(Mistake.when("last year only", last, partial(share, [row])) for row in (19, 20, 49)),
        Mistake.when("whole run", whole, partial(share, slice(None))),
        # No future first falls in year 20.
        Mistake.when("off by one year", shifted, partial(share, slice(21))),
        Mistake.when(
            "later years", "you keep the years after 20.", partial(share, slice(20, None))
        ),
        Mistake.when(
            "highest for lowest",
            "you take each future's highest count.",
            partial(share, pick=np.max),
        ),
        Mistake.when(
            "mean for lowest", "you take each future's mean count.", partial(share, pick=np.mean)
        ),
        *(
            Mistake.when(
                "wrong threshold",
                f"the threshold is {x:,}. Here it is 100.",
                partial(share, floor=x),
            )
            for x in (20, 1000)
        ),
        *slips_in_a_chance(share, SAFE),
        Mistake.when(
            "years for futures",
            "you count every year of every future. Take each future's lowest count first.",
            lambda: (futures()[:20] < 100).mean(),
        ),
        Mistake.when(
            "rows for columns",
            "you mix up the rows and the columns. Each row is a year, and each column a future.",
            lambda: (futures()[:20].min(axis=1) < 100).mean(),
            lambda: (futures()[:, :20].min(axis=0) < 100).mean(),
        ),
    ]
    about = "This is about what you get if"
    mistakes = [
        Mistake("last year only", f"{about} {last}", _fallen(20, climbing_back=True), within=0.012),
        Mistake("whole run", f"{about} {whole}", _fallen(50), within=0.012),
        Mistake(
            "lowest counts",
            "These are the lowest counts. Now find the share of them that are below 100.",
            lambda: futures()[:20].min(axis=0),
        ),
    ]
    hint = "Find each future's lowest count in the first 20 rows."
    return Simulated(_fallen(20), hint, mistakes, within=0.017, exact=slips)  # 10,000 futures' luck


def questions() -> Questions:
    heather = np.array([*pt.datasets.heather().values()])
    birds = np.array([[[0, 3], [0.6, 0.5]], [[0, 0.2], [0.2, 0.7]]])
    rng = np.random.default_rng(0)
    return {
        "annual_rate": _annual_rate,
        "after_four_years": partial(_after_four_years, heather),
        "log_growth": Function(
            _log_growth,
            {
                "40 years of the heather": (heather, rng.integers(4, size=40).tolist()),
                "25 years of a bird": (birds, rng.integers(2, size=25).tolist()),
                "2,000 years of a steep decline": (np.array([0.6 * np.eye(2)]), [0] * 2000),
            },
            {"matmul": "`len(matrices)` counts matrices, and `len(matrices[0])` counts stages."},
        ),
        "bad_year_effect": partial(_bad_year_effect, heather),
        "approximation": partial(_approximation, heather),
        "annual_risk": _annual_risk,
    }
