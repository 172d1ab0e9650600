"""Variable neighbourhood search. The quick model proposes, and only a paired test on simulated weeks accepts."""

import time
from collections.abc import Iterator

import numpy as np

from wfp.arrays import Array
from wfp.simulation.desk import People
from wfp.simulation.relaxed import relaxed_start
from wfp.simulation.results import half_width
from wfp.simulation.trials import Outlook, Trial, Weeks

_STARTS = 4
_SINGLE_MOVES = 12
_MOST_DROPPED = 40
_PATIENCE = 1000
"""Rebuilds in a row without a gain, after which the search ends early."""


def first_schedule(weeks: Weeks, greedy: People, deadline: float, rng: np.random.Generator) -> Trial:
    """The best of the greedy cover and some rounded linear programs, each on the model as the last one corrected it."""
    best = latest = weeks.trial(greedy, weeks.count)
    for _ in range(_STARTS):
        if time.monotonic() >= deadline:
            break
        rounded = weeks.trial(relaxed_start(Outlook(weeks, latest), deadline, rng), weeks.count)
        latest = weeks.trial(_descend(Outlook(weeks, rounded), rounded.people, deadline, rng), weeks.count)
        best = min(best, rounded, latest, key=lambda trial: trial.costs.mean())
    return best


def improve(weeks: Weeks, best: Trial, deadline: float, rng: np.random.Generator) -> tuple[Trial, int]:
    """The best schedule found by the deadline, and how many were simulated."""
    seen = {hash(best.people.tobytes())}
    while True:
        outlook = Outlook(weeks, best)
        for people in _neighbours(outlook, deadline, rng):
            if time.monotonic() > deadline:
                return best, len(seen) - 1
            key = hash(people.tobytes())
            if key not in seen and not weeks.desk.shortage(weeks.desk.cover @ people).any():
                seen.add(key)
                if better := _challenge(weeks, outlook, people):
                    best = better
                    break
        else:
            return best, len(seen) - 1


def _challenge(weeks: Weeks, outlook: Outlook, people: People) -> Trial | None:
    """The trial of these people, if a one-sided paired t test at 10% finds them cheaper than the incumbent."""
    best, trial = outlook.trial, None
    for count in (weeks.count // 16, weeks.count // 4):
        if count >= 6:
            # Few weeks say little about a penalty that only some weeks pay, but much about the change in service.
            trial = weeks.trial(people, count, trial)
            gain = trial.service - best.service[:count]
            hope = weeks.desk.cost @ people + outlook.fine_after(gain.mean() + half_width(gain, 0.5))
            if hope >= best.costs.mean():
                return None
    trial = weeks.trial(people, weeks.count, trial)
    saving = best.costs - trial.costs
    return trial if saving.mean() > half_width(saving, 0.8) + 1e-9 else None


def _neighbours(outlook: Outlook, deadline: float, rng: np.random.Generator) -> Iterator[People]:
    """First the model's full descent, which takes many steps for one test; then single moves; then rebuilds."""
    desk, people = outlook.desk, outlook.trial.people
    cost = outlook.cost(people)
    yield _descend(outlook, people, deadline, rng)
    costs, dropped = _moves(outlook, people, rng)
    added = costs.argmin(axis=1)
    for row in np.argsort(costs.min(axis=1))[:_SINGLE_MOVES]:
        yield _moved(people, dropped[row], added[row])
    for attempt in range(_PATIENCE):
        if time.monotonic() > deadline:
            return
        shaken = people.copy()
        for _ in range(min(rng.integers(1, 5), people.sum())):
            shaken[rng.choice(np.flatnonzero(shaken))] -= 1
        shaken[rng.integers(len(people))] += rng.integers(2)
        rebuilt = _descend(outlook.blurred(rng), shaken, deadline, rng)
        # The model misses what calls finished after a shift's end are worth, so ever wider misses are tried too.
        if outlook.cost(rebuilt) < cost + (0.05 + attempt / _PATIENCE) * desk.cost.mean():
            yield rebuilt


def _descend(outlook: Outlook, people: People, deadline: float, rng: np.random.Generator) -> People:
    """Take the model's best move until none helps."""
    while time.monotonic() < deadline:
        costs, dropped = _moves(outlook, people, rng)
        row, added = divmod(int(costs.argmin()), costs.shape[1])
        if costs[row, added] > costs[-1, -1] - 1e-5 * outlook.desk.cost.mean():
            break
        people = _moved(people, dropped[row], added)
    return people


def _moves(outlook: Outlook, people: People, rng: np.random.Generator) -> tuple[Array, People]:
    """The model's cost [tour dropped, tour added], and the tours dropped. The last row and column are "none"."""
    desk = outlook.desk
    active = rng.permutation(np.flatnonzero(people))[:_MOST_DROPPED]
    on_duty = desk.cover @ people
    without = np.column_stack([desk.cover[:, active].toarray(), np.zeros(len(on_duty))])

    def after(fewer: Array, same: Array, more: Array) -> Array:
        """A sum over intervals after each move, from its terms with one person fewer, as now, and one more."""
        dropping = same.sum() + (fewer - same) @ without
        adding = (more - same)[:, None] * (1 - without) + (same - fewer)[:, None] * without
        return np.vstack([desk.over_tours(adding), np.zeros(len(dropping))]).T + dropping[:, None]

    near = on_duty - 1, on_duty, on_duty + 1
    wages = desk.cost @ people - np.append(desk.cost[active], 0)[:, None] + np.append(desk.cost, 0)
    missed = after(*map(outlook.missed, near))
    short = after(*map(desk.shortage, near)).round(6)
    dear = 2 * desk.cost.max() + desk.penalty * 100  # More than any move saves.
    return wages + outlook.fine(missed) + short * dear, np.append(active, len(people))


def _moved(people: People, dropped: int, added: int) -> People:
    moved = np.append(people, 0)
    moved[dropped] -= 1
    moved[added] += 1
    return moved[:-1]
