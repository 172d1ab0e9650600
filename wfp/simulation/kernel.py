"""The event loop: the only compiled code. It draws no random numbers, so any roster can meet the same calls."""

import pickle
from collections.abc import Callable

import numba
import numpy as np
from numpy.typing import NDArray

from wfp.arrays import Array

Whole = NDArray[np.int64]

_SIGNATURE = (
    "void(f8[::1], i8[::1], f8[::1], f8[::1], f8[::1], i8[:, ::1], f8[:, ::1], f8[:, ::1], f8[::1], "
    "f8[:, ::1], f8[::1], f8, f8, f8[:, :, ::1], f8[:, ::1])"
)


def _compiled(function: Callable[..., None]) -> Callable[..., None]:
    try:
        return numba.njit(_SIGNATURE, cache=True, nogil=True)(function)
    except (RuntimeError, OSError, EOFError, pickle.UnpicklingError):  # No folder for the cache, or a damaged file.
        return numba.njit(_SIGNATURE, nogil=True)(function)


@_compiled
def answer_calls(
    arrival_s: Array,
    kind: Whole,
    handle_s: Array,
    patience_s: Array,
    luck: Array,
    agents: Whole,
    present: Array,
    leaving: Array,
    closes_s: Array,
    rank: Array,
    speed: Array,
    interval_s: float,
    within_s: float,
    tally: Array,
    busy_s: Array,
) -> None:
    """Add one run to `tally` [offered / in time / abandoned / waited / seconds waited, interval, kind] and `busy_s`.

    The first five arguments are by call, in order of arrival. `rank` [group, kind] is minus infinity without the skill.
    Arrays are filled by loops, since slices and array arithmetic take several times as long to compile.
    """
    calls, (intervals, groups), kinds = len(arrival_s), agents.shape, rank.shape[1]
    answered_s, gives_up_s = np.empty(calls, np.float64), np.empty(calls, np.float64)
    group_of, behind = np.empty(calls, np.int64), np.empty(calls, np.int64)
    ends_s, ending = np.empty(calls + 1, np.float64), np.empty(calls + 1, np.int64)  # A heap of the calls in hand.
    first, last, busy = np.empty(kinds, np.int64), np.empty(kinds, np.int64), np.empty(groups, np.int64)
    for each in range(kinds):
        first[each] = -1
    for group in range(groups):
        busy[group] = 0
    arrived = in_hand = queued = interval = 0

    while True:
        arrival = arrival_s[arrived] if arrived < calls else np.inf
        end = ends_s[0] if in_hand else np.inf
        now = (interval + 1) * interval_s if interval + 1 < intervals else np.inf
        low, high = 0, groups
        if now <= arrival and now <= end:
            if now == np.inf:
                break
            interval += 1
            # Those who go are a random sample of those who were present (Knuth's selection sampling).
            # One who is on a call finishes it, but no longer holds a place in the group.
            for group in range(groups):
                going, among = leaving[interval, group], present[interval - 1, group]
                for place in range(in_hand if going > 0 else 0):
                    call = ending[place]
                    if group_of[call] == group:
                        if (luck[call] + interval * 0.6180339887498949) % 1.0 * among < going and going > 0:
                            group_of[call] = -1
                            busy[group] -= 1
                            going -= 1
                        among -= 1
        elif end <= arrival:
            now, low = end, group_of[ending[0]]
            high = low + 1
            in_hand -= 1
            place, child = 0, 1
            while child < in_hand:
                child += ends_s[child + 1] < ends_s[child]
                if ends_s[child] >= ends_s[in_hand]:
                    break
                ends_s[place], ending[place] = ends_s[child], ending[child]
                place, child = child, 2 * child + 1
            ends_s[place], ending[place] = ends_s[in_hand], ending[in_hand]
            if low < 0:
                continue
            busy[low] -= 1
        else:
            now, call, each = arrival, arrived, kind[arrived]
            answered_s[call], behind[call] = -1.0, -1
            gives_up_s[call] = min(now + patience_s[call], closes_s[interval])
            if first[each] < 0:
                first[each] = call
            else:
                behind[last[each]] = call
            last[each] = call
            arrived += 1
            queued += 1

        for group in range(low, high):
            while queued and busy[group] < agents[interval, group]:
                call, best = -1, -np.inf
                for each in range(kinds):
                    # Hanging up is no event: a caller who has gone is found out at the head of the queue.
                    while first[each] >= 0 and gives_up_s[first[each]] < now:
                        first[each] = behind[first[each]]
                        queued -= 1
                    head = first[each]
                    if head >= 0 and (rank[group, each] > best or (rank[group, each] == best and head < call)):
                        call, best = head, rank[group, each]
                if call < 0:
                    break
                first[kind[call]] = behind[call]
                queued -= 1
                busy[group] += 1
                answered_s[call], group_of[call] = now, group
                end = now + handle_s[call] / speed[group]
                place = in_hand
                in_hand += 1
                while place and ends_s[(place - 1) >> 1] > end:
                    parent = (place - 1) >> 1
                    ends_s[place], ending[place] = ends_s[parent], ending[parent]
                    place = parent
                ends_s[place], ending[place] = end, call
                during, since = interval, now
                while during + 1 < intervals and end > (during + 1) * interval_s:
                    busy_s[during, group] += (during + 1) * interval_s - since
                    during += 1
                    since = during * interval_s
                busy_s[during, group] += max(min(end, intervals * interval_s) - since, 0.0)

    interval = 0
    for call in range(calls):
        while interval + 1 < intervals and arrival_s[call] >= (interval + 1) * interval_s:
            interval += 1
        each, missed, until = kind[call], answered_s[call] < 0, answered_s[call]
        if missed:
            until = gives_up_s[call] if gives_up_s[call] < np.inf else intervals * interval_s
        wait = until - arrival_s[call]
        tally[0, interval, each] += 1
        tally[1, interval, each] += not missed and wait <= within_s
        tally[2, interval, each] += missed
        tally[3, interval, each] += missed or wait > 0
        tally[4, interval, each] += wait
