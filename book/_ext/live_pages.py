"""The Sphinx extension that lets readers answer in the page. Its scripts are in _static/live."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import class_page_files
import concepts
import runtime
from nbformat import NotebookNode
from site_edition import outline
from sphinx.application import Sphinx
from sphinx.errors import ConfigError

from popteach_classroom import editions

KEEPING = ("elements", "framed", "store", "work", "carried-work")
ANSWERING = (
    *("editor", "python-files", "sandbox", "python", "output", "cell"),
    *("notebook-file", "feedback-file", "other-work", "class-link", "arrange", "own-file", "page"),
)
NO_CLASS_PAGE = (
    "<h1>Run a class</h1><p>This copy of the site was built without Python, so it cannot mark "
    'work. Use <a href="marking-reference.html">the command</a> instead.</p>'
)

_bundles: dict[str, bytes] = {}  # empty if the site has no Python
_puzzles: dict[str, Any] = {}  # by chapter


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", get_python)
    app.connect("builder-inited", make_puzzles)
    app.connect("env-get-updated", lambda app, env: sorted(env.found_docs))  # they name the bundle
    app.connect("html-page-context", make_live)
    app.connect("build-finished", publish)
    return {"parallel_read_safe": True}


def get_python(app: Sphinx) -> None:
    source = os.environ.get("POPTEACH_PYODIDE", "")
    _bundles.clear()
    try:
        runtime.fetch(source)
    except runtime.Unavailable as error:
        if source:
            raise ConfigError(f"{error} Check the setting POPTEACH_PYODIDE.") from None
        # Not a Sphinx warning, which would fail the build.
        print(
            f"{error}\nThe exercises on this site will be read-only. To have them run, set "
            "POPTEACH_PYODIDE to a folder or an address that holds that release, or to pypi.",
            file=sys.stderr,
        )
    else:
        _bundles.update(runtime.bundles())


def make_puzzles(app: Sphinx) -> None:
    """This runs the solutions, so it has a process and a folder of its own."""
    not_run = os.environ.get("POPTEACH_NOT_RUN", "").split()  # set by `book --only`
    parts = [path.stem.partition("-") for path in editions.masters()]
    names = [name for number, _, name in parts if _bundles and number not in not_run]
    command = [sys.executable, str(Path(__file__).with_name("puzzles.py")), *names]
    settings = {**os.environ, "MPLBACKEND": "Agg", "OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryDirectory() as folder:
        _puzzles.update(json.loads(subprocess.check_output(command, cwd=folder, env=settings)))


def make_live(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    if tree is None:
        return
    path = Path(app.env.doc2path(page))
    data: dict[str, Any]
    if path.suffix == ".ipynb":
        notebook = editions.student_edition(editions.read(path))
        data, scripts = _about(path, notebook), [*KEEPING, "concepts"]
        if _bundles:
            data["notebook"] = editions.standing_alone(notebook, app.config.html_baseurl)
            data["python"] = runtime.manifest(_bundles)
            data["draws"] = exercises_draw(editions.read(path))
            data["puzzles"] = _puzzles.get(data["name"], {})
            scripts += ["codemirror", "codemirror-python", *ANSWERING]
            app.add_css_file("live/codemirror.css")
    elif page == app.config.root_doc:
        data = {"course": [_about(path, editions.read(path)) for path in editions.masters()]}
        scripts = [*KEEPING, "progress"]
    elif page == class_page_files.PAGE and not _bundles:
        context["body"] = NO_CLASS_PAGE
        return
    elif page == class_page_files.PAGE:
        data, scripts = {**class_page_files.for_scripts(), "python": runtime.manifest(_bundles)}, []
        for name in class_page_files.STYLES:
            app.add_css_file(name)
        for name in class_page_files.SCRIPTS:
            app.add_js_file(name, defer="defer")
    else:
        return
    app.add_css_file("live/live.css")
    for name in scripts:
        app.add_js_file(f"live/{name}.js", defer="defer")
    text = json.dumps(data, ensure_ascii=False).replace("<", "\\u003c")
    context["body"] += f'<script type="application/json" id="live-data">{text}</script>'


def exercises_draw(master: NotebookNode) -> bool:
    """Whether a reader who does every exercise will need Matplotlib."""
    answers = [x.source for x in master.cells if x.cell_type == "code" and editions.is_answer(x)]
    return any("plots." in source or "plt." in source for source in answers)


def _about(path: Path, notebook: NotebookNode) -> dict[str, Any]:
    name = path.stem.partition("-")[2]
    return {
        "name": name,
        "file": path.stem,
        "title": editions.title(notebook),
        "cells": outline(notebook),
        "concepts": {x.name: x.answer.text for x in concepts.questions(notebook).values()},
    }


def publish(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.format == "html" and _bundles:
        runtime.publish(Path(app.outdir, "_static"), _bundles)
