"""Reading and writing whole files, with errors that a user can act on."""

import os
import secrets
from collections.abc import Callable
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
    target = Path(path).expanduser().resolve()
    draft = target.parent / f".{secrets.token_hex(8)}.part"
    try:
        if target.exists() and not target.is_file():
            raise OSError(0, "it is a folder or a device, not a file")
        try:
            with draft.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f'Cannot write "{path}": {error.strerror}. Choose another path.') from None
