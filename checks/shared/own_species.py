"""Problem set 6's models: as a cell of rates, in a class's link, and as a student draws them.

Links that have been posted depend on `unpack` and `draw`, so what they give must never change.
The draw is plain arithmetic with no test to pass, so it is the same everywhere and cannot fail.
"""

import base64
import json
import math
import random
import zlib
from collections.abc import Mapping
from decimal import ROUND_DOWN, Context
from typing import Any

import numpy as np

import popteach as pt

Species = dict[str, Any]  # the cell of rates: species, step, stages, survival and births
MOST_STAGES = 12
SPREAD = 0.15  # the largest proportional change in a birth rate, or in the weight of a fate
DAMAGED = "Part of this link is missing or has been changed. Copy the whole of it."


def model(rates: Mapping[str, Any]) -> pt.Model:
    """The model in a cell of rates. Its name is its `source`."""
    U, F = (pt.Model(rates[part], rates["stages"]).matrix for part in ("survival", "births"))
    return pt.Model(U + F, rates["stages"], births=F, step=rates["step"], source=rates["species"])


def as_rates(A: pt.Model) -> Species:
    """The reverse of `model`, to six significant figures and with each name on one line."""

    def rows(table: Any) -> list[list[float]]:
        return [[float(f"{x:.6g}") or 0 for x in row] for row in table]

    def line(name: str) -> str:
        return " ".join("".join(x for x in name if x.isprintable() or x.isspace()).split())

    return {
        "species": line(A.source),
        "step": A.step,
        "stages": [*map(line, A.stages)],
        "survival": rows(np.where(1e-9 * A.matrix < A.U, A.U, 0)),
        "births": rows(A.F),
    }


def plain(found: Any) -> Species | None:
    """The same rates as plain data, if they are a model. They may be anything at all."""
    try:
        return as_rates(model(found)) if len(found["stages"]) <= MOST_STAGES else None
    except Exception:
        return None


def as_code(rates: Species) -> str:
    def literal(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False)

    lines = []
    for key, value in rates.items():
        if isinstance(value, list):
            lines += [f'    "{key}": [', *(f"        {literal(x)}," for x in value), "    ],"]
        else:
            lines.append(f'    "{key}": {literal(value)},')
    return "\n".join(["rates = {", *lines, "}"])


def pack(models: list[Species], deal: list[int]) -> str:
    """The link's setting `models`: its version, the data, and the length of the data.

    Each id falls on one place in `deal`, which holds the number of the model that it gets.
    """
    text = json.dumps(
        [[[*rates.values()] for rates in models], deal], ensure_ascii=False, separators=(",", ":")
    )
    data = base64.urlsafe_b64encode(zlib.compress(text.encode(), 9)).decode().rstrip("=")
    return f"1.{data}.{len(data)}"


def unpack(setting: str) -> tuple[list[Species], list[int]]:
    """The reverse of `pack`. The compressed data end in a checksum, so any damage shows."""
    keys, stream = ("species", "step", "stages", "survival", "births"), zlib.decompressobj()
    try:
        version, data, _ = setting.split(".")
        listed, deal = json.loads(stream.decompress(base64.urlsafe_b64decode(data + "=="), 10**5))
        models = [plain(dict(zip(keys, values, strict=True))) for values in listed]
        if version == "1" and stream.eof and all(models) and {*deal} <= {*range(len(models))}:
            return [rates for rates in models if rates], deal
    except (ValueError, TypeError, zlib.error):
        pass
    raise pt.ModelError(DAMAGED)


def ticket(seed: str, who: str) -> int:
    """The number that decides where a student or a group falls in the deal."""
    return int(random.Random(f"deal\n{seed}\n{who}").random() * 2**32)


def draw(setting: str, seed: str, who: str) -> Species:
    """One of several models as it stands, or rates near those of the only one."""
    models, deal = unpack(setting)
    if deal:
        return models[deal[ticket(seed, who) % len(deal)]]
    rng, rates = random.Random(f"species\n{seed}\n{who}"), models[0]

    def moved(x: float) -> float:
        return x * (1 + SPREAD * (0.2 + 0.8 * rng.random()) * (1 if rng.random() < 0.5 else -1))

    def typed(x: float) -> float:
        """Four figures, rounded down so that no stage's survival comes to more than 1."""
        return float(Context(4, ROUND_DOWN).create_decimal(repr(x))) or 0

    columns = []
    for column in zip(*rates["survival"], strict=True):
        # Death is one more fate, and the fates are made to add up to 1 again.
        fates = [moved(x) for x in (*column, max(0, 1 - math.fsum(column)))]
        columns.append([typed(x / math.fsum(fates)) for x in fates[:-1]])
    survival = [[*row] for row in zip(*columns, strict=True)]
    births = [[typed(moved(x)) for x in row] for row in rates["births"]]
    return rates | {"survival": survival, "births": births}
