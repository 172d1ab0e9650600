"""The linear program over a window of periods, at mean rates. Every rule is made of these."""

from collections.abc import Iterable

import numpy as np

from wfp.arrays import Array
from wfp.hiring.dynamics import first_state, stage
from wfp.hiring.problem import Problem
from wfp.hiring.surface import Surface
from wfp.lp import LinearProgram


class Model:
    """A problem with each period's matrices, and what is known so far of its operating cost."""

    def __init__(self, problem: Problem, tolerance: float, surfaces: list[Surface] | None = None) -> None:
        flows, periods = problem.flows, range(problem.periods)
        self.problem, self.tolerance = problem, tolerance
        self.start = first_state(problem)
        self.stages = [stage(problem, period) for period in periods]
        self.cash = [each.cash for each in self.stages]
        self.successors = [
            np.array(
                [self.stages[t].successor(*flow) for flow in zip(flows.turnover[t], flows.learning[t], strict=True)]
            )
            for t in periods
        ]
        """[period][flow, state, position]"""
        self.turnover, self.learning = flows.chance @ flows.turnover, flows.chance @ flows.learning
        self.mean_successors = [self.stages[t].successor(self.turnover[t], self.learning[t]) for t in periods]
        self.surfaces = surfaces or [Surface(problem.operating, t, problem.wages[t], tolerance) for t in periods]
        self.unit = float(problem.wages.mean()) or 1.0
        """Money is counted in wages inside the programs, which keeps them well scaled."""

    def charge(self, period: int, position: Array, factor: float, cautious: bool = True) -> tuple[float, float, float]:
        """All that a period costs, and the parts that are the price of uncovered hours and of going over limits."""
        now = self.stages[period]
        operating, unmet = self.surfaces[period].at(now.effective @ position, factor, cautious)
        overrun = sum(
            limit.price * max(now.limited[name] @ position - limit.most[period], 0)
            for name, limit in self.problem.limits.items()
        )
        return float(self.cash[period] @ position) + operating + overrun, unmet, overrun


class Program:
    """The periods of `window` as one LP, and after them a cost-to-go that cuts may raise from zero.

    Each period has these columns: its position, the demand factor, the operating cost, and the excess over each limit.
    `counted` says whose running costs count; `decision_cost` replaces the first period's cost of each decision.
    With `idle`, nothing is decided after the first period. `salvage` is a credit on the last position.
    """

    def __init__(
        self,
        model: Model,
        window: range,
        counted: Array | None = None,
        decision_cost: Array | None = None,
        idle: bool = False,
        salvage: Array | None = None,
    ) -> None:
        problem, states, size = model.problem, len(model.start), len(model.cash[0])
        self.model, self.window = model, window
        self._size, self._width = size, size + 2 + len(problem.limits)
        self._columns = len(window) * self._width + 1
        self._ahead = np.zeros((1, size + 1))
        self._cuts_taken = [0] * len(window)
        self._given = np.array([*range(size), *range(size, self._columns - 1, self._width)], dtype=np.int32)

        cost, lower, upper = np.zeros((3, len(window), self._width))
        upper[:] = np.inf
        for at, period in enumerate(window):
            now = model.stages[period]
            prices = [limit.price / model.unit for limit in problem.limits.values()]
            cost[at] = problem.discount**at * np.array([*model.cash[period] / model.unit, 0, 1, *prices])
            cost[at, : size + 2] *= 1 if counted is None else counted[at]
            lower[at, :states] = -np.inf
            lower[at, states:size], upper[at, states:size] = now.lower, now.lower if idle and at else now.upper
        if decision_cost is not None:
            cost[0, states:size] += decision_cost / model.unit
        if salvage is not None:
            cost[-1, :size] -= salvage / model.unit
        self.lower, self.upper = lower[0, states:size], upper[0, states:size]
        self._lp = LinearProgram([*cost.ravel(), problem.discount], [*lower.ravel(), 0], [*upper.ravel(), np.inf])

        self._limit_rows: dict[str, list[int]] = {name: [] for name in problem.limits}
        for at, period in enumerate(window):
            now = model.stages[period]
            if any(move.source is not None for move in problem.moves):
                self._lp.add_rows(self._rows(at, now.staying), 0)
            for index, (name, limit) in enumerate(problem.limits.items()):
                row = self._rows(at, now.limited[name][None])
                row[0, at * self._width + size + 2 + index] = -1
                self._limit_rows[name] += list(self._lp.add_rows(row, -np.inf, limit.most[period]))
            if at:
                link = self._rows(at - 1, model.mean_successors[period - 1]) - self._rows(at, np.eye(states, size))
                self._lp.add_rows(link, 0, 0)
        self.take_cuts()

    def _rows(self, at: int, matrix: Array) -> Array:
        rows = np.zeros((len(matrix), self._columns))
        rows[:, at * self._width : at * self._width + matrix.shape[1]] = matrix
        return rows

    def take_cuts(self) -> bool:
        """Adds the cuts of the operating cost that have been found since the last time. True if there were any."""
        found = False
        for at, period in enumerate(self.window):
            cuts = self.model.surfaces[period].cuts
            if len(cuts) > self._cuts_taken[at]:
                new, self._cuts_taken[at], found = cuts[self._cuts_taken[at] :] / self.model.unit, len(cuts), True
                slopes = new[:, :-1] @ self.model.stages[period].effective
                self._lp.add_rows(self._rows(at, np.column_stack([-slopes, -new[:, -1], np.ones(len(new))])), 0)
        return found

    def add_cuts(self, values: Array, slopes: Array, positions: Array) -> None:
        """The cost-to-go is at least each value at its position, and changes by at least its slope away from there.

        A cut that says nothing new at its own position would only slow every later solve.
        """
        at_zero = values - (slopes * positions).sum(axis=1)
        known = (positions @ self._ahead[:, :-1].T + self._ahead[:, -1]).max(axis=1)
        if (new := values - known > self.model.tolerance * self.model.unit / 10).any():
            self._ahead = np.vstack([self._ahead, np.column_stack([slopes, at_zero])[new]])
            rows = self._rows(0, -slopes[new] / self.model.unit)
            rows[:, -1] = 1
            self._lp.add_rows(rows, at_zero[new] / self.model.unit)

    def solve(self, state: Array, factors: Array, lower: Array | None = None, upper: Array | None = None) -> float:
        """The least cost from this state. `lower` and `upper` replace the bounds on the first period's decisions."""
        self._lp.bound_columns(
            self._given,
            np.concatenate([state, self.lower if lower is None else lower, factors]),
            np.concatenate([state, self.upper if upper is None else upper, factors]),
        )
        return self._lp.solve() * self.model.unit

    def refine(self, state: Array, factors: Array, among: Iterable[int] | None = None) -> float:
        """Solves again until the operating cost is known at the solution, in these places of the window or in all."""
        places = list(range(len(self.window)) if among is None else among)
        self.take_cuts()
        while True:
            value, positions = self.solve(state, factors), self.positions()
            for at in places:
                period = self.window[at]
                self.model.surfaces[period].at(self.model.stages[period].effective @ positions[at], factors[at])
            if not self.take_cuts():
                return value

    def positions(self) -> Array:
        """[place in the window, position], as last solved."""
        return self._lp.values()[:-1].reshape(-1, self._width)[:, : self._size]

    def slopes(self) -> Array:
        """[position]: the cost of one more of each part of the state, and of each bound on a first decision."""
        return self._lp.slopes()[: self._size] * self.model.unit

    def limit_worth(self) -> dict[str, Array]:
        """What one more unit of each limit would save in each period, in that period's money."""
        saving = -self._lp.row_slopes() * self.model.unit
        discounts = self.model.problem.discount ** np.arange(len(self.window))
        return {name: saving[rows] / discounts for name, rows in self._limit_rows.items()}
