"""Estimated means and spreads as the few outcomes that the dynamic program branches on."""

import numpy as np
from scipy import special

from wfp.arrays import Array
from wfp.hiring.problem import DemandStates, Flows

STATES = 5
FLOWS = 4
# Orders of the four outcomes that are uncorrelated, or nearly, with their neighbours in this list.
_ORDERS = np.array([[0, 1, 2, 3], [1, 3, 0, 2], [2, 1, 0, 3], [1, 0, 3, 2], [0, 3, 2, 1], [2, 0, 3, 1]])


def demand_states(spread: Array, persistence: Array) -> DemandStates:
    """A chain with each period's spread, and its correlation with the period before, matched exactly.

    This is Rouwenhorst's construction: the state counts heads among coins, each of which is kept or turned over.
    The first period is known.
    """
    coins = STATES - 1
    deviates = (np.arange(STATES) - coins / 2) / np.sqrt(coins / 4)
    factors = np.maximum(1 + np.outer(np.append(0, spread[1:]), deviates), 0.1)
    transition = np.zeros((len(spread), STATES, STATES))
    for period, correlation in enumerate([0, *persistence[2:], 1][: len(spread)]):
        keep = (1 + np.clip(correlation, 0, 1)) / 2
        for heads in range(STATES):
            chances = np.ones(1)
            for coin in range(coins):
                chances = np.convolve(chances, [1 - keep, keep] if coin < heads else [keep, 1 - keep])
            transition[period, heads] = chances
    return DemandStates(factors, transition, start=coins // 2)


def flow_outcomes(turnover: Array, turnover_sd: Array, learning: Array, learning_sd: Array) -> Flows:
    """Equally likely outcomes with the given means [period, level] and spreads, skewed as small shares are."""
    levels = np.arange(turnover.shape[1])
    leaving = _outcomes(turnover, turnover_sd, _ORDERS[levels % len(_ORDERS)])
    rising = _outcomes(learning, learning_sd, _ORDERS[(levels + 3) % len(_ORDERS)])
    return Flows(np.full(FLOWS, 1 / FLOWS), leaving, rising)


def _outcomes(mean: Array, sd: Array, orders: Array) -> Array:
    """[period, flow, level]: a gamma distribution's quantiles, stretched to the spread as far as 0 and 1 allow."""
    mean, sd = mean[:, None], sd[:, None]
    shape = np.clip((mean / np.maximum(sd, 1e-9)) ** 2, 0.2, 1e4)
    quantiles = special.gammaincinv(shape, (orders.T + 0.5) / FLOWS)
    deviates = (quantiles - quantiles.mean(axis=1, keepdims=True)) / quantiles.std(axis=1, keepdims=True)
    room = np.minimum(mean / -deviates.min(axis=1, keepdims=True), (1 - mean) / deviates.max(axis=1, keepdims=True))
    return np.clip(mean + np.minimum(sd, room) * deviates, 0, 1)
