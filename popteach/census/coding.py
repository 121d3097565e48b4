"""What the cells of census records mean: stages, times, offspring, and which rows are wanted."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date, datetime
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from popteach.maths.support.options import option
from popteach.maths.support.validation import Array, ModelError, refuse_past
from popteach.reading.cells import DASHES, MISSING, THOUSANDS, number
from popteach.reading.census_records import Column, tidy

MAX_STAGES = 60
DEAD, UNSEEN, ALIVE = -1, -2, -3  # what a cell may hold in place of a stage
# Cells that `layouts` writes. No file can hold them, because control characters are removed.
DIED, LIVED, UNCOUNTED = "\0dead", "\0alive", "\0uncounted"
BLANK = {"", UNCOUNTED, "nat", "lost", "not found", "unknown", *MISSING, *DASHES}
DATES = [f"{x} {year}" for x in ("%d %m", "%m %d", "%d %b", "%d %B") for year in ("%Y", "%y")]
DATES += ["%y %m %d", "%b %d %Y", "%B %d %Y", "%b %Y", "%B %Y"]
# Columns with these headings are read although the user does not name them.
PERIODS = "year|yr|time|period|census|date"
NUMBERED = r"[ _.]?(?:id|name|code|no|num|number)?"
PLOTS = f"(?:plot|site|pop|population|location|locality|transect){NUMBERED}"
PATCHES = "quadrat|sub[ _.-]?plot|block|patch|stand|meadow|field|island|pond|study[ _.]?area"
PLACES = f"{PLOTS}|(?:{PATCHES}){NUMBERED}"
TAGS = f"(?:tag|id|plant|tree|animal|individual){NUMBERED}"


class Condition(NamedTuple):
    column: str
    wanted: bool
    values: list[str]


def listed(values: Any) -> list[str]:
    """One value or several, as a list of text."""
    several = np.iterable(values) and not isinstance(values, str)
    return [tidy(x) for x in (values if several else [] if values is None else [values])]


def is_blank(cell: str) -> bool:
    return cell.casefold() in BLANK


def headed(pattern: str, names: Iterable[str]) -> list[str]:
    return [name for name in names if re.fullmatch(pattern, name, re.I)]


def on_lines(lines: Any) -> str:
    """The first few of some line numbers, in words."""
    lines = np.flatnonzero(np.bincount(lines))
    more = f" and {len(lines) - 5:,} more" if len(lines) > 5 else ""
    return f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:5]))}{more}"


def conditions(where: Any) -> list[Condition]:
    if isinstance(where, Mapping):
        return [Condition(str(name), True, listed(values)) for name, values in where.items()]
    found = []
    for text in listed(where):
        if not (parts := re.fullmatch(r"([^<>]+?) ?(!?)==?(.*)", text)):
            raise ModelError(
                f"Write a condition as in {option('where', 'site=A,B')}, or as year=1..11 or "
                f"year!=12, not {text!r}."
            )
        found.append(Condition(parts[1], not parts[2], listed(parts[3].split(","))))
    return found


def holds(condition: Condition, column: Column) -> Any:
    """Whether the condition holds for each of the column's different values."""
    matched = np.zeros(len(column.values), bool)
    for value in condition.values:
        low, dots, high = value.partition("..")
        if dots and value not in column.values:
            first, last = _moment(low)[1] if low else -np.inf, _moment(high)[1] if high else np.inf
            these = [first <= _moment(x)[1] <= last for x in _year_first(column.values)]
        else:
            these = [x == value for x in column.values]
        if not any(these):
            held = [*dict.fromkeys(column.values)]
            there = ", ".join(held[:12]) + ", …" * (len(held) > 12)
            raise ModelError(f"No row has {column.name} = {value}. That column holds: {there}.")
        matched |= these
    return matched == condition.wanted


def _moment(cell: str) -> tuple[str, float]:
    """The form of a time, and its place: 2004, 2004.5, 2004-06-30, 2004-06 or "Census 3"."""
    with suppress(ValueError):
        if found := re.fullmatch(r"(\d{4})[-/](\d\d)(?:[-/](\d\d)(?:[ T]00:00[:0.]*)?)?", cell):
            return "date", date(*map(int, found.groups("1"))).toordinal()
    found = re.fullmatch(r"(\D*?)((?:^-)?\d+(?:[.,]\d+)?)(\D*)", cell)
    return (f"{found[1]}#{found[3]}", float(found[2].replace(",", "."))) if found else ("", np.nan)


def _year_first(cells: list[str]) -> list[str]:
    """Rewrite dates such as 30/06/04 or May 2004 with the year first, and 2004/05 as 2004.

    If the day and month could be exchanged, even steps decide.
    """
    seasons = {x: d for x in cells if (d := re.fullmatch(r"(\d{4})[-/–](?:\d\d)?(\d\d)", x))}
    if seasons and all((int(d[1]) + 1) % 100 == int(d[2]) for d in seasons.values()):
        return [seasons[x][1] if x in seasons else x for x in cells]
    parts = {x: re.split("[-/., ]+", x) for x in cells if re.fullmatch(r"\w+[-/. ].*\d\d", x)}
    readings = []
    for form in DATES:
        dates = {}
        for cell in [x for x in parts if len(parts[x]) == len(form.split())]:
            with suppress(ValueError):
                dates[cell] = datetime.strptime(" ".join(parts[cell]), form).date()
        steps = np.diff(np.unique([x.toordinal() for x in dates.values()]))
        readings.append((-len(dates), steps.max(initial=1) / steps.min(initial=10**7), dates))
    dates = min(readings, key=lambda x: x[:2])[2]
    return [str(dates.get(x, x)) for x in cells]


def times(column: Column, needed: Any) -> Array:
    """Each row's time as a number, or nan if it has none and needs none."""
    column = column._replace(values=_year_first(column.values))
    forms = column.each(lambda cell: _moment(cell)[0], object)
    usual = forms[needed.argmax()] or None
    advice = "Times must all be numbers, or all be dates such as 2004-06-30."
    column.refuse(needed & (forms != usual), advice)
    when = np.where(forms == usual, column.each(lambda cell: _moment(cell)[1], float), np.nan)
    years = [x for x in column.values if not is_blank(x)]
    if {*map(len, years)} == {2} and min(years) < "10" and max(years) >= "90":  # as in 98, 99, 00
        when += 100 * ((when < 50) & (np.diff(np.unique(when)) > 50).any())
    return when


def in_order(values: list[str]) -> list[str]:
    """Sorted, with 2 before 10, and dates in the order of time."""
    found = dict(zip(values, map(_moment, _year_first(values)), strict=True))
    return sorted(values, key=lambda x: (found[x][0] or x, np.nan_to_num(found[x][1]), x))


def offspring_counts(column: Column, used: Any, zero: bool, dead: list[str]) -> Array:
    """Each row's offspring, or nan where none is written, unless a blank is `zero`."""

    def value(cell: str) -> float:
        found = None if is_blank(cell) else number(cell)
        # A code such as "absent" may fill every cell of a census.
        if found is None and (is_blank(cell) or cell in dead):
            return 0 if zero and cell != UNCOUNTED else np.nan
        return -1 if found is None else found

    counts = column.each(value, float)
    impossible = (counts < 0) | (counts > 1e15)
    column.refuse(used & impossible, "Offspring must be a number, from 0 to 1e15.")
    refuse_unclear_marks(column, used)
    return counts


def refuse_unclear_marks(column: Column, used: Any) -> None:
    marks = {c for x in column.values if not THOUSANDS.fullmatch(x) for c in re.findall("[.,]", x)}
    doubtful = "." if marks == {","} else ","
    column.refuse(
        used & column.each(lambda x: doubtful in x and bool(THOUSANDS.fullmatch(x))),
        "The mark could be a thousands separator or a decimal mark. Use one decimal mark "
        "throughout, and no thousands separator.",
    )


def states(
    columns: list[Column], stages: list[str], dead: list[str], alive: list[str]
) -> tuple[list[str], list[Any]]:
    """Every name that the columns hold, and for each row a place in that list or a code."""
    codes = dict.fromkeys([*dead, DIED], DEAD) | dict.fromkeys([*alive, LIVED], ALIVE)
    for name in [x for x in stages + dead + alive if (stages + dead + alive).count(x) > 1]:
        raise ModelError(f"{name!r} is listed twice among the stages and the codes.")
    codes |= {x: UNSEEN for c in columns for x in c.values if is_blank(x) and x not in codes}
    others = [x for column in columns for x in column.values if x not in codes]
    names = [*dict.fromkeys(stages + others)]
    codes |= {name: k for k, name in enumerate(names)}
    return names, [column.each(partial(dict.get, codes), int) for column in columns]


def check_names(
    names: list[str], found: Any, lines: Any, stages: list[str], dead: list[str]
) -> None:
    """Refuse a stage that is not listed, and two spellings of one stage."""
    counts = np.bincount(found[found >= 0], minlength=len(names))
    refuse_past("stages", len(stages), MAX_STAGES)
    accepted = dict.fromkeys(stages + dead, np.inf)
    for k in np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]:
        if (name := names[k]) in stages:
            continue
        place = on_lines(lines[found == k])
        for other, count in accepted.items():
            a, b = map(_spelling, (name, other))
            slip = difflib.SequenceMatcher(None, a, b).ratio() >= 0.8 and 10 * counts[k] < count
            if a == b or (slip and re.findall(r"\d", a) == re.findall(r"\d", b)):
                raise ModelError(
                    f"{name!r} on {place} looks like another spelling of {other!r}. Correct it, "
                    f"or if it is a stage of its own, list it in {option('stages')}."
                )
        if stages:
            raise ModelError(
                f"{name[:60]!r} on {place} is not a listed stage ({', '.join(stages)}) or the "
                f"code for dead ({', '.join(dead) or 'none was given'}). If it means that the "
                "individual was not found, write NA."
            )
        accepted[name] = counts[k]


def _spelling(name: str) -> str:
    return re.sub(r"[\s_]|(?<!\d)[-.]", "", unicodedata.normalize("NFKC", name).casefold())
