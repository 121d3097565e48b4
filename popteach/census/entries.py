"""What the user says of the matrix: where offspring go, and entries known from other work."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from popteach.census.coding import listed
from popteach.maths.support.options import option
from popteach.maths.support.validation import Array, ModelError
from popteach.reading.cells import number

Destinations = list[tuple[str, float | None]]  # stages, each with any share of the offspring


def as_texts(values: Any) -> list[str]:
    """{"seed": 0.3} is another way to write "seed = 0.3"."""
    is_mapping = isinstance(values, Mapping)
    return listed([f"{name} = {x}" for name, x in values.items()] if is_mapping else values)


def _valued(text: str) -> tuple[str, float | None]:
    name, _, value = map(str.strip, text.rpartition("="))
    return (name, number(value)) if name and number(value) is not None else (text, None)


def destinations(texts: list[str], names: list[str], columns: int, new: bool) -> Destinations:
    """Where offspring go, checked against the columns of offspring and the way of counting."""
    found = [(x, None) if x in names else _valued(x) for x in texts]
    shares = [share for _, share in found if share is not None]
    if shares and (new or min(shares) < 0 or (sum if columns == 1 else max)(shares) > 1 + 1e-9):
        raise ModelError(
            "The shares of offspring must be from 0 to 1, and cannot add up to more than 1. New "
            "recruits need no shares, because each enters the stage in which it was first seen."
        )
    if columns > 1 and len(found) != columns:
        raise ModelError(
            f"There are {columns} columns of offspring. With {option('offspring_stage')}, name "
            "the stage that each enters, in the same order."
        )
    if columns == 1 < len(found) and not new and len(shares) < len(found):
        raise ModelError(
            "Give each stage's share of the offspring, as in "
            f"{option('offspring_stage', ['seed=0.3', 'seedling=0.05'])}, or count the newcomers "
            f"in each with {option('recruits', 'new')}."
        )
    return found


def sends(found: Destinations, stages: list[str], columns: int) -> Array:
    """For each column of offspring, the share that enters each stage."""
    shares = np.zeros((columns, len(stages)))
    for k, (name, share) in enumerate(found or [(stages[0], None)]):
        shares[k % columns, stages.index(name)] += 1 if share is None else share
    return shares


def known(texts: list[str], stages: list[str]) -> Array:
    """A matrix of the known entries, with nan for the others."""
    places = {f"{a} to {b}": (i, j) for j, a in enumerate(stages) for i, b in enumerate(stages)}
    matrix = np.full((len(stages), len(stages)), np.nan)
    for text in [x for some in texts for x in re.split(r"(?<=\d)[,;] (?=.*=)", some)]:
        name, value = _valued(text)
        if name not in places or value is None or not 0 <= value < 1e15:
            raise ModelError(
                f"Write a known entry as {option('known', 'seed to seedling = 0.05')}, not "
                f"{text!r}. The stages are: {', '.join(stages)}. If no record has one of your "
                f"stages, list them all with {option('stages')}."
            )
        if not np.isnan(matrix[places[name]]):
            raise ModelError(f"The entry {name} is given twice.")
        matrix[places[name]] = value
    return matrix


def with_known(
    U: Array, F: Array, given: Array, entered: Any, followed: Any
) -> tuple[Array, Array]:
    """Known entries replace the records' own. Those from a parent to a newborn stage are births."""
    fixed, others = ~np.isnan(given), ~np.eye(len(U), dtype=bool)
    born = (given > 1) | (np.outer(entered | ~followed, followed) & others & (U == 0))
    return np.where(fixed, given * ~born, U), np.where(fixed, given * born, F)
