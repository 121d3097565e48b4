"""How a message names an argument. Chapter 15's page sets `NAMING`, to name its lists instead."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

from popteach.maths.support import options

NAMING: ContextVar[Callable[[str, Any], str]] = ContextVar("NAMING", default=options.option)


def option(name: str, value: Any = None) -> str:
    return NAMING.get()(name, value)
