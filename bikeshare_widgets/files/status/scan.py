"""The query that takes a table's readings, and what is kept of each batch of them."""

import re
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..snapshot import Vehicles
from ..tables import clocks
from ..tables.database import Batch, literal
from ..tables.naming import Layout
from ..tables.packing import Codebook
from ..tables.rows import Collector, text_columns
from .columns import LABELS, time_role
from .quick_times import quick_split
from .wording import NO, says_open

APART = "\x1f"
"""Stands between the cells of `LABELS`, and between those of a state. Each is one text."""

OPPOSITE = "\x1e"
"""Stands before a cell of a column in which yes means closed."""

NO_NUMBER, NO_RETURNS = -1.0, -np.inf

_MOST_STATES, _MOST_MIXES = 250, 500_000
_NUMBERS = dict.fromkeys(("bikes", "free_docks", "electric", "scooters"), np.float32)


class StatusCollector(Collector):
    """Collects the columns of `select`, and takes off the bikes what is listed as no bike."""

    def __init__(self, most_labels: int, vehicles: Vehicles) -> None:
        super().__init__(["time"], _NUMBERS, {"station": most_labels, "state": _MOST_STATES})
        self._vehicles, self._mixes = vehicles, Codebook([(0, 0)], _MOST_MIXES)

    def values(self, batch: Batch) -> dict[str, NDArray]:
        values = super().values(batch)
        codes = self._mixes.encode(batch.numbers("mix"), partial(self._mix, batch))
        if codes.any():
            listed, others = np.array(self._mixes.entries, np.float32)[codes.clip(0)].T
            total = values["bikes"]
            values["bikes"] = np.maximum(total - others, np.minimum(total, listed))
            # No bike and no dock would pass for a station that is offline.
            is_full = (others > 0) & (values["bikes"] == 0) & (values["free_docks"] == 0)
            values["free_docks"] = np.where(is_full, NO_NUMBER, values["free_docks"])
        return values

    def _mix(self, batch: Batch, row: int) -> tuple[int, int]:
        """Read ``vehicle_types_available``, as JSON or as Python or DuckDB print it."""
        by_type = {}
        for item in batch.cell("mix_text", row).split("}"):
            kind = re.search(r"""vehicle_type_id['"]?\s*:\s*['"]?([^'",]+)""", item)
            if kind and (count := re.search(r"count\W+(\d{1,6})", item)):
                by_type[kind[1].strip()] = int(count[1])
        return self._vehicles.split(by_type)


def select(relation: str, layout: Layout, *, quickly: bool) -> str:
    """Return the query for a table's readings, as `parsing.Select` describes.

    ``quickly`` allows the short cuts of `quick_times`.
    """
    cells, role = layout.cells, time_role(layout)
    time, utc, rows = cells[role], layout.says_utc(role), None
    if role != "date" and "date" in cells:
        time = f"on_date({cells['date']}, {time})"
    elif quickly:
        rows = quick_split(relation, time, layout.samples(role), utc=utc)
    rows = rows or clocks.split(relation, "time", time, utc=utc)
    bikes = _count(cells, "bikes")
    if "more_bikes" in cells:  # A station without one kind often has a blank for it.
        more = _count(cells, "more_bikes")
        bikes = f"if({bikes} < 0, {more}, {bikes} + greatest({more}, 0))"
    rows = f"""SELECT *, {_labels(cells)} AS labels, {bikes} AS bikes, {_state(layout)} AS words
        FROM ({rows})"""
    free = _count(cells, "free_docks")
    if "free_docks" not in cells and "docks" in cells:
        docks = _count(cells, "docks")
        known = f"bikes >= 0 AND ({docks} > 0 OR {docks} = bikes)"
        free = f"if({known}, greatest({docks} - bikes, 0), {NO_NUMBER})"
    if "returning" in cells:
        says_no = f"lower(trim({cells['returning']})) IN ({', '.join(map(literal, (*NO, '0.0')))})"
        free = f"if({says_no}, '{NO_RETURNS}'::FLOAT, {free})"
    kinds = (f"{_count(cells, kind, 0)} AS {kind}" for kind in ("electric", "scooters"))
    return f"""SELECT malformed, is_last, {clocks.time_columns("time")}, bikes, {", ".join(kinds)},
        ({free})::FLOAT AS free_docks, {text_columns("station", "labels")},
        {text_columns("state", "words")},
        {text_columns("mix", cells.get("vehicle_types", "NULL::VARCHAR"))} FROM ({rows})"""


def _state(layout: Layout) -> str:
    """Return SQL for the flags and words about a station, less the usual ones of an open one."""
    parts = []
    for role in ("installed", "renting", "status", "closed"):
        if role in layout.columns:
            cell, is_opposite = layout.cells[role], role == "closed"
            usual = next((s for s in layout.samples(role) if says_open(s) is (not is_opposite)), "")
            text = f"chr({ord(OPPOSITE)}) || {cell}" if is_opposite else cell
            parts.append(f"CASE WHEN {cell} <> {literal(usual)} AND {cell} <> '' THEN {text} END")
    return f"concat_ws(chr({ord(APART)}), {', '.join(parts)})" if parts else "NULL::VARCHAR"


def _labels(cells: dict[str, str]) -> str:
    """Return SQL for the cells of `LABELS` as one text, which ends on the last that is there."""
    parts = [cells.get(role, "''") for role in LABELS]
    while len(parts) > 1 and parts[-1] == "''":
        parts.pop()
    return parts[0] if len(parts) == 1 else f"concat({f', chr({ord(APART)}), '.join(parts)})"


def _count(cells: dict[str, str], role: str, otherwise: float = NO_NUMBER) -> str:
    if role not in cells:
        return f"({otherwise})::FLOAT"
    # Only a decimal comma needs the slower second try.
    tries = (
        f"try_cast({number} AS FLOAT)" for number in (cells[role], f"to_number({cells[role]})")
    )
    return f"coalesce({', '.join(tries)}, {otherwise})::FLOAT"
