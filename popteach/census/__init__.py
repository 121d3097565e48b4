"""From census records to a matrix, with bootstrap limits (chapter 15).

choices.py     The arguments, checked
layouts.py     Every layout to columns of stages, with sizes.py to cut sizes into classes
slips.py       Habits and slips in the columns of plots and tags
coding.py      What the cells mean
histories.py   Each individual's rows, checked and linked
sample.py      Rows to steps
newcomers.py   Who is new, and where the study has breaks
recruits.py    Fates counted, and recruits shared among the parents
entries.py     Where offspring go, and entries known from other work
fitting.py     Steps to an estimate
cautions.py    Signs that it should not be trusted
bootstrap.py   The arithmetic
result.py      How an estimate shows
guess.py       The layout that a file seems to have
"""

from typing import Any

from popteach.census import coding
from popteach.census.choices import Choices
from popteach.census.fitting import fit
from popteach.census.result import Estimate
from popteach.census.sample import Sample
from popteach.maths.support.progress import progress
from popteach.maths.support.validation import ModelError, Seed, refuse_past

MAX_GROUPS = 100


def estimate(
    records: Any,
    *,
    stage: str,
    fate: str | None = None,
    offspring: str | list[str],
    dead: Any = None,
    survived: str | None = None,
    id: str | list[str] | None = None,
    time: str | None = None,
    stages: Any = None,
    breaks: Any = None,
    dormant: bool = False,
    missing: str | None = None,
    alive: Any = None,
    blank_offspring: str | None = None,
    offspring_stage: Any = None,
    known: Any = None,
    recruits: float | str | None = None,
    where: Any = None,
    by: str | None = None,
    step: str | None = None,
    resamples: int = 2000,
    seed: Seed = 0,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Estimate:
    """A matrix from census records, with its analysis and 95 % bootstrap limits.

    Parameters
    ----------
    records : a file, pasted text, or a dictionary of columns
    stage, fate, offspring : str
        The columns for an individual's stage, its stage one step later, and its offspring.
        If each census has its own columns, write * for the census, as in "stage*" and "pods*",
        and give no `fate`. `offspring` may be a list, with an `offspring_stage` for each column.
    dead : str or list
        How the dead are coded. Before an individual is first seen, it means not yet there.
    survived : str
        In place of `dead`, a column that holds 1 or yes for alive, and 0 or no for dead.
    id, time : str
        In place of `fate`, where a row is one individual at one census. `id` may be a list.
    stages : list, optional
        In order. Offspring enter the first, unless you name an `offspring_stage`.
    breaks : list, optional
        Cut sizes into classes. [2, 8] gives "up to 2", "up to 8" and "above 8".
    dormant : bool
        Count an individual as dormant if it has the code for dead between two sightings.
    offspring_stage : str, list or dict, optional
        With ``recruits="new"``, the stages whose newcomers count. Otherwise several stages need
        their shares of the offspring: {"seed": 0.3, "seedling": 0.05}, or "seed=0.3" in a list.
    known : str, list or dict, optional
        Entries from other work: {"seed to seed": 0.3}, or "seed to seed = 0.3".
    missing : "drop", "dead" or "dead-unless-seen"
        Needed if any fate is blank, NA or "missing".
    alive : str or list, optional
        The code for an individual that was seen alive, but not given a stage.
    blank_offspring : "zero" or "skip"
        Whether a blank means none, or not counted.
    recruits : number or "new", optional
        Share this many recruits in proportion to `offspring`, which may then count flowers.
        "new" counts the individuals that are first seen in a stage that offspring enter,
        or all the rows that have a fate but no earlier stage.
    where : dict, str or list, optional
        The rows at which steps begin: {"site": "A", "year": range(1, 12)}, or "year!=12".
    by : str, optional
        Also make an estimate for each value of this column.
    step, resamples, seed, sheet, encoding : optional

    Examples
    --------
    >>> rows = {"now": [*"JJAA"], "next": [*"AXAX"], "young": [0, 0, 1, 1]}
    >>> estimate(rows, stage="now", fate="next", offspring="young", dead="X").model.matrix
    array([[0. , 1. ],
           [0.5, 0.5]])
    """
    sample = Sample(Choices(**locals()))
    most = 10**7 // len(sample.stages) ** 2
    refuse_past("resamples for so many stages", sample.choices.resamples, most)
    result = fit(sample, [])
    if by:
        values = {*sample.columns[by].each(str, object)[sample.starts]}
        refuse_past(f"groups in {by}", len(values), MAX_GROUPS)
        for value in progress(coding.in_order([*values]), "Groups"):
            try:
                result.groups[value] = fit(sample, [coding.Condition(by, True, [value])])
            except ModelError as error:
                result.notes.append(f"There is no estimate for {by} {value}. {error}")
    return result
