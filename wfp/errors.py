"""The one error that wfp raises on purpose."""


class InputError(ValueError):
    """Bad input. The message names the place, the value and the way out."""
