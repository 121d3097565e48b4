"""A class folder as one zip, which goes between the page, the command and a second marker."""

import io
import json
import re
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from popteach.reports.saving import save
from popteach_classroom.class_file import FORMAT, Classroom
from popteach_classroom.errors import ClassroomError
from popteach_classroom.record import Record, digest, sole_use
from popteach_classroom.typed_marks import READABLE

MAX_BYTES, MAX_FILES = 500_000_000, 100_000  # once it is unpacked
# Every round of grading writes these afresh, and nothing reads them.
DERIVED = re.compile(r"feedback/[^/]+/[^/]+\.html|[^/]+/((written|summary)\.html|upload/[^/]+)")


def files_in(folder: Path) -> dict[str, Path]:
    paths = {path.relative_to(folder).as_posix(): path for path in sorted(folder.rglob("*"))}
    return {name: x for name, x in paths.items() if x.is_file() and not x.name.startswith(".")}


def pack(folder: Path) -> bytes:
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as packed:
        for name, path in files_in(folder).items():
            packed.write(path, name)
    return data.getvalue()


@contextmanager
def unpacked(source: Path) -> Iterator[Path]:
    """The class that is in a zip, in a temporary folder. It always has a token."""
    with tempfile.TemporaryDirectory() as temporary:
        try:
            with zipfile.ZipFile(source) as packed:
                top = _top_of(packed, source)
                packed.extractall(temporary)  # this drops any ".." or drive from a name
        except ClassroomError:
            raise
        except Exception:  # a damaged or locked zip can fail in many ways
            raise ClassroomError(f"{source} is not a whole zip file.") from None
        room = Classroom.load(folder := Path(temporary, top))
        if not room.token:  # the first format had none
            room.token = digest((folder / "class.json").read_bytes(), 8)
            room.save(folder)
        yield folder


def _top_of(packed: zipfile.ZipFile, source: Path) -> str:
    """The class's folder within the zip, as a zip made by hand will have one."""
    members = packed.infolist()
    if len(members) > MAX_FILES or sum(member.file_size for member in members) > MAX_BYTES:
        raise ClassroomError(
            f"{source} is too large. A class may hold {MAX_FILES:,} files and "
            f"{MAX_BYTES // 10**6} MB."
        )
    tops = [re.fullmatch(r"([^/\\:.][^/\\:]*/)?class\.json", x.filename) for x in members]
    if not any(tops):
        raise ClassroomError(
            f"{source} does not hold a class. Choose the file that “Download the class” gave you."
        )
    return min(top[1] or "" for top in tops if top)


def take_in(source: Path, folder: Path) -> None:
    """Unpack a class into an empty folder, or merge it with another copy of itself."""
    with unpacked(source) as copy:
        if files_in(folder):
            _merge(copy, folder, source)
            return
        for name, path in files_in(copy).items():
            _put(folder / name, path.read_bytes())


def as_folder(path: Path, say: Callable[[str], None] = print) -> Path:
    """The class that the command was given. A zip is opened into a folder of the same name."""
    if not (path.suffix.lower() == ".zip" and path.is_file()):
        return path
    folder = path.with_suffix("")
    if (folder / "class.json").exists():
        with sole_use(folder):
            take_in(path, folder)
    else:
        take_in(path, folder)
    say(f"The class in {path} is now in the folder {folder}. The zip itself is not changed.")
    return folder


def _merge(copy: Path, folder: Path, source: Path) -> None:
    """Nothing of ours is replaced. The records are joined, so marks that disagree both stand."""
    theirs = Classroom.load(copy)
    ours = Classroom.load(folder) if (folder / "class.json").exists() else None
    if not ours or ours.token != theirs.token:
        raise ClassroomError(f"{source} is not a copy of the class in {folder}.")
    for name in ours.assignments.keys() & theirs.assignments.keys():
        one, other = ours.assignments[name], theirs.assignments[name]
        shared = one.rates.keys() & other.rates.keys()
        if one.models != other.models or any(one.rates[x] != other.rates[x] for x in shared):
            raise ClassroomError(f"{source} has {name} on other rates, so it cannot be merged.")
    both = _joined({"format": FORMAT, **asdict(ours)}, asdict(theirs))
    save(folder / "class.json", json.dumps(both, indent=1, ensure_ascii=False))
    unedited = {x for name in theirs.assignments for x in Record(copy, name).sheets}
    for name, path in files_in(copy).items():
        data, here = path.read_bytes(), folder / name
        if DERIVED.fullmatch(name) or digest(data) in unedited:
            continue
        if not here.exists():
            _put(here, data)
        elif here.name == "record.jsonl":
            known = set(lines := here.read_bytes().splitlines())
            lines += [line for line in data.splitlines() if line not in known]
            save(here, b"\n".join([*lines, b""]))
        elif here.suffix in READABLE and here.read_bytes() != data:  # it is read where it lies
            save(here.with_stem(f"{here.stem}-copy-{digest(data, 6)}"), data)


def _joined(ours: Any, theirs: Any) -> Any:
    if isinstance(ours, dict) and isinstance(theirs, dict):
        return {key: _joined(ours.get(key), theirs.get(key)) for key in ours | theirs}
    if isinstance(ours, list) and isinstance(theirs, list):
        return ours + [x for x in theirs if x not in ours]
    return theirs if ours in (None, "") and theirs is not None else ours


def _put(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    save(path, data)
