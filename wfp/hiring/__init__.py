"""How many to recruit and when: the dynamic program, and the simpler rules beside it."""
