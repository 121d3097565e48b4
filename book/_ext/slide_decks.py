"""The Sphinx extension that makes a PowerPoint file from each source in book/slides."""

import copy
import io
from pathlib import Path
from typing import Any

import slide_sources
from pictures import Picture
from pptx import Presentation
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Inches, Pt
from slide_sources import Slide
from slide_text import MATHS, write
from sphinx.application import Sphinx

SOURCES = Path(__file__).parents[1] / "slides"
MASTERS = Path(__file__).parents[2] / "notebooks"
# The placeholders and the table style of template.pptx, which holds the whole look.
TITLE, TEXT, NUMBER, FIGURE, TABLE, OPTIONS, FORMULA = 0, 1, 12, 13, 14, 15, 16
TABLE_STYLE = "{7B1F3C52-6A0D-4E8B-9C41-2D5E8F70A913}"
HEADING = Inches(0.7)  # the height of a table's first row


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("build-finished", write_decks)
    return {"parallel_read_safe": True}


def write_decks(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.format == "html":
        Path(app.outdir, "downloads").mkdir(exist_ok=True)
        for source in SOURCES.glob("*.txt"):
            deck(source, Path(app.outdir)).save(Path(app.outdir, f"downloads/{source.stem}.pptx"))


def deck(source: Path, site: Path) -> Any:
    made = Presentation(str(SOURCES / "template.pptx"))
    try:
        master = MASTERS / f"{source.stem}.ipynb"
        slides = slide_sources.read(source.read_text("utf-8"), master, site)
        made.core_properties.title = slides[0].title
        for slide in slides:
            layout = "Title" if slide is slides[0] else _layout(slide)
            _fill(made.slides.add_slide(made.slide_layouts.get_by_name(layout)), slide)
    except (ValueError, FileNotFoundError) as fault:
        raise ValueError(f"The slides in {source.name} cannot be made. {fault}") from None
    return made


def _layout(slide: Slide) -> str:
    if slide.options:
        return "Question with figure" if slide.figure else "Question"
    if slide.figure:
        return "Figure beside text" if len(slide.text) > 1 else "Figure"
    if slide.table:
        return "Table and text" if slide.text else "Table"
    return "Formula" if slide.formulas else "Text"


def _fill(page: Any, slide: Slide) -> None:
    parts: dict[int, Any] = {TITLE: [slide.title], TEXT: slide.text, OPTIONS: slide.options}
    parts |= {FORMULA: slide.formulas, TABLE: slide.table, FIGURE: slide.figure}
    parts = {key: part for key, part in parts.items() if part}
    places = {place.placeholder_format.idx: place for place in page.placeholders}
    if parts.keys() != places.keys():
        raise ValueError(f"No layout has the parts that “{slide.title}” has.")
    if len({len(row) for row in slide.table}) > 1:
        raise ValueError(f"The rows of the table in “{slide.title}” differ in length.")
    for key, part in parts.items():
        if key == FIGURE:
            _show_figure(places[key], part)
        elif key == TABLE:
            _show_table(places[key], part)
        else:
            write(places[key].text_frame, part)
    write(page.notes_slide.notes_text_frame, slide.notes)
    for place in page.slide_layout.placeholders:
        if place.placeholder_format.idx == NUMBER:  # python-pptx leaves the number out
            number = copy.deepcopy(place.element)
            number.nvSpPr.cNvPr.id = 1 + max(shape.shape_id for shape in page.shapes)
            page.shapes.element.append(number)


def _show_figure(place: Any, figure: Picture) -> None:
    if figure.png is None:
        place.text = figure.alt
        return
    left, top, width, height = place.left, place.top, place.width, place.height
    shown = place.insert_picture(io.BytesIO(figure.png))
    shown.element.nvPicPr.cNvPr.set("descr", figure.alt)
    # A placeholder crops its picture to fill the space, but a figure must be seen whole.
    shown.crop_left = shown.crop_right = shown.crop_top = shown.crop_bottom = 0
    across, down = shown.image.size
    scale = min(width / across, height / down)
    shown.width, shown.height = int(across * scale), int(down * scale)
    shown.left, shown.top = left + (width - shown.width) // 2, top + (height - shown.height) // 2


def _show_table(place: Any, rows: list[list[str]]) -> None:
    width, height = place.width, place.height
    table = place.insert_table(len(rows), len(rows[0])).table
    table._tbl.tblPr[0].text = TABLE_STYLE
    table.first_col = True
    for k, (row, texts) in enumerate(zip(table.rows, rows, strict=True)):
        row.height = (height - HEADING) // (len(rows) - 1) if k else HEADING
        for cell, text in zip(row.cells, texts, strict=True):
            write(cell.text_frame, [text])
            cell.vertical_anchor = MSO_ANCHOR.MIDDLE
            cell.margin_left = cell.margin_right = Inches(0.15)
    columns = [[row.cells[k] for row in table.rows] for k in range(len(rows[0]))]
    needs = [6 + min(36, max(len(cell.text) for cell in cells)) for cells in columns]
    for k, cells in enumerate(columns):
        table.columns[k].width = width * needs[k] // sum(needs)
        centred = k and all(len(cell.text) < 17 for cell in cells[1:])  # numbers, and not phrases
        for paragraph in (cell.text_frame.paragraphs[0] for cell in cells):
            paragraph.alignment = PP_ALIGN.CENTER if centred else PP_ALIGN.LEFT
            for run in paragraph.runs:
                run.font.size = Pt(28 if run.font.name == MATHS else 24)
