"""Robbins and Harrison's first schedule: add the tour that covers the most missed calls, until the target is passed."""

import numpy as np

from wfp.simulation.desk import Desk, People

OFFSET = 0.05


def greedy_cover(desk: Desk) -> People:
    """Their figure 3-2: the bonus for intervals under the minimum rises until the minimum holds everywhere.

    They stop at the first bonus that works. Two more are tried here, and the cheapest schedule is kept.
    """
    found: list[People] = []
    bonus, step = 0.0, max(desk.calls.mean(), 1e-6) / 50
    while len(found) < 3 and bonus < 1e4 * step:
        people = _cover(desk, bonus)
        if not desk.shortage(desk.cover @ people).any():
            found.append(people)
            if not bonus:
                break
        bonus = max(1.5 * bonus, step)
    return min(found, key=lambda each: desk.cost @ each) if found else fill_floor(desk, people)


def _cover(desk: Desk, bonus: float) -> People:
    # Above a target of 90% the whole offset would ask for nearly every call, or more.
    allowed = desk.calls.sum() * (1 - desk.target - min(OFFSET, (1 - desk.target) / 2))
    reachable = (desk.cover.sum(axis=1) > 0) & (desk.worth > 0)
    people, on_duty = np.zeros(len(desk.cost), np.int64), np.zeros(len(desk.calls))
    plenty = desk.curves[0][:, -1]
    while (missed := desk.missed(on_duty)).sum() > allowed:
        missed *= reachable & (on_duty < plenty)
        if missed.sum() <= allowed / 100:  # The rest come when no tour is on duty.
            break
        # They divide by a tour's length. Its cost ranks tours alike at one wage, and also sees premiums.
        people[np.argmax(desk.over_tours(missed + bonus * (desk.shortage(on_duty) > 0)) / desk.cost)] += 1
        on_duty = desk.cover @ people
    return people


def fill_floor(desk: Desk, people: People) -> People:
    """These people, and tours added greedily until the minimum holds."""
    people = people.copy()
    while (short := desk.shortage(desk.cover @ people)).any():
        people[np.argmax(desk.over_tours(np.sign(short)) / desk.cost)] += 1
    return people
