"""The explorers of chapters 1 to 5. Each takes any model."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import popteach as pt
from popteach.explorers.explorer import Explorer, Result, Slider, steps
from popteach.explorers.svg import Axis, Line, bar_chart, line_chart, number
from popteach.maths.model import changed, largest_entries, split, stage_positions
from popteach.maths.support.steps import growth_in_words, step_name, time_label
from popteach.plots.palette import series_colour, stage_colour


def starting_numbers(model: ArrayLike, stages: Any = (0, -1)) -> Explorer:
    """Choose how many start in some stages (names, positions or a mask), and project 20 steps."""
    model = pt.Model(model)
    times, step, stages = np.arange(21), step_name(model.step), stage_positions(model, stages)

    def draw(*counts: int) -> Result:
        start = np.zeros(len(model))
        np.add.at(start, list(stages), counts)
        numbers = pt.project(model, start, 20)
        totals = numbers.sum(axis=1)
        first, last = number(totals[0]), number(totals[-1])
        sentence = f"The total is {first} at the start and {last} in {step} 20. "
        if low := totals.argmin():
            sentence += f"The lowest total is {number(totals[low])}, in {step} {low}."
        else:
            sentence += "It never falls below its starting value."
        lines = [Line(times, numbers[:, i], stage_colour(i), s) for i, s in enumerate(model.stages)]
        return sentence, line_chart(
            Axis(time_label(model.step), 0, 20),
            Axis("Individuals", 0, max(totals.max(), 1)),
            *lines,
            Line(times, totals, name="Total", dashed=True),
        )

    sliders = [
        Slider(f"Starting in {model.stages[i]}", range(0, 501, 50), 0 if k else 500)
        for k, i in enumerate(stages)
    ]
    return Explorer("Change the starting numbers", draw, *sliders)


def iteration(model: ArrayLike) -> Explorer:
    """Step through power iteration from several starts."""
    model = pt.Model(model)
    n, rate, w = len(model), pt.growth_rate(model), pt.stable_distribution(model)
    starts = {"equal shares": np.ones(n)}
    starts |= {f"all in {name}": row for name, row in zip(model.stages, np.eye(n), strict=True)}
    runs = {
        name: pt.power_iteration(model, start, tolerance=1e-300, max_steps=30)
        for name, start in starts.items()
    }
    top = max(run.rates.max() for run in runs.values())

    def draw(step: int, start: str) -> Result:
        run = runs[start]
        step = min(step, run.steps)
        rates, shares = run.rates[:step], run.history[step]
        change = np.abs(shares - run.history[step - 1]).max()
        sentence = (
            f"Step {step}: the total is multiplied by {rates[-1]:.4f} (λ is {rate:.4f}). "
            f"The largest change in a share is {change:.4f}."
        )
        colours = [stage_colour(i) for i in range(n)]
        bars = bar_chart(Axis("Shares (lines mark w)", 0, 1), model.stages, shares, colours, w)
        return sentence, bars + line_chart(
            Axis("Step", 0, 30),
            Axis("Growth in the step", 0, top),
            Line([0, 30], rate, name="λ", dashed=True),
            Line(np.arange(1, step + 1), rates, series_colour(0), "Estimate"),
            Line(step, rates[-1], series_colour(0)),
        )

    sliders = Slider("Step", range(1, 31), 4), Slider("Start", starts)
    return Explorer("Step through power iteration", draw, *sliders)


def founder(model: ArrayLike) -> Explorer:
    """Follow one founder's descendants, against those of a founder from the first stage."""
    model = pt.Model(model)
    n, v = len(model), pt.reproductive_value(model)
    lineages = np.array([pt.project(model, row, 25) for row in np.eye(n)])
    totals = lineages.sum(axis=2)
    ratios = np.divide(totals, totals[0], out=np.zeros_like(totals), where=totals[0] > 0)
    names = [f"{i + 1} ({name})" for i, name in enumerate(model.stages)]

    def draw(name: str, year: int) -> Result:
        i = names.index(name)
        sentence = (
            f"In {step_name(model.step)} {year} this founder's population has "
            f"{number(totals[i, year])} individuals. That is {ratios[i, year]:.2f} times as many "
            f"as for a founder from {model.stages[0]}. The reproductive value is {v[i]:.2f}."
        )
        colours = [stage_colour(k) for k in range(n)]
        axis = Axis("Number in each stage", 0, lineages[:, year].max())
        return sentence, bar_chart(axis, model.stages, lineages[i, year], colours) + line_chart(
            Axis(time_label(model.step), 0, 25),
            Axis("Relative population size", 0, max(ratios.max(), v.max())),
            Line([0, 25], v[i], name="Reproductive value", dashed=True),
            Line(np.arange(year + 1), ratios[i, : year + 1], stage_colour(i)),
            Line(year, ratios[i, year], stage_colour(i)),
        )

    sliders = (
        Slider("Founder's stage", names, names[-1]),
        Slider(time_label(model.step), range(26), 4),
    )
    return Explorer("Follow one founder", draw, *sliders)


def tangent(model: ArrayLike) -> Explorer:
    """Move one of the twelve most influential entries, and compare λ with its tangent."""
    model = pt.Model(model)
    rate, S, births = pt.growth_rate(model), pt.sensitivity(model), split(model, warn=False)[1]
    entries = {
        f"a({i + 1}, {j + 1}), {model.transition(i, j)}": (i, j)
        for i, j in largest_entries(pt.elasticity(model), model, 12)
    }
    changes = steps(-1, 0.4, 0.05)
    factors = 1 + np.array(changes)
    curves = {
        name: pt.growth_rate([changed(model, entry, factor) for factor in factors])
        for name, entry in entries.items()
    }
    heights = Axis("λ", 0.95 * np.min([*curves.values()]), 1.05 * np.max([*curves.values()]))

    def draw(name: str, change: float) -> Result:
        entry, k, curve = entries[name], changes.index(change), curves[name]
        values = model[entry] * factors
        line = rate + S[entry] * (values - model[entry])
        sentence = (
            f"With the entry at {values[k]:.3g}, {growth_in_words(curve[k], model.step)}. "
            f"The tangent, of slope {S[entry]:.3f}, predicts {line[k]:.3f}."
        )
        if not births[entry] and model[entry] <= 1 < values[k]:
            sentence += " No survival can be above 1."
        return sentence, line_chart(
            Axis("Value of the entry", 0, values[-1]),
            heights,
            Line(values, curve, series_colour(0), "λ"),
            Line(values, line, series_colour(1), "Tangent", dashed=True),
            Line(values[k], line[k], series_colour(1)),
            Line(values[k], curve[k], series_colour(0)),
        )

    sliders = Slider("Entry", entries), Slider("Change it by", changes, 0, "{:+.0%}")
    return Explorer("Move one entry", draw, *sliders)


def equal_changes(model: ArrayLike) -> Explorer:
    """Raise each of six entries in turn by one amount, and then by one percentage."""
    model = pt.Model(model)
    rate = pt.growth_rate(model)
    both = [largest_entries(f(model), model, 6) for f in (pt.sensitivity, pt.elasticity)]
    entries = list(dict.fromkeys(entry for pair in zip(*both, strict=True) for entry in pair))[:6]
    names = [model.transition(*entry) for entry in entries]
    colours = [stage_colour(j) for _, j in entries]

    def gains(amount: float, proportion: float) -> np.ndarray:
        trials = [changed(model, e, 1 + proportion + amount / model[e]) for e in entries]
        return pt.growth_rate(trials) - rate

    top = max(gains(0.02, 0).max(), gains(0, 0.02).max())

    def draw(amount: float, proportion: float) -> Result:
        added, scaled = gains(amount, 0), gains(0, proportion)
        sentence = (
            f"Adding the same amount raises λ most for “{names[added.argmax()]}” "
            f"(by {added.max():.4f}). Adding the same percentage raises it most for "
            f"“{names[scaled.argmax()]}” (by {scaled.max():.4f})."
        )
        return sentence, [
            *bar_chart(Axis("Rise in λ: same amount", 0, top), names, added, colours),
            *bar_chart(Axis("Rise in λ: same percentage", 0, top), names, scaled, colours),
        ]

    return Explorer(
        "Equal amounts or equal percentages",
        draw,
        Slider("Amount added", steps(0.002, 0.02, 0.002), 0.01, "{:.3f}"),
        Slider("Percentage added", steps(0.002, 0.02, 0.002), 0.01, "{:.1%}"),
    )
