"""A planner's grid, with days across or down, as an ordinary table."""

import math
import re
from contextlib import suppress

from wfp.config.data import Kind
from wfp.errors import InputError
from wfp.inputs.layouts import TITLE_ROWS, heading
from wfp.inputs.sheets import Row, Sheet, sheet_of
from wfp.inputs.stamps import parse_clock, parse_day
from wfp.units import parse_weekdays

_OTHER_MEASURE = r"\b(aht|handle time|handling|abandon\w*|service level|wait\w*|answered)\b"


def _axis(cell: str) -> str | None:
    """What a heading is, if it is a value."""
    cell = cell.strip()
    if re.search(r"\d[:h]\d\d|\d\s?[ap]m", cell.lower()) and not math.isnan(parse_clock(cell)[0]):
        return "time"
    if re.fullmatch(r"[45]\d{4}", cell) or (
        not re.fullmatch(r"[\d\s]*[.,]?\d*", cell)
        and any(not math.isnan(parse_day(cell.removesuffix(" 00:00:00"), first)) for first in (True, False))
    ):
        return "date"
    with suppress(InputError):
        return "weekday" if parse_weekdays(cell) else None
    return None


def _across(row: list[str], kind: Kind | None) -> tuple[str, list[int]] | None:
    """A header's values run along its end, and outnumber its other headings."""
    axes = [_axis(cell) for cell in row]
    for axis in ("date", "time", *(["weekday"] if kind == "need" else [])):
        places = [at for at, found in enumerate(axes) if found == axis]
        numbers = any(re.fullmatch(r"[\d.,]+", cell.strip()) for at, cell in enumerate(row) if at not in places)
        if len(places) > 1 and places[0] > 0 and not numbers and not any(axes[: places[0]]):
            return (axis, places) if 2 * len(places) >= sum(bool(cell.strip()) for cell in row) else None
    return None


def unpivot(sheet: Sheet, kind: Kind | None) -> Sheet | None:
    """One row for each cell, if the sheet is a grid. A later header starts a new block of it."""
    found = next(
        ((at, grid) for at, (_, row) in enumerate(sheet.head[:TITLE_ROWS]) if (grid := _across(row, kind))), None
    )
    if not found or kind in ("staff", "attendance", "activity"):
        return None
    at, (axis, places) = found
    line, header = sheet.head[at]
    titles = " ".join([sheet.name.partition("#")[2], *(cell for _, row in sheet.head[:at] for cell in row)]).lower()
    if re.search(_OTHER_MEASURE, titles) and not re.search("offered|volume", titles):
        return None
    first, rows = places[0], list[Row]()
    for block in sheet.blocks(line, len(header)):
        cells = zip(*(column.to_pylist() for column in block.columns), strict=True)
        for number, row in zip(block.lines.tolist(), map(list, cells), strict=True):
            if not any(map(_axis, row[:first])) and (again := _across(row, kind)) and again[0] == axis:
                header, places = row, again[1]
            elif any(row[place].strip() for place in places):
                rows += [(number, [*row[:first], header[place], row[place]]) for place in places]
    if not rows:
        return None
    sides = [_side(name, [row[side] for _, row in rows[:500]]) for side, name in enumerate(sheet.head[at][1][:first])]
    value = "agents" if kind == "need" and not re.search("calls|volume", titles) else "calls"
    form = f"{sheet.form}, a grid with {axis}s across"
    long = sheet_of(sheet.name, [(line, [*sides, axis, value]), *rows], form, sheet.decimal)
    long.notices = sheet.notices
    return long


def _side(name: str, cells: list[str]) -> str:
    axes = [_axis(cell) for cell in cells]
    axis = max(("date", "time", "weekday"), key=axes.count)
    return axis if axes.count(axis) > len(cells) / 2 else name if heading(name).key or not any(cells) else "queue"
