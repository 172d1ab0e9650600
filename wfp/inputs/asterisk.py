"""Asterisk's queue log: one event a row, and several for a call. See "Queue Logs" in Asterisk's documentation."""

import math
from collections.abc import Iterator

import pandas as pd

from wfp.config.data import Layout
from wfp.inputs.layouts import Match
from wfp.inputs.records import Records
from wfp.inputs.sheets import Sheet
from wfp.inputs.values import number

# For each event that ends a call: how it ended, and which parameters hold its wait and its time with the agent.
_ENDINGS: dict[str, tuple[str, int, int | None]] = {
    "COMPLETEAGENT": ("answered", 0, 1),
    "COMPLETECALLER": ("answered", 0, 1),
    "TRANSFER": ("answered", 2, 3),
    "BLINDTRANSFER": ("answered", 2, 3),
    "ATTENDEDTRANSFER": ("answered", 2, 3),
    "ABANDON": ("abandoned", 2, None),
    "EXITWITHTIMEOUT": ("timeout", 2, None),
    "EXITEMPTY": ("timeout", 2, None),
    "EXITWITHKEY": ("timeout", 3, None),
}
_EVENTS = {*_ENDINGS, "ENTERQUEUE", "CONNECT", "QUEUESTART", "CONFIGRELOAD", "RINGNOANSWER", "ADDMEMBER", "PAUSE"}
_HEADER = ["time", "call", "queue", "member", "event", *(f"parameter {at}" for at in range(1, 12))]
_COLUMNS = {"date": 0, "call_id": 1, "queue": 2, "agent": 3, "event": 4} | {f"p{at}": 5 + at for at in range(4)}


def match_queue_log(sheet: Sheet) -> Match | None:
    lines = [line for line, row in sheet.head if len(row) > 4 and row[4].strip() in _EVENTS]
    if not lines or len(lines) < len(sheet.head) / 20:
        return None
    headed = sheet.head[0][1][4:5] == ["event"]
    return Match("calls", Layout(name="Asterisk queue log", columns={"date": "time"}), int(headed), _HEADER, _COLUMNS)


def queue_log_calls(records: Records) -> Iterator[pd.DataFrame]:
    """One row for each time that a caller entered a queue."""
    fields = ["start", "queue", "agent", "outcome", "wait", "handle", "call_id", "line"]
    waiting: dict[tuple[str, str], list] = {}
    for frame in records:
        ended, before = [], None
        columns = [frame[name].tolist() for name in ("line", "start", "call_id", "queue", "agent", "event")]
        parameters = zip(*(frame[f"p{at}"].tolist() for at in range(4)), strict=True)
        for line, time, call, queue, member, event, given in zip(*columns, parameters, strict=True):
            if event == "ENTERQUEUE":
                if (before := waiting.get((call, queue))) and before[0] != time:
                    ended.append(before)
                waiting[call, queue] = [time, queue, "", "timeout", math.nan, math.nan, call, line]
            elif event == "CONNECT" and (row := waiting.get((call, queue))):
                row[2:5] = member, "answered", time - row[0]
            elif event in _ENDINGS:
                outcome, wait_at, talk_at = _ENDINGS[event]
                wait, talk = number(given[wait_at]), math.nan if talk_at is None else number(given[talk_at])
                if not (row := waiting.pop((call, queue), None)):
                    records.leave_out("ends of calls that began before the file", [line])
                    continue
                row[3] = outcome
                row[4] = wait if wait >= 0 else row[4] if row[4] >= 0 else time - row[0]
                if talk_at is not None:
                    row[2], row[5] = member, talk if talk >= 0 else time - row[0] - row[4]
                ended.append(row)
        if ended:
            yield pd.DataFrame(ended, columns=fields)
    if waiting:
        records.note(f"{len(waiting):,} calls have not ended when the log does. They count as offered.")
        yield pd.DataFrame(list(waiting.values()), columns=fields)
