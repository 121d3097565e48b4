"""Chapter 15's lists, which write a call of `pt.estimate`. _static/live/own-file.js draws them.

The reader's choices are kept by the page. Each is a list of texts, under its argument's name.
"""

import json
import re
import sys
from collections.abc import Container, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

from popteach import ModelError, estimate
from popteach.census.coding import MAX_STAGES, in_order, is_blank, listed
from popteach.census.guess import CENSUS, STEP, WIDE, Guess, guess
from popteach.census.layouts import NO, YES
from popteach.census.sizes import class_names
from popteach.maths.support.options import NAMING
from popteach.maths.support.steps import growth_in_words
from popteach.reading import files, workbook
from popteach.reading.cells import number
from popteach.reading.census_records import all_columns, census_headings, starred

LABELS = {
    "sheet": "Sheet",
    "layout": "Layout",
    "stage": "Column of stages or sizes",
    "fate": "Column of fates",
    "time": "Column of census times",
    "id": "Columns that identify an individual",
    "offspring": "Column of offspring",
    "survived": "Column of survival",
    "dead": "Codes for dead",
    "alive": "Codes for alive",
    "breaks": "Limits of the size classes",
    "recruits": "How recruits are counted",
    "count": "Number of recruits",
    "offspring_stage": "Stages that recruits enter",
    "stages": "Order of the stages",
    "missing": "Missing individuals",
    "blank_offspring": "Blanks among the offspring",
    "dormant": "Absent, then seen again",
    "filter": "Leave out rows by",
    "where": "Rows to leave out",
    "step": "Time step",
}
RECRUITS = {
    "": "Each offspring is a recruit",
    "new": "Count the newcomers",
    "count": "I will give their number",
}
Cells = dict[str, list[str]]  # the different values of each column


class Lists:
    """The controls that apply, and the arguments of `estimate` that they give."""

    def __init__(self, choices: dict[str, Any]) -> None:
        self.choices = choices
        self.controls: list[dict[str, Any]] = []
        self.arguments: dict[str, Any] = {}
        self.lacking: list[str] = []
        self.remarks: list[str] = []  # on the guess, until the reader changes something
        self.named: set[str] = set()  # the arguments that the messages speak of
        self.guessed: dict[str, Any] = {}
        self.layout = self.refusal = ""

    def given(self) -> dict[str, Any]:
        """The arguments that have a value, which may be 0 recruits."""
        chosen = {x: y for x, y in self.arguments.items() if y or (x, y) == ("recruits", 0)}
        return {x: y for x, y in chosen.items() if x not in ("layout", "filter")}

    def add(self, name: str, kind: str, value: list[str], **more: Any) -> None:
        self.choices[name] = value
        self.controls.append(dict(name=name, kind=kind, label=LABELS[name], value=value, **more))

    def one(self, name: str, options: Any, blank: str = "", hint: str = "") -> str:
        """A list to choose one from. `blank` is the words for choosing none, if that is allowed."""
        words = options if isinstance(options, dict) else {x: x for x in options}
        value = next((x for x in self.choices.get(name, []) if x in words), "")
        if not (value or blank):
            self.lacking.append(name)
        shown = {"": blank or "Choose…"} if blank or not value else {}
        self.add(name, "one", [value], options=[*(shown | words).items()], hint=hint)
        self.arguments[name] = value
        return value

    def several(self, name: str, options: list[str], hint: str = "") -> list[str]:
        value = [x for x in self.choices.get(name, []) if x in options]
        if options:
            self.add(name, "several", value, options=options, hint=hint)
        self.arguments[name] = value
        return value

    def typed(self, name: str, hint: str) -> str:
        self.add(name, "typed", self.choices.get(name) or [""], hint=hint)
        return self.choices[name][0].strip()


@contextmanager
def _naming(offered: Container[str]) -> Iterator[set[str]]:
    """Make messages name the lists in place of the arguments, and collect which they name."""
    named: set[str] = set()

    def words(name: str, value: Any) -> str:
        named.add(name)
        if name not in offered or (name == "offspring" and value):
            return f"the argument {name} (for which you must change the code in the cell below)"
        if name == "where" and "!=" in str(value):
            column, _, left_out = value.rpartition("!=")
            return f"“{column}” under “{LABELS['filter']}”, and then tick “{left_out}”"
        shown = {"recruits": RECRUITS, "dormant": {"True": "dormant"}}.get(name, {})
        values = ", ".join(shown.get(x, x) for x in listed(value))
        return f"“{values}” under " * bool(values) + f"“{LABELS[name]}”"

    before = NAMING.set(words)
    try:
        yield named
    finally:
        NAMING.reset(before)


def _columns(lists: Lists, cells: Cells) -> list[str]:
    """Ask for the layout and its columns, and return the stages or sizes that they hold."""
    layouts = {
        STEP: STEP.capitalize(),
        CENSUS: CENSUS.capitalize(),
        WIDE: "Columns for each census",
    }
    layout, headings = lists.one("layout", layouts), [*cells]
    stars = {x: parts for x, parts in starred(cells).items() if "*" in x and layout == WIDE}
    cells = {x: [y for part in stars[x] for y in cells[part]] for x in stars} | cells
    hint = "The * stands for the census." if stars else ""
    staged = [lists.one("stage", [*stars] if layout == WIDE else headings, hint=hint)]
    if layout == STEP:
        staged.append(lists.one("fate", headings, hint="The stage or size one step later."))
    if layout == CENSUS:
        lists.one("time", headings)
    lists.one("offspring", [*cells], hint="It may count flowers, fruits or seeds.")
    survived = lists.one("survived", [*cells], "There is none")
    if layout == CENSUS and not lists.several("id", headings, "Tick the plot too, if tags repeat."):
        lists.lacking.append("id")
    held = in_order([*{x for name in staged for x in cells.get(name, []) if not is_blank(x)}])
    _deaths(lists, held, cells.get(survived, []))
    return [x for x in held if x not in lists.arguments["dead"]]


def _deaths(lists: Lists, held: list[str], survival: list[str]) -> None:
    """Offer the codes that the column of survival holds, or else those among the stages."""
    if survival:
        usual = () if "alive" in lists.guessed else YES | NO  # 1 may mean dead
        codes = [x for x in {*survival} if not is_blank(x) and x.casefold() not in usual]
        codes = in_order(codes)[:MAX_STAGES]
        lists.several("dead", codes + [x for x in held if x.isalpha() and x.casefold() in NO])
        lists.several("alive", codes)
    else:
        # Among many sizes, only a word or a number below any real size can be a code.
        codes = [x for x in held if len(held) < 15 or (number(x) or 0) <= 0][:MAX_STAGES]
        vanish = {"dead", "dead-unless-seen"} & {*lists.choices.get("missing", [])}
        if not (lists.several("dead", codes) or vanish):
            lists.lacking.append("dead" if codes else "survived")


def _stages(lists: Lists, names: list[str]) -> list[str]:
    """Ask for the limits if there are sizes, and return the names of the stages."""
    sizes = [x for x in names if number(x) is not None]
    hint = "Such as 2 8 20, with a point for any decimals. Leave it empty if these are stages."
    if len(sizes) > 2 and (typed := re.findall(r"[^\s,;]+", lists.typed("breaks", hint))):
        class_names(typed, [])  # which refuses anything but rising numbers
        breaks = [int(x) if x.is_integer() else x for x in map(number, typed) if x is not None]
        words = [x for x in names if number(x) is None]
        names = words + class_names(listed(breaks), [])[1]
        lists.arguments |= {"breaks": breaks, "stages": names if words else []}
    return names if len(names) <= MAX_STAGES else []


def _recruits(lists: Lists, names: list[str]) -> None:
    hint = "Newcomers, or your number, are shared among the parents by the column of offspring."
    how = lists.one("recruits", RECRUITS, RECRUITS[""], hint)
    if how == "count":
        count = lists.typed("count", "In all the steps together.")
        if not re.fullmatch(r"\d{1,12}(\.\d+)?", count):
            lists.lacking.append("count")
        else:
            lists.arguments["recruits"] = float(count) if "." in count else int(count)
    if how == "new":
        lists.several("offspring_stage", names, "If you tick none, they enter the first stage.")
    else:
        lists.one("offspring_stage", names, "The first stage")
    if lists.arguments.get("stages") and not lists.arguments["offspring_stage"]:
        lists.lacking.append("offspring_stage")  # words among sizes have no natural order


def _rows(lists: Lists, cells: Cells) -> None:
    if censuses := census_headings(lists.arguments["stage"], [*cells]):
        cells = {"census": [*censuses.values()]} | cells
    few = [x for x in cells if 1 < len(cells[x]) <= MAX_STAGES]
    if column := lists.one("filter", few, "Use every row"):
        values = in_order(cells[column])
        left_out = lists.several("where", values, "Steps that begin at these rows are not used.")
        lists.arguments["where"] = left_out and {column: [x for x in values if x not in left_out]}


def _assumptions(lists: Lists) -> dict[str, dict[str, str]]:
    """Lists that appear only once the records call for them."""
    missing = {"drop": "drop: leave them out", "dead": "dead: count them as dead"}
    blanks = {"zero": "zero: there were none", "skip": "skip: nobody counted"}
    if "fate" in lists.arguments:  # such rows do not show who was seen again
        return {"missing": missing, "blank_offspring": blanks}
    missing["dead-unless-seen"] = "dead-unless-seen: dead if never seen again"
    return {"missing": missing, "blank_offspring": blanks, "dormant": {"yes": "dormant"}}


@lru_cache(2)
def _sheets(data: bytes) -> list[str]:
    """A workbook's sheets, with the longest first."""
    if not data.startswith(b"PK\x03\x04"):
        return []
    grids = workbook.grids(data, None, "This workbook is too large. Save the records as CSV.")
    return sorted(grids, key=lambda title: -len(grids[title]))


@lru_cache(2)
def _read(file: str, data: bytes, sheet: str | None) -> tuple[Guess, set[str], Cells]:
    """`data` makes sure that a corrected file is read afresh."""
    with _naming(LABELS) as named:
        guessed = guess(file, sheet)
    return guessed, named, {x: c.values for x, c in all_columns(file, sheet, None).items()}


def _start(lists: Lists, file: str) -> Cells:
    """Read the file. Unless the choices were made for these headings, set them from the guess."""
    data, choices, sheet = files.read_bytes(Path(file)), lists.choices, None
    if len(sheets := _sheets(data)) > 1:
        choices["sheet"] = [*choices.get("sheet", []), sheets[0]]
        sheet = lists.one("sheet", sheets)
    guessed, named, cells = _read(file, data, sheet)
    lists.layout, lists.guessed = f"It seems to have {guessed.layout}.", guessed.arguments
    if choices.get("headings") != guessed.headings:
        choices.clear()
        choices |= {name: listed(value) for name, value in guessed.arguments.items()}
        column, _, last = guessed.arguments.get("where", "").rpartition("!=")
        choices |= {"headings": guessed.headings, "layout": [guessed.layout], "where": [last]}
        choices |= {"filter": [column], "breaks": [" ".join(choices.get("breaks", []))]}
        lists.remarks, lists.named = guessed.remarks, {*named}
    return cells


def _ask(lists: Lists, cells: Cells) -> list[str]:
    """Make the lists that every file has, and return the names of the stages."""
    choices, held = lists.choices, _columns(lists, cells)
    try:
        names = _stages(lists, held)
    except ModelError as error:  # the other lists stay in view while the limits are mended
        names, lists.refusal = choices.get("names", []), str(error)
    ticked = {*choices.get("offspring_stage", [])}
    if len(ticked) > 1 and ticked == {*choices.get("names", [])} != {*names}:
        choices["offspring_stage"] = names  # new limits rename the stages, but all stay ticked
    _recruits(lists, names)
    _rows(lists, cells)
    # An order holds only for the stages and the rows for which it was chosen.
    if [names, lists.arguments.get("where")] != [choices.get("names"), choices.get("rows")]:
        choices |= {"names": names, "rows": lists.arguments.get("where"), "stages": []}
    lists.arguments["stages"] = choices.get("stages") or lists.arguments.get("stages")
    lists.arguments["step"] = lists.typed("step", "Such as 1 year or 6 months, if you know it.")
    for name, options in _assumptions(lists).items():
        lists.arguments[name] = next((x for x in choices.get(name, []) if x in options), "")
    lists.arguments["dormant"] = bool(lists.arguments.get("dormant"))
    return names


def _call(file: str, arguments: dict[str, Any]) -> str:
    def written(value: Any) -> str:
        return "True" if value is True else json.dumps(value, ensure_ascii=False)

    lines = "".join(f"    {name}={written(value)},\n" for name, value in arguments.items())
    return f"file = {written(file)}\n\nresult = pt.estimate(\n    file,\n{lines})\nresult"


def _estimated(lists: Lists, file: str, arguments: Any) -> tuple[str, list[Any], list[str]]:
    """λ or the refusal, the tables and notes, and the stages in their order."""
    wanted = ", ".join(f"“{LABELS[x]}”" for x in lists.lacking)
    if lists.refusal or wanted:
        return lists.refusal or f"To see λ, fill in {wanted}.", [], []
    try:
        result = estimate(file, **arguments)
    except ModelError as error:
        return str(error), [], []
    found, (fates, *records) = (section.parts for section in result._sections()[:2])
    news = growth_in_words(result.growth_rate, result.model.step)
    return news, [fates, *found, *records], [*result.stages]


def answer(file: str, choices: dict[str, Any]) -> dict[str, Any]:
    """The lists for these choices, the call that they make, and its results or its refusal."""
    lists = Lists(choices)
    reply = {"controls": lists.controls, "choices": choices, "code": "", "parts": []}
    try:
        with _naming(LABELS):
            names = _ask(lists, _start(lists, file))
    except ModelError as error:
        return reply | {"news": str(error), "layout": ""}
    arguments = lists.given()
    reply["code"] = _call(file, arguments)
    with _naming({*LABELS} - ({"id", "time"} - {*lists.arguments})) as named:
        news, parts, order = _estimated(lists, file, arguments)
    parts[2:2] = lists.remarks  # after the table of fates and λ
    for name, options in _assumptions(lists).items():
        if name in {*choices, *named, *lists.named}:
            lists.one(name, options, "Not chosen")
    if len(order := choices["stages"] or order or names) > 1:
        lists.controls.append(
            dict(name="stages", kind="order", label=LABELS["stages"], value=order)
        )
    reply["parts"] = [
        {"text": x} if isinstance(x, str) else {"html": x._repr_html_()} for x in parts
    ]
    return reply | {"news": news, "layout": lists.layout}


def send(asked: str) -> None:
    """The page runs this as a cell, so what it prints goes to a `Screen`."""
    sys.stdout.send(kind="lists", **answer(*json.loads(asked)))  # type: ignore[union-attr]
