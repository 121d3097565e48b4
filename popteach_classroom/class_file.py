"""The record of a class, kept in class.json. book/marking-reference.md gives its format."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from popteach.reports.saving import save
from popteach_classroom import roster
from popteach_classroom.errors import ClassroomError

FORMAT = 3  # migration.py brings the earlier ones up to date
LINK = 2  # the version of a new class's links


@dataclass
class Assignment:
    """One problem set, as it was handed out. A later edition of the course cannot change it.

    Each question has `points` and a `title`. A written one also has its `prompt` and `rubric`.
    """

    same_for_all: bool
    checked: dict[str, dict[str, Any]]
    written: dict[str, dict[str, Any]]
    rates: dict[str, dict[str, Any]] = field(default_factory=dict)  # by student
    groups: dict[str, str] = field(default_factory=dict)  # the group of each student who has one
    seed: str = "0"  # the class's
    link: int = 1  # the version of its link, which decides how rates are drawn from an id
    asks_group: bool = False  # whether its link does. Groups that are formed later leave it alone.
    models: str = ""  # problem set 6's, packed as its link carries them

    @property
    def points(self) -> dict[str, float]:
        return {name: about["points"] for name, about in (self.checked | self.written).items()}

    def members(self) -> dict[str, list[str]]:
        """For each student, everyone who shares their work and their mark, themselves included."""
        groups: dict[str, list[str]] = {}
        for student in sorted(self.groups.keys() & self.rates.keys()):
            groups.setdefault(self.groups[student], []).append(student)
        return {s: groups[self.groups[s]] if s in self.groups else [s] for s in self.rates}


@dataclass
class Classroom:
    seed: str
    students: dict[str, list[str]] = field(default_factory=dict)  # each id's other names
    assignments: dict[str, Assignment] = field(default_factory=dict)
    token: str = ""  # in its links, so that a browser keeps this class apart from others
    id_column: str | None = None  # the rosters' column of ids, if the instructor chose one

    @classmethod
    def load(cls, folder: Path) -> "Classroom":
        path = folder / "class.json"
        if not path.is_file():
            raise ClassroomError(f"{folder} is not a class folder. `popteach assign` makes one.")
        try:
            data = json.loads(path.read_text("utf-8-sig"))
            version = data["format"]
            if version in range(1, FORMAT + 1):
                sets = {  # before format 3, these two followed from the rest
                    name: Assignment(
                        **{"seed": data["seed"], "asks_group": bool(about.get("groups"))} | about
                    )
                    for name, about in data["assignments"].items()
                }
                names = [*sets, *(student for one in sets.values() for student in one.rates)]
                if not all(map(roster.is_safe, names)):
                    raise ValueError("it has a name that is not safe for a folder")
                later = data.get("token", ""), data.get("id_column")
                return cls(data["seed"], data["students"], sets, *later)
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise ClassroomError(
                f"{path} is damaged ({error}). Restore it from a backup."
            ) from None
        raise ClassroomError(
            f"{path} is in format {version}, and this popteach reads up to {FORMAT}. Upgrade it."
        )

    def save(self, folder: Path) -> None:
        record = {"format": FORMAT, **asdict(self)}
        save(folder / "class.json", json.dumps(record, indent=1, ensure_ascii=False))
