"""Which rows are the staff's moves, by their rider's type or role."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError, Message
from ...base.report import counted, listed
from ..tables.cells import tidy
from ..tables.rows import Rows
from .spellings import bare_words

_COLUMNS = ("rider", "role")
_OPTIONS = "staff=, --staff"
_TRADES = (
    "maintenance rebalance rebalancer rebalancing redistribution relocation mechanic technician "
    "repair mantenimiento manutencao manutenzione redistribucion rebalanceo balanceo regulation "
    "regulateur technicien wartung techniker mechaniker umverteilung onderhoud"
)
_EMPLOYEES = (
    "staff crew operator operators operations ops service tech admin administrator internal "
    "operador operario operateur exploitant betreiber"
)
_MAYBE = "staff employee employees empleado personnel mitarbeiter test tester testing"
_FILLERS = "is user role account team member trip ride move field bike system"
_CAMPUS = "student students faculty"


class Staff(NamedTuple):
    rows: NDArray[np.bool_]
    remarks: list[str]


def find_staff(rows: Rows, named: Collection[str] | None) -> Staff:
    """Return the rows of the types that a user has ``named``, or else that are surely staff."""
    spellings = {column: [tidy(text) for text in rows.texts[column]] for column in _COLUMNS}
    types = sorted({text for texts in spellings.values() for text in texts if text})
    chosen = _by_their_words(types) if named is None else _as_named(types, named)
    is_staff = np.zeros(len(rows), bool)
    for column, texts in spellings.items():
        if chosen.intersection(texts):
            is_staff |= np.array([*(text in chosen for text in texts), False])[rows.columns[column]]
    remarks: list[str] = []
    if chosen and named is None:
        remarks.append(
            Message(
                f"{counted(int(is_staff.sum()), 'row')} marked {listed(sorted(chosen))} "
                "are taken for bikes that staff moved, and are not counted as rides.",
                'If that is wrong, name the types that are staff, or "none".',
                _OPTIONS,
            )
        )
    doubtful = [text for text in types if _has(text, f"{_MAYBE} {_TRADES}") and text not in chosen]
    if doubtful and (named is None or len(named) > 0):
        remarks.append(
            Message(
                f"Rows marked {listed(doubtful)} are counted as rides.",
                "If they are bikes that staff moved, name all the types that are staff.",
                _OPTIONS,
            )
        )
    return Staff(is_staff, remarks)


def _by_their_words(types: Sequence[str]) -> set[str]:
    """A trade is staff anywhere. On a campus, "Staff" is a kind of pass."""
    chosen = {text for text in types if _has(text, _TRADES)}
    if not any(_has(text, _CAMPUS) for text in types):
        plain = set(f"{_EMPLOYEES} {_FILLERS}".split())
        chosen |= {t for t in types if _has(t, _EMPLOYEES) and set(bare_words(t).split()) <= plain}
    return chosen


def _as_named(types: Sequence[str], named: Collection[str]) -> set[str]:
    wanted = {name.strip().casefold() for name in named}
    if unknown := wanted - {text.casefold() for text in types}:
        choices = f"Choose from {listed(types, 12)}, or name" if types else "Name"
        raise InputError(
            f"No row has the type or role {listed(sorted(unknown))}, which is given for staff.",
            f"{choices} the column that marks them.",
            'columns=, --column role="…"',
        )
    return {text for text in types if text.casefold() in wanted}


def _has(text: str, words: str) -> bool:
    return not set(words.split()).isdisjoint(bare_words(text).split())
