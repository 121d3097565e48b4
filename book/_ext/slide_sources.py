"""Read a deck's source, with what it takes from its master. See book/contributing.md."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import concepts
from nbformat import NotebookNode
from pictures import Picture, picture

from popteach import datasets
from popteach_classroom import editions


@dataclass
class Slide:
    """Every piece of text is a paragraph of Markdown."""

    title: str
    text: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    formulas: list[str] = field(default_factory=list)
    options: list[str] = field(default_factory=list)
    table: list[list[str]] = field(default_factory=list)
    figure: Picture | None = None


def read(source: str, master: Path, site: Path) -> list[Slide]:
    notebook = editions.read(master)
    source = re.sub(r"@explorer (\w+)", lambda found: _explorer(notebook, found[1]), source)
    slides = [Slide(editions.title(notebook))]
    for line in filter(None, map(str.strip, source.splitlines())):
        slide = slides[-1]
        match line.split(maxsplit=1):
            case ["#", title]:
                slides.append(Slide(title))
            case [">", note]:
                slide.notes.append(note)
            case ["$$", formula]:
                slide.formulas.append(f"${formula}$")
            case ["|", row]:
                slide.table.append([cell.strip() for cell in row.removesuffix("|").split("|")])
            case ["@figure", cell_id]:
                slide.figure = picture(site, master, cell_id)
            case ["@matrix", name] if hasattr(datasets, name):
                model = getattr(datasets, name)()
                slide.table = [["to ↓  from →", *model.stages]]
                for stage, rates in zip(model.stages, model.matrix, strict=True):
                    slide.table.append([stage, *(f"{rate:,g}" for rate in rates)])
            case ["@objectives"]:
                slide.text += re.findall(r"^(- .*?)[;.]?$", notebook.cells[0].source, re.M)
            case ["@question", name]:
                if figure := _ask(slide, notebook, name).figure:
                    slide.figure = picture(site, master, figure)
            case _ if line.startswith("@"):
                raise ValueError(f"“{line}” names nothing that a slide can show.")
            case _:
                slide.text.append(line)
    return slides


def _explorer(notebook: NotebookNode, name: str) -> str:
    for cell in notebook.cells:
        if cell.cell_type == "code" and f"explorers.{name}(" in cell.source:
            title = cell.outputs[-1].data["text/plain"].partition(". ")[0]
            return f"the explorer “{title}” on the chapter's page"
    raise ValueError(f"The chapter has no explorer called {name}.")


def _ask(slide: Slide, notebook: NotebookNode, name: str) -> concepts.Question:
    """The answer and the replies go only into the notes, where the class cannot see them."""
    asked = {question.name: question for question in concepts.questions(notebook).values()}
    if name not in asked:
        raise ValueError(f"The chapter has no concept question called {name}.")
    question = asked[name]
    slide.text += question.stem.split("\n\n")
    slide.options = [option.text for option in question.options]
    slide.notes.append(f"**The answer is {'ABCD'[question.options.index(question.answer)]}.**")
    for letter, option in zip("ABCD", question.options, strict=False):
        slide.notes.append(f"{letter}. {option.text}. {option.reply}")
    return question
