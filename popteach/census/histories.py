"""Follow each individual from one census to the next."""

from typing import Any

import numpy as np

from popteach.census.coding import DEAD, UNSEEN, is_blank, on_lines, times
from popteach.maths.support.options import option
from popteach.maths.support.validation import ModelError
from popteach.reading.census_records import Column


def combined(columns: list[Column], rows: int) -> Any:
    """A number for each row, the same for rows that agree in all these columns."""
    found = columns[0].codes if columns else np.zeros(rows, np.intp)
    for column in columns[1:]:
        mixed = found.astype(np.int64) * len(column.values) + column.codes
        found = np.unique(mixed, return_inverse=True)[1]
    return found.astype(np.intp)  # in a browser, np.bincount takes only 32 bits


def earliest(rows: Any, values: Any, groups: Any) -> Any:
    """For each row, the least of the values that these rows have in its group."""
    least = np.full(groups.max() + 1, np.inf)
    np.minimum.at(least, groups[rows], values[rows].astype(float))
    return least[groups]


class Histories:
    """The rows of the individuals that have any row among those `wanted`, checked and linked.

    Each attribute has an entry for every row of the file.

    Attributes
    ----------
    who, census : the individual, and the place of the census in time order
    following : the row of the same individual at the next census, or -1
    final : whether the census is the last of all
    first : whether the individual was first seen alive here
    seen_again : whether it was seen alive at any later census
    known_before : whether it was seen alive at this census or earlier, in either column
    not_yet, asleep : whether it has the code for dead before its first sighting, or between two
    """

    def __init__(self, ids: list[Column], time: Column, stage: Any, fate: Any, wanted: Any) -> None:
        self.time, self.ids, lines = time, ids, time.lines
        for column in ids:
            if fate is None and (lost := column.each(is_blank) & wanted & (stage != UNSEEN)).any():
                raise ModelError(f"There is no {column.name} on {on_lines(lines[lost])}.")
        # A row that has no id is an individual of its own, with no history.
        nameless, n = np.any([x.each(is_blank) for x in ids], axis=0), len(lines)
        who = self.who = np.where(nameless, n + np.arange(n), combined(ids, n)).astype(np.intp)
        kept = np.isin(who, who[wanted & ~nameless])
        when = times(time, kept & (stage != UNSEEN))
        self.kept = kept = kept & ~np.isnan(when)
        self.moments = np.unique(when[kept])
        census = self.census = np.searchsorted(self.moments, when)
        self.final = kept & (census == len(self.moments) - 1)

        order = np.flatnonzero(kept)[np.lexsort((census[kept], who[kept]))]
        same = who[order[:-1]] == who[order[1:]]
        before, after = order[:-1][same], order[1:][same]
        apart = census[after] - census[before]
        sites = f" If different sites use the same ids, give {option('id')} both the site column "
        sites += "and the id column."
        for a, b in zip(before[apart == 0], after[apart == 0], strict=True):
            raise ModelError(
                f"The individual with {self.named(a)} is recorded twice in {time.name} "
                f"{time.at(a)}, on {on_lines(lines[[a, b]])}. Correct or remove one of those rows."
                + (sites if len(ids) == 1 else "")
            )
        self.following = np.full(len(lines), -1)
        self.following[before[apart == 1]] = after[apart == 1]
        living = self.living = kept & (stage != DEAD) & (stage != UNSEEN)
        start = earliest(living, census, who)
        self.first = living & (census == start)
        self.seen_again = census < -earliest(living, -census, who)
        dying = kept & ((stage if fate is None else fate) == DEAD)
        self.not_yet = dying & self.seen_again & (census < start) & (fate is None)
        self.asleep = dying & self.seen_again & ~self.not_yet
        arrived = living if fate is None else kept & (fate != UNSEEN) & (fate != DEAD)
        self.known_before = (census >= start) | (census > earliest(arrived, census, who))

    def named(self, row: int) -> str:
        return ", ".join(f"{column.name} {column.at(row)}" for column in self.ids)

    def refuse_returns(self, may_sleep: bool) -> None:
        time, lines = self.time, self.time.lines
        for a in np.flatnonzero(self.asleep)[:1]:
            later = self.living & (self.who == self.who[a]) & (self.census > self.census[a])
            b = int(later.argmax())
            raise ModelError(
                f"The individual with {self.named(b)} is seen on line {lines[b]} ({time.name} "
                f"{time.at(b)}), after its death on line {lines[a]} ({time.name} {time.at(a)}). If "
                "it was only missing, write NA there. If its tag was used again, give the new "
                "individual another id."
                + f" If it was dormant, add {option('dormant', True)}."
                * may_sleep
            )

    def refuse_gaps(self, starts: Any) -> None:
        """One matrix cannot hold steps of different lengths. Months may differ a little."""
        rows, time = np.flatnonzero(starts), self.time
        lengths = np.diff(self.moments)[self.census[rows]]
        for a in rows[lengths > 1.25 * lengths.min(initial=np.inf)][:1]:
            b = int(np.argmax(self.kept & (self.census == self.census[a] + 1)))
            raise ModelError(
                f"There is a gap between censuses: {time.name} {time.at(a)} (line {time.lines[a]}) "
                f"is followed by {time.at(b)} (line {time.lines[b]}), a longer step than others. "
                f"To leave that step out, add {option('where', f'{time.name}!={time.at(a)}')}. If "
                "a census took several days, give all its rows the same time."
            )

    def row_before(self) -> Any:
        """For each row, some row of the census before, or -1 if there was none."""
        rows = np.full(len(self.moments) + 2, -1)
        rows[self.census[self.kept] + 1] = np.flatnonzero(self.kept)
        return rows[self.census]
