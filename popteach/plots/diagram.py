"""The life-cycle diagram: a box for each stage and an arrow for each entry that is not 0."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
from matplotlib.path import Path
from numpy.typing import ArrayLike

from popteach.maths.model import Model, split
from popteach.plots.canvas import axes, plain
from popteach.plots.palette import stage_colour

# Half a box, along the line of stages and out from it, where neighbours are 1 apart.
ACROSS, DOWNWARDS = (0.32, 0.16), (0.3, 0.38)
HEAD: Any = dict(arrowstyle="-|>", mutation_scale=13, color="#333333", shrinkA=0, shrinkB=0)


def life_cycle(model: ArrayLike, *, numbers: bool = True, ax: Axes | None = None) -> Axes:
    """Draw a life cycle. Arrows that carry births are dashed (see `Model` for which those are).

    `numbers=False` leaves the entries off the arrows. More than seven stages are drawn downwards.
    """
    model = Model(model)
    ax = _draw(model, numbers, ACROSS if ax or len(model) <= 7 else DOWNWARDS, ax)
    # On a phone, the site swaps these artists for the same diagram running downwards.
    vars(ax)["downwards"] = [*ax.patches, *ax.texts], partial(_draw, model, numbers, DOWNWARDS)
    return ax


def _draw(model: Model, numbers: bool, half: tuple[float, float], ax: Axes | None) -> Axes:
    n, births, down = len(model), split(model, warn=False)[1], half == DOWNWARDS

    def xy(along: float, out: float) -> tuple[float, float]:
        return (out, along) if down else (along, out)

    curves = {(i, j): _curve(i, j, n, *half) for i, j in np.argwhere(model.matrix)}
    middles = {entry: np.array([1, 3, 3, 1]) @ curve / 8 for entry, curve in curves.items()}
    reach = [-half[1], half[1], *(out for _, out in middles.values())]
    low, high = min(reach) - 0.12, max(reach) + 0.12
    fresh, ax = not ax, ax or _new_axes(n, high - low, down)
    for j, name in enumerate(plain(model.stages, 12)):
        box = FancyBboxPatch(
            xy(j - half[0], -half[1]),
            *xy(2 * half[0], 2 * half[1]),
            "round,pad=0,rounding_size=0.08",
            fc=to_rgba(stage_colour(j), 0.18),
            ec=stage_colour(j),
            lw=2,
        )
        ax.add_patch(box)
        ax.text(*xy(j, 0), name, ha="center", va="center", size=10)
    for (i, j), points in curves.items():
        curve = np.array([xy(*point) for point in points])
        path = Path(curve, [Path.MOVETO, *[Path.CURVE4] * 3])
        style = "--" if births[i, j] else "-"
        ax.add_patch(FancyArrowPatch(path=path, arrowstyle="-", color="#333333", linestyle=style))
        tail = curve[3] + 0.02 * (curve[2] - curve[3])
        ax.add_patch(FancyArrowPatch(tuple(tail), tuple(curve[3]), **HEAD))
        if numbers:
            along, out = middles[i, j]
            straight, entry = i == j + 1, f"{model[i, j]:.5g}"
            ax.text(
                *xy(along, out + (0.05 if down else 0.09) * straight),
                entry,
                ha="left" if down and straight else "center",
                va="center",
                rotation=90 if down and not straight and len(entry) > 3 else 0,
                size=9,
                bbox=None if straight else {"fc": "white", "ec": "none", "pad": 1.5},
            )
    if down:
        aspect = 0.5 if fresh else min(0.3 * (high - low), 1.2)
        ax.set(xlim=(low, high), ylim=(n - 0.6, -0.4), aspect=aspect)
    else:
        ax.set(xlim=(-0.4, n - 0.6), ylim=(low, high), aspect="equal")
    ax.axis("off")
    return ax


def _new_axes(n: int, reach: float, down: bool) -> Axes:
    if down:
        return axes(width=1.4 * reach, height=0.7 * n)
    inches = 1.7 if n < 5 else 1.5
    return axes(width=n * inches, height=reach * inches)


def _curve(i: int, j: int, n: int, length: float, edge: float) -> np.ndarray:
    """The four control points of the arrow from stage j to stage i."""
    span = abs(i - j)
    if i == j + 1:
        return np.linspace((j + length, 0), (i - length, 0), 4)
    if i == j:
        low = -edge - 0.33
        return np.array([(j + 0.08, -edge), (j + 0.3, low), (j - 0.3, low), (j - 0.08, -edge)])
    # Longer arrows arch higher and land further out, so that they nest and do not cross.
    start: float
    if i < j:
        side, rise, start, end = 1, 0.1 + 0.22 * span, j, i + 0.25 - 0.5 * span / n
    else:
        side, rise, start, end = -1, 0.25 + 0.2 * span, j + 0.24, i - 0.24
    y, peak, lean = side * edge, side * (edge + rise), 0.12 * (end - start)
    return np.array([(start, y), (start + lean, peak), (end - lean, peak), (end, y)])
