"""Gather a student's own words and pictures, and place each under its question if that is clear.

The course's text is told from theirs line by line. course_text.py knows it in every edition.
"""

import ast
import base64
import html
import re
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from popteach.reading import files
from popteach_classroom import course_text, file_owners
from popteach_classroom.class_file import Assignment
from popteach_classroom.editions import relinked
from popteach_classroom.errors import ClassroomError, own_errors
from popteach_classroom.notebook_cells import Cell
from popteach_classroom.submissions import Handed

MAX_PICTURE = 10_000_000
RASTERS = {
    "png": rb"\x89PNG\r\n\x1a\n",
    "jpeg": rb"\xff\xd8\xff",
    "gif": rb"GIF8[79]a",
    "webp": rb"RIFF....WEBP",
    "bmp": rb"BM....\0\0\0\0",
}
DATA_URL = re.compile(r"data:[\w.+-]+/[\w.+-]+(?:;[\w=-]+)*;base64,([\w+/=%-]+(?:\n[\w+/=]{40,})*)")
TEXTS = (".txt", ".md", ".tex")
DATA = (".csv", ".tsv", ".dat", ".json", ".npy", ".npz", ".pkl", ".py", ".xls", ".xlsx", ".zip")
LONG = 25  # characters: a line of the course that nobody would write by chance
PARAGRAPH = 25  # words: in code, anything shorter is an ordinary comment or label

_decode = own_errors()(files.decode)


@dataclass
class Work:
    written: dict[str, str]
    pictures: dict[str, list[str]] = field(default_factory=dict)
    unplaced: list[dict[str, Any]] = field(default_factory=list)

    def add(self, question: str | None, where: str, text: str, pictures: list[str]) -> None:
        text = text.strip()
        if question:
            self.written[question] = "\n\n".join(filter(None, (self.written[question], text)))
            if pictures:
                self.pictures.setdefault(question, []).extend(pictures)
        elif text or pictures:
            self.unplaced.append({"where": where, "text": text, "pictures": pictures})


def gather(handed: Handed, name: str, assignment: Assignment) -> Work:
    work, course = Work(dict.fromkeys(assignment.written, "")), Course(name, assignment)
    question, place, ended = None, "at the top", False
    for cell in handed.notebook.cells if handed.notebook else []:
        source = course.without_placeholder(cell.source)
        if cell.id in assignment.written:
            question, pieces = cell.id, [("", source)]
        elif cell.type == "code":
            question = None if cell.id else course.labelled(source) or question
            pieces = [("", source if question else course.prose_in(source, ended))]
        else:
            pieces = course.pieces(source)
            question = None if len(pieces) > 1 else question
        for k, (heading, text) in enumerate(pieces):
            if heading:
                question, place = course.titles.get(heading), f"under “{heading}”"
                ended = question == [None, *assignment.written][-1] or ended
            elif not cell.id:
                question = course.labelled(text) or question
            last = k == len(pieces) - 1
            shown = cell.drawn if question or ended else []
            extra = [*cell.attached, *(("output", x) for x in shown)] if last else []
            kind = cell.type if cell.type in ("code", "raw") else "text"
            work.add(question, f"In a {kind} cell {place}", *_with_pictures(text, extra))
    for file in handed.beside:
        _add_file(work, file, handed, course)
    return work


class Course:
    """The text that came with the notebook, in this edition or another."""

    def __init__(self, name: str, assignment: Assignment) -> None:
        about, known = assignment.written, course_text.of_every_edition(name)
        titles = {title: question for title, question in known.titles.items() if question in about}
        titles |= {tidied(one["title"]): question for question, one in about.items()}
        self.titles = dict(sorted(titles.items(), key=lambda pair: -len(pair[0])))
        self.placeholders = known.placeholders
        issued = (f"### {one['title']}\n{one['prompt']}" for one in about.values())
        self.lines = {tidied(x) for text in (*known.lines, *issued) for x in text.splitlines()}
        self.lines.discard("")
        self.long = sorted((x for x in self.lines if len(x) >= LONG), key=lambda x: (-len(x), x))
        self.whole = "\n".join(self.long)
        self.labels = {
            match[1].lower(): question
            for title, question in titles.items()
            if (match := re.match(r"Written answer (\w+)", title))
        }

    def without_placeholder(self, source: str) -> str:
        for placeholder in self.placeholders:
            source = source.replace(placeholder, "")
        return source

    def labelled(self, text: str) -> str | None:
        """The question that some text begins by naming, as in "Answer B: ..."."""
        label = r"\W*(?:my )?(?:written(?: answer)?|answer) (\w)[*_ ]*(?:[:.)–—-]|$)"
        match = re.match(label, text.strip().partition("\n")[0][:200], re.I)
        return self.labels.get(match[1].lower()) if match else None

    def pieces(self, source: str) -> list[tuple[str, str]]:
        """The student's part of a cell of text, split at each of the course's headings."""
        lines = source.split("\n")
        ours = any(self._heading(x) or self._without_ours(x, False) != x for x in lines)
        pieces: list[tuple[str, list[str]]] = [("", [])]
        for line in lines:
            rest = self._without_ours(line, ours)
            if heading := self._heading(line):
                pieces.append((heading, []))
                rest = tidied(line).partition(heading)[2].strip("*_ ")
            pieces[-1][1].append(rest)
        return [(title, re.sub(r"\n{3,}", "\n\n", "\n".join(rest))) for title, rest in pieces]

    def _heading(self, line: str) -> str:
        bare = tidied(line).lstrip("#*_ ")
        if title := next((title for title in self.titles if bare.startswith(title)), ""):
            return title
        return bare if line.startswith("#") and tidied(line) in self.lines else ""

    def _without_ours(self, line: str, in_our_cell: bool) -> str:
        tidy = rest = tidied(line)
        if in_our_cell and tidy in self.lines:
            return ""
        for known in self.long if len(tidy) >= LONG else []:
            rest = rest.replace(known, "")
        if rest == tidy and len(tidy) >= (LONG if in_our_cell else 2 * LONG) and tidy in self.whole:
            return ""  # an editor has wrapped the paragraph
        return line if rest == tidy else rest.strip()

    def prose_in(self, source: str, at_the_end: bool) -> str:
        """Writing in a code cell that is not under a written question."""
        lines = [line for line in source.split("\n") if tidied(line) not in self.lines]
        source = "\n".join(x for x in source.split("\n") if not x.lstrip().startswith(("%", "!")))
        tree = _parsed(source)
        comments = [x.partition("#")[2].strip() for x in lines if x.lstrip().startswith("#")]
        texts = ["\n".join(x for x in comments if _is_prose(x))]
        if tree is None:
            texts = ["\n".join(x for x in lines if _is_prose(x.lstrip("# ")))]
        else:
            found = (node.value for node in ast.walk(tree) if isinstance(node, ast.Constant))
            texts += [x for x in found if isinstance(x, str) and tidied(x) not in self.whole]
        least = _fewest_words(source, tree, at_the_end)
        return "\n\n".join(text for text in texts if len(text.split()) >= least)


def _fewest_words(source: str, tree: ast.Module | None, at_the_end: bool) -> int:
    """How long some text in a code cell must be to count as writing."""
    bare = tree is None or all(
        isinstance(x, ast.Expr) and isinstance(x.value, ast.Constant) for x in tree.body
    )
    alone = bare and "..." not in source.split()  # which marks an answer left blank
    return 1 if alone and at_the_end else 4 if alone or at_the_end else PARAGRAPH


def _parsed(source: str) -> ast.Module | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(source)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None


def _is_prose(line: str) -> bool:
    """Words, rather than code that is broken or has been commented out."""
    if re.match(
        r"\s*(import|from \S+ import|def|return|(for|while|if|elif|else)\b.*:\s*$)\b", line
    ):
        return False
    return bool(line.strip()) and (
        bool(re.search(r"([^\W\d_]+[,.]? ){4}", line)) or not re.search(r"[=(\[]|:\s*$", line)
    )


def _raster(data: bytes) -> str:
    """A data URL, or "". Its type comes from the bytes themselves, and never from their label."""
    for kind, opening in RASTERS.items():
        if re.match(opening, data, re.S) and len(data) <= MAX_PICTURE:
            return f"data:image/{kind};base64,{base64.b64encode(data).decode()}"
    return ""


def _with_pictures(text: str, attached: list[tuple[str, str]]) -> tuple[str, list[str]]:
    pictures, missing = [], []
    for name, encoded in [*attached, *(("pasted", x) for x in DATA_URL.findall(text))]:
        try:
            picture = _raster(base64.b64decode(unquote(encoded) + "=="))
        except ValueError:
            picture = ""
        if picture:
            pictures.append(picture)
        else:
            missing.append(f"[A picture ({name}) cannot be shown here. Open the notebook.]")
    return "\n\n".join([DATA_URL.sub("picture", text).strip(), *missing]), pictures


def _add_file(work: Work, file: Handed, handed: Handed, course: Course) -> None:
    """A file beside the notebook goes with the answers that name it. Data is left out."""
    names = {file.original.lower(), file_owners.COPY.sub("", file.original).lower()}
    cells: list[Cell] = handed.notebook.cells if handed.notebook else []
    is_read = any(x in c.source.lower() for c in cells if c.type == "code" for x in names)
    asked = [
        q for q, text in work.written.items() if any(x in unquote(text).lower() for x in names)
    ]
    is_data = (Path(file.original).suffix.lower() in DATA or is_read) and not asked
    try:
        text, pictures = _writing_in(file, course, is_data)
    except ClassroomError as error:
        text = f"[{file.original} cannot be shown here. {error} Open it in the submissions.]"
        pictures = []
    places: list[str | None] = [*asked] or [None]
    for question in places:
        work.add(question, f"In the file {file.original}", text, pictures)


def _writing_in(file: Handed, course: Course, is_data: bool) -> tuple[str, list[str]]:
    """A file's text and pictures."""
    if file.fault:
        raise ClassroomError(file.fault)
    if file.notebook:
        cells = file.notebook.cells
        prose = (course.prose_in(c.source, True) if c.type == "code" else c.source for c in cells)
        attached = [one for cell in cells for one in cell.attached]
        return _with_pictures("\n\n".join(filter(None, prose)), attached)
    if picture := _raster(data := file.read()):
        return "", [picture]
    if is_data:
        return "", []
    if Path(file.original).suffix.lower() in TEXTS:
        return _decode(data), []
    if "onlinetext" in file.name:  # what was typed into Moodle's own box
        return _with_pictures(html.unescape(re.sub("<[^<>]*>", " ", _decode(data))), [])
    raise ClassroomError("It is not plain text, or a picture of a usual kind and size.")


def tidied(line: str) -> str:
    """Links to the book's pages differ from one copy to another, so only their words count."""
    return relinked(course_text.tidied(line))
