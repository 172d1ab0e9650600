"""The centre call by call."""
