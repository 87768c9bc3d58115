"""From paths, folders and archives to plain files in a scratch folder."""

import io
import os
import tarfile
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import IO, Any

import pandas

from ...base.errors import InputError
from ...base.progress import Monitor
from ...base.report import counted
from ..limits import MAX_FILES, MAX_UNPACKED_BYTES, MIB, check_size
from .archives import DAMAGE, DEEPEST_NESTING, open_stream, packing_of

_TIGHTEST_PACKING = 200
"""Exports pack about 5 to 30 times. A large one that packs this well holds something else."""


@dataclass(frozen=True)
class Source:
    """A plain file or a data frame. One that was not ``named`` lay in a folder or an archive."""

    name: str
    content: Path | pandas.DataFrame
    named: bool
    size: int


def gather(
    given: object, scratch: Path, monitor: Monitor, what: str, most_files: int | None = None
) -> list[Source]:
    """Return every file that is given, under a plain name in ``scratch``.

    ``what`` they hold, such as "trips", is for messages.
    """
    single = isinstance(given, str | bytes | io.IOBase | pandas.DataFrame)
    single = single or not isinstance(given, Iterable)
    items: Any = [given] if single else given
    unpacker = _Unpacker(Path(tempfile.mkdtemp(dir=scratch)), monitor, most_files or MAX_FILES)
    sources = []
    for item in items:
        if isinstance(item, pandas.DataFrame):
            sources.append(Source("the DataFrame", item, True, 10 * item.size))
        elif isinstance(item, str | os.PathLike) and str(item) and "\0" not in str(item):
            if not (found := list(unpacker.path(Path(item).expanduser()))):
                raise InputError(f'"{_shown(Path(item).name)}" holds no files. Check the path.')
            sources += found
        else:
            raise InputError(
                f"The {what} are given as {item!r:.60}. Give the path of a file or a folder, a "
                "pandas DataFrame, or a list of those."
            )
    if not sources:
        raise InputError(f"There is no file among the {what} given. Give at least one.")
    return sources


class _Unpacker:
    """Unpacks files, and holds them to the limits on their number and their size together."""

    def __init__(self, scratch: Path, monitor: Monitor, most_files: int) -> None:
        self.scratch, self.monitor, self.most_files = scratch, monitor, most_files
        self.paths = self.files = self.archives = self.bytes = 0

    def path(self, path: Path) -> Iterator[Source]:
        try:
            if path.is_dir():
                for file in _files_in(path):
                    name = _shown(file.relative_to(path).as_posix())
                    yield from self._file(self._link(file), name, named=False)
            else:
                yield from self._file(self._link(path), _shown(path.name), named=True)
        except OSError as error:
            raise InputError(
                f'Cannot read "{_shown(error.filename or path)}": {error.strerror or error}. '
                "Check the path and the file."
            ) from None

    def _file(self, path: Path, name: str, named: bool, depth: int = 0) -> Iterator[Source]:
        if depth > DEEPEST_NESTING:
            raise InputError(f'"{name}" lies too many archives deep. Unpack it yourself.')
        packing, size = packing_of(path), path.stat().st_size
        try:
            if packing == "stream":
                with open_stream(path) as stream:
                    copy = self._copy(stream, name, size)
                path.unlink()
                yield from self._file(copy, name, named, depth + 1)
            elif packing is not None:
                self.archives += 1
                self._check_count(self.archives, "archive")
                members = self._zipped if packing == "zip" else self._tarred
                for copy, inner in members(path, name):
                    yield from self._file(copy, inner, False, depth + 1)
                path.unlink()
            else:
                self._check(name, size)
                self.bytes, self.files = self.bytes + size, self.files + 1
                self._check_count(self.files, "file")
                yield Source(name, path, named, size)
        except DAMAGE as error:
            if getattr(error, "errno", None):
                raise  # The system's own fault, such as a full disk.
            raise InputError(f'"{name}" is cut off or damaged. Get the whole file again.') from None

    def _zipped(self, path: Path, name: str) -> Iterator[tuple[Path, str]]:
        """Yield a copy of each file in an archive, with its name."""
        with zipfile.ZipFile(path) as archive:
            members = [
                member
                for member in archive.infolist()
                if not member.is_dir() and not is_litter(member.filename)
            ]
            self._check(name, sum(member.file_size for member in members))
            for member in sorted(members, key=lambda member: member.filename):
                inner = member.filename
                try:
                    stream = archive.open(member)
                except RuntimeError:
                    raise InputError(
                        f'"{inner}" in "{name}" has a password or a rare compression. Unpack it '
                        "yourself."
                    ) from None
                with stream:
                    copy = self._copy(stream, inner, member.compress_size)
                yield copy, inner

    def _tarred(self, path: Path, name: str) -> Iterator[tuple[Path, str]]:
        with tarfile.open(path, "r:") as archive:
            for member in archive:
                wanted = member.isfile() and not is_litter(member.name)
                if wanted and (stream := archive.extractfile(member)):
                    inner = _shown(member.name).removeprefix("./")
                    yield self._copy(stream, inner, path.stat().st_size), inner
            # Cut off between two files, an archive would pass for a whole one with fewer.
            if path.stat().st_size < archive.offset + tarfile.BLOCKSIZE:
                raise EOFError(name)

    def _link(self, path: Path) -> Path:
        """Give a file a plain name, since DuckDB reads a meaning into ``*``, ``[`` and ``=``."""
        with path.open("rb") as file:
            if path.is_file():
                link = self._new_path()
                try:
                    link.symlink_to(path.resolve())
                    return link
                except OSError:
                    pass  # Windows lets few users make links.
            return self._copy(file, path.name, MAX_UNPACKED_BYTES)

    def _copy(self, stream: IO[bytes], name: str, packed_size: int) -> Path:
        path = self._new_path()
        with path.open("wb") as file:
            while block := stream.read(16 * MIB):
                file.write(block)
                self._check(name, file.tell())
                if file.tell() > max(256 * MIB, _TIGHTEST_PACKING * packed_size):
                    raise InputError(
                        f'"{name}" unpacks to over {_TIGHTEST_PACKING} times its size, which no '
                        "export does. If it is one, unpack it yourself."
                    )
        return path

    def _new_path(self) -> Path:
        self.paths += 1
        return self.scratch / f"source-{self.paths}"

    def _check_count(self, count: int, noun: str) -> None:
        if count > self.most_files:
            raise InputError(
                f"The limit is {counted(self.most_files, noun)}, and there are more. Give fewer."
            )

    def _check(self, name: str, size: int) -> None:
        self.monitor.tick(0)
        check_size(name, self.bytes + size, MAX_UNPACKED_BYTES, "Use fewer months at once.")


def _files_in(folder: Path) -> Iterator[Path]:
    for entry in sorted(folder.iterdir()):
        if is_litter(entry.name):
            continue
        if entry.is_file():
            yield entry
        elif entry.is_dir() and not entry.is_symlink():
            yield from _files_in(entry)


def is_litter(path: str) -> bool:
    """Tell whether a file in a folder or an archive is one that a system left there."""
    return any(
        (name.startswith((".", "~$")) and name != "..")
        or name in ("__MACOSX", "Thumbs.db", "desktop.ini")
        for name in PurePath(path).parts
    )


def _shown(name: str | Path) -> str:
    """Return a file's name as text that can be printed and saved, whatever its bytes."""
    return os.fsencode(name).decode(errors="replace")
