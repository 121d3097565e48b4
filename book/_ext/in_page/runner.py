"""Run one cell as Run All would reach it, and check it. _static/live/python.js calls `answer`.

The cells that ran last time are remembered, each with a snapshot from before it. A new run starts
from the last snapshot that it shares with them, so nothing is left over from an edited cell.
"""

import ast
import contextlib
import json
import linecache
import logging
import os
import re
import sys
import warnings
from collections.abc import Callable
from dataclasses import asdict
from functools import cache
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any, NamedTuple

from in_page.needs import Cell, needed
from in_page.showing import EndlessPrinting, Screen
from in_page.snapshots import Snapshot, TooLarge
from popteach.exercises import cell_history as notebook
from popteach.exercises.python_errors import explain
from popteach.exercises.verdict import wrong

# What each import that is fetched only on demand belongs to.
ON_DEMAND = {"matplotlib": "matplotlib", "mpl_toolkits": "matplotlib", "scipy": "scipy"}
ON_DEMAND |= dict.fromkeys(["openpyxl", "odf", "xlrd", "charset_normalizer"], "files")
PRINTING = "was stopped, because it kept on printing. Look for a `print` in a loop that never ends."


class NotFetched(KeyboardInterrupt):
    """Ends the run, which starts again once the package is here. Checks let an interrupt pass."""


class Step(NamedTuple):
    key: str
    source: str
    statements: tuple[int, ...] | None  # None for all of them


class Done(NamedTuple):
    step: Step
    before: Snapshot | None
    trouble: str


class Runner:
    def __init__(self) -> None:
        self.variables: dict[str, Any] = {}
        self.done: list[Done] = []
        self.in_use: set[tuple[str, int]] = set()  # only grows, so that runs keep a common start
        self.lacking, self.out_of_memory = "", False
        self.without: list[str] = []  # what could not be fetched

    def find_spec(self, name: str, *_: Any) -> None:
        """Python asks this about every import. Note one that has yet to be fetched."""
        if name in ON_DEMAND and not PathFinder.find_spec(name):
            self.lacking = ON_DEMAND[name]
            raise NotFetched

    def run(self, job: str, post: Callable[[str], None]) -> str:
        """`job` has the `cells` up to the one to run, its `checks`, and the page's `width`."""

        def send(**message: Any) -> None:
            post(json.dumps(message))

        self.lacking, result = "", {}
        with contextlib.suppress(NotFetched):
            result = self._run(json.loads(job), send)
        if self.lacking:
            return json.dumps({"lacking": self.lacking})
        return json.dumps({**result, "restart": self.out_of_memory})

    def _run(self, job: dict[str, Any], send: Callable[..., None]) -> dict[str, Any]:
        cells = [Cell(x["key"], _without_magics(x["source"]), x["own"]) for x in job["cells"]]
        *earlier, last = plan = self._plan(cells, job["checks"])
        self.without = job.get("without", [])
        if self.without:  # so that only the statements that need it are lost
            earlier = [single for step in earlier for single in _one_by_one(step)]
            plan = [*earlier, last]
        self._rewind(earlier, fresh=job.get("fresh", False))
        early: dict[str, Any] = {}

        def judge_early() -> None:
            early.update(self._judge(cells, job["checks"]))
            send(kind="judged", **early)

        for step in plan[len(self.done) :]:
            send(kind="running", key=step.key)
            screen = Screen(send if step is last else None, job["width"])
            self._step(step, screen, judge_early if step is last and job["checks"] else None)
        return early if early and not self.done[-1].trouble else self._judge(cells, job["checks"])

    def _judge(self, cells: list[Cell], checks: list[str]) -> dict[str, Any]:
        troubles = {done.step.key: done.trouble for done in self.done if done.trouble}
        notebook.history.clear()
        notebook.history.extend(notebook.Cell(x.source, troubles.get(x.key, "")) for x in cells)
        trouble, verdicts = troubles.pop(cells[-1].key, ""), self._check(checks)
        for name, verdict in verdicts.items():
            if trouble and verdict["status"] == "blank":
                verdicts[name] = asdict(wrong("error", f"Your answer cell {trouble}"))
        return {"verdicts": verdicts, "trouble": trouble, "earlier": [*troubles]}

    def _plan(self, cells: list[Cell], checks: list[str]) -> list[Step]:
        self.in_use |= needed(cells, checks)
        plan = []
        for k, cell in enumerate(cells):
            chosen = tuple(sorted(n for key, n in self.in_use if key == cell.key))
            if cell.own or k in (0, len(cells) - 1):
                plan.append(Step(cell.key, cell.source, None))
            elif chosen:
                plan.append(Step(cell.key, cell.source, chosen))
        return plan

    def _rewind(self, earlier: list[Step], fresh: bool) -> None:
        shared = 0
        for done, step in zip([] if fresh else self.done, earlier, strict=False):
            if done.step != step:
                break
            shared += 1
        while 0 < shared < len(self.done) and not self.done[shared].before:
            shared -= 1
        if shared == 0:
            self.variables.clear()
        elif shared < len(self.done) and (snapshot := self.done[shared].before):
            snapshot.restore()
        del self.done[shared:]

    def _step(self, step: Step, screen: Screen, judge: Callable[[], None] | None) -> None:
        """`judge` is called before any figure is drawn, since drawing takes most of the time."""
        before = None
        with contextlib.suppress(TooLarge, MemoryError):
            before = Snapshot(self.variables, self.done[-1].before if self.done else None)
        # Until it ends, this step matches no other, so one that is cut short is never built on.
        self.done.append(Done(step._replace(key=""), before, ""))
        self.variables.update(__name__="__main__")
        self.variables.setdefault("display", _display)
        files, trouble = _files(), ""
        try:
            with (
                contextlib.redirect_stdout(screen),  # type: ignore[type-var]
                contextlib.redirect_stderr(screen),  # type: ignore[type-var]
                warnings.catch_warnings(),
            ):
                warnings.showwarning = lambda message, *_: print(f"Warning: {message}")
                warnings.filterwarnings("ignore", ".*non-interactive|.*non-GUI")  # plt.show()
                try:
                    _execute(step, self.variables, screen)
                    if judge and screen.take_figures():
                        screen.flush()
                        judge()
                finally:
                    screen.show_figures()
        except EndlessPrinting:
            trouble = PRINTING
        except NotFetched:
            pass
        except BaseException as error:
            if isinstance(error, MemoryError):
                self.out_of_memory = True
                self.variables.update({k: None for k in self.variables if k != "check"})
            trouble = explain(error, self.variables)
        for path, _ in sorted(_files() - files)[:10]:
            screen.offer(path)
        if self.lacking in self.without and not screen.send:
            self.lacking = ""  # earlier code goes without it
        if self.lacking:  # even if the reader's own `except` swallowed it
            raise NotFetched
        self.done[-1] = Done(step, before, trouble)

    def _check(self, names: list[str]) -> dict[str, Any]:
        verdicts, show = {}, notebook.show
        for name in names:
            notebook.show = lambda verdict, name=name: verdicts.update({name: asdict(verdict)})  # type: ignore[assignment, misc]
            try:
                with contextlib.redirect_stdout(Screen()):  # type: ignore[type-var]
                    exec(f"check({name!r})", self.variables)
            except Exception:
                message = (
                    "The check could not run. Put back the example that makes `check`, near the "
                    "top of the page, and give nothing else that name."
                )
                verdicts[name] = {"status": "blank", "message": message, "mistake": ""}
            finally:
                notebook.show = show
        Screen().show_figures()
        return verdicts


def _one_by_one(step: Step) -> list[Step]:
    try:
        statements = step.statements or range(len(ast.parse(step.source).body))
    except (SyntaxError, ValueError):
        return [step]
    return [step._replace(statements=(k,)) for k in statements]


def _execute(step: Step, variables: dict[str, Any], screen: Screen) -> None:
    file = f"<{step.key}>"
    linecache.cache[file] = len(step.source), None, step.source.splitlines(True), file
    body = ast.parse(step.source, file).body
    if step.statements is not None:
        body = [body[k] for k in step.statements]
    last = body.pop() if body and isinstance(body[-1], ast.Expr) else None
    exec(compile(ast.Module(body, []), file, "exec"), variables)
    if isinstance(last, ast.Expr):
        value = eval(compile(ast.Expression(last.value), file, "eval"), variables)
        silenced = re.search(r";\s*(#.*)?\s*\Z", step.source)
        if value is not None and value is not ... and not silenced:
            screen.display(value)


def _display(*values: Any) -> None:
    if isinstance(sys.stdout, Screen):
        sys.stdout.display(*values)


def _without_magics(source: str) -> str:
    """A notebook from JupyterLab may have lines that only set IPython up."""
    return re.sub(r"^%(matplotlib|config)\b.*", "", source, flags=re.M)


def _files() -> set[tuple[Path, int]]:
    return {(path, path.stat().st_mtime_ns) for path in Path().iterdir() if path.is_file()}


@cache
def the_runner() -> Runner:
    os.environ.update(MPLBACKEND="Agg", POPTEACH_SITE="1", POPTEACH_QUIET="1")
    logging.getLogger("matplotlib").setLevel(logging.ERROR)  # such as news of its font cache
    runner = Runner()
    sys.meta_path.insert(0, runner)  # type: ignore[arg-type]
    return runner


def answer(job: dict[str, Any], send: Callable[..., None]) -> Any:
    """Run a job in this Python's one runner."""
    return json.loads(the_runner().run(json.dumps(job), lambda text: send(**json.loads(text))))
