"""All of a centre's files, read into one History."""

import io
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import pandas as pd

from wfp.cache import Entry
from wfp.config.data import Data, Kind
from wfp.errors import InputError
from wfp.inputs import people
from wfp.inputs.asterisk import queue_log_calls
from wfp.inputs.counts import merge_counts, read_counts
from wfp.inputs.logs import Repeats, call_rows, combine_logs, reduce_calls
from wfp.inputs.reading import Found, Input, fingerprints, understood
from wfp.inputs.records import AmbiguousDates, Records
from wfp.inputs.tables import Calls, FileReport, History
from wfp.progress import Progress, silent
from wfp.units import DAY_S

KINDS: tuple[Kind, ...] = ("calls", "staff", "activity", "attendance", "forecast")
MOST_YEARS = 40
MOST_QUEUES = 2_000
SANE_HANDLE_S = (15, 2 * 3600)
_KEYS = {
    "activity": ["start", "level", "agent", "state"],
    "attendance": ["date", "level"],
    "forecast": ["start", "queue"],
}


def read_files(inputs: Iterable[Input], data: Data, folder: Path = Path(), progress: Progress = silent) -> History:
    """Files of any kind: each is told by its columns."""
    return _Reader(data, progress).read(understood(inputs, None, data, folder))


def read_history(
    data: Data, folder: Path, frames: Mapping[str, pd.DataFrame] | None = None, progress: Progress = silent
) -> History:
    """The files that the settings name. A frame takes the place of the files of its kind."""
    if unknown := set(frames or {}) - set(KINDS):
        raise InputError(f'"{unknown.pop()}" is not a kind of data. Use {", ".join(KINDS)}.')
    inputs = {kind: [frames[kind]] if frames and kind in frames else getattr(data, kind) for kind in KINDS}
    prints = [f"{kind} {each}" for kind in KINDS for each in fingerprints(inputs[kind], folder)]
    entry = Entry(folder if prints and not frames else None, "history", data.model_dump_json(), *prints)
    if blobs := entry.load():
        return _loaded(blobs)
    found = (each for kind in KINDS for each in understood(inputs[kind], kind, data, folder))
    history = _Reader(data, progress, len(prints)).read(found)
    entry.store(_stored(history))
    return history


def read_call_log(data: Data, folder: Path, first: pd.Timestamp, days: int) -> pd.DataFrame:
    """The single calls of some days, for a replay. `start` is in seconds from the first."""
    parts, repeats, zero = [], Repeats(), first.timestamp()
    for sheet, match, digest in understood(data.calls, "calls", data, folder):
        if match.log:
            records = Records(sheet, match, data)
            for calls in _logged(records):
                if (inside := calls.start.between(zero, zero + days * DAY_S, "left")).any():
                    parts.append(repeats.fresh(calls[inside], records, digest + sheet.name).astype({"queue": str}))
    if not parts:
        raise InputError(f"data.calls has no call-by-call log for the week from {first.date()}. Choose another week.")
    return pd.concat(parts).assign(start=lambda calls: calls.start - zero).sort_values("start", ignore_index=True)


def read_need(source: Input, data: Data, folder: Path) -> tuple[pd.DataFrame, list[str]]:
    """A table of agents needed or calls expected, and any doubts about it."""
    parts, notices = [], []
    for sheet, match, _ in understood([source], "need", data, folder):
        records = Records(sheet, match, data)
        parts.append(people.need_rows(pd.concat(records, ignore_index=True), records))
        notices += [f"{sheet.name}: {notice}" for notice in (*records.notices, *records.left_out())]
    return pd.concat(parts, ignore_index=True), notices


def _logged(records: Records) -> Iterator[pd.DataFrame]:
    return call_rows(queue_log_calls(records) if "event" in records.match.columns else records, records)


class _Reader:
    def __init__(self, data: Data, progress: Progress, count: int = 0) -> None:
        self._data, self._progress, self._count = data, progress, count
        self._repeats, self._logs = Repeats(), list[dict[str, pd.DataFrame]]()
        self._tables: dict[str, list[tuple[str, Any]]] = defaultdict(list)
        self._reports: list[FileReport] = []

    def read(self, found: Iterable[Found]) -> History:
        orders: dict[tuple[str, ...], bool | None] = {}
        put_off = []
        for sheet, match, digest in found:
            self._progress("Reading the files", len(self._reports), max(self._count, len(self._reports) + 1))
            try:
                records = Records(sheet, match, self._data)
                self._take(records, digest)
                orders[tuple(match.header)] = records.day_first
            except AmbiguousDates:
                put_off.append((sheet, match, digest))
        for sheet, match, digest in put_off:
            self._take(Records(sheet, match, self._data, orders.get(tuple(match.header))), digest)
        self._progress("Reading the files", 1, 1)
        remarks: list[str] = []
        counts = [("the call log", combine_logs(self._logs))] if self._logs else []
        counts += self._tables["calls"]
        calls = merge_counts(counts, remarks) if counts else None
        if calls is not None:
            _check_extent(calls)
        staff = [table for _, table in self._tables["staff"]]
        tables = [self._merged(kind, remarks) for kind in _KEYS]
        spells = people.merge_spells(pd.concat(staff)) if staff else None
        return History(calls, spells, *tables, files=tuple(self._reports), remarks=tuple(remarks))  # type: ignore[misc]

    def _merged(self, kind: str, remarks: list[str]) -> pd.DataFrame | None:
        if not self._tables[kind]:
            return None
        table = pd.concat([table for _, table in self._tables[kind]])
        if (twice := table.duplicated(_KEYS[kind], keep="last")).any():
            remarks.append(f"{twice.sum():,} rows of {kind} are in more than one file. The last file's are used.")
        return table[~twice].sort_values(_KEYS[kind], ignore_index=True)

    def _take(self, records: Records, digest: str) -> None:
        match, name, kind = records.match, records.sheet.name, records.match.kind
        table: Any
        if match.log:
            source = f"{len(self._reports)}"
            parts = [reduce_calls(self._repeats.fresh(calls, records, source)) for calls in _logged(records)]
            if kept := self._repeats.kept(source):
                records.note(f"{kept:,} rows are the same as another. They are kept, since two callers can be alike.")
            if not parts:
                raise InputError(f"{name} has no calls. Export it again.")
            self._logs += parts
            table = pd.concat([part["counts"].drop(columns="queue") for part in parts]).astype({"start": "M8[s]"})
            if (
                len(table) > 20
                and not (table.start.dt.minute % 15).any()
                and records.rows <= 1.5 * table.start.nunique()
            ):
                raise InputError(
                    f"{name} has one row for each interval, but no column of offered calls among "
                    f"{', '.join(match.header)}. Head that column Calls, or map it as calls under [[data.layouts]]."
                )
        elif kind == "activity":
            table = people.activity_sums(records, records)
        else:
            frame = pd.concat(records, ignore_index=True)
            starts = pd.to_datetime(frame.start, unit="s")
            if kind == "calls" and people.period_of(starts, match.header[match.columns["date"]]) != pd.DateOffset(
                days=1
            ):
                if not (frame.start % DAY_S).any() and "calls" in frame:
                    records.note("its counts are by week or month, so they are taken as your own forecast.")
                    kind = "forecast"
            readers = {
                "staff": people.staff_spells,
                "attendance": people.attendance_days,
                "forecast": people.own_totals,
            }
            table = readers.get(kind, read_counts)(frame, records)  # type: ignore[operator]
        if not match.log:
            self._tables[kind].append((name, table))
        rows = table.counts if isinstance(table, Calls) else table
        if kind == "calls":
            _question_handle(rows, records)
        days = rows["start" if "start" in rows else "date"]
        self._reports.append(
            FileReport(
                name=name,
                sha256=digest,
                kind=kind,
                layout=match.layout.name if match.layout else "the usual headings",
                form=records.sheet.form + ", one row for each call" * match.log,
                columns={key: match.header[at] for key, at in match.columns.items() if key[:-1] != "p"},
                units=records.units,
                rows=records.rows,
                first=days.min().date() if len(days) else None,
                last=days.max().date() if len(days) else None,
                calls=float(rows.calls.sum()) if "calls" in rows else None,
                notices=[*records.left_out(), *records.notices],
            )
        )


def _question_handle(counts: pd.DataFrame, records: Records) -> None:
    name = next((name for name in ("handle", "talk", "duration") if name in records.units), None)
    if name and counts.handled.sum() and name not in records.layout.units:
        handle_s = counts.handle_total_s.sum() / counts.handled.sum()
        if not SANE_HANDLE_S[0] <= handle_s <= SANE_HANDLE_S[1]:
            title, unit = records.match.header[records.match.columns[name]], "min" if handle_s < 60 else "m:ss"
            raise InputError(
                f'{records.sheet.name}, column "{title}": the mean handle time comes to {handle_s:,.1f} seconds, so '
                f'the unit is probably wrong. Put the unit in the heading, like "{title} (min)", or state it in '
                f'wfp.toml (s, ms, min, h or m:ss):\n\n[[data.layouts]]\ncolumns = {{ {name} = "{title}" }}\n'
                f'units = {{ {name} = "{unit}" }}'
            )


def _check_extent(calls: Calls) -> None:
    first, last = calls.counts.start.min().date(), calls.counts.start.max().date()
    if (last - first).days > MOST_YEARS * 366:
        raise InputError(
            f"The calls run from {first} to {last}, over the limit of {MOST_YEARS} years. Check the dates."
        )
    if (queues := calls.counts.queue.nunique()) > MOST_QUEUES:
        raise InputError(f"There are {queues:,} queues, over the limit of {MOST_QUEUES:,}. Check the queue column.")


def _stored(history: History) -> dict[str, bytes]:
    tables = {each.name: getattr(history, each.name) for each in fields(History)}
    if history.calls:
        tables |= {f"calls.{each.name}": getattr(history.calls, each.name) for each in fields(Calls)}
    facts = {
        "interval_s": history.calls and history.calls.interval_s,
        "files": [file.model_dump(mode="json") for file in history.files],
        "remarks": history.remarks,
    }
    blobs = {"facts": json.dumps(facts).encode()}
    for name, table in tables.items():
        if isinstance(table, pd.DataFrame):
            table.reset_index(drop=True).to_feather(buffer := io.BytesIO())
            blobs[name] = buffer.getvalue()
    return blobs


def _loaded(blobs: dict[str, bytes]) -> History:
    facts = json.loads(blobs.pop("facts"))
    tables = {name: pd.read_feather(io.BytesIO(blob)) for name, blob in blobs.items()}
    of_calls = {name[6:]: tables.pop(name) for name in list(tables) if name.startswith("calls.")}
    files: Sequence[FileReport] = [FileReport(**file) for file in facts["files"]]
    calls = Calls(facts["interval_s"], **of_calls) if of_calls else None
    return History(calls, **tables, files=tuple(files), remarks=tuple(facts["remarks"]))
