"""The Sphinx extension that writes the concept questions as quizzes for Moodle and Canvas."""

import re
from base64 import b64encode
from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import NamedTuple

import concepts
from lxml import etree
from lxml.builder import E
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pictures import picture
from sphinx.application import Sphinx
from text2qti.config import Config
from text2qti.markdown import Image, Markdown
from text2qti.qti import QTI
from text2qti.quiz import Quiz

from popteach_classroom import editions

COURSE, EVERY_CHAPTER = "Matrix population models", "All chapters"
CREDIT = f"Concept questions from {COURSE}, by the popteach authors (CC BY 4.0)."
WIDTH = 640  # of a figure on the screen. It has twice as many pixels, so that it stays sharp.


class Item(NamedTuple):
    chapter: str
    title: str
    question: concepts.Question
    image: Image | None
    alt: str


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", give_guide_its_links)
    app.connect("build-finished", finish)
    return {"parallel_read_safe": True}


def chapters() -> dict[Path, str]:
    """The title of each master that has concept questions."""
    masters = {path: editions.read(path) for path in editions.masters()}
    return {path: editions.title(x) for path, x in masters.items() if concepts.questions(x)}


def give_guide_its_links(app: Sphinx, docname: str, source: list[str]) -> None:
    if docname != "book/teaching":
        return
    titles = {"all": EVERY_CHAPTER} | {path.stem: title for path, title in chapters().items()}
    rows = ["| Chapter | Moodle | Canvas |", "| --- | --- | --- |"]
    for stem, title in titles.items():
        links = [
            f'<a href="../downloads/questions-{stem}-{system.lower()}.{kind}" download '
            f'aria-label="{kind.upper()} for {system}: {escape(title)}">{kind.upper()}</a>'
            for system, kind in (("Moodle", "xml"), ("Canvas", "zip"))
        ]
        rows.append(f"| {title} | {' | '.join(links)} |")
    source[0] = source[0].replace("<!-- question bank -->", "\n".join(rows))


def finish(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.format == "html":
        write(Path(app.outdir), Path(app.outdir, "downloads"))


def write(site: Path, folder: Path) -> None:
    banks = {path.stem: (title, items(site, path)) for path, title in chapters().items()}
    banks["all"] = EVERY_CHAPTER, [item for _, asked in banks.values() for item in asked]
    folder.mkdir(exist_ok=True)
    for stem, (title, asked) in banks.items():
        (folder / f"questions-{stem}-moodle.xml").write_bytes(for_moodle(asked))
        (folder / f"questions-{stem}-canvas.zip").write_bytes(for_canvas(title, asked))


def items(site: Path, master: Path) -> list[Item]:
    """A small site leaves out any question whose figure it has not drawn."""
    notebook, found = editions.read(master), []
    for number, question in enumerate(concepts.questions(notebook).values(), 1):
        title = f"{master.stem[:2]}.{number:02} {question.name.replace('_', ' ')}"
        image, alt = None, ""
        if question.figure:
            png, alt = picture(site, master, question.figure, 2 * WIDTH)
            if png is None:
                continue
            image = Image(f"{master.stem}-{question.figure}.png", png)
        found.append(Item(editions.title(notebook), title, question, image, alt))
    return found


def _html(markdown: str, formula: Callable[[str], str]) -> str:
    """A link keeps only its words, because a quiz cannot know the site's address."""
    parser = MarkdownIt().enable("table")
    parser.use(dollarmath_plugin, renderer=lambda latex, _: formula(latex))
    return re.sub(r"</?a\b[^>]*>", "", parser.render(markdown)).strip()


def _figure(address: str, alt: str) -> str:
    size = f'width="{WIDTH}" style="max-width: 100%; height: auto"'
    return f'<p><img src="{address}" alt="{escape(alt)}" {size}></p>'


def for_moodle(asked: list[Item]) -> bytes:
    """Moodle XML, with a category for each chapter."""

    def text(markdown: str, figure: str = "") -> etree.Element:
        return E.text(etree.CDATA(figure + _html(markdown, lambda x: rf"\({escape(x)}\)")))

    quiz, category = E.quiz(), None
    for chapter, title, question, image, alt in asked:
        if chapter != category:
            category = chapter
            path = E.category(E.text(f"{COURSE}/{chapter.replace('/', '//')}"))
            quiz.append(E.question(path, E.info(E.text(CREDIT), format="html"), type="category"))
        figure = _figure(f"@@PLUGINFILE@@/{image.name}", alt) if image else ""
        stem = E.questiontext(text(question.stem, figure), format="html")
        if image:
            data = b64encode(image.data).decode()
            stem.append(E.file(data, name=image.name, path="/", encoding="base64"))
        answers = [
            E.answer(
                E.text(etree.CDATA(escape(option.text))),
                E.feedback(text(option.reply), format="html"),
                fraction="100" if option.right else "0",
                format="html",
            )
            for option in question.options
        ]
        settings = E.defaultgrade("1"), E.single("true"), E.shuffleanswers("true")
        quiz.append(
            E.question(E.name(E.text(title)), stem, *settings, *answers, type="multichoice")
        )
    return etree.tostring(quiz, encoding="UTF-8", xml_declaration=True, pretty_print=True)


def for_canvas(title: str, asked: list[Item]) -> bytes:
    """One quiz, as a QTI package. Its equations are drawn by the Canvas that imports it."""
    config = Config(latex_render_url="/equation_images/")
    equation = Markdown(config).latex_to_canvas_img

    def formula(latex: str) -> str:
        """Escape the address twice, as Canvas itself does, so that no server sees a slash."""
        return re.sub(r'src="[^"]*', lambda x: x[0].replace("%", "%25"), equation(latex))

    def verbatim(html: str) -> str:
        """One line of HTML, in which text2qti finds no Markdown or LaTeX to convert again."""
        return "<div>" + re.sub(r"[$\\`\n]", lambda x: f"&#{ord(x[0])};", html) + "</div>"

    lines = [f"Quiz title: {COURSE}: {title}", f"Quiz description: {CREDIT}"]
    lines.append("Shuffle answers: true")
    for _, name, question, image, alt in asked:
        figure = _figure(image.src_path, alt) if image else ""
        lines += [f"Title: {name}", f"1. {verbatim(figure + _html(question.stem, formula))}"]
        for option in question.options:
            text = escape(option.text, quote=False)  # Canvas's plain copy would keep "&#x27;"
            lines.append(f"{'*a)' if option.right else 'a)'} {verbatim(text)}")
            lines.append(f"... {verbatim(_html(option.reply, formula))}")
    quiz = Quiz("\n".join(lines), config=config)
    quiz.images.update({item.image.id: item.image for item in asked if item.image})
    return QTI(quiz).zip_bytes()
