"""Tables of calls by interval or by day, and how several files of them combine."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from wfp.errors import InputError
from wfp.inputs.layouts import DURATIONS
from wfp.inputs.logs import voice_calls, work_seconds
from wfp.inputs.records import Records
from wfp.inputs.tables import Calls
from wfp.units import DAY_S

_KEYS = ["start", "queue"]


def interval_of(start: pd.Series) -> int:
    """The longest interval that all these starts fit."""
    seconds = np.unique(start.to_numpy().astype(np.int64) % DAY_S)
    return int(np.gcd.reduce(np.append(np.diff(seconds), DAY_S if len(seconds) == 1 else 3600 * 24)))


def read_counts(frame: pd.DataFrame, records: Records) -> Calls:
    frame, nothing = voice_calls(frame, records), np.nan
    if "calls" not in frame:
        frame = frame.assign(calls=frame.answered.add(frame.abandoned, fill_value=0))
        records.note("it has no column of offered calls, so those are the answered and the abandoned together.")
    records.leave_out("rows with no count", frame.line[frame.calls.isna()].to_numpy())
    frame = frame[frame.calls.notna()]
    if frame.empty:
        raise InputError(f"{records.sheet.name} has no counts of calls. Export it again.")
    frame = frame.assign(
        start=(frame.start / 60).round() * 60, queue=frame.queue.astype(str) if "queue" in frame else "All"
    )
    if "row" in frame and (again := frame.duplicated(["start", "row"])).any():
        records.leave_out("repeated rows", frame.line[again].to_numpy())
        frame = frame[~again]
    if (twice := frame.duplicated(_KEYS)).any():
        records.note(
            f"{twice.sum():,} rows share their time and queue with another, and were added to it (line {frame.line[twice].iloc[0]})."
        )
    if (frame.queue == "").any():
        records.note('rows with no queue are counted under "(none)".')
        frame = frame.assign(queue=frame.queue.replace("", "(none)"))

    answered = frame.get("answered", frame.calls - frame.get("abandoned", pd.Series(0, frame.index)).fillna(0))
    for name in (name for name in DURATIONS if name in frame):
        if not records.is_total(name, frame[name], answered):
            frame = frame.assign(**{name: frame[name] * answered})
    work = work_seconds(frame)
    counts = frame[[*_KEYS, "calls"]].assign(
        answered=frame.get("answered", nothing),
        abandoned=frame.get("abandoned", nothing),
        handled=0.0 if work is None else answered.where(work > 0, 0),
        handle_total_s=nothing if work is None else work,
        wait_total_s=frame.get("wait", nothing),
    )
    interval_s = interval_of(frame.start)
    if 3600 < interval_s < DAY_S and "end" in frame:
        interval_s = min(interval_s, int((frame.end - frame.start).median() / 60 + 0.5) * 60 or interval_s)
    if 3600 < interval_s < DAY_S:
        records.note(f"its intervals of {interval_s / 3600:g} hours are too long to staff by, so only days are used.")
    if interval_s > 3600:
        interval_s, counts["start"] = DAY_S, counts.start // DAY_S * DAY_S
    calls = Calls(
        interval_s, counts.astype({"start": np.int64}).astype({"start": "M8[s]"}).assign(whole_day=interval_s == DAY_S)
    )
    return _coarsened(calls, max(interval_s, 300))


def _coarsened(calls: Calls, interval_s: int) -> Calls:
    counts = calls.counts.assign(
        start=calls.counts.start.dt.floor(f"{interval_s}s"), queue=calls.counts.queue.astype(str)
    )
    summed = counts.groupby([*_KEYS, "whole_day"], as_index=False).sum(min_count=1)
    return replace(calls, interval_s=interval_s, counts=summed)


def merge_counts(parts: Sequence[tuple[str, Calls]], notices: list[str]) -> Calls:
    """Where files overlap, an interval counts once: from the file with more calls in it, since one may be cut short."""
    if len(parts) == 1:
        return parts[0][1]
    lengths = {calls.interval_s for _, calls in parts} - {DAY_S}
    interval_s = math.lcm(*lengths) if lengths else DAY_S
    if len(lengths) > 1:
        notices.append(f"The files have different intervals, so all are summed to {interval_s // 60} minutes.")
    tables = [
        _coarsened(calls, max(interval_s, calls.interval_s)).counts.assign(file=at)
        for at, (_, calls) in enumerate(parts)
    ]
    counts = pd.concat(tables, ignore_index=True)
    day = counts.start.dt.normalize()
    for finer, coarser, what in (
        (~counts.whole_day, counts.whole_day, "by interval and as a total"),
        (counts.queue != "All", counts.queue == "All", "by queue and for all queues"),
    ):
        others = counts.file[finer].groupby(day).first().reindex(day).to_numpy()
        if (covered := coarser & ~np.isnan(others) & (others != counts.file)).any():
            notices.append(f"{day[covered].nunique():,} days are given both {what}. Only the first is used.")
            counts, day = counts[~covered], day[~covered]
    shared = counts[counts.duplicated(_KEYS, keep=False)]
    if len(shared):
        differ = shared.groupby(_KEYS).calls.nunique() > 1
        names = " and ".join(parts[at][0] for at in shared.file.unique()[:2])
        if differ.mean() > 0.5 and len(differ) > 3:
            raise InputError(
                f"{names} give different counts for the same times, from {shared.start.min()}. If they are different "
                'queues, add a Queue column to each. If not, leave one out; "book.xlsx#Sheet" names one sheet.'
            )
        notices.append(
            f"{len(differ):,} intervals are in more than one file, such as {names}, and count once."
            + f" {differ.sum():,} of them differ, and the higher count is used." * bool(differ.any())
        )
    counts = counts.sort_values([*_KEYS, "calls", "file"]).drop_duplicates(_KEYS, keep="last").drop(columns="file")
    log = next((calls for _, calls in parts if calls.handles is not None or calls.waits is not None), parts[0][1])
    return replace(log, interval_s=interval_s, counts=counts.reset_index(drop=True))
