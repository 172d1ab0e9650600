"""Staff records, agent states, attendance, own forecasts and requirement tables, from typed rows."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from wfp.errors import InputError
from wfp.inputs.counts import interval_of
from wfp.inputs.layouts import heading
from wfp.inputs.logs import cut_at, words, work_seconds
from wfp.inputs.records import Records
from wfp.inputs.tables import COURSE, HALF_HOUR_S
from wfp.units import DAY_S, parse_weekdays


def _stamps(seconds: pd.Series) -> pd.Series:
    return pd.to_datetime(seconds, unit="s").astype("M8[s]")


def _text(frame: pd.DataFrame, name: str, default: str = "") -> pd.Series:
    return frame[name].astype(str) if name in frame else pd.Series(default, frame.index)


def staff_spells(frame: pd.DataFrame, records: Records) -> pd.DataFrame:
    """An end is the last day at that level."""
    end = frame.get("end", pd.Series(np.nan, frame.index))
    if (backwards := end < frame.start).any():
        raise InputError(
            f"{records.place(frame.line[backwards].iloc[0], 'end')}: this is before the start. Correct it."
        )
    if (nameless := frame.agent == "").any():
        raise InputError(
            f"{records.place(frame.line[nameless].iloc[0], 'agent')}: it is empty. Give each person an id."
        )
    level = _text(frame, "level")
    level = level.mask(words(level, r"(in )?(course|training|trainee|onboarding|induction)$"), COURSE)
    spells = {
        "agent": _text(frame, "agent"),
        "level": level,
        "start": _stamps(frame.start),
        "end": _stamps(end + DAY_S),
    }
    return pd.DataFrame(spells)


def merge_spells(spells: pd.DataFrame) -> pd.DataFrame:
    """A later export knows of more ends, and a new level ends the one before."""
    spells = spells.sort_values(["agent", "start", "end"]).drop_duplicates(["agent", "start"], ignore_index=True)
    following = spells.groupby("agent").start.shift(-1)
    return spells.assign(end=pd.concat([spells.end, following], axis=1).min(axis=1).astype("M8[s]"))


def activity_sums(frames: Iterable[pd.DataFrame], records: Records) -> pd.DataFrame:
    """Seconds in each state by half-hour, from a log of states or from sums by interval."""
    columns = records.match.columns
    if "state" in columns and not columns.keys() & {"duration", "end"}:  # A state lasts until the agent's next.
        if "agent" not in columns:
            raise InputError(f"{records.sheet.name} has states with no duration, end or agent. Add a Duration column.")
        log = pd.concat(frames, ignore_index=True).astype({"agent": str}).sort_values(["agent", "start"])
        frames = [log.assign(end=log.groupby("agent").start.shift(-1))]
    parts = []
    for frame in frames:
        if "state" not in frame:
            states = {name: re.sub(r"\s*[(\[].*", "", name[6:]) for name in frame if name.startswith("state:")}
            kept = [name for name in ("start", "agent", "level", "line") if name in frame]
            frame = frame.rename(columns=states).melt(kept, list(states.values()), "state", "duration")
        seconds = (frame.duration if "duration" in frame else frame.end - frame.start).fillna(0).to_numpy()
        start, rows = frame.start.to_numpy(), np.arange(len(frame))
        if "agent" in frame and "state" in columns and (start % 300).any() | ("duration" not in frame):
            odd = (seconds < 0) | (seconds > 14 * 3600)
            records.leave_out("states of over 14 hours or under none", frame.line.to_numpy()[odd])
            rows, start, seconds = cut_at(start, start + np.where(odd, 0, seconds), HALF_HOUR_S)
        names = {name: _text(frame, name).to_numpy()[rows] for name in ("level", "agent", "state")}
        table = pd.DataFrame({"start": start // HALF_HOUR_S * HALF_HOUR_S, **names, "seconds": seconds})
        parts.append(table.groupby(["start", *names], as_index=False).sum())
    sums = pd.concat(parts).groupby(["start", "level", "agent", "state"], as_index=False).sum()
    return sums.assign(start=_stamps(sums.start))


def attendance_days(frame: pd.DataFrame, records: Records) -> pd.DataFrame:
    if not {"attended", "absent"} & set(frame):
        if "outcome" not in frame:
            raise InputError(f"{records.sheet.name} does not say who attended. Add a column Attended or Absent.")
        excused = words(frame.outcome, r"leave|holiday|vacation|off|training")
        records.leave_out("rows of planned absence", frame.line[excused].to_numpy())
        frame = frame.assign(attended=words(frame.outcome, r"present|attended|worked|late|yes") * 1.0)[~excused]
    both = frame.attended + frame.absent if {"attended", "absent"} <= set(frame) else pd.Series(1.0, frame.index)
    scheduled = frame.get("scheduled", both)
    attended = frame.attended if "attended" in frame else scheduled - frame.absent.fillna(0)
    if (odd := (attended > scheduled) | (attended < 0)).mean() > 0.5:
        place = records.place(frame.line[odd].iloc[0], "attended" if "attended" in frame else "absent")
        raise InputError(f"{place}: this is more than were scheduled. Check that the columns are not swapped.")
    known = scheduled.notna() & attended.notna()
    records.leave_out("rows with no count", frame.line[~known].to_numpy())
    table = {"date": _stamps(frame.start // DAY_S * DAY_S), "level": _text(frame, "level")}
    days = pd.DataFrame({**table, "scheduled": scheduled, "attended": attended})[known]
    return days.groupby(list(table), as_index=False).sum()


def period_of(start: pd.Series, title: str) -> pd.DateOffset:
    """Whether totals that begin on these days are for a day, a week or a month each."""
    days = pd.DatetimeIndex(start.dt.normalize().unique()).sort_values()
    step = np.diff(days.to_numpy()).min() / np.timedelta64(1, "D") if len(days) > 1 else 0
    if (days.day == 1).all() and (step >= 28 or heading(title).key in ("month", "monat")):
        return pd.DateOffset(months=1)
    weekly = days.dayofweek.nunique() == 1 and (step == 7 or heading(title).key.startswith("week"))
    return pd.DateOffset(days=7 if weekly else 1)


def own_totals(frame: pd.DataFrame, records: Records) -> pd.DataFrame:
    records.leave_out("rows with no count", frame.line[frame.calls.isna()].to_numpy())
    frame = frame[frame.calls.notna()]
    start = _stamps(frame.start // DAY_S * DAY_S)
    end = start + period_of(start, records.match.header[records.match.columns["date"]])
    if "end" in frame and (frame.end - frame.start >= DAY_S).all():
        end = _stamps(frame.end + DAY_S * (not frame.end.isin(frame.start).any()))
    totals = pd.DataFrame({"start": start, "end": end.astype("M8[s]"), "queue": _text(frame, "queue", "All")})
    return totals.assign(calls=frame.calls).groupby(list(totals), as_index=False).sum()


def need_rows(frame: pd.DataFrame, records: Records) -> pd.DataFrame:
    """line, start_s and end_s in the day, and what the table has of date, weekdays, queue, agents, calls, handle_s."""
    columns = records.match.columns
    table = pd.DataFrame({"line": frame.line, "start_s": frame.start % DAY_S})
    length = interval_of(frame.start) if frame.start.nunique() > 1 else DAY_S
    table["end_s"] = table.start_s + (
        (frame.end - frame.start).replace(0, DAY_S).fillna(length) if "end" in frame else length
    )
    if "date" in columns:
        table["date"] = _stamps(frame.start // DAY_S * DAY_S)
    if "weekday" in columns:
        days = []
        for line, text in zip(frame.line, frame.weekday, strict=True):
            try:
                days.append(parse_weekdays(text))
            except InputError as error:
                if "date" not in columns:
                    raise InputError(f"{records.place(line, 'weekday')}: {error}") from None
        if "date" not in columns:
            table["weekdays"] = days
    if (handle := work_seconds(frame)) is not None:
        table["handle_s"] = handle
    return table.join(frame[[name for name in ("queue", "agents", "calls") if name in frame]])
