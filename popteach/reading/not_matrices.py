"""Tables that are not projection matrices, even when they are square, and where to take them."""

import re

from popteach.reading.cells import Grid, has_fractions, is_index, is_value, numbers
from popteach.reading.grids import column_of, filled, flat, positions
from popteach.reading.matrix_or_refusal import OtherKind
from popteach.reading.matrix_titles import YEAR

TIME = re.compile(
    r"(?:t|time|years?|yr|date|census|(?:time ?)?step|generation|month|week|day|season|"
    r"jahr|année|año|ano|anno)(?:\W.*)?",
    re.I,
)
DATE = re.compile(rf"(?:\D{{1,10}})?(?:{YEAR.pattern}).{{0,6}}|\d\d?[./]\d\d?[./]\d{{2,4}}")
LIFE_TABLE = re.compile(r"(?:.*[ (])?(?:[lmqbpnsd][_(]?x\)?|lx\W?mx|survivorship)\)?", re.I)
RATE = re.compile(
    r".*(?:survi[ve]|(?:super|sobre)viv|überleb|f[eé]c[uo]nd|fertil|mortal|alive|deaths|births|"
    r"offspring.).*",
    re.I,
)
SYMBOL = re.compile(r"(?:[pgfsmb]|phi|gamma|sigma|[φγσ])(?:[_(]?[ix]\)?)?", re.I)
AGE = re.compile(r"x|(?:[aâ]ges?|edad|idade|alter)(?:[\W_].*)?|stage|class", re.I)
SAMPLE = re.compile(
    r"(?:plot|site|treatment|survey|census|season|transect|quadrat|replicate|sample)s?", re.I
)
DEAD = re.compile(r"dead|deaths?|died|mortality|q_?x", re.I)
WHO = re.compile(r"(?:.*[\W_])?(?:id|tag|ring|band)|indiv\w*", re.I)
FATE = re.compile(r"fate|status|alive|surv(?:ived?)?|dead|to|.*next|(?:.*[\W_])?t[_.+]?1", re.I)
STATE = re.compile(r"(?:stage|size|state|class|age|from|height|diam|dbh|length|mass).*", re.I)
SUMMARY = re.compile(
    r"mean|s\.?[de]\.?|estimate|value|lower|upper|min|max|variance|lambda|λ|"
    r"stable .*|reproductive value.*",
    re.I,
)
THINGS = ("plant", "animal", "tree")  # which can be stages too
IF_NOT = "If it is a matrix after all, give its rows and its columns the same stage names."


def counts(evidence: str, whole: bool = True) -> OtherKind:
    kind = "counts by year" + ", or yearly rates" * (not whole)
    return OtherKind(
        f"These seem to be {kind}, not a projection matrix: {evidence}. Chapter 17 shows "
        f"what counts alone can tell. {IF_NOT}"
    )


def records(evidence: str) -> OtherKind:
    return OtherKind(
        f"These seem to be census records, not a projection matrix: {evidence}. The command "
        "`popteach estimate` makes a matrix from records of individuals, and chapter 15 shows how."
    )


def by_heading(heading: list[str]) -> OtherKind | None:
    """What a table is, if the words over its columns give it away."""

    def named(kind: re.Pattern[str]) -> list[str]:
        return [name for name in heading if len(name) < 60 and kind.fullmatch(name)]

    who, fate, state, life, rate, age = map(named, (WHO, FATE, STATE, LIFE_TABLE, RATE, AGE))
    if state and filled(heading)[0].lower() in THINGS:
        who.append(filled(heading)[0])
    others = [name for name in filled(heading) if name not in age]
    if age and len(others) > 1 and all(map(SYMBOL.fullmatch, others)):
        rate = others
    if who and (fate + state + rate or any(map(TIME.fullmatch, heading))):
        return records(f"the column {who[0]!r} names individuals")
    fate = [x for x in fate if x.lower() not in ("alive", "dead", "surv") or not age]
    if fate and {*state} - {*fate} and not life:
        # Next year's rainfall, or age, is not a fate.
        fate.sort(key=lambda x: not re.search("fate|stat|surv|alive|stage|size|class", x, re.I))
        return records(f"the column {fate[0]!r} says what became of each individual")
    if life or len(rate) >= (1 if age else 2):
        return OtherKind(
            f"This seems to be a life table, not a projection matrix: {(life + rate)[0]!r} is "
            "not a stage. Chapter 14 shows how to make a matrix from a life table."
        )
    return None


def is_life_cycle(A: list[list[float]]) -> bool:
    """Whether each stage leads to the next and no further, and the last gives birth."""
    steps = (0 < row[k] < 1 and not any(row[:k]) and row[k + 1] <= 1 for k, row in enumerate(A[1:]))
    return len(A) == len(A[0]) > 1 and A[0][-1] > 0 and all(steps) and (len(A) > 2 or A[0][0] < 1)


def of_block(corner: str, heading: list[str], side: list[str], cells: Grid) -> OtherKind | None:
    """What a block of numbers is, given the names over and beside it. None if it may be a matrix.

    Names that are numbers may still be in the block, as its first row or column.
    """
    margins = side or column_of(cells, 0), heading or cells[0]
    down, across = ({*map(str.casefold, filled(names))} for names in margins)
    if (heading or side) and len(down & across) > max(1, min(len(down), len(across)) / 2):
        return _fates(side, cells)  # the rows and the columns list the same things
    if side and [name[:1].upper() for name in side] == [*map(str.upper, heading)]:
        return None  # the columns go by their initials
    named = [name for name in heading if SUMMARY.fullmatch(name) or name in ("w", "v")]
    if side and named not in ([], ["w"], ["v"]):
        return OtherKind(f"This is not a projection matrix: {named[0]!r} is not a stage. {IF_NOT}")
    label = corner if side else "".join(heading[:1])
    sampled = bool(SAMPLE.fullmatch(label))  # and four numbers can look like a life cycle by chance
    if _life_cycle_stages(cells) > 2 * sampled:
        return None
    kind = _by_names(corner, heading, side, cells) or _by_numbers(corner, heading, side, cells)
    if sampled and not kind:
        return OtherKind(
            f"This seems to be a table of figures for each {label.lower()}, not a projection "
            f"matrix, whose rows are stages. Chapter 17 shows what counts alone can tell. {IF_NOT}"
        )
    return kind


def _life_cycle_stages(cells: Grid) -> int:
    """How many stages there are if the cells, less any row or column of ages, are a life cycle."""
    if len(cells) == len(cells[0]) + 1 and is_index(cells[0]):
        cells = cells[1:]
    elif cells[0][0] in ("0", "1") and is_index(column_of(cells, 0)):
        cells = [row[1:] for row in cells]
    return len(cells) if is_life_cycle([*map(numbers, cells)]) else 0


def _by_names(corner: str, heading: list[str], side: list[str], cells: Grid) -> OtherKind | None:
    titled = not all(heading[1:])  # words over only some columns are a title
    kind = by_heading([] if titled else [corner, *heading]) or by_heading([corner, *side])
    if not (kind or heading) and WHO.fullmatch(cells[0][0]) and any(map(DATE.fullmatch, cells[0])):
        return records(f"the column {cells[0][0]!r} names individuals")
    return kind


def _fates(side: list[str], cells: Grid) -> OtherKind | None:
    entries = flat(cells)
    if any(map(DEAD.fullmatch, side)) and max(numbers(entries)) > 1 and not has_fractions(entries):
        return OtherKind(
            "This seems to be a table of fates, not a projection matrix: it counts individuals, "
            "the dead among them. Chapter 15 shows how to make a matrix from it."
        )
    return None


def _by_numbers(corner: str, heading: list[str], side: list[str], cells: Grid) -> OtherKind | None:
    numbered = bool(side) and is_index(cells[0])
    # The first column may be years, unless the rows have names. Then the first row may be.
    rows = [numbers(row[not side :]) for row in cells[numbered:]]
    labels, values = [corner, *side[:numbered], *heading[: not side]], flat(rows) or [0]
    if kind := _by_time(labels, [side, heading, heading[1:], column_of(cells, 0), cells[0]], rows):
        return kind
    twice = any(sum(column[1:]) > 1 for column in zip(*rows, strict=True))
    if side and heading and {*values} == {0, 1} and twice:
        return records("they are all 0 or 1, as for seen and not seen")
    large = min(values) > 1 and sorted(values)[len(values) // 2] >= 10
    whole = all(x % 1 == 0 for x in values) and 3 * sum(x > 1 for x in values) > 2 * len(values)
    if len(values) > 4 and (large or (whole and any(heading))):
        return counts("too many of the numbers are above 1 to be chances of surviving")
    return None


def _by_time(labels: list[str], margins: Grid, rows: list[list[float]]) -> OtherKind | None:
    """`margins` are the side, the heading, and any other cells that could list the times."""
    values = flat(rows) or [0]
    small = sum(0 < x < 1 for x in values)
    shares = all(abs(sum(row) - 1) < 0.02 for row in rows)
    rates = small and not shares and (0 in values or 2 * small >= len(values))
    dated = any(len({*xs}) == len(xs) > 1 and all(map(DATE.fullmatch, xs)) for xs in margins)
    if dated and rates and len(rows[0]) > 3 and (len(rows[0]) ** 0.5).is_integer():
        return OtherKind(
            "These could be counts by year (see chapter 17), or one matrix for each year. If they "
            "are matrices, head each entry with its row and column: a11, a12 and so on."
        )
    if dated:
        return counts("they are listed by date", whole=not small)
    if not rates and (label := next(filter(TIME.fullmatch, labels), "")):
        return counts(f"they are listed by {label!r}")
    if not rates and any(len(positions(TIME.fullmatch, xs)) == len(xs) > 1 for xs in margins[:2]):
        return counts("they are listed by time")
    return None


def of_page(grid: Grid) -> OtherKind | None:
    """For a table in which too little is numbers for a block to be found."""
    for row in [*filter(any, grid)][:10]:
        heading = re.split(r" ?[,;] ?", row[0]) if len(row) == 1 else row
        if len(heading) < 2 or any(map(is_value, heading)):
            continue
        if kind := by_heading(heading):
            return kind
        if label := next(filter(TIME.fullmatch, heading), ""):
            return counts(f"they are listed by {label!r}")
    return None
