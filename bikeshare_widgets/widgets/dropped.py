"""The files that a visitor has dropped on a page, and what each turned out to be."""

import shutil
import tempfile
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..base.errors import InputError
from ..files.limits import MAX_FILES

HOME_PREFIX = "upload-"
SOURCES = ("trips", "stations", "status")
"""The kinds of file that `calibrate` takes, by the names of its arguments."""


@dataclass(frozen=True, eq=False)
class Dropped:
    """After a change, ``kinds`` stay those of the earlier files until these are `looked_at`."""

    paths: tuple[Path, ...] = ()
    kinds: Mapping[Path, str] = field(default_factory=dict)

    @property
    def is_sorted(self) -> bool:
        return self.kinds.keys() == set(self.paths)

    def of(self, kind: str) -> tuple[Path, ...]:
        return tuple(path for path in self.paths if self.kinds.get(path) == kind)

    @property
    def sources(self) -> dict[str, list[Path]]:
        """The arguments of `calibrate`, as of the last look. Without trips there are none."""
        found: dict[str, list[Path]] = {}
        for path, kind in self.kinds.items():
            if kind in SOURCES:
                found.setdefault(kind, []).append(path)
        return found if "trips" in found else {}

    def adding(self, paths: Sequence[Path], folder: Path) -> "Dropped":
        """Move files into a folder. Each replaces an earlier one of the same name."""
        names = {path.name for path in paths}
        kept = [path for path in self.paths if path.name not in names]
        if len(kept) + len(paths) > MAX_FILES:
            raise InputError(f"That makes more than {MAX_FILES:,} files. Remove some, or zip them.")
        # Two exports in different folders may share a name, so each file gets a folder.
        homes = [tempfile.mkdtemp(prefix=HOME_PREFIX, dir=folder) for _ in paths]
        moved = [Path(shutil.move(path, home)) for path, home in zip(paths, homes, strict=True)]
        return Dropped((*kept, *moved), self.kinds)

    def without(self, paths: Collection[Path]) -> "Dropped":
        gone = set(paths)
        return Dropped(tuple(path for path in self.paths if path not in gone), self.kinds)

    def looked_at(self, *, needing_trips: bool = True) -> "Dropped":
        """Tell the files apart, which takes a while.

        Where trips are needed and none are found, files of no known kind are taken for trips, so
        that the reader says what is wrong with them.
        """
        from ..files.kinds import sort_files

        found = sort_files(self.paths)
        if needing_trips and not found.trips:
            found.trips, found.unknown = found.unknown, []
        return Dropped(self.paths, {p: kind for kind, paths in vars(found).items() for p in paths})
