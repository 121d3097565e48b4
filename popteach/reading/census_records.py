"""Named columns from a long table of census records, read a row at a time."""

import csv
import io
import os
import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, count, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from popteach.maths.support.validation import ModelError, refuse_past
from popteach.reading import files, workbook
from popteach.reading.cells import Unusable, clean
from popteach.reading.text import TOO_LONG

MAX_LINES = 2_000_000
MAX_BYTES = 300_000_000
TOP = 100  # lines in which to look for the headings
Rows = Iterator[tuple[int, Sequence[str]]]  # each with the number of its line
Reading = tuple[str, Rows, bool]  # the sheet's name, its rows, and whether spaces part the cells


class Column(NamedTuple):
    """The different values of a column, which of them each row holds, and each row's line."""

    name: str
    values: list[str]
    codes: Any
    lines: Any

    def each(self, function: Callable[[str], Any], dtype: type = bool) -> Any:
        """A function's result for every row. It is called once for each different value."""
        return np.array([function(value) for value in self.values], dtype)[self.codes]

    def at(self, row: int) -> str:
        return self.values[self.codes[row]]

    def refuse(self, rows: Any, advice: str) -> None:
        """Stop at the first of these rows, if there are any."""
        for row in np.flatnonzero(rows)[:1]:
            cell = self.at(row)[:40]
            raise ModelError(f"On line {self.lines[row]}, {self.name} is {cell!r}. {advice}")


def tidy(cell: Any) -> str:
    """A program may write stage 2 as 2.0."""
    return re.sub(r"^(\d+)[.,]00?$", r"\1", clean(str(cell)))


def read_columns(
    source: Any, names: list[str], also: str, sheet: str | None, encoding: str | None
) -> dict[str, Column]:
    """The named columns, and any whose headings match the pattern `also`.

    A name with * for the census gives a column for each census, under its own heading.
    """
    headings, rows, spaced = _find_headings(_readings(source, sheet, encoding), names)
    each = {x: [*census_headings(x, headings)] for x in names if not _places(x, headings)}
    names = [heading for name in names for heading in each.get(name, [name])]
    places = {name: _places(name, headings) for name in names}
    for name in [name for name in names if len(places[name]) > 1]:
        raise ModelError(f"More than one column is headed {name!r}. Rename all but one.")
    extra = {name: [k] for k, name in enumerate(headings) if re.fullmatch(also, name, re.I)}
    most = MAX_LINES // max([1, *map(len, each.values())])
    columns = _coded(islice(_records(headings, rows, spaced), most + 1), extra | places, names)
    refuse_past("individuals for so many censuses", len(columns[names[0]].lines), most)
    return columns


def _coded(records: Rows, places: dict[str, list[int]], needed: list[str]) -> dict[str, Column]:
    seen: dict[int, dict[str, int]] = {k: defaultdict(count().__next__) for (k,) in places.values()}
    codes, lines = {k: array("i") for k in seen}, array("i")
    for line, row in records:
        lines.append(line)
        for k, known in seen.items():
            codes[k].append(known[row[k]])
    if not lines:
        raise ModelError("There are headings, but no records below them.")
    columns = {}
    for name, (k,) in places.items():
        for cell in [x for x in seen[k] if isinstance(x, Unusable) and name in needed]:
            raise ModelError(f"Column {name} holds {cell}.")
        merged: dict[str, int] = defaultdict(count().__next__)
        recoded = np.array([merged[tidy(cell)] for cell in seen[k]])
        columns[name] = Column(name, [*merged], recoded[np.asarray(codes[k])], np.asarray(lines))
    return columns


def census_headings(pattern: str, headings: list[str]) -> dict[str, str]:
    """The headings that match a name such as "stage*", each with its census."""
    before, star, after = map(re.escape, clean(pattern).partition("*"))
    census = r"[ _.-]?t?(\d{1,8}(?:[-/]\d\d){0,2})(?:\.0| 00:00:00)?[ _.-]?"
    found = (re.fullmatch(before + census + after, x, re.I) for x in headings if star)
    return {x[0]: x[1] for x in found if x}


def starred(headings: Iterable[str]) -> dict[str, list[str]]:
    """The headings, grouped under what each would be with a * in place of its last number."""
    groups = defaultdict(list)
    for name in headings:
        groups[re.sub(r"\d+(?:[-/]\d\d)*(?=\D*$)", "*", name)].append(name)
    return {**groups}


def all_columns(source: Any, sheet: str | None, encoding: str | None) -> dict[str, Column]:
    """Every column that has a heading, in the file's order."""
    best: tuple[int, list[str]] = (0, [])
    for _, rows, _ in _readings(source, sheet, encoding):
        top = [[*filter(None, map(clean, row))] for _, row in islice(rows, TOP)]
        widest = max(map(len, top), default=0)
        # Titles are short, and the wrong separator leaves the headings in one piece.
        wide = [row for row in top if len(row) > max(1, widest / 2)]
        if wide and not any(re.search(r"[;\t].*[;\t]|,\S.*,|[,;]$", x) for x in wide[0]):
            best = max(best, (sum(map(len, wide)), wide[0]), key=lambda x: x[0])
    if not (names := [x for x in best[1] if best[1].count(x) == 1][:3]):
        raise ModelError("There is no row of headings here, with records below it.")
    return read_columns(source, names, ".+", sheet, encoding)


def _records(headings: list[str], rows: Rows, spaced: bool) -> Rows:
    width = len(headings)
    for line, row in rows:
        if len(row) != width:
            if any(map(str.strip, row[width:])) or (spaced and 1 < len(row) < width):
                raise ModelError(
                    f"Line {line} has {len(row)} cells, but there are {width} headings. Look for "
                    "an empty cell, or a separator inside a name or a number."
                )
            row = [*row, *[""] * width][:width]
        if row != headings and any(row):  # files that were joined repeat their headings
            yield line, row


def _readings(source: Any, sheet: str | None, encoding: str | None) -> Iterator[Reading]:
    """Each way to take the source as rows: a workbook's sheets, or text with each separator."""
    if hasattr(source, "keys"):  # a dictionary of columns, or a pandas table
        if len(sizes := {np.size(source[name]) for name in source}) != 1:
            raise ModelError("The columns must all have the same length.")
        refuse_past("records", sizes.pop(), MAX_LINES)
        rows = chain([source], zip(*(np.ravel(source[name]) for name in source), strict=True))
        yield "", enumerate(([*map(str, row)] for row in rows), 1), False
        return
    if not isinstance(source, (str, os.PathLike)):
        raise ModelError("Give the name of a file, pasted text, or a dictionary of columns.")
    if isinstance(source, str) and "\n" in source:
        data, encoding = source.encode(errors="replace"), "utf-8"
    else:
        data = _bytes(Path(source))
    if data.startswith(b"PK\x03\x04"):
        sheets = workbook.grids(data, sheet, "This workbook is too large. Save the records as CSV.")
        yield from ((title, enumerate(grid, 1), False) for title, grid in sheets.items())
        return
    if sheet is not None:
        raise ModelError(f"This is not an .xlsx workbook, so it has no sheet {sheet!r}.")
    refuse_past("lines", max(data.count(b"\n"), data.count(b"\r") // 2) - 1, MAX_LINES)
    data = files.decode(data, encoding).encode(errors="replace")
    refuse_past("lines", data.count(b"\n") - 1, MAX_LINES)
    declared = re.match(rb'"?sep=([ -~])', data, re.I)
    for separator in declared[1].decode() if declared else "\t;,| ":
        yield "", _split(data, separator), separator == " "


def _bytes(path: Path) -> bytes:
    if not path.is_file() or path.stat().st_size <= files.MAX_BYTES:
        return files.read_bytes(path)
    refuse_past("bytes in the file", path.stat().st_size, MAX_BYTES)
    return path.read_bytes()


def _split(data: bytes, separator: str) -> Rows:
    lines: Iterator[str] = io.TextIOWrapper(io.BytesIO(data), "utf-8")
    if separator in "| ":
        lines = (x.expandtabs() if x.strip("|:-+= \n") else "" for x in lines)  # less any rules
        lines = (x.strip().strip("|").strip() for x in lines)
    reader, line = csv.reader(lines, delimiter=separator, skipinitialspace=True), 1
    try:
        for row in reader:
            if reader.line_num > line and "".join(row).count(separator) >= len(row) - 1 > 0:
                raise csv.Error  # a stray quotation mark has swallowed whole rows
            if len(row) > 1 or (row and not row[0].startswith("#")):
                yield line, row
            line = reader.line_num + 1
    except csv.Error:
        if reader.line_num == line:  # only a quotation mark can carry a cell on to another line
            raise ModelError(f"Line {line} {TOO_LONG}") from None
        raise ModelError(f"Line {line} opens a quotation mark that it does not close.") from None


def _places(name: str, headings: list[str]) -> list[int]:
    exact = [k for k, heading in enumerate(headings) if heading == name]
    return exact or [k for k, x in enumerate(headings) if x.casefold() == clean(name).casefold()]


def _is_there(name: str, headings: list[str]) -> bool:
    return bool(_places(name, headings) or census_headings(name, headings))


def _find_headings(readings: Iterator[Reading], names: list[str]) -> tuple[list[str], Rows, bool]:
    found = {}
    nearest: tuple[int, int, list[str]] = (0, 0, [])
    for title, rows, spaced in readings:
        for _, row in islice(rows, TOP * (title not in found)):
            cells = [clean(cell) for cell in row]
            score = sum(_is_there(name, cells) for name in names)
            nearest = max(nearest, (score, sum(map(bool, cells)), cells), key=lambda x: x[:2])
            if score == len(names):
                found[title] = cells, rows, spaced
                break
    if len(found) > 1:
        raise ModelError(f"Several sheets have these columns: {', '.join(found)}. Name the sheet.")
    if not found:
        absent = next(name for name in names if not _is_there(name, nearest[2]))
        there = ", ".join(filter(None, nearest[2]))[:300] or "none"
        raise ModelError(f"There is no column headed {absent!r}. The headings are: {there}.")
    ((headings, rows, spaced),) = found.values()
    first = [*islice(rows, TOP)]
    # R and pandas write no heading over the rows' names, which are all different.
    if len({row[0] for _, row in first if row[len(headings) :] and row[-1]}) == len(first) > 1:
        headings = ["", *headings]
    return headings, chain(first, rows), spaced
