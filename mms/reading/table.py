"""Find the steps and the errors among the columns of a table."""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from mms.errors import InputError, brief, suggestion
from mms.files import PathLike, read_text
from mms.reading.table_cells import Cell, Sheet, read_sheet

# The first pattern that fits a column's name, reduced to lower-case letters and digits, wins.
_ROLES = {
    "order": r".*(order|rate|slope|ratio|factor).*|(e?o?c|co|roc|p|ord|cr)\d*",
    "error": r".*(err|mae|rms|norm).*|e(max|inf\w*|\d|h|n)?|l(\d|inf\w*)|max\w*",
    "count": r"[nmj][xyt]?|1/\w+|(n|num|numberof)?(time|space)?(steps|intervals|cells|elements)"
    r"|nodes|points",
    "size": r"h[xyt]?|k|tau|(d|delta)[xyt]|(time|space)?step(size)?|(mesh|grid)?(size|spacing)",
    "other": r".*(cpu|time|sec|iter|alpha|memory|level).*",
}
_IN_SPACE = r".*(x|y|space|cells|elements).*|(1/)?h"
_IN_TIME = r"[nmh]t|.*(dt|deltat|tau|time|steps).*"


@dataclass(frozen=True)
class ErrorTable:
    """From coarse to fine. `sizes` are counts, or the inverses of step sizes."""

    sizes: list[float]
    errors: list[float]
    rounding: list[float]  # half a unit in the last place of each error
    counted: bool
    refine: str
    column: str
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Column:
    number: int
    name: str
    cells: dict[int, Cell]

    @property
    def key(self) -> str:
        name = re.sub(r"(?<=\w)\s*[(\[].*", "", self.name.lower())
        for letter, word in (("δ", "delta"), ("∆", "delta"), ("τ", "tau"), ("∞", "inf")):
            name = name.replace(letter, word)
        return re.sub(r"[^a-z0-9/]", "", name)

    @property
    def role(self) -> str:
        return next((role for role, form in _ROLES.items() if re.fullmatch(form, self.key)), "")

    @property
    def values(self) -> list[float | None]:
        return [cell.value for cell in self.cells.values()]

    @property
    def varies(self) -> bool:
        return len(set(self.values) - {None}) > 1

    @property
    def numbers_the_rows(self) -> bool:
        return any(self.values == list(range(first, first + len(self.cells))) for first in (0, 1))

    def __str__(self) -> str:
        return brief(self.name) if self.name else f"column {self.number}"


def read_table(path: PathLike, steps: str | int | None, errors: str | int | None) -> ErrorTable:
    """`steps` and `errors` name or number the columns, where the table leaves them in doubt."""
    name = str(path)
    columns = _columns(name, read_sheet(name, read_text(path)))
    grids = [_named(name, columns, steps)] if steps is not None else _step_columns(columns)
    if not grids:
        raise InputError(f"{name}: no column of steps varies. Name one with --steps.")
    notes: list[str] = []
    sizes, counted = _sizes(name, grids[0], notes)
    for other in grids[1:]:
        ratios = np.divide(_sizes(name, other, [])[0], sizes)
        if np.ptp(ratios) > 0.02 * ratios.max():
            raise InputError(
                f"{name}: {grids[0]} and {other} are refined at different rates. Say with --steps "
                "which one the order refers to."
            )
    rest = [column for column in columns if column not in grids]
    chosen = _named(name, rest, errors) if errors is not None else _error_column(name, rest, sizes)
    values, rounding = _errors(name, chosen)
    if len(set(sizes)) < len(sizes):
        raise InputError(
            f"{name}: {grids[0]} holds one grid twice. Give one study in each file, or name "
            "another column with --steps."
        )
    in_space = [bool(re.fullmatch(_IN_SPACE, column.key)) for column in grids]
    in_time = any(re.fullmatch(_IN_TIME, column.key) for column in grids)
    both = any(in_space) and in_time
    sizes, values, rounding = map(list, zip(*sorted(zip(sizes, values, rounding))))
    refine = "both" if both else "space" if all(in_space) else "time"
    return ErrorTable(sizes, values, rounding, counted, refine, chosen.name or str(chosen), notes)


def _columns(name: str, sheet: Sheet) -> list[_Column]:
    width = max(map(len, sheet.rows.values()))
    names = sheet.header or [""] * width
    columns = [_Column(number, title, {}) for number, title in enumerate(names, 1)]
    orders = sum(column.role == "order" for column in columns)
    for line, row in sheet.rows.items():
        # With spaces between columns, the first row's missing orders leave no trace.
        short = len(row) < width and len(row) == width - orders
        filled = [column for column in columns if not (short and column.role == "order")]
        for column in columns:
            column.cells[line] = Cell("")
        for column, cell in zip(filled, row):
            column.cells[line] = cell
    overflowing = sheet.header and width > 2 and not columns[-1].name and columns[-1].varies
    if overflowing and all(cell.unit in (0, 1) for cell in columns[1].cells.values()):
        raise InputError(
            f"{name}: the rows have more cells than the header, as when commas serve both as "
            "separators and as decimal marks. Use semicolons between the columns."
        )
    return [column for column in columns if set(column.values) != {None} or column.role == "error"]


def _named(name: str, columns: list[_Column], given: str | int) -> _Column:
    spelt = str(given).strip().lower()
    found = [column for column in columns if spelt in (column.name.lower(), str(column.number))]
    if len(found) != 1:
        listed = ", ".join(f"{column.number} ({column.name or 'unnamed'})" for column in columns)
        close = suggestion(given, [column.name for column in columns]) if not found else ""
        raise InputError(
            f"{name}: {brief(given)} names no single column.{close} Use one of: {listed}"
        )
    return found[0]


def _step_columns(columns: list[_Column]) -> list[_Column]:
    named = [column for column in columns if column.role in ("count", "size") and column.varies]
    unnamed = [column for column in columns if column.varies and not column.role]
    return named or [column for column in unnamed if not column.numbers_the_rows][:1]


def _numbers(name: str, column: _Column) -> list[float]:
    for line, cell in column.cells.items():
        if cell.value is None:
            found = brief(cell.text) if cell.text else "nothing"
            raise InputError(
                f"{name}, line {line}: {column} holds {found}, where a number such as 1.2e-3 is "
                "needed. Mend the row, or remove it."
            )
    return [cell.value for cell in column.cells.values() if cell.value is not None]


def _sizes(name: str, column: _Column, notes: list[str]) -> tuple[list[float], bool]:
    values, cells = _numbers(name, column), list(column.cells.values())
    if column.role != "size" and min(values) >= 1:  # 1,024 and 1.024 are counts with a separator
        grouped = [re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", cell.text) for cell in cells]
        if not all(group and value % 1 == 0 for group, value in zip(grouped, values)):
            values = [
                round(1000 * value) if group else value for group, value in zip(grouped, values)
            ]
    if not all(1e-100 < value < 1e100 for value in values):
        raise InputError(f"{name}: the steps in {column} must be positive numbers")
    if column.role != "size" and all(value % 1 == 0 for value in values):
        intervals = sorted(value - 1 for value in values)
        if (
            len(values) > 2
            and intervals[0] > 1
            and set(np.divide(intervals[1:], intervals[:-1])) == {2}
        ):
            notes.append(f"{column} was read as counting nodes, one more than the intervals.")
            values = [value - 1 for value in values]
        return values, True
    if column.role == "count" and min(values) >= 1:
        return values, False
    # Sizes printed as 0.0125, 0.0063, 0.0031 are halved exactly, and would bend the order.
    halved = [max(values) / 2 ** round(math.log2(max(values) / value)) for value in values]
    if all(abs(a - b) <= min(0.6 * c.unit, 0.05 * b) for a, b, c in zip(halved, values, cells)):
        values = halved
    return [1 / value for value in values], False


def _error_column(name: str, columns: list[_Column], sizes: list[float]) -> _Column:
    found = [column for column in columns if column.role == "error"]
    if not found:
        found = [column for column in columns if not column.role]
        found = [c for c in found if not any(_holds_orders(c, other, sizes) for other in found)]
    if len(found) != 1:
        listed = ", ".join(map(str, found or columns)) or "none"
        raise InputError(
            f"{name}: cannot tell which column holds the errors ({listed}). Give its name or its "
            "number with --errors."
        )
    return found[0]


def _holds_orders(column: _Column, errors: _Column, sizes: list[float]) -> bool:
    """Whether an unnamed column is just the orders of another."""
    stated, values = np.array(column.values, float), np.array(errors.values, float)
    with np.errstate(all="ignore"):
        orders = -np.diff(np.log(np.abs(values))) / np.diff(np.log(sizes))
        close = (np.abs(each - orders).max(initial=0) < 0.06 for each in (stated[1:], stated[:-1]))
        return column is not errors and any(close)


def _errors(name: str, column: _Column) -> tuple[list[float], list[float]]:
    values, cells = [abs(value) for value in _numbers(name, column)], column.cells
    for line, cell in cells.items():
        if cell.value == 0 and 1e-13 < cell.unit < 0.1 and re.fullmatch(r"[-+0.,]+", cell.text):
            raise InputError(
                f"{name}, line {line}: the error is rounded to {cell.text}. Print errors with an "
                "exponent, as in 1.234e-07."
            )
    # Programs drop trailing zeros, so the best-written row shows how precise all of them are.
    digits = max(cell.digits for cell in cells.values()) or 16
    unit = min(cell.unit for cell in cells.values())
    units = [
        max(unit, 10.0 ** (math.floor(math.log10(value)) + 1 - digits))
        if 0 < value < math.inf
        else 0
        for value in values
    ]
    return values, [each / 2 for each in units]
