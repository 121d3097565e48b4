"""The master notebooks, and the student edition that is derived from them.

A master marks its answers as nbgrader does: `### BEGIN SOLUTION` to `### END SOLUTION` in a code
cell, or a whole Markdown cell, with nbgrader's `solution` flag set.
"""

import copy
import re
import textwrap
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from popteach.exercises.headings import MASTERS

SOLUTION = re.compile(r"^( *)### BEGIN SOLUTION\n(.*?)\n *### END SOLUTION *$", re.M | re.S)
PAGE_LINK = re.compile(
    r"\[([^][]*)\]\((?:\.\.|https?://[^\s[]+)/book/([\w-]+)\.(?:md|html)(#[\w-]+)?\)"
)
WRITE_HERE = "*Double-click here and write your answer.*"


def masters() -> list[Path]:
    """The master notebooks in teaching order, from an installed wheel or from a checkout."""
    paths = MASTERS.glob("*.ipynb")
    return sorted(paths, key=lambda path: read(path).metadata.popteach.position)


def read(path: Path) -> NotebookNode:
    return nbformat.read(path, as_version=4)


def title(notebook: NotebookNode) -> str:
    return notebook.cells[0].source.splitlines()[0].lstrip("# ")


def is_problem_set(notebook: NotebookNode) -> bool:
    return bool(notebook.metadata.popteach.get("problem_set"))


def is_answer(cell: NotebookNode) -> bool:
    return bool(cell.metadata.get("nbgrader", {}).get("solution"))


def is_check(cell: NotebookNode) -> bool:
    return bool(cell.metadata.get("nbgrader", {}).get("grade")) and not is_answer(cell)


def has_tag(cell: NotebookNode, tag: str) -> bool:
    return tag in cell.metadata.get("tags", [])


def blank(source: str) -> str:
    """An answer cell as the student first sees it."""
    return SOLUTION.sub(lambda m: f"{m[1]}...  # your code here" if m[1] else "", source).strip()


def solved(source: str) -> str:
    """An answer cell as a worked solution, with neither markers nor `name = ...` lines."""
    filled = SOLUTION.sub(lambda m: m[2], source)
    return textwrap.dedent(re.sub(r"^\w+ = \.\.\.(  #.*)?\n", "", filled, flags=re.M)).strip()


def student_edition(master: NotebookNode) -> NotebookNode:
    """Blank every answer and drop every output.

    In a chapter, the code of each answer moves into the collapsed worked solution after it.
    """
    notebook = copy.deepcopy(master)
    code = ""
    for cell in notebook.cells:
        cell.metadata.pop("popteach", None)
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
        if is_answer(cell) and cell.cell_type == "code":
            code = f"\n\n```python\n{solved(cell.source)}\n```"
            cell.source = blank(cell.source)
        elif is_answer(cell):
            code, cell.source = "", WRITE_HERE
        elif has_tag(cell, "worked-solution"):
            cell.source = cell.source.replace("</summary>", f"</summary>{code}", 1)
    return notebook


def standing_alone(notebook: NotebookNode, site: str = "") -> NotebookNode:
    """A copy whose links to the book's pages lead to the site, or without one are plain words."""
    notebook = copy.deepcopy(notebook)
    for cell in notebook.cells:
        cell.source = relinked(cell.source, site)
    return notebook


def relinked(text: str, site: str = "") -> str:
    pages = f"{site.rstrip('/')}/book"
    return PAGE_LINK.sub(
        lambda m: f"[{m[1]}]({pages}/{m[2]}.html{m[3] or ''})" if site else m[1], text
    )
