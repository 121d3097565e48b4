"""Problem set 5."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np

import popteach as pt
from popteach.exercises.answers import with_fallbacks
from popteach.exercises.as_numbers import read
from popteach.exercises.verdict import Verdict, wrong

from .shared import census_tables, growth_factors, matrix_analysis
from .shared.harvesting import dominant
from .shared.orchid_estimates import (
    as_dead,
    cleaned,
    dropped,
    growth,
    matrix_of,
    recruits_of,
    resampled,
    returned,
    table_of,
)
from .shared.orchid_records import (
    DEAD,
    FATE,
    LEPANTHES,
    MISSING,
    PERIOD,
    PERIODS,
    TAG,
    orchid_records,
)
from .shared.resampling import Resampled, interval, limits_of
from .shared.toolkit import Answer, Array, BuiltOn, Mistake, Questions

STAGES = ["Seedlings", "Juveniles", "Adults"]
STEP = "6 months"
Reading = Callable[[Array], Array]


def _misreadings(records: Array, reading: Reading) -> dict[str, tuple[str, Array]]:
    """The rows that a student may be using in place of the right ones."""
    other = as_dead if reading is dropped else dropped
    how = f"the missing plants are {'counted as dead' if other is as_dead else 'dropped'}"
    raw = "you still include the rows that question 2 removes"
    return {
        "not cleaned": (raw, reading(records)),
        "other reading": (how, other(cleaned(records))),
        "not cleaned, other reading": (f"{raw}, and {how}", other(records)),
    }


def _misread(records: Array, reading: Reading, result: Callable[[Array], Any]) -> list[Any]:
    found = _misreadings(records, reading).items()
    return [Mistake.when(name, f"{cause}.", result(rows)) for name, (cause, rows) in found]


def _period_0(shares: Array) -> Verdict | None:
    message = (
        "The first value is nan, which is what a period with no rows gives. The periods "
        "are numbered from 1, not from 0."
    )
    return wrong("period 0", message) if np.isnan(shares.ravel()[:1]).any() else None


def _dead_shares(records: Array) -> Answer:
    def count(rows: Array) -> Any:
        return np.bincount(rows[:, PERIOD])[1:]

    dead, rows = count(records[records[:, FATE] == DEAD]), count(records)
    lost, known = count(records[records[:, FATE] >= DEAD]), count(dropped(records))
    hint = (
        "For each period, count the rows that have a 3 in column 3, and divide by the "
        "number of rows in that period."
    )
    labels = [f"period {k + 1}" for k in range(PERIODS)]
    return with_fallbacks(
        matrix_analysis.Examined(dead / rows, hint, labels=labels, examine=_period_0),
        Mistake.when(
            "counts for shares",
            "you count the dead plants, but do not divide by the number of rows in the period.",
            dead,
        ),
        Mistake.when(
            "missing as dead",
            "the missing plants are counted as dead. Count only fate 3.",
            lost / rows,
        ),
        Mistake.when(
            "missing for dead",
            "you count fate 4, which means missing. The code for dead is 3.",
            (lost - dead) / rows,
        ),
        Mistake.when(
            "missing dropped",
            "the missing plants are left out. Divide by all the rows of the period.",
            dead / known,
        ),
        Mistake.when(
            "wrong total",
            "you divide by a total over all periods. Divide by that period's own rows.",
            *(dead / len(records), dead / dead.sum()),
        ),
        Mistake.when("survivors", "the rows that are not dead are counted.", 1 - dead / rows),
        Mistake.when(
            "one period short",
            "the last period is left out. `range(1, n)` stops at n − 1.",
            (dead / rows)[:-1],
        ),
    )


class _Rows(census_tables.Counts):
    """Records, whose rows may come in any order."""

    def judge(self, given: Any) -> Verdict:
        rows = read(given)
        if not isinstance(rows, Verdict) and rows.ndim == 2 and rows.shape[1] == 5:
            given = rows[np.lexsort((rows[:, TAG], rows[:, PERIOD]))]
        return super().judge(given)


def _clean(records: Array) -> Answer:
    clean, last, dead = cleaned(records), records[:, PERIOD] == PERIODS, records[:, FATE] == DEAD
    recoded = records.copy()
    recoded[last, FATE] = MISSING
    question = census_tables.counts(
        clean,
        "Keep a row only if the team made a later visit to look for that plant. Keep all "
        "five columns.",
        Mistake.when(
            "not cleaned",
            "no rows are removed. Look again at the proportion coded as dead in each period.",
            records,
        ),
        Mistake.when(
            "missing dropped",
            "the missing plants are removed. Keep them for now, because the team did look for "
            "them.",
            *(dropped(records), dropped(clean)),
        ),
        Mistake.when(
            "deaths removed",
            "every death is removed. Some deaths were real, and without them no plant in your "
            "model would ever die.",
            *(records[~dead], records[~dead & ~last]),
        ),
        Mistake.when(
            "wrong rows kept", "you keep only the rows that should be removed.", records[last]
        ),
        Mistake.when(
            "one period too many",
            "period 7 is also removed. Keep it, because its fates were seen at the next visit.",
            records[records[:, PERIOD] < PERIODS - 1],
        ),
        Mistake.when(
            "recoded",
            "the last period's fates are changed to missing. Nobody looked for those plants "
            "again, so remove their rows.",
            recoded,
        ),
    )
    return _Rows(**vars(question))


def _fates(records: Array) -> Answer:
    clean = cleaned(records)
    table = table_of(dropped(clean))
    with_missing = np.vstack([table, (table_of(as_dead(clean)) - table)[-1]])
    return census_tables.table_of_fates(
        table,
        *_misread(records, dropped, table_of),
        Mistake.when(
            "row for the missing",
            "the table has a row for the missing plants. Leave them out.",
            with_missing,
        ),
    )


def _matrix_slips(records: Array, reading: Reading, result: Callable[[Array], Any]) -> list[Any]:
    clean = cleaned(records)
    table, everyone = table_of(reading(clean)), table_of(as_dead(clean)).sum(axis=0)
    other = as_dead if reading is dropped else dropped
    mixed = recruits_of(other(clean))
    totals = [mixed, mixed / table_of(other(clean)).sum(axis=0) * table.sum(axis=0)]
    totals += [recruits_of(reading(clean)) / everyone * table.sum(axis=0)] * (reading is dropped)
    return [
        *_misread(records, reading, lambda rows: result(matrix_of(rows))),
        *census_tables.matrix_slips(table, recruits_of(reading(clean)), result),
        Mistake.when(
            "births from other rows",
            "the fertilities and the fates come from different rows. Include the missing "
            "plants in both, or leave them out of both.",
            *(result(census_tables.projection(table, total)) for total in totals),
        ),
    ]


def _matrix(records: Array) -> Answer:
    model = pt.Model(matrix_of(dropped(cleaned(records))), STAGES)
    slips = _matrix_slips(records, dropped, np.asarray)
    return with_fallbacks(matrix_analysis.matrix(model), *slips)


def _rate(rate: float) -> Answer:
    """Four figures, since 1.00 would hide which side of 1 it is on."""
    hint = "Build the matrix from the table of fates and the recruits, and find its growth rate."
    return Answer(rate, hint, tolerance=5e-5, figures=4)


def _growth(records: Array, reading: Reading) -> Answer:
    """A slip in the fertility can move λ by less than rounding does. Its digits still show it."""
    rate = growth(reading(cleaned(records)))

    def unless_right(A: Array) -> float:
        return dominant(A) if abs(dominant(A) - rate) > 2e-5 else np.nan

    return with_fallbacks(
        _rate(rate),
        *_matrix_slips(records, reading, unless_right),
        matrix_analysis.yearly_for_step(rate, STEP),
    )


def _lams(records: Array, reading: Reading) -> Resampled:
    centres = {
        name: (f"the λ that you get if {cause}", growth(rows))
        for name, (cause, rows) in _misreadings(records, reading).items()
    }
    rows = reading(cleaned(records))
    barren = dominant(census_tables.projection(table_of(rows), np.zeros(3)))
    centres["no births"] = "the λ that you get if the recruits are left out", barren
    return Resampled(resampled(rows), centres, len(rows))


def _yearly(lam: float, dead_lam: float) -> Answer:
    rates = np.array([lam, dead_lam])
    hint = "A year is two steps, and each multiplies the population by λ."
    return with_fallbacks(
        Answer(rates**2, hint, labels=["missing dropped", "missing dead"], tolerance=2e-4),
        *growth_factors.slips_in_a_year(rates, STEP),
        *growth_factors.slips_in_a_power(rates, 2),
    )


def _seen_again(records: Array) -> Answer:
    back, lost = returned(records), records[records[:, FATE] == MISSING]
    tags = lost[:, TAG]
    later = (records[:, TAG] == lost[:, [TAG]]) & (records[:, PERIOD] > lost[:, [PERIOD]])
    return census_tables.counts(
        np.array([len(back), back.sum()]),
        "For each row with the fate 4, look for a row with the same tag and a larger period.",
        Mistake.when(
            "own row counted",
            "the missing row itself, or an earlier row, is counted as seeing the plant again. "
            "Count only later periods.",
            [len(back), len(back)],
        ),
        Mistake.when(
            "earlier rows counted",
            "any other row with the same tag is counted. The row must be from a later period.",
            [len(back), sum((records[:, TAG] == tag).sum() > 1 for tag in tags)],
        ),
        Mistake.when(
            "later rows counted",
            "every later row is counted. Each missing row should add at most 1 to the count.",
            [len(back), later.sum()],
        ),
        Mistake.when(
            "none seen",
            "no later row is ever found, for example because you search only the next period. "
            "A missing plant has no row in the next period, so search all later periods.",
            [len(back), 0],
        ),
        Mistake.when(
            "never seen", "you count those that were not seen again.", [len(back), (~back).sum()]
        ),
        Mistake(
            "share for count",
            "The second number is a proportion. Give the number of rows instead.",
            lambda: [len(back), back.mean()],
            many=True,
        ),
        Mistake.when(
            "wrong order",
            "the two numbers are swapped. Give the number of missing rows first.",
            [back.sum(), len(back)],
        ),
        Mistake.when(
            "plants for rows",
            "a plant that went missing twice is counted once. Count the rows.",
            *([len(set(tags)), again] for again in (back.sum(), len(set(tags[back])))),
        ),
        Mistake.when(
            "last visit left out",
            "only `clean` is searched. The fates in the last period are false, but each of "
            "its rows shows that the plant was alive at the last visit.",
            [len(back), returned(cleaned(records)).sum()],
        ),
        labels=["the missing", "those seen again"],
    )


def questions(rates: Mapping[str, float] = LEPANTHES) -> Questions:
    records = orchid_records(rates)
    lams = cache(lambda reading: _lams(records, reading))
    return {
        "dead_shares": lambda: _dead_shares(records),
        "clean": lambda: _clean(records),
        "fates": lambda: BuiltOn(_fates(records), lambda clean: table_of(dropped(clean))),
        "A": lambda: BuiltOn(
            _matrix(records),
            lambda clean: matrix_of(dropped(clean)),
            lambda clean, fates: census_tables.projection(fates, recruits_of(dropped(clean))),
        ),
        "lam": lambda: BuiltOn(_growth(records, dropped), lambda A: _rate(dominant(A))),
        "lams": lambda: BuiltOn(lams(dropped), lambda clean: Resampled(resampled(dropped(clean)))),
        "interval": lambda: interval(lams(dropped), "lams", lambda lams: limits_of(lams)),
        "dead_lam": lambda: BuiltOn(
            _growth(records, as_dead), lambda clean: _rate(growth(as_dead(clean)))
        ),
        "dead_lams": lambda: BuiltOn(
            lams(as_dead), lambda clean: Resampled(resampled(as_dead(clean)))
        ),
        "dead_interval": lambda: interval(
            lams(as_dead), "dead_lams", lambda dead_lams: limits_of(dead_lams)
        ),
        "yearly": lambda: BuiltOn(
            _yearly(*(growth(reading(cleaned(records))) for reading in (dropped, as_dead))),
            lambda lam, dead_lam: _yearly(lam, dead_lam),
        ),
        "seen_again": lambda: _seen_again(records),
    }
