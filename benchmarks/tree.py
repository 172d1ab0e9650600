"""The hiring problem on its whole scenario tree, as one LP or MIP: slow, obvious, and apart from wfp's solver."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
from scipy import optimize, sparse

from wfp.hiring.problem import Problem

Sum = dict[int, float]
"""A linear expression by column. Column 0 is the constant 1."""


def add(*terms: tuple[float, Sum]) -> Sum:
    total: Sum = defaultdict(float)
    for factor, expression in terms:
        for column, value in expression.items():
            total[column] += factor * value
    return total


class Tree:
    """`levels` and `work` state the operating cost, as in `wfp.solve_hiring`."""

    def __init__(self, problem: Problem, levels: Sequence[Mapping[str, Any]], work: Any, whole: bool = False) -> None:
        self.problem, self.levels, self.work, self.whole = problem, levels, work, whole
        self.cost, self.upper, self.integer, self.rows = [0.0], [1.0], [False], list[Sum]()
        earlier = [{0: float(people)} for people in problem.intake.under_way]
        earlier += [{}] * (problem.intake.lead_time - len(earlier))
        self._node(0, 1.0, problem.demand.start, [{0: heads} for heads in problem.heads], earlier, [])

    def solve(self) -> float:
        entries = [(row, column, value) for row, each in enumerate(self.rows) for column, value in each.items()]
        rows, columns, values = zip(*entries, strict=True)
        matrix = sparse.csr_array((values, (rows, columns)), shape=(len(self.rows), len(self.cost)))
        bounds = optimize.Bounds(np.arange(len(self.cost)) == 0, self.upper)
        at_least_zero = optimize.LinearConstraint(matrix, 0)
        exact = {"mip_rel_gap": 1e-7}
        return optimize.milp(
            self.cost, integrality=self.integer, bounds=bounds, constraints=at_least_zero, options=exact
        ).fun

    def _new(self, upper: float = np.inf, integer: bool = False) -> Sum:
        self.cost.append(0.0)
        self.upper.append(upper)
        self.integer.append(integer)
        return {len(self.cost) - 1: 1.0}

    def _node(self, t: int, weight: float, state: int, heads: list[Sum], earlier: list[Sum], fresh: list[Sum]) -> None:
        """`earlier` holds the classes on their way, youngest first, and `fresh` those that may still be slow."""
        problem, intake, one = self.problem, self.problem.intake, {0: 1.0}
        booked = 0 if intake.booked is None else intake.booked[t]
        recruits = self._new(intake.cap[t] - booked, self.whole)
        if self.whole:
            count = self._new(50, True)
            self.rows.append(add((1, recruits), (-intake.class_min, count)))
            self.rows.append(add((min(intake.class_max, 1000), count), (-1, recruits)))
        *waiting, arriving = [add((1, recruits), (booked, one)), *earlier]
        fresh = [add((1 - intake.dropout, arriving)), *fresh]
        staff = [add((1, heads[0]), (1, fresh[0])), *heads[1:]]
        cash = add((intake.cost[t], recruits), (intake.cost[t] * booked, one))
        for move in problem.moves:
            people = self._new(move.cap[t], self.whole)
            cash = add((1, cash), (move.cost[t], people))
            for level, sign in ((move.source, -1), (move.target, 1)):
                if level is not None:
                    staff[level] = add((1, staff[level]), (sign, people))
        self.rows += staff
        trainees = waiting[len(waiting) - int(intake.course) :] if intake.course else []
        pay = 0 if intake.trainee_pay is None else intake.trainee_pay[t]
        cash = add((1, cash), *zip(problem.wages[t], staff, strict=True), *((pay, each) for each in trainees))
        costs = [(1.0, cash)]
        for name, limit in problem.limits.items():
            used, over = cash if name == "budget" else add(*((1, each) for each in (*staff, *trainees))), self._new()
            self.rows.append(add((limit.most[t], one), (1, over), (-1, used)))
            costs.append((limit.price, over))

        slow = add(*((speed - 1, each) for speed, each in zip(intake.ramp, fresh, strict=False)))
        spare: Sum = {}
        for level, terms in reversed(list(enumerate(self.levels))):
            work = self.work[t][level] * problem.demand.factors[t, state]
            hours = add((terms["hours"], staff[level]), (terms["hours"] * (level == 0), slow))
            overtime, bought = self._new(), self._new(work)
            spare = add((1, spare), (1, hours), (1, overtime), (1, bought), (-work, one))
            self.rows += [spare, add((terms["overtime_cap"], hours), (-1, overtime))]
            costs += [(terms["overtime_cost"], overtime), (terms["outsource_cost"], bought)]
        for column, value in add(*costs).items():
            self.cost[column] += weight * value

        outcomes = product(enumerate(problem.flows.chance), enumerate(problem.demand.transition[t, state]))
        for (flow, chance), (following, moves) in outcomes if t + 1 < problem.periods else ():
            leave, learn = problem.flows.turnover[t, flow], problem.flows.learning[t, flow]
            stay, rise = (1 - leave) * (1 - learn), (1 - leave) * learn
            after = [add((stay[i], staff[i]), (rise[i - 1] * (i > 0), staff[i - 1])) for i in range(len(staff))]
            if moves:
                thinned = [add((stay[0], each)) for each in fresh[: len(intake.ramp)]]
                self._node(t + 1, weight * chance * moves * problem.discount, following, after, waiting, thinned)
