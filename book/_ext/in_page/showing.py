"""What a cell prints, draws and leaves on its last line, as messages for the page."""

import base64
import io
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

SHOWN, LINE = 30_000, 80  # characters, and what a new line costs. A sound loop may print more.
MOST_WRITES, MOST_CHARACTERS = 400_000, 20_000_000
MOST_FIGURES = 12
PHONE = 500  # pixels


class EndlessPrinting(BaseException):
    """Not an Exception, so that the reader's own `except Exception` does not swallow it."""


class Screen(io.TextIOBase):
    """Where one cell's output goes. With no `send`, it is counted but not shown."""

    def __init__(self, send: Callable[..., None] | None = None, width: int = 700) -> None:
        self.send, self.width, self.waiting = send, width, ""
        self.room = SHOWN
        self.writes = self.characters = 0
        self.taken: list[Any] = []

    def write(self, text: str) -> int:
        self.writes, self.characters = self.writes + 1, self.characters + len(text)
        if self.send and self.room > 0:
            for line in text[: self.room].splitlines(keepends=True):
                self.waiting += line * (self.room > 0)
                self.room -= len(line) + LINE * line.endswith("\n")
            if (
                self.writes < 200 or self.room <= 0
            ):  # more than that, one by one, would swamp the page
                self.flush()
            if self.room <= 0:
                self.send(kind="note", text="The rest of the output is not shown.")
        if self.writes > MOST_WRITES or self.characters > MOST_CHARACTERS:
            raise EndlessPrinting
        return len(text)

    def flush(self) -> None:
        if self.send and self.waiting:
            self.send(kind="text", text=self.waiting)
            self.waiting = ""

    def display(self, *values: Any) -> None:
        for value in values if self.send else ():
            if type(value).__name__ == "Explorer":
                self._rich("explorer", value._repr_mimebundle_()["text/html"])
            elif not isinstance(value, type) and (html := getattr(value, "_repr_html_", str)()):
                self._rich("html", html) if len(html) < 10 * SHOWN else self.write(f"{value!r}\n")
            elif not _is_drawing(value):
                self.write(f"{value!r}\n")

    def _rich(self, kind: str, html: str) -> None:
        self.writes += 100
        self.write("")
        self.flush()
        if self.send and self.writes < 10_000:
            self.send(kind=kind, html=html)

    def take_figures(self) -> bool:
        """Close every open figure, but keep it for `show_figures`. Say whether there are any."""
        if plt := sys.modules.get("matplotlib.pyplot"):
            self.taken += map(plt.figure, plt.get_fignums())
            plt.close("all")
        return bool(self.taken)

    def show_figures(self) -> None:
        """Draw and close every open figure, as a notebook does at the end of a cell."""
        self.flush()
        self.take_figures()
        figures, self.taken = self.taken, []
        if self.send:
            for figure in figures[:MOST_FIGURES]:
                self.send(kind="figure", **self._picture(figure))
            if len(figures) > MOST_FIGURES:
                self.send(kind="note", text="Further figures are not shown.")

    def _picture(self, figure: Any) -> dict[str, Any]:
        from in_page.narrow import narrowed

        ax, file = next(iter(figure.axes), None), io.BytesIO()
        labels = [ax.get_title(), ax.get_ylabel(), ax.get_xlabel()] if ax else []
        figure = narrowed(figure) if self.width < PHONE else figure
        figure.savefig(file, format="png", dpi=192, bbox_inches="tight")
        alt = ", ".join(["A figure drawn by this code", *filter(None, labels)])
        return {"png": base64.b64encode(file.getvalue()).decode(), "alt": alt}

    def offer(self, path: Path) -> None:
        """Hand over a file that the cell wrote, since the page's folder ends with the page."""
        if self.send:
            self.send(
                kind="file", name=path.name, data=base64.b64encode(path.read_bytes()).decode()
            )


def _is_drawing(value: Any) -> bool:
    """Matplotlib's own objects, whose descriptions mean nothing to a beginner."""
    first = value[0] if isinstance(value, (list, tuple)) and value else value
    return any(type(x).__module__.startswith("matplotlib") for x in (value, first))
