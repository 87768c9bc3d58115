"""What is kept of each batch of trip rows, beyond what any table's reader keeps."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError
from ...core.network import MAX_STATIONS
from ..tables.database import Batch
from ..tables.naming import Layout
from ..tables.opening import Table
from ..tables.packing import Codebook
from ..tables.rows import Collector
from .columns import ENDS, TYPES
from .sightings import Sightings, draws_for

_MOST_LABELS = 30_000
"""It leaves room for renamed stations, and fits in 16 bits."""

_MOST_SPELLINGS = 2000
_NUMBERS = {
    "fingerprint": np.uint64,
    "has_id": np.bool_,
    "bike": np.uint64,
    "duration": np.float32,
    "spelled": np.int32,
    **dict.fromkeys(ENDS.values(), np.int16),
}


class Label(NamedTuple):
    """A station as a row writes it, and whether that ends in the id of the row's bike.

    The name is None where the file has one column for both.
    """

    text: str
    name: str | None
    is_bike: bool


class TripCollector(Collector):
    """Collects the columns of `scan.select`.

    ``origin`` and ``destination`` index the ``labels``, and ``spelled`` the ``durations``.
    """

    def __init__(self) -> None:
        super().__init__(tuple(ENDS), _NUMBERS, dict.fromkeys(TYPES, _MOST_SPELLINGS))
        self.labels: Codebook[Label] = Codebook(most=_MOST_LABELS)
        self.durations = Codebook([""])
        self.sightings = Sightings(np.zeros(_MOST_LABELS, np.int64))

    @contextmanager
    def table(self, table: Table, layout: Layout) -> Iterator[None]:
        sightings = self.sightings
        try:
            with super().table(table, layout):
                yield
        except Exception:
            self.sightings = sightings
            raise

    def values(self, batch: Batch) -> dict[str, NDArray]:
        values = super().values(batch)
        spelled = partial(batch.cell, "spelled_text")
        values["spelled"] = self.durations.encode(values["spelled"], spelled)
        draws = draws_for(range(self.count, self.count + batch.size))
        for role in ENDS.values():
            values[role] = self.labels.encode(values[role], partial(_label, batch, role))
            if values[role].min() < 0:
                raise too_many_stations(f"over {_MOST_LABELS:,}")
            degrees = (batch.numbers(f"{role}_{axis}") for axis in ("longitude", "latitude"))
            self.sightings = self.sightings.plus(values[role], draws, *degrees)
        return values


def _label(batch: Batch, role: str, row: int) -> Label:
    text, name = batch.cell(f"{role}_text", row), batch.cell(f"{role}_name", row)
    return Label(text, name, bool(batch.numbers(f"{role}_is_bike")[row]))


def too_many_stations(count: str) -> InputError:
    return InputError(
        f"The trips name {count} stations, and the limit is {MAX_STATIONS:,}. Calibrate one city "
        "at a time, and check that the origin and destination columns hold docking stations."
    )
