"""The layout that a file of records seems to have, from its headings and its cells."""

import re
from typing import Any, NamedTuple

from popteach.census import estimate, sizes, slips
from popteach.census.coding import PERIODS, PLACES, headed, in_order, is_blank
from popteach.census.fitting import BLANKS
from popteach.census.histories import combined
from popteach.census.layouts import NO, YES, joined
from popteach.census.result import Estimate
from popteach.maths.support.options import option
from popteach.maths.support.validation import ModelError
from popteach.reading.cells import number
from popteach.reading.census_records import Column, all_columns, starred

STEP, CENSUS = "a row for each step", "a row for each individual and census"
WIDE = "a row for each individual, with columns for each census"
# What a heading may hold, with the likeliest first.
SIZE = "size|height|^ht|diam|dbh|length|volume|mass"
STAGE = ["stage|class", "state", SIZE, "area", "status|^now$|^from$"]
LATER = r"next|fate|^to$|after|t[ _.+]?1$|(?<![a-z])end"
BORN = r"offspring|seedlings|recruits|^young|daughters|births|fertility|fecundity"
BORN += "|calves|chicks|cubs|fawns|kids|lambs|pups"
OFFSPRING = [BORN, "fruit|^frt|pod|capsule|cone", "seeds?(?!l)|egg", "flow|^fec|^infl"]
TAG = r"tag(?!e)|(?<![a-z])id$|^ind|^(plant|tree|animal|genet|ring|band)([ _.]?(id|no|num\w*))?$"
LETTERS = ["^x$", "^d$", "^0$", "^m$"]  # for dead, although D may be dormant and M mature
NEWBORN = r"(?i)seedling|recruit|sdlg"
SEVERAL = (
    "If the stage depends on several columns, first make one column of stages. The manual's page "
    "“From records to a matrix” shows how."
)


class Guess(NamedTuple):
    headings: list[str]
    layout: str  # STEP, CENSUS or WIDE
    arguments: dict[str, Any]  # for `estimate`
    lacking: list[str]  # the arguments that it needs, and that could not be guessed
    remarks: list[str]  # what the user should check


def guess(records: Any, sheet: str | None = None, encoding: str | None = None) -> Guess:
    """The headings of some records, their layout, and the arguments that would read them."""
    columns = all_columns(records, sheet, encoding)
    slips.drop_totals(columns, [])
    headings, patterns = [*columns], starred(columns)
    repeated, found = [x for x in patterns if len(patterns[x]) > 1], _long(columns)
    stage = _first([*STAGE, r"^[xt]?\*$"], repeated)
    if stage or (not found["stage"] and _first(OFFSPRING, repeated)):
        layout, ids = WIDE, _ids(columns, "")
        columns = _by_pattern(columns, patterns, len(patterns.get(stage, [])) == 2)
        flagged = _first([r"(dormant|missing).*\*"], [*columns])  # so size is not the whole stage
        found = {"stage": "" if flagged else stage, **_roles(columns, stage), "id": ids}
    else:
        layout = CENSUS if found.get("time") else STEP
    found |= {"sheet": sheet, "encoding": encoding}
    found = {name: value for name, value in found.items() if value}
    remarks = _codes(found, columns, layout) if "stage" in found else [SEVERAL]
    needed = {STEP: ["fate"], CENSUS: ["id", "time"], WIDE: []}[layout]
    needed = ["stage", *needed, "offspring", *["dead"] * ("survived" not in found)]
    if "dead" in needed and "dead" not in found:
        remarks.append(
            f"No code for dead was found. If a column holds 1 for a death, name it with "
            f"{option('survived')}, and give {option('dead', 1)} and {option('alive', 0)}. If the "
            f"dead simply have no more records, use {option('missing', 'dead')} in place of a code."
        )
    if not (lacking := [name for name in needed if name not in found]):
        remarks += _ended(found, columns) if layout == STEP else []
    if "offspring" in found:
        remarks += _tried(records, found, columns, layout, bool(lacking))
        remarks += _passed_over(found, columns)
    return Guess(headings, layout, found, lacking, remarks)


def _by_pattern(
    columns: dict[str, Column], patterns: dict[str, list[str]], two_censuses: bool
) -> dict[str, Column]:
    """One column for each heading with a star. With only two censuses, a column needs no star."""
    usable = [x for x in patterns if "*" in x or two_censuses]
    return {x: joined(x, [columns[name] for name in patterns[x]]) for x in usable}


def _first(patterns: list[str], names: list[str]) -> str:
    return next((x for pattern in patterns for x in names if re.search(pattern, x, re.I)), "")


def _values(column: Column) -> list[str]:
    return [x for x in column.values if not is_blank(x)]


def _roles(columns: dict[str, Column], stage: str) -> dict[str, Any]:
    """The columns of offspring and survival. Of two alike, the one with more values is a count."""
    values = {name: _values(column) for name, column in columns.items() if name != stage}
    counts = [x for x in values if None not in map(number, values[x])]
    counts = [x for x in counts if not re.search(LATER, x, re.I)]
    flags = [x for x in values if {*map(str.casefold, values[x])} <= YES | NO]
    return {
        "offspring": _first(OFFSPRING, sorted(counts, key=lambda x: len(values[x]) < 3)),
        "survived": _first(["surv|alive|status"], flags) or _first(["^(survived|alive)$"], counts),
    }


def _ids(columns: dict[str, Column], time: str) -> list[str]:
    """The tag, and the plot too if plots use the same tags."""
    tag = _first([TAG], [x for x in columns if not headed(PLACES, [x])])
    ids = [*filter(None, [tag])]
    for name in [x for x in columns if tag and re.search("plot|site|pop|quadrat", x, re.I)]:
        rows = combined([columns[x] for x in (*ids, time) if x], len(columns[tag].codes))
        if rows.max() + 1 < len(rows):
            ids.insert(-1, name)
    return ids


def _long(columns: dict[str, Column]) -> dict[str, Any]:
    later = [name for name in columns if re.search(LATER, name, re.I)]
    # A column that says only who was measured, dead or missing holds no stages.
    staged = [x for x in columns if x not in later and "measured" not in columns[x].values]
    stage = _first(STAGE, staged)
    fate = _first([re.escape(stage or "fate"), "fate|^next$|^to$", *STAGE], later)
    found = {"stage": stage, "fate": fate, **_roles(columns, stage)}
    if not fate:
        # A census may take several days, so a date comes last.
        time = _first([f"^(?!date)(?:{PERIODS})$", r"[ _.](year|yr)$", "^date$"], [*columns])
        found |= {"id": _ids(columns, time) if time else [], "time": time}
    return found


def _codes(found: dict[str, Any], columns: dict[str, Column], layout: str) -> list[str]:
    """Add the code for dead, and either the limits of size or the stages that offspring enter."""
    column = columns[found["stage"]]
    stages, fates = _values(column), _values(columns[found.get("fate", column.name)])
    dead = headed("dead|died|death", fates)
    measured = sizes.measured(column.values, column.codes[column.each(number)])  # 0 is no size
    if not dead and "survived" not in found:
        # With a row for each step, a code that begins steps is a stage, unless it is a size of 0.
        codes = [x for x in fates if layout != STEP or x not in stages or measured.size]
        dead = _survival(found, columns) or [*filter(None, [_first(LETTERS, codes)])]
    if dead:
        found["dead"] = dead
    remarks = []
    if "alive" in found:
        remarks.append(
            f"In {found['survived']}, these codes are taken to mean alive: "
            f"{', '.join(found['alive'])}. If one of them means not found, write NA in its place."
        )
    if measured.size:
        found["breaks"] = sizes.suggested(measured)
        return [sizes.advice(measured).strip(), *remarks]
    if newborn := sorted(x for x in stages if re.match(NEWBORN, x)):
        found["offspring_stage"] = newborn
    return remarks


def _survival(found: dict[str, Any], columns: dict[str, Column]) -> list[str]:
    """Add a column of survival that has codes of its own, and return those for dead."""
    others = [x for x in columns if x not in found.values() and len(columns[x].values) < 8]
    if not (name := _first(["^(dead|died|death|mortality)", "surv|alive|status"], others)):
        return []
    codes = _values(columns[name])
    words = {"dead", "died", "d"} | (NO if re.search("surv|alive|status", name, re.I) else YES)
    if dead := [x for x in codes if x.casefold() in words]:
        found["survived"] = name
        if alive := [x for x in codes if x not in dead and x.casefold() != "m"]:  # M is missing
            found["alive"] = alive
    return dead


def _ended(found: dict[str, Any], columns: dict[str, Column]) -> list[str]:
    """Leave out a last period in which everyone is coded as dead."""
    period = columns.get(_first([f"^(?:{PERIODS})$"], [*columns]))
    if period is None or len(times := in_order(_values(period))) < 2:
        return []
    died = columns[found["fate"]].each(lambda x: x in found.get("dead", []))
    if not died[period.each(times[-1].__eq__)].all():
        return []
    found["where"] = f"{period.name}!={times[-1]}"
    return [f"Everyone is dead after {period.name} {times[-1]}, so the study may have ended then."]


def _tried(
    records: Any, found: dict[str, Any], columns: dict[str, Column], layout: str, lacking: bool
) -> list[str]:
    """Try the arguments, and add the choices that the records force on the user."""
    remarks, name, entered = [], found["offspring"], found.get("offspring_stage", [])
    if "0" not in columns[name].values:
        found["blank_offspring"] = "zero"
        remarks.append(f"The column {name} never holds 0, so a blank is taken to mean none.")
    new = layout != STEP or _has_recruits(found, columns)
    given: Any = {"blank_offspring": "skip", "missing": "drop", "resamples": 100} | found
    try:
        if not lacking:
            result = estimate(records, **given | {"offspring_stage": entered[:1]})
            remarks += _forced(found, result)
            if layout != STEP:
                new = result.individuals["recruited"] + result.individuals["tagged late"] > 0
    except ModelError as error:
        remarks.append(f"This guess is not enough to read the records. {error}")
    if new and not re.search(BORN, name, re.I):
        found["recruits"] = "new"
        return [*remarks, f"The newcomers are shared among the parents in proportion to {name}."]
    del entered[1:]  # several stages would each need a share
    return [
        *remarks,
        f"Each unit in {name} is taken to be one individual at the next census. If it counts "
        f"flowers or seeds, give the number of recruits with {option('recruits')}.",
    ]


def _has_recruits(found: dict[str, Any], columns: dict[str, Column]) -> bool:
    """Whether any row for a step has a living fate, but no earlier stage and no offspring."""
    if not {"stage", "fate"} <= {*found}:
        return False
    stage, fate, counts = (columns[found[x]] for x in ("stage", "fate", "offspring"))
    absent = found.get("dead", []) + ["0"] * ("breaks" in found and "0" in fate.values)
    rows = stage.each(lambda x: is_blank(x) or x in absent or x.lower() == "new")
    return (rows & ~counts.each(number) & ~fate.each(lambda x: is_blank(x) or x in absent)).any()


def _forced(found: dict[str, Any], result: Estimate) -> list[str]:
    remarks = []
    if result.readings and result.fates[-1].any():
        found["missing"] = "drop"
        remarks.append(
            "Some individuals were not found, and this leaves their steps out. You could instead "
            f"count them as dead, with {option('missing', 'dead')}."
        )
    elif result.readings:
        found["missing"] = "dead"
        if found.get("dead") == ["0"]:  # nobody goes on to it, so it is the first class
            del found["dead"]
        remarks.append("No death is recorded, so those that were not found are counted as dead.")
    if "blank_offspring" not in found and any(x.startswith(BLANKS) for x in result.notes):
        found["blank_offspring"] = "skip"
        remarks.append(f"A blank in {found['offspring']} is taken to mean that nobody counted.")
    return remarks


def _passed_over(found: dict[str, Any], columns: dict[str, Column]) -> list[str]:
    """A heading cannot show that a column is not offspring, so name all that could be."""
    others = [x for x in columns if x not in [*found.values(), *found.get("id", [])]]
    others = [x for x in others if not _first([f"^(?:{PERIODS}|{PLACES})$", TAG], [x])]
    if not (counts := [x for x in others if {*map(number, _values(columns[x]))} - {None, 0}]):
        return []
    return [
        f"These columns hold numbers too, but are not used: {', '.join(counts)}. If one of them "
        "counts another kind of offspring, such as seeds that enter a seed bank, give both columns "
        f"with {option('offspring', [found['offspring'], 'COLUMN'])}, and name each kind's stage "
        f"with {option('offspring_stage')}. If one says how many individuals a row stands for, "
        "first give each individual its own row."
    ]
