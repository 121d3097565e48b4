"""Cut sizes into classes, or show how they are spread and suggest where to cut."""

import re
from bisect import bisect_left
from typing import Any

import numpy as np

from popteach.census.choices import Choices
from popteach.census.coding import is_blank, on_lines, refuse_unclear_marks
from popteach.maths.support.options import option
from popteach.maths.support.validation import Array, ModelError
from popteach.reading.cells import number
from popteach.reading.census_records import Column


def cut(columns: dict[str, Column], choices: Choices) -> list[str]:
    """Put classes in place of the sizes, and list them among the stages."""
    said = [columns[name] for name in (choices.stage, choices.fate) if name]
    if "," in "".join(choices.breaks) and not any("," in x for c in said for x in c.values):
        raise ModelError(f"Give each limit by itself, as in {option('breaks', [2, 8.5])}.")
    choices.stages, classes = class_names(choices.breaks, choices.stages)
    codes = choices.dead + choices.alive + [x for x in choices.stages if x not in classes]
    columns |= {x.name: _in_classes(x, choices.breaks, classes, codes) for x in said}
    values = {number(x) for column in said for x in column.values}
    if 0 not in values or 0 in map(number, codes) or any(x and x < 0 for x in values):
        return []
    lines = np.concatenate([x.lines[x.each(_is_zero)] for x in said])
    return [
        f"A size of 0 counts as a living individual ({on_lines(lines)}). If it means dead or not "
        f"yet there, give {option('dead', 0)}."
    ] * bool(lines.size)


def _is_zero(cell: str) -> bool:
    return number(cell) == 0


def blank_zeros(columns: dict[str, Column], choices: Choices, died: Any, lived: Any) -> list[str]:
    """If the dead have a size of 0, and no survivor does, then 0 is no size in any row."""
    said = [columns[name] for name in (choices.stage, choices.fate) if name]
    zero = said[-1].each(_is_zero)
    if lived[zero].any() or not (died | ("0" in choices.dead))[zero].any():
        return []
    for x in said:
        columns[x.name] = x._replace(values=["" if _is_zero(y) else y for y in x.values])
    return [f"A size of 0 is read as a blank, and {choices.survived} says who was alive."]


def class_names(breaks: list[str], stages: list[str]) -> tuple[list[str], list[str]]:
    """All the stages, and those that are classes of size. The user may name them."""
    limits = np.array([*map(number, breaks)], float)
    if np.isnan(limits).any() or (np.diff(limits) <= 0).any():
        raise ModelError(f"Give rising numbers as the limits, as in {option('breaks', [2, 8])}.")
    classes = [*(f"up to {x}" for x in breaks), f"above {breaks[-1]}"]
    if not stages or {*classes} <= {*stages}:
        return stages or classes, classes
    if len(stages) < len(classes) or {*classes} & {*stages}:
        raise ModelError(
            f"The limits make {len(classes)} classes: {', '.join(classes)}. In {option('stages')}, "
            "list them all, or end the list with your own name for each."
        )
    return stages, stages[-len(classes) :]


def _in_classes(column: Column, breaks: list[str], classes: list[str], codes: list[str]) -> Column:
    """Each size becomes its class. A size at a limit is in the class below. Words stay."""
    refuse_unclear_marks(column, True)
    limits = [number(x) or 0.0 for x in breaks]
    found = {x: number(x) for x in column.values if x not in codes and not is_blank(x)}
    rough = {x for x, size in found.items() if size is None and re.match(r"[<>~≤≥\d]", x)}
    rough -= {*classes}
    column.refuse(column.each(rough.__contains__), "Write the size as a plain number.")
    negative = [x for x, size in found.items() if size and size < 0]
    if len(negative) == 1 and negative[0][1:].isdecimal() and limits[0] > 0:
        column.refuse(
            column.each(negative[0].__eq__),
            "No other size is negative. If this is a code, write NA for an individual that was not "
            f"found, or name the code with {option('alive')} or {option('dead')}.",
        )
    numbered = {number(x): x for x in codes}  # the code 0 may be saved as 0.000

    def named(cell: str) -> str:
        if (size := found.get(cell)) is None:
            return cell
        return numbered.get(size, classes[bisect_left(limits, size)])

    return column._replace(values=[*map(named, column.values)])


def measured(names: list[str], found: Any) -> Array:
    """The numbers among the stages that were found, or none if they seem to be classes."""
    sizes = np.array([*map(number, names)], float)[found[found >= 0]]
    sizes = sizes[~np.isnan(sizes)]
    return sizes if len(np.unique(sizes)) > 8 or (sizes % 1).any() else sizes[:0]


def suggested(sizes: Array) -> list[float]:
    """Round limits that put about the same number of records in each class."""
    count = np.clip(len(sizes) // 20, 2, 4)
    cuts = np.quantile(sizes, np.arange(1, count) / count, method="lower")
    for figures in (2, 4, 15):
        limits = sorted({float(f"{x:.{figures}g}") for x in cuts})
        if np.bincount(np.searchsorted(limits, sizes), minlength=len(limits) + 1).all():
            break
    limits = [x for x in limits if x < sizes.max()] or [float(sizes.min())]
    return [int(x) if x.is_integer() else x for x in limits]


def advice(sizes: Array) -> str:
    if not sizes.size:
        return ""
    low, first, half, third, high = np.quantile(sizes, [0, 0.25, 0.5, 0.75, 1], method="lower")
    return (
        f" The sizes run from {low:.4g} to {high:.4g}. A quarter of them are up to {first:.4g}, "
        f"half are up to {half:.4g}, and three quarters are up to {third:.4g}. To cut them into "
        f"classes, try {option('breaks', suggested(sizes))}. Limits at which survival or "
        "fertility changes are better still."
    )
