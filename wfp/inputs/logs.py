"""Call-by-call logs: one row for each call, and then only sums, a block at a time."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from wfp.errors import InputError
from wfp.inputs.records import Records
from wfp.inputs.tables import HALF_HOUR_S, LOG_INTERVAL_S, OFFLINE_S, PROMPT_S, Calls
from wfp.units import DAY_S

_OUTCOMES = {
    "abandoned": r"aban|hang|hung|unans|no\W?ans|not\W?ans|miss|lost|dropped|cancel|aufgel|abgebr|verlor|verpasst|gemist",
    "answered": r"answer|handled|complet|agent|connect|served|transfer|ok$|success|angenom|beantw|repond|atendid",
    "waiting": r"waiting|queued|in queue",
    "other": r"voice\W?mail|time\W?d?\W?out|overflow|busy|fail|call\W?back|exit|redirect|divert|forward|closed|reject",
}
_LONGEST_S = 6 * 3600


def words(column: pd.Series, pattern: str) -> Any:
    """Which cells of a column of names begin with the pattern."""
    column = column.astype("category")
    found = [bool(re.match(pattern, str(name), re.I)) for name in column.cat.categories]
    return np.array(found, dtype=bool)[column.cat.codes]


def voice_calls(frame: pd.DataFrame, records: Records) -> pd.DataFrame:
    """Without the rows that are not incoming calls."""
    for name, pattern, what in (
        ("channel", r"chat|e-?mail|message|sms|task|social|web", "rows of other channels than voice"),
        ("direction", r"out|internal|aus|uit", "outbound or internal calls"),
    ):
        if name in frame and (other := words(frame[name], pattern)).any() and not other.all():
            records.leave_out(what, frame.line[other].to_numpy())
            frame = frame[~other]
    return frame


def work_seconds(frame: pd.DataFrame) -> pd.Series | None:
    """Handle time, or else talk, hold and wrap-up together."""
    if "handle" in frame:
        return frame.handle
    main = next((name for name in ("talk", "duration") if name in frame), None)
    return (
        None if main is None else frame[main] + sum(frame[name].fillna(0) for name in ("hold", "wrap") if name in frame)
    )


def _outcome(frame: pd.DataFrame, records: Records) -> Any:
    column, outcome = frame.outcome.astype("category"), []
    own = {word.casefold(): name for name in ("answered", "abandoned") for word in getattr(records.layout, name)}
    for word in column.cat.categories:
        known = own.get(word.casefold()) or next(
            (k for k, each in _OUTCOMES.items() if re.search(each, word, re.I)), ""
        )
        if not known and (rows := column == word).any():
            if rows.mean() > 0.02 and word and not {"handle", "talk", "answered_at", "agent"} & set(frame):
                raise InputError(
                    f'{records.place(frame.line[rows].iloc[0], "outcome")}: wfp cannot tell whether "{word}" was '
                    "answered. List the word under answered or abandoned in [[data.layouts]]."
                )
            records.note(f'the outcome "{word}" is not known, so such calls count as answered if an agent took them.')
        outcome.append(known)
    return np.array(outcome)[column.cat.codes]


def call_rows(frames: Iterable[pd.DataFrame], records: Records) -> Iterator[pd.DataFrame]:
    """start, queue, agent, answered, abandoned, wait, handle, line, and call_id if there is one."""
    calls = (_calls(voice_calls(frame, records), records) for frame in frames)
    legs = "call_id" in records.match.columns and (records.layout.legs or "leg" in records.match.columns)
    return _joined_legs(calls, records) if legs else calls


def _calls(frame: pd.DataFrame, records: Records) -> pd.DataFrame:
    nothing = pd.Series(np.nan, frame.index)
    handle, wait = work_seconds(frame), frame.get("wait", nothing)
    if "answered_at" in frame:
        taken = frame.answered_at.notna()
        end = frame.get("transferred_at", nothing).fillna(frame.get("end", nothing))
        wait = wait.fillna(frame.answered_at.fillna(end) - frame.start)
        handle = end - frame.answered_at + frame.get("wrap", nothing).fillna(0) if handle is None else handle
    elif "answered" in frame or "abandoned" in frame:
        taken = frame.answered > 0 if "answered" in frame else ~(frame.abandoned > 0)
    elif "agent" in frame and "talk" not in frame and "handle" not in frame:
        taken = frame.agent != ""
    else:
        taken = handle > 0 if handle is not None else pd.Series(True, frame.index)
    if handle is None:
        handle = frame.end - frame.start - wait.fillna(0) if "end" in frame else nothing
    answered, abandoned, queued = taken, ~taken, False
    if "outcome" in frame:
        outcome = _outcome(frame, records)
        answered = (outcome == "answered") | ((outcome == "") & taken)
        abandoned, queued = (outcome == "abandoned") | ((outcome == "") & ~taken), outcome == "waiting"
        wait = wait.where(~queued, wait.fillna(0) + handle.fillna(0))
    absurd = (handle < 0) | (handle > _LONGEST_S * 4) | (wait < 0) | (wait > _LONGEST_S * 4)
    if absurd.any() and absurd.mean() < 0.2:
        line = frame.line[absurd].iloc[0]
        records.note(f"calls that last under no time or over a day are counted, but not their times (line {line}).")
        handle, wait = handle.mask(absurd), wait.mask(absurd)
    calls = pd.DataFrame({"start": frame.start, "answered": answered, "abandoned": abandoned, "line": frame.line})
    calls["wait"], calls["handle"] = wait, handle.where(answered)
    for name, default in (("queue", "All"), ("agent", "")):
        calls[name] = frame[name].astype("category") if name in frame else pd.Categorical([default]).repeat(len(frame))
    return calls.assign(call_id=frame.call_id) if "call_id" in frame else calls


def _joined_legs(frames: Iterable[pd.DataFrame], records: Records) -> Iterator[pd.DataFrame]:
    def joined(legs: pd.DataFrame) -> pd.DataFrame:
        legs = legs.sort_values(["call_id", "start"], kind="stable")
        call = (
            ((legs.call_id != legs.call_id.shift()).fillna(True) | (legs.call_id == "") | (legs.start.diff() > 7200))
            .astype(bool)
            .cumsum()
        )
        before = legs.answered.groupby(call).cumsum() - legs.answered == 0
        groups = legs.assign(wait=legs.wait.where(before), agent=legs.agent.where(legs.answered)).groupby(call)
        calls = groups[["start", "queue", "agent", "line", "call_id"]].first()
        calls[["wait", "handle"]] = groups[["wait", "handle"]].sum(min_count=1)
        calls["answered"] = groups.answered.any()
        records.note("rows with one call id were joined, as legs of one call.")
        return calls.assign(abandoned=~calls.answered, agent=calls.agent.astype(object).fillna("")).sort_values("line")

    held = None
    for frame in frames:
        frame = frame if held is None else pd.concat([held, frame], ignore_index=True)
        late = frame.call_id.isin(frame.call_id.iloc[-500:]).to_numpy(
            bool
        )  # Their other legs may be in the next block.
        held = frame[late]
        if not late.all():
            yield joined(frame[~late])
    if held is not None:
        yield joined(held)


class Repeats:
    """Remembers each call in eight bytes, so that overlapping exports count once."""

    def __init__(self) -> None:
        self._seen: list[tuple[float, float, str, Any]] = []
        self._kept: dict[str, int] = {}

    def fresh(self, calls: pd.DataFrame, records: Records, source: str) -> pd.DataFrame:
        facts = calls.drop(columns="line").fillna({"wait": -1, "handle": -1}).round()
        keys = pd.util.hash_pandas_object(facts[sorted(facts)], index=False).to_numpy()
        first, last = calls.start.min(), calls.start.max()
        elsewhere, here = np.zeros(len(keys), bool), pd.Series(keys).duplicated().to_numpy().copy()
        for low, high, other, seen in self._seen:
            if low <= last and first <= high:
                found = seen[np.minimum(np.searchsorted(seen, keys), len(seen) - 1)] == keys
                (here if other == source else elsewhere)[found] = True
        self._seen.append((first, last, source, np.sort(keys)))
        # Two callers can be alike to the second, but not ten in twenty: those rows were pasted in twice.
        if here.any() and "call_id" not in calls:
            timed = pd.Series(here & (calls.handle > 0).to_numpy())
            pasted = (
                (timed.rolling(20, center=True, min_periods=1).sum() >= 6).rolling(21, center=True, min_periods=1).max()
            )
            self._kept[source] = self._kept.get(source, 0) + int((here & (pasted == 0) & ~elsewhere).sum())
            here &= pasted.to_numpy() > 0
        records.leave_out("calls that are also in an earlier file", calls.line[elsewhere].to_numpy())
        records.leave_out("repeated rows", calls.line[here & ~elsewhere].to_numpy())
        return calls[~(here | elsewhere)] if (here | elsewhere).any() else calls

    def kept(self, source: str) -> int:
        """Rows that are the same as another, and were taken for different callers."""
        return self._kept.get(source, 0)


_SUMS = {
    "counts": ["start", "queue"],
    "waits": ["date", "wait_s"],
    "handles": ["date", "handle_s"],
    "prompt": ["start", "within_s"],
    "agent_days": ["date", "agent", "queue"],
    "spans": ["agent", "start"],
}
_SPANS = {"first": "min", "last": "max", "busy_s": "sum"}


def _summed(name: str, frame: pd.DataFrame) -> pd.DataFrame:
    groups = frame.groupby(_SUMS[name], observed=True, sort=False, as_index=False)
    return groups.agg(_SPANS) if name == "spans" else groups.sum(min_count=1)


def reduce_calls(calls: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The sums that the estimates need. Sums of sums are sums, so blocks and files combine."""
    start = calls.start.to_numpy().astype(np.int64)
    date, answered, abandoned = start // DAY_S * DAY_S, calls.answered.to_numpy(bool), calls.abandoned.to_numpy(bool)
    wait, handle, queue = calls.wait.to_numpy(float), calls.handle.to_numpy(float), calls.queue.astype("category").array
    waited, handled = ~np.isnan(wait), ~np.isnan(handle)
    agent = calls.agent.astype("category").array
    named = answered & np.asarray(agent != "")
    began = start + np.nan_to_num(wait).astype(np.int64)
    band = np.searchsorted(PROMPT_S, wait)

    def table(rows: Any, **columns: Any) -> pd.DataFrame:
        return pd.DataFrame({name: each[rows] if np.ndim(each) else each for name, each in columns.items()})

    tables = {
        "counts": table(
            slice(None), start=start // LOG_INTERVAL_S * LOG_INTERVAL_S, queue=queue, calls=1.0, answered=answered * 1.0,
            abandoned=abandoned * 1.0, handled=handled * 1.0, handle_total_s=handle, wait_total_s=wait,
        ),
        "waits": table(waited, date=date, wait_s=np.round(wait), abandoned=abandoned * 1.0, answered=~abandoned * 1.0),
        "handles": table(handled, date=date, handle_s=np.round(handle), calls=1.0),
        "prompt": table(
            answered & (band < len(PROMPT_S)), start=start // HALF_HOUR_S * HALF_HOUR_S,
            within_s=np.array([*PROMPT_S, 0])[band], calls=1.0,
        ),
        "agent_days": table(named, date=date, agent=agent, queue=queue, handled=handled * 1.0, handle_total_s=handle),
        "spans": table(
            named & handled, agent=agent, start=began // HALF_HOUR_S * HALF_HOUR_S, first=began, last=began + handle,
            busy_s=handle,
        ),
    }  # fmt: skip
    return {name: _summed(name, frame) for name, frame in tables.items()}


def combine_logs(parts: list[dict[str, pd.DataFrame]]) -> Calls:
    tables: dict[str, Any] = {}
    for name in _SUMS:
        frames = [part.pop(name) for part in parts]
        for key in {"queue", "agent"} & set(frames[0]):
            names = sorted({each for frame in frames for each in frame[key].cat.categories})
            frames = [frame.assign(**{key: frame[key].cat.set_categories(names)}) for frame in frames]
        frame = _summed(name, pd.concat(frames, ignore_index=True)).sort_values(_SUMS[name], ignore_index=True)
        frame = _agent_time(frame) if name == "spans" else frame
        stamped = frame.astype({key: "M8[s]" for key in ("start", "date") if key in frame})
        tables[name] = stamped if len(frame) else None
    tables["agent_time"] = tables.pop("spans")
    return Calls(LOG_INTERVAL_S, tables.pop("counts").assign(whole_day=False), **tables)


def _agent_time(spans: pd.DataFrame) -> pd.DataFrame:
    """An agent is online from call to call, unless the gap is long. Each stretch is cut at the half-hours."""
    if spans.empty:
        return spans
    agent, first = spans.agent.cat.codes.to_numpy(), spans["first"].to_numpy(float)
    last = spans["last"].groupby(agent).cummax().to_numpy()
    begins = np.flatnonzero(np.append(True, (agent[1:] != agent[:-1]) | (first[1:] - last[:-1] > OFFLINE_S)))
    stretch, start, seconds = cut_at(first[begins], last[np.append(begins[1:], len(last)) - 1], HALF_HOUR_S)
    online = pd.DataFrame({"agent": spans.agent.array[begins][stretch], "start": start, "online_s": seconds})
    both = pd.concat([online, spans[["agent", "start", "busy_s"]]], ignore_index=True)
    return both.groupby(["start", "agent"], observed=True, as_index=False).sum()


def cut_at(start: Any, end: Any, length_s: int) -> tuple[Any, Any, Any]:
    """Spans cut into intervals: for each piece its span, its interval's start, and its seconds."""
    first = (start // length_s).astype(np.int64)
    pieces = np.maximum(np.ceil(end / length_s).astype(np.int64) - first, 1)
    span = np.repeat(np.arange(len(first)), pieces)
    edge = (first[span] + np.arange(len(span)) - np.repeat(np.cumsum(pieces) - pieces, pieces)) * length_s
    return span, edge, np.minimum(end[span], edge + length_s) - np.maximum(start[span], edge)
