"""No command loses the value of an option, and each reader is told of options in their own way."""

import argparse
import ast
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

import popteach as pt
from popteach.commands.main import COMMANDS, main, parser
from popteach.maths.support.options import for_shell

NEEDED = {"start": [], "assign": ["cactus", "--roster=r"]}


def options(command):
    (commands,) = [x for x in parser([command])._actions if isinstance(x.choices, dict)]
    return [x for x in commands.choices[command]._actions if x.option_strings and x.nargs != 0]


@pytest.mark.parametrize("command", COMMANDS)
def test_an_option_given_twice_keeps_both_values_or_is_refused(command, capsys):
    assert options(command)
    for action in options(command):
        flag, values = action.option_strings[0], [*(action.choices or ["1", "0"])][:2]
        if str(action.default) in values:  # a first value that is the default is still a value
            values.sort(key=lambda x: x != str(action.default))
        needed = [x for x in NEEDED.get(command, ["file"]) if not x.startswith(flag)]
        arguments = [command, *needed, flag, values[0], flag, values[1]]
        if action.nargs == "+" or isinstance(action, argparse._AppendAction):
            found = getattr(parser([command]).parse_args(arguments), action.dest)
            assert found == [*map(action.type or str, values)], flag
        else:
            with pytest.raises(SystemExit):
                parser([command]).parse_args(arguments)
            assert f"{flag} is given twice" in capsys.readouterr().err


def test_a_parser_can_be_used_again_and_one_value_can_be_repeated():
    once = parser(["analyze"])
    for seed in "12":
        assert once.parse_args(["analyze", "f", "--seed", seed, "--seed", seed]).seed == int(seed)


def test_no_text_outside_the_commands_holds_a_flag():
    root = Path(pt.__file__).parent
    for path in root.rglob("*.py"):
        if path.parent.name != "commands" and path.name != "options.py":
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                if isinstance(node, ast.Constant) and isinstance(node.value, str):
                    assert not re.search(r"(?:^|[ (`])--[a-z]{2}", node.value), (path, node.lineno)


def test_one_refusal_names_a_flag_in_the_terminal_and_an_argument_in_python(tmp_path, capsys):
    (file := tmp_path / "r.csv").write_text("now,next,young\n1,2,0\n2,x,2\n2,,1")
    columns = {"stage": "now", "fate": "next", "offspring": "young", "dead": "x"}
    assert main(["estimate", str(file), *(f"--{k}={x}" for k, x in columns.items())]) == 1
    assert "with --missing" in (said := capsys.readouterr().err) and "missing=" not in said
    with pytest.raises(pt.ModelError, match="with missing=") as refusal:
        pt.estimate(file, **columns)
    assert "--" not in str(refusal.value)


def test_a_shell_gives_back_the_words_as_they_were():
    words = ["stage*", "size (cm)", "it's", 'say "x"', "$HOME", "`id`", "a\\b", "a!b", "x!=1", ""]
    line = " ".join(map(for_shell, words))
    assert shlex.split(line) == words
    if shell := shutil.which("sh"):
        printed = subprocess.check_output([shell, "-c", f"printf '%s\\n' {line}"], text=True)
        assert printed.splitlines() == words
