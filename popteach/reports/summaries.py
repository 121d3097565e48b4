"""Among several matrices, those that are the mean of others, or were made by pooling them."""

import re
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from popteach.maths.model import Model
from popteach.reading.matrix_titles import POOLED, YEARS

FILLERS = {"years", "sites", "plots", "populations", "matrix", "matrices", "data", "grand"}
FILLERS |= {"weighted", "of", "over", "across", "for", "the", "to", "na", "and"}


def summaries(models: Mapping[str, Model]) -> list[str]:
    """Their names. Each has a word such as "mean", many years or none, and its parts are there."""
    spaced = {name: re.sub("(?<=[a-z])(?=[A-Z])", " ", name) for name in models}  # MeanMatrix
    words = {name: re.findall(r"[^\W\d_]+", spaced[name].casefold()) for name in models}
    words = {name: [x for x in found if x not in FILLERS] for name, found in words.items()}
    terms = {name: words[name] + re.findall(r"\d+", name) for name in models}
    having = defaultdict(set)
    for name in models:
        for word in terms[name]:
            having[word].add(name)

    def sharing(some: list[str]) -> set[str]:
        return set.intersection(*(having[x] for x in some)) if some else {*models}

    def by_word(name: str, word: str) -> bool:
        rest = [x for x in words[name] if x != word and not POOLED.fullmatch(x)]
        parts = [models[x] for x in sharing(rest) - having[word]]
        # A place such as Mean Creek begins with the word, and need not lie between the others.
        plain = word == "pooled" or POOLED.fullmatch(words[name][-1])
        return bool(parts) and bool(plain or _between(models[name], parts))

    def by_joining(name: str) -> bool:
        """As in "hill+bog", where each place also has matrices of its own."""
        pairs = re.findall(r"([^\W\d_]+)(?: ?[+&] ?| and )([^\W\d_]+)", name.casefold())
        return any(having[a] - having[b] and having[b] - having[a] for a, b in pairs)

    spans = _spans([*models])
    kinds = {(span, *words[name]) for name, span in spans.items()}

    def by_span(name: str) -> bool:
        first, last = spans[name]
        own = {x for x in words[name] if not POOLED.fullmatch(x)}
        within = {(a, b) for (a, b), *other in kinds if first <= a <= b <= last and own <= {*other}}
        return len(within - {spans[name]}) > 1

    def by_gap(name: str) -> bool:
        """As in "hill", "hill global" or "NA 2019", beside matrices that have a site and a year."""
        if not spans or (name in spans and "NA" not in name.split()):
            return False
        shared = [x for x in terms[name] if not having[x].isdisjoint(spans)]
        parts = [models[x] for x in sharing(shared) - {name} if x in spans]
        parts = [x for x in parts if len(x) == len(models[name])]
        plain = name not in spans and shared == terms[name]
        return len(parts) > 1 and (plain or _between(models[name], parts))

    return [
        name
        for name in models
        if any(by_word(name, word) for word in words[name] if POOLED.fullmatch(word))
        or by_joining(name)
        or by_gap(name)
        or (name in spans and spans[name][0] < spans[name][1] and by_span(name))
    ]


def _between(model: Model, parts: list[Model]) -> bool:
    stack = np.array([x.matrix for x in parts if len(x) == len(model)] or [model.matrix])
    low, high = 0.98 * stack.min(axis=0), 1.02 * stack.max(axis=0)  # allowing for rounding
    return bool(((low <= model.matrix) & (model.matrix <= high)).all())


def _spans(names: list[str]) -> dict[str, tuple[int, int]]:
    """The first and last year of each name that has any."""
    found = {name: x.groups("") for name in names if (x := YEARS.search(name))}
    spans = {
        name: (int(a), int(a) + (int(b or a) - int(a)) % 10 ** len(b))
        for name, (a, b) in found.items()
    }
    short = [spans[name] for name, (_, b) in found.items() if len(b) == 2]
    lengths = [last - first for first, last in short]
    months = short and (min(lengths) == 0 or max(lengths) > 50 or min(lengths) > 1 < len({*short}))
    return {} if months else spans  # as 2004-06 may be
