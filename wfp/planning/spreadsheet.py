"""Today's practice, done well: the baseline of a backtest.

The last eight weeks' mean goes through Erlang C. One shrinkage and one schedule allowance turn those hours into heads,
and the planner recruits the gap that is expected one lead time ahead.
"""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd

from wfp.arrays import Array
from wfp.estimate.forecast import Forecast
from wfp.hiring.choice import class_sizes
from wfp.hiring.program import Model
from wfp.inputs.tables import History
from wfp.planning.centre import Centre
from wfp.planning.periods import pools_of, workload
from wfp.planning.problem import opening_heads
from wfp.queueing import Goals, agents_needed

WEEKS = 8


def heads_by_spreadsheet(centre: Centre, history: History) -> dict[int, float]:
    """The people needed at each pool's lowest level and above.

    Shrinkage and allowance together are set so that the whole history's mean week gets the heads that the shift LP
    needs for it: what a planner learns from experience.
    """
    hours, needed = [], []
    for weeks in (WEEKS, None):
        forecast = _mean_week(centre, history, weeks)
        work = workload(centre, [forecast.first, forecast.first + timedelta(7)], forecast)
        cost = work.periods[0].cost
        pools = pools_of(centre, forecast, cost.weeks[0].calls, cost.weeks[0].work_s)
        hours.append(
            cost.weeks[0].weights @ agents_needed(pools.load, pools.handle_s, Goals(*centre.config.service.target))
        )
        needed.append(cost.heads_needed(opening_heads(centre, work), short=0))
    return dict(zip(cost.terms.pools, hours[0] * needed[1] / np.maximum(hours[1], 1e-9), strict=True))


def _mean_week(centre: Centre, history: History, weeks: int | None) -> Forecast:
    """Each weekday's mean calls by queue, on the usual shape of that day."""
    assert history.calls is not None
    counts = history.calls.counts
    counts = counts[counts.start >= pd.Timestamp(centre.start - timedelta(weeks=weeks))] if weeks else counts
    usual = centre.forecast(centre.start, 28)
    daily = counts.groupby([counts.start.dt.normalize(), counts.queue.astype(str)]).calls.sum().unstack(fill_value=0)
    means = daily.groupby(daily.index.day_of_week).mean().reindex(columns=list(usual.queues), fill_value=0)
    means = means.reindex((centre.start.weekday() + np.arange(7)) % 7, fill_value=0).to_numpy()
    shape = usual.calls.reshape(4, 7, *usual.calls.shape[1:]).sum(axis=0)
    calls = shape / np.maximum(shape.sum(axis=1, keepdims=True), 1e-12) * means[:, None]
    return replace(usual, calls=calls, handle_factor=np.ones(7))


def hire_the_gap(model: Model, needed: dict[int, float], whole: bool) -> Array:
    """The first period's position: promote or hire for the upper pools' gaps now, and recruit for the whole gap."""
    problem, stage, size = model.problem, model.stages[0], len(model.start)
    position = np.concatenate([model.start, stage.lower])
    for lowest in sorted(needed, reverse=True)[:-1]:
        for index, move in enumerate(problem.moves):
            if move.target is not None and move.target >= lowest > (-1 if move.source is None else move.source):
                at_work = stage.at_work @ position
                most = min(move.cap[0], np.inf if move.source is None else at_work[move.source])
                wanted = np.clip(needed[lowest] - at_work[lowest:].sum(), 0, most)
                position[size + 2 + index] += min(np.ceil(wanted - 1e-6), np.floor(most)) if whole else wanted
    ahead = position
    for period in range(problem.intake.lead_time):
        ahead = np.concatenate([model.mean_successors[period] @ ahead, model.stages[period + 1].lower])
    expected = (model.stages[problem.intake.lead_time].at_work @ ahead).sum()
    gap = float(np.clip((needed[0] - expected) / (1 - problem.intake.dropout), 0, stage.upper[0]))
    position[size] = max(class_sizes(gap, stage.upper[0], problem.intake)) if whole else gap
    return position
