"""The tidy tables that every layout is read into. Times are local and naive; NaN means that the files do not say."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Calls:
    """The history of calls, reduced to sums. Tables that need a call-by-call log, or named agents, are else None."""

    interval_s: int
    """The length of a row of `counts`: 300 for a log, the file's own for counts, 86,400 for daily totals."""
    counts: pd.DataFrame
    """start, queue, calls, answered, abandoned, handled, handle_total_s, wait_total_s.

    `handled` is the calls behind `handle_total_s`. A row with no calls may be absent. Without queues, queue is "All".
    """
    waits: pd.DataFrame | None = None
    """date, wait_s (whole seconds), answered, abandoned: how many calls ended their wait in each way."""
    handles: pd.DataFrame | None = None
    """date, handle_s (whole seconds), calls."""
    prompt: pd.DataFrame | None = None
    """start (half-hours), within_s, calls: answered calls, each under the first of `PROMPT_S` that its wait is in."""
    agent_days: pd.DataFrame | None = None
    """date, agent, queue, handled, handle_total_s."""
    agent_time: pd.DataFrame | None = None
    """start (half-hours), agent, online_s, busy_s. Online is from call to call, less any gap over `OFFLINE_S`."""


PROMPT_S = (5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 300, 600)
OFFLINE_S = 1800


@dataclass(frozen=True)
class History:
    """All that a centre's files hold. A table is None when no file of its kind is given."""

    calls: Calls | None = None
    staff: pd.DataFrame | None = None
    """agent, level, start, end: one row for each spell at a level. End is the day after its last, or NaT.

    The level `COURSE` is the training course; a spell there with none after it is a dropout.
    """
    activity: pd.DataFrame | None = None
    """start (half-hours, or the file's longer intervals), level ("" if not said), agent (""), state, seconds."""
    attendance: pd.DataFrame | None = None
    """date, level ("" if not said), scheduled, attended: shifts."""
    totals: pd.DataFrame | None = None
    """start, end (the day after), queue, calls: the planner's own forecast."""


COURSE = "course"
