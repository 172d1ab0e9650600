"""The centre call by call: a scenario's calls meet a roster's people."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from wfp.arrays import Array
from wfp.errors import InputError
from wfp.simulation.draws import Duty, Traffic, draw_duty, draw_rounding, draw_traffic
from wfp.simulation.results import Simulated
from wfp.simulation.scenario import Empirical, Exponential, Lognormal, Replay, Roster, Scenario, check_range

__all__ = ["Empirical", "Exponential", "Lognormal", "Replay", "Roster", "Scenario", "Simulated", "simulate"]


def simulate(scenario: Scenario, roster: Roster, replications: int, seed: int) -> Simulated:
    """Independent runs. With one seed every roster meets the same calls, and more runs repeat the first ones."""
    check_range("replications", replications, positive=True)
    check_range("seed", seed)
    shape = len(scenario.calls), len(scenario.skills)
    if (len(roster.cover), len(roster.people)) != shape:
        raise InputError(
            f"The roster has {len(roster.cover)} intervals and {len(roster.people)} groups. "
            f"Give the scenario's {shape[0]} and {shape[1]}."
        )
    tally = np.zeros((replications, 5, *np.shape(scenario.calls)))
    busy_s, staffed_s = np.zeros((replications, *shape)), np.zeros((replications, *shape))
    on_phones = 1.0 if roster.absence is None else 1 - np.asarray(roster.absence)
    duty = draw_duty(replace(roster, no_show=0), seed, 0)
    centre = Centre(scenario, duty)
    for run in range(replications):
        if roster.no_show:
            duty = draw_duty(roster, seed, run)
        agents = (duty.present * on_phones + draw_rounding(shape, seed, run)).astype(np.int64)
        tally[run], busy_s[run] = centre.run(draw_traffic(scenario, seed, run), duty, agents)
        staffed_s[run] = agents * float(scenario.interval_s)
    offered, in_time, abandoned, waited, wait_total_s = tally.swapaxes(0, 1)
    return Simulated(offered, in_time, abandoned, waited, wait_total_s, busy_s, staffed_s)


class Centre:
    """A scenario's routing and closing times, in the form that the event loop takes."""

    def __init__(self, scenario: Scenario, rostered: Duty) -> None:
        self._scenario = scenario
        (intervals, kinds), groups = np.shape(scenario.calls), len(scenario.skills)
        priority = np.arange(kinds) if scenario.priority is None else scenario.priority
        self._rank = np.full((groups, kinds), np.where(scenario.skills, priority, -np.inf), float)
        self._speed = np.full(groups, scenario.speed, float)
        if scenario.replay is None:
            called = np.any(scenario.calls, axis=1)
        else:
            called = np.isin(np.arange(intervals), np.asarray(scenario.replay.arrival_s) // scenario.interval_s)
        # With no calls due and nobody rostered the lines are closed: nobody holds on until the morning.
        closed = ~called & ~rostered.present.any(axis=1)
        starts_s = np.where(closed, np.arange(intervals) * float(scenario.interval_s), np.inf)
        self._closes_s = np.minimum.accumulate(starts_s[::-1])[::-1].copy()

    def run(self, traffic: Traffic, duty: Duty, agents: NDArray[np.int64]) -> tuple[Array, Array]:
        """One replication's five counts [count, interval, kind], in Simulated's order, and its busy time."""
        from wfp.simulation.kernel import answer_calls

        tally, busy_s = np.zeros((5, *np.shape(self._scenario.calls))), np.zeros(agents.shape)
        answer_calls(
            *(traffic.arrival_s, traffic.kind, traffic.handle_s, traffic.patience_s, traffic.luck),
            *map(np.ascontiguousarray, (agents, duty.present, duty.leaving)),
            *(self._closes_s, self._rank, self._speed, self._scenario.interval_s, self._scenario.within_s),
            *(tally, busy_s),
        )
        return tally, busy_s
