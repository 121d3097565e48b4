"""Who is new, and who only seems new because nobody looked at the census before."""

import re
from typing import TYPE_CHECKING, Any

import numpy as np

from popteach.census.coding import ALIVE, DEAD, PLOTS, UNSEEN, is_blank
from popteach.census.histories import Histories, combined

if TYPE_CHECKING:
    from popteach.census.sample import Sample

LARGE = 5  # individuals, too many for a place to be empty of them by chance


class Newcomers:
    """Each attribute has an entry for every row of the file.

    Attributes
    ----------
    new, stage : whether an individual is first seen here after the study began, and in what stage
    began : a row whose time is the start of the step in which it came
    late : whether it is new after a break, so that it may have been there for long
    unwatched : whether a break follows this row, so that nobody saw its fate or its recruits
    deserted : whether its plot has no record at the next census
    """

    def __init__(self, sample: "Sample") -> None:
        steps, histories = sample.steps, sample.histories
        self.stage = steps.fate if sample.choices.fate else steps.stage
        self.late, self.unwatched, self.deserted = np.zeros((3, len(self.stage)), bool)
        # A stage that breeds well suggests an old individual, and not a newborn one.
        means = steps.only(sample.starts).fertilities(len(sample.stages))[0]
        breeding = np.flatnonzero(means > means.max() / 4)
        self.old = np.isin(self.stage, np.setdiff1d(breeding, sample.sends.any(axis=0).argmax()))
        plots = [x for x in sample.plots if re.fullmatch(PLOTS, x.name, re.I)]
        if histories and not sample.choices.fate:
            self.began = histories.row_before()
            self.new = histories.first & (self.began >= 0)
            # Of several columns that make an id, the one with most values is the tag.
            others = sorted(histories.ids, key=lambda x: len(x.values))[:-1]
            self._find_breaks(steps, histories, [], named=True)
            if plots:
                self._find_breaks(steps, histories, plots, named=True)
            if len(sample.plots) > len(plots):  # quadrats, which may be small and often empty
                cells = combined([*sample.plots, histories.time], len(self.new))[histories.living]
                large = len(cells) >= LARGE * len(np.unique(cells))
                self._find_breaks(steps, histories, sample.plots, named=large)
            if others:
                self._find_breaks(steps, histories, others, named=False)
            return
        self.began = np.arange(len(self.stage))
        self.new = (steps.stage == UNSEEN) & ((steps.fate >= 0) | (steps.fate == ALIVE))
        self.new &= ~(steps.offspring > 0).any(axis=1)  # a parent was there already
        if histories:
            self.new &= ~histories.known_before
        cell = combined([*(plots or sample.plots), *filter(None, [sample.period])], len(self.stage))
        self.late = np.isin(cell, cell[self.new & self.old])
        self.late &= self.new & ~np.isin(cell, cell[steps.stage != UNSEEN])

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
