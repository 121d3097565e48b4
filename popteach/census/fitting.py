"""One estimate from some rows of a sample, with the cautions that belong to it."""

from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from popteach.census import bootstrap, cautions
from popteach.census.bootstrap import Steps
from popteach.census.choices import READINGS
from popteach.census.coding import ALIVE, DEAD, Condition
from popteach.census.recruits import Tally
from popteach.census.result import Estimate
from popteach.census.sample import Sample
from popteach.maths import solver
from popteach.maths.model import Model
from popteach.maths.support.options import option
from popteach.maths.support.validation import Array, ModelError, as_generator

BLANKS = "No number of offspring is given"


def fit(sample: Sample, group: list[Condition]) -> Estimate:
    """An estimate from the chosen rows, or from those of them that are in a group."""
    choices, n, tests = sample.choices, len(sample.stages), sample.choices.where + group
    tally = Tally(sample, tests, choices.missing)
    rows, starts, stopped = tally.rows, tally.starts, tally.stopped
    notes = sample.notes + _blanks(sample, starts)
    if stopped.any():
        notes.append(
            "There seems to be a break in the study, or in one plot, because none of its tags is "
            "found at the next census. The steps across the break are left out, whatever "
            f"{option('missing')} says. This affects {_count(sample, stopped)}. If the individuals "
            "died, give them the code for dead at that census, and use that code for nothing else."
        )
    readings = _readings(sample, tests, tally.lost, notes)
    fates = tally.steps.fates(n)
    for k in np.flatnonzero(~fates.any(axis=0) & np.isnan(sample.known).all(axis=0))[:1]:
        raise ModelError(f"No individual was followed from {sample.stages[k]}.")
    U, F = tally.matrices(sends := tally.sends())
    is_file = isinstance(choices.records, (str, PathLike)) and "\n" not in str(choices.records)
    source = Path(choices.records).name if is_file else "Census records"
    model = Model(U + F, sample.stages, births=F, step=choices.step, source=source)
    notes += tally.notes() + _fixed(sample, model)
    steps, into = _one_count(tally.steps, sends, U + F)
    stack = bootstrap.resample(steps, n, into, choices.resamples, as_generator(choices.seed))
    rates, elasticities = bootstrap.solve(np.where(np.isnan(sample.known), stack, sample.known))
    notes = [] if group else notes  # the pooled estimate has said how the records were read
    notes = cautions.all_died(sample, steps, tally.used) + tally.other_newcomers() + notes
    notes += cautions.thin(sample.stages, fates)
    if failed := choices.resamples - len(elasticities):
        notes.append(
            f"In {failed:,} of the resamples, λ was 0 or a repeated root. Such resamples count "
            "towards the confidence limits of λ, but have no elasticities."
        )
    if sample.histories:
        notes += cautions.clustered(steps, sample.histories.who[tally.used], U + F, into)
    dropped = {} if group else {"Not chosen": ~rows}
    dropped |= {reason: rows & these for reason, these in sample.unusable.items()}
    dropped["Missing at the next census"] = tally.lost & ~tally.used
    dropped["Just before a break in the study"] = stopped
    dropped["Alive at the next census, with no stage"] = starts & (sample.steps.fate == ALIVE)
    dropped = {reason: sample.lines[these] for reason, these in dropped.items() if these.any()}
    individuals = tally.individuals(rows | tally.new if group else ...)
    linked = sample.histories is not None
    return Estimate(
        model, fates, rates, elasticities, dropped, readings, notes, individuals, linked
    )


def _readings(
    sample: Sample, tests: list[Condition], lost: Any, notes: list[str]
) -> dict[str, float]:
    """λ under each assumption about the missing. If there are any, the user must choose one."""
    if not lost.any():
        return {}
    readings = {}
    for name in [*READINGS][: 3 if sample.histories else 2]:
        tally = Tally(sample, tests, name)
        readings[name] = tally.rate(tally.sends())
    said = f"There is no fate for {_count(sample, lost)}"
    if sample.histories and (gaps := lost & sample.histories.seen_again).any():
        said += f", including {gaps.sum():,} where the individual is seen again after a gap "
        said += f"({sample.place(gaps)})"
    if sample.choices.missing is None:
        each = "; ".join(f"{x} gives λ = {value:.4f}" for x, value in readings.items())
        raise ModelError(
            f"{said}. A missing individual may still be alive, so choose what to assume with "
            f"{option('missing')}: {each}."
        )
    notes.append(f"{said}. {READINGS[sample.choices.missing]}")
    return readings


def _one_count(steps: Steps, sends: Array, A: Array) -> tuple[Steps, Array]:
    """The bootstrap draws one number for each parent, and divides it among the stages.

    Several columns are added by their reproductive values, so that each varies λ as it should.
    """
    n, counts = len(A), steps.offspring
    if len(sends) == 1:
        return steps._replace(offspring=counts[:, 0] * sends.any()), sends.T
    worth = np.ones(len(sends))
    with suppress(ModelError):  # there is no v
        worth = (sends @ solver.solve(A)[2]).clip(1e-9)
    means = steps.fertilities(n)
    total = np.where(np.isnan(counts), means.T[steps.stage], counts) @ worth
    into = sends.T @ means / np.where(means.any(axis=0), worth @ means, 1)
    return steps._replace(offspring=total), into


def _fixed(sample: Sample, model: Model) -> list[str]:
    """Check and report what came from the user, and not from the records."""
    given, notes = ~np.isnan(sample.known), []
    for k in np.flatnonzero(given.any(axis=0) & (model.U.sum(axis=0) > 1 + 1e-9))[:1]:
        raise ModelError(
            f"With the known entries, the survival of {sample.stages[k]} adds up to "
            f"{model.U[:, k].sum():.4g}, which is more than 1."
        )
    if known := [
        f"{sample.stages[j]} to {sample.stages[i]} = {sample.known[i, j]:g}"
        + " (births)" * bool(model.F[i, j])
        for i, j in np.argwhere(given)
    ]:
        notes.append(
            f"These entries were given, and replace any that the records have: {'; '.join(known)}. "
            "The confidence limits hold them fixed."
        )
    if len(entered := np.flatnonzero(sample.sends.any(axis=0))) > 1 or sample.sends.max() < 1:
        notes.append(
            f"The stages that offspring enter are: {'; '.join(sample.stages[k] for k in entered)}. "
            "The confidence limits hold the share of each stage fixed."
        )
    return notes


def _count(sample: Sample, rows: Any) -> str:
    return f"{rows.sum():,} row{'s' * int(rows.sum() != 1)} ({sample.place(rows)})"


def _blanks(sample: Sample, starts: Any) -> list[str]:
    """Say what was done with blanks among the offspring, or ask what they mean."""
    (stage, fate, counts), choice, notes = sample.steps, sample.choices.blank_offspring, []
    fertilities = sample.steps.only(starts).fertilities(len(sample.stages))
    for offspring, means in zip(counts.T, fertilities, strict=True):
        if not (blank := starts & np.isnan(offspring)).any():
            continue
        # A blank may well mean none if 0 is never written, or if all the dead have blanks.
        dead = starts & (fate == DEAD)
        unclear = (offspring[starts & (means[stage.clip(0)] > 0)] != 0).all()
        unclear |= dead.any() and blank[dead].all()
        if choice is None and unclear and means[stage[blank]].any():
            raise ModelError(
                f"{BLANKS} for {_count(sample, blank)}. Choose with {option('blank_offspring')}: "
                "zero if they had none, or skip if nobody counted."
            )
        zero = f" If a blank means no offspring, use {option('blank_offspring', 'zero')}."
        notes.append(
            f"{BLANKS} for {_count(sample, blank)}. The fates in such rows are still used. A "
            "stage's fertility is the mean of its other rows, or 0 if there are no other "
            f"rows.{zero * (choice != 'zero')}"
        )
    return notes
