"""Do the slow parts of a first run while the reader reads. _static/live/python.js asks for them.

The work is cut into short steps, so that a Run which is pressed meanwhile waits for only one.
Nothing here may change what a run gives.
"""

import contextlib
import gc
import re
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from typing import Any

import popteach
from in_page import runner
from in_page.needs import Cell, needed
from in_page.showing import Screen
from popteach import datasets, plots
from popteach.exercises import questions

Step = Callable[[], object]
# Each of these imports much of what the next one needs.
MATPLOTLIB = ("", ".font_manager", ".text", ".axes", ".figure", ".pyplot")

_steps: list[Step] = []


def page(job: dict[str, Any], send: Callable[..., None]) -> None:
    """`job` has the page's `name`, `checks` and published `sources`, and `opening` cells to run.

    Of those cells, only the statements that every run needs are run: the ones that make `check`.
    """
    variables = runner.the_runner().variables
    if job["opening"]:
        blank = {"key": "ahead", "source": "", "own": False}
        runner.answer({"cells": [*job["opening"], blank], "checks": [], "width": 0}, send)
        if check := variables.get("check"):
            # Even a blank answer makes a check work out the right one, which it then remembers.
            _steps.extend(partial(check.verdict, name, ...) for name in job["checks"])
    _steps[:0] = _for_page(job["name"], job["sources"])


def _for_page(name: str, sources: list[str]) -> Iterator[Step]:
    code = "\n".join(sources)
    checks = [f"{questions.__name__}.{x}" for x in (name.replace("-", "_"), "shared.slips_in_code")]
    named = re.findall(r"^(?:from|import) (popteach[\w.]*)", code, re.M)
    for module in dict.fromkeys([*checks, "numpy.random", *named]):
        yield partial(import_module, module)
    for tool in sorted(set(re.findall(r"\bpt\.(\w+)", code)) - set(vars(popteach))):
        yield partial(getattr, popteach, tool)
    yield lambda: needed([Cell("", source, False) for source in sources], [])  # parses them all


def figures(width: int, send: Callable[..., None]) -> None:
    """Import Matplotlib and draw with it, since its first figure is much the slowest."""
    _steps.extend(partial(import_module, f"matplotlib{part}") for part in MATPLOTLIB)
    _steps.append(lambda: [getattr(plots, name) for name in plots.__all__])
    _steps.append(partial(_draw, width))


def _draw(width: int) -> None:
    oak = datasets.oak()
    try:
        ax = plots.axes()
        ax.semilogy(popteach.stable_distribution(oak), label="λ")  # its scale needs mathematics
        ax.legend()
    finally:
        Screen(lambda **_: None, width).show_figures()


def step(*_: Any) -> bool:
    """Take the next step, and say whether there are more."""
    # A run that needs whatever failed here will meet the same trouble, and will explain it.
    with contextlib.suppress(Exception, runner.NotFetched):
        _steps.pop(0)()
    if not _steps:
        gc.collect()
        gc.freeze()  # or a later run would pause to look through all that has been imported
    return bool(_steps)
