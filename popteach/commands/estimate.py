"""`popteach estimate`: from census records to a matrix, with its limits."""

import json
import textwrap
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

import popteach as pt
from popteach.census.choices import READINGS
from popteach.census.guess import Guess, guess
from popteach.maths.support.options import as_flag, for_shell


def add_options(parser: ArgumentParser) -> None:
    parser.description = "Give only the file, to see its headings and a command to read it."
    parser.add_argument("file", type=Path, metavar="FILE", help="CSV, text or .xlsx")
    add = parser.add_argument_group("the columns").add_argument
    add("--stage", metavar="COLUMN", help='the stage or size; in "stage*", * is the census')
    add("--fate", metavar="COLUMN", help="the stage one step later, or the code for dead")
    add("--offspring", action="append", metavar="COLUMN", help="how many it left in that step")
    add("--survived", metavar="COLUMN", help="1 or 0, if death has a column of its own")
    add("--id", nargs="+", action="extend", metavar="COLUMN", help="who it is, if no --fate")
    add("--time", metavar="COLUMN", help="the census, if no --fate")
    add = parser.add_argument_group("what they mean").add_argument
    add("--dead", action="append", metavar="CODE", help="how the dead or absent are coded")
    add("--stages", nargs="+", metavar="STAGE", help="in order; offspring enter the first")
    add("--breaks", nargs="+", metavar="SIZE", help="the upper limits of the classes of size")
    add("--dormant", action="store_true", help="absent and then seen again means dormant")
    add("--missing", choices=READINGS, help="what became of those with no fate")
    add("--alive", action="append", metavar="CODE", help="seen alive, but given no stage")
    add("--blank-offspring", choices=["zero", "skip"], help="none, or not counted")
    about = "where offspring enter, if not the first; STAGE=0.3 gives it a share of them"
    add("--offspring-stage", action="append", metavar="STAGE", help=about)
    add("--known", action="append", metavar="ENTRY", help='such as "seed to seed = 0.3"')
    add("--recruits", type=count, metavar="N|new", help="share these out by the offspring column")
    add("--step", metavar="TIME", help='between censuses, such as "6 months"')
    add = parser.add_argument_group("which rows").add_argument
    add("--where", action="append", metavar="TEST", help="site=A,B or year=1..11 or year!=12")
    add("--by", metavar="COLUMN", help="also estimate each year or site by itself")
    add("--sheet", help="the sheet of a workbook")
    add("--encoding", help="such as cp1250, if names come out garbled")
    add = parser.add_argument_group("the results").add_argument
    add("--resamples", type=int, default=2000, metavar="N", help="2000 unless you say")
    add("--seed", type=int, default=0, metavar="N", help="0 unless you say")
    add("--json", dest="as_json", action="store_true", help="print JSON")
    add("--report", type=Path, metavar="OUT", help="also write .html or .xlsx")
    add("--overwrite", action="store_true", help="replace OUT if it exists")


def count(text: str) -> float | str:
    return text if text == "new" else int(text) if text.isdecimal() else float(text)


def run(file: Path, as_json: bool, report: Path | None, overwrite: bool, **options: Any) -> int:
    if not (options["stage"] and options["offspring"]):
        others = {*options} - {"sheet", "encoding", "resamples", "seed"}
        if report or any(options[name] for name in others):
            raise pt.ModelError(
                "Name the columns with --stage and --offspring. To see the headings, and a command "
                "that would read them, give only the file."
            )
        found = guess(file, options["sheet"], options["encoding"])
        print(json.dumps(found._asdict()) if as_json else _suggestion(file, found))
        return 0
    if report and report.exists() and report.samefile(file):
        raise pt.ModelError(f"The report would replace {file} itself. Give it another name.")
    result = pt.estimate(file, **options)
    if report:
        result.write_report(report, overwrite=overwrite)
    if as_json:
        print(json.dumps(result.as_dict(), allow_nan=False))
    else:
        print(result.summary() + (f"\n\nWrote {report}" if report else ""))
    return 0


def _suggestion(file: Path, found: Guess) -> str:
    name = "./" * str(file).startswith("-") + file.as_posix()
    flags = [as_flag(name, value) for name, value in found.arguments.items()]
    flags += [as_flag(name, "CODE" if name == "dead" else "COLUMN") for name in found.lacking]
    before = [
        f"The headings are: {', '.join(found.headings)}.",
        f"The file seems to have {found.layout}. Nothing has been estimated yet. This command is "
        "a guess, so check it before you run it"
        + ", and replace the words in capitals" * bool(found.lacking)
        + ":",
    ]
    after = ["If the file holds matrices, and not records, use popteach analyze."]
    after = found.remarks + after * ("stage" in found.lacking)
    command = " ".join(["popteach estimate", for_shell(name), *flags])
    wrap = textwrap.TextWrapper(100, break_long_words=False, break_on_hyphens=False).fill
    return "\n\n".join([*map(wrap, before), command, *map(wrap, after)])
