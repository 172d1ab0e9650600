"""Settings for shifts and schedules."""

from wfp.config.fields import Seconds, Section


class ShiftRule(Section):
    """One kind of shift."""

    length: Seconds
    """From start to end, like "8h"."""


class ScheduleSettings(Section):
    """What `wfp schedule` covers, and with whom."""
