"""Demand, work, absence and careers, estimated from the tidy tables."""
