"""Name an option in a message as its reader would type it: in Python, or in a terminal."""

import json
import re
import shlex
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

# The command sets this to `as_flag`, and chapter 15's page to a function that names its lists.
NAMING: ContextVar[Callable[[str, Any], str]] = ContextVar("NAMING")


def option(name: str, value: Any = None) -> str:
    """Such as `offspring_stage="seed"`, or in a terminal `--offspring-stage seed`."""
    return NAMING.get(_as_argument)(name, value)


def in_terminal() -> bool:
    return NAMING.get(None) is as_flag


def _as_argument(name: str, value: Any) -> str:
    written = repr(value) if isinstance(value, bool) else json.dumps(value, ensure_ascii=False)
    return f"{name}={written * (value is not None)}"


def as_flag(name: str, value: Any = None) -> str:
    flag = f"--{name.replace('_', '-')}"
    if value is None or value is True:
        return flag
    words = [*map(str, value if isinstance(value, list) else [value])]
    if any(word.startswith("-") for word in words):  # which would be taken for a flag
        return " ".join(f"{flag}={for_shell(word)}" for word in words)
    between = " " if name in ("id", "stages", "breaks") else f" {flag} "
    return f"{flag} {between.join(map(for_shell, words))}"


def for_shell(word: str) -> str:
    """In double quotation marks where those are safe, because Windows knows no others."""
    if re.fullmatch(r"[\w./:+-]+", word):
        return word
    return shlex.quote(word) if re.search(r'["$`\\]|!(?!=)', word) else f'"{word}"'
