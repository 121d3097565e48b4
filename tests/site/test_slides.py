"""The lecture slides, read back from the files that an instructor downloads."""

import io
import json
import re
import textwrap
from functools import cache
from pathlib import Path

import concepts
import pictures
import prose
import pytest
import slide_decks
from nbformat.v4 import new_markdown_cell
from PIL import Image
from pptx import Presentation
from pptx.util import Pt
from slide_decks import FIGURE, MASTERS, NUMBER, OPTIONS, SOURCES, TABLE, TEXT

from popteach_classroom import editions

NAMES = [path.stem for path in editions.masters() if re.match("0[1-6]|p1", path.stem)]
NO_SITE = Path(__file__).parent / "not-built" / "html"
each_deck = pytest.mark.parametrize("name", NAMES)


def made(source):
    saved = io.BytesIO()
    slide_decks.deck(source, NO_SITE).save(saved)
    return list(Presentation(saved).slides)


@cache
def slides(name):
    return made(SOURCES / f"{name}.txt")


def made_from(text, folder):
    (folder / "04-sensitivity.txt").write_text(f"A question?\n# A title\n{text}", "utf-8")
    return made(folder / "04-sensitivity.txt")[1]


def master(name):
    return editions.read(MASTERS / f"{name}.ipynb")


def parts(slide):
    return {shape.placeholder_format.idx: shape for shape in slide.shapes}


def notes(slide):
    return slide.notes_slide.notes_text_frame.text


def words(text):
    return re.sub(r"\\mathbf|[\s*`$_{}]", "", text)


@each_deck
def test_a_deck_is_one_lecture_in_placeholders_with_notes(name):
    titles = [slide.shapes.title.text for slide in slides(name)]
    assert 15 <= len(titles) <= 25 and len(set(titles)) == len(titles)
    assert titles[0] == editions.title(master(name))
    assert re.match(r".* mistakes .*\nSummary: .*\nNext: ", "\n".join(titles[-3:]))
    for slide in slides(name):
        assert all(shape.is_placeholder for shape in slide.shapes)
        assert len({shape.shape_id for shape in slide.shapes}) == len(slide.shapes)
        assert len(notes(slide).split()) >= 15 and notes(slide).endswith((".", "?"))
        shown = " ".join(slide.element.xpath(".//a:t/text()"))
        assert not re.search(r"[\\$`{}]|\*\*|@[a-z]", shown + notes(slide)), shown


@each_deck
def test_every_question_is_the_masters_and_its_answer_is_only_in_the_notes(name):
    votes = {words(parts(x)[TEXT].text): x for x in slides(name) if OPTIONS in parts(x)}
    questions = concepts.questions(master(name)).values()
    assert set(votes) == {words(question.stem) for question in questions}
    source = (SOURCES / f"{name}.txt").read_text("utf-8")
    for question in questions:
        slide = votes[words(question.stem)]
        options = parts(slide)[OPTIONS]
        assert [*map(words, options.text.split("\n"))] == [words(x.text) for x in question.options]
        assert not options.element.xpath(".//a:rPr[@b or @i or a:solidFill]")
        for letter, option in zip("ABCD", question.options, strict=False):
            assert words(f"{letter}. {option.text}. {option.reply}") in words(notes(slide))
            assert (f"The answer is {letter}." in notes(slide)) == option.right
        assert (FIGURE in parts(slide)) == bool(question.figure)
        if question.covers:
            before, after = source.split(f"@question {question.name}\n")
            assert question.covers not in before
            following = slides(name)[slides(name).index(slide) + 1]
            assert question.covers in after or "the explorer “" in notes(slide) + notes(following)


def unfounded(text, notebook):
    """The figures in a text that a student cannot find in the notebook without its solutions."""
    values = []
    for cell in notebook.cells:
        if editions.is_answer(cell) or editions.has_tag(cell, "worked-solution"):
            continue
        if cell.cell_type == "code":
            values += prose.shown(cell)
        else:
            values += [float(x.replace(",", "")) for x in re.findall(prose.NUMBER, cell.source)]
    figures = prose.figures(new_markdown_cell(re.sub(r"^(#|@figure.*)", "", text, flags=re.M)))
    return [x + percent for x, percent in figures if not prose.is_among(values, x, percent)]


@each_deck
def test_each_typed_figure_is_in_the_master_outside_its_solutions(name):
    source, notebook = (SOURCES / f"{name}.txt").read_text("utf-8"), master(name)
    assert unfounded(source, notebook) == []
    headings = " ".join(cell.source for cell in notebook.cells)
    for number in re.findall(r"[Ee]xercise (\d\.\d)", source):
        assert f"### Exercise {number}:" in headings


def test_a_drifted_figure_or_an_answer_would_be_found():
    assert unfounded("# It is 0.7278, not 0.7287", master("04-sensitivity")) == ["0.7287"]
    assert unfounded("λ is 0.9516", master("p1-loggerhead")) == ["0.9516"]


def height_needed(frame, width, size):
    """In points. An average letter of Arial, with its share of spaces, is under half an em."""
    letters = int((width / Pt(1) - 22) / (0.48 * size))
    wrapped = [textwrap.wrap(x.text, letters, break_long_words=False) for x in frame.paragraphs]
    assert all(len(line) <= letters for lines in wrapped for line in lines), frame.text
    return 1.2 * size * sum(map(len, wrapped)) + 14 * (len(wrapped) - 1) + 7


@each_deck
def test_the_text_is_large_and_fits(name):
    for slide in slides(name):
        layout = {x.placeholder_format.idx: x for x in slide.slide_layout.placeholders}
        for key, shape in parts(slide).items():
            if key == TABLE:
                for row in shape.table.rows:
                    for cell, column in zip(row.cells, shape.table.columns, strict=True):
                        needed = height_needed(cell.text_frame, column.width, 24)
                        assert Pt(needed) <= row.height, cell.text
            elif key not in (FIGURE, NUMBER):
                style = "p:bodyStyle" if key else "p:titleStyle"
                sizes = layout[key].element.xpath(".//a:defRPr/@sz")
                sizes += slide.slide_layout.slide_master.element.xpath(f"//{style}//@sz")
                size = int(sizes[0]) / 100
                needed = height_needed(shape.text_frame, shape.width, size)
                assert size >= 24 and Pt(needed) <= shape.height, shape.text


def test_maths_has_real_subscripts_and_bold_vectors(tmp_path):
    slide = made_from(r"Then $a_{ij}\lambda^2 = \mathbf{w}$", tmp_path)
    runs = parts(slide)[TEXT].text_frame.paragraphs[0].runs[1:]
    assert [
        (x.text, x.font.bold, x.font.italic, x.font._element.get("baseline")) for x in runs
    ] == [
        ("a", None, True, "0"),
        ("i", None, True, "-25000"),
        ("j", None, True, "-25000"),
        ("λ", None, None, "0"),
        ("2", None, None, "30000"),
        (" = ", None, None, "0"),
        ("w", True, None, "0"),
    ]


def test_a_matrix_is_a_table_whose_columns_are_from(tmp_path):
    rows = parts(made_from("@matrix leslie", tmp_path))[TABLE].table.rows
    shown = [" ".join(cell.text for cell in row.cells) for row in rows]
    assert shown[1:] == ["Age 1 0 1 4", "Age 2 0.7 0 0", "Age 3 0 0.5 0"]


@pytest.mark.parametrize(
    "text, cause",
    [
        ("@figure 12345678", "no cell 12345678"),
        ("@figure 76e56f07", "no cell 76e56f07 with a figure"),
        ("@question gone", "no concept question called gone"),
        ("> Open @explorer founder.", "no explorer called founder"),
        ("@matrix dodo", "“@matrix dodo” names nothing"),
        (r"$\frac{1}{2}$", "one line of text"),
        (r"$\nonsense$", "nonsense"),
        ("Text\n$$ x\n@matrix oak", "No layout has the parts that “A title” has"),
        ("| a | b |\n| c |", "rows of the table in “A title” differ in length"),
    ],
)
def test_a_faulty_source_stops_the_build_and_says_why(text, cause, tmp_path):
    with pytest.raises(ValueError, match=f"04-sensitivity.txt cannot be made.*{cause}"):
        made_from(text, tmp_path)


def test_a_cell_that_ran_and_drew_nothing_is_an_error(tmp_path):
    executed = tmp_path / "jupyter_execute" / "notebooks" / "04-sensitivity.ipynb"
    executed.parent.mkdir(parents=True)
    other = {"metadata": {}, "outputs": [{"data": {"image/svg+xml": "<svg/>"}}]}
    executed.write_text(json.dumps({"cells": [other]}))
    with pytest.raises(ValueError, match="e15cd506 of 04-sensitivity.ipynb drew no figure"):
        pictures.picture(tmp_path / "html", MASTERS / executed.name, "e15cd506")


@pytest.mark.small_site
def test_the_guide_links_to_decks_whose_figures_are_whole_sharp_and_described(site):
    guide = (site / "book" / "teaching.html").read_text("utf-8")
    assert re.findall(r'href="../downloads/([\w-]+)\.pptx"', guide) == NAMES
    assert all((site / "downloads" / f"{name}.pptx").is_file() for name in NAMES)
    deck = Presentation(site / "downloads" / "04-sensitivity.pptx")
    assert deck.slide_width * 9 == deck.slide_height * 16
    figures = [parts(slide)[FIGURE] for slide in deck.slides if FIGURE in parts(slide)]
    drawn = [cell for cell in master("04-sensitivity").cells if "mystnb" in cell.metadata]
    for figure, cell in zip(figures, drawn, strict=True):
        assert figure.element.xpath(".//@descr") == [cell.metadata.mystnb.image.alt]
        image = Image.open(io.BytesIO(figure.image.blob))
        assert image.width / figure.width >= 1920 / deck.slide_width
        assert figure.width / figure.height == pytest.approx(image.width / image.height, 0.001)
        assert figure.crop_left == figure.crop_top == 0
        assert image.convert("L").getextrema()[0] < 50  # something is drawn on the white
