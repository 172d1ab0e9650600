"""One period's decision, in fractions of people or in whole classes."""

import math
from dataclasses import dataclass

import numpy as np

from wfp.arrays import Array
from wfp.hiring.problem import Intake
from wfp.hiring.program import Program

_SLACK = 1e-6


def class_count(recruits: float, intake: Intake) -> int:
    """The fewest classes that hold these recruits."""
    return max(math.ceil(recruits / intake.class_max), 1) if recruits > 0 else 0


def class_sizes(wanted: float, cap: float, intake: Intake, each_side: int = 1) -> list[int]:
    """The numbers of recruits nearest to `wanted`, from below and from above, that whole classes add up to."""
    sizes: set[int] = set()
    for size, step in ((math.floor(wanted + _SLACK), -1), (math.ceil(wanted - _SLACK), 1)):
        found = 0
        while 0 <= size <= cap + _SLACK and found < each_side:
            if class_count(size, intake) * intake.class_min <= size:
                sizes.add(size)
                found += 1
            size += step
    return sorted(sizes)


@dataclass(frozen=True)
class Choice:
    """A decision to be made: the program that judges it, and the bounds on it."""

    program: Program
    state: Array
    factors: Array
    lower: Array
    upper: Array

    def best(self, lower: Array | None = None, upper: Array | None = None) -> tuple[float, Array]:
        """The least cost and its position, in fractions of people."""
        bounds = self.lower if lower is None else lower, self.upper if upper is None else upper
        return self.program.solve(self.state, self.factors, *bounds), self.program.positions()[0]

    def position(self, whole: bool) -> Array:
        """What the rule decides. In whole people: the best of the nearest sizes, one decision after another."""
        position = self.best()[1]
        return self._dive(position, self.lower, self.upper) if whole else position

    def options(self, each_side: int) -> list[tuple[float, Array]]:
        """Positions in whole people around the best one, each with what it costs beyond that."""
        least, position = self.best()
        branches = [(least, position, self.lower, self.upper)]
        for decision in self._open():
            tried = [each for branch in branches for each in self._fix(decision, *branch[1:], each_side)]
            branches = sorted(tried, key=lambda branch: branch[0])[: 4 * each_side]
        return [(value - least, position) for value, position, _, _ in branches]

    def _open(self) -> list[int]:
        return [int(decision) for decision in np.flatnonzero(self.lower < self.upper)]

    def _dive(self, position: Array, lower: Array, upper: Array) -> Array:
        for decision in self._open():
            if len(sizes := self._sizes(decision, position, 1)) == 1 and self._at(decision, position, sizes[0]):
                lower, upper = lower.copy(), upper.copy()
                lower[decision] = upper[decision] = position[len(self.state) + decision] = sizes[0]
            else:
                _, position, lower, upper = min(self._fix(decision, position, lower, upper, 1), key=lambda b: b[0])
        return position

    def _at(self, decision: int, position: Array, size: int) -> bool:
        return abs(position[len(self.state) + decision] - size) <= _SLACK

    def _sizes(self, decision: int, position: Array, each_side: int) -> list[int]:
        model, wanted = self.program.model, position[len(self.state) + decision]
        if decision == 0:
            return class_sizes(wanted, self.upper[0], model.problem.intake, each_side)
        cap = self.upper[decision]
        if (source := model.problem.moves[decision - 2].source) is not None:  # Nobody moves who is not there.
            cap = min(cap, wanted + model.stages[self.program.window[0]].staying[source] @ position)
        return class_sizes(wanted, cap, Intake(np.zeros(0), np.zeros(0), 0), each_side)

    def _fix(
        self, decision: int, position: Array, lower: Array, upper: Array, each_side: int
    ) -> list[tuple[float, Array, Array, Array]]:
        branches = []
        for size in self._sizes(decision, position, each_side):
            low, high = lower.copy(), upper.copy()
            low[decision] = high[decision] = size
            branches.append((*self.best(low, high), low, high))
        return branches
