"""Find the files of a model that has one file for each matrix.

They share one format. A file in another that has a letter of its own is refused by name. If it could be a whole
workspace, as K.mat could, and its letter is neither B nor E, it is left out with a note.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path

from ..._text import listing, printable
from ...errors import ModelError
from .kinds import TABLE_ENDINGS, UNREAD_KINDS, ending, holds_one_sheet, holds_one_sparse_matrix, kind_of

_ENDING = r"""
    (?:\.(?P<ending>(?i:mtx|mm|csv|tsv|txt|dat|npy|npz|xlsx | mat|json|xls|xlsm|ods|h5|hdf5|pkl|pickle)))?
    (?i:\.(?:gz|bz2|xz|zst|zip))?
"""
# Matches A.mtx, baseA.mtx, base_a.csv, base.A and Ts.csv. A small letter must stand alone: data.csv is no A.
_LETTER_LAST = re.compile(r"(?P<base>.*?) (?P<letter>[ABCDEKM] | Ts | (?<![^\W_])(?:[abcdekm]|dt))" + _ENDING, re.X)
# Matches A_cart.csv and A1.csv.
_LETTER_FIRST = re.compile(r"(?P<letter>[ABCDEKMabcdekm] | Ts | dt) (?P<base>[-_.\ \d].*?)" + _ENDING, re.X)
# No set is read from these. They are only noticed, so that an E.mat beside A.csv and B.csv is not passed over.
_OTHER_ENDINGS = ("mat", "json", "xls", "xlsm", "ods", "h5", "hdf5", "pkl", "pickle")
_OTHER_FAMILY = "other"


@dataclass
class FileSet:
    """The files in one folder that share a base name and a family of formats."""

    name: str
    family: str  # "text" and "workbook" hold tables; "mtx" and "numpy" hold matrices of a stated size.
    has_suffix: bool  # Whether the base name follows the letter.
    files: dict[str, Path] = field(default_factory=dict)  # By capital letter, "Ts" or "dt".
    # The next two are errors only if this set is the one to load.
    duplicates: list[tuple[str, Path]] = field(default_factory=list)  # Such as A.tsv beside A.csv.
    strays: list[Path] = field(default_factory=list)  # Such as E.npy beside A.csv and B.csv.
    passed_over: list[Path] = field(default_factory=list)  # Such as K.mat, which is more likely a gain.

    @property
    def paths(self) -> list[Path]:
        return [*self.files.values(), *(path for _, path in self.duplicates)]

    @property
    def may_be_model(self) -> bool:
        return "A" in self.files or "M" in self.files

    def add(self, letter: str, path: Path) -> None:
        if letter in self.files:
            self.duplicates.append((letter, path))
        else:
            # The order of the letters, unlike that of the file names, is the same for every spelling.
            self.files = dict(sorted({**self.files, letter: path}.items()))

    def notice(self, remnant: FileSet) -> None:
        """Keep track of the files of another format that have a letter which this set lacks."""
        for letter, path in remnant.files.items():
            if letter not in self.files:
                may_be_unrelated = letter == "dt" or (remnant.family == _OTHER_FAMILY and letter not in ("B", "E"))
                (self.passed_over if may_be_unrelated else self.strays).append(path)

    def notes(self) -> list[str]:
        return [f"{printable(path.name)} was left out: it has another format." for path in self.passed_over]

    def check(self) -> None:
        if self.duplicates:
            letter, path = self.duplicates[0]
            raise ModelError(f"Both {listing([self.files[letter].name, path.name])} may be {letter}: remove one.")
        if self.strays:
            raise ModelError(
                f"{listing([self.strays[0].name])} has another format than {listing([self.paths[0].name])}: "
                "save the model's files in one format, or move it away if it is no part of the model."
            )


def sets_in(folder: Path) -> list[FileSet]:
    """The sets that may be a model, which are those with an A or an M."""
    paths = sorted(path for path in folder.iterdir() if path.is_file() and not path.name.startswith("."))
    with_prefix = _sets_named(_LETTER_LAST, paths)
    # A_B.csv can be read both ways. Its letter is the last, unless it would then be alone.
    taken = {path for file_set in with_prefix if len(file_set.files) > 1 for path in file_set.paths}
    others = [path for path in paths if path not in taken]
    with_suffix = [file_set for file_set in _sets_named(_LETTER_FIRST, others) if len(file_set.files) > 1]
    taken = {path for file_set in with_suffix for path in file_set.paths}
    return [file_set for file_set in with_prefix if taken.isdisjoint(file_set.paths)] + with_suffix


def _sets_named(pattern: re.Pattern[str], paths: list[Path]) -> list[FileSet]:
    sets: dict[str, dict[str, FileSet]] = {}  # By base name, and then by family.
    for path in paths:
        match = pattern.fullmatch(path.name)
        if not match:
            continue
        base, letter = match["base"], match["letter"]
        # Without a known ending, the letter must be the ending, and a capital: plant.A is a matrix, plant.m a script.
        if not match["ending"] and not (base.endswith(".") and letter.isupper()):
            continue
        family = _family(path)
        has_suffix = pattern is _LETTER_FIRST
        name = (base.lstrip("._- ") if has_suffix else base.rstrip("._- ")) or path.parent.resolve().name
        empty_set = FileSet(name, family, has_suffix)
        key = letter if letter == "dt" else letter.capitalize()
        sets.setdefault(base, {}).setdefault(family, empty_set).add(key, path)

    models = []
    paths_by_name = {path.name: path for path in paths}
    for base, by_family in sets.items():
        for file_set in by_family.values():
            _add_A_named_for_the_set(file_set, base, paths_by_name)
        remnants = [other for other in by_family.values() if not other.may_be_model]
        for file_set in by_family.values():
            if file_set.may_be_model and file_set.family != _OTHER_FAMILY:
                for remnant in remnants:
                    file_set.notice(remnant)
                models.append(file_set)
    return models


def _family(path: Path) -> str:
    try:
        kind = kind_of(path)
    except OSError:  # That matters only if its set is loaded, and is reported then.
        kind = ending(path)
    if ending(path) in _OTHER_ENDINGS or kind in UNREAD_KINDS:
        return _OTHER_FAMILY
    if kind == "npz":
        return "numpy" if holds_one_sparse_matrix(path) else _OTHER_FAMILY
    if kind == "xlsx":
        return "workbook" if holds_one_sheet(path) else _OTHER_FAMILY
    if kind == "npy":
        return "numpy"
    return "text" if ending(path) in TABLE_ENDINGS and kind != "mtx" else "mtx"


def _add_A_named_for_the_set(file_set: FileSet, base: str, paths: dict[str, Path]) -> None:
    """SuiteSparse has plant.mtx beside plant_B.mtx."""
    if file_set.family == "mtx" and base.endswith("_") and "A" not in file_set.files:
        A_name = base.removesuffix("_") + ".mtx"
        if found := paths.get(A_name) or paths.get(A_name + ".gz"):
            file_set.add("A", found)
