"""Fold away the code that teaches nothing. Its output stays in view, and no script is needed."""

from typing import Any

from docutils import nodes

LABELS = {
    "tag_set-up": "Set-up code",
    "tag_figure-code": "Code for this figure",
    "tag_census-lists": "Code that reads the records",
}


def fold_code(app: Any, tree: nodes.document, page: str) -> None:
    for cell in list(tree.findall(nodes.container)):
        if label := next((LABELS[name] for name in cell["classes"] if name in LABELS), None):
            opening = f'<details class="folded"><summary>{label}</summary>'
            cell.insert(1, nodes.raw("", "</details>", format="html"))  # the code comes first
            cell.insert(0, nodes.raw("", opening, format="html"))
