"""Find the square blocks of numbers in a grid of cells, among titles, notes and other tables."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, pairwise, product

from popteach.maths.model import Model
from popteach.maths.support.validation import ModelError, refuse_past
from popteach.reading import grids, not_matrices, stage_names
from popteach.reading.cells import Grid, is_index, is_text, is_value, number, numbers, to_numbers
from popteach.reading.grids import MAX_STAGES, filled, flat, picked, positions
from popteach.reading.matrix_or_refusal import Found, NoMatrix, NotSquare, attempt, square
from popteach.reading.matrix_titles import KEYS, YEAR, only_part, tidy

STARTING = re.compile(r"n|n ?[_(]?[0t]\)?|.*(start|initial|number|count|abundance|pop).*", re.I)
NAMING = re.compile(r"|.*(age|class|size|index|from|to\b).*", re.I)
RESULT = re.compile(
    r"(col(umn)? )?(total|sum)s?|[wvnλ]|lambda|stable .*|reproductive value.*|n ?[_(]?[\dt+]+\)?|"
    rf"(t|time|year) ?=? ?\d+|{not_matrices.DEAD.pattern}",
    re.I,
)
WITH_ERROR = re.compile(
    r"(\d*[.,]\d+|\d+(?= ?\(? ?±? ?\d+[.,])) ?(?:\(? ?± ?[\d.,]+\)?|\([\d.,]+\))"
)
Places = tuple[list[int], list[int]]  # of some rows and some columns


class Label(str):
    """A number that is a title, such as a year above a matrix."""


@dataclass
class Block:
    """Adjoining rows and columns of numbers, in a grid that may be cut from a larger one."""

    grid: Grid
    rows: list[int]
    columns: list[int]
    top: int = 0
    left: int = 0

    @cached_property
    def heading(self) -> list[str]:
        return _heading(self.grid, self.rows)

    def column(self, c: int) -> list[str]:
        return [self.grid[r][c] for r in self.rows]


def find(grid: Grid) -> list[Found]:
    """Each block, as a model or as the reason why it is none. The list is never empty."""
    width = max(map(len, grid), default=0)
    grids.refuse_too_many(width * len(grid))
    lengths = [*map(len, grid)]
    grid = grids.padded([[*map(_without_error, row)] for row in grid], width)
    for row, below in pairwise(filter(any, grid)):
        if _is_title(row, below):
            row[:] = [Label(cell) if is_value(cell) else cell for cell in row]
    blocks = [*_blocks(grid)]
    tables = [block for block in blocks if len(block.columns) > 1 and _has_rows(block)]
    grids.refuse_too_large(len(tables))
    if tables:
        corners = [corner for corner, _ in map(_over, tables) if not NAMING.fullmatch(corner)]
        cornered = len({*corners}) == len(corners) > 1
        return [_found(block, lengths, cornered) for block in tables]
    cells = filled(flat(grid))
    if len(cells) <= 4 and sum(map(is_value, cells)) == 1:  # a single stage
        *labels, entry = cells
        if is_value(entry) and (not labels or labels[-2:] == [labels[-1]] * 2):
            return [attempt("", square, [[entry]], labels[-1:])]
    longest = max(blocks, key=lambda block: len(block.rows) + len(block.columns), default=None)
    why = f" The numbers here make {_shape(longest.rows, longest.columns)}." if longest else ""
    if any(map(not_matrices.WHO.fullmatch, flat(grid[:5]))):
        why += " If these are census records, use the command `popteach estimate`."
    return [Found("", NoMatrix(f"No matrix was found: that needs a square table of numbers.{why}"))]


def _without_error(cell: str) -> str:
    """The estimate in "0.35 ± 0.04" or "0.35 (0.04)"."""
    found = ("±" in cell or "(" in cell) and WITH_ERROR.fullmatch(cell)
    return found[1] if found else cell


def _is_title(row: list[str], below: list[str]) -> bool:
    """The 2019 in a row such as "2019", "Year, 2019" or "2019, calf, adult" is not an entry."""
    own, values = positions(bool, row), positions(is_value, row)
    if not values or any(b == a + 1 for a, b in pairwise(values)):
        return False
    first = values[0]
    leads = first == own[0] <= positions(bool, below)[0]
    keyed = first and re.fullmatch(f"(?i)(?:{KEYS}):?", row[first - 1]) and len(own) == 2
    dated = leads and all(YEAR.fullmatch(row[c]) and not any(row[c + 1 : c + 2]) for c in values)
    heads = first == own[0] and first + 1 in own and row[first + 1] == below[first]
    counted = leads and len(own) == 1 and re.fullmatch(r"[1-9]\d*", row[first])
    zeros_below = "0" in below or sum(map(is_text, below)) > 1
    return bool(keyed or dated or heads or (counted and zeros_below))


def _blocks(grid: Grid) -> Iterator[Block]:
    for rows in _bands(grid):
        spans, heading = _spans(grid, rows), _heading(grid, rows)
        wide, last = [span for span in spans if len(span) > 1], grid[rows[-1]]
        alike = len({tuple(picked(heading, span)) for span in wide}) == 1
        level = alike and all(abs(len(span) - len(rows)) <= 1 for span in wide)
        whole = level and (wide[1:] or len(wide[0]) >= len(rows) or any(picked(last, wide[0])))
        if len(spans) < 2 or whole:
            yield from (Block(grid, rows, span) for span in spans)
            continue
        # Tables side by side may begin and end on different rows, so each is cut out by itself.
        top = rows[0]
        while top > max(rows[0] - 4, 0) and not any(map(is_value, grid[top - 1])):
            top -= 1
        for before, span in zip([[-1], *spans], spans, strict=False):
            left = before[-1] + 1
            part = [row[left : span[-1] + 1] for row in grid[top : rows[-1] + 1]]
            for band in _bands(part) if len(span) > 1 else []:
                yield from (Block(part, band, own, top, left) for own in _spans(part, band))


def _has_rows(block: Block) -> bool:
    """One row will do if the heading names it, for then the others have been lost."""
    name = "".join(block.grid[block.rows[0]][: block.columns[0]][-1:])
    return len(block.rows) > 1 or (bool(name) and name in block.heading[block.columns[0] :])


def _found(block: Block, lengths: list[int], cornered: bool) -> Found:
    grid, rows, columns = block.grid, block.rows, block.columns
    (corner, over), side = _over(block), _row_names(block)
    cells = [picked(grid[r], columns) for r in rows]
    if kind := not_matrices.of_block(corner, over, side, cells):
        return Found("", kind)
    margin = block.column(columns[0] - 2) if columns[0] > 1 and side else [""]
    if (label := "".join({*margin})).lower() == "from":
        corner, label = label, ""
    label = label if label == margin[0] and label.lower() != "to" else ""
    name = label or _title(block, corner, cornered, bool(over) and all(over[1:]))
    found = attempt(name, _model, block, lengths, corner)
    found.place, found.heading = _place(block), tuple(over) if all(over) else ()
    if isinstance(model := found.model, Model):
        mirrored = bool(side) and side == over
        found.certain = mirrored or (len(model) > 2 and not_matrices.is_life_cycle(model.tolist()))
    if any(0 < x < 1 for row in cells for x in numbers(row)) or len(rows) == 1:
        found.shape = len(rows), len(columns)
    return found


def _over(block: Block) -> tuple[str, list[str]]:
    """What is written in a block's corner, and over its columns."""
    over, left = picked(block.heading, block.columns), block.columns[0]
    return (block.heading[left - 1] if left else "", over) if any(over[1:]) else ("", [])


def _title(block: Block, corner: str, cornered: bool, headed: bool) -> str:
    """What is written above a block, or in its corner if each block has its own there."""
    grid, first, columns = block.grid, block.rows[0], block.columns
    left = columns[0]
    while left > max(columns[0] - 2, 0) and not is_value(grid[first][left - 1]):
        left -= 1
    lines: list[str] = []
    for row in reversed(grid[max(first - 6, 0) : first]):
        own = filled(row[left : columns[-1] + 1])
        if any(map(is_value, own)):
            dated = is_text(own[0]) and YEAR.search(own[0]) and len(lines) == headed
            lines += [tidy(own[0])] * bool(dated)  # such as "Year 2019, lambda, 1.2"
            break
        if own and not re.fullmatch(r"(?i)from|to|\d+ ?[x×] ?\d+ .*|\d \D+", " ".join(own)):
            lines.append(tidy(" ".join(own)))
    lines = lines[headed:]
    if not NAMING.fullmatch(corner):
        nearest = cornered or only_part(corner) or YEAR.search(corner)
        lines.insert(0 if nearest else len(lines), tidy(corner))
    return " ".join(dict.fromkeys(reversed(lines[: 2 if lines and only_part(lines[0]) else 1])))


def _bands(grid: Grid) -> list[list[int]]:
    """Runs of rows that hold numbers, less any titles and notes at their ends."""
    runs: list[list[int]] = [[]]
    heading = [""]
    for r, row in enumerate(grid):
        words = filled(row)
        # A row that the heading names belongs to the table, even after a gap or with no numbers.
        listed = bool(words) and words[0] in heading[row.index(words[0]) + 1 :]
        if any(map(is_value, words)) or (listed and len(words) == 1):
            if runs[-1] and runs[-1][-1] < r - 1 and not listed:
                runs.append([])
            runs[-1].append(r)
        elif len(words) > 1:
            heading = row
            runs.append([])
    runs = [run for run in runs if run]
    between = grid[runs[0][0] : runs[-1][0]] if runs else []
    if all(len(run) == 1 for run in runs) and sum(map(any, between)) < len(runs):  # double-spaced
        runs = [flat(runs)]
    return [_without_notes(grid, run) for run in runs]


def _without_notes(grid: Grid, rows: list[int]) -> list[int]:
    values = {r: sum(map(is_value, grid[r])) for r in rows}
    words = {r: positions(is_text, grid[r]) for r in rows}
    most, heading = max(values.values()), _heading(grid, rows)
    core = [r for r in rows if values[r] > len(words[r]) or values[r] == most]
    writes_zeros = 0 in map(number, flat(picked(grid, core)))
    gapless, central = all(values[r] == most for r in core), {*core}

    def is_note(r: int) -> bool:
        # Where blanks stand for zeros, a name and one number can be a whole row of the matrix.
        like_a_row = words[r] == words[core[0]][:1] and not (writes_zeros and gapless)
        same_cells = [*map(bool, grid[r])] == [*map(bool, grid[core[0]])]
        mistyped = same_cells and bool(re.search(r"\d", filled(grid[r])[0][:2]))
        listed = bool(words[r]) and grid[r][words[r][0]] in heading[words[r][0] + 1 :]
        return not (r in central or like_a_row or mistyped or listed)

    first, last = (next(r for r in order if not is_note(r)) for order in (rows, rows[::-1]))
    return [r for r in rows if first <= r <= last]


def _heading(grid: Grid, rows: list[int]) -> list[str]:
    def ends_a_table(r: int) -> bool:
        return r > 0 and all(sum(map(is_value, row)) > 1 for row in grid[r - 1 : r + 1])

    above = [r for r in range(max(rows[0] - 2, 0), rows[0]) if any(grid[r])]
    lines = [grid[r] for r in reversed(above) if r == rows[0] - 1 or not ends_a_table(r)]
    return max(lines, key=lambda row: sum(map(bool, row)), default=[""] * len(grid[0]))


def _spans(grid: Grid, rows: list[int]) -> list[list[int]]:
    """Runs of columns that hold numbers in these rows."""
    columns, heading, n = grids.transposed(picked(grid, rows)), _heading(grid, rows), len(rows)
    numeric = positions(lambda x: 2 * sum(map(is_value, x)) >= len(filled(x)) > 0, columns)
    if not numeric:
        return []
    cells, empty = {*flat(picked(columns, numeric))}, {*positions(lambda x: not any(x), columns)}
    inside = {*numeric, *(c for c in empty if heading[c] and "" in cells)}
    spans = [[*run] for kept, run in groupby(range(len(columns)), inside.__contains__) if kept]
    for span, end in product(spans, (-1, 0)):
        while len(span) > n and span[end] in empty:
            span.pop(end)
    if "" in cells and 0 not in map(number, cells) and max(map(len, spans)) < n:
        # A column of zeros may be wholly blank, with no heading to show that it is there.
        after_names = max({*range(numeric[0])} - empty, default=-1) + 1
        for start in (after_names, numeric[0]):
            if {*range(start, start + n)} <= {*numeric, *empty} and numeric[-1] < start + n:
                return [[*range(start, start + n)]]
    return [span for span in spans if not empty.issuperset(span)]


def _refuse_ragged(block: Block, lengths: list[int]) -> None:
    reach = [min(lengths[r + block.top], block.left + block.columns[-1] + 1) for r in block.rows]
    counts, expected = Counter(reach), len(block.rows) + block.left + block.columns[0]
    usual = max(counts, key=lambda length: (counts[length], length == expected))
    for k, length in enumerate(reach):
        if length != usual:
            start = " ".join(filled(block.grid[block.rows[k]][:4]))[:50]
            raise ModelError(
                f"Ragged table: row {k + 1} (which begins {start!r}) has a length of {length}, "
                f"where the others have {usual}. Every row needs one entry for each stage."
            )


def _model(block: Block, lengths: list[int], corner: str) -> Model:
    _refuse_ragged(block, lengths)
    refuse_past("stages", min(len(block.rows), len(block.columns)) - 1, MAX_STAGES + 1)
    corner, heading, row_names, (rows, columns) = _names_and_entries(block, corner)
    for end in (-1, 0):  # the starting numbers may stand on either side
        if len(columns) == len(rows) + 1 and STARTING.fullmatch(heading[columns[end]]):
            columns = [c for c in columns if c != columns[end]]

    # Results may adjoin a matrix whose rows and columns have the same names.
    over, n = picked(heading, columns), min(len(rows), len(columns))
    if row_names[:n] == over[:n] and all(map(RESULT.fullmatch, row_names[n:] + over[n:])):
        rows, columns, row_names = rows[:n], columns[:n], row_names[:n]

    if len(rows) != len(columns):
        times, spare = divmod(max(len(rows), len(columns)), n)
        several = f" If it is {times} matrices, leave one between them too." * (not spare and n > 1)
        if max(len(rows), len(columns)) > n + 1:
            several += " If these are census records, use the command `popteach estimate`."
        raise NotSquare(
            f"The table at {_place(block)} has {_shape(rows, columns)}. A projection matrix "
            "is square, with no gap inside it. If other numbers adjoin it, name its range of "
            f"cells, or leave an empty row or column between.{several}"
        )
    refuse_past("stages", len(rows), MAX_STAGES)
    stages = stage_names.choose(row_names, over[:n] if all(over[:n]) else [])
    entries = [picked(block.grid[r], columns) for r in rows]
    return stage_names.oriented(Model(to_numbers(entries, stages), stages or None), corner)


def _names_and_entries(block: Block, corner: str) -> tuple[str, list[str], list[str], Places]:
    """The corner, heading, row names and entries. Names that are numbers are still in the block."""
    grid, rows, columns, row_names = block.grid, block.rows, block.columns, _row_names(block)
    top, side = picked(grid[rows[0]], columns), block.column(columns[0])
    cornered = not is_value(top[0]) and not row_names and all(top[1:] + side[1:]) and len(top) > 2
    mirrored = len({*top[1:]}) == len(top[1:]) and {*top[1:]} == {*side[1:]}
    if cornered and (mirrored or (is_index(top[1:]) and is_index(side[1:]))):
        return top[0], grid[rows[0]], side[1:], (rows[1:], columns[1:])
    blank_last_column = not row_names and columns[0] == 0 and len(grid[0]) == len(rows)
    if len(rows) == len(columns) + 1 and is_index(top) and not blank_last_column:
        return corner, grid[rows[0]], _row_names(replace(block, rows=rows[1:])), (rows[1:], columns)
    if len(columns) > len(rows) and len({*row_names}) < 2 and _begins_with_ages(block):
        row_names, columns = [" ".join([*row_names[:1], cell]) for cell in side], columns[1:]
    return corner, block.heading, row_names, (rows, columns)


def _begins_with_ages(block: Block) -> bool:
    side, over = block.column(block.columns[0]), picked(block.heading, block.columns)
    rising = all(map(str.isdecimal, side)) and numbers(side) == sorted({*numbers(side)})
    ages = is_index(side) or (NAMING.fullmatch(over[0]) and over[1] and rising)
    shifted = len(over) == len(side) + 1 and over[0] and over[-2] and not over[-1]
    return bool(ages) and not shifted


def _row_names(block: Block) -> list[str]:
    for c in range(block.columns[0] - 1, max(block.columns[0] - 5, -1), -1):
        if 2 * sum(map(is_text, block.column(c))) > len(block.rows):
            return block.column(c)
    right = ["".join(block.grid[r][block.columns[-1] + 1 :][:1]) for r in block.rows]
    return right if all(right) and set(right) <= set(block.heading) else []


def _shape(rows: list[int], columns: list[int]) -> str:
    height, width = len(rows), len(columns)
    return f"{height} row{'s' * (height > 1)} but {width} column{'s' * (width > 1)}"


def _place(block: Block) -> str:
    ends = ((block.top + block.rows[k], block.left + block.columns[k]) for k in (0, -1))
    return ":".join(grids.cell_name(*end) for end in ends)
