"""From an instructor's file to problem set 6's models: read, refuse, describe and deal them."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypedDict

import numpy as np
import popteach.exercises.questions.species as species
from popteach.exercises.questions.shared import matrix_analysis, own_species
from popteach.exercises.questions.shared.own_species import MOST_STAGES, Species

import popteach as pt
from popteach.maths.model import ROUNDING, split
from popteach.maths.slips import TRANSPOSED
from popteach.maths.solver import structure
from popteach.maths.support.births import refuse_overruled
from popteach.maths.support.steps import growth_in_words, in_years
from popteach.maths.support.validation import Array
from popteach_classroom.errors import ClassroomError, own_errors, refuse_past

MOST_MODELS = 12
LONGEST_NAME = 100  # characters
LONGEST_SETTING = 1800  # characters, which keeps a whole link to about 2,000
NEEDS_TIME = (
    "One question asks for the growth in a year, so give --step as a length of time, such as "
    "“5 years” or “6 months”."
)
OLD_FIRST = "Or, if its stages run from old to young, list them in the opposite order."
DEALS = range(60, 120)  # the numbers of places that a deal may have


@dataclass(frozen=True)
class Chosen:
    rates: Species
    assumed: list[str]  # what neither the file nor the instructor said


class Preview(TypedDict):
    rates: Species
    growth_rate: float
    growth: str  # λ in words
    births: list[str]  # each transition that has births
    by_process: list[float]  # the elasticities to fertility, stasis and growth
    advice: list[str]


@own_errors()
def read(
    path: Path, steps: Sequence[str] = (), births: Sequence[str] = (), only: Sequence[str] = ()
) -> list[Chosen]:
    """The arguments are `--models`, `--step`, `--births` and `--matrix`.

    A step or a list of births is for every matrix, unless it begins with one's name and a colon.
    """
    found = {x: pt.read_matrix(path, name=x) for x in only} or pt.read_matrices(path)
    if len(found) > MOST_MODELS:
        raise ClassroomError(
            f"{path.name} has {len(found)} matrices, and the limit is {MOST_MODELS}. Remove some, "
            "or name each one that you want with --matrix."
        )

    # A matrix with no title is called by its place or its year, which is no name for a species.
    titles = {name: f"{path.stem} {name}" if name.isdigit() else name for name in found}
    titles = {"1": path.stem} if [*found] == ["1"] else titles
    openings = {f"{x}:": name for name in found for x in (name, titles[name])}

    def meant_for(name: str, texts: Sequence[str]) -> list[str]:
        mine = [start for start in openings if openings[start] == name]
        own = [x.removeprefix(start) for x in texts for start in mine if x.startswith(start)]
        return own or [x for x in texts if not x.startswith(tuple(openings))]

    chosen, refusals = [], []
    for name, A in found.items():
        title = titles[name]
        try:
            chosen.append(_chosen(title, A, meant_for(name, steps), meant_for(name, births)))
        except (pt.ModelError, ClassroomError) as error:
            refusals.append(f"“{title[:LONGEST_NAME]}” cannot be set. {error}")
    if refusals:
        raise ClassroomError(" ".join(refusals))
    setting([one.rates for one in chosen], "", [])
    return chosen


def _chosen(title: str, A: pt.Model, steps: list[str], births: list[str]) -> Chosen:
    refuse_past("stages", len(A), MOST_STAGES)
    refuse_past("characters in a name", max(map(len, (title, *A.stages))), LONGEST_NAME)
    if len({*steps}) > 1:
        raise ClassroomError("It is given two steps. To give one matrix's, write “NAME: 5 years”.")
    try:
        A = pt.Model(A, step=steps[0] if steps else None)
    except pt.ModelError:
        raise ClassroomError(f"The step “{steps[0]}” is not understood. {NEEDS_TIME}") from None
    A = pt.Model(A, births=", ".join(births) or None)
    refuse_overruled(births, A.matrix, A.stages)
    assumed = []
    if A.step is None:
        assumed.append("The step is taken to be 1 year. If it is not, give it with --step.")
    F = likely_births(A)
    if A.births is None:
        assumed.append(f"{_guess_in_words(A, F)} If they are not, list them with --births.")
    whole = pt.Model(A, births=F, step=A.step or "1 year", source=title)
    rates = own_species.as_rates(whole)
    ready, advice = species.model(rates), pt.advice(A)
    advice += [OLD_FIRST] * _transposed(A)
    if fault := _fault_in_parts(ready):
        raise ClassroomError(" ".join([fault, *assumed[-1:] * (A.births is None), *advice]))
    if fault := _fault(ready):
        raise ClassroomError(" ".join([fault, *advice]))
    return Chosen(rates, assumed)


def likely_births(A: pt.Model) -> Array:
    """The births that are declared, or else those of the simplest life cycle that is possible.

    The top row without its first entry may leave a survival above 1. Then the first stage may
    breed too, or offspring may also enter the next stages, as seedlings do beside a seed bank.
    """
    usual = split(A, warn=False)[1]
    if A.births is not None or len(A) < 2 or _transposed(A):
        return usual
    F, breeds = usual.copy(), usual[0] > 0
    if breeds[1] and A[:, 0].sum() > ROUNDING:
        F[0, 0] = A[0, 0]
    for i in range(1, len(A)):
        if (A.matrix - F).sum(axis=0).max() <= ROUNDING:
            return F
        later = A[i, i + 1 :]
        if later[~breeds[i + 1 :]].any() or (breeds[i] and later.max(initial=0) <= ROUNDING):
            break  # these entries are more likely to be individuals that shrink
        F[i, i + 1 :] = later
    return usual


def _transposed(A: pt.Model) -> bool:
    return any(note.startswith(TRANSPOSED) for note in pt.advice(A))


def _guess_in_words(A: pt.Model, F: Array) -> str:
    top = "the whole top row" if F[0, 0] else "the top row, except for its first entry"
    if entered := [A.stages[i] for i in range(1, len(A)) if F[i].any()]:
        top += f", and also the entries from the breeding stages to {' and to '.join(entered)}"
    if F[0, 0] or entered:
        return f"So that no stage's survival is above 1, the births are taken to be {top}."
    return f"The births are taken to be {top}."


def _fault_in_parts(A: pt.Model) -> str:
    """What is wrong with the division into survival and births, if anything is."""
    if not (A.F.any() and A.U.any()):
        return "It needs both births and survival, since the two plans compare them."
    return " ".join(
        f"Survival adds up to more than 1 for {A.stages[j]}: it is {A.U[:, j].sum():.4g} "
        f"({_arrows(A, A.U, j)})."
        for j in np.flatnonzero(A.U.sum(axis=0) > ROUNDING)[:3]
    )


def _arrows(A: pt.Model, part: Array, j: int) -> str:
    return "; ".join(f"{part[i, j]:g} to {A.stages[i]}" for i in np.flatnonzero(part[:, j]))


def _fault(A: pt.Model) -> str:
    """Why one of the questions would have no single answer, if that is so."""
    if len({*A.stages} - {""}) < max(len(A), 2):
        return "It needs at least two stages, each with a name of its own."
    if len(structure.groups(A.matrix)) > 1:
        return "Not every stage leads to every other, so w and v may have no single value."
    if structure.period(A.matrix) > 1:
        return "Its numbers cycle for ever, so they never reach a stable stage distribution."
    if (years := in_years(A.step)) is None:
        return NEEDS_TIME
    rate = pt.growth_rate(A)
    if not 0.01 < rate < 100 or (abs(math.log(rate)) + 0.3) / years > 700:
        return f"With λ = {rate:.4g} and a step of {A.step}, its numbers are too extreme to use."
    if pt.damping_ratio(A) < 1.001:
        return "It takes thousands of steps to converge, so a projection would not find w or v."
    return ""


def preview(rates: Species) -> Preview:
    """What an instructor should see before posting. `species.model(rates)` can be drawn."""
    A = species.model(rates)
    rate = pt.growth_rate(A)
    return Preview(
        rates=rates,
        growth_rate=rate,
        growth=growth_in_words(rate, A.step),
        births=[A.transition(i, j) for i, j in np.argwhere(A.F)],
        by_process=matrix_analysis.by_process(A, pt.sensitivity(A) / rate).tolist(),
        advice=pt.advice(A) + _dormant(A),
    )


def _dormant(A: pt.Model) -> list[str]:
    """A note, if what looks like waiting in the first stage has been counted as births."""
    if not 0 < A.F[0, 0] < 1 or A.U[0, 0] or A.F[0, 1]:  # the first may breed if the second does
        return []
    return [
        f"The top-left entry ({A.F[0, 0]:g}) is counted as births. If it is survival, "
        "as in a seed bank, leave it out of the births."
    ]


def in_words(one: Chosen) -> str:
    """The preview, with the life cycle as a line for each stage."""
    seen, A = preview(one.rates), species.model(one.rates)
    lines = [f"{A.source}: {len(A)} stages, and a step of {A.step}. {seen['growth']}."]
    for j, stage in enumerate(A.stages):
        lines.append(f"  From {stage}")
        for label, part in (("survival", A.U), ("births", A.F)):
            if arrows := _arrows(A, part, j):
                lines.append(f"    {label}: {arrows}")
    return "\n".join([*lines, *(f"  {note}" for note in (*one.assumed, *seen["advice"]))])


def setting(models: list[Species], seed: str, drawers: Sequence[str]) -> str:
    """The models as the link carries them, dealt evenly among these students and groups."""
    deal: list[int] = []
    if len(models) > 1:
        tickets = [own_species.ticket(seed, who) for who in {*drawers}]
        deal = min((_deal(tickets, size, len(models)) for size in DEALS), key=lambda x: x[0])[1]
    packed = own_species.pack(models, deal)
    if len(packed) > LONGEST_SETTING:
        raise ClassroomError(
            f"These models need {len(packed):,} characters in the link, and the limit is "
            f"{LONGEST_SETTING:,}. Use fewer models, shorter names or fewer decimal places."
        )
    return packed


def _deal(tickets: list[int], size: int, count: int) -> tuple[int, list[int]]:
    """How uneven a deal of this size is, and the deal. The fullest places are given out first."""
    at, loads = Counter(x % size for x in tickets), [0] * count
    deal = [place % count for place in range(size)]  # for students who join later
    for place in sorted(at, key=lambda place: (-at[place], place)):
        deal[place] = loads.index(min(loads))
        loads[deal[place]] += at[place]
    return max(loads) - min(loads), deal
