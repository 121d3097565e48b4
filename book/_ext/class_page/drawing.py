"""A model's life cycle. It is drawn in a sandbox of its own, as marking needs no Matplotlib."""

from collections.abc import Callable
from typing import Any

from in_page.showing import Screen
from popteach.exercises.questions.shared import own_species

from popteach import plots


def life_cycle(order: dict[str, Any], send: Callable[..., None]) -> None:
    plots.life_cycle(own_species.model(order["rates"]), numbers=False)
    Screen(send, order["width"]).show_figures()
