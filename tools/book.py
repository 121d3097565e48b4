"""Build the site, or build it if need be and then open it or pack it.

python run.py book [--only 04 p2 ...] [jupyter-book's options]
python run.py serve [--port N] [--no-launch]
python run.py zip
"""

import argparse
import hashlib
import os
import shutil
import subprocess
import sys
import webbrowser
from collections.abc import Sequence
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from popteach.commands.main import KeepEveryValue

ROOT = Path(__file__).resolve().parents[1]
SITE = ROOT / "_build" / "html"
STAMP = ROOT / "_build" / "built-from"
PORT = 8642  # A browser keeps work by address, so this must be the same every time.


class Quiet(SimpleHTTPRequestHandler):
    extensions_map = {".js": "text/javascript", ".css": "text/css"}  # Windows may say otherwise

    def log_message(self, *_: Any) -> None:
        pass


def build(*options: str | Path, only: Sequence[str] | None = None) -> int:
    """Run jupyter-book, with warnings as errors. `only` numbers the notebooks that are run."""
    numbers = sorted(path.name.partition("-")[0] for path in ROOT.glob("notebooks/*.ipynb"))
    if unknown := [x for x in only or () if x not in numbers]:
        sys.exit(f"No notebook has the number {unknown[0]}. Choose from: {' '.join(numbers)}.")
    left_out = [] if only is None else [x for x in numbers if x not in only]
    start = "from jupyter_book.cli.main import main; main()"
    return subprocess.call(
        [sys.executable, "-c", start, "build", ROOT, "-W", "-n", *options],
        env={**os.environ, "POPTEACH_NOT_RUN": " ".join(left_out)},
    )


def build_from(arguments: list[str]) -> int:
    """A small site has a folder of its own, so that it is never taken for the whole one."""
    parser = argparse.ArgumentParser(prog="python run.py book", add_help=False, allow_abbrev=False)
    parser.add_argument("--only", nargs="*", action=KeepEveryValue)
    chosen, options = parser.parse_known_args(arguments)
    if chosen.only is None:
        return build_and_stamp(*options)
    # Where an option is given twice, jupyter-book takes the second.
    return build("--path-output", ROOT / "_build" / "small", *options, only=chosen.only)


def sources() -> str:
    """A digest of all that goes into the site."""
    digest = hashlib.sha256(os.environ.get("POPTEACH_PYODIDE", "").encode())
    paths = [
        path
        for name in ("book", "checks", "notebooks", "popteach", "popteach_classroom")
        for path in (ROOT / name).rglob("*")
    ]
    for path in sorted([*paths, *ROOT.glob("_*.yml")]):
        if path.is_file() and not {"__pycache__", ".ipynb_checkpoints"} & set(path.parts):
            digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()


def build_and_stamp(*options: str) -> int:
    """Sphinx does not notice a change in the package, so any change builds every page again."""
    wanted = sources()
    stale = not STAMP.is_file() or STAMP.read_text() != wanted
    status = build(*options, *["--all"] * stale)
    if not status and SITE.is_dir() and "--path-output" not in options:
        STAMP.write_text(wanted)
    return status


def runs_python(site: Path) -> bool:
    return any(site.glob("_static/pyodide-*"))


def bring_up_to_date() -> None:
    if not (runs_python(SITE) and STAMP.is_file() and STAMP.read_text() == sources()):
        print("Building the site. This takes a few minutes.", flush=True)
        if build_and_stamp("-q"):
            sys.exit("The site did not build (see above).")


def pack(site: Path, folder: Path) -> str:
    """Make one zip to upload to a web host, with the first page at its top."""
    if not runs_python(site):
        sys.exit("This site has no Python, so its exercises would not run. See the message above.")
    return shutil.make_archive(str(folder / "popteach-site"), "zip", site)


def serve(port: int, no_launch: bool) -> int:
    try:
        server = ThreadingHTTPServer(("127.0.0.1", port), partial(Quiet, directory=str(SITE)))
    except (OSError, OverflowError) as error:
        sys.exit(
            f"Port {port} cannot be used ({error}). Is the course already being served? If not, "
            "choose another with --port. Answers are kept separately for each port."
        )
    bring_up_to_date()
    address = f"http://127.0.0.1:{server.server_port}/"
    print(f"The course is at {address}  To stop, press Ctrl-C.", flush=True)
    with server:
        try:
            if not no_launch:
                webbrowser.open(address)
            server.serve_forever()
        except KeyboardInterrupt:
            pass
    return 0


if __name__ == "__main__":
    if sys.argv[1] == "build":
        sys.exit(build_from(sys.argv[2:]))
    if sys.argv[1] == "zip":
        bring_up_to_date()
        print(f"Unpack {pack(SITE, SITE.parent)} into any folder of your web host.")
        sys.exit()
    parser = argparse.ArgumentParser(prog="python run.py serve")
    parser.add_argument("--port", type=int, default=PORT, action=KeepEveryValue)
    parser.add_argument("--no-launch", action="store_true", help="do not open a browser")
    sys.exit(serve(**vars(parser.parse_args(sys.argv[2:]))))
