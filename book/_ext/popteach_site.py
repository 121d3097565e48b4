"""The Sphinx extension that turns master notebooks into pages and downloads."""

import json
import os
import re
from pathlib import Path
from typing import Any
from urllib.parse import quote

import nbformat
from folding import fold_code
from line_breaks import keep_together
from search_terms import index_terms
from site_edition import site_edition
from sphinx.application import Sphinx
from sphinx.errors import ConfigError

from popteach import datasets
from popteach.plots.palette import STAGE_COLOURS
from popteach_classroom import editions

CALCULATOR = "book/calculator"


def setup(app: Sphinx) -> dict[str, bool]:
    # The kernels inherit these; see explorers/explorer.py and maths/support/progress.py.
    os.environ.update(POPTEACH_SITE="1", POPTEACH_QUIET="1")
    app.connect("config-inited", configure)
    app.connect("source-read", read_site_edition)
    app.connect("doctree-resolved", fold_code)
    app.connect("doctree-resolved", index_terms)
    app.connect("doctree-resolved", keep_together)
    app.connect("html-page-context", drop_thebe, priority=900)
    app.connect("source-read", give_calculator_its_models)
    app.connect("source-read", give_guide_its_chapters)
    app.connect("html-page-context", add_calculator_scripts)
    app.add_css_file("course.css")
    app.add_css_file("interactive.css")
    app.add_css_file("concepts.css")
    app.add_js_file("explorer.js", defer="defer")
    app.add_js_file("scrolling.js", defer="defer")
    app.add_js_file("drawer.js", defer="defer")
    app.connect("build-finished", write_downloads)
    return {"parallel_read_safe": True}


def configure(app: Sphinx, config: Any) -> None:
    config.html_copy_source = False  # the sources are the masters, with every answer in them
    config.html_show_sourcelink = False
    not_run = os.environ.get("POPTEACH_NOT_RUN", "").split()  # set by `book --only`
    config.nb_execution_excludepatterns = [f"notebooks/{number}-*" for number in not_run]


def binder_link(repository: str, branch: str, notebook: str) -> str:
    """The address at which Binder opens the student edition that .binder/postBuild lays out."""
    found = re.fullmatch(r"https://github\.com/([\w.-]+/[\w.-]+?)(\.git)?/?", repository)
    if not found:
        raise ConfigError("In _config.yml, repository.url must be https://github.com/OWNER/NAME.")
    path = quote(f"lab/tree/my-course/{notebook}")
    return f"https://mybinder.org/v2/gh/{found[1]}/{quote(branch, safe='')}?urlpath={path}"


def read_site_edition(app: Sphinx, docname: str, source: list[str]) -> None:
    path = Path(app.env.doc2path(docname))
    if path.suffix != ".ipynb":
        return
    options = app.config.html_theme_options
    ways = f'<a href="../downloads/{path.name}" download>download this notebook</a>'
    if options.get("repository_url"):
        link = binder_link(options["repository_url"], options["repository_branch"], path.name)
        ways = f'<a href="{link}">open it in Binder</a> or {ways}'
    links = f'<p class="run-it">To have your answers checked, {ways}.</p>'
    source[0] = nbformat.writes(site_edition(editions.read(path), links))


def give_calculator_its_models(app: Sphinx, docname: str, source: list[str]) -> None:
    if docname == CALCULATOR:
        models = {
            name: {
                "matrix": model.matrix.tolist(),
                "stages": model.stages,
                "step": model.step,
                "source": model.source,
            }
            for name, model in {
                "Songbird": datasets.leslie(),
                "Fish": datasets.fecund_leslie(),
                "Oak": datasets.oak(),
                "Killer whale": datasets.killer_whale(),
                "Loggerhead turtle": datasets.loggerhead(),
                "Cactus": datasets.cactus(),
            }.items()
        }
        data = json.dumps({"models": models, "colours": STAGE_COLOURS})
        source[0] += f'\n<script type="application/json" id="course-data">{data}</script>\n'


def give_guide_its_chapters(app: Sphinx, docname: str, source: list[str]) -> None:
    """The teaching guide quotes each chapter's opening and usual mistakes, so it cannot drift."""
    if docname != "book/teaching":
        return
    entries = []
    for path in editions.masters()[1:]:
        notebook = editions.read(path)
        text = "\n\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
        entries.append(f"### [{editions.title(notebook)}](../notebooks/{path.name})")
        entries += re.findall(r"\*\*Time:.*?\*\*You need:\*\*[^.]*\.", text)[:1]
        for label, heading in (("Objectives", "you can..?"), ("Misconceptions", "Usual mistakes")):
            for items in re.findall(rf"{heading}\n\n((?:- .*\n)+)", text):
                entries += [f"**{label}**", items.replace("**", "")]
        if editions.is_problem_set(notebook):
            marks = [(c.cell_type, c.metadata.get("nbgrader", {})) for c in notebook.cells]
            checked, written = (
                sum(about.get("points", 0) for kind, about in marks if kind == wanted)
                for wanted in ("code", "markdown")
            )
            name = notebook.metadata.popteach.problem_set
            entries.append(f"Assign it as `{name}`. Marks: {checked} checked, {written} written.")
    source[0] = source[0].replace("<!-- chapters -->", "\n\n".join(entries))


def add_calculator_scripts(app: Sphinx, page: str, *_: Any) -> None:
    if page == CALCULATOR:
        for name in ("maths", "reading", "declaring", "advice", "showing", "page"):
            app.add_js_file(f"calculator/{name}.js", defer="defer")


def drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Jupyter Book always loads Thebe, which is unused here and logs a script error."""
    for key in ("script_files", "css_files"):
        context[key][:] = [
            asset
            for asset in context[key]
            if "thebe" not in f"{asset.filename} {asset.attributes}".lower()
        ]


def write_downloads(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.format == "html":
        folder = Path(app.outdir, "downloads")
        folder.mkdir(exist_ok=True)
        for path in Path(app.srcdir, "notebooks").glob("*.ipynb"):
            notebook = editions.standing_alone(editions.read(path), app.config.html_baseurl)
            nbformat.write(editions.student_edition(notebook), folder / path.name)
