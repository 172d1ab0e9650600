"""An open workforce planner for call centres."""
