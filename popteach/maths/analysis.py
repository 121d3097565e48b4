"""Every long-run result of one model, gathered and labelled."""

from inspect import get_annotations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from popteach.maths import growth
from popteach.maths.biology import outlived
from popteach.maths.model import Model
from popteach.maths.support.steps import growth_in_words
from popteach.maths.support.tables import Table, as_html, matrix_table
from popteach.maths.support.validation import Array, ModelError


class Analysis:
    """The results of `analyze`. Asking for one that is undefined raises a ModelError."""

    growth_rate: float
    stable_distribution: Array
    reproductive_value: Array
    sensitivity: Array
    elasticity: Array
    damping_ratio: float

    def __init__(self, model: Model) -> None:
        self.model = model
        self.stages = model.stages
        results, self.undefined = growth.long_run(model)
        vars(self).update(results)

    def __getattr__(self, name: str) -> Any:
        if name in QUANTITIES:
            raise ModelError(self.undefined[name])
        raise AttributeError(f"An analysis has no {name!r}. It has: {', '.join(QUANTITIES)}.")

    def by_stage(self) -> Table:
        """w and v, side by side."""
        if "reproductive_value" in self.undefined:
            scale, v = "sum", growth.reproductive_value(self.model, "sum")
        else:
            scale, v = "first", self.reproductive_value
        columns = ["Stable share w", f"Reproductive value v ({scale} = 1)"]
        return Table(np.column_stack([self.stable_distribution, v]), self.stages, columns)

    def headlines(self) -> list[str]:
        """The growth rate and the damping ratio, in words."""
        parts = [f"{growth_in_words(self.growth_rate, self.model.step)} ({self.growth_rate:.6f})."]
        if "damping_ratio" not in self.undefined:
            ratio = "infinite" if np.isinf(self.damping_ratio) else f"{self.damping_ratio:.4g}"
            parts.append(f"The damping ratio is {ratio}.")
        return parts

    def _parts(self) -> list[str | Table]:
        parts: list[str | Table] = [*self.headlines()]
        if "sensitivity" not in self.undefined:
            parts += [
                self.by_stage(),
                matrix_table(self.sensitivity.round(5), self.stages, "Sensitivity"),
                matrix_table(self.elasticity.round(5), self.stages, "Elasticity"),
            ]
        return parts + outlived(self.model) + list(dict.fromkeys(self.undefined.values()))

    def __repr__(self) -> str:
        return "\n\n".join(map(str, self._parts()))

    def _repr_html_(self) -> str:
        return "".join(map(as_html, self._parts()))


QUANTITIES = tuple(get_annotations(Analysis))


def analyze(A: ArrayLike) -> Analysis:
    """All the asymptotic (long-run) results of one matrix, shown as labelled tables.

    Returns
    -------
    Analysis
        With the attributes `growth_rate`, `stable_distribution`, `reproductive_value`,
        `sensitivity`, `elasticity` and `damping_ratio`. One that does not exist for this
        matrix raises a ModelError when asked for; `undefined` maps its name to the reason.

    Examples
    --------
    >>> round(analyze([[0, 1, 4], [0.7, 0, 0], [0, 0.5, 0]]).growth_rate, 5)
    1.32528
    """
    return Analysis(Model(A))
