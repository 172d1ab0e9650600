"""The hiring problem, as plain arrays. Axes are [period], [level], [flow] and [state], in that order."""

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from wfp.arrays import Array


class Operating(NamedTuple):
    """The cost of operating one period with a given staff, wages apart."""

    value: float
    slope: Array
    """The change in `value` for one more head at each level."""
    unmet: float = 0.0
    """The part of `value` that is the price of uncovered hours, and not cash."""


class OperatingCost(Protocol):
    """Convex, at least zero, and never rising with the staff.

    It is stated at the expected demand. Twice the demand with twice the staff costs twice as much, so at `f` times
    that demand the cost is `f * at(period, staff / f)`, and one set of cuts serves every demand state.
    """

    def at(self, period: int, staff: Array) -> Operating: ...


@dataclass(frozen=True)
class Flows:
    """What may happen to the people at a period's end."""

    chance: Array
    """[flow]"""
    turnover: Array
    """[period, flow, level]: the share who leave."""
    learning: Array
    """[period, flow, level]: the share of those who stay that reach the next level."""


@dataclass(frozen=True)
class DemandStates:
    """A Markov chain for the level of demand. A period begins with its state known."""

    factors: Array
    """[period, state]: demand as a multiple of the one that the operating cost is stated at."""
    transition: Array
    """[period, state, next state]"""
    start: int = 0

    @classmethod
    def certain(cls, periods: int) -> "DemandStates":
        return cls(np.ones((periods, 1)), np.ones((periods, 1, 1)))

    def expected(self, period: int, state: int) -> Array:
        """The mean factor in this period and in each later one."""
        chance, means = np.eye(self.factors.shape[1])[state], []
        for factors, transition in zip(self.factors[period:], self.transition[period:], strict=True):
            means.append(chance @ factors)
            chance = chance @ transition
        return np.array(means)


@dataclass(frozen=True)
class Intake:
    """Recruiting into the first level. A class's age is the periods since it was decided on."""

    cost: Array
    cap: Array
    lead_time: int
    dropout: float = 0.0
    course: float = 0.0
    """The periods of paid training, which end the lead time."""
    trainee_pay: Array | None = None
    ramp: tuple[float, ...] = ()
    """Productivity in each of the first periods at work."""
    booked: Array | None = None
    """Recruits whose class is already fixed, by the period in which it would have been decided on."""
    under_way: tuple[float, ...] = ()
    """Recruits of age 1, 2, ... when the plan begins."""
    class_min: int = 1
    class_max: float = np.inf


@dataclass(frozen=True)
class Move:
    """A decision that takes effect at once: a lateral hire (no source), a promotion, or a redundancy (no target)."""

    source: int | None
    target: int | None
    cost: Array
    cap: Array


@dataclass(frozen=True)
class Limit:
    """A limit that chance can break, and the price of each unit over it in one period."""

    most: Array
    price: float


@dataclass(frozen=True)
class Problem:
    """Recruit, move and release people at the least expected discounted cost."""

    heads: Array
    """[level], when the plan begins."""
    wages: Array
    """[period, level]"""
    flows: Flows
    demand: DemandStates
    intake: Intake
    operating: OperatingCost
    discount: float = 1.0
    moves: tuple[Move, ...] = ()
    limits: dict[str, Limit] = field(default_factory=dict)
    """On "seats" and on the "budget"."""

    @property
    def periods(self) -> int:
        return len(self.wages)
