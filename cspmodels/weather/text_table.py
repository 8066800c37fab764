"""Text tables as people save them, in any usual encoding, delimiter and number style. Knows nothing of weather.

Errors name the line but not the file, which the caller adds.
"""

from __future__ import annotations

import codecs
import contextlib
import csv
import re
import sys
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from cspmodels.errors import CspError

DELIMITERS = ",;\t|"  # or else runs of spaces
MAX_PREAMBLE = 500  # lines searched for the header
BLANKS = {"", "-", "--", "---", "?", "—", "–", "na", "n/a", "n.a.", "nan", "<na>", "null", "none", "inf", "-inf"}

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive: unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook: save the sheet as CSV",
    b"\x1f\x8b": "compressed with gzip: unpack it",
}
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '’])\d{3}(\1\d{3})*(?!\1)([.,]\d*)?")
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?")
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


def read_lines(path: Path, max_bytes: int) -> list[str]:
    """The lines of a text file that holds something and is no larger than `max_bytes`."""
    try:
        if path.is_dir():
            raise CspError("this is a directory, not a file.")
        too_large = CspError(f"the file is larger than the limit of {max_bytes / 1e6:g} MB.")
        if path.stat().st_size > max_bytes:
            raise too_large
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
        if len(data) > max_bytes:  # a pipe has no size to check beforehand
            raise too_large
    except FileNotFoundError:
        raise CspError("there is no such file.") from None
    except (OSError, ValueError) as error:
        raise CspError(f"the file cannot be read ({getattr(error, 'strerror', error)}).") from None
    text = _decode(data).replace("\ufeff", "").rstrip("\x1a\x00")
    if not text.strip():
        raise CspError("the file is empty.")
    if "\x00" in text:
        raise CspError("this is not a text file.")
    return re.sub("\r+\n?", "\n", text).split("\n")


def _decode(data: bytes) -> str:
    for start, kind in _NOT_TEXT.items():
        if data.startswith(start):
            raise CspError(f"the file is {kind}.")
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    head = data[:400]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.4 * len(head):
            return data.decode(encoding, errors="replace")
    try:
        return data.decode()
    except UnicodeDecodeError:  # code pages agree on digits and ASCII letters, so a wrong one harms only a name
        return data.decode("cp1252", errors="replace")


def tidy(cell: str) -> str:
    """A cell without padding, a spreadsheet's marks for text, or typographic forms of spaces, signs and digits."""
    plain = unicodedata.normalize("NFKC", cell).replace("\u200b", "").replace("−", "-")
    return " ".join(plain.split()).lstrip("='").strip("\"' ")


def _split(line: str, delimiter: str) -> list[str]:
    """The cells of a line. Lines are split singly, so that a quotation mark left open cannot swallow the next ones."""
    if '"' in line:
        with contextlib.suppress(csv.Error):
            return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return line.split(None if delimiter == " " else delimiter)


@dataclass(frozen=True)
class Table:
    """The lines of a file, with its delimiter and the position of its header."""

    lines: list[str]
    delimiter: str
    header_at: int

    @classmethod
    def find(cls, lines: list[str], is_header: Callable[[list[str]], bool]) -> Table | None:
        """The table under the first line that some delimiter splits into cells which `is_header` accepts."""
        for at, line in enumerate(lines[:MAX_PREAMBLE]):
            for delimiter in [mark for mark in DELIMITERS if mark in line] or " ":
                table = cls(lines, delimiter, at)
                if len(line) < 100_000 and is_header(table.header):
                    return table
        return None

    def row(self, at: int) -> list[str]:
        """The tidied cells of one line, counted from 0."""
        return [tidy(cell) for cell in _split(self.lines[at], self.delimiter)]

    @property
    def header(self) -> list[str]:
        return self.row(self.header_at)

    @property
    def preamble(self) -> list[list[str]]:
        """The rows above the header that hold something."""
        return [row for row in map(self.row, range(self.header_at)) if any(row)]

    def columns(self, wanted: Mapping[str, int], width: int | None = None) -> tuple[pd.DataFrame, pd.Series]:
        """The text in the `wanted` column positions below the header, and each row's count of cells, by line number.

        Blank rows, # comments and repeats of the heading are left out. Rows short of `width`, which is the header's
        unless given, are padded.
        """
        width = width or len(self.header)
        heading = set(self.lines[: self.header_at + 1])
        filler = self.delimiter + ' \t"\xa0'

        def is_row(line: str) -> bool:
            start = line.lstrip(filler)[:1]
            if start == "#":  # a comment, unless it is a full row that begins with a spreadsheet's #### or #N/A
                return line.count(self.delimiter) + 1 == width and line not in heading
            return bool(start) and line not in heading

        kept = [at + 1 for at in range(self.header_at + 1, len(self.lines)) if is_row(self.lines[at])]
        cells: list[str] = []
        counts = []
        for line in kept:
            row = _split(self.lines[line - 1], self.delimiter)
            counts.append(len(row))
            if len(row) < width:
                row += [""] * (width - len(row))
            elif any(map(str.strip, row[width:])):
                raise CspError(
                    f"line {line} has {len(row)} cells where {width} are expected. "
                    f"Is {self.delimiter!r} also used inside a value, as in a decimal comma?"
                )
            cells += [sys.intern(row[at]) for at in wanted.values()]  # sharing equal cells saves most of the memory
        array = np.array(cells, dtype=object).reshape(-1, len(wanted))
        index = pd.Index(kept, name="line")
        return pd.DataFrame(array, index, list(wanted), dtype=object), pd.Series(counts, index, dtype=int)


def number(cell: str, decimal: str | None = ".") -> float:
    """The value of a cell, NaN if it is marked as empty. Raises ValueError, saying why, if it has none.

    `decimal` settles a cell such as 1,234, which is refused if that is None.
    """
    text = tidy(cell).lower()
    if _AMBIGUOUS.fullmatch(text):
        if decimal is None:
            raise ValueError("has a mark that could be a decimal or a thousands separator; write it without grouping")
        return float(text.replace(",", ".") if decimal in text else re.sub("[.,]", "", text))
    if not _NUMBER.fullmatch(text):
        if text in BLANKS or text.startswith("#"):  # #N/A and its kin
            return np.nan
        if not (grouped := _GROUPED.fullmatch(text)):
            raise ValueError("is not a number")
        text = text.replace(grouped[1], "")
    return float(text.replace(",", "."))


def numbers(cells: pd.DataFrame) -> dict[str, np.ndarray]:
    """Columns of text as numbers. The decimal mark is the one that the table's unambiguous cells use."""
    coded = {name: pd.factorize(column.to_numpy()) for name, column in cells.items() if column.dtype.kind not in "fiu"}
    texts = [text for _, distinct in coded.values() for text in map(tidy, distinct) if "," in text or "." in text]
    marks = {max(".,", key=text.rfind) for text in texts if text[-1].isdigit() and not _AMBIGUOUS.fullmatch(text)}
    if not marks and not any("," in text for text in texts):
        marks = {"."}
    decimal = marks.pop() if len(marks) == 1 else None

    result = {name: cells[name].to_numpy(float, na_value=np.nan) for name in cells if name not in coded}
    for name, (codes, distinct) in coded.items():
        values = np.empty(len(distinct))
        for code, cell in enumerate(distinct):
            try:
                values[code] = number(cell, decimal)
            except ValueError as error:
                raise CspError(
                    f"{place(cells.index, np.argmax(codes == code))}: {name} {cell[:40]!r} {error}."
                ) from None
        result[name] = values[codes]
    return result


def place(rows: pd.Index, first: int | np.integer, last: int | np.integer | None = None) -> str:
    """Names a row or a run of rows by position, such as "lines 12-15". The index's name is the word for a row."""
    if last is None or last == first:
        return f"{rows.name} {rows[first]}"
    return f"{rows.name}s {rows[first]}-{rows[last]}"
