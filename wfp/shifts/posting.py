"""From counts of jobs and breaks to who starts when."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np
from scipy import sparse

from wfp.config.shifts import ShiftRule
from wfp.figure import Record
from wfp.shifts.covering import Counts, Covering, Staffing
from wfp.shifts.tours import crew_days, incidence
from wfp.units import DAY_S, WEEKDAYS, format_clock


class Rest(Record):
    """A break, by the clock."""

    name: str
    start: str
    end: str


class Duty(Record):
    """One person's shift. An end at or before the start is on the next day."""

    person: int
    group: str
    shift: str
    day: str
    start: str
    end: str
    breaks: list[Rest]
    crew: int | None = None


def duties(covering: Covering, staffing: Staffing, rules: Sequence[ShiftRule]) -> list[Duty]:
    """Person by person. Rotating crews are shown in the first week of their cycle."""
    posted, person = [], 0
    slot_of = {slot: index for index, slot in enumerate(covering.slots)}
    break_times = {slot: _break_times(covering, staffing, index) for slot, index in slot_of.items()}
    for job in np.flatnonzero(staffing.taken):
        group, tour = covering.jobs[job]
        weeks: dict[int, list[int]] = defaultdict(list)
        for at in tour.shifts:
            weeks[_crew(rules[tour.rule], covering.shifts[at].day, covering.shifts[at].start_s)].append(at)
        for crew in np.repeat(np.arange(tour.people), staffing.taken[job]).tolist():
            person += 1
            for at in sorted(weeks[crew]):
                shift = covering.shifts[at]
                starts = (shift.start_s + after_s for after_s in next(break_times[group, at]))
                rests = [
                    Rest(name=gap.name, start=_clock(start_s), end=_clock(start_s + gap.length_s))
                    for gap, start_s in zip(shift.breaks, starts, strict=True)
                ]
                posted.append(
                    Duty(
                        person=person,
                        group=covering.groups[group].name,
                        shift=shift.name,
                        day=WEEKDAYS[shift.day],
                        start=_clock(shift.start_s),
                        end=_clock(shift.start_s + shift.length_s),
                        breaks=rests,
                        crew=crew + 1 if rules[tour.rule].rotation else None,
                    )
                )
    return posted


def crew_cycle(rule: ShiftRule) -> list[list[str | None]]:
    """[crew][day from the first Monday]: when it starts, or None on a day off."""
    cycle = crew_days(rule.rotation or "")
    return [[None if block is None else _clock(rule.starts[block][0]) for block in days] for days in cycle]


def set_breaks(covering: Covering) -> sparse.csc_array:
    """[break time, slot]: one time for each break, moving on with each start so that breaks do not all coincide."""
    turn = {start: place for place, start in enumerate(sorted({shift.start_s for shift in covering.shifts}))}
    chosen = []
    for (_, at), windows in zip(covering.slots, covering.windows, strict=True):
        shift, back_s, times = covering.shifts[at], 0, []
        for gap, window in zip(shift.breaks, windows, strict=True):
            options = [time for time in window if covering.after_s[time] > back_s]
            times.append(options[turn[shift.start_s] % len(options)])
            back_s = covering.after_s[times[-1]] + gap.length_s
        chosen.append(times)
    return incidence(chosen, covering.after_s.size)


def _break_times(covering: Covering, staffing: Staffing, slot: int) -> Iterator[list[int]]:
    """For each person on the shift. Whoever goes first to one break goes first to the next, which keeps their order."""
    queues: list[Counts] = [np.repeat(covering.after_s[at], staffing.resting[at]) for at in covering.windows[slot]]
    for place in count():
        yield [int(queue[place]) for queue in queues]


def _crew(rule: ShiftRule, day: int, start_s: int) -> int:
    if not rule.rotation:
        return 0
    return [days[day % len(days)] for days in crew_cycle(rule)].index(_clock(start_s))


def _clock(seconds: int) -> str:
    return format_clock(seconds % DAY_S)
