"""Habits and slips in the columns of plots and tags, which would otherwise go unseen."""

import numpy as np

from popteach.census.choices import Choices
from popteach.census.coding import PLACES, TAGS, headed, is_blank, on_lines
from popteach.census.histories import combined
from popteach.maths.support.options import option
from popteach.reading.census_records import Column

TOTALS = "(grand )?totals?:?|sum|mean|average"


def check(columns: dict[str, Column], choices: Choices) -> list[str]:
    """Remove totals and fill in the names of plots. Return notes on that, and on doubtful tags."""
    places, tags, ids = headed(PLACES, columns), headed(TAGS, columns), choices.id
    notes = drop_totals(columns, ids)
    for name in places:  # a plot's name is often written only on the first of its rows
        codes, written = columns[name].codes, columns[name].each(bool)
        repeated = written[1:] & (codes[1:] == codes[:-1])
        if written[0] and written.mean() <= 0.5 and not repeated.any():
            columns[name] = columns[name]._replace(codes=codes[written][written.cumsum() - 1])
            notes.append(f"A blank {name} is taken to be the same as the one above it.")
    if choices.stage not in columns and tags and not ids:  # each individual has one row
        notes += _repeated_tags([columns[name] for name in tags + places])
    return notes + [note for name in ids if name in columns for note in _padded_tags(columns[name])]


def drop_totals(columns: dict[str, Column], ids: list[str]) -> list[str]:
    """A sum of sizes at the foot of a sheet would pass for one more individual."""
    labels = headed(f"{PLACES}|{TAGS}", columns)
    totals = np.zeros(len(next(iter(columns.values())).lines), bool)
    for column in [x for x in columns.values() if x.name in ids + labels]:
        for word in headed(TOTALS, {column.values[k] for k in column.codes[-5:]}):
            rows = column.each(word.__eq__)
            totals |= rows & (rows.sum() == 1)
    if totals.all() or not totals.any():
        return []
    for name, x in columns.items():
        kept, codes = np.unique(x.codes[~totals], return_inverse=True)
        columns[name] = Column(name, [x.values[k] for k in kept], codes, x.lines[~totals])
    return [f"Nothing is counted in a row of totals ({on_lines(x.lines[totals])})."]


def _padded_tags(column: Column) -> list[str]:
    """A spreadsheet may turn the tag 01 into 1."""
    plain = {*column.values} - {""}
    for tag in [x for x in column.values if x[:1] == "0" and x.lstrip("0") in plain][:1]:
        return [
            f"The column {column.name} holds both {tag.lstrip('0')} and {tag} "
            f"({on_lines(column.lines[column.each(tag.__eq__)])}), which count as different. If "
            "they are the same, write them in the same way."
        ]
    return []


def _repeated_tags(ids: list[Column]) -> list[str]:
    """Where each individual should have one row, a row may have been pasted twice."""
    who = combined(ids, len(ids[0].lines))
    if not (twice := (np.bincount(who)[who] > 1) & ~ids[0].each(is_blank)).any():
        return []
    return [
        f"Some rows have the same {ids[0].name} ({on_lines(ids[0].lines[twice])}), and each is "
        f"counted as a separate individual. Remove any copies, and give {option('id')} to check."
    ]
