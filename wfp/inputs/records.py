"""The rows of an understood sheet as typed columns, with an account of every row that is left out."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from wfp.config.data import Data, Layout
from wfp.errors import InputError
from wfp.inputs import values
from wfp.inputs.layouts import COUNTS, DURATIONS, STAMPS, Match, heading, same_heading
from wfp.inputs.sheets import Block, Sheet
from wfp.inputs.stamps import Stamps, day_order, day_texts, read_stamps
from wfp.lp import Array
from wfp.units import DAY_S

MOST_UNREADABLE = 0.02
LAST_S = 4_133_980_800
"""The end of the year 2100."""
_TOTAL = r"(?i)^\W*((grand|sub|daily|day|week|weekly)\W?)?(totals?|sum|summe|gesamt\w*|totaal|totale|average|summary)\b"
_TOTAL_QUEUE = r"(?i)^\W*((grand|sub)\W?)?(totals?|sum|summe|gesamt|totaal|totale|all queues)\W*$|\stotal$"
_REMEDY = {"date": "a date. Write 2026-03-09", "time": "a time of day. Write 09:30", "end": "a date or time"}


class AmbiguousDates(InputError):
    """Another file of the same layout may settle it."""


class Records:
    """Iterate for frames of `line` and the matched columns. `start` and other stamps are seconds from 1970."""

    def __init__(self, sheet: Sheet, match: Match, data: Data, day_first: bool | None = None) -> None:
        self.sheet, self.match, self._data = sheet, match, data
        self.layout = match.layout or Layout(columns={"date": ""})
        self.day_first = day_first if data.day_first is None else data.day_first
        self.units: dict[str, str] = {}
        self.rows, self.notices = 0, sheet.notices
        self._marks: dict[str, str] = {}
        self._left_out: Counter[str] = Counter()
        self._lines: dict[str, list[int]] = {}
        self._faults: list[str] = []
        self._unreadable, self._last_day = 0, np.nan

    def __iter__(self) -> Iterator[pd.DataFrame]:
        for block in self.sheet.blocks(self.match.line, len(self.match.header)):
            frame = self._typed(block)
            self.rows += len(frame)
            if self._unreadable > max(10_000, self.rows):
                break
            if len(frame):
                yield frame
        self._account()

    def note(self, text: str) -> None:
        if text not in self.notices:
            self.notices.append(text)

    def leave_out(self, what: str, lines: Any) -> None:
        if len(lines):
            self._left_out[what] += len(lines)
            self._lines[what] = [*dict.fromkeys([*self._lines.get(what, []), *map(int, lines[:50])])][:6]

    def place(self, line: int, name: str) -> str:
        return f'{self.sheet.name}, line {line}, column "{self.match.header[self.match.columns[name]]}"'

    def left_out(self) -> list[str]:
        return [
            f"{count:,} {what} left out (line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:5]))}"
            f"{', ...' * (len(lines) > 5)})."
            for what, count in self._left_out.items()
            for lines in [self._lines[what]]
        ]

    def _account(self) -> None:
        shown = "\n".join(self._faults[:5])
        if self._unreadable > MOST_UNREADABLE * (self.rows + self._unreadable):
            raise InputError(
                f"{shown}\n{self._unreadable:,} of {self.rows + self._unreadable:,} rows of {self.sheet.name} cannot "
                f"be read, which is more than {MOST_UNREADABLE:.0%}. Mend or remove them."
            )
        if not self.rows:
            raise InputError(f"{self.sheet.name} has no rows of data under its header. Export it again.")
        for fault in self._faults[:5]:
            self.note(fault.removeprefix(f"{self.sheet.name}, "))

    def _typed(self, block: Block) -> pd.DataFrame:
        cells = {name: values.cleaned(block.columns[at], self.layout.empty) for name, at in self.match.columns.items()}
        skipped = self._skipped(block)
        self.leave_out(
            f"rows that are not calls for an agent, by the rules of {self.layout.name},", block.lines[skipped]
        )
        parsed: dict[str, Any] = {name: self._stamps(name, cells[name]) for name in STAMPS if name in cells}
        for name in cells.keys() & COUNTS:
            parsed[name] = values.numbers(cells[name], self._mark(name, cells[name]))
        timed = [name for name in cells if name in DURATIONS or name.startswith("state:")]
        if timed and not self.units:
            self._choose_units(timed, cells, parsed)
        for name in timed:
            parsed[name] = values.durations(cells[name], self.units[name], self._mark(name, cells[name]))
        columns, faults = self._times(parsed, cells, block)
        for name in (name for name in cells if name not in STAMPS):
            if name in parsed:
                columns[name] = parsed[name]
                faults[name] = (np.isnan(parsed[name]) & _given(cells[name])) | (parsed[name] < 0)
            elif name == "call_id":
                columns[name] = pd.arrays.ArrowExtensionArray(cells[name].fill_null(""))
            else:
                columns[name] = pc.utf8_normalize(cells[name], "NFC") if not _ascii(cells[name]) else cells[name]
                columns[name] = columns[name].fill_null("").dictionary_encode().to_pandas()
        columns["line"] = block.lines
        if self.match.kind != "staff" and not self.match.log:  # All of a row's text, to tell repeats by.
            columns["row"] = pc.binary_join_element_wise(*block.columns, "|").dictionary_encode().indices.to_numpy()
        if "queue" in cells and not self.match.log:
            totals = pc.match_substring_regex(cells["queue"], _TOTAL_QUEUE).fill_null(False).to_numpy(False)
            if not totals.all():
                self.leave_out("total rows", block.lines[totals])
                skipped |= totals
        bad = (np.any(list(faults.values()), axis=0) | block.overlong) & ~skipped
        if bad.any():
            self._judge(block, np.flatnonzero(bad), faults, cells, parsed)
        frame = pd.DataFrame(columns, copy=False)
        return frame[~(bad | skipped)].reset_index(drop=True) if (bad | skipped).any() else frame

    def _skipped(self, block: Block) -> Any:
        skipped, names = np.zeros(len(block.lines), bool), [same_heading(name) for name in self.match.header]
        for rule in self.layout.skip:
            if missing := [name for name in rule if same_heading(name) not in names]:
                raise InputError(f'{self.sheet.name} has no column "{missing[0]}" to skip rows by. Check the layout.')
            tests = [
                values.each_distinct(
                    block.columns[names.index(same_heading(name))], lambda text, word=word: _same(text, word), False
                )
                for name, word in rule.items()
            ]
            skipped |= np.all(tests, axis=0)
        return skipped

    def _times(self, parsed: dict[str, Any], cells: dict[str, pa.Array], block: Block) -> tuple[dict, dict]:
        """`start`, and the other stamps on its day where they have none of their own."""
        columns, faults = dict[str, Array](), dict[str, Any]()
        day, clock, until = np.zeros((3, len(block.lines))) * np.array([[1], [1], [np.nan]])
        if "date" in parsed:
            day, clock, until = parsed["date"].day, parsed["date"].clock, parsed["date"].until
        if "time" in parsed:
            clock, until = parsed["time"].clock, parsed["time"].until
            faults["time"] = np.isnan(clock)
            if "date" in parsed and (merged := ~_given(cells["date"]) & ~faults["time"]).any():
                day = np.where(merged, pd.Series(day).ffill().fillna(self._last_day), day)
                self.note("rows with a time and no date were given the date above them.")
            self._last_day = day[-1]
        if "date" in parsed:
            inside = (day >= 0) & (day < LAST_S)
            faults = {
                "date": ~inside | (self.match.kind != "staff" and _strays(np.where(inside, day, np.nan))),
                **faults,
            }
        columns["start"] = day + np.nan_to_num(clock)
        if not np.isnan(until).all():
            columns["end"] = columns["start"] + (until - clock - 1) % DAY_S + 1
        for name in (name for name in STAMPS[2:] if name in parsed):
            stamps: Stamps = parsed[name]
            columns[name] = stamps.day + np.nan_to_num(stamps.clock)
            if (undated := np.isnan(stamps.day) & ~np.isnan(stamps.clock)).any():
                columns[name][undated] = (columns["start"] + (stamps.clock - np.nan_to_num(clock)) % DAY_S)[undated]
            faults[name] = np.isnan(columns[name]) & _given(cells[name])
            # Systems write "never" as the first or the last day that they know.
            columns[name][(columns[name] < DAY_S) & ("date" in parsed) | (columns[name] >= LAST_S)] = np.nan
        return columns, faults

    def _stamps(self, name: str, column: pa.Array) -> Stamps:
        if self.day_first is None and name != "time" and not re.match(r"\d{4}", str(column[0])):
            self.day_first = self._day_order(name, column)
        stamps = read_stamps(column, self.day_first is not False, self._data.timezone, name == "time")
        if stamps.zoned and not self._data.timezone:
            self.note(
                "its times have an offset or are in UTC, and were taken as written. To convert them, set data.timezone."
            )
        return stamps

    def _day_order(self, name: str, column: pa.Array) -> bool | None:
        texts = day_texts(column)
        if not any(re.search(r"\b\d\d?[/. -]\s?\d\d?[/. -]\s?\d\d", text) for text in texts):
            return None
        if len(allowed := day_order(texts)) == 2:
            dated = [at for each, at in self.match.columns.items() if each in STAMPS]
            for block in self.sheet.blocks(self.match.line, len(self.match.header)):
                texts += [text for at in dated for text in day_texts(values.cleaned(block.columns[at]))]
            allowed = day_order(texts)
        if len(allowed) == 1:
            return allowed.pop()
        place = f'{self.sheet.name}, column "{self.match.header[self.match.columns[name]]}"'
        if not allowed:
            raise InputError(
                f"{place}: some dates have the day first and some the month. Write them all as 2026-03-09."
            )
        example = next(text for text in texts if len(day_order([text])) == 2)
        raise AmbiguousDates(
            f'{place}: dates like "{example}" are ambiguous: the day or the month may come first. Set data.day_first '
            "to true or false, in wfp.toml or with --set data.day_first=true."
        )

    def _mark(self, name: str, column: pa.Array) -> str:
        if name not in self._marks:
            whole = name in COUNTS and self.match.kind != "need"
            texts = pc.unique(column).drop_null().to_pylist()
            self._marks[name] = self._data.decimal or values.decimal_mark(texts, whole, self.sheet.decimal)
        return self._marks[name]

    def _choose_units(self, timed: list[str], cells: dict[str, pa.Array], parsed: dict[str, Any]) -> None:
        """Seconds, unless the layout or the heading says otherwise, or the handle time is only sane in another."""
        stated = {name: heading(self.match.header[self.match.columns[name]]).unit for name in timed}
        stated |= {
            name: self.layout.units.get(name.replace("state:", "duration:").partition(":")[0]) or stated[name]
            for name in timed
        }  # type: ignore[call-overload]
        guess, main = "s", next((name for name in ("handle", "talk", "duration") if name in timed), timed[0])
        if not stated[main]:
            seconds = values.durations(cells[main], "s", self._mark(main, cells[main]))
            if self.is_total(main, seconds, counts := parsed.get("answered", parsed.get("calls"))):
                seconds = seconds / np.where(counts > 0, counts, np.nan)
            usual = np.median(seconds[seconds > 0]) if (seconds > 0).any() else 1
            plain = not pc.any(pc.match_substring(cells[main], ":")).as_py()
            guess = "ms" if plain and usual > 30_000 else "days" if plain and usual < 0.05 else "s"
            if guess != "s":
                self.note(f"durations with no unit were read as {guess}, since {usual:g} seconds is absurd for one.")
        self.units = {name: stated[name] or guess for name in timed}

    def is_total(self, name: str, seconds: Any, counts: Any) -> bool:
        """Whether a column of an interval table is a sum. If its heading does not say, a sum grows with the calls."""
        if counts is None or self.match.log or name not in DURATIONS:
            return False
        if self.layout.totals is not None:
            return name in self.layout.totals
        if (said := heading(self.match.header[self.match.columns[name]]).total) is not None:
            return said
        both = np.asarray((seconds > 0) & (counts > 0))
        logs = np.log(np.asarray(seconds)[both]), np.log(np.asarray(counts)[both])
        if total := bool(both.sum() > 2 and np.std(logs[0] - logs[1]) < np.std(logs[0])):
            self.note(f'"{self.match.header[self.match.columns[name]]}" grows with the calls, so it was read as a sum.')
        return total

    def _judge(self, block: Block, bad: Any, faults: dict, cells: dict[str, pa.Array], parsed: dict[str, Any]) -> None:
        """Tells furniture (blanks, totals, footers, repeated headers) from rows that should have been data."""
        last_good = np.setdiff1d(np.arange(len(block.lines)), bad).max(initial=-1)
        rows = zip(*(column.take(bad).to_pylist() for column in block.columns), strict=True)
        for at, row in zip(bad, rows, strict=True):
            filled, line = [cell.strip() for cell in row if cell.strip(" -=_\x1a")], block.lines[at : at + 1]
            name = next((name for name, fault in faults.items() if fault[at]), None)
            text = cells[name][at].as_py() or "" if name else ""
            undated = name in ("date", "time") and not re.search(r"^\W*\d", text)
            if not filled:
                continue
            if any(re.search(_TOTAL, cell) for cell in filled) and (undated or name is None):
                self.leave_out("total rows", line)
            elif [cell.strip() for cell in row] == self.match.header or (
                name in ("date", "time")
                and (len(filled) == 1 < len(row) and (undated or " " in text) or (undated and at > last_good >= 0))
            ):
                self.leave_out("title, total or footer rows", line)
            else:
                self._unreadable += 1
                self.leave_out("unreadable rows", line)
                if name in COUNTS and parsed[name][at] < 0:
                    raise InputError(f"{self.place(line[0], name)}: {text} is a negative count. Correct or remove it.")
                if len(self._faults) < 5:
                    self._faults.append(self._fault(int(line[0]), name, text))

    def _fault(self, line: int, name: str | None, text: str) -> str:
        if name is None:
            return f"{self.sheet.name}, line {line}: it has more cells than the header. Put text in quotes."
        if name == "date" and np.isfinite(read_stamps(pa.array([text]), self.day_first is not False, None).day[0]):
            return f'{self.place(line, name)}: "{text[:60]}" is far from the other dates. Check the year.'
        kind = "a number" if name in COUNTS else "a date or time" if name in STAMPS else None
        remedy = _REMEDY.get(name, kind) or "a duration. Write seconds (270) or m:ss (4:30)"
        return f'{self.place(line, name)}: "{text[:60]}" is not {remedy}.'


def _given(column: pa.Array) -> Any:
    return column.is_valid().to_numpy(False)


def _ascii(column: pa.Array) -> bool:
    return pc.all(pc.string_is_ascii(column)).as_py() is not False


def _same(text: str, word: str) -> bool:
    """Alike but for case, or for how a spreadsheet writes a time."""
    text, word = text.strip().casefold(), word.casefold()
    return text == word or (":" in word and values.duration(text, "s") == values.duration(word, "s"))


def _strays(day: Array) -> Any:
    """A day or two that lie more than a year from all others."""
    days = np.sort(pd.unique(day[~np.isnan(day)]))
    clusters = np.split(days, np.flatnonzero(np.diff(days) > 400 * DAY_S) + 1)
    far = [each for each in clusters if len(each) <= 2 and np.isin(day, each).mean() < 0.2] if len(clusters) > 1 else []
    return np.isin(day, np.concatenate(far)) if far else False
