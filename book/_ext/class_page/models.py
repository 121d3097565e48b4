"""Step 1, for problem set 6: the instructor's models, as they are shown before and after."""

from typing import Any

from popteach.exercises.questions.shared import own_species

import popteach as pt
from class_page.desk import Desk
from class_page.wording import for_page
from popteach_classroom import species_models
from popteach_classroom.errors import ClassroomError, own_errors, refuse_past


@own_errors()
def in_file(desk: Desk) -> list[dict[str, Any]]:
    """What the controls of each matrix start from, whether or not it can be set."""
    found = pt.read_matrices(desk.given[0])
    refuse_past("matrices in the file", len(found), species_models.MOST_MODELS)
    return [
        {"name": name, "step": A.step or "", "stages": A.stages, "rows": _entries(A)}
        for name, A in found.items()
    ]


def _entries(A: pt.Model) -> list[list[tuple[float, float]]]:
    """Each entry, with the part of it that is births. A matrix that is too large has none."""
    if len(A) > own_species.MOST_STAGES:
        return []
    rows = zip(A.matrix.tolist(), species_models.likely_births(A).tolist(), strict=True)
    return [[*zip(*row, strict=True)] for row in rows]


def preview(desk: Desk, name: str, step: str, births: list[str] | None) -> dict[str, Any]:
    """With no `step` or no list of `births`, the file's are used, or else they are assumed."""
    if births == []:
        raise ClassroomError("No entry is ticked as births. Tick at least one.")
    (one,) = species_models.read(desk.given[0], [step] if step else [], births or [], [name])
    return {**species_models.preview(one.rates), "assumed": [*map(for_page, one.assumed)]}


def of_class(desk: Desk) -> list[species_models.Preview]:
    models, _ = own_species.unpack(desk.room.assignments[desk.name].models)
    return [*map(species_models.preview, models)]
