"""Finding a history's files. Polls are often kept in tar archives, which exports are not."""

import shutil
import tarfile
import tempfile
from dataclasses import replace
from pathlib import Path, PurePosixPath

from ...base.errors import InputError
from ...base.progress import Monitor
from ..tables.sources import Source, gather

MAX_STATUS_FILES = 200_000
"""Over four months of one file a minute."""

_TAR_MARK = slice(257, 262)


def gather_history(given: object, scratch: Path, monitor: Monitor) -> list[Source]:
    """Return every file that is given, as `gather` does, and those in tar archives too."""
    sources, archives = [], []
    for source in gather(given, scratch, monitor, "readings", MAX_STATUS_FILES):
        if isinstance(source.content, Path) and _is_tar(source.content):
            archives.append(_unpacked(source.content, source.name, scratch, monitor))
        else:
            sources.append(source)
    if archives:
        members = gather(archives, scratch, monitor, "readings", MAX_STATUS_FILES)
        sources += [replace(member, name=PurePosixPath(member.name).name) for member in members]
    return sources


def _is_tar(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(_TAR_MARK.stop)[_TAR_MARK] == b"ustar"


def _unpacked(path: Path, name: str, scratch: Path, monitor: Monitor) -> Path:
    """Copy an archive's plain files into a folder. Their paths are not trusted."""
    folder = Path(tempfile.mkdtemp(dir=scratch)) / PurePosixPath(name).name
    folder.mkdir()
    try:
        with tarfile.open(path, "r:") as archive:
            members = (member for member in archive if member.isfile() and not member.issparse())
            for number, member in enumerate(members):
                monitor.tick(0)
                if number > MAX_STATUS_FILES:  # That is enough for `gather` to refuse them.
                    break
                content = archive.extractfile(member)
                assert content is not None
                (home := folder / f"{number:06}").mkdir()
                plain_name = Path(member.name).name[:100].rstrip(".") or "file"
                with (home / plain_name).open("wb") as file:
                    shutil.copyfileobj(content, file)
    except tarfile.TarError:
        raise InputError(f'"{name}" is cut off or damaged. Get the whole file again.') from None
    path.unlink()
    return folder
