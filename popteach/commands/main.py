"""Read the command line, and turn any refusal into one line on standard error."""

import argparse
import codecs
import importlib
import io
import os
import sys
from collections.abc import Sequence
from types import ModuleType
from typing import Any

from popteach.maths.support.options import NAMING, as_flag
from popteach.maths.support.validation import ModelError

COMMANDS = {
    "start": "lay out the student notebooks and open them",
    "analyze": "check and analyse the matrix in a file",
    "estimate": "make a matrix, with its limits, from census records",
    "assign": "make a problem set for each student",
    "grade": "mark the notebooks that were handed in",
}
CLASSROOM = ("start", "assign", "grade")  # these are in the package popteach_classroom
SPELLINGS = {"λ": "lambda", "→": "->", "–": "-", "“": '"', "”": '"', "×": "x", "\xa0": " "}


class KeepEveryValue(argparse.Action):
    """If an option is given again, add to its list, or else refuse. Never drop a value."""

    given_in: argparse.Namespace | None = None

    def __call__(self, parser: Any, namespace: Any, values: Any, flag: str | None = None) -> None:
        if self.given_in is namespace:
            earlier = getattr(namespace, self.dest)
            if self.nargs in ("+", "*"):
                values = earlier + values
            elif values != earlier:
                parser.error(f"{flag} is given twice, as {earlier} and as {values}. Give one.")
        self.given_in = namespace
        setattr(namespace, self.dest, values)


def _command(name: str) -> ModuleType:
    """It has `add_options` and `run`, and `REFUSAL` if it refuses with an error of its own."""
    package = "popteach_classroom" if name in CLASSROOM else "popteach"
    return importlib.import_module(f"{package}.commands.{name}")


def parser(only: Sequence[str] | None = None) -> argparse.ArgumentParser:
    """Each command lists its own options. Some are slow to import, so `only` can choose."""
    top = argparse.ArgumentParser(
        prog="popteach", description="An open course on matrix population models."
    )
    commands = top.add_subparsers(dest="command", required=True)

    for name, purpose in COMMANDS.items():
        own = commands.add_parser(name, help=purpose)
        own.register("action", None, KeepEveryValue)
        if only is None or name in only:
            _command(name).add_options(own)
    return top


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """Stand-ins for what a terminal's code page lacks."""
    assert isinstance(error, UnicodeEncodeError)
    letters = error.object[error.start : error.end]
    return "".join(SPELLINGS.get(c) or ascii(c)[1:-1] for c in letters), error.end


def main(arguments: Sequence[str] | None = None) -> int:
    codecs.register_error("spell out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell out")
    arguments = sys.argv[1:] if arguments is None else arguments
    refusal: type[Exception] = ModelError
    before = NAMING.set(as_flag)
    try:
        options = vars(parser(arguments[:1]).parse_args(arguments))
        command = _command(options.pop("command"))
        refusal = getattr(command, "REFUSAL", refusal)
        status = command.run(**options)
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # as under `| head`. Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130
    except ModuleNotFoundError as error:
        if error.name not in ("nbgrader", "psutil"):
            raise
        message = "Grading needs the instructor extra. In the course's folder, run: "
        message += 'pip install ".[instructor]"'
    except refusal as error:
        message = str(error)
    except OSError as error:
        message = f"{error.filename}: {error.strerror}." if error.filename else str(error)
    finally:
        NAMING.reset(before)
    print("popteach:", " ".join(message.split()), file=sys.stderr)
    return 1
