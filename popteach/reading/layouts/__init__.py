"""One file for each way of laying a matrix out. Its `read(page)` gives what it finds, or nothing.

The layouts are asked in ORDER. A page that none claims is read as plain blocks of numbers.
"""

from importlib import import_module

from popteach.maths.support.validation import ModelError
from popteach.reading import not_matrices
from popteach.reading.matrix_or_refusal import Found, NoMatrix, NotSquare
from popteach.reading.sheets_and_tables import Page

ORDER = """matrix_in_one_cell r_code latex maple bracketed_rows bracket_on_each_line sparse_printout
matrix_per_row transition_list one_under_another side_by_side alternate_columns"""
MODULES = [import_module(f"{__name__}.{name}") for name in ORDER.split()]


def read(page: Page) -> list[Found]:
    """At least one matrix, or one reason why there is none."""
    for module in MODULES:
        try:
            if found := module.read(page):
                return found
        except ModelError as error:
            return [Found("", error)]
    vague = all(type(x.model) in (NoMatrix, NotSquare) and not any(x.shape) for x in page.blocks)
    if vague and (kind := not_matrices.of_page(page.words) or not_matrices.of_page(page.grid)):
        return [Found("", kind)]
    return page.blocks
