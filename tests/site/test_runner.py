"""The page's Python, tried outside a browser. Running the whole notebook is the standard."""

import json

import numpy as np
import pytest
from in_page import ahead
from in_page.runner import Runner
from live_pages import exercises_draw
from reader import solutions
from sampling import USUAL_NOTEBOOKS, sample
from site_edition import outline
from working import MASTERS

from popteach_classroom import editions

every_notebook = pytest.mark.parametrize(
    "notebook", sample(MASTERS, lambda x: x in USUAL_NOTEBOOKS)
)


@pytest.fixture(autouse=True)
def as_in_the_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with np.printoptions():
        yield


def run(runner, cells, checks=()):
    """`cells` holds (key, source, whether the reader wrote it)."""
    shown, listed = [], [dict(zip(("key", "source", "own"), x, strict=True)) for x in cells]
    job = json.dumps({"cells": listed, "checks": checks, "width": 700})
    result = json.loads(runner.run(job, lambda text: shown.append(json.loads(text))))
    ran = [x["key"] for x in shown if x["kind"] == "running"]
    printed = "".join(x.get("text", "") for x in shown)
    return {**result, "ran": ran, "printed": printed, "kinds": [x["kind"] for x in shown]}


def up_to(notebook, key, answers):
    sources = {c.id: c.source for c in editions.student_edition(MASTERS[notebook]).cells}
    for entry in outline(MASTERS[notebook]):
        if entry["kind"] != "written":
            own = entry["key"] in answers
            yield entry["key"], answers[entry["key"]] if own else sources[entry["id"]], own
        if entry["key"] == key:
            return


@every_notebook
def test_jumping_to_any_cell_gives_what_running_the_whole_notebook_stored(notebook):
    stored, answers = {cell.id: cell for cell in MASTERS[notebook].cells}, solutions(notebook)
    for entry in outline(MASTERS[notebook]):
        cell = stored[entry["id"]]
        if entry["kind"] == "written" or cell.source.startswith("explorers."):
            continue
        mine = answers if entry["kind"] == "answer" else {}
        result = run(Runner(), [*up_to(notebook, entry["key"], mine)], entry["checks"])
        assert (result["trouble"], result["earlier"]) == ("", []), entry
        assert [v["status"] for v in result["verdicts"].values()] == ["right"] * len(
            entry["checks"]
        )
        if not editions.has_tag(cell, "nbval-ignore-output"):
            for output in cell.outputs:
                assert output.get("text", "") in result["printed"], entry


def test_the_first_exercises_of_chapter_4_need_no_matplotlib():
    for name in ("drops", "s_32", "predicted"):
        runner, answers = Runner(), {name: solutions("sensitivity")[name]}
        run(runner, [*up_to("sensitivity", name, answers)], [name])
        assert "ax" not in runner.variables and "nudged" not in runner.variables


@every_notebook
@pytest.mark.long
def test_preparing_a_page_changes_no_result(notebook, monkeypatch):
    entries, answers = outline(MASTERS[notebook]), solutions(notebook)
    *opening, _ = up_to(notebook, next(iter(answers)), {})
    warm, cold, drew = Runner(), Runner(), False
    monkeypatch.setattr(ahead.runner, "the_runner", lambda: warm)
    monkeypatch.setattr(ahead.gc, "freeze", lambda: None)
    job = {
        "name": notebook,
        "checks": [name for entry in entries for name in entry["checks"]],
        "sources": [source for _, source, _ in up_to(notebook, "", {})],
        "opening": [{"key": key, "source": source, "own": own} for key, source, own in opening],
    }
    ahead.page(job, lambda **_: None)
    ahead.figures(700, print)
    while ahead._steps:
        ahead._steps.pop(0)()  # `step` would hide an error
    assert "check" in warm.variables
    for entry in (entry for entry in entries if entry["kind"] == "answer"):
        cells = [*up_to(notebook, entry["key"], answers)]
        first, second = (run(runner, cells, entry["checks"]) for runner in (cold, warm))
        for part in ("verdicts", "trouble", "earlier", "printed"):
            assert first[part] == second[part], entry
        drew |= "figure" in first["kinds"]
    assert exercises_draw(MASTERS[notebook]) == drew


def test_a_verdict_comes_before_its_figure_but_a_figure_that_cannot_be_drawn_has_the_last_word():
    def attempt(title):
        answer = f"plots.axes().set_title({title!r})\ndrops = 7"
        return run(Runner(), [*up_to("sensitivity", "drops", {"drops": answer})], ["drops"])

    assert attempt("Oak")["kinds"][-2:] == ["judged", "figure"]
    broken = attempt("$x^$")
    assert broken["trouble"] and broken["verdicts"]["drops"]["mistake"] == "error"


FIRST = ("first", "import numpy as np", False)


@pytest.mark.parametrize(
    "examples, last",
    [
        (["x = np.ones(2)", "x[0] = 5"], "x += 1\nprint(x)"),
        (["x = [1]", "y = x"], "y.append(2)\nprint(x)"),
        (["x = np.eye(2)", "y = x.T"], "y[0, 1] += 7\nprint(x)"),
        (["rng = np.random.default_rng(1)", "rng.random(3)"], "print(rng.random())"),
        (["def f():\n    return k", "k = 1", "k = 2"], "print(f())"),
        (["k = 1", "fs = [lambda: k]", "g = fs[0]", "k = 3"], "print(g())"),
        (["t = 0", "for i in range(3):\n    t = t + i"], "print(t, i)"),
        (["x = 1", "if x > 1:\n    x = 5"], "print(x)"),
        (["x = 4"], "print(eval('x'))"),
        (["d = {}", "d.update(a=1)"], "d['a'] += 1\nprint(d)"),
    ],
)
def test_a_cell_prints_what_plain_python_would_however_often_it_is_run(examples, last, capsys):
    exec("\n".join([FIRST[1], *examples, last]), {})
    expected, runner = capsys.readouterr().out, Runner()
    cells = [FIRST, *((f"e{k}", x, False) for k, x in enumerate(examples)), ("last", last, True)]
    assert [run(runner, cells)["printed"] for _ in range(3)] == [expected] * 3


def test_only_what_changed_runs_again_and_nothing_is_left_of_it():
    runner, slow = Runner(), ("slow", "a = 1", True)
    run(runner, [FIRST, slow, ("b", "b = 2\nspare = 3", True), ("c", "print(a + b)", True)])
    result = run(runner, [FIRST, slow, ("b", "b = 5", True), ("c", "print(a + b)\nspare", True)])
    assert result["ran"] == ["b", "c"] and result["printed"] == "6\n"
    assert "line 2, `spare`" in result["trouble"] and "Nothing is called" in result["trouble"]


def test_a_long_loop_may_print_but_an_endless_one_is_ended():
    long = run(Runner(), [("a", "for k in range(20_000):\n    print(k)", True)])
    assert not long["trouble"] and long["printed"].endswith("is not shown.")
    swallowing = "while True:\n    try:\n        print(1)\n    except Exception:\n        pass"
    assert "kept on printing" in run(Runner(), [("a", swallowing, True)])["trouble"]
