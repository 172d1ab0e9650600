"""What the agents at work achieved, half-hour by half-hour: their unlogged absence, and the staffing function."""

import numpy as np
import pandas as pd
from scipy import interpolate, optimize

from wfp.estimate.precision import blocks, days_of, margin, short
from wfp.figure import Curve, Figure, Record
from wfp.lp import Array
from wfp.queueing import performance

FEWEST_INTERVALS = 100
_BANDS = 8


class StaffingFunction(Record):
    """Senderovich's staffing function: agents on the phones against load in Erlangs."""

    most_load: float
    """The data reaches this far."""
    curve: Curve
    intervals: int
    """How many met the target."""

    def agents(self, load: Array) -> Array:
        """Past the data, spare agents grow with the root of the load, and a shortfall in proportion to it."""
        times, spare = np.maximum(load / self.most_load, 1), self.curve.y[-1] - self.most_load
        beyond = load + spare * (np.sqrt(times) if spare > 0 else times)
        return np.where(load > self.most_load, beyond, np.interp(load, self.curve.x, self.curve.y)) * (load > 0)

    def notices(self, load: Array) -> list[str]:
        """Says so if any of these loads is outside the data."""
        if (most := float(np.max(load, initial=0))) <= self.most_load:
            return []
        return [
            f"The staffing function was learned on loads up to {self.most_load:.1f} Erlangs, and the forecast reaches "
            f"{most:.1f}. Beyond its data it follows the square-root rule."
        ]


def unlogged_absence(halves: pd.DataFrame, within_s: float, patience_s: float | None) -> Figure | None:
    """The share of online time that must have been lost, for Erlang's model to give the service that the log shows.

    `halves` has start, calls, in_time, load, handle_s, agents (online) and busy.
    """
    if len(halves) < FEWEST_INTERVALS or not 0.02 < halves.in_time.sum() / halves.calls.sum() < 0.995:
        return None
    block = pd.factorize(blocks(days_of(halves)))[0]

    def surplus(absence: float) -> Array:
        agents = halves.agents.to_numpy() * (1 - absence)
        service = performance(agents, halves.load, halves.handle_s, within_s, patience_s).service_level
        return np.bincount(block, service * halves.calls - halves.in_time)

    # Time on calls cannot have been absence.
    most = float(np.clip(1 - halves.busy.sum() / halves.agents.sum(), 0, 0.6))
    if surplus(0).sum() <= 0 or surplus(most).sum() >= 0:
        absence = 0.0 if surplus(0).sum() <= 0 else most
    else:
        absence = optimize.brentq(lambda trial: surplus(trial).sum(), 0, most, xtol=1e-5)
    errors = surplus(absence)
    slope = max((errors.sum() - surplus(absence + 0.005).sum()) / 0.005, 1e-9)
    half = margin(errors.std() * len(errors) / np.sqrt(max(len(errors) - 1, 1)) / slope, len(errors))
    return Figure(
        value=absence,
        source="inferred",
        basis=f"Unlogged wrap-up and short breaks: what reconciles the agents online in {len(halves):,} half-hours "
        f"with the {halves.in_time.sum() / halves.calls.sum():.0%} of calls that they answered within {within_s:g} s.",
        low=max(absence - half, 0),
        high=min(absence + half, 1),
    )


def learn_staffing(load: Array, agents: Array, slack: Array) -> StaffingFunction | None:
    """A rising spline through the intervals that met the target. `slack` is by how many calls each met or missed it.

    Many of those intervals had agents to spare, so each band of load is then moved to where it was only just met.
    """
    met = slack >= 0
    if met.sum() < FEWEST_INTERVALS or (most := float(np.quantile(load[met], 0.98))) <= 0:
        return None
    inside = load <= most
    load, agents, met, slack = (each[inside] for each in (load, agents, met, slack))
    knots = np.concatenate([[0, 0, 0], np.linspace(0, 1, 5), [1, 1, 1]])

    def steps(x: Array) -> Array:
        """Sums of B-splines from each one on: any mix of them with weights above zero rises."""
        basis = interpolate.BSpline.design_matrix(np.sqrt(np.clip(x / most, 0, 1)), knots, 3).toarray()
        return basis[:, ::-1].cumsum(axis=1)

    def rising(x: Array, y: Array, weights: Array) -> Array:
        return optimize.nnls(steps(x) * weights[:, None], y * weights, maxiter=1000)[0]

    rises = rising(load[met], agents[met], (load[met] + 1) ** -0.25)
    spare = (agents - steps(load) @ rises) / np.sqrt(load)
    band, shifts = np.minimum(load / most * _BANDS, _BANDS - 1).astype(int), np.zeros(len(load))
    for each in np.unique(band):
        rows = np.flatnonzero(band == each)
        rows = rows[np.argsort(spare[rows])]
        enough = optimize.isotonic_regression(slack[rows] / load[rows], weights=load[rows]).x >= 0
        shifts[rows] = np.minimum(spare[rows[enough.argmax() if enough.any() else -1]], np.quantile(spare[rows], 0.98))
    rises = rising(load, steps(load) @ rises + shifts * np.sqrt(load), (load + 1) ** -0.25)
    x = most * np.linspace(0, 1, 25) ** 2
    y = steps(x) @ rises
    curve = Curve(name="staffing_function", x=short(x), y=short(y))
    return StaffingFunction(most_load=curve.x[-1], curve=curve, intervals=int(met.sum()))
