"""A quick schedule, so that there is an answer whenever the time runs out."""

import numpy as np
from scipy import sparse

from wfp.arrays import Array
from wfp.shifts.covering import Counts, Covering, Staffing

_STEPS = 1000
"""A large centre is staffed several people at a time, so that it takes about this many steps."""


def complete(covering: Covering, start: Counts) -> Staffing:
    """Takes the jobs of `start`, and then those that cover the most for their cost, until no job helps."""
    staffing = Staffing(np.zeros_like(start), np.zeros(covering.after_s.size, dtype=int))
    short = covering.target - covering.spans @ (covering.worth * (covering.works @ start))
    batch = 1 + int(max(covering.target.sum() * covering.interval_s / (40 * 3600), start.sum())) // _STEPS
    for job in np.flatnonzero(start):
        for placed in range(0, start[job], batch):
            _take(covering, staffing, short, job, min(batch, start[job] - placed))
    useless = np.zeros(start.size, dtype=bool)
    while True:
        room, owed = np.zeros(start.size), np.zeros(start.size)
        for quota in covering.quotas:
            sizes = covering.people[quota.jobs]
            count = sizes @ staffing.taken[quota.jobs]
            room[quota.jobs] = np.floor((quota.most - count) / sizes)
            owed[quota.jobs] = np.ceil(max(quota.least - count, 0) / sizes)
        wanted = np.where(short > 1e-5, np.minimum(short, 1), 0)
        gain = (wanted @ covering.mean_cover * covering.worth) @ covering.works
        forced = (room > 0) & (owed > 0)
        able = forced if forced.any() else (room > 0) & (gain > 1e-9) & ~useless
        if not able.any():
            return staffing
        job = np.argmax(np.where(able, (gain + 1e-9) / covering.cost, -1))
        count, before = int(min(batch, room[job], owed[job] or np.ceil(short.max()))), np.maximum(short, 0).sum()
        for slot in _members(covering.works, job):
            short[_members(covering.spans, slot)] -= count * covering.worth[slot]
        _take(covering, staffing, short, job, count)
        useless[job] = np.maximum(short, 0).sum() > before - 1e-9


def _take(covering: Covering, staffing: Staffing, short: Array, job: np.intp, count: int) -> None:
    """Books the job, and puts each of its breaks where people are missed least."""
    staffing.taken[job] += count
    for slot in _members(covering.works, job):
        back_s = 0
        for window in covering.windows[slot]:
            options = [at for at in window if covering.after_s[at] > back_s]
            at = min(options, key=lambda at: short[_members(covering.rests, at)].max())
            intervals = _members(covering.rests, at)
            short[intervals] += count * covering.worth[slot]
            staffing.resting[at] += count
            back_s = covering.after_s[at] + intervals.size * covering.interval_s


def _members(matrix: sparse.csc_array, column: int | np.integer) -> Counts:
    return matrix.indices[matrix.indptr[column] : matrix.indptr[column + 1]]
