"""Line and bar charts by stage."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from popteach.maths.growth import growth_rate, sensitivity
from popteach.maths.model import Model, largest_entries, split
from popteach.maths.support.steps import as_step, step_name, time_label
from popteach.maths.support.validation import ModelError
from popteach.plots.canvas import axes, for_each_entry, plain
from popteach.plots.palette import series_colour, stage_colour


def trajectories(
    numbers: ArrayLike,
    stages: Sequence[str] | Model,
    *,
    step: str | None = None,
    log: bool = False,
    label: str = "Individuals",
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """One line for each stage, from a table with a row for each step, such as `project` gives.

    `stages` is the model, or the names of its stages. With names, give `step` too, such as
    "1 year", for the time axis to say so.
    """
    if isinstance(stages, Model):
        step, stages = step or stages.step, stages.stages
    if np.ndim(stages) != 1:
        raise ModelError("Give the numbers first, and then a list of the stages' names.")
    step = as_step(step)
    table = np.asarray(numbers, dtype=float)
    if table.ndim != 2 or table.shape[1] != len(stages):
        raise ModelError(
            f"Give a row for each {step_name(step)} and a column for each of the {len(stages)} "
            f"stages; these numbers have shape {table.shape}."
        )
    ax = ax or axes()
    lines = [ax.plot(column, color=stage_colour(i))[0] for i, column in enumerate(table.T)]
    if log and (table < 0).any():
        raise ModelError(
            "A logarithmic axis cannot show negative numbers. If these are logarithms, give the "
            "numbers themselves, because log=True does the rest. If not, print them to see why "
            "some are below 0."
        )
    if log:
        ax.set_yscale("log", nonpositive="mask")
    elif not (table < 0).any():
        ax.set_ylim(bottom=0)
    ax.set(xlabel=time_label(step), ylabel=f"{label} (log scale)" if log else label)
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if legend:
        ax.legend(lines, plain(stages, 24), frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def stage_bars(
    values: ArrayLike, stages: Sequence[str], label: str = "", *, ax: Axes | None = None
) -> Axes:
    """One bar for each stage, with its value written beside it."""
    heights = np.asarray(values, dtype=float)
    if heights.shape != (len(stages),):
        raise ModelError(f"Give one value for each of {len(stages)} stages, not {heights.shape}.")
    return _bars(ax, heights, stages, [stage_colour(i) for i in range(len(stages))], label)


def named_bars(values: Mapping[str, float], label: str = "", *, ax: Axes | None = None) -> Axes:
    """One bar for each item of a dictionary, such as the elasticities of vital rates."""
    return _bars(ax, [*values.values()], [*values], [series_colour(0)], label)


def ranked_entries(
    values: ArrayLike, model: ArrayLike, label: str = "", *, top: int = 6, ax: Axes | None = None
) -> Axes:
    """The largest values, of either sign, on transitions that really occur.

    Each is coloured by the stage that it leaves. A table with a negative value is a comparison
    with another model, so its entries are ranked whether or not this one has them.
    """
    model, table = for_each_entry(values, model)
    entries = largest_entries(table, table if (table < 0).any() else model, top)
    names = [model.transition(i, j) for i, j in entries]
    colours = [stage_colour(j) for _, j in entries]
    return _bars(ax, [table[ij] for ij in entries], names, colours, label)


def grouped_bars(
    series: Mapping[str, ArrayLike],
    names: Sequence[str],
    label: str = "",
    *,
    ax: Axes | None = None,
) -> Axes:
    """Bars side by side: `series` maps each legend entry to one value for each name."""
    ax = ax or axes()
    width = 0.8 / len(series)
    for k, (key, values) in enumerate(series.items()):
        places = np.arange(len(names)) + (k - (len(series) - 1) / 2) * width
        ax.bar(places, values, width, color=series_colour(k), label=plain([key])[0])
    ax.set_xticks(range(len(names)), plain(names, 12), rotation=90 if len(names) > 7 else 0)
    ax.axhline(0, color="black", linewidth=0.8)
    ax.set_ylabel(label)
    if len(series) > 1:
        ax.legend(frameon=False, ncols=len(series), loc="lower center", bbox_to_anchor=(0.5, 1))
    return ax


def elasticity_bars(model: ArrayLike, *, ax: Axes | None = None) -> Axes:
    """Each stage's elasticities, split by process.

    Births count as fertility (`Model` explains which entries are births). Survival on the
    diagonal is stasis, survival below it is growth, and survival above it is retrogression.
    """
    model = Model(model)
    U, F = (part * sensitivity(model) / growth_rate(model) for part in split(model))
    series = {"Fertility": F.sum(0), "Stasis": np.diag(U), "Growth": np.tril(U, -1).sum(0)}
    if np.triu(U, 1).any():
        series["Retrogression"] = np.triu(U, 1).sum(0)
    return grouped_bars(series, model.stages, "Elasticity of λ", ax=ax)


def _bars(
    ax: Axes | None, values: ArrayLike, names: Sequence[str], colours: list[str], label: str
) -> Axes:
    ax = ax or axes(height=0.9 + 0.38 * len(names))
    bars = ax.barh(range(len(names)), values, color=colours)
    ax.bar_label(bars, fmt=lambda x: f"{x:.3g}" if abs(x) < 1000 else f"{x:,.0f}", padding=3)
    ax.set_yticks(range(len(names)), plain(names, 36))
    ax.yaxis.set_inverted(True)
    ax.margins(x=0.25)
    if (np.asarray(values) < 0).any():
        ax.use_sticky_edges = False
        ax.axvline(0, color="black", linewidth=0.8)
    ax.set_xlabel(label)
    return ax
