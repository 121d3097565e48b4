"""Signs that the records, or the estimate from them, should not be taken at their word."""

from contextlib import suppress
from typing import Any

import numpy as np

from popteach.census import bootstrap
from popteach.census.bootstrap import Steps
from popteach.census.coding import in_order, is_blank, on_lines
from popteach.census.histories import combined
from popteach.census.sample import Sample
from popteach.maths.support.options import option
from popteach.maths.support.validation import Array, ModelError

FEW = 20  # records of one stage


def clustered(steps: Steps, who: Any, A: Array, into: Array) -> list[str]:
    with suppress(ModelError):  # there is no w or v
        if (wider := bootstrap.clustering(steps, who, A, into)) > 1.2:
            return [
                "Some individuals seem to do better than others time after time, so their records "
                f"are not independent. The interval should be about {wider:.1f} times as wide."
            ]
    return []


def all_died(sample: Sample, steps: Steps, used: Any) -> list[str]:
    died, period = steps.fate == len(sample.stages), sample.period
    if died.all():
        return ["Everyone died. Were these individuals coded as dead because the study ended?"]
    if period is None:
        return []
    codes = period.codes[used]
    present = [period.values[k] for k in np.unique(codes) if not is_blank(period.values[k])]
    for last in in_order(present)[-1:]:
        if (these := died[codes == period.values.index(last)]).all():
            return [
                f"Everyone died in the last period: all {these.size:,} row{'s' * (these.size > 1)} "
                f"of {period.name} {last}. If they were coded as dead because the study ended, λ "
                f"is too low. Leave them out with {option('where', f'{period.name}!={last}')}."
            ]
    # Deaths are suspect if they empty a plot, and the usual death rates would hardly do that.
    cell = np.unique(combined([*sample.plots, period], len(used))[used], return_inverse=True)[1]
    risk = np.bincount(steps.stage, died) / np.bincount(steps.stage).clip(1)
    chance = np.exp(np.bincount(cell, np.log(risk.clip(1e-9))[steps.stage]))
    emptied = (np.bincount(cell, ~died) == 0) & (chance * len(chance) < 0.05)
    if not (lines := sample.lines[used][emptied[cell]]).size:
        return []
    return [
        "In one step, every individual in a plot, or in the whole study, counts as dead "
        f"({on_lines(lines)}). If nobody searched there, λ is too low. In that case, write NA "
        f"for those fates, and use {option('missing', 'drop')}."
    ]


def thin(stages: list[str], fates: Any) -> list[str]:
    sizes, notes = fates.sum(axis=0), []
    if few := [f"{x} ({size})" for x, size in zip(stages, sizes, strict=True) if 0 < size < FEW]:
        notes.append(
            f"There are very few records of {', '.join(few)}. A rare transition may not have been "
            "seen at all, and the confidence limits are likely to be too narrow."
        )
    if immortal := [stages[k] for k in np.flatnonzero((fates[-1] == 0) & (sizes > 0))]:
        notes.append(
            f"Survival is estimated as 1 for {', '.join(immortal)}, where nobody died. Every "
            "resample also has a survival of 1 there, so the confidence limits leave out the "
            "uncertainty in that rate."
        )
    return notes
