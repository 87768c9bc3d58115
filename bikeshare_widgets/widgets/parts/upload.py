"""Files from the visitor's browser, a piece at a time.

ipywidgets' own uploader sends everything in one message, and the server drops one over 10 MB.
"""

import re
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from ...base.errors import InputError
from ...files.limits import MAX_FILES, MAX_UPLOAD_BYTES, MIB
from .scripts import module

Attempt = Callable[..., bool]


class Upload(anywidget.AnyWidget):
    """A drop zone that passes the paths of complete files to ``use``, through ``attempt``.

    The files lie in a private folder until ``use`` returns, and it may move them elsewhere.
    """

    _esm = module("upload")

    label = traitlets.Unicode().tag(sync=True)
    multiple = traitlets.Bool().tag(sync=True)

    def __init__(
        self,
        label: str,
        attempt: Attempt,
        use: Callable[[list[Path]], object],
        multiple: bool = False,
    ) -> None:
        super().__init__(label=label, multiple=multiple)
        self._use, self._attempt = use, attempt
        self._coming: _Transfer | None = None
        self.on_msg(self._receive)

    def _receive(self, _: object, message: dict[str, Any], buffers: Sequence[memoryview]) -> None:
        if not self._attempt(self._take, message, buffers):
            self._coming = None
        self.send(self._coming.wanted() if self._coming else {})

    def _take(self, message: dict[str, Any], buffers: Sequence[memoryview]) -> object:
        if "stop" in message:
            self._coming = None
            return None
        if "files" in message:
            self._coming = _Transfer(message["files"])
        elif self._coming is None or not buffers or not len(buffers[0]):
            raise InputError("The upload broke off. Choose the files again.")
        else:
            self._coming.append(buffers[0])
        if self._coming.wanted():
            return None
        done, self._coming = self._coming, None
        with done.folder:
            return self._use(done.paths)


class _Transfer:
    """Files on their way. The browser gives only their last name, never a path on the server."""

    def __init__(self, files: Sequence[dict[str, Any]]) -> None:
        self._missing = [max(int(file["size"]), 0) for file in files]
        if sum(self._missing) > MAX_UPLOAD_BYTES or not 1 <= len(files) <= MAX_FILES:
            raise InputError(
                f"That is {sum(self._missing) / MIB:,.0f} MiB in {len(files):,} files, and the app "
                f"takes {MAX_UPLOAD_BYTES // MIB} MiB in up to {MAX_FILES:,}. Zip them, or use the "
                "command line."
            )
        self.folder = tempfile.TemporaryDirectory()
        self.paths = []
        for index, file in enumerate(files):
            last = re.split(r"[/\\]", str(file["name"]))[-1]
            name = re.sub(r"[^\w .,()+=&-]", "_", last)[-60:].strip(". ") or "upload"
            self.paths.append(Path(self.folder.name, str(index), name))
            self.paths[-1].parent.mkdir()
            self.paths[-1].touch()

    def wanted(self) -> dict[str, int]:
        """Return which piece should come next, or nothing when all are in."""
        file = next((index for index, missing in enumerate(self._missing) if missing), None)
        return {} if file is None else {"file": file, "offset": self.paths[file].stat().st_size}

    def append(self, piece: memoryview) -> None:
        file = self.wanted()["file"]
        with self.paths[file].open("ab") as target:
            self._missing[file] -= target.write(piece[: self._missing[file]])
