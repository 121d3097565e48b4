"""The parts of the engine that nearly every file of checks is written with."""

from collections.abc import Callable

from popteach.exercises.answers import Answer
from popteach.exercises.earlier_answers import BuiltOn
from popteach.exercises.functions import Function
from popteach.exercises.mistakes import Mistake
from popteach.exercises.verdict import Question
from popteach.maths.support.validation import Array

__all__ = ["Answer", "Array", "BuiltOn", "Function", "Mistake", "Question", "Questions"]

# For each check's name, its question, or a function that makes it when it is first needed.
Questions = dict[str, Question | Callable[[], Question]]
