"""Problem set 4. Its parameters are illustrative."""

from collections.abc import Mapping, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

import popteach as pt
from popteach.exercises.as_numbers import read
from popteach.exercises.verdict import RIGHT, Verdict
from popteach.maths.kernels import Kernel, logistic, normal

from .shared import kernel_meshes
from .shared.kernel_meshes import WIDTH, crossed, matched
from .shared.toolkit import Answer, Array, BuiltOn, Mistake, Questions

RATES = {
    "survival intercept": -0.8,
    "survival slope": 0.55,
    "growth intercept": 1.3,
    "growth slope": 0.82,
    "flowering intercept": -7.0,
    "recruits intercept": -1.9,
}
GROUPS = ("small plants", "large plants")
RESCALE = "Rescale the growth probabilities, then multiply by survival, and add the recruits."
RECRUITS = 6e-5  # rescaling the recruits' sizes, or not, moves λ by less than this share

# Slips in building the corrected model. `_build` makes each.
BUILDS = {
    "edges for midpoints": "the sizes run from limit to limit, as `np.linspace` gives them.",
    "lower edges": "the bins' lower edges are used for their midpoints.",
    "transposed": "the two sizes in `growth` are exchanged. Rows are for next year's size.",
    "fecundity transposed": "F is transposed. Rows are for the recruit's size.",
    "survival of the wrong size": "the rows are multiplied by survival. Multiply the columns.",
    "survival in fecundity": "fecundity is multiplied by survival. Leave survival out of F.",
    "eviction": "the growth probabilities are not rescaled, so plants are still evicted.",
    "rows for columns": "you rescale the rows of growth probabilities. Rescale the columns.",
    "sums of the rows": "the columns of growth probabilities are divided by the sums of the rows.",
    "one total": "the whole growth table adds up to 1. Each column should add up to 1.",
    "survival rescaled": "nobody dies. Rescale growth first, and then multiply by survival.",
    "fecundity rescaled": "every plant has one recruit. Rescale only the recruits' sizes.",
    "both parts rescaled": "you rescale U and F. Rescale only growth and the recruits' sizes.",
    "bin width twice": "you multiply both U and F by the bin width again, after rescaling.",
    "growth's width twice": "you multiply U by the bin width again, after rescaling.",
    "recruits' width twice": "you multiply F by the bin width once too often.",
    "recruits' width left out": "the recruits' sizes are left as densities. Rescale them too.",
    "fecundity left out": "F is left out. The kernel is the sum of U and F.",
}


class Parts(NamedTuple):
    sizes: Array
    U: Array
    F: Array


class _Near(Answer):
    """For a slip that moves the answer less than rounding may. Its exact result does not pass."""

    def judge(self, given: Any) -> Verdict:
        values = read(given)
        if not (verdict := super().judge(given)).right or isinstance(values, Verdict):
            return verdict
        return next((m.verdict for m in self.mistakes if m.within and m.explains(values, 0)), RIGHT)


def _curves(rates: Mapping[str, float]) -> tuple[Any, Any, Any, Any]:
    s0, s1, g0, g1, f0, r0 = (rates[name] for name in RATES)
    return (
        lambda z: logistic(s0 + s1 * z),
        lambda z_next, z: normal(z_next, g0 + g1 * z, 0.7),
        lambda z: logistic(f0 + 1.1 * z) * np.exp(r0 + 0.25 * z),
        lambda z_next: normal(z_next, 1.5, 0.4),
    )


def model(rates: Mapping[str, float], top: float = 12, corrected: bool = True) -> Kernel:
    """The herb, on bins of width 0.1."""
    curves = _curves(rates)
    return Kernel(*curves, (0, top), round(10 * top), correct_eviction=corrected, step="1 year")


def _build(rates: Mapping[str, float], top: float, bins: int, slip: str = "") -> Parts:
    """The corrected model as a student builds it, with one of the `BUILDS` if that is named."""
    survival, growth, fecundity, recruit_size = _curves(rates)
    width = top / bins
    z = (np.arange(bins) + 0.5 * (slip != "lower edges")) * width
    z = np.linspace(0, top, bins) if slip == "edges for midpoints" else z
    moves, born = width * growth(z[:, None], z), width * recruit_size(z)
    moves = moves.T if slip == "transposed" else moves
    totals = {
        "eviction": 1,
        "rows for columns": moves.sum(axis=1)[:, None],
        "sums of the rows": moves.sum(axis=1),
        "one total": moves.sum(),
    }
    moves = moves / totals.get(slip, moves.sum(axis=0))
    born = born if slip in ("eviction", "recruits not rescaled") else born / born.sum()
    alive, one_each = survival(z), np.outer(born, np.ones(bins))
    U, F = moves * alive, one_each * fecundity(z)
    changed = {
        "fecundity transposed": (U, F.T),
        "survival of the wrong size": (moves * alive[:, None], F),
        "survival in fecundity": (U, F * alive),
        "survival rescaled": (moves, F),
        "fecundity rescaled": (U, one_each),
        "both parts rescaled": (moves, one_each),
        "bin width twice": (U * width, F * width),
        "growth's width twice": (U * width, F),
        "recruits' width twice": (U, F * width),
        "recruits' width left out": (U, F / width),
        "fecundity left out": (U, 0 * F),
    }
    return Parts(z, *changed.get(slip, (U, F)))


def _rate(herb: Parts) -> float:
    return pt.growth_rate(herb.U + herb.F)


def _targets(herb: Kernel | Parts) -> Array:
    return np.array([herb.sizes < 3, herb.sizes > 6])


def _shares(herb: Parts) -> Array:
    return _targets(herb) @ pt.stable_distribution(herb.U + herb.F)


def elasticities(herb: Kernel | Parts) -> Array:
    """Of the survival and growth of small plants, and of large ones."""
    A = herb.U + herb.F
    return _targets(herb) @ (herb.U * pt.sensitivity(A)).sum(axis=0) / pt.growth_rate(A)


def offers(herb: Kernel | Parts, gain: Array | float | None = None) -> list[float]:
    """λ when each group's survival rises by the proportion `gain`: by default, as offered."""
    gain = 0.25 * (1 / herb.U.sum(axis=0) - 1) if gain is None else gain
    return [pt.growth_rate(herb.U * (1 + gain * target) + herb.F) for target in _targets(herb)]


class _Set:
    """The questions on one population."""

    def __init__(self, rates: Mapping[str, float]) -> None:
        self.survival, self.growth, self.fecundity, self.recruit_size = _curves(rates)
        self.short = cache(partial(model, rates, 7, corrected=False))
        self.build = partial(_build, rates)
        self.rate = cache(lambda *mesh: _rate(self.build(*mesh)))

    def _slip_behind(self, lam: float) -> str:
        """A model that gave a wrong λ is likely to be used again."""
        return next((x for x in BUILDS if abs(self.rate(12, 120, x) - lam) < 1e-9), "")

    def _on_the_wide_model(self, question: Answer, work: Any, *recipes: Any) -> BuiltOn:
        short = "the mesh still stops at size 7. Use the model with 120 bins."
        too_short = [
            Mistake.when("eviction", short, lambda: work(self.build(7, 70))),
            Mistake.when("eviction", short, lambda: work(self.build(7, 70, "eviction"))),
        ]
        return BuiltOn(
            question.also(*too_short),
            lambda lam: work(self.build(12, 120, self._slip_behind(lam))),
            *recipes,
        )

    def part(self, question: Any, table: Any) -> BuiltOn:
        """A student's bin width is either the true one, or the gap between their own sizes."""
        return BuiltOn(
            question(self.short()), lambda z: table(z) * 0.1, lambda z: table(z) * (z[1] - z[0])
        )

    def short_lam(self) -> BuiltOn:
        def on(U: Array, F: Array, *more: Mistake) -> Answer:
            add = "Add U and F, and find the growth rate of the sum."
            slips = [
                Mistake.when(
                    "fecundity left out", f"F is left out. {add}", lambda: pt.growth_rate(U)
                ),
                Mistake.when(
                    "survival left out", f"U is left out. {add}", lambda: pt.growth_rate(F)
                ),
                Mistake.when(
                    "* for +", f"U and F are multiplied. {add}", lambda: pt.growth_rate(U * F)
                ),
                Mistake.when(
                    "@ for +",
                    f"U and F are multiplied with `@`. {add}",
                    lambda: pt.growth_rate(U @ F),
                ),
                Mistake.when(
                    "parts analysed alone",
                    f"the growth rates of U and of F are added. {add}",
                    lambda: pt.growth_rate(U) + pt.growth_rate(F),
                ),
                Mistake.when(
                    "matrix for λ", "the matrix itself is given. Find its growth rate.", U + F
                ),
            ]
            return Answer(pt.growth_rate(U + F), add, [*slips, *more], tolerance=5e-4)

        rate = pt.growth_rate(short := self.short())
        more = [
            Mistake.when(WIDTH, "the bin width is left out of both parts.", rate * 10),
            Mistake.when("bin width twice", "you multiply by the bin width twice.", rate / 10),
            Mistake.when(
                "corrected too soon",
                "you correct for eviction. The consultant did not.",
                lambda: self.rate(7, 70),
            ),
        ]
        return BuiltOn(on(short.U, short.F, *more), lambda U, F: on(U, F))

    def evicted(self) -> BuiltOn:
        def on(z: Array, U: Array) -> Answer:
            alive, kept = self.survival(z), U.sum(axis=0)
            lost = 1 - kept / alive
            share = "Give the share of survivors that is evicted."
            rows = "the rows are added up. The fates of one bin's plants are in a column."
            slips = [
                Mistake.when(
                    "deaths counted as evicted", f"real deaths are counted too. {share}", 1 - kept
                ),
                Mistake.when(
                    "share of all plants",
                    f"you give the evicted plants as a share of all plants. {share}",
                    alive - kept,
                ),
                Mistake.when(
                    "kept for lost", f"the share that is kept is given. {share}", 1 - lost
                ),
                Mistake.when("column sums", f"the columns are only added up. {share}", kept),
                Mistake.when(
                    "deaths for evicted", f"the chance of dying is given. {share}", 1 - alive
                ),
                Mistake.when(
                    "share of those kept",
                    "you divide the loss by the column's sum. Divide it by survival.",
                    alive / kept - 1,
                ),
                Mistake.when(
                    "upside down", "survival is divided by the column's sum.", 1 - alive / kept
                ),
                Mistake.when(
                    "brackets",
                    "you divide `1 - sum` by survival. Divide first, and then subtract from 1.",
                    (1 - kept) / alive,
                ),
                Mistake.when(
                    "brackets",
                    "you subtract the share that is kept from survival. Subtract it from 1.",
                    alive - kept / alive,
                ),
                Mistake.when(
                    "multiplied for divided",
                    "the sums are multiplied by survival.",
                    1 - kept * alive,
                ),
                Mistake.when("rows for columns", rows, 1 - U.sum(axis=1) / alive),
                Mistake.when("rows for columns", rows, 1 - U.sum(axis=1)),
                Mistake.when("rows for columns", rows, 1 - (U / alive).sum(axis=1)),
                Mistake.when("rows for columns", rows, alive - U.sum(axis=1)),
                Mistake.when(
                    WIDTH, "the densities are added up without the width.", 1 - 10 * kept / alive
                ),
                Mistake.when(
                    "bin width twice",
                    "you multiply by the bin width again. U already includes it.",
                    1 - kept / alive / 10,
                ),
                Mistake.when("top bin only", "only the top bin is given. Give all 70.", lost[-1]),
                Mistake.when(
                    "fecundity included",
                    "the recruits are counted as survivors. Use U alone.",
                    lost - self.short().F.sum(axis=0) / alive,
                ),
            ]
            hint = "Compare each column's sum in U with the survival at that size."
            return Answer(lost, hint, slips)

        return BuiltOn(on(self.short().sizes, self.short().U), on)

    def _repaired(self, top: int, *more: Mistake, apart: Sequence[str] = ()) -> list[Mistake]:
        slips = [
            Mistake.when(x, words, partial(self.rate, top, 10 * top, x))
            for x, words in BUILDS.items()
        ]
        whole = Mistake(
            "matrix rescaled",
            "This is exactly 1. Many slips give that, such as making each column of U + F add "
            "up to 1. Print the sum of each column of U, and compare it with survival.",
            1,
        )
        both = Mistake(  # so simple a number is never given a mistake that states a cause
            "both parts rescaled",
            "This is exactly 2. One way to get that is to make the columns of U add up to 1, and "
            "those of F too. Rescale only growth and the recruits' sizes.",
            2,
        )
        rows = Mistake(  # on the wide mesh, this is within a few millionths of "transposed"
            "rows rescaled and no fecundity",
            "This is the λ of U alone, without F, when the growth probabilities are divided by the "
            "sums of their rows. Exchanging the two sizes in `growth` gives the same number. Check "
            "that rows are for next year's size, that you rescale the columns, and that you add F.",
            lambda: pt.growth_rate(self.build(top, 10 * top, "sums of the rows").U),
        )
        return [*(x for x in slips if x.name not in (*apart, both.name)), whole, both, rows, *more]

    def patched_lam(self) -> BuiltOn:
        wide = Mistake.when(
            "widened too soon",
            "you widen the mesh. For the first repair, keep the consultant's mesh.",
            lambda: self.rate(12, 120),
        )
        return BuiltOn(
            Answer(
                self.rate(7, 70),
                RESCALE,
                self._repaired(7, wide),
                tolerance=5e-4,
                precision=RECRUITS,
            ),
            lambda z, U, F: pt.growth_rate(U / U.sum(axis=0) * self.survival(z) + F),
        )

    def lam(self) -> Answer:
        short = "the mesh still stops at size 7. Make new midpoints, up to 12."
        stopped = [(7, 70), (7, 120), (7, 70, "eviction")]
        known = self._repaired(
            12,
            *(Mistake.when("eviction", short, partial(self.rate, *mesh)) for mesh in stopped),
            # On so wide a mesh, where the points lie in their bins does not matter.
            apart=("edges for midpoints", "lower edges", "eviction"),
        )
        leaky = Mistake.when(
            "eviction", BUILDS["eviction"], partial(self.rate, 12, 120, "eviction")
        )
        known += matched(leaky, within=1e-9)
        return _Near(self.rate(12, 120), RESCALE, known, tolerance=5e-4, precision=RECRUITS)

    def tests(self) -> BuiltOn:
        def others(slip: str = "") -> Array:
            return np.array([self.rate(12, 240, slip), self.rate(16, 160, slip)])

        def gaps(slip: str) -> Array:
            return abs(others(slip) - self.rate(12, 120, slip))

        rate, right = self.rate(12, 120), gaps("")
        second = "Compare with the λ of your second repair."
        slips = [
            Mistake.when("λ for its change", f"the two values of λ are given. {second}", others()),
            Mistake.when(
                "wrong λ", f"the first repair is used. {second}", abs(others() - self.rate(7, 70))
            ),
            Mistake.when(
                "wrong λ",
                f"the consultant's λ is used. {second}",
                lambda: abs(others() - self.rate(7, 70, "eviction")),
            ),
            Mistake.when(
                "eviction",
                "the two new models are not corrected for eviction.",
                lambda: abs(others("eviction") - rate),
            ),
            Mistake.when(
                "eviction", "none of the three models is corrected.", partial(gaps, "eviction")
            ),
            Mistake.when(
                "recruits not rescaled",
                "the recruits' sizes are not rescaled. That matters in such a small difference.",
                partial(gaps, "recruits not rescaled"),
            ),
            Mistake(
                "no difference",
                "These are 0, which would mean that the values of λ are equal. Print each λ with "
                "all its digits, and the number of bins in its mesh.",
                [0, 0],
            ),
            *(
                Mistake.when(
                    "rounded λ", "your `lam` is rounded first. Keep every digit.", abs(others() - x)
                )
                for x in {round(rate, places) for places in (2, 3, 4, 5)}
            ),
        ]
        signed = Mistake(
            "sign kept",
            "These are right apart from their signs. Give positive numbers. Use `abs`.",
            *(right * signs for signs in ([1, -1], [-1, 1], [-1, -1])),
        )
        hint = "Correct all three models for eviction, and subtract their unrounded values of λ."
        known, labels = [signed, *slips], ("the finer mesh", "the wider mesh")
        limits = []
        for top in (15, 17):
            words = f"the wider mesh stops at size {top}. Take it to 16."
            near = [right[0], abs(self.rate(top, 160) - rate)]
            limits += matched(Mistake.when("wrong limit", words, near), within=1e-13)
        return BuiltOn(
            _Near(right, hint, known + limits, labels, tolerance=0.05, precision=1e-4),
            lambda lam: _Near(
                abs(others(self._slip_behind(lam)) - lam), "", limits, tolerance=0.05
            ),
        )

    def shares(self) -> BuiltOn:
        herb = self.build(12, 120)
        A, targets, right = herb.U + herb.F, _targets(herb), _shares(herb)
        w, v = pt.stable_distribution(A), pt.reproductive_value(A, "sum")
        factors = [
            Mistake.when(
                WIDTH, "you add up densities. Add up the shares of plants in the bins.", 10
            ),
            Mistake.when(
                "extra width",
                "the shares are multiplied by the bin width, which is not needed here.",
                0.1,
            ),
        ]
        slips = [
            Mistake.when(
                "position for size",
                "you use 3 and 6 as positions in the array.",
                [w[:3].sum(), w[6:].sum()],
            ),
            Mistake.when(
                "wrong side", "plants below size 6 are counted as large.", [right[0], 1 - right[1]]
            ),
            Mistake.when(
                "wrong side", "plants above size 3 are counted as small.", [1 - right[0], right[1]]
            ),
            Mistake.when(
                "mean for sum", "the bins are averaged. Add them up.", right / targets.sum(axis=1)
            ),
        ]
        alone = [
            Mistake.when(
                "bins for plants", "the bins are counted, not the plants.", targets.mean(axis=1)
            ),
            Mistake.when(
                "middle left out",
                "the middle sizes are left out of the total.",
                right / right.sum(),
            ),
            Mistake.when(
                "v for w",
                "you use reproductive values, scaled to add up to 1, in place of w.",
                targets @ v,
            ),
            Mistake.when(
                "v for w", "you use reproductive values in place of w.", targets @ v / v[0]
            ),
            Mistake.when(
                "fecundity left out",
                "the stable distribution is that of U alone. Use the whole matrix.",
                lambda: targets @ pt.stable_distribution(herb.U),
            ),
        ]
        hint = "Add up the stable distribution over each range of sizes."
        known = crossed(right, factors, slips) + alone
        question = Answer(right, hint, known, GROUPS, precision=2 * RECRUITS)
        return self._on_the_wide_model(question, _shares)

    def elasticities(self) -> BuiltOn:
        herb, rate = self.build(12, 120), self.rate(12, 120)
        A, U, targets, right = herb.U + herb.F, herb.U, _targets(herb), elasticities(herb)
        S, E = pt.sensitivity(A), pt.elasticity(A)
        by_size = (U * S).sum(axis=0) / rate

        def summed(table: Array) -> Array:
            return targets @ table.sum(axis=0)

        factors = [
            Mistake.when("division by λ left out", "you do not divide by λ.", rate),
            Mistake.when(
                "extra width",
                "the sums are multiplied by the bin width, which is not needed here.",
                0.1,
            ),
            Mistake.when(
                WIDTH, "the sums are divided by the bin width, which is not needed here.", 10
            ),
        ]
        slips = [
            Mistake.when(
                "fecundity included",
                "fecundity is included. Multiply only U by the sensitivities.",
                summed(E),
            ),
            Mistake.when(
                "rows for columns",
                "the rows are added up. Use the sizes that plants have now, the columns.",
                summed((U * S).T) / rate,
            ),
            Mistake.when(
                "elasticity for sensitivity",
                "U is multiplied by elasticities.",
                summed(U * E) / rate,
            ),
            Mistake.when(
                "@ for *",
                "you multiply U by the sensitivities with `@`. Use `*`.",
                summed(U @ S) / rate,
            ),
            Mistake.when("transposed", "the sensitivities are transposed.", summed(U * S.T) / rate),
        ]
        whole = "Take the sensitivities from the whole matrix."
        alone = [
            Mistake.when("fecundity for survival", "F is used in place of U.", summed(E) - right),
            Mistake.when(
                "sensitivities",
                "the sensitivities are added up. Multiply them by U first.",
                summed(S),
            ),
            Mistake.when(
                "mean for sum", "the bins are averaged. Add them up.", right / targets.sum(axis=1)
            ),
            Mistake.when(
                "position for size",
                "you use 3 and 6 as positions in the array. Pick the bins by their sizes.",
                [by_size[:3].sum(), by_size[6:].sum()],
            ),
            Mistake.when(
                "rows picked too",
                "only moves within each group are counted. Take whole columns.",
                (targets @ (U * S) @ targets.T).diagonal() / rate,
            ),
            Mistake.when(
                "parts analysed alone",
                f"you analyse U alone. {whole}",
                lambda: summed(pt.elasticity(U)),
            ),
            Mistake.when(
                "parts analysed alone",
                f"U is multiplied by its own sensitivities. {whole}",
                lambda: summed(U * pt.sensitivity(U)) / rate,
            ),
        ]
        hint = "Multiply U by the whole matrix's sensitivities, divide by λ, and add up by column."
        known = crossed(right, factors, slips) + alone
        question = Answer(right, hint, known, GROUPS, precision=2 * RECRUITS)
        return self._on_the_wide_model(question, elasticities, lambda lam: right * rate / lam)

    def offers(self) -> BuiltOn:
        herb, rate = self.build(12, 120), self.rate(12, 120)
        U, F, targets, right = herb.U, herb.F, _targets(herb), np.array(offers(herb))
        alive = U.sum(axis=0)
        odds = 1 / alive - 1
        gains = targets * odds / 4

        def each(change: Any, gains: Array = gains) -> Any:
            return lambda: [pt.growth_rate(change(1 + gain)) for gain in gains]

        def columns(factor: Array) -> Array:
            return U * factor + F

        cut = "Three quarters of the deaths should remain."
        survivals = [
            ("survival for deaths", f"survival rises by a quarter of itself. {cut}", 0.25),
            ("quarter added", f"0.25 is added to survival. {cut}", 0.25 / alive),
            ("quarter left", f"only a quarter of the deaths remain. {cut}", 0.75 * odds),
            ("no deaths", f"every death is prevented. {cut}", odds),
            ("survival cut", "survival is reduced by a quarter. Reduce the deaths instead.", -0.25),
            ("more deaths", "the deaths rise by a quarter. They should fall.", -0.25 * odds),
            (
                "survival twice",
                "you multiply U by the new survival without dividing by the old survival.",
                alive + 0.25 * (1 - alive) - 1,
            ),
            (
                "gain as a proportion",
                "you use the rise in survival as a proportion. Multiply U by new / old survival.",
                0.25 * (1 - alive),
            ),
            (
                "deaths for survival",
                "the new chance of dying is used as the survival. Subtract it from 1.",
                0.75 * odds - 1,
            ),
        ]
        slips = [
            *(
                Mistake.when(name, words, partial(offers, herb, gain))
                for name, words, gain in survivals
            ),
            Mistake.when(
                "rows for columns",
                "the rows are scaled. An action on plants of some size acts on their columns.",
                each(lambda factor: U * factor[:, None] + F),
            ),
            Mistake.when(
                "fecundity included", "fecundity is scaled too.", each(lambda x: (U + F) * x)
            ),
            Mistake.when("fecundity left out", "F is not added back.", each(lambda x: U * x)),
            Mistake.when(
                "upside down", "the old survival is divided by the new.", each(lambda x: U / x + F)
            ),
            Mistake.when(
                "changes pile up",
                "the cages are added to the barriers. Start each offer from a fresh copy.",
                each(columns, gains.cumsum(axis=0)),
            ),
            Mistake.when(
                "all sizes",
                "both offers are applied to plants of every size.",
                each(columns, np.array([odds / 4] * 2)),
            ),
            Mistake.when(
                "position for size",
                "you use 3 and 6 as positions in the array. Pick the bins by their sizes.",
                each(columns, np.array([np.arange(120) < 3, np.arange(120) >= 6]) * odds / 4),
            ),
            Mistake.when(
                "unchanged", "the matrix is left as it was. Use the changed copy.", [rate, rate]
            ),
            Mistake.when(
                "change for λ", "the old λ is subtracted. Give each new λ itself.", right - rate
            ),
            Mistake.when(
                "ratio for λ", "each λ is divided by the old one. Give λ itself.", right / rate
            ),
            Mistake.when(
                "predicted for exact",
                "you predict λ from the elasticities. Change the matrix, and find its exact λ.",
                lambda: rate * (1 + 0.25 * elasticities(herb)),
            ),
        ]
        hint = "The new survival is 1 minus three quarters of the old chance of dying."
        labels = ("the barriers", "the cages")
        question = Answer(right, hint, slips, labels, tolerance=3e-4, precision=RECRUITS)
        return self._on_the_wide_model(question, offers)


def questions(rates: Mapping[str, float] = RATES) -> Questions:
    herb = _Set(rates)
    return {
        "z": kernel_meshes.midpoints(0, 7, 70),
        "U": lambda: herb.part(
            kernel_meshes.survival_and_growth,
            lambda z: herb.growth(z[:, None], z) * herb.survival(z),
        ),
        "F": lambda: herb.part(
            kernel_meshes.fecundity, lambda z: np.outer(herb.recruit_size(z), herb.fecundity(z))
        ),
        "short_lam": herb.short_lam,
        "evicted": herb.evicted,
        "patched_lam": herb.patched_lam,
        "lam": herb.lam,
        "tests": herb.tests,
        "shares": herb.shares,
        "elasticities": herb.elasticities,
        "offers": herb.offers,
    }
