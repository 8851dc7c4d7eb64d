"""Split the text of a table into a header and rows of numbers, whatever wrote it."""

import contextlib
import csv
import math
import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal

from mms.errors import InputError, brief

MOST_LINES = 10_000
LONGEST_LINE = 5_000

_BLANK = re.compile(r"[-*_.]*|n/?a|#n/a|none|null|\(-*\)", re.IGNORECASE)
_DECIMAL = r"[-+]?(?:\d{1,40}\.?\d{0,40}|\.\d{1,40})(?:e[-+]?\d{1,3})?"
_QUALIFIER = r"(max\w*|l_?(\d|inf\w*|∞)|abs\w*|rel\w*|conv\w*|observed|cpu|time|delta|step)\.?"


@dataclass(frozen=True)
class Cell:
    """`value` is None for a blank or a dash. `unit` is the worth of the last digit written."""

    text: str
    value: float | None = None
    unit: float = 0.0
    digits: int = 0


@dataclass(frozen=True)
class Sheet:
    header: list[str] | None
    rows: dict[int, list[Cell]]  # by line number


def _normalise(line: str) -> str:
    line = re.sub("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda found: "^" + found[0], line)
    line = re.sub("[−–—‑]", "-", unicodedata.normalize("NFKC", line))
    line = re.sub(r"\\(hline|\w+rule|\\|,)|[$\u200b]", "", line)
    line = re.sub(r"\\frac\{(\d+)\}\{(\d+)\}", r"\1/\2", line)
    power = r"(?<=\d) ?(?:[×x*·⋅]|\\times|\\cdot) ?10 ?(?:\^|\*\*|(?=-))[({]?([-+]?\d+)[)}]?"
    return re.sub(r"(?<=\d) / (?=\d)", "/", re.sub(power, r"e\1", line))


def _cell(text: str) -> Cell | None:
    """The cell as a number or a blank, or None if it is neither."""
    text = text.strip().strip("\"'").strip()
    if _BLANK.fullmatch(text):
        return Cell(text)
    if re.fullmatch(r"[-+]?(nan|inf|infinity)", text, re.IGNORECASE):
        return Cell(text, float(text))
    plain = text.lower().replace("d", "e").replace(",", ".").strip("()")
    plain = re.sub(r"(?<=\d)[ '](?=\d{3}\b)", "", plain)
    plain = re.sub(r"^(\d\.\d+)\(?(-\d{1,3})$", r"\1e\2", plain)  # Fortran drops the E from E-100
    if re.fullmatch(_DECIMAL, plain, re.ASCII):
        _, digits, exponent = Decimal(plain).as_tuple()
        return Cell(text, float(plain), 10.0 ** min(int(exponent), 300), len(digits))
    with contextlib.suppress(ArithmeticError):
        if found := re.fullmatch(rf"({_DECIMAL}|pi|π|t)/({_DECIMAL})", plain, re.ASCII):
            above = {"pi": math.pi, "π": math.pi, "t": 1.0}.get(found[1])
            return Cell(text, (above or float(found[1])) / float(found[2]))
        if found := re.fullmatch(r"(1/)?(\d{1,3})\^[({]?([-+]?\d{1,3})}?", plain, re.ASCII):
            return Cell(text, float(found[2]) ** (int(found[3]) * (-1 if found[1] else 1)))
    return None


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return line.split()
    line = line.strip().strip("|") if separator == "|" else line
    with contextlib.suppress(csv.Error):
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [line]


def _is_data(cells: list[Cell | None]) -> bool:
    """Two numbers make a row of data, unless words outnumber them, as in a title."""
    numbers = sum(cell is not None and cell.value is not None for cell in cells)
    return numbers >= 2 and cells.count(None) < numbers


def read_sheet(name: str, text: str) -> Sheet:
    lines = text.split("\n")
    if len(lines) > MOST_LINES or max(map(len, lines)) > LONGEST_LINE:
        raise InputError(
            f"{name} passes the limit of {MOST_LINES:,} lines of {LONGEST_LINE:,} characters: "
            "give one row for each grid"
        )
    kept = {number: _normalise(line) for number, line in enumerate(lines, 1) if line.strip()}

    def clean_rows(separator: str) -> int:
        rows = ([_cell(each) for each in _split(line, separator)] for line in kept.values())
        return sum((2 - (None in row)) for row in rows if _is_data(row))

    # On a tie the comma loses, since it may be the decimal mark.
    present = [each for each in "\t;|& ," if each in text or each == " "]
    separator = max(present, key=clean_rows)
    if separator == " " and any(re.search(r",(\s|$)", line) for line in list(kept.values())[-2:]):
        separator = max((",", " "), key=clean_rows)
    texts = {number: _split(line, separator) for number, line in kept.items()}
    cells = {number: [_cell(each) for each in row] for number, row in texts.items()}
    data = [number for number, row in cells.items() if _is_data(row)]
    if not data:
        raise InputError(
            f"{name} holds no rows of numbers: give a column of steps and one of errors"
        )
    rows, header = {}, None
    for number, row in cells.items():
        if all(cell is not None and cell.value is None for cell in row):
            continue
        begins_as_data = row[0] is not None and row[0].value is not None
        if number in data or begins_as_data:
            rows[number] = [cell or Cell(raw.strip()) for cell, raw in zip(row, texts[number])]
        elif number < data[0]:
            header = number
        elif number < data[-1] and not kept[number].lstrip().startswith(("#", "%")):
            raise InputError(
                f"{name}, line {number}: {brief(kept[number].strip())} is not a row of numbers. "
                "Give one table in each file."
            )
    width = max(map(len, rows.values()))
    return Sheet(None if header is None else _header(kept[header], separator, width), rows)


def _header(line: str, separator: str, width: int) -> list[str] | None:
    """The names of the columns, or None if this line is only a title."""
    line = line.lstrip("#% ") if line.lstrip().startswith(("#", "%")) else line
    if separator != " ":
        names = [name.strip() for name in _split(line, separator)]
        return (
            (names + [""] * width)[: max(width, len(names))] if sum(map(bool, names)) > 1 else None
        )
    joined = re.sub(rf"(?i)\b({_QUALIFIER}) (?=\S)", lambda found: found[1] + "\0", line)
    for names in (line.split(), re.split(r"\s{2,}", line.strip()), joined.split()):
        if len(names) == width:
            return [name.replace("\0", " ") for name in names]
    return None
