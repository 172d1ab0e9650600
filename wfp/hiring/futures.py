"""Futures, and what a rule does in them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wfp.arrays import Array
from wfp.hiring.problem import Problem
from wfp.hiring.program import Model
from wfp.hiring.rules import Rule


@dataclass(frozen=True)
class Future:
    """[period]: the demand state, and the flow at the period's end."""

    demand: NDArray[np.intp]
    flow: NDArray[np.intp]


@dataclass(frozen=True)
class Outcomes:
    """A rule in each of several futures: arrays [future, period]."""

    positions: Array
    cost: Array
    unmet: Array
    """The part of `cost` that is the price of uncovered hours."""
    overrun: Array
    """The part that is the price of going over limits."""
    discount: float

    @property
    def cash(self) -> Array:
        return self.cost - self.unmet - self.overrun

    @property
    def total(self) -> Array:
        """[future]: the discounted cost."""
        return self.cost @ self.discount ** np.arange(self.cost.shape[1])


def sample_futures(problem: Problem, count: int, rng: np.random.Generator, flatten: bool = False) -> list[Future]:
    """A Latin hypercube: in each period, the futures are spread evenly over what may happen.

    With `flatten`, rare demand states come more often than they should, which suits training.
    """
    # Period by period, so that a longer horizon begins with the same futures.
    draws = [[rng.permutation(count) + rng.random(count) for _ in range(2)] for _ in range(problem.periods)]
    for_flow, for_demand = np.swapaxes(draws, 0, 1) / count
    flows = (for_flow[..., None] > np.cumsum(problem.flows.chance)[:-1]).sum(axis=-1)
    states = np.full((problem.periods, count), problem.demand.start)
    for period in range(problem.periods - 1):
        chances = problem.demand.transition[period][states[period]] ** (0.4 if flatten else 1)
        bounds = np.cumsum(chances / chances.sum(axis=1, keepdims=True), axis=1)[:, :-1]
        states[period + 1] = (for_demand[period][:, None] > bounds).sum(axis=1)
    return [Future(*pair) for pair in zip(states.T, flows.T, strict=True)]


def follow(rule: Rule, future: Future, whole: bool) -> Array:
    """[period, position]"""
    state, positions = rule.model.start, []
    for period, (demand, flow) in enumerate(zip(future.demand, future.flow, strict=True)):
        positions.append(rule.choice(period, demand, state, whole).position(whole))
        state = rule.model.successors[period][flow] @ positions[-1]
    return np.array(positions)


def simulate(rule: Rule, futures: list[Future], whole: bool, world: Model | None = None) -> Outcomes:
    """The rule's costs in `world`, which is by default the model that it decides on."""
    world = world or rule.model
    positions = np.array([follow(rule, future, whole) for future in futures])
    cost, unmet, overrun = np.zeros((3, *positions.shape[:2]))
    for period in range(world.problem.periods):
        factors = world.problem.demand.factors[period, [future.demand[period] for future in futures]]
        # In order of staff, each solve of the operating cost starts near the last.
        for index in np.argsort(positions[:, period] @ world.stages[period].effective.sum(axis=0) / factors):
            at = index, period
            cost[at], unmet[at], overrun[at] = world.charge(period, positions[at], factors[index], cautious=False)
    return Outcomes(positions, cost, unmet, overrun, world.problem.discount)


def expected_path(rule: Rule, whole: bool, width: int = 8) -> Array:
    """[period, position] when turnover and learning are at their means and demand stays in its first state.

    In whole people, a size that suits one period can leave the next a bad choice. So a beam search keeps the `width`
    sequences of classes whose decisions have cost least, in all, beyond the best fractional ones.
    """
    model, problem = rule.model, rule.model.problem
    beam: list[tuple[float, list[Array], Array]] = [(0.0, [], model.start)]
    for period in range(problem.periods):
        longer = []
        for regret, path, state in beam:
            choice = rule.choice(period, problem.demand.start, state, whole)
            options = choice.options(1 + width // 8) if whole and width > 1 else [(0.0, choice.position(whole))]
            for extra, position in options:
                successor = model.mean_successors[period] @ position
                longer.append((regret + problem.discount**period * extra, [*path, position], successor))
        beam = sorted(longer, key=lambda entry: entry[0])[:width]
    return np.array(beam[0][1])
