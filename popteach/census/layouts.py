"""Bring every layout to columns of stages, in which a row is one step or one census."""

import numpy as np

from popteach.census import coding, sizes, slips
from popteach.census.choices import Choices
from popteach.census.coding import DIED, LIVED, PERIODS, PLACES, TAGS, UNCOUNTED, is_blank, on_lines
from popteach.maths.support.options import option
from popteach.maths.support.validation import ModelError
from popteach.reading.census_records import Column, census_headings, read_columns, starred

YES = {"1", "yes", "y", "true", "t", "alive", "live", "survived"}
NO = {"0", "no", "n", "false", "f", "dead", "died"}


def read(choices: Choices, notes: list[str]) -> dict[str, Column]:
    """The columns in their long form. The choices are changed to describe that form."""
    columns = _long_columns(choices, notes)
    linked = choices.id and choices.time
    if not (choices.fate or linked):
        raise ModelError(
            f"Name the column of fates with {option('fate')}, or else give {option('id')} and "
            f"{option('time')}. If each census has its own columns, write * for the census, as "
            f"in {option('stage', 'stage*')}."
        )
    if choices.missing == "dead-unless-seen" and not linked:
        raise ModelError(f"To tell who was seen again, give {option('id')} and {option('time')}.")
    if choices.fate and choices.recruits == "new":
        _blank_new(columns, choices)
    if choices.survived:
        notes += _write_deaths(columns, choices)
    if choices.breaks:
        notes += sizes.cut(columns, choices)
    return columns


def _long_columns(choices: Choices, notes: list[str]) -> dict[str, Column]:
    chosen = [*filter(None, [choices.time, choices.by]), *(test.column for test in choices.where)]
    names = [choices.stage, choices.fate, *choices.offspring, choices.survived, *choices.id]
    # Where the censuses are in the headings, the user may still choose among them by "year".
    times = coding.headed(PERIODS, chosen) if "*" in choices.stage else []
    needed, unasked = [x for x in names + chosen if x and x not in times], f"{PERIODS}|{PLACES}"
    unasked += f"|{TAGS}" * ("*" in choices.stage)
    unasked += "|.+" * (choices.recruits == "new")  # any column may show a place that joins late
    columns = read_columns(choices.records, needed, unasked, choices.sheet, choices.encoding)
    notes += slips.check(columns, choices)
    if choices.stage not in columns:
        time = next((x for x in times if x not in columns), "census")
        if choices.fate or choices.time not in (None, time):
            raise ModelError(
                f"The headings {choices.stage} give the censuses, so leave out {option('fate')} "
                f"and {option('time')}."
            )
        choices.time = time
        columns = _stacked(columns, choices, notes)
    for name in sorted({*needed, *times} - {*columns})[:1]:
        raise ModelError(
            f"There is no column headed {name!r}. A * stands for the census only if the stage has "
            "a column for each census, and only in the headings of stage, offspring and survival."
        )
    return columns


def _stacked(columns: dict[str, Column], choices: Choices, notes: list[str]) -> dict[str, Column]:
    """From a row for each individual to a row for each individual and census."""
    censuses, found = _headings(columns, choices, notes)
    lines = next(iter(columns.values())).lines

    def filled(cell: str) -> Column:
        return Column("", [cell], np.zeros(len(lines), int), lines)

    if not choices.id:
        choices.id = ["line number"]
        columns["line number"] = Column("", [*map(str, lines)], np.arange(len(lines)), lines)
    # A column that belongs to one census cannot describe the individual at all of them.
    used = {x for each in starred(columns).values() if len(each) > 1 for x in each}
    used -= {*choices.id, choices.by, *(test.column for test in choices.where)}
    used |= {x for each in found.values() for x in each.values()}
    parts = {choices.time: [*map(filled, censuses)]}
    for pattern, each in found.items():
        parts[pattern] = [columns[each[x]] if x in each else filled(UNCOUNTED) for x in censuses]
    every = np.tile(lines, len(censuses))
    return {
        name: Column(name, x.values, np.tile(x.codes, len(censuses)), every)
        for name, x in columns.items()
        if name not in used
    } | {name: joined(name, each) for name, each in parts.items()}


def _headings(
    columns: dict[str, Column], choices: Choices, notes: list[str]
) -> tuple[list[str], dict[str, dict[str, str]]]:
    """The censuses, and for each name that the user gave, its heading at each census."""
    patterns = [choices.stage, *choices.offspring, *filter(None, [choices.survived])]
    found = _by_census({x: census_headings(x, [*columns]) for x in patterns})
    censuses = coding.in_order([*found[choices.stage]])
    notes.append(
        f"The headings {choices.stage} give these censuses: {', '.join(censuses)}. Below, a row "
        "means one individual at one census."
    )
    for name, each in found.items():
        if name in columns and len(censuses) > 2:
            raise ModelError(f"One column, {name}, cannot serve every census. Put a * in its name.")
        if name in columns:
            each[censuses[-1 if name == choices.survived else 0]] = name
        if unused := [heading for x, heading in each.items() if x not in censuses]:
            notes.append(f"These have no column of stages, and are not used: {', '.join(unused)}.")
        if name in choices.offspring and (gaps := [x for x in censuses[:-1] if x not in each]):
            notes.append(
                f"There is no column {name} for {', '.join(gaps)}, so nothing was counted then. "
                "Offspring belong to the census at which their parent's step begins."
            )
    return censuses, found


def joined(name: str, parts: list[Column]) -> Column:
    """One column below another."""
    places = {x: k for k, x in enumerate(dict.fromkeys(x for part in parts for x in part.values))}
    codes = np.concatenate([x.each(places.__getitem__, np.int32) for x in parts])
    return Column(name, [*places], codes, np.concatenate([x.lines for x in parts]))


def _by_census(found: dict[str, dict[str, str]]) -> dict[str, dict[str, str]]:
    """For each pattern, its heading at each census. The years 88 and 1988 are one census."""
    every = {x for each in found.values() for x in each.values() if x.isdecimal()}
    short = sorted(int(x) for x in every if len(x) == 2)
    years = {x[2:]: x for x in every if len(x) == 4}
    centuries = bool(years) or bool((np.diff(short) > 50).any())  # as in 98, 99, 00

    def census(text: str) -> str:
        if centuries and len(text) == 2:
            return years.get(text, ("19" if text >= "50" else "20") + text)
        return str(int(text)) if text.isdecimal() else text

    headings: dict[str, dict[str, str]] = {pattern: {} for pattern in found}
    for pattern, each in found.items():
        for heading, text in each.items():
            if (twin := headings[pattern].setdefault(census(text), heading)) != heading:
                raise ModelError(f"{twin!r} and {heading!r} are for the same census. Rename one.")
    return headings


def _blank_new(columns: dict[str, Column], choices: Choices) -> None:
    """A recruit's earlier stage may be written as "new", in place of a blank."""
    stage, real = columns[choices.stage], choices.stages + columns[choices.fate].values
    if not any(map(is_blank, stage.values)):
        cells = ["" if x.lower() == "new" and x not in real else x for x in stage.values]
        columns[stage.name] = stage._replace(values=cells)


def _write_deaths(columns: dict[str, Column], choices: Choices) -> list[str]:
    """Write each death, and each survivor that has no stage, into the column of fates."""
    said, dead, alive = columns[choices.survived], choices.dead, choices.alive
    died = said.each(lambda x: x in dead or (x.casefold() in NO and x not in alive))
    lived = ~died & said.each(lambda x: x in alive or x.casefold() in YES)
    said.refuse(
        ~died & ~lived & ~said.each(is_blank),
        "Use 1 or yes for alive, and 0 or no for dead, or name your codes with "
        f"{option('alive')} and {option('dead')}.",
    )
    notes = sizes.blank_zeros(columns, choices, died, lived) if choices.breaks else []
    choices.dead = [x for x in dead if x not in said.values]  # the codes left for the stages
    choices.alive = [x for x in alive if x not in said.values]
    fate = columns[choices.fate or choices.stage]
    blank, coded = fate.each(is_blank), fate.each(lambda x: x in choices.dead)
    # The dead may be given a size of 0, provided that no survivor has it.
    held = {fate.values[k] for k in np.unique(fate.codes[lived])}
    staged = ~blank & ~coded & fate.each(lambda x: x in held or x.casefold() not in NO)
    if choices.fate:  # a recruit was not there to survive, whatever the column says
        died &= ~(staged & columns[choices.stage].each(is_blank))
    if (clash := (died & staged) | (lived & coded & ~blank)).any():
        raise ModelError(
            f"{said.name} and {fate.name} disagree on {on_lines(fate.lines[clash])}. The dead can "
            f"have no stage in {fate.name}, and the living cannot have the code for dead."
            + f" A death belongs to the census at which it was found. If {said.name} says who "
            "lived until the next census, and the dead have no more rows, use "
            f"{option('missing', 'dead')} in place of {option('survived')}." * (not choices.fate)
        )
    codes = np.select([died, lived & blank], [len(fate.values), len(fate.values) + 1], fate.codes)
    columns[fate.name] = fate._replace(values=[*fate.values, DIED, LIVED], codes=codes)
    return notes
