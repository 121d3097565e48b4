"""The quizzes for Moodle and Canvas, read as those systems read them and held to the masters.

The readers follow Moodle's question/format/xml/format.php, and Canvas's gems/plugins/qti_exporter
and link_parser.rb. They share no code with the writers.
"""

import base64
import io
import re
import zipfile
from urllib.parse import unquote
from xml.etree import ElementTree

import concepts
import PIL.Image
import pytest
import question_bank
from bs4 import BeautifulSoup
from text2qti.markdown import Image
from working import MASTERS

from popteach_classroom import editions


def shown(html, files):
    """The words with formulas between ⟦ ⟧, and each figure's alt text and bytes."""
    page, figures = BeautifulSoup(html, "html.parser"), []
    assert {tag.name for tag in page()} <= {"div", "p", "span", "strong", "em", "code", "img"}
    for image in page("img"):
        if image.get("class") == ["equation_image"]:
            address = re.fullmatch(r"/equation_images/([^/?]+)\?scale=1", unquote(image["src"]))
            latex = unquote(address[1])
            assert image["data-equation-content"] == latex and latex in image["alt"]
            image.replace_with(f"⟦{latex}⟧")
        else:
            figures.append((image["alt"], files[unquote(image["src"])]))
    return " ".join(page.get_text().split()), figures


def read_moodle(data):
    def field(node):
        assert node.get("format") == "html" and "equation_image" not in node.findtext("text")
        files = {
            f"@@PLUGINFILE@@{x.get('path')}{x.get('name')}": base64.b64decode(x.text)
            for x in node.findall("file")
        }
        return shown(re.sub(r"\\\((.*?)\\\)", r"⟦\1⟧", node.findtext("text")), files)

    for node in ElementTree.fromstring(data).findall("question[@type='multichoice']"):
        assert node.findtext("single") == node.findtext("shuffleanswers") == "true"
        options = [
            (field(x)[0], field(x.find("feedback"))[0], int(x.get("fraction")))
            for x in node.findall("answer")
        ]
        yield *field(node.find("questiontext")), options


def read_canvas(data):
    package = zipfile.ZipFile(io.BytesIO(data))
    manifest = ElementTree.fromstring(package.read("imsmanifest.xml"))
    listed = [unquote(x.get("href")) for x in manifest.findall(".//{*}file")]
    files = {f"$IMS-CC-FILEBASE$/{name}": package.read(name) for name in listed}
    name = manifest.find(".//{*}resource[@type='imsqti_xmlv1p2']/{*}file").get("href")
    quiz = ElementTree.fromstring(package.read(name)).find("{*}assessment")
    settings = ElementTree.fromstring(package.read(f"{quiz.get('ident')}/assessment_meta.xml"))
    assert settings.findtext("{*}shuffle_answers") == "true"
    assert settings.findtext("{*}available") == "false" and not settings.findtext("{*}hide_results")

    def field(node):
        return shown(node.findtext(".//{*}mattext[@texttype='text/html']"), files)

    for item in quiz.findall(".//{*}item"):
        assert item.findtext(".//{*}fieldentry") == "multiple_choice_question"
        options = []
        for label in item.findall(".//{*}response_label"):
            rules = item.findall(".//{*}respcondition")
            rules = [x for x in rules if x.findtext(".//{*}varequal") == label.get("ident")]
            link = rules[0].find("{*}displayfeedback").get("linkrefid")
            assert not re.search("general|all|wrong|correct|_I?C$", link, re.I)  # not one option's
            reply = field(item.find(f"{{*}}itemfeedback[@ident='{link}']"))[0]
            options.append((field(label)[0], reply, int(rules[-1].findtext("{*}setvar", "0"))))
        yield *field(item.find("{*}presentation/{*}material")), options


READERS = {"moodle.xml": read_moodle, "canvas.zip": read_canvas}


def words(markdown):
    return " ".join(re.sub(r"[*`]", "", re.sub(r"\$(.+?)\$", r"⟦\1⟧", markdown)).split())


def expected(master, drawn):
    notebook = editions.read(master)
    cells = {cell.id: cell for cell in notebook.cells}
    for question in concepts.questions(notebook).values():
        if drawn or not question.figure:
            alts = [cells[question.figure].metadata.mystnb.image.alt] if question.figure else []
            options = [(x.text, words(x.reply), 100 * x.right) for x in question.options]
            yield words(question.stem), alts, options


@pytest.mark.small_site
@pytest.mark.parametrize("kind", READERS)
def test_the_site_offers_each_chapters_questions_as_the_master_has_them(kind, site):
    wanted = {}
    for master in editions.masters():
        drawn = "<picture>" in (site / f"notebooks/{master.stem}.html").read_text("utf-8")
        if asked := list(expected(master, drawn)):
            wanted[master.stem] = asked
    wanted["all"] = [question for asked in wanted.values() for question in asked]
    assert len(wanted) >= 19 and len(wanted["all"]) >= 80
    guide = (site / "book/teaching.html").read_text("utf-8")
    for stem, asked in wanted.items():
        name = f"downloads/questions-{stem}-{kind}"
        assert f'href="../{name}"' in guide
        found = list(READERS[kind]((site / name).read_bytes()))
        assert [(text, [alt for alt, _ in figures], x) for text, figures, x in found] == asked
        for _, png in (figure for _, figures, _ in found for figure in figures):
            assert PIL.Image.open(io.BytesIO(png)).convert("L").getextrema()[0] < 50  # not blank


def test_a_question_is_left_out_if_its_figure_was_not_drawn(tmp_path):
    asked = question_bank.items(tmp_path / "html", editions.masters()[1])
    assert asked[0].title == "01.02 read an entry"  # the first needs the songbird's life cycle
    assert not any(item.question.figure for item in asked)


@pytest.mark.parametrize("kind", READERS)
def test_text_stays_text_and_a_link_keeps_only_its_words(kind):
    texts = ['<script>a & "b"</script>', "1. *a* _b_ -- c's ]]> \\num{1} &lt;", "% [a](b) <!-- c"]
    replies = [
        "**Right.** It costs \\$5 or \\$6.\n\n*a) See [chapter 4](04-sensitivity.ipynb).",
        '**Not this one.** `$x$ < <b>` is <a href="../book/python.html">code</a>.',
        "**Not this one.** $a_1 * b_1 < \\frac{c}{d} / 2$",
    ]
    options = [concepts.Option(*pair) for pair in zip(texts, replies, strict=True)]
    question = concepts.Question("odd", "Is $\\lambda > 1$?", options, "cell", None)
    alt = 'A "hill" > $1 & `2`'
    asked = [question_bank.Item("1. A & B", "odd", question, Image("a.png", b"\x89PNG"), alt)]
    moodle, canvas = question_bank.for_moodle(asked), question_bank.for_canvas("A & <B>", asked)
    ((stem, figures, found),) = READERS[kind](moodle if kind == "moodle.xml" else canvas)
    assert (stem, figures) == ("Is ⟦\\lambda > 1⟧?", [(alt, b"\x89PNG")])
    assert found == [
        (texts[0], "Right. It costs $5 or $6. *a) See chapter 4.", 100),
        (texts[1], "Not this one. $x$ < <b> is code.", 0),
        (texts[2], "Not this one. ⟦a_1 * b_1 < \\frac{c}{d} / 2⟧", 0),
    ]


def test_moodle_gets_a_category_before_each_chapters_questions(tmp_path):
    first, second = (question_bank.items(tmp_path / "html", x)[:2] for x in editions.masters()[2:4])
    quiz = ElementTree.fromstring(question_bank.for_moodle(first + second))
    assert [node.findtext("category/text") for node in quiz] == [
        *("Matrix population models/2. Power iteration", None, None),
        *("Matrix population models/3. Reproductive value", None, None),
    ]


def test_every_question_makes_sense_away_from_its_chapter():
    nearby = r"\b(figure|chart|table|cell|explorer)s? (above|below)|\b(next|last|previous) cell"
    for question in (x for master in MASTERS.values() for x in concepts.questions(master).values()):
        assert question.figure or not re.search(r"\b(chart|figure)\b", question.stem), question.name
        assert question.figure is None or question.figure != question.covers, question.name
        for text in (question.stem, *(option.reply for option in question.options)):
            assert not re.search(nearby, text), question.name
            assert "chapter's explorer" in text or not re.search("slider|explorer", text), text
