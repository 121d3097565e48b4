"""Python's end of `Sandbox.call`, which _static/live/sandbox.js describes."""

import json
import traceback
from collections.abc import Callable
from importlib import import_module
from typing import Any


def call(name: str, data: str, post: Callable[[str], None]) -> str | bytes:
    """Call the function with this dotted name, and return its bytes, or its ending as JSON."""

    def send(**message: Any) -> None:
        post(json.dumps({"kind": "message", "value": message}, allow_nan=False))

    module, _, function = name.rpartition(".")
    try:
        value = getattr(import_module(module), function)(json.loads(data), send)
        if isinstance(value, bytes):
            return value
        return json.dumps({"kind": "done", "value": value}, allow_nan=False)
    except BaseException:
        return json.dumps({"kind": "error", "why": traceback.format_exc()[-2000:]})
