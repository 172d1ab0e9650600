"""Which line of a sheet is its header, what kind of table it is, and what each column holds."""

import re
import tomllib
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib import resources
from typing import Any, cast

import numpy as np
import pyarrow as pa

from wfp.config.data import Kind, Layout
from wfp.errors import InputError
from wfp.inputs.sheets import Sheet
from wfp.inputs.stamps import read_stamps
from wfp.inputs.values import cleaned, durations, numbers

DURATIONS = ("wait", "handle", "talk", "hold", "wrap", "duration")
COUNTS = ("calls", "answered", "abandoned", "scheduled", "attended", "absent", "agents")
STAMPS = ("date", "time", "end", "answered_at", "transferred_at")
TITLE_ROWS = 60

# The columns that each kind uses, in the order in which they choose among the headings.
_USES: dict[Kind, str] = {
    "calls": "date time answered_at transferred_at end calls answered abandoned queue channel direction outcome wait "
    "handle talk hold wrap duration call_id leg agent",
    "staff": "date end agent level",
    "activity": "date time end agent level state duration",
    "attendance": "date agent level scheduled attended absent outcome",
    "forecast": "date time end calls queue",
    "need": "date weekday time end agents calls handle queue",
}
_WANTS: dict[Kind, tuple[str, dict[str, str]]] = {
    "calls": ("a date, and either a count of calls or one row for each call", {"date": "...", "calls": "..."}),
    "staff": ("an agent and a start date", {"agent": "...", "date": "...", "end": "..."}),
    "activity": ("a date, a state and its duration", {"date": "...", "state": "...", "duration": "..."}),
    "attendance": ("a date and the shifts attended", {"date": "...", "scheduled": "...", "attended": "..."}),
    "forecast": ("a date and a count of calls", {"date": "...", "calls": "..."}),
    "need": ("the agents needed, or the calls", {"weekday": "...", "time": "...", "agents": "..."}),
}
_UNITS = {"ms": "ms|msec|millis(econds)?", "s": "s|secs?|seconds?|sek(unden)?", "min": "m|mins?|minut(es?|en)"}
_UNITS |= {"h": "h|hrs?|hours?|std", "h:mm": "hhmm", "": "hhmmss|hmmss|mmss"}
_MEAN, _TOTAL = {"avg", "average", "mean", "aht", "asa", "att", "gem", "durchschnitt"}, {"total", "sum", "tot"}
_FILLER = (_MEAN | _TOTAL | {"number", "num", "no", "nr", "of", "the"}) - {"aht", "asa", "att"}
_STATES = "available|ready|idle|oncall|talk(ing)?|acw|wrap(up)?|break|lunch|meal|aux\\d*|notready|meeting|training|away"
_STATES += "|outbound|backoffice|pause|coaching|onphones?"
_ATTENDANCE = {"present", "attended", "worked", "late", "absent", "sick", "no show", "no-show", "noshow"}


@dataclass(frozen=True)
class Heading:
    """A heading taken apart."""

    key: str
    unit: str | None
    total: bool | None
    """Whether it says that it is a sum, or a mean."""


@dataclass(frozen=True)
class Match:
    """A sheet understood."""

    kind: Kind
    layout: Layout | None
    line: int
    header: list[str]
    columns: dict[str, int]
    """Where each thing is. The states of a wide activity table are named "state:" and their heading."""

    @property
    def log(self) -> bool:
        """Whether each row is one call."""
        return (
            self.kind == "calls"
            and "calls" not in self.columns
            and not self.columns.keys() >= {"answered", "abandoned"}
        )


@cache
def _known() -> dict[str, Any]:
    return tomllib.loads(resources.files("wfp.inputs").joinpath("layouts.toml").read_text("utf-8"))


@cache
def vendor_layouts() -> list[Layout]:
    return [Layout(**layout) for layout in _known()["layouts"]]


@cache
def heading(text: str) -> Heading:
    text = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text[:200])).casefold()
    text = re.sub(r"[\u0300-\u036f:']", "", text).replace("%", " percent ")
    words, unit = re.findall(r"[^\W_]+", text), None
    for name, pattern in _UNITS.items():
        if words and re.fullmatch(pattern, words[-1]) and words[-2:] != ["half", "hour"]:
            unit = name or None
            words = words[: -2 if words[-2:-1] == ["in"] else -1] or words
            break
    total = True if _TOTAL & set(words) else False if _MEAN & set(words) else None
    return Heading("".join(word for word in words if word not in _FILLER), unit, total)


def same_heading(text: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFC", text).casefold())


def match_sheet(sheet: Sheet, kind: Kind | None, own: Sequence[Layout]) -> Match | None:
    """The first line that makes sense as a header. With no `kind`, the kind that fits."""
    kinds: list[Kind] = [kind] if kind else ["attendance", "activity", "staff", "calls"]
    for at, (line, header) in enumerate(sheet.head[:TITLE_ROWS]):
        if sum(bool(re.search(r"[^\W\d]", cell)) for cell in header) < 1:
            continue
        body = [row for _, row in sheet.head[at + 1 :] if sum(map(bool, row)) > (len(header) > 1)]
        names = [same_heading(cell) for cell in header]
        layouts = (
            each for each in (*own, *vendor_layouts()) if {*map(same_heading, each.columns.values())} <= {*names}
        )
        layout = next(layouts, None)
        given = {key: names.index(same_heading(name)) for key, name in layout.columns.items()} if layout else {}
        for trial in [each for each in kinds if kind or given.keys() <= set(_USES[each].split())]:
            columns = _columns(trial, header, body, cast(dict[str, int], given))
            if _enough(trial, columns, header, body, sure=kind is not None):
                return Match(trial, layout, line, [cell.strip() for cell in header], columns)
    return None


def _sample(body: list[list[str]], column: int) -> pa.Array:
    return cleaned(pa.array([row[column] for row in body[:100] if column < len(row)], pa.string())).drop_null()


def _holds(name: str, cells: pa.Array, columns: dict[str, int]) -> bool:
    """Whether most of these cells look like what `name` is. An empty column might be anything but the date."""
    if not len(cells) or name not in (*STAMPS, *COUNTS, *DURATIONS):
        return bool(len(cells)) or name not in ("date", "time", "answered_at", "transferred_at")
    if name in COUNTS:
        return name == "calls" and "answered_at" not in columns or _mostly(*(numbers(cells, mark) for mark in ".,"))
    if name in DURATIONS:
        return _mostly(*(durations(cells, "s", mark) for mark in ".,"))
    stamps = [read_stamps(cells, day_first, None, name == "time") for day_first in (True, False)]
    dated, timed = _mostly(*(each.day for each in stamps)), _mostly(stamps[0].clock)
    if name == "answered_at" and not dated:  # A time of day, and not the time that it took.
        return timed and bool(np.nanmedian(stamps[0].clock) > 3600) and cells[0].as_py().count(":") == 2
    return dated if name == "date" else timed if name == "time" else dated or timed


def _mostly(*readings: Any) -> bool:
    return any(np.isfinite(values).mean() > 0.4 for values in readings)


def _columns(kind: Kind, header: list[str], body: list[list[str]], given: dict[str, int]) -> dict[str, int]:
    uses = _USES[kind].split()
    columns = {name: at for name, at in given.items() if name in uses}
    keys = [heading(cell).key for cell in header]
    for name in (name for name in uses if name not in columns):
        if name == "time" and "date" in columns and _has_clock(_sample(body, columns["date"])):
            continue
        free = [at for at in range(len(header)) if at not in columns.values()]
        named = [at for pattern in _known()["headings"][name] for at in free if re.fullmatch(pattern, keys[at])]
        if name == "date" and any(re.fullmatch(each, key) for each in _known()["headings"]["calls"] for key in keys):
            named += [at for at in free if len(cells := _sample(body, at)) and not cells[0].as_py().isdigit()]
        if (found := next((at for at in named if _holds(name, _sample(body, at), columns)), None)) is not None:
            columns[name] = found
    if (
        kind == "activity"
        and "state" not in columns
        and sum(bool(re.fullmatch(f"({_STATES})(time)?", k)) for k in keys) > 1
    ):
        columns.pop("duration", None)
        for at, cell in enumerate(header):
            summed = re.search("logged|login|staffed|calls|contacts|percent|occupancy", keys[at]) or not keys[at]
            if at not in columns.values() and not summed and _holds("duration", _sample(body, at), columns):
                columns[f"state:{cell.strip()}"] = at
    return columns


def _has_clock(cells: pa.Array) -> bool:
    return bool(np.nansum(read_stamps(cells, True, None).clock) > 0)


def _enough(kind: Kind, columns: dict[str, int], header: list[str], body: list[list[str]], sure: bool) -> bool:
    """Whether these columns make a table of this kind. Unless the kind is `sure`, they must also rule out calls."""
    has = columns.keys()
    if kind == "need":
        return bool(has & {"agents", "calls"})
    if "date" not in has:
        return False
    calls = _columns("calls", header, body, {}).keys() if kind != "calls" and not sure else set()
    of_calls = bool(calls & {"calls", "answered", "abandoned", "wait", "handle", "queue", "answered_at", "call_id"})
    if kind == "attendance":
        words = {text.lower() for text in _sample(body, columns["outcome"]).to_pylist()} if "outcome" in has else set()
        return ("calls" not in calls and len(has & {"scheduled", "attended", "absent"}) > ("agent" not in has)) or bool(
            words & _ATTENDANCE
        )
    if kind == "activity":
        if "state" in has:
            states = [heading(text).key for text in _sample(body, columns["state"]).to_pylist()]
            return sure or (not of_calls and any(re.fullmatch(_STATES, state) for state in states))
        return any(name.startswith("state:") for name in has) and not of_calls
    if kind == "staff":
        dated = "agent" in has and not _has_clock(_sample(body, columns["date"]))
        return dated and not calls & {"calls", "answered", "wait", "handle", "talk", "time"}
    if kind == "forecast":
        return "calls" in has
    timed = "time" in has or _has_clock(_sample(body, columns["date"]))
    by_call = timed and bool(has & {"outcome", "answered_at", "call_id", "agent", "wait", "talk", "duration", "handle"})
    flagged = timed and bool(has & {"answered", "abandoned"})
    return "calls" in has or has >= {"answered", "abandoned"} or by_call or flagged


def unknown_layout(sheet: Sheet, kind: Kind | None) -> InputError:
    rows = [row for _, row in sheet.head[:TITLE_ROWS]] or [[]]
    header = [cell.strip() for cell in max(rows, key=lambda row: sum(bool(cell.strip()) for cell in row))]
    wants, blanks = _WANTS[kind or "calls"]
    if len([row for row in rows if any(row)]) < 2:
        return InputError(f"{sheet.name} has no rows under a header. Export it again, with {wants}.")
    body = rows[rows.index(next(row for row in rows if [cell.strip() for cell in row] == header)) + 1 :]
    found = {name: header[at] for name, at in _columns(kind or "calls", header, body, {}).items()}
    mapping = ", ".join(f'{name} = "{text}"' for name, text in (blanks | found).items())
    listed = ", ".join(f'"{cell[:40]}"' for cell in header[:40] if cell)
    missing = " or ".join(name for name in blanks if name not in found) or "usable"
    return InputError(
        f"{sheet.name}: no {missing} column was found, and wfp needs {wants}. The columns are {listed}.\n"
        f"Rename them (or add a header, if there is none), or fill in this mapping and paste it into wfp.toml:\n\n"
        f"[[data.layouts]]\ncolumns = {{ {mapping} }}"
    )
