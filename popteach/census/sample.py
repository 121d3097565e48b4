"""From the rows of a file to the steps that individuals took, with an account of every row."""

import re
from typing import Any

import numpy as np

from popteach.census import coding, entries, layouts, sizes
from popteach.census.bootstrap import Steps
from popteach.census.choices import Choices
from popteach.census.coding import ALIVE, DEAD, MAX_STAGES, UNSEEN, Condition, on_lines
from popteach.census.histories import Histories
from popteach.census.newcomers import Newcomers
from popteach.maths.solver.structure import years_to_reach
from popteach.maths.support.options import option
from popteach.maths.support.validation import ModelError


class Sample:
    """The one table of steps that every layout becomes. It has an entry for each row.

    Attributes
    ----------
    plots, spare : the columns that name places, and any others that may do so
    steps : each stage and fate, as a place in `stages` or a code, and the columns of offspring
    starts : whether the row is chosen, and begins a step
    unusable : the rows that begin no step, by reason
    parents : the rows that share any recruits, whether or not their fate is known
    sends : for each column of offspring, the share that enters each stage
    known : the matrix of known entries, with nan for the others
    """

    def __init__(self, choices: Choices) -> None:
        self.notes: list[str] = []
        self.histories: Histories | None = None
        self.choices, self.columns = choices, layouts.read(choices, self.notes)
        self.lines = self.columns[choices.stage].lines
        periods = coding.headed(coding.PERIODS, self.columns)
        self.period = self.columns.get(choices.time or "".join(periods[:1]))
        ids = [*map(str.casefold, choices.id)]  # a plot that is the whole id is an individual
        places = coding.headed(coding.PLACES, self.columns)
        self.plots = [self.columns[x] for x in places if [x.casefold()] != ids]
        used = [choices.stage, choices.fate, choices.survived, choices.time, *choices.offspring]
        taken = {x.casefold() for x in used + periods + places if x}
        others = [x for x in self.columns.values() if x.name.casefold() not in taken]
        self.spare = others if choices.recruits == "new" else []
        self._find_steps(*self._linked())
        new, kinds = choices.recruits == "new", len(choices.offspring)
        goes = entries.destinations(choices.offspring_stage, self.stages, kinds, new)
        self._keep(self._places())
        for name in [name for name, _ in goes if name not in self.stages]:
            raise ModelError(
                f"Offspring cannot enter {name!r}. The stages are: {', '.join(self.stages)}."
            )
        if not choices.stages:
            self._put_in_order(goes[0][0] if goes else "")
        self.sends = entries.sends(goes, self.stages, kinds)
        self.known = entries.known(choices.known, self.stages)
        self.newcomers = Newcomers(self)
        if new and choices.fate:
            if not self.newcomers.new.any():
                raise ModelError(
                    "No row has a fate but no earlier stage, so there are no new recruits to "
                    f"count. Give their number, or else give {option('id')} and {option('time')} "
                    "in place of the fates."
                )
            self.unusable["No stage"] &= ~self.newcomers.new
            self.unusable["New, with no earlier stage"] = self.newcomers.new

    def place(self, rows: Any) -> str:
        return on_lines(self.lines[rows])

    def meeting(self, tests: list[Condition], when: Any = ...) -> Any:
        """The rows that meet every condition. Their times are read from the rows `when`."""
        met = np.ones(len(self.lines), bool)
        for test in tests:
            column = self.columns[test.column]
            rows = when if test.column == self.choices.time else ...
            met &= coding.holds(test, column)[column.codes[rows]]
        return met

    def _linked(self) -> tuple[Any, Any]:
        """Each row's stage and fate. Without a column of fates, the histories give them."""
        choices = self.choices
        said = [self.columns[name] for name in (choices.stage, choices.fate) if name]
        names = choices.stages + said[0].values
        dormant = next((x for x in names if x.lower() == "dormant"), "dormant")
        if choices.dormant and choices.stages and dormant not in choices.stages:
            choices.stages.append(dormant)
        self.stages, (start, *ends) = coding.states(
            said, choices.stages, choices.dead, choices.alive
        )
        if ends and (early := (start == DEAD) & (ends[0] >= 0)).any():
            self._not_yet_there(start, early)
            self.notes[-1] += " With a row for each step, a return from dormancy looks the same."
        if not (choices.id and choices.time):
            return start, ends[0]
        tags, fate = [self.columns[name] for name in choices.id], ends[0] if ends else None
        wanted = self.meeting([x for x in choices.where if x.column != choices.time])
        found = self.histories = Histories(tags, self.columns[choices.time], start, fate, wanted)
        if not choices.dormant:
            found.refuse_returns(may_sleep=not ends)
        elif not found.asleep.any():
            raise ModelError(
                "Nobody has the code for dead between two sightings, so nobody can be counted as "
                f"dormant. Give your code for absent with {option('dead')}."
            )
        else:
            self.stages = [*dict.fromkeys([*self.stages, dormant])]
            start[found.asleep] = self.stages.index(dormant)
            self.notes.append(
                "An individual that is absent and then seen again counts as dormant "
                f"({self.place(found.asleep)}). One that is never seen again counts as dead. So "
                "deaths during dormancy are put in the stage before, and some of those that are "
                "absent at the end of the study may be alive."
            )
        if found.not_yet.any():
            self._not_yet_there(start, found.not_yet)
        if fate is None:
            fate = np.where(found.following < 0, UNSEEN, start[found.following])
        return start, fate

    def _not_yet_there(self, start: Any, rows: Any) -> None:
        start[rows] = UNSEEN
        self.notes.append(
            "Before an individual is first seen, the code for dead is taken to mean that it "
            f"was not yet there ({self.place(rows)})."
        )

    def _find_steps(self, start: Any, end: Any) -> None:
        """Decide which rows begin a step, and read their offspring."""
        choices, chosen = self.choices, self.meeting(self.choices.where)
        unusable = {"Already dead": start == DEAD, "No stage": (start == UNSEEN) | (start == ALIVE)}
        # A row with no stage may still be a parent, unless it stands for nobody, as a total does.
        nobody = (start == UNSEEN) & (end == UNSEEN)
        self.parents = start != DEAD
        self.end_lines = self.lines
        if followed := None if choices.fate else self.histories:
            unusable["No stage"] &= ~followed.not_yet
            unusable["Not yet there"] = followed.not_yet
            unusable["At the last census, where no step begins"] = followed.final & (start >= 0)
            nobody = ~np.isin(followed.who, followed.who[start != UNSEEN])
            self.parents &= followed.kept & ~followed.final
            self.end_lines = self.lines[followed.following]
        self.parents &= ~nobody
        self.unusable, self.starts = unusable, chosen & ~np.any([*unusable.values()], axis=0)
        if not self.starts.any():
            raise ModelError(
                "No step is left to count. That needs a chosen row with a stage"
                + (", and a later census." if followed else ".")
                + f" To choose two values of a column, write {option('where', 'year=2001,2002')}."
                * (len(choices.where) > 1)
            )
        used, zero = chosen & self.parents, choices.blank_offspring == "zero"
        columns = [self.columns[x] for x in choices.offspring]
        counts = np.column_stack(
            [coding.offspring_counts(x, used, zero, choices.dead) for x in columns]
        )
        if followed:
            followed.refuse_gaps(self.starts)
            counts[followed.asleep] = np.nan_to_num(counts[followed.asleep])
        self.steps = Steps(start, end, counts)
        self._note_unused(chosen & (counts > 0).any(axis=1), nobody)

    def _note_unused(self, fertile: Any, nobody: Any) -> None:
        choices = self.choices
        if (late := fertile & (self.steps.stage == DEAD)).any():
            self.notes.append(
                f"Offspring on rows of the dead are not counted ({self.place(late)}). They belong "
                "on the row at which their parent's step begins."
            )
        if (fertile & nobody).any():
            self.notes.append(
                "Offspring are not counted where there is never a stage or a fate, as in a row of "
                f"totals ({self.place(fertile & nobody)})."
            )
        if (choices.dead or choices.survived) and DEAD not in self.steps.fate[self.starts]:
            code = ", ".join(choices.dead) or f"in {choices.survived}"
            self.notes.append(f"No fate has the code for dead ({code}).")

    def _places(self) -> Any:
        """Which of the names are stages. Each needs records, or known entries that leave it."""
        names, listed, steps = self.stages, self.choices.stages, self.steps.only(self.starts)
        found = np.concatenate(steps[:2])
        lines = np.concatenate([self.lines[self.starts], self.end_lines[self.starts]])
        places = np.arange(len(listed)) if listed else np.unique(found[found >= 0])
        spread = "" if listed else sizes.advice(sizes.measured(names, found))
        if len(places) > MAX_STAGES and not listed:
            raise ModelError(
                f"There are {len(places):,} different stages, where the limit is {MAX_STAGES}."
                + (spread or " If these are sizes, group them into classes first.")
            )
        coding.check_names(names, found, lines, listed, self.choices.dead)
        followed = steps.stage[(steps.fate >= 0) | (steps.fate == DEAD)]
        known = entries.known(self.choices.known, [names[k] for k in places])
        for k in np.setdiff1d(places[np.isnan(known).all(axis=0) | (not listed)], followed):
            if k not in found and self.choices.breaks and re.match("up to |above ", names[k]):
                raise ModelError(f"No step begins in the class {names[k]!r}. Choose other limits.")
            seen = f", which is on {on_lines(lines[found == k])}" if k in found else ""
            raise ModelError(
                f"No individual was followed from {names[k]!r}{seen}. If it is a stage, join it to "
                f"another, choose more rows, or give its rates with {option('known')} and "
                f"{option('stages')}. If it means dead, name it with {option('dead')}; if not "
                f"found, write NA.{spread}"
            )
        return places

    def _keep(self, order: Any) -> None:
        """Keep these stages, in this order. An individual in any other is alive, with no stage."""
        places = np.append(np.full(len(self.stages), ALIVE), [ALIVE, UNSEEN, DEAD])
        places[order] = range(len(order))  # the codes, which are negative, index from the end
        self.stages, (stage, fate, offspring) = [self.stages[k] for k in order], self.steps
        self.steps = Steps(places[stage], places[fate], offspring)

    def _put_in_order(self, entry: str) -> None:
        names = self.stages
        n = len(names) - (bool(self.choices.dormant) and names[-1] == "dormant")  # it stays last
        awake = self.steps.only(self.starts & (self.steps.stage < n))
        self._keep([*_order(names[:n], awake, entry), *range(n, len(names))])
        if not entry:
            self.notes.append(
                f"The stages were not listed, so offspring enter {self.stages[0]}, which seems to "
                f"come first. If that is wrong, give {option('stages')} or "
                f"{option('offspring_stage')}."
            )


def _order(names: list[str], steps: Steps, entry: str) -> list[int]:
    """Numbers in their order, or else the stages in the order that individuals pass through."""
    n, fertility = len(names), steps.fertilities(len(names)).sum(axis=0)
    order = [*map(names.index, coding.in_order(names))]
    if all(name.rstrip("+").isdigit() for name in names):
        return sorted(order, key=lambda k: int(names[k].rstrip("+")))
    moves = steps.only((steps.fate >= 0) & (steps.fate < n)).fates(n)[:n]
    rates = moves / np.bincount(steps.stage)
    # The first stage has the fewest offspring, and no other sends it more than it sends back.
    fed = ((moves > moves.T) | (rates > rates.T)).any(axis=1)
    firsts = (
        [names.index(entry)]
        if entry in names
        else np.flatnonzero(~fed & (fertility == min(fertility)))
    )
    if len(firsts) != 1:
        raise ModelError(
            "The records do not show which stage offspring enter. List the stages "
            f"({', '.join(coding.in_order(names))}) with {option('stages')}, that one "
            f"first.{sizes.advice(sizes.measured(names, steps.stage))}"
        )
    if all(re.search(r"\d", names[k]) for k in order if k != firsts[0]):
        return sorted(order, key=lambda k: k != firsts[0])
    distance = years_to_reach(moves, firsts) % (n + 1)
    return sorted(order, key=lambda k: (distance[k], fertility[k]))
