"""A centre's hiring problem solved, and its rules run on common futures."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wfp.arrays import Array
from wfp.hiring.dynamic import Bound, Dynamic
from wfp.hiring.futures import Future, Outcomes, expected_path, sample_futures, simulate
from wfp.hiring.problem import Problem
from wfp.hiring.program import Model, Program
from wfp.hiring.rules import MeanFlow, Myopic, Rule
from wfp.planning.centre import Centre
from wfp.planning.periods import Workload, workload
from wfp.planning.problem import hiring_problem, reported_periods, solved_edges, with_margin
from wfp.progress import Progress, silent
from wfp.shifts.operating import SHORT

RULES = ("dynamic", "mean_flow", "myopic")


@dataclass(frozen=True)
class Solution:
    centre: Centre
    work: Workload
    model: Model
    bound: Bound
    rules: dict[str, Rule]
    """The three, and "safer" if safety is asked for."""

    @property
    def reported(self) -> int:
        return reported_periods(self.centre.config)

    @property
    def whole(self) -> bool:
        return self.centre.config.recruiting.whole_people

    @property
    def chosen(self) -> str:
        return "safer" if "safer" in self.rules else self.centre.config.solver.rule

    @cached_property
    def path(self) -> Array:
        """[period, position] along the expected future."""
        return expected_path(
            self.rules[self.chosen], self.whole, width=8 if self.centre.config.solver.rule == "dynamic" else 1
        )

    @cached_property
    def futures(self) -> list[Future]:
        config = self.centre.config
        return sample_futures(self.model.problem, config.solver.futures, np.random.default_rng([config.seed, 1]))

    def run(self, rule: str, whole: bool | None = None) -> Outcomes:
        return simulate(self.rules[rule], self.futures, self.whole if whole is None else whole, self.model)

    def chance_short(self, outcomes: Outcomes) -> Array:
        """[period]: of over 1% of the required hours going uncovered."""
        allowed = [SHORT * each.required_hours * each.cost.terms.uncovered for each in self.work.periods]
        return (outcomes.unmet > np.array(allowed) + 1e-9).mean(axis=0)[: self.reported]


def model_of(centre: Centre, problem: Problem) -> Model:
    return Model(problem, tolerance=centre.config.solver.gap / 2)


def trained(centre: Centre, model: Model, progress: Progress = silent) -> tuple[Dynamic, Bound]:
    config, policy = centre.config, Dynamic(model)
    rng = np.random.default_rng([config.seed, 0])
    return policy, policy.train(config.solver.gap, rng, whole=config.recruiting.whole_people, progress=progress)


def rule_named(name: str, centre: Centre, model: Model) -> Rule:
    return trained(centre, model)[0] if name == "dynamic" else MeanFlow(model) if name == "mean_flow" else Myopic(model)


def _priced(centre: Centre) -> tuple[Centre, Workload, Model]:
    """An uncovered hour's default price is tripled while a peak of expected demand is not worth hiring for."""
    best, fewest = None, np.inf
    for factor in (1, 3, 9):
        trial = replace(centre, tilt={**centre.tilt, "uncovered": factor})
        work = workload(trial, solved_edges(trial))
        model = model_of(trial, hiring_problem(trial, work))
        hours = _avoidable_hours(model, work, reported_periods(centre.config))
        if best is not None and hours > 0.7 * fewest:
            break
        best, fewest = (trial, work, model), hours
        if not hours or centre.config.costs.uncovered or model.problem.limits:
            break
    assert best is not None
    return best


def _avoidable_hours(model: Model, work: Workload, reported: int) -> float:
    """What the mean-flow plan leaves uncovered in periods that it could have recruited more for."""
    plan = MeanFlow(model).choice(0, model.problem.demand.start, model.start).program.positions()
    lead, hours = model.problem.intake.lead_time, 0.0
    for at, period in enumerate(work.periods[lead:reported], lead):
        if plan[at - lead][len(model.start)] < model.stages[at - lead].upper[0] - 1e-6:
            uncovered = model.charge(at, plan[at], 1.0)[1] / period.cost.terms.uncovered
            hours += uncovered * (uncovered > SHORT / 2 * period.required_hours)
    return hours


def solve(centre: Centre, progress: Progress = silent) -> Solution:
    progress("Working out the need", 0, 1)
    (centre, work, model), solver = _priced(centre), centre.config.solver
    progress("Working out the need", 1, 1)
    dynamic, bound = trained(centre, model, progress)
    rules: dict[str, Rule] = {"dynamic": dynamic, "mean_flow": MeanFlow(model), "myopic": Myopic(model)}
    if solver.safety:
        safer = Model(with_margin(model.problem, solver.safety), model.tolerance, model.surfaces)
        rules["safer"] = rule_named(solver.rule, centre, safer)
    return Solution(centre, work, model, bound, rules)


def quick_outlook(centre: Centre, periods: int) -> tuple[float, float]:
    """Cash and recruits over the first periods, from one mean-flow LP: enough to tell how a change moves them."""
    work = workload(centre, solved_edges(centre, periods))
    model = Model(hiring_problem(centre, work), tolerance=2e-4)
    program, demand = Program(model, range(len(work.periods))), model.problem.demand
    program.refine(model.start, np.ones(len(demand.factors)))
    cash = recruits = 0.0
    for period, position in enumerate(program.positions()[:periods]):
        cost, unmet = model.charge(period, position, 1.0)
        cash += cost - unmet - model.overrun(period, position)
        recruits += float(model.stages[period].classes[0] @ position)
    return cash, recruits
