"""What a rule is, and Senderovich's two: the myopic one and the mean-flow LP."""

from typing import Protocol

import numpy as np

from wfp.arrays import Array
from wfp.hiring.choice import Choice
from wfp.hiring.program import Model, Program


class Rule(Protocol):
    """A way to decide, from the period, the demand state and the workforce's state."""

    model: Model

    def choice(self, period: int, demand: int, state: Array, whole: bool) -> Choice: ...


class MeanFlow:
    """Model 2: one LP to the end of the horizon at mean turnover, learning and demand, solved again each period."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._programs: dict[int, Program] = {}
        self._factors: dict[tuple[int, int], Array] = {}

    def choice(self, period: int, demand: int, state: Array, whole: bool = False) -> Choice:
        problem = self.model.problem
        if period not in self._programs:
            self._programs[period] = Program(self.model, range(period, problem.periods))
        program = self._programs[period]
        if (period, demand) not in self._factors:
            # The LP makes for the same staff from any state, so one look at the operating cost there serves them all.
            self._factors[period, demand] = problem.demand.expected(period, demand)
            program.refine(state, self._factors[period, demand])
        program.take_cuts()
        return Choice(program, state, self._factors[period, demand], program.lower, program.upper)


class Myopic:
    """Model 1: recruit what is cheapest for the period in which the recruits arrive; make moves for this one alone.

    One period bears only its share of a hiring cost, since whoever stays saves a hire in the next (Gans and Zhou).
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self._programs: dict[tuple[int, int], Program] = {}
        self._factors: dict[tuple[int, int], Array] = {}

    def choice(self, period: int, demand: int, state: Array, whole: bool = False) -> Choice:
        problem, now = self.model.problem, self.model.stages[period]
        ahead = problem.intake.lead_time if period + problem.intake.lead_time < problem.periods else 0
        if (period, demand) not in self._factors:
            self._factors[period, demand] = problem.demand.expected(period, demand)[: ahead + 1]
            for each in {0, ahead}:
                self._program(period, each).refine(state, self._factors[period, demand][: each + 1], [each])
        factors, lower, upper = self._factors[period, demand], now.lower.copy(), now.upper.copy()
        if ahead < problem.intake.lead_time:
            upper[0] = 0
        if ahead and problem.moves:
            moves = Choice(self._program(period, 0), state, factors[:1], lower, np.append(0, upper[1:]))
            position = moves.position(whole)
            lower[2:] = upper[2:] = position[len(state) + 2 :]
        return Choice(self._program(period, ahead), state, factors, lower, upper)

    def _program(self, period: int, ahead: int) -> Program:
        """Counts only the period `ahead` of this one, and this one's share of the hiring costs."""
        if (period, ahead) not in self._programs:
            model, problem, arrival = self.model, self.model.problem, period + ahead
            kept = problem.discount * (1 - model.turnover[arrival]) * (arrival + 1 < problem.periods)
            outlay = np.zeros(2 + len(problem.moves))
            outlay[0] = problem.intake.cost[period] + sum(
                problem.discount**age * model.stages[period + age].costs["training"][column]
                for age, column in enumerate(model.stages[period].classes[:ahead].argmax(axis=1))
            )
            outlay[2:] = [move.cost[period] * (move.target is not None) for move in problem.moves]
            saved = outlay * kept[[0, 0, *(move.target or 0 for move in problem.moves)]]
            counted = np.eye(ahead + 1)[ahead]
            window = range(period, arrival + 1)
            self._programs[period, ahead] = Program(model, window, counted, outlay * (ahead > 0) - saved, idle=True)
        program = self._programs[period, ahead]
        program.take_cuts()
        return program
