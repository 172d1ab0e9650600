"""Small synthetic tables of every kind, each with what a reader must find in it."""

from datetime import date, datetime, timedelta

import pandas as pd

from tests.inputs.forms import Column, Table

MONDAY = datetime(2026, 3, 9)
QUEUES = ("Billing", "Rückruf")
QUEUE = ("Queue", "Queue Name", "Skill", "Split/Skill")
START = ("Start", "Interval Start", "Timestamp", "DateTime", "Date/Time")
CALLS = ("Calls", "Offered", "Calls Offered", "Volume", "calls_offered", "No. of calls")
AGENT = ("Agent", "Agent ID", "Employee", "agent_name")


def _half_hours(count):
    return [MONDAY + timedelta(days=day, hours=10.5 + slot / 2) for day in range(7) for slot in range(count)]


def _table(rows, *columns, **more):
    values = zip(*rows, strict=True)
    return Table([Column(*column, list(each)) for column, each in zip(columns, values, strict=True)], **more)


def counts(rng):
    most, rows = rng.choice([9, 3000]), []
    for start in _half_hours(5):
        for queue in QUEUES:
            calls = rng.randint(0, most)
            abandoned = rng.randint(0, calls // 4)
            rows.append((start, queue, calls, abandoned, calls - abandoned, rng.randint(40, 400) if calls else None))
    truth = pd.DataFrame(rows, columns=["start", "queue", "calls", "abandoned", "answered", "handle"])
    truth = truth.assign(handle_total_s=truth.pop("handle") * truth.answered)
    handle = ("AHT", "Avg Handle Time", "Average handling time")
    if rng.random() < 0.3:
        rows, handle = [(*row[:5], row[5] and row[5] * row[4]) for row in rows], ("Total Handle Time",)
    abandoned, answered = ("count", ("Abandoned", "Aban Calls")), ("count", ("Answered", "Calls Handled"))
    columns = ("start", START), ("name", QUEUE), ("count", CALLS), abandoned, answered, ("seconds", handle)
    table = _table(rows, *columns, interval_s=1800, totalled=True)
    if (spare := rng.choice([None, 2, 3, 4])) is not None:  # Any one of the three counts may be missing.
        del table.columns[spare]
        truth = truth.drop(columns=[] if spare == 2 else truth.columns[spare])
    return table, truth


def daily(rng):
    rows = [(date(2026, 3, 1) + timedelta(day), rng.randint(800, 2500)) for day in range(60)]
    truth = pd.DataFrame(rows, columns=["start", "calls"]).assign(whole_day=True)
    return _table(rows, ("date", ("Date", "Day", "Datum")), ("count", CALLS), totalled=True), truth


def log(rng):
    rows = []
    for half_hour in _half_hours(5):
        for _ in range(3):
            start, answered = half_hour + timedelta(seconds=rng.randrange(1800)), rng.random() < 0.85
            agent, talk = (f"A{rng.randint(1, 5)}", rng.randint(20, 600)) if answered else (None, None)
            rows.append((start, rng.choice(QUEUES), agent, answered, rng.randint(0, 90), talk))
    calls = pd.DataFrame(rows, columns=["start", "queue", "agent", "answered", "wait_total_s", "handle_total_s"])
    calls = calls.drop(columns="agent").assign(start=calls.start.dt.floor("5min"), calls=1, abandoned=~calls.answered)
    truth = calls.groupby(["start", "queue"], as_index=False).sum(min_count=1)
    first = ("start", ("Call Time", "Arrived", *START)), ("name", QUEUE), ("name", AGENT)
    if rng.random() < 0.3:
        rows = [
            (at, queue, agent, at + timedelta(0, wait) if taken else None, at + timedelta(0, wait + (talk or 0)))
            for at, queue, agent, taken, wait, talk in rows
        ]
        return _table(rows, *first, ("moment", ("Answered", "Answer Time")), ("moment", ("Hangup", "End Time"))), truth
    heading, *words = rng.choice(
        [("Status", "Abandoned", "Answered"), ("Result", "MISSED", "OK"), ("Answered", "N", "Y")]
    )
    rows = [(*row[:3], words[row[3]], *row[4:]) for row in rows]
    lengths = ("seconds", ("Wait", "Wait Time", "Queue Time")), ("seconds", ("Talk Time", "Handle Time"))
    return _table(rows, *first, ("name", (heading,)), *lengths), truth


def staff(rng):
    rows = []
    for agent in range(60):
        start = date(2023, 1, 1) + timedelta(rng.randrange(900))
        end = start + timedelta(rng.randrange(30, 300)) if rng.random() < 0.5 else None
        rows.append((f"A{agent:02}", rng.choice(["Junior", "Senior"]), start, end))
    truth = pd.DataFrame(rows, columns=["agent", "level", "start", "end"])
    truth["end"] = pd.to_datetime(truth.end) + pd.Timedelta(days=1)
    dates = (
        ("date", ("Start", "Hire Date", "Joined", "From")),
        ("date", ("End", "Leave Date", "Left", "Termination Date")),
    )
    return _table(rows, ("name", AGENT), ("name", ("Level", "Grade")), *dates), truth


def activity(rng):
    states = ("Available", "Break", "Talk")
    rows = [(start, state, rng.randint(1, 90_000)) for start in _half_hours(3) for state in states]
    truth = pd.DataFrame(rows, columns=["start", "state", "seconds"])
    columns = ("start", START), ("name", ("State", "Activity", "Status")), ("seconds", ("Duration", "Time in state"))
    return _table(rows, *columns, interval_s=1800), truth


def attendance(rng):
    days = [date(2026, 3, 1) + timedelta(day) for day in range(30)]
    rows = [(day, level, 40, rng.randint(30, 40)) for day in days for level in ("Junior", "Senior")]
    truth = pd.DataFrame(rows, columns=["date", "level", "scheduled", "attended"])
    last = ("count", ("Attended", "Present", "Worked"))
    if rng.random() < 0.5:
        rows, last = [(*row[:3], 40 - row[3]) for row in rows], ("count", ("Absent", "No-shows", "No shows"))
    columns = ("date", ("Date", "Shift Date")), ("name", ("Level",)), ("count", ("Scheduled", "Rostered")), last
    return _table(rows, *columns, totalled=True), truth


def forecast(rng):
    rows = [(date(2027, 1, 4) + timedelta(weeks=week), rng.randint(900, 40_000)) for week in range(20)]
    truth = pd.DataFrame([(day, day + timedelta(7), calls) for day, calls in rows], columns=["start", "end", "calls"])
    columns = ("date", ("Week", "Date", "Week starting")), ("count", ("Forecast", "Forecast Calls", *CALLS))
    return _table(rows, *columns, totalled=True), truth


def need(rng):
    rows = [(start, rng.randint(0, 40)) for start in _half_hours(5)]
    facts = [(at.date(), at.hour * 3600 + at.minute * 60, agents) for at, agents in rows]
    truth = pd.DataFrame(facts, columns=["date", "start_s", "agents"]).assign(end_s=lambda rows: rows.start_s + 1800)
    columns = ("start", START), ("count", ("Agents", "Required", "Agents needed", "FTE"))
    return _table(rows, *columns, interval_s=1800, totalled=True), truth


SAMPLES = {
    counts: "calls", daily: "calls", log: "calls", staff: "staff", activity: "activity", attendance: "attendance",
    forecast: "forecast", need: "need",
}  # fmt: skip


def assert_same(found, truth, context=None):
    """In the columns that `truth` has, whatever the order of the rows and the types."""

    def tidy(frame):
        frame = frame[list(truth)].copy()
        for name in frame:
            named = name in ("queue", "agent", "level", "state")
            frame[name] = frame[name].astype("M8[s]" if name in ("start", "end", "date") else str if named else float)
        return frame.sort_values(list(frame), ignore_index=True)

    pd.testing.assert_frame_equal(
        tidy(found), tidy(truth), rtol=1e-6, obj=str(context).replace("{", "(").replace("}", ")")
    )
