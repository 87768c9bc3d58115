"""What a workbook carries beside its prices: a summary, and the terms that they were made for."""

import zlib
from collections.abc import Iterable, Mapping, Sequence
from itertools import takewhile
from typing import NamedTuple

from ..base.errors import InputError
from ..base.report import Report, Table, listed
from ..tariffs.fares import Fare, as_decimals, fares_in_words
from ..tariffs.tariff import Terms
from .spreadsheet import workbook_bytes
from .tables.cells import find_columns, heading, number
from .tables.sheets import Sheet, WorkbookSheet
from .tables.workbooks import cell_text

_HEADER = ("term", "value", "rider_type")
_SYNONYMS = {name: (heading(name),) for name in _HEADER}
_TEXTS = ("currency", "fare", "paying", "measured", "checksum")
_FIGURES = (
    *("base_price", "lowest_elasticity", "highest_elasticity", "limit_price"),
    *("days", "precision", "cost"),
)


class Carried(NamedTuple):
    terms: Terms | None
    figures: dict[str, float]


def workbook_with_terms(
    summary: Report,
    tables: Mapping[str, Sequence[Sequence]],
    terms: Terms | None,
    figures: Mapping[str, float],
) -> bytes:
    """Return a workbook whose summary opens with the terms' sentences, and which ends on them."""
    rows: list[Sequence[str | float]] = list(figures.items())
    if terms is not None:
        opening = Table(["", ""], terms.summary, 2) if terms.summary else _in_words(terms)
        summary = Report(summary.title, [*filter(None, [opening]), *summary.parts])
        rows = [*_rows_of(terms), *rows, ("checksum", _checksum(tables.values()))]
    return workbook_bytes(
        {**tables, **({"Terms": [_HEADER, *((*row, "")[:3] for row in rows)]} if rows else {})},
        summary,
    )


def is_terms(header: Sequence[str]) -> bool:
    return len(find_columns(header, _SYNONYMS)) == len(_HEADER)


def carried_by(sheets: Sequence[Sheet]) -> Carried:
    """Return a workbook's terms. Its summary is left behind once the tables have been changed."""
    sheet = next((sheet for sheet in sheets if is_terms(sheet.header)), None)
    if sheet is None:
        return Carried(None, {})
    figures, texts = _entries(sheet)
    if not texts and "base_price" not in figures:
        return Carried(None, figures)
    ends = [figures[name] for name in _FIGURES[1:3] if name in figures]
    pages = [s.values for s in sheets if isinstance(s, WorkbookSheet) and s is not sheet]
    facts = [tuple(map(cell_text, row[:2])) for page in pages[:1] for row in page[1:]]
    is_as_saved = texts.get("checksum", {}).get("") == _checksum(pages[1:])
    terms = Terms(
        figures.get("base_price"),
        tuple(texts.get("fare", {}).items()),
        tuple(texts["paying"]) if "paying" in texts else None,
        (min(ends), max(ends)) if ends else None,
        texts.get("currency", {}).get("", ""),
        tuple((row[0], row[-1]) for row in takewhile(all, facts)) if is_as_saved else (),
        "measured" in texts,
    )
    return Carried(terms, figures)


def _rows_of(terms: Terms) -> list[Sequence[str | float]]:
    figures = zip(_FIGURES, [terms.base_price, *(terms.elasticity or ())], strict=False)
    return [
        ("currency", terms.currency),
        *(("fare", fare, label) for label, fare in terms.fares),
        *(("paying", "yes", label) for label in terms.paying or ()),
        *([("measured", "yes")] if terms.is_measured else []),
        *((name, float(value)) for name, value in figures if value is not None),
    ]


def _in_words(terms: Terms) -> str:
    if not terms.fares and terms.base_price is None:
        return ""
    fares = {label: Fare.read(text) for label, text in terms.fares}
    fare = fares_in_words(fares or {"": Fare(terms.base_price or 0)}, terms.currency)
    return f"These prices were made for a fare of {fare}."


def _entries(sheet: Sheet) -> tuple[dict[str, float], dict[str, dict[str, str]]]:
    """Return the numbers by term, and the texts by term and rider type."""
    figures: dict[str, float] = {}
    texts: dict[str, dict[str, str]] = {}
    columns = find_columns(sheet.header, _SYNONYMS).values()
    for row, cells in sheet.rows():
        term, value, label = (cells[column].strip() for column in columns)
        value = as_decimals(value) if term == "fare" else value
        where, figure = f'Row {row:,} of "{sheet.name}"', number(value)
        if term in _FIGURES and figure is not None:
            figures[term] = figure
        elif term in _FIGURES:
            raise InputError(f'{where} has "{value[:40]}" as its {term}. Give a number.')
        elif term not in _TEXTS:
            known = listed([*_TEXTS, *_FIGURES], 20)
            raise InputError(f'{where} has the term "{term[:40]}". Use one of {known}.')
        elif term in ("paying", "measured") and value.lower() != "yes":
            raise InputError(f'{where} has "{value[:40]}" for {term}. Write yes, or delete it.')
        else:
            texts.setdefault(term, {})[label] = value
        if term == "fare":
            try:
                Fare.read(value)
            except InputError as error:
                raise InputError(f"{where}: {error}") from None
    return figures, texts


def _checksum(tables: Iterable[Sequence[Sequence]]) -> str:
    """Sum up some tables, whatever the order of their rows and the last digits of their numbers."""
    texts = (
        "".join(f"{c:z.9g}" if isinstance(c, float | int) else cell_text(c).strip() for c in row)
        for table in tables
        for row in table
    )
    return f"#{sum(zlib.crc32(text.encode(errors='replace')) for text in texts):x}"
