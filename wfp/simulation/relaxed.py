"""A better first schedule: a linear program on the service curves' pieces, rounded a few tours at a time."""

import time

import numpy as np
from scipy import sparse

from wfp.lp import LinearProgram
from wfp.simulation.desk import People
from wfp.simulation.greedy import fill_floor
from wfp.simulation.scenario import Array
from wfp.simulation.trials import Outlook

_WEEKS = 32


def relaxed_start(outlook: Outlook, deadline: float) -> People:
    """Rounds up the tours nearest their next whole number and solves again. Out of time, it rounds the rest at once."""
    program, tours = _program(outlook), np.arange(len(outlook.desk.cost), dtype=np.int32)
    least = np.zeros(len(tours))
    while True:
        program.solve()
        people = program.values()[tours]
        whole = np.floor(people + 1e-6)
        part = people - whole
        left = part.sum()
        if left < 0.5 or time.monotonic() > deadline:
            whole[np.argsort(-part)[: round(left)]] += 1
            return fill_floor(outlook.desk, whole.astype(np.int64))
        chosen = np.argsort(-part)[: max(1, int(left / 8))]
        least = np.maximum(least, whole)
        least[chosen] = whole[chosen] + 1
        program.bound_columns(tours, least, np.full(len(tours), np.inf))


def _program(outlook: Outlook) -> LinearProgram:
    """Columns: people by tour; people on each piece of each curve; the service gained; each week's shortfall."""
    desk = outlook.desk
    intervals, tours = desk.cover.shape
    pieces = [
        _pieces(heads, scale * missed, floor)
        for heads, missed, scale, floor in zip(*desk.curves, outlook.scale, desk.floor, strict=True)
    ]
    width, saved = (np.concatenate(each) for each in zip(*pieces, strict=True))
    interval = np.repeat(np.arange(intervals), [len(each) for each, _ in pieces])
    service = np.quantile(outlook.trial.service, (np.arange(_WEEKS) + 0.5) / _WEEKS)
    unit = desk.cost.mean()
    program = LinearProgram(
        np.concatenate([desk.cost, 0 * width, [0], np.full(_WEEKS, desk.penalty / _WEEKS)]) / unit,
        np.concatenate([np.zeros(tours + len(width)), [-np.inf], np.zeros(_WEEKS)]),
        np.concatenate([np.full(tours, np.inf), width, np.full(1 + _WEEKS, np.inf)]),
    )
    on_piece = sparse.csr_array((np.ones(len(width)), (interval, np.arange(len(width)))), (intervals, len(width)))
    program.add_rows(sparse.hstack([desk.cover, -on_piece]), desk.floor)
    points = 100 / outlook.calls
    at_floor = outlook.missed(desk.floor).sum() - outlook.total_missed
    program.add_rows(np.concatenate([np.zeros(tours), saved * points, [-1]])[None], at_floor * points)
    gain_and_shortfall = [sparse.csr_array((_WEEKS, tours + len(width))), np.ones((_WEEKS, 1)), np.eye(_WEEKS)]
    program.add_rows(sparse.hstack(gain_and_shortfall), 100 * (desk.target - service))
    return program


def _pieces(heads: Array, missed: Array, floor: float) -> tuple[Array, Array]:
    """The convex hull of one curve above the floor: each piece's people, and the calls that one of them saves."""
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
    return width[useful], -(change / width)[useful]
