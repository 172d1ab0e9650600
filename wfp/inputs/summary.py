"""The totals by which a planner can compare what was read with their phone system."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from wfp.inputs.tables import Calls

Gaps = tuple[tuple[date, date], ...]


@dataclass(frozen=True)
class Totals:
    """None where the files do not say."""

    calls: float
    abandoned: float | None
    handle_s: float | None
    wait_per_abandon_s: float | None
    """All callers' waits over the abandonments, which estimates mean patience."""
    first: date
    last: date
    queues: dict[str, float]
    gaps: Gaps


def totals_of(calls: Calls) -> Totals:
    counts = calls.counts
    waited = counts.wait_total_s.notna() & counts.abandoned.notna()
    return Totals(
        calls=float(counts.calls.sum()),
        abandoned=float(counts.abandoned.sum()) if counts.abandoned.notna().any() else None,
        handle_s=ratio(counts.handle_total_s.sum(), counts.handled.sum()),
        wait_per_abandon_s=ratio(counts.wait_total_s[waited].sum(), counts.abandoned[waited].sum()),
        first=counts.start.min().date(),
        last=counts.start.max().date(),
        queues={str(name): float(sum_) for name, sum_ in counts.groupby("queue", observed=True).calls.sum().items()},
        gaps=gaps_in(counts.start),
    )


def ratio(total: float, count: float) -> float | None:
    return float(total / count) if count else None


def gaps_in(stamps: ArrayLike) -> Gaps:
    """The stretches with no rows, on weekdays that mostly have some. A closed day does not break a stretch."""
    days = np.asarray(stamps).astype("M8[D]").astype(np.int64)
    present = np.bincount(days - days.min()) > 0
    weekday = np.arange(len(present)) % 7
    usual = np.bincount(weekday, present) >= np.bincount(weekday) / 2
    missing = np.flatnonzero(~present & (usual[weekday] if usual.any() else True))
    dates = pd.Series((missing + days.min()).astype("M8[D]").tolist(), dtype=object)
    return tuple((run.iloc[0], run.iloc[-1]) for _, run in dates.groupby(np.cumsum(present)[missing]))
