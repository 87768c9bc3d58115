"""The errors that callers of a table's reader tell apart."""

from collections.abc import Sequence

from ...base.errors import InputError
from ..limits import MAX_CELL_CHARACTERS, MAX_ROW_CHARACTERS


class NoTable(InputError):
    """A file holds nothing that its reader is looking for. In a folder it is passed over."""


class UnknownColumns(InputError):
    """A table lacks known headings, which the user can name.

    Attributes
    ----------
    file : str
    header : list of str
    preview : list of lists of str
        The first few rows, each as wide as the header.
    missing : tuple of str
        The roles for which no column was found.
    argument : str
        The argument of `calibrate` that names them: ``columns``, or ``status_columns``.
    """

    def __init__(
        self,
        message: str,
        file: str = "",
        header: Sequence[str] = (),
        preview: Sequence[list[str]] = (),
        missing: Sequence[str] = (),
        argument: str = "columns",
    ) -> None:
        super().__init__(message)
        self.file, self.header, self.preview = file, list(header), list(preview)
        self.missing, self.argument = tuple(missing), argument


class UnrelatedTable(UnknownColumns, NoTable):
    """A table lacks so many known headings that it may be about something else."""


def empty(name: str) -> NoTable:
    return NoTable(f'"{name}" is empty. Export or download it again.')


def too_long(name: str, row: int | None = None) -> InputError:
    which = "A row" if row is None else f"Row {row:,}"
    return InputError(
        f'{which} of "{name}" is too long: a cell may have {MAX_CELL_CHARACTERS:,} '
        f"characters, and a row {MAX_ROW_CHARACTERS:,}. Shorten or delete that row."
    )
