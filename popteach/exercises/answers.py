"""Judging a number or an array: first right or wrong, then which mistake it is, if any."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from popteach.exercises import matching
from popteach.exercises.as_numbers import COMMAS, read, shape_in_words, split_by_commas
from popteach.exercises.mistakes import Mistake, diagnose
from popteach.exercises.two_slips import two_slips
from popteach.exercises.unrecognised_answers import describe, next_step
from popteach.exercises.verdict import RIGHT, Question, Verdict, vague, wrong
from popteach.maths.support.validation import Array

WHOLE_NUMBERS = "whole numbers"  # the name for a mistake that says this in its own words
WHOLE = (
    "Note that this array can hold only whole numbers, so it drops the fraction of anything that "
    "is put into it. One that is made with `np.zeros` keeps it."
)
CHANCE = (
    "Simulated results vary by chance, so the check allows small differences. An entry that it "
    "accepts could still have a small mistake."
)


@dataclass(frozen=True)
class Answer:
    """A question whose answer is a number or an array.

    A value is right if it is within `tolerance` (relative), or is the expected value rounded to
    `figures` significant figures. A whole array may instead be rounded to as many decimal places
    as its largest entry needs, and at least `decimals`. A simulated value may be out by `within`,
    and one that should be 0 by `zero`. `others` are further answers that are just as right.

    A wrong value is given a mistake's name only if it matches to `precision` (relative), or to
    every digit typed. Otherwise it is described, and the student is asked to compare one wrong
    entry's working with `hint`, which must not guess at what they did. A `probe` takes the place
    of that, where there is a test that only the right answer passes.
    """

    expected: Any
    hint: str
    mistakes: Sequence[Mistake] = ()
    labels: Sequence[str] = ()
    tolerance: float = 2e-3
    decimals: int = 2
    within: float = 0
    zero: float = 0
    transposed: str = "These are the right numbers with rows and columns exchanged."
    figures: int = 3
    precision: float = 1e-6
    others: Sequence[Any] = ()
    probe: str = field(default="", kw_only=True)

    def also(self, *mistakes: Mistake) -> "Answer":
        """The same question, knowing more mistakes."""
        return replace(self, mistakes=[*mistakes, *self.mistakes])

    def judge(self, given: Any) -> Verdict:
        verdict = self._judge(given)
        whole = isinstance(given, np.ndarray) and given.dtype.kind == "i" and given.size > 1
        unsaid = verdict.status == "wrong" and WHOLE_NUMBERS not in verdict.mistake.split(" or ")
        if whole and unsaid and np.shape(self.expected) == given.shape:
            fractions = np.asarray(self.expected, dtype=float) % 1
            return verdict.then(WHOLE) if fractions.any() else verdict
        return verdict

    def _judge(self, given: Any) -> Verdict:
        values, expected = read(given), np.asarray(self.expected, dtype=float)
        if isinstance(values, Verdict):
            return values
        rights = [x for x in (expected, *map(np.asarray, self.others)) if x.shape == values.shape]
        if any(np.allclose(values, x, 1e-5 if self.tolerance else 1e-9, 0) for x in rights):
            return RIGHT
        if any(self._fair(values, x).all() for x in rights):
            return self._mistake_within_reach(values) or RIGHT
        if named := diagnose(values, self._suspects(values, expected), self._precision(values)):
            return named
        if split_by_commas(given, len(np.atleast_1d(expected))):
            return wrong(
                "decimal comma",
                f"The commas make this {len(given)} separate things, and the question asks for "
                f"{shape_in_words(expected)}. {COMMAS}",
            )
        if np.iscomplexobj(values):
            return wrong(
                "complex",
                "This has an imaginary part, but the answer is a real number. That can come from "
                "an eigenvalue other than the dominant one, or from a root of a negative number.",
            )
        if not np.isfinite(values).all():
            return wrong(
                "not finite",
                "This contains nan or inf. Look for a division by zero, the logarithm of 0 or "
                "less, or numbers too large or too small for the computer. " + next_step(self.hint),
            )
        if expected.ndim == 2 and self._is(values, expected.T):
            return wrong("transposed", self.transposed)
        if values.shape != expected.shape:
            return two_slips(values, expected, self.mistakes) or vague(
                "wrong shape",
                f"The question asks for {shape_in_words(expected)}, and this is "
                f"{shape_in_words(values)}. "
                + (self._holds_it(values, expected) or next_step(self.hint)),
            )
        return self._wrong_entries(values, expected)

    def _suspects(self, values: Array, expected: Array) -> list[Mistake]:
        """A mistake may round to the same digits as the right answer, and then it is not proved."""
        rounded = matching.rounded_from(values, expected)
        return [x for x in self.mistakes if not rounded or x.is_exactly(values)]

    def _wrong_entries(self, values: Array, expected: Array) -> Verdict:
        off = ~self._fair(values, expected)
        slip = self._common_slip(values, expected, off)
        if found := slip or two_slips(values, expected, self.mistakes):
            return found
        noisy = np.any(self.within) and not off.all()
        return describe(values, expected, off, self.labels, self.hint, self.probe).then(
            CHANCE if noisy else ""
        )

    def _mistake_within_reach(self, values: Array) -> Verdict | None:
        """On some populations a mistake lands near the answer. Its last digits still show it."""
        for mistake in self.mistakes:
            if not (mistake.many or mistake.within or self.within) and mistake.is_exactly(values):
                return mistake.verdict
        return None

    def _common_slip(self, values: Array, expected: Array, off: Any) -> Verdict | None:
        """Slips that any question is open to. Each is stated as a fact about the numbers."""
        if self._is(-values, expected):
            return wrong(
                "sign flipped",
                "The size is right but the sign is flipped. Look for a subtraction the wrong way "
                "round, or the logarithm of a ratio that is upside down.",
            )
        if self._is(values[off] / 100, expected[off]):
            which = "This is" if off[expected != 0].all() else "Some of these are"
            if off.sum() == 1 < off.size:
                which = f"Entry `{np.argwhere(off)[0].tolist()}` is"
            return wrong(
                "percentages",
                f"{which} 100 times too large, as if in per cent. Here 40 % is written 0.4.",
            )
        # Too many slips give exactly 1 for that to be taken for rounding.
        cut = matching.cut(values, expected)
        near = np.abs(values - expected) <= 0.1 * np.abs(expected)
        near |= cut.all() and cut.size > 2 and not matching.simple(values)  # too many for chance
        if (cut & near & (values != 1))[off].all() and not self.within:
            return wrong(
                "rounded too far",
                "This is close to the right answer, but not close enough. If you rounded it, keep "
                f"at least {self.figures} significant figures. If you did not, check each number "
                "that you typed, including the size of the step in any search.",
            )
        moved = expected.ndim == 1 and not self._is(values, expected)
        if moved and self._is(np.sort(values), np.sort(expected)):
            return wrong("wrong order", "These are the right numbers in a different order.")
        return self._wrong_scale(values, expected, off)

    def _wrong_scale(self, values: Array, expected: Array, off: Any) -> Verdict | None:
        """The answer times one factor: any factor for an array, and a power of ten for a number."""
        largest = np.abs(expected).argmax()
        factor = values.flat[largest] / expected.flat[largest]
        tidy = np.where((expected == 0) & ~off, 0, values)  # an iteration only nears 0
        scaled = expected * factor  # a few small whole numbers can round to this by chance
        exact = (values % 1).any() or np.allclose(tidy, scaled, 1e-6, 0) or _many_digits(values)
        if np.count_nonzero(expected) > 1 and factor and exact and self._is(tidy, scaled, 1e-6):
            return wrong(
                "not scaled",
                "The entries are in the right proportions, but all are off by the same factor. "
                + (_scale(values, expected) or next_step(self.hint)),
            )
        for zeros in (1, -1, 3, -3):
            if expected.ndim == 0 and self._is(values, expected * 10.0**zeros):
                size = "large" if zeros > 0 else "small"
                return wrong(
                    "power of ten",
                    f"The digits are right, but this is {10 ** abs(zeros):,} times too {size}. "
                    "Count the zeros in each number that you typed.",
                )
        for times, size in ((100, "large"), (0.01, "small")):
            if np.allclose(values, times * expected, 0.02, 0):
                return wrong(
                    "percentages",
                    f"This is about 100 times too {size}. One way to get that is to mix up "
                    "proportions and percentages. Which does the question ask for?",
                )
        return None

    def _holds_it(self, values: Array, expected: Array) -> str:
        """Where the answer is, in something that has one dimension too many."""
        if expected.ndim == 0 and 1 < values.size < 1000:
            among = (self._is(np.array(x), expected) for x in values.ravel())
            if not self.within and any(among):
                return "The right number is among these: pick it out."
            if self._fair(np.array(values.sum()), expected):
                return "Their sum is right: add them up."
        if expected.ndim == 1 and values.ndim == 2:
            for line, index, table in (("row", "[{}]", values), ("column", "[:, {}]", values.T)):
                if table.shape[1:] != expected.shape or not 0 < len(table) < 2000:
                    continue
                fits: Any = np.isclose(table, expected, self.tolerance, self.zero).all(axis=1)
                if fits.any():
                    k = index.format(-1 if fits[-1] else fits.argmax())
                    return f"Its {line} `{k}` is right: pick it out."
                if self._fair(table[-1] * expected.sum() / table[-1].sum(), expected).all():
                    return f"Its last {line} is in the right proportions: pick it out and scale it."
                if self._fair(table.sum(axis=0), expected).all():
                    return f"Its {line}s, added together, are right."
        return ""

    def _is(self, values: Array, target: Array, precision: float = 0) -> bool:
        return matching.same(values, target, precision or self._precision(values))

    def _precision(self, values: Array) -> float:
        """Several different numbers cannot all be near by chance, so each may be a little out."""
        several = len(np.unique(np.ravel(values)[:1000])) > 3
        return max(self.precision, 1e-3 * several)

    def _fair(self, values: Array, target: Array) -> Any:
        slack = self.tolerance * np.abs(target) + self.within + self.zero * (target == 0)
        return matching.fair(values, target, slack, self.figures, self.decimals)


Kind = TypeVar("Kind", bound=Answer)


def with_fallbacks(question: Kind, *mistakes: Mistake) -> Kind:
    """Add mistakes that each keep only the results which nothing listed before them gives.

    Mistakes that are computed from any matrix need this. On some matrices one of them is
    harmless, and on others it is a special case of another.
    """

    def taken(earlier: Sequence[Mistake]) -> list[Array]:
        return [np.asarray(question.expected), *(x for other in earlier for x in other.results)]

    listed = [*question.mistakes]
    for mistake in mistakes:
        listed.append(mistake.without(partial(taken, tuple(listed))))
    return replace(question, mistakes=listed)


@dataclass(frozen=True)
class Parts:
    """A question whose answer is several things in order, such as `return lam, w`."""

    parts: Mapping[str, Question]

    def judge(self, given: Any) -> Verdict:
        order = ", then ".join(self.parts)
        listed = isinstance(given, (tuple, list)) or (isinstance(given, np.ndarray) and given.ndim)
        if not listed or len(given) != len(self.parts):
            return vague(
                "wrong shape", f"Give {len(self.parts)} things, with a comma between them: {order}."
            )
        verdict = self._in_order(given)
        if not verdict.right and self._in_order(given[::-1]).right:
            return wrong("wrong order", f"The values are in the wrong order. Give {order}.")
        return verdict

    def _in_order(self, given: Any) -> Verdict:
        verdicts = [
            verdict.within(f"Look at {name}.")
            for (name, question), part in zip(self.parts.items(), given, strict=True)
            if not (verdict := question.judge(part)).right
        ]
        return min(verdicts, key=lambda verdict: verdict.vague, default=RIGHT)


@dataclass(frozen=True)
class Choice:
    """A question answered with one of a few names. `why_not` has replies to some wrong ones."""

    options: Sequence[str]
    expected: str
    hint: str
    why_not: Mapping[str, str] = field(default_factory=dict)

    def judge(self, given: Any) -> Verdict:
        if isinstance(given, (list, tuple)) and len(given) == 1:
            (given,) = given
        for option in self.options:
            if isinstance(given, str) and _plain(given) == _plain(option):
                if option == self.expected:
                    return RIGHT
                return wrong("wrong choice", self.why_not.get(option, self.hint))
        options = ", ".join(f'"{option}"' for option in self.options)
        return vague("wrong shape", f"Answer with one of these, in quotes: {options}.")


def _many_digits(values: Array) -> bool:
    return values.size > 3 and np.abs(values).max() >= 100


def _scale(values: Array, expected: Array) -> str:
    """How numbers in the right proportions miss one of the two usual scalings."""
    if abs(expected.sum() - 1) < 1e-9:
        return (
            f"They add up to {values.sum():.4g}, not 1. If your last step scales them, divide "
            "by their own sum. Do not use the sum of another vector or of a table. If they "
            "should add up to 1 without that, look for an extra factor."
        )
    if expected.ndim == 1 and expected[0] == 1:
        ones = np.flatnonzero(np.isclose(values, 1, 1e-9, 0))
        other = f", and it is `[{ones[0]}]` that is 1" if len(ones) else ""
        return f"The first entry, `[0]`, should be 1. It is {values[0]:.4g}{other}."
    return ""


def _plain(name: str) -> str:
    return " ".join(name.replace("_", " ").casefold().split()).removeprefix("the ").rstrip("s.")
