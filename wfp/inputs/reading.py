"""From files to sheets that are understood, ready to be read."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from wfp.config.data import Data, Kind
from wfp.errors import InputError
from wfp.inputs.asterisk import match_queue_log
from wfp.inputs.grids import unpivot
from wfp.inputs.layouts import Match, match_sheet, same_heading, unknown_layout
from wfp.inputs.sheets import Sheet, frame_sheet, open_sheets
from wfp.inputs.sources import checksum, find_files, unpack

Input = str | Path | pd.DataFrame
Found = tuple[Sheet, Match, str]
"""With the checksum of its file."""


def fingerprints(inputs: Iterable[Input], folder: Path) -> list[str]:
    return [f"{name} {sheet} {digest}" for name, sheet, digest, _ in _each(inputs, folder)]


def _each(inputs: Iterable[Input], folder: Path) -> Iterator[tuple[str, str | None, str, Path | pd.DataFrame]]:
    inputs = list(inputs)
    for path, sheet in find_files([each for each in inputs if not isinstance(each, pd.DataFrame)], folder):
        yield path.name, sheet, checksum(path), path
    for at, frame in enumerate((each for each in inputs if isinstance(each, pd.DataFrame)), 1):
        content = str(list(frame)).encode() + pd.util.hash_pandas_object(frame.astype(str)).to_numpy().tobytes()
        yield f"DataFrame {at}", None, hashlib.sha256(content).hexdigest(), frame


def understood(inputs: Iterable[Input], kind: Kind | None, data: Data, folder: Path) -> Iterator[Found]:
    """Each table of this kind, or of any kind, in these files."""
    for name, wanted, digest, item in _each(inputs, folder):
        if isinstance(item, pd.DataFrame):
            books: Iterable[list[Sheet]] = [[frame_sheet(name, item)]]
        else:
            books = (open_sheets(source, data.encoding) for source in unpack(item))
        for sheets in books:
            if wanted is not None:
                names = ", ".join(sheet.name.partition("#")[2] for sheet in sheets)
                if not (
                    sheets := [sheet for sheet in sheets if sheet.name.casefold().endswith(f"#{wanted.casefold()}")]
                ):
                    raise InputError(f'{name} has no sheet "{wanted}". Its sheets are: {names or "none"}.')
            for sheet, match in _with_data(sheets, kind, data, name):
                yield sheet, match, digest


def _match(sheet: Sheet, kind: Kind | None, data: Data) -> tuple[Sheet, Match | None]:
    if kind in (None, "calls") and (events := match_queue_log(sheet)):
        return sheet, events
    sheet = unpivot(sheet, kind) or sheet
    match = match_sheet(sheet, kind, data.layouts)
    if match and match.kind == "calls" and "calls" not in match.columns and not match.log:
        # Answered and abandoned that are only ever yes or no, at odd times, belong to single calls.
        rows = [row for line, row in sheet.head if line > match.line and len(row) == len(match.header)]
        marks = {row[match.columns[name]].strip() for row in rows for name in ("answered", "abandoned")}
        if len(marks - {""}) <= 2 and match.columns.keys() & {"agent", "call_id", "wait", "talk", "duration"}:
            match = replace(match, columns={name: at for name, at in match.columns.items() if name != "abandoned"})
    return sheet, match


def _with_data(sheets: list[Sheet], kind: Kind | None, data: Data, name: str) -> list[tuple[Sheet, Match]]:
    """Of a workbook: for each kind the sheet with the most detail, and those laid out like it."""
    several = len(sheets) > 1 and kind in ("calls", "staff", "activity", "attendance")
    tried = [_match(sheet, None if several else kind, data) for sheet in sheets]
    if several and not any(match and match.kind == kind for _, match in tried):
        tried = [_match(sheet, kind, data) for sheet in sheets]
    found = [(sheet, match) for sheet, match in tried if match and kind in (None, match.kind)]
    if not found:
        if not sheets:
            raise InputError(f"{name} has no sheets. Export it again.")
        raise unknown_layout(max(sheets, key=lambda sheet: len(sheet.head)), kind)
    best = {match.kind: match for _, match in sorted(found, key=lambda each: (len(each[0].head), len(each[1].columns)))}
    chosen = [
        each
        for each in found
        if [*map(same_heading, each[1].header)] == [*map(same_heading, best[each[1].kind].header)]
    ]
    used = {sheet.name for sheet, _ in chosen} | {
        sheet.name for sheet, match in tried if match and kind not in (None, match.kind)
    }
    if others := [sheet.name.rpartition("#")[2] for sheet in sheets if sheet.name not in used and sheet.head]:
        chosen[0][0].notices.append(f"other sheets were not read: {', '.join(others)}.")
    return chosen
