"""The stochastic dynamic program, solved by cuts (stochastic dual dynamic programming, Pereira and Pinto 1991).

There is one small LP for each period and demand state. Cuts under its expected cost-to-go make its value a lower
bound. The policy's cost exceeds that bound by the expected sum of the Bellman residuals along its paths. Residuals are
small and never negative, so a few paths measure the gap far better than many paths' costs would.
"""

from dataclasses import dataclass

import numpy as np

from wfp.hiring.choice import Choice
from wfp.hiring.futures import Future, follow, sample_futures
from wfp.hiring.program import Model, Program
from wfp.hiring.rules import MeanFlow
from wfp.lp import Array
from wfp.progress import Progress, silent

_ROUND = 12
"""Passes between two measurements of the gap."""


@dataclass(frozen=True)
class Bound:
    """No policy costs less than `lower`; this one, in fractions of people, costs `estimate`, give or take `error`."""

    lower: float
    estimate: float
    error: float
    """One standard error."""
    iterations: int

    @property
    def gap(self) -> float:
        return (self.estimate - self.lower) / self.estimate if self.estimate > 0 else 0.0


class Dynamic:
    """The rule that weighs each decision by its expected cost over all that may follow. It must be trained."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._programs: dict[tuple[int, int], Program] = {}
        demand = model.problem.demand
        self._states = [np.array([demand.start])]
        """The demand states that each period can be in."""
        for transition in demand.transition[:-1]:
            self._states.append(np.flatnonzero(transition[self._states[-1]].any(axis=0)))
        for period, states in enumerate(self._states):
            self._programs |= {(period, int(state)): Program(model, range(period, period + 1)) for state in states}
        # Without cuts the policy would hire nobody, so the first ones are made where the mean-flow plan goes.
        self._improve(MeanFlow(model).choice(0, demand.start, model.start).program.positions())

    def choice(self, period: int, demand: int, state: Array, whole: bool = False) -> Choice:
        program = self._programs[period, demand]
        factors = self.model.problem.demand.factors[period, demand : demand + 1]
        return Choice(program, state, factors, program.lower, program.upper)

    def train(
        self, gap: float, rng: np.random.Generator, most: int = 300, paths: int = 16, progress: Progress = silent
    ) -> Bound:
        """Adds cuts until the gap is under `gap`, or for `most` passes. Then measures it on `paths` fresh futures."""
        problem, passes = self.model.problem, 0
        while True:
            for index, future in enumerate(sample_futures(problem, _ROUND, rng)):
                self.explore(future, look=index % 4 == 1)
            passes += _ROUND
            progress("Solving the dynamic program", passes, most)
            # A glance at three paths spares the full measurement while the gap is still wide.
            if passes >= most or self.calculate_bound(sample_futures(problem, 3, rng), passes).gap <= 0.7 * gap:
                bound = self.calculate_bound(sample_futures(problem, paths, rng), passes)
                if passes >= most or bound.gap <= gap:
                    progress("Solving the dynamic program", most, most)
                    return bound

    def explore(self, future: Future, whole: bool = False, start: Array | None = None, look: bool = True) -> None:
        """One pass: forward along this future, then back with a cut for every demand state.

        The operating cost is dear to evaluate, so without `look` the pass makes do with the cuts that it has.
        """
        state, positions = self.model.start if start is None else start, []
        for period, (demand, flow) in enumerate(zip(future.demand, future.flow, strict=True)):
            choice = self.choice(period, demand, state)
            choice.program.take_cuts()
            positions.append(choice.position(whole))
            if look:
                self.model.charge(period, positions[-1], choice.factors[0])
            state = self.model.successors[period][flow] @ positions[-1]
        self._improve(np.array(positions))

    def calculate_bound(self, futures: list[Future], iterations: int = 0) -> Bound:
        problem = self.model.problem
        for program in self._programs.values():
            program.take_cuts()
        lower = self.choice(0, problem.demand.start, self.model.start).best()[0]
        excess = np.zeros(len(futures))
        for index, future in enumerate(futures):
            for period, position in enumerate(follow(self, future, whole=False)):
                demand = future.demand[period]
                choice = self.choice(period, demand, position[: len(self.model.start)])
                cost = self.model.charge(period, position, choice.factors[0])[0]
                if period + 1 < problem.periods:
                    cost += problem.discount * self._to_go(period, position, np.array([demand]))[0][0]
                excess[index] += problem.discount**period * max(cost - choice.best()[0], 0)
        error = excess.std(ddof=1) / np.sqrt(len(excess))
        return Bound(lower, lower + float(excess.mean()), float(error), iterations)

    def _improve(self, positions: Array) -> None:
        for period in reversed(range(len(positions) - 1)):
            for following in self._states[period + 1]:
                self._programs[period + 1, following].take_cuts()
            states = self._states[period]
            for demand, value, slope in zip(states, *self._to_go(period, positions[period], states), strict=True):
                self._programs[period, demand].add_cut(value, slope, positions[period])

    def _to_go(self, period: int, position: Array, demands: Array) -> tuple[Array, Array]:
        """The expected value of the next period's programs, and its slope, from each of these demand states."""
        problem, successors = self.model.problem, self.model.successors[period]
        transition = problem.demand.transition[period][demands]
        values, slopes = np.zeros(transition.shape[1]), np.zeros((transition.shape[1], len(position)))
        for following in np.flatnonzero(transition.any(axis=0)):
            program, factors = self._programs[period + 1, following], problem.demand.factors[period + 1, [following]]
            for chance, successor in zip(problem.flows.chance, successors, strict=True):
                values[following] += chance * program.solve(successor @ position, factors)
                slopes[following] += chance * program.slopes()[: len(successor)] @ successor
        return transition @ values, transition @ slopes
