"""Problem set 6, whose questions follow the stages, births and step of any model."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

import popteach as pt
from popteach.exercises.earlier_answers import BuiltOn
from popteach.exercises.verdict import Question
from popteach.maths.support.steps import in_years

from .shared import growth_factors, matrix_analysis, own_species, plans


def model(rates: Mapping[str, Any] | None = None) -> pt.Model:
    """The model in a cell of rates, or else the one for practice."""
    if rates is not None:
        return own_species.model(rates)
    turtles = pt.datasets.loggerhead_seven_stages()
    return pt.Model(turtles, births=turtles.F, source="Loggerhead turtle")


def steps_in_a_year(A: pt.Model) -> float:
    """2 for a step of 6 months, and 0.2 for a step of 5 years."""
    return 1 / (in_years(A.step) or np.nan)


def questions(rates: Mapping[str, Any] | None = None) -> dict[str, Callable[[], Question]]:
    A = model(rates)
    S = pt.sensitivity(A)
    return {
        "fewest_steps": lambda: matrix_analysis.fewest_steps(A),
        "survival": lambda: matrix_analysis.survival(A),
        "lam": lambda: growth_factors.Factor(**vars(matrix_analysis.growth_rate(A))),
        "ten_steps": lambda: BuiltOn(growth_factors.in_steps(A, 10), lambda lam: lam**10),
        "yearly": lambda: BuiltOn(
            growth_factors.in_a_year(A), lambda lam: lam ** steps_in_a_year(A)
        ),
        "w": lambda: matrix_analysis.stable_distribution(A),
        "v": lambda: matrix_analysis.reproductive_value(A, "first"),
        "S": lambda: BuiltOn(matrix_analysis.sensitivity(A), lambda v, w: np.outer(v, w) / (v @ w)),
        "largest_real": lambda: BuiltOn(
            matrix_analysis.largest_real(A, S), lambda S: matrix_analysis.largest_real(A, S)
        ),
        "E": lambda: BuiltOn(matrix_analysis.elasticity(A), lambda S, lam: A * S / lam),
        "by_process": lambda: BuiltOn(
            matrix_analysis.elasticity_by_process(A),
            lambda S, lam: matrix_analysis.by_process(A, S / lam),
        ),
        "plans": lambda: plans.births_or_survival(A),
    }
