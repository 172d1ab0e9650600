"""The one statement of how the workforce moves, what it costs and what limits it.

Everything in a period is linear in one vector, its `position`: the state that the period begins in (heads by level,
then classes by age) followed by its decisions (recruits, booked recruits, then each move). Each quantity below is
therefore a matrix, which the linear programs take as rows and the simulation multiplies by the position.
"""

from dataclasses import dataclass

import numpy as np

from wfp.arrays import Array
from wfp.hiring.problem import Problem


def advance(staff: Array, turnover: Array, learning: Array) -> Array:
    """Heads by level, along the last axis, after one period's turnover and learning."""
    stayers = staff * (1 - turnover)
    learners = stayers * learning
    heads = stayers - learners
    heads[..., 1:] += learners[..., :-1]
    return heads


def _ages(problem: Problem) -> int:
    """How long a class is remembered: until it is at work and up to speed."""
    return problem.intake.lead_time + max(len(problem.intake.ramp) - 1, 0)


def first_state(problem: Problem) -> Array:
    under_way = problem.intake.under_way
    return np.concatenate([problem.heads, under_way, np.zeros(_ages(problem) - len(under_way))])


@dataclass(frozen=True)
class Stage:
    """One period's quantities as matrices [..., position]."""

    classes: Array
    """[age]"""
    joined: Array
    """[level]: from the course, and from outside."""
    moved_in: Array
    moved_out: Array
    released: Array
    staying: Array
    """[level]: those who were there, or come from the course, and are not moved. It may not be negative."""
    at_work: Array
    effective: Array
    """[level]: at work, less what newcomers do not yet produce."""
    trainees: Array
    costs: dict[str, Array]
    limited: dict[str, Array]
    """What each limit counts."""
    lower: Array
    """[decision]"""
    upper: Array
    lead_time: int

    @property
    def cash(self) -> Array:
        return np.sum(list(self.costs.values()), axis=0)

    def successor(self, turnover: Array, learning: Array) -> Array:
        """[state, position]: the next period's state. A class at work thins out as its level does."""
        at_work = np.arange(len(self.classes) - 1) >= self.lead_time
        survival = np.where(at_work, (1 - turnover[0]) * (1 - learning[0]), 1)
        return np.vstack([advance(self.at_work.T, turnover, learning).T, survival[:, None] * self.classes[:-1]])


def stage(problem: Problem, period: int) -> Stage:
    intake, moves, levels, ages = problem.intake, problem.moves, len(problem.heads), _ages(problem)
    unit = np.eye(levels + ages + 2 + len(moves))
    heads, earlier, (recruits, booked, *moved) = np.split(unit, [levels, levels + ages])
    classes = np.vstack([recruits + booked, earlier])
    graduates = (1 - intake.dropout) * classes[intake.lead_time :]

    joined, moved_in, moved_out, released = np.zeros((4, *heads.shape))
    joined[0] = graduates[0]
    costs = {item: np.zeros(len(unit)) for item in ("wages", "recruiting", "training", "promotions", "redundancies")}
    for move, people in zip(moves, moved, strict=True):
        if move.source is None:
            joined[move.target] += people
        elif move.target is None:
            released[move.source] += people
        else:
            moved_out[move.source] += people
            moved_in[move.target] += people
        item = "recruiting" if move.source is None else "redundancies" if move.target is None else "promotions"
        costs[item] += move.cost[period] * people
    at_work = heads + joined + moved_in - moved_out - released
    staying, effective = heads - moved_out - released, at_work.copy()
    staying[0] += graduates[0]
    effective[0] -= (1 - np.array(intake.ramp)) @ graduates[: len(intake.ramp)]

    in_course = np.clip(np.arange(intake.lead_time) + 1 - (intake.lead_time - intake.course), 0, 1)
    trainees = (in_course > 0) @ classes[: intake.lead_time]
    costs["wages"] += problem.wages[period] @ at_work
    costs["recruiting"] += intake.cost[period] * classes[0]
    if intake.trainee_pay is not None:
        costs["training"] += intake.trainee_pay[period] * in_course @ classes[: intake.lead_time]
    counted = {"seats": at_work.sum(axis=0) + trainees, "budget": np.sum(list(costs.values()), axis=0)}

    fixed = 0.0 if intake.booked is None else intake.booked[period]
    return Stage(
        *(classes, joined, moved_in, moved_out, released, staying, at_work, effective, trainees, costs),
        limited={name: counted[name] for name in problem.limits},
        lower=np.array([0, fixed, *(0 for _ in moves)], dtype=float),
        upper=np.array([max(intake.cap[period] - fixed, 0), fixed, *(move.cap[period] for move in moves)], dtype=float),
        lead_time=intake.lead_time,
    )
