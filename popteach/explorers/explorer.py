"""An explorer is declared once, as sliders and a function that draws their result.

In JupyterLab it is a widget that calls the function. While the site is built, the function is
called for every position of the sliders, and book/_static/explorer.js swaps the results in.
"""

import itertools
import json
import math
import os
import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from html import escape
from typing import Any

from popteach.maths.support.tables import text
from popteach.maths.support.validation import ModelError, refuse_past

MAX_POSITIONS = 2_000  # on the site, where each is stored in the page
CARD = "background:white;color:#222;padding:.6em;border-radius:.3em;line-height:1.4"
ROW = "display:flex;flex-wrap:wrap;gap:.5em 1em;justify-content:center;margin-top:.6em"

Result = tuple[str, list[str]]  # a sentence, and the pieces of its charts


class Slider:
    """A labelled choice among values.

    `start` is the value shown first (the default is the first), and `style` a format such as
    "{:.0%}". Give `names` to show words in place of the values. A choice among words is shown as
    a list, since they have no order to slide along.
    """

    def __init__(
        self,
        label: str,
        values: Iterable[Any],
        start: Any = None,
        style: str = "{}",
        names: Sequence[str] = (),
    ) -> None:
        self.label, self.values = label, list(values)
        texts = [style.format(value) for value in self.values]
        self.texts = list(names) or [re.sub(r"(?<=\d)%$", "\xa0%", words) for words in texts]
        self.start = 0 if start is None else self.values.index(start)
        self.is_list = bool(len(names)) or all(isinstance(value, str) for value in self.values)

    def __getitem__(self, position: int) -> str:
        return self.texts[position]


def steps(low: float, high: float, step: float) -> list[float]:
    """Evenly spaced values for a slider, both ends included."""
    return [round(low + k * step, 10) for k in range(round((high - low) / step) + 1)]


class Explorer:
    """Sliders, with a sentence and charts that follow them.

    Parameters
    ----------
    title : str
    draw : function
        Takes one value from each slider, in order. Returns a sentence that reads out the result,
        and the pieces that `line_chart` or `bar_chart` give (join several charts with `+`).
    sliders : Slider
    """

    def __init__(self, title: str, draw: Callable[..., Result], *sliders: Slider) -> None:
        self.title, self.draw, self.sliders = title, draw, sliders
        self.start = [slider.start for slider in sliders]

    def result(self, positions: Sequence[int]) -> Result:
        """What is shown with the sliders at these positions, counting from 0."""
        values = [slider.values[k] for slider, k in zip(self.sliders, positions, strict=True)]
        try:
            return self.draw(*values)
        except ModelError as error:  # a slider may lead a reader's own model somewhere undefined
            return str(error), []

    def widget(self) -> Any:
        """The explorer as ipywidgets."""
        import ipywidgets as widgets

        sliding = partial(widgets.SelectionSlider, readout=False)
        controls = [
            (widgets.Dropdown if slider.is_list else sliding)(
                options=[(words, k) for k, words in enumerate(slider.texts)],
                value=slider.start,
                layout={"width": "240px"},
            )
            for slider in self.sliders
        ]
        labels = [widgets.HTML() for _ in controls]
        picture, reset = widgets.HTML(), widgets.Button(description="Reset")

        def redraw(_: Any = None) -> None:
            for slider, control, label in zip(self.sliders, controls, labels, strict=True):
                label.value = f"{text(slider.label)}: <b>{text(slider[control.value])}</b>"
            picture.value = self._card([control.value for control in controls])

        def restore(_: Any) -> None:
            for control, position in zip(controls, self.start, strict=True):
                control.value = position

        for control in controls:
            control.observe(redraw, "value")
        reset.on_click(restore)
        redraw()
        rows = [widgets.HBox(pair) for pair in zip(controls, labels, strict=True)]
        return widgets.VBox([widgets.HTML(f"<b>{text(self.title)}</b>"), *rows, reset, picture])

    def __repr__(self) -> str:
        return f"{self.title}{'.' * (not self.title.endswith('?'))} {self.result(self.start)[0]}"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        if os.environ.get("POPTEACH_SITE"):
            return {"text/plain": repr(self), "text/html": self._page()}
        still = {"text/plain": repr(self), "text/html": self._card(self.start)}
        return {**self.widget()._repr_mimebundle_(), **still}

    def _card(self, positions: Sequence[int]) -> str:
        sentence, pieces = self.result(positions)
        return (
            f'<div style="{CARD}"><div role="status" style="min-height:2.8em">{text(sentence)}'
            f'</div><div class="explorer-charts" style="{ROW}">{"".join(pieces)}</div></div>'
        )

    def _page(self) -> str:
        """The still figure, with controls that are disabled until the viewer script wakes them."""
        sizes = [len(slider.values) for slider in self.sliders]
        refuse_past("slider positions for the site", math.prod(sizes), MAX_POSITIONS)
        numbered: dict[str, int] = {}
        frames = [
            [sentence, *(numbered.setdefault(piece, len(numbered)) for piece in pieces)]
            for sentence, pieces in map(self.result, itertools.product(*map(range, sizes)))
        ]
        data = {"texts": [s.texts for s in self.sliders], "pieces": [*numbered], "frames": frames}
        payload = json.dumps(data, ensure_ascii=False, separators=(",", ":"))
        payload = payload.replace("</", "<\\/").replace("<!", "\\u003c!")
        controls = "".join(map(_control, self.sliders))
        return (
            f'<div class="explorer" role="group" aria-label="{escape(self.title)}">'
            f"<strong>{text(self.title)}</strong>"
            f'<form>{controls}<button type="reset" disabled>Reset</button></form>'
            f'{self._card(self.start)}<script type="application/json">{payload}</script></div>'
        )


def _control(slider: Slider) -> str:
    label, last = text(slider.label), len(slider.values) - 1
    common = f'autocomplete="off" aria-label="{escape(slider.label)}" disabled'
    if slider.is_list:
        options = "".join(
            f'<option value="{k}"{" selected" * (k == slider.start)}>{escape(words)}</option>'
            for k, words in enumerate(slider.texts)
        )
        return f"<label><span>{label}</span><select {common}>{options}</select></label>"
    return (
        f"<label><span>{label}: <b>{text(slider[slider.start])}</b></span>"
        f'<input type="range" max="{last}" value="{slider.start}" {common}></label>'
    )
