"""Settings for the input files."""

from wfp.config.fields import Many, Section


class Data(Section):
    """The centre's exports: files, folders or patterns, relative to wfp.toml."""

    calls: Many[str] = ()
    """Call-by-call logs, or counts by interval or day."""
    staff: Many[str] = ()
    """Staff records: who joined, changed level and left, and when."""
    activity: Many[str] = ()
    """Agent states, as a log or summed by interval."""
    attendance: Many[str] = ()
    """Shifts scheduled and attended."""
    forecast: Many[str] = ()
    """Your own totals of calls by day, week or month, used in place of wfp's."""
    timezone: str | None = None
    """Like "Europe/Amsterdam". Stamps with an offset are converted to it; without it they are taken as written."""
    day_first: bool | None = None
    """Whether 01/02/2026 is 1 February. Needed only when the whole column leaves it open."""
