"""What the site serves for the instructor's page. None of it holds a solution or a rubric."""

import json
from pathlib import Path
from typing import Any

import latex2mathml
import nbformat
from class_page import submitting

from popteach_classroom import class_zip, course_text, editions

PAGE = "book/class"
SCRIPTS = [
    *(f"live/{x}.js" for x in ("elements", "framed", "python-files", "sandbox")),
    *(f"marking/{x}.js" for x in ("shelf", "class", "bar", "setting", "submissions", "downloads")),
    *(f"marking/{x}.js" for x in ("views", "flags", "fields", "answer", "written", "results")),
    "marking/models.js",
]
STYLES = ["marking/class.css", "marking/written.css"]

# The whole of nbformat cannot run in the page, as it checks notebooks with compiled code.
NBFORMAT = """import json
from nbformat.notebooknode import NotebookNode, from_dict

writes = json.dumps

def reads(text, as_version):
    notebook = from_dict(json.loads(text))
    for cell in notebook.cells:
        cell.source = "".join(cell.source)
    return notebook

def read(path, as_version):
    return reads(path.read_text("utf-8"), as_version)
"""


def _problem_sets() -> dict[str, nbformat.NotebookNode]:
    masters = {path.name: editions.read(path) for path in editions.masters()}
    return {
        k: editions.student_edition(x) for k, x in masters.items() if editions.is_problem_set(x)
    }


def for_python() -> dict[str, bytes]:
    """What marking needs besides its own modules. Student editions stand in for the masters."""
    library = Path(nbformat.__file__).parent
    maths = [x for x in Path(latex2mathml.__file__).parent.iterdir() if x.suffix in (".py", ".txt")]
    return {
        **{f"latex2mathml/{x.name}": x.read_bytes() for x in sorted(maths)},
        "latex2mathml/__init__.py": b"",  # its own looks up its version, which needs an install
        **{f"popteach/notebooks/{k}": json.dumps(x).encode() for k, x in _problem_sets().items()},
        **{f"nbformat/{x}": (library / x).read_bytes() for x in ("notebooknode.py", "_struct.py")},
        "nbformat/__init__.py": NBFORMAT.encode(),
        f"popteach_classroom/{course_text.RELEASED.name}": course_text.RELEASED.read_bytes(),
    }


def for_scripts() -> dict[str, Any]:
    sets = {x.metadata.popteach.problem_set: editions.title(x) for x in _problem_sets().values()}
    return {"sets": sets, "mostBytes": min(submitting.MAX_BYTES, class_zip.MAX_BYTES)}
