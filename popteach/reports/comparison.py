"""Several matrices side by side, with their mean and their growth in a random sequence."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from popteach import reports
from popteach.maths import environments
from popteach.maths.analysis import analyze
from popteach.maths.growth import growth_rate
from popteach.maths.model import Model, largest_entries
from popteach.maths.support.options import option
from popteach.maths.support.steps import growth_in_words, step_name
from popteach.maths.support.tables import Table, matrix_table
from popteach.maths.support.validation import ModelError
from popteach.reading.summaries import verdicts

STEPS = 50_000
MOST_NOTES = 12
ASSUMPTION = (
    "This assumes that one of these matrices is drawn at random in each step. All are equally "
    "likely, and the draws are independent. That suits good and bad years in one population, but "
    "not separate sites or treatments. The standard error describes only the simulation. It "
    "leaves out the uncertainty in the entries, and the uncertainty that comes from having only "
    "a few matrices."
)


class Comparison:
    """Named models, compared. With a `seed`, their stochastic growth rate is simulated too.

    Summaries of other matrices are not combined with them, unless each model was `chosen` by name.
    """

    def __init__(
        self,
        models: Mapping[str, Model],
        source: str,
        seed: int | None = None,
        chosen: bool = False,
    ) -> None:
        self.each = {name: reports.as_dict(model) for name, model in models.items()}
        self.models, self.title = models, f"{len(models)} matrices in {source}"
        self.rates = {name: found["growth_rate"] for name, found in self.each.items()}
        self.mean: Model | None = None
        self.stochastic: dict[str, Any] | None = None
        self.undefined: dict[str, str] = {}
        judged = verdicts(models)
        self.left_out = [name for name, x in judged.items() if x.left_out and not chosen]
        self.doubtful = [
            name for name, x in judged.items() if not x.sure or (x.left_out and chosen)
        ]
        self.kept = [name for name, x in judged.items() if x.sure and not x.left_out]
        models = self._without(self.left_out)
        self.combined = [*models]
        try:
            source = f"The mean of {len(models)} matrices in {source}"
            self.mean = Model(environments.mean(models), source=source)
        except ModelError as error:
            self.undefined["mean"] = f"These matrices cannot be combined. {error}"
        if seed is not None:
            try:
                value, spread = environments.log_growth_rate(models, STEPS, seed=seed)
            except ModelError as error:
                self.undefined["stochastic"] = f"There is no stochastic growth rate. {error}"
            else:
                self.stochastic = {
                    "growth_rate": float(np.exp(value)),
                    "log_growth_rate": value,
                    "standard_error": spread,
                    "steps": STEPS,
                    "seed": seed,
                    "assumption": ASSUMPTION,
                }

    def _without(self, names: Iterable[str]) -> dict[str, Model]:
        dropped = {*names}
        return {name: model for name, model in self.models.items() if name not in dropped}

    def _both_ways(self) -> dict[str, Any] | None:
        """The mean's λ with the doubtful matrices, and without them."""
        with suppress(ModelError):  # they may have other stages
            if self.doubtful:
                every = self._without({*self.left_out} - {*self.doubtful})
                fewest = self._without(self.left_out + self.doubtful)
                with_them, without = (growth_rate(environments.mean(x)) for x in (every, fewest))
                return {"names": self.doubtful, "with": with_them, "without": without}
        return None

    def as_dict(self) -> dict[str, Any]:
        return {
            "growth_rates": self.rates,
            "matrices": self.each,
            "mean": None if self.mean is None else reports.as_dict(self.mean),
            "stochastic": self.stochastic,
            "left_out": self.left_out,
            "combined": self.combined,
            "doubtful": self._both_ways(),
            "undefined": self.undefined,
        }

    def summary(self) -> str:
        if self.mean is None:
            return "\n\n".join([self.title, *map(reports.as_text, self._sections())])
        return reports.summary(Model(self.mean, source=self.title), self._sections())

    def write_report(self, path: Path, overwrite: bool) -> None:
        result = None if self.mean is None else analyze(self.mean)
        reports.write_sections(self.title, self._sections(), path, overwrite, result)

    def _sections(self) -> list[reports.Section]:
        """What a report says before it goes on to analyse the mean."""
        parts: list[str | Table] = [self._table(), *self._notes(), *self.undefined.values()]
        if self.left_out:
            parts.append(
                "A matrix that seems to be a summary of others is left out when they are "
                f"combined. Left out: {'; '.join(self.left_out)}."
            )
        if self.kept:
            parts.append(
                "A name can suggest a summary, when the other matrices do not seem to be its "
                f"parts. Such a matrix is combined with the rest. Kept: {'; '.join(self.kept)}."
            )
        if doubt := self._both_ways():
            them = "them" if self.doubtful[1:] else "it"
            parts.append(
                "Check whether each matrix named here is a real one, or a summary of others: "
                f"{'; '.join(self.doubtful)}. The mean matrix has λ = {doubt['with']:.6g} with "
                f"{them}, and λ = {doubt['without']:.6g} without {them}. To choose for yourself, "
                f"give {option('matrix')} once for each matrix that should be combined."
            )
        sections = [reports.Section("Each matrix", parts, self._figures)]
        if self.mean is None:
            return sections
        if found := self.stochastic:
            words = growth_in_words(found["growth_rate"], self.mean.step).replace("λ", "λs")
            log = environments.Estimate(found["log_growth_rate"], found["standard_error"])
            text = (
                f"{words}. Its logarithm is {log!r}, from {STEPS:,} steps (seed {found['seed']})."
            )
            sections.append(reports.Section("Stochastic growth", [text, ASSUMPTION]))
        parts = [
            "The results below are for the mean of the matrices, taken entry by entry. Its λ "
            "leaves out the effect of variation, so it is not the growth rate of a population "
            "whose matrix changes from step to step.",
            f"The mean is of all {len(self.models)} matrices."
            if not self.left_out
            else f"In the mean ({len(self.combined)} of {len(self.models)}): "
            f"{'; '.join(self.combined)}.",
        ]
        parts += [matrix_table(self.mean.matrix, self.mean.stages)] if len(self.mean) <= 10 else []
        return [*sections, reports.Section("Their mean", parts)]

    def _table(self) -> Table:
        rows = []
        for model, found in zip(self.models.values(), self.each.values(), strict=True):
            rate, E = found["growth_rate"], np.array(found["elasticity"])
            row = [rate, round(100 * (rate - 1), 1) + 0.0]
            top = largest_entries(E, model, 1)[0] if E.ndim else None
            rows.append(row + ([round(E[top], 3), model.transition(*top)] if top else ["–", "–"]))
        steps = {model.step for model in self.models.values()}
        change = f"% a {step_name(steps.pop() if len(steps) == 1 else None)}"
        columns = ["λ", change, "Top elasticity", "Its entry"]
        return Table(rows, [*self.models], columns, style=".6g")

    def _notes(self) -> list[str]:
        names = defaultdict(list)
        for name, found in self.each.items():
            for note in found["advice"]:
                names[note].append(name)
        notes = [
            f"Check {'every matrix' if len(some) == len(self.each) else ', '.join(some)}: {note}"
            for note, some in names.items()
        ]
        more = f"There are {len(notes) - MOST_NOTES} more notes. Choose one matrix to see its own."
        return notes[:MOST_NOTES] + [more] * (len(notes) > MOST_NOTES)

    def _figures(self) -> Iterator[tuple[str, Any]]:
        from popteach import plots  # Matplotlib is slow to import

        if len(self.rates) <= reports.MOST_DRAWN:
            ax = plots.named_bars(self.rates, "λ")
            ax.axvline(1, color="black", linestyle=":", linewidth=0.8)
            yield "The growth rate of each matrix, with a line at 1", ax
