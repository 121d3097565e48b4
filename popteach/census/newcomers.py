"""Who is new, and who only seems new because nobody looked at the census before."""

from typing import TYPE_CHECKING, Any

import numpy as np

from popteach.census.coding import ALIVE, DEAD, PLOTS, UNSEEN, headed, is_blank
from popteach.census.histories import Histories, combined, earliest
from popteach.reading.census_records import Column

if TYPE_CHECKING:
    from popteach.census.sample import Sample

LARGE = 5  # individuals, too many for a place to be empty of them by chance
ODDS = 5  # how many times likelier one explanation must be, to count as a sign


class Newcomers:
    """Each attribute has an entry for every row of the file.

    Attributes
    ----------
    new, stage : whether an individual is first seen here after the study began, and in what stage
    began : a row whose time is the start of the step in which it came
    late : whether it is new after a break, so that it may have been there for long
    unwatched : whether a break follows this row, so that nobody saw its fate or its recruits
    deserted : whether its plot has no record at the next census
    doubts : for each column that may or may not name places, the newcomers that would be late
    """

    def __init__(self, sample: "Sample") -> None:
        steps, histories = sample.steps, sample.histories
        self.sample, self.linked = sample, None if sample.choices.fate else histories
        self.stage = steps.stage if self.linked else steps.fate
        self.late, self.unwatched, self.deserted = np.zeros((3, len(self.stage)), bool)
        self.doubts: dict[str, Any] = {}
        # A stage that breeds well suggests an old individual, and not a newborn one.
        means = steps.only(sample.starts).fertilities(len(sample.stages))[0]
        breeding = np.flatnonzero(means > means.max() / 4)
        self.newborn = sample.sends.any(axis=0).argmax()
        self.old = np.isin(self.stage, breeding) & (self.stage != self.newborn)
        plots = [x for x in sample.plots if headed(PLOTS, [x.name])]
        if self.linked:
            self._in_histories(self.linked, plots)
        else:
            self.began = np.arange(len(self.stage))
            self.new = (steps.stage == UNSEEN) & ((steps.fate >= 0) | (steps.fate == ALIVE))
            self.new &= ~(steps.offspring > 0).any(axis=1)  # a parent was there already
            if histories:
                self.new &= ~histories.known_before
            self._examine(plots or sample.plots)
        for column in sample.spare:
            if self._names_places(column, plots):
                self._examine([*plots, column])
                sample.plots.append(column)
                sample.notes.append(
                    f"The column {column.name} is taken to name places, like plots, because "
                    "individuals that are already breeding appear all at once under one of its "
                    "values. If it does not name places, remove it from the file."
                )

    def _in_histories(self, histories: Histories, plots: list[Column]) -> None:
        self.began, steps = histories.row_before(), self.sample.steps
        self.new = histories.first & (self.began >= 0)
        self._find_breaks(steps, histories, [], named=True)
        if plots:
            self._find_breaks(steps, histories, plots, named=True)
        if len(self.sample.plots) > len(plots):
            self._examine(self.sample.plots)
        # Of several columns that make an id, the one with most values is the tag.
        if others := sorted(histories.ids, key=lambda x: len(x.values))[:-1]:
            self._find_breaks(steps, histories, others, named=False)

    def _cells(self, place: list[Column]) -> Any:
        """A number for each row, the same for rows of one place and one period."""
        return combined([*place, *filter(None, [self.sample.period])], len(self.stage))

    def _examine(self, place: list[Column]) -> None:
        """Look for breaks in places that may be small, and so often empty."""
        cell, steps = self._cells(place), self.sample.steps
        if self.linked:
            large = self.linked.living.sum() >= LARGE * len(np.unique(cell[self.linked.living]))
            self._find_breaks(steps, self.linked, place, named=large)
        else:
            afresh = np.setdiff1d(cell[self.new & self.old], cell[steps.stage != UNSEEN])
            self.late |= self.new & np.isin(cell, afresh)

    def _names_places(self, column: Column, plots: list[Column]) -> bool:
        """Whether a column, whatever its heading, shows a place that starts afresh.

        There are two signs. A group that appears all at once has the stages of a whole population,
        and not those of newcomers. And recruits join the groups that were there from the start,
        as they never join an older cohort. One sign alone is kept in `doubts`.
        """
        steps, linked, blank = self.sample.steps, self.linked, column.each(is_blank)
        settled = founders = living = (steps.stage >= 0) | (steps.stage == ALIVE)
        arrived = self.new
        if linked:
            carried = living & (steps.fate != UNSEEN)
            settled, founders = linked.following[carried], living & (self.began < 0)
            arrived = living & ~founders
            moved = (column.codes[carried] != column.codes[settled]) & ~blank[settled]
            if moved.sum() > carried.sum() / 20:  # a few may be slips
                return False
            # A mark such as "new" is lost at the next census more often than it is kept.
            lost = np.bincount(column.codes[carried], 2 * moved - 1, len(column.values)) > 0
            arrived &= ~lost[column.codes]
        if blank[founders].sum() > founders.sum() / 2:
            return False
        cell = self._cells([*plots, column])
        joined = np.isin(cell, cell[settled])
        group = arrived & ~joined & ~blank & ~self.late & (self.stage >= 0)
        # Among many values, a few individuals may share one by chance.
        group &= np.bincount(cell, group)[cell] >= (LARGE if len(column.values) > LARGE else 2)
        doubtful = self._like_a_population(group, cell)
        recruits = self.new & joined & (self.stage == self.newborn)
        recruits &= np.isin(column.codes, column.codes[founders])
        # A mark for overlooked adults has both signs, but no newborn ever bears it.
        with_young = np.isin(column.codes, column.codes[self.new & (self.stage == self.newborn)])
        if (doubtful & with_young).any() and recruits.any():
            return True
        if linked:  # a new series of tags is no place, and it takes over from the old series
            unheard_of = linked.census == earliest(living, linked.census, column.codes)
            alongside = linked.census <= linked.census[recruits].max(initial=0)
            doubtful |= group & unheard_of & alongside
        self.doubts[column.name] = doubtful & self.new
        return False

    def _like_a_population(self, group: Any, cell: Any) -> Any:
        """The rows of groups whose stages are far likelier in the population than in newcomers."""
        sample, n = self.sample, len(self.sample.stages)
        stage, groups = self.stage[group], np.unique(cell[group], return_inverse=True)[1]
        usual = np.bincount(sample.steps.stage[sample.starts], minlength=n) / sample.starts.sum()
        # Each group is compared with the other newcomers. In case there are few, add two
        # imaginary ones, which are nearly always in a stage that offspring enter.
        entered = sample.sends.any(axis=0)
        others = 0.2 * usual + 1.8 * entered / max(entered.sum(), 1) + 1e-9
        others += np.bincount(self.stage[group | (self.new & (self.stage >= 0))], minlength=n)
        _, kind, own = np.unique(groups * n + stage, return_inverse=True, return_counts=True)
        among_new = (others[stage] - own[kind]) / (others.sum() - np.bincount(groups)[groups])
        odds = np.bincount(groups, np.log(usual[stage].clip(1e-9) / among_new))
        found = group.copy()
        found[group] = ((odds > np.log(ODDS)) & (np.bincount(groups, self.old[group]) > 0))[groups]
        return found

    def _find_breaks(self, steps: Any, histories: Histories, place: list[Any], named: bool) -> None:
        """A cell is one place at one census. Only a `named` plot is expected never to be empty."""
        cell = combined(place, len(self.new)) * (len(histories.moments) + 2) + histories.census
        placed = histories.kept & ~np.any([x.each(is_blank) for x in place], axis=0)
        living = histories.kept & ((steps.stage >= 0) | (steps.stage == ALIVE))
        recorded = cell[histories.kept & ((steps.stage != UNSEEN) | histories.not_yet)]
        # A break is possible only where no tag of the census before is found again.
        carried = living & (steps.fate != UNSEEN)
        bridged = np.append(cell[carried] + 1, cell[histories.following[carried]])
        old = np.isin(cell, cell[self.new & self.old])
        shown = old | (named & ~np.isin(cell - 1, recorded))
        # In records that give the deaths, all the tags of a study do not just vanish.
        shown |= not place and (steps.stage == DEAD).any()
        late = self.new & placed & shown & ~np.isin(cell, bridged)
        if histories.not_yet.any() and (steps.fate[living] >= 0).any():
            # The code for dead also means absent, so it cannot show that anybody searched.
            survived = carried & (steps.fate != DEAD)
            ended = np.setdiff1d(np.flatnonzero(np.bincount(cell[living]) >= LARGE), cell[survived])
            late |= self.new & placed & old & np.isin(cell - 1, ended)
        empty = living & placed & named & ~np.isin(cell + 1, np.append(recorded, bridged))
        self.unwatched |= np.isin(
            cell, np.append(cell[late] - 1, cell[empty & histories.seen_again])
        )
        self.late |= late
        self.deserted |= empty
