"""One row for each transition: from, to, value, and perhaps its year, its site or its kind."""

import re
from difflib import get_close_matches
from typing import NamedTuple
from unicodedata import normalize

from popteach.maths.model import Model
from popteach.maths.support.validation import ModelError
from popteach.reading import not_matrices, stage_order
from popteach.reading.cells import Grid, has_fractions, is_text, is_value, number, numbers
from popteach.reading.grids import column_of, filled, flat, picked, refuse_too_large
from popteach.reading.matrix_or_refusal import Found, NoMatrix, attempt, square
from popteach.reading.matrix_titles import KEY, YEAR, only_part
from popteach.reading.sheets_and_tables import Page, Table

# Headings, less any "stage" or "class" in them. A matrix's column is "from", and its row "to".
FATES = ("|t|t0|now|attimet|att", "next|fate|t1|tplus1|attimet1|att1|nextyear")
ENDS = [
    ("from", "to"),  # first, since there may be a start and an end year too
    (
        "from|source|origin|start|current|initial|von",
        "to|target|dest|destination|end|next|final|nach",
    ),
    ("de|desde", "[aà]|vers|hacia|para"),
    FATES,
    ("col|column|j|var2", "row|i|var1"),
]
VALUE = re.compile(
    r"(transition|vital|matrix)?(val(ue|eur|or)?|rate|prob(ability)?|entry|element)|"
    r"wert|transition|proportion|aij|estimate|mean|x|p"
)
COUNT = re.compile(r"n|count|number|freq(uency)?|individuals")
SPREAD = re.compile(r"s[de]|var(iance)?|lower|upper|[lu]c[il]|ci.*|sensitivity|elasticity")
DEAD = re.compile(r"dead|death|died", re.I)


class Entry(NamedTuple):
    start: str
    to: str
    part: str
    cell: str
    line: int


Ends = tuple[str, str]  # from, to
Groups = dict[str, list[Entry]]


def read(page: Page) -> list[Found]:
    if not (match := page.table(_ends)):
        return _unheaded(page.grid)
    table, (start, to) = match
    named = _bare(table.heading[start]) == "from"
    if not named and has_fractions(table.column(start) + table.column(to)):
        return []  # sizes, or a matrix whose stages are lettered as far as i and j
    if all(map(YEAR.fullmatch, filled(table.column(start)) or [""])):
        return []  # the years in which each step starts and ends
    table = _without_notes(table, start, to)
    groups, keys = _entries_by_matrix(table, start, to)
    # A stage that nobody left or entered in one year is still a stage, but species have their own.
    species = any(re.search("(?i)species", table.heading[c]) for c in keys)
    every = flat(groups.values())
    shared = [] if species else _stages(every)
    found, kinds_of_part = [], dict.fromkeys(entry.part for entry in every)
    for name, group in groups.items():
        stages = shared or _stages(group)
        refuse_too_large(len(groups), len(stages))
        for part in kinds_of_part:
            entries = [entry for entry in group if entry.part == part]
            found.append(attempt(name, _model, entries, stages, part=part))
    return found


def _entries_by_matrix(table: Table, start: int, to: int) -> tuple[Groups, list[int]]:
    """The entries under the name of each matrix, and the columns that gave those names."""
    values = _value_columns(table, start, to)
    spare = table.keys({start, to, *values})
    kinds = [c for c in spare if _are_parts(table.column(c))][:1]
    parts = [*map(only_part, table.column(kinds[0]))] if kinds else [""] * len(table.rows)
    ends = [*zip(table.labels([start]), table.labels([to]), strict=True)]
    keys = _keys(table, [c for c in spare if c not in kinds], ends, parts)
    groups: Groups = {}
    for k, (row, label) in enumerate(zip(table.rows, table.labels(keys), strict=True)):
        for c in values:
            part = only_part(table.heading[c]) if values[1:] else parts[k]
            name = f"{label} {table.heading[c]}".strip() if values[1:] and not part else label
            cell = row[c] or ("0" if part and values[1:] else "missing")
            groups.setdefault(name, []).append(Entry(*ends[k], part, cell, table.lines[k]))
    return groups, keys


def _bare(name: str) -> str:
    return re.sub(r"stage|class|state|size|age|[\W_]", "", name[:60].lower())


def _ends(heading: list[str]) -> tuple[int, int] | None:
    bare = [_bare(name) if name else "?" for name in heading]
    for pair in ENDS:
        start, to = ([c for c, x in enumerate(bare) if re.fullmatch(end, x)] for end in pair)
        if start and len(to) == 1 and sum(map(bool, heading)) > 2:
            return start[0], to[0]
    return None


def _without_notes(table: Table, start: int, to: int) -> Table:
    """Less the lines at the foot that name no stage."""
    table = table.where(lambda row: not all(re.fullmatch(r"<\w+>|", cell) for cell in row))
    whole = [row for row in table.rows if row[start] and row[to] and sum(map(bool, row)) > 2]
    stages = {row[start] for row in whole} | {row[to] for row in whole}
    table = table.sectioned(stages)
    table = table.where(lambda row: row[start] in stages or row[to] in stages or not whole)
    for row, line in zip(table.rows, table.lines, strict=True):
        if any(x in ("", "NA", "NaN") or DEAD.fullmatch(x) for x in (row[start], row[to])):
            if not any(VALUE.fullmatch(_bare(name)) for name in table.heading):
                raise not_matrices.records(f"row {line} has no next stage")
            if not DEAD.fullmatch(row[to]):
                raise ModelError(f"Row {line} does not name both of its stages.")
    return table.where(lambda row: not DEAD.fullmatch(row[to]))


def _value_columns(table: Table, start: int, to: int) -> list[int]:
    """The column of entries, or one for each part, or one for each year or treatment."""
    names = {c: name for c, name in enumerate(table.heading) if name and c not in (start, to)}
    numeric = [c for c in names if sum(map(is_value, x := table.column(c))) > sum(map(is_text, x))]
    numeric = [c for c in numeric if not SPREAD.fullmatch(_bare(names[c]))]
    parts = [c for c in numeric if only_part(names[c])]
    called = [c for c in numeric if VALUE.fullmatch(_bare(names[c]))]
    fractional = [c for c in numeric if has_fractions(table.column(c))]
    each_once = len({*map(only_part, picked(table.heading, parts))}) == len(parts) > 1
    if each_once and {*parts} & {*fractional}:
        return parts
    if called and (fractional or min(numbers(flat(map(table.column, called)))) <= 1):
        return called
    _refuse_records([*names.values()], table.heading[to], bool(called), bool(fractional))
    return fractional


def _refuse_records(others: list[str], to: str, valued: bool, fractional: bool) -> None:
    if who := [*filter(not_matrices.WHO.fullmatch, others)]:
        raise not_matrices.records(f"the column {who[0]!r} names individuals")
    if not fractional or re.fullmatch(FATES[1], _bare(to)):
        counted = valued or any(COUNT.fullmatch(_bare(name)) for name in others)
        what = "counts of individuals" if counted else "individuals"
        raise not_matrices.records(
            f"the rows hold {what}, not rates under a heading such as 'rate'"
        )


def _are_parts(cells: list[str]) -> bool:
    parts = {*map(only_part, {*cells})} if len({*cells}) < 12 else {""}
    return "" not in parts and {"U", "F"} <= parts


def _keys(table: Table, spare: list[int], ends: list[Ends], parts: list[str]) -> list[int]:
    """The columns that say which matrix a row is of. A column of notes is not one."""

    def distinct(columns: list[int]) -> int:
        return len({*zip(table.labels(columns), ends, parts, strict=True)})

    def stages(columns: list[int]) -> int:
        return len({(x, y) for x, ys in zip(table.labels(columns), ends, strict=True) for y in ys})

    keys: list[int] = []
    for c in spare[:20]:
        kinds = len({*table.filled_down(c)})
        known = KEY.search(table.heading[c]) and not re.search("(?i)name", table.heading[c])
        needed = distinct([*keys, c]) > distinct(keys)
        apart = kinds > 1 and (stages([c]) == stages([]) or "species" in table.heading[c].lower())
        if (known and (needed or apart)) or (needed and kinds <= len(ends) / 2):
            keys.append(c)
    constant = (c for c in spare if KEY.search(table.heading[c]) and len({*table.column(c)}) == 1)
    return keys or [*constant][:2]


def _stages(entries: list[Entry]) -> list[str]:
    refuse_too_large(1, len({x.start for x in entries} | {x.to for x in entries}))
    links: stage_order.Links = {}
    for x in entries:
        links[x.start, x.to] = max(links.get((x.start, x.to), 0), number(x.cell) or 0)
    stages = stage_order.stages(links, {x.to for x in entries if x.part == "F" and number(x.cell)})
    spelt: dict[str, str] = {}
    unentered = [name for name in {*stages} - {to for _, to in links} if not re.search(r"\d", name)]
    for name in stages:
        other = spelt.setdefault(normalize("NFKC", name).casefold().removesuffix("s"), name)
        if name in unentered and len(unentered) < 4:
            other = [*get_close_matches(name[:60], {*stages} - {*unentered}, 1, 0.85), other][0]
        if other != name:
            raise ModelError(f"{other!r} and {name!r} seem to be one stage. Spell it in one way.")
    return stages


def _model(entries: list[Entry], stages: list[str]) -> Model:
    placed: dict[tuple[str, str], Entry] = {}
    for entry in entries:
        if (twin := placed.setdefault((entry.to, entry.start), entry)) is not entry:
            raise ModelError(
                f"The transition from {entry.start} to {entry.to} is given twice, in rows "
                f"{twin.line} and {entry.line}. Keep one, or add a column that tells them apart: "
                "'year', 'site', or 'type' with 'survival' and 'births' in it."
            )
    rows = [[x.cell if (x := placed.get((i, j))) else "" for j in stages] for i in stages]
    return square(rows, stages)


def _unheaded(grid: Grid) -> list[Found]:
    """Two columns of stages and one of numbers, with nothing to say which way they run."""
    rows = [cells for row in grid if len(cells := filled(row)) > 1]
    rows = rows[1:] if rows and is_text(rows[0][-1]) else rows
    if len(rows) < 3 or any(len(row) != 3 or not is_value(row[2]) for row in rows):
        return []
    starts, ends = ({row[c] for row in rows} for c in (0, 1))
    counted = starts | ends == {str(k + 1) for k in range(len(starts))}
    if starts != ends or len(starts) < 2 or not (counted or all(map(is_text, starts))):
        return []
    if len({(a, b) for a, b, _ in rows}) < len(rows) or not has_fractions(column_of(rows, 2)):
        return []
    also = " If it is a 3 × 3 matrix, put its stages' names on it." * (counted and len(rows) == 3)
    raise NoMatrix(
        "This seems to be a list of transitions, but its first two columns could be 'from' and "
        f"'to', or 'to' and 'from'. Head the columns from, to and value, in their order.{also}"
    )
