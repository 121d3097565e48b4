"""Chapter 16. No answer depends on the simulated records, so a reader may change their seed."""

from typing import Any

import numpy as np

from popteach.maths.kernels import logistic, normal

from .shared.toolkit import Answer, Array, Function, Mistake, Questions


def _score(chances: Array, hint: str, *wrong_chances: tuple[str, str, list[Array]]) -> Answer:
    """A log-likelihood, with the slips in adding it up and those in the chances themselves."""
    logs = np.log(chances)
    mistakes = [
        Mistake.when(
            "no logarithm",
            "you multiply the likelihoods but do not take the logarithm.",
            chances.prod(),
        ),
        Mistake.when(
            "added without logarithms",
            "you add the plants' likelihoods without taking their logarithms.",
            chances.sum(),
        ),
        Mistake.when(
            "logarithm of the sum",
            "you take the logarithm of the sum. Take each plant's logarithm first, and then add.",
            np.log(chances.sum()),
        ),
        Mistake.when(
            "logarithms multiplied", "the logarithms are multiplied. Add them.", logs.prod()
        ),
        Mistake.when("mean for sum", "the logarithms are averaged. Add them up.", logs.mean()),
        Mistake.when(
            "not added up",
            "you give a number for each plant. The log-likelihood is the sum of the logarithms.",
            logs,
            chances,
        ),
        Mistake.when(
            "log to base 10", "the logarithm is to base 10. Use `np.log`.", logs.sum() / np.log(10)
        ),
        Mistake.when("first plant only", "you use only the first plant.", logs[0]),
        Mistake.when("last plant only", "you use only the last plant.", logs[-1]),
    ]
    for name, cause, results in wrong_chances:
        mistakes.append(Mistake.when(name, cause, *(np.log(x).sum() for x in results)))
    return Answer(logs.sum(), hint, mistakes)


def _four_score() -> Answer:
    sizes, lived = np.array([-3, -2, -1, 1.5]), np.array([False, True, False, True])
    p, swapped = logistic(2 + 0.6 * sizes), logistic(0.6 + 2 * sizes)
    return _score(
        np.where(lived, p, 1 - p),
        "Find the chance of what happened to each plant, and add up the logarithms.",
        ("all survived", "you treat every plant as a survivor. Two of them died.", [p]),
        ("all died", "you treat every plant as dead. Two of them survived.", [1 - p]),
        (
            "deaths left out",
            "you use only the survivors. Include the chance of dying for each plant that died.",
            [p[lived]],
        ),
        (
            "survivors left out",
            "you use only the plants that died. Include the survivors too.",
            [1 - p[~lived]],
        ),
        (
            "fates exchanged",
            "you use 1 − p for the survivors and p for the dead. It should be the other way round.",
            [np.where(lived, 1 - p, p)],
        ),
        (
            "slope for intercept",
            "the slope and the intercept are exchanged.",
            [np.where(lived, swapped, 1 - swapped)],
        ),
    ).also(
        Mistake.when(
            "survivals only",
            "you give each plant's chance of surviving. Now find the chance of each one's fate.",
            p,
        ),
        Mistake.when(
            "1 outside the logarithm",
            "you use 1 − log p for a plant that died. Use log(1 − p).",
            np.where(lived, np.log(p), 1 - np.log(p)).sum(),
        ),
    )


def _growth_score(a: float, b: float, sd: float, z: Array, z_next: Array) -> Answer:
    mean = a + b * z

    def bell(*centres: Any) -> list[Array]:
        return [normal(z_next, centre, sd) for centre in centres]

    squares = ((z_next - mean) ** 2).sum()
    return _score(
        normal(z_next, mean, sd),
        "Find the height of the bell curve at each plant's next size, and add up the logarithms.",
        (
            "sizes exchanged",
            "you predict this year's size from next year's. It should be the other way round.",
            [normal(z, a + b * z_next, sd)],
        ),
        (
            "one size twice",
            "you use the same year's size twice. The line uses `z` to predict `z_next`.",
            [normal(z, mean, sd), *bell(a + b * z_next)],
        ),
        ("slope for intercept", "the slope and the intercept are exchanged.", bell(b + a * z)),
        (
            "line left out",
            "the mean of the bell curve is this year's size. It should be a + bz.",
            bell(z),
        ),
        (
            "part of the line",
            "part of a + bz is missing from the mean of the bell curve.",
            bell(b * z, a, a + z, a + b),
        ),
        (
            "line bent",
            "you apply `logistic` or `np.exp` to the line. The mean size is simply a + bz.",
            bell(logistic(mean), np.exp(mean)),
        ),
        ("variance for sd", "`normal` is given the square of `sd`.", [normal(z_next, mean, sd**2)]),
        ("sd left out", "the standard deviation is 1, and not `sd`.", [normal(z_next, mean, 1)]),
    ).also(
        Mistake.when(
            "squares for score",
            "you add the squared distances from the line. Add the logarithms of the heights.",
            *(squares, -squares, -squares / (2 * sd**2)),
        )
    )


def _residual_sd(z: Array, z_next: Array) -> Answer:
    (b, a), (d, c) = np.polyfit(z, z_next, 1), np.polyfit(z_next, z, 1)
    misses = z_next - (a + b * z)

    def spread(*values: Array) -> list[float]:
        return [float(x.std(ddof=ddof)) for x in values for ddof in (0, 1, 2)]

    mistakes = [
        Mistake.when(
            "sizes for residuals",
            "you take the standard deviation of the sizes. Use the residuals.",
            *spread(z_next, z),
        ),
        Mistake.when(
            "change for residual",
            "you subtract this year's size. Subtract the size that the line predicts.",
            *spread(z_next - z),
        ),
        Mistake.when(
            "line for residuals",
            "you take the standard deviation of the predicted sizes. Use the residuals.",
            *spread(b * z),
        ),
        Mistake.when(
            "slope for intercept",
            "the slope and the intercept are exchanged. `np.polyfit` gives the slope first.",
            *spread(z_next - a * z),
        ),
        Mistake.when(
            "sizes exchanged",
            "the line is fitted to predict this year's size from the next.",
            *spread(z_next - (c + d * z), z - (c + d * z_next)),
        ),
        Mistake.when(
            "one size twice",
            "you use the same year's size twice. Predict from `z`, and compare with `z_next`.",
            *spread(z - b * z, z_next - b * z_next),
        ),
        Mistake.when(
            "brackets",
            "`slope * z` is added. Put brackets round the whole line before you subtract it.",
            *spread(z_next + b * z),
        ),
        Mistake.when(
            "variance for sd",
            "you give the variance. Take its square root.",
            *np.square(spread(misses)),
        ),
        Mistake.when(
            "signs dropped",
            "you make all the residuals positive. Keep their signs.",
            *spread(np.abs(misses)),
        ),
        Mistake.when(
            "mean miss",
            "you average the distances from the line. Use `np.std` on the residuals.",
            np.abs(misses).mean(),
        ),
        Mistake.when(
            "residuals only",
            "you return the residuals. Return their standard deviation.",
            misses,
            -misses,
        ),
    ]
    right, *others = spread(misses)
    hint = "Subtract the predicted size from each next size, and take the standard deviation."
    return Answer(right, hint, mistakes, others=others)


def _fecundity(z: Array, fits: dict[str, Any]) -> Answer:
    def line(name: str, order: int = 1) -> Array:
        a, b = fits[name][::order]
        return a + b * z

    odds, logs, each = line("flowering"), line("flowers"), fits["per_flower"]
    chance, number = logistic(odds), np.exp(logs)
    right = chance * number * each
    mistakes = [
        Mistake.when(
            "all flower",
            "you assume that every plant flowers. Multiply by the chance of flowering.",
            number * each,
        ),
        Mistake.when(
            "flowers for recruits",
            "you give the number of flowers. Multiply it by the recruits per flower.",
            chance * number,
            number,
        ),
        Mistake.when("one flower each", "the number of flowers is left out.", chance * each),
        Mistake.when(
            "no exp",
            "you do not apply `np.exp` to the line for the number of flowers.",
            chance * logs * each,
        ),
        Mistake.when(
            "no logistic",
            "you do not apply `logistic` to the line for the chance of flowering.",
            odds * number * each,
        ),
        Mistake.when(
            "bare lines",
            "you use the straight lines unchanged. One needs `logistic`, and the other `np.exp`.",
            odds * logs * each,
        ),
        Mistake.when(
            "wrong function",
            "you use the wrong function. A chance needs `logistic`, and a count needs `np.exp`.",
            *(np.exp(odds) * number * each, chance * logistic(logs) * each),
            np.exp(odds) * logistic(logs) * each,
        ),
        Mistake.when(
            "one pair twice",
            "both lines use the same fit. Use `flowering` for one and `flowers` for the other.",
            *(chance * np.exp(odds) * each, logistic(logs) * number * each),
        ),
        Mistake.when(
            "log for exp",
            "you use `np.log` in place of `np.exp`.",
            chance * np.log(abs(logs)) * each,
        ),
        Mistake.when(
            "survival included",
            "you multiply by survival. Flowers are counted at the census, so leave it out.",
            right * logistic(line("survival")),
        ),
        Mistake.when(
            "divided for multiplied", "you divide by the recruits per flower.", right / each**2
        ),
        Mistake.when(
            "added for multiplied",
            "you add the three factors. Multiply them.",
            chance + number + each,
        ),
        Mistake.when("brackets", "`per_flower` is inside `np.exp`.", chance * np.exp(logs * each)),
        Mistake.when(
            "slope for intercept",
            "the slopes and intercepts are exchanged. Each pair has its intercept first.",
            logistic(line("flowering", -1)) * np.exp(line("flowers", -1)) * each,
        ),
        Mistake.when(
            "added up",
            "you add up the recruits of all the sizes. Return one number for each size.",
            right.sum(),
        ),
    ]
    hint = "Multiply the chance of flowering, the number of flowers and the recruits per flower."
    return Answer(right, hint, mistakes)


def questions() -> Questions:
    seven = (
        np.array([-3.1, -2.2, -1.4, -0.3, 0.4, 1.6, 2.3]),
        np.array([-1.6, -2.1, -0.2, -0.7, 1.1, 0.6, 2.0]),
    )
    five = np.array([0.5, 1.2, 2.6, 3.1, 4.4]), np.array([1.9, 1.3, 3.2, 2.4, 3.9])
    fits = {
        "survival": (1.1, 0.4),
        "flowering": (-0.4, 0.9),
        "flowers": (1.3, 0.6),
        "per_flower": 0.07,
    }
    return {
        "four_score": _four_score,
        "growth_score": Function(
            _growth_score,
            {
                "7 imaginary plants": (0.2, 0.7, 0.6, *seven),
                "5 others, with another line": (1.1, 0.5, 0.8, *five),
            },
        ),
        "residual_sd": Function(_residual_sd, {"7 imaginary plants": seven, "5 others": five}),
        "fecundity": Function(
            _fecundity,
            {
                "5 sizes, with made-up fits": (five[0], fits),
                "7 sizes, with other fits": (
                    seven[0],
                    fits | {"flowering": (0.8, 0.5), "flowers": (2.1, 0.3), "per_flower": 0.2},
                ),
            },
            one_at_a_time=True,
        ),
    }
