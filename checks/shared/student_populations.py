"""A population of their own for each student, on which a problem set's lesson still holds.

Rates are drawn near the published ones until they pass the problem set's test. Each test holds
what that notebook's questions and model answers claim. A class's link draws them again in
the page, so a change that alters any student's draw would break the links that have been posted.
"""

import random
import re
import unicodedata
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import popteach as pt
from popteach.maths.harvest import harvested
from popteach.maths.model import changed, largest_entries

from .. import advice, cactus, loggerhead, plant
from . import own_species
from .orchid_estimates import as_dead, cleaned, dropped, growth, returned
from .orchid_records import orchid_records

Rates = dict[str, Any]  # numbers by name, or in problem set 6 a whole model
APART = 0.006  # from the published λ: three times the tolerance of the checks


def as_code(rates: Rates) -> str:
    if "species" in rates:
        return own_species.as_code(rates)
    return "rates = {\n" + "".join(f'    "{k}": {x!r},\n' for k, x in rates.items()) + "}"


def plain_name(name: str) -> str:
    """An id or a group without its case, its spaces, or the zeros at the front of a number.

    Names with the same plain name are the same, both in the student's page and in the marking.
    Links of version 2 draw from it, so it must never change.
    """
    letters = unicodedata.normalize("NFKC", name).casefold()
    seen = "".join(x for x in letters if not x.isspace() and unicodedata.category(x) != "Cf")
    return re.sub(r"(?<![0-9])0+(?=[0-9])", "", seen)


def own_rates(
    problem_set: str,
    usual: Rates,
    seed: str,
    student: str,
    group: str = "",
    version: int = 1,
    models: str = "",
) -> Rates:
    """What both `popteach assign` and a link of this version and with these `models` give."""
    who = drawer(student, group, version)
    if problem_set == "species":
        return own_species.draw(models, seed, who)
    return draw(problem_set, usual, seed, who)


def shared_rates(problem_set: str, usual: Rates, models: str) -> Rates:
    """What everybody gets if the rates are the same for all."""
    return own_species.unpack(models)[0][0] if problem_set == "species" else usual


def drawer(student: str, group: str, version: int) -> str:
    """The text that a student's rates are drawn from. A group gets one draw."""
    if version == 1:
        group = " ".join(unicodedata.normalize("NFC", group).casefold().split())
    else:
        student, group = plain_name(student), plain_name(group)
    return f"group\n{group}" if group else student


def draw(problem_set: str, usual: Rates, seed: str, student: str) -> Rates:
    """The same seed and id give the same rates, whoever else is in the class."""
    spread, sound = LESSONS[problem_set]
    rng = random.Random(f"{problem_set}\n{seed}\n{student}")  # the same in every Python
    for _ in range(2000):
        rates = {}
        for name, value in usual.items():
            change = (0.2 + 0.8 * rng.random()) * (1 if rng.random() < 0.5 else -1)
            rates[name] = float(f"{value * (1 + spread(value) * change):.4g}")
        if sound(rates):
            return rates
    raise pt.ModelError(f"No rates near those of {problem_set} keep its lesson.")


def _within(A: ArrayLike, low: float, high: float, published: float) -> bool:
    """The quick test of λ, which most rejected draws fail."""
    rate = pt.growth_rate(A)
    return low < rate < high and abs(rate - published) > APART


def _turtles(rates: Rates) -> bool:
    turtles = loggerhead.model(rates)
    if not _within(turtles, 0.91, 0.965, published=0.9516):
        return False
    S, E = pt.sensitivity(turtles), pt.elasticity(turtles)
    second, first = np.sort(E, axis=None)[-2:]
    return bool(
        first == E[4, 4] > 1.2 * second
        and E.diagonal()[1:].min() > E[turtles.F > 0].sum()
        and S.max() == S[4, 1]
        and largest_entries(S, turtles, 2) == [(3, 2), (2, 1)]
        and turtles.U.sum(axis=0).max() < 0.9
        and pt.growth_rate(changed(turtles, (1, 0), 1 / turtles[1, 0])) < 0.99
        and pt.growth_rate(changed(turtles, 0, 1.9)) < 1
        and pt.growth_rate(changed(turtles, (4, 4), 0.97 / turtles[4, 4])) > 1
    )


def _cacti(rates: Rates) -> bool:
    cacti = cactus.model(rates)
    if not _within(cacti, 1.09, 1.14, published=1.1187):
        return False
    plan, other = (harvested(cacti, 0.2, 2, timing) for timing in ("after", "established"))
    return bool(
        cacti.matrix.diagonal()[2] < 0.99
        and (cacti.U.sum(axis=0)[:2] < [0.95, 0.98]).all()
        and pt.growth_rate(plan) < 0.996
        and 1.003 < pt.growth_rate(other) < 1.025
        and pt.elasticity(cacti)[2, 2] > 0.45
        and pt.project(plan, cactus.START, 5)[-1, 2] > 1.5 * cactus.START[2]
    )


def _advice(rates: Rates) -> bool:
    """Within this range of λ, the simulated rankings hold, and no plan makes the cactus safe."""
    if not _within(advice.model(**rates), 1.012, 1.02, published=1.0260):
        return False
    fence, shade, _ = advice.value_for_money(rates)
    return bool(fence > 1.3 * shade)


def _herb(rates: Rates) -> bool:
    herb = plant.model(rates)
    if not _within(herb, 1.008, 1.05, published=1.0253):
        return False
    short, rate = plant.model(rates, 7), pt.growth_rate(herb)
    (barriers, cages), (small, large) = plant.offers(herb), plant.elasticities(herb)
    return bool(
        pt.growth_rate(short) < 0.993
        and 0.4 < short.eviction[-1] < 0.6
        and abs(pt.growth_rate(plant.model(rates, 16)) - rate) < 2e-4
        and barriers > cages + 0.005
        and large > 3 * small
    )


def _orchids(rates: Rates) -> bool:
    """Steady if the missing are dropped, but falling if they are dead or the trap is left in."""
    records = orchid_records(rates)
    clean = cleaned(records)
    rate = growth(dropped(clean))
    if not 0.001 < abs(rate - 1) < 0.006 or abs(rate - 1.0022) < 0.0007:  # the practice records' λ
        return False
    dead, trap = growth(as_dead(clean)), growth(dropped(records))
    return bool(
        0.87 < dead < 0.93 and dead + 0.015 < trap < 0.96 and 0.06 < returned(records).mean() < 0.22
    )


# For each problem set: the largest proportional change in a rate of a given size, and the test.
LESSONS: dict[str, tuple[Callable[[float], float], Callable[[Rates], bool]]] = {
    "loggerhead": (lambda rate: 0.04 if 0.5 < rate < 1 else 0.2, _turtles),
    "cactus": (lambda rate: 0.03 if rate > 0.9 else 0.12, _cacti),
    "advice": (lambda rate: 0.025 if rate > 0.85 else 0.15, _advice),
    "plant": (lambda rate: 0.015 if 0.7 < rate < 1 else 0.06, _herb),
    "orchid": (lambda rate: 0.01 if rate > 0.8 else 0.04 if rate > 0.3 else 0.15, _orchids),
}
