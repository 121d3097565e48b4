"""Small censuses, and the arguments that read them."""

import re
from pathlib import Path

INPUTS = Path(__file__).parents[1] / "inputs/census"
TAGGED = {"stage": "stage", "id": "tag", "time": "year", "offspring": "pods", "dead": "dead"}
TAGGED |= {"recruits": "new", "resamples": 100}
WIDE = {"stage": "stage*", "offspring": "pods*", "dead": "dead", "recruits": "new"}
SURVIVED = {"stage": "class", "fate": "next_class", "survived": "alive", "offspring": "seedlings"}
STEADY = {"A,1": "adult2 adult2 adult2 adult2", "A,2": "young adult2 dead", "A,3": "- young dead"}


def given(name):
    return (INPUTS / f"{name}.csv").read_text()


def long_form(histories, heading="plot,tag"):
    """From {"A,1": "young adult4 dead"}, in which - is no row and a number counts pods."""
    rows = [
        f"{who},{year},{','.join(re.fullmatch(r'([a-z]+)(.*)', cell).groups())}"
        for who, cells in histories.items()
        for year, cell in enumerate(cells.split(), 2001)
        if cell != "-"
    ]
    return f"{heading},year,stage,pods\n" + "".join(re.sub(",$", ",0", x) + "\n" for x in rows)


def per_pod(result, pods):
    """Recruits for each pod, where every adult has the same number of pods."""
    return result.model.F.sum(axis=0)[result.stages.index("adult")] / pods
