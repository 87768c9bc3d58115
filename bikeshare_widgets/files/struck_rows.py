"""The rows of a workbook that someone has struck through, which its values do not show."""

import posixpath
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from .tables.archives import DAMAGE


def struck_rows(path: Path) -> dict[str, set[int]] | None:
    """Return for each sheet the rows with a struck cell. None for a file that is no xlsx."""
    try:
        with zipfile.ZipFile(path) as book:
            return dict(_by_sheet(book))
    except (*DAMAGE, KeyError, ValueError, ElementTree.ParseError):
        return None


def _by_sheet(book: zipfile.ZipFile) -> Iterator[tuple[str, set[int]]]:
    def found(part: str, query: str) -> list[Element]:
        is_there = part in book.namelist() or "workbook" in part
        return ElementTree.fromstring(book.read(part)).findall(query) if is_there else []

    fonts = [_is_struck(font) for font in found("xl/styles.xml", "{*}fonts/{*}font")]
    styles = {
        str(number)
        for number, style in enumerate(found("xl/styles.xml", "{*}cellXfs/{*}xf"))
        if any(fonts[int(style.get("fontId", 0)) :][:1])
    }
    shared = found("xl/sharedStrings.xml", "{*}si")
    texts = {str(number) for number, text in enumerate(shared) if _is_struck(text)}
    parts = {r.get("Id"): r.get("Target", "") for r in found("xl/_rels/workbook.xml.rels", "*")}

    def is_marked(cell: Element) -> bool:
        in_its_text = _is_struck(cell) or (cell.get("t") == "s" and cell.findtext("{*}v") in texts)
        return len(cell) > 0 and (cell.get("s", "0") in styles or in_its_text)

    for sheet in found("xl/workbook.xml", "{*}sheets/{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
        rows = found(posixpath.join("xl", parts[link]).lstrip("/"), "{*}sheetData/{*}row")
        marked = {int(row.get("r", n)) for n, row in enumerate(rows, 1) if any(map(is_marked, row))}
        yield sheet.get("name", ""), marked


def _is_struck(element: Element) -> bool:
    return any(s.get("val") not in ("0", "false") for s in element.iterfind(".//{*}strike"))
