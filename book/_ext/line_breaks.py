"""Keep a number on one line with its % sign, and a formula with the punctuation that touches it."""

import re
from typing import Any

from docutils import nodes

PERCENTAGE = r"\d[\d.]* %"


def _whole(*parts: nodes.Node) -> nodes.inline:
    return nodes.inline("", "", *parts, classes=["text-nowrap"])


def keep_together(app: Any, tree: nodes.document, page: str) -> None:
    for paragraph in list(tree.findall(nodes.paragraph)):
        pieces: list[nodes.Node] = []
        for child in paragraph.children:
            text = isinstance(child, nodes.Text)
            split = re.split(rf"({PERCENTAGE}|\($|^[).,;:?]+)", child.astext()) if text else []
            for piece in [nodes.Text(x) for x in split if x] or [child]:
                if pieces and _touch(pieces[-1], piece):
                    pieces[-1] = _whole(pieces[-1], piece)
                else:
                    is_percentage = re.fullmatch(PERCENTAGE, piece.astext())
                    pieces.append(_whole(piece) if is_percentage else piece)
        paragraph[:] = pieces


def _touch(left: nodes.Node, right: nodes.Node) -> bool:
    if left.astext() == "(":
        return isinstance(right, nodes.math)
    return any(left.findall(nodes.math)) and bool(re.fullmatch(r"[).,;:?]+", right.astext()))
