"""A synthetic call-by-call log that names its agents, with the traps of a real one and a known truth."""

import heapq
from dataclasses import dataclass

import numpy as np
import pandas as pd

HANDLE_S, PATIENCE_S, TURNOVER, UNLOGGED = 300.0, 400.0, 0.06, 0.15
HEADS, SHIFT_S, BREAK_S = 30, 6 * 3600, 420
DAYS_A_WEEK = (2, 4)
"""Half of the people work each of these."""
LEAVE = 0.1
"""Taken three weeks at a time."""


@dataclass(frozen=True)
class Log:
    calls: pd.DataFrame
    heads: int
    """On the last day, whether at work or not."""
    handle_s: float
    new_speed: float
    """Of people in their first 61 days."""
    hours: float
    """On shift, for each week employed."""
    unlogged: float
    """The share of those hours that went on breaks."""


def slowness(service_days: np.ndarray) -> np.ndarray:
    return 1 + 0.3 * np.exp(-service_days / 45)


def _people(rng: np.random.Generator, days: int) -> tuple[np.ndarray, np.ndarray]:
    """Each one's first day, and the day after the last. A leaver is replaced within two weeks."""
    careers = []
    for _ in range(HEADS):
        day, hired = 0, -1000
        while day < days:
            careers.append((hired, day := day + 1 + int(rng.exponential(-30.44 / np.log(1 - TURNOVER)))))
            day = hired = day + int(rng.integers(14))
    return np.array(careers)[:, 0], np.array(careers)[:, 1]


def _shift(rng: np.random.Generator, slow: np.ndarray, load: float) -> list[tuple[float, float, int, float, float]]:
    """Arrival, wait, agent (-1 if the caller hung up), handle time, and the break after it."""
    arrivals = np.sort(rng.uniform(0, SHIFT_S, rng.poisson(load * SHIFT_S / HANDLE_S)))
    patience, work = rng.exponential(PATIENCE_S, len(arrivals)), rng.exponential(HANDLE_S, len(arrivals))
    free, rested, calls = [(0.0, agent) for agent in range(len(slow))], rng.uniform(-0.5, 0.5, len(slow)) * BREAK_S, []
    for arrival, limit, usual in zip(arrivals.tolist(), patience.tolist(), work.tolist(), strict=True):
        ready, agent = free[0]
        if (wait := max(ready - arrival, 0)) > limit:
            calls.append((arrival, limit, -1, 0.0, 0.0))
            continue
        done = arrival + wait + usual * slow[agent]
        owed = (UNLOGGED * done - rested[agent]) / (1 - UNLOGGED)
        rest = min(owed, max(SHIFT_S - done, 0)) if owed > BREAK_S else 0
        rested[agent] += rest
        calls.append((arrival, wait, agent, usual * slow[agent], rest))
        heapq.heapreplace(free, (done + rest, agent))
    return calls


def call_log(seed: int, weeks: int = 39) -> Log:
    """Weekdays from 09:00 to 15:00, from Monday 5 January 2026."""
    rng, days = np.random.default_rng([seed, 4]), np.arange(7 * weeks - 2)[:, None]
    hired, gone = _people(rng, len(days))
    employed = (hired <= days) & (days < gone)
    away = (days + rng.integers(210, size=len(hired))) % 210 < LEAVE * 210
    chance = np.resize(DAYS_A_WEEK, len(hired)) / 5
    rostered = (rng.random(employed.shape) < chance) & (days % 7 < 5)
    working = employed & ~(away & (days - hired > 28)) & rostered
    parts = []
    for day in np.flatnonzero(working.any(axis=1)):
        agents = np.flatnonzero(working[day])
        load = len(agents) * (1 - UNLOGGED) * rng.uniform(0.65, 0.95)
        arrival, wait, who, handle, rest = np.array(_shift(rng, slowness(day - hired[agents]), load)).T
        agent = np.where(who < 0, -1, agents[who.astype(int)])
        second = day * 86_400 + 9 * 3600 + arrival
        parts.append(np.column_stack([second, wait, agent, handle, rest, day - hired[agent]]))
    second, wait, agent, handle, rest, service = np.concatenate(parts).T
    answered = agent >= 0
    calls = {
        "Start": np.datetime64("2026-01-05", "s") + second.astype(np.int64),
        "Outcome": np.where(answered, "answered", "abandoned"),
        "Agent": np.where(answered, np.char.add("A", agent.astype(int).astype(str)), ""),
        "Wait (s)": wait.round().astype(int),
        "Handle time (s)": handle.round().astype(int),
    }
    slow, late = slowness(service[answered]), second[answered] // 86_400 >= len(days) - 182
    return Log(
        pd.DataFrame(calls),
        heads=int(employed[-1].sum()),
        handle_s=float(HANDLE_S * slow[late].mean()),
        new_speed=float(slow.mean() / slow[service[answered] < 61].mean()),
        hours=float(working.sum() * SHIFT_S / 3600 / (employed.sum() / 7)),
        unlogged=float(rest.sum() / (working.sum() * SHIFT_S)),
    )
