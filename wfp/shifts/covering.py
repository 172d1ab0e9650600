"""The covering problem's matrices.

A job is a tour worked by one group, and a slot is a shift worked by one group. Breaks are counted by slot and time,
not listed in every combination, so three breaks add some 20 variables to a shift and not 300 shifts.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from wfp.arrays import Array
from wfp.config.shifts import Group
from wfp.errors import InputError
from wfp.queueing import whole_people
from wfp.shifts.rules import FEWER, WEEK_S, Shift
from wfp.shifts.tours import Tour, check_count, incidence, span

Counts = NDArray[np.int64]
MOST_BREAK_TIMES = 200_000


@dataclass(frozen=True)
class Quota:
    """Bounds on the people in these jobs together."""

    jobs: Counts
    least: int
    most: float


@dataclass(frozen=True)
class Staffing:
    """A whole-number answer: how often each job is taken, and how many people begin a break at each break time."""

    taken: Counts
    resting: Counts


class Covering:
    """Every group's choices in a week, on the longest interval that all shifts and breaks fall on."""

    def __init__(
        self, shifts: Sequence[Shift], tours: Sequence[Tour], groups: Sequence[Group], need: Array, pay_weeks: float
    ) -> None:
        """`need` is people on duty, over a week. Costs are for `pay_weeks` weeks. Each group must have a wage."""
        self.groups, self.shifts = groups, shifts
        names = {shift.rule: shift.name for shift in shifts}
        chosen = [
            [tour for tour in tours if names[tour.rule] in (group.fixed or group.shifts or names.values())]
            for group in groups
        ]
        check_count(sum(map(len, chosen)))
        self.jobs = [(group, tour) for group, own in enumerate(chosen) for tour in own]
        self.slots = sorted({(group, shift) for group, tour in self.jobs for shift in tour.shifts})
        worked = [shifts[shift] for _, shift in self.slots]
        if sum(len(gap.after_s) for shift in worked for gap in shift.breaks) > MOST_BREAK_TIMES:
            raise InputError(f"shifts: the rules allow over {MOST_BREAK_TIMES:,} break times, the limit. {FEWER}")
        self.interval_s = _common_step(worked, WEEK_S // need.size)
        self.need = np.repeat(need, WEEK_S // self.interval_s // need.size)
        self.worth = np.array([groups[group].on_phones for group, _ in self.slots])
        worths = {group.on_phones for group in groups}
        # People who are all alike cover whole numbers, and saying so tightens the bound.
        self.target = whole_people(self.need / max(worths)) * max(worths) if len(worths) == 1 else self.need

        place = {slot: index for index, slot in enumerate(self.slots)}
        self.works = incidence([[place[group, at] for at in tour.shifts] for group, tour in self.jobs], len(worked))
        """[slot, job]"""
        self.spans = incidence([span(each.week_s, each.length_s, self.interval_s) for each in worked], self.need.size)
        """[interval, slot]"""
        self.people = np.array([tour.people for _, tour in self.jobs], dtype=int)
        self.paid_hours = np.array([shift.paid_hours for shift in worked]) @ self.works
        self.cost = self._costs(worked, pay_weeks)
        self.quotas = self._quotas(names)
        self._index_breaks(worked)

    def on_duty(self, staffing: Staffing, weights: Array) -> Array:
        """[interval]: people at work and not on a break, each weighted by their slot's entry."""
        away = self.rests @ (weights[self.break_slot] * staffing.resting)
        return self.spans @ (weights * (self.works @ staffing.taken)) - away

    def shortfall(self, staffing: Staffing) -> Array:
        short = self.target - self.on_duty(staffing, self.worth)
        return np.where(short > 1e-5, short, 0)

    def reach(self, jobs: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """[interval]: whether anyone in these jobs can be on duty."""
        return self.mean_cover @ (self.works @ jobs) > 1e-9

    def _costs(self, worked: list[Shift], pay_weeks: float) -> Array:
        paid, extra = self.paid_hours, np.array([shift.paid_hours * shift.premium for shift in worked]) @ self.works
        wage = np.array([self.groups[group].wage or 0 for group, _ in self.jobs])
        hourly = np.array([self.groups[group].hourly_wage or 0 for group, _ in self.jobs])
        return (wage * self.people + hourly * paid * pay_weeks) * (1 + extra / paid)

    def _quotas(self, names: dict[int, str]) -> list[Quota]:
        quotas = []
        for index, group in enumerate(self.groups):
            bounds: dict[str | None, tuple[int, float]] = {name: (count, count) for name, count in group.fixed.items()}
            bounds = bounds or {None: (group.min, math.inf if group.max is None else group.max)}
            for name, (least, most) in bounds.items():
                own = [owner == index and name in (None, names[tour.rule]) for owner, tour in self.jobs]
                jobs = np.flatnonzero(own)
                if least and not any(math.ceil(least / size) * size <= most for size in set(self.people[jobs])):
                    fault = "do not divide into equal crews" if jobs.size else "have no shift in this week"
                    raise InputError(f"schedule.groups[{index}]: {least} people {fault}. Change their number.")
                quotas.append(Quota(jobs, least, most))
        return quotas

    def _index_breaks(self, worked: list[Shift]) -> None:
        self.windows: list[list[range]] = []
        """[slot][break]: its break times."""
        spans: list[Counts] = []
        after_s: list[int] = []
        done, begun = list[list[int]](), list[list[int]]()
        for shift in worked:
            windows = []
            for gap in shift.breaks:
                windows.append(range(len(spans), len(spans) + len(gap.after_s)))
                spans += [span(shift.week_s + after, gap.length_s, self.interval_s) for after in gap.after_s]
                after_s += gap.after_s
            for gap, (first, second) in zip(shift.breaks, pairwise(windows), strict=False):
                for last in (at for at in second if after_s[at] <= after_s[first[-1]] + gap.length_s):
                    done.append([at for at in first if after_s[at] + gap.length_s < after_s[last]])
                    begun.append(list(range(second.start, last + 1)))
            self.windows.append(windows)
        self.after_s = np.array(after_s, dtype=int)
        """[break time]: from the shift's start."""
        self.rests = incidence(spans, self.need.size)
        """[interval, break time]"""
        self.takes = incidence([window for windows in self.windows for window in windows], len(spans)).T
        """[break, break time]"""
        self.owner = np.repeat(np.arange(len(worked)), [len(windows) for windows in self.windows])
        """[break]: its slot."""
        self.break_slot = (self.owner @ self.takes).astype(int)
        self.in_order = (incidence(done, len(spans)) - incidence(begun, len(spans))).T
        """Rows that are at least zero when, at each time, no more have begun a break than are back from the last."""
        chance = (1 / self.takes.sum(axis=1)) @ self.takes
        evenly = sparse.csc_array((chance, (np.arange(len(spans)), self.break_slot)), shape=(len(spans), len(worked)))
        self.mean_cover = self.spans - self.rests @ evenly
        """[interval, slot]"""


def _common_step(shifts: Sequence[Shift], interval_s: int) -> int:
    times = {time for shift in shifts for time in (shift.start_s, shift.length_s)}
    times |= {time for shift in shifts for gap in shift.breaks for time in (gap.length_s, *gap.after_s)}
    return math.gcd(interval_s, *times)
