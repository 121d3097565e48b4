"""`popteach assign`: one link for the class, and a notebook and a worked key for each student."""

from argparse import ArgumentParser
from collections.abc import Sequence
from pathlib import Path

from popteach.exercises.questions.shared import student_populations as populations

from popteach_classroom import class_zip, species_models
from popteach_classroom.assigning import assign
from popteach_classroom.errors import ClassroomError

REFUSAL = ClassroomError


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "problem_set", metavar="SET", help=", ".join([*populations.LESSONS, "species"])
    )
    parser.add_argument("--roster", type=Path, required=True, help="a list of ids, or a gradebook")
    parser.add_argument("--id-column", metavar="HEADING", help="the ids that students know")
    parser.add_argument("--out", type=Path, default=Path("class"), help="default: class")
    parser.add_argument("--site", metavar="URL", help="the course's address: print a class link")
    parser.add_argument("--seed", help="any text; another seed gives other populations")
    parser.add_argument("--same-for-all", action="store_true", help="use the published rates")
    add = parser.add_argument_group("for species, which is problem set 6").add_argument
    add("--models", type=Path, metavar="FILE", help="one matrix, or several to deal out")
    for flag, kind, purpose in (
        ("--matrix", "NAME", "use only this one (can be repeated)"),
        ("--step", "TIME", 'such as "5 years", or "NAME: 5 years" for one matrix'),
        ("--births", "LIST", 'as for analyze, or "NAME: LIST" for one matrix'),
    ):
        add(flag, action="append", default=[], metavar=kind, help=purpose)
    add("--preview", action="store_true", help="describe the models, and assign nothing")


def run(
    problem_set: str,
    roster: Path,
    out: Path,
    seed: str | None,
    same_for_all: bool,
    site: str | None = None,
    id_column: str | None = None,
    models: Path | None = None,
    matrix: Sequence[str] = (),
    step: Sequence[str] = (),
    births: Sequence[str] = (),
    preview: bool = False,
) -> int:
    if not models and (matrix or step or births or preview):
        raise ClassroomError("--matrix, --step, --births and --preview go with --models FILE.")
    chosen = species_models.read(models, step, births, matrix) if models else []
    for one in chosen:
        print(species_models.in_words(one), end="\n\n")
    if preview:
        return 0
    out = class_zip.as_folder(out)
    rates = [one.rates for one in chosen]
    done = assign(problem_set, roster, out, seed, same_for_all, site, id_column, models=rates)
    new, old = len(done.new), len(done.students) - len(done.new)
    kept = f", and {old} who had it keep theirs" * bool(old)
    print(f"Assigned {problem_set} to {new} student{'s' * (new != 1)}{kept}.")
    for remark in done.remarks:
        print(remark)
    if done.link:
        also, example = " and their group's name" * done.in_groups, done.students[0]
        print(f"\nPost this link for the whole class:\n{done.link}")
        print(f"Tell students to type their id{also} as the roster has it, such as {example}.\n")
    print(
        f"{'Or hand' if done.link else 'Hand'} out the notebooks in {out / 'release'}. "
        f"The worked keys are in {out / 'keys'}."
    )
    return 0
