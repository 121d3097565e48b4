"""One text or sheet (a `Page`), and the rows under a heading in it (a `Table`)."""

import re
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, TypeVar
from unicodedata import normalize

from popteach.maths.support.validation import ModelError
from popteach.reading import number_blocks, text
from popteach.reading.cells import Grid, has_fractions, is_text, is_value
from popteach.reading.grids import column_of, filled, padded, picked, positions, refuse_too_many
from popteach.reading.matrix_or_refusal import Found
from popteach.reading.matrix_titles import KEY, POOLED

Roles = TypeVar("Roles")
HEADING_WITHIN = 200  # rows of the top
SUMMARY = re.compile(r"(?i:(?:grand )?totals?|sum|variance|st(?:an)?d.* dev.*):?|S\.?[DE]\.?|sd|CV")
WHOLE = re.compile(r"(?<![^ ])(\d+)[.,]0+(?![^ ])")  # such as 2019.0
YES = re.compile(r"yes|y|true|t|x|1", re.I)
UNIT = re.compile(r"|[-–%]|[(\[]\D*[)\]]|per \D*")


class Table(NamedTuple):
    """The rows under a heading, all of its length, each with its number in the file."""

    heading: list[str]
    rows: Grid
    lines: list[int]
    title: str = ""

    def column(self, c: int) -> list[str]:
        return column_of(self.rows, c)

    def filled_down(self, c: int) -> list[str]:
        """A year or a site is often written only on the first of its rows."""
        written, cells = self.column(c), self._repeated(c)
        if all(map(POOLED.fullmatch, filled(written))):  # these mark only their own rows
            return written
        if len(cells) / 2 < len(filled(written)) < len(cells):
            # A few blanks that would only repeat other rows' names are gaps, as in a pooled row.
            named = [k for k, x in enumerate(self.heading) if KEY.search(x) or self._is_words(k)]
            rest = [self._repeated(k) for k in named if k != c]
            apart, joined = (len({*zip(x, *rest, strict=True)}) for x in (written, cells))
            if apart > joined or all(POOLED.search(" ".join(x)) for x in self.rows if not x[c]):
                return [cell or "NA" for cell in written]
        return cells

    def _repeated(self, c: int) -> list[str]:
        cells = self.column(c)
        for k in range(1, len(cells)):
            cells[k] = cells[k] or cells[k - 1]
        return cells

    def _is_words(self, c: int) -> bool:
        return all(is_text(x) and not x.startswith("[") for x in filled(self.column(c)))

    def keys(self, used: set[int]) -> list[int]:
        """The other columns that could tell matrices apart, with year, site and the like first."""
        spare = [c for c in range(len(self.heading)) if c not in used and any(self.column(c))]
        known = {*positions(KEY.search, self.heading)}
        spare = [c for c in spare if c in known or not has_fractions(self.column(c))]
        return sorted(spare, key=lambda c: (c not in known, not self.heading[c]))

    def names(self, used: set[int]) -> list[str]:
        """A name for each row, from as few columns as tell the rows apart."""
        keys, chosen = self.keys(used), []
        names: list[tuple[str, ...]] = [()] * len(self.rows)
        for c in keys[:40]:
            longer = [(*name, x) for name, x in zip(names, self.filled_down(c), strict=True)]
            if len(set(longer)) > len(set(names)):
                names = longer
                chosen.append(c)
        labels = self.labels(chosen or keys[:2])
        # A column that was not needed may still say which rows are pooled.
        for c in [c for c in keys if len({*self.column(c)}) > 1]:
            flags = len({*self.column(c)}) == 2  # such as yes and no, under the heading "pooled"
            for k, cell in enumerate(self.column(c)):
                cell = self.heading[c] if flags and YES.fullmatch(cell) else cell
                if POOLED.fullmatch(cell) and cell not in labels[k]:
                    labels[k] += f" {cell}"
        return labels

    def labels(self, columns: list[int]) -> list[str]:
        cells = zip(*map(self.filled_down, sorted(columns)), strict=True)
        labels = (WHOLE.sub(r"\1", " ".join(filled(row))) for row in cells)
        return [normalize("NFC", label) for label in labels] or [""] * len(self.rows)

    def where(self, keep: Callable[[list[str]], bool]) -> "Table":
        kept = positions(keep, self.rows)
        return self._replace(rows=picked(self.rows, kept), lines=picked(self.lines, kept))

    def sectioned(self, stages: set[str]) -> "Table":
        """With one more column, for the titles that stand between the rows."""
        title, rows = self.title, []
        for row in self.rows:
            alone = len(words := filled(row)) == 1 and words[0] not in stages
            title = words[0] if alone else title
            rows.append([] if alone else [*row, title])
        if len({row[-1] for row in rows if row}) < 2:
            rows = [row and [*row[:-1], ""] for row in rows]
        return self._replace(heading=[*self.heading, ""], rows=rows).where(bool)


class Page:
    """`text` is empty for a sheet. `grid` is the cells of either."""

    def __init__(self, content: str | Grid) -> None:
        self.text = text.prepared(content) if isinstance(content, str) else ""
        if not isinstance(content, str):
            self.grid = content

    @cached_property
    def grid(self) -> Grid:
        return text.grid(self.text)

    @cached_property
    def words(self) -> Grid:
        return text.words(self.text)

    @cached_property
    def blocks(self) -> list[Found]:
        """Each block of numbers, taken as a matrix."""
        return number_blocks.find(self.grid)

    def table(self, roles: Callable[[list[str]], Roles | None]) -> tuple[Table, Roles] | None:
        """The first table of whose heading `roles` can make something, and what it makes."""
        for grid in (self.words, self.grid):
            for r, heading in enumerate(grid[:HEADING_WITHIN]):
                prose = grid is self.words and any(word.startswith("(") for word in heading)
                if not prose and any(map(is_text, heading[:50])) and roles(heading):
                    if any(found.certain for found in self.blocks):
                        return None  # the matrix itself is here, and this is a note on it
                    table = table_under(grid, r, exact=grid is self.words)
                    if table.rows and (made := roles(table.heading)):
                        return table, made
        return None


def table_under(grid: Grid, r: int, exact: bool = False) -> Table:
    """The table whose heading is row r. With `exact`, a row of numbers must be of its length."""
    heading = grid[r]
    lines = [k for k in range(r + 1, len(grid)) if any(grid[k]) and grid[k] != heading]
    lines = [k for k in lines if not SUMMARY.fullmatch(filled(grid[k])[0])]
    lines = lines[1:] if lines and all(map(UNIT.fullmatch, grid[lines[0]])) else lines
    rows = picked(grid, lines)
    full = [row for row in rows if len(row) >= len(heading)]
    # R and pandas write no heading over the names of the rows.
    longer = {*map(len, full)} == {len(heading) + 1}
    if longer and any(column_of(full, -1)) and len({*column_of(full, 0)}) == len(full):
        heading = ["", *heading]
    width = len(heading)
    refuse_too_many(width * len(rows))
    for k, row in zip(lines, rows, strict=True):
        short, long = exact and 2 < len(row) < width, any(row[width : width + 1])
        if (short or long) and is_value(row[-1]):
            raise ModelError(
                f"Ragged table: row {k + 1} has {len(row)} cells, but the heading has {width}. "
                "A name or a number that holds the separator needs quotes round it."
            )
    title = " ".join(filled(grid[r - 1])) if r else ""
    return Table(heading, padded(rows, width), [k + 1 for k in lines], title)
