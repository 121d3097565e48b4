"""Checks that say what went wrong with an answer, without giving the answer away."""

import importlib
from typing import Any

from popteach.exercises.checker import Checker

__all__ = ["Checker"]


def __getattr__(name: str) -> Any:
    if name == "ask":  # it is built on the course's own questions, so it is kept with them
        return importlib.import_module(f"{__name__}.questions.shared.ask")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
