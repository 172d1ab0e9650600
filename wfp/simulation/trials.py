"""Schedules tried on the same simulated weeks, and the quick model corrected by one such trial."""

import copy
from dataclasses import dataclass

import numpy as np

from wfp.simulation.centre import Centre
from wfp.simulation.desk import Desk, People
from wfp.simulation.draws import Duty, draw_rounding, draw_traffic, going_off
from wfp.simulation.scenario import Array


@dataclass(frozen=True)
class Trial:
    """A schedule's results on the first weeks."""

    people: People
    service: Array
    """[week]."""
    costs: Array
    """[week]: wages and penalty."""
    missed: Array
    """[interval]: the mean number of calls."""


class Weeks:
    """Calls that are drawn once and kept, since drawing takes as long as simulating."""

    def __init__(self, desk: Desk, count: int, seed: int) -> None:
        self.desk, self.count = desk, count
        shape = len(desk.calls), 1
        self._traffic = [draw_traffic(desk.scenario, seed, week) for week in range(count)]
        self._rounding = [draw_rounding(shape, seed, week) for week in range(count)]

    def trial(self, people: People, count: int, begun: Trial | None = None) -> Trial:
        """The first `count` weeks, of which `begun` has some already."""
        desk, used = self.desk, np.flatnonzero(people)
        cover = desk.cover[:, used].toarray()
        duty = Duty(cover @ people[used, None], going_off(cover) @ people[used, None])
        centre, agents = Centre(desk.scenario, duty), duty.present * desk.worth[:, None]
        levels = [] if begun is None else list(begun.service)
        missed = np.zeros(len(cover)) if begun is None else begun.missed * len(levels)
        for week in range(len(levels), count):
            tally, _ = centre.run(self._traffic[week], duty, (agents + self._rounding[week]).astype(np.int64))
            late = (tally[0] - tally[1]).sum(axis=1)
            missed += late
            levels.append(1 - late.sum() / max(len(self._traffic[week].kind), 1))
        service = np.array(levels)
        return Trial(people, service, desk.cost @ people + desk.fines(service), missed / count)


class Outlook:
    """The expected cost of schedules near a trial, without simulating them.

    The Erlang curves are scaled to the calls that the trial missed in each interval, which brings in the queues
    that spill over. A change in missed calls then moves every simulated week's service level alike.
    """

    def __init__(self, desk: Desk, trial: Trial) -> None:
        self.desk, self.trial = desk, trial
        modelled = desk.missed(desk.cover @ trial.people)
        overall = (trial.missed.sum() + 1e-9) / (modelled.sum() + 1e-9)
        prior = modelled.mean() / 4 + 1e-9  # Where hardly a call is missed the ratio is noise.
        self.scale = (trial.missed + prior * overall) / (modelled + prior)
        self.total_missed = float(self.scale @ modelled)
        self.calls = max(desk.calls.sum(), 1e-9)
        self._gains = np.sort(desk.target - np.append(trial.service, [-2, 3]))
        self._fines = desk.fines(trial.service + self._gains[:, None]).mean(axis=1)

    def blurred(self, rng: np.random.Generator) -> "Outlook":
        """With each interval's weight a little off, so that a descent does not always end in the same place."""
        other = copy.copy(self)
        other.scale = self.scale * rng.lognormal(0, 0.15, len(self.scale))
        other.total_missed = float(other.missed(self.desk.cover @ self.trial.people).sum())
        return other

    def missed(self, on_duty: Array) -> Array:
        return self.scale * self.desk.missed(on_duty)

    def fine_after(self, gain: Array | float) -> Array:
        """The expected penalty once the service level has risen by this much."""
        return np.asarray(np.interp(gain, self._gains, self._fines))

    def fine(self, missed: Array | float) -> Array:
        """The expected penalty with this many calls missed in a mean week."""
        return self.fine_after((self.total_missed - missed) / self.calls)

    def cost(self, people: People) -> float:
        return float(self.desk.cost @ people + self.fine(self.missed(self.desk.cover @ people).sum()))
