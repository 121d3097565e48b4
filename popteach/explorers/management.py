"""The explorers of chapters 6 to 8."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

import popteach as pt
from popteach.explorers.explorer import Explorer, Result, Slider, steps
from popteach.explorers.svg import Axis, Line, line_chart, number
from popteach.maths.biology import outlived
from popteach.maths.support.steps import growth_in_words, step_name, time_label
from popteach.plots.palette import series_colour, stage_colour


def nests_or_sea(model: ArrayLike) -> Explorer:
    """Prevent deaths in the first stage, or from the third stage on.

    The model must have a post-breeding census, as the loggerhead's does.
    """
    model = pt.Model(model)
    A, survival, years = model.matrix, model.U.sum(axis=0), np.arange(51)
    step = step_name(model.step)
    w = 1000 * pt.stable_distribution(A)
    unmanaged = pt.project(A, w, 50).sum(axis=1)

    def draw(nests: float, sea: float) -> Result:
        prevented = np.array([nests, 0, *[sea] * len(A)])[: len(A)]
        gain = np.divide(1 - survival, survival, out=np.zeros(len(A)), where=survival > 0)
        B = A * (1 + prevented * gain)  # a parent's survival is in her fertility too
        totals = pt.project(B, w, 50).sum(axis=1)
        sentence = (
            f"{growth_in_words(pt.growth_rate(B), model.step)}. "
            f"Of 1,000 at the start, there are {number(totals[-1])} in {step} 50."
        )
        return sentence, line_chart(
            Axis(time_label(model.step), 0, 50),
            Axis("Total (log scale)", 50, 50_000, log=True),
            Line(years, unmanaged, name="No action", dashed=True),
            Line(years, totals, series_colour(0), "Your plan"),
        )

    return Explorer(
        "Protect the nests, or the turtles at sea",
        draw,
        Slider(f"First-{step} deaths prevented", steps(0, 1, 0.1), style="{:.0%}"),
        Slider("Deaths of large turtles prevented", steps(0, 0.5, 0.025), style="{:.1%}"),
    )


def short_run(model: ArrayLike) -> Explorer:
    """Start with more in one stage, and compare with a start at the stable stage distribution."""
    model = pt.Model(model)
    n, rate, w = len(model), pt.growth_rate(model), pt.stable_distribution(model)
    years = np.arange(41)
    pure = np.array([pt.project(model.matrix / rate, row, 40).sum(axis=1) for row in np.eye(n)])
    heights = Axis("Total, relative to a stable start", 0, pure.max() * 1.05)

    def draw(i: int, crowded: float) -> Result:
        start = crowded * np.eye(n)[i] + (1 - crowded) * w
        inertia = pt.transients.inertia(model, start)
        sentence = (
            f"First-step growth is {pt.transients.first_step_growth(model, start):.2f}. "
            f"Inertia is {inertia:.2f}, so the population ends up {inertia:.2f} times the size of "
            "one that started at the stable stage distribution."
        )
        return sentence, line_chart(
            Axis(time_label(model.step), 0, 40),
            heights,
            Line([0, 40], 1, name="Stable start", dashed=True),
            Line(years, pure.max(axis=0), "#999999", "Best and worst starts"),
            Line(years, pure.min(axis=0), "#999999"),
            Line(years, start @ pure, stage_colour(i), "Your start"),
        )

    return Explorer(
        "Change the starting stage distribution",
        draw,
        Slider("Move individuals into", range(n), names=model.stages),
        Slider("Share moved", steps(0, 1, 0.1), 0.5, "{:.0%}"),
    )


def harvesting(model: ArrayLike) -> Explorer:
    """Harvest one stage at the end of each step, and see λ and the number taken."""
    model = pt.Model(model)
    rate, by_stage = pt.growth_rate(model), pt.elasticity(model).sum(axis=0)
    rates, years, stages = steps(0, 0.95, 0.05), np.arange(41), range(len(model))
    step = step_name(model.step)
    with warnings.catch_warnings(action="ignore"):  # the sentence says it instead
        left = [[pt.harvest.harvested(model, h, i) for h in rates] for i in stages]
    curves = [pt.growth_rate(models) for models in left]
    heights = Axis("λ", min(np.min(curves), 1) - 0.02, max(rate, 1) + 0.02)
    start = 1000 * pt.stable_distribution(model)

    def taken(i: int, h: float) -> np.ndarray:
        return h * pt.project(left[i][rates.index(h)], start, 40) @ model[i]

    most = [max(taken(i, h).max() for h in rates) for i in stages]

    def draw(i: int, h: float) -> Result:
        found, catch = curves[i][rates.index(h)], taken(i, h)
        sentence = (
            f"{growth_in_words(found, model.step)}. Starting with 1,000, you take "
            f"{number(catch[0])} in the first {step} and {number(catch[-1])} forty "
            f"{step}s later."
        )
        sentence = " ".join([sentence, *outlived(left[i][rates.index(h)])])
        estimate = [rate, rate * (1 - by_stage[i])]
        return sentence, line_chart(
            Axis(f"Share taken each {step}", 0, 1),
            heights,
            Line([0, 1], 1, "#999999"),
            Line([0, 1], estimate, name="Straight-line estimate", dashed=True),
            Line(rates, curves[i], stage_colour(i), "Exact"),
            Line(h, found, stage_colour(i)),
        ) + line_chart(
            Axis(time_label(model.step), 0, 40),
            Axis("Number taken", 0, most[i] or 1),
            Line(years, catch, stage_colour(i)),
        )

    return Explorer(
        "Choose a harvest",
        draw,
        Slider("Stage", stages, int(by_stage.argmax()), names=model.stages),
        Slider("Share taken", rates, 0.2, "{:.0%}"),
    )
