"""The agents that nested skills need, and the service that they give, when the day's volume is not known for sure.

Pool `p` is the agents of one level and above, facing the calls that need that level or above. Erlang on each pool alone
flatters the upper ones: their agents also take lower calls, so an upper call waits when its own pool is full or when
the pool below has overflowed into it. Once waiting it has priority, and waits as it would in its own pool.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from wfp.lp import Array
from wfp.queueing import Goals, Index, agents_needed, least_agents, performance

_TOLERANCE = 1e-3


@dataclass(frozen=True)
class Pools:
    """Arrays [interval, pool], from the widest pool to the narrowest."""

    load: Array
    """Erlangs."""
    handle_s: Array
    patience_s: float | None
    spread: float = 0.0
    """The standard deviation of the log of an interval's true load, about the forecast."""
    no_show: float = 0.0

    def need(self, goals: Goals) -> Array:
        """Agents on the phones, in fractions, so that each pool's calls can expect the service level.

        Each pool is first staffed as if alone. Then, from the top, a pool gets more agents of its own level until its
        calls do meet the target. Those count in the pools below too, which then overflow less.
        """
        agents, count = np.zeros_like(self.load), self.load.shape[1]
        others = Goals(None, goals.within_s, goals.mean_wait_s, goals.abandon_share, goals.occupancy)

        def slack(service: Array) -> Array:
            return np.log((1 - (goals.service_level or 0)) / np.maximum(1 - service, 1e-12))

        def alone(pool: int, trial: Array, at: Index) -> Array:
            return slack(self._service(trial, at, pool, np.zeros(1), goals.within_s)[0])

        def nested(pool: int, extra: Array, at: Index) -> Array:
            return slack(self.service(agents[at, : pool + 1] + extra[:, None], goals.within_s, at)[:, pool])

        for pool in range(count):
            agents[:, pool] = least_agents(partial(alone, pool), self.load[:, pool], _TOLERANCE)
            if others != Goals(None, goals.within_s):
                least = agents_needed(self.load[:, pool], self.handle_s[:, pool], others, self.patience_s)
                agents[:, pool] = np.maximum(agents[:, pool], least)
        for pool in range(count - 1, 0, -1):
            short = nested(pool, np.zeros(len(agents)), np.arange(len(agents))) < -_TOLERANCE
            agents[:, : pool + 1] += least_agents(partial(nested, pool), short * 0.3, _TOLERANCE)[:, None]
        return agents

    def service(self, agents: Array, within_s: float, at: Index | None = None) -> Array:
        """The service level that the calls of each pool's own lowest level can expect, in all intervals or `at` some."""
        service, below = np.zeros_like(agents), np.zeros(1)
        at = np.arange(len(agents)) if at is None else at
        for pool in range(agents.shape[1]):
            service[:, pool], below = self._service(agents[:, pool], at, pool, below, within_s)
        return service

    def _errors(self) -> tuple[Array, Array]:
        """Normal deviates and their weights: closer together where service falls steeply with the load."""
        steepness = np.sqrt(self.spread**2 * self.load.max(initial=0) + self.no_show)
        z = np.linspace(-3, 3, 2 * int(np.clip(np.ceil(2.2 * steepness), 3, 20)) + 1) if steepness else np.zeros(1)
        weights = np.exp(-(z**2) / 2)
        return z, weights / weights.sum()

    def _service(self, agents: Array, at: Index, pool: int, below: Array, within_s: float) -> tuple[Array, Array]:
        """The expected service level, and for each error the chance that the whole pool is busy."""
        (z, weights), load = self._errors(), self.load[at, pool, None]
        # Chance no-shows move the ratio of load to agents just as a wrong forecast does.
        spread = np.sqrt(self.spread**2 + self.no_show / (load + np.sqrt(load) + 1))
        # Busy days hold more of the calls, so the load that a caller meets is tilted upwards.
        met = load * np.exp(spread * z + self.spread**2 / 2)
        own = performance(agents[:, None], met, self.handle_s[at, pool, None], within_s, self.patience_s)
        busy = 1 - (1 - own.wait_probability) * (1 - below)
        finishing = np.exp(-np.maximum(agents[:, None] - met, 0) * within_s / self.handle_s[at, pool, None])
        missed = 1 - own.service_level + (busy - own.wait_probability) * finishing
        return np.where(load[:, 0] > 0, 1 - missed @ weights, 1), busy
