"""The operating cost of one period, known to a tolerance from few evaluations.

Each evaluation gives a cut, which lies below a convex cost, and a point; any mix of points lies above it. Where the two
agree there is no need to evaluate again.
"""

import numpy as np

from wfp.arrays import Array
from wfp.hiring.problem import OperatingCost
from wfp.lp import LinearProgram


class Surface:
    """`cuts` holds one row for each cut: its slope for each level, then its value at no staff."""

    def __init__(self, cost: OperatingCost, period: int, wages: Array, tolerance: float) -> None:
        self._cost, self._period, self._wages, self._tolerance = cost, period, wages, tolerance
        self._unit = float(wages.mean()) or 1.0
        levels = len(wages)
        # Columns are the staff, then a weight for each point. The mix may use less staff than there is.
        self._staff = np.arange(levels, dtype=np.int32)
        self._mix = LinearProgram(np.zeros(levels))
        self._mix.add_rows(-np.eye(levels), -np.inf, 0)
        self._mix.add_rows(np.zeros((1, levels)), 1, 1)
        self._unmet, self._confirmed = np.zeros(0), 0
        self.cuts = np.zeros((0, levels + 1))
        self._evaluate(np.zeros(levels), -np.inf)

    def at(self, staff: Array, factor: float = 1.0, cautious: bool = True) -> tuple[float, float]:
        """The cost, and the part of it that is not cash. May add a cut.

        If `cautious`, it is never understated. Otherwise it is the cuts', which are mostly much the nearer.
        """
        staff = np.maximum(staff, 0) / factor
        below = max(float((self.cuts[:, :-1] @ staff + self.cuts[:, -1]).max()), 0.0)
        allowed = self._tolerance * (below + float(self._wages @ staff) + self._unit)
        self._mix.bound_columns(self._staff, staff, staff)
        value = self._mix.solve() * self._unit
        # The mix is often far above cuts that are right, so each look that finds them right earns them more trust.
        if value - below <= allowed * (1 if cautious else 1 + min(self._confirmed, 6)):
            unmet = float(self._mix.values()[len(staff) :] @ self._unmet)
            if not cautious:
                value, unmet = below, max(unmet - (value - below), 0)
        else:
            value, unmet = self._evaluate(staff, below + allowed / 2)
        return factor * value, factor * unmet

    def _evaluate(self, staff: Array, worth_a_cut: float) -> tuple[float, float]:
        value, slope, unmet = self._cost.at(self._period, staff)
        self._mix.add_column(value / self._unit, np.append(staff, 1))
        self._unmet = np.append(self._unmet, unmet)
        self._confirmed = 0 if value > worth_a_cut else self._confirmed + 1
        if value > worth_a_cut:
            self.cuts = np.vstack([self.cuts, np.append(slope, value - slope @ staff)])
        return value, unmet
