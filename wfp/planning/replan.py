"""`wfp replan`: plan again from new data, and say what went differently and what that changes."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from wfp.calendar import add_months, period_edges
from wfp.config.load import changed, settings_of
from wfp.config.model import Config
from wfp.errors import InputError
from wfp.figure import Figure
from wfp.inputs.history import read_history
from wfp.inputs.tables import COURSE, History
from wfp.planning import record
from wfp.planning.actuals import against_actuals
from wfp.planning.centre import Centre, Changes, Frames, Settings, first_day, settings, study
from wfp.planning.plan import plan_centre
from wfp.planning.record import Plan
from wfp.planning.solve import quick_outlook
from wfp.planning.stored import load_plan
from wfp.planning.week import centre_of
from wfp.progress import Progress, silent


def replan(
    config: Settings = "wfp.toml",
    changes: Changes = None,
    *,
    previous: Plan | str | Path | None = None,
    frames: Frames = None,
    progress: Progress = silent,
) -> Plan:
    """A new plan from the period after the data ends, with `changes` against the previous one.

    `previous` is by default the latest plan under reports/ beside the settings.
    """
    config = settings(config, changes)
    history = read_history(config.data, config.folder, frames, progress)
    if previous is None:
        previous = _before_data(config, history)
    old = previous if isinstance(previous, Plan) else load_plan(previous)
    if old.period != config.horizon.period:
        raise InputError(f"The previous plan is by {old.period}. Set horizon.period to that, or run `wfp plan` afresh.")
    start = _new_start(config, history, old)
    notices: list[str] = []
    current = _brought_up_to_date(config, history, old, start, notices)
    centre = study(current, history, start, None if frames else config.folder, progress)
    centre = _with_expected_heads(centre, old, notices)
    new = plan_centre(replace(centre, notices=(*centre.notices, *notices)), progress)
    # The settings are stored as typed, so that the next replan can tell which of them the user has touched.
    return new.model_copy(
        update={"settings": settings_of(config), "changes": _changes(old, new, centre, history, progress)}
    )


def _before_data(config: Config, history: History) -> Path:
    """Running it twice on the same data must not compare a replan with itself."""
    folder = config.folder / "reports"
    paths = [*folder.glob("plan.json"), *folder.glob("replan-*/plan.json")]
    if not paths:
        raise InputError(
            f"{folder} holds no plan.json to start from. Run `wfp plan` first, or name one with --previous."
        )
    last = config.horizon.start if history.last_day is None else history.last_day
    starts = {path: load_plan(path).periods[0].start for path in paths}
    return max(paths, key=lambda path: (last is None or starts[path] < last, starts[path], path.stat().st_mtime))


def _new_start(config: Config, history: History, old: Plan) -> date:
    """The previous plan's first period that has no data, unless the user has set a later start."""
    edges = [*(period.start for period in old.periods), old.periods[-1].end + timedelta(1)]
    start = config.horizon.start
    if history.last_day and (start is None or start <= history.last_day):
        fresh = first_day(changed(config, {"horizon.start": None}), history)
        start = next((edge for edge in edges if edge > history.last_day), fresh)
    if start is None or start <= edges[0]:
        raise InputError(
            f"The previous plan starts on {edges[0]}, and there is no data after that. Add the new files under [data] "
            "or set a later horizon.start; to change only settings, run `wfp plan`."
        )
    return start


def _brought_up_to_date(config: Config, history: History, old: Plan, start: date, notices: list[str]) -> Config:
    """Without a headcount that was typed for the previous plan, and with the classes that it has begun."""
    before = {level.name: level.headcount for level in centre_of(old).config.levels}
    updates: dict[str, Any] = {"horizon.start": start}
    for index, level in enumerate(config.levels):
        if level.headcount is not None and level.headcount == before.get(level.name):
            updates[f"levels[{index}].headcount"] = None
            notices.append(
                f"levels[{index}].headcount is unchanged since the previous plan, so it is taken as out of date."
            )
    return changed(config, updates | {"recruiting.booked": _classes(config, history, old, start, notices)})


def _classes(config: Config, history: History, old: Plan, start: date, notices: list[str]) -> list[dict[str, Any]]:
    """The user's bookings, and the rest of what the previous plan has begun, by the day that they count from."""
    long_ago = start - timedelta(weeks=104) if old.period == "week" else add_months(start, -24)
    edges = period_edges(long_ago, old.period, 330)

    def bookings(settings: Config, seen_until: date | None = None) -> Counter[date]:
        """Those whom the data has seen at work keep their own day, since they are in its headcount."""
        sizes: Counter[date] = Counter()
        for entry in settings.recruiting.booked:
            counted = next((edge for edge in edges if edge >= entry.ready), entry.ready)
            sizes[entry.ready if seen_until and entry.ready <= seen_until else counted] += entry.size
        return sizes

    typed, typed_before = bookings(config), bookings(centre_of(old).config)
    recorded = history.staff is not None and (history.staff.level == COURSE).any()
    classes = bookings(config, history.last_day)
    for intake in (each for each in old.intakes if each.recruit_by < start):
        rest = round(intake.recruits) - typed[intake.ready]
        # Staff records that show courses know better whether one has begun, and so does a booking made since.
        known = (recorded and intake.course_starts < start <= intake.ready) or typed[intake.ready] != typed_before[
            intake.ready
        ]
        if rest > 0 and not known:
            classes[intake.ready] += rest
            if intake.ready >= start:
                notices.append(
                    f"The previous plan's {rest} recruits for {intake.ready} are taken as under way. "
                    "If the class differs, give it under recruiting.booked."
                )
    return [{"ready": ready, "size": size} for ready, size in sorted(classes.items()) if size]


def _with_expected_heads(centre: Centre, old: Plan, notices: list[str]) -> Centre:
    """Where neither the data nor the user gives a headcount, the previous plan's is the best there is."""
    expected = _expected_heads(old, centre.start)
    levels = [
        level.model_copy(update={"headcount": level.headcount or expected.get(level.name)})
        for level in centre.estimates.careers.levels
    ]
    if levels != centre.estimates.careers.levels:
        notices.append(
            "The data shows no headcount, so the previous plan's is used. Set the real one under [[levels]]."
        )
    return _with(centre, careers=centre.estimates.careers.model_copy(update={"levels": levels}))


def _expected_heads(old: Plan, start: date) -> dict[str, Figure]:
    last = [period for period in old.periods if period.start < start][-1]
    basis = "As the previous plan expected."
    return {name: Figure(value=level.closing, source="assumed", basis=basis) for name, level in last.levels.items()}


def _with(centre: Centre, **estimates: Any) -> Centre:
    return replace(centre, estimates=centre.estimates.model_copy(update=estimates))


def _changes(old: Plan, new: Plan, centre: Centre, history: History, progress: Progress) -> record.Changes:
    """Each cause is the move in the mean-flow LP when that input alone is brought up to date, in a fixed order."""
    shared = {period.start for period in old.periods} & {period.start for period in new.periods}

    def over_shared(name: str, plan: Plan) -> record.Cause:
        periods = [period for period in plan.periods if period.start in shared]
        return record.Cause(
            name=name, cost=sum(p.total_cost for p in periods), recruits=sum(p.recruits for p in periods)
        )

    before, after, causes = over_shared("Previous plan", old), over_shared("New plan", new), []
    if shared:
        last = None
        for done, (name, step) in enumerate(_steps(old, centre)):
            progress("Explaining the change", done, 7)
            try:
                now = quick_outlook(step, len(shared))
            except InputError:  # Old settings may not fit new data; the next step then takes both changes.
                continue
            if last is not None:
                causes.append(record.Cause(name=name, cost=now[0] - last[0], recruits=now[1] - last[1]))
            last = now
        progress("Explaining the change", 7, 7)
        cost = after.cost - before.cost - sum(cause.cost for cause in causes)
        recruits = after.recruits - before.recruits - sum(cause.recruits for cause in causes)
        causes.append(record.Cause(name="Whole classes and the margin for risk", cost=cost, recruits=recruits))
    actuals = against_actuals(old, centre, history)
    return record.Changes(
        previous_start=old.periods[0].start,
        actuals=actuals,
        periods=len(shared),
        before=before,
        causes=causes,
        after=after,
    )


def _steps(old: Plan, new: Centre) -> Iterator[tuple[str, Centre]]:
    """From what the previous plan expected on the new first day, to what is known now."""
    was, known, heads = centre_of(old), new.estimates, _expected_heads(old, new.start)
    classes = [
        {"ready": each.ready, "size": round(each.recruits)}
        for each in old.intakes
        if each.recruit_by < new.start or each.booked == each.recruits
    ]
    levels = [level.model_copy(update={"headcount": heads[level.name]}) for level in was.estimates.careers.levels]
    careers = was.estimates.careers.model_copy(update={"levels": levels, "in_course": []})
    step = replace(
        _with(was, careers=careers), start=new.start, config=changed(was.config, {"recruiting.booked": classes})
    )
    yield "", step
    if [level.name for level in levels] == [level.name for level in known.careers.levels]:
        levels = [
            a.model_copy(update={"headcount": b.headcount}) for a, b in zip(levels, known.careers.levels, strict=True)
        ]
        step = _with(step, careers=careers.model_copy(update={"levels": levels, "in_course": known.careers.in_course}))
        booked = settings_of(new.config)["recruiting"]["booked"]
        yield (
            "Headcount and classes under way",
            (step := replace(step, config=changed(was.config, {"recruiting.booked": booked}))),
        )
        yield "Calls", (step := _with(step, demand=known.demand, totals=known.totals, calendar=known.calendar))
        yield "Handle time and patience", (step := _with(step, work=known.work))
        yield "Absence", (step := _with(step, absence=known.absence))
        yield "Turnover, learning and hours", _with(step, careers=known.careers)
    yield "Other settings", new
