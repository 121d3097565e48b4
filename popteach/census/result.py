"""An estimate, and how it shows in a notebook, a terminal, JSON and a report."""

import os
from collections.abc import Iterator
from html import escape
from typing import Any

import numpy as np

from popteach import plots, reports
from popteach.census.bootstrap import limits
from popteach.census.coding import on_lines
from popteach.maths.analysis import Analysis
from popteach.maths.model import Model, largest_entries
from popteach.maths.support.tables import Table, matrix_table
from popteach.maths.support.validation import Array


class Estimate(Analysis):
    """The result of `estimate`: all that `analyze` gives, and these.

    Attributes
    ----------
    model : Model
        The matrix, with its births declared.
    fates : array, shape (n + 1, n)
        The transition frequency table, with a column for each stage. The last row is the dead.
    interval : (float, float)
        The 95 % confidence limits for λ, from the resampled values in `growth_rates`.
    elasticity_interval : array, shape (2, n, n), or None
        The lower and the upper limits.
    individuals : dict
        How many were followed, recruited, tagged late, missing and left out. Each counts once.
    dropped : dict
        For each reason, the lines that were left out.
    readings : dict
        λ for each choice of `missing`, if any fates are missing.
    notes : list of str
    groups : dict
        With `by`, an Estimate for each group that can have one.
    """

    def __init__(
        self,
        model: Model,
        fates: Any,
        rates: Array,
        elasticities: Array,
        dropped: dict[str, Any],
        readings: dict[str, float],
        notes: list[str],
        individuals: dict[str, int],
        linked: bool,
    ) -> None:
        super().__init__(model)
        self.fates, self.growth_rates, self.interval = fates, rates, tuple(limits(rates).tolist())
        defined = len(elasticities) and "elasticity" not in self.undefined
        self.elasticity_interval = limits(elasticities) if defined else None
        self.dropped, self.readings, self.notes = dropped, readings, notes
        self.individuals, self._linked = individuals, linked
        self.groups: dict[str, Estimate] = {}

    def as_dict(self) -> dict[str, Any]:
        """Everything as plain data, ready for JSON."""
        E = self.elasticity_interval
        return reports.as_dict(self.model) | {
            "interval": self.interval,
            "elasticity_interval": None if E is None else E.tolist(),
            "fates": self.fates.tolist(),
            "records": int(self.fates.sum()),
            "individuals": self.individuals,
            "dropped": {reason: len(lines) for reason, lines in self.dropped.items()},
            "readings": self.readings,
            "notes": self.notes,
            "groups": {name: group.as_dict() for name, group in self.groups.items()},
        }

    def write_report(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Save it all as a web page with pictures (.html), or as a workbook (.xlsx)."""
        each = [x for name, group in self.groups.items() for x in group._tables(f", {name}")]
        sections = self._sections() + ([reports.Section("Each group", each)] if each else [])
        reports.write_report(self.model, path, overwrite=overwrite, sections=sections)

    def summary(self) -> str:
        """What the command prints."""
        return reports.summary(self.model, self._sections())

    def _parts(self) -> list[str | Table]:
        return [part for section in self._sections() for part in section.parts]

    def _repr_html_(self) -> str:
        more = "".join(
            x._repr_html_() if isinstance(x, Table) else f"<p>{escape(x)}</p>"
            for x in super()._parts()
        )
        return (
            f"{super()._repr_html_()}<details><summary>The full analysis</summary>{more}</details>"
        )

    def _tables(self, of: str = "") -> list[Table]:
        counts = np.vstack([self.fates, self.fates.sum(axis=0)])
        names = [*self.stages, "Dead", "Total"]
        return [
            Table(counts, names, self.stages, f"Fates{of}", "to \\ from", ",d"),
            matrix_table(self.model.matrix.round(5), self.stages, f"Matrix{of}"),
        ]

    def _sections(self) -> list[reports.Section]:
        low, high = self.interval
        verdict = "include 1, so the records do not show whether the population grows or declines"
        if not low <= 1 <= high:
            verdict = f"lie {'above' if low > 1 else 'below'} 1"
        top: list[str | Table] = [
            f"λ = {self.growth_rate:.4f}, from {self.fates.sum():,} records. Its 95 % confidence "
            f"limits, {low:.4f} to {high:.4f}, {verdict}. They come from "
            f"{len(self.growth_rates):,} bootstrap resamples, and allow only for sampling error.",
            *self.notes,
        ]
        if any(not low <= x <= high for x in self.readings.values()):
            top += [
                "What you assume about the individuals that were not found can move λ beyond "
                "those limits."
            ]
        if self.readings:
            rates = [[x] for x in self.readings.values()]
            top += [
                Table(
                    rates,
                    [*self.readings],
                    ["λ"],
                    "λ under each assumption about missing fates",
                    style=".4f",
                )
            ]
        records: list[str | Table] = [
            *self._tables(),
            "The births in this matrix, per individual of each stage, are "
            f"{', '.join(f'{x:.4g}' for x in self.model.F.sum(0))}.",
            f"Individuals: {sum(self.individuals.values()):,}. "
            + " ".join(f"{how.capitalize()}: {x:,}." for how, x in self.individuals.items())
            + " Each is counted once, although newcomers are followed too once they are tagged."
            + " Without ids and times, each row counts as an individual." * (not self._linked),
            f"Rows left out: {sum(map(len, self.dropped.values())):,}. "
            + " ".join(f"{why}: {len(x):,} ({on_lines(x)})." for why, x in self.dropped.items()),
        ]
        sections = [
            reports.Section("The estimate", top, self._histogram),
            reports.Section("The records", records),
        ]
        if self.elasticity_interval is not None:
            places = largest_entries(self.elasticity, self.model, 8)
            rows = [[self.elasticity[ij], *self.elasticity_interval[:, *ij]] for ij in places]
            names = [self.model.transition(*ij) for ij in places]
            sections.append(_ranges("Limits of the elasticities", "Elasticity", names, rows))
        if self.groups:
            rows = [[x.growth_rate, *x.interval] for x in self.groups.values()]
            notes = [f"{name}: {x}" for name, group in self.groups.items() for x in group.notes]
            sections.append(_ranges("Groups", "λ", [*self.groups], rows, notes))
        return sections

    def _histogram(self) -> Iterator[tuple[str, Any]]:
        ax = plots.axes("λ in a resample", "Resamples", 3, 5)
        ax.hist(self.growth_rates.round(9), 40, color=plots.series_colour(3))
        ax.axvline(self.growth_rate, color="black", label="Estimate")
        ax.axvspan(*self.interval, color="0.9", zorder=0, label="95 % limits")
        ax.locator_params("x", nbins=5)
        ax.legend(frameon=False, ncols=2, loc="lower center", bbox_to_anchor=(0.5, 1))
        yield "A histogram of λ in the resamples, with the estimate and its limits", ax


def _ranges(
    title: str, label: str, names: list[str], rows: Any, notes: Any = ()
) -> reports.Section:
    """Estimates with their limits, as a table and as a picture."""

    def figure() -> Iterator[tuple[str, Any]]:
        values, low, high = np.transpose(rows)
        ax = plots.axes(f"{label}, with 95 % limits", "", 0.9 + 0.32 * len(names), 5)
        ax.hlines(range(len(names)), low, high, plots.series_colour(0))
        ax.plot(values, range(len(names)), "o")
        ax.axvline(label == "λ", color="0.5", linewidth=0.8)
        ax.set_yticks(range(len(names)), plots.canvas.plain(names, 24))
        ax.set_ylim(len(names) - 0.5, -0.5)
        yield f"{title}: each estimate as a dot, with a line between its limits", ax

    table = Table(rows, names, [label, "Lower", "Upper"], style=".4f")
    return reports.Section(title, [table, *notes], figure)
