"""Chapter 18."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

import popteach as pt

from .shared.toolkit import Answer, Array, Function, Mistake, Questions

SPAWNING = np.array([0, 0, 0.112, 0.532, 1])
EGGS, S0, BETA = SPAWNING * [0, 0, 3185, 3940, 4336], 0.002267, 1e-6
OLDER_BETA = 1e-3  # in students' older copies of the chapter, whose river is 1,000 times smaller
AT_SEA = np.diag(0.8 * (1 - SPAWNING[:4]), -1)
R0 = S0 * EGGS @ np.cumprod([1, *AT_SEA.diagonal(-1)])


@dataclass(frozen=True)
class _EitherRiver(Answer):
    """A number that depends on β. An older copy of the chapter is judged at its own scale."""

    older: Answer | None = None

    def for_notebook(self, variables: Mapping[str, Any]) -> Answer:
        beta = variables.get("beta")
        is_older = isinstance(beta, float) and np.isclose(beta, OLDER_BETA)
        return self.older if is_older and self.older else self


def _either_river(question: Callable[[float], Answer]) -> Answer:
    now = question(BETA)
    return _EitherRiver(now.expected, now.hint, now.mistakes, older=question(OLDER_BETA))


def _settled(
    clutch: float = 1, gravel: float = 1, sea: float = 1, ricker: bool = False, beta: float = BETA
) -> Array:
    """The fish of each age at equilibrium, where an egg just replaces itself."""
    alive = np.cumprod([1, *sea * AT_SEA.diagonal(-1)])
    per_recruit = clutch * EGGS @ alive
    sparse = gravel * S0 * per_recruit
    return alive * max(0, np.log(sparse) if ricker else sparse - 1) / beta / per_recruit


def _step(n: Array, U: Array, eggs: Array, s0: float, beta: float) -> Answer:
    laid, older, first = eggs @ n, U @ n, np.arange(len(n)) == 0
    factor = 1 / (1 + beta * laid)
    young = laid * s0 * factor

    def born(name: str, cause: str, *numbers: Any) -> Mistake:
        return Mistake.when(name, cause, *(older + first * number for number in numbers))

    mistakes = [
        born("no crowding", "the eggs survive at `s0`, however many there are.", laid * s0),
        born(
            "s0 left out",
            "`s0` is left out. Egg survival is `s0` times the rule's factor.",
            laid * factor,
        ),
        born("eggs for fish", "every egg that is laid survives.", laid),
        born(
            "survival for survivors",
            "the first stage holds a survival rate, or only the rule's factor. Multiply the "
            "survival rate by the number of eggs.",
            *(s0 * factor, factor),
        ),
        born(
            "wrong crowd",
            "x in the rule is a number of fish, or of surviving eggs. It should be the total "
            "number of eggs laid.",
            *(laid * s0 / (1 + beta * x) for x in (n.sum(), n[0], laid * s0, n[eggs > 0].sum())),
        ),
        born(
            "each age crowded alone",
            "the rule is applied to each age's eggs separately. Add up all the eggs first.",
            (eggs * n * s0 / (1 + beta * eggs * n)).sum(),
        ),
        born(
            "fish left out",
            "the eggs per fish are added up without being multiplied by the numbers of fish.",
            eggs.sum() * s0 / (1 + beta * eggs.sum()),
        ),
        born("Ricker", "the Ricker rule is used.", laid * s0 * np.exp(-beta * laid)),
        born(
            "multiplied for divided",
            "survival is multiplied by 1 + βx, so that crowding raises it. Divide instead.",
            laid * s0 / factor,
        ),
        born(
            "brackets",
            "you do not divide by the whole of 1 + βx. Put brackets round it.",
            *(laid * s0 + beta * laid, laid * (s0 + beta * laid), s0 / (1 + beta) * laid**2),
        ),
        born("1 left out", "survival is divided by βx, without the 1.", s0 / beta),
        born("no births", "no young are put in the first stage.", 0),
        Mistake.when(
            "eggs counted late",
            "the eggs are laid by next year's fish. Count them from `n`, before `U` moves it.",
            older + first * s0 * (eggs @ older) / (1 + beta * eggs @ older),
        ),
        Mistake.when(
            "every stage crowded",
            "crowding reduces the older fish too. It should affect only the eggs.",
            older * factor + first * young,
        ),
        Mistake.when("young in every stage", "the young are added to every stage.", older + young),
        Mistake.when(
            "not aged", "the older fish stay as they were. Use `U`.", np.where(first, young, n)
        ),
        Mistake.when("transposed", "`U` is on the right of `@`.", np.where(first, young, n @ U)),
        Mistake.when(
            "young aged too",
            "the young are added before you multiply by `U`. Add them afterwards.",
            U @ np.where(first, young, n),
        ),
        Mistake.when("young only", "only the young are returned. Return every stage.", young),
        Mistake.when(
            "matrix for numbers",
            "the year's matrix is returned. Multiply it by `n`.",
            U + np.outer(first, eggs * s0 * factor),
        ),
    ]
    hint = "Count the eggs, find how many survive, and put those in the first stage of `U @ n`."
    return Answer(older + first * young, hint, mistakes)


def _ricker_eggs(beta: float) -> Answer:
    log, lam = np.log(R0), pt.growth_rate(AT_SEA + np.outer(np.eye(5)[0], S0 * EGGS))
    fish = _settled(ricker=True, beta=beta)
    mistakes = [
        Mistake.when("Beverton–Holt", "the Beverton–Holt rule is used.", (R0 - 1) / beta),
        Mistake.when(
            "λ for R0", "you use λ, the growth per year, in place of R0.", np.log(lam) / beta
        ),
        Mistake.when(
            "log to base 10", "the logarithm is to base 10. Use `np.log`.", np.log10(R0) / beta
        ),
        Mistake.when(
            "no logarithm", "you divide R0 itself by β. Take its logarithm first.", R0 / beta
        ),
        Mistake.when("exp for log", "you use `np.exp` where you need `np.log`.", np.exp(R0) / beta),
        Mistake.when(
            "1 subtracted", "1 is subtracted as well.", np.log(R0 - 1) / beta, (log - 1) / beta
        ),
        Mistake.when("β left out", "you find βx. Divide by β to get x.", log),
        Mistake.when(
            "multiplied for divided", "you multiply by β instead of dividing by it.", log * beta
        ),
        Mistake.when("brackets", "β is inside the logarithm.", np.log(R0 / beta)),
        Mistake.when(
            "upside down", "you divide β by log R0. Divide log R0 by β instead.", beta / log
        ),
        Mistake.when(
            "peak of the curve",
            "you find the peak of the stock–recruitment curve, not the equilibrium.",
            1 / beta,
        ),
        Mistake.when(
            "fish for eggs", "you count fish, and not eggs.", fish, fish.sum(), SPAWNING @ fish
        ),
    ]
    return Answer(log / beta, "Solve R0 × exp(−βx) = 1 for x.", mistakes)


def _clutch_elasticity() -> Answer:
    step, runs = 1e-6, [SPAWNING @ _settled(beta=beta) for beta in (BETA, OLDER_BETA)]

    def change(ricker: bool = False, **factors: float) -> float:
        after = _settled(ricker=ricker, **factors)
        return float(SPAWNING @ after / (SPAWNING @ _settled(ricker=ricker)) - 1)

    right = change(clutch=1 + step) / step
    measured = AT_SEA + np.outer(np.eye(5)[0], S0 * EGGS / R0)
    mistakes = [
        Mistake.when(
            "sensitivity for elasticity",
            "the change in the fish is not divided by their number. Make it a proportion.",
            *(right * fish for fish in runs),
        ),
        Mistake.when(
            "step left out",
            "the change is not divided by the proportional change in `clutch`.",
            *(right * step, *(right * step * fish for fish in runs)),
        ),
        Mistake.when(
            "ratio for change",
            "the ratio of after to before is used, without subtracting 1.",
            1 / step + right,
        ),
        Mistake.when(
            "replaced for added",
            "`clutch` is set to a millionth, so that the salmon die out. Add the millionth to 1.",
            *(-1 / step, *(-fish / step for fish in runs)),
        ),
        Mistake.when(
            "wrong quantity",
            "you change `gravel`, or count eggs. Change `clutch`, and count returning fish.",
            change(gravel=1 + step) / step,
        ),
        Mistake.when("wrong factor", "you change `sea` or `room`.", change(sea=1 + step) / step, 1),
        Mistake.when("Ricker", "the Ricker rule is used.", change(True, clutch=1 + step) / step),
        Mistake.when(
            "nudge too large",
            "you raise `clutch` by 10 %, not by a millionth.",
            change(clutch=1.1) / 0.1,
        ),
        Mistake.when(
            "elasticity of λ",
            "you take the elasticity of λ in the fixed matrix. Use `returning` to find the "
            "new equilibrium.",
            pt.elasticity(measured)[0].sum(),
        ),
    ]
    hint = "Divide the proportional change in the returning fish by that in `clutch`."
    return Answer(right, hint, mistakes, precision=1e-5, others=[change(clutch=1.01) / 0.01])


def _catch(beta: float, h: float = 0.4) -> Answer:
    def fish(**changes: Any) -> float:
        return float(SPAWNING @ _settled(beta=beta, **changes))

    run = fish(clutch=1 - h)
    mistakes = [
        Mistake.when(
            "unharvested numbers",
            "as many fish return as before there were any nets. Years of fishing change that.",
            h * fish(),
        ),
        Mistake.when(
            "taken for left",
            "the eggs are multiplied by h, the proportion caught. The eggs are laid by the "
            "fish that escape.",
            h * fish(clutch=h),
        ),
        Mistake.when(
            "returning for caught",
            "you count all the returning fish. The nets catch only a proportion of them.",
            run,
        ),
        Mistake.when(
            "left for taken",
            "you count the fish that get past the nets. Reducing `gravel` instead of the eggs "
            "that are laid gives the same number.",
            (1 - h) * run,
        ),
        Mistake.when(
            "harvest added back",
            "you treat `returning` as the fish that get past the nets. It counts all the fish "
            "that reach the nets.",
            h / (1 - h) * run,
        ),
        Mistake.when(
            "eggs still in the crowd",
            "you reduce `gravel`, so that the eggs of caught fish still add to the crowding. You "
            "also get it if you apply the harvest rate only to the fish that get past the nets.",
            h * fish(gravel=1 - h),
        ),
        Mistake(
            "caught at sea",
            "This is almost zero. You get that if you reduce `sea`, which acts on every age, "
            "since the salmon then die out. The nets take only the fish that return.",
            h * fish(sea=1 - h),
            within=1e-4,
        ),
        Mistake.when(
            "less room",
            "you reduce `room`. Fishing does not change the area of gravel.",
            h * (1 - h) * fish(),
        ),
        Mistake.when(
            "fall for catch", "you find the fall in the number that return.", fish() - run
        ),
        Mistake.when(
            "every age caught",
            "the nets take fish of every age. They take only those that return.",
            h * _settled(clutch=1 - h, beta=beta).sum(),
        ),
        Mistake.when("Ricker", "the Ricker rule is used.", h * fish(clutch=1 - h, ricker=True)),
    ]
    hint = "Find how many females return when the caught fish lay no eggs. Multiply that by h."
    return Answer(h * run, hint, mistakes)


def _beetle_matrix() -> Answer:
    b, c_el, c_ea, c_pa, mu_l, mu_a = 6.598, 0.01209, 0.01155, 0.0047, 0.2055, 0.007629

    def matrix(larvae: float, adults: float) -> Array:
        born, emerging = b * np.exp(-c_el * larvae - c_ea * adults), np.exp(-c_pa * adults)
        return np.array([[0, 0, born], [1 - mu_l, 0, 0], [0, emerging, 1 - mu_a]])

    n = np.array([250.0, 5, 100])
    for _ in range(499):
        n = matrix(n[0], n[2]) @ n
    A = matrix(n[0], n[2])

    def but(**entries: float) -> Array:
        """The right matrix with some entries replaced, named as in `a13`."""
        B = A.copy()
        for name, value in entries.items():
            B[int(name[1]) - 1, int(name[2]) - 1] = value
        return B

    mistakes = [
        Mistake.when(
            "totals for rates",
            "an entry is still multiplied by a number of beetles. Each entry should be the "
            "contribution of one beetle.",
            *(A * n, but(a13=A[0, 2] * n[2]), but(a32=A[2, 1] * n[1])),
            but(a13=A[0, 2] * n[2], a32=A[2, 1] * n[1]),
        ),
        Mistake.when(
            "deaths for survival",
            "you enter the proportion that dies. The matrix needs the proportion that survives.",
            *(but(a21=mu_l), but(a33=mu_a), but(a21=mu_l, a33=mu_a)),
        ),
        Mistake.when(
            "cannibalism left out",
            "some cannibalism is left out. Keep everything inside each `np.exp`.",
            *(matrix(0, 0), matrix(0, n[2]), but(a13=b), but(a32=1)),
            but(a13=b * np.exp(-c_el * n[0])),
        ),
        Mistake.when(
            "starting numbers",
            "you use the starting numbers instead of those at equilibrium.",
            matrix(250, 100),
        ),
        Mistake.when(
            "crowd left out", "the numbers inside `np.exp` are taken out too.", matrix(1, 1)
        ),
        Mistake.when(
            "wrong cannibals",
            "the wrong stage is used inside an `np.exp`. Larvae and adults eat eggs, and only "
            "adults eat pupae.",
            *(but(a32=np.exp(-c_pa * x)) for x in n[:2]),
            *(but(a13=matrix(n[i], n[j])[0, 2]) for i, j in ((2, 0), (1, 2), (0, 1))),
        ),
        Mistake.when("adults never stay", "no adult survives to the next step.", but(a33=0)),
        Mistake.when("adults never die", "`mu_a` is left out, or rounded away.", but(a33=1)),
        Mistake.when("b left out", "`b` is left out of the top row.", but(a13=A[0, 2] / b)),
        Mistake.when(
            "wrong column",
            "an entry is in the wrong column. Its column is the stage that the beetles come from.",
            *(but(a11=A[0, 2], a13=0), but(a22=A[1, 0], a21=0)),
            but(a32=0, a33=A[2, 1] + A[2, 2]),
        ),
    ]
    hint = (
        "In `beetles`, the lines for `new_larvae`, `new_pupae` and `new_adults` each give one row. "
        "The entries of a row are what one larva, one pupa and one adult contribute to that line."
    )
    return Answer(A, hint, mistakes, labels=["Larvae", "Pupae", "Adults"])


def questions() -> Questions:
    lasting = np.array([[0, 0, 0], [0.5, 0.2, 0], [0, 0.4, 0.7]])
    return {
        "crowded_step": Function(
            _step,
            {
                "the salmon": (np.array([3e3, 2200, 1300, 700, 150]), AT_SEA, EGGS, S0, BETA),
                "an imaginary fish with 3 stages": (
                    *(np.array([41.0, 17, 6]), lasting, np.array([0.0, 30, 110])),
                    *(0.07, 0.002),
                ),
            },
        ),
        "ricker_eggs": lambda: _either_river(_ricker_eggs),
        "clutch_elasticity": _clutch_elasticity,
        "catch": lambda: _either_river(_catch),
        "beetle_matrix": _beetle_matrix,
    }
