"""The arguments of `estimate`, checked before any file is read."""

from types import SimpleNamespace
from typing import Any

from popteach.census import coding, entries
from popteach.maths.support import validation as valid
from popteach.maths.support.options import option
from popteach.maths.support.steps import as_step
from popteach.maths.support.validation import ModelError

READINGS = {
    "drop": "Such rows are left out.",
    "dead": "Such rows are counted as deaths.",
    "dead-unless-seen": "Any that are seen again are left out, and the rest count as dead.",
}


class Choices(SimpleNamespace):
    """An attribute for each argument. Whatever may be one value or several is a list of text."""

    def __init__(self, **arguments: Any) -> None:
        super().__init__(**arguments)
        for name in ("id", "dead", "alive", "stages", "breaks"):
            setattr(self, name, coding.listed(arguments[name]))
        for name in ("offspring_stage", "known"):
            setattr(self, name, entries.as_texts(arguments[name]))
        counts = arguments["offspring"]
        self.offspring = [*counts] if isinstance(counts, list | tuple) else [counts]
        self.where, self.step = coding.conditions(arguments["where"]), as_step(arguments["step"])
        self.resamples = valid.as_count("resamples", arguments["resamples"], 100, 100_000)
        self._check_columns()
        if self.missing is not None:
            valid.as_choice("missing", self.missing, *READINGS)
        if self.blank_offspring is not None:
            valid.as_choice("blank_offspring", self.blank_offspring, "zero", "skip")
        if self.recruits is not None and len(self.offspring) > 1:
            raise ModelError("Recruits can be shared out by only one column of offspring.")
        if self.recruits not in (None, "new"):
            self.recruits: Any = valid.as_number('recruits, if not "new",', self.recruits)
            if self.by:
                raise ModelError(
                    f"One number of recruits cannot be split by group. Use {option('where')}."
                )

    def _check_columns(self) -> None:
        names = [self.stage, *self.offspring, *filter(None, [self.fate, self.survived])]
        named = [*names, *filter(None, [self.time, self.by])]
        if not (self.offspring and all(x and isinstance(x, str) for x in named)):
            raise ModelError(
                'Name each column by its heading, in quotation marks: stage="size class".'
            )
        if len({*names}) < len(names):
            raise ModelError("A column is named twice among stage, fate, survival and offspring.")
        if not (self.dead or self.survived or self.missing in ("dead", "dead-unless-seen")):
            raise ModelError(
                f"Give the code for dead with {option('dead')}, or with {option('survived')} name "
                "a column that says who survived. If the dead simply have no more records, use "
                f"{option('missing', 'dead')}."
            )
        if self.dormant and self.fate:
            raise ModelError(
                "To find who was dormant, give the ids and times in place of the fates."
            )
