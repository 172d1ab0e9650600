"""Shifts from rules, the shift LP that prices a workforce, and schedules in whole people."""
