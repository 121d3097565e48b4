"""Read matrices as people really save them, in three steps.

`text` and `workbook` turn any source into pages of cells. One of the `layouts` finds the matrices
on each page. `assemble_models` names them, and adds survival to births where they come separately.
Nothing in a file is ever evaluated.
"""

import os
import re
import warnings
from pathlib import Path

from popteach.maths.model import Model
from popteach.maths.support.options import in_terminal
from popteach.maths.support.validation import ModelError
from popteach.reading import files, layouts, workbook
from popteach.reading.assemble_models import assemble
from popteach.reading.cells import Grid
from popteach.reading.grids import column_number
from popteach.reading.layouts import bracketed_rows
from popteach.reading.matrix_or_refusal import Found, sound
from popteach.reading.sheets_and_tables import Page
from popteach.reading.summaries import summaries

RANGE = re.compile(r"([A-Z]{1,3})([1-9]\d{0,6}):([A-Z]{1,3})([1-9]\d{0,6})")


def read_matrix(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    cells: str | None = None,
    encoding: str | None = None,
    name: str | int | None = None,
) -> Model:
    """A model from a file: a table in text, a workbook, LaTeX, or a program's printout.

    Titles, notes and other tables are passed over. Blank cells and dashes are zeros. Separate
    matrices of survival and births make one model. Anything ambiguous or broken is a ModelError
    that names the place. The limits are 10 MB and 500 stages.

    Parameters
    ----------
    path : str or Path
    sheet : str, optional
        Look only in this sheet of a workbook.
    cells : str, optional
        Look only in this range, such as "A3:F8". Include the stage names if you want them.
    encoding : str, optional
        Such as "cp1250". Needed only if stage names come out garbled.
    name : str, optional
        Which matrix, if there are several. `read_matrices` gives them all.
    """
    return _one(_read(path, sheet, cells, encoding), name)


def read_matrices(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    cells: str | None = None,
    encoding: str | None = None,
) -> dict[str, Model]:
    """Every matrix in a file, by name and in the file's order. The options are `read_matrix`'s.

    A name is the matrix's year, site, title or sheet, as text. One with none is called by its
    place: "1", "2" and so on. The result can go straight into the functions of `environments`.
    Those use every matrix, so there is a warning if any seems to be a mean or pooled one.

    Examples
    --------
    >>> years = read_matrices('''year,a11,a12,a21,a22
    ... 2019,0,1.8,0.35,0.6
    ... 2020,0,1.5,0.30,0.7''')
    >>> list(years)
    ['2019', '2020']
    """
    found = _read(path, sheet, cells, encoding)
    models = {name: _one(found, name) for name in found}
    if not in_terminal() and (pooled := summaries(models)):  # a command says this in its report
        warnings.warn(
            f"Some matrices seem to be the mean of others, or pooled from them: {pooled}. Remove "
            "them before you average the matrices or draw from them, or their data will count "
            f"twice. If the dictionary is called years, write del years[{pooled[0]!r}].",
            stacklevel=2,
        )
    return models


def parse_matrix(pasted: str, name: str | int | None = None) -> Model:
    """A model from pasted text, in any of the forms that `read_matrix` reads.

    Examples
    --------
    >>> parse_matrix("[0 2; 1/2 0.8]").matrix
    array([[0. , 2. ],
           [0.5, 0.8]])
    """
    if not isinstance(pasted, str):
        raise ModelError("Paste the table between triple quotes. For an array, use Model().")
    return read_matrix(pasted + "\n", name=name)


def _read(
    path: str | os.PathLike[str], sheet: str | None, cells: str | None, encoding: str | None
) -> dict[str, Found]:
    if isinstance(path, str) and "\n" in path:
        pages, source = {"": Page(path)}, ""
    else:
        data, source = files.read_bytes(Path(path)), Path(path).name
        if data.startswith(workbook.SIGNATURES):
            pages = {title: Page(rows) for title, rows in workbook.grids(data, sheet).items()}
        elif sheet is not None:
            raise ModelError(f"{source} is not a workbook, so it has no sheet {sheet!r}.")
        else:
            pages = {"": Page(files.decode(data, encoding))}
    if cells is not None:
        pages = {title: Page(_crop(page, cells)) for title, page in pages.items()}
    return assemble({title: layouts.read(page) for title, page in pages.items()}, source)


def _one(found: dict[str, Found], name: str | int | None) -> Model:
    chosen = [*found]
    if name is not None:
        wanted = str(name)
        alike = (x for x in found if x.casefold() == wanted.strip().casefold())
        chosen = [wanted] if wanted in found else [*alike]
    if len(chosen) != 1:
        first = [*found][:12]
        listed = ", ".join(map(repr, first)) + f" and {len(found) - 12} more" * (len(found) > 12)
        if name is not None:
            raise ModelError(f"There is no matrix called {str(name)!r}. The names are: {listed}.")
        places = [x.place for x in sound([found[x] for x in first]) if x.place and not x.name]
        where = f" (at {' and '.join(places)})" * (len(places) == len(first))
        raise ModelError(
            f"There is more than one matrix here: {listed}{where}. Choose one, as in "
            f"name={chosen[0]!r}, or take them all with read_matrices."
        )
    model = found[chosen[0]].model
    if isinstance(model, Model):
        return model
    if len(found) == 1:
        raise model
    raise ModelError(f"In matrix {chosen[0]!r}: {model} The others can be chosen by name.")


def _crop(page: Page, cells: str) -> Grid:
    match = RANGE.fullmatch(str(cells).upper().replace("$", "").strip())
    if not match:
        raise ModelError(f'{cells!r} is not a range of cells. Give two corners, such as "A3:F8".')
    left, right = sorted(map(column_number, match.group(1, 3)))
    top, bottom = sorted(map(int, match.group(2, 4)))
    in_brackets = [row for _, rows in bracketed_rows.literals(page.text) for row in [*rows, []]]
    return [row[left - 1 : right] for row in (in_brackets or page.grid)[top - 1 : bottom]]
