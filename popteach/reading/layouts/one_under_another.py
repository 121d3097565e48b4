"""Matrices one under another beneath a single heading, with a column for the year or the site."""

import re
from itertools import product

from popteach.maths.model import Model
from popteach.maths.support.validation import ModelError
from popteach.reading import stage_names
from popteach.reading.cells import Grid, has_fractions, is_text, is_value, numbers
from popteach.reading.grids import flat, picked, positions, refuse_too_large, transposed
from popteach.reading.matrix_or_refusal import Found, attempt, sound, square
from popteach.reading.matrix_titles import KEY
from popteach.reading.sheets_and_tables import Page, Table, table_under

NUMBERED = re.compile(r"(?:mat)?([AUFC])[._]?\d+")
ROW = re.compile(r"row|to|stage|class|age", re.I)


def read(page: Page) -> list[Found]:
    if sound(page.blocks):
        return []
    for grid in (page.grid, page.words):
        rows = _from_heading(grid)
        width = max(map(len, rows[:2]), default=0)
        if rows and max(map(len, rows)) <= width and (found := _split(table_under(rows, 0))):
            return found
    return []


def _from_heading(grid: Grid) -> Grid:
    """Less any titles. If there is no heading, the last words of a row are taken for its stage."""
    first = next((r for r, row in enumerate(grid[:30]) if sum(map(bool, row)) > 2), len(grid))
    rows = grid[first:]
    words = positions(is_text, rows[0]) if rows else []
    if not words or not has_fractions(rows[0]):
        return rows if words else []
    last = positions(bool, rows[0])[-1]
    heading = ["matrix"] * words[-1] + ["stage"] + ["A1"] * (last - words[-1])
    return [heading + [""] * (len(rows[0]) - len(heading)), *rows]


def _split(table: Table) -> list[Found]:
    named = {*table.heading} - {""}
    table = table.sectioned(named)
    table = table.where(lambda row: sum(map(is_value, row)) > 1 or bool({*row[:4]} & named))
    # The stages are in a column that repeats the heading, or else in the last column of words.
    columns = [{*cells} for cells in transposed(table.rows)]
    if side := positions(lambda cells: len(cells) > 1 and cells <= named, columns)[:1]:
        values = positions(columns[side[0]].__contains__, table.heading)
    else:
        side, values = _words_and_rates(table)
    parts: dict[str, list[int]] = {}
    for c in values:
        parts.setdefault(x[1] if (x := NUMBERED.fullmatch(table.heading[c])) else "", []).append(c)
    n = min(map(len, parts.values()), default=0)
    groups = _rows_by_matrix(table, {*values, *side}, n) if n > 1 else {}
    if len(groups) * len(parts) < 2 or n not in map(len, groups.values()):
        return []
    refuse_too_large(len(groups))
    return [
        attempt(name, _model, [table.heading, *rows], side, own, part, part=part * (len(parts) > 1))
        for (name, rows), (part, own) in product(groups.items(), parts.items())
    ]


def _words_and_rates(table: Table) -> tuple[list[int], list[int]]:
    """The column of stages, if there is one, and the columns of entries, if they could be rates."""
    heading, headed = table.heading, positions(bool, table.heading)
    words = positions(lambda cells: all(map(is_text, cells)), transposed(table.rows))
    words += [c for c in positions(ROW.fullmatch, heading) if c not in words]
    labels = words + positions(KEY.search, heading)
    first, last = min(labels, default=0), max(labels, default=len(heading))
    beside = [c for c in headed if c > last] or [c for c in headed if c < first]
    values = positions(NUMBERED.fullmatch, heading) or beside
    rates = numbers(flat(map(table.column, values)))
    if not any(0 < x < 1 for x in rates) or (0 not in rates and len(values) > 2):
        return [], []
    sides = [c for c in words if not KEY.search(heading[c]) and len({*table.column(c)}) > 1]
    return sides[-1:], values


def _rows_by_matrix(table: Table, used: set[int], stages: int) -> dict[str, Grid]:
    kinds = {c: len({*table.filled_down(c)}) for c in table.keys(used)[:20]}
    keys = [c for c in kinds if kinds[c] * max(stages - 1, 2) <= len(table.rows)]
    varying = [c for c in keys if kinds[c] > 1]
    groups: dict[str, Grid] = {}
    for row, label in zip(table.rows, table.labels(varying or keys[:2]), strict=True):
        groups.setdefault(label, []).append(row)
    return groups


def _model(headed: Grid, side: list[int], columns: list[int], part: str) -> Model:
    over, *cells = (picked(row, columns) for row in headed)
    if (height := len(cells)) != len(columns):
        raise ModelError(f"It has {height} row{'s' * (height > 1)} but {len(columns)} columns.")
    corner, *stages = [row[side[0]] for row in headed] if side else [""]
    model = square(cells, stage_names.choose(stages, [] if part else over))
    return stage_names.oriented(model, corner)
