"""What a single cell means: its text, its number, its name as a column heading."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\xad"))
_MISSING = {"", "na", "n/a", "nan", "null", "<na>", "-", "–", "—", "?", "."}
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|#+)")
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_FULL_WIDTH = re.compile("[＋，－．０-９]+")
_FORMULA = re.compile(r"'*\s*[=+\-@＝＋－＠]")
# Where the list separator is a semicolon, Excel starts a new cell at one even in a comma file.
_AFTER_SEMICOLON = r"""(?='*"?[=+\-@])"""
_NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?", re.ASCII)
_EXCEL_TEXT = re.compile(r'="([^"]*)"')
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}([, '’]\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}([. '’]\d{3})+(,\d*)?"),
}


@lru_cache(maxsize=1 << 16)  # also makes the equal cells of a long table share one string
def tidy(cell: str) -> str:
    """Without the differences nobody can see: outer spaces, odd spaces, split accents."""
    if not cell.isascii():
        cell = cell.translate(_INVISIBLE).replace("\xa0", " ").replace("\u202f", " ")
        cell = unicodedata.normalize("NFC", cell)
    return cell.strip()


def guard_formula(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if ";" in text:
        text = re.sub(f";{_AFTER_SEMICOLON}", ";'", text)
    return f"'{text}" if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text


@lru_cache(maxsize=1 << 16)
def tidy_delimited(cell: str) -> str:
    """`tidy`, also undoing `guard_formula` and the ="007" that keeps zeros in Excel."""
    cell = tidy(cell)
    if ";'" in cell:
        cell = re.sub(f";'{_AFTER_SEMICOLON}", ";", cell)
    if cell.startswith("'") and _FORMULA.match(cell):
        return tidy(cell[1:])
    literal = _EXCEL_TEXT.fullmatch(cell)
    return tidy(literal[1]) if literal else cell


def heading_key(heading: str) -> str:
    """The same for “Top item”, “top_item”, “TopItem” and R's “top.item”."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", heading).casefold())


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING or bool(_SPREADSHEET_ERROR.fullmatch(cell))


def parse_number(cell: str, decimal: str = ".") -> float | None:
    """The finite number in a cell, given its decimal mark, or None."""
    cell = unicodedata.normalize("NFKC", cell) if _FULL_WIDTH.fullmatch(cell) else cell
    cell = cell.replace("−", "-").removesuffix("°")
    if grouped := _GROUPED[decimal].fullmatch(cell):
        cell = cell.replace(grouped[1][0], "")
    if decimal == ",":
        if "." in cell:
            return None
        cell = cell.replace(",", ".")
    if len(cell) > 400 or not _PLAIN_NUMBER.fullmatch(cell):
        return None
    number = float(cell)
    return number if math.isfinite(number) else None


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove: 1,5 proves a comma, but 1,500 proves nothing."""
    marks: set[str] = set()
    for cell in cells:
        for mark, other in (".,", ",."):
            if mark in marks or mark not in cell:
                continue
            if parse_number(cell, other) is None and parse_number(cell, mark) is not None:
                marks.add(mark)
    return marks
