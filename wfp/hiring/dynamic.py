"""The stochastic dynamic program, solved by cuts (stochastic dual dynamic programming, Pereira and Pinto 1991).

There is one small LP for each period and demand state. Cuts under its expected cost-to-go make its value a lower
bound. The policy's cost exceeds that bound by the expected sum of the Bellman residuals along its paths. Residuals are
small and never negative, so a few paths measure the gap far better than many paths' costs would.
"""

from dataclasses import dataclass

import numpy as np

from wfp.arrays import Array
from wfp.hiring.choice import Choice
from wfp.hiring.futures import Future, sample_futures
from wfp.hiring.program import Model, Program
from wfp.hiring.rules import MeanFlow
from wfp.progress import Progress, silent

_BATCH, _BATCHES = 4, 4
"""Passes that go back together, and such batches between two measurements of the gap."""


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
        self._improve(self._first_guesses())

    def choice(self, period: int, demand: int, state: Array, whole: bool = False) -> Choice:
        program = self._programs[period, demand]
        factors = self.model.problem.demand.factors[period, demand : demand + 1]
        return Choice(program, state, factors, program.lower, program.upper)

    def train(
        self,
        gap: float,
        rng: np.random.Generator,
        most: int = 400,
        paths: int = 16,
        whole: bool = False,
        sharpen: bool = True,
        progress: Progress = silent,
    ) -> Bound:
        """Adds cuts until the gap on `paths` fresh futures is under `gap`, or for `most` passes.

        With `whole`, some passes go in whole classes, which lead to states that fractions never do.
        """
        problem, passes = self.model.problem, 0
        while True:
            for batch in range(_BATCHES):
                futures = sample_futures(problem, _BATCH, rng, flatten=batch % 2 == 0)
                self._improve(
                    np.array([self._explore(future, whole and at == 1, at == 0) for at, future in enumerate(futures)])
                )
            passes += _BATCHES * _BATCH
            progress("Solving the dynamic program", passes, most)
            # A glance at a few paths spares the full measurement while the gap is still wide.
            if passes >= most or self.calculate_bound(sample_futures(problem, 4, rng)).gap <= 0.9 * gap:
                if sharpen:
                    self._sharpen(rng)
                bound = self.calculate_bound(sample_futures(problem, paths, rng), passes)
                if passes >= most or bound.gap <= gap:
                    progress("Solving the dynamic program", most, most)
                    return bound

    def calculate_bound(self, futures: list[Future], iterations: int = 0) -> Bound:
        problem = self.model.problem
        for program in self._programs.values():
            program.take_cuts()
        lower = self.choice(0, problem.demand.start, self.model.start).best()[0]
        excess = np.zeros(len(futures))
        for index, future in enumerate(futures):
            state = self.model.start
            for period, (demand, flow) in enumerate(zip(future.demand, future.flow, strict=True)):
                choice = self.choice(period, demand, state)
                value, position = choice.best()
                cost = self.model.charge(period, position, choice.factors[0])[0]
                if period + 1 < problem.periods:
                    cost += problem.discount * self._to_go(period, position, np.array([demand]))[0][0]
                excess[index] += problem.discount**period * max(cost - value, 0)
                state = self.model.successors[period][flow] @ position
        error = excess.std(ddof=1) / np.sqrt(len(excess))
        return Bound(lower, lower + float(excess.mean()), float(error), iterations)

    def _first_guesses(self) -> Array:
        """[path, period, position]: the mean-flow plan, scaled over the range that demand may take.

        Left to itself, a policy with few cuts hires too little, and spends many passes where no good one goes.
        """
        model, demand = self.model, self.model.problem.demand
        plan = MeanFlow(model).choice(0, demand.start, model.start).program.positions()
        for period, position in enumerate(plan):
            for scale in (0.9, 1.04, 1.12):
                model.charge(period, scale * position, 1.0)
        reach = 0.4 * np.ptp(demand.factors, axis=1) + 0.06
        return plan * np.maximum(1.04 + np.outer(np.linspace(-1, 1, 10), reach), 0.1)[..., None]

    def _sharpen(self, rng: np.random.Generator) -> None:
        """More cuts around the first decision, the one that is acted on. A small gap alone leaves it loose."""
        problem, start = self.model.problem, self.model.start
        near = problem.intake.lead_time + 4
        for _ in range(2):
            choice, paths = self.choice(0, problem.demand.start, start), []
            best = choice.best()[1]
            for at, future in enumerate(sample_futures(problem, 12, rng)):
                first = best.copy()
                recruits = best[len(start)] + (1 + 0.05 * best[len(start)]) * rng.normal()
                first[len(start)] = (
                    np.clip(recruits, 0, choice.upper[0]) if problem.intake.lead_time else best[len(start)]
                )
                paths.append(self._explore(Future(future.demand[:near], future.flow[:near]), False, at < 3, first))
            self._improve(np.array(paths))

    def _explore(self, future: Future, whole: bool, look: bool, first: Array | None = None) -> Array:
        """[period, position]. The operating cost is dear to evaluate, so only some passes `look` at it."""
        state, positions = self.model.start, []
        for period, (demand, flow) in enumerate(zip(future.demand, future.flow, strict=True)):
            choice = self.choice(period, demand, state)
            choice.program.take_cuts()
            positions.append(choice.position(whole) if period or first is None else first)
            if look:
                self.model.charge(period, positions[-1], choice.factors[0])
            state = self.model.successors[period][flow] @ positions[-1]
        return np.array(positions)

    def _improve(self, paths: Array) -> None:
        """Backwards, with a cut for every demand state at each path's position."""
        for period in reversed(range(paths.shape[1] - 1)):
            for following in self._states[period + 1]:
                self._programs[period + 1, following].take_cuts()
            states, positions = self._states[period], np.unique(paths[:, period], axis=0)
            found = [self._to_go(period, position, states) for position in positions]
            values, slopes = (np.stack(each, axis=1) for each in zip(*found, strict=True))
            for demand, value, slope in zip(states, values, slopes, strict=True):
                self._programs[period, demand].add_cuts(value, slope, positions)

    def _to_go(self, period: int, position: Array, demands: Array) -> tuple[Array, Array]:
        """The expected value of the next period's programs, and its slope, from each of these demand states."""
        problem, successors = self.model.problem, self.model.successors[period]
        transition = problem.demand.transition[period][demands]
        values, slopes = np.zeros(transition.shape[1]), np.zeros((transition.shape[1], len(position)))
        for following in np.flatnonzero(transition.any(axis=0)).tolist():
            program, factors = self._programs[period + 1, following], problem.demand.factors[period + 1, [following]]
            for chance, successor in zip(problem.flows.chance, successors, strict=True):
                values[following] += chance * program.solve(successor @ position, factors)
                slopes[following] += chance * program.slopes()[: len(successor)] @ successor
        return transition @ values, transition @ slopes
