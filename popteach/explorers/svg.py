"""Small charts as pieces of SVG text.

Matplotlib takes a tenth of a second and tens of kilobytes for each picture, and the site needs one
for every position of every slider. These take under a millisecond, and a piece that does not
change from one position to the next (the axes, a fixed curve) is stored once.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from html import escape
from typing import Any

import numpy as np

from popteach.maths.support.tables import text

WIDTH, LEFT, TOP, PLOT_WIDTH, PLOT_HEIGHT = 340, 54, 8, 272, 170
BOTTOM = TOP + PLOT_HEIGHT


@dataclass(frozen=True)
class Axis:
    """A labelled range. Keep it the same for all slider positions where you can."""

    label: str
    low: float
    high: float
    log: bool = False

    def place(self, values: Any) -> Any:
        """Where values fall: 0 at the low end and 1 at the high end."""
        scale = (lambda x: np.log10(np.maximum(x, 1e-300))) if self.log else np.asarray
        span = scale(self.high) - scale(self.low)
        return np.clip((scale(values) - scale(self.low)) / (span or 1), -20, 20)

    def ticks(self) -> list[float]:
        ends = np.log10([self.low, self.high]) if self.log else [self.low, self.high]
        from matplotlib.ticker import MaxNLocator  # in the page, it is fetched only if needed

        found = MaxNLocator(5, steps=[1, 2, 5, 10], integer=self.log).tick_values(*ends)
        found = [float(f"{10**x:.1g}") if self.log else round(x, 12) + 0.0 for x in found]
        return [x for x in dict.fromkeys(found) if -1e-9 <= self.place(x) <= 1 + 1e-9]


@dataclass(frozen=True)
class Line:
    """A curve, or a dot if it has one point. It enters the legend if it has a name."""

    x: Any
    y: Any
    colour: str = "#222222"
    name: str = ""
    dashed: bool = False


def line_chart(x: Axis, y: Axis, *lines: Line) -> list[str]:
    """Lines and dots on a pair of axes."""
    legend = "".join(
        f'<span style="display:inline-block;margin:0 .5em"><span style="display:inline-block;'
        f"width:1.3em;margin-right:.3em;vertical-align:middle;border-top:3px "
        f'{"dotted" if line.dashed else "solid"} {line.colour}"></span>{text(line.name)}</span>'
        for line in lines
        if line.name
    )
    return [
        _frame(x, y),
        *(_line(line, x, y) for line in lines),
        f'</svg></svg><div style="font-size:.8em;text-align:center">{legend}</div></div>',
    ]


def bar_chart(
    axis: Axis, names: Sequence[str], values: Any, colours: Sequence[str], marks: Any = ()
) -> list[str]:
    """Named bars from 0, with their values. `marks` puts an upright stroke across each."""

    def across(value: float) -> float:
        return round(4 + (WIDTH - 8) * float(np.clip(axis.place(value), 0, 1)), 1)

    pieces = [_open(axis.label, 24 + 31 * len(names)) + _label(4, 13, axis.label, "start", True)]
    for k, (name, value, colour) in enumerate(zip(names, values, colours, strict=True)):
        y, (left, right) = 33 + 31 * k, sorted([across(0), across(value)])
        pieces += [
            _label(4, y, name if len(name) < 42 else name[:40] + "…", "start")
            + f'<rect x="4" y="{y + 4}" width="{WIDTH - 8}" height="11" fill="#f0f0f0"/>',
            _label(WIDTH - 4, y, number(value), "end")
            + f'<path d="M{left} {y + 4}H{right}v11H{left}" fill="{colour}"/>',
        ]
    strokes = "".join(f"M{across(mark)} {35 + 31 * k}v15" for k, mark in enumerate(marks))
    return [*pieces, f'<path d="{strokes}" stroke="#222" stroke-width="2"/></svg></div>']


def number(value: float) -> str:
    """Three significant figures, or a whole number with commas."""
    return f"{value:,.0f}" if 100 <= abs(value) < 1e7 else f"{round(value, 12) + 0.0:.3g}"


def _tick(value: float) -> str:
    """Short enough to fit beside an axis."""
    return f"{value / 1000:.4g}k" if 10_000 <= abs(value) < 1e7 else f"{value:.4g}"


def _open(description: str, height: int) -> str:
    return (
        f'<div style="flex:1 1 280px;max-width:440px"><svg viewBox="0 0 {WIDTH} {height}" '
        f'role="img" aria-label="{escape(description)}" font-size="12" fill="#222" '
        'style="display:block;width:100%;height:auto">'
    )


def _label(x: float, y: float, words: str, anchor: str = "middle", bold: bool = False) -> str:
    weight = ' font-weight="bold"' * bold
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}"{weight}>{escape(words)}</text>'


@lru_cache(maxsize=256)
def _frame(x: Axis, y: Axis) -> str:
    svg = _open(f"{y.label} against {x.label}", BOTTOM + 38)
    for tick in y.ticks():
        level = BOTTOM - PLOT_HEIGHT * y.place(tick)
        svg += f'<path d="M{LEFT} {level:.1f}h{PLOT_WIDTH}" stroke="#e4e4e4"/>'
        svg += _label(LEFT - 4, level + 4, _tick(tick), "end")
    for tick in x.ticks():
        across = LEFT + PLOT_WIDTH * x.place(tick)
        svg += f'<path d="M{across:.1f} {BOTTOM}v4" stroke="#222"/>'
        svg += _label(across, BOTTOM + 16, _tick(tick))
    return (
        f'{svg}<path d="M{LEFT} {TOP}V{BOTTOM}h{PLOT_WIDTH}" stroke="#222" fill="none"/>'
        + _label(LEFT + PLOT_WIDTH / 2, BOTTOM + 33, x.label)
        + f'<g transform="rotate(-90)">{_label(-TOP - PLOT_HEIGHT / 2, 11, y.label)}</g>'
        # An inner <svg> clips what is drawn in it. Its units are tenths, to keep numbers short.
        + f'<svg x="{LEFT - 5}" y="{TOP - 5}" width="{PLOT_WIDTH + 10}" '
        f'height="{PLOT_HEIGHT + 10}" style="overflow:hidden" '
        f'viewBox="-50 -50 {10 * PLOT_WIDTH + 100} {10 * PLOT_HEIGHT + 100}" '
        'fill="none" stroke-width="20" stroke-linejoin="round">'
    )


def _line(line: Line, x: Axis, y: Axis) -> str:
    xs, ys = np.broadcast_arrays(
        np.atleast_1d(10 * PLOT_WIDTH * x.place(line.x)), 10 * PLOT_HEIGHT * (1 - y.place(line.y))
    )
    if len(xs) == 1:
        return f'<circle cx="{xs[0]:.0f}" cy="{ys[0]:.0f}" r="45" fill="{line.colour}"/>'
    points = " ".join(f"{a:.0f},{b:.0f}" for a, b in zip(xs, ys, strict=True))
    dashes = ' stroke-dasharray="45 35"' * line.dashed
    return f'<path d="M{points}" stroke="{line.colour}"{dashes}/>'
