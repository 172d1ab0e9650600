"""The program in fractions: its cost is the bound, and rounding it a job at a time gives a schedule close to that."""

import time

import highspy
import numpy as np

from wfp.arrays import Array
from wfp.shifts.covering import Counts
from wfp.shifts.program import Program


class Relaxation:
    """Each solve after the first starts from the last basis. None runs past the deadline."""

    def __init__(self, program: Program, most_short: float, deadline: float) -> None:
        self._deadline, self._jobs = deadline, np.arange(program.sizes[0], dtype=np.int32)
        self._highs, rows = highspy.Highs(), program.rows
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("solver", "ipm")  # From cold, several times as fast as the simplex.
        most = np.concatenate([np.full(sum(program.sizes[:3]), np.inf), program.most_short])
        self._highs.addVars(most.size, np.zeros(most.size), most)
        upper = np.append(program.upper[:-1], most_short)
        self._highs.addRows(upper.size, program.lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)

    def least_cost(self, cost: Array) -> Array | None:
        """People by job, or None if the time ran out."""
        self._highs.changeColsCost(cost.size, self._jobs, cost)
        return self._within(np.zeros(cost.size), np.full(cost.size, np.inf))

    def dive(self, taken: Array) -> Counts:
        """Rounds up the jobs that are nearest to it and lets the others adjust, until all are whole or none can be."""
        most, hurry = np.full(taken.size, np.inf), (time.monotonic() + self._deadline) / 2
        while fractions := np.count_nonzero(taken - floor(taken) > 1e-6):
            least = floor(taken)
            nearest, raised = np.argsort(least - taken, kind="stable")[:fractions], least.copy()
            # A small centre's fractions are all small, and rounding up many at once would add most of a staff.
            allowance = taken.sum() * (0.001 if time.monotonic() < hurry else 0.01)
            nearest = nearest[: max(np.count_nonzero(np.cumsum((least + 1 - taken)[nearest]) < allowance), 1)]
            raised[nearest] += 1
            if (adjusted := self._within(raised, most)) is None:
                most[nearest[-1]] = least[nearest[-1]]
                if (adjusted := self._within(least, most)) is None:
                    break
            taken = adjusted
        return floor(taken)

    def _within(self, least: Array | Counts, most: Array) -> Array | None:
        if (left_s := self._deadline - time.monotonic()) <= 0:
            return None
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + left_s)  # Its clock runs on between solves.
        self._highs.changeColsBounds(most.size, self._jobs, least.astype(float), most)
        self._highs.run()
        self._highs.setOptionValue("solver", "simplex")
        solved = self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return np.array(self._highs.getSolution().col_value[: most.size]) if solved else None


def floor(taken: Array) -> Counts:
    return np.floor(taken + 1e-6).astype(int)
