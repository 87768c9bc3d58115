"""Where two tariffs differ."""

from collections.abc import Sequence

import numpy as np
import pandas

from ..base.report import Table, counted, money
from .tariff import Tariff, period_names, periods_of_week


def price_changes(old: Tariff, new: Tariff, names: Sequence[str]) -> pandas.DataFrame:
    """Return the ``period``, ``today``, ``price`` and ``change`` wherever two tariffs differ."""
    bands = tuple(sorted({*old.bands, *new.bands}))
    hours = np.unique(periods_of_week(bands), return_index=True)[1]
    today, prices = (t.by_period[:, periods_of_week(t.bands)[hours]] for t in (old, new))
    cells = stations, periods = np.nonzero(~np.isclose(today, prices, 0, 1e-9))
    columns = {
        "name": np.array(names, object)[stations],
        "period": np.array(period_names(bands), object)[periods],
        "today": today[cells],
        "price": prices[cells],
        "change": (prices - today)[cells].round(10),
    }
    ids = np.array(new.ids or names, object)[stations]
    return pandas.DataFrame(columns, pandas.Index(ids, name="id"))


def largest_changes(
    old: Tariff,
    new: Tariff,
    names: Sequence[str],
    currency: str,
    header: Sequence[str],
    most: int | None = 12,
) -> tuple[str, Table]:
    """Return ``5 prices at 2 stations``, and the largest of those changes under four headings."""
    changes = price_changes(old, new, names)
    largest = changes.sort_values("change", key=abs, ascending=False, kind="stable")
    rows = [
        [row.name, row.period, money(row.today, currency), money(row.price, currency)]
        for row in largest.iloc[:most].itertuples()
    ]
    count = f"{counted(len(changes), 'price')} at {counted(changes.index.nunique(), 'station')}"
    return count, Table(header, rows, labels=2)
