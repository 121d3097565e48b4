"""No reply leaves a student with nothing to try, and none says what it cannot know."""

import copy
import math
import re

import numpy as np
import pytest
from listed_mistakes import answers_within
from replying import cell_of, desk, edited, reply

from popteach.exercises import Checker
from popteach.exercises.answers import Answer
from popteach.exercises.checker import notebooks
from popteach.exercises.functions import Function
from popteach.exercises.mistakes import Mistake
from popteach.exercises.student_code import what_to_print

every_notebook = pytest.mark.parametrize("notebook", notebooks())


def expected(question):
    parts = [np.asarray(part.expected, dtype=float) for part in answers_within(question)]
    return tuple(parts) if len(parts) > 1 else parts[0]


def spoilt(right):
    """Wrong in a way that no listed mistake is."""
    if isinstance(right, tuple):
        return tuple(map(spoilt, right))
    return right * np.random.default_rng(3).uniform(1.2, 1.7, right.shape) + 0.01234


def functions_of(notebook):
    for name, question in Checker(notebook).questions.items():
        if isinstance(question := getattr(question, "question", question), Function):
            yield name, question


@every_notebook
def test_a_wrong_function_is_shown_failing_on_a_small_case(notebook):
    for name, question in functions_of(notebook):
        assert question.small_cases, f"{name} needs cases in checks/shared/small_cases.py"

        def function(a, b=None, c=None, d=None, e=None, f=None, asked=question.question):
            return spoilt(expected(asked(*(x for x in (a, b, c, d, e, f) if x is not None))))

        message = Checker(notebook).verdict(name, function).message
        assert re.search(r"With `a.*function gives `.+`, and it should give `.+`", message), name


@every_notebook
def test_no_small_case_has_the_answer_to_an_exercise(notebook):
    questions = Checker(notebook).questions.values()
    answers = [np.asarray(x.expected) for each in questions for x in answers_within(each)]
    for name, question in functions_of(notebook):
        for arguments, _ in question.small_cases:
            with np.errstate(all="ignore"):
                shown = [
                    np.asarray(x.expected) for x in answers_within(question.question(*arguments))
                ]
            for part in shown:
                assert part.size <= 12
                same = [x for x in answers if x.shape == part.shape and np.allclose(x, part)]
                assert not same or not (part % 1).any(), name


@pytest.mark.long
@every_notebook
def test_the_worked_solution_gives_what_a_small_case_says_it_should(notebook):
    for name, question in functions_of(notebook):
        solution = desk(notebook.replace("_", "-")).variables[name]
        for arguments, _ in question.small_cases:
            with np.errstate(all="ignore"):
                verdict = question.question(*arguments).judge(solution(*copy.deepcopy(arguments)))
            assert verdict.right, (name, arguments)


@every_notebook
def test_every_unrecognised_answer_gets_something_to_print(notebook):
    for name, question in Checker(notebook).questions.items():
        for answer in answers_within(question):
            right = np.asarray(answer.expected, dtype=float)
            for given in (spoilt(right), np.append(spoilt(right), [0.123, 4.56])):
                with np.errstate(all="ignore"):
                    verdict = answer.judge(given)
                if verdict.vague:
                    assert re.search(r"[Pp]rint|pick it out", verdict.message), (name, verdict)


def test_a_small_case_can_be_worked_by_hand():
    def numbers_after(A, start, years):
        return A @ start + 1

    message = Checker("life-cycles").verdict("numbers_after", numbers_after).message
    assert "`start = np.array([10.0, 30.0])` and `years = 1`" in message
    assert "gives `[131.0, 6.0]`, and it should give `[130.0, 5.0]`" in message


def test_the_small_case_for_residuals_hides_no_listed_mistake():
    question = Checker("fitting-a-kernel").questions["residual_sd"]
    ((arguments, known),) = question.small_cases
    assert np.polyfit(*arguments, 1) == pytest.approx([2, 3])
    assert "intercept of 3 and a slope of 2" in known
    small = question.question(*arguments)
    hidden = [x.name for x in small.mistakes if small.judge(x.results[0]).right]
    assert hidden == []
    assert not small.judge(question.question(*arguments[::-1]).expected).right


def test_a_random_step_is_shown_by_its_average():
    def step(n, U, F, rng):
        return rng.poisson(1.37 * (U + F) @ n)

    message = Checker("small-populations").verdict("step", step).message
    assert "on average, and it should give about `[40.0, 21.0]`" in message


def test_a_bootstrap_with_unequal_chances_is_shown_what_to_try():
    def bootstrap(records, statistic, count, rng):
        size = len(records)
        drawn = (np.repeat(rng.integers(size, size=size // 2), 2) for _ in range(count))
        return [statistic(records[rows]) for rows in drawn]

    message = Checker("census").verdict("bootstrap", bootstrap).message
    assert "should hold about 27" in message and "four records" in message


@pytest.mark.parametrize(
    ("source", "says"),
    [
        ("x = top[1] / n.sum() + 2", "`print(top[1], n.sum())` just above line 1"),
        ("y = 1\nx = np.log(a * passed)", "`print(a)` just above line 2"),
        ("x = []\nfor k in ks:\n    x.append(k)", "`print(x)` inside your loop, as its last line"),
        ("x = A.copy()\nx[0] = 2", "before and after line 2"),
    ],
)
def test_what_to_print_comes_from_the_students_own_line(source, says):
    assert says in what_to_print(source, "x", "passed".__eq__)


def test_a_check_in_a_notebook_suggests_it():
    source = "px = lx[1:] ** 0.37 / lx[:-1]"
    assert "`print(lx[1:], lx[:-1])`" in reply("life-tables", "px", source).message


TABLE = np.array([[0.31, 1.7], [0.23, 0.59]])
SLIPS = [
    Mistake.when("squared", "it is squared.", TABLE**2),
    Mistake.when("top doubled", "the top row is doubled.", TABLE * [[2], [1]]),
    Mistake.when("corner", "1 is added to a corner.", TABLE + [[0, 0], [1, 0]]),
]


@pytest.mark.parametrize(
    ("given", "names"),
    [
        (-(TABLE**2), "squared and sign flipped"),
        ((TABLE**2).T, "squared and transposed"),
        (100 * TABLE**2, "squared and 100 times too large"),
        (TABLE**2 / 100, "squared and 100 times too small"),
        (0.7 * TABLE**2, "squared and not scaled"),
        (TABLE * [[2], [1]] + [[0, 0], [1, 0]], "top doubled and corner"),
        (TABLE**2 * [[2], [1]], "squared and top doubled"),
        (TABLE**3, "unrecognised"),
    ],
)
def test_two_slips_are_named_without_listing_the_pair(given, names):
    assert Answer(TABLE, "", SLIPS).judge(given).mistake == names


def test_a_listed_percentage_and_a_factor_of_100_are_one_slip():
    listed = [Mistake("percentages", "", 37.21), Mistake("sign flipped", "", -0.3721)]
    assert Answer(0.3721, "", listed).judge(-37.21).mistake == "percentages and sign flipped"


@pytest.mark.parametrize(("right", "given"), [(0.37, 0), (0.37, 1), ([9, 8, 7], [5, 4, 4])])
def test_a_match_that_could_be_coincidence_names_nothing(right, given):
    verdict = Answer(right, "", [Mistake.when("guess", "you guess.", given)]).judge(given)
    assert verdict.vague and "guess" not in verdict.message


def test_founders_found_by_squaring_are_given_no_cause():
    verdict = Checker("small-populations").verdict("needed", [5, 4, 4])
    assert verdict.vague and "0.1." not in verdict.message and "print" in verdict.message


def test_logarithms_on_a_logarithmic_axis_keep_the_axis():
    source = "projection_chart = plots.trajectories(np.log(numbers), stages, log=True)"
    message = reply("loggerhead", "projection_chart", source).message
    assert "numbers themselves" in message and "Leave out" not in message


def test_one_step_with_no_loop_is_not_told_about_loops():
    source = "oak_rate = (oak @ np.array([500, 0, 0, 0, 0])).sum() / 500"
    verdict = reply("power-iteration", "oak_rate", source)
    assert verdict.mistake == "one step only"
    assert not re.search("loop|stopping|return", verdict.message)


def test_an_append_after_the_loop_is_not_blamed_on_the_return():
    def bootstrap(records, statistic, count, rng):
        for _ in range(count):
            sample = records[rng.integers(len(records), size=len(records))]
        return [statistic(sample)]

    verdict = Checker("census").verdict("bootstrap", bootstrap)
    assert verdict.mistake == "wrong count" and "`return`" not in verdict.message


@pytest.mark.parametrize(("factor", "status"), [(1, "right"), (1.3, "wrong")])
def test_a_function_of_one_size_at_a_time_is_fair(factor, status):
    def fecundity(z, fits):
        (a, b), (c, d) = fits["flowering"], fits["flowers"]
        return factor * math.exp(c + d * z) * fits["per_flower"] / (1 + math.exp(-a - b * z))

    assert Checker("fitting-a-kernel").verdict("fecundity", fecundity).status == status


def test_records_may_come_in_any_order():
    check = Checker("orchid")
    rows = np.random.default_rng(0).permutation(check.questions["clean"].expected)
    assert check.verdict("clean", rows).right
    assert not check.verdict("clean", np.vstack([rows[1:], rows[1]])).right


def test_six_numbers_do_not_pass_for_five():
    verdict = reply("life-tables", "px", "px = [*(lx[1:] / lx[:-1]), 0]")
    assert verdict.mistake == "one age too many"


@pytest.mark.long
@pytest.mark.parametrize("size", ["1000", "len(clean)"])
def test_resamples_of_the_wrong_size_do_not_pass(size):
    cell = cell_of("orchid", "lams")
    source = edited("orchid", cell, "size=len(rows)", f"size={size}")
    assert desk("orchid").attempt(**{cell: source})["lams"].mistake == "wrong size"


def test_the_folder_of_shared_questions_is_not_a_notebook():
    with pytest.raises(ValueError, match="No checks for 'shared'"):
        Checker("shared")
