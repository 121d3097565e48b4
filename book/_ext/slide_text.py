"""Write Markdown and its maths into a slide, as text that an instructor can edit."""

import unicodedata
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pptx.enum.dml import MSO_THEME_COLOR
from pptx.enum.lang import MSO_LANGUAGE_ID

MARKDOWN = MarkdownIt().use(dollarmath_plugin)
MATHS = "Times New Roman"  # in a plainer face, γ looks like y
SCRIPTS = {"msub": -25_000, "msup": 30_000}  # the baseline's shift, in thousandths of a per cent


def write(frame: Any, paragraphs: list[str]) -> None:
    """A paragraph that begins with a hyphen takes the master's second level, which has bullets."""
    for k, text in enumerate(paragraphs):
        paragraph = frame.add_paragraph() if k else frame.paragraphs[0]
        paragraph.level = int(text.startswith("- "))
        style = {"strong": False, "em": False}
        for token in MARKDOWN.parseInline(text.removeprefix("- "))[0].children or ():
            if token.tag in style:
                style[token.tag] = token.nesting > 0
            elif token.type == "math_inline":
                _add_maths(paragraph, ElementTree.fromstring(convert(token.content)))
            elif words := " " if token.type == "softbreak" else token.content:
                font = _add(paragraph, words, style["strong"], style["em"])
                if style["strong"]:
                    font.color.theme_color = MSO_THEME_COLOR.ACCENT_2
                if token.type == "code_inline":
                    font.name = "Courier New"


def _add(paragraph: Any, words: str, bold: bool, italic: bool) -> Any:
    run = paragraph.add_run()
    run.text = words.replace(" %", "\xa0%").replace("λ = ", "λ\xa0=\xa0")
    run.font.bold, run.font.italic = bold or None, italic or None  # None leaves it to the master
    run.font.language_id = MSO_LANGUAGE_ID.ENGLISH_UK
    return run.font


def _add_maths(paragraph: Any, maths: ElementTree.Element) -> None:
    for kind, symbol, shift in _symbols(maths, 0):
        plain = unicodedata.normalize("NFKC", symbol)  # \mathbf{w} arrives as a bold character
        bold = "BOLD" in unicodedata.name(symbol[0])
        italic = kind == "mi" and plain == symbol and plain.isascii() and plain.isalpha()
        if not shift:
            plain = f" {plain} " if plain in "=≈+−×/" else ", " if plain == "," else plain
        font = _add(paragraph, plain, bold, italic)
        font.name = MATHS
        font._element.set("baseline", str(shift))


def _symbols(node: ElementTree.Element, shift: int) -> Iterator[tuple[str, str, int]]:
    kind = node.tag.partition("}")[2]
    if kind in SCRIPTS:
        yield from _symbols(node[0], shift)
        yield from _symbols(node[1], SCRIPTS[kind])
    elif kind in ("math", "mrow"):
        for child in node:
            yield from _symbols(child, shift)
    elif kind == "mspace":
        yield kind, " ", shift
    elif node.text and "\\" not in node.text:
        yield kind, node.text, shift
    else:
        raise ValueError(f"Maths must fit on one line of text, and “{node.text or kind}” cannot.")
