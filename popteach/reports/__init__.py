"""One model's results as a summary in text, as plain data, a web page or a workbook."""

import base64
import io
import os
import re
import textwrap
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from popteach.maths.analysis import QUANTITIES, Analysis, analyze
from popteach.maths.biology import advice
from popteach.maths.model import Model, largest_entries
from popteach.maths.support.options import option
from popteach.maths.support.tables import Table, as_html, matrix_table
from popteach.maths.support.validation import ModelError
from popteach.reports.saving import save
from popteach.reports.web_page import page

MOST_DRAWN = 30  # stages; past this a page has only the tables and the top elasticities
_wrapped = partial(textwrap.fill, width=80, break_on_hyphens=False)


class Section(NamedTuple):
    """A part of a report that comes before the model's own results.

    `figures` gives pairs of alt text and axes. It is called only for a web page.
    """

    title: str
    parts: Sequence[str | Table]
    figures: Callable[[], Iterable[tuple[str, Any]]] = tuple


def summary(model: Model, sections: Sequence[Section] = ()) -> str:
    """λ in words, w and v by stage, the highest elasticities, and the advice."""
    result = analyze(model)
    parts = [f"{model.source}: {len(model)} stage{'s' * (len(model) > 1)}"]
    parts += [*map(as_text, sections), *result.headlines(), *map(repr, _overview(result))]
    notes = [_wrapped(f"- {note}", subsequent_indent="  ") for note in _notes(result, sections)]
    return "\n\n".join([*parts, "\n".join(["Things to check", *notes])])


def as_text(section: Section) -> str:
    parts = [_wrapped(x) if isinstance(x, str) else repr(x) for x in section.parts]
    return f"{section.title}\n" + "\n\n".join(parts)


def as_dict(model: Model) -> dict[str, Any]:
    """The model, its results and the advice, ready for JSON. What is undefined is None."""
    result = analyze(model)
    values, undefined = {}, dict(result.undefined)
    for name in QUANTITIES:
        values[name] = None if name in undefined else np.asarray(getattr(result, name)).tolist()
    if values["damping_ratio"] == np.inf:
        values["damping_ratio"] = None
        undefined["damping_ratio"] = "It is infinite, because every other eigenvalue is 0."
    births = None if model.births is None else model.births.tolist()
    given = {"stages": model.stages, "matrix": model.tolist(), "births": births, "step": model.step}
    return {**given, **values, "undefined": undefined, "advice": advice(model)}


def write_report(
    A: ArrayLike,
    path: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    sections: Sequence[Section] = (),
) -> None:
    """Save the analysis of a model as a web page (.html) or a workbook (.xlsx).

    The page holds its own figures. A file that is already there is kept, unless `overwrite`.
    The commands use `sections` to add parts of their own.
    """
    result = analyze(A)
    write_sections(result.model.source, sections, Path(path), overwrite, result)


def write_sections(
    title: str,
    sections: Sequence[Section],
    path: Path,
    overwrite: bool,
    result: Analysis | None = None,
) -> None:
    """A report, which needs no model of its own."""
    content: str | bytes
    if path.suffix.lower() == ".xlsx":
        content = _workbook(sections, result)
    elif path.suffix.lower() in (".html", ".htm"):
        body = "".join(map(_html, sections)) + (_results(result, sections) if result else "")
        content = page(title or "A population model", body)
    else:
        raise ModelError(f"A report's name must end in .html or .xlsx, and {path.name} does not.")
    if not save(path, content, replace=overwrite):
        raise ModelError(f"{path} already exists. Choose another name, or ask to overwrite it.")


def _notes(result: Analysis, sections: Sequence[Section]) -> list[str]:
    notes = [*advice(result.model), *dict.fromkeys(result.undefined.values())]
    # The sections may have warnings of their own, about the records that the matrix came from.
    none = "The matrix itself raises no warnings." if sections else "Nothing stands out."
    return [*(notes or [none]), _births(result.model)]


def _births(model: Model) -> str:
    """What was understood of the births, since the advice depends on it."""
    if model.births is None:
        return (
            "The births were not declared. If any lie below the top row, as clones and sons do, "
            f"name them with {option('births')}, so that all survival can be checked."
        )
    F, places = model.births, np.argwhere(model.births)
    entries = [
        f"{model.stages[j]} → {model.stages[i]}"
        + f" ({F[i, j]:.4g} of {model[i, j]:.4g})" * bool(F[i, j] < model[i, j] * (1 - 1e-9))
        for i, j in places[:8]
    ]
    more = f"; and {len(places) - 8} more" * (len(places) > 8)
    return f"Counted as births: {'; '.join(entries) or 'nothing'}{more}."


def _overview(result: Analysis) -> list[Table]:
    if "elasticity" in result.undefined:
        return []
    model, E = result.model, result.elasticity
    top = largest_entries(E, model, 5)
    rows = [[model[entry], result.sensitivity[entry], round(E[entry], 12)] for entry in top]
    names, columns = [model.transition(*ij) for ij in top], ["Entry", "Sensitivity", "Elasticity"]
    return [result.by_stage(), Table(rows, names, columns, "Highest elasticities", style=".4g")]


def _matrices(result: Analysis) -> list[Table]:
    tables = {"Matrix": result.model.matrix}
    if "elasticity" not in result.undefined:
        tables |= {"Sensitivity": result.sensitivity, "Elasticity": result.elasticity}
    return [matrix_table(values, result.stages, title) for title, values in tables.items()]


def _figures(result: Analysis) -> Iterator[tuple[str, Any]]:
    from popteach import plots  # Matplotlib is slow to import

    model = result.model
    if len(model) <= 10:
        yield "The life cycle", plots.life_cycle(model, numbers=len(model) <= 6)
    if "elasticity" in result.undefined:
        return
    E, by_stage = result.elasticity, result.by_stage()
    yield "The highest elasticities", plots.ranked_entries(E, model, "Elasticity")
    if len(model) <= MOST_DRAWN:
        for label, values in zip(by_stage.columns, np.transpose(by_stage.values), strict=True):
            yield f"{label}, by stage", plots.stage_bars(values, model.stages, label)
        yield "The elasticity of every entry", plots.heat_map(E, model, "Elasticity")


def _results(result: Analysis, sections: Sequence[Section]) -> str:
    html = "".join(map(as_html, result.headlines()))
    notes = "".join(f"<li>{escape(note)}</li>" for note in _notes(result, sections))
    html += f"<h2>Things to check</h2><ul>{notes}</ul>"
    html += _html(Section("Results", _overview(result), lambda: _figures(result)))
    return html + _html(Section("Every entry", _matrices(result)))


def _html(section: Section) -> str:
    import matplotlib.pyplot as plt

    html = [f"<h2>{escape(section.title)}</h2>", *map(as_html, section.parts)]
    with warnings.catch_warnings(action="ignore"), plt.ioff():  # such as letters not in the font
        for alt, ax in section.figures():
            picture = io.BytesIO()
            ax.figure.savefig(picture, format="png", dpi=110)
            plt.close(ax.figure)
            data = base64.b64encode(picture.getvalue()).decode()
            html.append(f'<p><img alt="{escape(alt)}" src="data:image/png;base64,{data}"></p>')
    return "\n".join(html)


def _rows(table: Table) -> list[list[Any]]:
    rows = [[name, *row] for name, row in zip(table.rows, table.values, strict=True)]
    return [[table.corner, *table.columns], *rows]


def _workbook(sections: Sequence[Section], result: Analysis | None) -> bytes:
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    sheets: dict[str, list[list[Any]]] = {}
    if result:
        lines = [result.model.source, *result.headlines(), "Things to check"]
        lines += _notes(result, sections)
        sheets["Summary"] = [["Growth rate", result.growth_rate], *([line] for line in lines)]
    for section in sections:
        rows = sheets[section.title] = []
        for x in section.parts:
            rows += [[x]] if isinstance(x, str) else [[x.title]] * bool(x.title) + [*_rows(x), []]
    for table in [*_overview(result), *_matrices(result)] if result else []:
        sheets[table.title or "By stage"] = _rows(table)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for i, row in enumerate(rows, 1):
            for j, value in enumerate(row, 1):
                cell = sheet.cell(i, j)
                if isinstance(value, str):
                    cell.value = re.sub("[\x00-\x1f]", " ", value)
                    cell.data_type, cell.quotePrefix = "s", True  # so that =1+1 stays text
                else:
                    cell.value = float(value)
                if i == 1:
                    width = 34 if j == 1 else max(14, len(value) if isinstance(value, str) else 0)
                    sheet.column_dimensions[cell.column_letter].width = width
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
