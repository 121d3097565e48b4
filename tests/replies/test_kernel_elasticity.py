"""Chapter 12: the replies to answers as a student would type them."""

import pytest
from replying import desk, edited, reply

from popteach.exercises import Checker

NOTEBOOK = "kernel-elasticity"
WIDTH = "bin width left out"
SURFACE = "np.outer(v, w_density) / (v @ w_density * width)"
SPLIT = "np.array([(plant.U * S).sum(), (plant.F * S).sum()]) / lam"


# An answer cell, a piece of its solution, what replaces that, and the reply: None for right.
# The reply is that of the cell's first check, unless another is named as "check: reply".
CHANGES = [
    ("nudged", "B[i, j] = B[i, j]", "B[j, i] = B[j, i]", "transposed"),
    ("nudged", "B[i, j] = B[i, j]", "B[3, 8] = B[3, 8]", "size for position"),
    ("nudged", "B[i, j] + 1e-6", "1e-6", "set to the nudge"),
    ("nudged", "/ 1e-6", "/ 1e-6 / width", "kernel for entry"),
    ("nudged", "/ 1e-6", "", "step left out"),
    ("nudged", "/ 1e-6", "* -1e-6", "multiplied by the nudge and sign flipped"),
    ("nudged", "- lam", "- 1.0133", "rounded λ"),
    ("nudged", "1e-6", "1e-3", None),
    ("sensitivity_surface", SURFACE, "pt.sensitivity(A)", WIDTH),
    ("sensitivity_surface", "w_density * width", "w_density", WIDTH),
    ("sensitivity_surface", SURFACE, "pt.sensitivity(A) / width", None),
    ("by_process", "pt.sensitivity(A)", "surface", WIDTH),
    ("by_process", "pt.sensitivity(A)", "pt.elasticity(A)", "elasticity for sensitivity"),
    ("by_process", "pt.sensitivity(A)", "B", "left over"),
    ("by_process", " / lam", "", "division by λ left out"),
    ("best_size", "survivor_value", "v", "value before growth"),
    ("best_size", "(1 - surviving)", "surviving", "survival for deaths"),
    ("best_size", "z[cage.argmax()]", "cage.max()", "height for size"),
    ("fed", 'richer["growth_intercept"]', 'richer["growth_slope"]', "wrong parameter"),
    ("fed", "+ 0.2", "* 1.2", "proportional for absolute"),
    ("fed", "predicted = ", "fed = predicted = ", "predicted for exact"),
]


@pytest.mark.parametrize("cell, old, new, said", CHANGES)
def test_a_changed_solution_gets_its_reply(cell, old, new, said):
    check, _, mistake = (said or "").rpartition(": ")
    verdict = desk(NOTEBOOK).attempt(**{cell: edited(NOTEBOOK, cell, old, new)})[check or cell]
    assert (verdict.status, verdict.mistake) == ("wrong" if said else "right", mistake)


def test_no_sensitivities_of_another_mesh_are_left_lying_about():
    verdicts = desk(NOTEBOOK).attempt(by_process=f"by_process = {SPLIT}")
    assert "Nothing is called `S` yet" in verdicts["by_process"].message


@pytest.mark.parametrize(
    "name, answer", [("nudged", 0.0004683964), ("by_process", [0.8502407, 0.1497593])]
)
def test_an_independent_answer_passes(name, answer):
    assert Checker(NOTEBOOK).verdict(name, answer).status == "right"


def test_the_lowest_point_of_the_curve_is_told_about_argmin():
    source = "best_size = z[((1 - surviving) * survivor_value).argmin()]"
    assert "If you used `argmin`" in reply(NOTEBOOK, "best_size", source).message
