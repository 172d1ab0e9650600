"""Settings for the calendar and the demand."""

from wfp.config.fields import Change, Day, Many, Seconds, Section, Varying, Window


class CalendarSettings(Section):
    """When the centre is open."""

    holidays: str | None = None
    """The country or region of its public holidays, like "NL" or "CA-BC"."""
    hours: dict[str, Many[Window]] | None = None
    """Opening hours by day: `{ mon-fri = "08:00-20:00", sat = "08:00-14:00" }`. By default from the data."""
    closed: Many[Day] = ()
    """Other dates on which it is closed."""
    open_on_holidays: bool | None = None
    """By default the data decides, holiday by holiday."""


class Demand(Section):
    """What you know about the calls that their history does not show."""

    interval: Seconds = 1800
    """The length of the intervals that are forecast and staffed, from 5 to 60 minutes."""
    growth: Change = 0.0
    """Growth a year, on top of the forecast."""
    handle: Varying[Seconds] | None = None
    """Mean handle time of all calls. By default from the data. May vary by time."""
