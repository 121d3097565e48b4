"""Count the fates and share the recruits, under one reading of the missing."""

from contextlib import suppress
from typing import Any

import numpy as np

from popteach.census import entries
from popteach.census.coding import DEAD, UNSEEN, Condition
from popteach.census.sample import Sample
from popteach.maths.growth import growth_rate
from popteach.maths.support.options import option
from popteach.maths.support.validation import Array, ModelError

ACCOUNT = ("followed", "recruited", "tagged late", "missing", "left out")
NO_BREAK = " If there was no break, give the number of recruits."


class Tally:
    """The steps that meet some conditions, and the newcomers of those steps."""

    def __init__(self, sample: Sample, tests: list[Condition], missing: str | None) -> None:
        n, found, fate = len(sample.stages), sample.newcomers, sample.steps.fate
        self.sample, self.born, self.rows = sample, sample.choices.recruits, sample.meeting(tests)
        # A newcomer belongs to the step that began at the census before its first.
        self.new = found.new & sample.meeting(tests, found.began)
        self.starts = self.rows & sample.starts
        self.stopped = self.starts & found.unwatched  # a break kills nobody
        self.lost = killed = self.starts & ~self.stopped & (fate == UNSEEN)
        if missing == "dead-unless-seen" and sample.histories:
            killed = self.lost & ~sample.histories.seen_again
        fate = np.where((fate == DEAD) | (killed & (missing not in (None, "drop"))), n, fate)
        self.used = self.starts & ~self.stopped & (fate >= 0)
        self.steps = sample.steps._replace(fate=fate).only(self.used)
        # Nobody looked for these parents' recruits. A plot that died out was looked at.
        self.unwatched = (found.unwatched | (found.deserted & ~self.used)) & (self.born == "new")
        entered = np.flatnonzero(sample.sends.any(axis=0))
        # Rows with no earlier stage are the file's own recruits, so one stage takes them all.
        together = sample.choices.fate and len(entered) == 1
        self.enters = np.full_like(fate, entered[0]) if together else found.stage
        self.recruited = self.new & ~found.late & np.isin(self.enters, entered)

    def units(self, parents: Any) -> float:
        """The sum of their offspring. Any that were not counted get the mean of their stage."""
        starts, steps = self.starts, self.sample.steps
        means = steps.only(starts).fertilities(len(self.sample.stages))[0]
        parents, counts = parents & self.rows & self.sample.parents, steps.offspring[:, 0]
        blank = parents & starts & np.isnan(counts)
        return np.nansum(counts[parents]) + means[steps.stage[blank]].sum()

    def sends(self) -> Array:
        """What one unit in each column of offspring adds to each stage."""
        if self.born is None:
            return self.sample.sends
        if self.born == "new":
            return self._shared(self._numbers(self.enters[self.recruited]), ~self.unwatched)
        return self._shared(self.sample.sends * self.born, True)

    def _numbers(self, stages: Any) -> Any:
        return np.bincount(stages[stages >= 0], minlength=len(self.sample.stages))[None]

    def _shared(self, numbers: Array, parents: Any) -> Array:
        if not (total := self.units(parents)) and numbers.any():
            raise ModelError(
                f"The number of recruits is {numbers.sum():g}, but there is no parent to share "
                "them among."
            )
        return numbers / (total or 1)

    def matrices(self, sends: Array) -> tuple[Array, Array]:
        """U and F."""
        sample, n = self.sample, len(self.sample.stages)
        fates = self.steps.fates(n)
        U, F = fates[:n] / fates.sum(axis=0).clip(1), sends.T @ self.steps.fertilities(n)
        return entries.with_known(U, F, sample.known, sample.sends.any(axis=0), fates.any(axis=0))

    def rate(self, sends: Array) -> float:
        return growth_rate(np.add(*self.matrices(sends)))

    def notes(self) -> list[str]:
        sample = self.sample
        if self.born is None and not sample.choices.fate:
            born = self.units(True) * sample.sends[0].sum()
            if len(sample.sends) > 1 or not 0 < 1.5 * self.new.sum() < born:
                return []
            return [
                f"The column of offspring adds {born:,.0f} individuals to the population, but the "
                f"number of newcomers is only {self.new.sum():,}. If that column counts flowers or "
                f"seeds, λ is too high, and you need {option('recruits', 'new')}."
            ]
        if self.born is None:
            if not (blank := self.new & (sample.steps.fate >= 0)).any():
                return []
            return [
                f"Rows with a fate but no earlier stage are not used ({sample.place(blank)}). "
                f"If they are recruits, {option('recruits', 'new')} shares them among the parents."
            ]
        count = self.recruited.sum() if self.born == "new" else self.born
        note = (
            f"The number of recruits is {count:,.10g}, and the offspring column adds up to "
            f"{self.units(~self.unwatched):,.10g}. So each unit in that column, such as one "
            f"flower, counts as {self.sends().sum():.4g} in the fertilities. The confidence limits "
            "do not allow for error in that ratio."
        )
        if left := self.units(self.unwatched):
            note += (
                f" The sum leaves out some rows ({sample.place(self.unwatched & self.rows)}), "
                "because nobody seems to have searched there for recruits at the next census. In "
                f"those rows, the column adds up to {left:,.10g}."
            )
        return [note]

    def other_newcomers(self) -> list[str]:
        """The newcomers that are not recruits to their own stage, and what λ is if they are."""
        if self.born != "new":
            return []
        stage, late = self.sample.newcomers.stage, self.new & self.sample.newcomers.late
        on_time, notes = self.new & ~late, []
        seen = [self.sample.stages[k] for k in np.unique(stage[on_time & (stage >= 0)])]
        advice = f" To count them in that way, give {option('offspring_stage', seen)}."
        others, left_out = on_time & ~self.recruited, "Such newcomers are not counted as recruits."
        kinds = {
            "in a stage that offspring do not enter. Such newcomers are still counted as recruits, "
            "but to the stage that offspring enter.": (
                self.recruited & (stage >= 0) & (stage != self.enters)
            ),
            f"in a stage that offspring do not enter. {left_out}": others & (stage >= 0),
            f"without any of the matrix's stages. {left_out}": others & (stage < 0),
            "where the study or a plot seems to start afresh, because no tag from the census "
            f"before is found there. {left_out}": late,
        }
        if not (self.sample.choices.fate or self.sample.plots or self.sample.choices.id[1:]):
            advice += " If they are in a plot that joined late, the file needs a column 'plot'."
        for kind, these in kinds.items():
            if not these.any():
                continue
            who = f"{these.sum():,} newcomers" if these.sum() > 1 else "One newcomer"
            notes.append(f"{who} ({self.sample.place(these)}) first appeared {kind}")
            if (stage[these] >= 0).any():
                with suppress(ModelError):  # there may be no parents
                    numbers = self._numbers(stage[self.recruited | these])
                    rate = self.rate(self._shared(numbers, these is late or ~self.unwatched))
                    notes[-1] += (
                        " If each is a recruit to the stage in which it was first seen, "
                        f"λ = {rate:.4f}."
                    )
                    notes[-1] += NO_BREAK if these is late else advice
        return notes + self._doubts()

    def _doubts(self) -> list[str]:
        """The recruits that may have been there all along, and what λ is without them."""
        sample, notes = self.sample, []
        for name, rows in sample.newcomers.doubts.items():
            if (these := rows & self.recruited).any():
                numbers = self._numbers(self.enters[self.recruited & ~these])
                rate = self.rate(self._shared(numbers, ~self.unwatched))
                notes.append(
                    f"Some recruits ({sample.place(these)}) appear all at once, with a new value "
                    f"in the column {name}. If that is a place that joined the study late, they "
                    f"are not recruits, and λ = {rate:.4f}. In that case, change the column's "
                    "heading to plot or site, and leave the stages there blank until it joined."
                )
        if self.lost.any() and not sample.histories:
            notes.append(
                "Some individuals were not found. If one is found again, its row has no earlier "
                "stage, and it is mistaken for a recruit. To prevent that, give "
                f"{option('id')} and {option('time')} as well."
            )
        return notes

    def individuals(self, among: Any) -> dict[str, int]:
        """Each individual counts under the last of these that is true of any of its rows."""
        sample = self.sample
        who = sample.histories.who if sample.histories else np.arange(len(self.rows))
        kinds = {"left out": among, "missing": self.lost | self.stopped, "followed": self.used}
        counted = self.born is not None or not sample.choices.fate  # or else they are not used
        kinds |= {"tagged late": self.new & counted, "recruited": self.recruited & counted}
        kind = np.full(who.max() + 1, -1)
        for k, rows in enumerate(kinds.values()):
            kind[who[rows]] = k
        return {name: int((kind == [*kinds].index(name)).sum()) for name in ACCOUNT}
