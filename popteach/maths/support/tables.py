"""Labelled tables that show as HTML in a notebook and as aligned text elsewhere."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any


@dataclass(frozen=True, repr=False)
class Table:
    """Numbers with row and column names, for display.

    Parameters
    ----------
    values : array, shape (rows, columns)
    rows, columns : list of str
    title : str, optional
    style : str, optional
        A Python number format. The default gives five significant figures.
    """

    values: Any
    rows: Sequence[str]
    columns: Sequence[str]
    title: str = ""
    corner: str = ""
    style: str = ".5g"

    def _cells(self) -> list[list[str]]:
        body = [
            [str(name), *(x if isinstance(x, str) else format(x, self.style) for x in row)]
            for name, row in zip(self.rows, self.values, strict=True)
        ]
        return [[self.corner, *map(str, self.columns)], *body]

    def __repr__(self) -> str:
        cells = self._cells()
        widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
        lines = [self.title] if self.title else []
        for name, *row in cells:
            padded = [" " * (w - _width(x)) + x for x, w in zip(row, widths[1:], strict=True)]
            lines.append("  ".join([name + " " * (widths[0] - _width(name)), *padded]))
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        (corner, *head), *body = (map(text, row) for row in self._cells())
        html = f"<caption>{escape(self.title)}</caption>" if self.title else ""
        html += f"<thead><tr><td>{corner}</td>"
        html += "".join(f'<th scope="col">{x}</th>' for x in head) + "</tr></thead><tbody>"
        for name, *row in body:
            html += f'<tr><th scope="row">{name}</th><td>{"</td><td>".join(row)}</td></tr>'
        return f'<table class="popteach-table">{html}</tbody></table>'


def matrix_table(values: Any, stages: Sequence[str], title: str = "") -> Table:
    """A table with a row for each destination and a column for each origin."""
    return Table(values, stages, stages, title, corner="to \\ from", style=".6g")


def as_html(part: str | Table) -> str:
    return f"<p>{escape(part)}</p>" if isinstance(part, str) else part._repr_html_()


def text(words: str) -> str:
    """Words made safe for HTML, and for JupyterLab, which reads $…$ as mathematics."""
    return escape(words).replace("$", "<span>$</span>")


def _width(text: str) -> int:
    """Columns taken in a terminal, where East Asian characters take two and accents none."""
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in text
    )
