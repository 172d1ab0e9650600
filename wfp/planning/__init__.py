"""Where the models meet: one module for each thing a planner asks for."""
