"""Problem set 6: the key, the draw and the replies, on every published matrix that it accepts."""

import re
from collections import Counter
from contextlib import suppress
from functools import cache
from unittest import mock

import numpy as np
import pytest
from listed_mistakes import answers_within
from popteach.exercises.questions.shared import own_species
from published import records
from replying import edited, reply
from working import MASTERS, Desk

import popteach as pt
from popteach import plots
from popteach.exercises import Checker
from popteach.exercises.answers import Answer
from popteach.exercises.mistakes import Mistake
from popteach.exercises.questions import species
from popteach_classroom import editions, own_rubrics, rates_cell, species_models
from popteach_classroom.errors import ClassroomError

STEPS = ("1 year", "5 years", "6 months", "1 week")
IN_A_YEAR = dict(zip(STEPS, (1, 0.2, 2, 365.25 / 7), strict=True))
# A herb that shrinks, has seedlings outside the top row, and makes clones on the diagonal.
HERB = {
    "species": "Illustrative herb",
    "step": "6 months",
    "stages": ["Seeds", "Rosettes", "Flowering"],
    "survival": [[0.3, 0, 0], [0.1, 0.5, 0.2], [0, 0.3, 0.75]],
    "births": [[0, 0, 2.5], [0, 0.1, 0.4], [0, 0, 0]],
}


@cache
def published():
    """Each accepted matrix with its record, and the reasons for refusing the rest."""
    accepted, refused = [], Counter()
    for k, record in enumerate(x for x in records("primitive") if len(x["A"]) <= 12):
        born = np.array([record["F"], record["C"]], dtype=float).sum(axis=0)  # nan if not given
        births = None if np.isnan(born).any() else np.minimum(born, record["A"])
        A = pt.Model(record["A"], record["stages"], births=births, step=STEPS[k % 4])
        try:
            accepted.append((species_models._chosen(record["species"], A, [], []).rates, record))
        except ClassroomError as error:
            refused[str(error)[:30]] += 1
    return accepted, refused


def worked(rates):
    """The variables that the key's own cells end with. Nothing is drawn."""
    with mock.patch.object(plots, "life_cycle"), mock.patch.object(plots, "heat_map"):
        return Desk("species", rates).variables


def failed(variables):
    check = variables["check"]
    return [q for q in check.questions if not check.verdict(q, variables[q], variables).right]


def test_the_practice_model_is_that_of_crouse_and_her_colleagues():
    rates = rates_cell.published(MASTERS["species"])
    assert rates == own_species.as_rates(species.model())
    assert rates_cell.cell_of(MASTERS["species"]).source == own_species.as_code(rates)
    assert Checker("species", rates).verdict("lam", 0.945031).right


def test_most_published_matrices_are_accepted():
    accepted, refused = published()
    assert len(accepted) >= 0.85 * (len(accepted) + refused.total()), refused


def test_most_are_accepted_with_no_births_declared_and_a_wider_guess_is_usually_the_authors():
    small, accepted, agree = [x for x in records("primitive") if len(x["A"]) <= 12], 0, []
    for record in small:
        A = pt.Model(record["A"], record["stages"])
        with suppress(ClassroomError):
            F = np.array(species_models._chosen("Species", A, [], []).rates["births"])
            accepted += 1
            born = np.array([record["F"], record["C"]], dtype=float).sum(axis=0)
            if (F[0, 0] or F[1:].any()) and not np.isnan(born).any():
                agree.append(np.allclose(F, born, 1e-4, 0))
    assert accepted >= 0.85 * len(small) and np.mean(agree) >= 0.8


@pytest.mark.long
def test_on_each_the_key_is_right_a_blank_is_not_and_v_is_not_w():
    for rates, record in published()[0]:
        found, exact = worked(rates), record["exact"]
        check, w, v = found["check"], np.array(exact["w"]), np.array(exact["v"])
        S, E = np.array(exact["sensitivity"]), np.array(exact["elasticity"])
        assert failed(found) == [], record["id"]
        assert not any(check.verdict(q, ...).right for q in check.questions)
        right = {"lam": exact["lambda"], "w": w, "v": v / v[0], "S": S, "E": E}
        right["yearly"] = exact["lambda"] ** IN_A_YEAR[rates["step"]]
        right["largest_real"] = S[np.array(record["A"]) > 0].max()
        assert [q for q, x in right.items() if not check.verdict(q, x).right] == [], record["id"]
        assert found["by_process"].sum() == pytest.approx(1)
        for q, swapped in {"w": v, "v": w / w[0], "S": S.T}.items():
            if not np.allclose(swapped, right[q], 5e-3, 0):
                assert "swapped" in check.verdict(q, swapped).mistake, (record["id"], q)


@pytest.mark.long
def test_drawn_rates_are_near_and_sound_and_the_key_is_right_on_them():
    for rates, record in published()[0]:
        drawn = own_species.draw(own_species.pack([rates], []), "0", record["id"])
        A, B = species.model(rates), species.model(drawn)
        assert drawn != rates and B.U.sum(axis=0).max() <= 1 + 1e-12
        assert np.allclose(B.U, A.U, 0.36, 0) and np.allclose(B.F, A.F, 0.151, 0)
        assert failed(found := worked(drawn)) == [], record["id"]
        assert found["safer"].sum(axis=0).max() <= 1 + 1e-12
        assert not Checker("species", rates).verdict("S", found["S"]).right, record["id"]
        for cell in filter(editions.is_answer, MASTERS["species"].cells):
            assert cell.cell_type == "code" or "{" not in own_rubrics.filled(cell.source, drawn)


def test_processes_and_plans_agree_with_experiments_on_the_matrix():
    def root(A):
        return np.linalg.eigvals(A).real.max()

    U, F, check = np.array(HERB["survival"]), np.array(HERB["births"]), Checker("species", HERB)
    parts = F, np.triu(U), np.tril(U, -1)
    measured = [(root(U + F + 1e-7 * part) / root(U + F) - 1) / 1e-7 for part in parts]
    assert check.verdict("by_process", measured).right
    plans = [root(U + 1.1 * F), root(U * [1.1, 1.1, 1 / 0.95] + F)]
    assert check.verdict("plans", plans).right
    assert not check.verdict("plans", [plans[0], root(1.1 * U + F)]).right
    assert check.verdict("survival", [0.4, 0.8, 0.95]).right
    assert check.verdict("fewest_steps", 2).right
    assert not check.verdict("yearly", root(U + F)).right
    E = pt.elasticity(U + F)
    by_rows = [E[0].sum(), np.triu(E)[1:].sum(), np.tril(E, -1).sum()]
    assert check.verdict("by_process", by_rows).mistake == "top row for births"


@pytest.mark.parametrize(
    ("name", "old", "new", "mistake"),
    [
        ("survival", "U.sum(axis=0)", "U.sum(axis=1)", "rows for columns"),
        ("survival", "U.sum(axis=0)", "A.sum(axis=0)", "births as survival"),
        ("v", "eig(A.T)", "eig(A)", "v and w swapped"),
        ("largest_real", "S[A > 0]", "S", "impossible transition"),
        ("by_process", " / lam", "", "division by λ left out"),
        ("plans", "safer + F", "safer + 1.1 * F", "both parts raised"),
    ],
)
def test_a_slip_in_the_code_is_named(name, old, new, mistake):
    cell = {"survival": "fewest_steps", "largest_real": "S"}.get(name, name)
    assert reply("species", name, edited("species", cell, old, new)).mistake == mistake


# An illustrative tree that grows by about 0.1 % a year. Plan 2 would take its canopy above 1.
TREE = {
    "species": "Illustrative tree",
    "step": "5 years",
    "stages": ["Saplings", "Poles", "Canopy"],
    "survival": [[0.52, 0, 0], [0.06, 0.8, 0], [0, 0.05, 0.93]],
    "births": [[0, 0.2, 2.2], [0, 0, 0], [0, 0, 0]],
}
FACTORS = ("lam", "ten_steps", "yearly", "plans")


@cache
def solved(tree):
    return worked(TREE if tree else HERB) | {
        "L": lambda A: np.linalg.eigvals(A).real.max(),
        "cap": lambda A: A / np.maximum(A.sum(axis=0), 1),
    }


@pytest.mark.parametrize(
    ("tree", "name", "code", "mistake"),
    [
        (True, "fewest_steps", "3", "stages for arrows"),
        (True, "survival", "1 - U.sum(0)", "died for survived"),
        (False, "survival", "np.tril(U).sum(0)", "retrogression left out"),
        (False, "survival", "A[1:].sum(0)", "top row for births"),
        (True, "survival", "np.tril(U, -1).sum(0)", "stasis left out"),
        (False, "survival", "U.sum(0) - np.diag(U)", "stasis left out"),
        (True, "lam", "lam**0.2", "yearly for per step"),
        (True, "lam", "L(U)", "births left out"),
        (True, "ten_steps", "1 + 10 * (lam - 1)", "added for multiplied"),
        (True, "ten_steps", "lam**2", "length of a step used"),
        (True, "ten_steps", "lam**9", "off by one step"),
        (False, "ten_steps", "round(lam, 2) ** 10", "rounded λ"),
        (True, "ten_steps", "pt.project(A, [1, 1, 1], 10)[-1].sum() / 3", "start away from w"),
        (True, "yearly", "1", "no growth"),
        (True, "yearly", "1 / yearly", "ratio upside down"),
        (True, "yearly", "lam", "one step"),
        (True, "yearly", "lam**5", "steps and years exchanged"),
        (True, "yearly", "lam ** (1 / 12)", "months for steps"),
        (True, "yearly", "1 + (lam - 1) / 5", "added for multiplied"),
        (True, "yearly", "lam**0.6", "unrecognised"),  # which two slips would give by chance
        (True, "E", "U * S / lam", "births left out"),
        (True, "by_process", "[fertility, np.triu(E).sum(), growth]", "counted twice"),
        (True, "by_process", "[fertility, stasis, np.tril(E).sum()]", "counted twice"),
        (
            False,
            "by_process",
            "[E[F > 0].sum(), E[F == 0].sum() - growth, growth]",
            "births by place",
        ),
        (
            True,
            "by_process",
            "[(F * E).sum(), np.triu(U * E).sum(), np.tril(U * E, -1).sum()]",
            "entry used twice",
        ),
        (
            True,
            "plans",
            "lam * (1 + 0.1 * np.array([fertility, 1 - fertility]))",
            "predicted for exact",
        ),
        (True, "plans", "[L(A + 1.1 * F), L(A + cap(1.1 * U))]", "part counted twice"),
        (True, "plans", "[L(A + 0.1), L(cap(U + 0.1) + F)]", "added for multiplied"),
        (True, "plans", "[L(1.1 * F), L(cap(1.1 * U))]", "other part left out"),  # 0 and 1
        (True, "plans", "[plans[0], L(1.1 * U + F)]", "survival above 1"),
        (True, "plans", "[plans[0], L(1.1 * A)]", "both parts raised"),
        (True, "plans", "[plans[0], L(U / U.sum(0) + F)]", "wrong sums limited"),
        (True, "plans", "[plans[0], L(cap(1.1 * U + F))]", "wrong sums limited"),
        (True, "plans", "[L(1.1 * F), L(1.1 * U)]", "other part left out"),
        (True, "plans", "[L(A + 0.1 * (F > 0)), plans[1]]", "added for multiplied"),
        (True, "plans", "[L(A * [[1.1], [1], [1]]), plans[1]]", "top row for births"),
        (True, "plans", "plans**0.2", "yearly for per step"),
        (True, "plans", "plans.round(2)", "rounded too far"),
    ],
)
def test_a_wrong_answer_is_named(tree, name, code, mistake):
    found = solved(tree)
    verdict = found["check"].verdict(name, eval(code, dict(found)), found)
    assert verdict.mistake == mistake


@pytest.mark.long
def test_on_each_a_factor_is_judged_by_its_distance_from_1_and_rounding_is_not_a_method():
    for rates, record in published()[0]:
        found = worked(rates)
        for name in FACTORS:
            right = np.asarray(found[name])
            verdicts = {k: found["check"].verdict(name, right.round(k)) for k in (2, 3, 4, 5)}
            if right.min() > 0.1:
                assert verdicts[5].right, (record["id"], name)
                for k, verdict in verdicts.items():
                    steady = (right.round(k) == 1).all()
                    assert steady or verdict.mistake in ("", "rounded too far"), record["id"]
            if np.abs(right - 1).min() > 2e-4:
                assert not found["check"].verdict(name, 1 + 0.9 * (right - 1)).right, record["id"]


def two_stages(survival, births):
    parts = {"survival": survival, "births": births}
    return {"species": "Illustrative", "step": "1 year", "stages": ["Young", "Old"]} | parts


def test_five_decimal_places_of_lambda_are_enough_for_its_powers():
    rates = two_stages([[0, 0], [0.5, 0.5]], [[0, 1.00022], [0, 0]])
    rate, check = (0.5 + (0.25 + 2 * 1.00022) ** 0.5) / 2, Checker("species", rates)
    assert round(rate, 5) == 1.00007 and check.verdict("ten_steps", 1.00007**10).right
    assert check.verdict("ten_steps", 1.0001**10).mistake == "rounded λ"


def test_a_plan_that_gives_exactly_1_is_not_taken_for_rounding():
    check = Checker("species", two_stages([[0, 0], [0.95, 0.5]], [[0, 0.55], [0, 0]]))
    born = (0.5 + (0.25 + 4 * 0.95 * 0.605) ** 0.5) / 2
    # Limiting the columns after the births are added makes each add up to 1, and so λ is 1.
    assert check.verdict("plans", [born, 1.0]).mistake == "wrong sums limited"


def test_a_rubric_names_every_stage_that_ties_for_first_place():
    # The two adult stages have the same fates and the same births, and so the same value.
    rates = HERB | {
        "survival": [[0, 0, 0], [0.0002, 0, 0], [0, 0.5, 0.5]],
        "births": [[0, 2500, 2500], [0, 0, 0], [0, 0, 0]],
    }
    found = own_rubrics.figures(rates)  # λ = 1, and each adult is worth 1 / 0.0002
    assert found["the most valuable stage"] == "`Rosettes` (5,000) or `Flowering` (5,000)"
    assert found["the highest sensitivity"] == "survival from `Seeds` to `Rosettes` (1,667)"
    assert "births from `Rosettes` to `Seeds`" not in found["the highest elasticity"]
    assert found["the stages at the limit"] == "no stage"


def test_a_rubric_says_which_survival_is_limited_and_which_plan_ends_a_decline():
    found = own_rubrics.figures(two_stages([[0, 0], [0.1, 0.95]], [[0, 0.3], [0, 0]]))
    assert found["the stages at the limit"] == "`Old`"
    assert found["how many plans"] == "better survival only"
    assert found["the highest elasticity"].startswith("survival within `Old`")
    found = own_rubrics.figures(two_stages([[0, 0.1], [0, 0.4]], [[3, 0], [9, 0]]))
    assert found["the highest elasticity"].startswith("births within `Young`")


def test_rounding_is_not_blamed_on_a_mistake_that_rounds_to_the_same_digits():
    question = Answer(1.23412, "", [Mistake("near", "", 1.2322)], tolerance=1e-5, figures=5)
    assert question.judge(1.23).mistake == "rounded too far"
    assert question.judge(1.232).mistake == "near"


def test_no_reply_supposes_years_or_turtles():
    for name, question in Checker("species", HERB).questions.items():
        for answer in answers_within(question):
            # One mistake is to give λ per year, where the step is something else.
            listed = [x for x in answer.mistakes if x.name != "yearly for per step"]
            words = [answer.hint, answer.probe, *(x.name + x.message for x in listed)]
            assert name == "yearly" or not re.search("year|turtle|hatch[l]|egg", " ".join(words))
