"""The time from one census to the next, and the words that depend on it.

A step is kept as text such as "1 year" or "6 months", or as None where it is not known.
"""

import math
import re
from fractions import Fraction
from typing import Any

from popteach.maths.support.validation import ModelError

# How many of each make a year. A season or a generation has no fixed length.
IN_A_YEAR = {
    "year": 1,
    "month": 12,
    "week": 365.25 / 7,
    "day": 365.25,
    "hour": 365.25 * 24,
    "season": None,
    "generation": None,
}
SPELLINGS = {
    **{"yearly": "year", "annual": "year", "yr": "year", "y": "year", "monthly": "month"},
    **{"mo": "month", "weekly": "week", "wk": "week", "daily": "day", "d": "day", "h": "hour"},
}
COUNTS = "one two three four five six seven eight nine ten eleven twelve".split()  # noqa: SIM905
TINY = "less than 0.1"  # in place of a percentage that would round to 0


def as_step(step: Any) -> str | None:
    """Return a step in its usual spelling.

    Examples
    --------
    >>> as_step("monthly"), as_step("five years"), as_step("12 months")
    ('1 month', '5 years', '1 year')
    """
    if step is None:
        return None
    words = re.sub(r"^(an?|every) ", "", str(step).strip().lower())
    found = re.fullmatch(rf"(?:([\d./]{{1,20}}|{'|'.join(COUNTS)})[ -]*)?([a-z]+?)s?", words)
    count, unit = (found[1] or "1", SPELLINGS.get(found[2], found[2])) if found else ("0", "")
    try:
        size = COUNTS.index(count) + 1 if count in COUNTS else float(Fraction(count))
    except (ValueError, ZeroDivisionError):
        size = 0
    if not size or unit not in IN_A_YEAR:
        raise ModelError(
            f'step must be a number above 0 and a unit, such as "1 year" or "6 months", not '
            f"{step!r}. The units are {', '.join(IN_A_YEAR)}."
        )
    if unit == "month" and size % 12 == 0:
        size, unit = size / 12, "year"
    return f"{size:.10g} {unit}{'s' * (size != 1)}"


def in_years(step: str | None) -> float | None:
    """The length of a step in years, if that can be said."""
    if step is None:
        return None
    size, unit = step.split()
    in_a_year = IN_A_YEAR[unit.removesuffix("s")]
    return float(size) / in_a_year if in_a_year else None


def step_name(step: str | None) -> str:
    """What to call one step: "year" for "1 year", but just "step" for "5 years" or None."""
    return step[2:] if step and step.startswith("1 ") else "step"


def time_label(step: str | None) -> str:
    """The title of an axis that counts steps."""
    name = step_name(step)
    return f"Step (of {step})" if step and name == "step" else name.capitalize()


def growth_in_words(rate: float, step: str | None = None) -> str:
    """λ, and the change that it stands for.

    Examples
    --------
    >>> growth_in_words(0.974, "1 year")
    'λ = 0.974: falls 2.6 % a year'
    >>> growth_in_words(0.974)
    'λ = 0.974: falls 2.6 % a step'
    >>> growth_in_words(1.01, "1 month")
    'λ = 1.010: grows 1.0 % a step (1 month), which is 12.7 % a year'
    """
    years, change = in_years(step), _percent(rate)
    # A short step can hide a large yearly change, and compound one past any sense.
    log_yearly = (math.log(rate) if rate else -math.inf) / (years or 1)
    yearly = _percent(math.exp(min(log_yearly, 20)))
    if change == yearly == TINY:
        return f"λ = {rate:.3f}: holds about steady"
    words = f"λ = {rate:.3f}: {'grows' if rate > 1 else 'falls'} {change} % a "
    if years == 1:
        return words + "year"
    words += f"step ({step})" if step else "step"
    return words + (f", which is {yearly} % a year" if years and log_yearly < 10 else "")


def _percent(rate: float) -> str:
    text = f"{abs(rate - 1) * 100:,.1f}"
    return TINY if text == "0.0" else text
