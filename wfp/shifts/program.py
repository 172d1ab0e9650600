"""The schedule's program, stated once for the relaxation and for whole numbers.

With x[j] people in job j and b[k] people beginning a break at break time k:

    minimise   cost . x
    so that    on shift - on a break + short >= need            in every interval that a shift can reach
               sum of b over a break's times = people on its shift, and breaks come in order
               least <= people of a quota <= most

Being short is allowed only where none but limited groups can work, and then by as little as can be.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from wfp.arrays import Array
from wfp.shifts.covering import Covering
from wfp.shifts.tours import incidence


@dataclass(frozen=True)
class Program:
    """lower <= rows z <= upper, where z is x, the people on each slot, b, and the shortfall of each interval."""

    rows: sparse.csr_array
    lower: Array
    upper: Array
    sizes: tuple[int, int, int, int]
    reached: NDArray[np.bool_]
    """[interval]: needed, and within some shift's reach."""
    most_short: Array
    """[interval]"""


def program(week: Covering) -> Program:
    """The last row is the total shortfall, left unbounded."""
    unlimited = np.zeros(len(week.jobs), dtype=bool)
    for quota in week.quotas:
        unlimited[quota.jobs] = quota.most == math.inf
    reached = week.reach(np.ones_like(unlimited)) & (week.target > 0)
    need, slots = week.target * reached, sparse.eye_array(len(week.slots), format="csr")
    on_shift = week.spans @ sparse.diags_array(week.worth)
    on_break = week.rests.multiply(week.worth[week.break_slot])
    people = incidence([quota.jobs for quota in week.quotas], len(week.jobs)).T.multiply(week.people)
    blocks = [
        ([None, on_shift, -on_break, sparse.eye_array(need.size)], need, np.inf),
        ([week.works, -slots, None, None], 0, 0),
        ([None, -slots[week.owner], week.takes, None], 0, 0),
        ([None, None, week.in_order, None], 0, np.inf),
        ([people, None, None, None], [each.least for each in week.quotas], [each.most for each in week.quotas]),
        ([None, None, None, sparse.csr_array(np.ones((1, need.size)))], 0, np.inf),
    ]
    heights = [next(part for part in parts if part is not None).shape[0] for parts, _, _ in blocks]
    lower, upper = (
        np.concatenate([np.full(height, block[side], float) for height, block in zip(heights, blocks, strict=True)])
        for side in (1, 2)
    )
    return Program(
        sparse.block_array([parts for parts, _, _ in blocks], format="csr"),
        lower,
        upper,
        (len(week.jobs), len(week.slots), week.after_s.size, need.size),
        reached,
        need * ~week.reach(unlimited),
    )
