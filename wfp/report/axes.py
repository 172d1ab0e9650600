"""Axes with round ticks."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from wfp.calendar import PeriodKind, add_months
from wfp.report.formats import Unit, number
from wfp.units import WEEKDAYS


@dataclass(frozen=True)
class Axis:
    """Ticks are thinned when the chart is too narrow for them all."""

    label: str
    low: float
    high: float
    ticks: Sequence[tuple[float, str]]

    def percent(self, value: float) -> float:
        return round(100 * (value - self.low) / (self.high - self.low), 2)


def number_axis(label: str, values: Iterable[float], unit: Unit = "count") -> Axis:
    """About five steps of 1, 2 or 5 that hold all the values."""
    scale, suffix = (100, "%") if unit == "share" else (1, "")
    scaled = [scale * value for value in values] or [0.0]
    low, high = min(scaled), max(scaled)
    if high - low < 1e-6 * max(1, abs(high)):
        low, high = min(low, 0), max(high, 1)
    power = math.floor(math.log10((high - low) / 7))
    step = next(size * 10.0**power for size in (1, 2, 5, 10) if size * 10.0**power >= (high - low) / 7)
    marks = [step * n for n in range(math.floor(low / step + 1e-6), math.ceil(high / step - 1e-6) + 1)]
    size = 1.0
    if step >= 1e5 and max(-low, high) >= 1e6:
        size, suffix = 1e6, "M"
    elif step >= 1e3 and max(-low, high) >= 1e4:
        size, suffix = 1e3, "k"
    decimals = max(0, -math.floor(math.log10(step / size) + 1e-9))
    ticks = [(mark / scale, number(mark / size, decimals) + suffix if mark else "0") for mark in marks]
    return Axis(label, marks[0] / scale, marks[-1] / scale, ticks)


def category_axis(label: str, names: Sequence[str]) -> Axis:
    """The names stand at 0, 1, 2..."""
    return Axis(label, -0.5, len(names) - 0.5, list(enumerate(names)))


def period_axis(starts: Sequence[date], kind: PeriodKind) -> Axis:
    """The periods stand at 0, 1, 2..."""
    years = " to ".join(dict.fromkeys([str(starts[0].year), str(starts[-1].year)]))
    if kind == "week":
        return category_axis(f"Week beginning, {years}", [f"{start.day} {start:%b}" for start in starts])
    form = "%b" if (starts[-1] - starts[0]).days < 360 else "%b %Y"
    label = "Month" if kind == "month" else "Quarter beginning"
    return category_axis(f"{label}, {years}", [format(start, form) for start in starts])


def date_axis(first: float, last: float, label: str = "Date") -> Axis:
    """For `date.toordinal()`."""
    last = max(last, first + 1)
    if last - first < 70:
        days = map(date.fromordinal, range(math.ceil(first), int(last) + 1, 7 if last - first > 14 else 1))
        return Axis(label, first, last, [(each.toordinal(), f"{each.day} {each:%b}") for each in days])
    january = date(date.fromordinal(int(first)).year, 1, 1)
    step = 1 if last - first < 500 else 3 if last - first < 1200 else 12
    months = (add_months(january, month) for month in range(0, int(last - first) // 28 + 13, step))
    form = "%Y" if step == 12 else "%b %Y"
    ticks = [(each.toordinal(), format(each, form)) for each in months if first <= each.toordinal() <= last]
    return Axis(label, first, last, ticks)


def clock_axis(first_hour: float = 0, last_hour: float = 24) -> Axis:
    """For hours after midnight."""
    low, high = math.floor(first_hour), max(math.ceil(last_hour), math.floor(first_hour) + 1)
    return Axis("Time of day", low, high, [(hour, f"{hour % 24:02d}:00") for hour in range(low, high + 1)])


def week_axis() -> Axis:
    """For days after Monday 00:00."""
    return Axis("Day of the week", 0, 7, [(day + 0.5, name.title()) for day, name in enumerate(WEEKDAYS)])
