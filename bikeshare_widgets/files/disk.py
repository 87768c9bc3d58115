"""Reading and writing whole files, with errors that a user can act on."""

import os
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

from ..base.errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]

_START_BYTES = 2**20


def read_bytes(path: PathLike, limit: int, check_start: Callable[[bytes], None]) -> bytes:
    """Return a file's content, unless it has over ``limit`` bytes or ``check_start`` refuses it.

    Both are known before much is read, so that a huge file of another kind is refused at once.
    """
    try:
        with Path(path).expanduser().open("rb") as file:
            _check_size(path, os.fstat(file.fileno()).st_size, limit)
            content = file.read(_START_BYTES)
            if len(content) == _START_BYTES:
                check_start(content)
                content += file.read(limit)
    except OSError as error:
        raise InputError(f'Cannot read "{path}": {error.strerror}. Check the path.') from None
    _check_size(path, len(content), limit)  # A pipe does not tell its size beforehand.
    return content


def _check_size(path: PathLike, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(
            f'"{path}" is larger than the limit of {limit / 2**20:,.0f} MiB for this kind of '
            "file. Check that it is the right one."
        )


def write_atomically(path: PathLike, content: bytes) -> None:
    """Write a file whole or not at all, so that a failure leaves the old one as it was."""
    with _draft_for(path) as (draft, target):
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)


def check_writable(path: PathLike) -> None:
    """Refuse a path that `write_atomically` cannot write, or whose file is locked or read-only."""
    with _draft_for(path) as (draft, target):
        draft.touch(exist_ok=False)
        if target.exists():
            target.open("r+b").close()


@contextmanager
def _draft_for(path: PathLike) -> Iterator[tuple[Path, Path]]:
    """Yield a free name beside a file, which is free again afterwards, and the file's real path."""
    try:
        target = Path(os.path.realpath(os.path.expanduser(path)))  # noqa: PTH111 - Path may raise.
        draft = target.parent / f".{secrets.token_hex(8)}.part"
        if target.exists() and not target.is_file():
            raise OSError(0, "it is a folder or a device, not a file")
        try:
            yield draft, target
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f'Cannot write "{path}": {error.strerror}. Choose another path.') from None
