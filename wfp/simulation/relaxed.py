"""A better first schedule: a linear program on the service curves' pieces, rounded a few tours at a time."""

import time

import highspy
import numpy as np
from scipy import sparse

from wfp.arrays import Array
from wfp.lp import LinearProgram
from wfp.simulation.desk import People
from wfp.simulation.greedy import fill_floor
from wfp.simulation.trials import Outlook

_WEEKS = 32


class _TimedProgram(LinearProgram):
    def solve_by(self, deadline: float) -> bool:
        """Whether it reached the optimum. HiGHS counts its limit over all of a model's runs."""
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + max(deadline - time.monotonic(), 0))
        self._highs.run()
        return self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal


def relaxed_start(outlook: Outlook, deadline: float, rng: np.random.Generator) -> People:
    """Rounds up the tours nearest their next whole number and solves again. Out of time, it rounds the rest at once."""
    program, tours = _program(outlook, rng), np.arange(len(outlook.desk.cost), dtype=np.int32)
    least, people = np.zeros(len(tours)), outlook.trial.people.astype(float)
    while True:
        if solved := program.solve_by(deadline):
            people = program.values()[tours]
        whole = np.floor(people + 1e-6)
        part = people - whole
        left = part.sum()
        if left < 0.5 or not solved:
            whole[np.argsort(-part)[: round(left)]] += 1
            return fill_floor(outlook.desk, whole.astype(np.int64))
        chosen = np.argsort(-part)[: max(1, int(left / 8))]
        least = np.maximum(least, whole)
        least[chosen] = whole[chosen] + 1
        program.bound_columns(tours, least, np.full(len(tours), np.inf))


def _program(outlook: Outlook, rng: np.random.Generator) -> _TimedProgram:
    """Columns: people by tour; people on each piece of each curve; the service gained; each week's shortfall."""
    desk = outlook.desk
    intervals, tours = desk.cover.shape
    heads, missed = desk.curves
    # The curves are S-shaped, and a straight piece across the bend would promise service that is not there.
    bend = heads[np.arange(intervals), np.argmin(np.diff(missed) / np.diff(heads), axis=1)]
    floor = np.maximum(desk.floor, bend * (desk.cover.sum(axis=1) > 0))
    pieces = [_pieces(*each) for each in zip(heads, missed * outlook.scale[:, None], floor, strict=True)]
    width, saved = (np.concatenate(each) for each in zip(*pieces, strict=True))
    interval = np.repeat(np.arange(intervals), [len(each) for each, _ in pieces])
    service = np.quantile(outlook.trial.service, (np.arange(_WEEKS) + 0.5) / _WEEKS)
    unit = desk.cost.mean()
    cost = desk.cost * (1 + 1e-3 * rng.random(tours))  # Thousands of tours at one price stall the simplex method.
    program = _TimedProgram(
        np.concatenate([cost, np.zeros(len(width)), [0], np.full(_WEEKS, desk.penalty / _WEEKS)]) / unit,
        np.concatenate([np.zeros(tours + len(width)), [-np.inf], np.zeros(_WEEKS)]),
        np.concatenate([np.full(tours, np.inf), width, np.full(1 + _WEEKS, np.inf)]),
    )
    on_piece = sparse.csr_array((np.ones(len(width)), (interval, np.arange(len(width)))), (intervals, len(width)))
    # Rows for the change from one interval to the next say the same with an eighth of the entries.
    steps = desk.change @ floor
    program.add_rows(desk.change @ sparse.hstack([desk.cover, -on_piece]), steps, steps)
    points = 100 / outlook.calls
    at_floor = outlook.missed(floor).sum() - outlook.total_missed
    program.add_rows(np.concatenate([np.zeros(tours), saved * points, [-1]])[None], at_floor * points)
    gain_and_shortfall = [sparse.csr_array((_WEEKS, tours + len(width))), np.ones((_WEEKS, 1)), np.eye(_WEEKS)]
    program.add_rows(sparse.hstack(gain_and_shortfall), 100 * (desk.target - service))
    return program


def _pieces(heads: Array, missed: Array, floor: float) -> tuple[Array, Array]:
    """The people on each piece of a curve's convex hull, and the calls that each saves. The last saves none."""
    hull = [(floor, float(np.interp(floor, heads, missed)))]
    for x, y in zip(heads[heads > floor].tolist(), missed[heads > floor].tolist(), strict=True):
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (y1 - y0) * (x - x0) < (y - y0) * (x1 - x0):
                break
            hull.pop()
        hull.append((x, y))
    width, change = np.diff(hull, axis=0).T
    useful = -change / width > 1e-3
    return np.append(width[useful], np.inf), np.append(-(change / width)[useful], 0)
