"""A chapter's figures as PNG files, for the downloads that are made when the site is built."""

import json
from pathlib import Path
from typing import NamedTuple

import resvg_py

from popteach_classroom import editions

SVG = "image/svg+xml"


class Picture(NamedTuple):
    png: bytes | None  # None on a small site that did not run this notebook
    alt: str


def picture(site: Path, master: Path, cell_id: str, width: int = 1800) -> Picture:
    """The figure of a master's cell, `width` pixels wide. `site` is Sphinx's output folder."""
    cells = {cell.id: cell for cell in editions.read(master).cells}
    try:
        alt = cells[cell_id].metadata.mystnb.image.alt
    except (KeyError, AttributeError):
        raise ValueError(f"{master.name} has no cell {cell_id} with a figure's alt text.") from None
    executed = site.parent / "jupyter_execute" / "notebooks" / master.name  # left by MyST-NB
    notebook = executed.read_text("utf-8") if executed.exists() else ""
    if SVG not in notebook:
        return Picture(None, alt)
    for cell in json.loads(notebook)["cells"]:
        if f"cell-{cell_id}" in cell["metadata"].get("tags", ()):
            for svg in filter(None, (x.get("data", {}).get(SVG) for x in cell["outputs"])):
                png = resvg_py.svg_to_bytes(
                    "".join(svg), background="white", skip_system_fonts=True, width=width, dpi=96
                )
                return Picture(png, alt)
    raise ValueError(f"Cell {cell_id} of {master.name} drew no figure.")
