"""The Sphinx extension that lets the site work with no connection. Scripts: _static/offline."""

import hashlib
import json
import re
from pathlib import Path

from sphinx.application import Sphinx

SCRIPTS = Path(__file__).parents[1] / "_static" / "offline"
WORKER, LIST = "offline.js", "edition.json"  # at the top of the site, so as to reach every page
NEEDED = re.compile(r".*\.(html|css|js|json|svg|png|jpg|woff2?|ipynb|csv)|_static/(live|pyodide).*")
# Pages load one of MathJax's ready-made bundles, and it speaks to a screen reader in English.
UNUSED = re.compile(
    r"_static/mathjax/((?!tex-chtml\.js)[^/]*|sre/mathmaps/(?!en\.)\w\w\.json)"
    r"|_static/(locales/.*|.*-macros\.html)"
)


def setup(app: Sphinx) -> dict[str, bool]:
    for name in ("copy", "fetching", "saving", "page"):
        app.add_js_file(f"offline/{name}.js", defer="defer")
    app.add_css_file("offline/news.css")
    app.connect("build-finished", finish, priority=900)  # after all that adds a file to the site
    return {"parallel_read_safe": True}


def finish(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.format == "html":
        publish(Path(app.outdir))


def publish(site: Path) -> None:
    """List the edition's files, state their size on the welcome page, and write the worker."""
    names = sorted(path.relative_to(site).as_posix() for path in site.rglob("*") if path.is_file())
    names = [x for x in names if NEEDED.fullmatch(x) and not UNUSED.fullmatch(x)]
    names = [x for x in names if x not in (WORKER, LIST)]
    size = sum((site / name).stat().st_size for name in names)
    welcome = site / "book" / "welcome.html"
    stated = f"{size / 1e6:.0f}\xa0MB".encode()
    welcome.write_bytes(re.sub(rb'(?<=id="offline-size">)[^<]*', stated, welcome.read_bytes()))

    files = {name: _describe((site / name).read_bytes()) for name in names}
    edition = {"id": hashlib.sha256(json.dumps(files).encode()).hexdigest(), "files": files}
    (site / LIST).write_text(json.dumps(edition), "utf-8")
    folders = sorted({name.partition("/")[0] for name in names if "/" in name})
    scripts = [(SCRIPTS / f"{name}.js").read_text("utf-8") for name in ("copy", "serving")]
    (site / WORKER).write_text("".join([f"const FOLDERS = {folders};\n", *scripts]), "utf-8")


def _describe(data: bytes) -> dict[str, object]:
    return {"sha256": hashlib.sha256(data).hexdigest(), "size": len(data)}
