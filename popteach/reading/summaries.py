"""Among several matrices, those that are the mean of others, or were made by pooling them.

A name can point to a matrix's parts, and the numbers then confirm that or put it in doubt. Where
the name says nothing, the numbers must agree too closely for chance.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import NamedTuple, TypeVar

import numpy as np

from popteach.maths.model import Model, matched
from popteach.maths.support.validation import Array, ModelError
from popteach.reading.matrix_titles import PERIODS, POOLED, YEARS

Key = TypeVar("Key")
FILLERS = {"years", "sites", "plots", "populations", "matrix", "matrices", "data", "grand"}
FILLERS |= {"weighted", "of", "over", "across", "for", "the", "to", "na", "and"}
FILLERS |= {"individual", "yes", "no", "true", "false"}  # from a column that marks the summaries
TREATMENTS = {"both", "combined", "total", "average"}  # these can name a real matrix too
JOINED = re.compile(r"[^\W\d_](?: ?[+&;,/] ?| and )[^\W\d_]")
UNLIKELY, TOO_UNLIKELY, NO_ACCIDENT = 1e-2, 1e-3, 1e-6  # levels of Fit.chance
SMALL = 30  # in a larger group, only the first and the last are tested by their numbers


class Verdict(NamedTuple):
    left_out: bool
    sure: bool


class Fit(NamedTuple):
    """How a matrix stands to its supposed parts, to within the digits that are given."""

    between: bool = False  # every entry is within their range
    mean: bool = False
    blend: bool = False  # each column is a weighted mean of theirs, and need not have been
    chance: float = 1.0  # roughly, that a real matrix would agree so well

    @property
    def proves(self) -> bool:
        return (self.mean or self.blend) and self.chance < TOO_UNLIKELY


def summaries(models: Mapping[str, Model]) -> list[str]:
    """The names of those to leave out when the matrices are combined."""
    return [name for name, verdict in verdicts(models).items() if verdict.left_out]


def verdicts(models: Mapping[str, Model]) -> dict[str, Verdict]:
    """For each matrix that is a summary, or may be one, in the file's order."""
    family = Family(models)
    found = {name: x for name in models if (x := family.by_name(name))}
    out = {name for name, x in found.items() if x.left_out}
    for names in family.having.values():  # a label that marks most of its matrices marks the rest
        if len(names & out) > len(names) / 2 and family.timed.isdisjoint(names):
            found |= dict.fromkeys((x for x in names if x not in found), Verdict(True, sure=False))
    found |= family.unnamed({name for name, x in found.items() if x.left_out})
    if sum(x.left_out for x in found.values()) == len(models):
        return {}
    return {name: found[name] for name in models if name in found}


class Family:
    """The matrices of one file, with the words and the times in their names."""

    def __init__(self, models: Mapping[str, Model]) -> None:
        self.matrices = {name: model.matrix for name, model in models.items()}
        with suppress(ModelError):  # so that the stages are in one order
            self.matrices = dict(
                zip(models, (x.matrix for x in matched(models.values())), strict=True)
            )
        self.terms = {name: _terms(name) for name in models}
        self.words = {name: [*filter(str.isalpha, x)] for name, x in self.terms.items()}
        self.forms = {name: re.sub(r"\d+", "0", name) for name in models}
        self.dated = any(map(YEARS.search, models))
        self.times = YEARS if self.dated else PERIODS
        self.spans = _spans([*models], self.times)
        self.names, self.timed = {*models}, {*self.spans}
        self.having = _index((x, name) for name in models for x in self.terms[name])
        self.called = _index((frozenset(words), name) for name, words in self.words.items())
        self.alike = Counter(self.forms.values())
        self.undated = Counter(self.forms[name] for name in models if name not in self.spans)
        self.during = _index((span, name) for name, span in self.spans.items())
        self.marked = {name for name in models if any(map(POOLED.fullmatch, self.words[name]))}
        self.experiment = "control" in self.having or not any(map(str.isdigit, self.having))

    def sharing(self, terms: Iterable[str], among: set[str] | None = None) -> set[str]:
        sets = [self.names if among is None else among, *(self.having[x] for x in terms)]
        return set.intersection(*sorted(sets, key=len))

    def groups(self) -> list[list[str]]:
        """All of them, and those that share one word, or every word but one. Smallest first."""
        keys: dict[tuple[str, ...], None] = {(): None}
        for terms in self.terms.values():
            for k, term in enumerate(terms[:10]):
                keys |= dict.fromkeys([(term,), (*terms[:k],), (*terms[:k], *terms[k + 1 :])])
        place = {name: k for k, name in enumerate(self.matrices)}
        groups = dict.fromkeys(frozenset(self.sharing(key)) for key in keys)
        return [sorted(x, key=place.__getitem__) for x in sorted(groups, key=len) if len(x) > 2]

    def stack(self, name: str, parts: Iterable[str]) -> Array:
        shape = self.matrices[name].shape
        return np.array([A for x in parts if x != name and (A := self.matrices[x]).shape == shape])

    def by_name(self, name: str) -> Verdict | None:
        words = {*self.words[name]}
        treatment = self.experiment and words and (JOINED.search(name) or words <= TREATMENTS)
        for parts, plain in (rule(name) for rule in (self.word, self.join, self.span, self.gap)):
            if not parts:
                continue
            fit = _fit(self.matrices[name], stack := self.stack(name, sorted(parts)))
            if (fit.proves and not (treatment and _rising(stack))) or (plain and "pooled" in words):
                return Verdict(True, sure=True)
            if fit.between:  # as an average year is, between a wet one and a dry one
                return Verdict(True, sure=plain and not treatment)
            if plain:
                return Verdict(not treatment, sure=False)
        return Verdict(False, sure=True) if name in self.marked else None

    def unnamed(self, known: set[str]) -> dict[str, Verdict]:
        """Those that only their numbers point to, once the `known` summaries are set aside."""
        found, out = {}, {*known}
        for group in self.groups():
            group = [x for x in group if x not in out]
            for name in group[::-1] if len(group) <= SMALL else [group[-1], group[0]]:
                parts = [x for x in group if x not in out]
                if len(parts) > 2 and (verdict := self.by_numbers(name, parts)):
                    found[name] = verdict
                    out |= {name} if verdict.left_out else set()
        # A region that pools its sites does so in every year. One year alone may be a coincidence.
        real = {form for name, form in self.forms.items() if name not in out}
        lone = [name for name, x in found.items() if not x.sure and self.forms[name] in real]
        return found | dict.fromkeys(lone, Verdict(False, sure=False))

    def by_numbers(self, name: str, group: list[str]) -> Verdict | None:
        """Nothing is proved by the middle of a series, or by models that rise in every entry."""
        series = all(self.forms[x] == self.forms[name] for x in group)
        if series and name not in (group[0], group[-1]):
            return None
        fit = _fit(self.matrices[name], stack := self.stack(name, group))
        if fit.chance > UNLIKELY:
            return None
        if _rising(stack):
            return Verdict(False, sure=False) if fit.mean else None
        if fit.proves:
            return Verdict(True, sure=fit.mean and len(stack) > 2 and fit.chance < NO_ACCIDENT)
        return Verdict(False, sure=False) if self.alike[self.forms[name]] == 1 else None

    # Each rule gives the parts that a name points to, and whether it is plain without the numbers.

    def word(self, name: str) -> tuple[set[str], bool]:
        """As in "hill pooled". A place such as Mean Creek only begins with such a word."""
        if not (marks := [*filter(POOLED.fullmatch, self.words[name])]):
            return set(), False
        others = self.sharing(x for x in self.words[name] if x not in marks)
        parts = others - self.sharing(marks)
        return self._closest(name, parts), "pooled" in marks or self.words[name][-1] in marks

    def join(self, name: str) -> tuple[set[str], bool]:
        """As in "hill+bog" or "hill; bog", where each place also has matrices of its own."""
        own = {*self.words[name]} if JOINED.search(name) else set()
        places = [x for x in self.called if x and x < own] if own else []
        if len(places) < 2 or frozenset.union(*places) in places:
            return set(), False
        return self._closest(name, {x for place in places for x in self.called[place]}), True

    def span(self, name: str) -> tuple[set[str], bool]:
        """As in "2000-03" or "1-2", which covers two or more of the others."""
        first, last = own = self.spans.get(name, (0, 0))
        if first == last:
            return set(), False
        within = [x for x in self.during if first <= x[0] <= x[1] <= last and x != own]
        place = self.sharing(x for x in _terms(self.times.sub(" ", name)) if not POOLED.search(x))
        parts = {x for span in within for x in self.during[span] & place}
        covered = {self.spans[x] for x in parts}
        plain = self.dated or all(a == b for a, b in covered)  # 1-3 may be the name of a plot
        return parts if len(covered) > 1 else set(), plain

    def gap(self, name: str) -> tuple[set[str], bool]:
        """As in "hill", "hill global" or "NA 2019", beside matrices that have a site and a year."""
        if not self.spans or (name in self.spans and self.words[name] and "NA" not in name.split()):
            return set(), False
        shared = [x for x in self.terms[name] if not self.timed.isdisjoint(self.having[x])]
        parts = self.sharing(shared, among=self.timed) - {name}
        plain = self.dated and name not in self.spans and shared == self.terms[name]
        # Among matrices that are numbered up to 5,000, those that look like years are the odd ones.
        few = self.undated[self.forms[name]] < len(parts) > 1
        return parts if few and (self.dated or shared) else set(), plain

    def _closest(self, name: str, parts: set[str]) -> set[str]:
        """Of the same year or plot, if the name gives one, and not summaries themselves."""
        parts = parts - self.marked or parts
        same = parts & self.sharing(filter(str.isdigit, self.terms[name]))
        return same if len(same) > 1 and len({*self.spans.get(name, ())}) < 2 else parts


def _index(pairs: Iterable[tuple[Key, str]]) -> dict[Key, set[str]]:
    index = defaultdict(set)
    for key, name in pairs:
        index[key].add(name)
    return index


def _terms(name: str) -> list[str]:
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", name)  # as in MeanMatrix
    return [x for x in re.findall(r"[^\W\d_]+|\d+", spaced.casefold()) if x not in FILLERS]


def _spans(names: list[str], times: re.Pattern[str]) -> dict[str, tuple[int, int]]:
    """The first and last year or period of each name that has any."""
    found = {name: x.groups("") for name in names if (x := times.search(name))}
    spans = {
        name: (int(a), int(a) + (int(b or a) - int(a)) % 10 ** len(b))
        for name, (a, b) in found.items()
    }
    if times is YEARS and all(len(b) == 2 and 0 < int(b) <= 12 for _, b in found.values()):
        steps = {last - first for first, last in spans.values()}
        if 1 not in steps or max(steps) > 50 or len({b for _, b in found.values()}) == 1:
            return {}  # these are months, as in 2004-06
    plots = times is PERIODS and any(a == b for a, b in found.values())  # as in 1-1, 1-2 and 2-1
    return {} if plots else spans


def _fit(A: Array, stack: Array) -> Fit:
    if not len(stack):
        return Fit()
    low, high, centre = stack.min(axis=0), stack.max(axis=0), stack.mean(axis=0)
    if not ((0.98 * low - 0.005 <= A) & (1.02 * high + 0.005 >= A)).all():  # allowing for rounding
        return Fit()
    error = (_last_digit(A[None]) + _last_digit(stack)) / 2 + 1e-12 * high
    close = 1 / np.maximum((stack / error).std(axis=0), 1)
    if (abs(A - centre) <= error).all():
        return Fit(True, mean=True, chance=float(close.prod()))
    chance = ((len(stack) - 1) / (len(stack) + 1)) ** np.count_nonzero(close < 1)
    # The weights can be chosen to suit as many entries of a column as there are parts, less one.
    spare = float(np.sort(close, axis=0)[len(stack) - 1 :].prod())
    for j in range(len(A) if spare < 1 else 0):
        parts, own = (stack - centre)[:, :, j] / error[:, j], (A - centre)[:, j] / error[:, j]
        if (
            np.linalg.norm(parts.T @ np.linalg.lstsq(parts.T, own, rcond=1e-9)[0] - own)
            > len(A) ** 0.5
        ):
            return Fit(True, chance=chance)
    return Fit(True, blend=spare < 1, chance=chance * spare)


def _rising(stack: Array) -> bool:
    """Whether they can be put in an order in which no entry ever falls, as from poor to good."""
    return bool((np.diff(stack[stack.sum(axis=(1, 2)).argsort()], axis=0) >= 0).all())


def _last_digit(stack: Array) -> Array:
    """For each entry, the value of the last decimal place that any of these matrices uses."""
    unit = np.full(stack.shape[1:], 1e-9)
    for places in range(8, 1, -1):
        unit[(abs(stack % 1 - (stack % 1).round(places)) < 1e-11).all(axis=0)] = 10.0**-places
    return unit
