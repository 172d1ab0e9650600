"""`wfp compare`: scenarios side by side on common futures, and which assumptions matter most."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import starmap
from typing import Any

import numpy as np

from wfp.arrays import Array
from wfp.config.load import flatten
from wfp.config.model import Config
from wfp.errors import InputError
from wfp.planning.centre import Centre, Changes, Settings, open_centre, settings
from wfp.planning.explain import mean_figure
from wfp.planning.ledger import ledger, total
from wfp.planning.parallel import workers
from wfp.planning.problem import reported_periods
from wfp.planning.results import Comparison, Outlook, Scenario, Sensitivity
from wfp.planning.solve import quick_outlook, solve
from wfp.progress import Progress, silent

STEP = 0.1
MOST_SCENARIOS = 200
_ASSUMPTIONS = {
    "calls": "Calls",
    "handle": "Handle time",
    "wages": "Wages",
    "absence": "On-shift absence",
    "no_show": "No-shows",
    "turnover": "Turnover",
    "learning": "Learning",
    "recruiting": "Cost of a recruit",
}


def compare(
    config: Settings | Sequence[Settings] = "wfp.toml",
    changes: Changes = None,
    *,
    scenarios: Mapping[str, Mapping[str, Any]] | None = None,
    sweep: Mapping[str, Sequence[Any]] | None = None,
    sensitivity: bool = True,
    jobs: int | None = None,
    cluster: str | None = None,
    progress: Progress = silent,
) -> Comparison:
    """Plan the settings as they stand and under each scenario: by default those of wfp.toml.

    `sweep` makes a scenario of each value of a key. Several settings files are compared with each other instead.
    A scenario that fails is reported with its error, and the others are kept.
    """
    several = not isinstance(config, str | Config) and isinstance(config, Sequence)
    sources: list[Any] = list(config) if several else [config]  # type: ignore[arg-type]
    first = settings(sources[0], changes)
    asked = {name: dict(flatten(each)) for name, each in (scenarios or {}).items()}
    asked |= {f"{key} = {value}": {key: value} for key, values in (sweep or {}).items() for value in values}
    if len(sources) > 1 and asked:
        raise InputError("Compare either several settings files, or the scenarios of one. Leave out one or the other.")
    cases: list[tuple[str, Settings, Mapping[str, Any]]]
    if len(sources) > 1:
        cases = [(each.name if isinstance(each, Config) else str(each), each, changes or {}) for each in sources]
    else:
        asked = asked or {name: dict(flatten(each)) for name, each in first.scenarios.items()}
        cases = [("As set", first, {}), *((name, first, each) for name, each in asked.items())]
    if len(cases) > MOST_SCENARIOS:
        raise InputError(f"{len(cases)} scenarios are more than the limit of {MOST_SCENARIOS}. Compare fewer at once.")

    # The first is estimated before the rest, which then find in the cache all that they do not change.
    base = open_centre(first, progress=progress)
    tilts = (
        [name for name in _ASSUMPTIONS if name != "learning" or len(first.levels) > 1]
        if sensitivity and len(sources) == 1
        else []
    )
    others = [case[1:] for case in cases[1:]]
    with workers(jobs, cluster, progress) as each:
        centres = [
            base,
            *(each("Estimating the others", _opened, others) if len(sources) > 1 else starmap(_opened, others)),
        ]
        planned = each("Planning the scenarios", _outlook, [(centre,) for centre in centres])
        tilted = [base, *(replace(base, tilt={name: 1 + sign * STEP}) for name in tilts for sign in (-1, 1))]
        usable = bool(tilts) and not isinstance(planned[0], str)
        cash = (
            each("Measuring sensitivity", quick_outlook, [(one, reported_periods(first)) for one in tilted])
            if usable
            else []
        )
    if all(isinstance(result, str) for result in planned):
        raise InputError(planned[0])
    effects = [
        Sensitivity(name=_ASSUMPTIONS[name], step=STEP, lower=low[0] - cash[0][0], higher=high[0] - cash[0][0])
        for name, low, high in zip(tilts, cash[1::2], cash[2::2], strict=False)
    ]
    rows = [_scenario(name, own, result, planned[0]) for (name, _, own), result in zip(cases, planned, strict=True)]
    return Comparison(
        name=first.name,
        currency=first.currency,
        scenarios=rows,
        sensitivity=sorted(effects, key=lambda effect: -abs(effect.higher - effect.lower)),
        notices=[*base.notices, *(f'Scenario "{row.name}" failed: {row.error}' for row in rows if row.error)],
    )


def _opened(config: Settings, changes: Changes) -> Centre | str:
    try:
        return open_centre(settings(config, changes))
    except InputError as error:
        return str(error)


def _outlook(centre: Centre | str) -> tuple[Outlook, Array] | str:
    """With the cash in each future, or else what went wrong."""
    if isinstance(centre, str):
        return centre
    try:
        solution = solve(centre)
        run = solution.run(solution.chosen)
        periods = ledger(solution, run)
    except Exception as error:  # Whatever one scenario meets, the others are still worth having.
        return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    cost = total(periods, run)
    outlook = Outlook(
        cost=cost.cost,
        band=cost.band,
        extra=None,
        recruits=sum(period.recruits for period in periods),
        first_recruits=periods[0].recruits,
        service_level=np.average(
            [each.service_level for each in periods], weights=[each.calls + 1e-9 for each in periods]
        ),
        uncovered_hours=sum(period.uncovered_hours for period in periods),
        chance_short=max(period.chance_short for period in periods),
        starts=[period.start for period in periods],
        at_work=[period.at_work for period in periods],
    )
    return outlook, run.cash[:, : len(periods)].sum(axis=1)


def _scenario(name: str, changes: Mapping[str, Any], result: Any, first: Any) -> Scenario:
    texts = {key: str(value) for key, value in changes.items()}
    if isinstance(result, str):
        return Scenario(name=name, changes=texts, error=result)
    outlook, cash = result
    if result is not first and not isinstance(first, str) and len(cash) == len(first[1]):
        outlook = outlook.model_copy(update={"extra": mean_figure(cash - first[1], f"{len(cash)} common futures")})
    return Scenario(name=name, changes=texts, outlook=outlook)
