"""Each data set gives the figures that the syllabus records for it, to the digits shown."""

import numpy as np
import prose
import pytest

import popteach as pt
from popteach import datasets
from popteach.maths.support.steps import growth_in_words, in_years

LESLIE = ([0, 0, 1, 2], [1, 2, 0, 1])
STAY, MOVE = ([1, 2, 3, 4], [1, 2, 3, 4]), ([1, 2, 3, 4], [0, 1, 2, 3])


@pytest.mark.parametrize(
    "model, quantity, where, figures",
    [
        ("loggerhead", "growth_rate", (), "0.951582"),
        ("loggerhead", "damping_ratio", (), "1.275807"),
        ("loggerhead", "stable_distribution", (), "0.23854 0.64772 0.10334 0.00728 0.00312"),
        ("loggerhead", "reproductive_value", (), "1 1.410 7.456 115.602 434.414"),
        ("loggerhead", "sensitivity", ([4, 3], [1, 2]), "68.316 2.9005"),
        ("loggerhead", "elasticity", (0, [3, 4]), "0.00867 0.04924"),
        ("loggerhead", "elasticity", STAY, "0.16378 0.12916 0.14651 0.27964"),
        ("loggerhead", "elasticity", MOVE, "0.05791 0.05791 0.05791 0.04924"),
        ("loggerhead_seven_stages", "growth_rate", (), "0.945031"),
        ("leslie", "growth_rate", (), "1.32528"),
        ("leslie", "sensitivity", LESLIE, "0.2030 0.0766 0.7278 0.6128"),
        ("leslie", "elasticity", LESLIE, "0.1532 0.2312 0.3844 0.2312"),
        ("fecund_leslie", "growth_rate", (), "27.40591"),
        ("fecund_leslie", "sensitivity", LESLIE, "0.0124 0.0002 18.9318 1.8027"),
        ("fecund_leslie", "elasticity", LESLIE, "0.4507 0.0329 0.4836 0.0329"),
        ("oak", "growth_rate", (), "1.089452"),
        ("oak", "stable_distribution", (), "0.22067 0.27438 0.25643 0.18699 0.06152"),
        ("oak", "reproductive_value", (), "1 1.4035 2.2811 5.0195 5.3890"),
        ("oak", "sensitivity", (3, 2), "0.52305"),
        ("oak", "elasticity", ([3, 2, 3], [3, 2, 2]), "0.32523 0.18153 0.05617"),
        ("cactus", "growth_rate", (), "1.118738"),
        ("cactus", "stable_distribution", (), "0.34755 0.22749 0.42496"),
        ("cactus", "reproductive_value", (), "1 2.0563 3.4411"),
        ("cactus", "elasticity", (2, 2), "0.54864"),
        ("killer_whale", "growth_rate", (), "1.025441"),
        # The second is λ / 0.9775 = 1.0490448, since yearlings can only become juveniles.
        ("killer_whale", "reproductive_value", (), "1 1.04904 1.57132 0.00000"),
        ("killer_whale", "elasticity", (2, 2), "0.53856"),
    ],
)
def test_recorded_figures(model, quantity, where, figures):
    found = np.ravel(np.asarray(getattr(pt, quantity)(getattr(datasets, model)()))[where])
    for text, value in zip(figures.split(), found, strict=True):
        assert prose.agrees(text, value), (text, value)


def test_a_step_of_the_oak_is_five_years():
    assert datasets.oak().step == "5 years"  # COMPADRE gives its ProjectionInterval as 5


def test_the_oaks_yearly_rate_is_the_fifth_root_of_its_growth_rate():
    oak = datasets.oak()
    rate = pt.growth_rate(oak)
    assert prose.agrees("1.017283", rate ** (1 / in_years(oak.step)))
    assert growth_in_words(rate, oak.step).endswith("8.9 % a step (5 years), which is 1.7 % a year")


def test_a_small_change_is_not_said_to_be_none():
    assert growth_in_words(1.001, "5 years").endswith("which is less than 0.1 % a year")
    assert "grows less than 0.1 % a step" in growth_in_words(1.0004, "1 week")
