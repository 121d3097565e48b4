"""An author's own exercises, made with `Checker()` and `ask`."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import numpy as np
import published
import pytest
from nbformat.v4 import new_code_cell, new_notebook
from nbgrader.api import Gradebook

import popteach as pt
from popteach.exercises import Checker, ask

GUIDE = (Path(__file__).parents[2] / "book/teaching.md").read_text("utf-8")
(EXAMPLE,) = re.findall(r"```python\n(.*?)```", GUIDE, re.S)
BIRDS = pt.Model([[0, 1, 4], [0.7, 0, 0], [0, 0.5, 0]], ["One", "Two", "Three"])


@pytest.fixture
def guide():
    exec(EXAMPLE, variables := {})
    return variables


def test_the_guides_example_judges_and_diagnoses(guide):
    judge, A = guide["check"].verdict, np.array(guide["herb"])
    rate = np.linalg.eigvals(A).real.max()
    nudged = A.copy()
    nudged[2, 1] *= 1 + 1e-6
    e_32 = (np.linalg.eigvals(nudged).real.max() / rate - 1) / 1e-6
    assert rate > 1, "or the example's doubling time would make no sense"
    assert judge("lam", rate).right and judge("e_32", e_32).right
    assert judge("doubling", np.log(2) / np.log(rate)).right
    assert judge("lam", 1 / rate).mistake == "ratio upside down"
    assert judge("e_32", e_32 * rate).mistake == "division by λ left out"
    assert "added each year" in judge("doubling", 1 / (rate - 1)).message
    assert "Solve λ^t = 2." in judge("doubling", 77.7).message


def test_an_entry_is_to_then_from_by_name_or_position():
    for entry in [(1, 0), ("Two", "One")]:  # the values are in Holsinger's notes
        question = ask.sensitivity(BIRDS, entry)
        assert question.judge(0.7278).right
        assert question.judge(0.2030).mistake == "v and w swapped"
        assert ask.elasticity(BIRDS, entry).judge(0.3844).right
        assert ask.elasticity(BIRDS, entry).judge(0.7278).mistake == "sensitivity for elasticity"


@pytest.mark.long
def test_every_question_accepts_the_exact_answer_for_published_matrices():
    for record in published.records(*published.SIMPLE):
        A, exact = record["A"], record["exact"]
        entry = divmod(int(np.argmax(exact["elasticity"])), len(A))
        for question, right in [
            (ask.growth_rate(A), exact["lambda"]),
            (ask.stable_distribution(A), exact["w"]),
            (ask.reproductive_value(A, "sum"), exact["v"]),
            (ask.sensitivity(A), exact["sensitivity"]),
            (ask.elasticity(A), exact["elasticity"]),
            (ask.sensitivity(A, entry), np.array(exact["sensitivity"])[entry]),
            (ask.elasticity(A, entry), np.array(exact["elasticity"])[entry]),
        ]:
            assert question.judge(right).right
            assert not question.judge(1.23 * np.array(right)).right


def test_a_name_can_be_the_answer_and_is_not_given_away():
    question = ask.answer("Adults", "Add up each column.", {"They are only common.": "Seeds"})
    assert question.judge("adults").right
    assert question.judge("Seeds").message == "They are only common."
    assert question.judge("Trees").message == "Add up each column."
    assert "in quotes" in question.judge(3).message and "Adults" not in question.judge(3).message


def test_a_whole_number_must_be_met_exactly():
    judge = ask.answer(2045, "").judge
    assert judge(2045).right and judge(2045.0).right
    assert not any(judge(year).right for year in (2044, 2046, 2040, 2050))


def test_a_tolerance_that_the_author_gives_is_the_whole_rule():
    judge = ask.answer(2045, "", tolerance=0.001).judge
    assert judge(2047).right and not any(judge(year).right for year in (2048, 2040, 2050))
    judge = ask.answer(1.0015, "", tolerance=1e-4).judge
    assert judge(1.00155).right and not judge(1.0).right
    assert "5 significant figures" in judge(1.002).message
    assert not ask.answer([100, 0.014], "", tolerance=0.05).judge([100, 0.01]).right


def test_a_mistake_that_is_typed_to_five_figures_is_recognised():
    rate = 1.2875554
    judge = ask.answer(2.7425, "", {"Upside down.": 0.36463, "Added.": 3.4776}).judge
    assert judge(np.log(2) / np.log(rate)).right
    assert judge(np.log(rate) / np.log(2)).message == "Upside down."
    assert judge(1 / (rate - 1)).message == "Added."


def test_a_growth_rate_near_1_must_show_its_growth():
    judge = ask.growth_rate([[0, 1.0046], [0.5, 0.5]]).judge  # λ² − 0.5 λ − 0.5023 = 0
    assert judge((0.5 + 2.2592**0.5) / 2).right and judge(1.0015).right
    assert not any(judge(rate).right for rate in (1.0, 1.002, 1.0016))


@np.errstate(all="ignore")  # as in the checker
def test_an_answer_of_0_allows_for_the_computers_rounding():
    A = [[0.5, 1, 0], [0.5, 0.5, 0], [0, 0.2, 0.7]]  # the last stage leads to no birth
    for question in (ask.sensitivity(A, (2, 1)), ask.elasticity(A, (2, 1)), ask.answer(0.0, "")):
        assert question.judge(1e-16).right and not question.judge(0.001).right
    assert "another entry" not in ask.sensitivity(A, (1, 0)).judge(0).message


def test_an_elasticity_is_named_although_it_equals_another_entrys_sensitivity():
    assert "This is the elasticity." in ask.sensitivity(BIRDS, (1, 0)).judge(0.3844).message


def test_a_question_can_be_added_again_and_checkers_stay_apart():
    check = Checker()
    assert "check.add" in check.verdict("x", 1).message
    check.add("x", ask.answer(1.5, ""))
    check.add("x", ask.answer([2.5, 1], ""))
    assert check.verdict("x", [2.5, 1]).right and not check.verdict("x", 1.5).right
    assert "x" not in Checker().questions


@pytest.mark.parametrize(
    ("slip", "said"),
    [
        (lambda: Checker().add("lam", 0.95), "must come from `ask`"),
        (lambda: Checker().add("lam", ask.growth_rate), "must come from `ask`"),
        (lambda: Checker().add("growth rate", ask.growth_rate(BIRDS)), "name of a variable"),
        (lambda: ask.sensitivity(BIRDS, 2), "row, column"),
        (lambda: ask.sensitivity(BIRDS, (3, 2)), "no stage 3"),
        (lambda: ask.elasticity(BIRDS, ("Four", "One")), "no stage 'Four'"),
        (lambda: Checker().add("lambda", ask.growth_rate(BIRDS)), "name of a variable"),
        (lambda: ask.elasticity(BIRDS, ("Two", "Three")), "goes to, and then"),
        (lambda: ask.answer(2.5, "", tolerance=5), "proportion"),
        (lambda: ask.answer(2.5, "", tolerance="5%"), "proportion"),
        (lambda: ask.answer("2.5", ""), "without quotation marks"),
        (lambda: ask.answer(np.nan, ""), "finite"),
        (lambda: ask.answer(2.5, "", {3.5: "Too many."}), "A reply"),
        (lambda: ask.answer(2.5, "", {"Too many.": 2.5}), "is the right answer"),
    ],
)
def test_an_authors_slip_is_named_at_once(slip, said):
    with pytest.raises((TypeError, ValueError), match=said):
        slip()


def test_an_entry_of_a_two_stage_model_is_not_taken_for_a_mask():
    assert ask.sensitivity([[0, 4], [0.25, 0]], (1, 0)).judge(2).right  # λ = √(4a)


@pytest.mark.long
def test_nbgrader_marks_the_guides_example_as_the_guide_says(tmp_path):
    def cell(source, name, grade=False, solution=False, **more):
        marking = {"grade_id": name, "grade": grade, "solution": solution, "locked": not solution}
        return new_code_cell(source, metadata={"nbgrader": marking | {"schema_version": 3} | more})

    def nbgrader(*arguments):
        subprocess.run([sys.executable, "-m", "nbgrader", *arguments], cwd=tmp_path, check=True)

    answer = "### BEGIN SOLUTION\nlam = np.linalg.eigvals(herb).real.max()\n### END SOLUTION"
    cells = [
        cell(EXAMPLE, "questions"),
        cell(answer, "answer", solution=True),
        cell('check("lam")', "lam", grade=True, points=2),
    ]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    (source := tmp_path / "source/ps").mkdir(parents=True)
    nbformat.write(new_notebook(cells=cells, metadata=kernel), source / "herb.ipynb")
    nbgrader("generate_assignment", "ps")
    shutil.copytree(source, tmp_path / "submitted/good/ps")
    shutil.copytree(tmp_path / "release/ps", tmp_path / "submitted/idle/ps")
    (wrong := tmp_path / "submitted/wrong/ps").mkdir(parents=True)
    cells[1].source = "lam = 1.5"
    nbformat.write(new_notebook(cells=cells, metadata=kernel), wrong / "herb.ipynb")
    nbgrader("autograde", "ps")
    with Gradebook(f"sqlite:///{tmp_path / 'gradebook.db'}") as book:
        scores = [book.find_submission("ps", x).score for x in ("good", "idle", "wrong")]
    assert scores == [2, 0, 0]


def test_a_large_whole_number_must_be_met_exactly():
    question = ask.answer(250_000, "Count them.")
    assert question.judge(250_000.0).right and not question.judge(250_001).right


def test_the_logarithm_of_the_growth_rate_is_named():
    rate = np.linalg.eigvals(BIRDS.matrix).real.max()
    assert ask.growth_rate(BIRDS).judge(np.log(rate)).mistake == "log for factor"


def test_a_matrix_with_no_loop_is_refused_before_any_student_sees_it():
    with pytest.raises(ValueError, match="λ = 0"):
        ask.growth_rate([[0, 0], [0.5, 0]])


def test_shares_that_are_only_rounded_are_not_said_to_be_scaled_wrongly():
    question = ask.answer([0.0262, 0.6341, 0.3397], "Add up.", tolerance=1e-3)
    assert question.judge([0.03, 0.63, 0.34]).mistake == "rounded too far"


def test_a_long_answer_is_told_how_many_entries_are_wrong():
    right = np.linspace(1.1, 2.3, 10)
    given = right + [0.317, -0.213, -0.119, -0.41, -0.07, -0.29, 0, 0, 0, 0]
    message = ask.answer(right, "Add up.").judge(given).message
    assert "Of its 10 entries, 1 is too high, 5 are too low and 4 are right." in message
