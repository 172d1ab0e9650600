"""The cheapest schedule in whole people."""

import math
import time
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from wfp.errors import InputError
from wfp.progress import Progress, silent
from wfp.shifts.covering import Counts, Covering, Staffing
from wfp.shifts.greedy import complete
from wfp.shifts.program import program
from wfp.shifts.relaxation import Relaxation

SMALL_JOBS = 300
CLOSE_GAP = 0.01
"""With more than `SMALL_JOBS` jobs the search ends this near its bound: proving the rest could take hours."""
_EXACT_GAP = 1e-7
_NUDGE = 1e-4
"""Two short shifts often cost what one long one does, so this share of a wage prefers fewer people."""


@dataclass(frozen=True)
class Solved:
    """The best schedule found, and a cost that no schedule with as much cover is below."""

    staffing: Staffing
    cost: float
    lower: float
    timed_out: bool


def cheapest(covering: Covering, time_limit_s: float, progress: Progress = silent) -> Solved:
    """The relaxation, its rounding, and then, while time and a gap remain, a search of all schedules."""
    nobody = np.zeros(len(covering.jobs), dtype=int)
    if not covering.jobs:
        return Solved(Staffing(nobody, nobody), 0, 0, False)
    gap = _EXACT_GAP if len(covering.jobs) <= SMALL_JOBS else CLOSE_GAP
    progress("Scheduling", 0, 3)
    search, covers_most = _Search(covering, time_limit_s), True
    search.keep(complete(covering, nobody))
    if search.program.most_short.any():
        covers_most = not search.short or search.solve(0.4, 1e-4, least_short=True)
    relaxation = Relaxation(search.program, search.short, search.deadline)
    rounded, cost = nobody, covering.cost / search.unit
    if (relaxed := relaxation.least_cost(cost)) is not None:
        search.lower = float(covering.cost @ relaxed)
        progress("Scheduling", 1, 3)
        fewer = relaxation.least_cost(cost + _NUDGE * cost.max() * covering.people)
        rounded = relaxation.dive(relaxed if fewer is None else fewer)
    search.keep(complete(covering, rounded))
    progress("Scheduling", 2, 3)
    # The rounding left breaks in fractions. With the jobs all but settled, whole breaks are quickly found.
    if search.gap > _EXACT_GAP and rounded.any():
        search.solve(0.5, gap / 10, near=rounded)
    settled = search.gap <= gap or search.solve(1, gap) or search.gap <= gap
    progress("Scheduling", 3, 3)
    if search.best is None:
        raise InputError("schedule.groups: no schedule was found within the groups' limits. Widen min and max.")
    return Solved(search.best, search.cost, min(search.lower, search.cost), not (settled and covers_most))


class _Search:
    def __init__(self, covering: Covering, time_limit_s: float) -> None:
        self.covering, self.program = covering, program(covering)
        self.deadline = time.monotonic() + time_limit_s
        self.best: Staffing | None = None
        self.cost, self.lower, self.short = math.inf, 0.0, math.inf
        self.unit = float(covering.cost.max()) / 100  # HiGHS's tolerances are absolute.

    @property
    def gap(self) -> float:
        return 1 if self.best is None else (self.cost - self.lower) / (self.cost or 1)

    def keep(self, staffing: Staffing) -> None:
        """As the best, if it covers more, or as much for less."""
        people = self.covering.people * staffing.taken
        if all(quota.least <= people[quota.jobs].sum() <= quota.most for quota in self.covering.quotas):
            short = float(self.covering.shortfall(staffing)[self.program.reached].sum())
            cost = float(self.covering.cost @ staffing.taken)
            if short < self.short - 1e-3 or (short < self.short + 1e-3 and cost < self.cost):
                self.best, self.cost, self.short = staffing, cost, short

    def solve(self, time_share: float, gap: float, least_short: bool = False, near: Counts | None = None) -> bool:
        """Keeps the cheapest schedule, or the least short. Returns whether the search came to its end."""
        if time.monotonic() >= self.deadline:
            return False
        import cvxpy as cp

        model, (jobs, slots, break_times, intervals) = self.program, self.program.sizes
        taken, on_shift = cp.Variable(jobs, integer=True, nonneg=True), cp.Variable(slots, nonneg=True)
        resting = [cp.Variable(break_times, integer=True, nonneg=True)] if break_times else []
        short = cp.Variable(intervals, nonneg=True)
        columns = cp.hstack([taken, on_shift, *resting, short])
        equal = model.lower == model.upper
        capped = np.isfinite(model.upper) & ~equal
        rules = [
            model.rows[equal] @ columns == model.lower[equal],
            model.rows[~equal] @ columns >= model.lower[~equal],
            short <= model.most_short,
        ]
        if capped.any():
            rules.append(model.rows[capped] @ columns <= model.upper[capped])
        if near is not None:
            rules += [taken >= near, taken <= near + (near > 0)]
        if self.best and not least_short:
            rules.append(cp.sum(short) <= self.short)
        goal = cp.sum(short) if least_short else self.covering.cost / self.unit @ taken
        problem = cp.Problem(cp.Minimize(goal), rules)
        time_s = max(self.deadline - time.monotonic(), 0.01) * time_share
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")  # Said of every stop at a limit.
            try:
                problem.solve(solver=cp.HIGHS, time_limit=time_s, mip_rel_gap=gap)
            except cp.SolverError:
                return False
        if problem.status not in (cp.OPTIMAL, cp.USER_LIMIT):
            return True
        outcome: Any = problem.solver_stats.extra_stats
        if math.isfinite(outcome.objective_function_value):
            whole = [np.rint(np.asarray(each.value)).astype(int) for each in (taken, *resting)]
            self.keep(Staffing(whole[0], whole[1] if resting else np.zeros(0, dtype=int)))
        if near is None and not least_short:
            self.lower = max(self.lower, outcome.mip_dual_bound * self.unit)
        return problem.status == cp.OPTIMAL
